//! Writes the rule for what the game's systems do to one kind of body, and says what it leaves out.

use std::collections::BTreeSet;

use bevy::prelude::*;
use hypercubes::scene::{Behaviour, Frames, Property, Scene, Spawner, Var};
use hypercubes::{CheckReport, Error, Outcome};

use super::machine::{self, Clock, ELAPSED, Home, Variable};
use super::mentions::Mentions;
use super::model::{self, Model, Slicer, Terms};
use super::naming::{self, FRAME_RATE, refuse};
use super::plan::Plan;
use super::program::slice::Slice;
use super::program::{CauseKind, Draw, Node, Op, print};
use super::prototype::Specimen;
use super::survey::{Role, Survey, Thing};
use super::{Diverged, Prototype, schedules, surroundings};

/// The frame rates and the age of the app that are proved, unless the spawner gives others.
const FRAME_RATES: Var = Var::Range(30.0, 240.0);
const AGES: Var = Var::Range(0.0, 3600.0);

/// The machine recurses as deeply as the game's code and the library are nested.
const STACK: usize = 256 << 20;

/// A variable of the rule that the real game has too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    pub name: String,
    pub home: Home,
    /// Whether the spawner gives it its value.
    pub is_set: bool,
    pub is_checked: bool,
    /// Whether the rule tells its value from what can be read off the game.
    pub is_exact: bool,
}

/// What is known of one check before it is run.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Standing {
    pub gaps: Vec<String>,
    /// Whether the rule has runs that the game has not, so that one which fails refutes nothing.
    pub is_loose: bool,
}

/// What the game's systems do to the bodies of one spawner.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Extraction {
    /// The spawner, with a variable for each field that matters, and the rule.
    pub spawner: Result<Spawner, Error>,
    pub checks: Vec<Standing>,
    pub assumptions: BTreeSet<String>,
    pub links: Vec<Link>,
    /// What the rule draws at the start of each tick, after the length of a frame.
    pub draws: Vec<Draw>,
    /// Whether it draws more than that.
    pub is_random: bool,
    /// How many ranges it has beyond those that it was given.
    pub added_axes: usize,
    /// The ticks from one body to the next.
    interval: Option<u32>,
}

impl Extraction {
    fn failed(error: Error) -> Extraction {
        let (checks, assumptions, links, draws) = Default::default();
        Extraction {
            spawner: Err(error),
            checks,
            assumptions,
            links,
            draws,
            is_random: false,
            added_axes: 0,
            interval: None,
        }
    }

    pub fn gaps(&self, check: usize) -> &[String] {
        self.checks.get(check).map_or(&[], |standing| &standing.gaps)
    }

    /// Adds to the analysis of the rule what it takes to be about the game.
    pub fn annotate(&self, check: usize, report: &mut CheckReport, is_failure_confirmed: bool) {
        report.gaps = self.gaps(check).to_vec();
        if !report.gaps.is_empty() {
            return report.forget_verdicts();
        }
        report.assumptions.extend(self.assumptions.iter().cloned());
        if self.checks[check].is_loose
            && report.outcome == Outcome::Refuted
            && report.no == 0.0
            && !is_failure_confirmed
        {
            (report.outcome, report.counterexample) = (Outcome::Unknown, None);
            report.warnings.push(
                "a run of the model fails, with an order of systems, frames or inputs that the game may never have"
                    .to_owned(),
            );
        }
        // Nothing but the game's own `despawn` takes such a body away.
        let despawns = matches!(&report.check.property, Property::Reach { goal, .. } if goal.trim() == "despawned");
        let interval = self.interval.filter(|_| despawns && report.yes == 1.0);
        if let Some(exits) = &mut report.exits {
            exits.live_bodies = interval.map(|interval| exits.latest_tick.div_ceil(interval.max(1)));
        }
    }
}

/// The gap that an error of a run stands for, if it is where the model stops.
pub(crate) fn stop_of(error: &Error) -> Option<String> {
    let (text, marked) = error.marked()?;
    let cause = text.get(marked.start..)?.lines().next()?.split_once(print::STOP)?.1;
    Some(format!("{cause}; some run gets there"))
}

/// `None` for a spawner with no [`Prototype`]. `entities` has the entity of each of the scene's spawners.
pub(crate) fn extract(world: &mut World, scene: &Scene, entities: &[Entity], index: usize) -> Option<Extraction> {
    let (entity, spawner) = (entities[index], &scene.spawners[index]);
    let specimen = match Specimen::of(world, entity)? {
        Ok(specimen) => specimen,
        Err(error) => {
            let hint = "`verify_when` makes `verify_app` wait until the game has got that far";
            return refuse(spawner, &format!("has no body: {}", error.message()), hint)
                .map_or_else(|error| Some(Extraction::failed(error)), Some);
        }
    };
    let mut others = Vec::new();
    for (other, spawner) in
        entities.iter().zip(&scene.spawners).filter(|(other, spawner)| **other != entity && spawner.interval.is_some())
    {
        let components = Specimen::of(world, *other).and_then(Result::ok).map(|specimen| specimen.components.clone());
        others.extend(
            components
                .map(|components| Thing { role: Role::Ghost(format!("the bodies of `{}`", spawner.name)), components }),
        );
    }
    schedules::build_all(world);
    let (world, is_existing) = (&*world, world.get::<Prototype>(entity)?.is_existing());
    let work = || write(&Plan::new(Survey::new(world, entity, &specimen, others)), scene, spawner, is_existing);
    let written = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        let ended = thread.map_err(|error| Error::new(format!("cannot start a thread: {error}")))?.join();
        ended.unwrap_or_else(|_| Err(Error::new("reading the game's systems has failed inside Hypercubes")))
    });
    let mut extraction = written.unwrap_or_else(Extraction::failed);
    world.get::<Diverged>(entity).into_iter().for_each(|diverged| diverged.apply(&mut extraction));
    Some(extraction)
}

fn write(plan: &Plan, scene: &Scene, spawner: &Spawner, is_existing: bool) -> Result<Extraction, Error> {
    if !spawner.behaviours.is_empty() {
        return refuse(
            spawner,
            "has both a `Prototype` and behaviours",
            "its bodies are moved by the game's systems, so remove the behaviours",
        );
    }
    if is_existing && spawner.interval.is_some() {
        return refuse(
            spawner,
            "has an `interval`, but its body is an entity of the game",
            "remove it, or use `Prototype::new`",
        );
    }
    let (mentions, frames) = (Mentions::of(spawner), spawner.frames.unwrap_or_default());
    let [slowest, fastest] = spawner.vars.get(FRAME_RATE).unwrap_or(FRAME_RATES).ends().map(f64::from);
    let terms = Terms {
        mentions: &mentions,
        timestep: scene.timestep.duration(),
        frames: [(1.0 - f64::from(frames.jitter)) / fastest, (1.0 + f64::from(frames.jitter)) / slowest],
        has_own_dt: spawner.vars.get("dt").is_some(),
        has_siblings: if is_existing { Some(false) } else { spawner.interval.map(|_| true) },
    };
    let model =
        model::find(plan, &terms, |tick, learnt| naming::make_unique(&mut tick.variables, learnt, scene, &mentions))?;
    let model = model.ok_or_else(|| Error::new("the game's systems cannot be run on symbols"))?;
    let mut writer = Writer {
        plan,
        slicer: Slicer::new(&model.tick, &model.learnt),
        mentions: &mentions,
        assumptions: model.assumptions.clone(),
        model: &model,
    };
    let checks = writer.standings(is_existing);
    if !model.learnt.changes_body()
        && checks.iter().all(|check| check.gaps.is_empty())
        && model.slices.iter().all(|slice| writer.slicer.systems(slice).is_empty())
    {
        let hint = match &plan.dormant[..] {
            [] => "mark the systems that move it `#[verifiable]`".to_owned(),
            [name, ..] => format!("`{name}` does not run in the game's present state; `verify_when` waits for another"),
        };
        return refuse(spawner, "has bodies that no verifiable system moves", &hint);
    }
    let kept = writer.kept(spawner, &checks);
    writer.finish(spawner.clone(), frames, &kept, checks).map(|extraction| Extraction {
        interval: spawner
            .interval
            .and_then(|interval| interval.ticks(scene.timestep))
            .filter(|_| model.setting.clock != Clock::Frames),
        ..extraction
    })
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    model: &'a Model<'a>,
    slicer: Slicer<'a>,
    mentions: &'a Mentions,
    assumptions: BTreeSet<String>,
}

impl Writer<'_> {
    fn standings(&mut self, is_existing: bool) -> Vec<Standing> {
        let Model { setting, learnt, tick, slices, .. } = self.model;
        let common = surroundings::survey(self.plan, learnt, setting.clock, &mut self.assumptions);
        let mut moving = None;
        let standings = slices.iter().map(|slice| {
            let mut gaps: BTreeSet<String> = slice.causes.iter().map(|cause| cause.text.clone()).chain(common.iter().cloned()).collect();
            let level = self.slicer.variables(slice).filter(|variable| variable.is_of_level() && !self.mentions.may_set(&variable.name));
            let (mut restless, mut still) = (Vec::new(), Vec::new());
            for variable in level {
                let moving = moving.get_or_insert_with(|| if is_existing { Vec::new() } else { machine::moves_unattended(self.plan, setting, learnt) });
                if moving.iter().any(|leaf| variable.is_in(leaf)) { &mut restless } else { &mut still }.push(variable.name.as_str());
            }
            if !restless.is_empty() {
                gaps.insert(format!("the level changes {} by itself, so a body may find any value there; give the spawner a range for each", listed(&restless)));
            }
            if !still.is_empty() {
                self.assumptions.insert(format!("a body finds {} as now", listed(&still)));
            }
            Standing { gaps: gaps.into_iter().collect(), is_loose: tick.program.loose.iter().any(|node| slice.nodes[*node]) }
        });
        standings.collect()
    }

    /// What the checks without gaps depend on, and all that can be added to that for nothing.
    fn kept(&mut self, spawner: &Spawner, checks: &[Standing]) -> Slice {
        let Slicer { index, .. } = &self.slicer;
        let (tick, mut kept) = (&self.model.tick, index.empty());
        let sound = self.mentions.checks.iter().zip(checks).filter(|(_, check)| check.gaps.is_empty());
        let read = sound.flat_map(|(names, _)| tick.variables.iter().filter(|variable| names.has(&variable.name)));
        kept = self.slicer.extend(&kept, &read.flat_map(|variable| variable.roots.clone()).collect::<Vec<_>>());

        let systems = self.slicer.systems(&kept);
        let seeks_nan = spawner.checks.iter().any(|check| matches!(check.property, Property::NeverNan { .. }));
        let is_shown = |variable: &&Variable| {
            self.mentions.position.has(&variable.name)
                || (variable.is_of_body() && (seeks_nan || variable.name == "despawned"))
        };
        for variable in tick.variables.iter().filter(is_shown) {
            let wider = self.slicer.extend(&kept, &variable.roots);
            let periods = |systems: &BTreeSet<usize>| {
                systems.iter().any(|system| self.plan.period_of(*system) != super::plan::Period::Tick)
            };
            if wider.causes.is_empty()
                && (checks.is_empty() || periods(&self.slicer.systems(&wider)) == periods(&systems))
            {
                kept = wider;
            }
        }
        for (at, cause) in index.stops().filter(|(at, _)| !kept.statements[*at]).collect::<Vec<_>>() {
            let author = self
                .slicer
                .author(at)
                .filter(|author| systems.contains(author))
                .map(|author| &self.plan.systems[author].name);
            match (cause.kind, author) {
                (CauseKind::Panic, Some(name)) => match index.extend(&kept, &[], &[at]) {
                    wider if wider.causes.is_empty() && self.slicer.systems(&wider).is_subset(&systems) => kept = wider,
                    _ => _ = self.assumptions.insert(format!("`{name}` does not panic at {}", place_of(&cause.text))),
                },
                (CauseKind::Transition, _) => {
                    _ = self.assumptions.insert(format!("no player changes the state at {}", place_of(&cause.text)))
                }
                _ => {}
            }
        }
        self.assumptions
            .extend(tick.notes.iter().filter(|(system, _)| systems.contains(system)).map(|(_, note)| note.clone()));
        self.assumptions.extend(tick.assumptions.iter().cloned());
        kept
    }

    fn finish(
        mut self,
        mut spawner: Spawner,
        frames: Frames,
        kept: &Slice,
        checks: Vec<Standing>,
    ) -> Result<Extraction, Error> {
        let (tick, mentions) = (&self.model.tick, self.mentions);
        let is_kept = |variable: &Variable| variable.node.is_some_and(|node| kept.nodes[node]);
        let wholes: BTreeSet<_> = tick
            .variables
            .iter()
            .filter(|variable| is_kept(variable) || mentions.has(&variable.name) || variable.name == "despawned")
            .map(Variable::whole)
            .collect();
        let used: Vec<&Variable> =
            tick.variables.iter().filter(|variable| wholes.contains(&variable.whole())).collect();
        naming::declare(&mut spawner, &tick.variables, &used, mentions)?;

        let nodes: Vec<_> = used.iter().filter_map(|variable| Some((variable.node?, variable.name.as_str()))).collect();
        let (rule, draws) = print::rule(&tick.program, &self.slicer.index, kept, &nodes);
        spawner.behaviours = vec![Behaviour::Rule(rule)];
        spawner.frames = (self.model.setting.clock == Clock::Frames).then_some(frames);
        let mut added_axes = 0;
        for (name, range, is_used) in
            [(ELAPSED, AGES, draws.contains(&Draw::Elapsed)), (FRAME_RATE, FRAME_RATES, spawner.frames.is_some())]
        {
            if is_used && spawner.vars.get(name).is_none() {
                spawner.vars.set(name, range);
                added_axes += 1;
            }
        }
        if draws.iter().any(|draw| matches!(draw, Draw::Frame(_))) {
            self.assumptions.insert(
                "systems run both on frames and on the fixed timestep, and the check is tested once in each tick"
                    .to_owned(),
            );
        }

        let has_random = |slice: &Slice| {
            tick.program
                .nodes
                .iter()
                .zip(&slice.nodes)
                .any(|((node, _), is_in)| *is_in && matches!(node, Node::Apply(Op::Random, _)))
        };
        let (is_random, index) = (has_random(kept), &self.slicer.index);
        let links = used.iter().filter_map(|variable| {
            let is_modelled = variable.roots.iter().all(|root| kept.nodes[*root]);
            Some(Link {
                name: variable.name.clone(),
                home: variable.home.clone()?,
                is_set: mentions.may_set(&variable.name),
                is_checked: mentions.checks.iter().any(|names| names.has(&variable.name)),
                is_exact: is_modelled
                    && !(is_random && has_random(&index.extend(&index.empty(), &variable.roots, &[]))),
            })
        });
        Ok(Extraction {
            links: links.collect(),
            spawner: Ok(spawner),
            checks,
            assumptions: self.assumptions,
            draws,
            is_random,
            added_axes,
            interval: None,
        })
    }
}

/// The file and the line that a cause starts with.
fn place_of(cause: &str) -> &str {
    cause.split(": ").next().unwrap_or(cause)
}

fn listed(names: &[&str]) -> String {
    let more = if names.len() > 6 { format!(" and {} more", names.len() - 6) } else { String::new() };
    format!("`{}`{more}", names[..names.len().min(6)].join("`, `"))
}
