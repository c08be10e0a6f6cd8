//! Sets of spawns, and what is known of them.
//!
//! The search works on [`Cell`]s. Each is a box of spawns, and may have a slanted [`Slab`] that is all that is undecided
//! in it. A report gives a cell as up to three [`Region`]s, each with one [`Verdict`].

mod cell;
mod region;
mod verdict;
mod volume;

pub(crate) use cell::{Cell, Slab, middle};
pub use region::{Axis, Cut, Region};
pub use verdict::{Counterexample, Outcome, Verdict};
