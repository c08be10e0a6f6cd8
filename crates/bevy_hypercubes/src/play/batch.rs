//! Plays some spawns together from the remembered world, and judges each on its own values.

use std::time::Instant;

use bevy::prelude::*;
use hypercubes::scene::{Scene, Var};
use hypercubes::{Draws, Error, Referee, Simulator};

use super::guard::Guard;
use super::{Stage, Step, Subject};

/// The share by which the values of two plays of a spawn may differ. The order of entities changes how an engine rounds.
const TOLERANCE: f32 = 1e-4;

/// How a play has ended.
#[derive(Clone, Debug)]
pub(super) struct Ending {
    /// `None` if the check lasts for ever, and has not failed.
    pub passes: Option<bool>,
    /// `None` if it has run out of time to reach a goal.
    pub tick: Option<u32>,
    values: Vec<Var>,
}

impl Ending {
    pub fn fails(&self) -> bool {
        self.passes == Some(false)
    }

    pub fn agrees_with(&self, other: &Ending) -> bool {
        let is_near = |pair: (&Var, &Var)| match pair {
            (Var::Number(a), Var::Number(b)) => {
                a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= TOLERANCE * a.abs().min(b.abs()).max(1.0)
            }
            (a, b) => a == b,
        };
        (self.passes, self.tick) == (other.passes, other.tick) && self.values.iter().zip(&other.values).all(is_near)
    }
}

/// Why a batch has no endings.
pub(super) enum Halt {
    /// The time is over, or the stage is spoilt.
    Late,
    /// A system has panicked, with this message.
    Panic(String),
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Error(error)
    }
}

/// Plays one check. Dropping it leaves the world as the stage remembers it.
pub(super) struct Player<'a, 'app> {
    stage: &'a mut Stage<'app>,
    subject: &'a mut dyn Subject,
    guard: Guard,
    has_goal: bool,
    pub simulator: Simulator,
    pub referee: Referee,
}

impl<'a, 'app> Player<'a, 'app> {
    pub fn new(
        stage: &'a mut Stage<'app>,
        subject: &'a mut dyn Subject,
        scene: &Scene,
        spawner: usize,
        check: usize,
    ) -> Result<Player<'a, 'app>, Error> {
        let (simulator, referee) = (Simulator::new(scene, spawner, None)?, Referee::new(scene, spawner, check)?);
        let has_goal = scene.spawners[spawner].checks[check].property.is_exit();
        Ok(Player { guard: Guard::new(stage.world()), stage, subject, has_goal, simulator, referee })
    }

    pub fn is_solitary(&self) -> bool {
        self.subject.is_solitary()
    }

    /// Plays one spawn with no other. `None` if the deadline passes first.
    pub fn alone(&mut self, spawn: &[f32], deadline: Option<Instant>) -> Result<Option<Ending>, Error> {
        match self.together(&[spawn], deadline) {
            Ok(mut endings) => Ok(endings.pop()),
            Err(Halt::Late) => Ok(None),
            Err(Halt::Error(error)) => Err(error),
            Err(Halt::Panic(message)) => {
                let values = self.simulator.ranges().zip(spawn).map(|((name, _), value)| format!("{name} = {value}"));
                let hint = format!("it happens in a play of the spawn {}", values.collect::<Vec<_>>().join(", "));
                Err(Error::new(format!("the game panics: {message}")).with_hint(hint.trim_end().to_owned()))
            }
        }
    }

    /// Plays spawns at once, at the frame rate of the first. A body stays in the world after its ending.
    pub fn together(&mut self, spawns: &[&[f32]], deadline: Option<Instant>) -> Result<Vec<Ending>, Halt> {
        self.stage.restore();
        if self.stage.is_spoilt() {
            return Err(Halt::Late);
        }
        // A panic while the last play was cleared away is not of this one.
        self.guard.take_panic();
        self.subject.rename(self.stage.renamed());
        // Of the bodies whose check is not settled: the place of each among the spawns, its entity and its values.
        let (mut places, mut bodies, mut values) = (Vec::from_iter(0..spawns.len()), Vec::new(), Vec::new());
        for spawn in spawns {
            values.push(self.simulator.spawn(spawn, Draws::seeded(0))?.values().collect());
            bodies.push(self.subject.spawn(self.stage.world(), spawn)?);
        }
        self.stage.world().flush();
        let mut endings = vec![Ending { passes: None, tick: None, values: Vec::new() }; spawns.len()];
        let mut timeline = self.referee.timeline(spawns.first().copied().unwrap_or_default());
        loop {
            self.subject.read(self.stage.world(), &bodies, &mut values);
            let (verdicts, is_over) = (self.referee.judge_all(&timeline, &values)?, timeline.is_over());
            for (row, passes) in verdicts.into_iter().enumerate().rev().filter(|(_, it)| it.is_some() || is_over) {
                let is_late = self.has_goal && passes == Some(false) && is_over;
                let tick = (passes.is_some() && !is_late).then(|| timeline.tick());
                endings[places.swap_remove(row)] = Ending { passes, tick, values: values.swap_remove(row) };
                bodies.swap_remove(row);
            }
            if bodies.is_empty() {
                return Ok(endings);
            }
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Halt::Late);
            }
            self.subject.before_step(self.stage.world());
            self.stage.step(timeline.next_frame().map_or(Step::Tick, Step::Frame));
            self.guard.take_panic().map_or(Ok(()), |message| Err(Halt::Panic(message)))?;
            self.subject.after_step(self.stage.world());
            timeline.advance();
        }
    }
}

impl Drop for Player<'_, '_> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.stage.restore();
            std::mem::take(&mut self.guard).remove(self.stage.world());
        }
    }
}
