//! Parallelotopes, from Amato, Parton and Scozzari, "Discovering invariants via simple component analysis".
//!
//! A parallelotope is a box in another basis. The paper's are over the reals, and are changed one
//! assignment at a time. Here a whole tick of f32 code is run on a zonotope, and [`Lockstep`] reads
//! each row's new bounds off that.

mod axes;
mod basis;
mod lockstep;

pub(crate) use axes::{completed, principal_components, simplified};
pub(crate) use basis::Basis;
pub(crate) use lockstep::Lockstep;

use super::real::Real;

/// The points `x` for which each `rows[j] · x` of a [`Basis`] is within its bounds. It is never empty.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parallelotope {
    pub bounds: Vec<Real>,
}

impl Parallelotope {
    /// The least one around a set, given the range of any linear form on that set.
    pub fn around(basis: &Basis, range: impl FnMut(&[f64]) -> Option<Real>) -> Option<Parallelotope> {
        Some(Parallelotope { bounds: basis.rows.iter().map(Vec::as_slice).map(range).collect::<Option<_>>()? })
    }

    fn sum(&self, coordinates: &[Real], but: Option<usize>) -> Real {
        let terms = coordinates.iter().zip(&self.bounds).enumerate().filter(|(row, _)| Some(*row) != but);
        terms.fold(Real::ZERO, |sum, (_, (weight, bounds))| sum + *weight * *bounds)
    }

    /// The values of the form that has these coordinates in the basis.
    pub fn range(&self, coordinates: &[Real]) -> Real {
        self.sum(coordinates, None)
    }

    /// Keeps the points where that form is within `allowed`.
    pub fn test(mut self, coordinates: &[Real], allowed: Real) -> Option<Parallelotope> {
        for (row, weight) in coordinates.iter().enumerate().filter(|(_, weight)| **weight != Real::ZERO) {
            if let Some(left) = (allowed - self.sum(coordinates, Some(row))).over(*weight) {
                self.bounds[row] = self.bounds[row].meet(left)?;
            }
        }
        Some(self)
    }

    pub fn includes(&self, other: &Parallelotope) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, other)| own.includes(*other))
    }

    /// With a `push` of zero it is the join, and with an infinite one the paper's widening.
    pub fn widen(&self, other: &Parallelotope, push: f64) -> Parallelotope {
        Parallelotope {
            bounds: self.bounds.iter().zip(&other.bounds).map(|(own, other)| own.widen(*other, push)).collect(),
        }
    }

    /// It serves as the narrowing too, as its callers take few steps.
    pub fn meet(&self, other: &Parallelotope) -> Option<Parallelotope> {
        let bounds = self.bounds.iter().zip(&other.bounds).map(|(own, other)| own.meet(*other));
        Some(Parallelotope { bounds: bounds.collect::<Option<_>>()? })
    }
}

#[cfg(test)]
mod tests;
