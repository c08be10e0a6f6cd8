//! Follows every path of a cell as a set of constrained zonotopes, and concludes from how they end.

use fearless_simd::Level;

use super::endings::Endings;
use super::flow::Flow;
use crate::domains::Zonotope;
use crate::executors::{ENDLESS_TICKS, Meter};
use crate::model::Model;
use crate::provers::{Finding, Probe};
use crate::regions::Cell;

/// The most zonotopes between two ticks.
const MOST_CUBES: usize = 48;

/// The most that there are on average, unless they are merged.
const USUAL_CUBES: usize = 7;

/// Whether every run from a cube of this state surely gets the model's default verdict.
pub(crate) type IsSafe<'a> = &'a dyn Fn(&Zonotope, u32, &mut Meter) -> bool;

pub(crate) struct ZonotopePaths<'a> {
    model: &'a Model,
    flow: Flow<'a>,
    endings: Endings,
}

impl<'a> ZonotopePaths<'a> {
    pub fn new(model: &'a Model, level: Level) -> ZonotopePaths<'a> {
        ZonotopePaths { model, flow: Flow::new(model, level), endings: Endings::default() }
    }

    /// Decides the cell, or cuts it. It gives up once most plays are in doubt. A run ends early where `is_safe`.
    pub fn prove(
        &mut self,
        cell: &Cell,
        probe: Option<&Probe>,
        merges: bool,
        is_safe: Option<IsSafe>,
        meter: &mut Meter,
    ) -> Finding {
        self.endings.begin(self.model, cell, probe);
        self.flow.spawn(&cell.intervals().collect::<Vec<_>>(), &self.endings.origins);
        self.flow.runs.iter_mut().for_each(|run| run.blame = Default::default());
        let (mut was_crowded, mut blame) = (false, vec![0.0; cell.bounds.len()]);
        let has_ended = self.run(merges, is_safe, &mut was_crowded, meter);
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
    fn run(&mut self, merges: bool, is_safe: Option<IsSafe>, was_crowded: &mut bool, meter: &mut Meter) -> bool {
        let ZonotopePaths { model, flow, endings } = self;
        let (last, mut followed) = (model.ticks.unwrap_or(ENDLESS_TICKS), 0);
        for state in 0..=last {
            if !flow.step(state, meter, &mut |passes, noise| endings.add(passes, noise, state)) || endings.is_hopeless()
            {
                return false;
            }
            if let Some(is_safe) = is_safe.filter(|_| state.is_multiple_of(8)) {
                flow.retain(|cube| {
                    let is_safe = is_safe(cube, state, meter);
                    if is_safe {
                        endings.add(Some(model.passes_by_default), &cube.noise, state);
                    }
                    !is_safe
                });
            }
            if flow.cubes().is_empty() {
                return true;
            }
            // A few more for a few ticks are cheap, so the limit goes by the average.
            followed += flow.cubes().len();
            let is_full = flow.cubes().len() > MOST_CUBES;
            *was_crowded |= is_full || followed > USUAL_CUBES * (state as usize + 16);
            if *was_crowded && !merges && state < last {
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
