//! A signal: a number that changes with time, such as the wind.

use serde::{Deserialize, Serialize};

use super::mentions::{texts, words};
use super::{Motion, Scene, Spawner, is_default};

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

impl Scene {
    /// The signals that a spawner names, and those that move what it meets or names. See [`Scene::signals_for`].
    pub(crate) fn signals_of(&self, spawner: &Spawner) -> Vec<(usize, &Signal)> {
        if self.signals.is_empty() {
            return Vec::new();
        }
        self.signals_for(texts(spawner).chain(self.motions_of(spawner).into_iter().flat_map(Motion::signals)).collect())
    }

    /// The signals that some texts name, and those that these name, with their places. Each comes after those that it names.
    pub(crate) fn signals_for(&self, texts: Vec<&String>) -> Vec<(usize, &Signal)> {
        let count = self.signals.len();
        let formulas = self
            .signals
            .iter()
            .map(|signal| if let Curve::Formula(text) = &signal.value { vec![text] } else { Vec::new() });
        let reads: Vec<Vec<usize>> = formulas.map(|formula| self.signals_named(formula)).collect();
        let reached = |mut open: Vec<usize>| {
            let mut is_reached = vec![false; count];
            while let Some(place) = open.pop() {
                open.extend(reads[place].iter().filter(|_| !is_reached[place]));
                is_reached[place] = true;
            }
            is_reached
        };
        let mut is_waiting = reached(self.signals_named(texts));
        let leads_to: Vec<Vec<bool>> = (0..count).map(|place| reached(vec![place])).collect();
        // A name may be a local variable's, so signals that seem to read one another keep the order of the file.
        let needs =
            |place: usize| reads[place].iter().filter(|other| **other < place || !leads_to[**other][place]).collect();
        let needs: Vec<Vec<&usize>> = (0..count).map(needs).collect();
        let mut used = Vec::new();
        while let Some(next) =
            (0..count).find(|place| is_waiting[*place] && needs[*place].iter().all(|other| !is_waiting[**other]))
        {
            is_waiting[next] = false;
            used.push((next, &self.signals[next]));
        }
        used
    }

    fn signals_named(&self, texts: Vec<&String>) -> Vec<usize> {
        let named: std::collections::HashSet<&str> = texts.into_iter().flat_map(|text| words(text)).collect();
        (0..self.signals.len()).filter(|place| named.contains(self.signals[*place].name.as_str())).collect()
    }
}
