//! Runs a tick on a small set of boxes, which is merged again wherever paths meet.
//!
//! This is trace partitioning. Its cost grows with the length of a program and not with the number of its paths, which
//! free inputs and many colliders multiply. A [`layout`] says what each value is for, and [`merge`] goes by that.

mod layout;
mod merge;

use std::collections::BTreeMap;

use super::Meter;
use crate::domains::{Interval, Ranges, assume};
use crate::ir::{Block, Exit, Inst, Next, Op, Program, Reg};
use layout::{Column, Layout};
use merge::{BUDGET, merge};

/// All that a tick can do to a set of boxes, apart from leading to others.
#[derive(Default)]
pub(crate) struct Endings {
    /// Whether a run can end with no, and with yes.
    pub verdicts: [bool; 2],
    pub is_unknown: bool,
}

/// A program with no loops, and its [`Layout`].
pub(crate) struct Partitioned<'a> {
    program: &'a Program,
    slots: Vec<Result<usize, Interval>>,
    width: usize,
    columns: Vec<Option<Vec<Column>>>,
    outputs: Vec<Column>,
}

/// One box as registers.
struct View<'a> {
    slots: &'a [Result<usize, Interval>],
    sides: &'a mut [Interval],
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
        let Layout { slots, width, columns, outputs } = Layout::of(program);
        Partitioned { program, slots, width, columns, outputs }
    }

    /// About the work of one tick.
    pub fn work(&self) -> u64 {
        (self.program.blocks.len() * BUDGET * (2 * self.width + 100)) as u64
    }

    /// Replaces some states, which stand one after another, by those of the next tick.
    pub fn step(&self, states: &mut Vec<Interval>, tick: Interval, meter: &mut Meter) -> Endings {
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
        let mut waiting = BTreeMap::from([(0, first)]);
        while let Some((index, mut boxes)) = waiting.pop_first() {
            let block = &program.blocks[index];
            if let Some(columns) = self.columns[index].as_ref().filter(|_| boxes.len() > width) {
                merge(&mut boxes, width, columns, meter);
            }
            block.insts.iter().for_each(|inst| self.compute(inst, &mut boxes));
            meter.spend(
                boxes.len() / width * (width / 2 + 8 * (block.insts.len() + block.causes.len()) + block.slow_work) + 60,
            );
            if meter.is_late() {
                endings.is_unknown = true;
                break;
            }
            for sides in boxes.chunks_exact(width) {
                self.leave(block, sides, &mut waiting, states, &mut endings);
            }
        }
        self.merge(states, meter);
        endings
    }

    /// Leaves a few states that cover all of these.
    pub fn merge(&self, states: &mut Vec<Interval>, meter: &mut Meter) {
        merge(states, self.program.outputs.len(), &self.outputs, meter);
    }

    fn compute(&self, inst: &Inst, boxes: &mut Vec<Interval>) {
        // A unit vector jumps where its part changes sign, so the two signs get a box each.
        if let (Op::Unit { .. }, Ok(part)) = (inst.op, self.slots[inst.args[0].index()]) {
            for start in (0..boxes.len()).step_by(self.width) {
                let side = boxes[start + part];
                if side.lo < 0.0 && side.hi > 0.0 && boxes.len() < 4 * BUDGET * self.width {
                    boxes[start + part] = Interval { lo: 0.0, ..side };
                    boxes.extend_from_within(start..start + self.width);
                    boxes[start + part] = Interval { hi: -0.0, ..side };
                }
            }
        }
        for sides in boxes.chunks_exact_mut(self.width) {
            let mut view = View { slots: &self.slots, sides };
            view.set(inst.out, Interval::apply(inst.op, inst.args.map(|reg| view.get(reg))));
        }
    }

    /// Sends a box down each way out of a block that some of its runs take.
    fn leave(
        &self,
        block: &Block,
        sides: &[Interval],
        waiting: &mut BTreeMap<usize, Vec<Interval>>,
        states: &mut Vec<Interval>,
        endings: &mut Endings,
    ) {
        let condition = block
            .exit
            .condition()
            .map(|reg| self.slots[reg.index()].map_or_else(|constant| constant, |slot| sides[slot]));
        let is_full = |to: usize| waiting.get(&to).is_some_and(|boxes| boxes.len() >= 2 * BUDGET * self.width);
        let known = match &block.exit {
            Exit::Split { next, .. } if is_full(next.to) => Some(false),
            _ => condition.map_or(Some(false), Interval::truth),
        };
        for truth in [false, true].into_iter().filter(|truth| known.is_none_or(|known| known == *truth)) {
            let (next, mut own) = (block.exit.follow(truth), Vec::new());
            let boxes = if let Next::Edge(edge) = next { waiting.entry(edge.to).or_default() } else { &mut own };
            let start = boxes.len();
            boxes.extend_from_slice(sides);
            let mut view = View { slots: &self.slots, sides: &mut boxes[start..] };
            if known.is_none() && assume(&mut view, block, truth).is_none() {
                boxes.truncate(start);
                continue;
            }
            match next {
                Next::Edge(edge) => edge.moves.iter().for_each(|(to, from)| view.set(*to, view.get(*from))),
                Next::Verdict(passes) => endings.verdicts[usize::from(passes)] = true,
                Next::Fault(_) => endings.is_unknown = true,
                Next::Return => states.extend(self.program.outputs.iter().map(|reg| view.get(*reg))),
            }
        }
    }
}
