//! Variables and their parts: reading, assigning, borrowing and dereferencing.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Expr, Member};

use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering};
use crate::ir::{IntType, Op, Reg, Scalar};
use crate::suggest::did_you_mean;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Part(usize),
    /// An array element whose index is only known in a run.
    Element(Reg),
}

/// A variable, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    slot: usize,
    steps: Vec<Step>,
}

/// An expression that has not been read yet, so that it can still be assigned or borrowed.
#[derive(Clone)]
pub(super) enum Operand {
    Place(Place),
    Value(Value),
}

impl<'a> Lowering<'a> {
    pub(super) fn variable(&self, name: &syn::Ident) -> Option<usize> {
        (self.frame.first_visible..self.bindings.len()).rev().find(|slot| name == &self.bindings[*slot].name)
    }

    pub(super) fn operand(&mut self, expression: &'a Expr) -> Lowered<Operand> {
        match expression {
            Expr::Paren(inner) => self.operand(&inner.expr),
            Expr::Path(path) => match path.path.get_ident().and_then(|name| self.variable(name)) {
                Some(slot) => Ok(Operand::Place(Place { slot, steps: Vec::new() })),
                None => self.named_value(&path.path).map(Operand::Value),
            },
            Expr::Field(field) => {
                let base = self.operand(&field.base)?;
                self.field(base, &field.member)
            }
            Expr::Index(element) => self.element(element),
            Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Deref(_)) => {
                let pointer = self.operand(&unary.expr)?;
                Ok(self.deref(&pointer, unary)?.unwrap_or(pointer))
            }
            _ => self.expression(expression).map(Operand::Value),
        }
    }

    /// A value of the operand's type, found without emitting anything.
    pub(super) fn peek(&self, operand: &Operand) -> Value {
        let Place { slot, steps } = match operand {
            Operand::Value(value) => return value.clone(),
            Operand::Place(place) => place,
        };
        let part = |value: &'_ Value, step: &Step| match step {
            Step::Part(index) => value.parts().get(*index).cloned(),
            Step::Element(_) => value.parts().first().cloned(),
        };
        let whole = self.slots.get(*slot).cloned();
        steps.iter().fold(whole, |value, step| part(&value?, step)).unwrap_or(Value::Unset)
    }

    /// One level of `*`: through a reference, or into a struct that derives `Deref`.
    pub(super) fn deref(&mut self, operand: &Operand, at: &dyn Spanned) -> Lowered<Option<Operand>> {
        Ok(match self.peek(operand) {
            Value::Borrowed(_) | Value::Group(Shape::Shared, _) => match self.read(operand.clone(), at)? {
                Value::Borrowed(place) => Some(Operand::Place(place)),
                shared => Some(Operand::Value(shared.parts()[0].clone())),
            },
            Value::Group(Shape::Struct(index), _) => {
                self.types[index].deref_field().map(|field| narrow(operand.clone(), field))
            }
            _ => None,
        })
    }

    /// The value behind any number of references.
    pub(super) fn dereferenced(&mut self, mut value: Value, at: &dyn Spanned) -> Lowered<Value> {
        loop {
            value = match value {
                Value::Borrowed(place) => self.read(Operand::Place(place), at)?,
                Value::Group(Shape::Shared, inner) => inner[0].clone(),
                _ => return Ok(value),
            };
        }
    }

    /// A part of a group, as the same kind of reference if the group is behind one.
    pub(super) fn part(&mut self, whole: &Value, index: usize, at: &dyn Spanned) -> Lowered<Value> {
        match whole {
            Value::Borrowed(place) => match self.peek(&Operand::Place(place.clone())) {
                Value::Borrowed(_) | Value::Group(Shape::Shared, _) => {
                    let inner = self.read(Operand::Place(place.clone()), at)?;
                    self.part(&inner, index, at)
                }
                _ => self.borrow(narrow(Operand::Place(place.clone()), index), at),
            },
            Value::Group(Shape::Shared, _) => {
                let part = self.dereferenced(whole.clone(), at)?.parts()[index].clone();
                Ok(Value::group(Shape::Shared, vec![part]))
            }
            _ => Ok(whole.parts()[index].clone()),
        }
    }

    fn field(&mut self, mut base: Operand, member: &Member) -> Lowered<Operand> {
        loop {
            let whole = self.peek(&base);
            let names = self.field_names(&whole);
            if let Some(index) = names.iter().position(|name| *name == member_name(member)) {
                return Ok(narrow(base, index));
            }
            base = self.deref(&base, member)?.ok_or_else(|| {
                let message = format!("`{}` has no field `{}`", self.type_name(&whole), member_name(member));
                let hint = did_you_mean(&member_name(member), names.iter().map(String::as_str));
                self.error(member, message)
                    .hint(hint.or_else(|| (!names.is_empty()).then(|| format!("it has `{}`", names.join("`, `")))))
            })?;
        }
    }

    pub(super) fn field_names(&self, value: &Value) -> Vec<String> {
        match value {
            Value::Group(Shape::Struct(index), _) => self.types[*index].field_names(),
            Value::Group(Shape::Tuple, parts) => (0..parts.len()).map(|index| index.to_string()).collect(),
            _ => Vec::new(),
        }
    }

    fn element(&mut self, element: &'a syn::ExprIndex) -> Lowered<Operand> {
        let mut base = self.operand(&element.expr)?;
        while !matches!(self.peek(&base), Value::Group(Shape::Array | Shape::VEC2 | Shape::VEC3, _)) {
            base = self
                .deref(&base, element)?
                .ok_or_else(|| self.error(&element.expr, "only an array or a vector can be indexed"))?;
        }
        let index = self.expression(&element.index)?;
        let index = self.scalar(index, Kind::Int(IntType::USIZE), &element.index)?;
        let span = element.bracket_token.span.join();
        let last = self.peek(&base).parts().len() as i128 - 1;
        let cause = "this index is past the end of the array";
        if last < 0 {
            return Err(self.fault(cause, span));
        }
        let last = self.constant(Scalar::Int(last));
        let is_inside = self.emit(Op::IntLessEq, &[index, last], span);
        self.require(is_inside, cause, span)?;
        Ok(match (self.builder.known(index), base) {
            (Some(index), base) => narrow(base, index.int() as usize),
            (None, Operand::Place(mut place)) => {
                place.steps.push(Step::Element(index));
                Operand::Place(place)
            }
            (None, Operand::Value(array)) => Operand::Value(self.descend(&array, &[Step::Element(index)], span)?),
        })
    }

    /// Lowers `visit` for whichever position of `positions` the index has in a run.
    fn by_index(
        &mut self,
        index: Reg,
        positions: std::ops::Range<usize>,
        span: Span,
        visit: &dyn Fn(&mut Self, usize) -> Lowered<Value>,
    ) -> Lowered<Value> {
        self.expand(1, &span)?;
        if positions.len() == 1 {
            return visit(self, positions.start);
        }
        let middle = positions.start.midpoint(positions.end);
        let bound = self.constant(Scalar::Int(middle as i128));
        let is_high = self.emit(Op::IntLessEq, &[bound, index], span);
        self.choose(
            is_high,
            &span,
            |lowering| lowering.by_index(index, middle..positions.end, span, visit),
            |lowering| lowering.by_index(index, positions.start..middle, span, visit),
        )
    }

    fn descend(&mut self, value: &Value, steps: &[Step], span: Span) -> Lowered<Value> {
        match steps {
            [] => Ok(value.clone()),
            [Step::Part(index), rest @ ..] => self.descend(&value.parts()[*index], rest, span),
            [Step::Element(index), rest @ ..] => {
                self.by_index(*index, 0..value.parts().len(), span, &|lowering, position| {
                    lowering.descend(&value.parts()[position], rest, span)
                })
            }
        }
    }

    fn replace(&mut self, whole: &Value, steps: &[Step], new: &Value, span: Span) -> Lowered<Value> {
        let within = |lowering: &mut Self, index: usize| {
            Ok(whole.with_part(index, lowering.replace(&whole.parts()[index], &steps[1..], new, span)?))
        };
        match steps.first() {
            None => Ok(new.clone()),
            Some(Step::Part(index)) => within(self, *index),
            Some(Step::Element(index)) => self.by_index(*index, 0..whole.parts().len(), span, &within),
        }
    }

    pub(super) fn read(&mut self, operand: Operand, at: &dyn Spanned) -> Lowered<Value> {
        match (self.peek(&operand), operand) {
            (Value::Unset, _) => Err(self.error(at, "this may not have a value here")),
            (_, Operand::Place(place)) if place.steps.iter().any(|step| matches!(step, Step::Element(_))) => {
                self.descend(&self.slots[place.slot].clone(), &place.steps, at.span())
            }
            (value, _) => Ok(value),
        }
    }

    fn writable(&self, operand: Operand, at: &dyn Spanned) -> Lowered<Place> {
        let Operand::Place(place) = operand else {
            return Err(self.error(at, "this cannot be changed").help("only a variable, or a part of one, can"));
        };
        let binding =
            self.bindings.get(place.slot).ok_or_else(|| self.error(at, "this refers to a variable that has ended"))?;
        if binding.mutable || (self.slots[place.slot] == Value::Unset && place.steps.is_empty()) {
            return Ok(place);
        }
        let hint = match binding.name.as_str() {
            "t" | "dt" => "`t` and `dt` are kept by the game's clock".to_owned(),
            name => format!("declare it with `let mut {name}`"),
        };
        Err(self.error(at, format!("`{}` cannot be changed", binding.name)).hint(hint))
    }

    /// `&mut operand`.
    pub(super) fn borrow(&mut self, operand: Operand, at: &dyn Spanned) -> Lowered<Value> {
        match operand {
            Operand::Value(temporary) => {
                let slot = self.declare("", temporary, true);
                Ok(Value::Borrowed(Place { slot, steps: Vec::new() }))
            }
            place => self.writable(place, at).map(Value::Borrowed),
        }
    }

    pub(super) fn write(&mut self, operand: Operand, value: Value, at: &dyn Spanned) -> Lowered<()> {
        let mut value = self.conform(value, &self.peek(&operand), at)?;
        // A flag that is stored undecided would lose its tie to the values that it was computed from.
        if let Value::Scalar(flag, Kind::Bool) = &mut value {
            self.split(*flag);
            *flag = self.compute(Op::Copy, &[*flag]);
        }
        let place = self.writable(operand, at)?;
        let span =
            if place.steps.iter().any(|step| matches!(step, Step::Element(_))) { at.span() } else { Span::call_site() };
        self.slots[place.slot] = self.replace(&self.slots[place.slot].clone(), &place.steps, &value, span)?;
        Ok(())
    }

    /// `target = value`, where the target may be a tuple or an array of targets.
    pub(super) fn assign(&mut self, target: &'a Expr, value: Value) -> Lowered<()> {
        let (shape, targets) = match target {
            Expr::Infer(_) => return Ok(()),
            Expr::Tuple(tuple) => (Shape::Tuple, &tuple.elems),
            Expr::Array(array) => (Shape::Array, &array.elems),
            _ => {
                let operand = self.operand(target)?;
                return self.write(operand, value, target);
            }
        };
        let value = self.conform(value, &Value::group(shape, vec![Value::Unset; targets.len()]), target)?;
        targets.iter().zip(value.parts()).try_for_each(|(target, part)| self.assign(target, part.clone()))
    }
}

fn narrow(operand: Operand, index: usize) -> Operand {
    match operand {
        Operand::Value(value) => Operand::Value(value.parts()[index].clone()),
        Operand::Place(mut place) => {
            place.steps.push(Step::Part(index));
            Operand::Place(place)
        }
    }
}

pub(super) fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}
