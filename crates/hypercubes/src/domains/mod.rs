//! Abstract domains: sets of f32 values, and what the IR's operations do to them.

mod affine;
mod elementary;
mod interval;
mod linearise;
mod narrowing;
mod noise;
mod reduction;
mod transfer;
mod zonotope;

pub(crate) use affine::Form;
pub(crate) use elementary::ULPS;
pub(crate) use interval::Interval;
pub(crate) use linearise::{Operand, linearise, rescaled};
pub(crate) use narrowing::{Ranges, assume};
pub(crate) use noise::{Direction, Noise, ORIGINS};
pub(crate) use transfer::{UNIT_ERROR, UNIT_LEAST};
pub(crate) use zonotope::{Needs, Zonotope};

#[cfg(test)]
pub(crate) mod tests;
