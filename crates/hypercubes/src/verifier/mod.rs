//! Runs one check from start to end.

mod suggest;
mod warnings;

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::Error;
use crate::domains::ULPS;
use crate::error::Route;
use crate::executors::{Budget, Deadline, Luck, Meter};
use crate::ir::Op;
use crate::model::{Model, Scope};
use crate::options::{Cancel, Options};
use crate::provers;
use crate::regions::{Axis, Outcome, Verdict};
use crate::report::{CheckReport, Exits, percent};
use crate::scene::{Check, Property, Scene, Span, Timestep};
use crate::search::published;
use crate::search::{Analysis, Paving, Shortcut, Stop, lean_models};
use crate::surveys::exit_ticks;
use crate::surveys::{doubt, hazards};

/// The most work on the bounds of a spawner: some tens of milliseconds.
const BOUNDS_WORK: u64 = 40_000_000;

/// The least and the most of the time limit that is kept for the estimate and the exit times.
const CLOSING_SHARES: [f64; 2] = [0.015, 0.06];

/// The same for the work, where that has a budget: each of the closing steps may take one part in this many.
const CLOSING_PARTS: u64 = 8;

/// The share that is kept for hazards, if the check has any.
const HAZARD_SHARE: f64 = 0.25;

/// A refuted check stops once it has gone on for this share of its time limit without deciding [`PROGRESS`] more.
const PATIENCE: f64 = 0.3;

/// As a share of the spawns that were undecided.
const PROGRESS: f64 = 0.001;

/// One check of one spawner, compiled. Two that are equal give the same reports.
#[derive(Clone, Debug, PartialEq)]
pub struct Verifier {
    model: Arc<Model>,
    /// For a check on NaN whose rules divide or take roots.
    hazards: Option<Arc<Model>>,
    level: Option<String>,
    spawner: String,
    check: Check,
    /// The ticks from one body to the next, if it is this check's goal that takes bodies away.
    interval: Option<u32>,
    timestep: Timestep,
}

/// What a running analysis has so far. All of it is sound.
pub struct Progress<'a> {
    verifier: &'a Verifier,
    paving: &'a Paving,
    elapsed: Duration,
    history: &'a [(Duration, f64)],
}

impl Progress<'_> {
    /// The share of the spawns that is yes or no.
    pub fn decided(&self) -> f64 {
        self.paving.decided().iter().sum()
    }

    /// The time since the analysis began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// A report of the moment. It copies every region.
    pub fn report(&self) -> CheckReport {
        let cells = Arc::new(self.paving.cells().cloned().collect());
        CheckReport { cells, history: self.history.to_vec(), ..self.verifier.report(self.paving, self.elapsed) }
    }
}

impl Verifier {
    /// Compiles a check, given by the places of its spawner in the scene and of it in the spawner.
    pub fn new(scene: &Scene, spawner: usize, check: usize) -> Result<Verifier, Error> {
        let model = Arc::new(Model::new(scene, spawner, Some(check), Scope::Sliced)?);
        let is_on_nan = matches!(scene.spawners[spawner].checks[check].property, Property::NeverNan { .. });
        let hazards = is_on_nan.then(|| Model::new(scene, spawner, Some(check), Scope::Hazards)).transpose()?;
        let spawner = &scene.spawners[spawner];
        let despawns = spawner.checks.iter().position(|check| check.property.is_exit()) == Some(check);
        Ok(Verifier {
            model,
            hazards: hazards
                .filter(|model| model.programs().any(|program| program.sites().next().is_some()))
                .map(Arc::new),
            level: scene.level_name(),
            spawner: spawner.name.clone(),
            check: spawner.checks[check].clone(),
            interval: spawner
                .interval
                // An interval counts fixed ticks, which say nothing of frames.
                .filter(|_| despawns && spawner.frames.is_none())
                .and_then(|interval: Span| interval.ticks(scene.timestep))
                .map(|ticks| ticks.max(1)),
            timestep: scene.timestep,
        })
    }

    /// Compiles every check of a scene, for each of its [levels](Scene::levels) in turn. It is an error if there is none, as nothing would be proved.
    pub fn all(scene: &Scene) -> Result<Vec<Verifier>, Error> {
        let levels = scene.levels();
        // A spawner with no check is compiled too, for its errors.
        let checks = scene.spawners.iter().enumerate().flat_map(|(spawner, data)| {
            (0..data.checks.len())
                .map(Some)
                .chain(data.checks.is_empty().then_some(None))
                .map(move |check| (spawner, check))
        });
        let places: Vec<_> = levels.iter().flat_map(|level| checks.clone().map(move |place| (level, place))).collect();
        let compiled = places.into_par_iter().map(|(level, (spawner, check))| match check {
            Some(check) => Verifier::new(level, spawner, check).map(Some),
            None => Model::new(level, spawner, None, Scope::Whole).map(|_| None),
        });
        let verifiers =
            compiled.collect::<Vec<_>>().into_iter().filter_map(Result::transpose).collect::<Result<Vec<_>, _>>()?;
        if verifiers.is_empty() {
            let hint =
                "give a spawner `checks: [(name: \"stays a number\", property: NeverNan(during: Seconds(5.0)))]`";
            return Err(Error::new("this scene has no checks").help(hint).at(Route::to("spawners")));
        }
        Ok(verifiers)
    }

    /// Analyses the check. It is an error if a spawn is found on which a rule would panic or never end.
    pub fn run(&self, options: &Options) -> Result<CheckReport, Error> {
        self.run_watched(options, &Cancel::default(), |_| {})
    }

    /// Analyses the check, and calls `watch` whenever more is known.
    pub fn run_watched(
        &self,
        options: &Options,
        cancel: &Cancel,
        mut watch: impl FnMut(&Progress) + Send,
    ) -> Result<CheckReport, Error> {
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(options.threads.unwrap_or(0))
            .thread_name(|index| format!("hypercubes {index}"));
        let threads = threads.build().map_err(|error| Error::new(format!("cannot start threads: {error}")))?;
        threads.install(|| self.analyse(options, cancel, &mut watch))
    }

    /// For each variable of a spawner, the least and the most that it ever is, if finite bounds are soon found.
    #[doc(hidden)]
    pub fn bounds(scene: &Scene, spawner: usize) -> Option<Vec<(String, [f32; 2])>> {
        let model = Model::new(scene, spawner, None, Scope::Whole).ok()?;
        let sides = provers::bounds(&model, &mut Meter::with_ceiling(&Deadline::default(), BOUNDS_WORK))?;
        let named = model.state.iter().zip(sides);
        named.map(|(variable, side)| side.is_finite().then(|| (variable.name.clone(), [side.lo, side.hi]))).collect()
    }

    /// A report in which every spawn is undecided, made with no analysis.
    #[doc(hidden)]
    pub fn without_verdicts(&self) -> CheckReport {
        let paving = Paving::new(&self.model.space);
        let mut report = self.report(&paving, Duration::ZERO);
        (report.cells, report.stop) = (Arc::new(paving.into_cells()), Some(Stop::Finished));
        report.assumptions = self.model.clock.assumption().into_iter().collect();
        report.forget_verdicts();
        report
    }

    /// The same check, of every spawn within smaller ranges.
    fn within(&self, ranges: &[[f32; 2]]) -> Verifier {
        let model = Arc::new(Model { space: self.model.space.within(ranges), ..(*self.model).clone() });
        Verifier { model, hazards: None, check: Check { require: 100.0, ..self.check.clone() }, ..self.clone() }
    }

    fn analyse(
        &self,
        options: &Options,
        cancel: &Cancel,
        watch: &mut dyn FnMut(&Progress),
    ) -> Result<CheckReport, Error> {
        let start = Instant::now();
        let time = |share| {
            options
                .time_limit
                .and_then(|limit| start.checked_add(Duration::try_from_secs_f64(limit.as_secs_f64() * share).ok()?))
        };
        let hazards = self.hazards.as_ref().filter(|_| options.published.is_none());
        let own_share = if hazards.is_some() { 1.0 - HAZARD_SHARE } else { 1.0 };
        let mut analysis = Analysis::new(
            &self.model,
            options,
            Deadline { time: time(own_share - CLOSING_SHARES[0]), cancelled: cancel.0.clone() },
        );
        let mut history: Vec<(Duration, f64)> = Vec::new();
        let mut show = |paving: &Paving| {
            let elapsed = start.elapsed();
            // Moments that are close together share an entry, so that a long run keeps few.
            if matches!(history[..], [.., (earlier, _), _] if elapsed < earlier.mul_f64(1.02)) {
                history.pop();
            }
            history.push((elapsed, paving.decided().iter().sum()));
            watch(&Progress { verifier: self, paving, elapsed, history: &history });
        };
        let mut paving = Paving::new(analysis.space);
        // A budget of cells is for reports that are the same on every machine, which no clock may have a say in.
        let patience = options.time_limit.filter(|_| options.max_cells.is_none()).map(|limit| limit.mul_f64(PATIENCE));
        let mut last_progress = (start, 1.0);
        let lean = lean_models(&analysis);
        let mut shortcut = Shortcut::new(&lean, options);
        let stop = match options.published {
            Some(min_width) => published::refine(&analysis, min_width, self.check.require, &mut paving, &mut show)?,
            None => loop {
                match shortcut.refine(&mut paving, &analysis, self.check.require)? {
                    Some(stop) => break stop,
                    None => show(&paving),
                }
                let undecided = 1.0 - paving.decided().iter().sum::<f64>();
                if undecided < last_progress.1 * (1.0 - PROGRESS) {
                    last_progress = (Instant::now(), undecided);
                } else if patience.is_some_and(|patience| last_progress.0.elapsed() > patience)
                    && paving.outcome(self.check.require) == Outcome::Refuted
                {
                    break Stop::Stalled;
                }
                let limit = options.time_limit.unwrap_or(Duration::MAX).as_secs_f64().max(1e-9);
                let wanted = doubt::seconds(paving.play_work()) / limit;
                analysis.deadline.time = time(own_share - wanted.clamp(CLOSING_SHARES[0], CLOSING_SHARES[1]));
            },
        };
        let stop = if stop == Stop::TimeLimit && cancel.is_cancelled() { Stop::Cancelled } else { stop };

        let closing_budget = || Budget::new(options.work() / CLOSING_PARTS);
        (analysis.deadline.time, analysis.budget) = (time(own_share), closing_budget());
        // The middle of a no region is a plainer failure than the corner that was met first.
        let failing = paving
            .cells()
            .filter(|cell| cell.verdict == Verdict::No)
            .map(|cell| (cell.shares(analysis.space)[0], cell));
        if let Some(spawn) = failing.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cell)| cell.centre()) {
            paving.try_spawn(&spawn, Luck::Steady(0.5), &analysis)?;
        }
        let (report, is_all_yes) = (self.report(&paving, Duration::ZERO), paving.is_all_yes());
        let cells = paving.into_cells();
        analysis.budget = closing_budget();
        let ticks = self
            .check
            .property
            .is_exit()
            .then(|| exit_ticks(&cells, &analysis, is_all_yes && options.published.is_none()));
        let exits = ticks.flatten().map(|[earliest_tick, latest_tick]| Exits {
            earliest_tick,
            latest_tick,
            live_bodies: self.interval.filter(|_| is_all_yes).map(|interval| latest_tick.div_ceil(interval)),
        });
        let mut report = CheckReport { exits, ..report };
        let doubt = doubt::explain(&cells, &analysis, stop);
        analysis.deadline.time = time(1.0);
        analysis.budget = closing_budget();
        report.warnings.extend(warnings::of_goal(&report, &analysis));
        let suspect = report.counterexample.as_ref().map(|failure| &failure.spawn[..]);
        let hazards = hazards.map_or(Vec::new(), |model| hazards::survey(model, suspect, options, &analysis.deadline));
        Ok(CheckReport {
            hazards,
            stop: Some(stop),
            doubt,
            history,
            cells: Arc::new(cells),
            elapsed: start.elapsed(),
            ..report
        })
    }

    /// The report so far, but for its regions.
    fn report(&self, paving: &Paving, elapsed: Duration) -> CheckReport {
        let ([no, yes], outcome) = (paving.decided(), paving.outcome(self.check.require));
        let axes = self.model.axes.iter().zip(&self.model.space.ranges).zip(&self.model.is_relevant);
        let (facts, share) = &paving.facts;
        // An invariant of runs that a deadline ends says nothing of all time.
        let facts = if self.model.clock.deadline().is_some() { &[][..] } else { facts };
        let whose =
            if *share < 1.0 { format!(", for {} of the spawns", percent(*share, f64::floor)) } else { String::new() };
        let inexact =
            format!("sin, cos, exp and their kin are within {ULPS} ulps of the true value on the game's platform");
        CheckReport {
            scene: String::new(),
            level: self.level.clone(),
            spawner: self.spawner.clone(),
            check: self.check.clone(),
            outcome,
            yes,
            no,
            maybe: (1.0 - yes - no).max(0.0),
            axes: axes
                .map(|((name, range), matters)| Axis { name: name.clone(), range: *range, matters: *matters })
                .collect(),
            counterexample: paving
                .counterexample
                .clone()
                .filter(|_| outcome != Outcome::Proved || self.check.require < 100.0),
            line: None,
            invariants: facts.iter().map(|fact| format!("{fact}{whose}")).collect(),
            hazards: Vec::new(),
            envelope: None,
            borders: None,
            illustration: None,
            exits: None,
            doubt: None,
            sampled: None,
            assumptions: self
                .model
                .uses(Op::is_inexact)
                .then_some(inexact)
                .into_iter()
                .chain(self.model.clock.assumption())
                .collect(),
            warnings: warnings::of_model(&self.model, &self.check.property),
            gaps: Vec::new(),
            stop: None,
            cells_tried: paving.tried,
            elapsed,
            history: Vec::new(),
            timestep: self.timestep,
            clock: self.model.clock,
            cells: Arc::default(),
        }
    }
}
