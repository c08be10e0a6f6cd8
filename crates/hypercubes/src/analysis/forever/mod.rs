//! Proofs for all time, by a set of states that no run leaves.
//!
//! The set is a few [`pieces`], each a box and a parallelotope in step. [`shapes`] guesses their
//! axes and borders from plays, [`fixed_point`] grows and shrinks them, and [`words`] describes them.

mod fixed_point;
mod pieces;
mod shapes;
mod words;

use fearless_simd::Level;

use super::cell::Cell;
use super::flow::Flow;
use crate::domains::{ORIGINS, Zonotope};
use crate::executors::Meter;
use crate::model::Model;
use fixed_point::Search;
use pieces::{Pieces, Shape};

/// The states from which a set is looked for. A body may need time to leave, or to calm down.
const WARM_UPS: [u32; 3] = [0, 64, 512];

/// The most zonotopes between two ticks.
const MOST_CUBES: usize = 18;

/// One guess gets the work of a whole search over this.
const GUESSES: u64 = 8;

/// The most work for a search, when a try by another method may take `usual`.
pub(super) fn work_limit(usual: u64) -> u64 {
    usual + 100_000_000
}

/// A set of states from which every run gets the model's default verdict.
pub(super) struct Invariant {
    shape: Shape,
    pieces: Pieces,
    /// The first state that it speaks of, for a rule that reads the time.
    from_state: u32,
    /// What it shows of the spawns that it was found for, in words.
    pub facts: Vec<String>,
}

impl Invariant {
    pub fn holds(&self, cube: &Zonotope, state: u32, meter: &mut Meter) -> bool {
        state >= self.from_state && self.pieces.holds(&self.shape, cube, meter)
    }
}

/// Looks for an invariant that every run of a cell enters.
pub(super) fn find(model: &Model, level: Level, cell: &Cell, meter: &mut Meter) -> Option<Invariant> {
    let mut flow = Flow::new(model, level);
    // The facts have to hold of resting bodies too.
    flow.retires_resting = false;
    flow.spawn(&cell.intervals().collect::<Vec<_>>(), &model.free_axes(&cell.bounds).take(ORIGINS).collect::<Vec<_>>());
    let mut search = Search::new(model, flow);
    let mut reached = 0;
    for warm_up in WARM_UPS {
        for state in std::mem::replace(&mut reached, warm_up + 1)..=warm_up {
            search.warm_up(state, meter)?;
        }
        let entry = search.flow.cubes().to_vec();
        for (shape, horizon) in shapes::guesses(model, cell, warm_up, meter) {
            let found =
                meter.within(meter.limit / GUESSES, |meter| search.close(&entry, &shape, warm_up, horizon, meter));
            if let Some((pieces, hull)) = found {
                let facts = hull.map_or(Vec::new(), |hull| words::facts(model, &shape.basis, &hull, warm_up));
                return Some(Invariant {
                    shape,
                    pieces,
                    from_state: if model.step.reads_time() { warm_up } else { 0 },
                    facts,
                });
            }
            (!meter.is_late()).then_some(())?;
        }
        search.flow.start(&entry);
    }
    None
}
