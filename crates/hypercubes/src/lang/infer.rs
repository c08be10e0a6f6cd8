//! Type checking, and the inference of literals' types.

use std::collections::HashMap;

use syn::spanned::Spanned;

use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering, Stop};
use crate::ir::{IntType, Origin, Reg};

#[derive(Clone, Copy)]
enum Literal {
    /// Written without a point. In a scene it may still stand for an f32.
    Whole,
    Decimal,
    SameAs(Kind),
}

/// What is known about the type of each literal.
#[derive(Default)]
pub(super) struct Inference {
    places: HashMap<Origin, usize>,
    literals: Vec<Literal>,
    settled: bool,
}

impl Inference {
    /// From now on, literals that nothing has constrained get Rust's default types.
    pub fn settle(&mut self) {
        self.settled = true;
    }

    pub fn is_settled(&self) -> bool {
        self.settled
    }

    pub fn literal(&mut self, place: Origin, is_decimal: bool) -> Kind {
        let index = *self.places.entry(place).or_insert_with(|| {
            self.literals.push(if is_decimal { Literal::Decimal } else { Literal::Whole });
            self.literals.len() - 1
        });
        self.resolve(Kind::Unknown(index))
    }

    pub fn resolve(&self, mut kind: Kind) -> Kind {
        while let Kind::Unknown(index) = kind {
            kind = match self.literals[index] {
                Literal::SameAs(other) => other,
                Literal::Whole if self.settled => Kind::Int(IntType::I32),
                Literal::Decimal if self.settled => Kind::Double,
                _ => break,
            };
        }
        kind
    }

    pub fn is_decimal(&self, kind: Kind) -> bool {
        matches!(self.resolve(kind), Kind::Unknown(index) if matches!(self.literals[index], Literal::Decimal))
    }

    /// Makes two kinds the same, if they can be.
    pub fn unify(&mut self, a: Kind, b: Kind) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        // Of two literals the later one gives way, which keeps chains short.
        let later_first = matches!((a, b), (Kind::Unknown(i), Kind::Unknown(j)) if i < j);
        let order = if later_first { [(b, a), (a, b)] } else { [(a, b), (b, a)] };
        a == b
            || order.into_iter().any(|(literal, other)| {
                let Kind::Unknown(index) = literal else { return false };
                let fits = match self.literals[index] {
                    Literal::Decimal => other == Kind::Float || self.is_decimal(other),
                    _ => matches!(other, Kind::Float | Kind::Int(_) | Kind::Unknown(_)),
                };
                if fits {
                    self.literals[index] = Literal::SameAs(other);
                }
                fits
            })
    }
}

impl Lowering<'_> {
    /// Checks `value` against a type, and completes any `None` in it with that type's content.
    pub(super) fn conform(&mut self, value: Value, wanted: &Value, at: &dyn Spanned) -> Lowered<Value> {
        match (&value, wanted) {
            (_, Value::Unset) => Ok(value),
            _ if value == *wanted => Ok(value),
            (Value::Scalar(_, found), Value::Scalar(_, kind)) if self.inference.unify(*found, *kind) => Ok(value),
            (
                Value::Borrowed(_) | Value::Group(Shape::Shared, _),
                Value::Borrowed(_) | Value::Group(Shape::Shared, _),
            ) => {
                // A reference is passed on as it is, whichever way it derefs to the wanted type.
                Ok(value)
            }
            (Value::Group(Shape::Array, parts), Value::Group(Shape::Slice, element)) => {
                let parts = parts.iter().map(|part| self.conform(part.clone(), &element[0], at));
                Ok(Value::group(Shape::Array, parts.collect::<Lowered<_>>()?))
            }
            (Value::Group(shape, parts), Value::Group(wanted_shape, wanted_parts))
                if shape == wanted_shape && (parts.len() == wanted_parts.len() || *shape == Shape::Option) =>
            {
                let conformed =
                    (0..parts.len().max(wanted_parts.len())).map(|i| match (parts.get(i), wanted_parts.get(i)) {
                        (Some(part), wanted) => self.conform(part.clone(), wanted.unwrap_or(&Value::Unset), at),
                        (None, _) => Ok(wanted_parts[i].clone()),
                    });
                Ok(Value::group(*shape, conformed.collect::<Lowered<_>>()?))
            }
            _ => Err(self.mismatch(&value, wanted, at)),
        }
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
        match self.dereferenced(value, at)? {
            Value::Scalar(reg, found) if self.inference.unify(found, kind) => Ok(reg),
            other => Err(self.mismatch(&other, &Value::Scalar(crate::ir::Builder::TICK, kind), at)),
        }
    }

    pub(super) fn boolean(&mut self, value: Value, at: &dyn Spanned) -> Lowered<Reg> {
        self.scalar(value, Kind::Bool, at)
    }
}
