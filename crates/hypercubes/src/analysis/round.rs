//! One round of the search: a batch of cells is played, proved, cut and split, on all cores.

use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;

use super::Finding;
use super::by_boxes::{BATCH, BoxProver};
use super::by_donuts::DonutProver;
use super::by_zonotopes::ZonotopeProver;
use super::cell::Cell;
use super::forever::{self, Invariant};
use super::options::{Options, Vectors};
use super::probe::{Heirloom, Probe};
use super::strategy::{Cost, Cubes, Method, Strategy};
use crate::executors::{Deadline, Meter, Player, Symbols};
use crate::model::{Model, Space, width};
use crate::report::Verdict;

/// The storage that one thread works in. Each prover is made when it is first wanted.
pub(super) struct Worker<'a> {
    model: &'a Model,
    vectors: Vectors,
    pub player: Player<'a>,
    boxes: Vec<(Option<Symbols>, BoxProver<'a>)>,
    zonotopes: Option<ZonotopeProver<'a>>,
    donuts: Option<DonutProver<'a>>,
}

impl<'a> Worker<'a> {
    /// The prover for boxes, or with `symbols` for packed zonotopes.
    pub fn boxes(&mut self, symbols: Option<Symbols>) -> &mut BoxProver<'a> {
        let place = self.boxes.iter().position(|(known, _)| *known == symbols).unwrap_or_else(|| {
            let level = self.vectors.packs().then(|| self.vectors.level());
            self.boxes.push((symbols, BoxProver::new(self.model, level, symbols)));
            self.boxes.len() - 1
        });
        &mut self.boxes[place].1
    }

    pub fn zonotopes(&mut self) -> &mut ZonotopeProver<'a> {
        self.zonotopes.get_or_insert_with(|| ZonotopeProver::new(self.model, self.vectors.level()))
    }
}

/// What has become of one cell.
pub(super) struct Attempt {
    pub cell: Cell,
    pub probe: Probe,
    agreed: Option<bool>,
    /// The share of all spawns that is undecided in it.
    undecided: f64,
    /// Of the latest try.
    cost: Cost,
    /// For each kind of cubes, whether more of them might do better than the lean method.
    was_crowded: [bool; Cubes::COUNT],
    blame: Vec<f64>,
    /// An invariant that was found for it.
    pub invariant: Option<Invariant>,
    /// Cells that cover it. An undecided one that is alone cannot be split.
    pub pieces: Vec<Cell>,
}

/// A model, with a worker for each thread.
pub(super) struct Workshop<'a> {
    pub model: &'a Model,
    pub space: &'a Space,
    pub options: &'a Options,
    pub deadline: Deadline,
    scales: OnceLock<Vec<f64>>,
    /// The model that invariants are looked for in.
    unkinked: OnceLock<Model>,
    /// For lean and for rich packed zonotopes, if the model can have them.
    symbols: [Option<Symbols>; 2],
    methods: Vec<Method>,
    idle: Mutex<Vec<Worker<'a>>>,
}

impl<'a> Workshop<'a> {
    pub fn new(model: &'a Model, options: &'a Options, deadline: Deadline) -> Workshop<'a> {
        let symbols = [false, true].map(|merges| Symbols::of(model, merges).filter(|_| options.vectors.packs()));
        Workshop {
            model,
            space: &model.space,
            options,
            deadline,
            scales: OnceLock::new(),
            unkinked: OnceLock::new(),
            symbols,
            methods: Method::of(options.domain, model, symbols.iter().all(Option::is_some)),
            idle: Mutex::default(),
        }
    }

    pub fn with_worker<T>(&self, job: impl FnOnce(&mut Worker<'a>, &mut Meter) -> T) -> T {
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
        });
        let result = job(&mut worker, &mut Meter::new(&self.deadline));
        idle().push(worker);
        result
    }

    /// Plays a cell, and returns the work that it took too.
    pub fn probe(&self, cell: &Cell) -> (Probe, u64) {
        self.with_worker(|worker, meter| {
            (Probe::new(self.model, &mut worker.player, cell, &self.scales, meter), meter.work)
        })
    }

    /// Refines each cell once. With `hunts`, the aim is the last few spawns and not volume.
    pub fn round(
        &self,
        cells: Vec<(Cell, Option<Heirloom>)>,
        strategy: &mut Strategy,
        invariants: &[Invariant],
        hunts: bool,
    ) -> Vec<Attempt> {
        let play = |(cell, heirloom): (Cell, Option<Heirloom>)| {
            let (probe, work) = heirloom.map_or_else(|| self.probe(&cell), |known| (known.into_probe(&cell), 1000));
            let (agreed, undecided) = (probe.agreed(), self.undecided(&cell));
            let cost = Cost { work: work as f64, ..Cost::default() };
            Attempt {
                cell,
                probe,
                agreed,
                undecided,
                cost,
                was_crowded: [true; Cubes::COUNT],
                blame: Vec::new(),
                invariant: None,
                pieces: Vec::new(),
            }
        };
        let mut attempts: Vec<Attempt> = cells.into_par_iter().with_min_len(4).map(play).collect();
        strategy.next_round();
        attempts.iter().for_each(|attempt| strategy.record_plays(attempt.agreed, attempt.cost.work));

        for method in self.methods.iter().copied() {
            let is_open = |attempt: &&mut Attempt| {
                attempt.cell.verdict == Verdict::Maybe
                    && (method.cubes != Cubes::Invariant || self.may_last(attempt, invariants))
                    && (!method.is_rich || attempt.was_crowded[method.cubes as usize])
            };
            let open = attempts.iter_mut().filter(is_open);
            let mut chosen: Vec<&mut Attempt> = open.filter(|attempt| strategy.tries(method, attempt.agreed)).collect();
            let limit = strategy.work_limit();
            if matches!(method.cubes, Cubes::Boxes | Cubes::Packed | Cubes::Traced) {
                // The batches do not depend on the number of threads, so neither does the answer.
                let batch = if method.is_rich { 1 } else { chosen.len().div_ceil(8).clamp(8, BATCH) };
                chosen.par_chunks_mut(batch).with_max_len(1).for_each(|batch| self.try_boxes(batch, method, limit));
            } else {
                chosen
                    .par_iter_mut()
                    .with_max_len(1)
                    .for_each(|attempt| self.try_alone(attempt, method, invariants, limit));
            }
            chosen.iter().for_each(|attempt| strategy.record(method, attempt.agreed, attempt.cost));
        }
        attempts.par_iter_mut().with_min_len(32).for_each(|attempt| self.split(attempt, hunts));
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

    /// Takes what a method has found, if that leaves less undecided.
    fn conclude(&self, attempt: &mut Attempt, method: Method, finding: Finding, work: u64) {
        let found = finding.cell.map(|cell| (self.undecided(&cell), cell));
        let better = found.filter(|(undecided, cell)| cell.verdict != Verdict::Maybe || *undecided < attempt.undecided);
        // A cell with no volume still counts as a try.
        let offered = attempt.undecided + 1e-200;
        let gain = better.as_ref().map_or(0.0, |(left, _)| 1.0 - left / offered);
        attempt.cost = Cost { work: work as f64, gain, crowded: f64::from(finding.was_crowded) };
        attempt.was_crowded[method.cubes as usize] = finding.was_crowded;
        if let Some(better) = better {
            (attempt.undecided, attempt.cell) = better;
        }
    }

    fn try_boxes(&self, batch: &mut [&mut Attempt], method: Method, limit: u64) {
        let (findings, work) = self.with_worker(|worker, meter| {
            meter.limit = limit * batch.len() as u64;
            let prover = worker.boxes(self.symbols(method));
            let findings = if method.cubes == Cubes::Traced {
                let cells: Vec<_> = batch.iter().map(|attempt| (&attempt.cell, &attempt.probe)).collect();
                prover.cut(&cells, method.budget(), meter)
            } else {
                let cells: Vec<_> = batch.iter().map(|attempt| (&attempt.cell, attempt.agreed == Some(true))).collect();
                prover.prove(&cells, method.budget(), method.merges(), meter)
            };
            (findings, meter.work / batch.len() as u64)
        });
        for (attempt, finding) in batch.iter_mut().zip(findings) {
            self.conclude(attempt, method, finding, work);
        }
    }

    fn try_alone(&self, attempt: &mut Attempt, method: Method, invariants: &[Invariant], limit: u64) {
        let (Attempt { cell, probe, agreed, invariant, .. }, model) = (&mut *attempt, self.model);
        let (finding, work) = self.with_worker(|worker, meter| {
            meter.limit = limit;
            let mut finding = match method.cubes {
                Cubes::Donuts => {
                    let prover = worker.donuts.get_or_insert_with(|| DonutProver::new(model));
                    Finding { cell: prover.prove(cell, *agreed == Some(true), meter), ..Finding::default() }
                }
                Cubes::Invariant if invariants.is_empty() => Finding::default(),
                _ => worker.zonotopes().prove(cell, Some(probe), method, invariants, meter),
            };
            if method.cubes == Cubes::Invariant && agreed.is_some() && finding.cell.is_none() {
                let unkinked =
                    self.unkinked.get_or_init(|| Model { step: model.step.with_kinks_split(), ..model.clone() });
                let level = self.options.vectors.level();
                *invariant = meter.within(forever::work_limit(limit, model, cell), |meter| {
                    forever::find(unkinked, level, cell, meter)
                });
                finding.cell =
                    invariant.as_ref().map(|_| cell.clone().decided(model.passes_by_default, Cell::NO_TICKS));
            }
            (finding, meter.work)
        });
        attempt.blame.clone_from(&finding.blame);
        self.conclude(attempt, method, finding, work);
    }

    fn split(&self, attempt: &mut Attempt, hunts: bool) {
        attempt.cell.clone().trim(&mut attempt.pieces);
        let Some(rest) = attempt.pieces.pop_if(|rest| rest.verdict == Verdict::Maybe) else { return };
        let at_zero = |axis: &usize| hunts && rest.bounds[*axis][0] <= 0.0 && rest.bounds[*axis][1] >= 0.0;
        let parts = match self.model.free_axes(&rest.bounds).find(at_zero) {
            Some(axis) => Some(rest.signs(axis)),
            None => self
                .split_axis(&rest, &attempt.cell.bounds, &attempt.probe, &attempt.blame)
                .map(|axis| rest.halves(axis)),
        };
        match parts {
            Some(parts) => parts.into_iter().for_each(|part| part.trim(&mut attempt.pieces)),
            None => attempt.pieces.push(rest),
        }
    }

    /// The axis whose halving promises most. `played` is the box that the probe and the blame are from.
    fn split_axis(&self, cell: &Cell, played: &[[f32; 2]], probe: &Probe, blame: &[f64]) -> Option<usize> {
        let widths: Vec<f64> = (0..played.len())
            .map(|axis| {
                if self.model.is_relevant[axis] && played[axis][0] < played[axis][1] {
                    width(played[axis]) / width(self.space.ranges[axis])
                } else {
                    0.0
                }
            })
            .collect();
        let share = |(values, rest): (&[f64], f64), axis: usize| {
            Some(values.get(axis)? / (values.iter().sum::<f64>() + rest)).filter(|share| share.is_finite())
        };
        // How much the margin, the state, the blame and the width each count. A slab is thick where
        // paths fork and tangents err. Without one, the border is best found by the margin, unless that jumps.
        let [powers @ .., width_power] = match (cell.slab.is_some(), probe.agreed().is_some()) {
            (true, _) => [0.3, 0.5, 1.0, 0.3],
            (false, true) => [0.9, 1.0, 0.7, 0.35],
            (false, false) => [0.3 + 1.5 * probe.straightness(), 1.0, 0.5, 0.35],
        };
        let score = |axis: usize| {
            // A margin that moves little beside its own size says nothing.
            let measures = [(&probe.moves_margin[..], 0.5 * probe.room), (&probe.moves_state, 0.0), (blame, 0.0)];
            let factors = measures
                .into_iter()
                .zip(powers)
                .filter_map(|(measure, power)| Some(libm::pow(0.03 + share(measure, axis)?, power)));
            factors.product::<f64>() * libm::pow(widths[axis], width_power) * width(cell.bounds[axis])
                / width(played[axis])
        };
        self.model.free_axes(&cell.bounds).max_by(|a, b| score(*a).total_cmp(&score(*b)))
    }
}
