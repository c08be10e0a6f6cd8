//! A game's value as a tree, and the types that can be read as one.

use std::any::type_name;

use bevy::prelude::*;
use hypercubes::scene::Var;

/// The names of types in it are those of `std::any::type_name`.
#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    Float(f32),
    Double(f64),
    Bool(bool),
    Int(&'static str, i128),
    Entity(Entity),
    Button(Button),
    Struct(&'static str, Vec<(&'static str, Data)>),
    Enum {
        kind: &'static str,
        variants: &'static [&'static str],
        index: usize,
        fields: Vec<(&'static str, Data)>,
    },
    Tuple(Vec<Data>),
    List(Vec<Data>),
    /// A value that cannot be read.
    Opaque(&'static str),
}

/// What a player can hold down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Button {
    Key(KeyCode),
    Mouse(MouseButton),
}

/// One step from a value to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    /// A field or an element, by its place.
    Nth(usize),
    /// The fields of an enum, if it is this variant.
    Variant(usize),
    /// An element, by the node that computes its place.
    At(usize),
    /// Which variant an enum is.
    Tag,
}

pub trait Modelled: 'static {
    fn read(&self) -> Data;

    /// Takes over what it can. A variant with fields cannot be made, nor a list given another length.
    fn write(&mut self, data: &Data);

    fn shape() -> Shape {
        Shape::PLAIN
    }
}

/// What a mark tells of a type beside its values.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub module: &'static str,
    pub derives: &'static [&'static str],
    /// The field that a derived `Deref` leads to.
    pub derefs_to: Option<&'static str>,
    /// Whether it has an `Index<usize>`, which comes before its `Deref`.
    pub is_indexed: bool,
    /// Whether it has an inherent `clone`, which comes before the derived one.
    pub hides_clone: bool,
    /// The fields that are not `pub`.
    pub private: &'static [&'static str],
    pub variants: &'static [&'static str],
    /// The names of the fields of a struct, or of each variant.
    pub fields: &'static [&'static [&'static str]],
    /// What `as` makes of each variant.
    pub numbers: &'static [i128],
    /// What a derived `Default` gives.
    pub default: Option<fn() -> Data>,
}

impl Shape {
    pub const PLAIN: Shape = Shape {
        module: "",
        derives: &[],
        derefs_to: None,
        is_indexed: false,
        hides_clone: false,
        private: &[],
        variants: &[],
        fields: &[],
        numbers: &[],
        default: None,
    };
}

static NOTHING: Data = Data::Opaque("");

impl Data {
    pub fn variant<T: Modelled>(name: &str, fields: Vec<(&'static str, Data)>) -> Data {
        let variants = T::shape().variants;
        let index = variants.iter().position(|known| *known == name).unwrap_or_default();
        Data::Enum { kind: type_name::<T>(), variants, index, fields }
    }

    pub fn is_variant(&self, name: &str) -> bool {
        matches!(self, Data::Enum { variants, index, .. } if variants.get(*index) == Some(&name))
    }

    /// A field or an element. One that is not there changes nothing when it is written.
    pub fn part(&self, index: usize) -> &Data {
        match self {
            Data::Struct(_, fields) | Data::Enum { fields, .. } => fields.get(index).map(|(_, field)| field),
            Data::Tuple(parts) | Data::List(parts) => parts.get(index),
            _ => None,
        }
        .unwrap_or(&NOTHING)
    }

    pub fn field(&self, name: &str) -> &Data {
        let (Data::Struct(_, fields) | Data::Enum { fields, .. }) = self else { return &NOTHING };
        fields.iter().find(|(known, _)| *known == name).map_or(&NOTHING, |(_, field)| field)
    }

    /// The number, flag or variant at the end of a path. With `new`, it is replaced.
    pub(crate) fn exchange(&mut self, path: &[Part], new: Option<Var>) -> Option<Var> {
        let whole = match new {
            Some(Var::Int(whole)) => Some(whole),
            Some(Var::Bool(flag)) => Some(flag.into()),
            _ => None,
        };
        match (self, path) {
            (Data::Float(old), []) => Some(Var::Number(std::mem::replace(old, new.map_or(*old, |new| new.ends()[0])))),
            (Data::Bool(old), []) => Some(Var::Bool(std::mem::replace(old, whole.map_or(*old, |new| new != 0)))),
            (Data::Int(_, old), []) => Some(Var::Int(std::mem::replace(old, whole.map_or(*old, i128::from)) as i64)),
            (Data::Enum { index, .. }, [Part::Tag]) => {
                Some(Var::Int(std::mem::replace(index, whole.map_or(*index, |new| new as usize)) as i64))
            }
            (Data::Enum { index, fields, .. }, [Part::Variant(wanted), Part::Nth(place), rest @ ..])
                if index == wanted =>
            {
                fields.get_mut(*place)?.1.exchange(rest, new)
            }
            (Data::Struct(_, fields), [Part::Nth(place), rest @ ..]) => fields.get_mut(*place)?.1.exchange(rest, new),
            (Data::Tuple(parts) | Data::List(parts), [Part::Nth(place), rest @ ..]) => {
                parts.get_mut(*place)?.exchange(rest, new)
            }
            _ => None,
        }
    }
}

macro_rules! leaves {
    ($($($kind:ty),*: $value:ident => $read:expr, $pattern:pat => $written:expr;)*) => {$($(
        impl Modelled for $kind {
            fn read(&self) -> Data {
                let $value = *self;
                $read
            }

            fn write(&mut self, data: &Data) {
                if let $pattern = *data {
                    *self = $written;
                }
            }
        }
    )*)*};
}

leaves! {
    f32: value => Data::Float(value), Data::Float(new) => new;
    f64: value => Data::Double(value), Data::Double(new) => new;
    bool: value => Data::Bool(value), Data::Bool(new) => new;
    Entity: value => Data::Entity(value), Data::Entity(new) => new;
    KeyCode: value => Data::Button(Button::Key(value)), Data::Button(Button::Key(new)) => new;
    MouseButton: value => Data::Button(Button::Mouse(value)), Data::Button(Button::Mouse(new)) => new;
    u8, u16, u32, u64, usize, i8, i16, i32, i64, isize:
        value => Data::Int(type_name::<Self>(), value as i128), Data::Int(_, new) => new as Self;
}

impl<T: Modelled> Modelled for Option<T> {
    fn read(&self) -> Data {
        let fields = self.iter().map(|content| ("0", content.read())).collect();
        Data::Enum { kind: type_name::<Self>(), variants: &["None", "Some"], index: self.is_some().into(), fields }
    }

    fn write(&mut self, data: &Data) {
        self.take_if(|_| data.is_variant("None"));
        self.iter_mut().for_each(|content| content.write(data.part(0)));
    }
}

impl<T: Modelled> Modelled for [T] {
    fn read(&self) -> Data {
        Data::List(self.iter().map(T::read).collect())
    }

    fn write(&mut self, data: &Data) {
        self.iter_mut().enumerate().for_each(|(index, element)| element.write(data.part(index)));
    }
}

impl<T: Modelled, const N: usize> Modelled for [T; N] {
    fn read(&self) -> Data {
        self[..].read()
    }

    fn write(&mut self, data: &Data) {
        self[..].write(data);
    }
}

impl<T: Modelled> Modelled for Vec<T> {
    fn read(&self) -> Data {
        self[..].read()
    }

    fn write(&mut self, data: &Data) {
        self[..].write(data);
    }
}

impl<T: Modelled> Modelled for std::collections::VecDeque<T> {
    fn read(&self) -> Data {
        Data::List(self.iter().map(T::read).collect())
    }

    fn write(&mut self, data: &Data) {
        self.iter_mut().enumerate().for_each(|(index, element)| element.write(data.part(index)));
    }
}

impl<T: Modelled + ?Sized> Modelled for &'static T {
    fn read(&self) -> Data {
        Data::Struct("&", vec![("0", T::read(self))])
    }

    fn write(&mut self, _: &Data) {}
}

/// For types that are made of public fields.
macro_rules! structs {
    ($(<$($parameter:ident),*> $kind:ty { $($field:ident),* })*) => {$(
        impl<$($parameter: Modelled),*> Modelled for $kind {
            fn read(&self) -> Data {
                Data::Struct(type_name::<Self>(), vec![$((stringify!($field), self.$field.read())),*])
            }

            fn write(&mut self, _data: &Data) {
                $(self.$field.write(_data.field(stringify!($field)));)*
            }
        }
    )*};
}

structs! {
    <T> std::ops::Range<T> { start, end }
    <> Gamepad {}
}

impl<T: Modelled> Modelled for std::ops::RangeInclusive<T> {
    fn read(&self) -> Data {
        Data::Struct(type_name::<Self>(), vec![("start", self.start().read()), ("end", self.end().read())])
    }

    fn write(&mut self, _: &Data) {}
}

macro_rules! tuples {
    ($(($($index:tt $kind:ident)*))*) => {$(
        impl<$($kind: Modelled),*> Modelled for ($($kind,)*) {
            fn read(&self) -> Data {
                Data::Tuple(vec![$(self.$index.read()),*])
            }

            fn write(&mut self, _data: &Data) {
                $(self.$index.write(_data.part($index));)*
            }
        }
    )*};
}

tuples!(() (0 A) (0 A 1 B) (0 A 1 B 2 C) (0 A 1 B 2 C 3 D) (0 A 1 B 2 C 3 D 4 E) (0 A 1 B 2 C 3 D 4 E 5 F));
