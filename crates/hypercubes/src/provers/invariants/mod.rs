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
use shapes::{Guesser, Kind};

/// The states from which a set is looked for. A body may need time to leave, or to calm down.
const WARM_UPS: [u32; 4] = [0, 64, 512, 2048];

/// The kinds of guess in the order that they are tried, each with the place of its warm-up.
const TRIES: [(Kind, usize); 9] = [
    (Kind::Coarse, 0),
    (Kind::Swinging, 0),
    (Kind::Coarse, 1),
    (Kind::Coarse, 2),
    (Kind::Coarse, 3),
    (Kind::Swinging, 1),
    (Kind::Swinging, 2),
    (Kind::Fine, 0),
    (Kind::Fine, 1),
];

/// The most zonotopes between two ticks.
const MOST_CUBES: usize = 18;

/// The most work for a search, when a try by another method may take `usual`.
pub(crate) fn work_limit(usual: u64, model: &Model, cell: &Cell) -> u64 {
    // A cell that cannot be split gets no second try.
    usual + if model.free_axes(&cell.bounds).next().is_some() { 150_000_000 } else { 1_500_000_000 }
}

/// A set of states from which every run gets the model's default verdict.
pub(crate) struct Invariant {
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
pub(crate) fn find(model: &Model, level: Level, cell: &Cell, meter: &mut Meter) -> Option<Invariant> {
    let mut flow = Flow::new(model, level);
    // The facts have to hold of resting bodies too.
    flow.retires_resting = false;
    flow.spawn(&cell.intervals().collect::<Vec<_>>(), &model.free_axes(&cell.bounds).take(ORIGINS).collect::<Vec<_>>());
    let mut search = Search::new(model, flow);
    let (mut starts, mut is_lost): (Vec<(Vec<Zonotope>, Guesser)>, _) = (Vec::new(), false);
    for (kind, place) in TRIES {
        let state = WARM_UPS[place];
        if place == starts.len() && !is_lost {
            starts.last().into_iter().for_each(|(cubes, _)| search.flow.start(cubes));
            let first = place.checked_sub(1).map_or(0, |last| WARM_UPS[last] + 1);
            is_lost = meter
                .within(meter.limit / 4, |meter| (first..=state).any(|state| search.warm_up(state, meter).is_none()));
            starts.extend((!is_lost).then(|| (search.flow.cubes().to_vec(), Guesser::new(model, cell, state, meter))));
        }
        let Some((entry, guesser)) = starts.get(place) else { continue };
        for shape in guesser.shapes(kind) {
            let limit = meter.limit / if kind == Kind::Coarse { 16 } else { 8 };
            if let Some((pieces, hull)) =
                meter.within(limit, |meter| search.close(entry, &shape, state, kind.horizon(), meter))
            {
                let facts = hull.map_or(Vec::new(), |hull| words::facts(model, &shape.basis, &hull, state));
                return Some(Invariant {
                    shape,
                    pieces,
                    from_state: if model.step.reads_time() { state } else { 0 },
                    facts,
                });
            }
            (!meter.is_late()).then_some(())?;
        }
    }
    None
}
