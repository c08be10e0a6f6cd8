//! Keeps the cells that cover the spawn ranges, picks the next to refine, and says when to stop.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use serde::Serialize;

use super::Analysis;
use super::replay::replay;
use super::round::Attempt;
use super::strategy::Strategy;
use crate::Error;
use crate::executors::{Fidelity, Luck};
use crate::model::Space;
use crate::provers::{InheritedProbe, Invariant};
use crate::regions::{Cell, Counterexample, Outcome, Verdict};

/// The memory that cells may take, in bytes.
const MEMORY_LIMIT: usize = 120 << 20;

/// The most invariants that are kept for later cells to enter.
const MOST_INVARIANTS: usize = 6;

/// Facts about a smaller share of the spawns are not worth a designer's time.
const TELLING_SHARE: f64 = 0.2;

/// The first round after which rough plays are held against exact ones. Most checks are over by then.
const FIRST_AUDIT: u64 = 8;

/// Why an analysis ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// It reached its precision, or had nothing left to split.
    Finished,
    /// Time ran out.
    TimeLimit,
    /// It had tried as many cells as it was allowed, or done all the work that they allow.
    CellLimit,
    /// It had as many regions as it keeps.
    MemoryLimit,
    /// It was cancelled.
    Cancelled,
    /// It was refuted, and had decided next to nothing more for a good part of its time.
    Stalled,
}

struct Waiting {
    cell: Cell,
    shares: [f64; 3],
    /// The least margin among the plays of the cell that it is a part of.
    margin: f32,
    inherited: Option<InheritedProbe>,
    priority: f64,
    /// Breaks ties in favour of the older.
    serial: u64,
}

impl Ord for Waiting {
    fn cmp(&self, other: &Waiting) -> Ordering {
        self.priority.total_cmp(&other.priority).then(other.serial.cmp(&self.serial))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Waiting) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Waiting) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Waiting {}

/// Cells that cover the spawn ranges.
#[derive(Default)]
pub(crate) struct Paving {
    /// Decided, or too small to split.
    settled: Vec<Cell>,
    waiting: BinaryHeap<Waiting>,
    /// The shares that are no and yes.
    decided: [f64; 2],
    /// See [`Space::count`].
    spawns: Option<f64>,
    /// Whether a settled cell is anything but yes.
    has_doubt: bool,
    pub counterexample: Option<Counterexample>,
    /// How many cells have been tried.
    pub tried: u64,
    serial: u64,
    memory: usize,
    strategy: Strategy,
    invariants: Vec<Invariant>,
    /// The facts of the invariant that was found for most spawns, and the share of those.
    pub facts: (Vec<String>, f64),
    rounds: u64,
    /// Whether the cells nearest to failing come first, and not the largest.
    dives: bool,
    /// Whether rough plays have been found to mislead.
    plays_exactly: bool,
}

fn memory(cell: &Cell) -> usize {
    size_of::<Waiting>() + 32 + 16 * cell.bounds.len() + cell.slab.as_ref().map_or(0, |slab| 64 + 8 * slab.normal.len())
}

impl Paving {
    pub fn new(space: &Space) -> Paving {
        let mut paving = Paving { spawns: space.count(), ..Paving::default() };
        space.boxes().into_iter().for_each(|bounds| paving.add(Cell::new(bounds), space, f32::MAX, None, false));
        paving
    }

    /// A paving that is not going to be refined.
    pub fn of_cells(cells: Vec<Cell>, space: &Space, tried: u64) -> Paving {
        let mut paving = Paving { tried, spawns: space.count(), ..Paving::default() };
        cells.into_iter().for_each(|cell| paving.add(cell, space, 0.0, None, true));
        paving
    }

    fn add(&mut self, cell: Cell, space: &Space, margin: f32, inherited: Option<InheritedProbe>, is_final: bool) {
        let shares = cell.shares(space);
        self.decided = [self.decided[0] + shares[0], self.decided[1] + shares[1]];
        self.memory += memory(&cell);
        if cell.verdict == Verdict::Maybe && !is_final {
            self.serial += 1;
            let priority = if self.dives { -f64::from(margin) } else { shares[2] };
            self.waiting.push(Waiting { cell, shares, margin, inherited, priority, serial: self.serial });
        } else {
            self.has_doubt |= cell.verdict != Verdict::Yes;
            self.settled.push(cell);
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.settled.iter().chain(self.waiting.iter().map(|waiting| &waiting.cell))
    }

    pub fn into_cells(mut self) -> Vec<Cell> {
        self.settled.reserve_exact(self.waiting.len());
        self.settled.extend(self.waiting.into_iter().map(|waiting| waiting.cell));
        self.settled
    }

    /// Whether a cell that is too small to split has been left undecided.
    pub(super) fn has_given_up(&self) -> bool {
        self.settled.iter().any(|cell| cell.verdict == Verdict::Maybe)
    }

    /// Keeps what is decided, for another model with the same runs. All else is tried and learnt anew.
    pub(super) fn begin_again(&mut self, space: &Space) {
        let old = std::mem::take(self);
        (self.tried, self.counterexample, self.facts) = (old.tried, old.counterexample.clone(), old.facts.clone());
        self.spawns = old.spawns;
        // The sums of the shares start again too, and with them their rounding.
        old.into_cells().into_iter().for_each(|cell| self.add(cell, space, f32::MAX, None, false));
    }

    /// What it has taken of late to play a cell.
    pub fn play_work(&self) -> f64 {
        self.strategy.play_work
    }

    pub fn is_all_yes(&self) -> bool {
        self.waiting.is_empty() && !self.has_doubt
    }

    /// The shares that are no and yes, less what the sums may have been rounded up by.
    pub fn decided(&self) -> [f64; 2] {
        match self.settled.first().map(|cell| cell.verdict) {
            _ if self.is_all_yes() => [0.0, 1.0],
            Some(Verdict::No)
                if self.waiting.is_empty() && self.settled.iter().all(|cell| cell.verdict == Verdict::No) =>
            {
                [1.0, 0.0]
            }
            // A cell's share is added once, and taken off once if it waited. The sums are within 1, so each cell costs
            // at most `2 · 2⁻⁵³`, and this takes off `9 · 2⁻⁵³`.
            _ => self.decided.map(|share| {
                let least = (share - 1e-15 * (self.serial + self.settled.len() as u64) as f64).max(0.0);
                // The true share is then of a whole number of spawns.
                self.spawns.map_or(least, |spawns| (least * spawns).ceil() / spawns)
            }),
        }
    }

    /// The outcome of a check that requires this percentage to be yes.
    pub fn outcome(&self, require: f64) -> Outcome {
        let [no, yes] = self.decided();
        if self.is_all_yes() || (require < 100.0 && yes >= require / 100.0) {
            Outcome::Proved
        } else if self.counterexample.is_some() && (require >= 100.0 || no > 1.0 - require / 100.0 + f64::EPSILON) {
            Outcome::Refuted
        } else {
            Outcome::Unknown
        }
    }

    /// Refines some cells, or says why it is time to stop.
    pub fn refine(&mut self, analysis: &Analysis, require: f64) -> Result<Option<Stop>, Error> {
        let lacking = analysis.options.precision / 100.0 - self.decided().iter().sum::<f64>();
        let allowed = analysis.options.max_cells.map_or(u64::MAX, |most| most.saturating_sub(self.tried));
        let is_known = self.outcome(require) != Outcome::Unknown;
        let stop = [
            (self.waiting.is_empty() || (lacking <= 0.0 && is_known), Stop::Finished),
            (allowed == 0 || analysis.budget.left() == 0, Stop::CellLimit),
            (self.memory > MEMORY_LIMIT, Stop::MemoryLimit),
            (analysis.deadline.has_passed(), Stop::TimeLimit),
        ];
        if let Some((_, stop)) = stop.into_iter().find(|(applies, _)| *applies) {
            return Ok(Some(stop));
        }
        self.rounds += 1;
        // With no volume left to gain, it takes turns between a proof of the rest and a hunt for one failure.
        let hunts = lacking <= 0.0 && require >= 100.0
            || (!is_known && self.waiting.peek().is_some_and(|top| top.shares[2] < 1e-9));
        self.set_dives(hunts && self.rounds % 32 >= 16);
        let count = if self.dives { 16 } else { (self.waiting.len() / 3).clamp(4, 1024) }
            .min(allowed.try_into().unwrap_or(usize::MAX));
        let mut cells = Vec::new();
        while cells.len() < count
            && let Some(Waiting { cell, shares, inherited, .. }) = self.waiting.pop()
        {
            self.decided = [self.decided[0] - shares[0], self.decided[1] - shares[1]];
            self.memory -= memory(&cell);
            cells.push((cell, inherited.filter(|_| !hunts)));
        }
        self.tried += cells.len() as u64;
        if let Some((cell, _)) = cells.first().filter(|_| self.rounds >= FIRST_AUDIT && self.rounds.is_power_of_two()) {
            self.audit(cell, analysis);
        }
        let fidelity = if self.plays_exactly { Fidelity::Exact } else { Fidelity::Rough };
        let attempts = analysis.round(cells, &mut self.strategy, &self.invariants, hunts, fidelity);
        // Every cell is put back even after a fault, so that the paving still covers all spawns.
        let mut fault = None;
        attempts.into_iter().for_each(|attempt| self.take(attempt, analysis, &mut fault));
        fault.map_or(Ok(None), Err)
    }

    /// Where a verdict turns on the last digits of `sin` or `%`, rough plays can hide every failure.
    fn audit(&mut self, cell: &Cell, analysis: &Analysis) {
        if !self.plays_exactly && self.counterexample.is_none() && analysis.model.uses(Fidelity::matters_to) {
            let probe = |fidelity| analysis.probe(cell, fidelity, analysis.budget.share(4)).0;
            self.plays_exactly = !probe(Fidelity::Rough).plays().eq(probe(Fidelity::Exact).plays());
        }
    }

    fn set_dives(&mut self, dives: bool) {
        if std::mem::replace(&mut self.dives, dives) != dives {
            let mut cells = std::mem::take(&mut self.waiting).into_vec();
            for waiting in &mut cells {
                waiting.priority = if dives { -f64::from(waiting.margin) } else { waiting.shares[2] };
            }
            self.waiting = cells.into();
        }
    }

    fn take(
        &mut self,
        Attempt { cell, probe, pieces, invariant, .. }: Attempt,
        analysis: &Analysis,
        fault: &mut Option<Error>,
    ) {
        let mut play = |paving: &mut Paving, spawn: &[f32], luck| {
            *fault = fault.take().or_else(|| paving.try_spawn(spawn, luck, analysis).err());
        };
        if let Some(invariant) = invariant {
            let share = analysis.space.share(&cell.bounds);
            if share > self.facts.1.max(TELLING_SHARE) {
                self.facts = (invariant.facts.clone(), share);
            }
            // The first ones are from the largest cells, so it is the last place that changes hands.
            self.invariants.truncate(MOST_INVARIANTS - 1);
            self.invariants.push(invariant);
        }
        let is_wanted =
            |passes: Option<bool>| passes.is_none() || (passes == Some(false) && self.counterexample.is_none());
        if let Some((spawn, _, luck)) = probe.runs().find(|(_, play, _)| is_wanted(play.passes)) {
            play(self, spawn, luck);
        }
        let is_final = pieces.len() == 1;
        for piece in pieces {
            if piece.verdict == Verdict::No && self.counterexample.is_none() {
                play(self, &piece.centre(), Luck::Steady(0.5));
                // Such a run never ends, so it is the proof alone that shows it to fail.
                self.counterexample.get_or_insert(Counterexample {
                    spawn: analysis.space.values(&piece.centre()),
                    tick: None,
                    draws: Vec::new(),
                });
            }
            let inherits = piece.verdict == Verdict::Maybe && self.strategy.saves_plays(probe.agreed());
            let inherited = inherits.then(|| probe.pass_on(&cell.bounds, &piece)).flatten();
            self.add(piece, analysis.space, probe.least_margin(), inherited, is_final);
        }
    }

    /// Plays a spawn, and makes it the counterexample if it fails.
    pub fn try_spawn(&mut self, spawn: &[f32], luck: Luck, analysis: &Analysis) -> Result<(), Error> {
        let failure = analysis.with_meter(analysis.budget.left(), |meter| {
            if meter.is_late() { Ok(None) } else { replay(analysis.model, spawn, luck, meter) }
        })?;
        self.counterexample = failure.or(self.counterexample.take());
        Ok(())
    }
}
