//! Runs a check's tests on many bodies at once, an instruction at a time.
//!
//! Tests are short, so for one body most of the time would go into loading registers and finding the next block.

use crate::ir::{Exit, Next, Op, Program, Reg, Scalar};

/// How the tests have ended for one body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    /// With the verdict of a test, if one has given any.
    Tested(Option<bool>),
    /// At a loop or a fault, which only a run by itself can meter and explain.
    Stopped,
}

/// The registers of a program, each with a value for every body.
#[derive(Clone, Debug)]
pub(super) struct Columns {
    /// The places of the inputs that the tests depend on.
    pub needed: Vec<usize>,
    is_needed: Vec<bool>,
    count: usize,
    cells: Vec<Scalar>,
}

impl Columns {
    pub fn new(program: &Program) -> Columns {
        let conditions = program.blocks.iter().filter_map(|block| block.exit.condition());
        let is_needed = program.sources_of(conditions.collect());
        let needed = (0..program.inputs.len()).filter(|place| is_needed[program.inputs[*place].index()]).collect();
        Columns { needed, is_needed, count: 0, cells: Vec::new() }
    }

    /// Makes room for `count` bodies, and sets all but the inputs.
    pub fn prepare(&mut self, program: &Program, count: usize, tick: u32) {
        self.count = count;
        self.cells.resize(program.registers * count, Scalar::Bool(false));
        for (reg, value) in program.constants.iter().copied().chain([(program.tick, Scalar::Float(tick as f32))]) {
            if self.is_needed[reg.index()] {
                self.column(reg).fill(value);
            }
        }
    }

    pub fn column(&mut self, reg: Reg) -> &mut [Scalar] {
        &mut self.cells[reg.index() * self.count..][..self.count]
    }

    pub fn run(&mut self, program: &Program) -> Vec<End> {
        let Columns { is_needed, count, cells, .. } = self;
        let (start, mut ends) = (|reg: Reg| reg.index() * *count, vec![End::Stopped; *count]);
        let mut groups = vec![(0, Vec::from_iter(0..*count))];
        while let Some((place, bodies)) = groups.pop() {
            let block = &program.blocks[place];
            for inst in block.insts.iter().filter(|inst| is_needed[inst.out.index()]) {
                let (out, [a, b, c]) = (start(inst.out), inst.args.map(start));
                for body in &bodies {
                    let args = [cells[a + body], cells[b + body], cells[c + body]];
                    cells[out + body] = match inst.op {
                        Op::Random => Scalar::Float(args[0].float().midpoint(args[1].float())),
                        op => op.apply(args),
                    };
                }
            }
            let (mut falsy, mut truthy) = (bodies, Vec::new());
            if let Some(condition) = block.exit.condition().map(start) {
                truthy.extend(falsy.extract_if(.., |body| cells[condition + *body].is_true()));
            }
            for (truth, bodies) in [(false, falsy), (true, truthy)].into_iter().filter(|(_, it)| !it.is_empty()) {
                let end = match block.exit.follow(truth) {
                    Next::Edge(_) if matches!(block.exit, Exit::Repeat(..)) => End::Stopped,
                    Next::Edge(edge) => {
                        for (to, from) in edge.moves.iter().filter(|(to, _)| is_needed[to.index()]) {
                            bodies.iter().for_each(|body| cells[start(*to) + body] = cells[start(*from) + body]);
                        }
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
}
