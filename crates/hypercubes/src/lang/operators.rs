//! Arithmetic, comparisons and casts, on scalars and component by component on vectors.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{BinOp, Expr};

use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering, Stop};
use crate::ir::{IntType, Op, Operation, Reg, Scalar};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEq,
    Greater,
    GreaterEq,
}

/// An arithmetic operator, as the operation that it is on floats, integers and bools.
#[derive(Clone, Copy)]
struct Operator {
    float: Option<Op>,
    int: Op,
}

impl<'a> Lowering<'a> {
    pub(super) fn binary(&mut self, binary: &'a syn::ExprBinary) -> Lowered<Value> {
        let comparison = match binary.op {
            BinOp::And(_) => return self.short_circuit(Op::And, binary),
            BinOp::Or(_) => return self.short_circuit(Op::Or, binary),
            BinOp::Eq(_) => Comparison::Equal,
            BinOp::Ne(_) => Comparison::NotEqual,
            BinOp::Lt(_) => Comparison::Less,
            BinOp::Le(_) => Comparison::LessEq,
            BinOp::Gt(_) => Comparison::Greater,
            BinOp::Ge(_) => Comparison::GreaterEq,
            _ => return self.arithmetic_expression(binary),
        };
        let (left, right) = (self.expression(&binary.left)?, self.expression(&binary.right)?);
        Ok(Value::Scalar(self.compare(comparison, left, right, binary.op.span())?, Kind::Bool))
    }

    fn arithmetic_expression(&mut self, binary: &'a syn::ExprBinary) -> Lowered<Value> {
        use BinOp::*;
        let (float, int) = match binary.op {
            Add(_) | AddAssign(_) => (Some(Op::Add), Op::IntAdd),
            Sub(_) | SubAssign(_) => (Some(Op::Sub), Op::IntSub),
            Mul(_) | MulAssign(_) => (Some(Op::Mul), Op::IntMul),
            Div(_) | DivAssign(_) => (Some(Op::Div), Op::IntDiv),
            Rem(_) | RemAssign(_) => (Some(Op::Rem), Op::IntRem),
            BitAnd(_) | BitAndAssign(_) => (None, Op::BitAnd),
            BitOr(_) | BitOrAssign(_) => (None, Op::BitOr),
            BitXor(_) | BitXorAssign(_) => (None, Op::BitXor),
            Shl(_) | ShlAssign(_) => (None, Op::ShiftLeft),
            Shr(_) | ShrAssign(_) => (None, Op::ShiftRight),
            _ => return Err(self.unsupported(&binary.op, "this operator")),
        };
        let (operator, span) = (Operator { float, int }, binary.op.span());
        if let Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_) | BitAnd(_) | BitOr(_) | BitXor(_) | Shl(_) | Shr(_) =
            binary.op
        {
            let (left, right) = (self.expression(&binary.left)?, self.expression(&binary.right)?);
            return self.arithmetic(operator, left, right, span);
        }
        // Between two numbers, Rust evaluates the right side first. Any other such assignment is a call.
        let is_call = self.inference.overloaded.contains(&self.origin(span));
        let early = is_call.then(|| self.operand(&binary.left)).transpose()?;
        let right = self.expression(&binary.right)?;
        let target = early.map_or_else(|| self.operand(&binary.left), Ok)?;
        let left = self.read(target.clone(), &binary.left)?;
        let is_number = |side: &Value| matches!(side, Value::Scalar(..) | Value::Hole(_));
        if self.is_typing() && !self.is_in_library() && !(is_number(&left) && is_number(&right)) {
            self.inference.overloaded.insert(self.origin(span));
        }
        let result = self.arithmetic(operator, left, right, span)?;
        self.write(target, result, &binary.left).map(|()| Value::unit())
    }

    /// Applies `each` to the components of vectors. A scalar among `values` goes to every component.
    pub(super) fn componentwise(
        &mut self,
        values: &[Value],
        span: Span,
        each: &mut dyn FnMut(&mut Self, Vec<Value>) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let Some(vector @ Value::Group(shape, parts)) = values.iter().find(|value| value.is_vector()) else {
            return each(self, values.to_vec());
        };
        if let Some(other) = values.iter().find(|value| matches!(value, Value::Group(other, _) if other != shape)) {
            return Err(self.mismatch(other, vector, &span));
        }
        let component =
            |index: usize| values.iter().map(|value| value.parts().get(index).unwrap_or(value).clone()).collect();
        Ok(Value::group(*shape, (0..parts.len()).map(|index| each(self, component(index))).collect::<Lowered<_>>()?))
    }

    fn arithmetic(&mut self, operator: Operator, left: Value, right: Value, span: Span) -> Lowered<Value> {
        let values = [self.typed(left, &span)?, self.typed(right, &span)?];
        self.componentwise(&values, span, &mut |lowering, pair| {
            let Value::Scalar(a, kind) = pair[0] else { return Err(lowering.not_for(&pair[0], span)) };
            let b = match pair[1] {
                Value::Scalar(b, Kind::Int(_) | Kind::Unknown(_))
                    if matches!(operator.int, Op::ShiftLeft | Op::ShiftRight) =>
                {
                    b
                }
                _ => lowering.scalar(pair[1].clone(), kind, &span)?,
            };
            let result = match (lowering.inference.resolve(kind), operator.float, operator.int) {
                (Kind::Unknown(_), ..) => a,
                (Kind::Float, Some(Op::Rem), _) => lowering.remainder(a, b, span),
                (Kind::Float, Some(Op::Div), _) => {
                    lowering.hazard(Operation::Division, b, span);
                    lowering.emit(Op::Div, &[a, b], span)
                }
                (Kind::Float, Some(op), _) => lowering.emit(op, &[a, b], span),
                (Kind::Int(int), _, op) => lowering.checked(op, a, b, int, span)?,
                (Kind::Bool, _, Op::BitAnd) => lowering.emit(Op::And, &[a, b], span),
                (Kind::Bool, _, Op::BitOr) => lowering.emit(Op::Or, &[a, b], span),
                (Kind::Bool, _, Op::BitXor) => {
                    lowering.compare(Comparison::NotEqual, pair[0].clone(), pair[1].clone(), span)?
                }
                _ => return Err(lowering.not_for(&pair[0], span)),
            };
            Ok(Value::Scalar(result, kind))
        })
    }

    fn remainder(&mut self, a: Reg, b: Reg, span: Span) -> Reg {
        let size = self.emit(Op::Abs, &[a], span);
        self.split_at_seam(size, b, span);
        self.emit(Op::Rem, &[a, b], span)
    }

    /// Has an analysis keep apart the values of `a` on either side of a multiple of `period`.
    pub(super) fn split_at_seam(&mut self, a: Reg, period: Reg, span: Span) {
        let seam = self.emit(Op::Seam, &[a, period], span);
        let is_below = self.emit(Op::Less, &[a, seam], span);
        self.split(is_below);
    }

    pub(super) fn split(&mut self, condition: Reg) {
        if self.builder.known(condition).is_none() && !self.is_typing() {
            self.builder.continue_after(|next| crate::ir::Exit::Split { condition, next });
        }
    }

    fn not_for(&self, value: &Value, span: Span) -> Stop {
        match self.type_name(value).as_str() {
            "f64" => self
                .unsupported(&span, "Rust computes this in `f64`, which")
                .help("say that it is an `f32`, as in `let x: f32 = …` or `1.5_f32`"),
            name => self.error(&span, format!("this operator does not work on `{name}`")),
        }
    }

    /// Integer arithmetic, which stops the run where a debug build of the game would panic.
    fn checked(&mut self, op: Op, a: Reg, b: Reg, int: IntType, span: Span) -> Lowered<Reg> {
        match op {
            Op::IntDiv | Op::IntRem => {
                let is_zero = self.is_between(b, 0, 0, span);
                let is_usable = self.emit(Op::Not, &[is_zero], span);
                self.require(is_usable, "this divides an integer by zero", span)?;
            }
            Op::ShiftLeft | Op::ShiftRight => {
                let is_usable = self.is_between(b, 0, i128::from(int.bits) - 1, span);
                self.require(is_usable, "this shifts by more bits than the integer has", span)?;
            }
            _ => {}
        }
        if op == Op::IntRem && int.signed {
            // `MIN % -1` panics, like the division.
            self.checked(Op::IntDiv, a, b, int, span)?;
        }
        let result = self.emit(op, &[a, b], span);
        if !matches!(op, Op::IntAdd | Op::IntSub | Op::IntMul | Op::IntDiv) {
            return Ok(self.emit(Op::Wrap(int), &[result], span));
        }
        let fits = self.is_between(result, int.min(), int.max(), span);
        self.require(fits, "this integer overflows", span).map(|()| result)
    }

    fn is_between(&mut self, value: Reg, low: i128, high: i128, span: Span) -> Reg {
        let [low, high] = [low, high].map(|end| self.constant(Scalar::Int(end)));
        let sides = [self.emit(Op::IntLessEq, &[low, value], span), self.emit(Op::IntLessEq, &[value, high], span)];
        self.emit(Op::And, &sides, span)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Value, right: Value, span: Span) -> Lowered<Reg> {
        let (left, right) = (self.dereferenced(left, &span)?, self.dereferenced(right, &span)?);
        let right = self.conform(right, &left, &span)?;
        let left = self.filled(left);
        match (comparison, &left, &right) {
            // No run has such a value, so no run reads the result.
            (_, Value::Hole(_), _) => Ok(self.constant(Scalar::Bool(true))),
            (Comparison::Equal, ..) => self.equal(&left, &right, span),
            (Comparison::NotEqual, ..) => {
                self.equal(&left, &right, span).map(|equal| self.emit(Op::Not, &[equal], span))
            }
            (Comparison::Greater, ..) => self.compare(Comparison::Less, right, left, span),
            (Comparison::GreaterEq, ..) => self.compare(Comparison::LessEq, right, left, span),
            (_, Value::Scalar(a, kind), Value::Scalar(b, _)) => match (self.inference.resolve(*kind), comparison) {
                (Kind::Float | Kind::Unknown(_), Comparison::Less) => Ok(self.emit(Op::Less, &[*a, *b], span)),
                (Kind::Float | Kind::Unknown(_), _) => Ok(self.emit(Op::LessEq, &[*a, *b], span)),
                (Kind::Int(_), Comparison::Less) => {
                    let is_not_less = self.emit(Op::IntLessEq, &[*b, *a], span);
                    Ok(self.emit(Op::Not, &[is_not_less], span))
                }
                (Kind::Int(_), _) => Ok(self.emit(Op::IntLessEq, &[*a, *b], span)),
                _ => Err(self.not_for(&left, span)),
            },
            _ => Err(self
                .not_for(&left, span)
                .hint(left.is_vector().then(|| "compare a component, as in `.x`, or `.length()`".to_owned()))),
        }
    }

    fn equal(&mut self, left: &Value, right: &Value, span: Span) -> Lowered<Reg> {
        if let (Value::Scalar(a, kind), Value::Scalar(b, _)) = (left, right) {
            let (op, sides) = match self.inference.resolve(*kind) {
                Kind::Float | Kind::Unknown(_) => return Ok(self.emit(Op::Equal, &[*a, *b], span)),
                Kind::Double => return Err(self.not_for(left, span)),
                Kind::Bool => {
                    let neither = [self.emit(Op::Not, &[*a], span), self.emit(Op::Not, &[*b], span)];
                    (Op::Or, [self.emit(Op::And, &[*a, *b], span), self.emit(Op::And, &neither, span)])
                }
                _ => (Op::And, [self.emit(Op::IntLessEq, &[*a, *b], span), self.emit(Op::IntLessEq, &[*b, *a], span)]),
            };
            return Ok(self.emit(op, &sides, span));
        }
        let mut all = self.constant(Scalar::Bool(true));
        for (index, (a, b)) in left.parts().iter().zip(right.parts()).enumerate() {
            let mut same = self.compare(Comparison::Equal, a.clone(), b.clone(), span)?;
            if let (Value::Group(Shape::Option, _), 1) = (left, index) {
                let is_none = self.emit(Op::Not, &[left.registers()[0]], span);
                same = self.emit(Op::Or, &[is_none, same], span);
            }
            all = self.emit(Op::And, &[all, same], span);
        }
        Ok(all)
    }

    pub(super) fn unary(&mut self, unary: &'a syn::ExprUnary) -> Lowered<Value> {
        let (negates, span) = (matches!(unary.op, syn::UnOp::Neg(_)), unary.op.span());
        if let (true, Expr::Lit(literal)) = (negates, &*unary.expr) {
            return self.signed_literal(&literal.lit, true);
        }
        let value = self.expression(&unary.expr)?;
        let value = self.typed(value, &span)?;
        self.componentwise(&[value], span, &mut |lowering, value| {
            let Value::Scalar(a, kind) = value[0] else { return Err(lowering.not_for(&value[0], span)) };
            let [zero, ones] = [0, -1].map(|n| lowering.constant(Scalar::Int(n)));
            let result = match (lowering.inference.resolve(kind), negates) {
                (Kind::Unknown(_), _) => a,
                (Kind::Float | Kind::Double, true) => lowering.emit(Op::Neg, &[a], span),
                (Kind::Bool, false) => lowering.emit(Op::Not, &[a], span),
                (Kind::Int(int), true) => lowering.checked(Op::IntSub, zero, a, int, span)?,
                (Kind::Int(int), false) => lowering.checked(Op::BitXor, a, ones, int, span)?,
                _ => return Err(lowering.not_for(&value[0], span)),
            };
            Ok(Value::Scalar(result, kind))
        })
    }

    pub(super) fn cast(&mut self, cast: &'a syn::ExprCast) -> Lowered<Value> {
        let (value, wanted, span) = (self.expression(&cast.expr)?, self.blank(&cast.ty)?, cast.as_token.span);
        let refusal = |lowering: &Self| {
            lowering.error(
                cast,
                format!("`{}` cannot be cast to `{}`", lowering.type_name(&value), lowering.type_name(&wanted)),
            )
        };
        let (&Value::Scalar(a, from), &Value::Scalar(_, to)) = (&value, &wanted) else {
            return if let Value::Hole(_) = value { Ok(wanted) } else { Err(refusal(self)) };
        };
        // Rust gives a literal the type that it is cast to, where it can have it.
        if is_literal(&cast.expr) && self.inference.is_decimal(from) == (to == Kind::Float) {
            self.inference.unify(from, to);
        }
        let result = match (self.inference.resolve(from), to) {
            (from, to) if from == to => a,
            (Kind::Unknown(_), Kind::Float | Kind::Int(_)) => a,
            (Kind::Int(_), Kind::Float) => self.emit(Op::ToFloat, &[a], span),
            (Kind::Int(_) | Kind::Enum(_), Kind::Int(int)) => self.emit(Op::Wrap(int), &[a], span),
            (Kind::Float, Kind::Int(int)) => {
                let one = self.constant(Scalar::Float(1.0));
                let size = self.emit(Op::Abs, &[a], span);
                self.split_at_seam(size, one, span);
                self.emit(Op::ToInt(int), &[a], span)
            }
            (Kind::Bool, Kind::Int(_)) => {
                return self.choose(
                    a,
                    cast,
                    |lowering| Ok(lowering.integer(1, to)),
                    |lowering| Ok(lowering.integer(0, to)),
                );
            }
            (Kind::Double, _) => return Err(self.not_for(&value, span)),
            _ => return Err(refusal(self)),
        };
        Ok(Value::Scalar(result, to))
    }
}

fn is_literal(expression: &Expr) -> bool {
    match expression {
        Expr::Paren(inner) => is_literal(&inner.expr),
        Expr::Unary(inner) => is_literal(&inner.expr),
        Expr::Block(block) => matches!(block.block.stmts.last(), Some(syn::Stmt::Expr(tail, None)) if is_literal(tail)),
        other => matches!(other, Expr::Lit(_)),
    }
}
