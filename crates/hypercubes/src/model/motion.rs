//! The motion of a collider or a zone as rule text. A body is taken to the place where the shape is written, and back.

use super::stock::{Stock, literal};
use crate::ir::Reach;
use crate::scene::{Leg, Motion};

/// The start of the tick or the state that is tested, and the end of the tick.
#[derive(Clone, Copy)]
pub(super) enum When {
    Now,
    Next,
}

impl When {
    /// The text of the time or of a signal.
    fn value(self, name: &str) -> String {
        match self {
            When::Now => format!("body::{name}"),
            When::Next => format!("level::next_{name}"),
        }
    }
}

/// Where a shape is at one moment. Its text has the variables `{name}_offset`, `{name}_turn` and `{name}_velocity`.
pub(super) struct Pose {
    name: &'static str,
    /// What it turns about, if it turns.
    pivot: Option<String>,
    pub text: String,
}

impl Pose {
    pub fn new(stock: Stock, motion: &Motion, [left, right, bottom, top]: Reach, when: When) -> Pose {
        let name = if let When::Now = when { "now" } else { "next" };
        match motion {
            Motion::Path { points, seconds, phase } => {
                let time = when.value("t") + &phase.as_ref().map_or(String::new(), |phase| format!(" + body::{phase}"));
                let place = on_legs(stock, &Motion::legs(points, *seconds));
                let text = format!(
                    "let ({name}_offset, {name}_velocity) = {{ let t = ({time}).rem_euclid({}); {place} }};\n",
                    literal(*seconds)
                );
                Pose { name, pivot: None, text }
            }
            Motion::Signals { x, y, angle, pivot } => {
                let [x, y] = [x, y].map(|signal| signal.as_ref().map_or(literal(0.0), |signal| when.value(signal)));
                let mut text = format!("let {name}_offset = {};\n", stock.vector_of([x, y, literal(0.0)]));
                if let Some(angle) = angle {
                    text += &format!("let {name}_turn = Vec2::from_angle({}.to_radians());\n", when.value(angle));
                }
                let pivot = [left.midpoint(right) + pivot.0[0], bottom.midpoint(top) + pivot.0[1], 0.0];
                Pose { name, pivot: angle.as_ref().map(|_| stock.vector(pivot)), text }
            }
        }
    }

    pub fn turns(&self) -> bool {
        self.pivot.is_some()
    }

    /// A direction of the world, as the shape sees it, or with `is_back`, the other way round.
    pub fn direction(&self, vector: &str, is_back: bool) -> String {
        let (name, sign) = (self.name, if is_back { "" } else { "-" });
        if !self.turns() {
            return vector.to_owned();
        }
        format!(
            "{{ let mut turned = {vector}; let flat = Vec2::new({name}_turn.x, {sign}{name}_turn.y).rotate(Vec2::new(turned.x, turned.y));
            (turned.x, turned.y) = (flat.x, flat.y); turned }}"
        )
    }

    /// A place of the world, as the shape sees it.
    pub fn inwards(&self, place: &str) -> String {
        let moved = format!("{place} - {}_offset", self.name);
        let Some(pivot) = &self.pivot else { return format!("({moved})") };
        format!("({pivot} + {})", self.direction(&format!("{moved} - {pivot}"), false))
    }

    pub fn outwards(&self, place: &str) -> String {
        let Some(pivot) = &self.pivot else { return format!("({place} + {}_offset)", self.name) };
        format!("({pivot} + {} + {}_offset)", self.direction(&format!("{place} - {pivot}"), true), self.name)
    }
}

/// A search for the leg that `t` is in, which gives the offset and the velocity.
fn on_legs(stock: Stock, legs: &[Leg]) -> String {
    if let [Leg { time, from, velocity }] = legs {
        let part = |axis: usize| match velocity[axis] {
            0.0 => literal(from[axis]),
            speed => format!("{} + (t - {}) * {}", literal(from[axis]), literal(*time), literal(speed)),
        };
        let velocity = stock.vector([velocity[0], velocity[1], 0.0]);
        return format!("({}, {velocity})", stock.vector_of([part(0), part(1), literal(0.0)]));
    }
    let (before, after) = legs.split_at(legs.len() / 2);
    format!("if t < {} {{ {} }} else {{ {} }}", literal(after[0].time), on_legs(stock, before), on_legs(stock, after))
}
