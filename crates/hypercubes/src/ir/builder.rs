//! Builds a program block by block, folding constants and sharing repeated work as it goes.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Block, Edge, Exit, Inst, Op, Origin, Program, Reg, Scalar, Sort, Table};

#[derive(Clone, Copy)]
struct Definition {
    block: usize,
    constant: Option<Scalar>,
    computation: Option<(Op, [Reg; 3])>,
}

pub(crate) struct Builder {
    /// When false no value is known.
    folds: bool,
    blocks: Vec<Block>,
    /// For each block, an earlier one that every run passes through on its way there.
    dominators: Vec<usize>,
    definitions: Vec<Definition>,
    constants: HashMap<(u8, i128), Reg>,
    computed: HashMap<(Op, [Reg; 3]), Reg>,
    inputs: Vec<(Reg, Sort)>,
    tables: Vec<Arc<Table>>,
    current: usize,
    loop_depth: u32,
}

impl Builder {
    /// The register that holds the number of finished ticks.
    pub const TICK: Reg = Reg(0);

    pub fn new(folds: bool, tables: &[Arc<Table>]) -> Builder {
        let mut builder = Builder {
            folds,
            blocks: Vec::new(),
            dominators: Vec::new(),
            definitions: vec![Definition { block: 0, constant: None, computation: None }],
            constants: HashMap::new(),
            computed: HashMap::new(),
            inputs: Vec::new(),
            tables: tables.to_vec(),
            current: 0,
            loop_depth: 0,
        };
        builder.block(0);
        builder
    }

    pub fn finish(self, outputs: Vec<Reg>) -> Program {
        let constants = (0..).map(Reg).zip(&self.definitions);
        Program {
            constants: constants.filter_map(|(reg, definition)| Some((reg, definition.constant?))).collect(),
            registers: self.definitions.len(),
            inputs: self.inputs.iter().map(|(reg, _)| *reg).collect(),
            sorts: self.inputs.iter().map(|(_, sort)| *sort).collect(),
            tick: Builder::TICK,
            tables: self.tables,
            blocks: self.blocks,
            outputs,
            is_frame: false,
        }
    }

    pub fn current(&self) -> usize {
        self.current
    }

    pub fn resume(&mut self, block: usize) {
        self.current = block;
    }

    fn define(&mut self, block: usize, constant: Option<Scalar>) -> Reg {
        self.definitions.push(Definition { block, constant, computation: None });
        Reg(self.definitions.len() as u32 - 1)
    }

    pub fn input(&mut self, sort: Sort) -> Reg {
        let reg = self.define(0, None);
        self.inputs.push((reg, sort));
        reg
    }

    /// A register of the current block that the edges into it will set.
    pub fn parameter(&mut self) -> Reg {
        self.define(self.current, None)
    }

    pub fn constant(&mut self, value: Scalar) -> Reg {
        if let Some(reg) = self.constants.get(&value.bits()) {
            return *reg;
        }
        let reg = self.define(0, Some(value));
        self.constants.insert(value.bits(), reg);
        reg
    }

    pub fn known(&self, reg: Reg) -> Option<Scalar> {
        self.definitions[reg.index()].constant.filter(|_| self.folds)
    }

    /// The place of a table among the program's, unless that has too many.
    pub fn table(&mut self, table: Table) -> Option<u16> {
        let known = self.tables.iter().position(|known| known.has_bits_of(&table));
        let place = u16::try_from(known.unwrap_or(self.tables.len())).ok()?;
        self.tables.extend(known.is_none().then(|| Arc::new(table)));
        Some(place)
    }

    pub fn emit(&mut self, op: Op, operands: &[Reg], origin: Origin) -> Reg {
        if let Op::Find(_) = op {
            let out = self.define(self.current, None);
            self.blocks[self.current].insts.push(Inst::new(op, out, operands, origin));
            return out;
        }
        let args: [Reg; 3] = std::array::from_fn(|i| *operands.get(i).unwrap_or(&operands[0]));
        if let [Some(a), Some(b), Some(c)] = args.map(|reg| self.known(reg))
            && op.is_repeatable([a, b, c])
        {
            return self.constant(op.apply([a, b, c]));
        }
        if let Some(reg) = self.simplify(op, args) {
            return reg;
        }
        self.emit_idiom(op, args, origin).unwrap_or_else(|| self.emit_plain(op, args, origin))
    }

    /// The operation and the arguments that a register is the result of.
    pub fn computation(&self, reg: Reg) -> Option<(Op, [Reg; 3])> {
        self.definitions[reg.index()].computation
    }

    pub(super) fn emit_plain(&mut self, op: Op, args: [Reg; 3], origin: Origin) -> Reg {
        // An analysis knows that a square is not negative, which it cannot know of a product.
        let op = if op == Op::Mul && args[0] == args[1] { Op::Square } else { op };
        if let Some(&reg) = self.computed.get(&(op, args))
            && self.is_available(reg)
        {
            return reg;
        }
        let out = self.define(self.current, None);
        self.definitions[out.index()].computation = Some((op, args));
        self.blocks[self.current].insts.push(Inst::new(op, out, &args, origin));
        // Two calls of `sin` may differ in their last digits, but not by more than either's enclosure.
        if op != Op::Random {
            self.computed.insert((op, args), out);
        }
        out
    }

    /// Identities that hold for every f32, signed zeros and NaN included.
    fn simplify(&self, op: Op, [a, b, _]: [Reg; 3]) -> Option<Reg> {
        let is = |reg, value: Scalar| self.known(reg).is_some_and(|known| known.bits() == value.bits());
        let (neutral, commutes) = match op {
            Op::Mul => (Scalar::Float(1.0), true),
            Op::Div => (Scalar::Float(1.0), false),
            Op::Add => (Scalar::Float(-0.0), true),
            Op::Sub => (Scalar::Float(0.0), false),
            Op::And | Op::Or => {
                let decisive = Scalar::Bool(op == Op::Or);
                if let Some(reg) = [a, b].into_iter().find(|&reg| is(reg, decisive)) {
                    return Some(reg);
                }
                (Scalar::Bool(op == Op::And), true)
            }
            _ => return None,
        };
        if is(b, neutral) { Some(a) } else { (commutes && is(a, neutral)).then_some(b) }
    }

    fn is_available(&self, reg: Reg) -> bool {
        let home = self.definitions[reg.index()].block;
        let mut block = self.current;
        while block > home {
            block = self.dominators[block];
        }
        block == home
    }

    fn block(&mut self, dominator: usize) -> usize {
        self.blocks.push(Block {
            insts: Vec::new(),
            exit: Exit::Return,
            causes: Vec::new(),
            slow_work: 0,
            loop_depth: self.loop_depth,
        });
        self.dominators.push(dominator);
        self.blocks.len() - 1
    }

    pub fn close(&mut self, block: usize, exit: Exit) {
        self.blocks[block].exit = exit;
    }

    /// Ends the current block with `exit`, which is given the edge to a new current block.
    pub fn continue_after(&mut self, exit: impl FnOnce(Edge) -> Exit) {
        let to = self.block(self.current);
        self.close(self.current, exit(Edge { to, moves: Vec::new() }));
        self.current = to;
    }

    /// Goes on in a block for when `condition` is true, and returns the one for when it is false.
    pub fn branch(&mut self, condition: Reg) -> usize {
        let otherwise = self.block(self.current);
        self.continue_after(|then| Exit::Branch {
            condition,
            edges: [Edge { to: otherwise, moves: Vec::new() }, then],
        });
        otherwise
    }

    /// Undoes the latest [`Builder::branch`], taken in `before`, if its true side is harmless to run always.
    pub fn flatten(&mut self, before: usize, otherwise: usize) -> bool {
        let is_plain = self.current == otherwise + 1
            && self.blocks.len() == self.current + 1
            && self.blocks[self.current].insts.iter().all(|inst| inst.op != Op::Random);
        if is_plain {
            let insts = std::mem::take(&mut self.blocks[self.current].insts);
            for inst in &insts {
                self.definitions[inst.out.index()].block = before;
            }
            self.blocks[before].insts.extend(insts);
            self.blocks[before].exit = Exit::Return;
            self.blocks.truncate(otherwise);
            self.dominators.truncate(otherwise);
            self.current = before;
        }
        is_plain
    }

    /// Goes on in a new block, which the caller leads each of `sources` to.
    pub fn join(&mut self, sources: impl Iterator<Item = usize>) -> usize {
        let common = sources.reduce(|mut a, mut b| {
            while a != b {
                (a, b) = (self.dominators[a.max(b)], a.min(b));
            }
            a
        });
        let mut dominator = common.unwrap_or(0);
        while self.is_in_finished_loop(dominator) {
            dominator = self.dominators[dominator];
        }
        self.current = self.block(dominator);
        self.current
    }

    pub fn enter_loop(&mut self) {
        self.loop_depth += 1;
    }

    pub fn leave_loop(&mut self) {
        self.loop_depth -= 1;
    }

    pub fn is_in_finished_loop(&self, block: usize) -> bool {
        self.blocks[block].loop_depth > self.loop_depth
    }

    /// Whether `reg` has to be moved out of its loop before it is used here.
    pub fn is_from_finished_loop(&self, reg: Reg) -> bool {
        self.is_in_finished_loop(self.definitions[reg.index()].block)
    }
}
