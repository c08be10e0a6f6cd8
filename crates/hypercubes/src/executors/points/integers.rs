//! The integers of sixteen plays, where the f32 that the player holds for each is not exact.

use crate::domains::EXACT_INTEGERS;
use crate::executors::shared::frontier::{LANES, each_lane};
use crate::ir::{Inst, Op, Program, Reg, Scalar, Sort};

/// A value counts only in the lanes in which the register's f32 is 2^24 or more in size.
pub(super) struct Integers {
    /// For each register that holds an integer, its place among the values.
    places: Vec<Option<u32>>,
    values: Vec<[i128; LANES]>,
}

impl Integers {
    pub fn new(program: &Program) -> Integers {
        let mut integers = Integers { places: vec![None; program.registers], values: Vec::new() };
        for (reg, _) in program.inputs.iter().zip(program.sorts.iter()).filter(|(_, sort)| **sort == Sort::Int) {
            integers.add(*reg, 0);
        }
        for (reg, value) in program.constants.iter().filter(|(_, value)| value.sort() == Sort::Int) {
            integers.add(*reg, value.int());
        }
        // A register is written before it is read, in the order of the blocks.
        for block in &program.blocks {
            for Inst { op, out, args, .. } in &block.insts {
                let operand = if integers.has(args[0]) { Scalar::Int(1) } else { Scalar::Float(1.0) };
                if op.apply([operand; 3]).sort() == Sort::Int {
                    integers.add(*out, 0);
                }
            }
            for (to, from) in block.exit.edges().iter().flat_map(|edge| &edge.moves) {
                if integers.has(*from) && !integers.has(*to) {
                    integers.add(*to, 0);
                }
            }
        }
        integers
    }

    fn add(&mut self, reg: Reg, value: i128) {
        self.places[reg.index()] = Some(self.values.len() as u32);
        self.values.push([value; LANES]);
    }

    #[inline(always)]
    pub fn has(&self, reg: Reg) -> bool {
        self.places[reg.index()].is_some()
    }

    #[inline(always)]
    pub fn of(&mut self, reg: Reg) -> Option<&mut [i128; LANES]> {
        self.places[reg.index()].map(|place| &mut self.values[place as usize])
    }

    /// The value in one lane of a register whose f32 there is `rounded`.
    #[inline(always)]
    pub fn scalar(&self, reg: Reg, lane: usize, rounded: f32) -> Scalar {
        match self.places[reg.index()] {
            None => Scalar::Float(rounded),
            Some(_) if rounded.abs() < EXACT_INTEGERS => Scalar::Int((rounded as i32).into()),
            Some(place) => Scalar::Int(self.values[place as usize][lane]),
        }
    }

    /// Keeps a result, and returns its f32.
    #[inline(always)]
    pub fn keep(&mut self, reg: Reg, lane: usize, result: Scalar) -> f32 {
        let (Scalar::Int(whole), Some(values)) = (result, self.of(reg)) else { return result.float() };
        values[lane] = whole;
        // Most are small, and the processor converts those by itself.
        i64::try_from(whole).map_or_else(|_| result.float(), |whole| whole as f32)
    }

    pub fn copy(&mut self, to: Reg, from: Reg, lanes: u64) {
        if let [Some(to), Some(from)] = [to, from].map(|reg| self.places[reg.index()]) {
            each_lane(lanes).for_each(|lane| self.values[to as usize][lane] = self.values[from as usize][lane]);
        }
    }

    /// The lanes among `lanes` in which an [`Op::IntLessEq`] is true.
    pub fn compare(&self, inst: &Inst, registers: &[[f32; LANES]], lanes: u64) -> u64 {
        let operands = |lane: usize| inst.operands().map(|reg| self.scalar(reg, lane, registers[reg.index()][lane]));
        each_lane(lanes).map(|lane| u64::from(Op::IntLessEq.apply(operands(lane)).is_true()) << lane).sum()
    }
}
