//! Sines, cosines and angles of sixteen values at once.
//!
//! They use only `+ - * /`, so every instruction set gives the same bits.
//!
//! In the bounds, `u` is 2⁻²⁴, the relative error of one f32 operation. A platform may be off by 4 ulps.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, PI};

use fearless_simd::{f32x16, prelude::*};

/// Up to this size of an angle, [`wave`] is within [`WAVE_ERROR`] of any platform's result.
pub(crate) const WAVE_LIMIT: f32 = 256.0;
/// Over `33u`, where `16u` are needed.
///
/// In [`wave`], the two differences that give `x` are below 2 and off by `u` each, and the second part of π costs
/// `0.2u` in 82 turns. Up to π/2, the series leaves out `x¹⁵/15! < 0.02u`. Its part after `x` is at most 0.571 and off
/// by `6u` of that, and the last sum is off by `u`. That is under `7u`. A platform adds at most `8u`, and the sum with
/// this constant `u`.
pub(crate) const WAVE_ERROR: f32 = 2e-6;
/// Over `50u`, where `27u` are needed.
///
/// In [`angle`], the ratio costs `0.5u`, and the three roundings of `small`, which is at most 0.415, cost `1.3u`. The
/// series leaves out `0.415¹⁷/17 < 0.4u` and is rounded by `0.6u`. The constants π/4, π/2 and π are off by `2.6u`
/// together, and the sums with them by `3.5u`. That is under `9u`. An ulp of an angle is at most `4u`, so a platform
/// adds `16u`, and the sum with this constant `2u`.
pub(crate) const ANGLE_ERROR: f32 = 3e-6;

/// The nearest whole number, for sizes below 2²².
#[inline(always)]
fn nearest<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    (x + 12_582_912.0) - 12_582_912.0
}

/// The sine of `angle + shift · π`, for a shift of 0 or ½.
#[inline(always)]
pub(crate) fn wave<S: Simd>(angle: f32x16<S>, shift: f32) -> f32x16<S> {
    let turns = nearest(angle * FRAC_1_PI + shift);
    // The first part of π has so few digits that its multiples are exact.
    let x = (angle - (turns - shift) * 3.140_625) - (turns - shift) * 9.676_536e-4;
    let square = x * x;
    let mut series = square * (1.0 / 6_227_020_800.0) - 1.0 / 39_916_800.0;
    for term in [1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0] {
        series = series * square + term;
    }
    let sine = x + x * square * series;
    nearest(turns * 0.5).simd_eq(turns * 0.5).select(sine, -sine)
}

/// Whether a multiple of 2π lies between `low - phase · π` and `high - phase · π`, or nearly so.
#[inline(always)]
pub(crate) fn passes<S: Simd>(low: f32x16<S>, high: f32x16<S>, phase: f32) -> fearless_simd::mask32x16<S> {
    let (first, last) = ((low * FRAC_1_PI - phase) * 0.5, (high * FRAC_1_PI - phase) * 0.5);
    // Within `WAVE_LIMIT` these are below 42, so 1/π and three roundings put each side off by `4u · 42`, about 1e-5.
    // For a whole `n` between the true ends, the left side is then at most `n`, and the right side at least `n`.
    nearest(first + 0.4999).simd_le(last + 1e-4)
}

/// `y.atan2(x)`, within [`ANGLE_ERROR`] of any platform's result unless both are tiny.
#[inline(always)]
pub(crate) fn angle<S: Simd>(y: f32x16<S>, x: f32x16<S>) -> f32x16<S> {
    let is_steep = y.abs().simd_gt(x.abs());
    let ratio = is_steep.select(x.abs(), y.abs()) / (is_steep.select(y.abs(), x.abs()) + f32::MIN_POSITIVE);
    let is_wide = ratio.simd_gt(0.414_213_6);
    let small = is_wide.select((ratio - 1.0) / (ratio + 1.0), ratio);
    let square = small * small;
    let mut series = square * (-1.0 / 15.0) + 1.0 / 13.0;
    for term in [-1.0 / 11.0, 1.0 / 9.0, -1.0 / 7.0, 1.0 / 5.0, -1.0 / 3.0] {
        series = series * square + term;
    }
    let octant = small + small * square * series;
    let octant = is_wide.select(octant + FRAC_PI_4, octant);
    let quadrant = is_steep.select(-octant + FRAC_PI_2, octant);
    x.is_sign_negative().select(-quadrant + PI, quadrant).copysign(y)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn waves_leave_room_for_any_platforms_error() {
        let mut rng = fastrand::Rng::with_seed(8);
        for _ in 0..50_000 {
            let angles = [(); 16].map(|()| (rng.f32() * 2.0 - 1.0) * [1e-3, 2.0, WAVE_LIMIT][rng.usize(..3)]);
            let [sines, cosines] = [0.0, 0.5]
                .map(|shift| dispatch!(Level::new(), simd => wave(f32x16::load_array(simd, angles), shift).to_array()));
            for ((angle, sine), cosine) in angles.map(f64::from).into_iter().zip(sines).zip(cosines) {
                let error = (angle.sin() - f64::from(sine)).abs().max((angle.cos() - f64::from(cosine)).abs());
                assert!(error < f64::from(WAVE_ERROR) / 4.0, "{angle} is off by {error}");
            }
        }
    }

    #[test]
    fn angles_leave_room_for_any_platforms_error() {
        let mut rng = fastrand::Rng::with_seed(9);
        for _ in 0..50_000 {
            let [y, x] =
                [(); 2].map(|()| [(); 16].map(|()| (rng.f32() - 0.5) * [1e-9, 1.0, 1.0, 1e14][rng.usize(..4)]));
            let angles = dispatch!(Level::new(), simd => angle(f32x16::load_array(simd, y), f32x16::load_array(simd, x)).to_array());
            for lane in 0..16 {
                let error = (f64::from(y[lane]).atan2(x[lane].into()) - f64::from(angles[lane])).abs();
                assert!(error < f64::from(ANGLE_ERROR) / 4.0, "{} and {} are off by {error}", y[lane], x[lane]);
            }
        }
    }
}
