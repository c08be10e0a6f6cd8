//! Runs a tick on a small set of boxes, which is merged again wherever paths meet.
//!
//! This is trace partitioning. Its cost grows with the length of a program and not with the number of its paths, which
//! free inputs and many colliders multiply. A [`layout`] says what each value is for and which [`guards`] it meets, and
//! [`merge`] goes by that.

mod guards;
mod layout;
mod merge;

use std::collections::BTreeMap;

use super::Meter;
use crate::domains::{Interval, Ranges, assume_exactly};
use crate::ir::{Block, Edge, Exit, Inst, LOOP_LIMIT, Next, Op, Program, Reg};
use guards::Guards;
use layout::{Column, Layout};
pub(crate) use merge::Grain;
use merge::{BUDGET, merge};

/// All that a tick can do to a set of boxes, apart from leading to others.
#[derive(Default)]
pub(crate) struct Endings {
    /// Whether a run can end with no, and with yes.
    pub verdicts: [bool; 2],
    /// Whether a run may panic, or the work has run out.
    pub is_unknown: bool,
}

/// The boxes at the start of a block, one after another.
#[derive(Default)]
struct Arrivals {
    boxes: Vec<Interval>,
    /// From how many blocks they have come.
    paths: usize,
}

/// A program with no loops but scans, and its [`Layout`].
pub(crate) struct Partitioned<'a> {
    program: &'a Program,
    slots: Vec<Result<usize, Interval>>,
    width: usize,
    columns: Vec<Option<Vec<Column>>>,
    outputs: Vec<Column>,
    guards: Guards,
}

/// One box as registers.
struct View<'a> {
    slots: &'a [Result<usize, Interval>],
    sides: &'a mut [Interval],
}

impl View<'_> {
    fn take(&mut self, edge: &Edge) {
        edge.moves.iter().for_each(|(to, from)| self.set(*to, self.get(*from)));
    }
}

impl Ranges for View<'_> {
    fn get(&self, reg: Reg) -> Interval {
        self.slots[reg.index()].map_or_else(|constant| constant, |slot| self.sides[slot])
    }

    fn set(&mut self, reg: Reg, range: Interval) {
        self.slots[reg.index()].into_iter().for_each(|slot| self.sides[slot] = range);
    }
}

impl<'a> Partitioned<'a> {
    pub fn new(program: &'a Program) -> Partitioned<'a> {
        let guards = Guards::of(program);
        let Layout { slots, width, columns, outputs } = Layout::of(program, &guards);
        Partitioned { program, slots, width, columns, outputs, guards }
    }

    /// About the work of one tick.
    pub fn work(&self) -> u64 {
        (self.program.blocks.len() * BUDGET * (2 * self.width + 100)) as u64
    }

    /// Replaces some states, which stand one after another, by those of the next tick.
    pub fn step(&self, states: &mut Vec<Interval>, tick: Interval, grain: Grain, meter: &mut Meter) -> Endings {
        let (program, width, mut endings) = (self.program, self.width, Endings::default());
        // A spawner with no range has one spawn, which has no sides.
        let count = states.len().checked_div(program.inputs.len()).unwrap_or(1);
        let mut first = vec![Interval::FALSE; count * width];
        for (place, sides) in first.chunks_exact_mut(width).enumerate() {
            let (mut view, state) = (View { slots: &self.slots, sides }, &states[place * program.inputs.len()..]);
            program.inputs.iter().zip(state).for_each(|(reg, side)| view.set(*reg, *side));
            view.set(program.tick, tick);
        }
        states.clear();
        let mut iterations = 0;
        let mut waiting = BTreeMap::from([(0, Arrivals { boxes: first, paths: 1 })]);
        while let Some((index, Arrivals { mut boxes, paths })) = waiting.pop_first() {
            let block = &program.blocks[index];
            let most = if paths > 1 { 1 } else { BUDGET };
            if let Some(columns) = self.columns[index].as_ref().filter(|_| boxes.len() > most * width) {
                merge(&mut boxes, width, columns, &self.guards, grain, meter);
            }
            block.insts.iter().for_each(|inst| meter.spend(self.compute(inst, grain, &mut boxes)));
            iterations += u32::from(matches!(block.exit, Exit::Repeat(..)));
            meter.spend(boxes.len() / width * (8 * (block.insts.len() + 1) + block.slow_work) + 40);
            if iterations > LOOP_LIMIT || meter.is_late() {
                endings.is_unknown = true;
                break;
            }
            // Most of a large level is far away, so that all boxes pass it by one path and need no copy.
            let mut truths = boxes.chunks_exact(width).map(|sides| self.truth(block, sides));
            let agreed = truths.next().flatten().filter(|first| truths.all(|truth| truth == Some(*first)));
            if let Some(Next::Edge(edge)) = agreed.map(|truth| block.exit.follow(truth)) {
                boxes.chunks_exact_mut(width).for_each(|sides| View { slots: &self.slots, sides }.take(edge));
                let arrivals = waiting.entry(edge.to).or_default();
                std::mem::swap(&mut arrivals.boxes, &mut boxes);
                arrivals.boxes.append(&mut boxes);
                arrivals.paths += 1;
                continue;
            }
            meter.spend(boxes.len() / width * (width / 2 + 8 * block.causes.len()));
            for sides in boxes.chunks_exact(width) {
                self.leave(block, sides, &mut waiting, states, &mut endings);
            }
            for edge in block.exit.edges() {
                waiting.entry(edge.to).and_modify(|arrivals| arrivals.paths += 1);
            }
        }
        self.merge(states, grain, meter);
        endings
    }

    /// Leaves a few states that cover all of these.
    pub fn merge(&self, states: &mut Vec<Interval>, grain: Grain, meter: &mut Meter) {
        merge(states, self.program.outputs.len(), &self.outputs, &self.guards, grain, meter);
    }

    /// Gives the two signs of a register a box each.
    fn split_by_sign(&self, reg: Reg, boxes: &mut Vec<Interval>) {
        let Ok(slot) = self.slots[reg.index()] else { return };
        for start in (0..boxes.len()).step_by(self.width) {
            let side = boxes[start + slot];
            if side.lo < 0.0 && side.hi > 0.0 && boxes.len() < 4 * BUDGET * self.width {
                boxes[start + slot] = Interval { lo: 0.0, ..side };
                boxes.extend_from_within(start..start + self.width);
                boxes[start + slot] = Interval { hi: -0.0, ..side };
            }
        }
    }

    /// Returns the work of its searches of tables.
    fn compute(&self, inst: &Inst, grain: Grain, boxes: &mut Vec<Interval>) -> usize {
        // A unit vector jumps where its part changes sign, and only a step of one sign leads across a guard.
        let signed = match inst.op {
            _ if grain == Grain::Coarse => &[],
            Op::Unit { .. } => &inst.args[..1],
            Op::Mul if grain == Grain::Numbers && self.guards.is_step[inst.out.index()] => &inst.args[..2],
            _ => &[],
        };
        signed.iter().for_each(|reg| self.split_by_sign(*reg, boxes));
        let (mut work, mut first_row) = (0, f32::MAX);
        for sides in boxes.chunks_exact_mut(self.width) {
            let mut view = View { slots: &self.slots, sides };
            let result = Interval::of_inst(inst, &self.program.tables, |reg| view.get(reg), &mut work);
            first_row = first_row.min(result.lo);
            view.set(inst.out, result);
        }
        // All boxes go through a scan together, row by row, so that no merge mixes two rows.
        if let (Op::Find(_), Ok(slot)) = (inst.op, self.slots[inst.out.index()]) {
            boxes.chunks_exact_mut(self.width).for_each(|sides| sides[slot] = Interval::point(first_row));
        }
        work
    }

    /// Which way all runs of a box leave a block, if they take the same.
    fn truth(&self, block: &Block, sides: &[Interval]) -> Option<bool> {
        let Some(condition) = block.exit.condition() else { return Some(false) };
        self.slots[condition.index()].map_or_else(|constant| constant, |slot| sides[slot]).truth()
    }

    /// Sends a box down each way out of a block that some of its runs take.
    fn leave(
        &self,
        block: &Block,
        sides: &[Interval],
        waiting: &mut BTreeMap<usize, Arrivals>,
        states: &mut Vec<Interval>,
        endings: &mut Endings,
    ) {
        let is_full = |to: usize| waiting.get(&to).is_some_and(|others| others.boxes.len() >= 2 * BUDGET * self.width);
        let known = match &block.exit {
            Exit::Split { next, .. } if is_full(next.to) => Some(false),
            _ => self.truth(block, sides),
        };
        for truth in [false, true].into_iter().filter(|truth| known.is_none_or(|known| known == *truth)) {
            let (next, mut own) = (block.exit.follow(truth), Vec::new());
            let boxes =
                if let Next::Edge(edge) = next { &mut waiting.entry(edge.to).or_default().boxes } else { &mut own };
            let start = boxes.len();
            boxes.extend_from_slice(sides);
            let mut view = View { slots: &self.slots, sides: &mut boxes[start..] };
            if known.is_none() && assume_exactly(&mut view, block, truth).is_none() {
                boxes.truncate(start);
                continue;
            }
            match next {
                Next::Edge(edge) => view.take(edge),
                Next::Verdict(passes) => endings.verdicts[usize::from(passes)] = true,
                Next::Fault(_) => endings.is_unknown = true,
                Next::Return => states.extend(self.program.outputs.iter().map(|reg| view.get(*reg))),
            }
        }
    }
}
