//! The scene files that the paths on a command line stand for.

use std::io::Read;
use std::path::{Path, PathBuf};

use hypercubes::Error;
use serde::Deserialize;
use serde::de::IgnoredAny;
use walkdir::{DirEntry, WalkDir};

use crate::remark;

/// How much of a file is searched for the words of a scene.
const LOOK: u64 = 64 << 20;

/// A scene of Bevy's own, whose components may have any of those words.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct World {
    #[serde(rename = "entities")]
    _entities: IgnoredAny,
    #[serde(rename = "resources", default)]
    _resources: IgnoredAny,
}

/// A game keeps other RON files among its assets. One that may be a broken scene counts as a scene.
fn is_scene(path: &Path) -> bool {
    let mut bytes = Vec::new();
    let is_read = std::fs::File::open(path).and_then(|file| file.take(LOOK).read_to_end(&mut bytes)).is_ok();
    // Without its zeros, UTF-16 spells these words as every other encoding does.
    bytes.retain(|byte| *byte != 0);
    let text = String::from_utf8_lossy(&bytes);
    let is_named_so = path.to_string_lossy().ends_with(".level.ron");
    let has = |words: &[&str]| words.iter().all(|word| text.contains(word));
    let has_words = has(&["spawners"]) || has(&["timestep"]) || has(&["vars", "checks", "property"]);
    let text = text.trim_start_matches(['\u{feff}', '\u{fffd}']);
    let is_cut_short = || has(&["version"]) && ron::from_str::<IgnoredAny>(text).is_err();
    !is_read
        || is_named_so
        || text.trim().is_empty()
        || (has_words && ron::from_str::<World>(text).is_err())
        || is_cut_short()
}

fn scenes_in(folder: &Path) -> Vec<Result<PathBuf, Error>> {
    let is_searched = |entry: &DirEntry| {
        let is_built = entry.path().join("CACHEDIR.TAG").exists();
        entry.depth() == 0 || !(is_built || entry.file_name().to_string_lossy().starts_with('.'))
    };
    let mut found = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_searched) {
        match entry {
            Ok(entry) if !entry.file_type().is_file() => {}
            Ok(entry) if !entry.path().extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron")) => {}
            Ok(entry) if is_scene(entry.path()) => found.push(Ok(entry.into_path())),
            Ok(entry) => remark(&format!("{} is no scene, and is left out", entry.path().display())),
            Err(error) if error.loop_ancestor().is_some() => {}
            Err(error) => found.push(Err(Error::new(format!("cannot search {}: {error}", folder.display())))),
        }
    }
    if found.is_empty() {
        let error = Error::new(format!("there is no scene in {}", folder.display()));
        found.push(Err(error.with_hint("the name of a scene ends in `.ron`".to_owned())));
    }
    found
}

/// Each file once, in an order that is the same on every machine.
pub fn scenes(paths: &[PathBuf]) -> Vec<Result<PathBuf, Error>> {
    let mut seen = std::collections::HashSet::new();
    let all = paths.iter().flat_map(|path| if path.is_dir() { scenes_in(path) } else { vec![Ok(path.clone())] });
    all.filter(|found| found.as_ref().map_or(true, |path| seen.insert(path.canonicalize().unwrap_or(path.clone()))))
        .collect()
}
