//! Compiles spawners and runs their checks in the background.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy::prelude::*;
use hypercubes::scene::{Scene, Spawner};
use hypercubes::{CheckReport, Error, Options, Simulator, Verifier};

use crate::Level;
use crate::background::{Job, drop_later};
use crate::headless::Understudy;
use crate::native::Extraction;

/// How many checks run at once. Two, so that a quick one need not wait for a slow one.
const RUNNING_LIMIT: usize = 2;

/// The least time between two partial reports.
const REPORT_INTERVAL: Duration = Duration::from_millis(30);

/// How checks are run in the background.
#[derive(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckSettings {
    /// Whether a check starts whenever its input changes. Otherwise it waits for [`CheckState::verify`].
    pub is_live: bool,
    /// By default, one core is left to the game.
    pub options: Options,
}

impl Default for CheckSettings {
    fn default() -> CheckSettings {
        let mut options = Options::default();
        options.threads =
            Some(std::thread::available_parallelism().map_or(1, |cores| cores.get().saturating_sub(1).max(1)));
        CheckSettings { is_live: true, options }
    }
}

/// Where a check with gaps is sampled, with the level and the place of its spawner in that.
type Sampler = (Understudy, Scene, usize);

/// One check of a spawner.
#[derive(Default)]
pub struct CheckState {
    verifier: Option<Verifier>,
    report: Option<Arc<CheckReport>>,
    error: Option<Error>,
    job: Option<Job<CheckReport>>,
    /// Whether the report is from the verifier as it is now.
    is_current: bool,
    /// Whether the spawner has changed since it was compiled.
    is_in_doubt: bool,
    is_wanted: bool,
}

impl CheckState {
    /// The latest result. It is partial while the check runs, and sound for the input that it was run on.
    pub fn report(&self) -> Option<&Arc<CheckReport>> {
        self.report.as_ref()
    }

    /// Why the last run gave no report.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// Whether the level has changed since the report's run began.
    pub fn is_stale(&self) -> bool {
        self.report.is_some() && (self.is_in_doubt || !self.is_current)
    }

    /// Whether it is running or about to.
    pub fn is_running(&self) -> bool {
        self.job.is_some() || self.is_wanted
    }

    /// Runs it again.
    pub fn verify(&mut self) {
        (self.job, self.is_wanted) = (None, true);
    }

    /// Stops it. What it has so far becomes its report.
    pub fn cancel(&mut self) {
        self.is_wanted = false;
        self.job.iter().for_each(|job| job.cancel.cancel());
    }

    fn start(&mut self, options: Options, check: usize, extraction: Option<Arc<Extraction>>, sampler: Option<Sampler>) {
        let Some(verifier) = self.verifier.clone() else { return };
        (self.is_wanted, self.error) = (false, None);
        self.job = Some(Job::start(move |cancel, outbox| {
            let annotated = |mut report| {
                extraction.iter().for_each(|extraction| extraction.annotate(check, &mut report, false));
                report
            };
            let unproved = |gaps: Vec<String>| {
                let mut report = verifier.without_verdicts();
                report.gaps = gaps;
                let Some((understudy, scene, spawner)) = &sampler else { return Ok(report) };
                outbox.post(report);
                understudy.run(scene, [*spawner, check], &options, cancel)
            };
            if let Some(gaps @ [_, ..]) = extraction.as_ref().map(|extraction| extraction.gaps(check)) {
                return unproved(gaps.to_vec());
            }
            let mut next = Instant::now();
            let watch = |progress: &hypercubes::Progress| {
                let now = Instant::now();
                if now >= next {
                    outbox.post(annotated(progress.report()));
                    // Copying the regions is to take a small part of the time, however many they are.
                    next = now + (progress.elapsed() / 4).min(REPORT_INTERVAL).max(now.elapsed() * 10);
                }
            };
            let result = verifier.run_watched(&options, cancel, watch);
            let Some(extraction) = &extraction else { return result };
            extraction.accept(check, result)?.map_or_else(unproved, |report| Ok(annotated(report)))
        }));
    }

    /// Returns whether anything is new.
    fn poll(&mut self) -> bool {
        let Some((result, is_over)) = self.job.as_mut().map(Job::poll) else { return false };
        let is_new = result.is_some() || is_over;
        match result {
            Some(Ok(report)) => {
                self.is_current = true;
                drop_later(self.report.replace(Arc::new(report)));
            }
            Some(Err(error)) => (self.report, self.error) = (None, Some(error)),
            None => {}
        }
        self.job.take_if(|_| is_over);
        is_new
    }
}

/// What a spawner's results depend on.
#[derive(Clone)]
pub(crate) struct Input {
    pub scene: Arc<Scene>,
    pub index: usize,
    pub extraction: Option<Arc<Extraction>>,
}

impl PartialEq for Input {
    fn eq(&self, other: &Input) -> bool {
        let (a, b) = (&self.scene, &other.scene);
        (a.timestep, &a.definitions, &a.colliders, &a.zones) == (b.timestep, &b.definitions, &b.colliders, &b.zones)
            && (&a.level, &a.tiles) == (&b.level, &b.tiles)
            && (&a.signals, self.spawner(), &self.extraction) == (&b.signals, other.spawner(), &other.extraction)
    }
}

/// A spawner, ready to be run and checked.
pub(crate) struct Compiled {
    pub input: Input,
    /// It has the first check with a goal, whose bodies leave when they reach it.
    pub simulator: Simulator,
    pub verifiers: Vec<Verifier>,
}

impl Input {
    pub fn of(level: &Level, index: usize) -> Input {
        Input { scene: level.whole.clone(), index, extraction: level.extractions[index].clone() }
    }

    pub fn spawner(&self) -> &Spawner {
        &self.scene.spawners[self.index]
    }

    pub fn compile(self) -> Result<Compiled, Error> {
        if let Some(Err(error)) = self.extraction.as_ref().map(|extraction| &extraction.spawner) {
            return Err(error.clone());
        }
        let (scene, spawner) = (&self.scene, self.spawner());
        let simulator =
            Simulator::new(scene, self.index, spawner.checks.iter().position(|check| check.property.is_exit()))?;
        let verifiers =
            (0..spawner.checks.len()).map(|check| Verifier::new(scene, self.index, check)).collect::<Result<_, _>>()?;
        Ok(Compiled { input: self, simulator, verifiers })
    }
}

/// The results of a spawner's checks. The plugin adds it to each spawner.
#[derive(Component, Default)]
pub struct Verdicts {
    /// The latest input, and whether it has yet to be compiled.
    input: Option<(Input, bool)>,
    compiling: Option<Job<Compiled>>,
    /// The last one that had no error.
    pub(crate) compiled: Option<Compiled>,
    /// Counts the changes of the list of variables, after which old bodies cannot go on.
    pub(crate) layout: u32,
    pub(crate) error: Option<Error>,
    checks: Vec<CheckState>,
}

impl Verdicts {
    /// The spawner's checks, in its order.
    pub fn checks(&self) -> &[CheckState] {
        &self.checks
    }

    /// The spawner's checks, to start or cancel them.
    pub fn checks_mut(&mut self) -> &mut [CheckState] {
        &mut self.checks
    }

    /// What is wrong with the spawner, or what has stopped one of its bodies.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// The scene that was last compiled, with the game's systems as rules, and the spawner's place in it.
    pub fn compiled_scene(&self) -> Option<(&Arc<Scene>, usize)> {
        self.compiled.as_ref().map(|compiled| (&compiled.input.scene, compiled.input.index))
    }

    /// Whether it is being compiled or checked.
    pub fn is_busy(&self) -> bool {
        self.is_compiling() || self.checks.iter().any(CheckState::is_running)
    }

    fn is_compiling(&self) -> bool {
        self.compiling.is_some() || self.input.as_ref().is_none_or(|(_, is_new)| *is_new)
    }

    fn set_input(&mut self, input: Input) {
        self.checks.resize_with(input.spawner().checks.len(), CheckState::default);
        self.checks.iter_mut().for_each(|check| check.is_in_doubt = true);
        self.input = Some((input, true));
    }

    /// Compiles one input at a time, so that a drag does not pile up threads. Returns whether anything is new.
    fn poll(&mut self, is_live: bool) -> bool {
        let mut is_new = self.checks.iter_mut().fold(false, |is_new, check| check.poll() | is_new);
        if let Some(result) = Job::finish(&mut self.compiling) {
            is_new = true;
            match result {
                Ok(compiled) => self.take(compiled, is_live),
                Err(error) => {
                    warn!("{error}");
                    self.error = Some(error);
                    for check in &mut self.checks {
                        *check = CheckState { report: check.report.take(), ..default() };
                    }
                }
            }
        }
        if let (Some((input, is_waiting @ true)), None) = (&mut self.input, &self.compiling) {
            let input = input.clone();
            (self.compiling, *is_waiting) = (Some(Job::start(move |_, _| input.compile())), false);
        }
        is_new
    }

    fn take(&mut self, compiled: Compiled, is_live: bool) {
        let old = self.compiled.take();
        let is_annotated_alike = old.as_ref().is_some_and(|old| old.input.extraction == compiled.input.extraction);
        let is_outdated = self.is_compiling();
        for (check, verifier) in self.checks.iter_mut().zip(&compiled.verifiers) {
            check.is_in_doubt = is_outdated;
            if check.verifier.as_ref() != Some(verifier) || !is_annotated_alike {
                check.is_wanted |= is_live || check.job.take().is_some();
                (check.verifier, check.job, check.is_current, check.error) =
                    (Some(verifier.clone()), None, false, None);
            }
        }
        self.layout += u32::from(old.is_some_and(|old| !old.simulator.variables().eq(compiled.simulator.variables())));
        (self.compiled, self.error) = (Some(compiled), None);
    }
}

pub(crate) fn update(
    level: Res<Level>,
    settings: Res<CheckSettings>,
    understudy: Option<Res<Understudy>>,
    mut spawners: Query<&mut Verdicts>,
    mut commands: Commands,
) {
    let mut running: usize = spawners.iter().flat_map(Verdicts::checks).filter(|check| check.job.is_some()).count();
    for (index, entity) in level.spawners().iter().enumerate() {
        let Ok(mut tracked) = spawners.get_mut(*entity) else {
            commands.entity(*entity).try_insert(Verdicts::default());
            continue;
        };
        let verdicts = tracked.bypass_change_detection();
        let input = (level.is_changed() || verdicts.input.is_none()).then(|| Input::of(&level, index));
        let input = input.filter(|input| verdicts.input.as_ref().is_none_or(|(known, _)| known != input));
        let mut is_new = input.map(|input| verdicts.set_input(input)).is_some();
        is_new |= verdicts.poll(settings.is_live);
        let (extraction, is_compiled) = (
            verdicts.compiled.as_ref().and_then(|compiled| compiled.input.extraction.clone()),
            !verdicts.is_compiling(),
        );
        for (place, check) in verdicts.checks.iter_mut().enumerate() {
            check.is_wanted |= settings.is_live && settings.is_changed() && !check.is_current && check.job.is_none();
            check.is_wanted &= check.verifier.is_some() || !is_compiled;
            if check.is_wanted && check.verifier.is_some() && running < RUNNING_LIMIT {
                let sampler = understudy
                    .as_deref()
                    .filter(|_| extraction.is_some())
                    .map(|app| (app.clone(), level.scene().clone(), index));
                check.start(settings.options.clone(), place, extraction.clone(), sampler);
                running += 1;
            }
        }
        if is_new {
            tracked.set_changed();
        }
    }
}
