//! A box and a parallelotope around the same states, each tightening the other.

use std::sync::Arc;

use super::{Basis, Parallelotope};
use crate::domains::{Form, Interval, Noise, ORIGINS, Real, StateBox, Zonotope};
use crate::ir::Sort;

/// A row has bounds only while all of its variables are finite.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lockstep {
    pub sides: StateBox,
    pub slanted: Parallelotope,
}

/// The variables that a row has a weight for, with it.
fn terms<'a>(basis: &'a Basis, row: &'a [f64]) -> impl Iterator<Item = (usize, f64)> + 'a {
    basis.variables.iter().copied().zip(row.iter().copied()).filter(|(_, weight)| *weight != 0.0)
}

impl Lockstep {
    /// `None` if the zonotope turns out to be empty.
    pub fn around(cube: &Zonotope, sorts: &Arc<[Sort]>, basis: &Basis) -> Option<Lockstep> {
        let slanted = Parallelotope::around(basis, |row| {
            if terms(basis, row).any(|(variable, _)| !cube.ranges[variable].is_finite()) {
                return Some(Real::ALL);
            }
            let sum = terms(basis, row)
                .fold(Form::default(), |sum, (variable, weight)| sum.mixed(1.0, &cube.forms[variable], weight, 0.0));
            Lockstep::by_sides(&cube.ranges, basis, row).meet(cube.noise.bounds(&sum))
        })?;
        Lockstep { sides: StateBox::new(sorts, cube.ranges.iter().copied())?, slanted }.reduced(basis)
    }

    /// The values of a row on a box.
    pub fn by_sides(sides: &[Interval], basis: &Basis, row: &[f64]) -> Real {
        Real::weighted(row, basis.variables.iter().map(|variable| Real::of(sides[*variable])))
    }

    fn reduced(mut self, basis: &Basis) -> Option<Lockstep> {
        for (variable, coordinates) in basis.variables.iter().zip(&basis.inverse) {
            if self.sides[*variable].is_finite() {
                self.sides = self.sides.narrowed(*variable, self.slanted.range(coordinates).floats())?;
            }
        }
        Some(self)
    }

    /// Keeps the states in which a variable is within a range.
    pub fn test(mut self, basis: &Basis, variable: usize, allowed: Interval) -> Option<Lockstep> {
        let old = self.sides[variable];
        self.sides = self.sides.narrowed(variable, allowed)?;
        if let Some(column) = basis.variables.iter().position(|known| *known == variable).filter(|_| old.is_finite()) {
            self.slanted = self.slanted.test(&basis.inverse[column], Real::of(self.sides[variable]))?;
        }
        self.reduced(basis)
    }

    pub fn includes(&self, other: &Lockstep) -> bool {
        self.sides.includes(&other.sides) && self.slanted.includes(&other.slanted)
    }

    /// See [`Real::widen`]. `limit` takes the least side that will do, and gives the most that it may be drawn out to.
    pub fn widen(
        &self,
        other: &Lockstep,
        push: f64,
        basis: &Basis,
        limit: impl Fn(usize, Interval) -> Interval,
    ) -> Lockstep {
        let joined = self.sides.grown(other.sides.iter().copied());
        let side = |(variable, (own, other)): (usize, (&Interval, &Interval))| {
            if !own.has_numbers() || !other.has_numbers() || own.includes(*other) || push == 0.0 {
                return Interval::EMPTY;
            }
            let [old, new] = [own, other].map(|side| Real { lo: side.lo.into(), hi: side.hi.into() });
            let Real { lo, hi } = old.widen(new, push);
            let ends = if joined.sorts()[variable] == Sort::Float { [lo, hi] } else { [lo.floor(), hi.ceil()] };
            Interval::new(ends[0] as f32 + 0.0, ends[1] as f32 + 0.0).meet(limit(variable, joined[variable]))
        };
        let sides = joined.grown(self.sides.iter().zip(other.sides.iter()).enumerate().map(side));
        let mut slanted = self.slanted.widen(&other.slanted, push);
        for (bounds, row) in slanted.bounds.iter_mut().zip(&basis.rows) {
            if terms(basis, row).any(|(variable, _)| !sides[variable].is_finite()) {
                *bounds = Real::ALL;
            }
        }
        Lockstep { sides, slanted }
    }

    pub fn join(&self, other: &Lockstep, basis: &Basis) -> Lockstep {
        self.widen(other, 0.0, basis, |_, least| least)
    }

    pub fn meet(&self, other: &Lockstep) -> Option<Lockstep> {
        Some(Lockstep { sides: self.sides.meet(&other.sides)?, slanted: self.slanted.meet(&other.slanted)? })
    }

    /// A zonotope around it, with a symbol for each row. `None` if it turns out to be empty.
    ///
    /// Guards can relate the rows to the next `draws` symbols too.
    pub fn zonotope(&self, basis: &Basis, draws: usize) -> Option<Zonotope> {
        let mut cube = Zonotope::of_box(&self.sides, &[], 0);
        cube.symbols = basis.rows.len();
        cube.noise = Noise::new(ORIGINS.min(cube.symbols + draws), cube.symbols);
        let bounds = |(row, bounds): (&Vec<f64>, &Real)| bounds.meet(Lockstep::by_sides(&self.sides, basis, row));
        let bounds: Vec<Real> = basis.rows.iter().zip(&self.slanted.bounds).map(bounds).collect::<Option<_>>()?;
        for (variable, coordinates) in basis.variables.iter().zip(&basis.inverse) {
            let rows = coordinates.iter().zip(&bounds).enumerate().filter(|(_, (weight, _))| **weight != Real::ZERO);
            let form = rows.fold(Form::default(), |sum, (symbol, (weight, bounds))| {
                let ((weight, doubt), (middle, radius)) = (weight.spread(), bounds.spread());
                let row = Form::new(middle, std::array::from_fn(|own| if own == symbol { radius } else { 0.0 }), 0.0);
                sum.mixed(1.0, &row, weight, 0.0).widened(doubt * bounds.magnitude())
            });
            let side = self.sides[*variable];
            if side.is_finite() && side.lo < side.hi && form.is_usable() {
                cube.forms[*variable] = form;
                let limits = [form.scaled(1.0, -f64::from(side.hi)), form.scaled(-1.0, side.lo.into())];
                limits.iter().all(|limit| cube.noise.constrain(limit)).then_some(())?;
            }
        }
        Some(cube)
    }
}
