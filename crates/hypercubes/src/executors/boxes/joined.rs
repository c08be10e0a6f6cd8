//! Runs a tick on one box with paths joined where they meet, and loops by a fixed point with widening.

use std::collections::BTreeMap;

use super::{Registers, Step};
use crate::domains::{Interval, Ranges};
use crate::executors::Meter;
use crate::executors::shared::walk::Run;
use crate::ir::{Edge, Exit, LOOP_LIMIT, Next, Op, Program};

/// Iterations of one loop that are followed one by one, before widening.
const UNROLLED: u32 = 512;

#[derive(Default)]
struct Loop<'a> {
    iterations: u32,
    /// What has come round to its head since widening began.
    head: Option<Registers<'a>>,
    /// A bound on its iterations after that, each time that it is entered.
    bound: f64,
}

/// For each block, the truth that its condition has in every run from a box, if there is one. `None` if time is up.
pub(crate) fn known_branches(
    program: &Program,
    state: &[Interval],
    tick: Interval,
    meter: &mut Meter,
) -> Option<Vec<Option<bool>>> {
    let (mut start, mut sides) = (Registers::new(program), vec![[false; 2]; program.blocks.len()]);
    start.load(program, state, tick);
    run_joined(program, start, &mut Step::default(), meter, |block, truth| sides[block][usize::from(truth)] = true);
    (!meter.is_late()).then(|| sides.iter().map(|[no, yes]| (no != yes).then_some(*yes)).collect())
}

/// `taken` is told of each side of a block's exit that some run may take.
pub(super) fn run_joined(
    program: &Program,
    start: Registers,
    step: &mut Step,
    meter: &mut Meter,
    mut taken: impl FnMut(usize, bool),
) {
    let mut waiting = BTreeMap::from([(0, start)]);
    let mut loops: BTreeMap<usize, Loop> = BTreeMap::new();
    while let Some((index, mut registers)) = waiting.pop_first() {
        let block = &program.blocks[index];
        meter.spend(40 + block.insts.len() * Registers::COST + block.slow_work);
        if meter.is_late() {
            step.is_unknown = true;
            return;
        }
        meter.spend(registers.compute(&block.insts));
        let is_split = matches!(block.exit, Exit::Split { .. });
        let known = block.exit.condition().filter(|_| !is_split).map_or(Some(false), |reg| registers.get(reg).truth());
        // A fork copies all registers, and its sides are joined again later.
        meter.spend(if known.is_none() { 4 * registers.ranges.len() } else { 0 });
        let other = known.is_none().then(|| (false, registers.clone()));
        for (truth, mut side) in other.into_iter().chain([(known.unwrap_or(true), registers)]) {
            if known.is_none() && !side.assume(block, truth) {
                continue;
            }
            taken(index, truth);
            match block.exit.follow(truth) {
                Next::Verdict(passes) => step.verdicts[usize::from(passes)] = true,
                Next::Fault(_) => step.is_unknown = true,
                Next::Return => {
                    step.sides.extend(program.outputs.iter().map(|reg| side.get(*reg)));
                    step.count += 1;
                }
                Next::Edge(edge) => {
                    let goes_on = match block.exit {
                        Exit::Repeat(..) => loops.entry(index).or_default().come_round(program, edge, &mut side),
                        _ => {
                            edge.moves.iter().for_each(|(to, from)| side.copy(*to, *from));
                            true
                        }
                    };
                    if goes_on {
                        waiting
                            .entry(edge.to)
                            .and_modify(|there| combine(there, &side, Interval::join))
                            .or_insert(side);
                    }
                }
            }
        }
    }
    // A fixed point says nothing of whether a loop ends, and one that does not is a fault.
    let unrolled: f64 = loops.values().map(|known| f64::from(known.iterations)).sum();
    let widened: f64 = loops.values().map(|known| 1.0 + known.bound).product();
    step.is_unknown |=
        !(0.0..=f64::from(LOOP_LIMIT)).contains(&(unrolled + (widened - 1.0) * nesting(program, &loops)));
}

/// How many times over the widened loops can run, for the loops around and inside them.
fn nesting(program: &Program, loops: &BTreeMap<usize, Loop>) -> f64 {
    let span = |index: usize| program.blocks[index].exit.edges()[0].to..=index;
    let widened = || loops.iter().filter(|(_, known)| known.head.is_some()).map(|(index, _)| *index);
    let is_nested = |index: usize| {
        widened().any(|other| other != index && (span(other).contains(&index) || span(index).contains(&other)))
    };
    loops.iter().filter(|(index, _)| is_nested(**index)).map(|(_, known)| 1.0 + f64::from(known.iterations)).product()
}

fn combine(into: &mut Registers, other: &Registers, operation: fn(Interval, Interval) -> Interval) {
    into.ranges.iter_mut().zip(&other.ranges).for_each(|(range, other)| *range = operation(*range, *other));
}

impl<'a> Loop<'a> {
    /// Takes the back edge. Returns whether the body has to run again.
    fn come_round(&mut self, program: &Program, edge: &Edge, registers: &mut Registers<'a>) -> bool {
        self.iterations += 1;
        if self.iterations > UNROLLED {
            self.bound = self.bound.max(iteration_bound(program, edge, registers));
        }
        edge.moves.iter().for_each(|(to, from)| registers.copy(*to, *from));
        if self.iterations <= UNROLLED {
            return true;
        }
        let head = self.head.get_or_insert_with(|| registers.clone());
        // Not `==`, which would take a new `-0.0` for the `0.0` that is there.
        let has_grown = head.ranges.iter().zip(&registers.ranges).any(|(old, new)| !old.includes(*new));
        combine(head, registers, Interval::widen);
        registers.clone_from(head);
        self.iterations == UNROLLED + 1 || has_grown
    }
}

/// How often a loop can come round with these values, by a variable that moves steadily through a finite range.
fn iteration_bound(program: &Program, edge: &Edge, registers: &Registers) -> f64 {
    if let Some(table) = program.scanned_by(edge) {
        return table.len() as f64;
    }
    let bounds = edge.moves.iter().filter_map(|(counter, next)| {
        let inst = program.insts().find(|inst| inst.out == *next && inst.args[0] == *counter)?;
        let (range, stride) = (registers.get(*counter), registers.get(inst.args[1]));
        let rounding = match inst.op {
            Op::IntAdd | Op::IntSub => 0.0,
            // A sum is rounded by at most half of this, so each round moves the counter by at least `least`.
            Op::Add | Op::Sub => f64::from(registers.get(*next).magnitude() * f32::EPSILON),
            _ => return None,
        };
        let least = f64::from(stride.abs().lo) - rounding;
        (range.is_finite() && stride.is_finite() && least > 0.0).then(|| 2.0 * range.radius() / least + 1.0)
    });
    bounds.fold(f64::INFINITY, f64::min)
}
