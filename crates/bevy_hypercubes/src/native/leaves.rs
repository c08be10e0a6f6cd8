//! Reads one number or flag of a component where it is. Sampling does that for each body on each tick.

use bevy::prelude::*;
use bevy::reflect::ReflectRef;
use hypercubes::scene::Var;

/// A type whose fields can be reached without making a [`Data`](super::data::Data) of it, in the order of that.
pub trait Leaves {
    /// The value at the end of some fields, each given by its place. `None` if only the `Data` can tell.
    fn leaf(&self, path: &[usize]) -> Option<Var>;
}

macro_rules! plain {
    ($($($kind:ty),*: $value:ident => $read:expr;)*) => {$($(
        impl Leaves for $kind {
            #[inline]
            fn leaf(&self, path: &[usize]) -> Option<Var> {
                let $value = *self;
                path.is_empty().then_some($read)
            }
        }
    )*)*};
}

plain! {
    f32: value => Var::Number(value);
    bool: value => Var::Bool(value);
    u8, u16, u32, u64, usize, i8, i16, i32, i64, isize: value => Var::Int(value as i64);
}

macro_rules! structs {
    ($($kind:ident { $($place:literal: $field:ident),+ })+) => {$(
        impl Leaves for $kind {
            #[inline]
            fn leaf(&self, path: &[usize]) -> Option<Var> {
                match path {
                    $([$place, rest @ ..] => self.$field.leaf(rest),)+
                    _ => None,
                }
            }
        }
    )+};
}

structs! {
    Vec2 { 0: x, 1: y }
    Vec3 { 0: x, 1: y, 2: z }
    Quat { 0: x, 1: y, 2: z, 3: w }
    Transform { 0: translation, 1: rotation, 2: scale }
}

/// The same by reflection, for an f32. The library has a layout of its own for some types with other leaves.
pub(super) fn reflected(value: &dyn PartialReflect, path: &[usize]) -> Option<Var> {
    let leaf = path.iter().try_fold(value, |whole, place| match whole.reflect_ref() {
        ReflectRef::Struct(fields) => fields.field_at(*place),
        ReflectRef::TupleStruct(fields) => fields.field(*place),
        _ => None,
    });
    leaf?.try_downcast_ref().copied().map(Var::Number)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::native::data::{Modelled, Part};

    #[crate::verifiable]
    struct Rig {
        #[cfg(any())]
        absent: f32,
        fuse: Timer,
        place: Transform,
        #[unverified]
        hidden: f32,
        parts: Parts,
    }

    #[crate::verifiable]
    struct Parts(Vec2, bool, u8);

    #[test]
    fn a_leaf_is_what_the_data_has_there() {
        let (translation, rotation) = (vec3(1.0, 2.0, 3.0), Quat::from_xyzw(4.0, 5.0, 6.0, 7.0));
        let place = Transform { translation, rotation, scale: vec3(8.0, 9.0, 10.0) };
        let rig = Rig { fuse: default(), place, hidden: 11.0, parts: Parts(vec2(12.0, 13.0), true, 14) };
        let paths = (0..125).flat_map(|n| (1..=3).map(move |length| [n / 25, n / 5 % 5, n % 5][..length].to_vec()));
        // The game does not keep the drift of the rotation, so that nothing reads it here.
        for path in paths.filter(|path| path[0] != 0 && *path != [1, 1, 4]) {
            let parts: Vec<Part> = path.iter().copied().map(Part::Nth).collect();
            assert_eq!(rig.leaf(&path), rig.read().exchange(&parts, None), "{path:?}");
            assert_eq!(reflected(&place, &path), place.leaf(&path), "{path:?}");
        }
    }
}
