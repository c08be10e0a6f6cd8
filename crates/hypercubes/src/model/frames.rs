//! The clock of a spawner whose ticks are frames. It draws each `dt`, adds them up, and ends a check in time.

use super::compile::Moment;
use super::sources::Tests;
use crate::ir::{Op, Reg, Scalar};
use crate::lang::{Lowered, Lowering, Value};
use crate::scene::Frames;

#[derive(Clone, Copy)]
pub(super) struct FrameClock<'a> {
    pub frames: Frames,
    /// The greatest `t` of a state that counts, and the verdict of a run that gets past it.
    pub deadline: Option<(f32, bool)>,
    /// The tests of the last state that counts. Only the frame after it shows which state that is.
    pub last_tests: Option<&'a Tests>,
}

impl FrameClock<'_> {
    /// Sets `dt`, given the slots of `frame_rate`, `dt` and `t`. For a tick, returns the `t` of its end.
    pub fn begin<'a>(
        self,
        lowering: &mut Lowering<'a>,
        moment: Moment,
        [rate, dt, time]: [usize; 3],
        last: Option<impl FnOnce(&mut Lowering<'a>) -> Lowered<()>>,
    ) -> Lowered<Option<Reg>> {
        let [rate, time] = [rate, time].map(|slot| lowering.slot(slot).registers()[0]);
        let mut length = |share| {
            let share = lowering.constant(Scalar::Float(share));
            lowering.compute(Op::Div, &[share, rate])
        };
        let (length, end) = match moment {
            Moment::Pause => return Ok(None),
            Moment::Spawn => (length(1.0), None),
            Moment::Tick => {
                let ends = self.frames.shares().map(length);
                let length = lowering.compute(Op::Random, &ends);
                (length, Some(lowering.compute(Op::Add, &[time, length])))
            }
        };
        // No rule runs in a frame that ends too late, so none can stop the run there.
        if let Some((end, (deadline, passes))) = end.zip(self.deadline) {
            let deadline = lowering.constant(Scalar::Float(deadline));
            let is_over = lowering.compute(Op::Less, &[deadline, end]);
            lowering.deadline(is_over, passes, last)?;
        }
        *lowering.slot(dt) = Value::floats(&[length]);
        Ok(end)
    }
}
