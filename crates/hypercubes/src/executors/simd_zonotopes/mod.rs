//! Zonotopes in the vector lanes: an affine form beside each side of sixteen boxes.
//!
//! They have no constraints on their noise. A guard renames the symbols instead ([`strips`]), so
//! that what is left of a cube is again a whole zonotope. Nothing is then left that sixteen lanes
//! cannot do at once. For slanted cuts, a [`trace`] keeps the way back to the spawn.

mod ellipsoid;
mod forms;
mod hull;
mod layout;
mod rejoin;
mod relations;
mod strips;
mod tangents;
mod trace;

pub(super) use forms::Row;
pub(crate) use forms::Symbols;
pub(crate) use hull::Hull;
pub(super) use rejoin::Rejoiner;
pub(super) use relations::Relations;

#[cfg(test)]
mod tests;
