//! Runs a tick on a donut.
//!
//! The paper changes the hole at each test and assignment. Here the path's instructions are kept,
//! and a hole is whatever they contradict: values are supposed, and followed back and forth until
//! a guard or the state's own hole rules them out. That makes `!=`, and `&&` when false, exact.

use std::sync::Arc;

use crate::domains::{Donut, Interval, Ranges, StateBox, operands};
use crate::executors::boxes::Registers;
use crate::executors::shared::walk::Run;
use crate::ir::{Block, Inst, Op, Origin, Program, Reg, Sort};

/// How many of the latest instructions are followed, and how often.
const TRAIL: usize = 160;
const PASSES: usize = 3;

/// After this much work on one path, it goes on with plain intervals.
const PATH_WORK: usize = 3_000_000;

/// A divisor at least this large keeps the quotients of a game finite.
const SMALL: f32 = 1e-12;

/// The radii that a hole around zero is tried with.
const RADII: [f32; 8] = [0.0, 1e-9, 9e-7, 9e-5, 9e-4, 0.009, 0.09, 0.9];

pub(crate) struct DonutRun<'a> {
    program: &'a Program,
    registers: Registers<'a>,
    /// The state that it was loaded with, if that has a hole.
    state: Option<Donut>,
    trail: Vec<Inst>,
    is_in_trail: Vec<bool>,
    /// What it has spent on suppositions since it was loaded.
    pub work: usize,
}

fn narrow(registers: &mut Registers, reg: Reg, allowed: Interval) -> Option<()> {
    let left = registers.get(reg).meet(allowed);
    registers.set(reg, left);
    (!left.is_empty()).then_some(())
}

impl<'a> DonutRun<'a> {
    pub fn new(program: &'a Program) -> DonutRun<'a> {
        let (registers, is_in_trail) = (Registers::new(program), vec![false; program.registers]);
        DonutRun { program, registers, state: None, trail: Vec::new(), is_in_trail, work: 0 }
    }

    pub fn load(&mut self, state: &Donut, tick: Interval) {
        self.registers.load(self.program, &state.outer, tick);
        self.state = state.hole().map(|_| state.clone());
        self.forget();
        self.work = 0;
    }

    /// The state that the path has led to, with the best hole among `old` and those around the zero of each of `suspects`.
    pub fn store(
        &mut self,
        sorts: &Arc<[Sort]>,
        old: Option<&Vec<Interval>>,
        suspects: &[Vec<usize>],
    ) -> Option<Donut> {
        let outputs = &self.program.outputs;
        let mut is_hole = |hole: &Vec<Interval>| self.suppose(outputs.iter().copied().zip(hole.clone())).is_none();
        let mut holes = Vec::from_iter(old.cloned().filter(&mut is_hole));
        for variables in suspects {
            let around_zero = |radius: f32| {
                let side = Interval::between([-radius, radius]);
                (0..outputs.len()).map(|own| if variables.contains(&own) { side } else { Interval::ANYTHING }).collect()
            };
            holes.extend(RADII.into_iter().map(around_zero).take_while(&mut is_hole).last());
        }
        Donut::of_box(StateBox::new(sorts, outputs.iter().map(|reg| self.registers.get(*reg)))?).without(holes)
    }

    fn forget(&mut self) {
        for inst in self.trail.drain(..) {
            inst.args.into_iter().chain([inst.out]).for_each(|reg| self.is_in_trail[reg.index()] = false);
        }
    }

    fn record(&mut self, inst: Inst, range: Interval) {
        // A loop has come round, and what was known of the register's old value is of no use.
        if self.is_in_trail[inst.out.index()] {
            self.forget();
        }
        self.registers.ranges[inst.out.index()] = range;
        // These are no functions of their operands alone.
        if !matches!(inst.op, Op::May | Op::Seam) && inst.op.table().is_none() && !inst.args.contains(&inst.out) {
            inst.args.into_iter().chain([inst.out]).for_each(|reg| self.is_in_trail[reg.index()] = true);
            self.trail.push(inst);
        }
    }

    /// The registers of the runs in which each of `facts` holds. `None` if there is no such run.
    fn suppose(&mut self, facts: impl IntoIterator<Item = (Reg, Interval)>) -> Option<Registers<'a>> {
        let mut registers = self.registers.clone();
        let trail = &self.trail[self.trail.len().saturating_sub(TRAIL)..];
        self.work += registers.ranges.len() + 100;
        facts.into_iter().try_for_each(|(reg, range)| narrow(&mut registers, reg, range))?;
        for _ in 0..if self.work < PATH_WORK { PASSES } else { 0 } {
            self.work += 30 * trail.len() + self.state.as_ref().map_or(0, |state| 400 + 12 * state.outer.len().pow(2));
            for inst @ Inst { op, out, args, .. } in trail.iter().rev() {
                let allowed = operands(*op, registers.get(*out), inst.operands().map(|reg| registers.get(reg)));
                args.iter().zip(allowed).try_for_each(|(reg, allowed)| narrow(&mut registers, *reg, allowed))?;
            }
            if let Some(state) = &self.state {
                let inputs = &self.program.inputs;
                let supposed = StateBox::new(&self.program.sorts, inputs.iter().map(|reg| registers.get(*reg)))?;
                let left = state.meet(&Donut::of_box(supposed))?;
                inputs.iter().zip(left.outer.iter()).try_for_each(|(reg, side)| narrow(&mut registers, *reg, *side))?;
            }
            for inst in trail {
                let result = Interval::apply(inst.op, inst.operands().map(|reg| registers.get(reg)));
                narrow(&mut registers, inst.out, result)?;
            }
        }
        Some(registers)
    }

    /// The result of a division, for each size and sign of the divisor that a run can have.
    fn by_cases(&mut self, inst: &Inst) -> Interval {
        let sizes = [Interval::new(0.0_f32.next_up(), SMALL), Interval::new(SMALL, f32::INFINITY)];
        let cases =
            sizes.into_iter().chain(sizes.map(Interval::negated)).chain([Interval::between([0.0; 2]), Interval::NAN]);
        let possible = cases.filter_map(|divisor| self.suppose([(inst.args[1], divisor)]));
        let results = possible.map(|registers| Interval::apply(inst.op, inst.operands().map(|reg| registers.get(reg))));
        results.fold(Interval::EMPTY, Interval::join)
    }
}

impl Run for DonutRun<'_> {
    const COST: usize = 10;

    fn compute(&mut self, insts: &[Inst]) -> usize {
        let mut work = 0;
        for inst in insts {
            let is_risky = matches!(inst.op, Op::Div | Op::Unit { .. }) && self.registers.get(inst.args[1]).has_zero();
            let by_cases = (is_risky && self.work < PATH_WORK).then(|| self.by_cases(inst));
            let range = by_cases.filter(|range| !range.is_empty());
            let plain = || Interval::of_inst(inst, &self.program.tables, |reg| self.registers.get(reg), &mut work);
            let range = range.unwrap_or_else(plain);
            self.record(*inst, range);
        }
        work
    }

    fn copy(&mut self, to: Reg, from: Reg) {
        self.record(Inst::new(Op::Copy, to, &[from], Origin::default()), self.registers.get(from));
    }

    fn truth(&mut self, condition: Reg, _: &[Inst]) -> Option<bool> {
        self.registers.get(condition).truth()
    }

    fn assume(&mut self, block: &Block, truth: bool) -> bool {
        let fact = block.exit.condition().map(|condition| (condition, Interval::truths(truth, !truth)));
        self.suppose(fact).map(|registers| self.registers = registers).is_some()
    }
}
