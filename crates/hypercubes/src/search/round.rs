//! One round of the search: a batch of cells is played, proved, cut and split, on all cores.

use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;

use super::Finding;
use super::by_boxes::{BATCH, Batch};
use super::by_donuts::DonutProver;
use super::by_partitions::PartitionProver;
use super::by_zonotopes::ZonotopeProver;
use super::cell::Cell;
use super::forever::{self, Invariant};
use super::halving::Halving;
use super::options::{Options, Vectors};
use super::probe::{InheritedProbe, Probe};
use super::strategy::{Choice, Cost, Cubes, Method, Strategy};
use crate::executors::{Budget, Deadline, Fidelity, Meter, Player, Symbols};
use crate::model::{Model, Space};
use crate::report::Verdict;

/// The storage that one thread works in. Each prover is made when it is first wanted.
pub(crate) struct Worker<'a> {
    model: &'a Model,
    vectors: Vectors,
    pub player: Player<'a>,
    boxes: Vec<(Option<Symbols>, Batch<'a>)>,
    zonotopes: Option<ZonotopeProver<'a>>,
    donuts: Option<DonutProver<'a>>,
    partitions: Option<PartitionProver<'a>>,
}

impl<'a> Worker<'a> {
    /// The prover for boxes, or with `symbols` for SIMD zonotopes.
    pub fn boxes(&mut self, symbols: Option<Symbols>) -> &mut Batch<'a> {
        let place = self.boxes.iter().position(|(known, _)| *known == symbols).unwrap_or_else(|| {
            let level = self.vectors.uses_simd().then(|| self.vectors.level());
            self.boxes.push((symbols, Batch::new(self.model, level, symbols)));
            self.boxes.len() - 1
        });
        &mut self.boxes[place].1
    }

    pub fn zonotopes(&mut self) -> &mut ZonotopeProver<'a> {
        self.zonotopes.get_or_insert_with(|| ZonotopeProver::new(self.model, self.vectors.level()))
    }
}

/// What has become of one cell.
pub(crate) struct Attempt {
    pub cell: Cell,
    pub probe: Probe,
    agreed: Option<bool>,
    /// The share of all spawns that is undecided in it.
    undecided: f64,
    /// The work of playing it.
    play_work: u64,
    /// For each kind of cubes, whether more of them might do better than the lean method.
    was_crowded: [bool; Cubes::COUNT],
    blame: Vec<f64>,
    /// An invariant that was found for it.
    pub invariant: Option<Invariant>,
    /// Cells that cover it. An undecided one that is alone cannot be split.
    pub pieces: Vec<Cell>,
}

/// A model, with a worker for each thread.
pub(crate) struct Analysis<'a> {
    pub model: &'a Model,
    pub space: &'a Space,
    pub options: &'a Options,
    pub deadline: Deadline,
    pub budget: Budget,
    scales: OnceLock<Vec<f64>>,
    /// The model that invariants are looked for in.
    unkinked: OnceLock<Model>,
    /// For lean and for rich SIMD zonotopes, if the model can have them.
    symbols: [Option<Symbols>; 2],
    methods: Vec<Method>,
    idle: Mutex<Vec<Worker<'a>>>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: &'a Model, options: &'a Options, deadline: Deadline) -> Analysis<'a> {
        let symbols = [false, true].map(|merges| Symbols::of(model, merges).filter(|_| options.vectors.uses_simd()));
        Analysis {
            model,
            space: &model.space,
            options,
            deadline,
            budget: Budget::new(options.work()),
            scales: OnceLock::new(),
            unkinked: OnceLock::new(),
            symbols,
            methods: Method::of(options.domain, model, symbols.iter().all(Option::is_some)),
            idle: Mutex::default(),
        }
    }

    /// Does a job that is late after `share` work, and takes what it spends from the budget.
    pub fn with_worker<T>(&self, share: u64, job: impl FnOnce(&mut Worker<'a>, &mut Meter) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let (model, vectors) = (self.model, self.options.vectors);
        let worker = idle().pop();
        let mut worker = worker.unwrap_or_else(|| Worker {
            model,
            vectors,
            player: Player::new(model, vectors.level()),
            boxes: Vec::new(),
            zonotopes: None,
            donuts: None,
            partitions: None,
        });
        let mut meter = Meter::with_ceiling(&self.deadline, share);
        let result = job(&mut worker, &mut meter);
        self.budget.spend(meter.work);
        idle().push(worker);
        result
    }

    /// Plays a cell, and returns the work that it took too.
    pub fn probe(&self, cell: &Cell, fidelity: Fidelity, share: u64) -> (Probe, u64) {
        self.with_worker(share, |worker, meter| {
            (Probe::new(self.model, &mut worker.player, cell, fidelity, &self.scales, meter), meter.work)
        })
    }

    /// Refines each cell once. With `hunts`, the aim is the last few spawns and not volume.
    pub fn round(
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
                was_crowded: [true; Cubes::COUNT],
                blame: Vec::new(),
                invariant: None,
                pieces: Vec::new(),
            }
        };
        let mut attempts: Vec<Attempt> = cells.into_par_iter().with_min_len(4).map(play).collect();
        strategy.next_round();
        attempts.iter().for_each(|attempt| strategy.record_plays(attempt.agreed, attempt.play_work as f64));

        let mut tries: Vec<(Method, Vec<usize>)> = Vec::new();
        for method in self.methods.iter().copied() {
            let is_open = |attempt: &Attempt| {
                attempt.cell.verdict == Verdict::Maybe
                    && (method.cubes != Cubes::Invariant || self.may_last(attempt, invariants))
                    && (!method.is_rich || attempt.was_crowded[method.cubes as usize])
            };
            let (mut chosen, mut may_decide) = (Vec::new(), false);
            for (place, attempt) in attempts.iter().enumerate().filter(|(_, attempt)| is_open(attempt)) {
                let choice = strategy.choose(method, attempt.agreed, attempt.cell.slab.is_some());
                chosen.extend((choice != Choice::Skip).then_some(place));
                may_decide |= choice == Choice::Try;
            }
            // The batches do not depend on the number of threads, so neither does the answer.
            let size = if method.is_batched() { chosen.len().div_ceil(8).clamp(8, BATCH) } else { 1 };
            tries.extend(chosen.chunks(size).map(|batch| (method, batch.to_vec())));
            // A few samples would leave threads idle, so they wait for company unless a method needs what they find.
            if may_decide || self.methods.contains(&Method::rich(method.cubes)) && !method.is_rich {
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

    /// Whether an invariant could decide a cell, or cut it.
    fn may_last(&self, attempt: &Attempt, invariants: &[Invariant]) -> bool {
        attempt.agreed.map_or(!invariants.is_empty(), |passes| passes == self.model.passes_by_default)
    }

    pub fn symbols(&self, method: Method) -> Option<Symbols> {
        let symbols = self.symbols[usize::from(method.merges())].filter(|_| method.cubes != Cubes::Boxes)?;
        Some(Symbols { is_traced: method.cubes == Cubes::Traced, ..symbols })
    }

    fn undecided(&self, cell: &Cell) -> f64 {
        cell.shares(self.space)[Verdict::Maybe.index()]
    }

    /// Tries each method on its batch of cells, all at once.
    fn try_all(
        &self,
        attempts: &mut [Attempt],
        tries: &[(Method, Vec<usize>)],
        strategy: &mut Strategy,
        invariants: &[Invariant],
    ) {
        let (limit, share) = (strategy.work_limit(), self.budget.share(tries.len()));
        let try_batch = |(method, places): &(Method, Vec<usize>)| {
            let batch: Vec<&Attempt> = places.iter().map(|place| &attempts[*place]).collect();
            self.with_worker(share, |worker, meter| {
                meter.limit = limit * batch.len() as u64;
                (self.find(worker, *method, &batch, invariants, meter), meter.work / batch.len() as u64)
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
    fn conclude(&self, attempt: &mut Attempt, method: Method, finding: Finding) -> f64 {
        attempt.was_crowded[method.cubes as usize] = finding.was_crowded;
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

    /// A finding for each cell of a batch.
    fn find(
        &self,
        worker: &mut Worker<'a>,
        method: Method,
        batch: &[&Attempt],
        invariants: &[Invariant],
        meter: &mut Meter,
    ) -> Vec<Finding> {
        match method.cubes {
            Cubes::Boxes | Cubes::Packed => {
                let cells: Vec<_> = batch.iter().map(|attempt| (&attempt.cell, attempt.agreed == Some(true))).collect();
                worker.boxes(self.symbols(method)).prove(&cells, method.budget(), method.merges(), meter)
            }
            Cubes::Traced => {
                let cells: Vec<_> = batch.iter().map(|attempt| (&attempt.cell, &attempt.probe)).collect();
                worker.boxes(self.symbols(method)).cut(&cells, method.budget(), meter)
            }
            Cubes::Constrained => {
                vec![worker.zonotopes().prove(&batch[0].cell, Some(&batch[0].probe), method, invariants, meter)]
            }
            Cubes::Donuts => {
                let prover = worker.donuts.get_or_insert_with(|| DonutProver::new(self.model));
                vec![Finding {
                    cell: prover.prove(&batch[0].cell, batch[0].agreed == Some(true), meter),
                    ..Finding::default()
                }]
            }
            Cubes::Partitioned => {
                let prover = worker.partitions.get_or_insert_with(|| PartitionProver::new(self.model));
                let cell = prover.prove(&batch[0].cell, batch[0].agreed == Some(true), meter);
                vec![Finding { cell, ..Finding::default() }]
            }
            Cubes::Invariant => vec![self.find_lasting(worker, method, batch[0], invariants, meter)],
        }
    }

    /// Follows a cell into an invariant that is known, or else looks for one of its own.
    fn find_lasting(
        &self,
        worker: &mut Worker<'a>,
        method: Method,
        Attempt { cell, probe, agreed, .. }: &Attempt,
        invariants: &[Invariant],
        meter: &mut Meter,
    ) -> Finding {
        let (model, mut finding) = (self.model, Finding::default());
        if !invariants.is_empty() {
            finding = worker.zonotopes().prove(cell, Some(probe), method, invariants, meter);
        }
        if agreed.is_some() && finding.cell.is_none() {
            let unkinked = self.unkinked.get_or_init(|| Model { step: model.step.with_kinks_split(), ..model.clone() });
            let (level, limit) = (self.options.vectors.level(), forever::work_limit(meter.limit, model, cell));
            finding.invariant = meter.within(limit, |meter| forever::find(unkinked, level, cell, meter));
            finding.cell =
                finding.invariant.as_ref().map(|_| cell.clone().decided(model.passes_by_default, Cell::NO_TICKS));
        }
        finding
    }
}
