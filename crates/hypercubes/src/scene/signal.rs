//! A signal: a number that changes with time, such as the wind.

use serde::{Deserialize, Serialize};

use super::{Behaviour, Property, Scene, Spawner, is_default};

/// A number that rules and conditions read by its name. In each state it has its value at that time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Signal {
    /// What rules call it.
    pub name: String,
    /// How it changes.
    pub value: Curve,
    /// On each tick, it may be off by up to this much either way.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tolerance: f32,
    /// The variable of a spawner with the seconds that the signal has run before a body is spawned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub phase: Option<String>,
}

impl Signal {
    /// An exact signal that starts with each body.
    pub fn new(name: impl Into<String>, value: Curve) -> Signal {
        Signal { name: name.into(), value, tolerance: 0.0, phase: None }
    }
}

/// A function of time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[non_exhaustive]
pub enum Curve {
    /// Rule text that gives a number from `t`.
    Formula(String),
    /// Straight lines through `(seconds, value)` keys. It is level before the first and after the last.
    Keyframes(Vec<(f32, f32)>),
    /// Keyframes that start again at the time of the last.
    Loop(Vec<(f32, f32)>),
}

fn texts(spawner: &Spawner) -> Vec<&String> {
    let rules = spawner.behaviours.iter().filter_map(|behaviour| match behaviour {
        Behaviour::Rule(text) => Some(text),
        Behaviour::RuleFile(rule) => rule.text.as_ref(),
        _ => None,
    });
    let conditions = spawner.checks.iter().flat_map(|check| match &check.property {
        Property::At { holds, .. } | Property::Always { holds, .. } => [Some(holds), None],
        Property::Reach { goal, avoid, .. } => [Some(goal), avoid.as_ref()],
        Property::NeverNan { .. } | Property::Exits { .. } => [None; 2],
    });
    rules.chain(&spawner.on_spawn).chain(conditions.flatten()).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text.lines().filter_map(|line| line.split("//").next());
    code.flat_map(|line| line.split(|c: char| c.is_whitespace() || (c.is_ascii_punctuation() && c != '_')))
}

impl Scene {
    /// The signals that a spawner names, or that a later one of those does, with their places.
    pub(crate) fn signals_of(&self, spawner: &Spawner) -> Vec<(usize, &Signal)> {
        let texts = if self.signals.is_empty() { Vec::new() } else { texts(spawner) };
        let mut named: std::collections::HashSet<&str> = texts.into_iter().flat_map(|text| words(text)).collect();
        let mut used = Vec::new();
        for (place, signal) in self.signals.iter().enumerate().rev() {
            if named.contains(signal.name.as_str()) {
                used.insert(0, (place, signal));
                if let Curve::Formula(text) = &signal.value {
                    named.extend(words(text));
                }
            }
        }
        used
    }
}
