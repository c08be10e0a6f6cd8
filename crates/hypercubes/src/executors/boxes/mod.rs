//! Runs a tick on one box of intervals.

mod joined;

use std::sync::Arc;

use crate::domains::{Interval, Ranges, assume};
use crate::executors::Meter;
use crate::executors::shared::walk::{End, PATH_LIMIT, Plan, Run, walk};
use crate::ir::{Block, Inst, Program, Reg, Sort, Table};
pub(crate) use joined::known_branches;
use joined::run_joined;

/// The intervals of a program's registers.
#[derive(Clone, Debug)]
pub(crate) struct Registers<'a> {
    pub ranges: Vec<Interval>,
    tables: &'a [Arc<Table>],
    constants: std::ops::Range<usize>,
}

impl Registers<'_> {
    pub fn new(program: &Program) -> Registers<'_> {
        let mut ranges = vec![Interval::EMPTY; program.registers];
        program.constants.iter().for_each(|(reg, value)| ranges[reg.index()] = Interval::of(*value));
        Registers { ranges, tables: &program.tables, constants: program.constant_registers() }
    }

    #[inline(always)]
    pub fn load(&mut self, program: &Program, state: &[Interval], tick: Interval) {
        for ((reg, sort), range) in program.inputs.iter().zip(program.sorts.iter()).zip(state) {
            // A grid may have cut out a box that no state is in. Then any value will do.
            let fitted = range.of_sort(*sort);
            self.ranges[reg.index()] =
                if *sort == Sort::Float || fitted.has_numbers() { fitted } else { Interval::FALSE };
        }
        self.ranges[program.tick.index()] = tick;
    }
}

impl Ranges for Registers<'_> {
    #[inline(always)]
    fn get(&self, reg: Reg) -> Interval {
        self.ranges[reg.index()]
    }

    #[inline(always)]
    fn set(&mut self, reg: Reg, range: Interval) {
        // Constants are loaded once, for all paths.
        if !self.constants.contains(&reg.index()) {
            self.ranges[reg.index()] = range;
        }
    }
}

impl Run for Registers<'_> {
    const COST: usize = 4;

    #[inline(always)]
    fn compute(&mut self, insts: &[Inst]) -> usize {
        let mut work = 0;
        for inst in insts {
            self.ranges[inst.out.index()] = Interval::of_inst(inst, self.tables, |reg| self.get(reg), &mut work);
        }
        work
    }

    #[inline(always)]
    fn copy(&mut self, to: Reg, from: Reg) {
        self.ranges[to.index()] = self.get(from);
    }

    #[inline(always)]
    fn truth(&mut self, condition: Reg, _: &[Inst]) -> Option<bool> {
        self.get(condition).truth()
    }

    fn assume(&mut self, block: &Block, truth: bool) -> bool {
        assume(self, block, truth).is_some()
    }
}

/// All that a tick can do to a box.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Step {
    /// The sides of the next boxes, one box after another.
    pub(crate) sides: Vec<Interval>,
    pub count: usize,
    /// Whether a run can end with no, and with yes.
    pub verdicts: [bool; 2],
    /// Whether a run may do something that is none of these.
    pub is_unknown: bool,
}

impl Step {
    pub fn boxes(&self) -> impl Iterator<Item = &[Interval]> {
        let width = self.sides.len() / self.count.max(1);
        (0..self.count).map(move |index| &self.sides[index * width..][..width])
    }

    fn clear(&mut self) {
        self.sides.clear();
        (self.count, self.verdicts, self.is_unknown) = (0, [false; 2], false);
    }
}

/// Runs one program on boxes, with scratch storage that it keeps.
#[derive(Clone, Debug)]
pub(crate) struct BoxStepper<'a> {
    program: &'a Program,
    registers: Registers<'a>,
    forks: Vec<Plan>,
    step: Step,
}

impl<'a> BoxStepper<'a> {
    pub fn new(program: &'a Program) -> BoxStepper<'a> {
        BoxStepper { program, registers: Registers::new(program), forks: Vec::new(), step: Step::default() }
    }

    /// Runs a tick, with a box for each path if there are few enough, and otherwise one for all.
    pub fn step(&mut self, state: &[Interval], tick: Interval, meter: &mut Meter) -> &Step {
        let BoxStepper { program, registers, forks, step } = self;
        step.clear();
        forks.clear();
        forks.push(Plan::default());
        let mut paths = 0;
        while let Some(plan) = forks.pop() {
            paths += 1;
            registers.load(program, state, tick);
            match if paths > PATH_LIMIT { End::TooLong } else { walk(registers, program, plan, forks, meter) } {
                End::State => {
                    step.sides.extend(program.outputs.iter().map(|reg| registers.get(*reg)));
                    step.count += 1;
                }
                End::Verdict(passes) => step.verdicts[usize::from(passes)] = true,
                End::Impossible => {}
                End::Unknown => step.is_unknown = true,
                End::TooLong => {
                    step.clear();
                    registers.load(program, state, tick);
                    run_joined(program, registers.clone(), step, meter, |_, _| {});
                    break;
                }
            }
            if !forks.is_empty() && meter.is_late() {
                step.is_unknown = true;
                break;
            }
        }
        step
    }
}
