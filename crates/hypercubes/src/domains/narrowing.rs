//! What a guard says about the values that it was computed from.

use super::interval::{EXACT_INTEGERS, Interval};
use crate::ir::{Block, Inst, Op, Reg};

/// The intervals of a run's registers, wherever an executor keeps them.
pub(crate) trait Ranges {
    fn get(&self, reg: Reg) -> Interval;
    /// Replaces a register's interval by a part of it.
    fn set(&mut self, reg: Reg, range: Interval);
}

/// Registers that have been narrowed, and a few that only share a bit with one.
#[derive(Clone, Copy)]
pub(crate) struct Narrowed(u64);

impl Narrowed {
    #[inline(always)]
    pub fn has(self, reg: Reg) -> bool {
        self.0 & 1 << (reg.index() % 64) != 0
    }

    #[inline(always)]
    fn add(&mut self, reg: Reg) {
        self.0 |= 1 << (reg.index() % 64);
    }
}

/// Keeps the values for which the block's condition is `truth`. Returns `None` if none are left.
#[inline]
pub(crate) fn assume<R: Ranges>(ranges: &mut R, block: &Block, truth: bool) -> Option<Narrowed> {
    let mut narrowed = Narrowed(0);
    let Some(condition) = block.exit.condition() else { return Some(narrowed) };
    ranges.set(condition, if truth { Interval::TRUE } else { Interval::FALSE });
    narrowed.add(condition);
    for Inst { op, out, args: [a, b, c, ..], .. } in &block.causes {
        if !narrowed.has(*out) {
            continue;
        }
        let allowed = operands(*op, ranges.get(*out), [ranges.get(*a), ranges.get(*b), ranges.get(*c)]);
        for (reg, allowed) in [(*a, allowed[0]), (*b, allowed[1])] {
            let range = ranges.get(reg);
            if !allowed.includes(range) {
                let left = range.meet(allowed);
                if left.is_empty() {
                    return None;
                }
                ranges.set(reg, left);
                narrowed.add(reg);
            }
        }
    }
    Some(narrowed)
}

/// The same, but a sum with one value narrows its other term exactly, and not only to within its rounding.
///
/// That takes a search. Without it, a body that a guard has put on the floor may seem to be below it again.
pub(crate) fn assume_exactly<R: Ranges>(ranges: &mut R, block: &Block, truth: bool) -> Option<()> {
    let narrowed = assume(ranges, block, truth)?;
    for Inst { op, out, args: [a, b, ..], .. } in block.causes.iter().filter(|inst| narrowed.has(inst.out)) {
        let [out, left, right] = [out, a, b].map(|reg| ranges.get(*reg));
        let (reg, term, shift) = match op {
            _ if ![out, left, right].iter().all(|range| range.is_finite()) => continue,
            Op::Add if left.lo == left.hi => (b, right, left.lo),
            Op::Add if right.lo == right.hi => (a, left, right.lo),
            Op::Sub if right.lo == right.hi => (a, left, -right.lo),
            _ => continue,
        };
        ranges.set(*reg, exact_term(term, shift, out)?);
    }
    Some(())
}

/// The numbers of a finite interval whose sum with `shift` is in `sum`, if there are any.
pub(super) fn exact_term(term: Interval, shift: f32, sum: Interval) -> Option<Interval> {
    let low = first_where(term, |value| value + shift >= sum.lo)?;
    let high = -first_where(term.negated(), |value| shift - value <= sum.hi)?;
    Some(term.meet(Interval::between([low, high]))).filter(|left| !left.is_empty())
}

/// The least number of a finite interval that passes a test, which all greater ones then pass too.
pub(crate) fn first_where(range: Interval, test: impl Fn(f32) -> bool) -> Option<f32> {
    // This numbers all f32 in their order, and is its own inverse.
    let ordered = |bits: i32| bits ^ ((bits >> 31) & i32::MAX);
    if test(range.lo) {
        return Some(range.lo);
    }
    let [mut fails, mut passes] = [range.lo, range.hi].map(|end| ordered(end.to_bits() as i32));
    while passes.abs_diff(fails) > 1 {
        let middle = fails.midpoint(passes);
        *(if test(f32::from_bits(ordered(middle) as u32)) { &mut passes } else { &mut fails }) = middle;
    }
    Some(f32::from_bits(ordered(passes) as u32)).filter(|least| test(*least))
}

#[inline(always)]
fn at_least(low: f32) -> Interval {
    within(low, f32::INFINITY)
}

#[inline(always)]
fn at_most(high: f32) -> Interval {
    within(f32::NEG_INFINITY, high)
}

/// An end that came out as NaN says nothing.
#[inline(always)]
fn within(low: f32, high: f32) -> Interval {
    Interval::between([low.max(f32::NEG_INFINITY), high.min(f32::INFINITY)])
}

#[inline(always)]
fn solve(op: Op, x: Interval, y: Interval) -> Interval {
    let solved = if op == Op::Div && y.has_zero() { Interval::ANYTHING } else { Interval::apply(op, [x, y, y]) };
    if solved.nan { Interval::ANYTHING } else { within(solved.lo, solved.hi) }
}

/// The values of the first two arguments that can give a result in `out`.
#[inline(always)]
pub(crate) fn operands(op: Op, out: Interval, [a, b, c]: [Interval; 3]) -> [Interval; 2] {
    let any = Interval::ANYTHING;
    let is_true = out.lo > 0.0;
    if matches!(op, Op::And | Op::Or | Op::IsNan | Op::SignBit | Op::Less | Op::LessEq | Op::Equal | Op::IntLessEq) {
        return if out.truth().is_some() { condition(op, is_true, a, b) } else { [any; 2] };
    }
    // The real result was within an ulp of the rounded one. The operands are f32, so that the
    // rounding of their bounds to the nearest f32 loses none of them.
    let real = Interval::between([out.lo.next_down(), out.hi.next_up()]);
    let is_plain = real.is_finite() && !out.nan && a.is_finite() && b.is_finite();
    let either_sign = |size: Interval| a.meet(size).join(a.meet(size.negated()));
    match op {
        Op::Copy | Op::Near => [out, any],
        Op::Neg => [out.negated(), any],
        Op::Abs => [either_sign(out).or_nan(out.nan), any],
        Op::Square if is_plain => [either_sign(within(real.lo.max(0.0).sqrt(), real.hi.sqrt())), any],
        Op::Sqrt if is_plain => [within(real.lo.max(0.0) * real.lo.max(0.0), real.hi * real.hi), any],
        Op::Add if is_plain => [solve(Op::Sub, real, b), solve(Op::Sub, real, a)],
        Op::Sub if is_plain => [solve(Op::Add, real, b), solve(Op::Sub, a, real)],
        Op::Mul if is_plain => [solve(Op::Div, real, b), solve(Op::Div, real, a)],
        Op::Div if is_plain => [solve(Op::Mul, real, b), solve(Op::Div, a, real)],
        Op::Div if out.is_finite() && b.lo == 0.0 => [any, at_least(0.0_f32.next_up())],
        Op::Min | Op::PickLess if is_plain => [at_least(out.lo); 2],
        Op::Max | Op::PickGreater if is_plain => [at_most(out.hi); 2],
        Op::Excess if is_plain && b.lo <= c.lo => {
            let end = |excess: f32, real: f32, is_high: bool| {
                real + if excess > 0.0 || (excess == 0.0 && is_high) { c.lo } else { b.lo }
            };
            [within(end(out.lo, real.lo, false), end(out.hi, real.hi, true)), any]
        }
        Op::IntAdd | Op::IntSub if [out, a, b].iter().all(|x| x.magnitude() < EXACT_INTEGERS / 2.0) => match op {
            Op::IntAdd => [solve(Op::Sub, out, b), solve(Op::Sub, out, a)],
            _ => [solve(Op::Add, out, b), solve(Op::Sub, a, out)],
        },
        Op::Not => [Interval::new(1.0 - out.hi, 1.0 - out.lo), any],
        _ => [any; 2],
    }
}

#[inline(always)]
fn condition(op: Op, is_true: bool, a: Interval, b: Interval) -> [Interval; 2] {
    let any = Interval::ANYTHING;
    // A comparison with NaN is false, so a false one says nothing of a value beside a NaN.
    let unless_nan =
        |[x, y]: [Interval; 2]| [if b.nan { any } else { x.or_nan(true) }, if a.nan { any } else { y.or_nan(true) }];
    let without = |x: Interval, other: Interval| match other.lo == other.hi {
        true if x.lo == other.lo => at_least(x.lo.next_up()),
        true if x.hi == other.lo => at_most(x.hi.next_down()),
        _ => any,
    };
    match (op, is_true) {
        (Op::And, true) => [Interval::TRUE; 2],
        (Op::Or, false) => [Interval::FALSE; 2],
        (Op::And, false) => [b, a].map(|other| if other.lo > 0.0 { Interval::FALSE } else { any }),
        (Op::Or, true) => [b, a].map(|other| if other.hi == 0.0 { Interval::TRUE } else { any }),
        (Op::IsNan, _) => [if is_true { Interval::NAN } else { Interval::NUMBERS }, any],
        (Op::SignBit, _) => {
            [if is_true { super::transfer::NEGATIVE } else { super::transfer::POSITIVE }.or_nan(true), any]
        }
        (Op::Less, true) => [at_most(b.hi.next_down()), at_least(a.lo.next_up())],
        (Op::Less, false) => unless_nan([at_least(b.lo), at_most(a.hi)]),
        (Op::LessEq | Op::IntLessEq, true) => [at_most(b.hi), at_least(a.lo)],
        (Op::LessEq, false) => unless_nan([at_least(b.lo.next_up()), at_most(a.hi.next_down())]),
        (Op::IntLessEq, false) => {
            let step = |x: f32| f32::from(x.abs() < EXACT_INTEGERS);
            [at_least(b.lo + step(b.lo)), at_most(a.hi - step(a.hi))]
        }
        (Op::Equal, true) => [within(b.lo, b.hi), within(a.lo, a.hi)],
        _ => unless_nan([without(a, b), without(b, a)]),
    }
}
