//! The intermediate representation: what one tick does, as scalar operations in basic blocks.
//!
//! Every register is written in one place. Blocks are in execution order, so only the single back
//! edge of a loop goes to an earlier block, and a value leaves a loop only through an edge's
//! moves. That lets many runs share one pass over the blocks, each with a lane of its own.

mod builder;
mod idioms;
mod kinks;
mod op;
mod optimise;
mod sites;
mod table;
mod untouched;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use builder::Builder;
pub(crate) use op::{IntType, NEARNESS, Op, Scalar, Sort};
pub(crate) use optimise::optimise;
pub use sites::Operation;
pub(crate) use sites::Site;
pub(crate) use table::{Child, Node, Reach, Table};

/// Loop iterations in one tick, after which a rule is taken to loop for ever.
pub(crate) const LOOP_LIMIT: u32 = 1_000_000;

/// A handle to one value of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Reg(u32);

impl Reg {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A place in one of the texts that a program was lowered from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub text: u32,
    pub start: u32,
    pub end: u32,
}

impl Origin {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// `out = op(args)`. Arguments that the operation does not take repeat the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Inst {
    pub op: Op,
    pub out: Reg,
    pub args: [Reg; 5],
    pub origin: Origin,
}

impl Inst {
    pub fn new(op: Op, out: Reg, args: &[Reg], origin: Origin) -> Inst {
        Inst { op, out, args: std::array::from_fn(|place| *args.get(place).unwrap_or(&args[0])), origin }
    }

    /// The first three arguments. Only [`Op::Find`] has more.
    #[inline(always)]
    pub fn operands(&self) -> [Reg; 3] {
        [self.args[0], self.args[1], self.args[2]]
    }

    /// The arguments, but for those that only bound the result or choose it from a table.
    pub fn ingredients(&self) -> &[Reg] {
        match self.op {
            Op::Near => &self.args[..1],
            Op::Find(_) | Op::Field(..) => &[],
            _ => &self.args[..3],
        }
    }
}

/// A jump, with the `(to, from)` moves that give the target block its parameters.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edge {
    pub to: usize,
    pub moves: Vec<(Reg, Reg)>,
}

/// Something that stops a run, as a panic would stop the game.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    pub cause: &'static str,
    pub origin: Origin,
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Exit {
    Jump(Edge),
    /// The back edge of the loop at `origin`.
    Repeat(Edge, Origin),
    /// Takes `edges[1]` when `condition` is true.
    Branch {
        condition: Reg,
        edges: [Edge; 2],
    },
    /// Does nothing in a run. An analysis keeps the two sides of `condition` apart.
    Split {
        condition: Reg,
        next: Edge,
    },
    /// Ends the run with the verdict `passes` when `condition` is true.
    Test {
        condition: Reg,
        passes: bool,
        /// The operation that it guards, if it is no test of a property.
        site: Option<Site>,
        /// Whether it is true once a check's time is over.
        is_deadline: bool,
        next: Edge,
    },
    Fault(Fault),
    Return,
}

impl Exit {
    pub fn condition(&self) -> Option<Reg> {
        match self {
            Exit::Branch { condition, .. } | Exit::Split { condition, .. } | Exit::Test { condition, .. } => {
                Some(*condition)
            }
            _ => None,
        }
    }

    pub fn edges(&self) -> &[Edge] {
        match self {
            Exit::Jump(edge)
            | Exit::Repeat(edge, _)
            | Exit::Split { next: edge, .. }
            | Exit::Test { next: edge, .. } => std::slice::from_ref(edge),
            Exit::Branch { edges, .. } => edges,
            Exit::Fault(_) | Exit::Return => &[],
        }
    }

    fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Exit::Jump(edge)
            | Exit::Repeat(edge, _)
            | Exit::Split { next: edge, .. }
            | Exit::Test { next: edge, .. } => std::slice::from_mut(edge),
            Exit::Branch { edges, .. } => edges,
            Exit::Fault(_) | Exit::Return => &mut [],
        }
    }

    /// Where a run goes when the condition, if there is one, is `truth`.
    #[inline(always)]
    pub fn follow(&self, truth: bool) -> Next<'_> {
        match self {
            Exit::Test { passes, .. } if truth => Next::Verdict(*passes),
            Exit::Jump(edge)
            | Exit::Repeat(edge, _)
            | Exit::Split { next: edge, .. }
            | Exit::Test { next: edge, .. } => Next::Edge(edge),
            Exit::Branch { edges, .. } => Next::Edge(&edges[usize::from(truth)]),
            Exit::Fault(fault) => Next::Fault(fault),
            Exit::Return => Next::Return,
        }
    }
}

/// What comes after a block.
pub(crate) enum Next<'a> {
    Edge(&'a Edge),
    Verdict(bool),
    Fault(&'a Fault),
    Return,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Block {
    pub insts: Vec<Inst>,
    pub exit: Exit,
    /// The instructions that the exit's condition was computed by, last first.
    pub causes: Vec<Inst>,
    /// The work that its slow instructions take on intervals, beyond that of any instruction.
    pub slow_work: usize,
    loop_depth: u32,
}

/// A function from one state to the next.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Program {
    pub inputs: Vec<Reg>,
    /// What each input holds.
    pub sorts: Arc<[Sort]>,
    /// Holds the number of finished ticks, as an f32.
    pub tick: Reg,
    pub constants: Vec<(Reg, Scalar)>,
    pub tables: Vec<Arc<Table>>,
    pub blocks: Vec<Block>,
    pub outputs: Vec<Reg>,
    pub registers: usize,
    /// Whether its first draw is the length of a frame.
    pub is_frame: bool,
}

impl Program {
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    pub fn all_registers(&self) -> impl Iterator<Item = Reg> + use<> {
        (0..self.registers as u32).map(Reg)
    }

    pub fn constant(&self, reg: Reg) -> Option<Scalar> {
        self.constants.iter().find(|(known, _)| *known == reg).map(|(_, value)| *value)
    }

    pub fn has_loops(&self) -> bool {
        self.blocks.iter().any(|block| matches!(block.exit, Exit::Repeat(..)))
    }

    /// If a back edge is that of a scan, the table that is scanned. Such a loop comes round at most once for each row.
    pub fn scanned_by(&self, back: &Edge) -> Option<&Table> {
        let is_carried = |inst: &Inst| back.moves.contains(&(inst.args[4], inst.out));
        let search = self.insts().find(|inst| matches!(inst.op, Op::Find(_)) && is_carried(inst))?;
        Some(&self.tables[search.op.table()?])
    }

    /// Whether it has a loop that scans a table.
    pub fn scans(&self) -> bool {
        self.blocks.iter().any(|block| matches!(&block.exit, Exit::Repeat(edge, _) if self.scanned_by(edge).is_some()))
    }

    /// Whether it has a loop that is no scan of a table.
    pub fn has_open_loops(&self) -> bool {
        self.blocks.iter().any(|block| matches!(&block.exit, Exit::Repeat(edge, _) if self.scanned_by(edge).is_none()))
    }

    /// The blocks that are in no loop.
    pub fn outer_blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(|block| block.loop_depth == 0)
    }

    /// For each register, whether it is one number on each path of an analysis: a constant, a number of a row that a
    /// scan has found, or plain arithmetic on those.
    pub fn fixed_registers(&self) -> Vec<bool> {
        let mut is_fixed = vec![false; self.registers];
        self.constants.iter().for_each(|(reg, value)| is_fixed[reg.index()] = value.sort() == Sort::Float);
        for Inst { op, out, args, .. } in self.insts() {
            let is_plain = matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg | Op::Square);
            is_fixed[out.index()] =
                matches!(op, Op::Field(..)) || (is_plain && args.iter().all(|reg| is_fixed[reg.index()]));
        }
        is_fixed
    }

    /// Whether what it does depends on which tick it is.
    pub fn reads_time(&self) -> bool {
        self.needed_registers(self.outputs.iter().copied())[self.tick.index()]
    }

    /// The indices of the constants' registers, which an optimised program keeps together.
    pub fn constant_registers(&self) -> Range<usize> {
        let first = self.constants.first().map_or(0, |(reg, _)| reg.index());
        first..first + self.constants.len()
    }

    /// For each register, whether one of `wanted` is computed from it, or is it.
    pub fn sources_of(&self, wanted: Vec<Reg>) -> Vec<bool> {
        self.sources_by(wanted, |inst| &inst.args)
    }

    /// The same, but for what only bounds a value and is no part of it.
    pub fn ingredients_of(&self, wanted: Vec<Reg>) -> Vec<bool> {
        self.sources_by(wanted, Inst::ingredients)
    }

    fn sources_by(&self, mut wanted: Vec<Reg>, read: fn(&Inst) -> &[Reg]) -> Vec<bool> {
        let mut operands = vec![Vec::new(); self.registers];
        for block in &self.blocks {
            block.insts.iter().for_each(|inst| operands[inst.out.index()].extend(read(inst)));
            for (to, from) in block.exit.edges().iter().flat_map(|edge| &edge.moves) {
                operands[to.index()].push(*from);
            }
        }
        let mut is_source = vec![false; self.registers];
        while let Some(reg) = wanted.pop() {
            if !std::mem::replace(&mut is_source[reg.index()], true) {
                wanted.extend(&operands[reg.index()]);
            }
        }
        is_source
    }

    /// For each register, whether `outputs`, a branch, a test or a draw depends on it.
    pub fn needed_registers(&self, outputs: impl Iterator<Item = Reg>) -> Vec<bool> {
        let exits = self.blocks.iter().map(|block| &block.exit).filter(|exit| !matches!(exit, Exit::Split { .. }));
        // Unused draws stay, so that every program of a spawner makes the same sequence of them.
        let draws = self.insts().filter(|inst| inst.op == Op::Random).map(|inst| inst.out);
        self.sources_of(outputs.chain(exits.filter_map(Exit::condition)).chain(draws).collect())
    }

    /// The needed registers, and those of each split that serves one: the first result after it.
    pub fn registers_in_use(&self, outputs: impl Iterator<Item = Reg> + Clone) -> Vec<bool> {
        let needed = self.needed_registers(outputs.clone());
        let splits = self.blocks.iter().filter_map(|block| match &block.exit {
            Exit::Split { condition, next } if self.serves(next, &needed) => Some(*condition),
            _ => None,
        });
        self.needed_registers(outputs.chain(splits))
    }

    fn serves(&self, split: &Edge, needed: &[bool]) -> bool {
        self.blocks[split.to].insts.first().is_some_and(|inst| needed[inst.out.index()])
    }
}
