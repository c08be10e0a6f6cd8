//! How far, and by what means, a check is analysed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fearless_simd::Level;

/// The work that a budget of cells allows: some seconds for the first, and some milliseconds for each.
const FIRST_WORK: u64 = 3_000_000_000;
const WORK_PER_CELL: u64 = 2_000_000;

/// The abstract domain that cells are proved in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Domain {
    /// Boxes first, and the others where they pay.
    #[default]
    Auto,
    /// Only sets of boxes.
    Boxes,
    /// Only sets of zonotopes, with and without constraints.
    Zonotopes,
    /// Only invariants that are made of parallelotopes.
    Parallelotopes,
    /// Only sets of boxes with holes.
    Donuts,
}

/// The vector instructions to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vectors {
    /// The widest that the processor has.
    #[default]
    Widest,
    /// Those that every processor of its kind has. The answer is the same.
    Baseline,
    /// Cubes are run one by one, for comparison.
    Off,
}

impl Vectors {
    pub(crate) fn level(self) -> Level {
        if self == Vectors::Widest { Level::new() } else { Level::baseline() }
    }

    pub(crate) fn uses_simd(self) -> bool {
        self != Vectors::Off
    }
}

/// Stops an analysis from another thread. Its clones are the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Arc<AtomicBool>);

impl Cancel {
    /// Makes the analysis return what it has, within a millisecond or so.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far, and by what means, a check is analysed. Start from the default and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Refine until this percentage is decided and the outcome is known.
    pub precision: f64,
    /// The time for one check.
    pub time_limit: Option<Duration>,
    /// The most cells to try, which bounds the work on them too. With no time limit, the report is then the same on every machine.
    pub max_cells: Option<u64>,
    /// The number of threads. `None` is all cores.
    pub threads: Option<usize>,
    /// The abstract domain.
    pub domain: Domain,
    /// The vector instructions.
    pub vectors: Vectors,
    /// Runs Algorithm 1 of the paper as printed, down to this minimal width.
    pub published: Option<f64>,
    /// The most spawns to play in the real game, for a check that cannot be proved.
    pub plays: usize,
    /// Lets such a check pass if all its plays do, or if their bound meets what it requires. Its outcome stays unknown.
    pub accept_sampled: bool,
}

impl Options {
    /// The most work for a search.
    pub(crate) fn work(&self) -> u64 {
        self.max_cells.map_or(u64::MAX, |cells| cells.saturating_mul(WORK_PER_CELL).saturating_add(FIRST_WORK))
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            precision: 99.0,
            time_limit: Some(Duration::from_secs(5)),
            max_cells: None,
            threads: None,
            domain: Domain::Auto,
            vectors: Vectors::Widest,
            published: None,
            plays: 4096,
            accept_sampled: false,
        }
    }
}
