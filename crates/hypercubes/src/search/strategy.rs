//! Learns which provers pay on a scene, by how much of a cell each decides for its work.
//!
//! It keeps figures for each prover and each class of cells, and forgets three tenths of them after each round. A prover
//! is first tried on a few cells of a class. From then on:
//!
//! - It **pays** if it decides a tenth of what it is tried on, and for the same work at least three tenths of what the
//!   best prover decides. If it is not the best, it has to decide a fifth. One that pays is tried on every cell.
//! - One that does not pay is **sampled**, as it may do better on smaller cells. It earns a credit of 3% of the
//!   work that is done, and is tried while that lasts. A lean one may also overdraw its credit now and then.
//!
//! A prover's [`Profile`](provers::Profile) can ask for more samples, or keep it in reserve.

use crate::provers::{self, Eagerness, Method, Occasion};

/// What is left of a round's figures after the next.
const MEMORY: f64 = 0.7;

/// A method pays if it decides this share of what it is tried on, or twice that beside a better one,
const LEAST_RATE: f64 = 0.1;

/// and this share of what the best one decides for the same work.
const LEAST_WORTH: f64 = 0.3;

/// The share of all work that a method may do although it does not pay.
const EXPLORATION: f64 = 0.03;

/// How much the work on other classes of cells counts towards that.
const SPILL: f64 = 0.3;

/// A lean method that does not pay is tried on at most one cell in this many, unless it is eager.
const SAMPLING: u64 = 24;

/// Some milliseconds.
const FIRST_WORK_LIMIT: f64 = 6e6;

/// Whether a method is used on a cell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    Skip,
    /// It has not paid, and is tried to see if it does now.
    Sample,
    Try,
}

/// One try of a method on a cell.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub work: f64,
    /// The share that it decided of what was undecided there.
    pub gain: f64,
    /// 1 if it had more cubes than its budget.
    pub crowded: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    sum: Cost,
    tries: f64,
    /// Work that it may do although it does not pay, to prove itself on smaller cells.
    credit: f64,
    /// How many cells it has been asked about, in all and since it was last tried.
    passed: u64,
    skipped: u64,
    /// The work that this round's tries are expected to take.
    advance: f64,
    /// How many tries this round has.
    begun: u32,
    /// Whether they are paid for from its credit.
    explores: bool,
}

impl Record {
    /// The share that it decides of what it is tried on.
    fn rate(&self) -> f64 {
        self.sum.gain / self.tries.max(f64::MIN_POSITIVE)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Strategy {
    /// For the cells whose plays all fail, all pass, and disagree.
    records: [[Record; provers::COUNT]; 3],
    /// All the work so far, and that of this round in each class.
    total: f64,
    fresh: [f64; 3],
    /// How many cells of each class there have been of late.
    played: [f64; 3],
    /// What it takes to play a cell, which every method needs first.
    pub play_work: f64,
}

fn class(agreed: Option<bool>) -> usize {
    agreed.map_or(2, usize::from)
}

/// For the place of a rich method, that of its lean one.
pub(super) fn lean_of(methods: &[Method], method: usize) -> Option<usize> {
    let rich = Some(methods[method].profile).filter(|profile| profile.is_rich)?;
    methods.iter().position(|other| other.profile.name == rich.name && !other.profile.is_rich)
}

impl Strategy {
    pub fn next_round(&mut self) {
        let fresh = std::mem::take(&mut self.fresh);
        self.played = self.played.map(|count| count * MEMORY);
        for (class, own) in self.records.iter_mut().zip(fresh) {
            // Where one method does well, the others have little to add.
            let is_served = class.iter().any(|record| record.rate() > 0.3);
            let work = own + SPILL * (fresh.iter().sum::<f64>() - own);
            let allowance = EXPLORATION * if is_served { work / 4.0 } else { work };
            for Record { sum, tries, credit, advance, begun, .. } in class {
                (*advance, *begun) = (0.0, 0);
                // A method that was not tried keeps its figures for one try.
                let kept = if *tries > 1.0 { MEMORY } else { 1.0 };
                [&mut sum.work, &mut sum.gain, &mut sum.crowded, tries].into_iter().for_each(|figure| *figure *= kept);
                *credit = (*credit + allowance).min(4.0 * allowance + sum.work);
            }
        }
    }

    pub fn record_plays(&mut self, agreed: Option<bool>, work: f64) {
        self.play_work = if self.total == 0.0 { work } else { 0.98 * self.play_work + 0.02 * work };
        self.played[class(agreed)] += 1.0;
        self.spend(agreed, work);
    }

    fn spend(&mut self, agreed: Option<bool>, work: f64) {
        self.total += work;
        self.fresh[class(agreed)] += work;
    }

    pub fn record(&mut self, method: usize, agreed: Option<bool>, cost: Cost) {
        let record = &mut self.records[class(agreed)][method];
        record.sum = Cost {
            work: record.sum.work + cost.work,
            gain: record.sum.gain + cost.gain,
            crowded: record.sum.crowded + cost.crowded,
        };
        record.tries += 1.0;
        record.credit -= if record.explores { cost.work } else { 0.0 };
        self.spend(agreed, cost.work);
    }

    /// Whether plays are a large part of the work on cells whose plays have this verdict.
    pub fn saves_plays(&self, agreed: Option<bool>) -> bool {
        let pays = |record: &&Record| record.rate() > LEAST_RATE;
        self.records[class(agreed)].iter().filter(pays).all(|record| record.sum.work < 3e5 * record.tries)
    }

    /// The most work for one try, which grows with the analysis so that no early try takes all the time.
    pub fn work_limit(&self) -> u64 {
        (FIRST_WORK_LIMIT + self.total / 16.0) as u64
    }

    /// Whether to try one of the methods on a cell whose plays have this agreed verdict.
    pub fn choose(&mut self, methods: &[Method], method: usize, agreed: Option<bool>, has_slab: bool) -> Choice {
        let profile = &methods[method].profile;
        if profile.is_reserve && self.has_stand_in(methods, method, agreed) {
            return Choice::Skip;
        }
        let (pays, (period, overdraft)) = (self.pays(method, agreed, has_slab), self.sampling(methods, method, agreed));
        let forced_tries = self.forced_tries(methods, method, agreed);
        let record = &mut self.records[class(agreed)][method];
        (record.passed, record.skipped, record.explores) = (record.passed + 1, record.skipped + 1, !pays);
        let left = record.credit - record.advance;
        let is_tried = match record.tries {
            0.0 => record.passed <= profile.first_tries,
            _ => {
                pays || record.begun < forced_tries
                    || left > 0.0
                    || (record.skipped >= period && left > -overdraft * (self.total + 5.0 * FIRST_WORK_LIMIT))
            }
        };
        if !is_tried {
            return Choice::Skip;
        }
        record.begun += 1;
        (record.skipped, record.advance) = (0, record.advance + record.sum.work / record.tries.max(1.0));
        if pays { Choice::Try } else { Choice::Sample }
    }

    /// Whether no method decides cells whose plays agree on this verdict.
    fn is_stuck(&self, agreed: Option<bool>) -> bool {
        agreed.is_some() && self.records[class(agreed)].iter().all(|record| record.rate() < LEAST_RATE)
    }

    /// How many tries a method gets in this round, whatever they cost.
    fn forced_tries(&self, methods: &[Method], method: usize, agreed: Option<bool>) -> u32 {
        let is_crowded = |lean: usize| {
            let record = &self.records[class(agreed)][lean];
            record.sum.crowded > 0.5 * record.tries
        };
        let is_wanted = lean_of(methods, method).is_some_and(is_crowded) && self.is_stuck(agreed);
        if is_wanted { methods[method].profile.forced_tries } else { 0 }
    }

    /// Whether a reserve that decides little is left to the stand-ins, as one of them works or they have only just begun.
    fn has_stand_in(&self, methods: &[Method], reserve: usize, agreed: Option<bool>) -> bool {
        let records = &self.records[class(agreed)];
        let decides = |method: usize| records[method].rate() >= LEAST_RATE;
        let mut stand_ins = (0..methods.len()).filter(|method| methods[*method].profile.is_stand_in);
        let have_begun = stand_ins.clone().next_back().is_some_and(|last| records[last].tries > 0.0);
        !decides(reserve) && ((have_begun && self.total < 2.0 * FIRST_WORK_LIMIT) || stand_ins.any(decides))
    }

    fn pays(&self, method: usize, agreed: Option<bool>, has_slab: bool) -> bool {
        // `share` is that of the played cells which a method gets to try.
        let worth_on =
            |record: &Record, share: f64| record.rate() / (record.sum.work / record.tries + self.play_work / share);
        let best_on = |rivals: &[Record], share: f64| {
            rivals.iter().filter(|rival| rival.tries > 0.0).map(|rival| worth_on(rival, share)).fold(0.0, f64::max)
        };
        let (worth, mut best) = (|record| worth_on(record, 1.0), best_on(&self.records[class(agreed)], 1.0));
        if agreed.is_none() {
            // A cut competes with halving the cell, and proving those halves whose plays agree.
            let share = 1.0 - self.played[2] / self.played.iter().sum::<f64>();
            best = best.max(best_on(self.records[..2].as_flattened(), share) * share);
        }
        let record = &self.records[class(agreed)][method];
        let least_rate = match agreed {
            // A slab gets thinner faster than its cell, so even a small gain is a start.
            None if has_slab => LEAST_RATE / 2.0,
            Some(_) if worth(record) >= best => LEAST_RATE,
            _ => 2.0 * LEAST_RATE,
        };
        record.tries == 0.0 || (record.rate() >= least_rate && worth(record) >= LEAST_WORTH * best)
    }

    /// Plays alone halve cells so fast that a lean method could miss the size at which it starts to pay.
    /// Returns how many cells there are to a sample, and the share of all work that samples may overdraw.
    fn sampling(&self, methods: &[Method], method: usize, agreed: Option<bool>) -> (u64, f64) {
        let (profile, Record { sum, tries, passed, .. }) =
            (&methods[method].profile, self.records[class(agreed)][method]);
        let is_due = |eagerness: &Eagerness| match eagerness.occasion {
            Occasion::Stuck => self.is_stuck(agreed),
            Occasion::Border => agreed.is_none(),
        };
        match profile.eagerness.filter(is_due) {
            Some(Eagerness { period, slowing, longest_period, overdraft_tenths, .. }) => {
                ((period + passed / slowing).min(longest_period), overdraft_tenths * 0.1)
            }
            None if profile.is_rich => (u64::MAX, 0.0),
            None => (SAMPLING.saturating_add((sum.work / tries / (0.3 * self.play_work)) as u64), EXPLORATION),
        }
    }
}
