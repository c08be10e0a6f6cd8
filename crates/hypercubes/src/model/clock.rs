//! What a number of ticks comes to in seconds.

use crate::ir::Program;
use crate::scene::{Timestep, Vars};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    /// Each tick takes the scene's timestep, of so many seconds.
    Timestep(f64),
    /// Each takes the variable `dt`, which is within these ends. It is an axis if they differ.
    Variable { ends: [f32; 2], axis: Option<usize> },
    /// The rules compute `dt`.
    Computed,
}

impl Clock {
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
            Clock::Computed => return None,
        };
        Some(ends.map(|end| end * f64::from(ticks)))
    }
}
