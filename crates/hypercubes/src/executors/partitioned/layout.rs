//! Lets registers share the slots of a box when their lives do not overlap, and tells what each is for.

use super::guards::Guards;
use crate::domains::Interval;
use crate::ir::{Exit, Op, Program, Reg, Sort};

/// A value that is used for the last time within so many blocks was computed for a branch nearby.
const NEARBY: usize = 24;

/// What a value is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// A number that no sum goes into, such as a velocity that keys set or that walls turn round. It has few values.
    Setting,
    /// A value of this variable, which has guards.
    Guarded(usize),
    /// Any other number that the next state is computed from.
    Number,
    /// It was computed for a branch nearby.
    Branch,
    Other,
}

/// A slot of a box, and the use of what it holds.
pub(super) type Column = (usize, Use);

pub(super) struct Layout {
    /// For each register its slot, or else its constant.
    pub slots: Vec<Result<usize, Interval>>,
    pub width: usize,
    /// For each block where paths meet, the slots that are read from there on.
    pub columns: Vec<Option<Vec<Column>>>,
    pub outputs: Vec<Column>,
}

/// The first and the last block in which each register is set, read or narrowed.
fn lives(program: &Program) -> Vec<Option<[usize; 2]>> {
    let mut lives = vec![None; program.registers];
    let mut touch = |reg: &Reg, block: usize| lives[reg.index()].get_or_insert([block; 2])[1] = block;
    program.inputs.iter().chain([&program.tick]).for_each(|reg| touch(reg, 0));
    for (index, block) in program.blocks.iter().enumerate() {
        let computed = block.insts.iter().chain(&block.causes).flat_map(|inst| inst.args.into_iter().chain([inst.out]));
        let moved = block.exit.edges().iter().flat_map(|edge| &edge.moves).flat_map(|(to, from)| [*to, *from]);
        computed.chain(moved).chain(block.exit.condition()).for_each(|reg| touch(&reg, index));
    }
    program.outputs.iter().for_each(|reg| touch(reg, program.blocks.len()));
    // What a loop reads from before it has to last until its last round.
    for (tail, block) in program.blocks.iter().enumerate() {
        let Exit::Repeat(back, _) = &block.exit else { continue };
        for [_, last] in lives.iter_mut().flatten().filter(|[first, last]| *first < back.to && back.to <= *last) {
            *last = tail.max(*last);
        }
    }
    lives
}

/// For each register, whether a variable, the tick or a draw has gone into it. Any other is one of a few constants.
fn varying(program: &Program) -> Vec<bool> {
    let mut varies = vec![false; program.registers];
    program.inputs.iter().chain([&program.tick]).for_each(|reg| varies[reg.index()] = true);
    for block in &program.blocks {
        for inst in &block.insts {
            varies[inst.out.index()] = inst.op == Op::Random || inst.args.iter().any(|reg| varies[reg.index()]);
        }
        let moves = block.exit.edges().iter().flat_map(|edge| &edge.moves);
        moves.for_each(|(to, from)| varies[to.index()] |= varies[from.index()]);
    }
    varies
}

/// For each register, whether a sum or the like of what varies has gone into it, in this tick or an earlier one.
fn sums(program: &Program) -> Vec<bool> {
    let (mut is_sum, varies) = (vec![false; program.registers], varying(program));
    loop {
        for block in &program.blocks {
            for inst in &block.insts {
                let keeps_few = matches!(inst.op, Op::Copy | Op::Neg | Op::Abs | Op::Mul) || !varies[inst.out.index()];
                is_sum[inst.out.index()] = !keeps_few || inst.args.iter().any(|reg| is_sum[reg.index()]);
            }
            block
                .exit
                .edges()
                .iter()
                .flat_map(|edge| &edge.moves)
                .for_each(|(to, from)| is_sum[to.index()] |= is_sum[from.index()]);
        }
        let carried = program
            .inputs
            .iter()
            .zip(&program.outputs)
            .filter(|(input, output)| is_sum[output.index()] && !is_sum[input.index()]);
        let new: Vec<Reg> = carried.map(|(input, _)| *input).collect();
        if new.is_empty() {
            return is_sum;
        }
        new.into_iter().for_each(|input| is_sum[input.index()] = true);
    }
}

/// For each block, the registers that are read from its start on, on some path.
fn live_at_starts(program: &Program, is_constant: impl Fn(&Reg) -> bool) -> Vec<Vec<Reg>> {
    let mut live = vec![Vec::new(); program.blocks.len()];
    // The second pass carries what a loop's head reads back to its end.
    let (blocks, passes) = (program.blocks.iter().enumerate().rev(), 1 + usize::from(program.has_loops()));
    for (index, block) in blocks.cycle().take(passes * program.blocks.len()) {
        let mut read: Vec<Reg> = if block.exit.edges().is_empty() { program.outputs.clone() } else { Vec::new() };
        for edge in block.exit.edges() {
            let source = |reg: &Reg| edge.moves.iter().find(|(to, _)| to == reg).map_or(*reg, |(_, from)| *from);
            read.extend(live[edge.to].iter().map(source));
        }
        read.extend(block.insts.iter().flat_map(|inst| inst.args).chain(block.exit.condition()));
        read.sort_unstable();
        read.dedup();
        read.retain(|reg| !is_constant(reg) && block.insts.iter().all(|inst| inst.out != *reg));
        live[index] = read;
    }
    live
}

impl Layout {
    pub fn of(program: &Program, guards: &Guards) -> Layout {
        let (lives, constants) = (lives(program), program.constant_registers());
        let mut starting = vec![Vec::new(); program.blocks.len() + 1];
        for (reg, life) in lives.iter().enumerate().filter(|(reg, _)| !constants.contains(reg)) {
            life.iter().for_each(|[first, last]| starting[*first].push((reg, *last)));
        }
        // For each slot, the last block that its register is used in.
        let (mut slots, mut ends) = (vec![Err(Interval::ANYTHING); program.registers], Vec::new());
        program.constants.iter().for_each(|(reg, value)| slots[reg.index()] = Err(Interval::of(*value)));
        for (block, (reg, last)) in
            starting.into_iter().enumerate().flat_map(|(block, regs)| regs.into_iter().map(move |reg| (block, reg)))
        {
            let slot = ends.iter().position(|end| *end < block).unwrap_or(ends.len());
            ends.resize(ends.len().max(slot + 1), 0);
            (ends[slot], slots[reg]) = (last, Ok(slot));
        }

        let is_number = |side: usize| program.sorts.get(side).is_none_or(|sort| *sort == Sort::Float);
        let numbers = program.outputs.iter().enumerate().filter(|(side, _)| is_number(*side)).map(|(_, reg)| *reg);
        let (is_source, is_sum) = (program.sources_of(numbers.collect()), sums(program));
        let use_at = |reg: usize, block: usize| match lives[reg] {
            _ if is_source[reg] && is_sum[reg] => guards.owners[reg].map_or(Use::Number, Use::Guarded),
            _ if is_source[reg] => Use::Setting,
            Some([_, last]) if last < program.blocks.len().min(block + NEARBY) => Use::Branch,
            _ => Use::Other,
        };
        let mut entries = vec![0; program.blocks.len()];
        program.blocks.iter().flat_map(|block| block.exit.edges()).for_each(|edge| entries[edge.to] += 1);
        let columns = live_at_starts(program, |reg| constants.contains(&reg.index())).into_iter().enumerate().map(
            |(block, live)| {
                (entries[block] > 1).then(|| {
                    live.iter().filter_map(|reg| Some((slots[reg.index()].ok()?, use_at(reg.index(), block)))).collect()
                })
            },
        );
        let outputs = program.outputs.iter().enumerate().map(|(side, reg)| (side, use_at(reg.index(), 0)));
        Layout { columns: columns.collect(), outputs: outputs.collect(), width: ends.len(), slots }
    }
}
