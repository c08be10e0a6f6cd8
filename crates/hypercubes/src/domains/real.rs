//! Intervals of real numbers, rounded outwards only where a result is not exact.
//!
//! A coefficient that is exactly zero has to stay so, as it may be multiplied by an infinite bound.

use std::ops::{Add, Mul, Neg, Sub};

use super::interval::Interval;

/// It is never empty. An infinite end stands for no bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Real {
    pub lo: f64,
    pub hi: f64,
}

/// The interval around a rounded result whose true value is greater by `error`.
fn rounded(value: f64, error: f64) -> Real {
    Real {
        lo: if error < 0.0 { value.next_down() } else { value },
        hi: if error > 0.0 { value.next_up() } else { value },
    }
}

/// As [`rounded`], for a product or a quotient of finite numbers, which may have left the range of f64.
fn scaled(value: f64, error: f64) -> Real {
    // `error` comes from one fused operation. Unless it is zero, it is at least 2⁻¹⁰⁶ of the product or of the
    // dividend, so from 1e-150 on it cannot underflow and has the right sign. Otherwise a step each way holds any
    // rounding.
    let is_ordinary = (1e-150..1e150).contains(&value.abs());
    if is_ordinary { rounded(value, error) } else { Real { lo: value.next_down(), hi: value.next_up() } }
}

fn sum(a: f64, b: f64) -> Real {
    let (value, part) = (a + b, (a + b) - a);
    if value.is_finite() {
        rounded(value, (a - (value - part)) + (b - part))
    } else {
        Real { lo: value.next_down(), hi: value.next_up() }
    }
}

fn product(a: f64, b: f64) -> Real {
    if a == 0.0 || b == 0.0 { Real::ZERO } else { scaled(a * b, a.mul_add(b, -(a * b))) }
}

fn quotient(a: f64, b: f64) -> Real {
    match a {
        0.0 => Real::ZERO,
        _ if a.abs() < 1e-150 => Real { lo: (a / b).next_down(), hi: (a / b).next_up() },
        _ => scaled(a / b, (-(a / b)).mul_add(b, a) * b.signum()),
    }
}

impl Real {
    pub const ZERO: Real = Real::point(0.0);
    pub const ALL: Real = Real { lo: f64::NEG_INFINITY, hi: f64::INFINITY };

    pub const fn point(value: f64) -> Real {
        Real { lo: value, hi: value }
    }

    /// The values of a finite interval. Of any other it says nothing.
    pub fn of(range: Interval) -> Real {
        if range.is_finite() { Real { lo: range.lo.into(), hi: range.hi.into() } } else { Real::ALL }
    }

    /// The f32 values in it. Rounding its ends to nearest loses none of them.
    pub fn floats(self) -> Interval {
        Interval::between([self.lo as f32, self.hi as f32])
    }

    pub fn is_finite(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// A middle, and a radius that holds it.
    pub fn spread(self) -> (f64, f64) {
        let middle = self.lo.midpoint(self.hi);
        let offsets = self - Real::point(middle);
        (middle, offsets.hi.max(-offsets.lo))
    }

    pub fn magnitude(self) -> f64 {
        self.hi.max(-self.lo)
    }

    pub fn includes(self, other: Real) -> bool {
        self.lo <= other.lo && self.hi >= other.hi
    }

    pub fn join(self, other: Real) -> Real {
        Real { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    pub fn meet(self, other: Real) -> Option<Real> {
        Some(Real { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }).filter(|both| both.lo <= both.hi)
    }

    /// A join in which an end that moves goes `push` times as far again, but not across zero.
    /// With an infinite `push`, a chain of them soon stops.
    pub fn widen(self, other: Real, push: f64) -> Real {
        let pushed = |old: f64, new: f64| match new + (new - old) * push {
            _ if new <= old => old,
            _ if new == f64::INFINITY => new,
            far if new <= 0.0 => far.min(0.0),
            far => far,
        };
        Real { lo: -pushed(-self.lo, -other.lo), hi: pushed(self.hi, other.hi) }
    }

    fn corners(self, other: Real, operation: fn(f64, f64) -> Real) -> Real {
        let with = |end: f64| operation(end, other.lo).join(operation(end, other.hi));
        with(self.lo).join(with(self.hi))
    }

    /// `None` unless the divisor is finite and surely not zero.
    pub fn over(self, divisor: Real) -> Option<Real> {
        (divisor.is_finite() && !divisor.includes(Real::ZERO)).then(|| self.corners(divisor, quotient))
    }

    /// `Σ weights[i] · values[i]`.
    pub fn weighted(weights: &[f64], values: impl IntoIterator<Item = Real>) -> Real {
        let terms = weights.iter().zip(values).filter(|(weight, _)| **weight != 0.0);
        terms.fold(Real::ZERO, |sum, (weight, value)| sum + Real::point(*weight) * value)
    }
}

impl Add for Real {
    type Output = Real;

    fn add(self, other: Real) -> Real {
        Real { lo: sum(self.lo, other.lo).lo, hi: sum(self.hi, other.hi).hi }
    }
}

impl Neg for Real {
    type Output = Real;

    fn neg(self) -> Real {
        Real { lo: -self.hi, hi: -self.lo }
    }
}

impl Sub for Real {
    type Output = Real;

    fn sub(self, other: Real) -> Real {
        self + -other
    }
}

impl Mul for Real {
    type Output = Real;

    fn mul(self, other: Real) -> Real {
        self.corners(other, product)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_hold_those_of_whole_numbers_and_are_exact_where_they_can_be() {
        let mut rng = fastrand::Rng::with_seed(1);
        let holds = |real: Real, exact: i128| real.lo as i128 <= exact && exact <= real.hi as i128;
        for _ in 0..20_000 {
            let [a, b] = [(); 2].map(|()| (rng.i64(..) >> rng.u32(1..60)) as f64);
            let ([x, y], [m, n]) = ([a, b].map(Real::point), [a, b].map(|value| value as i128));
            assert!(holds(x + y, m + n) && holds(x - y, m - n) && holds(x * y, m * n));
            assert!(x.over(y).map_or(b == 0.0, |quotient| (quotient * y).includes(x)));
            assert!((m * n).abs() >= 1 << 53 || x * y == Real::point(a * b));
        }
        assert_eq!(Real::ZERO * Real::ALL, Real::ZERO);
        assert_eq!(Real::point(-2.0) * Real { lo: 1.0, hi: f64::INFINITY }, Real { lo: f64::NEG_INFINITY, hi: -2.0 });
    }
}
