//! Intervals of f32, the sides of the hypercubes.
//!
//! An interval is a set of f32 values, not of reals. Rounding to nearest never changes the order
//! of two results, so the ends of `+ - * /` and `sqrt` are computed in f32 with no outward
//! rounding. `-0.0` comes before `0.0`, and NaN has a flag of its own. A bool is 0 or 1, and an
//! integer is held between two f32: an interval has an integer if it has the f32 on either side of it.

use crate::ir::Scalar;

/// Up to here an f32 holds every integer.
pub(crate) const EXACT_INTEGERS: f32 = 16_777_216.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub lo: f32,
    pub hi: f32,
    /// Whether NaN is among the values.
    pub nan: bool,
}

/// The lower of two numbers, with `-0.0` below `0.0`.
#[inline(always)]
pub(crate) fn lower(a: f32, b: f32) -> f32 {
    f32::from_bits((if a < b { a } else { b }).to_bits() | (if b < a { b } else { a }).to_bits())
}

#[inline(always)]
pub(crate) fn higher(a: f32, b: f32) -> f32 {
    f32::from_bits((if a > b { a } else { b }).to_bits() & (if b > a { b } else { a }).to_bits())
}

impl Interval {
    pub const EMPTY: Interval = Interval::new(f32::INFINITY, f32::NEG_INFINITY);
    pub const NAN: Interval = Interval { nan: true, ..Interval::EMPTY };
    pub const NUMBERS: Interval = Interval::new(f32::NEG_INFINITY, f32::INFINITY);
    pub const ANYTHING: Interval = Interval { nan: true, ..Interval::NUMBERS };
    pub const FALSE: Interval = Interval::new(0.0, 0.0);
    pub const TRUE: Interval = Interval::new(1.0, 1.0);

    #[inline(always)]
    pub const fn new(lo: f32, hi: f32) -> Interval {
        Interval { lo, hi, nan: false }
    }

    #[inline(always)]
    pub fn point(value: f32) -> Interval {
        if value.is_nan() { Interval::NAN } else { Interval::new(value, value) }
    }

    /// Every f32 that compares as between two ends. So an end that is zero brings in both zeros.
    #[inline(always)]
    pub fn between([lo, hi]: [f32; 2]) -> Interval {
        Interval::new(if lo == 0.0 { -0.0 } else { lo }, if hi == 0.0 { 0.0 } else { hi })
    }

    pub fn of(value: Scalar) -> Interval {
        match value {
            Scalar::Int(whole) => Interval::integers(whole, whole),
            other => Interval::point(other.float()),
        }
    }

    /// An interval around a range of integers.
    pub fn integers(low: i128, high: i128) -> Interval {
        let (lo, hi) = (low as f32, high as f32);
        Interval::new(
            if lo as i128 > low { lo.next_down() } else { lo },
            if (hi as i128) < high { hi.next_up() } else { hi },
        )
    }

    /// The bool that may be true, or false, or either.
    #[inline(always)]
    pub fn truths(may_be_true: bool, may_be_false: bool) -> Interval {
        Interval::new(f32::from(!may_be_false), f32::from(may_be_true))
    }

    /// The value of a bool, if it has only one.
    #[inline(always)]
    pub fn truth(self) -> Option<bool> {
        (self.lo == self.hi).then_some(self.hi != 0.0)
    }

    #[inline(always)]
    pub fn has_numbers(self) -> bool {
        self.lo <= self.hi
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        !self.has_numbers() && !self.nan
    }

    /// Whether it holds some finite numbers and nothing else.
    #[inline(always)]
    pub fn is_finite(self) -> bool {
        !self.nan && self.lo > f32::NEG_INFINITY && self.hi < f32::INFINITY && self.has_numbers()
    }

    #[inline(always)]
    pub fn has_zero(self) -> bool {
        self.lo <= 0.0 && self.hi >= 0.0
    }

    #[inline(always)]
    pub fn has_infinity(self) -> bool {
        self.lo == f32::NEG_INFINITY || self.hi == f32::INFINITY
    }

    /// The largest size of a number in it.
    #[inline(always)]
    pub fn magnitude(self) -> f32 {
        if -self.lo > self.hi { -self.lo } else { self.hi }
    }

    #[inline(always)]
    pub fn middle(self) -> f64 {
        (f64::from(self.lo) + f64::from(self.hi)) * 0.5
    }

    #[inline(always)]
    pub fn radius(self) -> f64 {
        (f64::from(self.hi) - f64::from(self.lo)) * 0.5
    }

    #[inline(always)]
    pub fn or_nan(self, nan: bool) -> Interval {
        Interval { nan: self.nan || nan, ..self }
    }

    #[inline(always)]
    pub fn join(self, other: Interval) -> Interval {
        Interval { lo: lower(self.lo, other.lo), hi: higher(self.hi, other.hi), nan: self.nan || other.nan }
    }

    #[inline(always)]
    pub fn meet(self, other: Interval) -> Interval {
        let (lo, hi) = (higher(self.lo, other.lo), lower(self.hi, other.hi));
        let numbers = if lower(lo, hi).to_bits() == lo.to_bits() { Interval::new(lo, hi) } else { Interval::EMPTY };
        Interval { nan: self.nan && other.nan, ..numbers }
    }

    #[inline(always)]
    pub fn includes(self, other: Interval) -> bool {
        let joined = self.join(other);
        joined.lo.to_bits() == self.lo.to_bits() && joined.hi.to_bits() == self.hi.to_bits() && joined.nan == self.nan
    }

    /// A join that moves an end only to 0, 1 or infinity, so that a chain of them soon stops and a bool stays one.
    pub fn widen(self, other: Interval) -> Interval {
        let mut joined = self.join(other);
        if self.has_numbers() && joined.lo < self.lo {
            joined.lo = if joined.lo >= 0.0 { -0.0 } else { f32::NEG_INFINITY };
        }
        if self.has_numbers() && joined.hi > self.hi {
            joined.hi = [0.0, 1.0].into_iter().find(|step| joined.hi <= *step).unwrap_or(f32::INFINITY);
        }
        joined
    }
}
