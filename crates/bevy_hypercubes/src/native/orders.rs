//! The orders in which Bevy may run the systems of a stage, as far as they make a difference.

use std::collections::{BTreeSet, HashMap};

use super::plan::Plan;

/// The most orders of one stage that are followed.
const LIMIT: usize = 48;

type Pair = (usize, usize);

/// Some systems in an order that keeps to the schedule and to `edges`, if there is one.
fn sorted(plan: &Plan, systems: &[usize], edges: &[Pair]) -> Option<Vec<usize>> {
    let (mut left, mut order) = (systems.to_vec(), Vec::new());
    while !left.is_empty() {
        let is_free = |system: &usize| {
            left.iter().all(|other| !plan.precedes(*other, *system) && !edges.contains(&(*other, *system)))
        };
        order.push(left.remove(left.iter().position(is_free)?));
    }
    Some(order)
}

/// For each stage with some of the pairs, an order for each way round that those can be. `None` if there are too many.
pub(super) fn enumerate(plan: &Plan, pairs: &BTreeSet<Pair>) -> Option<HashMap<usize, Vec<Vec<usize>>>> {
    let mut ways: HashMap<usize, Vec<Vec<Pair>>> = HashMap::new();
    for (a, b) in pairs.iter().copied() {
        let (stage, known) = (plan.stage_of(a), ways.entry(plan.stage_of(a)).or_insert_with(|| vec![Vec::new()]));
        let longer = known.iter().flat_map(|edges| [(a, b), (b, a)].map(|edge| [&edges[..], &[edge]].concat()));
        *known = longer.filter(|edges| sorted(plan, &plan.stages[stage].systems, edges).is_some()).collect();
        if known.len() > LIMIT {
            return None;
        }
    }
    let orders = |stage: usize, ways: Vec<Vec<Pair>>| {
        ways.iter().filter_map(|edges| sorted(plan, &plan.stages[stage].systems, edges)).collect()
    };
    Some(ways.into_iter().map(|(stage, ways)| (stage, orders(stage, ways))).collect())
}
