//! What each register of a program is to a zonotope, worked out once.

use crate::domains::Needs;
use crate::ir::{Inst, Op, Program, Reg};

/// The most variables that the ellipsoid of either kind of zonotope holds.
const ELLIPSOID_VARIABLES: u32 = 6;

pub(crate) struct RegisterUses {
    /// For a part of a normalised vector, the part and the length that it is the quotient of.
    pub quotients: Vec<Option<[Reg; 2]>>,
    /// The lengths among those, whose errors get symbols at once so that they can cancel.
    pub is_length: Vec<bool>,
    /// The results that only guards read. They get no form unless intervals leave a guard undecided.
    pub is_lazy: Vec<bool>,
    /// The draw that is the length of a frame.
    pub frame: Option<Reg>,
    pub needs: Needs,
}

impl RegisterUses {
    pub fn new(program: &Program) -> RegisterUses {
        let (quotients, is_length) = find_quotients(program);
        let drawn = program.insts().filter(|inst| inst.op == Op::Random).map(|inst| inst.out).collect::<Vec<_>>();
        let (draws, frame) = (drawn.len(), drawn.first().copied().filter(|_| program.is_frame));
        // A guard's causes end at a move, so a number that is moved needs its form in advance.
        let moves = program.blocks.iter().flat_map(|block| block.exit.edges()).flat_map(|edge| &edge.moves);
        let mut is_bool = vec![false; program.registers];
        for inst in program.insts() {
            is_bool[inst.out.index()] =
                matches!(inst.op, Op::Less | Op::LessEq | Op::Equal | Op::And | Op::Or | Op::Not);
        }
        let moved = moves.map(|(_, from)| *from).filter(|from| !is_bool[from.index()]);
        RegisterUses {
            needs: Needs {
                symbols: (draws + is_length.iter().filter(|is_length| **is_length).count()).min(3),
                variables: frame
                    .into_iter()
                    .fold(spreading_inputs(program), |bits, frame| with_totals(program, frame, bits)),
            },
            is_lazy: program
                .ingredients_of(program.outputs.iter().copied().chain(drawn).chain(moved).collect())
                .into_iter()
                .map(|is_needed| !is_needed)
                .collect(),
            quotients,
            is_length,
            frame,
        }
    }
}

/// Finds the normalised vectors that are multiplied by something that their length went into.
fn find_quotients(program: &Program) -> (Vec<Option<[Reg; 2]>>, Vec<bool>) {
    let (mut quotients, mut is_length) = (vec![None; program.registers], vec![false; program.registers]);
    // A loop writes a register again, while a quotient of its old value may still be in use.
    let mut is_outer = vec![false; program.registers];
    program.outer_blocks().flat_map(|block| &block.insts).for_each(|inst| is_outer[inst.out.index()] = true);
    let [mut is_divisor, mut is_shared, mut is_used_again] = [(); 3].map(|()| vec![false; program.registers]);
    let conditions = program.blocks.iter().filter_map(|block| block.exit.condition());
    let is_ingredient = program.ingredients_of(conditions.chain(program.outputs.iter().copied()).collect());
    let is_use = |inst: &&Inst| is_ingredient[inst.out.index()] && !matches!(inst.op, Op::Less | Op::LessEq);
    for Inst { op, args: [a, b, ..], .. } in program.insts().filter(is_use) {
        let divides = matches!(op, Op::Div | Op::Unit { .. });
        is_shared[b.index()] |= divides && is_divisor[b.index()];
        is_divisor[b.index()] |= divides;
        is_used_again[a.index()] = true;
        is_used_again[b.index()] |= !divides;
    }
    for Inst { op, out, args: [part, length, ..], .. } in program.insts() {
        is_length[out.index()] =
            *op == Op::Sqrt && is_divisor[out.index()] && (is_used_again[out.index()] || is_shared[out.index()]);
        if matches!(op, Op::Unit { .. }) && is_used_again[length.index()] && is_outer[out.index()] {
            quotients[out.index()] = Some([*part, *length]);
        }
    }
    (quotients, is_length)
}

/// The inputs that go into more than a running total of their own, as bits.
fn spreading_inputs(program: &Program) -> u64 {
    let is_needed = program.ingredients_of(program.outputs.clone());
    let spreads = |(index, input): (usize, &Reg)| {
        let others = program.outputs.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, output)| *output);
        let readers = program.insts().filter(|inst| is_needed[inst.out.index()] && inst.args.contains(input));
        let readers: Vec<Op> = readers.map(|inst| inst.op).collect();
        let is_total = readers.len() < 2 || readers.iter().all(|op| *op == Op::Add);
        u64::from(!is_total || program.sources_of(others.collect())[input.index()]) << index
    };
    program.inputs.iter().enumerate().take(64).map(spreads).sum()
}

/// Adds the variables that a frame's length goes into, while an ellipsoid has room for them.
///
/// A longer frame takes a body further and also slows it more, and at the top of a jump the two cancel.
fn with_totals(program: &Program, frame: Reg, mut variables: u64) -> u64 {
    let places = || program.inputs.iter().zip(&program.outputs).enumerate().take(64);
    let changing: u64 = places().map(|(index, (input, output))| u64::from(input != output) << index).sum();
    for (index, (_, output)) in places() {
        if (variables & changing).count_ones() < ELLIPSOID_VARIABLES && program.sources_of(vec![*output])[frame.index()]
        {
            variables |= 1 << index;
        }
    }
    variables
}
