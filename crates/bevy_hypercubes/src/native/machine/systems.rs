//! Runs one system, if its conditions hold, and takes down what it changes.
//!
//! Where two systems have no order, what one changes is unknown to the other. If a check turns out to depend on
//! that, the tick is run again with the pair in its [`Setting`](super::Setting), and both orders are then followed.

use std::collections::BTreeMap;

use super::value::{Cell, State, Value};
use super::{Clock, Flow, Leaf, Machine, Stop};
use crate::native::data::Part;
use crate::native::marks::functions::Function;
use crate::native::marks::types::Type;
use crate::native::plan::{Condition, Period, Test};
use crate::native::program::{BOOL, CauseKind, Id, Label};

/// The cell that a change is for, now or at the next sync point.
pub(super) fn target(cell: Cell) -> Cell {
    if let Cell::Queued(_, slot) = cell { Cell::World(slot) } else { cell }
}

fn differences(old: &Value, new: &Value, path: &mut Vec<Part>, found: &mut impl FnMut(Vec<Part>)) {
    match (old, new) {
        _ if old == new => {}
        (Value::Struct(_, olds), Value::Struct(_, news)) if olds.len() == news.len() => {
            for (place, ((_, old), (_, new))) in olds.iter().zip(news.iter()).enumerate() {
                path.push(Part::Nth(place));
                differences(old, new, path, found);
                path.pop();
            }
        }
        _ => found(path.clone()),
    }
}

/// A value with the same fields, and nothing in them.
fn hollow(value: &Value) -> Value {
    match value {
        Value::Struct(kind, fields) => {
            Value::structure(*kind, fields.iter().map(|(name, field)| (*name, hollow(field))))
        }
        _ => Value::Unset,
    }
}

impl Machine<'_> {
    /// The leaves of the world that differ from an earlier state.
    pub(super) fn changed_since(&mut self, before: &State) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        for (cell, new) in self.state.clone().range(..Cell::Temporary(0)) {
            let old = before.get(cell).cloned().unwrap_or_else(|| self.as_found(*cell));
            differences(&old, new, &mut Vec::new(), &mut |path| leaves.push((*cell, path)));
        }
        leaves
    }

    /// Whether both orders of two systems are followed.
    pub(super) fn is_followed(&self, a: usize, b: usize) -> bool {
        self.setting.pairs.contains(&(a.min(b), a.max(b)))
    }

    /// Takes down whose statements `run` writes. A system that does not come back has no model from then on.
    pub(super) fn as_system(&mut self, system: usize, run: impl FnOnce(&mut Self) -> Flow<()>) -> Flow<()> {
        let source = self.plan.systems[system].function.as_ref().ok().and_then(|function| function.source);
        (self.system, self.steps, self.site) = (system, 0, source.map_or(("", 0), |source| (source.file, source.line)));
        self.authors.push((self.program.statements.len(), Some(system)));
        run(self).map_err(|stop| {
            let reason = match stop {
                Stop::Diverged => "it always panics",
                Stop::Abandoned => "it is too large to be modelled",
                Stop::Hidden => "it has a macro in a pattern, which may bind any name",
                Stop::Lost => "it writes through a reference that is not modelled",
            };
            self.learnt.abandoned.insert(system, reason);
            Stop::Abandoned
        })?;
        self.state.split_off(&Cell::Temporary(0));
        self.authors.push((self.program.statements.len(), None));
        Ok(())
    }

    /// Sets what is contested for a system, or with `None`, for a check.
    pub(super) fn contest(&mut self, system: Option<usize>) {
        self.contested.clear();
        self.contest_too(system);
    }

    /// The same for observers that run at a sync point after the running system.
    pub(super) fn contest_at_sync(&mut self) {
        self.contest(None);
        let (plan, system) = (self.plan, self.system);
        for (other, leaves) in self.learnt.writes.clone() {
            let is_near =
                other != system && plan.stage_of(other) == plan.stage_of(system) && !plan.precedes(other, system);
            if is_near && plan.sync_between(system, other).is_none() {
                let what = format!(
                    "an observer that this sets off may run before or after `{}`; `chain()` the systems",
                    plan.systems[other].name
                );
                let why = self.unknown_because(&what, &[]);
                let why = self.as_effect(why);
                leaves
                    .into_iter()
                    .for_each(|(cell, path)| self.contested.entry(target(cell)).or_default().push((path, why)));
            }
        }
    }

    /// The commands of `other` may or may not have been applied when `system` runs. If a third system that surely finds
    /// them applied is always run first, only one of those is followed. Returns such a third.
    fn hides_sync(&self, other: usize, system: usize) -> Option<usize> {
        let (plan, stage) = (self.plan, self.plan.stage_of(system));
        let may_be_open = other != system && plan.stage_of(other) == stage && !plan.precedes(system, other);
        if !may_be_open || plan.sync_between(other, system).is_some() {
            return None;
        }
        plan.stages[stage].systems.iter().copied().find(|third| {
            plan.are_unordered(system, *third)
                && !self.is_followed(system, *third)
                && plan.sync_between(other, *third) == Some(true)
        })
    }

    fn unknown_order(&mut self, a: usize, b: usize) -> Id {
        let mut names = [a, b].map(|system| &self.plan.systems[system].name);
        names.sort();
        let text = format!("`{}` and `{}` may run in either order; `chain()` them", names[0], names[1]);
        self.unknown_outside(self.plan.systems[a.min(b)].located(&text), CauseKind::Order(a.min(b), a.max(b)))
    }

    fn contest_too(&mut self, system: Option<usize>) {
        let plan = self.plan;
        for (other, leaves) in self.learnt.writes.clone() {
            let name = &plan.systems[other].name;
            let (why, has_sync) = match system {
                _ if self.setting.clock == Clock::Frames && plan.period_of(other) == Period::Tick => {
                    let text = format!(
                        "`{name}` runs on the fixed timestep, while the body moves by frames; put the systems in one schedule"
                    );
                    (self.unknown_outside(text, CauseKind::Unmodelled), true)
                }
                Some(system) if plan.are_unordered(system, other) && !self.is_followed(system, other) => {
                    (self.unknown_order(system, other), plan.sync_between(other, system) != Some(false))
                }
                Some(system) if let Some(third) = self.hides_sync(other, system) => {
                    let why = self.unknown_order(system, third);
                    for (cell, path) in leaves.into_iter().filter(|(cell, _)| matches!(cell, Cell::Queued(..))) {
                        self.contested.entry(target(cell)).or_default().push((path, why));
                    }
                    continue;
                }
                _ => continue,
            };
            for (cell, path) in leaves.into_iter().filter(|(cell, _)| has_sync || !matches!(cell, Cell::Queued(..))) {
                self.contested.entry(target(cell)).or_default().push((path, why));
            }
        }
    }

    pub(super) fn run_system(&mut self, decided: &mut BTreeMap<usize, Id>) -> Flow<()> {
        let (system, before) = (&self.plan.systems[self.system], self.state.clone());
        let conditions = system.conditions.iter().map(|condition| match decided.get(&condition.key) {
            Some(known) => Ok(*known),
            None => self.decide(condition).inspect(|holds| _ = decided.insert(condition.key, *holds)),
        });
        let conditions = conditions.collect::<Flow<Vec<Id>>>()?;
        self.contested.clear();
        let Ok(function) = system.function else { return Ok(()) };
        self.contest(Some(self.system));
        self.stored.clear();
        self.block(|machine, skip| {
            conditions.into_iter().try_for_each(|holds| machine.guard(holds, skip))?;
            machine.call_system(function, skip).map(|_| Value::Unset)
        })?;
        self.state.split_off(&Cell::Temporary(0));
        self.forget_unread()?;

        // To store what is there already is a write too, as it may undo that of another system.
        let mut written = self.changed_since(&before);
        for (cell, path) in std::mem::take(&mut self.stored) {
            let whole = self.held(cell).at(&path);
            differences(&hollow(&whole), &whole, &mut path.clone(), &mut |path| written.push((cell, path)));
        }
        written.sort();
        written.dedup();
        for (cell, path) in written {
            self.blame_rivals(cell, &path);
            self.has_learnt |= self.learnt.writes.entry(self.system).or_default().insert((cell, path));
        }
        self.contested.clear();
        Ok(())
    }

    /// Either of two systems that change a leaf may be the last.
    pub(super) fn blame_rivals(&mut self, cell: Cell, path: &[Part]) {
        let rivals = self.contested.get(&cell).cloned().unwrap_or_default();
        for (other, why) in rivals.into_iter().filter(|(other, _)| other.starts_with(path) || path.starts_with(other)) {
            let (whole, path) = (self.held(cell), if other.len() < path.len() { &other } else { path });
            let unknown = self.spread(why, &whole.at(path));
            self.state.insert(cell, whole.with_at(path, unknown));
        }
    }

    fn call_system(&mut self, function: &'static Function, skip: Label) -> Flow<Value> {
        let arguments = function.parameters.iter().map(|(_, kind)| self.argument(*kind, skip)).collect::<Flow<_>>()?;
        self.invoke(function, function.identity.owner, arguments)
    }

    fn decide(&mut self, condition: &Condition) -> Flow<Id> {
        let no = Value::Scalar(self.program.flag(false));
        self.contested.clear();
        for member in self.plan.stages[self.plan.stage_of(self.system)].systems.iter().copied() {
            if self.plan.systems[member].conditions.iter().any(|own| own.key == condition.key) {
                self.contest_too(Some(member));
            }
        }
        // A condition that Bevy cannot run is false, with a `not` around it too.
        let unrun = if condition.is_negated { Value::Scalar(self.program.flag(true)) } else { no };
        let holds = match &condition.test {
            Test::Marked(function) => {
                self.either(|machine, skip| machine.call_system(function, skip), |_| Ok(unrun))?
            }
            Test::AnyWith(component) => {
                let filter = Type::of("With", vec![*component]);
                self.call_library(
                    "is_populated",
                    vec![Value::tuple(Type::of("Query", vec![Type::plain("()"), filter]), [])],
                )?
            }
            Test::Input => Value::Scalar(self.any_flag()),
            Test::Unknown(name) => {
                let text = format!(
                    "`{}` runs only if `{name}`, which is not modelled; test that in the system, or in a marked function",
                    self.system_name()
                );
                Value::Unknown(self.unknown_because(&text, &[]))
            }
        };
        let holds = self.scalar(&holds, BOOL);
        Ok(if condition.is_negated { self.program.not(holds) } else { holds })
    }
}
