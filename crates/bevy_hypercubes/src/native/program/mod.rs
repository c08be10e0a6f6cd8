//! One tick as scalar operations, which is what running the game's systems on symbols leaves.
//!
//! Each node is computed once. Control flow is blocks and loops, and exits that leave them and give
//! values to their parameters. A value that could not be modelled is a node too, so that a
//! [slice](slice) tells which of those a check depends on.

pub(super) mod fold;
mod free;
pub(super) mod print;
pub(super) mod slice;

use std::collections::{HashMap, HashSet};

use super::data::Button;
use super::marks::types::{Name, Type};

/// The place of a node.
pub(crate) type Id = usize;

/// Tells blocks and loops apart.
pub(crate) type Label = usize;

pub(crate) const FLOAT: Type = Type::plain("f32");
pub(crate) const BOOL: Type = Type::plain("bool");
pub(crate) const INDEX: Type = Type::plain("usize");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Prefix(Name),
    Infix(Name),
    /// A method of f32, or of an integer, that the rule language has.
    Method(Name),
    /// To the node's own type.
    Cast,
    /// `if a < b { a } else { b }`, or with `max` its mirror image.
    Pick(Name),
    Random,
}

/// A value that is free on each tick, and that can be read off a real game.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Draw {
    /// What the `ButtonInput` method of this name gives.
    Button(Button, Name),
    /// How far `elapsed_secs` is from its start plus the ticks so far.
    Elapsed,
    /// How many nanoseconds a frame's `Duration` is from its seconds.
    NanosError,
    /// Whether a frame passes between two ticks. It holds what that is with one frame to a tick.
    Frame(bool),
    /// In which of so many orders some systems run, or whether commands have been applied yet.
    Choice(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    /// The bits of an f32, an integer, or 0 or 1.
    Constant(i128),
    Apply(Op, Vec<Id>),
    /// What the exits to a block or a loop give it.
    Parameter,
    /// A value that lasts from tick to tick.
    Variable,
    /// Rule text that is computed at the start of a tick.
    Given(String, Option<Draw>),
    /// It has a cause of its own, or is computed from something that has.
    Unknown(Option<usize>, Vec<Id>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Statement {
    Let(Id),
    Block(Label),
    Loop(Label),
    End,
    /// Gives the parameters of the loop that follows their first values.
    Enter(Vec<(Id, Id)>),
    /// Leaves a block or repeats a loop, but only if `unless` is false.
    Exit {
        to: Label,
        unless: Option<Id>,
        moves: Vec<(Id, Id)>,
    },
    /// The game panics here, or goes where the model does not follow.
    Stop(usize),
}

/// Why something is unknown, or why a run stops.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Cause {
    pub text: String,
    pub kind: CauseKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum CauseKind {
    /// A value has no model. A flag that is unknown for no other reason can be left free, like a key.
    Value,
    /// More has no model than the unknown value shows, such as what a command does or how many entities there are.
    Unmodelled,
    /// These two systems may run in either order.
    Order(usize, usize),
    /// Another body of the same spawner is met by this system.
    Crowd(usize),
    Panic,
    /// The game goes where the model does not follow, which matters only if the system does.
    Unfollowed,
    /// The game changes its state.
    Transition,
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    pub nodes: Vec<(Node, Type)>,
    pub statements: Vec<Statement>,
    pub causes: Vec<Cause>,
    /// What each variable is at the end of the tick.
    pub updates: HashMap<Id, Id>,
    /// Nodes that are free over more than the game can do, so that a run with them may be none of the game's.
    pub loose: Vec<Id>,
    constants: HashMap<(i128, Type), Id>,
    known_causes: HashMap<Cause, usize>,
    value_causes: HashMap<Id, usize>,
    /// The flags that are [comparisons](Program::is_comparison).
    comparisons: HashSet<Id>,
}

impl Program {
    pub fn add(&mut self, node: Node, kind: Type) -> Id {
        let cause = match &node {
            Node::Unknown(Some(cause), _) => Some(*cause).filter(|cause| self.causes[*cause].kind == CauseKind::Value),
            Node::Unknown(None, inputs) => {
                let mut causes =
                    inputs.iter().filter(|input| self.is_unknown(**input)).map(|input| self.value_cause(*input));
                causes.next().flatten().filter(|_| causes.all(|cause| cause.is_some()))
            }
            _ => None,
        };
        self.value_causes.extend(cause.map(|cause| (self.nodes.len(), cause)));
        self.nodes.push((node, kind));
        self.nodes.len() - 1
    }

    pub fn kind(&self, id: Id) -> Type {
        self.nodes[id].1
    }

    pub fn constant(&mut self, bits: i128, kind: Type) -> Id {
        if let Some(known) = self.constants.get(&(bits, kind)) {
            return *known;
        }
        let id = self.add(Node::Constant(bits), kind);
        self.constants.insert((bits, kind), id);
        id
    }

    pub fn float(&mut self, number: f32) -> Id {
        self.constant(number.to_bits().into(), FLOAT)
    }

    pub fn flag(&mut self, flag: bool) -> Id {
        self.constant(flag.into(), BOOL)
    }

    pub fn known(&self, id: Id) -> Option<i128> {
        if let Node::Constant(bits) = self.nodes[id].0 { Some(bits) } else { None }
    }

    pub fn is_unknown(&self, id: Id) -> bool {
        matches!(self.nodes[id].0, Node::Unknown(..))
    }

    /// The first cause of an unknown, if that is no more than a [value](CauseKind::Value) with no model.
    pub fn value_cause(&self, id: Id) -> Option<usize> {
        self.value_causes.get(&id).copied()
    }

    pub fn cause(&mut self, cause: Cause) -> usize {
        *self.known_causes.entry(cause).or_insert_with_key(|cause| {
            self.causes.push(cause.clone());
            self.causes.len() - 1
        })
    }

    /// The result of an operation, of the type `kind`.
    pub fn apply(&mut self, op: Op, operands: &[Id], kind: Type) -> Id {
        if let Some(id) = self.fold(op, operands, kind) {
            return id;
        }
        if kind == BOOL && self.is_comparison(operands) {
            self.comparisons.insert(self.nodes.len());
        }
        if operands.iter().any(|operand| self.is_unknown(*operand)) {
            return self.add(Node::Unknown(None, operands.to_vec()), kind);
        }
        let id = self.add(Node::Apply(op, operands.to_vec()), kind);
        self.statements.push(Statement::Let(id));
        id
    }

    pub fn test(&mut self, operator: Name, a: Id, b: Id) -> Id {
        self.apply(Op::Infix(operator), &[a, b], BOOL)
    }

    pub fn not(&mut self, flag: Id) -> Id {
        self.apply(Op::Prefix("!"), &[flag], BOOL)
    }
}
