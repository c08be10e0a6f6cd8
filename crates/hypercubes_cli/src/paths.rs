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

/// The way from a folder to a file, with `/` between its parts.
pub fn from_folder(folder: &Path, file: &Path) -> String {
    // `..` leads out of the real folder, and not out of a link to it.
    let real = |path: &Path| Path::new(".").join(path).canonicalize().unwrap_or_else(|_| whole(path));
    let (folder, file) = (real(folder), real(file.parent().unwrap_or(file)).join(file.file_name().unwrap_or_default()));
    let shared = folder.iter().zip(&file).take_while(|(own, its)| own == its).count();
    if shared == 0 {
        return file.display().to_string();
    }
    let ups = folder.iter().skip(shared).map(|_| "..".into());
    ups.chain(file.iter().skip(shared).map(|part| part.to_string_lossy())).collect::<Vec<_>>().join("/")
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
