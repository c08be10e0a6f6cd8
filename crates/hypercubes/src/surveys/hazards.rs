//! Settles for each division, `normalize` and `sqrt` whether any run fails at it.

use super::{Hazard, Safety};
use crate::executors::{Budget, Deadline, Luck};
use crate::ir::{Program, Site};
use crate::model::Model;
use crate::options::Options;
use crate::regions::{Counterexample, Outcome};
use crate::search::{Analysis, Paving};

/// The most cells for all sites together, and then for each.
const MOST_CELLS: u64 = 4000;

fn sites(model: &Model) -> Vec<Site> {
    let mut sites: Vec<Site> = model.programs().flat_map(Program::sites).collect();
    sites.sort_by_key(|site| (site.origin.text, site.origin.start));
    sites.dedup();
    sites
}

/// Whether no run of a model fails. `suspect` is a spawn to try first. It takes one of `parts` of the time and the work.
fn settle(
    model: &Model,
    suspect: Option<&[f32]>,
    options: &Options,
    (deadline, budget): (&Deadline, &Budget),
    parts: usize,
) -> (Safety, Option<Counterexample>) {
    let max_cells = Some(options.max_cells.map_or(MOST_CELLS, |most| most.min(MOST_CELLS)));
    let options = Options { precision: 0.0, max_cells, ..options.clone() };
    let (mut analysis, share) = (Analysis::new(model, &options, deadline.share(parts as u32)), budget.share(parts));
    analysis.budget = Budget::new(share);
    let mut paving = Paving::new(&model.space);
    // A run that stops with a fault leaves the site undecided.
    if suspect.is_none_or(|spawn| paving.try_spawn(spawn, Luck::Steady(0.5), &analysis).is_ok()) {
        while let Ok(None) = paving.refine(&analysis, 100.0) {}
    }
    budget.spend(share - analysis.budget.left());
    match paving.outcome(100.0) {
        Outcome::Proved => (Safety::Safe, None),
        Outcome::Refuted => (Safety::Failing, paving.counterexample),
        Outcome::Unknown => (Safety::Undecided, None),
    }
}

/// `model` fails a run at each of its sites. `suspect` is a spawn that is known to go wrong.
pub(crate) fn survey(model: &Model, suspect: Option<&[f32]>, options: &Options, deadline: &Deadline) -> Vec<Hazard> {
    let (sites, budget) = (sites(model), Budget::new(options.work() / 3));
    // Most rules are safe all through, which one proof shows.
    let (together, failure) = settle(model, suspect, options, (deadline, &budget), sites.len().min(2));
    let hazard = |(place, site): (usize, &Site)| {
        let (safety, counterexample) = match together {
            _ if together == Safety::Safe || sites.len() == 1 => (together, failure.clone()),
            _ if deadline.has_passed() || budget.left() == 0 => (Safety::Undecided, None),
            _ => {
                let suspect = failure.as_ref().map(|failure| &failure.spawn[..]).or(suspect);
                // Many sites are settled at once, so each may take more than an even share.
                settle(&model.watching(*site), suspect, options, (deadline, &budget), (sites.len() - place).min(3))
            }
        };
        Hazard::new(site.operation, safety, counterexample, model.sources.position(site.origin))
    };
    sites.iter().enumerate().map(hazard).collect()
}
