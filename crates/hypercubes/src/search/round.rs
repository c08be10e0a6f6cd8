//! One round of the search: a batch of cells is played, proved, cut and split, on all cores.

use rayon::prelude::*;

use super::Analysis;
use super::halving::Halving;
use super::strategy::{Choice, Cost, Strategy, lean_of};
use crate::executors::Fidelity;
use crate::provers;
use crate::provers::{BATCH, Candidate, Finding, InheritedProbe, Invariant, Method, Probe};
use crate::regions::{Cell, Verdict};

/// What has become of one cell.
pub(super) struct Attempt {
    pub cell: Cell,
    pub probe: Probe,
    agreed: Option<bool>,
    /// The share of all spawns that is undecided in it.
    undecided: f64,
    /// The work of playing it.
    play_work: u64,
    /// For each method, whether it has been tried and has had room for all its cubes.
    had_room: [bool; provers::COUNT],
    blame: Vec<f64>,
    /// An invariant that was found for it.
    pub invariant: Option<Invariant>,
    /// Cells that cover it. An undecided one that is alone cannot be split.
    pub pieces: Vec<Cell>,
}

impl Attempt {
    fn candidate(&self) -> Candidate<'_> {
        Candidate { cell: &self.cell, probe: &self.probe, agreed: self.agreed }
    }
}

impl Analysis<'_> {
    /// Refines each cell once. With `hunts`, the aim is the last few spawns and not volume.
    pub(super) fn round(
        &self,
        cells: Vec<(Cell, Option<InheritedProbe>)>,
        strategy: &mut Strategy,
        invariants: &[Invariant],
        hunts: bool,
        fidelity: Fidelity,
    ) -> Vec<Attempt> {
        let share = self.budget.share(cells.len());
        let play = |(cell, inherited): (Cell, Option<InheritedProbe>)| {
            let (probe, work) =
                inherited.map_or_else(|| self.probe(&cell, fidelity, share), |known| (known.into_probe(&cell), 1000));
            let (agreed, undecided) = (probe.agreed(), self.undecided(&cell));
            Attempt {
                cell,
                probe,
                agreed,
                undecided,
                play_work: work,
                had_room: [false; provers::COUNT],
                blame: Vec::new(),
                invariant: None,
                pieces: Vec::new(),
            }
        };
        let mut attempts: Vec<Attempt> = cells.into_par_iter().with_min_len(4).map(play).collect();
        strategy.next_round();
        attempts.iter().for_each(|attempt| strategy.record_plays(attempt.agreed, attempt.play_work as f64));

        let mut tries: Vec<(usize, Vec<usize>)> = Vec::new();
        for (method, Method { profile, suits, .. }) in self.methods.iter().enumerate() {
            let lean = lean_of(&self.methods, method);
            let is_open = |attempt: &Attempt| {
                attempt.cell.verdict == Verdict::Maybe
                    && suits(self.model, attempt.agreed, invariants)
                    && lean.is_none_or(|lean| !attempt.had_room[lean])
            };
            let (mut chosen, mut may_decide) = (Vec::new(), false);
            for (place, attempt) in attempts.iter().enumerate().filter(|(_, attempt)| is_open(attempt)) {
                let choice = strategy.choose(&self.methods, method, attempt.agreed, attempt.cell.slab.is_some());
                chosen.extend((choice != Choice::Skip).then_some(place));
                may_decide |= choice == Choice::Try;
            }
            // The batches do not depend on the number of threads, so neither does the answer.
            let size = if profile.is_batched { chosen.len().div_ceil(8).clamp(8, BATCH) } else { 1 };
            tries.extend(chosen.chunks(size).map(|batch| (method, batch.to_vec())));
            // A few samples would leave threads idle, so they wait for company unless a rich prover needs what they find.
            if may_decide || (0..self.methods.len()).any(|rich| lean_of(&self.methods, rich) == Some(method)) {
                self.try_all(&mut attempts, &std::mem::take(&mut tries), strategy, invariants);
            }
        }
        self.try_all(&mut attempts, &tries, strategy, invariants);
        attempts.par_iter_mut().with_min_len(32).for_each(|attempt| {
            let Attempt { cell, probe, blame, pieces, .. } = attempt;
            Halving { model: self.model, played: cell, probe, blame }.split(hunts, pieces);
        });
        attempts
    }

    fn undecided(&self, cell: &Cell) -> f64 {
        cell.shares(self.space)[Verdict::Maybe.index()]
    }

    /// Tries each method on its batch of cells, all at once.
    fn try_all(
        &self,
        attempts: &mut [Attempt],
        tries: &[(usize, Vec<usize>)],
        strategy: &mut Strategy,
        invariants: &[Invariant],
    ) {
        let (limit, share) = (strategy.work_limit(), self.budget.share(tries.len()));
        let try_batch = |(method, places): &(usize, Vec<usize>)| {
            let batch: Vec<Candidate> = places.iter().map(|place| attempts[*place].candidate()).collect();
            self.with_worker(share, |worker, meter| {
                meter.limit = limit * batch.len() as u64;
                (worker.prover(self, *method).try_cells(&batch, invariants, meter), meter.work / batch.len() as u64)
            })
        };
        let results: Vec<_> = tries.par_iter().with_max_len(1).map(try_batch).collect();
        for ((method, places), (findings, work)) in tries.iter().zip(results) {
            for (place, finding) in places.iter().zip(findings) {
                let attempt = &mut attempts[*place];
                let cost = Cost {
                    work: work as f64,
                    crowded: f64::from(finding.was_crowded),
                    gain: self.conclude(attempt, *method, finding),
                };
                strategy.record(*method, attempt.agreed, cost);
            }
        }
    }

    /// Takes what a method has found, if that leaves less undecided. Returns the share that it decides of what was open.
    fn conclude(&self, attempt: &mut Attempt, method: usize, finding: Finding) -> f64 {
        attempt.had_room[method] = !finding.was_crowded;
        attempt.invariant = finding.invariant.or(attempt.invariant.take());
        if !finding.blame.is_empty() {
            attempt.blame = finding.blame;
        }
        let Some((left, cell)) = finding.cell.map(|cell| (self.undecided(&cell), cell)) else { return 0.0 };
        // A cell with no volume still counts as a try.
        let gain = (1.0 - left / (attempt.undecided + 1e-200)).max(0.0);
        if attempt.cell.verdict == Verdict::Maybe && (cell.verdict != Verdict::Maybe || left < attempt.undecided) {
            (attempt.undecided, attempt.cell) = (left, cell);
        }
        gain
    }
}
