//! What each operation of the IR does to intervals.

use super::elementary;
use super::interval::{EXACT_INTEGERS, Interval, higher, lower};
use crate::ir::{IntType, NEARNESS, Op};

pub(super) const NEGATIVE: Interval = Interval::new(f32::NEG_INFINITY, -0.0);
pub(super) const POSITIVE: Interval = Interval::new(0.0, f32::INFINITY);

/// How far a part of a normalised vector can be from its true value, with room to spare.
///
/// The part is at most 1. With `u = 2⁻²⁴`, the game's squares and sums cost `1.5u`, and its root, reciprocal and
/// product `u` each. The length of the other parts is off by `2u`. The bound's own squares, sum, root and quotient cost
/// `3u`, and its sum with this `u`. That is `10.5u`, and this is over `16u`.
pub(crate) const UNIT_ERROR: f32 = 1e-6;
/// That holds for lengths from this to its reciprocal, whose squares neither underflow nor overflow.
///
/// A single square may underflow, but 2⁻¹⁵⁰ is under 1e-11 of their sum.
pub(crate) const UNIT_LEAST: f32 = 1e-17;

/// For shorter ones, a square may be rounded down by a third, and a part is at most this large.
///
/// The worst square is just below 1.5 times the least f32 and is rounded down to it, and `√1.5 < 1.225`.
const UNIT_MOST: f32 = 1.25;

impl Interval {
    /// An interval that holds the result of `op` for all values of the arguments.
    #[inline(always)]
    pub fn apply(op: Op, [a, b, c]: [Interval; 3]) -> Interval {
        match op {
            Op::Add | Op::Sub | Op::Mul | Op::Div => arithmetic(op, a, b),
            Op::Sqrt if a.lo >= 0.0 && a.is_finite() => Interval::new(a.lo.sqrt(), a.hi.sqrt()),
            Op::Neg => a.negated(),
            Op::Unit { by_reciprocal } => unit(a, b, c, by_reciprocal),
            Op::Abs | Op::Square if a.is_finite() => {
                let size = finite_abs(a);
                if op == Op::Abs { size } else { Interval::new(size.lo * size.lo, size.hi * size.hi) }
            }
            Op::Less => Interval::truths(a.lo < b.hi, a.hi >= b.lo || a.nan || b.nan),
            Op::LessEq | Op::IntLessEq => {
                Interval::truths(a.lo <= b.hi && a.has_numbers() && b.has_numbers(), a.hi > b.lo || a.nan || b.nan)
            }
            Op::Copy => a,
            Op::Near => near(a, b, c),
            Op::Not => Interval::new(1.0 - a.hi, 1.0 - a.lo),
            Op::And => Interval::new(a.lo * b.lo, a.hi * b.hi),
            Op::Or => Interval::new(higher(a.lo, b.lo), higher(a.hi, b.hi)),
            _ => general(op, [a, b, c]),
        }
    }

    pub fn negated(self) -> Interval {
        Interval { lo: -self.hi, hi: -self.lo, nan: self.nan }
    }

    pub fn abs(self) -> Interval {
        self.meet(POSITIVE).join(self.meet(NEGATIVE).negated()).or_nan(self.nan)
    }

    /// The image under a function that never falls.
    pub(super) fn rising(self, function: impl Fn(f32) -> f32) -> Interval {
        if self.has_numbers() { Interval { lo: function(self.lo), hi: function(self.hi), nan: self.nan } } else { self }
    }
}

/// Nearly all the work of an analysis is this, on finite values.
#[inline(always)]
fn arithmetic(op: Op, a: Interval, b: Interval) -> Interval {
    let result = match op {
        Op::Add => Interval::new(a.lo + b.lo, a.hi + b.hi),
        Op::Sub => Interval::new(a.lo - b.hi, a.hi - b.lo),
        Op::Mul => hull([a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi]),
        _ if !b.has_zero() && a.is_finite() && b.is_finite() => {
            hull([a.lo / b.lo, a.lo / b.hi, a.hi / b.lo, a.hi / b.hi])
        }
        _ => Interval::NAN,
    };
    if result.is_finite() && !a.nan && !b.nan { result } else { general(op, [a, b, a]) }
}

#[inline(always)]
fn hull([a, b, c, d]: [f32; 4]) -> Interval {
    Interval::new(lower(lower(a, b), lower(c, d)), higher(higher(a, b), higher(c, d)))
}

#[inline(always)]
fn finite_abs(a: Interval) -> Interval {
    Interval::new(if a.has_zero() { 0.0 } else { lower(a.lo.abs(), a.hi.abs()) }, a.magnitude().abs())
}

fn near(value: Interval, same: Interval, scale: Interval) -> Interval {
    let slack = (value.magnitude() + scale.hi) * NEARNESS;
    let both = value.meet(Interval::between([same.lo - slack, same.hi + slack]));
    if value.is_finite() && same.is_finite() && scale.is_finite() && both.has_numbers() { both } else { value }
}

/// `part / hypot(part, rest)` is at most 1 in size, rises with `part` and shrinks as `rest` grows.
#[inline(always)]
fn unit(part: Interval, length: Interval, rest: Interval, by_reciprocal: bool) -> Interval {
    if length.lo > 0.0 && length.lo <= UNIT_LEAST && part.is_finite() && !length.nan {
        return Interval::new(
            if part.lo > 0.0 { 0.0 } else { -UNIT_MOST },
            if part.hi < 0.0 { -0.0 } else { UNIT_MOST },
        );
    }
    let quotient = if by_reciprocal {
        let reciprocal = arithmetic(Op::Div, Interval::TRUE, length);
        arithmetic(Op::Mul, part, reciprocal)
    } else {
        arithmetic(Op::Div, part, length)
    };
    if !(quotient.is_finite() && rest.is_finite() && length.lo > UNIT_LEAST && length.hi < 1.0 / UNIT_LEAST) {
        return quotient;
    }
    let other = finite_abs(rest);
    let at = |part: f32, is_short: bool, otherwise: f32| {
        let length = (part * part + if is_short { other.lo * other.lo } else { other.hi * other.hi }).sqrt();
        if length > UNIT_LEAST && length < f32::MAX { part / length } else { otherwise }
    };
    let (low, high) = (at(part.lo, part.lo < 0.0, -1.0) - UNIT_ERROR, at(part.hi, part.hi > 0.0, 1.0) + UNIT_ERROR);
    let tight = Interval::new(
        if low > quotient.lo { low } else { quotient.lo },
        if high < quotient.hi { high } else { quotient.hi },
    );
    // Only ranges that no run has can make them cross.
    if tight.has_numbers() { tight } else { quotient }
}

/// The image under a function that is monotone in each argument, wherever it is not NaN.
fn corners(a: Interval, b: Interval, function: impl Fn(f32, f32) -> f32) -> Interval {
    if !a.has_numbers() || !b.has_numbers() {
        return Interval::EMPTY;
    }
    let at = |xs: &[f32], ys: &[f32]| {
        let values = xs.iter().flat_map(|x| ys.iter().map(|y| Interval::point(function(*x, *y))));
        values.fold(Interval::EMPTY, Interval::join)
    };
    let outer = at(&[a.lo, a.hi], &[b.lo, b.hi]);
    if !outer.nan {
        return outer;
    }
    // Where a corner is NaN, the extremes are at the values next to it.
    let ends = |x: Interval| [x.lo, x.lo.next_up().min(x.hi), x.hi.next_down().max(x.lo), x.hi];
    at(&ends(a), &ends(b))
}

#[inline(never)]
fn general(op: Op, [a, b, c]: [Interval; 3]) -> Interval {
    let nan = a.nan || b.nan;
    let both = |result: Interval| if a.has_numbers() && b.has_numbers() { result } else { Interval::EMPTY };
    let numbers = |x: Interval| Interval { nan: false, ..x };
    let extreme = |pick: fn(f32, f32) -> f32| {
        let picked = both(Interval::new(pick(a.lo, b.lo), pick(a.hi, b.hi)));
        // Of two zeros, either may be picked.
        if a.has_zero() && b.has_zero() {
            Interval::between([picked.lo, picked.hi]).meet(numbers(a.join(b)))
        } else {
            picked
        }
    };
    let when = |applies: bool, x: Interval| if applies { x } else { Interval::EMPTY };
    match op {
        Op::Neg => a.negated(),
        Op::Abs => a.abs(),
        Op::Square => a.abs().rising(|x| x * x),
        Op::Sqrt => a.meet(Interval::between([0.0, f32::INFINITY])).rising(f32::sqrt).or_nan(a.nan || a.lo < 0.0),
        Op::Floor => a.rising(f32::floor),
        Op::Ceil => a.rising(f32::ceil),
        Op::Round => a.rising(f32::round),
        Op::Trunc => a.rising(f32::trunc),
        Op::IsNan => Interval::truths(a.nan, a.has_numbers()),
        Op::SignBit => Interval::truths(a.nan || a.lo.is_sign_negative(), a.nan || a.hi.is_sign_positive()),
        Op::May => Interval::new(a.hi, a.hi),
        Op::Add => corners(a, b, |x, y| x + y).or_nan(nan),
        Op::Sub => corners(a, b, |x, y| x - y).or_nan(nan),
        Op::Mul => corners(a, b, |x, y| x * y)
            .or_nan(nan || (a.has_zero() && b.has_infinity()) || (b.has_zero() && a.has_infinity())),
        Op::Div => {
            let quotient = |sign| corners(a, b.meet(sign), |x, y| x / y);
            quotient(NEGATIVE).join(quotient(POSITIVE)).or_nan(nan || (a.has_zero() && b.has_zero()))
        }
        Op::Rem => {
            let divisor = b.abs();
            let rest =
                remainder(a.meet(POSITIVE), divisor).join(remainder(a.meet(NEGATIVE).negated(), divisor).negated());
            rest.or_nan(nan || a.has_infinity() || b.has_zero())
        }
        Op::Min | Op::Max => {
            let picked = extreme(if op == Op::Min { lower } else { higher });
            picked.join(when(a.nan, b)).join(when(b.nan, numbers(a)))
        }
        Op::PickLess | Op::PickGreater => {
            extreme(if op == Op::PickLess { lower } else { higher }).join(when(a.nan, b)).or_nan(b.nan)
        }
        Op::Excess => {
            let excess = |x: f32| Op::Excess.apply([x, b.lo, c.lo].map(crate::ir::Scalar::Float)).float();
            let excess = a.rising(excess);
            // Only `-0.0` at a bound of zero gives `-0.0`, and it may be inside the interval.
            if a.has_zero() && (b.lo == 0.0 || c.lo == 0.0) && excess.has_numbers() {
                excess.join(Interval::between([0.0; 2]))
            } else {
                excess
            }
        }
        Op::Seam => seam(a, b),
        Op::Find(_) | Op::Field(..) | Op::Element(_) => Interval::ANYTHING,
        Op::Random => Interval::between([a.lo, b.hi]),
        Op::Equal => {
            let is_one_value = a.lo == b.hi && a.hi == b.lo;
            Interval::truths(a.lo <= b.hi && b.lo <= a.hi && a.has_numbers() && b.has_numbers(), !is_one_value || nan)
        }
        Op::MulAdd if a.is_finite() && b.is_finite() && c.is_finite() => {
            corners(a, b, |x, y| x.mul_add(y, c.lo)).join(corners(a, b, |x, y| x.mul_add(y, c.hi)))
        }
        Op::MulAdd => Interval::ANYTHING,
        Op::ToFloat => a.rising(|x| x + 0.0),
        Op::ToInt(int) => {
            let whole = |x: f32| (x as i128).clamp(int.min(), int.max());
            when(a.has_numbers(), Interval::integers(whole(a.lo), whole(a.hi))).join(when(a.nan, Interval::FALSE))
        }
        _ if op.is_inexact() => elementary::apply(op, a, b),
        _ => integer(op, a, b),
    }
}

/// The numbers among `size % divisor`, where neither is negative.
fn remainder(size: Interval, divisor: Interval) -> Interval {
    if !size.has_numbers() || !divisor.has_numbers() {
        return Interval::EMPTY;
    }
    if size.hi < divisor.lo {
        return Interval::new(size.lo, size.hi);
    }
    // With so small a quotient, all of this is exact in f64.
    let [low, high, short, long] = [size.lo, size.hi, divisor.lo, divisor.hi].map(f64::from);
    let quotient = (high / short).floor();
    if quotient < 1e6 && (low / long).floor() == quotient {
        Interval::new((low - quotient * long) as f32, (high - quotient * short) as f32)
    } else if low == high && short == long {
        Interval::point(size.lo % divisor.lo)
    } else {
        Interval::new(0.0, size.hi.min(divisor.hi.next_down()).max(0.0))
    }
}

/// The first f32 at or past the one multiple of `period` that `a` crosses. Otherwise its low end, which splits nothing off.
fn seam(a: Interval, period: Interval) -> Interval {
    let period = f64::from(period.lo.abs());
    let multiple = (f64::from(a.hi) / period).floor() * period;
    let is_the_only_one = multiple > a.lo.into() && multiple - period <= a.lo.into();
    let seam = if f64::from(multiple as f32) < multiple { (multiple as f32).next_up() } else { multiple as f32 };
    Interval::point(if is_the_only_one { seam } else { a.lo })
}

fn integer(op: Op, a: Interval, b: Interval) -> Interval {
    // Beyond any product of two Rust integers that passes its overflow check.
    const FAR: f32 = 1e30;
    let everything = Interval::new(-f32::MAX, f32::MAX);
    let all_of = |int: IntType| Interval::integers(int.min(), int.max());
    if a.magnitude() > FAR || b.magnitude() > FAR {
        return if let Op::Wrap(int) = op { all_of(int) } else { everything };
    }
    let [[low, high], [short, long]] = [a, b].map(|range| [range.lo.ceil() as i128, range.hi.floor() as i128]);
    if low > high || short > long {
        // No run has such an operand, so any result will do.
        return Interval::FALSE;
    }
    let exact = |m, n| op.apply([m, n, n].map(crate::ir::Scalar::Int)).int();
    let spanning = |seconds: [i128; 2]| {
        let values = [low, high].map(|m| seconds.map(|n| exact(m, n)));
        values.as_flattened().iter().fold(Interval::EMPTY, |all, value| all.join(Interval::integers(*value, *value)))
    };
    let is_natural = low >= 0 && short >= 0;
    match op {
        Op::IntMul if f64::from(a.magnitude()) * f64::from(b.magnitude()) > 1e37 => everything,
        Op::ShiftLeft if a.magnitude() > EXACT_INTEGERS * EXACT_INTEGERS => everything,
        _ if low == high && short == long => spanning([short, long]),
        Op::IntAdd | Op::IntSub | Op::IntMul => spanning([short, long]),
        Op::Wrap(int) if exact(high, 0) - exact(low, 0) == high - low => spanning([0, 0]).meet(all_of(int)),
        Op::Wrap(int) => all_of(int),
        Op::IntDiv if short > 0 || long < 0 => spanning([short, long]),
        Op::IntDiv => Interval::new(-a.magnitude(), a.magnitude()),
        Op::IntRem if short == long && short != 0 && low / short == high / short => spanning([short, long]),
        Op::IntRem => {
            let largest = (short.abs().max(long.abs()) - 1).max(0);
            Interval::integers(low.clamp(-largest, 0), high.clamp(0, largest))
        }
        Op::ShiftLeft | Op::ShiftRight if short >= 0 && long < 64 => spanning([short, long]),
        Op::BitAnd if short >= 0 => Interval::integers(0, if low >= 0 { high.min(long) } else { long }),
        Op::BitOr | Op::BitXor if is_natural => Interval::integers(0, high + long),
        _ => everything,
    }
}
