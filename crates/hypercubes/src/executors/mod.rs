//! Ways to run one tick of a program on many values at once.
//!
//! [`Machine`] plays one spawn. [`walk`] follows one path in any domain. [`SimdStepper`] follows sixteen boxes with vector
//! instructions, or [`packed`] zonotopes, and [`Player`] sixteen spawns. `joined` takes a tick that has too many paths,
//! and [`Partitioned`] a rule in which every tick has.

mod boxes;
mod donuts;
mod frontier;
mod integers;
mod joined;
mod lanes;
mod luck;
mod machine;
mod meter;
mod table;
mod packed;
mod partitioned;
mod player;
mod polar;
mod uses;
mod sides;
mod values;
mod walk;
mod waves;
mod zonotopes;

pub(crate) use boxes::{BoxStepper, Step};
pub(crate) use donuts::DonutRun;
pub(crate) use frontier::{LANES, each_lane};
pub(crate) use lanes::{SimdStepper, Leftovers};
pub(crate) use luck::Luck;
pub(crate) use machine::{Halt, Machine};
pub(crate) use meter::{Budget, Deadline, Meter};
pub(crate) use table::CubeTable;
pub(crate) use packed::{Hull, Symbols};
pub(crate) use partitioned::{Grain, Partitioned};
pub(crate) use player::{ENDLESS_TICKS, Play, Player};
pub(crate) use values::Fidelity;
pub(crate) use walk::{End, PATH_LIMIT, Plan, walk};
pub(crate) use zonotopes::ZonotopeRun;

#[cfg(test)]
mod tests;
