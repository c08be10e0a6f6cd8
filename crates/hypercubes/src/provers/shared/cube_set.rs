//! The cubes of one tick, for a batch of cells, and how too many of them are merged.

use super::clusters::Clusters;
use crate::domains::Interval;
use crate::executors::{CubeTable, Hull, Meter, Symbols, each_lane};
use crate::model::Model;
use crate::provers::BATCH;

/// The most variables whose relations a merge keeps.
const FITTED: usize = 12;

/// The boxes of one tick: the finite ones in a table for the SIMD lanes, and the others loose.
pub(crate) struct CubeSet {
    pub table: CubeTable,
    loose: Vec<Interval>,
    loose_owners: Vec<usize>,
    width: usize,
    uses_simd: bool,
    /// With these, each side in the table has a form.
    pub symbols: Option<Symbols>,
    /// The forms of the box that is about to be pushed.
    forms: Vec<f32>,
}

impl CubeSet {
    pub fn new(width: usize, uses_simd: bool, symbols: Option<Symbols>) -> CubeSet {
        let table = CubeTable::new(width, symbols);
        CubeSet { table, loose: Vec::new(), loose_owners: Vec::new(), width, uses_simd, symbols, forms: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.table.clear();
        self.loose.clear();
        self.loose_owners.clear();
    }

    pub fn len(&self) -> usize {
        self.table.len() + self.loose_owners.len()
    }

    pub fn push(&mut self, owner: usize, sides: &[Interval]) {
        self.push_related(owner, sides, &[], |_| {});
    }

    /// Adds a box in which the sides at `origins` each get a symbol, after `relate` has changed its forms.
    pub fn push_related(
        &mut self,
        owner: usize,
        sides: &[Interval],
        origins: &[usize],
        relate: impl FnOnce(&mut [f32]),
    ) {
        if self.uses_simd && sides.iter().all(|side| side.is_finite()) {
            self.forms.clear();
            if let Some(symbols) = self.symbols {
                for (side, range) in sides.iter().enumerate() {
                    let symbol = origins.iter().take(symbols.boxed).position(|origin| *origin == side);
                    symbols.write(*range, symbol, &mut self.forms);
                }
                symbols.write_trace(origins.iter().map(|origin| sides[*origin]), &mut self.forms);
                relate(&mut self.forms);
            }
            self.table.push(owner, sides, &self.forms);
        } else {
            self.loose.extend(sides);
            self.loose_owners.push(owner);
        }
    }

    #[inline(always)]
    pub fn owner(&self, index: usize) -> usize {
        index.checked_sub(self.table.len()).map_or_else(|| self.table.owner(index), |loose| self.loose_owners[loose])
    }

    #[inline(always)]
    pub fn side(&self, index: usize, side: usize) -> Interval {
        index
            .checked_sub(self.table.len())
            .map_or_else(|| self.table.side(side, index), |loose| self.loose[loose * self.width + side])
    }

    pub fn read(&self, index: usize, sides: &mut Vec<Interval>) {
        sides.clear();
        sides.extend((0..self.width).map(|side| self.side(index, side)));
    }

    pub fn push_from(&mut self, other: &CubeSet, index: usize, sides: &mut Vec<Interval>) {
        if index < other.table.len() {
            self.table.push_from(&other.table, index);
        } else {
            other.read(index, sides);
            self.push(other.owner(index), sides);
        }
    }

    pub fn owners(&self) -> u64 {
        (0..self.len()).fold(0, |owners, index| owners | 1 << self.owner(index))
    }

    pub fn retain(&mut self, owners: u64) {
        self.table.retain(owners);
        let (mut index, is_kept) = (0, |owner: &usize| owners & 1 << owner != 0);
        self.loose.retain(|_| {
            index += 1;
            is_kept(&self.loose_owners[(index - 1) / self.width])
        });
        self.loose_owners.retain(is_kept);
    }

    /// How many boxes each owner has.
    pub fn counts(&self, meter: &mut Meter) -> [usize; BATCH] {
        let mut counts = [0; BATCH];
        (0..self.len()).for_each(|index| counts[self.owner(index)] += 1);
        meter.spend(3 * self.len());
        counts
    }

    /// The owners that have more boxes than the budget.
    pub fn crowded(&self, budget: usize, meter: &mut Meter) -> u64 {
        let counts = self.counts(meter);
        (0..BATCH).filter(|owner| counts[*owner] > budget).fold(0, |owners, owner| owners | 1 << owner)
    }
}

/// Scratch storage for merges.
#[derive(Default)]
pub(crate) struct Merger {
    sides: Vec<Interval>,
    members: Vec<usize>,
    cubes: Vec<usize>,
    order: Vec<usize>,
    clusters: Clusters,
    hull: Hull,
}

impl Merger {
    /// Leaves each of the owners at most half the budget. The second list is scratch storage.
    pub fn merge(
        &mut self,
        model: &Model,
        [boxes, merged]: [&mut CubeSet; 2],
        owners: u64,
        budget: usize,
        meter: &mut Meter,
    ) {
        let Merger { sides, members, cubes, order, clusters, hull } = self;
        merged.clear();
        for owner in each_lane(owners) {
            members.clear();
            members.extend((0..boxes.len()).filter(|index| boxes.owner(*index) == owner));
            meter.spend(members.len() * boxes.width * if boxes.symbols.is_some() { 100 } else { 40 });
            for group in
                clusters.group(members.len(), budget / 2, &model.state, |cube, side| boxes.side(members[cube], side))
            {
                if let [only] = group {
                    merged.push_from(boxes, members[*only], sides);
                    continue;
                }
                cubes.clear();
                cubes.extend(group.iter().map(|cube| members[*cube]));
                let join = |side| cubes.iter().fold(Interval::EMPTY, |all, cube| all.join(boxes.side(*cube, side)));
                sides.clear();
                sides.extend((0..boxes.width).map(join));
                merged.push_related(owner, sides, &[], |forms| {
                    // The variables that guards read come first, and keep their ranges exactly.
                    let is_wide = |side: &usize| !model.state[*side].is_discrete() && sides[*side].lo < sides[*side].hi;
                    order.clear();
                    order.extend((0..sides.len()).filter(is_wide));
                    order.sort_by_key(|side| !model.state[*side].steers);
                    order.truncate(FITTED);
                    hull.fit(&boxes.table, cubes, order, boxes.symbols.unwrap_or_default(), forms);
                });
            }
        }
        boxes.retain(!owners);
        (0..merged.len()).for_each(|index| boxes.push_from(merged, index, sides));
    }
}
