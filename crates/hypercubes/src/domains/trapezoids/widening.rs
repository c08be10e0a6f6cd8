//! The order and the widening.

use super::{Trapezoid, Trapezoids};

/// The paper's constants: the most steps, and for a slope and an intercept, the most that it may be and its stride.
pub(super) struct Limits {
    pub steps: usize,
    pub most: [f64; 2],
    pub stride: [f64; 2],
}

impl Limits {
    /// An upper side above two, for moments that are not negative.
    fn raised(&self, [from, to]: [f64; 2], old: [f64; 2], new: [f64; 2]) -> [f64; 2] {
        let lines =
            [old, new].map(|[first, last]| [(last - first) / (to - from), first - from * (last - first) / (to - from)]);
        let [slope, intercept] = [0, 1].map(|part| lines[0][part].max(lines[1][part]));
        if is_above(old, new) {
            old
        } else if new[0].is_infinite() || slope >= self.most[0] || intercept >= self.most[1] {
            [f64::INFINITY; 2]
        } else {
            [from, to].map(|moment| (slope + self.stride[0]) * moment + intercept + self.stride[1])
        }
    }
}

/// Refining pads a side, so sides that differ by rounding alone count as equal.
fn is_above(own: [f64; 2], other: [f64; 2]) -> bool {
    own.iter().zip(other).all(|(own, other)| *own >= other || other - own < 1e-9 * (1.0 + own.abs()))
}

fn negated(side: [f64; 2]) -> [f64; 2] {
    side.map(|end| -end)
}

impl Trapezoids {
    pub(super) fn includes(&self, other: &Trapezoids) -> bool {
        let [own, other] = self.aligned(other);
        let holds = |(a, b): (&Trapezoid, &Trapezoid)| {
            is_above(a.upper, b.upper) && is_above(negated(a.lower), negated(b.lower))
        };
        own.0.len() >= other.0.len() && own.0.iter().zip(&other.0).all(holds)
    }

    /// For two that last equally long. It keeps its own borders, and takes the other's while it may have more.
    pub(super) fn widen(&self, other: &Trapezoids, limits: &Limits) -> Trapezoids {
        if self.includes(other) {
            return self.clone();
        }
        let own = self.refined(other.borders().take(limits.steps.saturating_sub(self.0.len())));
        let fine = other.refined(own.borders());
        let ends: Vec<usize> =
            own.borders().map(|border| fine.0.partition_point(|step| step.during[1] <= border)).collect();
        let [other, _] = fine.abstractions(&ends);
        let step = |(old, new): (&Trapezoid, &Trapezoid)| Trapezoid {
            during: old.during,
            lower: negated(limits.raised(old.during, negated(old.lower), negated(new.lower))),
            upper: limits.raised(old.during, old.upper, new.upper),
        };
        Trapezoids(own.0.iter().zip(&other.0).map(step).collect())
    }
}
