//! Keeps up what is known of the lengths of quaternions, and of the vectors that they turn.
//!
//! The library's `Quat` has a fifth field, its drift, and says what that means.

use bevy::math::Quat;

use super::Machine;
use super::value::Value;
use crate::native::data::Part;
use crate::native::program::FLOAT;

const DRIFT: Part = Part::Nth(4);

/// What the library gives a turn about one axis. With the same here, such a drift stays a constant.
const LEAST_DRIFT: f32 = 2e-6;

/// The drift that says nothing.
const ANY_DRIFT: f32 = 1.0;

/// The drift of one of the game's own values.
pub(crate) fn drift_of(rotation: Quat) -> f32 {
    let drift = ((rotation.as_dquat().length_squared() - 1.0).abs() as f32).next_up();
    if drift < ANY_DRIFT { drift.max(LEAST_DRIFT) } else { ANY_DRIFT }
}

fn is_quaternion(value: &Value) -> bool {
    matches!(value, Value::Struct(kind, _) if kind.name == "Quat")
}

pub(super) fn is_drift(whole: &Value, path: &[Part]) -> bool {
    matches!(path, [outer @ .., DRIFT] if is_quaternion(&whole.at(outer)))
}

impl Machine<'_> {
    /// A value of which one field has been set. If it is a quaternion, nothing is known of its length any more.
    pub(super) fn with_any_length(&mut self, value: Value) -> Value {
        if is_quaternion(&value) { value.with(DRIFT, Value::Scalar(self.program.float(ANY_DRIFT))) } else { value }
    }

    pub(super) fn note_least_square(&mut self, vector: &Value, least: &Value) {
        let (parts, least) = (vector.nodes(), self.scalar(least, FLOAT));
        // Constants are shared with code that `least` has not been computed for.
        if !self.program.is_unknown(least) && parts.iter().all(|part| self.program.known(*part).is_none()) {
            self.least_squares.insert(parts, least);
        }
    }
}
