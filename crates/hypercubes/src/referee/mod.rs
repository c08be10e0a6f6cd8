//! Judges a check on states that are observed in a real game, and not simulated.

mod columns;

use std::time::Duration;

use self::columns::{Columns, End};
use crate::Error;
use crate::executors::{Deadline, Halt, Machine, Meter};
use crate::ir::{Fault, Scalar, Sort};
use crate::model::{Model, Observed, Scope};
use crate::scene::{Frames, Property, Scene, Span, Var};

/// The most work for the tests of one state: a second or two.
const WORK: u64 = 2_000_000_000;

/// The state that a play has got to, and the tick that comes next. Bodies that are played together share one.
#[derive(Clone, Debug)]
pub struct Timeline {
    tick: u32,
    dt: f32,
    t: f32,
    /// With frames, the shortest and the longest in seconds, and what draws between them.
    frames: Option<([f64; 2], fastrand::Rng)>,
    next_frame: Option<Duration>,
    last_tick: u32,
    deadline: f32,
}

impl Timeline {
    /// The number of the state.
    pub fn tick(&self) -> u32 {
        self.tick
    }

    /// The length of the next tick, if ticks are frames.
    pub fn next_frame(&self) -> Option<Duration> {
        self.next_frame
    }

    /// Whether no later state counts.
    pub fn is_over(&self) -> bool {
        self.tick >= self.last_tick || self.next_frame.is_some_and(|frame| self.t + frame.as_secs_f32() > self.deadline)
    }

    /// Goes on to the next state.
    pub fn advance(&mut self) {
        self.tick += 1;
        (self.dt, self.t) = match self.next_frame.map(|frame| frame.as_secs_f32()) {
            Some(dt) => (dt, self.t + dt),
            None => (self.dt, self.tick as f32 * self.dt),
        };
        self.draw_frame();
    }

    fn draw_frame(&mut self) {
        let seconds = self.frames.as_mut().map(|([short, long], rng)| *short + (*long - *short) * rng.f64());
        self.next_frame = seconds.map(Duration::from_secs_f64);
    }
}

/// One check of a spawner, with none of the spawner's behaviours.
#[derive(Clone, Debug)]
pub struct Referee {
    model: Model,
    observed: Observed,
    property: Property,
    /// The jitter, and the ends of the frame rate.
    frames: Option<(Frames, [f32; 2])>,
    dt: f32,
    machine: Machine,
    columns: Option<Columns>,
    state: Vec<Scalar>,
    /// It never passes.
    deadline: Deadline,
}

impl Referee {
    /// How many ticks are played of a check that lasts for ever.
    pub const ENDLESS_TICKS: u32 = 1024;

    /// Compiles a check, given by the places of its spawner in the scene and of it in the spawner.
    pub fn new(scene: &Scene, spawner: usize, check: usize) -> Result<Referee, Error> {
        let model = Model::new(scene, spawner, Some(check), Scope::Whole)?;
        let (observed, spawner) = (Observed::new(scene, spawner, check)?, &scene.spawners[spawner]);
        Ok(Referee {
            model,
            columns: Columns::new(&observed.program),
            observed,
            property: spawner.checks[check].property.clone(),
            frames: spawner.frames.zip(spawner.vars.get(Frames::RATE).map(Var::ends)),
            dt: scene.timestep.duration().as_secs_f32(),
            machine: Machine::default(),
            state: Vec::new(),
            deadline: Deadline::default(),
        })
    }

    /// The names of the values that it judges, which are those of [`Simulator::variables`](crate::Simulator::variables).
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.model.state.iter().map(|variable| variable.name.as_str())
    }

    /// The place of the frame rate among the axes, if ticks are frames and it is one.
    pub fn rate_axis(&self) -> Option<usize> {
        self.frames.and(self.model.axes.iter().position(|axis| axis == Frames::RATE))
    }

    /// Whether the spawner's hole holds these values.
    pub fn is_in_hole(&self, spawn: &[f32]) -> bool {
        self.model.space.is_in_hole(spawn)
    }

    /// State 0 of a spawn. Its frames follow from its frame rate alone, so that a play can be repeated.
    pub fn timeline(&self, spawn: &[f32]) -> Timeline {
        let rate = |[fixed, _]: [f32; 2]| self.rate_axis().and_then(|axis| spawn.get(axis).copied()).unwrap_or(fixed);
        let frames = self.frames.map(|(frames, rates)| (frames.jitter, rate(rates).clamp(rates[0], rates[1])));
        let lengths = |jitter: f32, rate: f32| [-jitter, jitter].map(|off| (1.0 + f64::from(off)) / f64::from(rate));
        let mut timeline = Timeline {
            tick: 0,
            dt: frames.map_or(self.dt, |(_, rate)| rate.recip()),
            t: 0.0,
            frames: frames
                .map(|(jitter, rate)| (lengths(jitter, rate), fastrand::Rng::with_seed(rate.to_bits().into()))),
            next_frame: None,
            last_tick: self.model.ticks.unwrap_or(Referee::ENDLESS_TICKS),
            deadline: self.model.clock.deadline().unwrap_or(f32::INFINITY),
        };
        timeline.draw_frame();
        timeline
    }

    /// Whether a body passes, if its values in this state settle that. Ask for each state in turn until they do.
    ///
    /// Signals, `dt` and `t` follow from the timeline. A check that lasts for ever is settled only by a failure.
    pub fn judge(&mut self, timeline: &Timeline, values: &[Var]) -> Result<Option<bool>, Error> {
        if !timeline.is_over() && matches!(self.property, Property::At { .. }) {
            return Ok(None);
        }
        let Observed { program, sources, dt, t } = &self.observed;
        self.state.clear();
        self.state.extend(values.iter().copied().map(Scalar::from));
        if !self.state.iter().map(|value| value.sort()).eq(self.model.state.iter().map(|variable| variable.sort)) {
            return Err(Error::new("the values that were observed are not of the spawner's variables"));
        }
        self.state.resize(program.inputs.len(), Scalar::Float(0.0));
        dt.iter().for_each(|dt| self.state[*dt] = Scalar::Float(timeline.dt));
        self.state[*t] = Scalar::Float(timeline.t);
        let mut meter = Meter::with_ceiling(&self.deadline, WORK);
        let ended = self.machine.run(program, &mut self.state, timeline.tick, &mut f32::midpoint, &mut meter);
        let ended = ended.map_err(|halt| {
            let fault = match halt {
                Halt::Fault(fault) => fault,
                Halt::Late(origin) => {
                    Fault { cause: "this loop takes over 400 million operations in one test", origin }
                }
            };
            sources.fault(&fault, timeline.tick, "")
        })?;
        Ok(ended.or(self.verdict_by_default(timeline)))
    }

    /// What [`judge`](Referee::judge) says of each of some bodies that share a timeline, in less time.
    #[doc(hidden)]
    pub fn judge_all(&mut self, timeline: &Timeline, bodies: &[Vec<Var>]) -> Result<Vec<Option<bool>>, Error> {
        if !timeline.is_over() && matches!(self.property, Property::At { .. }) {
            return Ok(vec![None; bodies.len()]);
        }
        let ends = self.test_together(timeline, bodies).unwrap_or_else(|| vec![End::Stopped; bodies.len()]);
        let mut verdicts = vec![self.verdict_by_default(timeline); bodies.len()];
        for ((verdict, end), values) in verdicts.iter_mut().zip(ends).zip(bodies) {
            match end {
                End::Tested(passes) => *verdict = passes.or(*verdict),
                End::Stopped => *verdict = self.judge(timeline, values)?,
            }
        }
        Ok(verdicts)
    }

    /// `None` if the tests cannot run in columns, or what they read is not of the spawner's variables.
    fn test_together(&mut self, timeline: &Timeline, bodies: &[Vec<Var>]) -> Option<Vec<End>> {
        let (Observed { program, dt, t, .. }, variables) = (&self.observed, &self.model.state);
        let columns = self.columns.as_mut().filter(|_| bodies.iter().all(|values| values.len() == variables.len()))?;
        columns.prepare(program, bodies.len(), timeline.tick);
        for (place, reg) in program.inputs.iter().enumerate() {
            let Some(column) = columns.column(*reg) else { continue };
            match variables.get(place) {
                _ if place == *t => column.fill(timeline.t),
                _ if Some(place) == *dt => column.fill(timeline.dt),
                None => column.fill(0.0),
                Some(variable) => {
                    for (cell, values) in column.iter_mut().zip(bodies) {
                        *cell = match (values[place], variable.sort) {
                            (Var::Number(number), Sort::Float) => number,
                            (Var::Bool(flag), Sort::Bool) => flag.into(),
                            _ => return None,
                        };
                    }
                }
            }
        }
        Some(columns.run(program))
    }

    /// The verdict of a body in a state where no test gives one.
    fn verdict_by_default(&self, timeline: &Timeline) -> Option<bool> {
        (timeline.is_over() && self.property.span() != Span::Forever).then_some(self.model.passes_by_default)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Behaviour, Check, Spawner};
    use crate::{Draws, Simulator};

    #[test]
    fn bodies_are_judged_together_as_each_is_alone() {
        let conditions = [
            "x < 1.0 + t",
            "if n > 2 { x * dt < 0.02 } else { x.sin() > 0.5 || n == 1 }",
            "{ let mut far = x; while far < 1.0 { far += 0.25; } far < 1.1 }",
            "6 / n > 1",
            "if x * x > 2.0 - x { x * dt < 0.025 } else { (x.sin() > 0.5) | !(x >= 0.2) & (x != 0.0) }",
            "(x > 0.5) == (x.clamp(0.0, 1.0) + t < 0.9) && !(x - 1.0).sqrt().is_nan()",
        ];
        for holds in conditions {
            let check = Check::new("check", Property::Always { during: Span::Ticks(3), holds: holds.into() });
            let mut scene = Scene::default();
            scene
                .spawners
                .push(Spawner::new("puck").with_var("x", 0.0..=2.0).with_var("n", Var::Int(0)).with_check(check));
            let mut referee = Referee::new(&scene, 0, 0).unwrap();
            let value = |name: &str, n: i64| if name == "n" { Var::Int(n % 5) } else { Var::Number(n as f32 * 0.07) };
            let all: Vec<Vec<Var>> =
                (0..30).map(|n| referee.variables().map(|name| value(name, n)).collect()).collect();
            let (mut timeline, strangers) = (referee.timeline(&[0.0]), [vec![Var::Bool(true); all[0].len()]]);
            for _ in 0..4 {
                for bodies in [&all[..], &all[1..5], &strangers, &[]] {
                    let alone: Result<Vec<_>, _> = bodies.iter().map(|it| referee.judge(&timeline, it)).collect();
                    assert_eq!(referee.judge_all(&timeline, bodies), alone, "{holds}");
                }
                timeline.advance();
            }
        }
    }

    #[test]
    fn the_referee_judges_simulated_states_as_the_simulator_does() {
        let (time, text) = (Span::Seconds(0.5), str::to_owned);
        let properties = [
            Property::At { time, holds: text("x > 1.0 && t > 0.4") },
            Property::At { time: Span::Ticks(0), holds: text("speed > 2.0") },
            Property::Reach { within: time, goal: text("x > 1.0"), avoid: Some(text("speed * dt > 0.06")) },
            Property::Always { during: time, holds: text("x < 1.0 + t") },
            Property::NeverNan { during: time },
        ];
        for (property, has_frames) in properties.iter().flat_map(|property| [(property, false), (property, true)]) {
            let mut spawner =
                Spawner::new("puck").with_var("x", 0.0).with_var("speed", 0.0..=5.0).with_var("room", 0.0);
            spawner = spawner.with_behaviour(Behaviour::Rule(text("x += speed * dt; room = (2.0 - x).sqrt();")));
            spawner = spawner.with_var("frame_rate", 30.0..=240.0).with_check(Check::new("check", property.clone()));
            spawner.frames = has_frames.then_some(Frames { jitter: 0.2 });
            let mut scene = Scene::default();
            scene.spawners.push(spawner);
            let (mut simulator, mut referee) =
                (Simulator::new(&scene, 0, Some(0)).unwrap(), Referee::new(&scene, 0, 0).unwrap());
            assert!(referee.variables().eq(simulator.variables()));
            for seed in 0..40 {
                let spawn = simulator.random_spawn(&mut Draws::seeded(seed));
                let (mut timeline, mut ahead) = (referee.timeline(&spawn), referee.timeline(&spawn));
                let frames = (0..200).filter_map(|_| ahead.next_frame().inspect(|_| ahead.advance()));
                let frames: Vec<f32> = frames.map(|frame| frame.as_secs_f32()).collect();
                let mut run = simulator.spawn(&spawn, Draws::replaying(&frames)).unwrap();
                let passes = loop {
                    if let Some(passes) = referee.judge(&timeline, &run.values().collect::<Vec<_>>()).unwrap() {
                        break passes;
                    }
                    simulator.step(&mut run).unwrap();
                    timeline.advance();
                };
                // The simulator learns that the time is over from the frame after the last.
                simulator.step(&mut run).unwrap();
                assert_eq!(run.passes(), Some(passes), "{property} at {spawn:?}");
            }
        }
    }
}
