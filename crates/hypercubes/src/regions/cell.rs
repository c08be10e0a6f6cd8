//! A cell: a box of spawns, of which a slanted slab may be all that is undecided.

use super::Verdict;
use super::volume::share_below;
use crate::domains::Interval;
use crate::model::{Bounds, Space, width};

/// The spawns `p` with `ends[0] <= normal · p <= ends[1]`, and the verdict past each end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slab {
    pub normal: Box<[f64]>,
    pub ends: [f64; 2],
    pub passes: [bool; 2],
}

impl Slab {
    /// The least and the greatest `normal · p` in a box.
    pub fn extent(&self, bounds: &[[f32; 2]]) -> [f64; 2] {
        self.normal.iter().zip(bounds).fold([0.0; 2], |[low, high], (weight, side)| {
            let [a, b] = side.map(|end| weight * f64::from(end));
            [low + a.min(b), high + a.max(b)]
        })
    }

    /// Lower bounds of the shares of a box that are past each end.
    pub fn shares(&self, bounds: &[[f32; 2]]) -> [f64; 2] {
        let [low, high] = self.extent(bounds);
        let lengths = self.normal.iter().zip(bounds).map(|(weight, side)| weight.abs() * width(*side));
        [self.ends[0] - low, high - self.ends[1]].map(|depth| share_below(lengths.clone(), depth))
    }

    /// The verdict of a box that is wholly past one end.
    fn verdict(&self, bounds: &[[f32; 2]]) -> Option<bool> {
        let [low, high] = self.extent(bounds);
        (high <= self.ends[0]).then_some(self.passes[0]).or((low >= self.ends[1]).then_some(self.passes[1]))
    }
}

pub(crate) fn middle(side: [f32; 2]) -> f32 {
    Interval::between(side).middle() as f32
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    pub bounds: Bounds,
    pub slab: Option<Box<Slab>>,
    /// Of the whole box, or of the slab if there is one.
    pub verdict: Verdict,
    /// The earliest and the latest tick on which a run that is known to pass does so.
    pub ticks: [u32; 2],
}

impl Cell {
    pub const NO_TICKS: [u32; 2] = [u32::MAX, 0];

    pub fn new(bounds: Bounds) -> Cell {
        Cell { bounds, slab: None, verdict: Verdict::Maybe, ticks: Cell::NO_TICKS }
    }

    pub fn decided(self, passes: bool, ticks: [u32; 2]) -> Cell {
        Cell { slab: None, verdict: Verdict::of(passes), ticks, ..self }
    }

    pub fn intervals(&self) -> impl Iterator<Item = Interval> {
        self.bounds.iter().map(|side| Interval::between(*side))
    }

    pub fn centre(&self) -> Vec<f32> {
        self.bounds.iter().map(|side| middle(*side)).collect()
    }

    /// The shares of all spawns in `space` that are in this cell and no, yes and undecided.
    pub fn shares(&self, space: &Space) -> [f64; 3] {
        let mut rest = space.share(&self.bounds);
        let mut shares = [0.0; 3];
        if let Some(slab) = &self.slab {
            let volume = rest * space.filled(&self.bounds);
            (shares[Verdict::Maybe.index()], rest) = (rest - volume, volume);
            for (share, passes) in slab.shares(&self.bounds).into_iter().zip(slab.passes) {
                shares[usize::from(passes)] += share * volume;
                rest -= share * volume;
            }
        }
        shares[self.verdict.index()] += rest.max(0.0);
        shares
    }

    fn with_side(&self, axis: usize, side: [f32; 2]) -> Cell {
        let mut part = self.clone();
        part.bounds[axis] = side;
        part
    }

    /// The two halves of an axis that has more than one value.
    pub fn halves(&self, axis: usize) -> Vec<Cell> {
        let [low, high] = self.bounds[axis];
        let middle = middle([low, high]);
        let sides = if low < middle && middle < high { [[low, middle], [middle, high]] } else { [[low; 2], [high; 2]] };
        sides.map(|side| self.with_side(axis, side)).into()
    }

    /// The same for an axis of whole numbers, given the first and the last of the cell. No f32 lies between the halves.
    pub fn whole_halves(&self, axis: usize, [first, last]: [f32; 2]) -> Vec<Cell> {
        let ([low, high], middle) = (self.bounds[axis], first.midpoint(last).floor() + 1.0);
        [[low, middle.next_down()], [middle, high]].map(|side| self.with_side(axis, side)).into()
    }

    /// The negative, zero and positive part of an axis that holds zero. No f32 lies between them.
    pub fn signs(&self, axis: usize) -> Vec<Cell> {
        let ([low, high], tiny) = (self.bounds[axis], 0.0_f32.next_up());
        let sides = [[low, -tiny], [0.0; 2], [tiny, high]].into_iter();
        sides.filter(|[low, high]| low <= high).map(|side| self.with_side(axis, side)).collect()
    }

    /// Adds the cell to `pieces`, with the ends that its slab does not reach as decided boxes of their own.
    pub fn trim(mut self, pieces: &mut Vec<Cell>) {
        let Some(slab) = self.slab.clone() else { return pieces.push(self) };
        let is_upright = slab.normal.iter().filter(|weight| **weight != 0.0).count() == 1;
        for (axis, weight) in slab.normal.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            for end in 0..2 {
                let [low, high] = self.bounds[axis];
                // The plane that the far corner of the other axes meets the slab's end in.
                let is_low_part = (end == 0) == (*weight > 0.0);
                let from = f64::from(if is_low_part { high } else { low });
                let at = (from + (slab.ends[end] - slab.extent(&self.bounds)[1 - end]) / weight) as f32;
                let at = if is_low_part { at.next_down() } else { at.next_up() };
                let [cut, kept] = if is_low_part { [[low, at], [at, high]] } else { [[at, high], [low, at]] };
                if low < at && at < high && (is_upright || width(cut) > 0.15 * width([low, high])) {
                    let piece = self.with_side(axis, cut);
                    if let Some(passes) = slab.verdict(&piece.bounds) {
                        pieces.push(piece.decided(passes, self.ticks));
                        self.bounds[axis] = kept;
                    }
                }
            }
        }
        let (ticks, [low, high]) = (self.ticks, slab.extent(&self.bounds));
        if is_upright || (slab.ends[0] <= low && high <= slab.ends[1]) {
            self.slab = None;
        }
        pieces.push(match slab.verdict(&self.bounds) {
            Some(passes) => self.decided(passes, ticks),
            None => self,
        });
    }
}
