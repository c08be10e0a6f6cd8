//! Finds the bundled scenes. A package has them in it, and a checkout has a link that Windows may not follow.

fn main() {
    let folder = if std::path::Path::new("scenes").is_dir() { "scenes" } else { "../../scenes" };
    println!("cargo::rustc-env=BUNDLED_SCENES={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
