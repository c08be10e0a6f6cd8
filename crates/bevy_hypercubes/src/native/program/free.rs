//! Leaves flags free that depend on what has no model, so that a check may be decided whatever they are.
//!
//! A ship is despawned when its health is used up, and the health depends on enemies that are not known. Whether the
//! ship stays on the screen does not depend on when that is. So `health <= 0.0` is taken to be true or false at will.
//!
//! A rule can then do all that the game can, and more. That holds for a comparison of numbers, and for a flag that is
//! only an unknown [value](CauseKind::Value). It does not hold for whether an entity is there, as an unknown in that
//! place stands for any number of entities, or for anything that a command may have done.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::slice::{Index, Need, Slice};
use super::{BOOL, Cause, CauseKind, Id, Node, Program, Statement};

/// Whether no other setting of the machine gets rid of a cause.
fn is_lasting(kind: CauseKind) -> bool {
    matches!(kind, CauseKind::Value | CauseKind::Unmodelled)
}

impl Program {
    pub(super) fn unknown_inputs(&self, id: Id) -> impl Iterator<Item = Id> {
        let inputs = if let Node::Unknown(_, inputs) = &self.nodes[id].0 { &inputs[..] } else { &[] };
        inputs.iter().copied().filter(|input| self.is_unknown(*input))
    }

    /// One reason for which a node is unknown.
    pub(super) fn first_cause(&self, id: Id) -> Option<&Cause> {
        match self.nodes[id].0 {
            Node::Unknown(Some(cause), _) => Some(&self.causes[cause]),
            _ => self.unknown_inputs(id).find_map(|input| self.first_cause(input)),
        }
    }

    fn can_be_free(&self, id: Id) -> bool {
        self.kind(id) == BOOL && (self.comparisons.contains(&id) || self.value_cause(id).is_some())
    }

    /// Whether a flag with these operands compares numbers, or combines unknown flags that can all be free.
    pub(super) fn is_comparison(&self, operands: &[Id]) -> bool {
        let mut unknowns = operands.iter().filter(|operand| self.is_unknown(**operand)).peekable();
        operands.iter().all(|operand| self.kind(*operand) != BOOL)
            || (unknowns.peek().is_some() && unknowns.all(|flag| self.can_be_free(*flag)))
    }
}

impl Index<'_> {
    /// Extends a slice, and leaves flags free if nothing unknown that lasts is in it then.
    pub fn extend_freely(&self, base: &Slice, nodes: &[Id], statements: &[usize]) -> Slice {
        let whole = self.extend(base, nodes, statements);
        if !whole.causes.iter().any(|cause| is_lasting(cause.kind)) {
            return whole;
        }
        let mut freed = self.extend_but(base, nodes, statements, &self.first_flags(base, nodes, statements), |_, _| {});
        // A variable cannot stand for a flag that is drawn anew at each use, and a free flag may never end a loop.
        let is_new_loop = |(at, statement): (usize, &Statement)| {
            freed.statements[at] && !base.statements[at] && matches!(statement, Statement::Loop(_))
        };
        if freed.causes.iter().any(|cause| is_lasting(cause.kind))
            || nodes.iter().any(|id| freed.free_flags.contains(id))
            || self.program.statements.iter().enumerate().any(is_new_loop)
        {
            return whole;
        }
        freed.doubts.extend(whole.causes.into_iter().filter(|cause| is_lasting(cause.kind)));
        freed
    }

    /// The first flag that can be left free on each way from an unknown to the new parts of a slice.
    fn first_flags(&self, base: &Slice, nodes: &[Id], statements: &[usize]) -> BTreeSet<Id> {
        let (program, mut users, mut open) = (self.program, HashMap::<Need, Vec<Need>>::new(), Vec::new());
        self.extend_but(base, nodes, statements, &BTreeSet::new(), |user, needs| {
            needs.iter().for_each(|need| users.entry(*need).or_default().push(user));
            let Need::Node(id) = user else { return };
            if matches!(program.nodes[id].0, Node::Unknown(Some(cause), _) if is_lasting(program.causes[cause].kind))
                || program.unknown_inputs(id).any(|input| base.free_flags.contains(&input))
            {
                open.push(user);
            }
        });
        let (mut flags, mut tainted) = (BTreeSet::new(), HashSet::new());
        while let Some(part) = open.pop() {
            match part {
                Need::Node(id) if program.can_be_free(id) => {
                    flags.insert(id);
                    // What is computed from an unknown flag has no formula of its own.
                    let is_unknown = |user: &&Need| matches!(user, Need::Node(id) if program.is_unknown(*id));
                    open.extend(users.remove(&part).iter().flatten().filter(is_unknown));
                }
                _ if tainted.insert(part) => open.extend(users.get(&part).into_iter().flatten()),
                _ => {}
            }
        }
        flags
    }
}
