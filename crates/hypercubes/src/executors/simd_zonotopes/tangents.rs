//! The tangent of each operation on sixteen finite ranges, with a bound on the rest and on the rounding.
//!
//! `u` is [`ROUNDING`]. An error covers the rest of the tangent, the rounding of its value and its slopes, and that of
//! the game's own operation. A slope that is off by `d` costs `d` times the operand's distance from `at`. What is
//! within `44u` of the error itself is left to `set_tangent`, as is underflow that nothing multiplies. That includes
//! the rounding of a `gap`, which is added to both the value and the error to cover `0..2·gap`.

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
    // The slopes are exact, and the value is rounded once. The rest is the product of the two deviations.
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
    // `largest` bounds `1 / b`. The tangent takes the numerator for `(a - a₀) - q·(b - b₀)`, which is within
    // `by_ranges`. That leaves out `a₀ - q·b₀`, at most `u·|a₀| + 2⁻¹⁵⁰·|b₀|`, over `b`. The reciprocals and the second
    // slope are each rounded once, which is `2u · by_ranges · largest`. If they underflow, they cost 2⁻¹⁵⁰ times
    // `by_ranges` and `b.radius`. If `by_ranges` does, it costs 2⁻¹⁵⁰ times `largest`.
    let rounding = rounding
        + (a.centre.abs() * (2.0 * ROUNDING) + b.centre.abs() * TINY + by_ranges * (4.0 * ROUNDING) + TINY) * largest
        + by_ranges * TINY
        + b.radius * TINY;
    let (slopes, at) = ([inverse.centre, -value * inverse.centre], [a.centre, b.centre]);
    let (slope, share) = (one / b.centre, b.radius / b.centre);
    // With `d = b - b₀`, `1/b = 1/b₀ - d/b₀² + (d/b₀)²/b`, and the curve leaves out the numerator times the last part.
    // Its factor `-1/b₀²` is off by `3u` of itself or by an underflow, and multiplies at most `rest · b.radius`.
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
    // For any slope within `0..=1`, the function is furthest above the line at an end, so the slope's rounding is free.
    // The end, `1 - slope` and the product are rounded, and then the sum: under `3u · (high - low)` of the half. A
    // difference keeps its sign when it is rounded, so without a kink the line is exact.
    let gap = ((one - slope) * high).max(-slope * low) * 0.5 + (high - low) * (4.0 * ROUNDING) + TINY;
    (slope, is_kinked.select(gap, zero))
}

/// The lesser or the greater of `a` and `b`, whose difference has its rounded ends in `apart`.
#[inline(always)]
pub(super) fn picked<S: Simd>(is_greater: bool, a: Wide<S>, b: Wide<S>, apart: Wide<S>) -> Tangent<S> {
    let (slope, gap) = ramp(apart.lo, apart.hi);
    let (zero, rest) = (f32x16::splat(gap.simd, 0.0), -slope + 1.0);
    // `rest` is rounded by at most `u`, and multiplies one of the operands. With no kink it is exactly 0 or 1.
    let error = gap.simd_eq(0.0).select(zero, gap + (a.magnitude() + b.magnitude()) * (2.0 * ROUNDING));
    let (value, slopes) = if is_greater { (gap, [slope, rest]) } else { (-gap, [rest, slope]) };
    Tangent { value, slopes, at: [zero; 2], error }
}

/// The tangent of `y.atan2(x)` or `y.hypot(x)`. Its error is NaN where there is none.
#[inline(always)]
pub(super) fn polar<S: Simd>(op: Op, y: Wide<S>, x: Wide<S>) -> Tangent<S> {
    let ((nearest, fits), y, x) = (clearance(op, y, x), Spread::of(y), Spread::of(x));
    let (squared, reach) = (x.centre * x.centre + y.centre * y.centre, x.radius * x.radius + y.radius * y.radius);
    // The rest is at most half of `reach` times the largest second derivative in any direction. At a distance `ρ` from
    // zero, that is within `±1/ρ²` for the angle and within `0..=1/ρ` for the length. The length at the centre is off
    // by `2u` and its sum with `gap` by `u`. The platform's is off by `8u` of at most `length + x.radius + y.radius`.
    // That is `11u`, and `LENGTH_ERROR` is over `16u`.
    let (value, slopes, error) = if op == Op::Atan2 {
        (angle(y.centre, x.centre), [x.centre / squared, -y.centre / squared], reach / nearest * 0.5 + ANGLE_ERROR)
    } else {
        let (length, gap) = (squared.sqrt(), reach / nearest.sqrt() * 0.25);
        let rounding = (length + x.radius + y.radius) * LENGTH_ERROR;
        (length + gap, [y.centre / length, x.centre / length], gap + rounding)
    };
    // A slope is off by `3u` of itself. The rest takes five roundings, which count twice in a `gap`. As `nearest` is
    // over 1e-18, underflow is far below `ANGLE_ERROR` and `length · LENGTH_ERROR`.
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
        // An ulp is at most `2u` of a value. The other `4u` are for ulps of a true value that is beyond `size`.
        Op::Inexact => (zero, zero + 1.0, zero, size * ((2 * ULPS + 4) as f32 * ROUNDING)),
        Op::Square => {
            // `x² = c² + 2c·d + d²`, with `d²` within `0..2·gap`. The value is rounded in its two products and their
            // sum, by `2u · value` in all. That of the curve is rounded once. The slope is exact.
            let gap = radius * radius * 0.5;
            let value = centre * centre + gap;
            curve = Some((centre * centre, zero + 1.0, value * ROUNDING + half_ulp(size)));
            (value, centre * 2.0, centre, gap + value * (3.0 * ROUNDING) + half_ulp(size))
        }
        Op::Sqrt => {
            let root = centre.sqrt();
            let slope = (zero + 0.5) / root;
            // `√x = √c + (x - c)/(2√c) - (√x - √c)²/(2√c)` exactly. `away` bounds `|√x - √c|`, with `u · size` for the
            // rounding of each root.
            let away = (root - result.lo).max(result.hi - root) + size * (2.0 * ROUNDING);
            let gap = away * away * slope * 0.5;
            // The game's root is off by `u · size`, the value by `2u · root`, and the slope by `2u` of itself. If
            // `away²` underflows, the slope multiplies the loss.
            let rounding = (size + root) * (2.0 * ROUNDING) + slope * (radius * (2.0 * ROUNDING) + TINY);
            let share = radius / range.lo.abs();
            // The third-order rest is at most `radius³ / (16 · lo²·√lo)`, which is within `share³ · root / 16`. The
            // factor is off by `3u` of itself, which costs `3u/8 · share² · root`, or else by an underflow.
            let rest = share * share * root * (share * 0.0626 + ROUNDING) + radius * radius * TINY;
            curve = Some((root, slope * -0.25 / centre, rest + rounding));
            (root - gap, slope, centre, gap + rounding)
        }
        Op::Abs => {
            let (slope, gap) = ramp(range.lo, range.hi);
            // `|x| = 2·max(x, 0) - x`. The slope is rounded by at most `u`, and multiplies at most `size`.
            (gap * 2.0, slope * 2.0 - 1.0, zero, gap * 2.0 + size * (2.0 * ROUNDING))
        }
        Op::Excess => {
            let (above, over) = ramp(range.lo - high.lo, range.hi - high.lo);
            let (below, under) = ramp(low.lo - range.hi, low.lo - range.lo);
            let parts = [above * high.lo, below * low.lo];
            // It is `max(x - high, 0) - max(low - x, 0)`. Each of `parts` is rounded as a product and in at most two
            // differences, which is `3u` of it. The slope is rounded once.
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
            // The value is off by `7u`, its sum by `u` and the platform's result by `8u`. The slope is off by `7u`,
            // times the radius. `WAVE_ERROR` is over `33u`.
            let rounding = range.magnitude().simd_lt(WAVE_LIMIT).select((radius + 1.0) * WAVE_ERROR, zero + f32::NAN);
            // The third-order rest is at most `radius³ / 6`, and the factor is off by half as much as the value.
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
        // As an f32, the value is off by `u` of itself. A slope and its place are each off by `u`, which is
        // `2u · moved`. This takes twice as much. With 1e-30, that also holds if either underflows, as
        // `2u · 1e-30 > 2⁻¹⁵⁰`.
        let moved = |place: usize| (slopes[place].abs() + 1e-30) * (f64::from(ranges[place].magnitude()) + 1e-30);
        let error = form.error + (form.centre.abs() + 2.0 * (moved(0) + moved(1))) * f64::from(2.0 * ROUNDING);
        let values = [form.centre, slopes[0], slopes[1], ranges[0].middle(), ranges[1].middle(), error];
        rows.iter_mut().zip(values).for_each(|(row, value)| row[lane] = value as f32);
    }
    rows
}
