//! Proofs by sets of zonotopes with no constraints, sixteen at once.
//!
//! The lean prover gives up a cell that has too many. The rich one merges them, which takes more symbols.

use super::{Batch, Candidate, Eagerness, Finding, Invariant, Profile, Prover, Task};
use crate::executors::Meter;

/// The most zonotopes that a cell has between two ticks.
const MOST_CUBES: usize = 64;

pub(super) struct SimdZonotopeProver<'a, const IS_RICH: bool>(Batch<'a>);

impl<'a, const IS_RICH: bool> Prover<'a> for SimdZonotopeProver<'a, IS_RICH> {
    fn profile() -> Profile {
        Profile {
            is_rich: IS_RICH,
            is_batched: !IS_RICH,
            eagerness: Some(Eagerness { overdraft_tenths: if IS_RICH { 1.0 } else { 3.0 }, ..Eagerness::WHEN_STUCK }),
            // A halving cannot be undone, and each one too many doubles the work of a prover that is slow already.
            forced_tries: if IS_RICH { 2 } else { 0 },
            is_stand_in: true,
            ..Profile::named("SIMD zonotopes")
        }
    }

    fn applies(task: Task) -> bool {
        task.has_simd_zonotopes()
    }

    fn new(task: Task<'a>) -> Self {
        SimdZonotopeProver(Batch::new(task, task.symbols[usize::from(IS_RICH)]))
    }

    fn try_cells(&mut self, cells: &[Candidate], _: &[Invariant], meter: &mut Meter) -> Vec<Finding> {
        let cells: Vec<_> = cells.iter().map(|candidate| (candidate.cell, candidate.passes())).collect();
        self.0.prove(&cells, MOST_CUBES, IS_RICH, meter)
    }
}
