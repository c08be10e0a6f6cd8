//! Tells whether a method call takes its receiver by value. The macro's `receivers` module says how.

use std::future::Pending;
use std::marker::PhantomData;

use bevy::ecs::query::{IterQueryData, QueryFilter};
use bevy::prelude::*;

use super::probes::{Answer, Chain, Known, Nothing, Passed};
use super::twin::{Slot, never};

/// A future of at least this size holds a [`Held`]. No game passes so much by value.
pub(super) const BALLAST: usize = 1 << 24;

/// A receiver in a variable that is too large to be overlooked.
pub struct Held<T> {
    pub value: T,
    _ballast: [u8; BALLAST],
}

pub fn held<T>() -> Held<T> {
    never()
}

pub fn held_as<T>(_: Slot<T>) -> Held<T> {
    never()
}

pub fn maybe() -> bool {
    never()
}

pub fn pause() -> Pending<()> {
    never()
}

/// One of Bevy's pointers. Unlike a reference, it lends its target only for as long as it lives itself.
pub trait Lends {}

impl<T: ?Sized> Lends for Mut<'_, T> {}
impl<T: ?Sized> Lends for Ref<'_, T> {}
impl<T: Resource> Lends for Res<'_, T> {}
impl<T: Resource<Mutability = bevy::ecs::component::Mutable>> Lends for ResMut<'_, T> {}
impl<D: IterQueryData, F: QueryFilter> Lends for Single<'_, '_, D, F> {}

/// The end of a receiver's chain, what its probe for `&mut self` has returned, and whether it is safe to probe as it is.
pub struct Receiver<Before: ?Sized, T: ?Sized, R, const IS_SAFE: bool>(PhantomData<(R, Chain<Before, T>)>);

pub fn receiver<const IS_SAFE: bool, Before: ?Sized, T: ?Sized, Own: ?Sized, R>(
    _: Chain<Before, T>,
    _: &Answer<Own, R>,
) -> Receiver<Before, T, R, IS_SAFE> {
    never()
}

/// The type that is probed, the one to call with no stand-in in scope, and the one to call with it.
pub type Sides<Probed, Alone, WithStandIn> = (Slot<Probed>, Slot<Alone>, Slot<WithStandIn>);

impl<T, R> Receiver<Nothing, T, R, true> {
    /// The real call is made on this very type, so the method is there.
    pub fn __sides<Idle>(self, _: Idle) -> Sides<T, T, Idle> {
        never()
    }
}

impl<Before: Lends, T: Known, const IS_SAFE: bool> Receiver<Before, T, Passed, IS_SAFE> {
    /// The method may be the pointer's, and no trait has it with `&mut self`.
    pub fn __sides<Idle>(self, _: Idle) -> Sides<T, Idle, T> {
        never()
    }
}

pub trait LentMutably<T>: Sized {
    fn __sides<Idle>(self, _: Idle) -> Sides<T, T, Idle> {
        never()
    }
}

impl<Before: Lends, T: Known, R, const IS_SAFE: bool> LentMutably<T> for Receiver<Before, T, R, IS_SAFE> {}

pub trait Unheld {
    fn __sides<Idle>(&self, _: Idle) -> Sides<Nothing, Idle, Idle> {
        never()
    }
}

impl<Before: ?Sized, T: ?Sized, R, const IS_SAFE: bool> Unheld for Receiver<Before, T, R, IS_SAFE> {}
