//! Proofs by sets of boxes: the hypercubes of Costantini, Ferrara, Maggiore and Cortesi.
//!
//! A batch of cells is run together, so that there are boxes enough to fill the vector lanes. A
//! box's owner is the paper's origin. The paper's fixed grid is in [`super::published`].

use fearless_simd::Level;

use super::cell::Cell;
use super::clusters::Clusters;
use super::{ENDLESS_TICKS, Finding};
use crate::domains::Interval;
use crate::executors::{BoxStepper, Lanes, Meter, Pack, Remains, each_lane};
use crate::model::Model;

/// The most cells in a batch.
pub(super) const BATCH: usize = 32;

/// The boxes of one tick: the finite ones packed, and the others loose.
struct Boxes {
    pack: Pack,
    loose: Vec<Interval>,
    loose_owners: Vec<usize>,
    width: usize,
    packs: bool,
}

impl Boxes {
    fn new(width: usize, packs: bool) -> Boxes {
        Boxes { pack: Pack::new(width), loose: Vec::new(), loose_owners: Vec::new(), width, packs }
    }

    fn clear(&mut self) {
        self.pack.clear();
        self.loose.clear();
        self.loose_owners.clear();
    }

    fn len(&self) -> usize {
        self.pack.len() + self.loose_owners.len()
    }

    fn push(&mut self, owner: usize, sides: &[Interval]) {
        if self.packs && sides.iter().all(|side| side.is_finite()) {
            self.pack.push(owner, sides);
        } else {
            self.loose.extend(sides);
            self.loose_owners.push(owner);
        }
    }

    #[inline(always)]
    fn owner(&self, index: usize) -> usize {
        index.checked_sub(self.pack.len()).map_or_else(|| self.pack.owner(index), |loose| self.loose_owners[loose])
    }

    #[inline(always)]
    fn side(&self, index: usize, side: usize) -> Interval {
        index
            .checked_sub(self.pack.len())
            .map_or_else(|| self.pack.side(side, index), |loose| self.loose[loose * self.width + side])
    }

    fn read(&self, index: usize, sides: &mut Vec<Interval>) {
        sides.clear();
        sides.extend((0..self.width).map(|side| self.side(index, side)));
    }

    fn owners(&self) -> u64 {
        (0..self.len()).fold(0, |owners, index| owners | 1 << self.owner(index))
    }

    fn retain(&mut self, owners: u64) {
        self.pack.retain(owners);
        let (mut index, is_kept) = (0, |owner: &usize| owners & 1 << owner != 0);
        self.loose.retain(|_| {
            index += 1;
            is_kept(&self.loose_owners[(index - 1) / self.width])
        });
        self.loose_owners.retain(is_kept);
    }
}

pub(super) struct BoxProver<'a> {
    model: &'a Model,
    /// For each of the model's programs.
    steppers: Vec<(Lanes<'a>, BoxStepper<'a>)>,
    spawns: Boxes,
    boxes: Boxes,
    next: Boxes,
    remains: Remains,
    sides: Vec<Interval>,
    members: Vec<usize>,
    clusters: Clusters,
}

impl<'a> BoxProver<'a> {
    /// With no `level`, each box is run by itself.
    pub fn new(model: &'a Model, level: Option<Level>) -> BoxProver<'a> {
        let stepper = |program| (Lanes::new(program, level.unwrap_or(Level::baseline())), BoxStepper::new(program));
        BoxProver {
            model,
            steppers: model.programs().map(stepper).collect(),
            spawns: Boxes::new(model.axes.len(), level.is_some()),
            boxes: Boxes::new(model.state.len(), level.is_some()),
            next: Boxes::new(model.state.len(), level.is_some()),
            remains: Remains::default(),
            sides: Vec::new(),
            members: Vec::new(),
            clusters: Clusters::default(),
        }
    }

    /// Tries to show that each cell has the verdict given with it, with at most `budget` boxes for each.
    pub fn prove(&mut self, cells: &[(&Cell, bool)], budget: usize, meter: &mut Meter) -> Vec<Finding> {
        self.spawns.clear();
        let mut passing = 0_u64;
        for (owner, (cell, passes)) in cells.iter().enumerate() {
            self.sides.clear();
            self.sides.extend(cell.intervals());
            self.spawns.push(owner, &self.sides);
            passing |= u64::from(*passes) << owner;
        }
        let mut ticks = [Cell::NO_TICKS; BATCH];
        let (mut hopeful, mut crowded) = ((1 << cells.len()) - 1, 0);
        let last = self.model.ticks.unwrap_or(ENDLESS_TICKS);
        for state in 0..=last {
            let mut verdicts = self.step(state, meter);
            let default = &mut verdicts[usize::from(self.model.passes_by_default)];
            *default |= self.remains.resting;
            if state == last {
                *default |= self.boxes.owners();
                hopeful &= if self.model.ticks.is_some() { u64::MAX } else { !self.boxes.owners() };
            }
            each_lane(verdicts[1] & hopeful).for_each(|owner| ticks[owner] = [ticks[owner][0].min(state), state]);
            let lost =
                hopeful & if meter.is_late() { u64::MAX } else { verdicts[0] & passing | verdicts[1] & !passing };
            if lost != 0 {
                hopeful &= !lost;
                self.boxes.retain(hopeful);
            }
            if self.boxes.len() == 0 {
                break;
            }
            if self.boxes.len() > budget + hopeful.count_ones() as usize / 2 {
                crowded |= self.merge(budget, meter);
            }
        }
        let finding = |(owner, (cell, passes)): (usize, &(&Cell, bool))| Finding {
            cell: (hopeful & 1 << owner != 0).then(|| (*cell).clone().decided(*passes, ticks[owner])),
            was_crowded: crowded & 1 << owner != 0,
            blame: Vec::new(),
        };
        cells.iter().enumerate().map(finding).collect()
    }

    /// Replaces the boxes by those of `state`. Returns the owners with a run that can end with no, and with yes.
    fn step(&mut self, state: u32, meter: &mut Meter) -> [u64; 2] {
        let (lanes, stepper) = &mut self.steppers[self.model.program_index(state)];
        let (boxes, remains) = (if state == 0 { &self.spawns } else { &self.boxes }, &mut self.remains);
        let tick = state.saturating_sub(1) as f32;
        self.next.clear();
        remains.refused.clear();
        (remains.verdicts, remains.resting) = ([0; 2], 0);
        if boxes.pack.len() > 0 {
            lanes.step(&boxes.pack, tick, self.model.can_rest && state % 8 == 7, &mut self.next.pack, remains, meter);
        }
        remains.refused.sort_unstable();
        remains.refused.dedup();
        for index in remains.refused.iter().copied().chain(boxes.pack.len()..boxes.len()) {
            let owner = boxes.owner(index);
            boxes.read(index, &mut self.sides);
            let step = stepper.step(&self.sides, Interval::point(tick), meter);
            step.boxes().for_each(|sides| self.next.push(owner, sides));
            for (owners, can_end) in remains.verdicts.iter_mut().zip(step.verdicts) {
                *owners |= u64::from(can_end || step.is_unknown) << owner;
            }
            if meter.is_late() {
                break;
            }
        }
        std::mem::swap(&mut self.boxes, &mut self.next);
        remains.verdicts
    }

    /// Merges the boxes of the owners that have more than the budget, and returns those owners.
    fn merge(&mut self, budget: usize, meter: &mut Meter) -> u64 {
        let BoxProver { model, boxes, next: merged, sides, members, clusters, .. } = self;
        let mut counts = [0; BATCH];
        (0..boxes.len()).for_each(|index| counts[boxes.owner(index)] += 1);
        meter.spend(3 * boxes.len());
        let crowded = (0..BATCH).filter(|owner| counts[*owner] > budget).fold(0, |owners, owner| owners | 1 << owner);
        if crowded == 0 {
            return 0;
        }
        merged.clear();
        for owner in each_lane(crowded) {
            members.clear();
            members.extend((0..boxes.len()).filter(|index| boxes.owner(*index) == owner));
            meter.spend(members.len() * boxes.width * 40);
            for group in
                clusters.group(members.len(), budget / 2, &model.state, |cube, side| boxes.side(members[cube], side))
            {
                let hull =
                    |side| group.iter().fold(Interval::EMPTY, |hull, cube| hull.join(boxes.side(members[*cube], side)));
                sides.clear();
                sides.extend((0..boxes.width).map(hull));
                merged.push(owner, sides);
            }
        }
        boxes.retain(!crowded);
        for index in 0..merged.len() {
            merged.read(index, sides);
            boxes.push(merged.owner(index), sides);
        }
        crowded
    }
}
