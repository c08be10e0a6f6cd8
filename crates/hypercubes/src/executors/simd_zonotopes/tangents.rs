//! The tangent of each operation on sixteen finite ranges, with a bound on the rest and on the rounding.

use fearless_simd::{f32x16, prelude::*};

use super::forms::{Curve, ROUNDING, Spread, TINY, Tangent, half_ulp};
use crate::domains::{Form, Interval, Noise, Operand, ULPS, linearise};
use crate::executors::shared::frontier::{LANES, each_lane};
use crate::executors::shared::waves::{ANGLE_ERROR, WAVE_ERROR, WAVE_LIMIT, angle, wave};
use crate::executors::simd_boxes::polar::{LENGTH_ERROR, clearance};
use crate::executors::simd_boxes::sides::{Sides, Wide};
use crate::ir::Op;

/// `a · b`, with an error for the `rounding` of the result. The curve is in the deviations of `a` and `b`.
#[inline(always)]
pub(super) fn product<S: Simd>(a: Spread<S>, b: Spread<S>, rounding: f32x16<S>) -> (Tangent<S>, Curve<S>) {
    let value = a.centre * b.centre;
    let error = rounding + value.abs() * ROUNDING;
    let tangent = Tangent { value, slopes: [b.centre, a.centre], at: [a.centre, b.centre], error };
    (
        Tangent { error: error + a.radius * b.radius, ..tangent },
        Curve { tangent, factor: f32x16::splat(value.simd, 1.0) },
    )
}

/// `a / b` is `q + (a - q·b) / b`, where `q` is the quotient of the middles. `rest` bounds that numerator, or is NaN.
/// The curve is in that numerator and the deviation of `b`.
#[inline(always)]
pub(super) fn quotient<S: Simd>(
    a: Spread<S>,
    divisor: Wide<S>,
    rest: f32x16<S>,
    rounding: f32x16<S>,
) -> (Tangent<S>, Curve<S>) {
    let (b, one) = (Spread::of(divisor), f32x16::splat(rest.simd, 1.0));
    let (value, inverse) = (a.centre / b.centre, Spread::of(Wide { lo: one / divisor.hi, hi: one / divisor.lo }));
    let largest = inverse.centre.abs() + inverse.radius;
    let by_ranges = a.radius + value.abs() * b.radius;
    let rest = rest.simd_lt(by_ranges).select(rest, by_ranges);
    let rounding = rounding
        + (a.centre.abs() * (2.0 * ROUNDING) + b.centre.abs() * TINY + by_ranges * (4.0 * ROUNDING) + TINY) * largest
        + by_ranges * TINY
        + b.radius * TINY;
    let (slopes, at) = ([inverse.centre, -value * inverse.centre], [a.centre, b.centre]);
    let (slope, share) = (one / b.centre, b.radius / b.centre);
    let error = rest * largest * (share * share + share.abs() * (4.0 * ROUNDING)) + rest * b.radius * TINY + rounding;
    (
        Tangent { value, slopes, at, error: rest * inverse.radius + rounding },
        Curve { tangent: Tangent { value, slopes: [slope, -value * slope], at, error }, factor: -slope * slope },
    )
}

/// A slope for `max(x, 0)` between two rounded ends, and half of the most that it is above that line.
#[inline(always)]
fn ramp<S: Simd>(low: f32x16<S>, high: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
    let (zero, one) = (f32x16::splat(low.simd, 0.0), f32x16::splat(low.simd, 1.0));
    let is_kinked = low.simd_lt(0.0) & high.simd_gt(0.0);
    let slope = is_kinked.select(high / (high - low), high.simd_gt(0.0).select(one, zero));
    let gap = ((one - slope) * high).max(-slope * low) * 0.5 + (high - low) * (4.0 * ROUNDING) + TINY;
    (slope, is_kinked.select(gap, zero))
}

/// The lesser or the greater of `a` and `b`, whose difference has its rounded ends in `apart`.
#[inline(always)]
pub(super) fn picked<S: Simd>(is_greater: bool, a: Wide<S>, b: Wide<S>, apart: Wide<S>) -> Tangent<S> {
    let (slope, gap) = ramp(apart.lo, apart.hi);
    let (zero, rest) = (f32x16::splat(gap.simd, 0.0), -slope + 1.0);
    let error = gap.simd_eq(0.0).select(zero, gap + (a.magnitude() + b.magnitude()) * (2.0 * ROUNDING));
    let (value, slopes) = if is_greater { (gap, [slope, rest]) } else { (-gap, [rest, slope]) };
    Tangent { value, slopes, at: [zero; 2], error }
}

/// The tangent of `y.atan2(x)` or `y.hypot(x)`. Its error is NaN where there is none.
#[inline(always)]
pub(super) fn polar<S: Simd>(op: Op, y: Wide<S>, x: Wide<S>) -> Tangent<S> {
    let ((nearest, fits), y, x) = (clearance(op, y, x), Spread::of(y), Spread::of(x));
    let (squared, reach) = (x.centre * x.centre + y.centre * y.centre, x.radius * x.radius + y.radius * y.radius);
    let (value, slopes, error) = if op == Op::Atan2 {
        (angle(y.centre, x.centre), [x.centre / squared, -y.centre / squared], reach / nearest * 0.5 + ANGLE_ERROR)
    } else {
        let (length, gap) = (squared.sqrt(), reach / nearest.sqrt() * 0.25);
        let rounding = (length + x.radius + y.radius) * LENGTH_ERROR;
        (length + gap, [y.centre / length, x.centre / length], gap + rounding)
    };
    let rounding = (error + slopes[0].abs() * y.radius + slopes[1].abs() * x.radius) * (16.0 * ROUNDING);
    let error = fits.select(error + rounding, f32x16::splat(error.simd, f32::NAN));
    Tangent { value, slopes, at: [y.centre, x.centre], error }
}

/// The tangent of an operation of one operand, if there are vector instructions for it.
/// The curve is in the square of the operand's deviation.
#[inline(always)]
pub(super) fn unary<S: Simd>(
    op: Op,
    [range, low, high]: [Wide<S>; 3],
    result: Wide<S>,
) -> Option<(Tangent<S>, Option<Curve<S>>)> {
    let Spread { centre, radius } = Spread::of(range);
    let (zero, size) = (f32x16::splat(centre.simd, 0.0), result.magnitude());
    // The value, the factor and the error of a curve with the same slope.
    let mut curve = None;
    let (value, slope, at, error) = match op {
        Op::Copy => (zero, zero + 1.0, zero, zero),
        Op::Neg => (zero, zero - 1.0, zero, zero),
        Op::Inexact => (zero, zero + 1.0, zero, size * ((2 * ULPS + 4) as f32 * ROUNDING)),
        Op::Square => {
            let gap = radius * radius * 0.5;
            let value = centre * centre + gap;
            curve = Some((centre * centre, zero + 1.0, value * ROUNDING + half_ulp(size)));
            (value, centre * 2.0, centre, gap + value * (3.0 * ROUNDING) + half_ulp(size))
        }
        Op::Sqrt => {
            let root = centre.sqrt();
            let slope = (zero + 0.5) / root;
            let away = (root - result.lo).max(result.hi - root) + size * (2.0 * ROUNDING);
            let gap = away * away * slope * 0.5;
            let rounding = (size + root) * (2.0 * ROUNDING) + slope * (radius * (2.0 * ROUNDING) + TINY);
            let share = radius / range.lo.abs();
            let rest = share * share * root * (share * 0.0626 + ROUNDING) + radius * radius * TINY;
            curve = Some((root, slope * -0.25 / centre, rest + rounding));
            (root - gap, slope, centre, gap + rounding)
        }
        Op::Abs => {
            let (slope, gap) = ramp(range.lo, range.hi);
            (gap * 2.0, slope * 2.0 - 1.0, zero, gap * 2.0 + size * (2.0 * ROUNDING))
        }
        Op::Excess => {
            let (above, over) = ramp(range.lo - high.lo, range.hi - high.lo);
            let (below, under) = ramp(low.lo - range.hi, low.lo - range.lo);
            let parts = [above * high.lo, below * low.lo];
            let rounding = (parts[0].abs() + parts[1].abs() + (above + below) * range.magnitude()) * (4.0 * ROUNDING);
            let error = low.lo.simd_le(high.lo).select(over + under + rounding + half_ulp(size), zero + f32::NAN);
            (over - under - parts[0] - parts[1], above + below, zero, error)
        }
        Op::Sin | Op::Cos => {
            let (sin, cos) = (wave(centre, 0.0), wave(centre, 0.5));
            let (value, slope) = if op == Op::Sin { (sin, cos) } else { (cos, -sin) };
            // The second derivative is minus the function, whose range is known.
            let bend = radius * radius * -0.25;
            let (down, up) = ((result.hi.max(zero) + WAVE_ERROR) * bend, (result.lo.min(zero) - WAVE_ERROR) * bend);
            let rounding = range.magnitude().simd_lt(WAVE_LIMIT).select((radius + 1.0) * WAVE_ERROR, zero + f32::NAN);
            curve = Some((value, value * -0.5, radius * radius * (radius * 0.1667 + WAVE_ERROR) + rounding));
            (value + (down + up), slope, centre, (up - down) + rounding)
        }
        _ => return None,
    };
    let tangent = Tangent { value, slopes: [slope, zero], at: [at, zero], error };
    Some((tangent, curve.map(|(value, factor, error)| Curve { tangent: Tangent { value, error, ..tangent }, factor })))
}

/// The value, the slopes, the places and the error of any operation's tangent, lane by lane.
#[inline(never)]
pub(super) fn one_by_one(op: Op, operands: [&Sides; 3], result: &Sides, lanes: u64) -> [[f32; LANES]; 6] {
    let (mut rows, noise) = ([[f32::NAN; LANES]; 6], Noise::new(2, 0));
    for lane in each_lane(lanes) {
        let ranges = operands.map(|sides| sides.get(lane));
        if !ranges.iter().all(|range| range.is_finite()) || !result.get(lane).is_finite() {
            continue;
        }
        // With a symbol for each operand, the terms of the result are its slopes.
        let forms = [Form::of_symbol(ranges[0], 0), Form::of_symbol(ranges[1], 1), Form::around(ranges[2])];
        let operands = std::array::from_fn(|place| Operand { form: &forms[place], range: ranges[place] });
        let Some(form) = linearise(op, operands, result.get(lane), &noise) else { continue };
        let slope = |(range, term): (Interval, f64)| if range.lo < range.hi { term / range.radius() } else { 0.0 };
        let slopes = [(ranges[0], form.terms[0]), (ranges[1], form.terms[1])].map(slope);
        let moved = |place: usize| (slopes[place].abs() + 1e-30) * (f64::from(ranges[place].magnitude()) + 1e-30);
        let error = form.error + (form.centre.abs() + 2.0 * (moved(0) + moved(1))) * f64::from(2.0 * ROUNDING);
        let values = [form.centre, slopes[0], slopes[1], ranges[0].middle(), ranges[1].middle(), error];
        rows.iter_mut().zip(values).for_each(|(row, value)| row[lane] = value as f32);
    }
    rows
}
