//! Reads and writes the types that the library declares, in the layout that it declares them in.

use std::any::type_name;
use std::time::Duration;

use bevy::math::InvalidDirectionError;
use bevy::math::bounding::{Aabb2d, BoundingCircle};
use bevy::prelude::*;
use bevy::time::Stopwatch;
use bevy::window::WindowResolution;

use crate::native::data::{Data, Modelled};
use crate::native::machine::drift_of;

/// For structs whose fields are all public.
macro_rules! structs {
    ($($kind:ident { $($field:ident),+ })+) => {$(
        impl Modelled for $kind {
            fn read(&self) -> Data {
                Data::Struct(type_name::<Self>(), vec![$((stringify!($field), Modelled::read(&self.$field))),+])
            }

            fn write(&mut self, data: &Data) {
                let mut indices = 0..;
                $(Modelled::write(&mut self.$field, data.part(indices.next().unwrap_or_default()));)+
            }
        }
    )+};
}

structs! {
    Vec2 { x, y }
    Vec3 { x, y, z }
    IVec2 { x, y }
    IVec3 { x, y, z }
    UVec2 { x, y }
    UVec3 { x, y, z }
    BVec2 { x, y }
    BVec3 { x, y, z }
    Rot2 { cos, sin }
    Transform { translation, rotation, scale }
    Isometry2d { rotation, translation }
    Rect { min, max }
    Circle { radius }
    Rectangle { half_size }
    Aabb2d { min, max }
    BoundingCircle { center, circle }
    Window { resolution }
}

/// For enums whose variants have no fields.
macro_rules! enums {
    ($($kind:ident { $($variant:ident),+ })+) => {$(
        impl Modelled for $kind {
            fn read(&self) -> Data {
                let index = [$(Self::$variant),+].iter().take_while(|variant| *variant != self).count();
                let variants = &[$(stringify!($variant)),+];
                Data::Enum { kind: type_name::<Self>(), variants, index, fields: Vec::new() }
            }

            fn write(&mut self, data: &Data) {
                if let Data::Enum { index, .. } = data
                    && let Some(variant) = [$(Self::$variant),+].into_iter().nth(*index)
                {
                    *self = variant;
                }
            }
        }
    )+};
}

enums! {
    TimerMode { Once, Repeating }
    InvalidDirectionError { Zero, Infinite, NaN }
    EulerRot {
        ZYX, ZXY, YXZ, YZX, XYZ, XZY, ZYZ, ZXZ, YXY, YZY, XYX, XZX,
        ZYXEx, ZXYEx, YXZEx, YZXEx, XYZEx, XZYEx, ZYZEx, ZXZEx, YXYEx, YZYEx, XYXEx, XZXEx
    }
}

/// For structs with private fields. These go through reflection, as the public methods cannot make every state:
/// a direction has to be of length one, and a timer finishes only by ticking.
macro_rules! reflected {
    ($($kind:ident { $($field:tt: $content:ty),+ })+) => {$(
        impl Modelled for $kind {
            fn read(&self) -> Data {
                let fields = vec![$({
                    let field = self.path::<$content>(concat!(".", stringify!($field))).expect(LAYOUT);
                    (stringify!($field), Modelled::read(field))
                }),+];
                Data::Struct(type_name::<Self>(), fields)
            }

            fn write(&mut self, data: &Data) {
                let mut indices = 0..;
                $(
                    let field = self.path_mut::<$content>(concat!(".", stringify!($field))).expect(LAYOUT);
                    Modelled::write(field, data.part(indices.next().unwrap_or_default()));
                )+
            }
        }
    )+};
}

const LAYOUT: &str = "Bevy's type should have the fields that the library declares";

reflected! {
    Dir2 { 0: Vec2 }
    Dir3 { 0: Vec3 }
    Stopwatch { elapsed: Duration, is_paused: bool }
    Timer { stopwatch: Stopwatch, duration: Duration, mode: TimerMode, finished: bool, times_finished_this_tick: u32 }
    WindowResolution {
        physical_width: u32, physical_height: u32, scale_factor_override: Option<f32>, scale_factor: f32
    }
}

impl Modelled for Quat {
    fn read(&self) -> Data {
        let parts = ["x", "y", "z", "w"].into_iter().zip(self.to_array()).chain([("drift", drift_of(*self))]);
        Data::Struct(type_name::<Self>(), parts.map(|(name, part)| (name, Data::Float(part))).collect())
    }

    fn write(&mut self, data: &Data) {
        let mut parts = self.to_array();
        parts.write(data);
        *self = Quat::from_array(parts);
    }
}

impl Modelled for Duration {
    /// The count is exact, so that of a duration such as `Duration::MAX` is beyond the range of its `u64`.
    fn read(&self) -> Data {
        Data::Struct(type_name::<Self>(), vec![("nanos", Data::Int(type_name::<u64>(), self.as_nanos() as i128))])
    }

    fn write(&mut self, data: &Data) {
        const SECOND: i128 = 1_000_000_000;
        if let Data::Int(_, nanos) = *data.part(0) {
            *self = Duration::new((nanos / SECOND) as u64, (nanos % SECOND) as u32);
        }
    }
}
