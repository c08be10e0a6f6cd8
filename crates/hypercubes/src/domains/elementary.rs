//! Intervals of `sin` and its kin, whose last digits Rust leaves to the platform.
//!
//! Each is computed in f64 by `libm`, which gives the same bits everywhere, and widened by [`ULPS`].

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::interval::Interval;
use super::transfer::{NEGATIVE, POSITIVE};
use crate::ir::Op;

/// How far a platform's result may be from the true one, in units in the last place.
pub(crate) const ULPS: u32 = 4;

/// The results that a platform may give for a true value. A zero is exact, and a sign is kept.
fn around(value: f64) -> Interval {
    let size = (value.abs() as f32).to_bits();
    // The f32 nearest to `value` is within one step of the true value, so this holds all within `ULPS` steps of that.
    let slack = if value == 0.0 || value.is_infinite() { 0 } else { ULPS + 1 };
    // Below a power of two the steps are half as long, so each that is left there counts twice.
    let below = slack + slack.saturating_sub(size % (1 << (f32::MANTISSA_DIGITS - 1)));
    let sizes = [size.saturating_sub(below), (size + slack).min(f32::INFINITY.to_bits())].map(f32::from_bits);
    match Interval::new(sizes[0], sizes[1]) {
        _ if value.is_nan() => Interval::NAN,
        sizes if value.is_sign_negative() => sizes.negated(),
        sizes => sizes,
    }
}

/// The image under a monotone function.
fn ends(a: Interval, function: fn(f64) -> f64) -> Interval {
    if a.has_numbers() { around(function(a.lo.into())).join(around(function(a.hi.into()))) } else { Interval::EMPTY }
}

fn corners(a: Interval, b: Interval, function: fn(f64, f64) -> f64) -> Interval {
    let pairs = [(a.lo, b.lo), (a.lo, b.hi), (a.hi, b.lo), (a.hi, b.hi)];
    let values = pairs.into_iter().filter(|_| a.has_numbers() && b.has_numbers());
    values.fold(Interval::EMPTY, |all, (x, y)| all.join(around(function(x.into(), y.into()))))
}

/// Whether `a` may hold `phase` plus a multiple of `period`.
fn passes(a: Interval, phase: f64, period: f64) -> bool {
    let [first, last] = [a.lo, a.hi].map(|x| (f64::from(x) - phase) / period);
    // With `v = 2⁻⁵³`, the phase is off by `2v` of a period. The difference, the period, the quotient and the sum with
    // this each cost `v` of the result. This is `90v` of both.
    let doubt = 1e-14 * (1.0 + first.abs().max(last.abs()));
    a.lo < a.hi && (a.has_infinity() || (first - doubt).ceil() <= last + doubt)
}

fn wave(a: Interval, function: fn(f64) -> f64, crest: f64) -> Interval {
    let mut image = ends(a, function);
    for (phase, value) in [(crest, 1.0), (crest + PI, -1.0)] {
        if passes(a, phase, TAU) {
            image = image.join(Interval::point(value));
        }
    }
    image.meet(Interval::new(-1.0, 1.0)).or_nan(a.has_infinity())
}

fn atan2(y: Interval, x: Interval) -> Interval {
    // Off the axes, and on one side of the jump at ±π, the extremes are two known corners.
    if y.is_finite() && x.is_finite() && (y.lo > 0.0 || y.hi < 0.0 || x.lo > 0.0) {
        let at = |y: f32, x: f32| around(libm::atan2(y.into(), x.into()));
        let left_if = |is_left: bool| if is_left { x.lo } else { x.hi };
        let (first_x, last_x) = (left_if(y.lo < 0.0), left_if(y.hi > 0.0));
        return at(if first_x > 0.0 { y.lo } else { y.hi }, first_x)
            .join(at(if last_x > 0.0 { y.hi } else { y.lo }, last_x));
    }
    let quadrants = [NEGATIVE, POSITIVE]
        .map(|up| [NEGATIVE, POSITIVE].map(|right| corners(y.meet(up), x.meet(right), libm::atan2)));
    quadrants.as_flattened().iter().copied().fold(Interval::EMPTY, Interval::join)
}

fn power(base: Interval, exponent: Interval) -> Interval {
    let natural = corners(base.meet(POSITIVE), exponent, libm::pow);
    let (negative, is_one_value) = (base.meet(NEGATIVE), exponent.lo == exponent.hi);
    let sizes = corners(negative.negated(), exponent, libm::pow);
    let signed = match exponent.lo % 2.0 {
        _ if !negative.has_numbers() => Interval::EMPTY,
        0.0 if is_one_value => sizes,
        1.0 | -1.0 if is_one_value => sizes.negated(),
        _ if is_one_value && exponent.is_finite() && negative.is_finite() && !negative.has_zero() => Interval::NAN,
        _ => sizes.join(sizes.negated()).or_nan(negative.lo < 0.0),
    };
    // NaN to the power of 0 is 1, and so is 1 to the power of NaN.
    natural.join(signed).join(if base.nan || exponent.nan { around(1.0) } else { Interval::EMPTY })
}

pub(super) fn apply(op: Op, a: Interval, b: Interval) -> Interval {
    let on = |low: f32, high: f32, function| {
        ends(a.meet(Interval::between([low, high])), function).or_nan(a.lo < low || a.hi > high)
    };
    let image = match op {
        Op::Sin => wave(a, libm::sin, FRAC_PI_2),
        Op::Cos => wave(a, libm::cos, 0.0),
        Op::Tan if passes(a, FRAC_PI_2, PI) => Interval::new(-f32::MAX, f32::MAX).or_nan(a.has_infinity()),
        Op::Tan => ends(a, libm::tan),
        Op::Asin => on(-1.0, 1.0, libm::asin),
        Op::Acos => on(-1.0, 1.0, libm::acos),
        Op::Atan => ends(a, libm::atan),
        Op::Exp => ends(a, libm::exp),
        Op::Ln => on(0.0, f32::INFINITY, libm::log),
        Op::Exp2 => ends(a, libm::exp2),
        Op::Log2 => on(0.0, f32::INFINITY, libm::log2),
        Op::Atan2 => atan2(a, b),
        Op::Powf => power(a, b),
        Op::Hypot => {
            let beside_nan =
                if a.has_infinity() || b.has_infinity() { Interval::point(f32::INFINITY) } else { Interval::EMPTY };
            corners(a.abs(), b.abs(), libm::hypot).join(beside_nan)
        }
        _ => ends(a, |x| x),
    };
    image.or_nan(a.nan || b.nan)
}
