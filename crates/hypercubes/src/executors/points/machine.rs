//! The exact executor: one run, bit for bit what rustc and glam would compute.

use crate::executors::Meter;
use crate::ir::{Exit, Fault, LOOP_LIMIT, Next, Op, Origin, Program, Scalar};

/// Why a tick does not get to its end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Halt {
    Fault(Fault),
    /// The meter ran out in the loop at this place.
    Late(Origin),
}

/// Scratch storage for runs. Reuse it to run without allocating.
#[derive(Clone, Debug, Default)]
pub(crate) struct Machine {
    registers: Vec<Scalar>,
}

impl Machine {
    /// Replaces `state` by the program's outputs, unless a test ends the run with its verdict.
    pub fn run(
        &mut self,
        program: &Program,
        state: &mut Vec<Scalar>,
        tick: u32,
        draw: &mut dyn FnMut(f32, f32) -> f32,
        meter: &mut Meter,
    ) -> Result<Option<bool>, Halt> {
        let registers = &mut self.registers;
        if registers.len() < program.registers {
            registers.resize(program.registers, Scalar::Bool(false));
        }
        for (reg, value) in program.inputs.iter().zip(&*state) {
            registers[reg.index()] = *value;
        }
        for (reg, value) in &program.constants {
            registers[reg.index()] = *value;
        }
        registers[program.tick.index()] = Scalar::Float(tick as f32);

        let mut block = &program.blocks[0];
        let (mut iterations, mut search) = (0, None);
        loop {
            meter.spend(5 * (block.insts.len() + 1));
            for inst in &block.insts {
                let args = inst.operands().map(|reg| registers[reg.index()]);
                registers[inst.out.index()] = match inst.op {
                    Op::Random => Scalar::Float(draw(args[0].float(), args[1].float())),
                    op if let Some(table) = op.table() => {
                        let (args, mut work) = (inst.args.map(|reg| registers[reg.index()].float()), 0);
                        let number = op.read(&program.tables[table], args, &mut work);
                        meter.spend(work);
                        search = Some((inst.args[4], inst.out)).filter(|_| matches!(op, Op::Find(_)));
                        Scalar::Float(number)
                    }
                    op => op.apply(args),
                };
            }
            if let Exit::Repeat(ref edge, origin) = block.exit {
                // The rounds of a scan are no part of the limit on a rule's own loops.
                iterations += u32::from(search.is_none_or(|search| !edge.moves.contains(&search)));
                if iterations > LOOP_LIMIT {
                    let cause = "this loop does not end (it ran a million times in one tick)";
                    return Err(Halt::Fault(Fault { cause, origin }));
                } else if meter.is_late() {
                    return Err(Halt::Late(origin));
                }
            }
            let truth = block.exit.condition().is_some_and(|reg| registers[reg.index()].is_true());
            match block.exit.follow(truth) {
                Next::Edge(edge) => {
                    for (to, from) in &edge.moves {
                        registers[to.index()] = registers[from.index()];
                    }
                    block = &program.blocks[edge.to];
                }
                Next::Verdict(passes) => return Ok(Some(passes)),
                Next::Fault(fault) => return Err(Halt::Fault(fault.clone())),
                Next::Return => break,
            }
        }
        state.clear();
        state.extend(program.outputs.iter().map(|reg| registers[reg.index()]));
        Ok(None)
    }
}
