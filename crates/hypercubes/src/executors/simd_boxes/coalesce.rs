//! Puts the parts of a box together again where that adds nothing to it.
//!
//! A body that rolls over the seam of two colliders takes several paths, which all leave it on the same floor.

use super::CubeTable;

/// The parts that guards have made of boxes in this tick.
#[derive(Default)]
pub(super) struct Coalescer {
    /// The index of the box that each is from, and its place among the next boxes.
    parts: Vec<(usize, usize)>,
    gone: Vec<usize>,
}

impl Coalescer {
    #[inline(always)]
    pub fn add(&mut self, source: usize, next: usize) {
        self.parts.push((source, next));
    }

    /// Returns how many pairs it has compared.
    pub fn coalesce(&mut self, next: &mut CubeTable) -> usize {
        let mut compared = 0;
        self.parts.sort_unstable();
        for group in self.parts.chunk_by_mut(|a, b| a.0 == b.0) {
            // The parts before `whole` cannot be joined with each other.
            let (mut whole, mut count) = (1, group.len());
            while whole < count {
                compared += whole;
                match (0..whole).find(|other| make_a_box(next, [group[*other].1, group[whole].1])) {
                    Some(other) => {
                        next.unite(group[whole].1, [group[other].1].into_iter(), &[]);
                        self.gone.push(group[other].1);
                        group[other..count].rotate_left(1);
                        (whole, count) = ((whole - 1).max(1), count - 1);
                    }
                    None => whole += 1,
                }
            }
        }
        self.gone.sort_unstable();
        next.remove(&self.gone);
        self.parts.clear();
        self.gone.clear();
        compared
    }
}

/// Whether two boxes differ in at most one side, on which no number lies between them.
fn make_a_box(boxes: &CubeTable, pair: [usize; 2]) -> bool {
    let mut differing =
        (0..boxes.width()).map(|side| pair.map(|index| boxes.side(side, index))).filter(|[a, b]| a != b);
    differing.next().is_none_or(|[a, b]| a.lo <= b.hi.next_up() && b.lo <= a.hi.next_up()) && differing.next().is_none()
}
