//! Runs a game's systems on symbols, and so writes the [program](super::program) of one tick.
//!
//! What is constant is computed, so entities, references, closures and the lengths of lists are gone from the
//! result. Where a condition is not constant both sides are run, and their states are merged. What has no model
//! gives an unknown value, and makes unknown whatever it could have changed.
//!
//! [`tick`] is the top. It runs [`stages`] of [`systems`], which get their [`parameters`] from the [`world`] and change that
//! through [`queries`], [`commands`], [`observers`] and [`messages`]. The other modules are an interpreter of Rust.

mod calls;
mod commands;
mod expressions;
mod flow;
mod loops;
mod macros;
mod merge;
mod messages;
mod methods;
mod observers;
mod operators;
mod parameters;
mod patterns;
mod places;
mod primitives;
mod queries;
mod rotations;
mod stages;
mod systems;
mod tick;
mod typing;
mod unknown;
mod value;
mod variables;
mod world;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::data::Part;
use super::marks::types::Type;
use super::plan::Plan;
use super::program::{Draw, Id, Program};
use commands::Blur;
use flow::Target;
pub(super) use rotations::drift_of;
pub(super) use tick::{Clock, ELAPSED, Learnt, Setting, Tick, run};
use value::{Cell, State};
pub(super) use variables::{Home, Variable};

/// Why the machine does not get past some code.
pub(crate) enum Stop {
    /// Control does not come back, as after `return`.
    Diverged,
    /// The system cannot be modelled as a whole.
    Abandoned,
    /// It writes through what the machine holds as a plain value, so the write would be lost.
    Lost,
    /// It has a pattern whose names are not known.
    Hidden,
}

pub(crate) type Flow<T> = Result<T, Stop>;

/// A field of a cell, or a whole list or enum.
pub(crate) type Leaf = (Cell, Vec<Part>);

struct Machine<'a> {
    plan: &'a Plan<'a>,
    setting: &'a Setting<'a>,
    learnt: &'a mut Learnt,
    /// Whether more has been learnt, so that the tick has to be run again.
    has_learnt: bool,
    program: Program,
    state: State,
    /// The cells that have been read, as the world has them.
    found: State,
    /// For cells that have been read, the unknown that unmodelled systems make of them, if any does.
    overwritten: HashMap<Cell, Option<Id>>,
    /// What commands change in ways that are not known.
    blurred: BTreeMap<Blur, Id>,
    /// The parts of cells that the running system may meet before or after another has changed them.
    contested: HashMap<Cell, Vec<(Vec<Part>, Id)>>,
    /// What the running system has stored to.
    stored: BTreeSet<Leaf>,
    /// The cells that have been stored to, while an iterator is tried for side effects.
    touched: Option<BTreeSet<Cell>>,
    /// The flags of those items of lists that stand for any number of items.
    many: BTreeSet<Id>,
    /// While unknown code drives an iterator, why. It may leave out items, and so take them in any order.
    driven_by: Option<Id>,
    /// The things that each query may match, in its order.
    matches: HashMap<Type, Vec<usize>>,
    assumptions: BTreeSet<String>,
    /// Assumptions that matter only if this system does.
    notes: BTreeSet<(usize, String)>,
    /// The system that the statements from each place on are from.
    authors: Vec<(usize, Option<usize>)>,
    /// The blocks that are open.
    targets: Vec<Target>,
    /// The nodes that are computed at the start of a tick, by their text and the frame that they are for.
    givens: HashMap<(String, Option<Draw>, usize), Id>,
    /// For the parts of some vectors, a node that their squared length is sure to reach.
    least_squares: HashMap<Vec<Id>, Id>,
    /// Counts labels, cells and frames.
    serial: usize,
    /// The frame that is being run, or 0 in a fixed tick.
    frame: usize,
    system: usize,
    /// For the innermost method that the game has called, the type of its result and the one in its `::<…>`.
    called: [Type; 2],
    /// The file and the line of the game that is being run.
    site: (&'static str, usize),
    /// Whether that is in a statement that is marked `#[unverified]`.
    is_vouched_for: bool,
    steps: usize,
    depth: usize,
}

impl Machine<'_> {
    fn next_serial(&mut self) -> usize {
        self.serial += 1;
        self.serial
    }

    fn assume(&mut self, assumption: String) {
        self.assumptions.insert(assumption);
    }

    fn system_name(&self) -> &str {
        &self.plan.systems[self.system].name
    }
}
