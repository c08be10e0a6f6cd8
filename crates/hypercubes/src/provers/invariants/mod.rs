//! Proofs for all time, by a set of states that no run leaves.
//!
//! The set is a few [`pieces`], each a box and a parallelotope in step. [`shapes`] guesses their
//! axes and borders from plays, [`fixed_point`] grows and shrinks them, and [`words`] describes them.

mod fixed_point;
mod pieces;
mod shapes;
mod words;

use fearless_simd::Level;

use super::shared::flow::Flow;
use super::{Candidate, Eagerness, Finding, Profile, Prover, Task, ZonotopePaths};
use crate::domains::{ORIGINS, Zonotope};
use crate::executors::Meter;
use crate::model::Model;
use crate::options::Domain;
use crate::regions::Cell;
use fixed_point::Search;
use pieces::{Pieces, Shape};
use shapes::{Guesser, Kind};

/// From this many ticks on, an invariant may be cheaper than following a run to its end.
const LONG_CHECK: u32 = 2000;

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

/// The most work for a search, when a try by another prover may take `usual`.
fn work_limit(usual: u64, model: &Model, cell: &Cell) -> u64 {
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
    fn holds(&self, cube: &Zonotope, state: u32, meter: &mut Meter) -> bool {
        state >= self.from_state && self.pieces.holds(&self.shape, cube, meter)
    }
}

/// Follows the paths of a cell until each has ended, or has entered one of the invariants.
pub(super) fn follow_into(
    invariants: &[Invariant],
    paths: &mut ZonotopePaths,
    candidate: &Candidate,
    merges: bool,
    meter: &mut Meter,
) -> Finding {
    let is_safe = |cube: &Zonotope, state, meter: &mut Meter| {
        invariants.iter().any(|invariant| invariant.holds(cube, state, meter))
    };
    paths.prove(candidate.cell, Some(candidate.probe), merges, (!invariants.is_empty()).then_some(&is_safe), meter)
}

pub(super) struct InvariantProver<'a> {
    task: Task<'a>,
    /// Made once there is an invariant to follow a cell into.
    paths: Option<ZonotopePaths<'a>>,
    /// The model that invariants are looked for in.
    unkinked: Model,
}

impl<'a> Prover<'a> for InvariantProver<'a> {
    fn profile() -> Profile {
        let eagerness = Eagerness { period: 1, longest_period: 1, overdraft_tenths: 7.0, ..Eagerness::WHEN_STUCK };
        Profile { eagerness: Some(eagerness), ..Profile::named("invariants") }
    }

    fn applies(Task { model, domain, .. }: Task) -> bool {
        let is_long = model.ticks.is_none_or(|ticks| ticks >= LONG_CHECK);
        model.last.is_none() && (domain == Domain::Parallelotopes || (domain == Domain::Auto && is_long))
    }

    fn suits(model: &Model, agreed: Option<bool>, invariants: &[Invariant]) -> bool {
        agreed.map_or(!invariants.is_empty(), |passes| passes == model.passes_by_default)
    }

    fn new(task: Task<'a>) -> Self {
        let unkinked = Model { step: task.model.step.with_kinks_split(), ..task.model.clone() };
        InvariantProver { task, paths: None, unkinked }
    }

    fn try_cells(&mut self, cells: &[Candidate], invariants: &[Invariant], meter: &mut Meter) -> Vec<Finding> {
        cells.iter().map(|candidate| self.prove(candidate, invariants, meter)).collect()
    }
}

impl InvariantProver<'_> {
    /// Follows a cell into an invariant that is known, or else looks for one of its own.
    fn prove(&mut self, candidate: &Candidate, invariants: &[Invariant], meter: &mut Meter) -> Finding {
        let (model, level, cell) = (self.task.model, self.task.vectors.level(), candidate.cell);
        let mut finding = Finding::default();
        if !invariants.is_empty() {
            let paths = self.paths.get_or_insert_with(|| ZonotopePaths::new(model, level));
            finding = follow_into(invariants, paths, candidate, true, meter);
        }
        if candidate.agreed.is_some() && finding.cell.is_none() {
            let limit = work_limit(meter.limit, model, cell);
            finding.invariant = meter.within(limit, |meter| find(&self.unkinked, level, cell, meter));
            finding.cell =
                finding.invariant.as_ref().map(|_| cell.clone().decided(model.passes_by_default, Cell::NO_TICKS));
        }
        finding
    }
}

/// Looks for an invariant that every run of a cell enters.
fn find(model: &Model, level: Level, cell: &Cell, meter: &mut Meter) -> Option<Invariant> {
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
