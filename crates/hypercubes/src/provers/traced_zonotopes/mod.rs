//! Cuts by SIMD zonotopes that each know which spawns they come from.
//!
//! If the paths that fail and those that pass can meet only in a slanted slab of a cell, the rest of it is decided.

use super::{Batch, Candidate, Eagerness, Finding, Invariant, Occasion, Profile, Prover, Task};
use crate::executors::{Meter, Symbols};
use crate::model::Model;

/// The most zonotopes that a cell has between two ticks.
const MOST_CUBES: usize = 64;

pub(super) struct TracedProver<'a> {
    traced: Batch<'a>,
    /// In a level with tables, the boxes that take over where relations are no longer needed.
    plain: Option<Batch<'a>>,
}

impl<'a> Prover<'a> for TracedProver<'a> {
    fn profile() -> Profile {
        let eagerness =
            Eagerness { occasion: Occasion::Border, period: 2, slowing: 8, longest_period: 23, overdraft_tenths: 1.0 };
        Profile {
            is_batched: true,
            eagerness: Some(eagerness),
            is_stand_in: true,
            ..Profile::named("traced zonotopes")
        }
    }

    fn applies(task: Task) -> bool {
        task.has_simd_zonotopes()
    }

    fn suits(_: &Model, _: Option<bool>, _: &[Invariant]) -> bool {
        true
    }

    fn new(task: Task<'a>) -> Self {
        TracedProver {
            traced: Batch::new(task, task.symbols[0].map(|symbols| Symbols { is_traced: true, ..symbols })),
            plain: task.model.step.scans().then(|| Batch::new(task, None)),
        }
    }

    fn try_cells(&mut self, cells: &[Candidate], _: &[Invariant], meter: &mut Meter) -> Vec<Finding> {
        let cells: Vec<_> = cells.iter().map(|candidate| (candidate.cell, candidate.probe)).collect();
        self.traced.cut(&cells, MOST_CUBES, self.plain.as_mut(), meter)
    }
}
