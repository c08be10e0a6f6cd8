//! Trapezoid step functions, from Costantini, Ferrara and Cortesi, "The Abstract Domain of Trapezoid Step Functions".
//!
//! The paper gives a side by its slope and intercept, and its last step has no end. Here a side is
//! given by its two ends, which rounding hurts less, and a function ends when its runs do. Merged
//! steps get the sides of least area, which are at least as tight as the paper's.

mod abstraction;
// No analysis iterates over whole functions, so nothing but the tests asks for an order or a widening.
#[cfg(test)]
mod widening;

use serde::Serialize;

/// More than the relative rounding of the few f64 operations that give a point of a side.
///
/// With `v = 2⁻⁵³`, the share of the time is off by `3v`, and the rise, its product and the two sums by `v` each: `7v`
/// of `|first| + |last|`. A line that is lifted over corners takes as many roundings. This is `90v`.
const PADDING: f64 = 1e-14;

/// A value is between two straight lines from one moment to another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trapezoid {
    /// The first and the last moment.
    pub during: [f64; 2],
    /// The lower line at those moments. It is infinite if no bound is known.
    pub lower: [f64; 2],
    /// The upper line at those moments.
    pub upper: [f64; 2],
}

impl Trapezoid {
    /// The least and the greatest value at a moment of its own.
    pub fn at(&self, moment: f64) -> [f64; 2] {
        let [from, to] = self.during;
        [(self.lower, -1.0), (self.upper, 1.0)].map(|([first, last], outwards)| match moment {
            _ if first == last || moment <= from => first,
            _ if moment >= to => last,
            _ => {
                first
                    + (last - first) * ((moment - from) / (to - from))
                    + outwards * PADDING * (first.abs() + last.abs())
            }
        })
    }

    /// A side that is not finite at both ends bounds nothing.
    pub(crate) fn new(during: [f64; 2], lower: [f64; 2], upper: [f64; 2]) -> Trapezoid {
        let side = |ends: [f64; 2], none: f64| if ends.iter().all(|end| end.is_finite()) { ends } else { [none; 2] };
        Trapezoid { during, lower: side(lower, f64::NEG_INFINITY), upper: side(upper, f64::INFINITY) }
    }

    fn part(&self, during: [f64; 2]) -> Trapezoid {
        let [first, last] = during.map(|moment| self.at(moment));
        Trapezoid { during, lower: [first[0], last[0]], upper: [first[1], last[1]] }
    }

    fn area(&self) -> f64 {
        (self.upper[0] - self.lower[0]).midpoint(self.upper[1] - self.lower[1]) * (self.during[1] - self.during[0])
    }

    /// The moments at which its sides cross those of another over the same time.
    fn crossings(&self, other: &Trapezoid) -> impl Iterator<Item = f64> + use<> {
        let [from, to] = self.during;
        [(self.lower, other.lower), (self.upper, other.upper)].into_iter().filter_map(move |(own, other)| {
            let (before, after) = (own[0] - other[0], own[1] - other[1]);
            (before * after < 0.0).then(|| from + (to - from) * before / (before - after))
        })
    }
}

/// Steps that follow one another. At a border, a value is within both steps.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Trapezoids(pub Vec<Trapezoid>);

impl Trapezoids {
    fn borders(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|step| step.during[1])
    }

    /// The same function, with steps that also end at these moments.
    fn refined(&self, moments: impl Iterator<Item = f64>) -> Trapezoids {
        let mut moments: Vec<f64> = moments.collect();
        moments.sort_by(f64::total_cmp);
        moments.dedup();
        let parts = self.0.iter().flat_map(|step| {
            let [from, to] = step.during;
            let inner = &moments[moments.partition_point(|moment| *moment <= from)..];
            let ends = inner.iter().copied().take_while(move |moment| *moment < to).chain([to]);
            ends.scan(from, |start, end| Some(step.part([std::mem::replace(start, end), end])))
        });
        Trapezoids(parts.collect())
    }

    /// Both over the same steps, within which no two sides cross.
    fn aligned(&self, other: &Trapezoids) -> [Trapezoids; 2] {
        let [own, other] = [self.refined(other.borders()), other.refined(self.borders())];
        let crossings = || own.0.iter().zip(&other.0).flat_map(|(a, b)| a.crossings(b));
        [own.refined(crossings()), other.refined(crossings())]
    }

    /// Makes one of each two steps that lie on the same lines.
    fn normalised(mut self) -> Trapezoids {
        self.0.dedup_by(|next, step| {
            let goes_on = |own: [f64; 2], next: [f64; 2]| own[0] == own[1] && own == next;
            let is_same = goes_on(step.lower, next.lower) && goes_on(step.upper, next.upper);
            step.during[1] = if is_same { next.during[1] } else { step.during[1] };
            is_same
        });
        self
    }

    /// Two that start together. It lasts as long as the longer.
    pub fn join(&self, other: &Trapezoids) -> Trapezoids {
        let [own, other] = self.aligned(other);
        let (mut longer, shorter) = if own.0.len() > other.0.len() { (own, other) } else { (other, own) };
        for (step, other) in longer.0.iter_mut().zip(shorter.0) {
            step.lower = [0, 1].map(|end| step.lower[end].min(other.lower[end]));
            step.upper = [0, 1].map(|end| step.upper[end].max(other.upper[end]));
        }
        longer.normalised()
    }

    /// It lasts as long as the shorter. `None` if the two have no value in common at some moment.
    pub fn meet(&self, other: &Trapezoids) -> Option<Trapezoids> {
        let ([own, other], sum) = (self.aligned(other), |side: [f64; 2]| side[0] + side[1]);
        let steps = own.0.iter().zip(&other.0).map(|(a, b)| {
            let lower = if sum(a.lower) > sum(b.lower) { a.lower } else { b.lower };
            let upper = if sum(a.upper) < sum(b.upper) { a.upper } else { b.upper };
            (lower[0] <= upper[0] && lower[1] <= upper[1]).then_some(Trapezoid { during: a.during, lower, upper })
        });
        Some(Trapezoids(steps.collect::<Option<_>>()?).normalised())
    }
}

#[cfg(test)]
mod tests;
