//! Picks the cubes to merge when a cell has more than its budget.
//!
//! The paper merges the cubes that share a cell of a fixed grid. Here the widths adapt: the set is
//! halved, again and again, across whichever variable its cubes differ most in.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::domains::Interval;
use crate::model::Variable;

/// Cubes that differ by less than this share of their own width are merged whatever the budget.
const OVERLAP: f32 = 0.02;

/// What a variable that no branch reads counts for, beside one that steers.
const PASSIVE_WEIGHT: f32 = 0.1;

/// How many ends are compared at once.
const CHUNK: usize = 8;

#[derive(Clone, Debug)]
struct Group {
    members: Range<usize>,
    /// How much is lost by merging it, and the column and the value to halve it at.
    loss: f32,
    cut: (usize, f32),
}

/// Scratch storage for grouping cubes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clusters {
    order: Vec<usize>,
    groups: Vec<Group>,
    /// The bits of each group's loss, which order as it does, and its index.
    worst: BinaryHeap<(u32, usize)>,
    /// Each cube's low and high ends, weighted so that lengths compare. A row is a multiple of [`CHUNK`] long.
    rows: Vec<[f32; CHUNK]>,
    chunks: usize,
}

fn ends(range: Interval) -> [f32; 2] {
    if range.nan { [-1e30, 1e30] } else { [range.lo.clamp(-1e29, 1e29), range.hi.clamp(-1e29, 1e29)] }
}

impl Clusters {
    /// Parts `count` cubes into at most `target` groups. `side` gives a cube's range of a variable.
    pub fn group(
        &mut self,
        count: usize,
        target: usize,
        variables: &[Variable],
        side: impl Fn(usize, usize) -> Interval,
    ) -> impl Iterator<Item = &[usize]> {
        self.order.clear();
        self.order.extend(0..count);
        self.chunks = (2 * variables.len()).div_ceil(CHUNK);
        self.rows.clear();
        self.rows.resize(count * self.chunks, [0.0; CHUNK]);
        for (index, variable) in variables.iter().enumerate() {
            let (mut low, mut high) = (f32::MAX, f32::MIN);
            for (cube, row) in self.rows.chunks_exact_mut(self.chunks).enumerate() {
                let ends = ends(side(cube, index));
                row.as_flattened_mut()[2 * index..][..2].copy_from_slice(&ends);
                (low, high) = (low.min(ends[0]), high.max(ends[1]));
            }
            let weight = if variable.steers { 1.0 } else { PASSIVE_WEIGHT };
            let scale = weight / (high - low).max(1e-30);
            for row in self.rows.chunks_exact_mut(self.chunks) {
                row.as_flattened_mut()[2 * index..][..2].iter_mut().for_each(|end| *end = (*end - low) * scale);
            }
        }
        self.groups.clear();
        self.groups.push(self.measure(0..count));
        self.worst.clear();
        self.worst.push((self.groups[0].loss.to_bits(), 0));
        while self.groups.len() < target
            && let Some((1.., worst)) = self.worst.pop()
        {
            let Group { members, cut: (column, at), .. } = self.groups[worst].clone();
            let mut border = members.start;
            for place in members.clone() {
                let is_low = self.rows.as_flattened()[self.order[place] * self.chunks * CHUNK + column] <= at;
                self.order.swap(place, border);
                border += usize::from(is_low);
            }
            self.groups[worst] = self.measure(members.start..border);
            self.groups.push(self.measure(border..members.end));
            self.worst.extend([worst, self.groups.len() - 1].map(|group| (self.groups[group].loss.to_bits(), group)));
        }
        self.groups.iter().map(|group| &self.order[group.members.clone()])
    }

    fn measure(&self, members: Range<usize>) -> Group {
        let mut group = Group { members, loss: 0.0, cut: (0, 0.0) };
        for chunk in (0..self.chunks).filter(|_| group.members.len() > 1) {
            let (mut least, mut most) = ([f32::MAX; CHUNK], [f32::MIN; CHUNK]);
            for cube in &self.order[group.members.clone()] {
                for (column, end) in self.rows[cube * self.chunks + chunk].iter().enumerate() {
                    least[column] = if *end < least[column] { *end } else { least[column] };
                    most[column] = if *end > most[column] { *end } else { most[column] };
                }
            }
            for column in 0..CHUNK {
                let spread = most[column] - least[column];
                if spread > group.loss && spread > OVERLAP * (most[column | 1] - least[column & !1]) {
                    let at = (least[column] + 0.5 * spread).min(most[column].next_down());
                    (group.loss, group.cut) = (spread, (chunk * CHUNK + column, at));
                }
            }
        }
        group
    }
}
