//! Imports run one way: a module uses only those on the floors below its own.

use std::path::Path;

use syn::visit::{self, Visit};

/// Each crate's modules, from the lowest floor up. Those that share a floor do not use each other.
const CORE: &[&str] = &[
    "error ir round_steps spelling",
    "domains lang maps",
    "scene",
    "level",
    "model options",
    "executors regions",
    "provers",
    "search",
    "referee simulator surveys",
    "report",
    "verifier",
];
const EDITOR: &[&str] = &[
    "background bundled dialogs document palette",
    "picture status sync",
    "files ghost inspector",
    "level results",
    "editor",
];

/// Collects the first name of each path that leads out through the crate's root, but for those in tests.
struct Imports {
    /// How many `super`s lead to the root.
    depth: usize,
    found: Vec<String>,
}

impl Imports {
    fn note(&mut self, path: &[String]) {
        let ups = path.iter().take_while(|name| *name == "super").count();
        let first = if path[0] == "crate" { Some(1) } else { (ups == self.depth).then_some(ups) };
        self.found.extend(first.and_then(|first| path.get(first)).cloned());
    }

    fn note_tree(&mut self, before: &[String], tree: &syn::UseTree) {
        let with = |name: &syn::Ident| [before, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.note_tree(&with(&path.ident), &path.tree),
            syn::UseTree::Group(group) => group.items.iter().for_each(|tree| self.note_tree(before, tree)),
            syn::UseTree::Name(syn::UseName { ident }) | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
                self.note(&with(ident))
            }
            syn::UseTree::Glob(_) => self.note(&[before, &["*".to_owned()]].concat()),
        }
    }
}

impl Visit<'_> for Imports {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if module.ident != "tests" {
            self.depth += 1;
            visit::visit_item_mod(self, module);
            self.depth -= 1;
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.note_tree(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.note(&Vec::from_iter(path.segments.iter().map(|segment| segment.ident.to_string())));
        visit::visit_path(self, path);
    }
}

/// What a file at this place under `src` uses that is not below it.
fn breaches(floors: &[&str], file: &Path, text: &str) -> Vec<String> {
    let floor = |module: &str| floors.iter().position(|floor| floor.split(' ').any(|name| name == module));
    let names: Vec<_> = file.with_extension("").iter().map(|name| name.to_string_lossy().into_owned()).collect();
    let own = floor(&names[0]).unwrap_or_else(|| panic!("`{}` is on no floor", names[0]));
    let mut imports = Imports { depth: names.iter().filter(|name| *name != "mod").count(), found: Vec::new() };
    imports.visit_file(&syn::parse_file(text).unwrap());
    // Any other name of the root would hide which floor it is from.
    let is_below = |name: &str| floor(if name == "Error" { "error" } else { name }).is_some_and(|other| other < own);
    imports.found.retain(|name| *name != names[0] && !is_below(name));
    imports.found.iter().map(|name| format!("{} uses `{name}`", file.display())).collect()
}

#[test]
fn no_module_uses_one_above_it() {
    for (name, floors) in [("hypercubes", CORE), ("bevy_hypercubes_editor", EDITOR)] {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").join(name).join("src");
        let (mut found, mut count) = (Vec::new(), 0);
        for path in walkdir::WalkDir::new(&root).into_iter().map(|entry| entry.unwrap().into_path()) {
            let is_exempt = ["lib.rs", "main.rs", "tests.rs"].iter().any(|exempt| path.ends_with(exempt));
            if path.extension().is_some_and(|extension| extension == "rs") && !is_exempt {
                let text = std::fs::read_to_string(&path).unwrap();
                found.extend(breaches(floors, path.strip_prefix(&root).unwrap(), &text));
                count += 1;
            }
        }
        assert!(found.is_empty() && count > 20, "in {count} files of {name}: {found:#?}");
    }
}

#[test]
fn each_way_to_name_a_higher_floor_is_seen() {
    for (file, text) in [
        ("model/sources.rs", "use crate::report::Position;"),
        ("model/sources.rs", "use crate::{ir::Op, report};"),
        ("model/sources.rs", "fn f() { super::super::report::percent(); }"),
        ("model/mod.rs", "use super::report::*;"),
        ("model/mod.rs", "struct A(crate::CheckReport);"),
        ("model/mod.rs", "use crate::options::Options;"),
    ] {
        assert_eq!(breaches(CORE, Path::new(file), text).len(), 1, "{text}");
    }
    let allowed = "use crate::{Error, ir::Op, model::Space}; use super::clock; mod tests { use crate::Verifier; }";
    assert_eq!(breaches(CORE, Path::new("model/sources.rs"), allowed), Vec::<String>::new());
}
