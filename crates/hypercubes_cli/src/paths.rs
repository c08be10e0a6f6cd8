//! One spelling for each path, so that a report means the same file on another machine.

use std::path::{Component, Path, PathBuf};

/// The path from the root with no `.` or `..`. The file need not exist.
fn whole(path: &Path) -> PathBuf {
    let mut whole = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or(path.to_owned()).components() {
        match part {
            Component::ParentDir => _ = whole.pop(),
            _ => whole.push(part),
        }
    }
    whole
}

/// A path that a report has, which may be from Windows, as a path from the root.
pub fn resolved(path: &str) -> PathBuf {
    whole(Path::new(&path.replace('\\', "/")))
}

/// The path of a file from the checkout of a GitHub job, or else from the working folder, if it is under that.
pub fn in_checkout(file: &str) -> String {
    let (path, checkout) = (resolved(file), std::env::var_os("GITHUB_WORKSPACE").map(PathBuf::from));
    let mut folders = checkout.into_iter().chain([PathBuf::from(".")]);
    match folders.find_map(|folder| path.strip_prefix(whole(&folder)).ok()) {
        Some(within) => within.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"),
        None => file.to_owned(),
    }
}
