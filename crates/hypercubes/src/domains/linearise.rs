//! What each operation of the IR does to affine forms.
//!
//! An operation that is not linear is replaced by a tangent and a bound on the rest. As in the
//! paper, that is done on the ranges that guards have left, and not on the whole zonotope.
//!
//! In the bounds, `u = 2⁻²⁴` and `v = 2⁻⁵³` are the relative errors of one f32 and one f64 operation. Each operation on
//! a form adds [`SLACK`], which is `90v`, of its size and its error. That covers a slope, an offset or a rest that is
//! off by a few `v` of itself, so only what is off by a share of something else gets a margin here.

use super::affine::{Form, SLACK, total};
use super::elementary::ULPS;
use super::interval::Interval;
use super::noise::Noise;
use crate::ir::Op;

/// A finite value, known in two ways.
#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    pub form: &'a Form,
    pub range: Interval,
}

impl Operand<'_> {
    #[inline(always)]
    fn ends(self) -> [f64; 2] {
        [self.range.lo.into(), self.range.hi.into()]
    }

    /// The middle, and a radius that holds although the middle is rounded.
    #[inline(always)]
    fn spread(self) -> (f64, f64) {
        let (middle, [low, high]) = (self.range.middle(), self.ends());
        (middle, (high - middle).max(middle - low))
    }
}

/// A form for the result of `op`, which is known to be within the finite `result`.
#[inline(always)]
pub(crate) fn linearise(op: Op, [a, b, c]: [Operand; 3], result: Interval, noise: &Noise) -> Option<Form> {
    let exact = match op {
        Op::Add => a.form.mixed(1.0, b.form, 1.0, 0.0),
        Op::Sub => a.form.minus(b.form),
        Op::Mul => product(a, b),
        Op::Div => quotient(a, b, noise)?,
        // With the last line, this is `2.1u` for a reciprocal and a product. Below 1e30, no reciprocal underflows.
        Op::Unit { .. } if b.range.hi < 1e30 => quotient(a, b, noise)?.widened(1.1 * half_ulp(result)),
        Op::Square => {
            let (middle, radius) = a.spread();
            a.form.scaled(2.0 * middle, 0.5 * radius * radius - middle * middle).widened(0.5 * radius * radius)
        }
        Op::Sqrt if a.range.lo > 0.0 => bent(a, f64::sqrt, |_, root| 0.5 / root),
        // These round nothing.
        Op::Copy | Op::Near => return Some(*a.form),
        Op::Neg => return Some(a.form.scaled(-1.0, 0.0)),
        Op::Abs => return Some(kinked(a.form, a.ends(), -1.0, 1.0)),
        Op::Min | Op::PickLess => return Some(picked(a, b, noise, 1.0, 0.0)),
        Op::Max | Op::PickGreater => return Some(picked(a, b, noise, 0.0, 1.0)),
        _ => rare(op, [a, b, c], result)?,
    };
    // An ulp is at most two of `half_ulp`. The other four are for ulps of a true value that is beyond the result.
    Some(exact.widened(if op.is_inexact() { f64::from(2 * ULPS + 4) } else { 1.0 } * half_ulp(result)))
}

/// The most that a result in this range was rounded by: `u` of its size, or `2⁻¹⁵⁰ < 1e-45` if it underflows.
#[inline(always)]
fn half_ulp(range: Interval) -> f64 {
    f64::from(range.magnitude()) * f64::from(0.5 * f32::EPSILON) + 1e-45
}

/// A form for `unit * factor`, where `unit` is `part / length`.
///
/// A rule that slows a body often takes its velocity apart and puts it together again. Most of
/// `factor` is then `length`, and that much of the product is `part`, with no tangent needed.
#[inline(always)]
pub(crate) fn rescaled([unit, factor, part, length]: [Operand; 4], result: Interval, noise: &Noise) -> Option<Form> {
    let along = |form: &Form| total(|i| form.terms[i] * length.form.terms[i]);
    let multiple = along(factor.form) / along(length.form);
    let rest = factor.form.mixed(1.0, length.form, -multiple, 0.0);
    let rest = Operand { form: &rest, range: noise.outer_range(&rest) };
    // `unit` has been rounded twice, so `unit · length` is within `(2u + u²) · |part|` of `part`, or within
    // `2⁻¹⁵⁰ · length` if `unit` underflows. Below 1e30, a length's reciprocal does not.
    let rounding = multiple.abs() * (3.0 * half_ulp(part.range) + 4e-45 * f64::from(length.range.magnitude()));
    let form = product(unit, rest).mixed(1.0, part.form, multiple, 0.0).widened(rounding + half_ulp(result));
    (rest.range.is_finite() && length.range.magnitude() < 1e30 && form.is_usable()).then_some(form)
}

#[inline(always)]
fn product(a: Operand, b: Operand) -> Form {
    let ((x, x_radius), (y, y_radius)) = (a.spread(), b.spread());
    match (x_radius, y_radius) {
        (_, 0.0) => a.form.scaled(y, 0.0),
        (0.0, _) => b.form.scaled(x, 0.0),
        _ => a.form.mixed(y, b.form, x, -x * y).widened(x_radius * y_radius),
    }
}

/// `a / b` is `q + (a - q·b) / b` for any `q`, and with a good one that numerator is small.
#[inline(always)]
fn quotient(a: Operand, b: Operand, noise: &Noise) -> Option<Form> {
    if b.range.has_zero() {
        return None;
    }
    let [high, low] = b.ends().map(f64::recip);
    if b.range.lo == b.range.hi {
        return Some(a.form.scaled(low, 0.0));
    }
    let guess = a.range.middle() / b.range.middle();
    let rest = a.form.mixed(1.0, b.form, -guess, 0.0);
    let (middle, radius) = noise.spread(&rest);
    // By the ranges, the numerator leaves out what the rounded guess misses at the middles: `v` of `a`'s middle.
    let largest = (middle.abs() + radius).min(a.spread().1 + guess.abs() * b.spread().1 + rest.slack());
    // The reciprocals and their middle are off by `2v` of the larger one, which is at most `|high| + (high - low)`.
    Some(rest.scaled(0.5 * (low + high), guess).widened(largest * (0.5 * (high - low) + SLACK * high.abs())))
}

/// A function that is convex or concave on the operand's range, given with its slope at `(x, f(x))`.
#[inline(always)]
fn bent(a: Operand, function: impl Fn(f64) -> f64, slope: impl Fn(f64, f64) -> f64) -> Form {
    let middle = a.range.middle();
    let value = function(middle);
    let slope = slope(middle, value);
    let [left, right] = a.ends().map(|x| function(x) - value - slope * (x - middle));
    let (low, high) = (left.min(right).min(0.0), left.max(right).max(0.0));
    // The rest is convex or concave and zero in the middle, so its extremes are there and at the ends. It is off by a
    // few `v` of the function's values, each within `|value| + |slope| · radius + (high - low)`. The first part gets
    // its margin here, and the others have theirs in the size and the error of the tangent.
    tangent(a, value + 0.5 * (low + high), slope).widened(0.5 * (high - low) + SLACK * value.abs())
}

#[inline(always)]
fn tangent(a: Operand, value: f64, slope: f64) -> Form {
    a.form.scaled(slope, value - slope * a.range.middle())
}

/// The function that is 0 at 0, with one slope on each side, of a form that is within `[low, high]`.
#[inline(always)]
fn kinked(form: &Form, [low, high]: [f64; 2], left: f64, right: f64) -> Form {
    if low >= 0.0 || high <= 0.0 {
        return form.scaled(if low >= 0.0 { right } else { left }, 0.0);
    }
    let slope = (right * high - left * low) / (high - low);
    let gap = 0.5 * (right - slope) * high;
    // The line is the chord, moved halfway to the kink. No slope exceeds 1, so the chord's is off by at most `4v`, and
    // `gap` by `4v · (high - low)`.
    form.scaled(slope, gap).widened(gap.abs() + SLACK * (high - low))
}

/// The lesser or greater of two values is `b` plus a kinked function of `a - b`.
fn picked(a: Operand, b: Operand, noise: &Noise, left: f64, right: f64) -> Form {
    let difference = a.form.minus(b.form);
    let (middle, radius) = noise.spread(&difference);
    let ([a_low, a_high], [b_low, b_high]) = (a.ends(), b.ends());
    let [low, high] = [(middle - radius).max(a_low - b_high), (middle + radius).min(a_high - b_low)];
    if low >= 0.0 || high <= 0.0 {
        return if (if low >= 0.0 { right } else { left }) == 1.0 { *a.form } else { *b.form };
    }
    let slope = (right * high - left * low) / (high - low);
    let gap = 0.5 * (right - slope) * high;
    // This is the bound of `kinked`, with one more `v · (high - low)` for the rounded ends.
    a.form.mixed(slope, b.form, 1.0 - slope, gap).widened(gap.abs() + SLACK * (high - low))
}

#[inline(never)]
fn rare(op: Op, [a, b, c]: [Operand; 3], result: Interval) -> Option<Form> {
    let ((x, radius), [low, high]) = (a.spread(), a.ends());
    let is_one_sided = low >= 0.0 || high <= 0.0;
    Some(match op {
        Op::Inexact => *a.form,
        Op::MulAdd => product(a, b).mixed(1.0, c.form, 1.0, 0.0),
        Op::Sin | Op::Cos => {
            let (sin, cos) = libm::sincos(x);
            let (value, slope) = if op == Op::Sin { (sin, cos) } else { (cos, -sin) };
            // The second derivative is minus the function, whose range is known.
            let [down, up] =
                [result.hi.max(0.0), result.lo.min(0.0)].map(|end| -0.5 * f64::from(end) * radius * radius);
            tangent(a, value + 0.5 * (down + up), slope).widened(0.5 * (up - down))
        }
        Op::Exp => bent(a, libm::exp, |_, value| value),
        Op::Ln => bent(a, libm::log, |x, _| 1.0 / x),
        Op::Exp2 => bent(a, libm::exp2, |_, value| value * std::f64::consts::LN_2),
        Op::Log2 => bent(a, libm::log2, |x, _| std::f64::consts::LOG2_E / x),
        Op::Atan if is_one_sided => bent(a, libm::atan, |x, _| 1.0 / (1.0 + x * x)),
        // The rest is at most `radius²` times half of the second derivative, and that half is `3√3/16 < 0.325`.
        Op::Atan => tangent(a, libm::atan(x), 1.0 / (1.0 + x * x)).widened(0.33 * radius * radius),
        Op::Tan if is_one_sided && low > -1.57 && high < 1.57 => bent(a, libm::tan, |_, tan| 1.0 + tan * tan),
        Op::Asin if is_one_sided && x.abs() < 0.99 => bent(a, libm::asin, |x, _| 1.0 / (1.0 - x * x).sqrt()),
        Op::Acos if is_one_sided && x.abs() < 0.99 => bent(a, libm::acos, |x, _| -1.0 / (1.0 - x * x).sqrt()),
        // Across zero these bend both ways, and most at the far end.
        Op::Tan if low > -1.57 && high < 1.57 => {
            let (value, most) = (libm::tan(x), libm::tan(high.max(-low)));
            // Half of the second derivative is `tan · (1 + tan²)`. The extra thousandth is for its rounding.
            tangent(a, value, 1.0 + value * value).widened(1.001 * most * (1.0 + most * most) * radius * radius)
        }
        Op::Asin | Op::Acos if low > -0.99 && high < 0.99 => {
            let (most, slope) = (high.max(-low), 1.0 / (1.0 - x * x).sqrt());
            let (value, slope) = if op == Op::Asin { (libm::asin(x), slope) } else { (libm::acos(x), -slope) };
            // Half of the second derivative is `x / (2·(1 - x²)·√(1 - x²))`. Below 0.99, `1 - x²` is off by at most
            // `50v` of itself, so the slope is off by under `30v`.
            tangent(a, value, slope).widened(0.501 * most * libm::pow(1.0 - most * most, -1.5) * radius * radius)
        }
        Op::Powf if low > 0.0 && b.range.lo == b.range.hi => {
            let power = b.range.middle();
            bent(a, |x| libm::pow(x, power), |x, value| power * value / x)
        }
        Op::Atan2 | Op::Hypot => return polar(op, a, b),
        Op::Floor | Op::Ceil | Op::Round | Op::Trunc => {
            let shift = match op {
                Op::Floor => -0.5,
                Op::Ceil => 0.5,
                _ => 0.0,
            };
            a.form.scaled(1.0, shift).widened(if op == Op::Trunc { 1.0 } else { 0.5 })
        }
        Op::Rem if b.range.lo == b.range.hi => {
            let [first, last] = [low, high].map(|x| (x / b.range.middle()).trunc());
            (first == last && first.abs() < 1e6).then(|| a.form.scaled(1.0, -first * b.range.middle()))?
        }
        Op::Excess if b.range.lo <= c.range.lo => {
            let [floor, ceiling] = [b.range.middle(), c.range.middle()];
            let below = kinked(&a.form.scaled(1.0, -floor), [low - floor, high - floor], 1.0, 0.0);
            let above = kinked(&a.form.scaled(1.0, -ceiling), [low - ceiling, high - ceiling], 0.0, 1.0);
            below.mixed(1.0, &above, 1.0, 0.0)
        }
        _ => return None,
    })
}

/// The angle or the length of the vector `(b, a)`.
fn polar(op: Op, a: Operand, b: Operand) -> Option<Form> {
    let ((y, y_radius), (x, x_radius)) = (a.spread(), b.spread());
    let nearest: f64 = [a, b].iter().map(|side| f64::from(side.range.abs().lo).powi(2)).sum();
    if nearest == 0.0 || (op == Op::Atan2 && a.range.has_zero() && b.range.lo <= 0.0) {
        return None;
    }
    let (squared, reach) = (x * x + y * y, x_radius * x_radius + y_radius * y_radius);
    // The rest is at most half of `reach` times the largest second derivative in any direction. At a distance `ρ` from
    // zero, that is within `±1/ρ²` for the angle and within `0..=1/ρ` for the length.
    Some(if op == Op::Atan2 {
        a.form.mixed(x / squared, b.form, -y / squared, libm::atan2(y, x)).widened(0.5 * reach / nearest)
    } else {
        let (length, gap) = (squared.sqrt(), 0.25 * reach / nearest.sqrt());
        a.form.mixed(y / length, b.form, x / length, gap).widened(gap)
    })
}
