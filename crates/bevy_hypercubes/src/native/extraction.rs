//! What the game's systems do to one kind of body, as a rule, and what that leaves out.

use std::collections::BTreeSet;

use bevy::prelude::*;
use hypercubes::scene::{Property, Scene, Spawner};
use hypercubes::{CheckReport, Error, Outcome, Verdict};

use super::machine::Home;
use super::naming::refuse;
use super::plan::Plan;
use super::program::{Draw, print};
use super::prototype::Specimen;
use super::survey::{Role, Survey, Thing};
use super::writer::write;
use super::{Diverged, Prototype, schedules};

/// The machine recurses as deeply as the game's code and the library are nested.
const STACK: usize = 256 << 20;

/// Where free flags leave a greater share of the spawns undecided, samples tell a designer more than the rest does.
const MOST_DOUBT: f64 = 0.1;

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
    /// Why some flags are left free. These are gaps too, unless the check is settled whatever the flags are.
    pub doubts: Vec<String>,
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
    pub interval: Option<u32>,
    /// The place of each axis that stands for a part of the level which moves by itself, and its value now.
    pub level_axes: Vec<(usize, f32)>,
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
            level_axes: Vec::new(),
            interval: None,
        }
    }

    /// Whether each of its ticks is one frame.
    pub fn moves_by_frames(&self) -> bool {
        self.spawner.as_ref().is_ok_and(|spawner| spawner.frames.is_some())
    }

    /// Whether its ticks start and end with frames.
    pub fn has_frames(&self) -> bool {
        self.moves_by_frames() || self.draws.iter().any(|draw| matches!(draw, Draw::Frame(_)))
    }

    pub fn gaps(&self, check: usize) -> &[String] {
        self.checks.get(check).map_or(&[], |standing| &standing.gaps)
    }

    /// The result of analysing the rule of a check, or else the gaps that the analysis has shown it to have.
    pub fn accept(
        &self,
        check: usize,
        result: Result<CheckReport, Error>,
    ) -> Result<Result<CheckReport, Vec<String>>, Error> {
        let doubts = &self.checks[check].doubts;
        let is_settled = |report: &CheckReport| {
            report.outcome == Outcome::Proved
                || (report.outcome == Outcome::Refuted && report.no > 0.0 && report.maybe <= MOST_DOUBT)
        };
        match result {
            Ok(report) if doubts.is_empty() || is_settled(&report) => Ok(Ok(report)),
            Ok(_) => Ok(Err(doubts.clone())),
            Err(error) => {
                let gaps: Vec<String> = stop_of(&error).into_iter().chain(doubts.iter().cloned()).collect();
                if gaps.is_empty() { Err(error) } else { Ok(Err(gaps)) }
            }
        }
    }

    /// Whether a refutation holds for a state that the level surely has. If so, the counterexample gets that state.
    fn fails_as_level_is(&self, report: &mut CheckReport) -> bool {
        let Some(mut failure) = report.counterexample.clone() else { return false };
        self.level_axes.iter().for_each(|(axis, now)| failure.spawn[*axis] = *now);
        let fails =
            report.verdict_at(&failure.spawn) == Verdict::No && (report.check.require >= 100.0 || report.no == 1.0);
        (failure.tick, failure.draws) = (None, Vec::new());
        report.counterexample = Some(failure);
        fails
    }

    /// Adds to the analysis of the rule what it takes to be about the game.
    pub fn annotate(&self, check: usize, report: &mut CheckReport, is_failure_confirmed: bool) {
        report.gaps = self.gaps(check).to_vec();
        if !report.gaps.is_empty() {
            return report.forget_verdicts();
        }
        report.assumptions.extend(self.assumptions.iter().cloned());
        let doubts = self.checks[check].doubts.iter().filter(|_| report.maybe > 0.0);
        report.warnings.extend(doubts.map(|doubt| format!("more may be decided once this is mended: {doubt}")));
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
        if report.outcome == Outcome::Refuted && !self.level_axes.is_empty() && !self.fails_as_level_is(report) {
            (report.outcome, report.counterexample) = (Outcome::Unknown, None);
            report
                .warnings
                .push("some spawns fail, but only with values of the level that it may never have together".to_owned());
        }
        if report.outcome == Outcome::Proved
            && !self.level_axes.is_empty()
            && report.check.require < 100.0
            && report.yes < 1.0
        {
            report.outcome = Outcome::Unknown;
            report.warnings.push("the share counts values of the level that it may never have".to_owned());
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
fn stop_of(error: &Error) -> Option<String> {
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
