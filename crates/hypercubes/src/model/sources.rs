//! The rule texts of one spawner, and the way from a place in one of them back to the scene.

use super::names::{self, Names};
use super::scans::Tables;
use super::stock::{Stock, literal};
use super::{Position, bounce, keyframes};
use crate::Error;
use crate::error::Route;
use crate::ir::{Fault, Origin};
use crate::lang::{Role, RuleError, Text};
use crate::level::{Body, Level};
use crate::scene::{Behaviour, Curve, Motion, Property, Scene, Spawner, Var};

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
    /// Whether a bounce needs its value at the end of the tick.
    pub moves_collider: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sources {
    texts: Vec<Source>,
    pub(super) tables: Tables,
    /// What the level adds to a body's state.
    pub(super) variables: Vec<(String, Var)>,
    pub(super) signals: Vec<Signal>,
    /// Whether a collider that the bodies meet moves.
    pub(super) has_movers: bool,
    pub(super) on_spawn: Vec<usize>,
    pub(super) behaviours: Vec<usize>,
    /// What ends a run, if the check's own tests are wanted.
    pub(super) tests: Option<Tests>,
}

impl Sources {
    /// The texts of the spawner at this place, with the conditions of one of its checks.
    pub(super) fn new(scene: &Scene, level: &Level, place: usize, check: Option<usize>) -> Result<Sources, Error> {
        let (spawner, route) = (&scene.spawners[place], &Route::to("spawners").item(place));
        let names = Names::new(scene, level, spawner);
        let mut sources = Sources { variables: names.variables(), ..Sources::default() };
        let zones = names.values(Stock { dimensions: spawner.position_vars().len().max(2) }, &mut sources.tables)?;
        sources.add(zones, Route::to("zones"), Role::Zones);
        if let Some(text) = &scene.definitions {
            sources.add(text.clone(), Route::to("definitions"), Role::Definitions);
        }
        sources.add_signals(scene, spawner);
        let stock = Stock { dimensions: 2 + usize::from(spawner.vars.get("pos.z").is_some()) };
        sources.add_spawn(scene, spawner, stock, route)?;
        sources.add_behaviours(level, spawner, stock, names.reset(), route)?;
        if let Some(check) = check {
            let route = route.field("checks").item(check).field("property");
            sources.tests = Some(sources.add_tests(level, spawner, &spawner.checks[check].property, &route)?);
        }
        let generated = sources.texts.iter().filter(|source| !source.role.is_written());
        let helpers = stock.helpers(generated.map(|source| source.text.as_str()));
        let hooks = if spawner.bounces() { names.helpers() } else { String::new() };
        sources.add(helpers + &hooks, route.field("behaviours"), Role::Helpers);
        Ok(sources)
    }

    fn add_signals(&mut self, scene: &Scene, spawner: &Spawner) {
        let motions = scene.colliders.iter().filter_map(|collider| collider.motion.as_ref());
        let motions: Vec<&Motion> = motions.filter(|_| spawner.bounces()).collect();
        let moving = scene.signals_for(motions.iter().flat_map(|motion| motion.signals()).collect());
        self.has_movers = !motions.is_empty();
        for (place, signal) in scene.signals_of(spawner) {
            let route = Route::to("signals").item(place).field("value");
            let formula = match &signal.value {
                Curve::Formula(text) => self.written(text, route.item(0)),
                Curve::Keyframes(keys) => self.generated(keyframes::formula(keys, false), route),
                Curve::Loop(keys) => self.generated(keyframes::formula(keys, true), route),
            };
            let (name, phase) = (signal.name.clone(), signal.phase.clone());
            let moves_collider = moving.iter().any(|(other, _)| *other == place);
            self.signals.push(Signal { name, formula, tolerance: signal.tolerance, phase, moves_collider });
        }
    }

    fn add_spawn(&mut self, scene: &Scene, spawner: &Spawner, stock: Stock, route: &Route) -> Result<(), Error> {
        let mut texts = Vec::new();
        if let Some((import, start)) = scene.level.as_ref().zip(spawner.start.as_ref()) {
            let unplaced =
                |error: Error| if error.0.route.0.is_empty() { error.at(route.field("start")) } else { error };
            let parts = spawner.position_vars().into_iter().zip(import.placement(start).map_err(unplaced)?);
            let text = parts
                .map(|(name, [scale, shift])| format!("{name} = {name} * {} + {};", literal(scale), literal(shift)));
            texts.push(self.generated(text.collect(), route.field("start")));
        }
        texts.extend(spawner.launch.iter().map(|launch| self.generated(stock.launch(launch), route.field("launch"))));
        texts.extend(spawner.on_spawn.iter().map(|text| self.written(text, route.field("on_spawn"))));
        self.on_spawn = texts;
        Ok(())
    }

    /// `reset` is run before the first bounce.
    fn add_behaviours(
        &mut self,
        level: &Level,
        spawner: &Spawner,
        stock: Stock,
        mut reset: String,
        route: &Route,
    ) -> Result<(), Error> {
        let is_move = |behaviour: &&Behaviour| matches!(behaviour, Behaviour::Move | Behaviour::SweptMove);
        for (index, behaviour) in spawner.behaviours.iter().enumerate() {
            let route = route.field("behaviours").item(index);
            let moved = spawner.behaviours[..index].last().filter(is_move);
            let mut bounce = |half, is_box| {
                let body =
                    Body { dimensions: stock.dimensions, half, is_box, is_swept: moved == Some(&Behaviour::SweptMove) };
                // A move is written with the bounce after it, which then knows exactly where that began.
                let start = moved.map_or("let before = pos - vel * dt;".to_owned(), |moved| {
                    format!("let before = pos; {}", stock.behaviour(moved))
                });
                let text = bounce::text(stock, &*level.contacts(body)?, &mut self.tables);
                Ok::<_, Error>(format!("{}{start}\n{text}", std::mem::take(&mut reset)))
            };
            let text = match behaviour {
                Behaviour::Rule(text) => self.written(text, route.item(0)),
                Behaviour::RuleFile(rule) => {
                    let index = self.written(rule.text.as_deref().unwrap_or_default(), route);
                    self.texts[index].file = Some(rule.path.clone());
                    index
                }
                _ => {
                    let text = match (behaviour, behaviour.zone()) {
                        (Behaviour::Bounce { radius }, _) => bounce([*radius; 2], false)?,
                        (Behaviour::BounceBox { size }, _) => bounce([size.0[0] / 2.0, size.0[1] / 2.0], true)?,
                        _ if is_move(&behaviour)
                            && spawner.behaviours.get(index + 1).is_some_and(Behaviour::bounces) =>
                        {
                            continue;
                        }
                        (_, Some(zone)) => {
                            let inside = names::inside(level, zone, stock, &mut self.tables)?;
                            format!("if {inside} {{ {} }}", stock.behaviour(behaviour))
                        }
                        (_, None) => stock.behaviour(behaviour),
                    };
                    self.generated(text, route)
                }
            };
            self.behaviours.push(text);
        }
        Ok(())
    }

    /// Adds the conditions of a property.
    fn add_tests(
        &mut self,
        level: &Level,
        spawner: &Spawner,
        property: &Property,
        route: &Route,
    ) -> Result<Tests, Error> {
        let mut ending = |text: &str, field, when, passes| Ending {
            condition: self.written(text, route.field(field)),
            field,
            when,
            passes,
        };
        Ok(Tests::Conditions(match property {
            Property::At { holds, .. } => vec![ending(holds, "holds", true, true)],
            Property::Always { holds, .. } => vec![ending(holds, "holds", false, false)],
            Property::Reach { goal, avoid, .. } => {
                let avoid = avoid.as_ref().map(|avoid| ending(avoid, "avoid", true, false));
                avoid.into_iter().chain([ending(goal, "goal", true, true)]).collect()
            }
            Property::NeverNan { .. } => return Ok(Tests::Nan),
            Property::Exits { zone, .. } => {
                let parts = spawner.position_vars();
                let (stock, place) = (Stock { dimensions: parts.len() }, parts.join(", "));
                let inside = names::inside(level, zone, stock, &mut self.tables)?;
                // A body whose position is NaN is in no zone, but has not left by any edge.
                let text = format!("let pos = Vec{}::new({place}); !({inside}) && !pos.is_nan()", parts.len());
                let condition = self.generated(text, route.field("zone"));
                vec![Ending { condition, field: "zone", when: true, passes: true }]
            }
        }))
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
