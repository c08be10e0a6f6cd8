//! Leaves out of an analysis the tables of a level that no play gets near.
//!
//! Such a table costs little to search. But its loop makes every zonotope larger, and a cube that has grown too wide
//! to prove anything goes through row after row before it is given up. Without the loop, the cube ends there.

use super::confined::confined_models;
use super::{Analysis, Paving, Stop};
use crate::Error;
use crate::executors::{Budget, Deadline, Fidelity};
use crate::model::Model;
use crate::options::Options;
use crate::regions::Cell;

/// With more tables than this, they are left out all together or not at all.
const MOST_TABLES: usize = 8;

/// The first round at which progress is looked at. That is done again each time that the rounds have doubled.
const FIRST_LOOK: u64 = 16;

/// Between two looks, what is undecided has to fall to this share.
const PROGRESS: f64 = 0.9;

fn without(model: &Model, is_left_out: impl Fn(usize) -> bool) -> Model {
    let [step, last] = [Some(&model.step), model.last.as_ref()].map(|it| it.map(|it| it.without_scans(&is_left_out)));
    Model { step: step.unwrap_or_else(|| model.step.clone()), last, ..model.clone() }
}

/// The smaller models to try before the whole one, in their order.
///
/// Plays say little of where chance can take a body, or of the states that a proof for all time has to cover.
pub(crate) fn lean_models(whole: &Analysis) -> Vec<Model> {
    if whole.model.draws() || whole.model.ticks.is_none() || whole.options.published.is_some() {
        return Vec::new();
    }
    let bare = without_far_tables(whole);
    confined_models(whole, bare.as_ref().unwrap_or(whole.model)).into_iter().chain(bare).collect()
}

fn without_far_tables(whole: &Analysis) -> Option<Model> {
    let (model, count) = (whole.model, whole.model.step.tables.len());
    if !model.step.scans() {
        return None;
    }
    let is_clear = |lean: &Model| {
        let analysis = Analysis::new(lean, whole.options, whole.deadline.clone());
        let plays = |bounds| analysis.probe(&Cell::new(bounds), Fidelity::Rough, whole.budget.share(4 * MOST_TABLES)).0;
        model.space.boxes().into_iter().map(plays).all(|probe| probe.runs().all(|(_, play, _)| play.passes.is_some()))
    };
    let bare = without(model, |_| true);
    if is_clear(&bare) {
        return Some(bare);
    }
    let tables = (0..count).filter(|_| (2..=MOST_TABLES).contains(&count));
    let clear: Vec<usize> = tables.filter(|table| is_clear(&without(model, |other| other == *table))).collect();
    (!clear.is_empty()).then(|| without(model, |table| clear.contains(&table)))
}

/// The analyses of lean models, each for as long as it pays.
pub(crate) struct Shortcut<'a> {
    /// The one in use is the last.
    analyses: Vec<Analysis<'a>>,
    rounds: u64,
    undecided: f64,
}

impl<'a> Shortcut<'a> {
    pub fn new(lean: &'a [Model], options: &'a Options) -> Shortcut<'a> {
        let analyses = lean.iter().rev().map(|lean| Analysis::new(lean, options, Deadline::default())).collect();
        Shortcut { analyses, rounds: 0, undecided: 1.0 }
    }

    /// [`Paving::refine`], by a lean model until a play of it stops, or its cubes seem to need what it lacks.
    pub fn refine(&mut self, paving: &mut Paving, whole: &Analysis, require: f64) -> Result<Option<Stop>, Error> {
        let Some(lean) = self.analyses.last_mut() else { return paving.refine(whole, require) };
        (lean.deadline, lean.budget) = (whole.deadline.clone(), Budget::new(whole.budget.left()));
        let result = paving.refine(lean, require);
        whole.budget.spend(whole.budget.left() - lean.budget.left());
        self.rounds += 1;
        let undecided = 1.0 - paving.decided().iter().sum::<f64>();
        let is_looked_at = self.rounds >= FIRST_LOOK && self.rounds.is_power_of_two();
        let is_stuck = is_looked_at && undecided >= PROGRESS * std::mem::replace(&mut self.undecided, undecided);
        if is_stuck || result.is_err() || (result == Ok(Some(Stop::Finished)) && paving.has_given_up()) {
            self.analyses.pop();
            (self.rounds, self.undecided) = (0, 1.0);
            paving.begin_again(whole.space);
            return Ok(None);
        }
        result
    }
}
