//! Proofs and cuts by sets of constrained zonotopes, one by one, for the cells that quicker provers cannot settle.
//!
//! The lean prover gives up a cell that has too many. The rich one merges them.

use super::invariants::follow_into;
use super::{Candidate, Finding, Invariant, Profile, Prover, Task, ZonotopePaths};
use crate::executors::Meter;
use crate::model::Model;
use crate::options::Domain;

pub(super) struct ZonotopeProver<'a, const IS_RICH: bool>(ZonotopePaths<'a>);

impl<'a, const IS_RICH: bool> Prover<'a> for ZonotopeProver<'a, IS_RICH> {
    fn profile() -> Profile {
        Profile { is_rich: IS_RICH, is_reserve: true, ..Profile::named("constrained zonotopes") }
    }

    fn applies(task: Task) -> bool {
        task.domain == Domain::Zonotopes || (task.domain == Domain::Auto && !(IS_RICH && task.has_simd_zonotopes()))
    }

    fn suits(_: &Model, _: Option<bool>, _: &[Invariant]) -> bool {
        true
    }

    fn new(task: Task<'a>) -> Self {
        ZonotopeProver(ZonotopePaths::new(task.model, task.vectors.level()))
    }

    fn try_cells(&mut self, cells: &[Candidate], invariants: &[Invariant], meter: &mut Meter) -> Vec<Finding> {
        cells.iter().map(|candidate| follow_into(invariants, &mut self.0, candidate, IS_RICH, meter)).collect()
    }
}
