//! Which of a level's names a spawner mentions, so that it is compiled with no more than it can use.

use std::collections::HashSet;

use super::{Behaviour, Curve, Motion, Property, Scene, Spawner};

/// A spawner's rules and conditions, and the names that its stock behaviours and checks give.
pub(super) fn texts(spawner: &Spawner) -> impl Iterator<Item = &String> {
    let rules = spawner.behaviours.iter().flat_map(|behaviour| match behaviour {
        Behaviour::Rule(text) => [Some(text), None],
        Behaviour::RuleFile(rule) => [rule.text.as_ref(), None],
        Behaviour::Force { signal, .. } | Behaviour::Wind { signal, .. } => [signal.as_ref(), None],
        _ => [None; 2],
    });
    let conditions = spawner.checks.iter().flat_map(|check| match &check.property {
        Property::At { holds, .. } | Property::Always { holds, .. } => [Some(holds), None],
        Property::Reach { goal, avoid, .. } => [Some(goal), avoid.as_ref()],
        Property::NeverNan { .. } | Property::Exits { .. } => [None; 2],
    });
    rules.chain(conditions).flatten().chain(&spawner.on_spawn)
}

/// The words of a text, but for those of its line comments.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text.lines().flat_map(|line| {
        // A `//` within a block comment does not hide the rest of its line.
        let (code, comment) = line.split_once("//").unwrap_or((line, ""));
        [code, comment.split_once("*/").map_or("", |(_, rest)| rest)]
    });
    code.flat_map(all_words)
}

fn all_words(text: &str) -> impl Iterator<Item = &str> {
    // To Rust, the two marks of direction are white space.
    text.split(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200e}' | '\u{200f}') || (c.is_ascii_punctuation() && c != '_')
    })
}

impl Scene {
    /// The words of all the rule text that a spawner can get to.
    pub(crate) fn words_of<'a>(&'a self, spawner: &'a Spawner) -> HashSet<&'a str> {
        let formulas = self.signals.iter().filter_map(|signal| match &signal.value {
            Curve::Formula(text) => Some(text),
            _ => None,
        });
        texts(spawner).chain(&self.definitions).chain(formulas).flat_map(|text| all_words(text)).collect()
    }

    /// The motions of the colliders that a spawner's bodies meet, and of the shapes that it names.
    pub(crate) fn motions_of(&self, spawner: &Spawner) -> Vec<&Motion> {
        let colliders = self.colliders.iter().filter_map(|it| Some((&it.name, it.motion.as_ref()?, spawner.bounces())));
        let zones = self.zones.iter().filter_map(|zone| Some((&zone.name, zone.motion.as_ref()?, false)));
        let mut moving: Vec<_> = colliders.chain(zones).collect();
        if !moving.is_empty() {
            let mut named = self.words_of(spawner);
            named.extend(spawner.behaviours.iter().filter_map(Behaviour::zone));
            named.extend(spawner.checks.iter().filter_map(|check| check.property.zone()));
            moving.retain(|(name, _, is_met)| *is_met || (!name.is_empty() && named.contains(name.as_str())));
        }
        moving.into_iter().map(|(_, motion, _)| motion).collect()
    }
}
