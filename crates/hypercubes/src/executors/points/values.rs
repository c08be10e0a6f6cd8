//! The values of sixteen plays, and what the IR's operations do to them with vector instructions.
//!
//! A bool is held as a margin: positive for true, and the larger the further from turning false.
//! A rough play takes `sin`, `%` and their kin from quick formulas, and so may end otherwise than
//! the game would. Only exact plays are reported.

use std::sync::Arc;

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::integers::Integers;
use crate::domains::EXACT_INTEGERS;
use crate::executors::shared::frontier::{LANES, each_lane};
use crate::executors::shared::lookups;
use crate::executors::shared::waves::{angle, wave};
use crate::executors::{Luck, Meter};
use crate::ir::{Inst, Op, Table};

pub(super) type Values = [f32; LANES];

/// How closely a play follows the game.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fidelity {
    Rough,
    /// Bit for bit as [`Machine`](crate::executors::Machine) does.
    Exact,
}

impl Fidelity {
    /// Whether a rough play can differ from an exact one in this operation.
    pub fn matters_to(op: Op) -> bool {
        op.is_inexact() || op == Op::Rem
    }
}

/// The lanes in which an f32 may not be the very integer that it stands for.
#[inline(always)]
pub(super) fn large_lanes<S: Simd>(simd: S, values: &Values) -> u64 {
    f32x16::load_array_ref(simd, values).abs().simd_ge(EXACT_INTEGERS).to_bitmask()
}

/// A margin with the sign of `truth` and the size of `gap`. It is never zero or NaN.
#[inline(always)]
fn margin<S: Simd>(simd: S, truth: mask32x16<S>, gap: f32x16<S>) -> f32x16<S> {
    let size = gap.abs().simd_lt(f32::MAX).select(gap.abs() + f32::MIN_POSITIVE, f32x16::splat(simd, f32::MAX));
    truth.select(size, -size)
}

/// The lesser and the greater of two numbers. A NaN is passed over.
#[inline(always)]
fn ends<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> [f32x16<S>; 2] {
    [(a.simd_lt(b) | b.is_nan()).select(a, b), (a.simd_gt(b) | b.is_nan()).select(a, b)]
}

#[inline(always)]
pub(super) fn apply<S: Simd>(
    simd: S,
    inst: &Inst,
    (registers, tables): (&[Values], &[Arc<Table>]),
    integers: &mut Integers,
    lanes: u64,
    (luck, fidelity): (&mut [Luck; LANES], Fidelity),
    meter: &mut Meter,
) -> f32x16<S> {
    let a = f32x16::load_array_ref(simd, &registers[inst.args[0].index()]);
    let b = f32x16::load_array_ref(simd, &registers[inst.args[1].index()]);
    let is_rough = fidelity == Fidelity::Rough;
    match inst.op {
        Op::Copy if !integers.has(inst.out) => a,
        Op::Inexact | Op::May | Op::Near | Op::Seam | Op::ToFloat => a,
        Op::Find(table) => {
            let [c, d, after] =
                [2, 3, 4].map(|place| f32x16::load_array_ref(simd, &registers[inst.args[place].index()]));
            let [[left, right], [bottom, top]] = [ends(a, c), ends(b, d)];
            lookups::find(simd, &tables[usize::from(table)], [left, right, bottom, top], after, lanes, meter)
        }
        Op::Field(table, column) => lookups::field(simd, &tables[usize::from(table)], &a.to_array(), column, lanes),
        Op::Element(table) => {
            let (table, rows, columns) = (&tables[usize::from(table)], a.to_array(), b.to_array());
            f32x16::load_array(
                simd,
                std::array::from_fn(|lane| table.cell(rows[lane] as usize, columns[lane] as usize)),
            )
        }
        // Adding zero turns `-0.0` into the only zero that an integer has.
        Op::IntAdd | Op::IntSub | Op::IntMul
            if let result = match inst.op {
                Op::IntAdd => a + b,
                Op::IntSub => a - b,
                _ => a * b + 0.0,
            } && lanes & large_lanes(simd, &a.abs().max(b.abs()).max(result.abs()).to_array()) == 0 =>
        {
            result
        }
        Op::IntLessEq => {
            // Rounding keeps the order of two integers, unless it makes them the same.
            let close = lanes & a.simd_eq(b).to_bitmask() & large_lanes(simd, &a.to_array());
            let above = if close == 0 { 0 } else { close & !integers.compare(inst, registers, close) };
            margin(simd, a.simd_le(b) & !mask32x16::from_bitmask(simd, above), a - b)
        }
        Op::Unit { by_reciprocal: true } => a * (f32x16::splat(simd, 1.0) / b),
        Op::Sin | Op::Cos if is_rough && lanes & !a.abs().simd_lt(1e4).to_bitmask() == 0 => {
            wave(a, if inst.op == Op::Sin { 0.0 } else { 0.5 })
        }
        Op::Atan2 if is_rough => angle(a, b),
        Op::Floor => a.floor(),
        Op::Ceil => a.ceil(),
        Op::Trunc => a.trunc(),
        Op::Rem if is_rough => a - (a / b).trunc() * b,
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div | Op::Unit { .. } => a / b,
        Op::Neg | Op::Not => -a,
        Op::Abs => a.abs(),
        Op::Square => a * a,
        Op::Sqrt => a.sqrt(),
        Op::PickLess | Op::And => a.simd_lt(b).select(a, b),
        Op::PickGreater | Op::Or => a.simd_gt(b).select(a, b),
        Op::Min if is_rough => (a.simd_lt(b) | b.is_nan()).select(a, b),
        Op::Max if is_rough => (a.simd_gt(b) | b.is_nan()).select(a, b),
        Op::Excess => {
            let c = f32x16::load_array_ref(simd, &registers[inst.args[2].index()]);
            let raised = a.simd_gt(b).select(a, b);
            a - raised.simd_lt(c).select(raised, c)
        }
        Op::Less => margin(simd, a.simd_lt(b), a - b),
        Op::LessEq => margin(simd, a.simd_le(b), a - b),
        Op::Equal => margin(simd, a.simd_eq(b), a - b),
        Op::IsNan => margin(simd, a.is_nan(), f32x16::splat(simd, f32::MAX)),
        Op::SignBit if is_rough => margin(simd, a.is_sign_negative() & !a.is_nan(), a),
        Op::SignBit => margin(simd, a.is_sign_negative(), a),
        _ => f32x16::load_array(simd, one_by_one(inst, registers, integers, lanes, (luck, is_rough), meter)),
    }
}

/// In a rough play inexact functions come from `libm`, so that the search is the same on every platform.
#[inline(never)]
fn one_by_one(
    inst: &Inst,
    registers: &[Values],
    integers: &mut Integers,
    lanes: u64,
    (luck, is_rough): (&mut [Luck; LANES], bool),
    meter: &mut Meter,
) -> Values {
    let mut results = [0.0; LANES];
    for lane in each_lane(lanes) {
        let [a, b, _] = inst.operands().map(|reg| registers[reg.index()][lane]);
        results[lane] = match (inst.op, is_rough) {
            (Op::Random, _) => luck[lane].draw(a, b),
            (Op::Sin, true) => libm::sinf(a),
            (Op::Cos, true) => libm::cosf(a),
            (Op::Tan, true) => libm::tanf(a),
            (Op::Asin, true) => libm::asinf(a),
            (Op::Acos, true) => libm::acosf(a),
            (Op::Atan, true) => libm::atanf(a),
            (Op::Exp, true) => libm::expf(a),
            (Op::Ln, true) => libm::logf(a),
            (Op::Exp2, true) => libm::exp2f(a),
            (Op::Log2, true) => libm::log2f(a),
            (Op::Powf, true) => libm::powf(a, b),
            (Op::Hypot, true) => libm::hypotf(a, b),
            (op, _) => {
                let result =
                    op.apply(inst.operands().map(|reg| integers.scalar(reg, lane, registers[reg.index()][lane])));
                integers.keep(inst.out, lane, result)
            }
        };
        meter.spend(6);
    }
    results
}
