//! Proofs by sets of boxes: the hypercubes of Costantini, Ferrara, Maggiore and Cortesi.
//!
//! A guard that a box does not decide forks it. A box's owner is the paper's origin. The paper's grid is fixed, and
//! is in `search::published`. Here boxes are merged only when a cell has too many.

use super::{Batch, Candidate, Eagerness, Finding, Invariant, Profile, Prover, Task};
use crate::executors::Meter;
use crate::options::Domain;

pub(super) struct BoxProver<'a, const IS_RICH: bool>(Batch<'a>);

impl<'a, const IS_RICH: bool> Prover<'a> for BoxProver<'a, IS_RICH> {
    fn profile() -> Profile {
        let eagerness = (!IS_RICH).then_some(Eagerness::WHEN_STUCK);
        Profile { is_rich: IS_RICH, is_batched: !IS_RICH, eagerness, ..Profile::named("boxes") }
    }

    fn applies(task: Task) -> bool {
        task.domain == Domain::Boxes || (task.domain == Domain::Auto && !(IS_RICH && task.has_simd_zonotopes()))
    }

    fn new(task: Task<'a>) -> Self {
        BoxProver(Batch::new(task, None))
    }

    fn try_cells(&mut self, cells: &[Candidate], _: &[Invariant], meter: &mut Meter) -> Vec<Finding> {
        let cells: Vec<_> = cells.iter().map(|candidate| (candidate.cell, candidate.passes())).collect();
        self.0.prove(&cells, if IS_RICH { 160 } else { 24 }, true, meter)
    }
}
