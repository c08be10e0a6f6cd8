//! Plays spawns in the real app.
//!
//! A [`Stage`] steps the app by a clock of its own, and puts the world back between plays from a [`snapshot`].
//! [`sampling`] measures a check by many plays, which [`spawns`] chooses and [`batch`] runs. A [`probe`]
//! makes only a few, to hold a proof against.

mod batch;
mod copier;
mod guard;
mod owners;
mod probe;
mod sampling;
mod snapshot;
mod spawns;
mod stage;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use probe::{glance, probe};
pub(crate) use sampling::{Subject, sample};
pub(crate) use stage::{Stage, Step, set_elapsed};
