//! The types that a verified system can use.

use bevy::math::bounding::{Aabb2d, BoundingCircle};
use bevy::prelude::*;

use super::data::Data;
use super::definitions::Definitions;

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be part of a proof",
    label = "this type is not verifiable",
    note = "put `#[verifiable]` on the type, or `#[unverified]` on the field or statement if it has no effect on motion"
)]
pub trait Modelled: 'static {
    /// Adds what rules need to know of it, and returns its name in them.
    fn declare(definitions: &mut Definitions) -> String;
    fn blank() -> Data;
    fn read(&self) -> Data;
    fn write(&mut self, data: &Data);
}

macro_rules! scalars {
    ($($kind:ident: $variant:ident($($label:expr)?) as $wide:ty),*) => {$(
        impl Modelled for $kind {
            fn declare(_: &mut Definitions) -> String {
                stringify!($kind).to_owned()
            }

            fn blank() -> Data {
                $kind::default().read()
            }

            fn read(&self) -> Data {
                Data::$variant($($label,)? *self as $wide)
            }

            fn write(&mut self, data: &Data) {
                if let Data::$variant(.., value) = data {
                    *self = *value as $kind;
                }
            }
        }
    )*};
}

scalars!(f32: Float() as f32, bool: Bool() as bool);
scalars!(u8: Int("u8") as i64, u16: Int("u16") as i64, u32: Int("u32") as i64, u64: Int("u64") as i64, usize: Int("usize") as i64);
scalars!(i8: Int("i8") as i64, i16: Int("i16") as i64, i32: Int("i32") as i64, i64: Int("i64") as i64, isize: Int("isize") as i64);

/// Types that are made of fields, and that the rule language has unless a `$text` defines them.
macro_rules! structures {
    ($($kind:ident { $($field:ident: $type:ty),* } $tree:expr $(, $text:literal)?;)*) => {$(
        impl Modelled for $kind {
            fn declare(_definitions: &mut Definitions) -> String {
                $(_definitions.kind::<Self>(stringify!($kind), $text);)?
                stringify!($kind).to_owned()
            }

            fn blank() -> Data {
                $tree(stringify!($kind), vec![$((stringify!($field), <$type>::blank())),*])
            }

            fn read(&self) -> Data {
                $tree(stringify!($kind), vec![$((stringify!($field), self.$field.read())),*])
            }

            fn write(&mut self, data: &Data) {
                let mut indices = 0..;
                $(self.$field.write(data.part(indices.next().unwrap_or(0)));)*
            }
        }
    )*};
}

fn vector(_: &str, parts: Vec<(&str, Data)>) -> Data {
    Data::Vector(parts.into_iter().map(|(_, part)| part).collect())
}

structures! {
    Vec2 { x: f32, y: f32 } vector;
    Vec3 { x: f32, y: f32, z: f32 } vector;
    Circle { radius: f32 } Data::Struct;
    Aabb2d { min: Vec2, max: Vec2 } Data::Struct;
    BoundingCircle { center: Vec2, circle: Circle } Data::Struct;
    Transform { translation: Vec3, scale: Vec3 } Data::Struct, "struct Transform { translation: Vec3, scale: Vec3 }\n";
}

impl<T: Modelled> Modelled for Option<T> {
    fn declare(definitions: &mut Definitions) -> String {
        format!("Option<{}>", T::declare(definitions))
    }

    fn blank() -> Data {
        Data::Option(false, Box::new(T::blank()))
    }

    fn read(&self) -> Data {
        self.as_ref().map_or_else(Self::blank, |content| Data::Option(true, Box::new(content.read())))
    }

    /// A `None` stays one, as there is no value to write into.
    fn write(&mut self, data: &Data) {
        match (self.as_mut(), data) {
            (Some(content), Data::Option(true, new)) => content.write(new),
            (_, Data::Option(false, _)) => *self = None,
            _ => {}
        }
    }
}

impl<T: Modelled, const N: usize> Modelled for [T; N] {
    fn declare(definitions: &mut Definitions) -> String {
        format!("[{}; {N}]", T::declare(definitions))
    }

    fn blank() -> Data {
        Data::Array(vec![T::blank(); N])
    }

    fn read(&self) -> Data {
        Data::Array(self.iter().map(T::read).collect())
    }

    fn write(&mut self, data: &Data) {
        self.iter_mut().enumerate().for_each(|(index, element)| element.write(data.part(index)));
    }
}

macro_rules! tuples {
    ($(($($index:tt $kind:ident)*))*) => {$(
        impl<$($kind: Modelled),*> Modelled for ($($kind,)*) {
            fn declare(_definitions: &mut Definitions) -> String {
                format!("({})", <[String]>::concat(&[$($kind::declare(_definitions) + ","),*]))
            }

            fn blank() -> Data {
                Data::Tuple(vec![$($kind::blank()),*])
            }

            fn read(&self) -> Data {
                Data::Tuple(vec![$(self.$index.read()),*])
            }

            fn write(&mut self, _data: &Data) {
                $(self.$index.write(_data.part($index));)*
            }
        }
    )*};
}

tuples!(() (0 A 1 B) (0 A 1 B 2 C) (0 A 1 B 2 C 3 D));
