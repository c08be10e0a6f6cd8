//! What a guard says about the values that it was computed from.

use super::interval::{EXACT_INTEGERS, Interval};
use crate::ir::{Block, Op, Reg};

/// The intervals of a run's registers, wherever an executor keeps them.
pub(crate) trait Ranges {
    fn get(&self, reg: Reg) -> Interval;
    /// Replaces a register's interval by a part of it.
    fn set(&mut self, reg: Reg, range: Interval);
}

/// Keeps the values for which the block's condition is `truth`. Returns whether any are left.
pub(crate) fn assume<R: Ranges>(ranges: &mut R, block: &Block, truth: bool) -> bool {
    let Some(condition) = block.exit.condition() else { return true };
    ranges.set(condition, if truth { Interval::TRUE } else { Interval::FALSE });
    block.causes.iter().all(|inst| {
        let [a, b, c] = inst.args.map(|reg| ranges.get(reg));
        let allowed = operands(inst.op, ranges.get(inst.out), [a, b, c]);
        inst.args.into_iter().zip(allowed).all(|(reg, allowed)| {
            let range = ranges.get(reg);
            if allowed.includes(range) {
                return true;
            }
            let narrowed = range.meet(allowed);
            // An empty interval is never stored, as the register may hold a constant.
            if !narrowed.is_empty() {
                ranges.set(reg, narrowed);
            }
            !narrowed.is_empty()
        })
    })
}

fn at_least(low: f32) -> Interval {
    within(low, f32::INFINITY)
}

fn at_most(high: f32) -> Interval {
    within(f32::NEG_INFINITY, high)
}

/// An end that came out as NaN says nothing.
fn within(low: f32, high: f32) -> Interval {
    Interval::between([low.max(f32::NEG_INFINITY), high.min(f32::INFINITY)])
}

/// The values of the first two arguments that can give a result in `out`.
pub(crate) fn operands(op: Op, out: Interval, [a, b, c]: [Interval; 3]) -> [Interval; 2] {
    let any = Interval::ANYTHING;
    let is_true = out.lo > 0.0;
    // The real result was within an ulp of the rounded one. The operands are f32, so that the
    // rounding of their bounds to the nearest f32 loses none of them.
    let real = Interval::between([out.lo.next_down(), out.hi.next_up()]);
    let is_plain = real.is_finite() && !out.nan && a.is_finite() && b.is_finite();
    let numbers = |x: Interval| within(x.lo, x.hi);
    let solve = |op, x: Interval, y: Interval| match Interval::apply(op, [x, y, y]) {
        solved if solved.nan => any,
        solved => numbers(solved),
    };
    let either_sign = |size: Interval| a.meet(size).join(a.meet(size.negated()));
    match op {
        Op::Copy => [out, any],
        Op::Neg => [out.negated(), any],
        Op::Abs => [either_sign(out).or_nan(out.nan), any],
        Op::Square if is_plain => [either_sign(within(real.lo.max(0.0).sqrt(), real.hi.sqrt())), any],
        Op::Sqrt if is_plain => [within(real.lo.max(0.0) * real.lo.max(0.0), real.hi * real.hi), any],
        Op::Add if is_plain => [solve(Op::Sub, real, b), solve(Op::Sub, real, a)],
        Op::Sub if is_plain => [solve(Op::Add, real, b), solve(Op::Sub, a, real)],
        Op::Mul if is_plain => [solve(Op::Div, real, b), solve(Op::Div, real, a)],
        Op::Div if is_plain => [solve(Op::Mul, real, b), solve(Op::Div, a, real)],
        Op::Min | Op::PickLess if is_plain => [at_least(out.lo); 2],
        Op::Max | Op::PickGreater if is_plain => [at_most(out.hi); 2],
        Op::Excess if is_plain && b.lo <= c.lo => {
            let end = |excess: f32, real: f32, is_high: bool| real + if excess > 0.0 || (excess == 0.0 && is_high) { c.lo } else { b.lo };
            [within(end(out.lo, real.lo, false), end(out.hi, real.hi, true)), any]
        }
        Op::IntAdd | Op::IntSub if [out, a, b].iter().all(|x| x.magnitude() < EXACT_INTEGERS / 2.0) => match op {
            Op::IntAdd => [solve(Op::Sub, out, b), solve(Op::Sub, out, a)],
            _ => [solve(Op::Add, out, b), solve(Op::Sub, a, out)],
        },
        Op::Not => [Interval::new(1.0 - out.hi, 1.0 - out.lo), any],
        Op::And | Op::Or | Op::IsNan | Op::SignBit | Op::Less | Op::LessEq | Op::Equal | Op::IntLessEq if out.truth().is_some() => {
            condition(op, is_true, a, b)
        }
        _ => [any; 2],
    }
}

fn condition(op: Op, is_true: bool, a: Interval, b: Interval) -> [Interval; 2] {
    let any = Interval::ANYTHING;
    // A comparison with NaN is false, so a false one says nothing of a value beside a NaN.
    let unless_nan = |[x, y]: [Interval; 2]| [if b.nan { any } else { x.or_nan(true) }, if a.nan { any } else { y.or_nan(true) }];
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
        (Op::SignBit, _) => [if is_true { super::transfer::NEGATIVE } else { super::transfer::POSITIVE }.or_nan(true), any],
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
