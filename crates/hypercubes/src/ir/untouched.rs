//! Programs that take it for granted that a body stays away from parts of the level, and stop a run that does not.

use super::{Block, Edge, Exit, Fault, Inst, Op, Origin, Program, Reg, Scalar, optimise};

fn block(insts: Vec<Inst>, exit: Exit) -> Block {
    Block { insts, exit, causes: Vec::new(), slow_work: 0, loop_depth: 0 }
}

fn stop() -> Block {
    let cause = "a body has got to a part of the level that was left out";
    block(Vec::new(), Exit::Fault(Fault { cause, origin: Origin::default() }))
}

impl Program {
    /// The same function on the runs that find no row of these tables. Any other run ends with a fault, so that what
    /// is proved of this program holds of the whole one too.
    pub fn without_scans(&self, is_left_out: impl Fn(usize) -> bool) -> Program {
        let (mut program, end) = (self.clone(), self.blocks.len());
        for block in program.blocks.iter_mut().filter(|block| block.loop_depth == 0) {
            // A scan begins with `if row < end`.
            let Exit::Branch { condition, edges: [_, found] } = &mut block.exit else { continue };
            let [.., search, test] = &block.insts[..] else { continue };
            let Op::Find(table) = search.op else { continue };
            if is_left_out(table.into()) && (test.op, test.args[0], test.out) == (Op::Less, search.out, *condition) {
                *found = Edge { to: end, moves: Vec::new() };
            }
        }
        program.blocks.push(stop());
        optimise(&mut program);
        while program.skip_known_branches() {
            optimise(&mut program);
        }
        program
    }

    /// Whether a box takes a branch only where one of its runs could. It does not if it finds rows for all of them.
    pub fn branches_as_runs_do(&self) -> bool {
        let needed = self.needed_registers(self.outputs.iter().copied());
        self.insts().all(|inst| !needed[inst.out.index()] || !matches!(inst.op, Op::Find(_) | Op::May | Op::Seam))
    }

    /// The same function on the states whose inputs are within some bounds, given the side that each block's branch
    /// is `known` to take there. A run from any other state ends with a fault.
    pub fn confined(&self, bounds: &[Option<[f32; 2]>], known: &[Option<bool>]) -> Program {
        let mut program = self.clone();
        for (block, truth) in program.blocks.iter_mut().zip(known) {
            if let (Exit::Branch { edges, .. }, Some(truth)) = (&block.exit, truth) {
                block.exit = Exit::Jump(edges[usize::from(*truth)].clone());
            }
            block.exit.edges_mut().iter_mut().for_each(|edge| edge.to += 1);
        }
        let (mut insts, mut is_inside) = (Vec::new(), None);
        for (input, ends) in self.inputs.iter().zip(bounds).filter_map(|(input, ends)| Some((*input, (*ends)?))) {
            let [low, high, above, below, both, all] =
                std::array::from_fn(|place| Reg((program.registers + place) as u32));
            program.registers += 6;
            program.constants.extend([low, high].into_iter().zip(ends.map(Scalar::Float)));
            let steps = [
                (Op::LessEq, above, [low, input]),
                (Op::LessEq, below, [input, high]),
                (Op::And, both, [above, below]),
                (Op::And, all, [is_inside.replace(all).unwrap_or(both), both]),
            ];
            insts.extend(steps.map(|(op, out, args)| Inst::new(op, out, &args, Origin::default())));
        }
        let edges = [self.blocks.len() + 1, 1].map(|to| Edge { to, moves: Vec::new() });
        let exit = is_inside.map_or(Exit::Jump(edges[1].clone()), |condition| Exit::Branch { condition, edges });
        program.blocks.insert(0, block(insts, exit));
        program.blocks.push(stop());
        optimise(&mut program);
        program
    }

    /// What a scan would have changed is now constant, and so may be a branch on it. Returns whether there was one.
    fn skip_known_branches(&mut self) -> bool {
        let mut known: Vec<Option<Scalar>> = vec![None; self.registers];
        self.constants.iter().for_each(|(reg, value)| known[reg.index()] = Some(*value));
        let mut has_changed = false;
        for block in &mut self.blocks {
            for inst in &block.insts {
                if let [Some(a), Some(b), Some(c)] = inst.operands().map(|reg| known[reg.index()]) {
                    known[inst.out.index()] = inst.op.is_repeatable([a, b, c]).then(|| inst.op.apply([a, b, c]));
                }
            }
            if let Exit::Branch { condition, edges } = &block.exit
                && let Some(truth) = known[condition.index()]
            {
                (block.exit, has_changed) = (Exit::Jump(edges[usize::from(truth.is_true())].clone()), true);
            }
        }
        has_changed
    }
}
