//! Moves the errors of sixteen states into their ellipsoids, where a later tick can cancel them.
//!
//! For any weights that add up to 1, a sum is within the ellipsoid of its parts over their roots.
//! Weights by length give the smallest ellipsoid now, but one that is far too thick where it is
//! thin, and a shear, as along an orbit, turns that into length. So the errors of each gathering
//! count about as much as those of each earlier one.

use std::array::from_fn;

use fearless_simd::prelude::*;

use super::forms::{Forms, ROUNDING, Row, Symbols, TINY, UPWARDS};
use crate::executors::shared::frontier::LANES;

/// The most variables that an ellipsoid holds.
pub(super) const MOST: usize = 6;

/// The least weight of an error, beside that of a frame's length. Less would make a thin ellipsoid thick.
const LEAST_WEIGHT: f32 = 0.05;

/// An ellipsoid can be ten thousand times longer than thick, and its matrix holds squares.
type Precise = [f64; LANES];

#[inline(always)]
fn each(value: impl Fn(usize) -> f64) -> Precise {
    let mut lanes = [0.0; LANES];
    for (lane, place) in lanes.iter_mut().enumerate() {
        *place = value(lane);
    }
    lanes
}

/// Scratch storage: a lower triangle, and the reciprocals of its diagonal.
#[derive(Default)]
pub(super) struct EllipsoidFit {
    root: [[Precise; MOST]; MOST],
    inverse: [Precise; MOST],
}

impl EllipsoidFit {
    /// The variables at `members` get a new ellipsoid, with no error beside it. The others leave the old one.
    /// With `is_frame`, it takes in their first passing symbol too.
    #[inline(always)]
    pub fn gather<S: Simd>(
        &mut self,
        simd: S,
        state: &[Row],
        symbols: Symbols,
        members: &[usize],
        tick: f32,
        is_frame: bool,
    ) {
        let (mut weights, zero) = ([[0.0; LANES]; MOST], fearless_simd::f32x16::splat(simd, 0.0));
        let (mut old, mut new, mut frame) = (zero, zero, zero);
        for place in 0..state.len() / symbols.rows() {
            let form = Forms::at(simd, state, symbols, place);
            let ([centre, error, size], radius) = (form.head(), form.ball_radius());
            if let Some(member) = members.iter().position(|member| *member == place) {
                // Each variable is measured by its own spread.
                let step = if is_frame { form.passing()[0].get(simd).abs() } else { zero };
                let unit = (zero + 1.0) / (radius + error + step);
                frame += (step * unit) * (step * unit);
                weights[member] = (error * unit + 1e-9).to_array();
                (old, new) = (old + (radius * unit) * (radius * unit), new + (error * unit + 1e-9));
            } else {
                form.set_head([centre, (error + radius) * UPWARDS, size]);
                form.round().iter().for_each(|term| term.set(zero));
            }
        }
        let length = old.sqrt() + 1e-9;
        let frame = frame.sqrt() + 1e-9;
        if is_frame {
            new = frame;
            for weights in &mut weights[..members.len()] {
                let weight = fearless_simd::f32x16::load_array(simd, *weights).max(frame * LEAST_WEIGHT);
                (*weights, new) = (weight.to_array(), new + weight);
            }
            new *= 1.0 + 4.0 * ROUNDING;
        }
        // Frames are gathered on every tick, and so four times as often.
        let old = (new * (if is_frame { 2.0 } else { 0.5 } * tick + 2.0)).max(length * 0.01).min(length);
        // Any weights will do if the reciprocals of the ratios below add up to at most 1, so `sum` has to exceed the
        // weights' true sum by `ROUNDING` of it, which is under an ulp. Six sums lose at most three ulps, and this
        // factor adds at least four. A frame makes it seven sums, and the factor on `new` makes up for the seventh.
        let sum = (old + new) * (1.0 + 8.0 * ROUNDING);
        let (growth, stretch, sum) = ((sum / old).to_array(), (sum / frame).to_array(), sum.to_array());

        // The rows of the new ellipsoid are the Cholesky factor of its matrix.
        let EllipsoidFit { root, inverse } = self;
        for (row, member) in members.iter().enumerate() {
            let form = Forms::at(simd, state, symbols, *member);
            for (column, other) in members[..=row].iter().enumerate() {
                let mut rest = [0.0; LANES];
                for (a, b) in form.round().iter().zip(Forms::at(simd, state, symbols, *other).round()) {
                    let (a, b) = (a.0.get(), b.0.get());
                    rest = each(|lane| rest[lane] + f64::from(a[lane]) * f64::from(b[lane]));
                }
                rest = each(|lane| rest[lane] * f64::from(growth[lane]));
                if is_frame {
                    let [a, b] = [form, Forms::at(simd, state, symbols, *other)].map(|form| form.passing()[0].0.get());
                    rest = each(|lane| rest[lane] + f64::from(a[lane]) * f64::from(b[lane]) * f64::from(stretch[lane]));
                }
                if column == row {
                    let error = form.head()[1].to_array();
                    let own = each(|lane| f64::from(error[lane]).powi(2) * f64::from(sum[lane] / weights[row][lane]));
                    // The matrix and Cholesky's method together put an entry off by under `25 · 2⁻⁵³ · √(aᵢᵢ·aⱼⱼ)`.
                    // With six rows, `150 · 2⁻⁵³ < 2e-14` of the diagonal outweighs that in every direction. No product
                    // of f32 values underflows in f64, and 1e-40 keeps the pivot of an empty row positive.
                    rest = each(|lane| (rest[lane] + own[lane]) * (1.0 + 1e-12) + 1e-40);
                }
                for (own, other) in root[row][..column].iter().zip(&root[column]) {
                    rest = each(|lane| rest[lane] - own[lane] * other[lane]);
                }
                if column == row {
                    inverse[row] = each(|lane| rest[lane].sqrt().recip());
                }
                root[row][column] = each(|lane| rest[lane] * inverse[column][lane]);
            }
        }
        for (row, member) in members.iter().enumerate() {
            let form = Forms::at(simd, state, symbols, *member);
            for (column, term) in form.round().iter().enumerate() {
                term.0.set(if column <= row { from_fn(|lane| root[row][column][lane] as f32) } else { [0.0; LANES] });
            }
            if is_frame {
                form.passing()[0].set(zero);
            }
            // As an f32, each term is off by `ROUNDING` of itself. Twice that also covers this sum.
            let error = form.sum_of_sizes(form.round()) * (2.0 * ROUNDING) + TINY;
            form.set_head([form.head()[0], error, form.sum_of_sizes(form.terms())]);
        }
    }
}
