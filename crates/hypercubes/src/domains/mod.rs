//! Abstract domains: sets of f32 values, and what the IR's operations do to them.

mod affine;
mod donuts;
mod elementary;
mod interval;
mod linearise;
pub(crate) mod lookups;
mod narrowing;
mod noise;
mod parallelotopes;
mod real;
mod reduction;
mod state_box;
mod transfer;
mod trapezoids;
mod zonotope;

pub(crate) use affine::Form;
pub(crate) use donuts::{Donut, HalfPlane, inner_bounds};
pub(crate) use elementary::ULPS;
pub(crate) use interval::{EXACT_INTEGERS, Interval};
pub(crate) use linearise::{Operand, linearise, rescaled};
pub(crate) use narrowing::{Ranges, assume, assume_exactly, first_where, operands};
pub(crate) use noise::{Direction, Noise, ORIGINS};
pub(crate) use parallelotopes::{Basis, Lockstep, completed, principal_components, simplified};
pub(crate) use real::Real;
pub(crate) use state_box::{Partition, StateBox};
pub(crate) use transfer::{UNIT_ERROR, UNIT_LEAST};
pub use trapezoids::Trapezoid;
pub(crate) use trapezoids::Trapezoids;
pub(crate) use zonotope::{Needs, Zonotope};

#[cfg(test)]
pub(crate) mod tests;
