//! Where each of sixteen runs is in a program.

/// How many runs share a pass over the blocks. It is the same on every instruction set.
pub(crate) const LANES: usize = 16;

/// The lanes whose bit is set.
#[inline(always)]
pub(crate) fn each_lane(mut lanes: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// The blocks that lanes wait at. The earliest runs first, so lanes meet again wherever they can.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frontier {
    /// The latest block first.
    waiting: Vec<(usize, u64)>,
}

impl Frontier {
    #[inline(always)]
    pub fn push(&mut self, block: usize, lanes: u64) {
        let place = self.waiting.iter().rposition(|(other, _)| *other >= block);
        match place {
            Some(place) if self.waiting[place].0 == block => self.waiting[place].1 |= lanes,
            _ => {
                self.waiting.push((block, lanes));
                for index in (place.map_or(1, |place| place + 2)..self.waiting.len()).rev() {
                    self.waiting.swap(index, index - 1);
                }
            }
        }
    }

    #[inline(always)]
    pub fn has(&self, block: usize) -> bool {
        self.waiting.iter().any(|(other, _)| *other == block)
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<(usize, u64)> {
        self.waiting.pop()
    }
}
