//! The rule texts of one spawner, and the way from a place in one of them back to the scene.

use super::stock::Stock;
use super::{Position, keyframes};
use crate::Error;
use crate::error::Route;
use crate::ir::{Fault, Origin};
use crate::lang::{Role, RuleError, Text};
use crate::scene::{Behaviour, Curve, Property, Scene, Spawner};

#[derive(Clone, Debug, PartialEq)]
struct Source {
    text: String,
    route: Route,
    /// The rule file that it is the whole of.
    file: Option<String>,
    role: Role,
}

/// What ends a run, by the indices of its conditions among the texts.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Tests {
    /// Each ends the run with its verdict when its condition has this truth.
    Conditions(Vec<Ending>),
    Nan,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ending {
    pub condition: usize,
    /// The field of the property that it is from.
    pub field: &'static str,
    pub when: bool,
    pub passes: bool,
}

/// A signal that the spawner reads. It is the variable called `name`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Signal {
    pub name: String,
    pub formula: usize,
    pub tolerance: f32,
    pub phase: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sources {
    texts: Vec<Source>,
    pub(super) signals: Vec<Signal>,
    pub(super) on_spawn: Vec<usize>,
    pub(super) behaviours: Vec<usize>,
}

impl Sources {
    pub(super) fn new(scene: &Scene, spawner: &Spawner, route: &Route) -> Sources {
        let mut sources = Sources::default();
        let stock = Stock { dimensions: spawner.position_vars().len().max(2) };
        let zones: String = scene.zones.iter().map(|zone| stock.zone(zone)).collect();
        sources.add(zones, Route::to("zones"), Role::Zones);
        let stock = Stock { dimensions: 2 + usize::from(spawner.vars.get("pos.z").is_some()) };
        if spawner
            .behaviours
            .iter()
            .any(|behaviour| matches!(behaviour, Behaviour::Bounce { .. } | Behaviour::Attractor { .. }))
        {
            sources.add(stock.helpers(), route.field("behaviours"), Role::Helpers);
        }
        if let Some(text) = &scene.definitions {
            sources.add(text.clone(), Route::to("definitions"), Role::Definitions);
        }
        for (place, signal) in scene.signals_of(spawner) {
            let route = Route::to("signals").item(place).field("value");
            let formula = match &signal.value {
                Curve::Formula(text) => sources.written(text, route.item(0)),
                Curve::Keyframes(keys) => sources.generated(keyframes::formula(keys, false), route),
                Curve::Loop(keys) => sources.generated(keyframes::formula(keys, true), route),
            };
            let (name, phase) = (signal.name.clone(), signal.phase.clone());
            sources.signals.push(Signal { name, formula, tolerance: signal.tolerance, phase });
        }
        let mut on_spawn = Vec::new();
        on_spawn
            .extend(spawner.launch.iter().map(|launch| sources.generated(stock.launch(launch), route.field("launch"))));
        on_spawn.extend(spawner.on_spawn.iter().map(|text| sources.written(text, route.field("on_spawn"))));
        let behaviours = spawner.behaviours.iter().enumerate().map(|(index, behaviour)| {
            let route = route.field("behaviours").item(index);
            match behaviour {
                Behaviour::Rule(text) => sources.written(text, route.item(0)),
                Behaviour::RuleFile(rule) => {
                    let index = sources.written(rule.text.as_deref().unwrap_or_default(), route);
                    sources.texts[index].file = Some(rule.path.clone());
                    index
                }
                _ => sources.generated(stock.behaviour(behaviour, &scene.colliders).unwrap_or_default(), route),
            }
        });
        Sources { behaviours: behaviours.collect(), on_spawn, ..sources }
    }

    /// Adds the conditions of a property.
    pub(super) fn tests(&mut self, scene: &Scene, spawner: &Spawner, property: &Property, route: &Route) -> Tests {
        let mut ending = |text: &str, field, when, passes| Ending {
            condition: self.written(text, route.field(field)),
            field,
            when,
            passes,
        };
        Tests::Conditions(match property {
            Property::At { holds, .. } => vec![ending(holds, "holds", true, true)],
            Property::Always { holds, .. } => vec![ending(holds, "holds", false, false)],
            Property::Reach { goal, avoid, .. } => {
                let avoid = avoid.as_ref().map(|avoid| ending(avoid, "avoid", true, false));
                avoid.into_iter().chain([ending(goal, "goal", true, true)]).collect()
            }
            Property::NeverNan { .. } => return Tests::Nan,
            Property::Exits { zone, .. } => {
                let parts = spawner.position_vars();
                let (stock, place) = (Stock { dimensions: parts.len() }, parts.join(", "));
                let named = scene.zones.iter().filter(|known| known.name == *zone);
                let inside: String = named.map(|zone| stock.inside(zone.shape)).collect();
                // A body whose position is NaN is in no zone, but has not left by any edge.
                let text = format!("let pos = Vec{}::new({place}); !({inside}) && !pos.is_nan()", parts.len());
                let condition = self.generated(text, route.field("zone"));
                vec![Ending { condition, field: "zone", when: true, passes: true }]
            }
        })
    }

    fn add(&mut self, text: String, route: Route, role: Role) -> usize {
        self.texts.push(Source { text, route, file: None, role });
        self.texts.len() - 1
    }

    fn written(&mut self, text: &str, route: Route) -> usize {
        self.add(text.to_owned(), route, Role::Rule)
    }

    fn generated(&mut self, text: String, route: Route) -> usize {
        self.add(text, route, Role::Stock)
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = Text<'_>> + Clone {
        self.texts.iter().map(|source| Text { source: &source.text, role: source.role })
    }

    /// Puts an error at a place in one of the texts.
    pub fn place(&self, error: Error, origin: Origin) -> Error {
        match self.texts.get(origin.text as usize) {
            Some(source) if !source.role.is_written() => error.at(source.route.clone()),
            Some(source) => {
                error.at(source.route.clone()).marking(source.file.as_deref(), &source.text, origin.range())
            }
            None => error,
        }
    }

    /// Where something is in a text that the user wrote.
    pub fn position(&self, origin: Origin) -> Position {
        let Source { text, route, file, .. } = &self.texts[origin.text as usize];
        Position::new(route.clone(), file.clone(), text, origin.range())
    }

    pub(super) fn rule_error(&self, error: RuleError) -> Error {
        self.place(Error::new(error.message).with_hint(error.hint), error.origin)
    }

    /// The error for a run that stopped on `tick`.
    pub fn fault(&self, fault: &Fault, tick: u32, spawn: &str) -> Error {
        let run = if spawn.is_empty() { String::new() } else { format!(" of the spawn {spawn}") };
        self.place(Error::new(fault.cause).with_hint(format!("it happens on tick {tick}{run}")), fault.origin)
    }
}
