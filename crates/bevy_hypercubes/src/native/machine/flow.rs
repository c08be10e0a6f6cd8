//! Blocks, and the exits that leave them.

use super::value::{Cell, State, Value};
use super::{Flow, Machine, Stop};
use crate::native::program::{CauseKind, Id, Label, Statement};

/// The most work that one run of a system may take. An expression is one step, and so is a value that is merged.
const STEP_LIMIT: usize = 3_000_000;

/// An open block, and the exits that have been taken to its end.
pub(super) struct Target {
    label: Label,
    pub edges: Vec<Edge>,
}

pub(super) struct Edge {
    pub statement: usize,
    pub state: State,
    pub result: Value,
}

/// How far a run has got, so that what follows can be taken back.
pub(super) struct Checkpoint {
    state: State,
    statements: usize,
    exits: Vec<usize>,
}

impl Checkpoint {
    /// Whether a cell is a variable or a temporary that has been made since.
    pub fn is_new(&self, cell: &Cell) -> bool {
        matches!(cell, Cell::Temporary(_) | Cell::Variable(_)) && !self.state.contains_key(cell)
    }
}

impl Machine<'_> {
    pub(super) fn spend(&mut self, steps: usize) -> Flow<()> {
        self.steps += steps;
        if self.steps > STEP_LIMIT { Err(Stop::Abandoned) } else { Ok(()) }
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let exits = self.targets.iter().map(|target| target.edges.len()).collect();
        Checkpoint { state: self.state.clone(), statements: self.program.statements.len(), exits }
    }

    /// Whether anything has been changed or left since then.
    pub(super) fn has_effects_since(&self, then: &Checkpoint) -> bool {
        let is_kept = |(cell, value)| then.is_new(cell) || then.state.get(cell) == Some(value);
        !self.state.iter().all(is_kept) || !self.targets.iter().map(|it| it.edges.len()).eq(then.exits.iter().copied())
    }

    pub(super) fn go_back(&mut self, to: Checkpoint) {
        self.program.statements.truncate(to.statements);
        self.targets.iter_mut().zip(to.exits).for_each(|(target, count)| target.edges.truncate(count));
        self.state = to.state;
    }

    /// Runs `body` in a block that it can exit, and goes on where all ways out of that meet.
    pub(super) fn block(&mut self, body: impl FnOnce(&mut Self, Label) -> Flow<Value>) -> Flow<Value> {
        self.spend(1 + self.state.len() / 4)?;
        let (label, start) = (self.next_serial(), self.program.statements.len());
        self.program.statements.push(Statement::Block(label));
        self.targets.push(Target { label, edges: Vec::new() });
        let mut ended = body(self, label);
        if self.targets.last().is_some_and(|target| !target.edges.is_empty()) {
            ended = ended.and_then(|result| self.exit(label, result));
        }
        let edges = self.targets.pop().map_or(Vec::new(), |target| target.edges);
        if self.program.statements.len() == start + 1 {
            self.program.statements.pop();
        } else {
            self.program.statements.push(Statement::End);
        }
        match ended {
            Err(Stop::Diverged) if !edges.is_empty() => self.join(edges),
            other => other,
        }
    }

    fn edge(&mut self, to: Label, unless: Option<Id>, state: State, result: Value) {
        let statement = self.program.statements.len();
        // A closure that is called after its loop has ended has nowhere to go, and no real run does that.
        if let Some(target) = self.targets.iter_mut().rev().find(|target| target.label == to) {
            target.edges.push(Edge { statement, state, result });
            self.program.statements.push(Statement::Exit { to, unless, moves: Vec::new() });
        }
    }

    pub(super) fn exit<T>(&mut self, to: Label, result: Value) -> Flow<T> {
        let state = std::mem::take(&mut self.state);
        self.edge(to, None, state, result);
        Err(Stop::Diverged)
    }

    /// Goes on where `condition` is true, and exits to `otherwise` where it is not.
    pub(super) fn guard(&mut self, condition: Id, otherwise: Label) -> Flow<()> {
        match self.program.known(condition) {
            Some(0) => self.exit(otherwise, Value::Unset),
            Some(_) => Ok(()),
            None => {
                self.edge(otherwise, Some(condition), self.state.clone(), Value::Unset);
                Ok(())
            }
        }
    }

    /// Runs `then` where `condition` is true.
    pub(super) fn when(&mut self, condition: Id, then: impl FnOnce(&mut Self) -> Flow<()>) -> Flow<()> {
        match self.program.known(condition) {
            Some(0) => Ok(()),
            Some(_) => then(self),
            None => self
                .block(|machine, end| machine.guard(condition, end).and_then(|()| then(machine)).map(|()| Value::Unset))
                .map(drop),
        }
    }

    /// Runs `first`, and if that exits to the label that it is given, `second`.
    pub(super) fn either(
        &mut self,
        first: impl FnOnce(&mut Self, Label) -> Flow<Value>,
        second: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        self.block(|machine, end| {
            machine.attempt(end, first)?;
            second(machine)
        })
    }

    /// Exits to `end` with the result of `arm`, but goes on where that exits to the label that it is given.
    pub(super) fn attempt(&mut self, end: Label, arm: impl FnOnce(&mut Self, Label) -> Flow<Value>) -> Flow<()> {
        self.block(|machine, next| arm(machine, next).and_then(|result| machine.exit(end, result))).map(drop)
    }

    /// Ends every run that gets here.
    pub(super) fn stop<T>(&mut self, what: &str, kind: CauseKind) -> Flow<T> {
        let cause = self.cause(what, kind);
        self.program.statements.push(Statement::Stop(cause));
        Err(Stop::Diverged)
    }

    /// Frees the variables that `body` declares.
    pub(super) fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        let first = Cell::Variable(self.serial + 1);
        let result = body(self);
        if self.state.last_key_value().is_some_and(|(last, _)| *last >= first) {
            self.state.split_off(&first);
        }
        result
    }
}
