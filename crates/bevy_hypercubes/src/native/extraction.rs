//! Writes a rule for each marked system that moves a kind of body.

use std::any::TypeId;
use std::collections::BTreeSet;

use bevy::prelude::*;
use hypercubes::scene::{Behaviour, Property, Spawner, Timestep, Var, Vars};
use hypercubes::{CheckReport, Error, Outcome};

use super::Prototype;
use super::data::{Data, Names};
use super::definitions::Definitions;
use super::gaps::{self, Dependency};
use super::inputs::{Fetch, Input, Part, System};
use super::schedules::{self, Recorded, Scheduled};

/// What systems take from Bevy, in the rule language.
const BEVY: &str = include_str!("bevy.rule");

/// What the game's systems do to the bodies of one spawner.
#[derive(Debug, PartialEq)]
pub(crate) struct Extraction {
    /// The spawner, with a variable for each field and a rule for each system.
    pub spawner: Result<Spawner, Error>,
    pub gaps: Vec<String>,
    /// The ticks from one body to the next.
    interval: Option<u32>,
    pub assumptions: BTreeSet<String>,
    /// The components that the rules use.
    pub(super) parts: Vec<Part>,
    pub(super) names: Names,
}

impl Extraction {
    pub fn annotate(extraction: Option<&Extraction>, mut report: CheckReport) -> CheckReport {
        if let Some(extraction) = extraction {
            report.assumptions.extend(extraction.assumptions.iter().cloned());
            report.gaps.clone_from(&extraction.gaps);
            if !report.gaps.is_empty() {
                report.outcome = Outcome::Unknown;
            }
            // Nothing but the game's own `despawn` takes such a body away.
            let despawns = matches!(&report.check.property, Property::Reach { goal, .. } if goal.trim() == "despawned");
            let interval = extraction.interval.filter(|_| despawns && report.yes == 1.0 && report.gaps.is_empty());
            if let Some(exits) = &mut report.exits {
                exits.live_bodies = interval.map(|interval| exits.latest_tick.div_ceil(interval.max(1)));
            }
        }
        report
    }
}

pub(super) fn marked(id: TypeId) -> Option<&'static System> {
    inventory::iter::<System>().find(|system| (system.id)() == id)
}

struct Extractor<'a> {
    world: &'a mut World,
    /// A world with nothing in it but one body.
    sample: World,
    body: Entity,
    names: Names,
    /// The variables that components and resources have, with the values that they start with.
    fields: Vars,
    owners: Vec<(String, TypeId)>,
    parts: Vec<Part>,
    /// What the rules take to be constant.
    constants: Vec<Dependency>,
    assumptions: BTreeSet<String>,
}

/// The rule for one system, as it is put together.
#[derive(Default)]
struct Rule {
    definitions: Definitions,
    /// The components and resources that it is handed, and whether it can change each.
    arguments: Vec<(Part, Data, bool)>,
}

impl Rule {
    /// The name of an argument inside the system.
    fn argument(&mut self, part: Part, data: Data, is_mutable: bool) -> String {
        let name = format!("{}__", data.name());
        match self.arguments.iter_mut().find(|(known, ..)| *known == part) {
            Some(argument) => argument.2 |= is_mutable,
            None => self.arguments.push((part, data, is_mutable)),
        }
        name
    }
}

impl Extractor<'_> {
    /// An expression for what a query gives for the body, or for a static entity.
    fn item(&mut self, fetch: &Fetch, other: Option<Entity>, rule: &mut Rule) -> String {
        let entity = other.map_or(self.sample.entity(self.body), |other| self.world.entity(other));
        match fetch {
            Fetch::Tuple(parts) => {
                format!("({})", parts.iter().map(|part| self.item(part, other, rule) + ", ").collect::<String>())
            }
            Fetch::Entity => format!("Entity {{ is_body: {} }}", other.is_none()),
            Fetch::Has(id) => entity.contains_type_id(*id).to_string(),
            Fetch::Component { part, is_mutable, is_optional } => {
                (part.declare)(&mut rule.definitions);
                let (found, borrow) = ((part.read)(entity), if *is_mutable { "&mut " } else { "&" });
                let is_there = found.is_some();
                let value = match (found, other) {
                    (Some(data), None) => {
                        self.parts.extend((!self.parts.contains(part)).then_some(*part));
                        format!("{borrow}*{}", rule.argument(*part, data, *is_mutable))
                    }
                    (found, _) => {
                        self.constants.extend(other.map(|entity| Dependency::of_entity(self.world, entity, part.id)));
                        format!("{borrow}({})", found.unwrap_or_else(part.blank).literal())
                    }
                };
                if *is_optional { format!("if {is_there} {{ Some({value}) }} else {{ None }}") } else { value }
            }
        }
    }

    /// The rule for a system, unless it leaves the body alone.
    fn rule(&mut self, system: &System) -> Result<Option<String>, Error> {
        let (inputs, name) = ((system.inputs)(), system.name);
        let finds_body: Vec<bool> = inputs
            .iter()
            .map(|input| matches!(input, Input::Query { find, .. } if find(&mut self.sample).contains(&self.body)))
            .collect();
        if !finds_body.contains(&true) {
            return Ok(None);
        }
        let mut rule = Rule::default();
        let mut text = (system.write)(&mut rule.definitions);
        for (index, input) in inputs.iter().enumerate() {
            let [value, items, single] = ["value", "items", "single"].map(|kind| format!("__{kind}_{index}__"));
            match input {
                Input::Unused => {}
                Input::Time => text = text.replace(&value, "Time { step: Duration { seconds: dt__ } }"),
                Input::Resource { part, read } => {
                    let missing = || {
                        Error::new(format!(
                            "the resource `{}` that `{name}` takes is not in the world",
                            (part.declare)(&mut default())
                        ))
                    };
                    let data = read(self.world).ok_or_else(missing)?;
                    self.constants.push(Dependency::of_resource(part.id));
                    text = text.replace(&value, &format!("&*{}", rule.argument(*part, data, false)));
                }
                Input::Query { is_coupled: true, .. } if finds_body[index] => {
                    let hint =
                        "keep bodies out of that query with `Without`, or make each turn of the loop stand alone"
                            .to_owned();
                    return Err(Error::new(format!("in `{name}`, one body can affect another")).with_hint(hint));
                }
                Input::Query { fetch, find, is_single, .. } => {
                    let found =
                        if finds_body[index] { vec![None] } else { find(self.world).into_iter().map(Some).collect() };
                    if *is_single && found.len() != 1 {
                        self.assumptions
                            .insert(format!("`{name}` does not run, as its `Single` finds {} entities", found.len()));
                        return Ok(None);
                    }
                    if finds_body[index] && (*is_single || text.contains(&single)) {
                        self.assumptions
                            .insert(format!("the body is the only entity that `{name}` finds as a single one"));
                    }
                    if found.len() > 1 {
                        self.assumptions.insert(format!(
                            "`{name}` goes on meeting the level's entities in the order that it does now"
                        ));
                    }
                    let found: Vec<String> =
                        found.into_iter().map(|entity| self.item(fetch, entity, &mut rule)).collect();
                    let only = found.first().filter(|_| found.len() == 1);
                    text = text.replace(&value, &format!("Single({})", only.map_or("()", String::as_str)));
                    text = text.replace(&single, &only.map_or("None".to_owned(), |only| format!("Some({only})")));
                    text = text.replace(
                        &items,
                        &format!("[{}]", found.iter().map(|item| format!("\n        {item},")).collect::<String>()),
                    );
                }
            }
        }
        self.finish(name, &text, rule).map(Some)
    }

    /// Puts around a system the statements that hand it its arguments and take back what it has changed.
    fn finish(&mut self, name: &str, text: &str, Rule { mut definitions, arguments }: Rule) -> Result<String, Error> {
        let (mut parameters, mut loads, mut passed, mut stores) =
            (String::new(), String::new(), String::new(), String::new());
        for (part, mut data, is_mutable) in arguments {
            let (kind, variable) = ((part.declare)(&mut definitions), data.name());
            parameters += &format!(", {variable}__: &mut {kind}");
            loads += &format!("let mut {variable}__ = {};\n", data.loaded(&variable, &self.names));
            passed += &format!(", &mut {variable}__");
            stores.extend(is_mutable.then(|| data.stored(&variable, &format!("{variable}__"), &self.names)));
            let mut shared = None;
            data.each_variable(&self.names.clone(), |name, value| {
                match self.owners.iter().find(|(known, _)| known == name) {
                    Some((_, owner)) => shared = shared.take().or((*owner != part.id).then(|| name.to_owned())),
                    None => self.owners.push((name.to_owned(), part.id)),
                }
                self.fields.set(name, value);
                value
            });
            if let Some(shared) = shared {
                return Err(Error::new(format!("two fields would both be the variable `{shared}`"))
                    .with_hint(format!("rename `{kind}` or its field")));
            }
        }
        if let Some(clash) = definitions.clash {
            return Err(Error::new(format!("`{name}` uses two different items called `{clash}`"))
                .with_hint("rename one of them".to_owned()));
        }
        if definitions.skipped > 0 {
            self.assumptions.insert(format!("the `#[unverified]` statements of `{name}` have no effect on motion"));
        }
        let text = text.replace("__parameters__: ()", &format!("dt__: f32, __despawned__: &mut bool{parameters}"));
        let uses = |kind: &&str| {
            text.contains(kind.split([' ', '(']).nth(1).unwrap_or_default()) || definitions.items.contains("Entity")
        };
        let bevy: String = BEVY.split_inclusive("\n\n").skip(1).filter(uses).collect();
        Ok(format!(
            "{bevy}{}{text}if despawned {{ return; }}\n{loads}{name}(dt, &mut despawned{passed});\n{stores}",
            definitions.items
        ))
    }

    /// The spawner with the rules in it, and a variable for each field that it gives no value.
    fn spawner(&self, mut spawner: Spawner, rules: Vec<String>) -> Result<Spawner, Error> {
        let refuse = |message: &str, hint: String| {
            Err(Error::new(format!("the spawner `{}` {message}", spawner.name)).with_hint(hint))
        };
        if !spawner.behaviours.is_empty() {
            return refuse(
                "has both a `Prototype` and behaviours",
                "its bodies are moved by the game's systems, so remove the behaviours".to_owned(),
            );
        }
        if rules.is_empty() {
            return refuse(
                "has bodies that no verifiable system moves",
                "mark a system `#[verifiable]`, and add it to `FixedUpdate`".to_owned(),
            );
        }
        let launch = spawner
            .launch
            .iter()
            .flat_map(|launch| [Some(&launch.angle), Some(&launch.speed), launch.yaw.as_ref()])
            .flatten();
        let launch: Vec<&str> = launch.map(String::as_str).collect();
        if !launch.is_empty() && self.fields.get("vel.x").is_none() {
            return refuse(
                "has a `launch`, but no field called `vel`",
                "set the velocity in `on_spawn`, with `Vec2::from_angle`".to_owned(),
            );
        }
        let is_read = |name: &str| {
            let base = name.split('.').next().unwrap_or(name);
            let mut words = spawner
                .on_spawn
                .iter()
                .flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
            name == "dt" || base == "pos" || launch.contains(&name) || words.any(|word| word == base)
        };
        if let Some(idle) = spawner.vars.names().find(|name| self.fields.get(name).is_none() && !is_read(name)) {
            let known = self.fields.names().collect::<Vec<_>>().join("`, `");
            return refuse(&format!("has a variable `{idle}` that is not used"), format!("the systems use `{known}`"));
        }
        for (name, value) in
            self.fields.0.iter().map(|(name, value)| (name.as_str(), *value)).chain([("despawned", Var::Bool(false))])
        {
            let given = match (spawner.vars.get(name), value) {
                (Some(Var::Number(number)), Var::Int(_)) if number.fract() == 0.0 => Var::Int(number as i64),
                (Some(Var::Bool(false)), Var::Bool(false)) | (None, _) => value,
                (Some(_), Var::Bool(false)) if name.ends_with("_is_some") => {
                    return refuse(
                        &format!("cannot set `{name}`"),
                        "make the field `Some` in the `Prototype`".to_owned(),
                    );
                }
                (Some(given), _) => given,
            };
            spawner.vars.set(name, given);
        }
        spawner.behaviours = rules.into_iter().map(Behaviour::Rule).collect();
        Ok(spawner)
    }
}

pub(crate) fn extract(world: &mut World, spawner: &Spawner, prototype: &Prototype, timestep: Timestep) -> Extraction {
    let interval = spawner.interval.and_then(|interval| interval.ticks(timestep));
    schedules::build_fixed(world);
    let mut sample = World::new();
    let mut body = sample.spawn_empty();
    prototype.0(&mut body);
    let (body, names) = (body.id(), Names { is_flat: spawner.vars.get("pos.z").is_none() });
    let parts = vec![Part::of::<Transform>()];
    let mut extractor = Extractor {
        world,
        sample,
        body,
        names,
        fields: default(),
        owners: default(),
        parts,
        constants: default(),
        assumptions: default(),
    };
    let recorded = extractor.world.resource::<Recorded>();
    let in_order = schedules::fixed().into_iter().chain(schedules::per_frame());
    let systems =
        in_order.flat_map(|label| recorded.0.get(&label).into_iter().flatten().map(move |system| (label, system)));
    let systems: Vec<(_, Scheduled, &System)> =
        systems.filter_map(|(label, system)| Some((label, system.clone(), marked(system.id)?))).collect();

    let (mut rules, mut included) = (Vec::new(), Vec::new());
    let written = systems.into_iter().try_for_each(|(label, scheduled, system)| {
        if let Some(rule) = extractor.rule(system)? {
            rules.push(rule);
            included.push((label, scheduled));
        }
        Ok(())
    });
    let spawner = written.and_then(|()| extractor.spawner(spawner.clone(), rules));
    let Extractor { world, sample, parts, constants, mut assumptions, .. } = extractor;
    let own: Vec<Dependency> = parts.iter().map(|part| Dependency::of_entity(&sample, body, part.id)).collect();
    let gaps = gaps::find(world, &included, &own, &constants, &mut assumptions);
    Extraction { spawner, gaps, interval, assumptions, parts, names }
}
