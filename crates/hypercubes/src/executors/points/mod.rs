//! Runs single states, as the game does. [`Machine`] runs one, bit for bit, and [`Player`] sixteen at once.

mod integers;
mod luck;
mod machine;
mod player;
mod values;

pub(crate) use luck::Luck;
pub(crate) use machine::{Halt, Machine};
pub(crate) use player::{ENDLESS_TICKS, Play, Player};
pub(crate) use values::Fidelity;
