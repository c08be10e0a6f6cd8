//! Runs bodies tick by tick, bit for bit as the analysis takes them to run.

use std::sync::Arc;

use crate::Error;
use crate::executors::{Deadline, Halt, Machine, Meter};
use crate::ir::{Fault, Op, Program, Scalar};
use crate::model::{Clock, Model, Scope};
use crate::scene::{Scene, Var};

/// The most work for one tick of one body: a second or two.
const TICK_WORK: u64 = 2_000_000_000;

/// Where the values of `random` come from.
#[derive(Clone, Debug, PartialEq)]
pub struct Draws {
    /// The next last.
    given: Vec<f32>,
    /// Whether those count even outside the range that is asked for.
    is_forced: bool,
    rng: fastrand::Rng,
}

impl Draws {
    /// Even draws from a seed.
    pub fn seeded(seed: u64) -> Draws {
        Draws { given: Vec::new(), is_forced: false, rng: fastrand::Rng::with_seed(seed) }
    }

    /// The draws of a counterexample, and even ones after them.
    pub fn replaying(draws: &[f32]) -> Draws {
        Draws { given: draws.iter().rev().copied().collect(), ..Draws::seeded(0) }
    }

    /// The next value, which is within the closed range.
    pub fn draw(&mut self, low: f32, high: f32) -> f32 {
        match self.given.pop() {
            Some(given) if self.is_forced || (low..=high).contains(&given) => given,
            _ => crate::executors::Luck::Steady(self.rng.f32()).draw(low, high),
        }
    }
}

impl From<Var> for Scalar {
    fn from(value: Var) -> Scalar {
        match value {
            Var::Number(number) | Var::Range(number, _) => Scalar::Float(number),
            Var::Bool(flag) => Scalar::Bool(flag),
            Var::Int(whole) => Scalar::Int(whole.into()),
            Var::IntRange(first, _) => Scalar::Int(first.into()),
        }
    }
}

/// The state of one body.
#[derive(Clone, Debug)]
pub struct Run {
    spawn: Vec<f32>,
    state: Vec<Scalar>,
    tick: u32,
    seconds: f64,
    verdict: Option<bool>,
    draws: Draws,
}

impl Run {
    /// The values of the ranges that it was spawned with.
    pub fn spawn(&self) -> &[f32] {
        &self.spawn
    }

    /// The number of finished ticks.
    pub fn tick(&self) -> u32 {
        self.tick
    }

    /// The time that those have taken: the timestep for each, or the variable `dt` if there is one.
    /// With frames, it is `t`.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Whether it has passed the simulator's check, once that is settled.
    pub fn passes(&self) -> Option<bool> {
        self.verdict
    }

    /// The variables, in the order of [`Simulator::variables`]. None is a range.
    pub fn values(&self) -> impl Iterator<Item = Var> {
        self.state.iter().map(|value| match *value {
            Scalar::Float(number) => Var::Number(number),
            Scalar::Int(whole) => Var::Int(whole as i64),
            Scalar::Bool(flag) => Var::Bool(flag),
        })
    }

    /// Takes over the state of a real game, and what that has drawn in its next tick.
    #[doc(hidden)]
    pub fn resume(&mut self, values: &[Var], draws: &[f32]) {
        self.state.iter_mut().zip(values).for_each(|(old, new)| {
            *old = Some(Scalar::from(*new)).filter(|new| new.sort() == old.sort()).unwrap_or(*old)
        });
        (self.draws.given, self.draws.is_forced) = (draws.iter().rev().copied().collect(), true);
    }

    /// The variable at a place of [`Simulator::variables`], as a number.
    pub fn number(&self, variable: usize) -> Option<f32> {
        self.state.get(variable).map(|value| value.float())
    }
}

/// A spawner, compiled to be run.
#[derive(Clone, Debug)]
pub struct Simulator {
    motion: Arc<Model>,
    /// The same, with the tests of a check.
    checked: Option<Arc<Model>>,
    /// The variables that place a body.
    position: Vec<usize>,
    /// The place of the variable `dt`, if there is one.
    dt: Option<usize>,
    machine: Machine,
    scratch: Vec<Scalar>,
    /// It never passes.
    deadline: Deadline,
    /// The work of all its ticks so far.
    pub(crate) work: u64,
}

impl Simulator {
    /// Compiles a spawner. With the place of one of its checks, runs also get that check's verdict.
    pub fn new(scene: &Scene, spawner: usize, check: Option<usize>) -> Result<Simulator, Error> {
        let model = |check| Model::new(scene, spawner, check, Scope::Whole).map(Arc::new);
        let checked = check.map(|check| model(Some(check))).transpose()?;
        let motion = model(None)?;
        Ok(Simulator {
            position: motion.position(&scene.spawners[spawner]),
            dt: motion.state.iter().position(|variable| variable.name == "dt"),
            motion,
            checked,
            machine: Machine::default(),
            scratch: Vec::new(),
            deadline: Deadline::default(),
            work: 0,
        })
    }

    /// The names of a body's variables.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.motion.state.iter().map(|variable| variable.name.as_str())
    }

    /// The name and the two ends of each range, in the order that a spawn gives their values.
    pub fn ranges(&self) -> impl Iterator<Item = (&str, [f32; 2])> {
        self.motion.axes.iter().map(String::as_str).zip(self.motion.space.ranges.iter().copied())
    }

    /// A value for each range, drawn evenly from the spawns outside the hole.
    pub fn random_spawn(&self, draws: &mut Draws) -> Vec<f32> {
        let bounds = self.motion.space.box_at(draws.rng.f64());
        bounds.iter().map(|[low, high]| draws.draw(*low, *high)).collect()
    }

    /// The middle of each range, or if that is in the hole, a spawn beside it.
    pub fn usual_spawn(&self) -> Vec<f32> {
        let middle = |bounds: &[[f32; 2]]| bounds.iter().map(|[low, high]| low.midpoint(*high)).collect();
        let (space, spawn): (_, Vec<f32>) = (&self.motion.space, middle(&self.motion.space.ranges));
        if space.is_in_hole(&spawn) { middle(&space.box_at(0.0)) } else { spawn }
    }

    /// Where a body is in the world. A part that its spawner's position lacks is zero.
    pub fn place(&self, run: &Run) -> [f32; 3] {
        std::array::from_fn(|axis| self.position.get(axis).and_then(|variable| run.number(*variable)).unwrap_or(0.0))
    }

    /// Whether the rules call `sin` or one of its kin, whose last digits may differ between builds.
    pub fn is_inexact(&self) -> bool {
        self.motion.uses(Op::is_inexact)
    }

    /// A body in state 0, from a value for each range.
    pub fn spawn(&mut self, spawn: &[f32], draws: Draws) -> Result<Run, Error> {
        if spawn.len() != self.motion.axes.len() {
            return Err(Error::new(format!("a spawn has {} values, and not {}", self.motion.axes.len(), spawn.len())));
        }
        let state = spawn.iter().map(|value| Scalar::Float(*value)).collect();
        let mut run = Run { spawn: spawn.to_vec(), state, tick: 0, seconds: 0.0, verdict: None, draws };
        self.advance(&mut run, 0)?;
        Ok(run)
    }

    /// Runs one tick. After an error the body is as it was.
    pub fn step(&mut self, run: &mut Run) -> Result<(), Error> {
        if run.state.len() != self.motion.state.len() {
            return Err(Error::new("this body is from another spawner"));
        }
        let dt = self.dt.and_then(|dt| run.number(dt)).unwrap_or_default();
        self.advance(run, run.tick.saturating_add(1))?;
        run.seconds = match self.motion.clock {
            // With frames, `t` is the last variable.
            Clock::Frames { .. } => run.state.last().map_or(0.0, |t| t.float().into()),
            clock => clock.seconds(run.tick, Some(&run.spawn)).map_or(run.seconds + f64::from(dt), |ends| ends[0]),
        };
        Ok(())
    }

    fn advance(&mut self, run: &mut Run, state: u32) -> Result<(), Error> {
        let mut execute = |model: &Model, program: &Program, values: &mut Vec<Scalar>, draws: &mut Draws| {
            let (mut meter, mut draw) =
                (Meter::with_ceiling(&self.deadline, TICK_WORK), |low, high| draws.draw(low, high));
            let ended = self.machine.run(program, values, state.saturating_sub(1), &mut draw, &mut meter);
            self.work += meter.work;
            let fault = |halt| match halt {
                Halt::Fault(fault) => fault,
                Halt::Late(origin) => {
                    Fault { cause: "this loop takes over 400 million operations in one tick", origin }
                }
            };
            ended.map_err(|halt| model.sources.fault(&fault(halt), state, &model.describe(&run.spawn)))
        };
        if let Some(checked) = self.checked.as_ref().filter(|_| run.verdict.is_none()) {
            let (before, mut draws) = (&mut self.scratch, run.draws.clone());
            before.clone_from(&run.state);
            let ended = execute(checked, checked.program(state), before, &mut draws)?;
            run.verdict = ended.or((checked.ticks == Some(state)).then_some(checked.passes_by_default));
            // A test that ends a run leaves no state, and the body moves on all the same.
            if ended.is_none() {
                std::mem::swap(&mut run.state, before);
                (run.tick, run.draws) = (state, draws);
                return Ok(());
            }
        }
        execute(&self.motion, self.motion.program(state), &mut run.state, &mut run.draws)?;
        run.tick = state;
        Ok(())
    }
}
