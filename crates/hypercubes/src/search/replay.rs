//! Plays one spawn exactly. Only a run that fails here is a counterexample.

use crate::Error;
use crate::executors::{ENDLESS_TICKS, Halt, Luck, Machine, Meter};
use crate::ir::Scalar;
use crate::model::Model;
use crate::regions::Counterexample;

/// The run as a counterexample if it fails. A run that stops with a fault is an error.
pub(crate) fn replay(
    model: &Model,
    spawn: &[f32],
    mut luck: Luck,
    meter: &mut Meter,
) -> Result<Option<Counterexample>, Error> {
    let (mut machine, mut draws) = (Machine::default(), Vec::new());
    let mut state: Vec<Scalar> = spawn.iter().map(|value| Scalar::Float(*value)).collect();
    let last = model.ticks.unwrap_or(ENDLESS_TICKS);
    let mut ending = model.ticks.map(|tick| (model.passes_by_default, tick));
    for tick in 0..=last {
        let mut draw = |low, high| {
            draws.push(luck.draw(low, high));
            draws[draws.len() - 1]
        };
        match machine.run(model.program(tick), &mut state, tick.saturating_sub(1), &mut draw, meter) {
            Ok(Some(passes)) => {
                ending = Some((passes, tick));
                break;
            }
            Ok(None) if !meter.is_late() => {}
            Ok(None) | Err(Halt::Late(_)) => return Ok(None),
            Err(Halt::Fault(fault)) => return Err(model.sources.fault(&fault, tick, &model.describe(spawn))),
        }
    }
    Ok(ending.filter(|(passes, _)| !passes).map(|(_, tick)| Counterexample {
        spawn: model.space.values(spawn),
        tick: Some(tick),
        draws,
    }))
}
