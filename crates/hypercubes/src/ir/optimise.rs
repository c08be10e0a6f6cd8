//! Removes work that no output, test or fault depends on, and packs what is left.

use std::collections::BinaryHeap;

use super::{Edge, Exit, Inst, Op, Program, Reg};

/// How many instructions back a guard narrows the values that it was computed from.
const NARROWING_DEPTH: usize = 32;

pub(crate) fn optimise(program: &mut Program) {
    loop {
        remove_dead_work(program);
        let forwarded = forward_parameters(program);
        if !(thread_jumps(program) | forwarded) {
            break;
        }
    }
    pack_blocks(program);
    separate_loop_moves(program);
    pack_registers(program);
    find_causes(program);
    for block in &mut program.blocks {
        block.slow_work = block.insts.iter().map(|inst| inst.op.slow_work()).sum();
    }
}

fn remove_dead_work(program: &mut Program) {
    let needed = program.needed_registers(program.outputs.iter().copied());
    for index in 0..program.blocks.len() {
        if let Exit::Split { next, .. } = &program.blocks[index].exit
            && !program.serves(next, &needed)
        {
            program.blocks[index].exit = Exit::Jump(next.clone());
        }
    }
    let live = program.registers_in_use(program.outputs.iter().copied());

    for block in &mut program.blocks {
        block.insts.retain(|inst| live[inst.out.index()]);
        for edge in block.exit.edges_mut() {
            edge.moves.retain(|(to, _)| live[to.index()]);
        }
    }
    program.constants.retain(|(reg, _)| live[reg.index()]);
}

/// Where a branch has been cut, a parameter's one value may be a later parameter, which is replaced in its turn.
fn last_name(names: &[Reg], mut reg: Reg) -> Reg {
    while names[reg.index()] != reg {
        reg = names[reg.index()];
    }
    reg
}

/// Replaces each block parameter that only ever gets one value by that value.
fn forward_parameters(program: &mut Program) -> bool {
    let mut depth = vec![0; program.registers];
    let mut values = vec![Vec::new(); program.registers];
    for block in &program.blocks {
        for inst in &block.insts {
            depth[inst.out.index()] = block.loop_depth;
        }
        for edge in block.exit.edges() {
            for &(to, from) in edge.moves.iter().filter(|(to, from)| to != from) {
                depth[to.index()] = program.blocks[edge.to].loop_depth;
                values[to.index()].push(from);
            }
        }
    }
    let mut names: Vec<Reg> = program.all_registers().collect();
    let mut changed = false;
    for (parameter, values) in values.iter().enumerate() {
        if let Some(&value) = values.first()
            && values.iter().all(|other| *other == value)
            && depth[value.index()] <= depth[parameter]
        {
            names[parameter] = last_name(&names, value);
            changed = true;
        }
    }
    (0..names.len()).for_each(|reg| names[reg] = last_name(&names, names[reg]));
    for edge in program.blocks.iter_mut().flat_map(|block| block.exit.edges_mut()) {
        edge.moves.retain(|(to, _)| names[to.index()] == *to);
    }
    rename(program, &mut |reg| names[reg.index()]);
    changed
}

/// For each block, whether it is in a loop and its parameters are read by its own edges alone.
///
/// Outside a loop such a block costs little, and is a place for an analysis to merge its boxes.
fn relays(program: &Program) -> Vec<bool> {
    let mut homes = vec![None; program.registers];
    for edge in program.blocks.iter().flat_map(|block| block.exit.edges()) {
        edge.moves.iter().for_each(|(to, _)| homes[to.index()] = Some(edge.to));
    }
    let mut is_relay: Vec<bool> = program.blocks.iter().map(|block| block.loop_depth > 0).collect();
    let mut read = |reg: Reg, reader: Option<usize>| {
        homes[reg.index()].filter(|home| Some(*home) != reader).into_iter().for_each(|home| is_relay[home] = false)
    };
    for (index, block) in program.blocks.iter().enumerate() {
        block.insts.iter().flat_map(|inst| inst.args).chain(block.exit.condition()).for_each(|reg| read(reg, None));
        block.exit.edges().iter().flat_map(|edge| &edge.moves).for_each(|(_, from)| read(*from, Some(index)));
    }
    program.outputs.iter().for_each(|reg| read(*reg, None));
    is_relay
}

/// Leads edges past empty blocks, and drops branches whose two sides have become the same.
fn thread_jumps(program: &mut Program) -> bool {
    // A loop is entered by its head, however empty: blocks are in execution order, and its back edge leads there.
    let mut is_head = vec![false; program.blocks.len()];
    for block in &program.blocks {
        if let Exit::Repeat(edge, _) = &block.exit {
            is_head[edge.to] = true;
        }
    }
    let is_relay = relays(program);
    let mut changed = false;
    for index in (0..program.blocks.len()).rev() {
        let mut exit = program.blocks[index].exit.clone();
        if let Exit::Jump(_) | Exit::Branch { .. } = exit {
            for edge in exit.edges_mut() {
                let target = &program.blocks[edge.to];
                if let Exit::Jump(onward) = &target.exit
                    && target.insts.is_empty()
                    // A value that leaves a loop has to land outside it, and not in the next loop.
                    && (edge.moves.is_empty() || (is_relay[edge.to] && target.loop_depth >= program.blocks[index].loop_depth))
                    && !is_head[edge.to]
                {
                    let source = |reg: Reg| edge.moves.iter().find(|(to, _)| *to == reg).map_or(reg, |(_, from)| *from);
                    let moves = onward.moves.iter().map(|(to, from)| (*to, source(*from))).collect();
                    *edge = Edge { to: onward.to, moves };
                }
            }
        }
        if let Exit::Branch { edges: [a, b], .. } = &exit
            && a == b
        {
            exit = Exit::Jump(a.clone());
        }
        changed |= exit != program.blocks[index].exit;
        program.blocks[index].exit = exit;
    }
    changed | remove_unreachable_blocks(program)
}

/// Appends to each block the one that only it jumps to.
fn pack_blocks(program: &mut Program) {
    let mut entries = vec![0; program.blocks.len()];
    for edge in program.blocks.iter().flat_map(|block| block.exit.edges()) {
        entries[edge.to] += 1;
    }
    for index in (0..program.blocks.len()).rev() {
        if let Exit::Jump(edge) = &program.blocks[index].exit
            && entries[edge.to] == 1
            && edge.moves.is_empty()
            && program.blocks[edge.to].loop_depth == program.blocks[index].loop_depth
            // A loop's back edge stays last in its loop.
            && !matches!(program.blocks[edge.to].exit, Exit::Repeat(..))
        {
            let to = edge.to;
            let insts = std::mem::take(&mut program.blocks[to].insts);
            program.blocks[index].exit = std::mem::replace(&mut program.blocks[to].exit, Exit::Return);
            program.blocks[index].insts.extend(insts);
        }
    }
    remove_unreachable_blocks(program);
}

fn remove_unreachable_blocks(program: &mut Program) -> bool {
    let mut reached = vec![false; program.blocks.len()];
    reached[0] = true;
    let mut numbers = Vec::new();
    let mut kept = 0;
    for (index, block) in program.blocks.iter().enumerate() {
        numbers.push(kept);
        if reached[index] {
            kept += 1;
            block.exit.edges().iter().for_each(|edge| reached[edge.to] = true);
        }
    }
    let mut flags = reached.iter();
    program.blocks.retain(|_| flags.next() == Some(&true));
    for edge in program.blocks.iter_mut().flat_map(|block| block.exit.edges_mut()) {
        edge.to = numbers[edge.to];
    }
    kept < reached.len()
}

/// Makes a back edge's moves safe to do one by one, as in `(a, b) = (b, a)`.
fn separate_loop_moves(program: &mut Program) {
    for block in &mut program.blocks {
        let Exit::Repeat(edge, origin) = &mut block.exit else { continue };
        edge.moves.retain(|(to, from)| to != from);
        let written: Vec<Reg> = edge.moves.iter().map(|&(to, _)| to).collect();
        for (_, from) in edge.moves.iter_mut().filter(|(_, from)| written.contains(from)) {
            let out = Reg(program.registers as u32);
            program.registers += 1;
            block.insts.push(Inst::new(Op::Copy, out, &[*from], *origin));
            *from = out;
        }
    }
}

fn pack_registers(program: &mut Program) {
    let mut names = vec![None; program.registers];
    let mut count = 0;
    rename(program, &mut |reg| {
        *names[reg.index()].get_or_insert_with(|| {
            count += 1;
            Reg(count - 1)
        })
    });
    program.registers = count as usize;
}

fn rename(program: &mut Program, name: &mut impl FnMut(Reg) -> Reg) {
    let mut visit = |reg: &mut Reg| *reg = name(*reg);
    visit(&mut program.tick);
    program.inputs.iter_mut().for_each(&mut visit);
    program.constants.iter_mut().for_each(|(reg, _)| visit(reg));
    for block in &mut program.blocks {
        for inst in &mut block.insts {
            inst.args.iter_mut().for_each(&mut visit);
            visit(&mut inst.out);
        }
        if let Exit::Branch { condition, .. } | Exit::Split { condition, .. } | Exit::Test { condition, .. } =
            &mut block.exit
        {
            visit(condition);
        }
        for (to, from) in block.exit.edges_mut().iter_mut().flat_map(|edge| &mut edge.moves) {
            visit(from);
            visit(to);
        }
    }
    program.outputs.iter_mut().for_each(visit);
}

fn find_causes(program: &mut Program) {
    let mut definitions = vec![None; program.registers];
    for inst in program.insts() {
        definitions[inst.out.index()] = Some(*inst);
    }
    for block in &mut program.blocks {
        block.causes.clear();
        // Registers are numbered in execution order, so the heap yields each result before its operands.
        let mut pending: BinaryHeap<Reg> = block.exit.condition().into_iter().collect();
        while let Some(reg) = pending.pop() {
            if let Some(inst) = definitions[reg.index()]
                && !matches!(inst.op, Op::May | Op::Seam)
                && inst.op.table().is_none()
                && block.causes.last() != Some(&inst)
                && block.causes.len() < NARROWING_DEPTH
            {
                block.causes.push(inst);
                pending.extend(inst.ingredients());
            }
        }
    }
}
