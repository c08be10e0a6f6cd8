//! The analysis: from a check to regions of spawns that surely pass, surely fail or are undecided.
//!
//! [`paving`] keeps the cells and picks the next. A [`round`] plays each ([`probe`]), tries to
//! prove it ([`by_boxes`] in the vector lanes; [`by_zonotopes`], [`by_donuts`], [`by_partitions`] and [`forever`] one by
//! one), cuts what it can off it ([`cuts`]) and halves the rest ([`halving`]).

mod by_boxes;
mod by_donuts;
mod by_partitions;
mod by_zonotopes;
pub(crate) mod cell;
mod clusters;
mod corridor;
mod cubes;
mod cuts;
mod doubt;
mod endings;
mod envelope;
mod exits;
mod flow;
mod forever;
mod halving;
mod hazards;
mod options;
mod paving;
mod probe;
mod published;
mod replay;
mod round;
mod safe_ranges;
mod strategy;
mod verifier;
mod volume;
mod warnings;

pub use envelope::Envelope;
pub(crate) use exits::exit_seconds;
pub use options::{Cancel, Domain, Options, Vectors};
pub use safe_ranges::Suggestion;
pub use verifier::{Progress, Verifier};

use crate::executors::ENDLESS_TICKS;

/// More ticks than any game runs.
const AFTER_ALL_TICKS: f32 = 1.9e19;

/// What a try at proving a cell has shown.
#[derive(Default)]
struct Finding {
    /// The cell, decided or with a slab.
    cell: Option<cell::Cell>,
    /// Whether it had more cubes than its budget.
    was_crowded: bool,
    /// For each axis, its share in what was lost to forks and tangents. Boxes cannot tell.
    blame: Vec<f64>,
    /// An invariant that was found for it.
    invariant: Option<forever::Invariant>,
}
