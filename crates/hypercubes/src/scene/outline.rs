//! Where each value of a RON text stands. `ron` reads the values, but does not say where they were.

use std::ops::Range;

use crate::error::{Route, Step};

/// How deeply brackets may be nested.
const NESTING_LIMIT: usize = 32;

/// A value, with the `key:` before it if it has one.
#[derive(Debug)]
pub(super) struct Node {
    pub key: Option<Range<usize>>,
    pub value: Range<usize>,
    /// Where its opening bracket is, if it has children.
    pub bracket: Option<usize>,
    pub children: Vec<Node>,
}

/// Where and why a text is not RON.
#[derive(Debug)]
pub(super) struct Flaw {
    pub at: Range<usize>,
    pub message: String,
    pub hint: Option<&'static str>,
}

impl Node {
    pub fn parse(text: &str) -> Result<Node, Flaw> {
        let mut scanner = Scanner { text, at: 0 };
        scanner.skip_blanks();
        while scanner.rest().starts_with("#!") {
            scanner.at += 2;
            scanner.value(0)?;
            scanner.skip_blanks();
        }
        scanner.value(0)
    }

    pub fn start(&self) -> usize {
        self.key.as_ref().unwrap_or(&self.value).start
    }

    /// The name before its bracket, and the bracket.
    pub fn head<'a>(&self, text: &'a str) -> Option<&'a str> {
        self.bracket.map(|bracket| &text[self.value.start..=bracket])
    }

    pub fn key<'a>(&self, text: &'a str) -> Option<&'a str> {
        self.key.clone().map(|key| &text[key])
    }

    /// The content of `Some(…)`, which may also be written bare.
    pub fn unwrapped(&self, text: &str) -> &Node {
        self.children.first().filter(|_| self.head(text) == Some("Some(")).unwrap_or(self)
    }

    /// The place of the part at `route`, or of the nearest part around it that is written out.
    pub fn find(&self, text: &str, route: &Route) -> Range<usize> {
        let mut node = self;
        for step in &route.0 {
            let next = match step {
                Step::Field(name) => node.children.iter().find(|child| child.key(text) == Some(name)),
                Step::Item(index) => node.children.get(*index),
                Step::Key => return node.key.clone().unwrap_or(node.value.clone()),
            };
            match next {
                Some(next) => node = next.unwrapped(text),
                None => break,
            }
        }
        node.value.clone()
    }

    /// The first place where a value with a key is followed by bare digits, as in `x: 1,5`.
    pub fn decimal_comma(&self, text: &str) -> Option<Range<usize>> {
        let is_whole =
            |node: &Node| text[node.value.clone()].trim_start_matches('-').bytes().all(|c| c.is_ascii_digit());
        let is_glued = |pair: &&[Node]| {
            is_whole(&pair[0])
                && is_whole(&pair[1])
                && pair[1].key.is_none()
                && pair[0].value.end + 1 == pair[1].start()
        };
        // `(1,5)` is a range, unless it is the content of `Hz(…)` or the like.
        let is_pair = self.head(text) == Some("(") && self.children.len() == 2 && self.children[0].key.is_none();
        let here = self.children.windows(2).find(is_glued).filter(|_| !is_pair);
        (here.map(|pair| pair[0].value.start..pair[1].value.end))
            .or_else(|| self.children.iter().find_map(|child| child.decimal_comma(text)))
    }
}

/// Where the byte at `offset` of a string's value is in the string as it is written.
pub(super) fn written_offset(literal: &str, offset: usize) -> usize {
    let mut at = literal.find('"').map_or(0, |quote| quote + 1);
    if literal.starts_with('r') {
        return (at + offset).min(literal.len());
    }
    let mut read = 0;
    while let Some(c) = literal[at..].chars().next().filter(|_| read < offset) {
        let rest = &literal[at..];
        let (written, meant) = match (c, rest.as_bytes().get(1)) {
            ('\\', Some(b'x')) => (4, 1),
            ('\\', Some(b'u')) => {
                let end = rest.find('}').unwrap_or(1);
                let code = rest.get(3..end).and_then(|digits| u32::from_str_radix(digits, 16).ok());
                (end + 1, code.and_then(char::from_u32).map_or(1, char::len_utf8))
            }
            ('\\', _) => (2, 1),
            _ => (c.len_utf8(), c.len_utf8()),
        };
        (at, read) = (literal.ceil_char_boundary(at + written), read + meant);
    }
    at
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_blanks(&mut self) {
        let mut comments = 0;
        loop {
            let rest = self.rest();
            self.at += match rest.chars().next() {
                _ if rest.starts_with("/*") => {
                    comments += 1;
                    2
                }
                _ if comments > 0 && rest.starts_with("*/") => {
                    comments -= 1;
                    2
                }
                Some(c) if comments > 0 || c.is_whitespace() => c.len_utf8(),
                _ if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
                _ => return,
            };
        }
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.skip_blanks();
        let is_next = self.rest().starts_with(wanted);
        self.at += usize::from(is_next);
        is_next
    }

    fn flaw(&self, at: usize, message: impl Into<String>, hint: Option<&'static str>) -> Flaw {
        Flaw { at: at..self.text.ceil_char_boundary(at + 1), message: message.into(), hint }
    }

    fn unexpected(&self, wanted: &str, hint: Option<&'static str>) -> Flaw {
        match self.rest().chars().next() {
            Some(quote @ ('“' | '”' | '„' | '‘' | '’' | '«' | '»' | '\'')) => {
                self.flaw(self.at, format!("`{quote}` is not a plain quote"), Some("write `\"` instead"))
            }
            Some('−' | '–') => self.flaw(self.at, "this dash is not a plain minus", Some("write `-` instead")),
            Some(other) => self.flaw(self.at, format!("expected {wanted}, found `{other}`"), hint),
            None => self.flaw(self.at, format!("the file ends where {wanted} should be"), None),
        }
    }

    fn value(&mut self, depth: usize) -> Result<Node, Flaw> {
        self.skip_blanks();
        let (start, rest) = (self.at, self.rest());
        let leaf = |end| Node { key: None, value: start..end, bracket: None, children: Vec::new() };
        let raw = rest.strip_prefix('r').map(|rest| rest.trim_start_matches('#'));
        if raw.unwrap_or(rest).starts_with('"') {
            self.string(raw.map(|after| rest.len() - after.len() - 1))?;
            return Ok(leaf(self.at));
        }
        self.at += rest.find(|c: char| !c.is_alphanumeric() && !"_.+-".contains(c)).unwrap_or(rest.len());
        let word_end = self.at;
        self.skip_blanks();
        let closing = match self.rest().chars().next() {
            Some('(') => ')',
            Some('[') if word_end == start => ']',
            Some('{') if word_end == start => '}',
            _ if word_end == start => return Err(self.unexpected("a value", None)),
            _ => return Ok(leaf(word_end)),
        };
        let bracket = self.at;
        if depth >= NESTING_LIMIT {
            return Err(self.flaw(bracket, format!("brackets are nested more than {NESTING_LIMIT} deep here"), None));
        }
        self.at += 1;
        let mut children = Vec::new();
        while !self.eat(closing) {
            if self.rest().is_empty() {
                return Err(self.flaw(
                    bracket,
                    "this bracket is never closed",
                    Some("the file may have been cut short"),
                ));
            }
            let mut child = self.value(depth + 1)?;
            if self.eat(':') {
                child = Node { key: Some(child.value), ..self.value(depth + 1)? };
            }
            children.push(child);
            if !self.eat(',') && !self.rest().starts_with(closing) && !self.rest().is_empty() {
                let hint = "a comma, a colon or a closing quote may be missing before this";
                return Err(self.unexpected(&format!("`,` or `{closing}`"), Some(hint)));
            }
        }
        Ok(Node { bracket: Some(bracket), children, ..leaf(self.at) })
    }

    /// Skips a string: a raw one if it has a number of `#`.
    fn string(&mut self, hashes: Option<usize>) -> Result<(), Flaw> {
        let opening = hashes.map_or(1, |hashes| hashes + 2);
        let (content, closing) = (&self.rest()[opening..], format!("\"{}", "#".repeat(hashes.unwrap_or(0))));
        let mut is_escaped = false;
        let end = match hashes {
            Some(_) => content.find(&closing),
            None => content.find(|c| {
                let ends = c == '"' && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                ends
            }),
        };
        let end = end.ok_or_else(|| self.flaw(self.at, "this string is never closed", Some("end it with `\"`")))?;
        self.at += opening + end + closing.len();
        Ok(())
    }
}
