//! One zonotope around several: a parallelotope whose sides lean as the cubes do.
//!
//! Each variable in turn is fitted to the earlier ones by least squares, and what is left of it gets a symbol.

use super::forms::{HEAD, ROUNDING, Symbols, TINY};
use crate::domains::Interval;
use crate::executors::CubeTable;

/// Scratch storage.
#[derive(Default)]
pub(crate) struct Hull {
    /// For each variable and each cube: its centre, its boxed and round terms, and each variable's error in it.
    rests: Vec<Vec<f64>>,
    /// The range of each rest in each cube.
    ranges: Vec<Vec<[f64; 2]>>,
    /// The middle, the radius and the squared length of each rest.
    totals: Vec<[f64; 3]>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Hull {
    /// Writes forms for the variables of `order` that hold all of `cubes`, over those that are in `rows`.
    pub fn fit(&mut self, table: &CubeTable, cubes: &[usize], order: &[usize], symbols: Symbols, rows: &mut [f32]) {
        let (lasting, count) = (symbols.boxed + symbols.round, order.len());
        let width = 1 + lasting + count;
        self.rests.resize(count.max(self.rests.len()), Vec::new());
        self.ranges.resize(self.rests.len(), Vec::new());
        self.totals.clear();
        for (place, side) in order.iter().enumerate() {
            let ((earlier, later), (known, fresh)) = (self.rests.split_at_mut(place), self.ranges.split_at_mut(place));
            let (rest, ranges) = (&mut later[0], &mut fresh[0]);
            let row = |cube: usize, row: usize| f64::from(table.form(*side, row, cube));
            let mut centre = cubes.iter().map(|cube| row(*cube, 0)).sum::<f64>() / cubes.len() as f64;
            rest.clear();
            ranges.clear();
            for cube in cubes {
                rest.push(row(*cube, 0) - centre);
                rest.extend((0..lasting).map(|term| row(*cube, HEAD + term)));
                rest.extend((0..count).map(|other| if other == place { row(*cube, 1) } else { 0.0 }));
                let Interval { lo, hi, .. } = table.side(*side, *cube);
                ranges.push([f64::from(lo) - centre, f64::from(hi) - centre]);
            }

            let form = &mut rows[side * symbols.rows()..][..symbols.rows()];
            let mut size = centre.abs() + dot(rest, rest).sqrt() * width as f64;
            form.fill(0.0);
            for (symbol, [middle, radius, length]) in self.totals.iter().enumerate().take(symbols.boxed) {
                let slope = dot(rest, &earlier[symbol]) / (length + 1e-200);
                rest.iter_mut().zip(&earlier[symbol]).for_each(|(own, other)| *own -= slope * other);
                for (range, other) in ranges.iter_mut().zip(&known[symbol]) {
                    let [a, b] = other.map(|end| slope * end);
                    *range = [range[0] - a.max(b), range[1] - a.min(b)];
                }
                (form[HEAD + symbol], centre) = ((slope * radius) as f32, centre + slope * middle);
                size += slope.abs() * (middle.abs() + radius + length.sqrt() * width as f64);
            }

            let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
            for (range, own) in ranges.iter_mut().zip(rest.chunks_exact(width)) {
                let (boxed, (round, errors)) =
                    (&own[1..=symbols.boxed], own[1 + symbols.boxed..].split_at(symbols.round));
                let reach = boxed.iter().chain(errors).map(|term| term.abs()).sum::<f64>() + dot(round, round).sqrt();
                // The range and the rest are each off by a few dozen times `2⁻⁵³ · size`. It must not clip the rest by
                // that, as a later variable's slope would multiply the loss.
                let slack = 1e-14 * size;
                *range = [(range[0] - slack).max(own[0] - reach), (range[1] + slack).min(own[0] + reach)];
                (low, high) = (low.min(range[0]).min(range[1]), high.max(range[0]).max(range[1]));
            }
            let (middle, radius) = (0.5 * (low + high), 0.5 * (high - low));
            self.totals.push([middle, radius, dot(rest, rest)]);
            form[0] = (centre + middle) as f32;
            form[if place < symbols.boxed { HEAD + place } else { 1 }] = radius as f32;
            form[2] = form[HEAD..].iter().map(|term| term.abs()).sum();
            // As f32, the centre, each term and the radius are off by `ROUNDING` of themselves, and the last sum by as
            // much again. The f64 sums are off by a few dozen times `2⁻⁵³ · size`, which counts each slope.
            let rounding = (form[0].abs() + form[1] + form[2]) * (4.0 * ROUNDING) + (size * 1e-9) as f32;
            form[1] += rounding + TINY;
        }
    }
}
