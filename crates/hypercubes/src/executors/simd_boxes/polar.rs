//! The angles and the lengths of sixteen boxes of vectors.

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::sides::Wide;
use crate::executors::shared::waves::{ANGLE_ERROR, angle};
use crate::ir::Op;

/// How far a length can be from any platform's `hypot`, as a share of it.
///
/// With `u = 2⁻²⁴`, the squares and their sum cost `u` of the root, and the root itself `u`. A platform's 4 ulps are
/// `8u`. The factor `1 ± LENGTH_ERROR` and the product with it cost `u` each. That is `12u`, and this is over `16u`.
/// The limits of [`clearance`] rule out overflow, and leave underflow below 1e-26 of the sum.
pub(crate) const LENGTH_ERROR: f32 = 1e-6;

/// The square of each box's distance from zero, and the boxes on which `op` is smooth and no square is out of range.
#[inline(always)]
pub(crate) fn clearance<S: Simd>(op: Op, y: Wide<S>, x: Wide<S>) -> (f32x16<S>, mask32x16<S>) {
    let zero = f32x16::splat(y.lo.simd, 0.0);
    let (up, across) = (y.abs(zero), x.abs(zero));
    let nearest = up.lo * up.lo + across.lo * across.lo;
    let has_no_jump = up.lo.simd_gt(0.0) | x.lo.simd_gt(0.0) | mask32x16::splat(zero.simd, op == Op::Hypot);
    (nearest, has_no_jump & nearest.simd_gt(1e-18) & (up.hi + across.hi).simd_lt(1e15))
}

/// The range of `y.atan2(x)` or `y.hypot(x)`, and the lanes in which that is valid.
#[inline(always)]
pub(crate) fn range<S: Simd>(op: Op, y: Wide<S>, x: Wide<S>) -> (Wide<S>, mask32x16<S>) {
    let (nearest, fits) = clearance(op, y, x);
    if op == Op::Hypot {
        let furthest = y.magnitude() * y.magnitude() + x.magnitude() * x.magnitude();
        return (Wide { lo: nearest.sqrt() * (1.0 - LENGTH_ERROR), hi: furthest.sqrt() * (1.0 + LENGTH_ERROR) }, fits);
    }
    // The extremes are at two known corners.
    let (first, last) = (y.lo.simd_lt(0.0).select(x.lo, x.hi), y.hi.simd_gt(0.0).select(x.lo, x.hi));
    let lo = angle(first.simd_gt(0.0).select(y.lo, y.hi), first) - ANGLE_ERROR;
    (Wide { lo, hi: angle(last.simd_gt(0.0).select(y.hi, y.lo), last) + ANGLE_ERROR }, fits)
}
