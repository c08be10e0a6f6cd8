//! Follows the cubes of several cells together, so that there are enough of them to fill the SIMD lanes.
//!
//! The cubes are boxes, or with symbols, SIMD zonotopes. Each has an owner, which is the cell that it comes from.

use fearless_simd::Level;

use super::cube_set::Merger;
use super::endings::Endings;
use crate::domains::{Interval, Noise};
use crate::executors::{BoxStepper, ENDLESS_TICKS, Leftovers, Meter, SimdStepper, Symbols, each_lane};
use crate::model::Model;
use crate::provers::{CubeSet, Finding, Probe, Task};
use crate::regions::Cell;

/// The most cells in a batch.
pub(crate) const BATCH: usize = 32;

/// With more traced cubes than this, a cell offers them to plain boxes.
const FIRST_HAND_OVER: usize = 3;

/// The most boxes that each of those may become before they are merged.
const HANDED_BOXES: usize = 12;

/// How the runs of some owners have ended. Owners are given as bits.
struct Followed {
    /// Those that may fail, and those that may pass.
    verdicts: [u64; 2],
    /// For each, the first and the last tick on which one passes.
    ticks: [[u32; 2]; BATCH],
    crowded: u64,
}

impl Followed {
    fn verdict(&self, owner: usize) -> Option<bool> {
        let [fails, passes] = self.verdicts.map(|owners| owners >> owner & 1 == 1);
        (fails != passes).then_some(passes)
    }
}

pub(crate) struct Batch<'a> {
    model: &'a Model,
    /// For each of the model's programs.
    steppers: Vec<(SimdStepper<'a>, BoxStepper<'a>)>,
    spawns: CubeSet,
    boxes: CubeSet,
    next: CubeSet,
    leftovers: Leftovers,
    sides: Vec<Interval>,
    origins: Vec<usize>,
    merger: Merger,
    endings: Vec<Endings>,
}

impl<'a> Batch<'a> {
    /// With `symbols`, the boxes are zonotopes.
    pub fn new(Task { model, vectors, .. }: Task<'a>, symbols: Option<Symbols>) -> Batch<'a> {
        let level = vectors.uses_simd().then(|| vectors.level());
        let lanes = |program| SimdStepper::new(model, program, symbols, level.unwrap_or(Level::baseline()));
        Batch {
            model,
            steppers: model.programs().map(|program| (lanes(program), BoxStepper::new(program))).collect(),
            spawns: CubeSet::new(model.axes.len(), level.is_some(), symbols),
            boxes: CubeSet::new(model.state.len(), level.is_some(), symbols),
            next: CubeSet::new(model.state.len(), level.is_some(), symbols),
            endings: Vec::new(),
            leftovers: Leftovers::default(),
            sides: Vec::new(),
            origins: Vec::new(),
            merger: Merger::default(),
        }
    }

    fn spawn<'c>(&mut self, cells: impl Iterator<Item = &'c Cell>) {
        self.spawns.clear();
        for (owner, cell) in cells.enumerate() {
            self.sides.clear();
            self.sides.extend(cell.intervals());
            self.origins.clear();
            self.origins.extend(self.model.free_axes(&cell.bounds));
            self.spawns.push_related(owner, &self.sides, &self.origins, |_| {});
        }
    }

    /// Decides each cell or cuts it, by traced cubes. One with more than `budget` is given up.
    ///
    /// With a `plain` batch of boxes, that is offered a cell's cubes each time that their number has doubled.
    pub fn cut(
        &mut self,
        cells: &[(&Cell, &Probe)],
        budget: usize,
        mut plain: Option<&mut Batch>,
        meter: &mut Meter,
    ) -> Vec<Finding> {
        let (symbols, default) = (self.boxes.symbols.unwrap_or_default(), self.model.passes_by_default);
        self.spawn(cells.iter().map(|(cell, _)| *cell));
        self.leftovers.blame.clear();
        self.leftovers.blame.resize(cells.len(), Default::default());
        self.endings.resize_with(BATCH, Endings::default);
        self.endings
            .iter_mut()
            .zip(cells)
            .for_each(|(endings, (cell, probe))| endings.begin(self.model, cell, Some(probe)));
        let (mut hopeful, last) = ((1_u64 << cells.len()) - 1, self.model.ticks.unwrap_or(ENDLESS_TICKS));
        let mut crowds = [FIRST_HAND_OVER; BATCH];
        for state in 0..=last {
            self.step(state, meter);
            let mut lost = if meter.is_late() { u64::MAX } else { 0 };
            for (owner, passes, noise) in self.leftovers.endings.drain(..) {
                self.endings[owner].add(passes.or(Some(default)), &noise, state);
                lost |= u64::from(self.endings[owner].is_hopeless()) << owner;
            }
            if let Some(plain) = plain.as_mut().filter(|_| state < last) {
                let counts = self.boxes.counts(meter);
                let owners: u64 = (0..BATCH).map(|owner| u64::from(counts[owner] > crowds[owner]) << owner).sum();
                if owners & !lost != 0 {
                    self.hand_over(plain, owners & !lost, state, meter);
                    let counts = self.boxes.counts(meter);
                    each_lane(owners).for_each(|owner| crowds[owner] = crowds[owner].max(2 * counts[owner]));
                }
            }
            if self.boxes.len() > budget {
                lost |= self.boxes.crowded(budget, meter);
            }
            if lost & hopeful != 0 {
                hopeful &= !lost;
                self.boxes.retain(hopeful);
            }
            if self.boxes.len() == 0 {
                break;
            }
        }
        for index in 0..self.boxes.len() {
            meter.spend(1500);
            let columns = self.boxes.table.trace_columns();
            let spawns = match index < self.boxes.table.len() {
                true => symbols.spawns(|row| columns[row][index], &[]),
                false => Some(Noise::new(symbols.boxed, 0)),
            };
            if let Some(noise) = spawns {
                self.endings[self.boxes.owner(index)].add(self.model.ticks.map(|_| default), &noise, last);
            }
        }
        let finding = |(owner, (cell, _)): (usize, &(&Cell, &Probe))| {
            let (endings, mut blame) = (&self.endings[owner], vec![0.0; cell.bounds.len()]);
            endings.origins.iter().zip(self.leftovers.blame[owner]).for_each(|(axis, own)| blame[*axis] = own.into());
            let cell = (hopeful >> owner & 1 == 1).then(|| endings.conclude(cell, meter)).flatten();
            Finding { cell, blame, ..Finding::default() }
        };
        cells.iter().enumerate().map(finding).collect()
    }

    /// Tries to show that each cell has the verdict given with it. One with more than `budget` boxes
    /// has them merged, or else is given up.
    pub fn prove(&mut self, cells: &[(&Cell, bool)], budget: usize, merges: bool, meter: &mut Meter) -> Vec<Finding> {
        self.spawn(cells.iter().map(|(cell, _)| *cell));
        let passing =
            cells.iter().enumerate().fold(0, |owners, (owner, (_, passes))| owners | u64::from(*passes) << owner);
        let followed = self.follow(0, cells.len(), [!passing, passing], budget, merges, meter);
        let finding = |(owner, (cell, passes)): (usize, &(&Cell, bool))| Finding {
            cell: followed.verdict(owner).map(|_| (*cell).clone().decided(*passes, followed.ticks[owner])),
            was_crowded: followed.crowded & 1 << owner != 0,
            ..Finding::default()
        };
        cells.iter().enumerate().map(finding).collect()
    }

    /// Follows the cubes of `count` owners from the state `first` on, for as long as each may have only one verdict.
    /// `verdicts` are those that they are taken to have met already.
    fn follow(
        &mut self,
        first: u32,
        count: usize,
        verdicts: [u64; 2],
        budget: usize,
        merges: bool,
        meter: &mut Meter,
    ) -> Followed {
        let mut followed = Followed { verdicts, ticks: [Cell::NO_TICKS; BATCH], crowded: 0 };
        let (mut hopeful, last) = ((1 << count) - 1, self.model.ticks.unwrap_or(ENDLESS_TICKS));
        for state in first..=last {
            let mut verdicts = self.step(state, meter);
            let default = &mut verdicts[usize::from(self.model.passes_by_default)];
            *default |= self.leftovers.resting;
            if state == last {
                *default |= self.boxes.owners();
                hopeful &= if self.model.ticks.is_some() { u64::MAX } else { !self.boxes.owners() };
            }
            let ticks = &mut followed.ticks;
            each_lane(verdicts[1] & hopeful).for_each(|owner| ticks[owner] = [ticks[owner][0].min(state), state]);
            let [fails, passes] = [0, 1].map(|verdict| followed.verdicts[verdict] | verdicts[verdict]);
            followed.verdicts = [fails, passes];
            let lost = hopeful & if meter.is_late() { u64::MAX } else { fails & passes };
            if lost != 0 {
                hopeful &= !lost;
                self.boxes.retain(hopeful);
            }
            if self.boxes.len() == 0 {
                break;
            }
            if self.boxes.len() > budget + hopeful.count_ones() as usize / 2 {
                let owners = self.boxes.crowded(budget, meter);
                followed.crowded |= owners;
                if owners != 0 && merges {
                    self.merger.merge(self.model, [&mut self.boxes, &mut self.next], owners, budget, meter);
                } else if owners != 0 {
                    hopeful &= !owners;
                    self.boxes.retain(hopeful);
                }
            }
        }
        followed.verdicts = followed.verdicts.map(|owners| owners | !hopeful);
        followed
    }

    /// Lets plain boxes follow each traced cube of some owners from `state` on, and takes out those that they decide.
    ///
    /// A border is often settled early, as at the edge of a pit. What comes after it parts the cubes again and again,
    /// although it needs no relations.
    fn hand_over(&mut self, plain: &mut Batch, owners: u64, state: u32, meter: &mut Meter) {
        let (table, symbols) = (&self.boxes.table, self.boxes.symbols.unwrap_or_default());
        let (mut decided, mut cubes) = (Vec::new(), Vec::from_iter(0..table.len()));
        cubes.retain(|index| owners >> table.owner(*index) & 1 == 1);
        for cubes in cubes.chunks(BATCH) {
            plain.boxes.clear();
            for (owner, index) in cubes.iter().enumerate() {
                self.boxes.read(*index, &mut self.sides);
                plain.boxes.push(owner, &self.sides);
            }
            let followed = plain.follow(state + 1, cubes.len(), [0; 2], HANDED_BOXES, true, meter);
            for (place, index) in cubes.iter().enumerate() {
                let Some(passes) = followed.verdict(place) else { continue };
                meter.spend(1500);
                if let Some(spawns) = symbols.spawns(|row| table.trace_columns()[row][*index], &[]) {
                    self.endings[table.owner(*index)].add_during(Some(passes), &spawns, followed.ticks[place]);
                }
                decided.push(*index);
            }
        }
        self.boxes.table.remove(&decided);
    }

    /// Shows `visit` the cubes of each state up to `last`. Returns whether it got to the end of every run.
    pub fn sweep(
        &mut self,
        cells: &[Cell],
        last: u32,
        budget: usize,
        meter: &mut Meter,
        mut visit: impl FnMut(&CubeSet, &mut Meter),
    ) -> bool {
        self.spawn(cells.iter());
        for state in 0..=last {
            self.step(state, meter);
            if meter.is_late() {
                return false;
            } else if self.boxes.len() == 0 {
                break;
            }
            visit(&self.boxes, meter);
            let owners = self.boxes.crowded(budget, meter);
            if owners != 0 {
                self.merger.merge(self.model, [&mut self.boxes, &mut self.next], owners, budget, meter);
            }
        }
        true
    }

    /// Replaces the boxes by those of `state`. Returns the owners with a run that can end with no, and with yes.
    fn step(&mut self, state: u32, meter: &mut Meter) -> [u64; 2] {
        let (lanes, stepper) = &mut self.steppers[self.model.program_index(state)];
        let (boxes, leftovers) = (if state == 0 { &self.spawns } else { &self.boxes }, &mut self.leftovers);
        let tick = state.saturating_sub(1) as f32;
        self.next.clear();
        leftovers.refused.clear();
        (leftovers.verdicts, leftovers.resting) = ([0; 2], 0);
        if boxes.table.len() > 0 {
            lanes.step(&boxes.table, tick, self.model.can_rest && state > 0, &mut self.next.table, leftovers, meter);
        }
        leftovers.refused.sort_unstable();
        leftovers.refused.dedup();
        for index in leftovers.refused.iter().copied().chain(boxes.table.len()..boxes.len()) {
            let owner = boxes.owner(index);
            boxes.read(index, &mut self.sides);
            let step = stepper.step(&self.sides, Interval::point(tick), meter);
            step.boxes().for_each(|sides| self.next.push(owner, sides));
            for passes in
                [false, true].into_iter().filter(|passes| step.verdicts[usize::from(*passes)] || step.is_unknown)
            {
                leftovers.verdicts[usize::from(passes)] |= 1 << owner;
                let traced = boxes.symbols.filter(|symbols| symbols.is_traced);
                leftovers.endings.extend(traced.map(|symbols| (owner, Some(passes), Noise::new(symbols.boxed, 0))));
            }
            if meter.is_late() {
                break;
            }
        }
        std::mem::swap(&mut self.boxes, &mut self.next);
        leftovers.verdicts
    }
}
