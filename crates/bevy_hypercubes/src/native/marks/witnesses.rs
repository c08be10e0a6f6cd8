//! Tells which of Bevy's traits are in scope at a call. A game without them may have its own with the same methods.
//!
//! A twin calls one method of the trait. rustc takes the stand-in only if it has not found the real one before.

use bevy::math::bounding::{Aabb2d, Bounded2d, BoundingCircle, IntersectsVolume};
use bevy::math::{FloatPow, StableInterpolate};
use bevy::prelude::*;

use super::probes::Passed;
use super::twin::never;

/// Has Bevy's traits, and none of a game's.
#[derive(Clone)]
pub struct Witness;

macro_rules! unreached {
    ($($visibility:vis fn $name:ident($($parameters:tt)*) -> $result:ty;)*) => {
        $($visibility fn $name($($parameters)*) -> $result { never() })*
    };
}

// These traits are too large to implement. They are asked for a method that no game would write for itself.
unreached! {
    pub fn volume() -> Aabb2d;
    pub fn plane() -> Vec2;
    pub fn space() -> Vec3;
}

unreached! {
    pub fn witness() -> Witness;
    pub fn rotation() -> Rot2;
}

pub trait OutOfScope: Sized {
    unreached! {
        fn fract_gl(self) -> Passed;
        fn cubed(self) -> Passed;
        fn interpolate_stable(self, _: &Witness, _: f32) -> Passed;
        fn perimeter(self) -> Passed;
        fn aabb_2d(self, _: Rot2) -> Passed;
        fn intersects(self, _: &Aabb2d) -> Passed;
        fn visible_area(self) -> Passed;
        fn yyyy(self) -> Passed;
        fn zzzz(self) -> Passed;
    }
}

impl<T> OutOfScope for &mut T {}

impl FloatExt for Witness {
    unreached! {
        fn lerp(self, _: Self, _: Self) -> Self;
        fn inverse_lerp(_: Self, _: Self, _: Self) -> Self;
        fn remap(self, _: Self, _: Self, _: Self, _: Self) -> Self;
        fn fract_gl(self) -> Self;
        fn step(self, _: Self) -> Self;
        fn saturate(self) -> Self;
    }
}

impl FloatPow for Witness {
    unreached! {
        fn squared(self) -> Self;
        fn cubed(self) -> Self;
    }
}

impl StableInterpolate for Witness {
    unreached! { fn interpolate_stable(&self, _: &Self, _: f32) -> Self; }
}

impl Measured2d for Witness {
    unreached! {
        fn perimeter(&self) -> f32;
        fn area(&self) -> f32;
    }
}

impl Bounded2d for Witness {
    unreached! {
        fn aabb_2d(&self, _: impl Into<Isometry2d>) -> Aabb2d;
        fn bounding_circle(&self, _: impl Into<Isometry2d>) -> BoundingCircle;
    }
}

impl IntersectsVolume<Aabb2d> for Witness {
    unreached! { fn intersects(&self, _: &Aabb2d) -> bool; }
}
