//! A program that takes it for granted that some scans find nothing, and stops a run in which one does.

use super::{Block, Edge, Exit, Fault, Op, Origin, Program, Scalar, optimise};

impl Program {
    /// The same function on the runs that find no row of these tables. Any other run ends with a fault, so that what
    /// is proved of this program holds of the whole one too.
    pub fn without_scans(&self, is_left_out: impl Fn(usize) -> bool) -> Program {
        let (mut program, stop) = (self.clone(), self.blocks.len());
        let fault =
            Fault { cause: "a body has got to a part of the level that was left out", origin: Origin::default() };
        for block in program.blocks.iter_mut().filter(|block| block.loop_depth == 0) {
            // A scan begins with `if row < end`.
            let Exit::Branch { condition, edges: [_, found] } = &mut block.exit else { continue };
            let [.., search, test] = &block.insts[..] else { continue };
            let Op::Find(table) = search.op else { continue };
            if is_left_out(table.into()) && (test.op, test.args[0], test.out) == (Op::Less, search.out, *condition) {
                *found = Edge { to: stop, moves: Vec::new() };
            }
        }
        program.blocks.push(Block {
            insts: Vec::new(),
            exit: Exit::Fault(fault),
            causes: Vec::new(),
            slow_work: 0,
            loop_depth: 0,
        });
        optimise(&mut program);
        while program.skip_known_branches() {
            optimise(&mut program);
        }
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
