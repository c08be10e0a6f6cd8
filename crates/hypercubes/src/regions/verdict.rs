//! What is known of a region, and of a whole check.

use serde::{Deserialize, Serialize};

/// What is known of the spawns in a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Every one fails, whatever `random` gives.
    No,
    /// Every one passes, whatever `random` gives.
    Yes,
    /// Not decided.
    Maybe,
}

impl Verdict {
    pub(crate) fn of(passes: bool) -> Verdict {
        if passes { Verdict::Yes } else { Verdict::No }
    }

    pub(crate) fn index(self) -> usize {
        self as usize
    }
}

/// What is known of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// The share that is required is yes.
    Proved,
    /// It cannot be.
    Refuted,
    /// Neither has been shown.
    Unknown,
}

impl Outcome {
    /// The exit status for these outcomes: 1 if one is refuted, else 3 if one is unknown, else 0.
    pub fn exit_code(outcomes: impl Iterator<Item = Outcome> + Clone) -> u8 {
        let codes = [(Outcome::Refuted, 1), (Outcome::Unknown, 3)].into_iter();
        codes
            .filter(|(wanted, _)| outcomes.clone().any(|outcome| outcome == *wanted))
            .map(|(_, code)| code)
            .min()
            .unwrap_or(0)
    }
}

/// A run that is shown to fail.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The value of each axis.
    pub spawn: Vec<f32>,
    /// The tick on which it fails. `None` if it does so by never reaching its goal.
    pub tick: Option<u32>,
    /// What `random` gives, call by call.
    pub draws: Vec<f32>,
}
