//! The places in a rule where arithmetic can go wrong.

use serde::Serialize;

use super::{Exit, Origin, Program, optimise};

/// An operation that has no finite result for some finite operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Operation {
    /// `/`, or a method such as `recip`. It fails when the divisor is zero.
    Division,
    /// It fails when the length is zero.
    Normalize,
    /// It fails below zero.
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub operation: Operation,
    pub origin: Origin,
}

impl Program {
    /// The site of each test that has one. A site in a function or an unrolled loop has several.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        self.blocks.iter().filter_map(|block| if let Exit::Test { site, .. } = block.exit { site } else { None })
    }

    /// Removes all tests but those of one site, and the deadline.
    pub fn watch_only(&mut self, watched: Site) {
        for block in &mut self.blocks {
            if let Exit::Test { site, next, is_deadline: false, .. } = &block.exit
                && *site != Some(watched)
            {
                block.exit = Exit::Jump(next.clone());
            }
        }
        optimise(self);
    }
}
