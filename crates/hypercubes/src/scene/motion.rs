//! How a collider or a zone moves.

use serde::{Deserialize, Serialize};

use super::{Point, is_default};

/// A motion in the plane of x and y, from the place that a shape is written at.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Motion {
    /// Through some offsets and back to the first, at a steady speed, over and over.
    Path {
        /// The offsets. With two, it goes there and back.
        points: Vec<Point>,
        /// The time of one round.
        seconds: f32,
        /// The variable of a spawner with the seconds that it has moved before a body is spawned.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        phase: Option<String>,
    },
    /// By the values of some signals.
    Signals {
        /// The signal with its offset to the right.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        x: Option<String>,
        /// The signal with its offset upwards.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        y: Option<String>,
        /// The signal with the degrees that it is turned by, anticlockwise.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        angle: Option<String>,
        /// What it turns about, from the middle of the shape.
        #[serde(default, skip_serializing_if = "is_default")]
        pivot: Point,
    },
}

/// A straight part of a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leg {
    /// The seconds into a round at which it begins.
    pub time: f32,
    pub from: [f32; 2],
    pub velocity: [f32; 2],
}

impl Motion {
    /// The signals that it names.
    pub(crate) fn signals(&self) -> impl Iterator<Item = &String> {
        let names = if let Motion::Signals { x, y, angle, .. } = self { [x, y, angle] } else { [&None; 3] };
        names.into_iter().flatten()
    }

    /// About where it has put a shape, for a drawing: an offset, and degrees. `value` gives `t`, variables and signals.
    #[doc(hidden)]
    pub fn pose(&self, value: impl Fn(&str) -> Option<f32>) -> ([f32; 2], f32) {
        let named = |name: &Option<String>| name.as_deref().and_then(&value).unwrap_or(0.0);
        match self {
            Motion::Path { points, seconds, phase } => {
                let time = (value("t").unwrap_or(0.0) + named(phase)).rem_euclid(*seconds);
                let leg = Motion::legs(points, *seconds).into_iter().rfind(|leg| leg.time <= time);
                let offset = |leg: Leg| [0, 1].map(|axis| leg.from[axis] + (time - leg.time) * leg.velocity[axis]);
                (leg.map_or([0.0; 2], offset), 0.0)
            }
            Motion::Signals { x, y, angle, .. } => ([named(x), named(y)], named(angle)),
        }
    }

    /// The legs of a path, but for those of no length.
    pub(crate) fn legs(points: &[Point], seconds: f32) -> Vec<Leg> {
        let ways = points.iter().zip(points.iter().cycle().skip(1)).map(|(from, to)| {
            let way = [0, 1].map(|axis| f64::from(to.0[axis]) - f64::from(from.0[axis]));
            ([from.0[0], from.0[1]], way, libm::hypot(way[0], way[1]))
        });
        let speed = ways.clone().map(|(.., length)| length).sum::<f64>() / f64::from(seconds);
        let legs = ways.filter(|(.., length)| *length > 0.0).scan(0.0, |covered, (from, way, length)| {
            let time = (*covered / speed) as f32;
            *covered += length;
            Some(Leg { time, from, velocity: way.map(|part| (part / length * speed) as f32) })
        });
        legs.collect()
    }
}
