//! From a spawner to programs: one for the spawn and one for a tick, with a check's tests in them.

mod bounce;
mod clock;
mod compile;
mod frames;
mod keyframes;
mod motion;
mod names;
mod observed;
mod position;
mod scans;
mod sources;
mod space;
mod stock;

use std::sync::Arc;

use crate::Error;
use crate::error::Route;
use crate::ir::{Exit, Op, Program, Site, Sort};
use crate::lang::{Indexed, RuleError, Syntax, on_parser_thread};
use crate::level::Level;
use crate::scene::{Behaviour, Frames, Property, Scene, Span, Spawner, Var, Vars, validate_level, validate_spawner};
pub(crate) use clock::Clock;
use compile::{Compiler, Moment, initial, keeps, slice};
use frames::FrameClock;
pub(crate) use observed::Observed;
pub(crate) use position::Position;
pub(crate) use sources::Sources;
pub(crate) use space::{Bounds, Space, width};

/// A variable of the state.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub name: String,
    pub sort: Sort,
    /// Whether a branch ever depends on it.
    pub steers: bool,
}

impl Variable {
    /// Whether it is a flag or an integer, whose values have no neighbours to merge with.
    pub fn is_discrete(&self) -> bool {
        self.sort != Sort::Float
    }
}

/// What the runs of one spawner do, and how each of them ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Model {
    /// The names of the ranges.
    pub axes: Vec<String>,
    pub space: Space,
    /// For each axis, whether the verdict can depend on it.
    pub is_relevant: Vec<bool>,
    pub state: Vec<Variable>,
    /// From a spawn to state 0.
    pub start: Program,
    pub step: Program,
    /// The last tick, if it has a test that the others lack.
    pub last: Option<Program>,
    /// `None` is for ever. With a deadline, no run lasts longer.
    pub ticks: Option<u32>,
    /// The verdict of a run that no test ends.
    pub passes_by_default: bool,
    /// Whether a state that one tick leaves as it is stays so, and gets the default verdict.
    pub can_rest: bool,
    pub clock: Clock,
    /// The fields of the property whose conditions read nothing that a tick changes.
    pub idle_conditions: Vec<&'static str>,
    pub sources: Sources,
    pub level: Held,
}

/// Keeps a level in use, so that later checks share its tables. What a model needs of it is in its programs.
#[derive(Clone)]
pub(crate) struct Held(#[expect(dead_code, reason = "it is only held")] Arc<Level>);

impl PartialEq for Held {
    fn eq(&self, _: &Held) -> bool {
        true
    }
}

impl std::fmt::Debug for Held {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("Level")
    }
}

/// How much of a spawner a model keeps.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// Every variable, in the order of the scene.
    Whole,
    /// Only what the verdict depends on.
    Sliced,
    /// The same, but a run fails where an operation does, and not by the check's own tests.
    Hazards,
}

impl Model {
    /// The model of a spawner, with the tests of one of its checks if `check` names one.
    pub fn new(scene: &Scene, spawner: usize, check: Option<usize>, scope: Scope) -> Result<Model, Error> {
        let (place, route) = (spawner, Route::to("spawners").item(spawner));
        let spawner = scene.spawners.get(place).ok_or_else(|| Error::new("the scene has no such spawner"))?;
        validate_level(scene)?;
        let level = Level::of(scene)?;
        validate_spawner(scene, &level.names, spawner, &route)?;
        let property =
            check.map(|check| spawner.checks.get(check).ok_or_else(|| Error::new("the spawner has no such check")));
        let property = property.transpose()?.map(|check| &check.property);
        let sources = Sources::new(scene, &level, place, check.filter(|_| scope != Scope::Hazards))?;
        let tests = &sources.tests;
        let ticks = property.and_then(|property| spawner.ticks(property.span(), scene.timestep));
        let passes_by_default = matches!(property, Some(Property::Always { .. } | Property::NeverNan { .. }));
        let deadline = match property.map(Property::span) {
            Some(Span::Seconds(seconds)) if spawner.frames.is_some() && ticks != Some(0) => {
                Some(Frames::deadline(seconds))
            }
            _ => None,
        };
        let (vars, dt) = (variables(spawner, &sources), scene.timestep.duration().as_secs_f32());

        let compile = |with_whole_library| -> Result<_, RuleError> {
            let syntax = Syntax::parse(sources.texts(), with_whole_library)?;
            let tests_once = matches!(property, Some(Property::At { .. }));
            let (always, at_end) = (tests.as_ref().filter(|_| !tests_once), tests.as_ref().filter(|_| tests_once));
            let (at_deadline, at_end) = if deadline.is_some() { (at_end, None) } else { (None, at_end) };
            let compiler = Compiler {
                texts: Indexed::new(&syntax, &sources.tables.0)?,
                sources: &sources,
                vars: &vars,
                dt,
                frames: spawner.frames.map(|frames| FrameClock {
                    frames,
                    deadline: deadline.map(|deadline| (deadline, passes_by_default)),
                    last_tests: at_deadline,
                }),
                tests_hazards: scope == Scope::Hazards,
            };
            let mut start = compiler.program(
                Moment::Spawn,
                &compiler.spawn_values(),
                always.or(at_end.filter(|_| ticks == Some(0))),
            )?;
            // It costs a lowering of the tick, and a whole model asks it only of `dt`.
            let is_asked = scope != Scope::Whole || spawner.vars.get("dt").is_some();
            let changes = if is_asked { compiler.changes(&start)? } else { vec![true; vars.0.len()] };
            let clock = Clock::of_frames(spawner, deadline)
                .unwrap_or_else(|| Clock::new(scene.timestep, &vars, &start, &changes));
            let constant =
                |(output, changes): (&_, &bool)| start.constant(*output).filter(|_| !changes && scope != Scope::Whole);
            let constants: Vec<_> = start.outputs.iter().zip(&changes).map(constant).collect();
            let mut step = compiler.program(Moment::Tick, &constants, always)?;
            let mut last = at_end.map(|tests| compiler.program(Moment::Tick, &constants, Some(tests))).transpose()?;
            let mut kept: Vec<usize> = (0..vars.0.len()).filter(|index| constants[*index].is_none()).collect();
            let mut moves = changes;
            kept.iter()
                .zip(&step.inputs)
                .for_each(|(index, input)| moves[*index] &= !keeps(&step, *input, step.outputs[*index]));
            let checked = tests.as_ref().filter(|_| scope == Scope::Sliced);
            let idle = checked.map_or(Ok(Vec::new()), |tests| compiler.idle_conditions(tests, &moves))?;
            if scope != Scope::Whole {
                kept = slice(&mut start, &mut [&mut step].into_iter().chain(&mut last).collect::<Vec<_>>(), &kept);
            }
            Ok((start, step, last, kept, clock, idle))
        };
        let compiled = on_parser_thread(|| compile(false).or_else(|_| compile(true)))
            .map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
        let (start, step, last, kept, clock, idle_conditions) = compiled.map_err(|error| sources.rule_error(error))?;

        let state = kept.iter().zip(steering(&step)).map(|(index, steers)| Variable {
            name: vars.0[*index].0.clone(),
            sort: initial(vars.0[*index].1).sort(),
            steers,
        });
        let needed = start.needed_registers(start.outputs.iter().copied());
        Ok(Model {
            is_relevant: start.inputs.iter().map(|input| needed[input.index()]).collect(),
            axes: vars.ranges().map(|(name, _)| name.to_owned()).collect(),
            space: Space::of(spawner),
            state: state.collect(),
            passes_by_default,
            can_rest: last.is_none() && !step.reads_time() && step.insts().all(|inst| inst.op != Op::Random),
            start,
            step,
            last,
            ticks,
            clock,
            idle_conditions,
            sources,
            level: Held(level),
        })
    }

    /// The same model of hazards, in which only one site fails a run.
    pub fn watching(&self, site: Site) -> Model {
        let mut model = self.clone();
        [&mut model.start, &mut model.step].into_iter().for_each(|program| program.watch_only(site));
        model
    }

    /// The places in a whole model's state of the variables that place a body.
    pub fn position(&self, spawner: &Spawner) -> Vec<usize> {
        let place = |name: &str| self.state.iter().position(|variable| variable.name == name);
        spawner.position_vars().into_iter().filter_map(place).collect()
    }

    /// The program that leads to the state with this number.
    pub fn program(&self, state: u32) -> &Program {
        match &self.last {
            _ if state == 0 => &self.start,
            Some(last) if Some(state) == self.ticks => last,
            _ => &self.step,
        }
    }

    /// The place of [`Model::program`] among [`Model::programs`].
    pub fn program_index(&self, state: u32) -> usize {
        usize::from(state > 0) + usize::from(state > 0 && self.last.is_some() && Some(state) == self.ticks)
    }

    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        [&self.start, &self.step].into_iter().chain(&self.last)
    }

    pub fn uses(&self, is_wanted: impl Fn(Op) -> bool) -> bool {
        self.programs().flat_map(Program::insts).any(|inst| is_wanted(inst.op))
    }

    pub fn draws(&self) -> bool {
        self.uses(|op| op == Op::Random)
    }

    /// The axes on which a box has more than one value, and that the verdict can depend on.
    pub fn free_axes(&self, bounds: &[[f32; 2]]) -> impl Iterator<Item = usize> {
        (0..bounds.len()).filter(move |axis| {
            let [low, high] = bounds[*axis].map(|end| self.space.value(*axis, end));
            self.is_relevant[*axis] && low < high
        })
    }

    /// A spawn as `x = 1, y = 2`.
    pub fn describe(&self, spawn: &[f32]) -> String {
        let values = self.axes.iter().zip(self.space.values(spawn));
        values.map(|(axis, value)| format!("{axis} = {value}")).collect::<Vec<_>>().join(", ")
    }
}

/// A spawner's variables, with a `vel` at rest if stock behaviours need one that it lacks, those of the level, its signals, and the clock of its frames.
fn variables(spawner: &Spawner, sources: &Sources) -> Vars {
    let mut vars = spawner.vars.clone();
    let is_stock = |behaviour: &Behaviour| !matches!(behaviour, Behaviour::Rule(_) | Behaviour::RuleFile(_));
    if (spawner.launch.is_some() || spawner.behaviours.iter().any(is_stock)) && vars.get("vel.x").is_none() {
        for part in ["x", "y", "z"].into_iter().filter(|part| spawner.vars.get(&format!("pos.{part}")).is_some()) {
            vars.set(&format!("vel.{part}"), Var::Number(0.0));
        }
    }
    vars.0.extend(sources.variables.iter().cloned());
    sources.signals.iter().for_each(|signal| vars.set(&signal.name, 0.0));
    if spawner.frames.is_some() {
        ["dt", "t"].into_iter().for_each(|name| vars.set(name, 0.0));
    }
    vars
}

/// For each input of a tick, whether a branch of this or a later tick depends on it.
fn steering(step: &Program) -> Vec<bool> {
    let branches = step.blocks.iter().filter(|block| !matches!(block.exit, Exit::Test { .. }));
    let mut roots: Vec<_> = branches.filter_map(|block| block.exit.condition()).collect();
    let mut steers = vec![false; step.inputs.len()];
    loop {
        let sources = step.sources_of(roots.clone());
        let found: Vec<bool> = step.inputs.iter().map(|input| sources[input.index()]).collect();
        if found == steers {
            return steers;
        }
        roots.extend(step.outputs.iter().zip(&found).filter(|(_, steers)| **steers).map(|(output, _)| *output));
        steers = found;
    }
}

#[cfg(test)]
mod tests;
