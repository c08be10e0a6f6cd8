//! Donuts, from Ghorbal, Ivančić, Balakrishnan, Maeda and Gupta, "Donut Domains".
//!
//! A donut is an outer box less an inner one. Both are sets of f32, so a strict bound is the closed
//! one next to it. Nothing else among the domains depends on this module.

mod inner;

pub(crate) use inner::{HalfPlane, inner_bounds};

use super::interval::Interval;
use super::state_box::StateBox;
use crate::ir::Sort;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Donut {
    pub outer: StateBox,
    /// No state has all of its variables within this. A side that says nothing is [`Interval::ANYTHING`].
    hole: Option<Vec<Interval>>,
}

fn includes(outer: &[Interval], inner: &[Interval]) -> bool {
    outer.iter().zip(inner).all(|(outer, inner)| outer.includes(*inner))
}

fn meet(a: &[Interval], b: &[Interval]) -> Option<Vec<Interval>> {
    a.iter().zip(b).map(|(a, b)| Some(a.meet(*b)).filter(|both| !both.is_empty())).collect()
}

/// The numbers below a side, and those above it.
fn beside(side: Interval) -> [Interval; 2] {
    if !side.has_numbers() {
        return [Interval::NUMBERS, Interval::EMPTY];
    }
    let below = if side.lo.to_bits() == 0 { -0.0 } else { side.lo.next_down() };
    let above = if side.hi.to_bits() == (-0.0_f32).to_bits() { 0.0 } else { side.hi.next_up() };
    [
        if side.lo == f32::NEG_INFINITY { Interval::EMPTY } else { Interval::new(f32::NEG_INFINITY, below) },
        if side.hi == f32::INFINITY { Interval::EMPTY } else { Interval::new(above, f32::INFINITY) },
    ]
}

/// Boxes that together are all that is not in `other`.
fn outside(other: &[Interval]) -> impl Iterator<Item = Vec<Interval>> {
    let ends = other.iter().enumerate().flat_map(|(axis, side)| beside(*side).map(|end| (axis, end.or_nan(!side.nan))));
    ends.filter(|(_, end)| !end.is_empty())
        .map(|(axis, end)| (0..other.len()).map(|own| if own == axis { end } else { Interval::ANYTHING }).collect())
}

/// One box within the union of two: the first, drawn out along the one axis on which the second does not span it.
fn extended(first: &[Interval], second: &[Interval]) -> Vec<Interval> {
    let (mut hole, mut open) = (first.to_vec(), (0..first.len()).filter(|axis| !second[*axis].includes(first[*axis])));
    let axes: Vec<usize> = match (open.next(), open.next()) {
        (None, _) => return second.to_vec(),
        (Some(only), None) => vec![only],
        _ => Vec::new(),
    };
    for axis in axes {
        let is_apart = |a: Interval, b: Interval| beside(a)[1].meet(beside(b)[0]).has_numbers();
        if !is_apart(first[axis], second[axis]) && !is_apart(second[axis], first[axis]) {
            hole[axis] = first[axis].join(second[axis]);
        }
    }
    hole
}

impl Donut {
    pub fn of_box(outer: StateBox) -> Donut {
        Donut { outer, hole: None }
    }

    pub fn hole(&self) -> Option<&Vec<Interval>> {
        self.hole.as_ref()
    }

    /// Takes the best of some boxes as its hole, as no state is in any. Returns `None` if it is then empty.
    pub fn without(mut self, holes: impl IntoIterator<Item = Vec<Interval>>) -> Option<Donut> {
        let mut best = self.hole.take().and_then(|hole| self.relaxed(&hole));
        for hole in holes.into_iter().filter_map(|hole| self.relaxed(&hole)) {
            let drawn_out =
                best.iter().flat_map(|known| [extended(known, &hole), extended(&hole, known)]).collect::<Vec<_>>();
            best =
                best.into_iter().chain([hole]).chain(drawn_out).max_by(|a, b| self.worth(a).total_cmp(&self.worth(b)));
        }
        let Some(hole) = best else { return Some(self) };
        // A hole that reaches across all sides but one may cut an end off that one.
        let parts = outside(&hole).filter_map(|part| self.outer.meet(&part));
        self.outer = parts.reduce(|all, part| all.grown(part.iter().copied()))?;
        self.hole = self.relaxed(&hole);
        Some(self)
    }

    /// The same hole, without end wherever it reaches the outer box's. `None` if it misses that box.
    ///
    /// It is `None` too if it parts an integer's values. Past 2^24, the f32 beside it would leave some of them out.
    fn relaxed(&self, hole: &[Interval]) -> Option<Vec<Interval>> {
        let side = |(inner, outer): (Interval, &Interval)| {
            let [lower, higher] = beside(inner).map(|end| outer.meet(end).has_numbers());
            let ends = Interval::new(
                if lower { inner.lo } else { f32::NEG_INFINITY },
                if higher { inner.hi } else { f32::INFINITY },
            );
            if inner.has_numbers() { ends.or_nan(inner.nan || !outer.nan) } else { inner }
        };
        let parts_integers =
            |axis: usize| self.outer.sorts()[axis] == Sort::Int && !hole[axis].includes(self.outer[axis]);
        let within = meet(hole, &self.outer).filter(|_| !(0..hole.len()).any(parts_integers))?;
        Some(within.into_iter().zip(self.outer.iter()).map(side).collect())
    }

    /// A hole at zero is what keeps a division safe, so that counts most, and then its size.
    fn worth(&self, hole: &[Interval]) -> f64 {
        let share = |(inner, outer): (&Interval, &Interval)| {
            Some(inner.meet(*outer).radius() / outer.radius()).filter(|share| *share >= 0.0).unwrap_or(1.0).max(1e-3)
        };
        let is_around_zero = hole.iter().all(|side| side.has_zero());
        f64::from(is_around_zero) + hole.iter().zip(self.outer.iter()).map(share).product::<f64>()
    }

    /// Whether it has no state in a box.
    pub fn misses(&self, sides: &[Interval]) -> bool {
        meet(sides, &self.outer).is_none_or(|both| self.hole.as_ref().is_some_and(|hole| includes(hole, &both)))
    }

    pub fn includes(&self, other: &Donut) -> bool {
        self.outer.includes(&other.outer) && self.hole.as_ref().is_none_or(|hole| other.misses(hole))
    }

    /// Boxes that it has no state in.
    fn gaps(&self) -> impl Iterator<Item = Vec<Interval>> {
        outside(&self.outer).chain(self.hole.clone())
    }

    /// The hole is one of: what both holes share, what one has outside the other donut, and what lies between the two.
    pub fn join(&self, other: &Donut) -> Donut {
        let hull = Donut::of_box(self.outer.grown(other.outer.iter().copied()));
        let shared = self.gaps().flat_map(|own| other.gaps().filter_map(move |other| meet(&own, &other)));
        hull.clone().without(shared).unwrap_or(hull)
    }

    pub fn meet(&self, other: &Donut) -> Option<Donut> {
        Donut::of_box(self.outer.meet(&other.outer)?).without(self.hole.iter().chain(&other.hole).cloned())
    }

    /// A hole that has to shrink is kept only while `is_patient`, so that a chain of these stops.
    pub fn widen(&self, other: &Donut, is_patient: bool) -> Donut {
        let outer = self.outer.grown(self.outer.iter().zip(other.outer.iter()).map(|(own, other)| own.widen(*other)));
        let kept = self.hole.clone().filter(|hole| other.misses(hole));
        Donut { outer, hole: kept.or_else(|| is_patient.then(|| self.join(other).hole).flatten()) }
    }
}

#[cfg(test)]
mod tests;
