//! One run of the analysis on a model: its limits, its provers, and storage for each thread.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::domains::Interval;
use crate::executors::{Budget, Deadline, Fidelity, LANES, Meter, Player};
use crate::model::{Model, Space};
use crate::options::Options;
use crate::provers::{self, Method, Probe, Prover, Task};
use crate::regions::Cell;

/// The storage that one thread works in.
pub(crate) struct Worker<'a> {
    pub player: Player<'a>,
    /// For each of the methods, its prover once that has been wanted.
    provers: [Option<Box<dyn Prover<'a> + 'a>>; provers::COUNT],
}

impl<'a> Worker<'a> {
    pub(super) fn prover(&mut self, analysis: &Analysis<'a>, method: usize) -> &mut dyn Prover<'a> {
        self.provers[method].get_or_insert_with(|| (analysis.methods[method].make)(analysis.task)).as_mut()
    }
}

pub(crate) struct Analysis<'a> {
    pub model: &'a Model,
    pub space: &'a Space,
    pub options: &'a Options,
    pub task: Task<'a>,
    pub deadline: Deadline,
    pub budget: Budget,
    /// The kinds of prover that apply to the model.
    pub(super) methods: Vec<Method<'a>>,
    /// What a unit of each variable counts for, which the first probe finds out.
    scales: OnceLock<Vec<f64>>,
    idle: Mutex<Vec<Worker<'a>>>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: &'a Model, options: &'a Options, deadline: Deadline) -> Analysis<'a> {
        let task = Task::new(model, options);
        Analysis {
            model,
            space: &model.space,
            options,
            task,
            deadline,
            budget: Budget::new(options.work()),
            methods: provers::registered().into_iter().filter(|method| (method.applies)(task)).collect(),
            scales: OnceLock::new(),
            idle: Mutex::default(),
        }
    }

    /// Does a job that is late after `share` work, and takes what it spends from the budget.
    pub fn with_meter<T>(&self, share: u64, job: impl FnOnce(&mut Meter) -> T) -> T {
        let mut meter = Meter::with_ceiling(&self.deadline, share);
        let result = job(&mut meter);
        self.budget.spend(meter.work);
        result
    }

    /// The same for a job that needs storage.
    pub fn with_worker<T>(&self, share: u64, job: impl FnOnce(&mut Worker<'a>, &mut Meter) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let worker = idle().pop();
        let mut worker = worker.unwrap_or_else(|| Worker {
            player: Player::new(self.model, self.options.vectors.level()),
            provers: std::array::from_fn(|_| None),
        });
        let result = self.with_meter(share, |meter| job(&mut worker, meter));
        idle().push(worker);
        result
    }

    /// Plays a cell, and returns the work that it took too.
    pub fn probe(&self, cell: &Cell, fidelity: Fidelity, share: u64) -> (Probe, u64) {
        self.with_worker(share, |worker, meter| {
            (Probe::new(self.model, &mut worker.player, cell, fidelity, &self.scales, meter), meter.work)
        })
    }

    /// Plays a cell, and returns the values that each variable was seen to have.
    pub fn extents(&self, cell: &Cell, fidelity: Fidelity, share: u64) -> Vec<Interval> {
        self.with_worker(share, |worker, meter| {
            Probe::new(self.model, &mut worker.player, cell, fidelity, &self.scales, meter);
            let hull = |[lows, highs]: &[[f32; LANES]; 2]| {
                Interval::new(
                    lows.iter().copied().fold(f32::MAX, f32::min),
                    highs.iter().copied().fold(f32::MIN, f32::max),
                )
            };
            worker.player.extents.iter().map(hull).collect()
        })
    }
}
