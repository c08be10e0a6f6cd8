//! What several provers need.
//!
//! A [`batch`] follows the cubes of several cells in SIMD lanes, in a [`cube_set`]. [`zonotope_paths`] follows those of
//! one cell as a [`flow`] of constrained zonotopes. Both merge cubes by [`clusters`], and both make [`cuts`] from the
//! [`endings`] of their paths.

pub(super) mod batch;
mod clusters;
pub(super) mod cube_set;
mod cuts;
mod endings;
pub(super) mod flow;
pub(super) mod zonotope_paths;
