//! Runs a check's tests on many bodies at once, an instruction at a time.
//!
//! Tests are short, so for one body most of the time would go into loading registers and finding the next block.

use crate::ir::{Exit, Inst, Next, Op, Program, Reg, Scalar, Sort};

/// How the tests have ended for one body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    /// With the verdict of a test, if one has given any.
    Tested(Option<bool>),
    /// At a loop or a fault, which only a run by itself can meter and explain.
    Stopped,
}

/// The registers of a program, each with an f32 for every body. A flag is 0 or 1.
#[derive(Clone, Debug)]
pub(super) struct Columns {
    /// For each register, whether the tests depend on it.
    is_needed: Vec<bool>,
    count: usize,
    cells: Vec<f32>,
}

impl Columns {
    /// `None` if the tests depend on a table, or on an integer, which an f32 may not hold.
    pub fn new(program: &Program) -> Option<Columns> {
        let conditions = program.blocks.iter().filter_map(|block| block.exit.condition());
        let is_needed = program.sources_of(conditions.collect());
        let inputs = program.inputs.iter().copied().zip(program.sorts.iter().copied());
        let constants = program.constants.iter().map(|(reg, value)| (*reg, value.sort()));
        let results = program.insts().map(|inst| (inst.out, inst.op.apply([Scalar::Float(0.0); 3]).sort()));
        let has_integers =
            inputs.chain(constants).chain(results).any(|(reg, sort)| sort == Sort::Int && is_needed[reg.index()]);
        let reads_tables = program.insts().any(|inst| inst.op.table().is_some());
        (!has_integers && !reads_tables).then(|| Columns { is_needed, count: 0, cells: Vec::new() })
    }

    /// Makes room for `count` bodies, and sets all but the inputs.
    pub fn prepare(&mut self, program: &Program, count: usize, tick: u32) {
        self.count = count;
        self.cells.resize(program.registers * count, 0.0);
        for (reg, value) in program.constants.iter().copied().chain([(program.tick, Scalar::Float(tick as f32))]) {
            self.column(reg).into_iter().for_each(|column| column.fill(value.float()));
        }
    }

    /// `None` if the tests do not depend on the register.
    pub fn column(&mut self, reg: Reg) -> Option<&mut [f32]> {
        self.is_needed[reg.index()].then(|| &mut self.cells[reg.index() * self.count..][..self.count])
    }

    pub fn run(&mut self, program: &Program) -> Vec<End> {
        let mut ends = vec![End::Stopped; self.count];
        let mut groups = vec![(0, Vec::from_iter(0..self.count))];
        while let Some((place, bodies)) = groups.pop() {
            let block = &program.blocks[place];
            block.insts.iter().for_each(|inst| self.execute(inst, &bodies));
            let (mut falsy, mut truthy) = (bodies, Vec::new());
            if let Some(condition) = block.exit.condition().and_then(|reg| self.column(reg)) {
                truthy.extend(falsy.extract_if(.., |body| condition[*body] != 0.0));
            }
            for (truth, bodies) in [(false, falsy), (true, truthy)].into_iter().filter(|(_, it)| !it.is_empty()) {
                let end = match block.exit.follow(truth) {
                    Next::Edge(_) if matches!(block.exit, Exit::Repeat(..)) => End::Stopped,
                    Next::Edge(edge) => {
                        edge.moves.iter().for_each(|(to, from)| self.set(*to, [*from; 3], &bodies, |[a, ..]| a));
                        groups.push((edge.to, bodies));
                        continue;
                    }
                    Next::Verdict(passes) => End::Tested(Some(passes)),
                    Next::Fault(_) => End::Stopped,
                    Next::Return => End::Tested(None),
                };
                bodies.iter().for_each(|body| ends[*body] = end);
            }
        }
        ends
    }

    /// The operations on flags, and the commonest others, each have a loop of their own.
    fn execute(&mut self, inst: &Inst, bodies: &[usize]) {
        let (op, out, args) = (inst.op, inst.out, inst.operands());
        match op {
            Op::Not => self.set(out, args, bodies, |[a, ..]| 1.0 - a),
            Op::And | Op::Mul => self.set(out, args, bodies, |[a, b, _]| a * b),
            Op::Or => self.set(out, args, bodies, |[a, b, _]| a.max(b)),
            Op::Add => self.set(out, args, bodies, |[a, b, _]| a + b),
            Op::Sub => self.set(out, args, bodies, |[a, b, _]| a - b),
            Op::Less => self.set(out, args, bodies, |[a, b, _]| f32::from(a < b)),
            Op::LessEq => self.set(out, args, bodies, |[a, b, _]| f32::from(a <= b)),
            Op::Random => self.set(out, args, bodies, |[a, b, _]| a.midpoint(b)),
            _ => self.set(out, args, bodies, |values| op.apply(values.map(Scalar::Float)).float()),
        }
    }

    fn set(&mut self, out: Reg, args: [Reg; 3], bodies: &[usize], compute: impl Fn([f32; 3]) -> f32) {
        if self.is_needed[out.index()] {
            let ([a, b, c], out) = (args.map(|reg| reg.index() * self.count), out.index() * self.count);
            let cells = &mut self.cells[..];
            for body in bodies {
                cells[out + body] = compute([cells[a + body], cells[b + body], cells[c + body]]);
            }
        }
    }
}
