//! The geometry of a level: colliders and zones.

use std::fmt;

use serde::de::{Error as _, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Motion, is_default};

/// A place, a size or a direction, written `(x, y)` or `(x, y, z)`. A 2D body ignores `z`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
pub struct Point(pub [f32; 3]);

impl From<[f32; 2]> for Point {
    fn from([x, y]: [f32; 2]) -> Point {
        Point([x, y, 0.0])
    }
}

impl From<[f32; 3]> for Point {
    fn from(components: [f32; 3]) -> Point {
        Point(components)
    }
}

impl Serialize for Point {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            [x, y, 0.0] => (x, y).serialize(serializer),
            all => all.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Point {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Point, D::Error> {
        const FORM: &str = "a point is `(x, y)` or `(x, y, z)`";
        struct Components;
        impl<'de> Visitor<'de> for Components {
            type Value = Point;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str(FORM)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Point, A::Error> {
                match std::iter::from_fn(|| parts.next_element().transpose()).collect::<Result<Vec<f32>, _>>()?[..] {
                    [x, y] => Ok([x, y].into()),
                    [x, y, z] => Ok([x, y, z].into()),
                    _ => Err(A::Error::custom(FORM)),
                }
            }
        }
        deserializer.deserialize_tuple(3, Components)
    }
}

/// The solid part of a collider, or the inside of a zone.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Shape {
    /// Everything below a height.
    Floor {
        /// The height.
        y: f32,
    },
    /// Everything behind a line, or in 3D a plane.
    Wall {
        /// A point on its face.
        at: Point,
        /// The direction of the open side.
        facing: Point,
    },
    /// A rectangle, or in 3D a box. One with no depth is as deep as the world.
    Box {
        /// Its middle.
        centre: Point,
        /// Its width, height and depth.
        size: Point,
        /// Degrees that it is turned by, anticlockwise about z.
        #[serde(default, skip_serializing_if = "is_default")]
        angle: f32,
    },
    /// A disc, or in 3D a ball.
    Circle {
        /// Its middle.
        centre: Point,
        /// Its radius.
        radius: f32,
    },
    /// A line with two sides, at any slope. In 3D it is a ramp as deep as the world.
    Segment {
        /// One end.
        from: Point,
        /// The other end.
        to: Point,
    },
    /// All within the `points` of its collider or zone. In 3D it is as deep as the world.
    Polygon,
    /// A line with two sides through the `points` of its collider. In 3D it is as deep as the world.
    Polyline,
}

/// Something that bodies with [`Behaviour::Bounce`](super::Behaviour::Bounce) bounce off.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_ecs::component::Component, bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Collider {
    /// What rules and the editor call it. Several colliders may have the same name.
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub name: String,
    /// Where it is.
    pub shape: Shape,
    /// The corners of a [`Shape::Polygon`] or a [`Shape::Polyline`].
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub points: Vec<Point>,
    /// The share of its speed into the surface that a body keeps: 0 stops it dead, 1 loses nothing.
    #[serde(default)]
    pub restitution: f32,
    /// The sliding speed that a body loses for each unit of speed that the surface pushes it by.
    #[serde(default, skip_serializing_if = "is_default")]
    pub friction: f32,
    /// Whether it stops only bodies that come from above.
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub one_way: bool,
    /// Whether it is gone, for one body, once that has bounced off it.
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub breaks: bool,
    /// How it moves.
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub motion: Option<Motion>,
}

impl Collider {
    /// A collider with no friction.
    pub fn new(shape: Shape, restitution: f32) -> Collider {
        let (name, points) = Default::default();
        Collider { name, shape, points, restitution, friction: 0.0, one_way: false, breaks: false, motion: None }
    }
}

/// A named area. A condition asks about it as in `goal.contains(pos)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_ecs::component::Component, bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Zone {
    /// What rules and checks call it.
    pub name: String,
    /// Where it is. Its edge is part of it.
    pub shape: Shape,
    /// The corners of a [`Shape::Polygon`] or a [`Shape::Polyline`].
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub points: Vec<Point>,
    /// How it moves.
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub motion: Option<Motion>,
}

impl Zone {
    /// A zone with this name.
    pub fn new(name: impl Into<String>, shape: Shape) -> Zone {
        Zone { name: name.into(), shape, points: Vec::new(), motion: None }
    }
}
