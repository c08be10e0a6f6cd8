//! The length of a tick, and lengths of time in ticks.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The length of a tick.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[non_exhaustive]
pub enum Timestep {
    /// Ticks in a second.
    Hz(f64),
    /// Seconds in a tick.
    Seconds(f64),
}

impl Timestep {
    /// Seconds in a tick.
    pub fn seconds(self) -> f64 {
        match self {
            Timestep::Hz(rate) => 1.0 / rate,
            Timestep::Seconds(seconds) => seconds,
        }
    }

    /// The tick as Bevy's fixed clock keeps it. Zero if this is not a usable timestep.
    pub fn duration(self) -> Duration {
        Duration::try_from_secs_f64(self.seconds()).unwrap_or_default()
    }
}

impl Default for Timestep {
    /// Bevy's own default.
    fn default() -> Timestep {
        Timestep::Hz(64.0)
    }
}

/// A length of time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[non_exhaustive]
pub enum Span {
    /// As many whole ticks as fit in this many seconds.
    Seconds(f64),
    /// This many ticks.
    Ticks(u32),
    /// No end.
    Forever,
}

impl Span {
    /// The number of ticks, or `None` for [`Span::Forever`].
    pub fn ticks(self, timestep: Timestep) -> Option<u32> {
        match self {
            // The nudge keeps 5 s at 60 Hz from coming out as 299 ticks.
            Span::Seconds(seconds) => Some((seconds / timestep.seconds() * (1.0 + 1e-6)).floor() as u32),
            Span::Ticks(ticks) => Some(ticks),
            Span::Forever => None,
        }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Span::Seconds(seconds) => write!(out, "{seconds} s"),
            Span::Ticks(1) => write!(out, "1 tick"),
            Span::Ticks(ticks) => write!(out, "{ticks} ticks"),
            Span::Forever => write!(out, "all time"),
        }
    }
}
