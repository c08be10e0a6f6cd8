//! Common runs of operations that an analysis loses much in one by one, and little as a whole.

use super::{Builder, Op, Origin, Reg, Scalar};

/// More than underflow can lose in a step along a unit vector.
///
/// A product loses at most 2⁻¹⁵⁰, and a later factor is below 1e6, which makes 7e-40. This adds `NEARNESS` times
/// itself, 2e-30, to the slack. An underflow of the unit vector or of the share is multiplied by the step's size or by
/// the part, and the slack has a share of both.
const UNDERFLOW: f32 = 1e-24;

/// A part of a unit vector, times up to two factors.
struct Stride {
    part: Reg,
    length: Reg,
    factors: Vec<Reg>,
    is_negated: bool,
}

impl Builder {
    /// Emits an operation as the end of an idiom, if it is one.
    pub(super) fn emit_idiom(&mut self, op: Op, args @ [a, b, _]: [Reg; 3], origin: Origin) -> Option<Reg> {
        match op {
            Op::Sub => self.excess(a, b, origin).or_else(|| self.approach(op, args, [a, b], origin)),
            Op::Add => self.approach(op, args, [a, b], origin).or_else(|| self.approach(op, args, [b, a], origin)),
            _ => self.unit(op, a, b, origin),
        }
    }

    fn operands(&self, reg: Reg, wanted: Op) -> Option<[Reg; 3]> {
        self.computation(reg).filter(|(op, _)| *op == wanted).map(|(_, args)| args)
    }

    /// `a - b`, where one of them is the other clamped.
    fn excess(&mut self, a: Reg, b: Reg, origin: Origin) -> Option<Reg> {
        if let Some([low, high]) = self.clamp_of(a, b) {
            return Some(self.emit(Op::Excess, &[a, low, high], origin));
        }
        let [low, high] = self.clamp_of(b, a)?;
        let operands = [self.constant(Scalar::Float(0.0)), self.emit(Op::Excess, &[b, low, high], origin)];
        Some(self.emit(Op::Sub, &operands, origin))
    }

    /// The constant bounds that `clamped` holds `value` to, if [`Op::Excess`] gives the bits of their difference.
    fn clamp_of(&self, value: Reg, clamped: Reg) -> Option<[Reg; 2]> {
        let bounded = |reg: Reg, glam: Op, scalar: Op| {
            let (op, [a, b, _]) = self.computation(reg)?;
            let (inner, bound) = if self.known(b).is_some() { (a, b) } else { (b, a) };
            let limit = self.known(bound)?.float();
            // The ways to write a clamp differ in which of two zeros they keep.
            let is_plain = limit != 0.0 || (op == glam && bound == b && limit.is_sign_positive());
            ((op == glam || op == scalar) && is_plain && limit.is_finite()).then_some((inner, bound))
        };
        let (raised, high) = bounded(clamped, Op::PickLess, Op::Min)?;
        let (source, low) = bounded(raised, Op::PickGreater, Op::Max)?;
        (source == value).then_some([low, high])
    }

    /// A part of a vector over the vector's length.
    fn unit(&mut self, op: Op, a: Reg, b: Reg, origin: Origin) -> Option<Reg> {
        let is_one = |reg| self.known(reg) == Some(Scalar::Float(1.0));
        let divisor = |reg| self.operands(reg, Op::Div).filter(|args| is_one(args[0])).map(|args| args[1]);
        let (part, length) = match op {
            Op::Div => (a, b),
            Op::Mul => divisor(b).map(|length| (a, length)).or(divisor(a).map(|length| (b, length)))?,
            _ => return None,
        };
        let [first, last, _] = self.operands(self.operands(length, Op::Sqrt)?[0], Op::Add)?;
        let squares = self.operands(first, Op::Add).map_or(vec![first, last], |[x, y, _]| vec![x, y, last]);
        let mut others: Vec<Reg> =
            squares.into_iter().map(|square| Some(self.operands(square, Op::Square)?[0])).collect::<Option<_>>()?;
        others.remove(others.iter().position(|other| *other == part)?);
        let rest = match others[..] {
            [only] => only,
            _ => {
                let squares: Vec<Reg> = others.iter().map(|other| self.emit(Op::Mul, &[*other; 2], origin)).collect();
                let sum = self.emit(Op::Add, &squares, origin);
                self.emit(Op::Sqrt, &[sum], origin)
            }
        };
        Some(self.emit_plain(Op::Unit { by_reciprocal: op == Op::Mul }, [part, length, rest], origin))
    }

    /// What `reg` is made of, if that takes at most `depth` operations after the unit vector.
    fn stride(&self, reg: Reg, depth: u8) -> Option<Stride> {
        let (op, [a, b, _]) = self.computation(reg)?;
        let inner = |reg| self.stride(reg, depth.checked_sub(1)?);
        let scaled = |reg, factor| {
            // A large second factor could blow up what the first has lost to underflow.
            let is_small = self.known(factor).is_some_and(|known| known.float().abs() < 1e6);
            let mut stride = inner(reg).filter(|stride| stride.factors.len() <= usize::from(is_small))?;
            stride.factors.push(factor);
            Some(stride)
        };
        match op {
            Op::Unit { .. } => Some(Stride { part: a, length: b, factors: Vec::new(), is_negated: false }),
            Op::Neg => inner(a).map(|stride| Stride { is_negated: !stride.is_negated, ..stride }),
            Op::Mul => scaled(a, b).or_else(|| scaled(b, a)),
            _ => None,
        }
    }

    /// A step of a vector straight towards a goal, or away from it, as in friction.
    ///
    /// As a sum, a box around the goal grows on every tick. As a share of the way that is left, it shrinks.
    fn approach(&mut self, op: Op, args: [Reg; 3], [value, step]: [Reg; 2], origin: Origin) -> Option<Reg> {
        let Stride { part, length, factors, is_negated } = self.stride(step, 3)?;
        let (goal, points_at_goal) = match self.computation(part) {
            _ if part == value => (None, false),
            Some((Op::Neg, [own, ..])) if own == value => (None, true),
            Some((Op::Sub, [goal, own, _])) if own == value => (Some(goal), true),
            Some((Op::Sub, [own, goal, _])) if own == value => (Some(goal), false),
            _ => return None,
        };
        let sum = self.emit_plain(op, args, origin);
        let [zero, one, least] = [0.0, 1.0, UNDERFLOW].map(|number| self.constant(Scalar::Float(number)));
        let mut emit = |op, operands: &[Reg]| {
            self.emit_plain(op, [operands[0], operands[operands.len() - 1], operands[0]], origin)
        };
        let size = factors.into_iter().reduce(|a, b| emit(Op::Mul, &[a, b])).unwrap_or(one);
        let share = emit(Op::Div, &[size, length]);
        let nears = points_at_goal ^ is_negated ^ (op == Op::Sub);
        let left = emit(if nears { Op::Sub } else { Op::Add }, &[one, share]);
        let way = emit(Op::Mul, &[part, left]);
        let same = emit(if points_at_goal { Op::Sub } else { Op::Add }, &[goal.unwrap_or(zero), way]);
        let size = emit(Op::Abs, &[size]);
        let size = emit(Op::Add, &[size, least]);
        let scale = emit(Op::Add, &[length, size]);
        Some(self.emit_plain(Op::Near, [sum, same, scale], origin))
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::{NEARNESS, Op, Scalar};
    use crate::model::{Model, Scope};
    use crate::scene::{Behaviour, Scene, Spawner};

    #[test]
    fn both_formulas_of_an_approach_agree() {
        let mut rng = fastrand::Rng::with_seed(3);
        for step in [
            "p -= p.normalize() * k;",
            "p += -p.normalize() * k * dt;",
            "p = k * (-p).normalize() + p;",
            "p += p / p.length();",
            "p += (g - p) / (g - p).length() * k;",
            "p -= (g - p).normalize() * k * 900000.0;",
            "p -= (p - g).normalize() * k;",
        ] {
            let mut spawner = Spawner::new("body").with_behaviour(Behaviour::Rule(step.into()));
            ["p.x", "p.y", "g.x", "g.y", "k"].into_iter().for_each(|name| spawner.vars.set(name, 0.0..=1.0));
            let scene = Scene { spawners: vec![spawner], ..Scene::default() };
            let (program, mut compared) = (Model::new(&scene, 0, None, Scope::Whole).unwrap().step, 0);
            let mut values = vec![Scalar::Float(0.0); program.registers];
            program.constants.iter().for_each(|(reg, value)| values[reg.index()] = *value);
            for _ in 0..40_000 {
                let scale = 10_f32.powi([0, rng.i32(-25..19)][rng.usize(..2)]);
                for reg in &program.inputs {
                    let size = [1.0, 1.0, 10_f32.powi(rng.i32(-20..9))][rng.usize(..3)];
                    values[reg.index()] = Scalar::Float((rng.f32() - 0.5) * scale * size);
                }
                for inst in program.insts() {
                    let args = inst.operands().map(|reg| values[reg.index()]);
                    values[inst.out.index()] = inst.op.apply(args);
                    let [a, b, c] = args.map(Scalar::float);
                    if inst.op == Op::Near && (a + b + c).is_finite() {
                        assert!((a - b).abs() <= 0.5 * NEARNESS * (a.abs() + c), "`{step}` gives {a} and {b}");
                        compared += 1;
                    }
                }
            }
            assert!(compared > 40_000, "`{step}` is not seen as an approach");
        }
    }
}
