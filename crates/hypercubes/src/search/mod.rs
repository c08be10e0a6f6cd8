//! Refines cells until enough of the spawns are decided. What it has is sound wherever it stops.
//!
//! The [`paving`] starts with one cell, and takes a third of the undecided ones for each [`round`], the largest first.
//! A round does this to each of its cells:
//!
//! 1. It plays sixteen spawns. They agree on no, agree on yes, or disagree, which gives the cell its class.
//! 2. It offers the cell to each prover in the order that they are registered, until one decides it. The [`strategy`]
//!    says whether a prover is tried, by how that has done on earlier cells of the same class.
//! 3. It takes off what a prover has cut, and [halves](halving) the rest.
//!
//! A play that fails is [replayed](replay) exactly, and so becomes the counterexample. Work is counted and never timed,
//! so with a limit on cells the answer is the same on every machine. The [`untouched`] tables of a level are left out.
//! [`published`] is the paper's own search.

mod analysis;
mod confined;
mod halving;
mod paving;
pub(crate) mod published;
mod replay;
mod round;
mod strategy;
mod untouched;

pub(crate) use analysis::Analysis;
pub(crate) use paving::Paving;
pub use paving::Stop;
pub(crate) use untouched::{Shortcut, lean_models};
