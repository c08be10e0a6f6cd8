//! Runs a tick on sixteen boxes at once, with vector instructions.
//!
//! Only finite boxes are taken. One that overflows, meets a NaN or forks too often is handed back,
//! for [`BoxStepper`](crate::executors::BoxStepper) to run.

mod coalesce;
pub(super) mod polar;
pub(super) mod sides;
mod table;

use fearless_simd::{Level, dispatch, f32x16, mask32x16, prelude::*};

use crate::domains::{Interval, Noise, ORIGINS, Ranges, assume};
use crate::executors::shared::frontier::{Frontier, LANES, each_lane};
use crate::executors::simd_zonotopes::{Rejoiner, Relations, Symbols};
use crate::executors::{Meter, PATH_LIMIT, Plan};
use crate::ir::{Block, Exit, Next, Program, Reg};
use crate::model::Model;
use coalesce::Coalescer;
use sides::{Sides, Wide};
pub(crate) use table::CubeTable;

/// Loop iterations in a tick, after which a box is handed back.
const ITERATIONS: u32 = 4096;

/// What became of the boxes that are not in the next table. Owners are given as bits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Leftovers {
    /// The owners with a run that can end with no, and with yes.
    pub verdicts: [u64; 2],
    /// The owners with a box that the tick leaves as it is.
    pub resting: u64,
    /// The indices of the boxes that are handed back.
    pub refused: Vec<usize>,
    /// Of traced cubes, the owner and the spawns of each path that ends, with its verdict unless it rests.
    pub endings: Vec<(usize, Option<bool>, Noise)>,
    /// For each owner of traced cubes that is given a place here, how much each spawn axis has had to do with its forks.
    pub blame: Vec<[f32; ORIGINS]>,
}

/// A path through the tick of one of a table's boxes.
type Path = (usize, Plan);

pub(crate) struct SimdStepper<'a> {
    program: &'a Program,
    level: Level,
    registers: Vec<Sides>,
    /// The index of the register that each was moved from, in the end.
    sources: Vec<[f32; LANES]>,
    /// With these, the boxes are zonotopes.
    relations: Option<Relations>,
    /// For each block, whether it reads a constant that is NaN.
    reads_nan: Vec<bool>,
    has_loops: bool,
    rejoiner: Rejoiner,
    /// For boxes in a level with tables.
    coalescer: Option<Coalescer>,
    frontier: Frontier,
    forks: Vec<Path>,
}

/// One lane of the registers.
struct Lane<'a> {
    registers: &'a mut [Sides],
    constants: std::ops::Range<usize>,
    lane: usize,
}

impl Ranges for Lane<'_> {
    #[inline(always)]
    fn get(&self, reg: Reg) -> Interval {
        self.registers[reg.index()].get(self.lane)
    }

    #[inline(always)]
    fn set(&mut self, reg: Reg, range: Interval) {
        if !self.constants.contains(&reg.index()) {
            self.registers[reg.index()].set(self.lane, range);
        }
    }
}

/// The paths that are in the lanes.
struct Batch {
    paths: [Path; LANES],
    /// How many undecided guards each has met.
    turns: [u32; LANES],
    /// The lanes that have been narrowed.
    narrowed: u64,
    owners: [f32; LANES],
}

impl Batch {
    fn owners_of(&self, lanes: u64) -> u64 {
        each_lane(lanes).fold(0, |owners, lane| owners | 1 << self.owners[lane] as u32)
    }
}

impl<'a> SimdStepper<'a> {
    pub fn new(model: &Model, program: &'a Program, symbols: Option<Symbols>, level: Level) -> SimdStepper<'a> {
        let mut registers = vec![Sides::default(); program.registers];
        let mut is_nan = vec![false; program.registers];
        for (reg, value) in &program.constants {
            registers[reg.index()] = Sides::splat(Interval::of(*value));
            is_nan[reg.index()] = value.float().is_nan();
        }
        let reads_nan = program.blocks.iter().map(|block| {
            let moved = block.exit.edges().iter().flat_map(|edge| &edge.moves).map(|(_, from)| *from);
            block.insts.iter().flat_map(|inst| inst.args).chain(moved).any(|reg| is_nan[reg.index()])
        });
        SimdStepper {
            program,
            level,
            registers,
            sources: (0..program.registers).map(|index| [index as f32; LANES]).collect(),
            relations: symbols.map(|symbols| Relations::new(model, program, symbols)),
            reads_nan: reads_nan.collect(),
            has_loops: program.has_loops(),
            rejoiner: Rejoiner::default(),
            coalescer: (symbols.is_none() && program.scans()).then(Coalescer::default),
            frontier: Frontier::default(),
            forks: Vec::new(),
        }
    }

    /// Adds to `next` the boxes that a tick makes of `boxes`. With `finds_rest`, not those that it leaves as they are.
    pub fn step(
        &mut self,
        boxes: &CubeTable,
        tick: f32,
        finds_rest: bool,
        next: &mut CubeTable,
        leftovers: &mut Leftovers,
        meter: &mut Meter,
    ) {
        self.registers[self.program.tick.index()] = Sides::splat(Interval::point(tick));
        self.rejoiner.clear();
        dispatch!(self.level, simd => self.step_with(simd, boxes, finds_rest, next, leftovers, meter));
        if let Some(relations) = &self.relations {
            self.rejoiner.rejoin(boxes, next, relations.symbols);
        }
        self.coalescer.iter_mut().for_each(|coalescer| meter.spend(10 * coalescer.coalesce(next)));
    }

    #[inline(always)]
    fn step_with<S: Simd>(
        &mut self,
        simd: S,
        boxes: &CubeTable,
        finds_rest: bool,
        next: &mut CubeTable,
        leftovers: &mut Leftovers,
        meter: &mut Meter,
    ) {
        let (mut first, mut forked) = (0, 0);
        let tick = self.registers[self.program.tick.index()];
        while first < boxes.len() || !self.forks.is_empty() {
            let fresh = (boxes.len() - first).min(LANES);
            let mut batch = Batch {
                paths: std::array::from_fn(|lane| (first + lane, Plan::default())),
                turns: [0; LANES],
                narrowed: 0,
                owners: *boxes.owners(first),
            };
            self.registers[self.program.tick.index()] = tick;
            for (side, reg) in self.program.inputs.iter().enumerate() {
                self.registers[reg.index()] = boxes.sides(side, first);
            }
            if let Some(relations) = &self.relations {
                relations.load(&self.program.inputs, boxes, first);
            }
            // Lanes that the table leaves free take the paths that have forked off.
            let mut count = fresh;
            while count < LANES
                && let Some(path) = self.forks.pop()
            {
                forked += 1;
                if forked > PATH_LIMIT + 16 * boxes.len() {
                    leftovers.refused.push(path.0);
                    continue;
                }
                for (side, reg) in self.program.inputs.iter().enumerate() {
                    self.registers[reg.index()].set(count, boxes.side(side, path.0));
                }
                if let Some(relations) = &self.relations {
                    relations.load_lane(&self.program.inputs, boxes, path.0, count);
                }
                (batch.paths[count], batch.owners[count]) = (path, boxes.owners(path.0)[0]);
                count += 1;
            }
            first += fresh;
            self.relations.iter_mut().for_each(Relations::begin_tick);

            let mut returned = self.run(simd, &mut batch, (1 << count) - 1, leftovers, meter);
            // A box rests if each of its states does, or if it is the same box again with no guard undecided.
            let (mut finite, mut still) = (returned, if finds_rest { returned } else { 0 });
            let mut unchanged = if self.relations.is_none() { still & !batch.narrowed } else { 0 };
            for (side, reg) in self.program.outputs.iter().enumerate() {
                let output = self.registers[reg.index()].load(simd);
                finite &= output.width().is_finite().to_bitmask();
                if still | unchanged != 0 {
                    let input = self.program.inputs[side].index();
                    let same = output.same(self.registers[input].load(simd));
                    let is_moved = f32x16::load_array_ref(simd, &self.sources[reg.index()]).simd_eq(input as f32);
                    still &=
                        is_moved.to_bitmask() | same & output.lo.to_bits().simd_eq(output.hi.to_bits()).to_bitmask();
                    unchanged &= same;
                }
            }
            unchanged |= still;
            leftovers.refused.extend(each_lane(returned & !finite).map(|lane| batch.paths[lane].0));
            self.end(simd, &batch, unchanged, None, leftovers, meter);
            returned = finite & !unchanged;
            if let Some(relations) = &mut self.relations {
                returned = relations.settle(simd, &self.program.outputs, &self.registers, returned, tick.lo[0]);
                meter.spend(10 * relations.state.len() + 100 * (returned & batch.narrowed).count_ones() as usize);
                for lane in each_lane(returned & batch.narrowed).filter(|lane| batch.turns[*lane] > 0) {
                    let place = next.len() + (returned & ((1 << lane) - 1)).count_ones() as usize;
                    let forms = self.rejoiner.add(batch.paths[lane].0, place);
                    for reg in &self.program.outputs {
                        forms.extend(relations.rows(*reg).iter().map(|row| row.lane(lane)));
                    }
                }
                next.append(
                    simd,
                    returned,
                    &batch.owners,
                    relations.sides.iter(),
                    [&relations.state, &relations.trace],
                );
            } else {
                if let Some(coalescer) = &mut self.coalescer {
                    for lane in each_lane(returned & batch.narrowed) {
                        coalescer.add(
                            batch.paths[lane].0,
                            next.len() + (returned & ((1 << lane) - 1)).count_ones() as usize,
                        );
                    }
                }
                let outputs = self.program.outputs.iter().map(|reg| &self.registers[reg.index()]);
                next.append(simd, returned, &batch.owners, outputs, [&[]; 2]);
            }
            if meter.is_late() {
                // The owners are all given up, so nothing is missed.
                self.forks.clear();
                leftovers.verdicts = [u64::MAX; 2];
                return;
            }
        }
    }

    /// Runs the blocks, and returns the lanes that reach the end.
    #[inline(always)]
    fn run<S: Simd>(
        &mut self,
        simd: S,
        batch: &mut Batch,
        lanes: u64,
        leftovers: &mut Leftovers,
        meter: &mut Meter,
    ) -> u64 {
        let (mut returned, mut refused, mut iterations) = (0, 0, 0);
        let mut next = (lanes != 0).then_some((0, lanes));
        while let Some((index, mut lanes)) = next {
            let block = &self.program.blocks[index];
            let mut widths = f32x16::splat(simd, 0.0);
            if let Some(relations) = &mut self.relations {
                widths = relations.compute(simd, &block.insts, false, &mut self.registers, lanes, meter);
            } else {
                for inst in &block.insts {
                    let result = Wide::apply(simd, inst, &self.registers, &self.program.tables, lanes, meter);
                    widths += result.width();
                    self.registers[inst.out.index()] = result.store();
                }
            }
            meter.spend(if self.relations.is_some() { 10 } else { 7 } * block.insts.len() + 25);
            if let Exit::Repeat(..) = block.exit {
                iterations += if meter.is_late() { ITERATIONS + 1 } else { 1 };
            }
            let fit =
                if self.reads_nan[index] || iterations > ITERATIONS { 0 } else { widths.is_finite().to_bitmask() };
            refused |= lanes & !fit;
            lanes &= fit;

            let mut sides = [lanes, 0];
            if let Some(condition) = block.exit.condition() {
                let [mut may_be_false, mut may_be_true] = self.registers[condition.index()].load(simd).truths();
                if let Some(relations) = &mut self.relations
                    && lanes & may_be_false & may_be_true != 0
                {
                    let open = lanes & may_be_false & may_be_true;
                    relations.compute(simd, &block.causes, true, &mut self.registers, open, meter);
                    [may_be_false, may_be_true] = self.registers[condition.index()].load(simd).truths();
                }
                sides = [lanes & !may_be_true, lanes & !may_be_false];
                let open = lanes & may_be_false & may_be_true;
                if open != 0 {
                    // A path that a test may end is followed there only if its spawns are wanted.
                    let skips_ending = matches!(block.exit, Exit::Test { .. }) && !self.is_traced();
                    refused |= self.fork(block, batch, open, &mut sides, leftovers, meter);
                    if let (Some(relations), false) = (&mut self.relations, skips_ending) {
                        meter.spend(200 + 20 * block.causes.len());
                        let blame = &mut |lane: usize, axis: usize, share| {
                            if let Some(blame) = leftovers.blame.get_mut(batch.owners[lane] as usize) {
                                blame[axis] += share;
                            }
                        };
                        relations.constrain(simd, block, &self.registers, open & (sides[0] | sides[1]), blame);
                    }
                }
            }
            for (truth, lanes) in [(false, sides[0]), (true, sides[1])] {
                match block.exit.follow(truth) {
                    _ if lanes == 0 => {}
                    Next::Edge(edge) => {
                        // The first lanes to get to a block have no values of other lanes to spare.
                        let is_first = !self.has_loops && !self.frontier.has(edge.to);
                        for (to, from) in &edge.moves {
                            if let Some(relations) = &self.relations {
                                relations.copy(simd, [*to, *from], &self.registers, lanes, is_first);
                            }
                            if is_first {
                                self.registers[to.index()] = self.registers[from.index()];
                                self.sources[to.index()] = self.sources[from.index()];
                                continue;
                            }
                            let (new, old) =
                                (self.registers[from.index()].load(simd), self.registers[to.index()].load(simd));
                            let mask = mask32x16::from_bitmask(simd, lanes);
                            self.registers[to.index()] = new.or(mask, old).store();
                            let new = f32x16::load_array_ref(simd, &self.sources[from.index()]);
                            let old = f32x16::load_array_ref(simd, &self.sources[to.index()]);
                            self.sources[to.index()] = mask.select(new, old).to_array();
                        }
                        self.frontier.push(edge.to, lanes);
                    }
                    Next::Verdict(passes) => self.end(simd, batch, lanes, Some(passes), leftovers, meter),
                    Next::Fault(_) => refused |= lanes,
                    Next::Return => returned |= lanes,
                }
            }
            next = self.frontier.pop();
        }
        leftovers.refused.extend(each_lane(refused).map(|lane| batch.paths[lane].0));
        returned
    }

    fn is_traced(&self) -> bool {
        self.relations.as_ref().is_some_and(Relations::is_traced)
    }

    /// Takes note of paths that end with a verdict, or else at rest.
    #[inline(always)]
    fn end<S: Simd>(
        &mut self,
        simd: S,
        batch: &Batch,
        lanes: u64,
        passes: Option<bool>,
        leftovers: &mut Leftovers,
        meter: &mut Meter,
    ) {
        *passes.map_or(&mut leftovers.resting, |passes| &mut leftovers.verdicts[usize::from(passes)]) |=
            batch.owners_of(lanes);
        if self.relations.is_some() {
            each_lane(lanes & batch.narrowed).for_each(|lane| self.rejoiner.end(batch.paths[lane].0));
        }
        if let Some(relations) = self.relations.as_ref().filter(|relations| relations.is_traced() && lanes != 0) {
            meter.spend(2000 * lanes.count_ones() as usize);
            relations.spawns(simd, lanes, &mut |lane, noise| {
                leftovers.endings.push((batch.owners[lane] as usize, passes, noise))
            });
        }
    }

    /// Sends each undecided lane to the side that its plan says. Returns those that have forked too often.
    #[inline(never)]
    fn fork(
        &mut self,
        block: &Block,
        batch: &mut Batch,
        lanes: u64,
        sides: &mut [u64; 2],
        leftovers: &mut Leftovers,
        meter: &mut Meter,
    ) -> u64 {
        let mut refused = 0;
        batch.narrowed |= lanes;
        for lane in each_lane(lanes) {
            meter.spend(20 * (block.causes.len() + 1));
            let truth = if let (&Exit::Test { passes, .. }, false) = (&block.exit, self.is_traced()) {
                leftovers.verdicts[usize::from(passes)] |= batch.owners_of(1 << lane);
                false
            } else if let Some((truth, other)) = batch.paths[lane].1.turn(batch.turns[lane]) {
                self.forks.extend(other.map(|plan| (batch.paths[lane].0, plan)));
                batch.turns[lane] += 1;
                truth
            } else {
                refused |= 1 << lane;
                continue;
            };
            let mut ranges =
                Lane { registers: &mut self.registers, constants: self.program.constant_registers(), lane };
            sides[usize::from(truth)] |= u64::from(assume(&mut ranges, block, truth).is_some()) << lane;
        }
        refused
    }
}
