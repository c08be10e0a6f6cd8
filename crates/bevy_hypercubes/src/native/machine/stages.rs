//! Runs the systems of a schedule in each order that is followed, with the sync points between them.

use std::collections::{BTreeMap, HashMap};

use super::value::{Cell, TUPLE, Value};
use super::{Flow, Machine, Stop};
use crate::native::orders::Orders;
use crate::native::plan::Period;
use crate::native::program::{Draw, FLOAT, Id, Label, Node, Op};

/// What the systems of a stage that have run leave to the others. Orders that meet differ only in its nodes.
#[derive(Clone)]
struct Progress {
    /// Which of the orders that go on from here is taken.
    choice: Id,
    /// The systems whose commands may not have been applied yet.
    waiting: Vec<usize>,
    /// The answers of the run conditions that have been asked.
    decided: BTreeMap<usize, Id>,
}

impl Progress {
    fn nodes(&mut self) -> impl Iterator<Item = &mut Id> {
        [&mut self.choice].into_iter().chain(self.decided.values_mut())
    }
}

/// For each node where orders meet, the block that ends there, and how the first order arrives.
type Meetings = HashMap<usize, (Label, Option<Progress>)>;

impl Machine<'_> {
    pub(super) fn run_period(&mut self, period: Period) -> Flow<()> {
        let stages = self.plan.stages.iter().enumerate().filter(|(_, stage)| stage.period == period);
        for (place, stage) in stages {
            if stage.is_transition && !self.setting.is_unattended {
                self.stop_if_leaving()?;
            }
            let mut progress =
                Progress { choice: self.program.float(0.0), waiting: Vec::new(), decided: BTreeMap::new() };
            match self.setting.orders.get(&place) {
                Some(orders) => {
                    progress.choice = self.choice(orders.counts[orders.start()]);
                    progress = self.run_up_to(orders, &orders.meetings(), progress, &mut Meetings::new())?;
                }
                None => stage.systems.iter().try_for_each(|system| self.advance(*system, &mut progress))?,
            }
            progress.waiting.into_iter().try_for_each(|system| self.as_system(system, Machine::flush))?;
        }
        Ok(())
    }

    fn choice(&mut self, count: usize) -> Id {
        let id = self.program.add(Node::Given(format!("random(0.0, {count}.0)"), Some(Draw::Choice(count))), FLOAT);
        self.program.loose.push(id);
        id
    }

    /// Runs all that comes before the first of `nodes`. The others are the meetings that come before it.
    fn run_up_to(
        &mut self,
        orders: &Orders,
        nodes: &[usize],
        start: Progress,
        meetings: &mut Meetings,
    ) -> Flow<Progress> {
        let [node, earlier @ ..] = nodes else { return Ok(start) };
        let merged = self.block(|machine, end| {
            meetings.insert(*node, (end, None));
            let progress = machine.run_up_to(orders, earlier, start, meetings)?;
            machine.run_from(orders, earlier.first().copied().unwrap_or(orders.start()), progress, meetings)
        })?;
        let mut progress = meetings.remove(node).and_then(|(_, first)| first).ok_or(Stop::Diverged)?;
        progress.nodes().zip(merged.nodes()).for_each(|(node, merged)| *node = merged);
        Ok(progress)
    }

    /// Takes each step out of a node, and goes on until its order meets others.
    fn run_from(&mut self, orders: &Orders, node: usize, progress: Progress, meetings: &mut Meetings) -> Flow<Value> {
        let (steps, mut passed) = (&orders.steps[node], 0);
        for (place, step) in steps.iter().enumerate() {
            let [low, high] = [passed, passed + orders.counts[step.next]].map(|count| self.program.float(count as f32));
            self.block(|machine, other| {
                let mut progress = progress.clone();
                if place + 1 < steps.len() {
                    let is_chosen = machine.program.test("<", progress.choice, high);
                    machine.guard(is_chosen, other)?;
                }
                if place > 0 {
                    progress.choice = machine.program.apply(Op::Infix("-"), &[progress.choice, low], FLOAT);
                }
                machine.advance(step.system, &mut progress)?;
                let Some((end, first)) = meetings.get_mut(&step.next) else {
                    return machine.run_from(orders, step.next, progress, meetings);
                };
                let nodes = Value::tuple(TUPLE, progress.nodes().map(|node| Value::Scalar(*node)));
                first.get_or_insert(progress);
                machine.exit(*end, nodes)
            })?;
            passed += orders.counts[step.next];
        }
        Err(Stop::Diverged)
    }

    /// Runs a system, after the commands that a sync point applies before it.
    fn advance(&mut self, system: usize, progress: &mut Progress) -> Flow<()> {
        if self.learnt.abandoned.contains_key(&system) {
            return Ok(());
        }
        for earlier in std::mem::take(&mut progress.waiting) {
            match self.plan.sync_between(earlier, system) {
                Some(true) => self.as_system(earlier, Machine::flush)?,
                None if self.has_queued(earlier)
                    && (self.is_followed(earlier, system) || !self.plan.are_unordered(earlier, system)) =>
                {
                    let (choice, middle) = (self.choice(2), self.program.float(1.0));
                    let is_applied = self.program.test(">=", choice, middle);
                    self.as_system(earlier, |machine| machine.when(is_applied, Machine::flush))?;
                    progress.waiting.push(earlier);
                }
                _ => progress.waiting.push(earlier),
            }
        }
        self.as_system(system, |machine| machine.run_system(&mut progress.decided))?;
        progress.waiting.push(system);
        Ok(())
    }

    fn has_queued(&self, system: usize) -> bool {
        self.state.keys().any(|cell| matches!(cell, Cell::Queued(own, _) | Cell::Raised(own, _) | Cell::Alerted(own, _) if *own == system))
    }
}
