//! One round of the search: a batch of cells is played, proved, cut and split, on all cores.

use std::sync::Mutex;

use rayon::prelude::*;

use super::by_boxes::{BATCH, BoxProver};
use super::by_zonotopes::{Finding, ZonotopeProver};
use super::cell::{Cell, width};
use super::options::{Domain, Options};
use super::probe::Probe;
use super::strategy::{Method, Strategy};
use super::knob;
use crate::executors::{Deadline, Meter, Player};
use crate::model::Model;
use crate::report::Verdict;

/// The storage that one thread works in.
pub(super) struct Worker<'a> {
    pub player: Player<'a>,
    pub boxes: BoxProver<'a>,
    pub zonotopes: ZonotopeProver<'a>,
}

/// What has become of one cell.
pub(super) struct Attempt {
    pub probe: Probe,
    /// Cells that cover it. An undecided one that is the same as it cannot be split.
    pub pieces: Vec<Cell>,
    /// The methods that were tried, with the work of each and the share of all spawns that it decided.
    pub costs: Vec<(Method, u64, f64)>,
}

/// A model, with a worker for each thread.
pub(super) struct Workshop<'a> {
    pub model: &'a Model,
    pub space: Vec<[f32; 2]>,
    pub options: &'a Options,
    pub deadline: Deadline,
    idle: Mutex<Vec<Worker<'a>>>,
}

impl<'a> Workshop<'a> {
    pub fn new(model: &'a Model, options: &'a Options, deadline: Deadline) -> Workshop<'a> {
        Workshop { model, space: model.axes.iter().map(|axis| axis.range).collect(), options, deadline, idle: Mutex::default() }
    }

    pub fn with_worker<T>(&self, job: impl FnOnce(&mut Worker<'a>, &mut Meter) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let (model, level) = (self.model, self.options.vectors.level());
        let worker = idle().pop();
        let mut worker = worker.unwrap_or_else(|| Worker {
            player: Player::new(model, level),
            boxes: BoxProver::new(model, self.options.vectors.packs().then_some(level)),
            zonotopes: ZonotopeProver::new(model, level),
        });
        let result = job(&mut worker, &mut Meter::new(&self.deadline));
        idle().push(worker);
        result
    }

    /// Refines each cell once. With `hunts`, the aim is the last few spawns and not volume.
    pub fn round(&self, cells: Vec<Cell>, strategy: &Strategy, hunts: bool) -> Vec<Attempt> {
        let probe = |cell| self.with_worker(|worker, meter| (Probe::new(self.model, &mut worker.player, cell, meter), meter.work));
        let probes: Vec<(Probe, u64)> = cells.par_iter().with_min_len(4).map(probe).collect();
        let mut attempts: Vec<Attempt> = (probes.into_iter())
            .map(|(probe, work)| Attempt { probe, pieces: Vec::new(), costs: vec![(Method::Plays, work, 0.0)] })
            .collect();

        let tries = |method, index| match self.options.domain {
            Domain::Auto => strategy.tries(method, index),
            Domain::Boxes => method == Method::Boxes,
            Domain::Zonotopes => method != Method::Boxes,
        };
        let jobs = cells.iter().zip(&mut attempts).enumerate();
        let mut agreed: Vec<_> = jobs.filter(|(index, (_, attempt))| attempt.probe.agreed().is_some() && tries(Method::Boxes, *index)).collect();
        // The batches do not depend on the number of threads, so neither does the answer.
        let batch = agreed.len().div_ceil(8).clamp(8, BATCH);
        agreed.par_chunks_mut(batch).with_max_len(1).for_each(|batch| self.try_boxes(batch));

        cells.into_par_iter().zip(&mut attempts).enumerate().with_max_len(2).for_each(|(index, (cell, attempt))| {
            if attempt.pieces.is_empty() {
                let method = if attempt.probe.agreed().is_some() { Method::Zonotopes } else { Method::Cuts };
                self.cut_and_split(cell, tries(method, index).then_some(method), hunts, attempt);
            }
        });
        attempts
    }

    fn undecided(&self, cell: &Cell) -> f64 {
        cell.shares(&self.space)[Verdict::Maybe.index()]
    }

    fn try_boxes(&self, batch: &mut [(usize, (&Cell, &mut Attempt))]) {
        let cells: Vec<_> = batch.iter().map(|(_, (cell, attempt))| (*cell, attempt.probe.agreed() == Some(true))).collect();
        let (proofs, work) = self.with_worker(|worker, meter| (worker.boxes.prove(&cells, knob("BB", 64.0) as usize, meter), meter.work));
        for ((_, (cell, attempt)), proof) in batch.iter_mut().zip(proofs) {
            attempt.costs.push((Method::Boxes, work / cells.len() as u64, proof.map_or(0.0, |_| self.undecided(cell))));
            attempt.pieces.extend(proof.map(|proof| proof.applied_to((*cell).clone())));
        }
    }

    fn cut_and_split(&self, mut cell: Cell, method: Option<Method>, hunts: bool, attempt: &mut Attempt) {
        let mut blame = Vec::new();
        if let Some(method) = method {
            let prove = |worker: &mut Worker, meter: &mut Meter| {
                (worker.zonotopes.prove(&cell, Some(&attempt.probe), knob("ZB", 12.0) as usize, meter), meter.work)
            };
            let (Finding { cell: found, blame: found_blame }, work) = self.with_worker(prove);
            let before = self.undecided(&cell);
            let better = found.filter(|found| found.verdict != Verdict::Maybe || self.undecided(found) < before);
            attempt.costs.push((method, work, better.as_ref().map_or(0.0, |better| before - self.undecided(better))));
            (cell, blame) = (better.unwrap_or(cell), found_blame);
        }
        let played = cell.bounds.clone();
        cell.trim(&mut attempt.pieces);
        let Some(rest) = attempt.pieces.pop_if(|rest| rest.verdict == Verdict::Maybe) else { return };
        let at_zero = |axis: &usize| hunts && rest.bounds[*axis][0] <= 0.0 && rest.bounds[*axis][1] >= 0.0;
        let parts = match self.model.free_axes(&rest.bounds).find(at_zero) {
            Some(axis) => Some(rest.signs(axis)),
            None => self.split_axis(&rest, &played, &attempt.probe, &blame).map(|axis| rest.halves(axis)),
        };
        match parts {
            Some(parts) => parts.into_iter().for_each(|part| part.trim(&mut attempt.pieces)),
            None => attempt.pieces.push(rest),
        }
    }

    /// The axis whose halving promises most. `played` is the box that the probe and the blame are from.
    fn split_axis(&self, cell: &Cell, played: &[[f32; 2]], probe: &Probe, blame: &[f64]) -> Option<usize> {
        let widths: Vec<f64> = (0..played.len())
            .map(|axis| if self.model.is_relevant[axis] && played[axis][0] < played[axis][1] { width(played[axis]) / width(self.space[axis]) } else { 0.0 })
            .collect();
        let share = |values: &[f64], axis: usize| Some(values.get(axis)? / values.iter().sum::<f64>()).filter(|share| share.is_finite());
        let weights = match (cell.slab.is_some(), probe.agreed().is_some()) {
            (true, _) => [knob("SM", 0.3), knob("SS", 0.2), knob("SB", 1.0), knob("SW", 0.05)],
            (false, true) => [knob("AM", 1.0), knob("AS", 0.5), knob("AB", 1.0), knob("AW", 0.05)],
            (false, false) => [1.0, knob("DS", 0.2), knob("DB", 0.5), knob("DW", 0.05)],
        };
        let score = |axis: usize| {
            let measures = [&probe.moves_margin, &probe.moves_state, blame, &widths];
            let sum: f64 = measures.iter().zip(weights).filter_map(|(values, weight)| Some(weight * share(values, axis)?)).sum();
            sum * width(cell.bounds[axis]) / width(played[axis])
        };
        self.model.free_axes(&cell.bounds).max_by(|a, b| score(*a).total_cmp(&score(*b)))
    }
}
