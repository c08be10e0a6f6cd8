//! Variables and their parts: reading and assigning.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Expr, Member};

use super::value::{Kind, Shape, Value};
use super::{Declared, Lowered, Lowering, Stop};
use crate::ir::{IntType, Op, Reg, Scalar};
use crate::spelling::did_you_mean;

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
    /// That of the variable, which may have ended and left its slot to another.
    serial: usize,
    steps: Vec<Step>,
}

impl Place {
    /// The indices on its way that are only known in a run.
    pub(super) fn indices(&self) -> impl Iterator<Item = Reg> {
        self.steps.iter().filter_map(|step| if let Step::Element(index) = step { Some(*index) } else { None })
    }
}

/// An expression that has not been read yet, so that it can still be assigned or borrowed.
#[derive(Clone)]
pub(super) enum Operand {
    Place(Place),
    Value(Value),
}

impl<'a> Lowering<'a> {
    pub(super) fn place(&self, slot: usize) -> Place {
        Place { slot, serial: self.bindings[slot].serial, steps: Vec::new() }
    }

    fn has_ended(&self, place: &Place) -> bool {
        self.bindings.get(place.slot).is_none_or(|binding| binding.serial != place.serial)
    }

    fn ended(&self, at: &dyn Spanned) -> Stop {
        self.error(at, "this refers to a variable or a temporary that has ended")
            .help("declare it further out, with `let`")
    }

    pub(super) fn operand(&mut self, expression: &'a Expr) -> Lowered<Operand> {
        match expression {
            Expr::Paren(inner) => self.operand(&inner.expr),
            Expr::Path(path) if let Some(slot) = self.given_variable(&path.path) => {
                Ok(Operand::Place(self.place(slot)))
            }
            Expr::Path(path) => match path.path.get_ident().and_then(|name| self.variable(name)) {
                Some(slot) => Ok(Operand::Place(self.place(slot))),
                None => self.named_value(&path.path).map(Operand::Value),
            },
            Expr::Field(field) => {
                let base = self.operand(&field.base)?;
                self.field(base, &field.member)
            }
            Expr::Index(element) => self.element(element),
            Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Deref(_)) => {
                let pointer = self.operand(&unary.expr)?;
                Ok(self.deref(&pointer, 0, unary)?.unwrap_or(pointer))
            }
            _ => self.expression(expression).map(Operand::Value),
        }
    }

    /// A value of the operand's type, found without emitting anything.
    pub(super) fn peek(&self, operand: &Operand) -> Value {
        let place = match operand {
            Operand::Value(value) => return value.clone(),
            Operand::Place(place) => place,
        };
        let known = |value: &Value| match value {
            Value::Hole(hole) => self.inference.filling(*hole).unwrap_or(value).clone(),
            _ => value.clone(),
        };
        let part = |value: Value, step: &Step| match step {
            Step::Part(index) => value.parts().get(*index).map(known),
            Step::Element(_) => value.parts().first().map(known),
        };
        let whole = (!self.has_ended(place)).then(|| known(&self.slots[place.slot]));
        place.steps.iter().fold(whole, |value, step| part(value?, step)).unwrap_or(Value::Unset)
    }

    /// A part of a group.
    pub(super) fn narrow(&mut self, operand: Operand, index: usize) -> Operand {
        match operand {
            Operand::Value(value) => {
                let part = self.filled(value).parts()[index].clone();
                Operand::Value(self.filled(part))
            }
            Operand::Place(mut place) => {
                place.steps.push(Step::Part(index));
                Operand::Place(place)
            }
        }
    }

    fn field(&mut self, mut base: Operand, member: &Member) -> Lowered<Operand> {
        let mut depth = 0;
        loop {
            depth += 1;
            let whole = self.peek(&base);
            let names = self.field_names(&whole);
            if let Some(index) = names.iter().position(|name| *name == member_name(member)) {
                return Ok(self.narrow(base, index));
            }
            base = self.deref(&base, depth, member)?.ok_or_else(|| {
                let message = format!("`{}` has no field `{}`", self.type_name(&whole), member_name(member));
                let hint = did_you_mean(&member_name(member), names.iter().map(String::as_str));
                self.error(member, message)
                    .hint(hint.or_else(|| (!names.is_empty()).then(|| format!("it has `{}`", names.join("`, `")))))
            })?;
        }
    }

    pub(super) fn field_names(&self, value: &Value) -> Vec<String> {
        match value {
            Value::Group(Shape::Struct(index), _) => self.items.types[*index].field_names(),
            Value::Group(Shape::Tuple, parts) => (0..parts.len()).map(|index| index.to_string()).collect(),
            _ => Vec::new(),
        }
    }

    fn element(&mut self, element: &'a syn::ExprIndex) -> Lowered<Operand> {
        let (mut base, mut depth) = (self.operand(&element.expr)?, 0);
        while !matches!(self.peek(&base), Value::Group(Shape::Array | Shape::VEC2 | Shape::VEC3, _)) {
            depth += 1;
            base = self
                .deref(&base, depth, element)?
                .ok_or_else(|| self.error(&element.expr, "only an array or a vector can be indexed"))?;
        }
        // When Rust follows a reference to what is indexed, before the index or after it, depends on its type.
        let pinned = std::mem::replace(&mut self.pinned, self.bindings.len());
        let index = self.expression(&element.index);
        self.pinned = pinned;
        let index = index?;
        let index = self.scalar(index, Kind::Int(IntType::USIZE), &element.index)?;
        if self.is_typing() {
            return Ok(self.narrow(base, 0));
        }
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
            (Some(index), base) => self.narrow(base, index.int() as usize),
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
            [Step::Element(index), rest @ ..] if let Some(found) = self.element_of_table(value, *index, span) => {
                self.descend(&found, rest, span)
            }
            [Step::Element(index), rest @ ..] => {
                self.by_index(*index, 0..value.parts().len(), span, &|lowering, position| {
                    lowering.descend(&value.parts()[position], rest, span)
                })
            }
        }
    }

    fn replace(&mut self, whole: &Value, steps: &[Step], new: &Value, span: Span) -> Lowered<Value> {
        let within = |lowering: &mut Self, index: usize| {
            // Where the index is not known, each position makes a copy of the whole.
            lowering.expand(if let Step::Element(_) = steps[0] { whole.parts().len() / 16 } else { 0 }, &span)?;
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
            (_, Operand::Place(place)) if self.has_ended(&place) => Err(self.ended(at)),
            (Value::Unset, Operand::Place(place)) if let Declared::Withheld(cause) = self.bindings[place.slot].role => {
                Err(self.error(at, cause))
            }
            (Value::Unset, _) => Err(self.error(at, "this may not have a value here")),
            (_, Operand::Place(place)) if place.indices().next().is_some() => {
                self.descend(&self.slots[place.slot].clone(), &place.steps, at.span())
            }
            (value, _) => Ok(self.filled(value)),
        }
    }

    pub(super) fn writable(&self, operand: Operand, at: &dyn Spanned) -> Lowered<Place> {
        let Operand::Place(place) = operand else {
            return Err(self.error(at, "this cannot be changed").help("only a variable, or a part of one, can"));
        };
        if self.has_ended(&place) {
            return Err(self.ended(at));
        }
        let binding = &self.bindings[place.slot];
        let is_first = matches!(binding.role, Declared::Deferred(_))
            && place.steps.is_empty()
            && (self.is_typing() || self.slots[place.slot] == Value::Unset);
        if binding.mutable || is_first {
            return Ok(place);
        }
        let hint = match binding.name.as_str() {
            "t" | "dt" => "`t` and `dt` are kept by the game's clock".to_owned(),
            "frame_rate" => "with `frames`, `frame_rate` is kept by the game's clock".to_owned(),
            name => format!("declare it with `let mut {name}`"),
        };
        Err(self.error(at, format!("`{}` cannot be changed", binding.name)).hint(hint))
    }

    pub(super) fn write(&mut self, operand: Operand, value: Value, at: &dyn Spanned) -> Lowered<()> {
        let wanted = match (self.peek(&operand), &operand) {
            (Value::Unset, Operand::Place(place))
                if let Some(Declared::Deferred(kind)) = self.bindings.get(place.slot).map(|binding| &binding.role) =>
            {
                kind.clone()
            }
            (old, _) => old,
        };
        let mut value = self.conform(value, &wanted, at)?;
        // While types are inferred, what a `&mut` refers to is no place.
        if self.is_typing() && matches!(operand, Operand::Value(_)) {
            return Ok(());
        }
        let (place, (what, frozen)) = (self.writable(operand, at)?, self.frozen);
        if place.slot < frozen {
            return Err(self.error(at, format!("{what} may not change a variable")).help("to compare, write `==`"));
        } else if self.is_typing() {
            return Ok(());
        } else if place.slot < self.pinned && value.holds(&Value::is_reference) {
            return Err(self
                .unsupported(at, "an index that changes a reference")
                .help("compute the index first, with `let`"));
        }
        // A flag that is stored undecided would lose its tie to the values that it was computed from.
        if let Value::Scalar(flag, Kind::Bool) = &mut value {
            self.split(*flag);
            *flag = self.compute(Op::Copy, &[*flag]);
        }
        if !place.steps.is_empty() && self.peek(&Operand::Place(place.clone())) == Value::Unset {
            return Err(self.error(at, "this may not have a value here"));
        }
        let span = if place.indices().next().is_some() { at.span() } else { Span::call_site() };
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

pub(super) fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}
