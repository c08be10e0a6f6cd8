//! Proofs by sets of constrained zonotopes, for the cells that boxes cannot settle.

use fearless_simd::Level;

use super::cell::Cell;
use super::endings::Endings;
use super::flow::Flow;
use super::forever::Invariant;
use super::probe::Probe;
use super::strategy::Method;
use super::{ENDLESS_TICKS, Finding};
use crate::executors::Meter;
use crate::model::Model;

/// The most zonotopes between two ticks.
const MOST_CUBES: usize = 48;

pub(crate) struct ZonotopeProver<'a> {
    model: &'a Model,
    flow: Flow<'a>,
    endings: Endings,
}

impl<'a> ZonotopeProver<'a> {
    pub fn new(model: &'a Model, level: Level) -> ZonotopeProver<'a> {
        ZonotopeProver { model, flow: Flow::new(model, level), endings: Endings::default() }
    }

    /// Decides the cell, or cuts it. It gives up once most plays are in doubt. A run ends when it enters one of `invariants`.
    pub fn prove(
        &mut self,
        cell: &Cell,
        probe: Option<&Probe>,
        method: Method,
        invariants: &[Invariant],
        meter: &mut Meter,
    ) -> Finding {
        self.endings.begin(self.model, cell, probe);
        self.flow.spawn(&cell.intervals().collect::<Vec<_>>(), &self.endings.origins);
        self.flow.runs.iter_mut().for_each(|run| run.blame = Default::default());
        let (mut was_crowded, mut blame) = (false, vec![0.0; cell.bounds.len()]);
        let has_ended = self.run(method, invariants, &mut was_crowded, meter);
        for (symbol, axis) in self.endings.origins.iter().enumerate() {
            blame[*axis] = self.flow.runs.iter().map(|run| run.blame[0][symbol] + run.blame[1][symbol]).sum();
        }
        Finding {
            cell: has_ended.then(|| self.endings.conclude(cell, meter)).flatten(),
            was_crowded,
            blame,
            invariant: None,
        }
    }

    /// Follows every path to its ending. Returns whether it got there.
    fn run(&mut self, method: Method, invariants: &[Invariant], was_crowded: &mut bool, meter: &mut Meter) -> bool {
        let ZonotopeProver { model, flow, endings } = self;
        let (last, mut followed) = (model.ticks.unwrap_or(ENDLESS_TICKS), 0);
        for state in 0..=last {
            if !flow.step(state, meter, &mut |passes, noise| endings.add(passes, noise, state)) || endings.is_hopeless()
            {
                return false;
            }
            if state.is_multiple_of(8) && !invariants.is_empty() {
                flow.retain(|cube| {
                    let is_safe = invariants.iter().any(|invariant| invariant.holds(cube, state, meter));
                    if is_safe {
                        endings.add(Some(model.passes_by_default), &cube.noise, state);
                    }
                    !is_safe
                });
            }
            if flow.cubes().is_empty() {
                return true;
            }
            // A few more for a few ticks are cheap, so the lean method goes by the average.
            followed += flow.cubes().len();
            let is_full = flow.cubes().len() > MOST_CUBES;
            *was_crowded |= is_full || followed > method.budget() * (state as usize + 16);
            if *was_crowded && !method.merges() && state < last {
                return false;
            } else if is_full && state < last {
                flow.merge(MOST_CUBES, meter);
            }
        }
        let passes = model.ticks.map(|_| model.passes_by_default);
        flow.cubes().iter().for_each(|cube| endings.add(passes, &cube.noise, last));
        true
    }
}
