//! The ways to prove a cell, each in a folder of its own and behind one trait.
//!
//! A [`Prover`] says whether it applies to a model, tries cells, and spends its work on a meter. Its [`Profile`] tells
//! the search how to ration it. [`registered`] lists them all, and nothing above this floor names one to refine a cell.
//!
//! | Folder | Holds the states of a cell's runs in | Is good at |
//! |---|---|---|
//! | [`invariants`] | A set that no run leaves | Checks that are long, or have no end |
//! | [`boxes`] | Boxes, one for each path | Most cells that are far from a border |
//! | [`partitions`] | A few boxes, merged within each tick | Free inputs, and many colliders |
//! | [`donuts`] | Boxes with a hole | A divisor that a guard keeps from zero |
//! | [`simd_zonotopes`] | Zonotopes, sixteen at once | Variables that depend on each other, as in a spring |
//! | [`traced_zonotopes`] | The same, each with its spawns | Cutting a cell along a slanted border |
//! | [`zonotopes`] | Zonotopes with constraints, one by one | Both of those, where the quick ones fail |
//!
//! A [`probe`] plays a cell before any of them is tried, and [`shared`] has what several of them need.

mod boxes;
mod donuts;
mod invariants;
mod partitions;
mod probe;
mod profile;
mod shared;
mod simd_zonotopes;
mod traced_zonotopes;
mod zonotopes;

use crate::executors::{Meter, Symbols};
use crate::model::Model;
use crate::options::{Domain, Options, Vectors};
use crate::regions::Cell;
pub(crate) use invariants::Invariant;
pub(crate) use partitions::bounds;
pub(crate) use probe::{InheritedProbe, Probe};
pub(crate) use profile::{Eagerness, Occasion, Profile};
pub(crate) use shared::batch::{BATCH, Batch};
pub(crate) use shared::cube_set::CubeSet;
pub(crate) use shared::zonotope_paths::ZonotopePaths;

/// How many provers there are.
pub(crate) const COUNT: usize = 10;

/// Every prover, in the order in which they are tried on a cell.
pub(crate) fn registered<'a>() -> [Method<'a>; COUNT] {
    [
        Method::of::<invariants::InvariantProver>(),
        Method::of::<boxes::BoxProver<LEAN>>(),
        Method::of::<partitions::PartitionProver>(),
        Method::of::<donuts::DonutProver>(),
        Method::of::<simd_zonotopes::SimdZonotopeProver<LEAN>>(),
        Method::of::<simd_zonotopes::SimdZonotopeProver<RICH>>(),
        Method::of::<traced_zonotopes::TracedProver>(),
        Method::of::<zonotopes::ZonotopeProver<LEAN>>(),
        Method::of::<boxes::BoxProver<RICH>>(),
        Method::of::<zonotopes::ZonotopeProver<RICH>>(),
    ]
}

/// Some provers come in two sizes. See [`Profile::is_rich`].
const LEAN: bool = false;
const RICH: bool = true;

/// More ticks than any game runs.
const AFTER_ALL_TICKS: f32 = 1.9e19;

/// A way to prove cells. Each thread makes its own when it first needs one, and keeps it for its storage.
///
/// What it finds must hold for every f32 run, and must not depend on the cells that it has tried before.
pub(crate) trait Prover<'a>: Send {
    fn profile() -> Profile
    where
        Self: Sized;

    /// Whether it can take this model at all, and is wanted for it.
    fn applies(task: Task) -> bool
    where
        Self: Sized;

    /// Whether it could decide any of a cell whose plays agree on this verdict, or with `None`, disagree.
    ///
    /// Only a prover that can cut a cell is of use where plays disagree.
    fn suits(_model: &Model, agreed: Option<bool>, _invariants: &[Invariant]) -> bool
    where
        Self: Sized,
    {
        agreed.is_some()
    }

    fn new(task: Task<'a>) -> Self
    where
        Self: Sized;

    /// Returns a finding for each cell. It spends all its work on the meter, and gives up once that is late.
    fn try_cells(&mut self, cells: &[Candidate], invariants: &[Invariant], meter: &mut Meter) -> Vec<Finding>;
}

/// A kind of prover as a value, so that all kinds fit in one list.
#[derive(Clone, Copy)]
pub(crate) struct Method<'a> {
    pub profile: Profile,
    pub applies: fn(Task) -> bool,
    pub suits: fn(&Model, Option<bool>, &[Invariant]) -> bool,
    pub make: fn(Task<'a>) -> Box<dyn Prover<'a> + 'a>,
}

impl<'a> Method<'a> {
    fn of<P: Prover<'a> + 'a>() -> Method<'a> {
        Method { profile: P::profile(), applies: P::applies, suits: P::suits, make: |task| Box::new(P::new(task)) }
    }
}

/// What is to be proved, and by what means.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub model: &'a Model,
    domain: Domain,
    pub vectors: Vectors,
    /// The symbols of SIMD zonotopes that are never merged, and of those that are, if the model can have them.
    pub symbols: [Option<Symbols>; 2],
}

impl<'a> Task<'a> {
    pub fn new(model: &'a Model, Options { domain, vectors, .. }: &Options) -> Task<'a> {
        let symbols = [false, true].map(|merges| Symbols::of(model, merges).filter(|_| vectors.uses_simd()));
        Task { model, domain: *domain, vectors: *vectors, symbols }
    }

    /// Whether SIMD zonotopes are tried. They do the work of the other rich provers in a fraction of the time.
    fn has_simd_zonotopes(self) -> bool {
        matches!(self.domain, Domain::Auto | Domain::Zonotopes) && self.symbols.iter().all(Option::is_some)
    }
}

/// A cell that has been played.
#[derive(Clone, Copy)]
pub(crate) struct Candidate<'c> {
    pub cell: &'c Cell,
    pub probe: &'c Probe,
    /// The verdict, if all its plays have the same. That is the one to prove.
    pub agreed: Option<bool>,
}

impl Candidate<'_> {
    fn passes(&self) -> bool {
        self.agreed == Some(true)
    }
}

/// What a try at proving a cell has shown.
#[derive(Default)]
pub(crate) struct Finding {
    /// The cell, decided or with a slab.
    pub cell: Option<Cell>,
    /// Whether it had more cubes than the prover keeps.
    pub was_crowded: bool,
    /// For each axis, its share in what was lost to forks and tangents. Boxes cannot tell.
    pub blame: Vec<f64>,
    /// An invariant that was found for it.
    pub invariant: Option<Invariant>,
}

impl Finding {
    fn of(cell: Option<Cell>) -> Finding {
        Finding { cell, ..Finding::default() }
    }
}

#[cfg(test)]
mod tests;
