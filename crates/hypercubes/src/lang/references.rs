//! `&`, `&mut` and `*`, and the temporaries that references keep alive.

use syn::spanned::Spanned;
use syn::{Expr, Stmt};

use super::places::Operand;
use super::value::{Shape, Value};
use super::{Declared, Lowered, Lowering, Stop};

/// The most references in a row that are followed. Rust's own limit for this is the same.
const DEPTH_LIMIT: usize = 128;

impl<'a> Lowering<'a> {
    /// A value of the type that a reference refers to.
    pub(super) fn referent(&self, reference: &Value) -> Value {
        match reference {
            Value::Borrowed(place) => self.peek(&Operand::Place(place.clone())),
            _ => reference.parts().first().cloned().unwrap_or(Value::Unset),
        }
    }

    /// One level of `*`, after `depth` others: through a reference, or into a struct that derives `Deref`.
    pub(super) fn deref(&mut self, operand: &Operand, depth: usize, at: &dyn Spanned) -> Lowered<Option<Operand>> {
        if depth > DEPTH_LIMIT {
            return Err(self.error(at, format!("this is behind more than {DEPTH_LIMIT} references")));
        }
        Ok(match self.peek(operand) {
            Value::Borrowed(_) | Value::Group(Shape::Shared, _) | Value::Unset => {
                match self.read(operand.clone(), at)? {
                    Value::Borrowed(place) => Some(Operand::Place(place)),
                    shared => Some(self.narrow(Operand::Value(shared), 0)),
                }
            }
            Value::Group(Shape::Struct(index), _) => {
                self.items.types[index].deref_field().map(|field| self.narrow(operand.clone(), field))
            }
            Value::Hole(_) => return Err(Stop::Untyped),
            _ => None,
        })
    }

    /// What a reference refers to. Any other value is left as it is.
    pub(super) fn dereferenced_once(&mut self, value: Value, depth: usize, at: &dyn Spanned) -> Lowered<Value> {
        let value = self.filled(value);
        let inner = if value.is_reference() { self.deref(&Operand::Value(value.clone()), depth, at)? } else { None };
        inner.map_or(Ok(value), |inner| self.read(inner, at))
    }

    /// The value behind any number of references.
    pub(super) fn dereferenced(&mut self, value: Value, at: &dyn Spanned) -> Lowered<Value> {
        let (mut value, mut depth) = (self.filled(value), 0);
        while value.is_reference() {
            (value, depth) = (self.dereferenced_once(value, depth, at)?, depth + 1);
        }
        Ok(value)
    }

    /// The same, for an operation that needs to know its type.
    pub(super) fn typed(&mut self, value: Value, at: &dyn Spanned) -> Lowered<Value> {
        let value = self.dereferenced(value, at)?;
        if let Value::Hole(_) = value { Err(Stop::Untyped) } else { Ok(value) }
    }

    /// A part of a group, as the same kind of reference if the group is behind one.
    pub(super) fn part(&mut self, whole: &Value, index: usize, at: &dyn Spanned) -> Lowered<Value> {
        match self.filled(whole.clone()) {
            Value::Borrowed(place) if self.referent(whole).is_reference() => {
                let inner = self.read(Operand::Place(place), at)?;
                self.part(&inner, index, at)
            }
            Value::Borrowed(place) => {
                let part = self.narrow(Operand::Place(place), index);
                self.borrow(part, at)
            }
            shared @ Value::Group(Shape::Shared, _) => {
                let part = self.dereferenced(shared, at)?.parts()[index].clone();
                Ok(Value::group(Shape::Shared, vec![part]))
            }
            whole => Ok(self.filled(whole.parts()[index].clone())),
        }
    }

    pub(super) fn reference(&mut self, reference: &'a syn::ExprReference) -> Lowered<Value> {
        if reference.mutability.is_none() {
            return Ok(Value::group(Shape::Shared, vec![self.expression(&reference.expr)?]));
        }
        match (self.operand(&reference.expr)?, self.reservation(reference)) {
            (Operand::Value(temporary), Some(slot)) => {
                self.slots[slot] = temporary;
                Ok(Value::Borrowed(self.place(slot)))
            }
            (operand, _) => self.borrow(operand, reference),
        }
    }

    /// `&mut operand`.
    pub(super) fn borrow(&mut self, operand: Operand, at: &dyn Spanned) -> Lowered<Value> {
        let place = match operand {
            Operand::Value(temporary) if self.is_typing() => return Ok(Value::group(Shape::Shared, vec![temporary])),
            Operand::Value(temporary) => {
                let slot = self.declare("", temporary, true);
                self.place(slot)
            }
            place => self.writable(place, at)?,
        };
        if self.is_typing() {
            return Ok(Value::group(Shape::Shared, vec![self.read(Operand::Place(place), at)?]));
        }
        Ok(Value::Borrowed(place))
    }

    fn reservation(&self, reference: &syn::ExprReference) -> Option<usize> {
        let origin = self.origin(reference.and_token.span);
        let mut slots = self.frame.first_visible..self.bindings.len();
        slots.rfind(|slot| matches!(self.bindings[*slot].role, Declared::Reserved(own) if own == origin))
    }

    /// Declares a slot for each temporary that the value of `expression` may borrow, as in `{ &mut 1.0 }`.
    ///
    /// Rust lets such a temporary outlive the blocks that it is made in.
    pub(super) fn reserve_temporaries(&mut self, expression: &Expr) {
        fn tail(block: &syn::Block) -> Option<&Expr> {
            if let Some(Stmt::Expr(tail, None)) = block.stmts.last() { Some(tail) } else { None }
        }
        let mut open = vec![expression];
        while let Some(next) = open.pop().filter(|_| !self.is_typing()) {
            match next {
                Expr::Block(block) => open.extend(tail(&block.block)),
                Expr::If(branch) => {
                    open.extend(tail(&branch.then_branch));
                    open.extend(branch.else_branch.as_ref().map(|(_, otherwise)| &**otherwise));
                }
                Expr::Match(choice) => open.extend(choice.arms.iter().map(|arm| &*arm.body)),
                Expr::Paren(inner) => open.push(&inner.expr),
                Expr::Tuple(syn::ExprTuple { elems, .. })
                | Expr::Array(syn::ExprArray { elems, .. })
                | Expr::Call(syn::ExprCall { args: elems, .. }) => open.extend(elems),
                Expr::Struct(literal) => open.extend(literal.fields.iter().map(|field| &field.expr)),
                Expr::Reference(reference) => {
                    if reference.mutability.is_some() && self.reservation(reference).is_none() {
                        let slot = self.declare("", Value::Unset, true);
                        self.bindings[slot].role = Declared::Reserved(self.origin(reference.and_token.span));
                    }
                    open.push(&reference.expr);
                }
                _ => {}
            }
        }
    }
}
