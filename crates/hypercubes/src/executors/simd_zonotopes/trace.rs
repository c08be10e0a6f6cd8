//! The way back from a cube's symbols to its spawns, which slanted cuts need.
//!
//! Each boxed symbol is an affine function of the spawn's place in its cell, within an error. Its
//! rows are the function's offset, that error and a slope for each axis. After the symbols come
//! notes: functions of the same kind that are within [-1, 1], and keep what the latest guards have said.

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::forms::{Forms, ROUNDING, Row, Symbols, TINY, UPWARDS};
use crate::domains::{Form, Interval, Noise, ORIGINS};
use crate::executors::LANES;

/// The note of the latest branch comes first, and then that of the latest test.
const NOTES: usize = 2;

impl Symbols {
    /// How many rows a cube's trace has.
    #[inline(always)]
    pub fn trace_rows(self) -> usize {
        if self.is_traced { (self.boxed + NOTES) * (2 + self.boxed) } else { 0 }
    }

    /// Adds the trace of a box that was written with a symbol for each of these ranges.
    pub fn write_trace(self, origins: impl Iterator<Item = Interval>, rows: &mut Vec<f32>) {
        let first = rows.len();
        rows.resize(first + self.trace_rows(), 0.0);
        for (symbol, (range, own)) in
            origins.take(self.boxed).zip(rows[first..].chunks_exact_mut(2 + self.boxed)).enumerate()
        {
            let [centre, radius] = Symbols::spread(range).map(f64::from);
            own[0] = ((range.middle() - centre) / radius) as f32;
            // The offset and the slope are at most 1, so as f32 each is off by at most `ROUNDING`.
            own[1] = 4.0 * ROUNDING;
            own[2 + symbol] = (range.radius() / radius) as f32;
        }
    }

    /// The spawns that a cube can be from, if each of `strips` has its terms' sum within its range.
    pub fn spawns(self, row: impl Fn(usize) -> f32, strips: &[([f32; ORIGINS], [f32; 2])]) -> Option<Noise> {
        let mut noise = Noise::new(self.boxed, 0);
        let symbols: [Form; ORIGINS + NOTES] = std::array::from_fn(|symbol| {
            let row = |own: usize| f64::from(row(symbol * (2 + self.boxed) + own));
            if symbol >= self.boxed + NOTES {
                return Form::default();
            }
            Form::new(row(0), std::array::from_fn(|axis| if axis < self.boxed { row(2 + axis) } else { 0.0 }), row(1))
        });
        let mut hold = |form: &Form, [low, high]: [f32; 2]| {
            let (middle, radius) = noise.spread(form);
            // What cuts next to nothing off would only take the place of a half-space that does.
            let is_news = |depth: f64| depth > 1e-4 * radius && form.is_usable();
            (!is_news(f64::from(low) - (middle - radius)) || noise.constrain(&form.scaled(-1.0, low.into())))
                && (!is_news(middle + radius - f64::from(high)) || noise.constrain(&form.scaled(1.0, -f64::from(high))))
        };
        let sum = |terms: &[f32]| {
            let parts = terms.iter().zip(&symbols).take(self.boxed);
            parts.fold(Form::default(), |sum, (term, symbol)| sum.mixed(1.0, symbol, f64::from(*term), 0.0))
        };
        let is_possible = symbols[..self.boxed + NOTES].iter().all(|symbol| hold(symbol, [-1.0, 1.0]))
            && strips.iter().all(|(terms, range)| hold(&sum(terms), *range));
        is_possible.then_some(noise)
    }
}

/// For each spawn axis, its share in what moves a form.
#[inline(always)]
pub(super) fn shares<S: Simd>(form: Forms<S>, trace: &[Row]) -> [[f32; LANES]; ORIGINS] {
    let (mut slopes, mut sum) = ([form.splat(0.0); ORIGINS], form.splat(TINY));
    for (term, rows) in form.boxed().iter().zip(trace.chunks_exact(2 + form.symbols.boxed)) {
        for (slope, row) in slopes.iter_mut().zip(&rows[2..]) {
            *slope += term.get(form.simd) * row.get(form.simd);
        }
    }
    for slope in &slopes {
        sum += slope.abs();
    }
    let mut shares = [[0.0; LANES]; ORIGINS];
    for (share, slope) in shares.iter_mut().zip(slopes) {
        *share = (slope.abs() / sum).to_array();
    }
    shares
}

/// Makes a symbol or a note stand for `(Σ factor(j) · ε[j] - middle) / radius`. `lanes` gives the lanes in which each is that one.
#[inline(always)]
pub(super) fn rename<S: Simd>(
    trace: &[Row],
    boxed: usize,
    factor: impl Fn(usize) -> f32x16<S>,
    [middle, radius]: [f32x16<S>; 2],
    lanes: impl Fn(usize) -> mask32x16<S>,
) {
    let simd = middle.simd;
    let (mut sum, mut size) = ([f32x16::splat(simd, 0.0); 2 + ORIGINS], middle.abs());
    for (symbol, rows) in trace.chunks_exact(2 + boxed).enumerate().take(boxed) {
        for (place, (sum, row)) in sum.iter_mut().zip(rows).enumerate() {
            let part = row.get(simd) * factor(symbol);
            *sum += if place == 1 { part.abs() } else { part };
            size += part.abs();
        }
    }
    sum[0] -= middle;
    // Each part is rounded in its product, in at most seven sums, with the middle and in the quotient: ten times
    // `ROUNDING` of `size`. `UPWARDS` is for the error's own sums and quotient. The radius is less than the sum of the
    // factors' sizes, so no error falls below its first `4 · ROUNDING`, and that hides a quotient's underflow.
    sum[1] = (sum[1] + size * (16.0 * ROUNDING) + TINY) * UPWARDS;
    for (symbol, rows) in trace.chunks_exact(2 + boxed).enumerate() {
        let lanes = lanes(symbol);
        for (sum, row) in sum.iter().zip(rows).filter(|_| lanes.to_bitmask() != 0) {
            row.set(lanes.select(*sum / radius, row.get(simd)));
        }
    }
}
