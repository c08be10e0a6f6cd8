//! Type checking: makes a value fit a type, and learns the types of literals and holes on the way.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Expr, Ident};

use super::infer::Hole;
use super::places::Operand;
use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering, Stop};
use crate::ir::{Builder, IntType, Reg, Scalar};

/// The most parts of a type that is inferred. Each hole in a chain can double them.
const TYPE_LIMIT: usize = 100_000;

impl Lowering<'_> {
    /// Whether this pass only infers types. It visits all code once, and no variable changes in it.
    pub(super) fn is_typing(&self) -> bool {
        !self.inference.is_settled()
    }

    pub(super) fn hole(&mut self) -> Value {
        Value::Hole(if self.is_typing() { self.inference.hole(None) } else { Hole::LOST })
    }

    /// The hole at a place in a text, as a blank value if its type is known.
    pub(super) fn hole_at(&mut self, span: Span) -> Value {
        // The library's functions serve many types.
        if self.is_in_library() {
            return self.hole();
        }
        let hole = Value::Hole(self.inference.hole(Some(self.origin(span))));
        let blank = self.blank_like(&hole);
        // No blank `&mut` could be merged with a real one, and a list of one may stand for a list of any length.
        let is_unsure = |part: &Value| match part {
            Value::Group(Shape::Array | Shape::Iterator, parts) => parts.len() == 1,
            _ => part.is_reference(),
        };
        if self.is_typing() || !blank.holds(&is_unsure) { blank } else { Value::Hole(Hole::LOST) }
    }

    /// The content of the `None` or the `[]` at a place.
    pub(super) fn empty_at(&mut self, span: Span) -> Value {
        if self.inference.ignores_empties { Value::Hole(Hole::LOST) } else { self.hole_at(span) }
    }

    /// The value with what is known of its type. A hole whose type is known becomes a blank value.
    pub(super) fn filled(&mut self, value: Value) -> Value {
        match value {
            Value::Scalar(reg, kind) => Value::Scalar(reg, self.inference.resolve(kind)),
            Value::Hole(_) => self.blank_like(&value),
            _ => value,
        }
    }

    /// A value of the same type that every path can use.
    pub(super) fn blank_like(&mut self, value: &Value) -> Value {
        self.blank_within(value, &mut TYPE_LIMIT.max(value.size()))
    }

    fn blank_within(&mut self, value: &Value, room: &mut usize) -> Value {
        *room = room.saturating_sub(1);
        self.expanded += 1;
        match value {
            Value::Scalar(_, kind) => match self.inference.resolve(*kind) {
                Kind::Bool => self.truth(false),
                kind @ (Kind::Int(_) | Kind::Enum(_)) => self.integer(0, kind),
                kind => Value::Scalar(self.constant(Scalar::Float(0.0)), kind),
            },
            Value::Group(shape, parts) => {
                let parts = parts.iter().map(|part| self.blank_within(part, room)).collect();
                Value::group(if *shape == Shape::Slice { Shape::Array } else { *shape }, parts)
            }
            Value::Hole(_) if *room == 0 => Value::Hole(Hole::LOST),
            Value::Hole(hole) => match self.inference.filling(*hole).cloned() {
                Some(filling) => self.blank_within(&filling, room),
                None if self.is_typing() => value.clone(),
                None => Value::Hole(Hole::LOST),
            },
            Value::Unset => self.hole(),
            Value::Borrowed(_) => value.clone(),
        }
    }

    /// The value of an expression that needs the type of a hole, which is not known so far.
    pub(super) fn lose(&mut self, expression: &Expr) -> Lowered<Value> {
        struct Names<'a>(Vec<&'a Ident>);
        impl<'a> Visit<'a> for Names<'a> {
            fn visit_ident(&mut self, name: &'a Ident) {
                self.0.push(name);
            }

            // A cast has no say in the type of a variable.
            fn visit_expr_cast(&mut self, cast: &'a syn::ExprCast) {
                if !matches!(*cast.expr, Expr::Path(_)) {
                    self.visit_expr(&cast.expr);
                }
            }
        }
        if !self.is_typing() {
            return Err(self.untyped(expression));
        }
        let mut names = Names(Vec::new());
        names.visit_expr(expression);
        self.expand(names.0.len(), expression)?;
        let slots: Vec<usize> = names.0.into_iter().filter_map(|name| self.variable(name)).collect();
        self.inference.lose(self.origin(expression.span()), slots.into_iter().map(|slot| &self.slots[slot]));
        Ok(Value::Hole(Hole::LOST))
    }

    pub(super) fn untyped(&self, at: &dyn Spanned) -> Stop {
        self.error(at, "a type has to be known here").help("name it, as in `let best: Option<f32> = None;`")
    }

    /// Checks `value` against a type, and fills any hole in it with a blank of that type.
    pub(super) fn conform(&mut self, value: Value, wanted: &Value, at: &dyn Spanned) -> Lowered<Value> {
        let (value, wanted) = (self.filled(value), &self.filled(wanted.clone()));
        match (&value, wanted) {
            (_, Value::Unset) => Ok(value),
            _ if value == *wanted => Ok(value),
            (Value::Scalar(_, found), Value::Scalar(_, kind)) if self.inference.unify(*found, *kind) => Ok(value),
            (Value::Hole(hole), _) => self.fill(*hole, wanted, at),
            (_, Value::Hole(hole)) if self.is_typing() => self.fill(*hole, &value, at),
            (_, Value::Hole(_)) => Ok(value),
            _ if value.is_reference() && wanted.is_reference() => self.coerce(value, wanted, at),
            (Value::Group(Shape::Array, parts), Value::Group(Shape::Slice, element)) => {
                let parts = parts.iter().map(|part| self.conform(part.clone(), &element[0], at));
                Ok(Value::group(Shape::Array, parts.collect::<Lowered<_>>()?))
            }
            (Value::Group(shape, parts), Value::Group(wanted_shape, wanted_parts))
                if shape == wanted_shape && parts.len() == wanted_parts.len() =>
            {
                let parts =
                    parts.iter().zip(wanted_parts.iter()).map(|(part, wanted)| self.conform(part.clone(), wanted, at));
                Ok(Value::group(*shape, parts.collect::<Lowered<_>>()?))
            }
            _ => Err(self.mismatch(&value, wanted, at)),
        }
    }

    fn fill(&mut self, hole: Hole, kind: &Value, at: &dyn Spanned) -> Lowered<Value> {
        let blank = self.blank_like(kind);
        self.expand(0, at)?;
        match (hole, &blank) {
            _ if !self.is_typing() => {}
            (_, Value::Hole(Hole::LOST)) => {}
            (Hole::LOST, _) => self.inference.lose(self.origin(at.span()), [&blank]),
            _ if self.inference.fill(hole, blank.clone()) => {}
            _ => return Err(self.error(at, "this would have to hold a value of its own type")),
        }
        Ok(blank)
    }

    /// Follows a reference until it refers to what the wanted one does.
    fn coerce(&mut self, value: Value, wanted: &Value, at: &dyn Spanned) -> Lowered<Value> {
        let target = match self.referent(wanted) {
            // It may be a slice, which can refer to an array of another length.
            Value::Group(Shape::Array, parts) => {
                Value::group(Shape::Slice, vec![parts.first().cloned().unwrap_or(Value::Unset)])
            }
            target => target,
        };
        let mut operand = Operand::Value(value.clone());
        for depth in 0.. {
            let Some(inner) = self.deref(&operand, depth, at)? else { break };
            operand = inner;
            let conformed = self.conform(self.peek(&operand), &target, at);
            self.expand(1, at)?;
            match (&value, &operand, conformed) {
                (.., Err(_)) => {}
                (Value::Borrowed(_), Operand::Place(place), _) => return Ok(Value::Borrowed(place.clone())),
                (_, Operand::Value(_), Ok(referent)) => return Ok(Value::group(Shape::Shared, vec![referent])),
                _ => return Ok(Value::group(Shape::Shared, vec![self.read(operand, at)?])),
            }
        }
        Err(self.mismatch(&value, wanted, at))
    }

    pub(super) fn mismatch(&self, found: &Value, wanted: &Value, at: &dyn Spanned) -> Stop {
        let (found, wanted) = (self.type_name(found), self.type_name(wanted));
        let is_number = |name: &str| name == "f32" || IntType::named(name).is_some();
        let hint = if is_number(&found) && is_number(&wanted) {
            Some(format!("convert it with `as {wanted}`"))
        } else if wanted == "bool" {
            Some("a condition is a comparison, such as `x > 0.0`".to_owned())
        } else {
            wanted.starts_with("Vec").then(|| format!("make one with `{wanted}::new(…)`"))
        };
        self.error(at, format!("expected `{wanted}`, found `{found}`")).hint(hint)
    }

    /// The register of a value that has to be a scalar of this kind.
    pub(super) fn scalar(&mut self, value: Value, kind: Kind, at: &dyn Spanned) -> Lowered<Reg> {
        let (value, wanted) = (self.dereferenced(value, at)?, Value::Scalar(Builder::TICK, kind));
        match self.conform(value, &wanted, at)? {
            Value::Scalar(reg, _) => Ok(reg),
            other => Err(self.mismatch(&other, &wanted, at)),
        }
    }

    pub(super) fn boolean(&mut self, value: Value, at: &dyn Spanned) -> Lowered<Reg> {
        self.scalar(value, Kind::Bool, at)
    }
}
