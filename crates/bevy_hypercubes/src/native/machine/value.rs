//! Values as the machine holds them: trees whose leaves are nodes of the program.

use std::collections::BTreeMap;
use std::rc::Rc;

use bevy::ecs::component::ComponentId;

use crate::native::data::{Button, Part};
use crate::native::marks::functions::Function;
use crate::native::marks::syntax::{Expr, Pattern};
use crate::native::marks::types::{Name, Type};
use crate::native::program::{Id, Label};

pub(crate) const TUPLE: Type = Type::plain("()");
pub(crate) const OPTION: Type = Type::plain("Option");

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    /// No run that gets here has a value in this place.
    Unset,
    Scalar(Id),
    /// A value of which not even the shape is known.
    Unknown(Id),
    /// The bits of a constant f64.
    Double(u64),
    /// An integer literal that has yet to meet its type.
    Whole(i128),
    Button(Button),
    /// The node with its place among the things.
    Entity(Id),
    Struct(Type, Rc<Vec<(Name, Value)>>),
    /// Its variants, the node that tells which it is, and the fields of each as a struct.
    Enum(Type, &'static [Name], Id, Rc<Vec<Value>>),
    /// Each element has a flag that tells whether it is there.
    List(Rc<Vec<(Id, Value)>>),
    /// Nothing can change while it is borrowed, so a copy does as well as a place.
    Shared(Rc<Value>),
    Mutable(Place),
    Closure(Closure),
}

/// A part of the world that commands can change. Things go by their places in the survey.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Slot {
    Component(usize, ComponentId),
    Has(usize, ComponentId),
    Gone(usize),
}

impl Slot {
    pub fn thing(self) -> usize {
        let (Slot::Component(thing, _) | Slot::Has(thing, _) | Slot::Gone(thing)) = self;
        thing
    }

    pub fn component(self) -> Option<ComponentId> {
        if let Slot::Component(_, component) | Slot::Has(_, component) = self { Some(component) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Cell {
    World(Slot),
    /// What the commands of a system will put into a slot, as an `Option`.
    Queued(usize, Slot),
    /// The events of a type that the commands of a system will trigger.
    Raised(usize, Type),
    /// Whether those commands will set off an observer in a way that is not followed, as an `Option` of the unknown.
    Alerted(usize, usize),
    /// The messages of a type that a system has yet to read.
    Inbox(usize, Type),
    /// Whether it has left some unread, as an `Option` of what those may be.
    Backlog(usize, Type),
    /// Whether the game has asked for another state.
    Leaving,
    /// How many ticks have run since the last frame.
    TicksInFrame,
    /// Whether a frame has begun, and has yet to end.
    InFrame,
    /// It lasts until its system returns.
    Temporary(usize),
    Variable(usize),
}

/// The cells that differ from how the world was found.
pub(crate) type State = BTreeMap<Cell, Value>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub cell: Cell,
    pub path: Vec<Part>,
}

impl Place {
    pub fn of(cell: Cell) -> Place {
        Place { cell, path: Vec::new() }
    }

    pub fn join(&self, part: Part) -> Place {
        Place { cell: self.cell, path: [&self.path[..], &[part]].concat() }
    }
}

/// What an expression names.
#[derive(Clone, Debug)]
pub(crate) enum Operand {
    Place(Place),
    Value(Value),
    /// It lies somewhere in a place, so that a write to it makes all of that unknown.
    Within(Value, Place),
}

#[derive(Clone, Debug)]
pub(crate) struct Closure(pub Rc<Code>);

#[derive(Debug)]
pub(crate) struct Code {
    pub parameters: &'static [Pattern],
    pub body: &'static Expr,
    pub scope: Scope,
    /// For the body of a `for` loop, the loop's label. A `return` in that leaves the function around it.
    pub of_loop: Option<Option<Name>>,
}

impl PartialEq for Closure {
    fn eq(&self, other: &Closure) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Closure {}

#[derive(Clone, Debug)]
pub(crate) enum Bound {
    Value(Value),
    Cell(Cell),
    /// Where a `break`, a `continue` or a `return` leads. One with no label takes the innermost of a loop.
    Jump {
        to: Label,
        label: Option<Name>,
        is_loop: bool,
    },
}

#[derive(Debug)]
struct Binding(Name, Bound, Option<Rc<Binding>>);

/// What code can see.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub function: &'static Function,
    /// What `Self` is, in the library.
    pub this: Type,
    bindings: Option<Rc<Binding>>,
}

impl Scope {
    pub fn new(function: &'static Function, this: Type) -> Scope {
        Scope { function, this, bindings: None }
    }

    pub fn bind(&mut self, name: Name, bound: Bound) {
        self.bindings = Some(Rc::new(Binding(name, bound, self.bindings.take())));
    }

    /// Innermost first.
    pub fn bindings(&self) -> impl Iterator<Item = (Name, &Bound)> {
        std::iter::successors(self.bindings.as_deref(), |binding| binding.2.as_deref())
            .map(|binding| (binding.0, &binding.1))
    }

    pub fn find(&self, wanted: &str) -> Option<&Bound> {
        self.bindings().find(|(name, _)| *name == wanted).map(|(_, bound)| bound)
    }

    pub fn is_library(&self) -> bool {
        self.function.source.is_none()
    }
}

pub(crate) fn numbered(place: usize) -> Name {
    const SMALL: [Name; 4] = ["0", "1", "2", "3"];
    SMALL.get(place).copied().unwrap_or_else(|| crate::native::marks::types::intern(&place.to_string()))
}

impl Value {
    pub fn structure(kind: Type, fields: impl IntoIterator<Item = (Name, Value)>) -> Value {
        Value::Struct(kind, Rc::new(fields.into_iter().collect()))
    }

    /// A struct whose fields are numbered.
    pub fn tuple(kind: Type, parts: impl IntoIterator<Item = Value>) -> Value {
        Value::structure(kind, parts.into_iter().enumerate().map(|(place, part)| (numbered(place), part)))
    }

    pub fn unit() -> Value {
        Value::tuple(TUPLE, [])
    }

    pub fn shared(self) -> Value {
        Value::Shared(Rc::new(self))
    }

    /// What shared references lead to.
    pub fn behind(&self) -> &Value {
        if let Value::Shared(inner) = self { inner.behind() } else { self }
    }

    pub fn field(&self, wanted: &str) -> Option<&Value> {
        let Value::Struct(_, fields) = self else { return None };
        fields.iter().find(|(name, _)| *name == wanted).map(|(_, field)| field)
    }

    /// Calls `visit` on it and on all that is inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Value)) {
        visit(self);
        match self {
            Value::Struct(_, fields) => fields.iter().for_each(|(_, field)| field.walk(visit)),
            Value::Enum(.., variants) => variants.iter().for_each(|variant| variant.walk(visit)),
            Value::List(elements) => elements.iter().for_each(|(_, element)| element.walk(visit)),
            Value::Shared(inner) => inner.walk(visit),
            _ => {}
        }
    }

    pub fn nodes(&self) -> Vec<Id> {
        let mut nodes = Vec::new();
        self.walk(&mut |value| match value {
            Value::Scalar(id) | Value::Unknown(id) | Value::Entity(id) | Value::Enum(_, _, id, _) => nodes.push(*id),
            _ => {}
        });
        nodes
    }

    pub fn part(&self, part: Part) -> Value {
        match (self, part) {
            (Value::Struct(_, fields), Part::Nth(place)) => fields.get(place).map(|(_, field)| field.clone()),
            (Value::List(elements), Part::Nth(place)) => elements.get(place).map(|(_, element)| element.clone()),
            (Value::Enum(.., variants), Part::Variant(place)) => variants.get(place).cloned(),
            (Value::Enum(_, _, tag, _), Part::Tag) => Some(Value::Scalar(*tag)),
            (Value::Unknown(_), _) => Some(self.clone()),
            _ => None,
        }
        .unwrap_or(Value::Unset)
    }

    /// The same with one part replaced. An unknown value stays as it is.
    pub fn with(mut self, part: Part, new: Value) -> Value {
        let old = match (&mut self, part, &new) {
            (Value::Struct(_, fields), Part::Nth(place), _) => Rc::make_mut(fields).get_mut(place).map(|(_, old)| old),
            (Value::List(elements), Part::Nth(place), _) => Rc::make_mut(elements).get_mut(place).map(|(_, old)| old),
            (Value::Enum(.., variants), Part::Variant(place), _) => Rc::make_mut(variants).get_mut(place),
            (Value::Enum(_, _, tag, _), Part::Tag, Value::Scalar(new)) => {
                *tag = *new;
                None
            }
            _ => None,
        };
        if let Some(old) = old {
            *old = new;
        }
        self
    }

    pub fn at(&self, path: &[Part]) -> Value {
        path.iter().fold(self.clone(), |value, part| value.part(*part))
    }

    pub fn with_at(&self, path: &[Part], new: Value) -> Value {
        match path {
            [] => new,
            [part, rest @ ..] => self.clone().with(*part, self.part(*part).with_at(rest, new)),
        }
    }
}
