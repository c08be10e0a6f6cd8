//! Finds the checks that would come out the same whatever the rules did.

use crate::executors::Budget;
use crate::model::Model;
use crate::options::Options;
use crate::regions::Outcome;
use crate::report::CheckReport;
use crate::scene::Property;
use crate::search::{Analysis, Paving};

/// The most cells for a proof that every spawn has passed on tick 0.
const MOST_CELLS: u64 = 500;

fn passes_at_once(analysis: &Analysis) -> bool {
    let model = Model { ticks: Some(0), ..analysis.model.clone() };
    let options = Options { precision: 0.0, max_cells: Some(MOST_CELLS), ..analysis.options.clone() };
    let (mut short, mut paving) =
        (Analysis::new(&model, &options, analysis.deadline.clone()), Paving::new(&model.space));
    short.budget = Budget::new(analysis.budget.left());
    while let Ok(None) = paving.refine(&short, 100.0) {}
    paving.outcome(100.0) == Outcome::Proved
}

/// Those that are known as soon as the check is compiled.
pub(super) fn of_model(model: &Model, property: &Property) -> Vec<String> {
    if model.ticks == Some(0) {
        return vec!["the check ends on tick 0, before anything has moved".to_owned()];
    }
    let idle = |field: &&str| match property {
        Property::NeverNan { .. } => "no tick changes any variable, so the check says nothing of the rules".to_owned(),
        Property::Exits { .. } => {
            "no tick changes the body's position, so the check says nothing of the rules".to_owned()
        }
        _ => format!("`{field}` reads nothing that a tick changes, so it says nothing of the rules"),
    };
    model.idle_conditions.iter().map(idle).collect()
}

/// The one for a goal that every spawn starts at.
pub(super) fn of_goal(report: &CheckReport, analysis: &Analysis) -> Option<String> {
    let exits = report.exits.filter(|exits| report.outcome == Outcome::Proved && exits.earliest_tick == 0)?;
    let cause = match &report.check.property {
        _ if analysis.model.ticks == Some(0) => return None,
        Property::Exits { zone, .. } => format!("starts outside `{zone}`; to ask whether it gets there, use `Reach`"),
        _ => "starts at its goal".to_owned(),
    };
    ((exits.latest_tick == 0 && report.yes == 1.0) || passes_at_once(analysis))
        .then(|| format!("every spawn passes on tick 0, before anything has moved, as it {cause}"))
}
