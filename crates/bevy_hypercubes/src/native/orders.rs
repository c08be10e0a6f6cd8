//! The orders in which Bevy may run the systems of a stage, as far as they make a difference.
//!
//! Four systems with no order have 24 orders, but only 16 sets of them can have run. So the orders are kept as the
//! paths of a graph, which meet again wherever they go on alike.

use std::collections::{BTreeSet, HashMap};

use super::plan::Plan;

/// The most orders of one stage that are followed, and the most steps of their graph.
const MOST_ORDERS: usize = 512;
const MOST_STEPS: usize = 400;

type Pair = (usize, usize);

/// Running a system leads to the node `next`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub system: usize,
    pub next: usize,
}

/// The steps out of each node. Each leads to an earlier node: all orders start at the last, and end at the first.
#[derive(Clone, Default)]
pub(crate) struct Orders {
    pub steps: Vec<Vec<Step>>,
    /// How many orders go on from each node.
    pub counts: Vec<usize>,
}

impl Orders {
    /// Adds the node that some sorted orders of one length start from, unless there is one already.
    fn add(&mut self, orders: &[&[usize]]) -> usize {
        let groups = orders.chunk_by(|a, b| a.first() == b.first()).filter(|group| !group[0].is_empty());
        let step = |group: &[&[usize]]| {
            let rests: Vec<&[usize]> = group.iter().map(|order| &order[1..]).collect();
            Step { system: group[0][0], next: self.add(&rests) }
        };
        let steps: Vec<Step> = groups.map(step).collect();
        self.steps.iter().position(|known| *known == steps).unwrap_or_else(|| {
            self.steps.push(steps);
            self.counts.push(orders.len());
            self.steps.len() - 1
        })
    }

    pub fn start(&self) -> usize {
        self.steps.len() - 1
    }

    /// The nodes that several steps lead to, and the end, from the end back.
    pub fn meetings(&self) -> Vec<usize> {
        let entries = |node: usize| self.steps.iter().flatten().filter(|step| step.next == node).count();
        (0..self.start()).filter(|node| *node == 0 || entries(*node) > 1).collect()
    }
}

/// Puts the systems of a stage in an order that keeps to the schedule, and has each of some pairs one way round.
struct Sorter<'a> {
    plan: &'a Plan<'a>,
    pairs: &'a [Pair],
    left: Vec<usize>,
    order: Vec<usize>,
}

impl Sorter<'_> {
    fn waits_for(&self, system: usize) -> Option<usize> {
        self.left
            .iter()
            .copied()
            .find(|other| self.plan.precedes(*other, system) || self.pairs.contains(&(*other, system)))
    }

    fn rivals(&self, system: usize) -> impl Iterator<Item = usize> {
        self.pairs.iter().filter_map(move |(a, b)| (*a == system).then_some(*b).or((*b == system).then_some(*a)))
    }

    fn run(&mut self, system: usize) {
        self.left.retain(|other| *other != system);
        self.order.push(system);
    }

    /// Runs each system that is free and `is_due`, until there is none.
    fn run_all(&mut self, is_due: impl Fn(&Self, usize) -> bool) {
        while let Some(system) = self.left.iter().find(|it| is_due(self, **it) && self.waits_for(**it).is_none()) {
            self.run(*system);
        }
    }

    /// Orders meet most often if a system with few rivals stands right beside them, and one with none at either end.
    /// `None` if the pairs make a circle.
    fn sort(mut self) -> Option<Vec<usize>> {
        self.run_all(|sorter, system| sorter.rivals(system).next().is_none());
        let mut ranked = self.left.clone();
        ranked.sort_by_key(|system| std::cmp::Reverse(self.rivals(*system).count()));
        self.left = ranked;
        while let Some(first) = self.left.first().copied() {
            let mut waiting =
                std::iter::successors(Some(first), |system| self.waits_for(*system)).take(self.left.len());
            let free = waiting.find(|system| self.waits_for(*system).is_none())?;
            drop(waiting);
            self.run(free);
            self.run_all(|sorter, system| {
                sorter.rivals(system).next().is_some()
                    && sorter.rivals(system).all(|rival| !sorter.left.contains(&rival))
            });
        }
        Some(self.order)
    }
}

fn sorted(plan: &Plan, stage: usize, pairs: &[Pair]) -> Option<Vec<usize>> {
    Sorter { plan, pairs, left: plan.stages[stage].systems.clone(), order: Vec::new() }.sort()
}

/// For each stage with some of the pairs, an order for each way round that those can be. `None` if there are too many.
pub(super) fn enumerate(plan: &Plan, pairs: &BTreeSet<Pair>) -> Option<HashMap<usize, Orders>> {
    let mut ways: HashMap<usize, Vec<Vec<Pair>>> = HashMap::new();
    for (a, b) in pairs.iter().copied() {
        let (stage, known) = (plan.stage_of(a), ways.entry(plan.stage_of(a)).or_insert_with(|| vec![Vec::new()]));
        let longer = known.iter().flat_map(|edges| [(a, b), (b, a)].map(|edge| [&edges[..], &[edge]].concat()));
        *known = longer.filter(|edges| sorted(plan, stage, edges).is_some()).collect();
        if known.len() > MOST_ORDERS {
            return None;
        }
    }
    let graph = |(stage, ways): (usize, Vec<Vec<Pair>>)| {
        let all: BTreeSet<Vec<usize>> = ways.iter().filter_map(|edges| sorted(plan, stage, edges)).collect();
        let mut orders = Orders::default();
        orders.add(&all.iter().map(Vec::as_slice).collect::<Vec<_>>());
        (orders.steps.iter().flatten().count() <= MOST_STEPS).then_some((stage, orders))
    };
    ways.into_iter().map(graph).collect()
}
