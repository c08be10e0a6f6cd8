//! Picks the types that a probe of a method call is made on. The macro's `probes` module says what a probe is.

use std::marker::PhantomData;
use std::ops::Deref;
use std::time::Duration;

use bevy::ecs::query::{IterQueryData, QueryFilter};
use bevy::math::bounding::{Aabb2d, BoundingCircle};
use bevy::prelude::*;
use bevy::time::Stopwatch;

use super::twin::{Slot, never};

/// What a stand-in method returns. Unlike nearly all other types, it is not `Unpin`.
pub struct Passed(std::marker::PhantomPinned);

pub fn passed() -> Passed {
    never()
}

/// Takes the place of a receiver that is not to be probed. It has no methods.
pub struct Nothing;

/// The same, where an earlier probe has found the method.
pub struct Stopped;

/// A type whose methods may have a model.
pub trait Known {}

/// The last type of a chain that derefs: a marked one, or else a pointer to a plain one.
pub trait Derefs {}

/// A type that only leads to another.
pub trait Pointer: Deref {}

/// A known type of the library that derefs to no other with methods.
pub trait Plain {}

impl Derefs for Nothing {}
impl Derefs for Stopped {}

macro_rules! each {
    ($trait:ident: $($kind:ty),*) => { $(impl $trait for $kind {})* };
}

macro_rules! plain {
    ($($kind:ty),*) => { each!(Plain: $($kind),*); each!(Known: $($kind),*); };
}

plain!(f32, f64, bool, u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
plain!(
    Vec2,
    Vec3,
    IVec2,
    IVec3,
    UVec2,
    UVec3,
    Quat,
    Rot2,
    Transform,
    Rect,
    Aabb2d,
    BoundingCircle,
    Duration,
    Timer,
    Stopwatch
);
plain!(Time, Time<Fixed>, Window);
each!(Known: Dir2, Dir3);
each!(Derefs: Dir2, Dir3);

impl<T> Known for Vec<T> {}
impl<T> Derefs for Vec<T> {}

// rustc goes on from an array to its slice, as it does from a `Vec`.
impl<T, const N: usize> Known for [T; N] {}
impl<T, const N: usize> Derefs for [T; N] {}

impl<T: ?Sized> Pointer for &T {}
impl<T: ?Sized> Pointer for &mut T {}
impl<T: ?Sized> Pointer for Mut<'_, T> {}
impl<T: ?Sized> Pointer for Ref<'_, T> {}
impl<T: Resource> Pointer for Res<'_, T> {}
impl<T: Resource<Mutability = bevy::ecs::component::Mutable>> Pointer for ResMut<'_, T> {}
impl<D: IterQueryData, F: QueryFilter> Pointer for Single<'_, '_, D, F> {}

impl<T: Plain> Derefs for &T {}
impl<T: Plain> Derefs for &mut T {}
impl<T: Plain> Derefs for Mut<'_, T> {}
impl<T: Plain> Derefs for Ref<'_, T> {}
impl<T: Plain + Resource> Derefs for Res<'_, T> {}
impl<T: Plain + Resource<Mutability = bevy::ecs::component::Mutable>> Derefs for ResMut<'_, T> {}

/// A type of a receiver's `Deref` chain, and the one before it.
pub struct Chain<Before: ?Sized, T: ?Sized>(PhantomData<Before>, PhantomData<T>);

impl<Before: ?Sized, T: ?Sized> Clone for Chain<Before, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Before: ?Sized, T: ?Sized> Copy for Chain<Before, T> {}

pub fn chain<T: ?Sized>(_: Slot<T>) -> Chain<Nothing, T> {
    never()
}

impl<Before: ?Sized, T: Pointer + ?Sized> Chain<Before, T> {
    pub fn __peel(self) -> Chain<T, T::Target> {
        never()
    }
}

impl<Before: ?Sized, T: Known + ?Sized> Chain<Before, T> {
    pub fn __own(self) -> Slot<T> {
        never()
    }
}

impl<Before: ?Sized, T: Known + Derefs> Chain<Before, T> {
    pub fn __last(self) -> Slot<T> {
        never()
    }
}

pub trait AtPointer<Before>: Sized {
    fn __last(self) -> Slot<Before> {
        never()
    }
}

impl<Before: Derefs, T: ?Sized> AtPointer<Before> for Chain<Before, T> {}

pub trait Unprobed: Sized {
    fn __peel(self) -> Self {
        self
    }

    fn __own(self) -> Slot<Nothing> {
        never()
    }

    fn __last(&self) -> Slot<Nothing> {
        never()
    }
}

impl<Before: ?Sized, T: ?Sized> Unprobed for Chain<Before, T> {}

impl<T: ?Sized> Slot<T> {
    pub fn borrowed<'a>(self) -> &'a mut T {
        never()
    }
}

/// A probed type, and what the call on it returns.
pub struct Answer<T: ?Sized, R>(PhantomData<R>, PhantomData<T>);

pub fn answer<T: ?Sized, R>(_: Slot<T>, _: R) -> Answer<T, R> {
    never()
}

/// A probe's call, with the result of the real one.
pub struct Attempt<T: ?Sized, R, Real>(PhantomData<(R, Real)>, PhantomData<T>);

pub fn attempt<T: ?Sized, R, Real>(_: Slot<T>, _: R, _: Slot<Real>) -> Attempt<T, R, Real> {
    never()
}

impl<T: ?Sized, R: Unpin> Attempt<T, R, R> {
    /// Gives a generic result the type that it has in the real call, as the probe has no use to infer it from.
    pub fn __settled(self) -> Answer<T, ()> {
        never()
    }
}

pub trait Unsettled<T: ?Sized, R>: Sized {
    fn __settled(self) -> Answer<T, R> {
        never()
    }
}

impl<T: ?Sized, R, Real> Unsettled<T, R> for Attempt<T, R, Real> {}

impl<T: ?Sized> Answer<T, Passed> {
    pub fn __if_passed(self) -> Slot<T> {
        never()
    }
}

pub trait NotPassed: Sized {
    fn __if_passed(self) -> Slot<Stopped> {
        never()
    }
}

impl<T: ?Sized, R> NotPassed for Answer<T, R> {}
