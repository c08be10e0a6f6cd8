//! The names that a spawner's own text speaks of.

use std::collections::BTreeSet;

use hypercubes::scene::{Property, Spawner};

/// Variables, and with `.x`, `.y` or `.z`, single parts of vectors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(BTreeSet<String>);

/// A variable's name without the part of a vector.
pub(crate) fn stem(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

impl Names {
    fn read(&mut self, text: &str) {
        for piece in text.split_inclusive(|letter: char| !letter.is_alphanumeric() && !"_.".contains(letter)) {
            // A range has a name on each side.
            for path in piece.trim_end_matches(|letter: char| !letter.is_alphanumeric() && letter != '_').split("..") {
                match path.split('.').collect::<Vec<_>>()[..] {
                    [name, part @ ("x" | "y" | "z"), ..] => self.0.insert(format!("{name}.{part}")),
                    [_] if piece.ends_with('(') && piece.len() == path.len() + 1 => false,
                    _ => self.0.insert(stem(path).to_owned()),
                };
            }
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains(name) || self.0.contains(stem(name))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mentions {
    /// What the spawner gives values to, or may in `on_spawn`.
    set: Names,
    /// What it surely gives values to.
    given: Names,
    /// What `on_spawn` and `launch` use.
    pub at_spawn: Names,
    /// What each check reads.
    pub checks: Vec<Names>,
    /// What places the body.
    pub position: Names,
    /// Whether `pos` is a `Vec2`, so that the third part of a translation needs a name of its own.
    pub is_flat: bool,
}

impl Mentions {
    pub fn of(spawner: &Spawner) -> Mentions {
        let (mut at_spawn, mut position) = (Names::default(), Names::default());
        spawner.on_spawn.iter().for_each(|text| at_spawn.read(text));
        if let Some(launch) = &spawner.launch {
            at_spawn.0.extend(
                [&launch.angle, &launch.speed].into_iter().chain(&launch.yaw).cloned().chain(["vel".to_owned()]),
            );
        }
        position
            .0
            .extend(spawner.position.iter().cloned().chain(spawner.position.is_empty().then(|| "pos".to_owned())));
        let set = Names(spawner.vars.names().map(str::to_owned).chain(at_spawn.0.iter().cloned()).collect());
        let mut given = Names(spawner.vars.names().map(str::to_owned).collect());
        // Only an assignment outside all braces is sure to be made.
        let statements =
            spawner.on_spawn.iter().filter_map(|text| text.split('{').next()).flat_map(|text| text.split(';'));
        let targets =
            statements.filter_map(|statement| statement.split_once('=')).map(|(target, value)| (target.trim(), value));
        given.0.extend(
            targets.filter(|(target, value)| !value.contains(stem(target))).map(|(target, _)| target.to_owned()),
        );
        let checks = spawner.checks.iter().map(|check| {
            let mut names = Names::default();
            match &check.property {
                Property::At { holds, .. } | Property::Always { holds, .. } => names.read(holds),
                Property::Reach { goal, avoid, .. } => {
                    [goal].into_iter().chain(avoid).for_each(|text| names.read(text))
                }
                Property::NeverNan { .. } => names.0.extend(position.0.union(&set.0).cloned()),
                _ => names.clone_from(&position),
            }
            names
        });
        Mentions {
            checks: checks.collect(),
            set,
            given,
            at_spawn,
            position,
            is_flat: spawner.vars.get("pos.z").is_none(),
        }
    }

    fn all(&self) -> impl Iterator<Item = &String> {
        [&self.set, &self.position].into_iter().chain(&self.checks).flat_map(|names| &names.0)
    }

    pub fn may_set(&self, name: &str) -> bool {
        self.set.has(name)
    }

    pub fn gives(&self, name: &str) -> bool {
        self.given.has(name)
    }

    /// Whether a variable, or another part of its vector, is spoken of.
    pub fn has(&self, name: &str) -> bool {
        self.all().any(|known| stem(known) == stem(name))
    }

    pub fn has_word_from(&self, start: &str) -> bool {
        self.all().any(|known| known.starts_with(start))
    }
}
