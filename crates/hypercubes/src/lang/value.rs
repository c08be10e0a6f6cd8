//! What an expression lowers to: a tree with scalar registers for leaves.
//!
//! A type is represented by a blank value of that type, so one set of functions serves both.

use std::rc::Rc;

use super::Lowering;
use super::infer::Hole;
use super::places::Place;
use crate::ir::{IntType, Reg, Scalar};

/// The type of a scalar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Bool,
    Float,
    Int(IntType),
    /// A fieldless enum, by its index among the types. The register holds the discriminant.
    Enum(usize),
    /// A literal whose type the first pass has yet to find.
    Unknown(usize),
    /// A float that nothing makes an f32, so that Rust takes it for an f64.
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Tuple,
    Array,
    /// The type `[T]`, which an array of any length fits.
    Slice,
    /// What an iterator will yield.
    Iterator,
    /// By its index among the types.
    Struct(usize),
    /// Whether it is `Some`, and then the content.
    Option,
    Range {
        inclusive: bool,
    },
    /// A `&` reference, as a copy of what it refers to, which cannot change while it lives.
    /// While types are inferred, a `&mut` is one too.
    Shared,
}

impl Shape {
    // The library declares these two first.
    pub const VEC2: Shape = Shape::Struct(0);
    pub const VEC3: Shape = Shape::Struct(1);
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Scalar(Reg, Kind),
    Group(Shape, Parts),
    /// A `&mut` reference.
    Borrowed(Place),
    /// A value that no run has.
    Hole(Hole),
    /// A variable that has no value yet. As a type, `_`.
    Unset,
}

/// The parts of a group. Most comparisons are of a group with its own copy, and end at the pointer.
#[derive(Clone, Debug)]
pub(crate) struct Parts(Rc<Vec<Value>>);

impl PartialEq for Parts {
    fn eq(&self, other: &Parts) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl std::ops::Deref for Parts {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl Value {
    pub(super) fn group(shape: Shape, parts: Vec<Value>) -> Value {
        Value::Group(shape, Parts(Rc::new(parts)))
    }

    pub(super) fn unit() -> Value {
        Value::group(Shape::Tuple, Vec::new())
    }

    /// An f32, a `Vec2` or a `Vec3`, by the number of components.
    pub fn floats(components: &[Reg]) -> Value {
        let scalars = components.iter().map(|reg| Value::Scalar(*reg, Kind::Float));
        match components {
            [reg] => Value::Scalar(*reg, Kind::Float),
            [_, _] => Value::group(Shape::VEC2, scalars.collect()),
            _ => Value::group(Shape::VEC3, scalars.collect()),
        }
    }

    pub fn array(elements: Vec<Value>) -> Value {
        Value::group(Shape::Array, elements)
    }

    pub(super) fn is_unit(&self) -> bool {
        matches!(self, Value::Group(Shape::Tuple, parts) if parts.is_empty())
    }

    pub(super) fn is_vector(&self) -> bool {
        matches!(self, Value::Group(Shape::VEC2 | Shape::VEC3, _))
    }

    pub(super) fn parts(&self) -> &[Value] {
        match self {
            Value::Group(_, parts) => parts,
            _ => &[],
        }
    }

    pub(super) fn with_part(&self, index: usize, part: Value) -> Value {
        let mut changed = self.clone();
        if let Value::Group(_, parts) = &mut changed {
            Rc::make_mut(&mut parts.0)[index] = part;
        }
        changed
    }

    pub(super) fn is_reference(&self) -> bool {
        matches!(self, Value::Borrowed(_) | Value::Group(Shape::Shared, _))
    }

    /// Whether it or any of its parts is wanted.
    pub(super) fn holds(&self, is_wanted: &impl Fn(&Value) -> bool) -> bool {
        is_wanted(self) || self.parts().iter().any(|part| part.holds(is_wanted))
    }

    pub(super) fn size(&self) -> usize {
        1 + self.parts().iter().map(Value::size).sum::<usize>()
    }

    /// The registers of the leaves, from left to right.
    pub fn registers(&self) -> Vec<Reg> {
        match self {
            Value::Scalar(reg, _) => vec![*reg],
            _ => self.parts().iter().flat_map(Value::registers).collect(),
        }
    }

    pub(super) fn map_registers(&self, change: &mut impl FnMut(Reg) -> Reg) -> Value {
        match self {
            Value::Scalar(reg, kind) => Value::Scalar(change(*reg), *kind),
            Value::Group(shape, parts) => {
                Value::group(*shape, parts.iter().map(|part| part.map_registers(change)).collect())
            }
            _ => self.clone(),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn float(&mut self, x: f32) -> Value {
        Value::Scalar(self.constant(Scalar::Float(x)), Kind::Float)
    }

    pub(super) fn integer(&mut self, n: i128, kind: Kind) -> Value {
        Value::Scalar(self.constant(Scalar::Int(n)), kind)
    }

    pub(super) fn truth(&mut self, truth: bool) -> Value {
        Value::Scalar(self.constant(Scalar::Bool(truth)), Kind::Bool)
    }

    pub(super) fn option(&mut self, is_some: bool, content: Value) -> Value {
        Value::group(Shape::Option, vec![self.truth(is_some), content])
    }

    /// The name of a value's type, as Rust writes it.
    pub(super) fn type_name(&self, value: &Value) -> String {
        let first = || value.parts().first().map_or("_".to_owned(), |part| self.type_name(part));
        match value {
            Value::Scalar(_, kind) => match self.inference.resolve(*kind) {
                Kind::Bool => "bool".to_owned(),
                Kind::Float => "f32".to_owned(),
                Kind::Double => "f64".to_owned(),
                Kind::Int(int) => format!("{}{}", if int.signed { 'i' } else { 'u' }, int.bits),
                Kind::Enum(index) => self.items.types[index].name.to_string(),
                Kind::Unknown(_) => "number".to_owned(),
            },
            Value::Group(Shape::Tuple, parts) => {
                format!("({})", parts.iter().map(|part| self.type_name(part)).collect::<Vec<_>>().join(", "))
            }
            Value::Group(Shape::Array, parts) => format!("[{}; {}]", first(), parts.len()),
            Value::Group(Shape::Slice, _) => format!("[{}]", first()),
            Value::Group(Shape::Struct(index), _) => self.items.types[*index].name.to_string(),
            Value::Group(Shape::Option, _) => "Option".to_owned(),
            Value::Group(Shape::Range { .. }, _) => "Range".to_owned(),
            Value::Group(Shape::Shared, _) => format!("&{}", first()),
            Value::Borrowed(_) => "&mut _".to_owned(),
            Value::Group(Shape::Iterator, _) => "Iterator".to_owned(),
            Value::Hole(_) | Value::Unset => "_".to_owned(),
        }
    }
}
