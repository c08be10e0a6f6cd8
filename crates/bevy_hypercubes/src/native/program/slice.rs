//! Finds all that some variables depend on, over any number of ticks.
//!
//! An operation depends on its operands alone, since running it where the game does not changes nothing. A
//! parameter depends on each exit that gives it a value, and an exit on its condition and on the exits that may
//! jump over it.

use std::collections::{BTreeSet, HashMap};

use super::{Cause, Id, Label, Node, Program, Statement};

/// Who leads where in a program.
pub(crate) struct Index<'a> {
    pub(super) program: &'a Program,
    /// The statement that computes a node, or those that give it a value.
    givers: HashMap<Id, Vec<(usize, Option<Id>)>>,
    /// For each statement, the one that opens the innermost block or loop around it.
    parents: Vec<Option<usize>>,
    exits: HashMap<Label, Vec<usize>>,
    /// For the statement that opens a block or a loop, the one that ends it.
    ends: HashMap<usize, usize>,
}

#[derive(Clone)]
pub(crate) struct Slice {
    pub nodes: Vec<bool>,
    pub statements: Vec<bool>,
    /// Why it cannot be written as a rule.
    pub causes: BTreeSet<Cause>,
    /// Why some of its flags are [left free](super::free).
    pub doubts: BTreeSet<Cause>,
    /// The nodes of those flags. It does not have what they are computed from.
    pub free_flags: BTreeSet<Id>,
    /// For each exit, whether it has that one and all earlier ones to the same label.
    exits: Vec<bool>,
}

/// A part of a program that another can depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Need {
    Node(Id),
    Statement(usize),
    /// The exits to a label, up to this one.
    Exits(Label, usize),
}

impl<'a> Index<'a> {
    pub fn new(program: &'a Program) -> Index<'a> {
        let mut index =
            Index { program, givers: HashMap::new(), parents: Vec::new(), exits: HashMap::new(), ends: HashMap::new() };
        let mut open = Vec::new();
        for (at, statement) in program.statements.iter().enumerate() {
            index.parents.push(open.last().copied());
            match statement {
                Statement::Let(id) => index.givers.entry(*id).or_default().push((at, None)),
                Statement::Block(_) | Statement::Loop(_) => open.push(at),
                Statement::End => index.ends.extend(open.pop().map(|start| (start, at))),
                Statement::Enter(moves) | Statement::Exit { moves, .. } => {
                    moves.iter().for_each(|(to, from)| index.givers.entry(*to).or_default().push((at, Some(*from))));
                }
                Statement::Stop(_) => {}
            }
            if let Statement::Exit { to, .. } = statement {
                index.exits.entry(*to).or_default().push(at);
            }
        }
        index
    }

    pub fn empty(&self) -> Slice {
        let (nodes, statements) = (vec![false; self.program.nodes.len()], vec![false; self.program.statements.len()]);
        let (causes, doubts, free_flags) = Default::default();
        Slice { nodes, exits: statements.clone(), statements, causes, doubts, free_flags }
    }

    /// The statements that open the blocks and loops around one, innermost first.
    pub fn around(&self, statement: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.parents[statement], |inner| self.parents[*inner])
    }

    /// Each stop, with its cause.
    pub fn stops(&self) -> impl Iterator<Item = (usize, &'a Cause)> {
        let program = self.program;
        program.statements.iter().enumerate().filter_map(move |(at, statement)| match statement {
            Statement::Stop(cause) => Some((at, &program.causes[*cause])),
            _ => None,
        })
    }

    /// A slice with some more nodes and statements in it, and all that they need.
    pub fn extend(&self, base: &Slice, nodes: &[Id], statements: &[usize]) -> Slice {
        self.extend_but(base, nodes, statements, &BTreeSet::new(), |_, _| {})
    }

    /// The same, but for what the flags in `free` need. `visit` is told of each new part, and of what that needs.
    pub(super) fn extend_but(
        &self,
        base: &Slice,
        nodes: &[Id],
        statements: &[usize],
        free: &BTreeSet<Id>,
        mut visit: impl FnMut(Need, &[Need]),
    ) -> Slice {
        let mut slice = base.clone();
        let mut needs: Vec<Need> =
            nodes.iter().copied().map(Need::Node).chain(statements.iter().copied().map(Need::Statement)).collect();
        while let Some(need) = needs.pop() {
            let is_in = match need {
                Need::Node(id) => &mut slice.nodes[id],
                Need::Statement(at) => &mut slice.statements[at],
                Need::Exits(_, last) => &mut slice.exits[last],
            };
            if std::mem::replace(is_in, true) {
                continue;
            }
            let known = needs.len();
            match need {
                Need::Node(id) if free.contains(&id) => _ = slice.free_flags.insert(id),
                Need::Node(id) => {
                    // What is computed from an unknown flag has no formula, even if that flag is free.
                    let flags =
                        self.program.unknown_inputs(id).filter(|it| free.contains(it) || base.free_flags.contains(it));
                    slice.causes.extend(flags.filter_map(|flag| self.program.first_cause(flag)).cloned());
                    self.node(id, &mut slice, &mut needs);
                }
                Need::Statement(at) => self.statement(at, &mut needs),
                Need::Exits(label, last) => {
                    needs.extend(self.exits_before(label, last).into_iter().chain([Need::Statement(last)]))
                }
            }
            visit(need, &needs[known..]);
        }
        slice
    }

    fn exits_before(&self, label: Label, statement: usize) -> Option<Need> {
        let exits = self.exits.get(&label)?;
        exits[..exits.partition_point(|exit| *exit < statement)].last().map(|last| Need::Exits(label, *last))
    }

    fn node(&self, id: Id, slice: &mut Slice, needs: &mut Vec<Need>) {
        match &self.program.nodes[id].0 {
            Node::Apply(_, operands) => needs.extend(operands.iter().copied().map(Need::Node)),
            Node::Unknown(cause, inputs) => {
                slice.causes.extend(cause.map(|cause| self.program.causes[cause].clone()));
                needs.extend(inputs.iter().copied().map(Need::Node));
            }
            Node::Variable => needs.extend(self.program.updates.get(&id).copied().map(Need::Node)),
            _ => {}
        }
        for (at, from) in self.givers.get(&id).into_iter().flatten() {
            needs.extend([Need::Statement(*at)].into_iter().chain(from.map(Need::Node)));
        }
    }

    fn statement(&self, at: usize, needs: &mut Vec<Need>) {
        let statements = &self.program.statements;
        let label = |opener: usize| match statements[opener] {
            Statement::Block(label) | Statement::Loop(label) => Some(label),
            _ => None,
        };
        let loops = self.around(at).filter(|opener| matches!(statements[*opener], Statement::Loop(_)));
        needs.extend(loops.map(Need::Statement));
        match &statements[at] {
            // How often a loop runs decides what anything in it comes to.
            Statement::Loop(_) => {
                let outer: Vec<Label> = self.around(at).chain([at]).filter_map(label).collect();
                let inside = at..self.ends.get(&at).copied().unwrap_or(at);
                needs.extend(
                    inside
                        .filter(|at| matches!(&statements[*at], Statement::Exit { to, .. } if outer.contains(to)))
                        .map(Need::Statement),
                );
            }
            Statement::Exit { .. } | Statement::Stop(_) => {
                let target = if let Statement::Exit { to, unless, .. } = &statements[at] {
                    needs.extend(unless.map(Need::Node));
                    Some(*to)
                } else {
                    None
                };
                // An exit to a label further out than this one's own skips all that would see the difference.
                for (opener, around) in self.around(at).filter_map(|opener| Some((opener, label(opener)?))) {
                    needs.extend(self.exits_before(around, at));
                    if Some(around) == target {
                        needs.push(Need::Statement(opener));
                        break;
                    }
                }
            }
            _ => {}
        }
    }
}
