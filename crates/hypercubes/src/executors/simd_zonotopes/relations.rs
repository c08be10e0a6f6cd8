//! Keeps affine forms beside the intervals of [`SimdStepper`](crate::executors::SimdStepper), and lets each tighten the other.

use std::sync::Arc;

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::ellipsoid::EllipsoidFit;
use super::forms::{Forms, ROUNDING, Row, Spread, Symbols, TINY, Tangent, UPWARDS, half_ulp};
use super::layout::{Kind, kinds, members};
use super::strips::Strips;
use super::tangents;
use crate::domains::Noise;
use crate::executors::shared::register_uses::RegisterUses;
use crate::executors::simd_boxes::sides::{Sides, Wide};
use crate::executors::{CubeTable, LANES, Meter, each_lane};
use crate::ir::{Block, Exit, Inst, Op, Program, Reg, Table};
use crate::model::Model;

/// How many forms there are for the steps within an operation. They come after the registers.
const SCRATCH: usize = 2;

/// Errors are moved into the ellipsoid this often, or as soon as one is this share of the ellipsoid's radius.
const GATHERING_TICKS: u32 = 4;
const GATHERING_SHARE: f32 = 0.3;

pub(crate) struct Relations {
    pub symbols: Symbols,
    uses: RegisterUses,
    kinds: Vec<Kind>,
    tables: Vec<Arc<Table>>,
    forms: Vec<Row>,
    /// For a register with forms on demand, the lanes that have one.
    related: Vec<u64>,
    /// How many passing symbols this tick has used.
    passed: usize,
    strips: Strips,
    members: Vec<usize>,
    ellipsoid: Box<EllipsoidFit>,
    /// The next state, once it is settled.
    pub state: Vec<Row>,
    pub sides: Vec<Sides>,
    pub trace: Vec<Row>,
}

impl Relations {
    pub fn new(model: &Model, program: &Program, symbols: Symbols) -> Relations {
        let (uses, is_start) = (RegisterUses::new(program), std::ptr::eq(program, &model.start));
        let discrete = (0..).map(|place| !is_start && model.state.get(place).is_some_and(|known| known.is_discrete()));
        let forms = vec![Row::default(); (program.registers + SCRATCH) * symbols.rows()];
        for (reg, value) in &program.constants {
            forms[reg.index() * symbols.rows()].0.set([value.float(); 16]);
        }
        Relations {
            kinds: kinds(program, &uses, discrete),
            tables: program.tables.clone(),
            members: members(model, &RegisterUses::new(&model.step)),
            related: vec![0; program.registers],
            strips: Strips::new(symbols),
            state: vec![Row::default(); program.outputs.len() * symbols.rows()],
            sides: vec![Sides::default(); program.outputs.len()],
            trace: vec![Row::default(); symbols.trace_rows()],
            ellipsoid: Box::default(),
            passed: 0,
            symbols,
            uses,
            forms,
        }
    }

    /// The rows of a register.
    #[inline(always)]
    pub fn rows(&self, reg: Reg) -> &[Row] {
        &self.forms[reg.index() * self.symbols.rows()..][..self.symbols.rows()]
    }

    /// Reads the forms and the traces of sixteen cubes of a table into the inputs.
    #[inline(always)]
    pub fn load(&self, inputs: &[Reg], cubes: &CubeTable, first: usize) {
        let load =
            |(row, column): (&Row, &Vec<f32>)| row.0.set(*column[first..].first_chunk().unwrap_or(&[0.0; LANES]));
        for (side, reg) in inputs.iter().enumerate() {
            self.rows(*reg).iter().zip(cubes.form_columns(side)).for_each(load);
        }
        self.trace.iter().zip(cubes.trace_columns()).for_each(load);
    }

    /// Reads those of one cube into one lane.
    pub fn load_lane(&self, inputs: &[Reg], cubes: &CubeTable, index: usize, lane: usize) {
        let load = |(row, column): (&Row, &Vec<f32>)| row.set_lane(lane, column[index]);
        for (side, reg) in inputs.iter().enumerate() {
            self.rows(*reg).iter().zip(cubes.form_columns(side)).for_each(load);
        }
        self.trace.iter().zip(cubes.trace_columns()).for_each(load);
    }

    pub fn begin_tick(&mut self) {
        self.passed = usize::from(self.uses.frame.is_some());
        self.strips.clear();
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, place: usize) -> Forms<'_, S> {
        Forms::at(simd, &self.forms, self.symbols, place)
    }

    #[inline(always)]
    fn scratch<S: Simd>(&self, simd: S, place: usize) -> Forms<'_, S> {
        self.at(simd, self.kinds.len() + place)
    }

    /// Gives a register forms in `lanes`, from its intervals if it has none.
    #[inline(always)]
    fn ensure<S: Simd>(&self, simd: S, reg: Reg, registers: &[Sides], lanes: u64) -> Forms<'_, S> {
        let (forms, missing) = (self.at(simd, reg.index()), lanes & !self.related[reg.index()]);
        if matches!(self.kinds[reg.index()], Kind::OnDemand | Kind::Never) && missing != 0 {
            forms.flatten(mask32x16::from_bitmask(simd, missing), registers[reg.index()].load(simd));
        }
        forms
    }

    #[inline(always)]
    fn is_constant(&self, reg: Reg) -> bool {
        self.kinds[reg.index()] == Kind::Constant
    }

    /// Runs instructions, and returns the sum of their results' widths.
    /// With `again`, they are the causes of a guard, last first, and only those with no forms yet are run.
    #[inline(never)]
    pub fn compute<S: Simd>(
        &mut self,
        simd: S,
        insts: &[Inst],
        again: bool,
        registers: &mut [Sides],
        lanes: u64,
        meter: &mut Meter,
    ) -> f32x16<S> {
        simd.vectorize(
            #[inline(always)]
            || {
                let (mut widths, mask) = (f32x16::splat(simd, 0.0), mask32x16::from_bitmask(simd, lanes));
                for place in 0..insts.len() {
                    let inst = &insts[if again { insts.len() - 1 - place } else { place }];
                    let (out, kind) = (inst.out.index(), self.kinds[inst.out.index()]);
                    let known = registers[out].load(simd);
                    let is_open = lanes & known.lo.simd_lt(known.hi).to_bitmask() != 0;
                    if again && (kind == Kind::Always || lanes & !self.related[out] == 0 || !is_open) {
                        continue;
                    }
                    let has_form = kind == if again { Kind::OnDemand } else { Kind::Always };
                    if has_form {
                        self.tighten_operands(simd, inst, registers, lanes);
                    }
                    let image = Wide::apply(simd, inst, registers, &self.tables, lanes, meter);
                    let mut result = image;
                    if again {
                        result = known.tightened(self.compare(simd, inst, result, registers, lanes), mask);
                    }
                    widths += result.width();
                    registers[out] = result.store();
                    self.related[out] = if has_form { lanes } else { 0 };
                    if kind == Kind::Constant {
                        self.forms[out * self.symbols.rows()].0.set(result.lo.to_array());
                    }
                    if has_form {
                        meter.spend(self.symbols.rows());
                        // A wave bends by all its values on the operand's range, also those that a guard has ruled out.
                        let is_narrowed_wave = again && matches!(inst.op, Op::Sin | Op::Cos);
                        if is_narrowed_wave {
                            registers[out] = image.store();
                        }
                        self.linearise(simd, inst, registers, lanes, meter);
                        if is_narrowed_wave {
                            registers[out] = result.store();
                        }
                        if self.uses.frame == Some(inst.out) {
                            self.at(simd, out).name_error(0);
                        }
                    }
                }
                widths
            },
        )
    }

    /// A tangent is the closer, the narrower the ranges that it has to hold on.
    #[inline(always)]
    fn tighten_operands<S: Simd>(&self, simd: S, inst: &Inst, registers: &mut [Sides], lanes: u64) {
        let [a, b, ..] = inst.args;
        let is_linear = match inst.op {
            Op::Add | Op::Sub | Op::Neg | Op::Copy | Op::Near => true,
            Op::Mul => self.is_constant(a) || self.is_constant(b),
            Op::Div => self.is_constant(b),
            _ => false,
        };
        for reg in &inst.args[..if a == b { 1 } else { 2 }] {
            let forms = self.ensure(simd, *reg, registers, lanes);
            if !is_linear && !self.is_constant(*reg) {
                let (range, mask) = (registers[reg.index()].load(simd), mask32x16::from_bitmask(simd, lanes));
                registers[reg.index()] = range.tightened(forms.spread().range(), mask).store();
            }
        }
    }

    /// `a - b` for a comparison of two numbers.
    #[inline(always)]
    fn difference<S: Simd>(&self, simd: S, inst: &Inst, registers: &[Sides], lanes: u64) -> Option<Forms<'_, S>> {
        let [a, b, ..] = inst.args;
        if !matches!(inst.op, Op::Less | Op::LessEq | Op::Equal) || self.kinds[a.index()] == Kind::Never {
            return None;
        }
        let (a, b) = (self.ensure(simd, a, registers, lanes), self.ensure(simd, b, registers, lanes));
        self.scratch(simd, 0).set_sum(a, -1.0, b, a.splat(0.0));
        Some(self.scratch(simd, 0))
    }

    #[inline(always)]
    fn compare<S: Simd>(&self, simd: S, inst: &Inst, result: Wide<S>, registers: &[Sides], lanes: u64) -> Wide<S> {
        let Some(difference) = self.difference(simd, inst, registers, lanes) else { return result };
        let Spread { centre, radius } = difference.spread();
        let is_true = centre.simd_lt(0.0) & mask32x16::splat(simd, inst.op != Op::Equal);
        let truth = is_true.select(difference.splat(1.0), difference.splat(0.0));
        Wide { lo: truth, hi: truth }.or(centre.abs().simd_gt(radius), result)
    }

    /// Gives an instruction's result forms. Its operands have theirs.
    #[inline(always)]
    fn linearise<S: Simd>(&mut self, simd: S, inst: &Inst, registers: &[Sides], lanes: u64, meter: &mut Meter) {
        let [a, b, c] = inst.operands();
        let (out, first, second) =
            (self.at(simd, inst.out.index()), self.at(simd, a.index()), self.at(simd, b.index()));
        let [x, y, result] =
            [registers[a.index()].load(simd), registers[b.index()].load(simd), registers[inst.out.index()].load(simd)];
        let rounding = half_ulp(result.magnitude());
        let (mut tangent, curve) = tangents::product(Spread::of(x), Spread::of(y), rounding);
        let (mut curve, mut operands) = (Some(curve), (first, Some(second)));
        let mut deviations = [(first, tangent.at[0]), (second, tangent.at[1])];
        match inst.op {
            Op::Add | Op::Sub => {
                return out.set_sum(first, if inst.op == Op::Add { 1.0 } else { -1.0 }, second, rounding);
            }
            Op::Mul => {
                if self.is_constant(a) {
                    tangent.slopes.swap(0, 1);
                    tangent.at.swap(0, 1);
                    return out.set_tangent(tangent, second, None);
                } else if self.is_constant(b) {
                    return out.set_tangent(tangent, first, None);
                }
            }
            Op::MulAdd => {
                self.scratch(simd, 0).set_tangent(tangent, first, Some(second));
                return out.set_sum(self.scratch(simd, 0), 1.0, self.ensure(simd, c, registers, lanes), rounding);
            }
            Op::Div | Op::Unit { .. } => {
                let (numerator, zero, mut rest) = (self.scratch(simd, 0), out.splat(0.0), out.splat(f32::NAN));
                if !self.is_constant(b) {
                    let slopes = [zero + 1.0, -(tangent.at[0] / tangent.at[1])];
                    numerator.set_tangent(
                        Tangent { value: zero, slopes, at: tangent.at, error: zero },
                        first,
                        Some(second),
                    );
                    rest = numerator.spread().radius + numerator.head()[0].abs();
                }
                // The game rounds a quotient once, and a product with a reciprocal twice: `2u + u²`, where `u` is
                // `ROUNDING`. If that reciprocal underflows, `x` multiplies the loss.
                let rounding = result.magnitude() * (if inst.op == Op::Div { 1.0 } else { 2.1 } * ROUNDING);
                let both = tangents::quotient(Spread::of(x), y, rest, rounding + x.magnitude() * TINY);
                (tangent, curve, deviations[0]) =
                    (both.0, Some(both.1).filter(|_| !self.is_constant(b)), (numerator, zero));
            }
            Op::Min | Op::PickLess | Op::Max | Op::PickGreater => {
                let mut apart = Wide { lo: x.lo - y.hi, hi: x.hi - y.lo };
                if !self.is_constant(a) && !self.is_constant(b) {
                    out.set_sum(first, -1.0, second, out.splat(0.0));
                    apart = apart.tightened(out.spread().range(), mask32x16::splat(simd, true));
                }
                (tangent, curve) = (tangents::picked(matches!(inst.op, Op::Max | Op::PickGreater), x, y, apart), None);
            }
            Op::Atan2 | Op::Hypot => (tangent, curve) = (tangents::polar(inst.op, x, y), None),
            Op::Near => return out.copy(first),
            // A draw is within half of its ends' gap of their middle, and so follows them.
            Op::Random if !self.is_constant(a) && !self.is_constant(b) => {
                let zero = out.splat(0.0);
                out.set_sum(second, -1.0, first, zero);
                let gap = out.spread();
                // The sum is rounded once before `UPWARDS`, and halving is exact but for underflow.
                let error = (gap.centre.abs() + gap.radius) * (0.5 * UPWARDS);
                (tangent, curve) = (Tangent { value: zero, slopes: [zero + 0.5; 2], at: [zero; 2], error }, None);
            }
            Op::Random | Op::ToFloat | Op::Seam | Op::Element(_) => {
                return out.flatten(mask32x16::splat(simd, true), result);
            }
            op => match tangents::unary(op, [x, y, registers[c.index()].load(simd)], result) {
                Some(both) => ((tangent, curve), operands, deviations[1]) = (both, (first, None), deviations[0]),
                None => {
                    let lanes = lanes & result.lo.simd_lt(result.hi).to_bitmask();
                    meter.spend(100 * lanes.count_ones() as usize);
                    let sides = inst.operands().map(|reg| &registers[reg.index()]);
                    let [value, p, q, r, s, error] =
                        tangents::one_by_one(op, sides, &registers[inst.out.index()], lanes);
                    let [p, q] = [f32x16::load_array(simd, p), f32x16::load_array(simd, q)];
                    curve = None;
                    tangent = Tangent {
                        value: f32x16::load_array(simd, value),
                        slopes: [p, q],
                        at: [f32x16::load_array(simd, r), f32x16::load_array(simd, s)],
                        error: f32x16::load_array(simd, error),
                    };
                }
            },
        }
        match curve {
            Some(curve) if self.symbols.bent > 0 => out.set_curve(tangent, curve, operands, deviations),
            _ => out.set_tangent(tangent, operands.0, operands.1),
        }
        if inst.op == Op::Mul {
            self.try_rescaling(simd, inst, registers, lanes);
        }
        let is_useless = !out.head()[1].simd_lt(result.width() * 0.5);
        if lanes & is_useless.to_bitmask() != 0 {
            out.flatten(is_useless, result);
        }
        // The error of a length gets a symbol at once, so that it can cancel.
        if self.uses.is_length[inst.out.index()] && self.passed < self.symbols.passing {
            out.name_error(self.passed);
            self.passed += 1;
        }
    }

    /// Improves the product of a part of a normalised vector, as [`rescaled`](crate::domains::rescaled) does.
    #[inline(always)]
    fn try_rescaling<S: Simd>(&self, simd: S, inst: &Inst, registers: &[Sides], lanes: u64) {
        for (unit, factor) in [(inst.args[0], inst.args[1]), (inst.args[1], inst.args[0])] {
            let Some([part, length]) = self.uses.quotients[unit.index()] else { continue };
            let (sizes, factor) = ([part, length].map(|reg| &registers[reg.index()]), self.at(simd, factor.index()));
            let (part, length) =
                (self.ensure(simd, part, registers, lanes), self.ensure(simd, length, registers, lanes));
            let (zero, rest, other) = (part.splat(0.0), self.scratch(simd, 0), self.scratch(simd, 1));
            let (mut along, mut own) = (zero, zero);
            for (a, b) in factor.terms().iter().zip(length.terms()) {
                (along, own) = (along + a.get(simd) * b.get(simd), own + b.get(simd) * b.get(simd));
            }
            let multiple = along / own;
            let mut mix = Tangent { value: zero, slopes: [zero + 1.0, -multiple], at: [zero; 2], error: zero };
            rest.set_tangent(mix, factor, Some(length));
            let (product, _) = tangents::product(Spread::of(registers[unit.index()].load(simd)), rest.spread(), zero);
            other.set_tangent(product, self.at(simd, unit.index()), Some(rest));
            // `unit · factor = unit · rest + multiple · unit · length` for any multiple. The unit has been rounded
            // twice, so `unit · length` is within `(2u + u²) · size` of `part`, or within `2⁻¹⁵⁰ · long` if the unit
            // underflows. Below 1e30, a length's reciprocal does not. The game's product is rounded once.
            let (size, long) = (sizes[0].load(simd).magnitude(), sizes[1].load(simd).magnitude());
            mix.slopes[1] = multiple;
            mix.error = multiple.abs() * (size * (3.0 * ROUNDING) + long * TINY)
                + half_ulp(registers[inst.out.index()].load(simd).magnitude());
            rest.set_tangent(mix, other, Some(part));
            let out = self.at(simd, inst.out.index());
            out.copy_in(rest.head()[1].simd_lt(out.head()[1]) & long.simd_lt(1e30), rest);
        }
    }

    #[inline(always)]
    pub fn copy<S: Simd>(&self, simd: S, [to, from]: [Reg; 2], registers: &[Sides], lanes: u64, overwrites_all: bool) {
        if self.kinds[to.index()] == Kind::Always {
            let (to, from) = (self.at(simd, to.index()), self.ensure(simd, from, registers, lanes));
            if overwrites_all { to.copy(from) } else { to.copy_in(mask32x16::from_bitmask(simd, lanes), from) }
        }
    }

    /// Takes note of what a guard has said in some lanes, now that it has narrowed their intervals.
    /// Of traced cubes, `blame` gets each lane and spawn axis, with that axis's share in a guard that is no test.
    #[inline(never)]
    pub fn constrain<S: Simd>(
        &mut self,
        simd: S,
        block: &Block,
        registers: &[Sides],
        lanes: u64,
        blame: &mut dyn FnMut(usize, usize, f32),
    ) {
        let (first, is_test) = (self.strips.len(), matches!(block.exit, Exit::Test { .. }));
        simd.vectorize(
            #[inline(always)]
            || {
                let (mask, zero) = (mask32x16::from_bitmask(simd, lanes), f32x16::splat(simd, 0.0));
                for inst in block.causes.iter().rev() {
                    if self.difference(simd, inst, registers, lanes).is_some() {
                        let truth = registers[inst.out.index()].load(simd);
                        let (is_true, is_false) = (truth.lo.simd_gt(0.0), truth.hi.simd_eq(0.0));
                        let range = Wide {
                            lo: if inst.op == Op::Equal { is_true } else { is_false }
                                .select(zero, zero - f32::INFINITY),
                            hi: is_true.select(zero, zero + f32::INFINITY),
                        };
                        self.strips.add(
                            Forms::at(simd, &self.forms, self.symbols, self.kinds.len()),
                            range,
                            mask,
                            is_test,
                        );
                    } else if inst.op.is_kinked() {
                        // Past a kink, the operand's own form says more than the tangent did.
                        for reg in &inst.args[..if inst.args[0] == inst.args[1] { 1 } else { 2 }] {
                            self.ensure(simd, *reg, registers, lanes);
                            let forms = Forms::at(simd, &self.forms, self.symbols, reg.index());
                            self.strips.add(forms, registers[reg.index()].load(simd), mask, is_test);
                        }
                    }
                }
                if self.is_traced() && !is_test {
                    self.strips.blame(simd, first, &self.trace, blame);
                }
            },
        );
    }

    pub fn is_traced(&self) -> bool {
        self.symbols.is_traced
    }

    /// Gives `end` each of the lanes that some spawn can have come to, with those spawns.
    #[inline(never)]
    pub fn spawns<S: Simd>(&self, simd: S, lanes: u64, end: &mut dyn FnMut(usize, Noise)) {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut strips = Vec::new();
                for lane in each_lane(lanes) {
                    self.strips.of_lane(simd, lane, &mut strips);
                    if let Some(noise) = self.symbols.spawns(|row| self.trace[row].lane(lane), &strips) {
                        end(lane, noise);
                    }
                }
            },
        );
    }

    /// Makes the outputs the next state. Returns the lanes that have one.
    #[inline(never)]
    pub fn settle<S: Simd>(&mut self, simd: S, outputs: &[Reg], registers: &[Sides], lanes: u64, tick: f32) -> u64 {
        simd.vectorize(
            #[inline(always)]
            || {
                for (place, reg) in outputs.iter().enumerate() {
                    Forms::at(simd, &self.state, self.symbols, place).copy(self.ensure(simd, *reg, registers, lanes));
                }
                // The symbol of a frame's length goes into the ellipsoid, and so keeps its direction.
                let is_frame = self.uses.frame.is_some() && !self.members.is_empty();
                let mut empty = self.strips.apply(simd, &self.state, &self.trace);
                for (place, reg) in outputs.iter().enumerate() {
                    let (forms, range) =
                        (Forms::at(simd, &self.state, self.symbols, place), registers[reg.index()].load(simd));
                    let ([centre, error, _], spread) = (forms.head(), forms.spread());
                    let by_form = spread.range();
                    empty |= (by_form.lo.simd_gt(range.hi) | by_form.hi.simd_lt(range.lo)).to_bitmask();
                    let range = range.tightened(by_form, mask32x16::splat(simd, true));
                    let passing = &forms.passing()[usize::from(is_frame && self.members.contains(&place))..];
                    // At most three sums round, each by half an ulp of the total. The factor adds at least two ulps.
                    let error = (error + forms.sum_of_sizes(passing)) * (1.0 + 4.0 * ROUNDING);
                    passing.iter().for_each(|term| term.0.set([0.0; 16]));
                    forms.set_head([centre, error, forms.sum_of_sizes(forms.terms()) * UPWARDS]);
                    let is_useless = !(error.simd_lt(range.width() * 0.5) & spread.radius.simd_lt(1e15));
                    if is_useless.to_bitmask() != 0 {
                        forms.flatten(is_useless, range);
                    }
                    self.sides[place] = range.store();
                }
                let mut is_due = is_frame || (tick as u32).is_multiple_of(GATHERING_TICKS);
                for member in &self.members {
                    let forms = Forms::at(simd, &self.state, self.symbols, *member);
                    let large = forms.head()[1].simd_gt(forms.ball_radius() * GATHERING_SHARE)
                        & forms.head()[1].simd_gt(forms.head()[2] * 1e-3);
                    is_due |= lanes & large.to_bitmask() != 0;
                }
                if is_due {
                    self.ellipsoid.gather(simd, &self.state, self.symbols, &self.members, tick, is_frame);
                }
                lanes & !empty
            },
        )
    }
}
