//! The scenes and rules in the manual load, and its links lead somewhere.

use std::path::{Path, PathBuf};

use hypercubes::Verifier;
use hypercubes::scene::SceneFile;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

fn pages() -> Vec<PathBuf> {
    let paths = std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([Path::new(ROOT).join("README.md")])
        .collect()
}

/// The fenced blocks of a language, each with its page.
fn blocks(language: &str) -> Vec<(PathBuf, String)> {
    let of_page = |page: PathBuf| {
        let text = read(&page);
        let blocks =
            text.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
        blocks.map(|block| (page.clone(), block.to_owned())).collect::<Vec<_>>()
    };
    pages().into_iter().flat_map(of_page).collect()
}

fn scene_with_rule(rule: &str) -> SceneFile {
    let text = format!(
        r#"(version: 1, timestep: Hz(10), spawners: [(
            name: "body",
            vars: {{"pos.x": 0.0, "pos.y": (0, 1), "vel.x": 0.0, "vel.y": 0.0}},
            behaviours: [Rule("{rule}")],
            checks: [(name: "check", property: NeverNan(during: Ticks(1)))],
        )])"#
    );
    SceneFile::parse("rules.md", text.as_bytes()).unwrap()
}

#[test]
fn every_scene_compiles() {
    assert!(blocks("ron").len() >= 2);
    for (page, text) in blocks("ron") {
        let file =
            SceneFile::parse(&page.display().to_string(), text.as_bytes()).unwrap_or_else(|error| panic!("{error}"));
        Verifier::all(file.scene()).unwrap_or_else(|error| panic!("{}", file.locate(error)));
    }
}

#[test]
fn all_code_is_a_rule_that_compiles_or_a_part_of_an_example() {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let examples = std::fs::read_dir(Path::new(ROOT).join("crates/bevy_hypercubes/examples")).unwrap();
    let examples: Vec<String> = examples.map(|entry| squeezed(&read(&entry.unwrap().path()))).collect();
    assert!(blocks("rust").len() >= 3);
    for (page, code) in blocks("rust") {
        if page.ends_with("rules.md") {
            Verifier::all(scene_with_rule(&code).scene()).unwrap();
        } else {
            assert!(examples.iter().any(|example| example.contains(&squeezed(&code))), "no example has {code}");
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        let text = read(&page);
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_heading = |line: &str| {
                line.starts_with('#') && line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-") == anchor
            };
            assert!(
                target.exists() && (anchor.is_empty() || read(&target).lines().any(is_heading)),
                "{link} in {page:?}"
            );
        }
    }
}
