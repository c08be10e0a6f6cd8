//! Finite boxes, stored side by side for vector instructions.

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::sides::Sides;
use crate::domains::Interval;
use crate::executors::shared::frontier::LANES;
use crate::executors::simd_zonotopes::{Row, Symbols};

/// Boxes, each with an owner below 64.
#[derive(Clone, Debug)]
pub(crate) struct CubeTable {
    /// The owners, the low and the high ends of each side, the rows of each side's form, and those of the trace.
    /// Each is longer than `len` by [`LANES`].
    columns: Vec<Vec<f32>>,
    sides: usize,
    rows: usize,
    len: usize,
}

impl CubeTable {
    pub fn new(sides: usize, symbols: Option<Symbols>) -> CubeTable {
        let (rows, traces) = symbols.map_or((0, 0), |symbols| (symbols.rows(), symbols.trace_rows()));
        CubeTable { columns: vec![vec![0.0; 2 * LANES]; 1 + (2 + rows) * sides + traces], sides, rows, len: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn width(&self) -> usize {
        self.sides
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    fn lanes(&self, column: usize, first: usize) -> &[f32; LANES] {
        self.columns[column][first..].first_chunk().unwrap_or(&[0.0; LANES])
    }

    #[inline(always)]
    pub(crate) fn owners(&self, first: usize) -> &[f32; LANES] {
        self.lanes(0, first)
    }

    #[inline(always)]
    pub(crate) fn sides(&self, side: usize, first: usize) -> Sides {
        Sides { lo: *self.lanes(1 + 2 * side, first), hi: *self.lanes(2 + 2 * side, first) }
    }

    #[inline(always)]
    pub fn owner(&self, index: usize) -> usize {
        self.columns[0][index] as u32 as usize
    }

    #[inline(always)]
    pub fn side(&self, side: usize, index: usize) -> Interval {
        Interval::new(self.columns[1 + 2 * side][index], self.columns[2 + 2 * side][index])
    }

    #[inline(always)]
    pub(crate) fn form_columns(&self, side: usize) -> &[Vec<f32>] {
        &self.columns[1 + 2 * self.sides + side * self.rows..][..self.rows]
    }

    #[inline(always)]
    pub fn trace_columns(&self) -> &[Vec<f32>] {
        &self.columns[1 + (2 + self.rows) * self.sides..]
    }

    /// One row of a side's form.
    #[inline(always)]
    pub(crate) fn form(&self, side: usize, row: usize, index: usize) -> f32 {
        self.form_columns(side)[row][index]
    }

    #[inline(always)]
    fn make_room(&mut self) {
        if self.columns[0].len() < self.len + 2 * LANES {
            self.columns.iter_mut().for_each(|column| column.resize(2 * self.len + 2 * LANES, 0.0));
        }
    }

    pub fn push(&mut self, owner: usize, sides: &[Interval], forms: &[f32]) {
        self.make_room();
        let values = [owner as f32].into_iter().chain(sides.iter().flat_map(|side| [side.lo, side.hi]));
        let values = values.chain(forms.iter().copied());
        self.columns.iter_mut().zip(values).for_each(|(column, value)| column[self.len] = value);
        self.len += 1;
    }

    pub fn push_from(&mut self, other: &CubeTable, index: usize) {
        self.make_room();
        self.columns.iter_mut().zip(&other.columns).for_each(|(column, from)| column[self.len] = from[index]);
        self.len += 1;
    }

    /// Adds the boxes in some of the lanes.
    #[inline(always)]
    pub(crate) fn append<'a, S: Simd>(
        &mut self,
        simd: S,
        lanes: u64,
        owners: &[f32; LANES],
        sides: impl Iterator<Item = &'a Sides>,
        [forms, trace]: [&[Row]; 2],
    ) {
        self.make_room();
        self.append_column(simd, 0, lanes, owners);
        for (side, sides) in sides.enumerate() {
            self.append_column(simd, 1 + 2 * side, lanes, &sides.lo);
            self.append_column(simd, 2 + 2 * side, lanes, &sides.hi);
        }
        for (row, values) in forms.iter().chain(trace).enumerate() {
            self.append_column(simd, 1 + 2 * self.sides + row, lanes, &values.0.get());
        }
        self.len += lanes.count_ones() as usize;
    }

    #[inline(always)]
    fn append_column<S: Simd>(&mut self, simd: S, column: usize, lanes: u64, values: &[f32; LANES]) {
        let mut values = f32x16::load_array_ref(simd, values);
        if lanes & (lanes + 1) != 0 {
            values = values.compress(mask32x16::from_bitmask(simd, lanes));
        }
        values.store_slice(&mut self.columns[column][self.len..][..LANES]);
    }

    /// Keeps the boxes of the owners whose bits are set.
    pub fn retain(&mut self, owners: u64) {
        let others: Vec<usize> = (0..self.len).filter(|index| owners & 1 << self.owner(*index) == 0).collect();
        self.remove(&others);
    }

    /// Takes out the boxes at these indices, which are in order. The last boxes take their places.
    pub(crate) fn remove(&mut self, indices: &[usize]) {
        for column in self.columns.iter_mut().filter(|_| !indices.is_empty()) {
            indices.iter().rev().zip((0..self.len).rev()).for_each(|(index, last)| column[*index] = column[last]);
        }
        self.len -= indices.len();
    }

    /// Gives a box the sides that hold `others` too, and new forms.
    pub(crate) fn unite(&mut self, index: usize, others: impl Iterator<Item = usize>, forms: &[f32]) {
        for other in others {
            for side in 0..self.sides {
                let both = self.side(side, index).join(self.side(side, other));
                (self.columns[1 + 2 * side][index], self.columns[2 + 2 * side][index]) = (both.lo, both.hi);
            }
        }
        self.columns[1 + 2 * self.sides..].iter_mut().zip(forms).for_each(|(column, value)| column[index] = *value);
    }
}
