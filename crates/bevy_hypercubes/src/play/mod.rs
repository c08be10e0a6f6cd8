//! Plays spawns in the real app.
//!
//! A [`Stage`] steps the app by a clock of its own, and puts the world back between plays from a [`snapshot`].
//! [`sampling`] measures a check by many plays, which [`spawns`] chooses and [`batch`] runs.

mod batch;
mod copier;
mod guard;
mod owners;
mod sampling;
mod snapshot;
mod spawns;
mod stage;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use sampling::{Subject, play, sample};
pub(crate) use stage::{Stage, Step};
