//! Sixteen finite intervals, and what the IR's operations do to them with vector instructions.
//!
//! Rounding to nearest never reverses an order. So where an operation is monotone and the ends are computed as the game
//! computes it, they need no margin. The margins of the other operations are derived at their constants.

use std::sync::Arc;

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::polar;
use crate::domains::{Interval, UNIT_ERROR, UNIT_LEAST};
use crate::executors::Meter;
use crate::executors::shared::frontier::{LANES, each_lane};
use crate::executors::shared::lookups;
use crate::executors::shared::waves::{WAVE_ERROR, WAVE_LIMIT, passes, wave};
use crate::ir::{Inst, NEARNESS, Op, Table};

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Sides {
    pub lo: [f32; LANES],
    pub hi: [f32; LANES],
}

impl Sides {
    #[inline(always)]
    pub fn splat(range: Interval) -> Sides {
        Sides { lo: [range.lo; LANES], hi: [range.hi; LANES] }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Interval {
        Interval::new(self.lo[lane], self.hi[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, range: Interval) {
        (self.lo[lane], self.hi[lane]) = (range.lo, range.hi);
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Wide<S> {
        Wide { lo: f32x16::load_array_ref(simd, &self.lo), hi: f32x16::load_array_ref(simd, &self.hi) }
    }
}

/// [`Sides`] in vector registers. A lane whose width is not finite holds no valid interval.
#[derive(Clone, Copy)]
pub(crate) struct Wide<S: Simd> {
    pub lo: f32x16<S>,
    pub hi: f32x16<S>,
}

/// The lower of two numbers, with `-0.0` below `0.0`. It is NaN if either is.
#[inline(always)]
fn lower<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    f32x16::from_bits(a.simd_lt(b).select(a, b).to_bits() | b.simd_lt(a).select(b, a).to_bits())
}

#[inline(always)]
fn higher<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    f32x16::from_bits(a.simd_gt(b).select(a, b).to_bits() & b.simd_gt(a).select(b, a).to_bits())
}

#[inline(always)]
fn hull<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> Wide<S> {
    Wide { lo: lower(lower(a, b), lower(c, d)), hi: higher(higher(a, b), higher(c, d)) }
}

#[inline(always)]
fn excess<S: Simd>(value: f32x16<S>, low: f32x16<S>, high: f32x16<S>) -> f32x16<S> {
    let raised = value.simd_gt(low).select(value, low);
    value - raised.simd_lt(high).select(raised, high)
}

#[inline(always)]
fn unit<S: Simd>(part: f32x16<S>, rest: f32x16<S>, otherwise: f32x16<S>) -> f32x16<S> {
    let length = (part * part + rest * rest).sqrt();
    (length.simd_gt(UNIT_LEAST) & length.simd_lt(f32::MAX)).select(part / length, otherwise)
}

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn store(self) -> Sides {
        Sides { lo: self.lo.to_array(), hi: self.hi.to_array() }
    }

    #[inline(always)]
    pub fn width(self) -> f32x16<S> {
        self.hi - self.lo
    }

    #[inline(always)]
    pub fn magnitude(self) -> f32x16<S> {
        (-self.lo).max(self.hi)
    }

    /// With each end of `other` that is further in, in the lanes of `mask` in which something is left.
    #[inline(always)]
    pub fn tightened(self, other: Wide<S>, mask: mask32x16<S>) -> Wide<S> {
        let lo = other.lo.simd_gt(self.lo).select(other.lo, self.lo);
        let hi = other.hi.simd_lt(self.hi).select(other.hi, self.hi);
        // Two zeros can be in the wrong order, which holds no number.
        Wide { lo, hi }
            .or(mask & (lo.simd_lt(hi) | lo.to_bits().simd_eq(hi.to_bits())) & other.lo.simd_le(other.hi), self)
    }

    /// The lanes that hold the same bits in both.
    #[inline(always)]
    pub fn same(self, other: Wide<S>) -> u64 {
        (self.lo.to_bits().simd_eq(other.lo.to_bits()) & self.hi.to_bits().simd_eq(other.hi.to_bits())).to_bitmask()
    }

    /// The lanes in which a bool may be false, and those in which it may be true.
    #[inline(always)]
    pub fn truths(self) -> [u64; 2] {
        [self.lo.simd_eq(0.0).to_bitmask(), self.hi.simd_gt(0.0).to_bitmask()]
    }

    /// This in the lanes of `mask`, and `other` in the rest.
    #[inline(always)]
    pub fn or(self, mask: mask32x16<S>, other: Wide<S>) -> Wide<S> {
        Wide { lo: mask.select(self.lo, other.lo), hi: mask.select(self.hi, other.hi) }
    }

    #[inline(always)]
    fn has_zero(self) -> mask32x16<S> {
        self.lo.simd_le(0.0) & self.hi.simd_ge(0.0)
    }

    /// With both zeros at an end that is zero, in the lanes of `mask`.
    #[inline(always)]
    fn both_zeros(self, mask: mask32x16<S>) -> Wide<S> {
        Wide { lo: -(-self.lo + 0.0), hi: self.hi + 0.0 }.or(mask, self)
    }

    #[inline(always)]
    pub fn abs(self, zero: f32x16<S>) -> Wide<S> {
        let (lo, hi) = (self.lo.abs(), self.hi.abs());
        Wide { lo: self.has_zero().select(zero, lo.min(hi)), hi: lo.max(hi) }
    }

    /// The result of an instruction, in at least the given lanes.
    #[inline(always)]
    pub fn apply(
        simd: S,
        inst: &Inst,
        registers: &[Sides],
        tables: &[Arc<Table>],
        lanes: u64,
        meter: &mut Meter,
    ) -> Wide<S> {
        let (a, b) = (registers[inst.args[0].index()].load(simd), registers[inst.args[1].index()].load(simd));
        let (zero, one, nan) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0), f32x16::splat(simd, f32::NAN));
        let all = mask32x16::splat(simd, true);
        let truths = {
            #[inline(always)]
            |surely: mask32x16<S>, possibly: mask32x16<S>| Wide {
                lo: surely.select(one, zero),
                hi: possibly.select(one, zero),
            }
        };
        match inst.op {
            Op::Copy => a,
            Op::Add => Wide { lo: a.lo + b.lo, hi: a.hi + b.hi },
            Op::Sub => Wide { lo: a.lo - b.hi, hi: a.hi - b.lo },
            Op::Mul => hull([a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi]),
            Op::Div => {
                let quotient = hull([a.lo / b.lo, a.lo / b.hi, a.hi / b.lo, a.hi / b.hi]);
                Wide { lo: nan, hi: nan }.or(b.has_zero(), quotient)
            }
            Op::Neg => Wide { lo: -a.hi, hi: -a.lo },
            Op::Abs => a.abs(zero),
            Op::Square => {
                let size = a.abs(zero);
                Wide { lo: size.lo * size.lo, hi: size.hi * size.hi }
            }
            Op::Sqrt => Wide { lo: a.lo.sqrt(), hi: a.hi.sqrt() },
            Op::Min | Op::PickLess => {
                Wide { lo: lower(a.lo, b.lo), hi: lower(a.hi, b.hi) }.both_zeros(a.has_zero() & b.has_zero())
            }
            Op::Max | Op::PickGreater => {
                Wide { lo: higher(a.lo, b.lo), hi: higher(a.hi, b.hi) }.both_zeros(a.has_zero() & b.has_zero())
            }
            Op::Excess => {
                let c = registers[inst.args[2].index()].load(simd);
                let has_zero_bound = b.lo.simd_eq(0.0) | c.lo.simd_eq(0.0);
                Wide { lo: excess(a.lo, b.lo, c.lo), hi: excess(a.hi, b.lo, c.lo) }.both_zeros(has_zero_bound)
            }
            Op::Near => {
                let slack = (a.magnitude() + registers[inst.args[2].index()].load(simd).hi) * NEARNESS;
                a.tightened(Wide { lo: b.lo - slack, hi: b.hi + slack }.both_zeros(all), all)
            }
            Op::Atan2 | Op::Hypot => {
                let (result, fits) = polar::range(inst.op, a, b);
                match lanes & !fits.to_bitmask() {
                    0 => result,
                    others => result.or(fits, one_by_one(inst, registers, tables, others, meter).load(simd)),
                }
            }
            Op::Random => Wide { lo: a.lo, hi: b.hi }.both_zeros(all),
            Op::Sin | Op::Cos if lanes & !a.abs(zero).hi.simd_lt(WAVE_LIMIT).to_bitmask() == 0 => {
                let shift = if inst.op == Op::Sin { 0.0 } else { 0.5 };
                let (first, last) = (wave(a.lo, shift), wave(a.hi, shift));
                Wide {
                    lo: passes(a.lo, a.hi, -0.5 - shift).select(-one, (first.min(last) - WAVE_ERROR).max(-one)),
                    hi: passes(a.lo, a.hi, 0.5 - shift).select(one, (first.max(last) + WAVE_ERROR).min(one)),
                }
            }
            Op::Unit { by_reciprocal } => {
                let (near, far) = (one / b.lo, one / b.hi);
                let quotient = match by_reciprocal {
                    true => hull([a.lo * near, a.lo * far, a.hi * near, a.hi * far]),
                    false => hull([a.lo / b.lo, a.lo / b.hi, a.hi / b.lo, a.hi / b.hi]),
                };
                let rest = registers[inst.args[2].index()].load(simd).abs(zero);
                let low = unit(a.lo, a.lo.simd_lt(0.0).select(rest.lo, rest.hi), -one) - UNIT_ERROR;
                let high = unit(a.hi, a.hi.simd_gt(0.0).select(rest.lo, rest.hi), one) + UNIT_ERROR;
                let tight = Wide {
                    lo: low.simd_gt(quotient.lo).select(low, quotient.lo),
                    hi: high.simd_lt(quotient.hi).select(high, quotient.hi),
                };
                let applies = b.lo.simd_gt(UNIT_LEAST) & b.hi.simd_lt(1.0 / UNIT_LEAST);
                tight.or(tight.lo.simd_le(tight.hi), quotient).or(applies, Wide { lo: nan, hi: nan })
            }
            Op::Less => truths(a.hi.simd_lt(b.lo), a.lo.simd_lt(b.hi)),
            Op::LessEq | Op::IntLessEq => truths(a.hi.simd_le(b.lo), a.lo.simd_le(b.hi)),
            Op::Equal => truths(a.lo.simd_eq(b.hi) & a.hi.simd_eq(b.lo), a.lo.simd_le(b.hi) & b.lo.simd_le(a.hi)),
            Op::IsNan => Wide { lo: zero, hi: zero },
            Op::Not => Wide { lo: one - a.hi, hi: one - a.lo },
            Op::And => Wide { lo: a.lo * b.lo, hi: a.hi * b.hi },
            Op::Or => Wide { lo: higher(a.lo, b.lo), hi: higher(a.hi, b.hi) },
            Op::May => Wide { lo: a.hi, hi: a.hi },
            // A lane follows one path, so it has one row. Zonotopes rely on that, and a lane with more is refused.
            Op::Find(table) => {
                let [c, d] = [registers[inst.args[2].index()].load(simd), registers[inst.args[3].index()].load(simd)];
                let around = [a.lo.min(c.lo), a.hi.max(c.hi), b.lo.min(d.lo), b.hi.max(d.hi)];
                let after = registers[inst.args[4].index()].load(simd);
                let row = lookups::find(simd, &tables[usize::from(table)], around, after.lo, lanes, meter);
                Wide { lo: row, hi: after.lo.simd_eq(after.hi).select(row, nan) }
            }
            Op::Field(table, column) => {
                let number = lookups::field(simd, &tables[usize::from(table)], &a.lo.to_array(), column, lanes);
                Wide { lo: number, hi: a.lo.simd_eq(a.hi).select(number, nan) }
            }
            _ => one_by_one(inst, registers, tables, lanes, meter).load(simd),
        }
    }
}

#[inline(never)]
fn one_by_one(inst: &Inst, registers: &[Sides], tables: &[Arc<Table>], lanes: u64, meter: &mut Meter) -> Sides {
    let mut results = Sides::default();
    for lane in each_lane(lanes) {
        let mut work = if inst.op.is_inexact() { 40 } else { 15 };
        let result = Interval::of_inst(inst, tables, |reg| registers[reg.index()].get(lane), &mut work);
        results.set(lane, if result.is_finite() { result } else { Interval::NUMBERS });
        meter.spend(work);
    }
    results
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::domains::tests::{FLOAT_OPS, arguments, result};
    use crate::executors::Deadline;
    use crate::ir::{Builder, Origin, Sort};

    #[test]
    fn each_lane_holds_every_result_or_is_not_finite() {
        let (mut rng, deadline, mut builder) =
            (fastrand::Rng::with_seed(6), Deadline::default(), Builder::new(false, &[]));
        let args = [Builder::TICK, builder.input(Sort::Float), builder.input(Sort::Float)];
        for op in FLOAT_OPS {
            let (inst, mut kept) = (Inst::new(op, args[0], &args, Origin::default()), 0);
            for round in 0..2000 {
                // Every other round is small enough for the vector sine.
                let limit = if round % 2 == 0 { WAVE_LIMIT } else { f32::INFINITY };
                let is_fit = |(_, ranges): &(_, [Interval; 3])| {
                    ranges.iter().all(|range| range.is_finite() && range.magnitude() < limit)
                };
                let cases: Vec<_> =
                    std::iter::repeat_with(|| arguments(op, &mut rng)).filter(is_fit).take(LANES).collect();
                let mut registers = [Sides::default(); 3];
                for (lane, (_, ranges)) in cases.iter().enumerate() {
                    registers.iter_mut().zip(ranges).for_each(|(register, range)| register.set(lane, *range));
                }
                let [wide, plain] = [Level::new(), Level::baseline()]
                    .map(|level| dispatch!(level, simd => Wide::apply(simd, &inst, &registers, &[], 0xffff, &mut Meter::new(&deadline)).store()));
                for (lane, (values, ranges)) in
                    cases.into_iter().enumerate().filter(|(lane, _)| (wide.hi[*lane] - wide.lo[*lane]).is_finite())
                {
                    let range = wide.get(lane);
                    assert!(
                        range.includes(result(op, values)),
                        "{op:?} of {values:?} in {ranges:?} is not in {range:?}"
                    );
                    assert!(
                        range.includes(plain.get(lane)) && plain.get(lane).includes(range),
                        "{op:?} differs between instruction sets"
                    );
                    kept += 1;
                }
            }
            assert!(kept > 500, "{op:?} is hardly ever finite");
        }
    }
}
