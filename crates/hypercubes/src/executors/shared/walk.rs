//! Follows one path through a tick, in any domain.
//!
//! A guard that could go either way forks the path. The other side is not saved, but run again
//! from the start of the tick by its [`Plan`]: ticks are short, and most of them never fork.

use crate::executors::Meter;
use crate::ir::{Block, Exit, Inst, LOOP_LIMIT, Next, Program, Reg};

/// The most paths through one tick that are kept apart.
pub(crate) const PATH_LIMIT: usize = 256;

/// The registers of a run, in some domain.
pub(crate) trait Run {
    /// The work of one instruction.
    const COST: usize;
    /// Returns the work of its searches of tables.
    fn compute(&mut self, insts: &[Inst]) -> usize;
    fn copy(&mut self, to: Reg, from: Reg);
    /// The value of a condition that was computed by `causes`, if it has only one.
    fn truth(&mut self, condition: Reg, causes: &[Inst]) -> Option<bool>;
    /// Keeps the values for which the block's condition is `truth`. Returns whether any are left.
    fn assume(&mut self, block: &Block, truth: bool) -> bool;
}

/// The sides that a path takes at its first undecided guards. It takes the false side of later ones.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Plan {
    turns: u64,
    length: u32,
}

impl Plan {
    /// The side to take at fork number `fork`, and the plan for the other if no path has that yet.
    #[inline(always)]
    pub(crate) fn turn(self, fork: u32) -> Option<(bool, Option<Plan>)> {
        let bit = 1_u64.checked_shl(fork)?;
        Some((
            self.turns & bit != 0,
            (fork >= self.length).then_some(Plan { turns: self.turns | bit, length: fork + 1 }),
        ))
    }
}

/// How a path ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// The outputs are the next state.
    State,
    Verdict(bool),
    /// No run takes it.
    Impossible,
    /// A run may stop with a fault, or time is up.
    Unknown,
    /// It forks too often to follow.
    TooLong,
}

/// Follows `plan`, and adds to `forks` a plan for each path that leaves it.
#[inline(always)]
pub(crate) fn walk<R: Run>(
    run: &mut R,
    program: &Program,
    plan: Plan,
    forks: &mut Vec<Plan>,
    meter: &mut Meter,
) -> End {
    let (mut block, mut fork, mut iterations) = (&program.blocks[0], 0, 0);
    loop {
        let searches = run.compute(&block.insts);
        meter.spend((block.insts.len() + 2) * R::COST + block.slow_work + searches);
        let mut truth = false;
        if let Some(condition) = block.exit.condition() {
            truth = match run.truth(condition, &block.causes) {
                Some(truth) => truth,
                None => {
                    let Some((truth, other)) = plan.turn(fork) else { return End::TooLong };
                    forks.extend(other);
                    fork += 1;
                    meter.spend((block.causes.len() + 4) * 3 * R::COST);
                    if !run.assume(block, truth) {
                        return End::Impossible;
                    }
                    truth
                }
            };
        } else if let Exit::Repeat(..) = block.exit {
            iterations += 1;
            if iterations > LOOP_LIMIT || meter.is_late() {
                return End::Unknown;
            }
        }
        match block.exit.follow(truth) {
            Next::Edge(edge) => {
                for (to, from) in &edge.moves {
                    run.copy(*to, *from);
                }
                block = &program.blocks[edge.to];
            }
            Next::Verdict(passes) => return End::Verdict(passes),
            Next::Fault(_) => return End::Unknown,
            Next::Return => return End::State,
        }
    }
}
