//! Motion by frames, whose lengths differ from game to game and from one to the next.

use serde::{Deserialize, Serialize};

/// Makes each tick of a spawner a frame, of about `1 / frame_rate` seconds.
///
/// The spawner needs a variable `frame_rate`, which is a number or a range in Hz. The first `random`
/// draw of each tick is its `dt`, and the seconds of a check are the sum of those.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Frames {
    /// The share by which each frame may be shorter or longer.
    pub jitter: f32,
}

impl Default for Frames {
    /// A jitter of 1%.
    fn default() -> Frames {
        Frames { jitter: 0.01 }
    }
}

impl Frames {
    /// The name of the variable with the frames in a second.
    pub(crate) const RATE: &str = "frame_rate";

    /// The least and the most of `dt * frame_rate`, with room for the rounding of a `Duration`.
    pub(crate) fn shares(self) -> [f32; 2] {
        [-1.0, 1.0].map(|sign| ((1.0 + sign * f64::from(self.jitter)) * (1.0 + sign * 1e-6)) as f32)
    }

    /// The greatest `t` of a state that is within some seconds.
    pub(crate) fn deadline(seconds: f64) -> f32 {
        let exact = seconds * (1.0 + 1e-6);
        let nearest = exact as f32;
        if f64::from(nearest) > exact { nearest.next_down() } else { nearest }
    }

    /// No run with at most this frame rate has more frames within some seconds.
    pub(crate) fn most_within(self, seconds: f64, rate: f32) -> u32 {
        let deadline = f64::from(Frames::deadline(seconds));
        // Each sum may be rounded down by half an ulp. If that is a whole frame, `t` may stand still.
        let least = f64::from(self.shares()[0] / rate) - deadline * f64::from(0.5 * f32::EPSILON);
        if least > 0.0 { (deadline / least * (1.0 + 1e-12)) as u32 } else { u32::MAX }
    }
}
