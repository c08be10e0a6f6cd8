//! Finds the files of a level, and parses each as XML or JSON.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde_json::value::RawValue;

use super::FILE_LIMIT;
use super::limits::{ATTRIBUTE_LIMIT, Budget, FILE_COUNT_LIMIT, PART_LIMIT, PATH_LIMIT, TOTAL_FILE_LIMIT};
use super::node::{Field, Node};
use crate::Error;

/// The hint for what no editor would write.
pub(super) const DAMAGED: &str = "restore the file from a copy, or open it in its editor and save it again";
/// The most bytes of a file that an error marks or quotes.
const QUOTE_LIMIT: usize = 60;

/// The source of a project's files, and what the project has used of its limits.
pub(super) struct Files<'r> {
    read: &'r mut dyn FnMut(&str) -> Result<Vec<u8>, Error>,
    count: usize,
    bytes: usize,
    pub budget: Budget,
}

impl<'r> Files<'r> {
    pub fn new(read: &'r mut dyn FnMut(&str) -> Result<Vec<u8>, Error>) -> Files<'r> {
        Files { read, count: 0, bytes: 0, budget: Budget::default() }
    }

    pub fn first(&mut self, path: &str) -> Result<File, Error> {
        File::decode(path, &(self.read)(path)?)
    }

    /// The file that `reference` names. `what` is its part in the level, such as "tileset".
    pub fn named(&mut self, reference: &Field, what: &str) -> Result<File, Error> {
        let path = reference.path()?;
        let bytes = (self.read)(&path).map_err(|cause| {
            let message = format!("the {what} `{}` cannot be read: {}", reference.text, cause.message());
            let hint =
                cause.hint().unwrap_or("put the file there, or mend the path, which starts at this file's folder");
            reference.error(message).help(hint)
        })?;
        self.count += 1;
        self.bytes += bytes.len();
        if self.count > FILE_COUNT_LIMIT || self.bytes > TOTAL_FILE_LIMIT {
            let megabytes = TOTAL_FILE_LIMIT >> 20;
            let message = format!("the project has more than {FILE_COUNT_LIMIT} files or {megabytes} MB");
            return Err(reference.error(message).help("split it into several projects"));
        }
        File::decode(&path, &bytes)
    }
}

pub(super) struct File {
    path: String,
    /// With `\n` for every line end.
    text: String,
}

pub(super) enum Document<'a> {
    Xml(&'a File, roxmltree::Document<'a>),
    Json(&'a File, &'a str),
}

impl Document<'_> {
    pub fn root(&self) -> Result<Node<'_>, Error> {
        match self {
            Document::Xml(file, document) => Ok(Node::xml(file, document.root_element())),
            Document::Json(file, text) => Node::json(file, text),
        }
    }
}

impl File {
    fn decode(path: &str, bytes: &[u8]) -> Result<File, Error> {
        if bytes.len() > FILE_LIMIT {
            let message = format!("{path} is larger than the limit of {} MB", FILE_LIMIT >> 20);
            return Err(Error::new(message).help("save its levels as separate files, or compress its layers"));
        }
        // Both formats start with ASCII, so UTF-16 without a mark shows by where its first zero is.
        let encoding = match (Encoding::for_bom(bytes), bytes) {
            (Some((encoding, _)), _) => encoding,
            (None, [_, 0, ..]) => UTF_16LE,
            (None, [0, ..]) => UTF_16BE,
            _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
        if is_damaged || text.contains('\0') {
            return Err(unknown_format(Error::new(format!("{path} is not a text file, or is damaged"))));
        }
        if text.trim().is_empty() {
            return Err(Error::new(format!("{path} is empty")).help(DAMAGED));
        }
        let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() };
        Ok(File { path: path.to_owned(), text })
    }

    /// The file's name, without its folder and its extension.
    pub fn stem(&self) -> &str {
        let name = self.path.rsplit('/').next().unwrap_or_default();
        name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.is_empty()).unwrap_or(name)
    }

    /// The path of the file that this one calls `name`, unless that is empty or too long.
    pub fn beside(&self, name: &str) -> Option<String> {
        if name.is_empty() || name.len() > PATH_LIMIT {
            return None;
        }
        let name = name.replace('\\', "/");
        let is_absolute = name.starts_with('/') || name.get(1..3) == Some(":/");
        let folder = &self.path[..self.path.rfind('/').filter(|_| !is_absolute).map_or(0, |slash| slash + 1)];
        let joined = format!("{folder}{name}");
        let (root, rest) = joined.split_at(joined.len() - joined.trim_start_matches('/').len());
        let mut parts = Vec::new();
        for part in rest.split('/').filter(|part| !matches!(*part, "" | ".")) {
            match parts.last() {
                Some(&last) if part == ".." && last != ".." => parts.truncate(parts.len() - 1),
                _ => parts.push(part),
            }
        }
        Some(format!("{root}{}", parts.join("/")))
    }

    /// Where `part` is in the text, if it is a slice of it.
    pub fn find(&self, part: &str) -> Option<Range<usize>> {
        let start = part.as_ptr().addr().checked_sub(self.text.as_ptr().addr())?;
        (start < self.text.len()).then(|| start..start + part.len())
    }

    /// Where `part`, which has to be a slice of the text, is in it.
    pub fn range_of(&self, part: &str) -> Range<usize> {
        self.find(part).unwrap_or_default()
    }

    /// An error that marks the start of `range`. A level may be one line of many megabytes.
    pub fn error(&self, message: impl Into<String>, range: Range<usize>) -> Error {
        let start = self.text.floor_char_boundary(range.start);
        let end = self.text.floor_char_boundary(range.end.clamp(start, start + QUOTE_LIMIT));
        let end = self.text[start..end].find('\n').map_or(end, |length| start + length);
        Error::new(message).marking(Some(&self.path), &self.text, start..end)
    }

    pub fn parse(&self) -> Result<Document<'_>, Error> {
        let text = self.text.trim_start();
        let start = self.range_of(text);
        if text.bytes().filter(|byte| matches!(byte, b'<' | b'{')).count() > PART_LIMIT {
            let error = self.error(format!("this file has more than {PART_LIMIT} parts"), start);
            return Err(error.help("save its levels as separate files, or its layers as CSV"));
        }
        match text.as_bytes() {
            [b'<', ..] => self.parse_xml(),
            [b'{', ..] => self.parse_json(),
            _ if text.starts_with("version https://git-lfs") => {
                Err(self.error("this is a Git LFS pointer, not the file itself", start).help("run `git lfs pull`"))
            }
            _ => Err(unknown_format(self.error("this is neither an LDtk nor a Tiled file", start))),
        }
    }

    fn parse_json(&self) -> Result<Document<'_>, Error> {
        let root: &RawValue = serde_json::from_str(&self.text).map_err(|error| {
            let at = self.line_start(error.line()) + error.column().saturating_sub(1);
            let cause = error.to_string();
            self.malformed("JSON", cause.split(" at line ").next().unwrap_or_default(), (!error.is_eof()).then_some(at))
        })?;
        Ok(Document::Json(self, root.get()))
    }

    fn parse_xml(&self) -> Result<Document<'_>, Error> {
        // Old maps have a DOCTYPE. None has entities, which could expand a small file to any size.
        for tag in self.text.split('<') {
            let cause = match tag.starts_with("!ENTITY") {
                true => "XML entities are not supported".to_owned(),
                false if attribute_count(tag) <= ATTRIBUTE_LIMIT => continue,
                false => format!("this tag has more than {ATTRIBUTE_LIMIT} attributes"),
            };
            return Err(self.error(cause, self.range_of(tag)).help(DAMAGED));
        }
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let document = roxmltree::Document::parse_with_options(&self.text, options).map_err(|error| {
            use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
            let (place, cause) = (error.pos(), error.to_string());
            let line = self.line_start(place.row as usize);
            let before = self.text[line..].chars().take((place.col as usize).saturating_sub(1));
            let at = line + before.map(char::len_utf8).sum::<usize>();
            let is_cut = matches!(error, NoRootNode | UnclosedRootNode | UnexpectedEndOfStream)
                || !self.text[at..].contains('>');
            let is_cut = is_cut && !self.text.contains("</map>");
            self.malformed("XML", &cause.replace(&format!(" at {place}"), ""), (!is_cut).then_some(at))
        })?;
        Ok(Document::Xml(self, document))
    }

    /// An error of syntax at a byte, or else at the end.
    fn malformed(&self, language: &str, cause: &str, at: Option<usize>) -> Error {
        if let Some(conflict) = self.text.find("\n<<<<<<< ") {
            let error = self.error("this file has a merge conflict", conflict + 1..conflict + 8);
            return error.help("keep one side of it, and remove the markers");
        }
        let end = self.text.trim_end().len();
        let error = match at {
            Some(at) => self.error(format!("this is not valid {language}: {}", shortened(cause)), at..at + 1),
            None => self.error("this file is cut short", end.saturating_sub(1)..end),
        };
        error.help(DAMAGED)
    }

    fn line_start(&self, line: usize) -> usize {
        self.text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum()
    }
}

/// The number of attributes in the tag that `text` starts within.
fn attribute_count(text: &str) -> usize {
    let (mut count, mut quote) = (0, None);
    for byte in text.bytes() {
        match (quote, byte) {
            (None, b'>') => break,
            (None, b'=') => count += usize::from(!text.starts_with('!')),
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(opening), _) if opening == byte => quote = None,
            _ => {}
        }
    }
    count
}

pub(super) fn unknown_format(error: Error) -> Error {
    error.help("LDtk saves a project as `.ldtk`, and Tiled saves a map as `.tmx`, `.tmj` or `.json`")
}

/// As much of `text` as a message has room for.
pub(super) fn shortened(text: &str) -> String {
    let start = &text[..text.floor_char_boundary(QUOTE_LIMIT)];
    if start.len() < text.len() { format!("{start}…") } else { text.to_owned() }
}
