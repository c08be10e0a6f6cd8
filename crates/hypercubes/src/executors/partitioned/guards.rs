//! Finds the guards that hold a variable against a constant, such as a floor or the edge of the screen.
//!
//! What is true of a body often differs on the two sides of one: below the floor, it cannot be rising fast.

use crate::domains::{Interval, Ranges, assume_exactly};
use crate::ir::{Exit, Op, Program, Reg};

/// A variable with more sides of guards than this meets a whole level, and has too many to keep apart.
const MOST_SIDES: usize = 8;

/// Wider than any level, but narrow enough that sums of it stay finite.
const WIDE: Interval = Interval::new(-1e30, 1e30);

#[derive(Default)]
pub(super) struct Guards {
    /// For each variable, the values that each side of each of its guards lets through.
    pub sides: Vec<Vec<Interval>>,
    /// For each register, the variable with guards that it is a value of.
    pub owners: Vec<Option<usize>>,
    /// For each register, whether it is added to such a value.
    pub is_step: Vec<bool>,
}

/// Registers that are all [`WIDE`] but for the constants, and those that a guard has narrowed.
struct Narrowing<'a> {
    program: &'a Program,
    narrowed: Vec<(Reg, Interval)>,
}

impl Ranges for Narrowing<'_> {
    fn get(&self, reg: Reg) -> Interval {
        let narrowed = self.narrowed.iter().rfind(|(known, _)| *known == reg).map(|(_, range)| *range);
        narrowed.or_else(|| self.program.constant(reg).map(Interval::of)).unwrap_or(WIDE)
    }

    fn set(&mut self, reg: Reg, range: Interval) {
        self.narrowed.push((reg, range));
    }
}

/// For each register, the one variable that it comes from and goes into by moves and sums alone.
fn owners(program: &Program) -> Vec<Option<usize>> {
    let mut links = Vec::new();
    for block in &program.blocks {
        for inst in &block.insts {
            let terms = match inst.op {
                Op::Add => &inst.args[..2],
                Op::Sub | Op::Copy => &inst.args[..1],
                _ => &[],
            };
            links.extend(terms.iter().map(|term| (inst.out, *term)));
        }
        links.extend(block.exit.edges().iter().flat_map(|edge| &edge.moves));
    }
    let (mut from, mut into) = (vec![None; program.registers], vec![None; program.registers]);
    for (side, (input, output)) in program.inputs.iter().zip(&program.outputs).enumerate() {
        (from[input.index()], into[output.index()]) = (Some(side), Some(side));
    }
    links.iter().for_each(|(to, source)| from[to.index()] = from[to.index()].or(from[source.index()]));
    for (to, source) in links.iter().rev() {
        if into[to.index()].is_some() && into[to.index()] == from[source.index()] {
            into[source.index()] = into[to.index()];
        }
    }
    from.into_iter().zip(into).map(|(from, into)| from.filter(|_| from == into)).collect()
}

impl Guards {
    pub fn of(program: &Program) -> Guards {
        let (mut owners, mut sides) = (owners(program), vec![Vec::new(); program.outputs.len()]);
        for block in program.blocks.iter().filter(|block| matches!(block.exit, Exit::Branch { .. })) {
            for truth in [false, true] {
                let mut ranges = Narrowing { program, narrowed: Vec::new() };
                assume_exactly(&mut ranges, block, truth);
                for (reg, range) in ranges.narrowed {
                    let is_half = (range.lo < WIDE.lo / 4.0) != (range.hi > WIDE.hi / 4.0);
                    let Some(owner) = owners[reg.index()].filter(|_| is_half) else { continue };
                    let side = match range.lo < WIDE.lo / 4.0 {
                        true => Interval { hi: range.hi, ..Interval::NUMBERS },
                        false => Interval { lo: range.lo, ..Interval::NUMBERS },
                    };
                    if sides[owner].len() <= MOST_SIDES && !sides[owner].contains(&side) {
                        sides[owner].push(side);
                    }
                }
            }
        }
        owners.iter_mut().for_each(|owner| _ = owner.take_if(|side| !(1..=MOST_SIDES).contains(&sides[*side].len())));
        let mut is_step = vec![false; program.registers];
        for inst in program.insts().filter(|inst| owners[inst.out.index()].is_some()) {
            inst.args.iter().for_each(|term| is_step[term.index()] = true);
        }
        Guards { sides, owners, is_step }
    }
}
