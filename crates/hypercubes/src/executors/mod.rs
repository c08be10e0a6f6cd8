//! Ways to run one tick of a program, with a folder for each kind of value that it is run on.
//!
//! | Folder | Runs a tick on |
//! |---|---|
//! | [`points`] | Single states: one exactly, or sixteen at once |
//! | [`boxes`] | One box of intervals, path by path |
//! | [`partitioned`] | A few boxes, which are merged wherever paths meet |
//! | [`simd_boxes`] | Sixteen finite boxes at once |
//! | [`simd_zonotopes`] | The same, with an affine form beside each side. [`simd_boxes`] steps both kinds |
//! | [`zonotopes`] | One zonotope with constraints |
//! | [`donuts`] | One box with a hole |
//!
//! [`shared`] has what several of them need.

mod boxes;
mod donuts;
mod partitioned;
mod points;
mod shared;
mod simd_boxes;
mod simd_zonotopes;
mod zonotopes;

pub(crate) use boxes::{BoxStepper, Step, known_branches};
pub(crate) use donuts::DonutRun;
pub(crate) use partitioned::{Grain, Partitioned};
pub(crate) use points::{ENDLESS_TICKS, Fidelity, Halt, Luck, Machine, Play, Player};
pub(crate) use shared::frontier::{LANES, each_lane};
pub(crate) use shared::meter::{Budget, Deadline, Meter};
pub(crate) use shared::walk::{End, PATH_LIMIT, Plan, walk};
pub(crate) use simd_boxes::{CubeTable, Leftovers, SimdStepper};
pub(crate) use simd_zonotopes::{Hull, Symbols};
pub(crate) use zonotopes::ZonotopeRun;
