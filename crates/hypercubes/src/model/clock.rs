//! What a number of ticks comes to in seconds.

use crate::ir::Program;
use crate::scene::{Frames, Spawner, Timestep, Vars};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    /// Each tick takes the scene's timestep, of so many seconds.
    Timestep(f64),
    /// Each takes the variable `dt`, which is within these ends. It is an axis if they differ.
    Variable { ends: [f32; 2], axis: Option<usize> },
    /// The rules compute `dt`.
    Computed,
    /// Each is a frame, at a rate within these ends. A check in seconds counts no state whose `t` is past the deadline.
    Frames { frames: Frames, rates: [f32; 2], axis: Option<usize>, deadline: Option<f32> },
}

impl Clock {
    /// That of a spawner whose ticks are frames.
    pub(super) fn of_frames(spawner: &Spawner, deadline: Option<f32>) -> Option<Clock> {
        let axis = spawner.vars.ranges().position(|(name, _)| name == Frames::RATE);
        Some(Clock::Frames { frames: spawner.frames?, rates: spawner.vars.get(Frames::RATE)?.ends(), axis, deadline })
    }

    pub fn deadline(self) -> Option<f32> {
        if let Clock::Frames { deadline, .. } = self { deadline } else { None }
    }

    /// What a verdict takes for granted of the frames.
    pub fn assumption(self) -> Option<String> {
        let Clock::Frames { frames, .. } = self else { return None };
        let percent = (f64::from(frames.jitter) * 1e6).round() / 1e4;
        Some(format!("each frame takes 1 / frame_rate seconds, give or take {percent}%"))
    }

    /// The seconds from the first of two frames to the second, for a box of spawns whose runs still count then.
    pub fn frame_seconds(self, [first, last]: [u32; 2], spawns: &[[f32; 2]]) -> Option<[f64; 2]> {
        let Clock::Frames { frames, rates, axis, deadline } = self else { return None };
        let [short, long] = lengths(frames, axis.and_then(|axis| spawns.get(axis).copied()).unwrap_or(rates));
        let deadline = deadline.map_or(f64::INFINITY, f64::from);
        Some([short * f64::from(first), long * f64::from(last)].map(|seconds| seconds.min(deadline)))
    }

    /// `start` gives all of `vars`, and `changes` tells for each whether a tick can change it.
    pub(super) fn new(timestep: Timestep, vars: &Vars, start: &Program, changes: &[bool]) -> Clock {
        let Some(dt) = vars.names().position(|name| name == "dt") else { return Clock::Timestep(timestep.seconds()) };
        let axis = start.inputs.iter().position(|input| *input == start.outputs[dt]);
        match (
            start.constant(start.outputs[dt]).map(|value| value.float()),
            axis.and_then(|axis| vars.ranges().nth(axis)),
        ) {
            _ if changes[dt] => Clock::Computed,
            (Some(seconds), _) if seconds == timestep.duration().as_secs_f32() => Clock::Timestep(timestep.seconds()),
            (Some(seconds), _) => Clock::Variable { ends: [seconds; 2], axis: None },
            (None, Some((_, ends))) => Clock::Variable { ends, axis },
            (None, None) => Clock::Computed,
        }
    }

    /// The least and the most seconds that some ticks take, for one spawn or for all.
    pub fn seconds(self, ticks: u32, spawn: Option<&[f32]>) -> Option<[f64; 2]> {
        let ends = match self {
            Clock::Timestep(seconds) => [seconds; 2],
            Clock::Variable { ends, axis } => {
                axis.and_then(|axis| spawn?.get(axis)).map_or(ends, |own| [*own; 2]).map(f64::from)
            }
            Clock::Frames { frames, rates, axis, .. } => {
                lengths(frames, axis.and_then(|axis| spawn?.get(axis)).map_or(rates, |own| [*own; 2]))
            }
            Clock::Computed => return None,
        };
        Some(ends.map(|end| end * f64::from(ticks)))
    }
}

/// The shortest and the longest frame at some rates.
fn lengths(frames: Frames, [slow, fast]: [f32; 2]) -> [f64; 2] {
    let [low, high] = frames.shares();
    [low / fast, high / slow].map(f64::from)
}
