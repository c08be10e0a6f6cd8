//! The analysis: from a check to regions of spawns that surely pass, surely fail or are undecided.
//!
//! [`paving`] keeps the cells and picks the next. A [`round`] plays each ([`probe`]), tries to
//! prove it ([`by_boxes`], [`by_zonotopes`]), cuts what it can off it ([`cuts`]) and halves the rest.

mod by_boxes;
mod by_zonotopes;
pub(crate) mod cell;
mod clusters;
mod cuts;
mod doubt;
mod exits;
mod options;
mod paving;
mod probe;
mod published;
mod replay;
mod round;
mod strategy;
mod verifier;
mod volume;

pub use options::{Cancel, Domain, Options, Vectors};
pub use verifier::{Progress, Verifier};

use crate::executors::ENDLESS_TICKS;

/// That every run of a cell has one verdict.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Proof {
    passes: bool,
    /// The earliest and the latest tick on which a run passes.
    ticks: [u32; 2],
}

impl Proof {
    fn applied_to(self, cell: cell::Cell) -> cell::Cell {
        cell.decided(self.passes, self.ticks)
    }
}

fn knob(name: &str, default: f64) -> f64 {
    static KNOBS: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?))).collect());
    KNOBS.iter().find(|(k, _)| k == name).map_or(default, |(_, v)| *v)
}
