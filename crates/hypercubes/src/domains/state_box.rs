//! A box of states in which each variable has only values of its own sort.
//!
//! An interval alone could say that a flag is 2, or that an integer is at least 0.5, and no operation is written
//! for that. So whatever makes up bounds, as a widening or a grid does, keeps them in one of these types.

use std::sync::Arc;

use super::interval::{EXACT_INTEGERS, Interval};
use crate::ir::Sort;

/// No `i64`, and so no integer of a state, is larger.
const LARGEST_INTEGER: f32 = i64::MAX as f32;

impl Interval {
    /// The least interval around those of its values that a variable of this sort can have.
    #[inline(always)]
    pub fn of_sort(self, sort: Sort) -> Interval {
        let [least, most] = match sort {
            Sort::Float => return self,
            Sort::Int => [-LARGEST_INTEGER, LARGEST_INTEGER],
            Sort::Bool => [0.0, 1.0],
        };
        // Adding zero turns `-0.0` into the only zero that these have.
        let (lo, hi) = (self.lo.max(least).ceil() + 0.0, self.hi.min(most).floor() + 0.0);
        if lo <= hi { Interval::new(lo, hi) } else { Interval::EMPTY }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StateBox {
    sides: Vec<Interval>,
    sorts: Arc<[Sort]>,
}

impl std::ops::Deref for StateBox {
    type Target = [Interval];

    fn deref(&self) -> &[Interval] {
        &self.sides
    }
}

impl StateBox {
    /// `None` if it has no state.
    pub fn new(sorts: &Arc<[Sort]>, sides: impl IntoIterator<Item = Interval>) -> Option<StateBox> {
        let fitted = sides.into_iter().zip(sorts.iter()).map(|(side, sort)| side.of_sort(*sort));
        let sides = fitted.map(|side| (!side.is_empty()).then_some(side)).collect::<Option<_>>()?;
        Some(StateBox { sides, sorts: sorts.clone() })
    }

    pub fn sorts(&self) -> &Arc<[Sort]> {
        &self.sorts
    }

    /// Keeps the states in which a variable is within a range. `None` if none are left.
    pub fn narrowed(mut self, variable: usize, allowed: Interval) -> Option<StateBox> {
        self.sides[variable] = self.sides[variable].meet(allowed).of_sort(self.sorts[variable]);
        (!self.sides[variable].is_empty()).then_some(self)
    }

    pub fn meet(&self, other: &[Interval]) -> Option<StateBox> {
        StateBox::new(&self.sorts, self.iter().zip(other).map(|(own, other)| own.meet(*other)))
    }

    /// A box that holds this one, and the states within `sides`.
    pub fn grown(&self, sides: impl IntoIterator<Item = Interval>) -> StateBox {
        let fitted = sides.into_iter().zip(self.sorts.iter()).map(|(side, sort)| side.of_sort(*sort));
        StateBox {
            sides: self.iter().zip(fitted).map(|(own, side)| own.join(side)).collect(),
            sorts: self.sorts.clone(),
        }
    }

    pub fn includes(&self, other: &[Interval]) -> bool {
        self.iter().zip(other).all(|(own, other)| own.includes(*other))
    }
}

/// Ranges such that every value of a variable is within one of them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Partition(Vec<Interval>);

impl Partition {
    /// One range starts at each of `cuts`, which rise, and one is below them. NaN goes with that.
    pub fn new(sort: Sort, cuts: &[f32]) -> Partition {
        // Past 2^24 there are integers between one f32 and the next, so the ranges share an end.
        let before = |cut: &f32| if sort == Sort::Int && cut.abs() >= EXACT_INTEGERS { *cut } else { cut.next_down() };
        let ends = std::iter::once(&f32::NEG_INFINITY).chain(cuts).zip(cuts.iter().map(before).chain([f32::INFINITY]));
        let ranges = ends.map(|(low, high)| Interval::between([*low, high]).or_nan(low.is_infinite()).of_sort(sort));
        Partition(ranges.filter(|range| !range.is_empty()).collect())
    }

    pub fn ranges(&self) -> &[Interval] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_side_keeps_only_the_values_of_its_sort() {
        let sorts = Arc::from([Sort::Bool, Sort::Int, Sort::Float]);
        let fitted = |side| StateBox::new(&sorts, [side; 3]).map(|sides| sides.to_vec());
        let (wide, odd) = (Interval::new(-0.5, 2.5), Interval::new(0.25, 0.75));
        assert_eq!(fitted(wide), Some(vec![Interval::new(0.0, 1.0), Interval::new(0.0, 2.0), wide]));
        assert_eq!(fitted(odd), None);
    }

    #[test]
    fn a_partition_has_a_range_for_every_integer() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let near = i128::from(rng.i64(..) >> rng.u32(1..63));
            let mut cuts = [(); 3].map(|()| (near + rng.i128(-3..=3)) as f32);
            cuts.sort_by(f32::total_cmp);
            let value = near + rng.i128(-4..=4);
            let holds = |range: &Interval| range.includes(Interval::integers(value, value));
            assert!(Partition::new(Sort::Int, &cuts).ranges().iter().any(holds), "{value} among {cuts:?}");
        }
    }
}
