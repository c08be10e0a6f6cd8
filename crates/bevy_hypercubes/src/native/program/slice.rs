//! Finds all that some variables depend on, over any number of ticks.
//!
//! An operation depends on its operands alone, since running it where the game does not changes nothing. A
//! parameter depends on each exit that gives it a value, and an exit on its condition and on the exits that may
//! jump over it.

use std::collections::{BTreeSet, HashMap};

use super::{Cause, Id, Label, Node, Program, Statement};

/// Who leads where in a program.
pub(crate) struct Index<'a> {
    program: &'a Program,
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
    pub causes: BTreeSet<Cause>,
    /// For each label, how many of its first exits are in.
    exits_taken: HashMap<Label, usize>,
}

enum Need {
    Node(Id),
    Statement(usize),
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
        Slice { nodes, statements, causes: BTreeSet::new(), exits_taken: HashMap::new() }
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
        let mut slice = base.clone();
        let mut needs: Vec<Need> =
            nodes.iter().copied().map(Need::Node).chain(statements.iter().copied().map(Need::Statement)).collect();
        while let Some(need) = needs.pop() {
            match need {
                Need::Node(id) if !std::mem::replace(&mut slice.nodes[id], true) => {
                    self.node(id, &mut slice, &mut needs)
                }
                Need::Statement(at) if !std::mem::replace(&mut slice.statements[at], true) => {
                    self.statement(at, &mut slice, &mut needs);
                }
                _ => {}
            }
        }
        slice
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

    fn statement(&self, at: usize, slice: &mut Slice, needs: &mut Vec<Need>) {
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
                    let (exits, taken) = (
                        self.exits.get(&around).map_or(&[][..], Vec::as_slice),
                        slice.exits_taken.entry(around).or_default(),
                    );
                    let earlier = exits.partition_point(|exit| *exit < at).max(*taken);
                    needs.extend(exits[*taken..earlier].iter().copied().map(Need::Statement));
                    *taken = earlier;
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
