//! Has an analysis keep apart the two sides of each `abs`, `min`, `max` and `clamp`.

use super::{Block, Edge, Exit, Inst, Op, Program, Reg, optimise};

impl Program {
    /// The same function. A tangent across a kink loses relations that each side keeps exactly.
    pub fn with_kinks_split(&self) -> Program {
        let is_kink = |inst: &&Inst| matches!(inst.op, Op::Abs | Op::Min | Op::Max | Op::PickLess | Op::PickGreater);
        let starts = self.blocks.iter().scan(0, |next, block| {
            Some(std::mem::replace(next, *next + 1 + block.insts.iter().filter(is_kink).count()))
        });
        let (starts, mut program) = (starts.collect::<Vec<_>>(), Program { blocks: Vec::new(), ..self.clone() });
        for block in &self.blocks {
            let part =
                |insts, exit| Block { insts, exit, causes: Vec::new(), slow_work: 0, loop_depth: block.loop_depth };
            let mut insts = Vec::new();
            for inst in &block.insts {
                if is_kink(&inst) {
                    let condition = Reg(program.registers as u32);
                    let next = Edge { to: program.blocks.len() + 1, moves: Vec::new() };
                    let op = if inst.op == Op::Abs { Op::SignBit } else { Op::Less };
                    insts.push(Inst { op, out: condition, ..*inst });
                    program.blocks.push(part(std::mem::take(&mut insts), Exit::Split { condition, next }));
                    program.registers += 1;
                }
                insts.push(*inst);
            }
            let mut exit = block.exit.clone();
            exit.edges_mut().iter_mut().for_each(|edge| edge.to = starts[edge.to]);
            program.blocks.push(part(insts, exit));
        }
        optimise(&mut program);
        program
    }
}
