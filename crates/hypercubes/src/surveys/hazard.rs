//! What is known of each division, `normalize` and `sqrt`.

use serde::{Deserialize, Serialize};

use crate::ir::Operation;
use crate::model::Position;
use crate::regions::Counterexample;
use crate::scene::SceneFile;

/// Whether an operation fails in any run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Safety {
    /// In none, for as long as the check lasts.
    Safe,
    /// In the hazard's counterexample.
    Failing,
    /// Neither has been shown.
    Undecided,
}

/// One division, `normalize` or `sqrt` in a rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hazard {
    /// Which of them it is.
    pub operation: Operation,
    /// Whether it fails in any run.
    pub safety: Safety,
    /// A run in which it fails, with the tick on which it first does.
    pub counterexample: Option<Counterexample>,
    position: Position,
}

impl Hazard {
    pub(crate) fn new(
        operation: Operation,
        safety: Safety,
        counterexample: Option<Counterexample>,
        position: Position,
    ) -> Hazard {
        Hazard { operation, safety, counterexample, position }
    }

    /// The file, line and column, counted from 1. With no file, they count from the start of the rule.
    pub fn place(&self) -> (Option<&str>, usize, usize) {
        (self.position.file.as_deref(), self.position.line, self.position.column)
    }

    /// The line that it is in.
    pub fn code(&self) -> &str {
        &self.position.code
    }

    pub(crate) fn locate(&mut self, file: &SceneFile) {
        self.position.locate(file);
    }
}
