//! Runs a tick on a constrained zonotope, with an interval beside each form.

use crate::domains::{Direction, Form, Interval, Noise, Operand, Ranges, Zonotope, assume, linearise, rescaled};
use crate::executors::boxes::Registers;
use crate::executors::shared::register_uses::RegisterUses;
use crate::executors::shared::walk::Run;
use crate::ir::{Block, Exit, Inst, Op, Program, Reg};

pub(crate) struct ZonotopeRun<'a> {
    program: &'a Program,
    registers: Registers<'a>,
    /// A form holds its register's value whenever the register's interval is finite.
    forms: Vec<Form>,
    /// Whether a form may say more than its interval.
    is_related: Vec<bool>,
    /// The register that each was moved from, in the end.
    sources: Vec<Reg>,
    pub uses: RegisterUses,
    pub noise: Noise,
    symbols: usize,
    /// How much each spawn axis has had to do with forks, and with the errors of tangents.
    pub blame: [Direction; 2],
    pub blames_tangents: bool,
}

impl<'a> ZonotopeRun<'a> {
    pub fn new(program: &'a Program) -> ZonotopeRun<'a> {
        let registers = Registers::new(program);
        ZonotopeRun {
            program,
            uses: RegisterUses::new(program),
            forms: registers.ranges.iter().map(|range| Form::around(*range)).collect(),
            is_related: vec![false; program.registers],
            sources: program.all_registers().collect(),
            registers,
            noise: Noise::new(0, 0),
            symbols: 0,
            blame: Default::default(),
            blames_tangents: false,
        }
    }

    #[inline(always)]
    pub fn load(&mut self, state: &Zonotope, tick: Interval) {
        self.registers.load(self.program, &state.ranges, tick);
        for ((reg, form), range) in self.program.inputs.iter().zip(&state.forms).zip(&state.ranges) {
            self.forms[reg.index()] = *form;
            self.is_related[reg.index()] = range.is_finite() && range.lo < range.hi;
        }
        self.forms[self.program.tick.index()] = Form::around(tick);
        (self.noise, self.symbols) = (state.noise, state.symbols);
    }

    /// Writes the state that the path has led to. It has yet to be settled.
    #[inline(always)]
    pub fn store(&self, state: &mut Zonotope) {
        state.ranges.clear();
        state.forms.clear();
        for reg in &self.program.outputs {
            state.ranges.push(self.registers.get(*reg));
            state.forms.push(self.forms[reg.index()]);
        }
        (state.noise, state.symbols) = (self.noise, self.symbols);
    }

    /// Whether the path has left each variable the value that it had.
    #[inline(always)]
    pub fn is_at_rest(&self) -> bool {
        self.program.outputs.iter().zip(&self.program.inputs).all(|(output, input)| {
            let [new, old] = [output, input].map(|reg| self.registers.get(*reg));
            self.sources[output.index()] == *input
                || (new.lo.to_bits() == new.hi.to_bits() && new.includes(old) && old.includes(new) && !new.nan)
        })
    }

    /// A register's interval, less what its form rules out.
    #[inline(always)]
    fn tightened(&mut self, reg: Reg) -> Interval {
        let range = self.registers.get(reg);
        if !self.is_related[reg.index()] {
            return range;
        }
        let tight = range.meet(self.noise.range(&self.forms[reg.index()]));
        if tight.has_numbers() {
            self.registers.ranges[reg.index()] = tight;
        }
        self.registers.get(reg)
    }

    /// `a - b` for a comparison of finite values, at least one of which has a form of its own.
    #[inline(always)]
    fn difference(&self, inst: &Inst) -> Option<Form> {
        let [a, b, ..] = inst.args;
        let is_comparison = matches!(inst.op, Op::Less | Op::LessEq | Op::Equal);
        let is_finite = self.registers.get(a).is_finite() && self.registers.get(b).is_finite();
        let applies = is_comparison && is_finite && (self.is_related[a.index()] || self.is_related[b.index()]);
        if applies { Some(self.forms[a.index()].minus(&self.forms[b.index()])) } else { None }
    }

    #[inline(always)]
    fn compare(&self, inst: &Inst, by_intervals: Interval) -> Interval {
        let Some(difference) = self.difference(inst) else { return by_intervals };
        match self.noise.is_positive(&difference) {
            Some(false) if inst.op != Op::Equal => Interval::TRUE,
            Some(_) => Interval::FALSE,
            None => by_intervals,
        }
    }

    fn blame(&mut self, kind: usize, form: &Form, weight: f64) {
        let influences = self.noise.influences(form);
        let sum: f64 = influences.iter().sum();
        if sum > 0.0 {
            self.blame[kind]
                .iter_mut()
                .zip(influences)
                .for_each(|(blame, influence)| *blame += weight * influence / sum);
        }
    }

    fn blame_tangent(&mut self, inst: &Inst, form: &Form) {
        let (middle, radius) = self.noise.spread(form);
        for reg in &inst.args[..2] {
            self.blame(1, &self.forms[reg.index()].clone(), form.error / (middle.abs() + radius));
        }
    }

    #[inline(always)]
    fn try_rescaling(&self, [a, b]: [Reg; 2], result: Interval, form: &mut Form) {
        for (unit, factor) in [(a, b), (b, a)] {
            if let Some([part, length]) = self.uses.quotients[self.sources[unit.index()].index()]
                && self.is_related[length.index()]
                && self.is_related[part.index()]
                && self.is_related[unit.index()]
            {
                let operand = |reg: Reg| Operand { form: &self.forms[reg.index()], range: self.registers.get(reg) };
                let other =
                    rescaled([operand(unit), operand(factor), operand(part), operand(length)], result, &self.noise);
                *form = other.filter(|other| other.error < form.error).unwrap_or(*form);
            }
        }
    }

    /// The form of a draw, with the next symbol. It follows its ends, as a frame's length does the frame rate.
    fn drawn(&self, ends: [Reg; 2], range: Interval) -> Form {
        if ends.iter().all(|end| self.is_related[end.index()] && self.registers.get(*end).is_finite()) {
            let [low, high] = ends.map(|end| &self.forms[end.index()]);
            let (gap, reach) = self.noise.spread(&high.minus(low));
            let mut form = low.mixed(0.5, high, 0.5, 0.0).widened(0.5 * (gap.abs() + reach));
            if form.is_usable() && form.error < range.radius() {
                form.name_error(self.symbols);
                return form;
            }
        }
        Form::of_symbol(range, self.symbols)
    }

    #[inline(always)]
    fn execute(&mut self, op: Op, inst: &Inst) {
        let Inst { out, args: [a, b, c, ..], .. } = *inst;
        let is_related = [self.is_related[a.index()], self.is_related[b.index()], self.is_related[c.index()]];
        let is_linear = match op {
            Op::Add | Op::Sub | Op::Neg | Op::Copy | Op::Near | Op::Less | Op::LessEq | Op::Equal => true,
            Op::Mul | Op::Div if self.registers.get(b).radius() == 0.0 => true,
            Op::Mul => self.registers.get(a).radius() == 0.0,
            _ => false,
        };
        if !is_linear {
            self.tightened(a);
            if b != a {
                self.tightened(b);
            }
        }
        let ranges = [self.registers.get(a), self.registers.get(b), self.registers.get(c)];
        let mut range = Interval::apply(op, ranges);
        let mut form = None;
        if range.lo < range.hi && range.is_finite() {
            if op == Op::Random && self.symbols < self.noise.first_round {
                form = Some(self.drawn([a, b], range));
                self.symbols += 1;
            } else if matches!(op, Op::Less | Op::LessEq | Op::Equal) {
                range = self.compare(inst, range);
            } else if is_related != [false; 3]
                && ranges[0].is_finite()
                && ranges[1].is_finite()
                && ranges[2].is_finite()
            {
                let operand = |reg: Reg, range| Operand { form: &self.forms[reg.index()], range };
                form = linearise(
                    op,
                    [operand(a, ranges[0]), operand(b, ranges[1]), operand(c, ranges[2])],
                    range,
                    &self.noise,
                );
                if op == Op::Mul
                    && !is_linear
                    && let Some(plain) = &mut form
                {
                    self.try_rescaling([a, b], range, plain);
                }
            }
        }
        self.registers.ranges[out.index()] = range;
        match form {
            Some(form) if form.is_usable() && (is_linear || form.error < range.radius()) => {
                if self.blames_tangents && !is_linear {
                    self.blame_tangent(inst, &form);
                }
                (self.forms[out.index()], self.is_related[out.index()]) = (form, true);
                if op == Op::Sqrt && self.uses.is_length[out.index()] && self.symbols < self.noise.first_round {
                    self.forms[out.index()].name_error(self.symbols);
                    self.symbols += 1;
                }
            }
            _ => (self.forms[out.index()], self.is_related[out.index()]) = (Form::around(range), false),
        }
    }

    #[inline(always)]
    fn flatten_operands(&mut self, inst: &Inst) {
        for reg in inst.operands() {
            if !self.is_related[reg.index()] {
                self.forms[reg.index()] = Form::around(self.registers.get(reg));
            }
        }
    }

    #[inline(always)]
    fn execute_again(&mut self, inst: &Inst) {
        let known = self.registers.get(inst.out);
        self.flatten_operands(inst);
        self.execute(inst.op, inst);
        let both = known.meet(self.registers.get(inst.out));
        self.registers.ranges[inst.out.index()] = if both.is_empty() { known } else { both };
        if !self.is_related[inst.out.index()] {
            self.forms[inst.out.index()] = Form::around(self.registers.get(inst.out));
        }
    }

    /// Computes again, with forms, what a guard was computed from.
    #[inline(always)]
    fn relate(&mut self, causes: &[Inst]) {
        for inst in causes.iter().rev() {
            let known = self.registers.get(inst.out);
            if self.uses.is_lazy[inst.out.index()] && !self.is_related[inst.out.index()] && known.lo != known.hi {
                self.execute_again(inst);
            }
        }
    }

    /// Tells the noise what a guard has said of one of the instructions that it was computed by.
    #[inline(always)]
    fn constrain(&mut self, inst: &Inst, is_test: bool) -> bool {
        if let Some(difference) = self.difference(inst) {
            let Some(truth) = self.registers.get(inst.out).truth() else { return true };
            if !is_test {
                self.blame(0, &difference, 1.0);
            }
            return match (inst.op, truth) {
                (Op::Equal, false) => true,
                (Op::Equal, true) => self.equate(&difference),
                _ => self.noise.constrain(&difference.scaled(if truth { 1.0 } else { -1.0 }, 0.0)),
            };
        }
        // Past a kink, the operand's own form says more than the tangent did.
        let operands = if inst.args[0] == inst.args[1] { &inst.args[..1] } else { &inst.args[..2] };
        operands.iter().all(|reg| {
            if !inst.op.is_kinked() || !self.is_related[reg.index()] {
                return true;
            }
            let (form, range) = (self.forms[reg.index()], self.registers.get(*reg));
            self.noise.constrain(&form.scaled(1.0, -f64::from(range.hi)))
                && self.noise.constrain(&form.scaled(-1.0, range.lo.into()))
        })
    }

    fn equate(&mut self, zero: &Form) -> bool {
        let is_possible = self.noise.constrain(zero) && self.noise.constrain(&zero.scaled(-1.0, 0.0));
        for (form, _) in self.forms.iter_mut().zip(&self.is_related).filter(|(_, is_related)| **is_related) {
            *form = self.noise.simplest_equal(form, zero);
        }
        is_possible
    }
}

impl Run for ZonotopeRun<'_> {
    const COST: usize = 25;

    #[inline(always)]
    fn compute(&mut self, insts: &[Inst]) -> usize {
        let mut work = 0;
        for inst in insts {
            if inst.op.table().is_some() {
                work += self.registers.compute(std::slice::from_ref(inst));
                self.forms[inst.out.index()] = Form::around(self.registers.get(inst.out));
                self.is_related[inst.out.index()] = false;
                continue;
            } else if self.uses.is_lazy[inst.out.index()] {
                self.registers.compute(std::slice::from_ref(inst));
                self.is_related[inst.out.index()] = false;
                continue;
            }
            // With its operation known, each of these compiles to a short piece of straight code.
            match inst.op {
                Op::Add => self.execute(Op::Add, inst),
                Op::Sub => self.execute(Op::Sub, inst),
                Op::Mul => self.execute(Op::Mul, inst),
                Op::Div => self.execute(Op::Div, inst),
                Op::Square => self.execute(Op::Square, inst),
                Op::Sqrt => self.execute(Op::Sqrt, inst),
                Op::Unit { by_reciprocal } => self.execute(Op::Unit { by_reciprocal }, inst),
                op => self.execute(op, inst),
            }
        }
        work
    }

    #[inline(always)]
    fn copy(&mut self, to: Reg, from: Reg) {
        self.registers.copy(to, from);
        self.sources[to.index()] = self.sources[from.index()];
        self.forms[to.index()] = match self.is_related[from.index()] {
            true => self.forms[from.index()],
            false => Form::around(self.registers.get(from)),
        };
        self.is_related[to.index()] = self.is_related[from.index()];
    }

    #[inline(always)]
    fn truth(&mut self, condition: Reg, causes: &[Inst]) -> Option<bool> {
        if self.registers.get(condition).truth().is_none() {
            self.relate(causes);
        }
        self.registers.get(condition).truth()
    }

    #[inline(always)]
    fn assume(&mut self, block: &Block, truth: bool) -> bool {
        let Some(narrowed) = assume(&mut self.registers, block, truth) else { return false };
        let is_test = matches!(block.exit, Exit::Test { .. });
        for inst in block.causes.iter().rev().filter(|inst| narrowed.has(inst.out)) {
            // This is also how a register that has only now become finite gets a form.
            self.flatten_operands(inst);
            if !self.constrain(inst, is_test) {
                return false;
            }
        }
        // Products that are used again get new tangents, on what the guard has left.
        for inst in block.causes.iter().rev().filter(|inst| !is_test && matches!(inst.op, Op::Square | Op::Mul)) {
            if !self.uses.is_lazy[inst.out.index()] && inst.args.iter().all(|reg| self.is_related[reg.index()]) {
                self.execute_again(inst);
            }
        }
        true
    }
}

#[cfg(test)]
mod tests;
