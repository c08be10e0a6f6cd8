//! Plays spawns in the real app.
//!
//! A [`Stage`] steps the app by a clock of its own, and puts the world back between plays from a [`snapshot`].

mod copier;
mod owners;
mod snapshot;
mod stage;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use stage::{Stage, Step};
