//! A scene together with the text that it was read from.

use std::io::{Read, Write};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use serde::Deserialize;

use super::decode::{FILE_LIMIT, decode};
use super::import::Loaded;
use super::outline::{Node, written_offset};
use super::{Behaviour, FORMAT_VERSION, RuleFile, Scene, rewrite};
use crate::Error;
use crate::error::{Excerpt, Route};
use crate::maps;
use crate::spelling::did_you_mean;

/// A scene as it is in a file, so that errors can point into the file and a save keeps its comments.
#[derive(Clone, Debug, PartialEq)]
pub struct SceneFile {
    name: String,
    text: String,
    has_crlf: bool,
    /// The folder that its rule files were read from, if it has any.
    assets: PathBuf,
    /// The paths of its level file and of the files that this names, once they have been read.
    level_paths: Vec<String>,
    scene: Scene,
    check_lines: Lines,
}

/// For each spawner, the line of each check. A large file is gone through only once for them.
#[derive(Clone, Debug, Default)]
struct Lines(OnceLock<Vec<Vec<usize>>>);

impl PartialEq for Lines {
    fn eq(&self, _: &Lines) -> bool {
        true
    }
}

pub(super) fn ron_options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

impl SceneFile {
    /// A file that holds `scene`, not yet saved anywhere.
    pub fn new(name: impl Into<String>, scene: Scene) -> SceneFile {
        let (text, assets, level_paths) = (rewrite::write(&scene), PathBuf::new(), Vec::new());
        SceneFile {
            name: name.into(),
            text,
            has_crlf: false,
            assets,
            level_paths,
            scene,
            check_lines: Lines::default(),
        }
    }

    /// Reads a scene, and the rule files and the level file that it names.
    ///
    /// Those are under the nearest `assets` folder at or above the scene, or else beside the scene.
    pub fn open(path: impl AsRef<Path>) -> Result<SceneFile, Error> {
        let path = path.as_ref();
        let mut file = SceneFile::parse(&path.display().to_string(), &read(path, FILE_LIMIT)?)?;
        let assets = SceneFile::assets_folder(path);
        if !file.rule_paths().is_empty() || file.scene.level.is_some() {
            file.assets.clone_from(&assets);
        }
        file.read_rules(|rule| read(&assets.join(rule), FILE_LIMIT))?;
        file.read_level(|name| read(&assets.join(name), maps::FILE_LIMIT))?;
        Ok(file)
    }

    /// Reads a scene from the bytes of the file called `name`. Other files are left unread.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<SceneFile, Error> {
        let (text, has_crlf) = decode(name, bytes)?;
        if text.trim().is_empty() {
            return Err(Error::new(format!("{name} is empty")).help("`hypercubes new` writes a scene to start from"));
        }
        let marked = |error: Error, at: Range<usize>| error.marking(Some(name), &text, at);
        let outline = Node::parse(&text)
            .map_err(|flaw| marked(Error::new(flaw.message).with_hint(flaw.hint.map(str::to_owned)), flaw.at))?;
        // A newer file may have any fields at all, so its version is looked at first.
        let version = outline.find(&text, &Route::to("version"));
        if let Some(found) =
            text[version.clone()].parse::<u64>().ok().filter(|found| *found != u64::from(FORMAT_VERSION))
        {
            let error = if found == 0 {
                Error::new("there is no format version 0").help("write `version: 1`")
            } else {
                Error::new(format!("this scene has format version {found}, which is newer than {FORMAT_VERSION}"))
                    .help("update Hypercubes to read it")
            };
            return Err(marked(error, version));
        }
        let scene = ron_options().from_str(&text).map_err(|error| match outline.decimal_comma(&text) {
            Some(at) if at.start <= offset(&text, error.span.end) => marked(
                Error::new("this looks like a decimal comma").help("write decimals with a point, as in `1.5`"),
                at,
            ),
            _ => marked(explained(error.code), offset(&text, error.span.start)..offset(&text, error.span.end)),
        })?;
        let (assets, level_paths, check_lines) = Default::default();
        Ok(SceneFile { name: name.to_owned(), text, has_crlf, assets, level_paths, scene, check_lines })
    }

    /// The paths of the rule files that the scene names.
    pub fn rule_paths(&self) -> Vec<String> {
        rule_files(&mut self.scene.clone()).map(|(_, rule)| rule.path.clone()).collect()
    }

    /// Fills in each rule file with the bytes that `read` gives for its path.
    pub fn read_rules(&mut self, mut read: impl FnMut(&str) -> Result<Vec<u8>, Error>) -> Result<(), Error> {
        let result = rule_files(&mut self.scene).try_for_each(|(route, rule)| {
            let stays_inside = Path::new(&rule.path).components().all(|part| matches!(part, Component::Normal(_)));
            let bytes =
                if stays_inside { read(&rule.path) } else { Err(Error::new("a rule file has to be under `assets/`")) };
            rule.text = Some(bytes.and_then(|bytes| decode(&rule.path, &bytes)).map_err(|error| error.at(route))?.0);
            Ok(())
        });
        result.map_err(|error| self.locate(error))
    }

    /// Reads the scene's level file, if it has one. `read` is given its path, and those of the files that it names.
    pub fn read_level(&mut self, mut read: impl FnMut(&str) -> Result<Vec<u8>, Error>) -> Result<(), Error> {
        let Some(import) = &mut self.scene.level else { return Ok(()) };
        self.level_paths.clear();
        let project = maps::read(&import.file, &mut |path| {
            self.level_paths.push(path.to_owned());
            read(path)
        });
        match project {
            Ok(project) => import.project = Some(Loaded(import.file.clone(), project.into())),
            Err(mut error) => {
                if let Some(Excerpt { file: Some(name), .. }) = &mut error.0.excerpt {
                    *name = self.assets.join(&name).display().to_string();
                }
                return Err(self.locate(error.at(Route::to("level").field("file"))));
            }
        }
        Ok(())
    }

    /// The rule files and the level files that have been read for it.
    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.rule_paths().iter().chain(&self.level_paths).map(|path| self.assets.join(path)).collect()
    }

    /// The folder that the paths in a scene at this path start from.
    #[doc(hidden)]
    pub fn assets_folder(scene: &Path) -> PathBuf {
        let scene = std::path::absolute(scene).unwrap_or(scene.to_owned());
        let folders = scene.ancestors().skip(1);
        let mut candidates =
            folders.map(|folder| if folder.ends_with("assets") { folder.to_owned() } else { folder.join("assets") });
        let folder = candidates.find(|folder| folder.is_dir()).unwrap_or_else(|| scene.with_file_name(""));
        let working = std::env::current_dir().ok();
        working.and_then(|working| Some(folder.strip_prefix(working).ok()?.to_owned())).unwrap_or(folder)
    }

    /// What errors and reports call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file's text, with `\n` for every line end.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The scene that the file holds.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The file with another scene in it. Comments and the text of all that is the same are kept.
    pub fn with_scene(&self, scene: Scene) -> SceneFile {
        let fresh = rewrite::write(&scene);
        let holds_scene = |text: &String| {
            let read = ron::Deserializer::from_str_with_options(text, &ron_options()).ok();
            read.and_then(|mut read| Scene::deserialize(&mut read).ok())
                .is_some_and(|read| rewrite::write(&read) == fresh)
        };
        let text = rewrite::rewrite(&self.text, &self.scene, &scene).filter(holds_scene);
        SceneFile { text: text.unwrap_or(fresh), scene, check_lines: Lines::default(), ..self.clone() }
    }

    /// Writes the file as UTF-8. Whatever goes wrong, `path` holds either the old text or the new.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let name = path.as_ref().display().to_string();
        // Through a link, it is the file behind it that is replaced.
        let path = path.as_ref().canonicalize().unwrap_or(path.as_ref().to_owned());
        let text = if self.has_crlf { self.text.replace('\n', "\r\n") } else { self.text.clone() };
        let write = || {
            let is_new = std::fs::File::create_new(&path).is_ok();
            let permissions = path.metadata()?.permissions();
            if permissions.readonly() && !is_new {
                return Err(std::io::ErrorKind::PermissionDenied.into());
            }
            let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
            let mut draft = tempfile::NamedTempFile::new_in(folder)?;
            draft.write_all(text.as_bytes())?;
            draft.as_file().set_permissions(permissions)?;
            draft.as_file().sync_all()?;
            draft.persist(&path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|error: std::io::Error| Error::new(format!("cannot write {name}: {error}")))?;
        self.name = name;
        Ok(())
    }

    /// The line of a check, given by the places of its spawner and of it in that.
    #[doc(hidden)]
    pub fn line_of_check(&self, spawner: usize, check: usize) -> Option<usize> {
        let lines = self.check_lines.0.get_or_init(|| {
            let Ok(outline) = Node::parse(&self.text) else { return Vec::new() };
            let starts: Vec<usize> = self.text.match_indices('\n').map(|(at, _)| at).collect();
            let line = |spawner, check| {
                let route = Route::to("spawners").item(spawner).field("checks").item(check).field("name");
                let start = outline.find(&self.text, &route).start;
                starts.partition_point(|end| *end < start) + 1
            };
            let spawners = self.scene.spawners.iter().enumerate();
            spawners.map(|(spawner, data)| (0..data.checks.len()).map(|check| line(spawner, check)).collect()).collect()
        });
        lines.get(spawner)?.get(check).copied()
    }

    /// Points an error about this file's scene at its line and column in the file.
    pub fn locate(&self, mut error: Error) -> Error {
        if let Some(Excerpt { file: Some(name), .. }) = &mut error.0.excerpt {
            self.locate_rule_file(name);
        }
        let found = match &error.0.excerpt {
            Some(Excerpt { file: Some(_), .. }) => None,
            excerpt => self.find(&error.0.route, excerpt.as_ref().map(|excerpt| &excerpt.marked)),
        };
        match found {
            Some(marked) => error.marking(Some(&self.name), &self.text, marked),
            None => error,
        }
    }

    /// Turns a rule file's path under `assets/` into its path from the working folder.
    pub(crate) fn locate_rule_file(&self, name: &mut String) {
        let mut behaviours = self.scene.spawners.iter().flat_map(|spawner| &spawner.behaviours);
        if behaviours.any(|behaviour| matches!(behaviour, Behaviour::RuleFile(rule) if rule.path == *name)) {
            *name = self.assets.join(&name).display().to_string();
        }
    }

    /// Where the part at `route` starts in the file, or where the `marked` bytes of a text at `route` are.
    pub(crate) fn find(&self, route: &Route, marked: Option<&Range<usize>>) -> Option<Range<usize>> {
        let part = Node::parse(&self.text).ok().filter(|_| !route.0.is_empty())?.find(&self.text, route);
        let written = &self.text[part.clone()];
        Some(match marked.filter(|_| written.ends_with(['"', '#'])) {
            Some(marked) => {
                part.start + written_offset(written, marked.start)..part.start + written_offset(written, marked.end)
            }
            None => part.start..part.start + written.find('\n').unwrap_or(written.len()),
        })
    }
}

fn rule_files(scene: &mut Scene) -> impl Iterator<Item = (Route, &mut RuleFile)> {
    scene.spawners.iter_mut().enumerate().flat_map(|(spawner, data)| {
        data.behaviours.iter_mut().enumerate().filter_map(move |(index, behaviour)| match behaviour {
            Behaviour::RuleFile(rule) => {
                Some((Route::to("spawners").item(spawner).field("behaviours").item(index), rule))
            }
            _ => None,
        })
    })
}

/// The bytes of a file, or one more than `limit` of them.
#[doc(hidden)]
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))?;
    Ok(bytes)
}

fn offset(text: &str, position: ron::error::Position) -> usize {
    let line: usize = text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
    line + text[line..].chars().take(position.col.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
}

/// A reader's error in a designer's words.
fn explained(error: ron::Error) -> Error {
    let choices = |found: &str, expected: &[&str]| {
        did_you_mean(found, expected.iter().copied())
            .or_else(|| Some(format!("here you can write `{}`", expected.join("`, `"))))
    };
    match error {
        ron::Error::NoSuchStructField { expected, found, .. } => {
            Error::new(format!("there is no field `{found}` here")).with_hint(choices(&found, expected))
        }
        ron::Error::NoSuchEnumVariant { expected, found, .. } => {
            Error::new(format!("there is no `{found}` here")).with_hint(choices(&found, expected))
        }
        ron::Error::MissingStructField { field, .. } => Error::new(format!("the field `{field}` is missing"))
            .with_hint(format!("add `{field}: …` before this bracket")),
        ron::Error::DuplicateStructField { field, .. } => {
            Error::new(format!("the field `{field}` is given twice")).help("remove one of them")
        }
        ron::Error::ExpectedString => Error::new("expected text in quotes").help("write it as in `\"pos.x\"`"),
        ron::Error::ExpectedFloat => Error::new("expected a number"),
        ron::Error::ExpectedArray => Error::new("expected a list").help("write it in `[` and `]`"),
        other => {
            let message = other.to_string();
            let mut letters = message.chars();
            Error::new(letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect::<String>())
        }
    }
}
