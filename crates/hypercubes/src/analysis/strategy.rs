//! Learns which methods pay on a scene, by the volume that each has decided for its work.

use super::options::Domain;

/// A way to prove a cell. A rich one keeps more cubes apart, and is tried where the lean one had too many.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    LeanBoxes,
    LeanZonotopes,
    RichBoxes,
    RichZonotopes,
}

impl Method {
    pub const ALL: [Method; 4] = [Method::LeanBoxes, Method::LeanZonotopes, Method::RichBoxes, Method::RichZonotopes];

    pub fn uses_boxes(self) -> bool {
        matches!(self, Method::LeanBoxes | Method::RichBoxes)
    }

    pub fn is_rich(self) -> bool {
        matches!(self, Method::RichBoxes | Method::RichZonotopes)
    }

    /// The most boxes that a cell has between two ticks, or the zonotopes that it has on average before it is crowded.
    pub fn budget(self) -> usize {
        match self {
            Method::LeanBoxes => 24,
            Method::LeanZonotopes | Method::RichZonotopes => 7,
            Method::RichBoxes => 160,
        }
    }
}

/// What is left of a round's figures after the next.
const MEMORY: f64 = 0.7;

/// A method pays if it decides this share of what it is tried on,
const LEAST_RATE: f64 = 0.1;

/// and this share of what the best one decides for the same work. A cut may do less, as its gain lasts.
const LEAST_WORTH: [f64; 2] = [0.25, 0.03];

/// The share of all work that a method may do although it does not pay.
const EXPLORATION: f64 = 0.04;

/// A lean method is tried on at least one cell in this many.
const SAMPLING: u64 = 24;

/// Some milliseconds.
const FIRST_WORK_LIMIT: f64 = 6e6;

/// One try of a method on a cell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    pub work: f64,
    /// The share of all spawns that it was tried on, and that it decided.
    pub offered: f64,
    pub gain: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    sum: Cost,
    tries: f64,
    /// Work that it may do although it does not pay, to prove itself on smaller cells.
    credit: f64,
    /// How many cells it has been asked about.
    passed: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Strategy {
    /// For the cells whose plays all fail, all pass, and disagree.
    records: [[Record; 4]; 3],
    /// All the work so far, and that of this round.
    total: f64,
    fresh: f64,
    /// What it takes to play a cell, which every method needs first.
    play_work: f64,
}

fn class(agreed: Option<bool>) -> usize {
    agreed.map_or(2, usize::from)
}

impl Strategy {
    pub fn next_round(&mut self) {
        let allowance = EXPLORATION * std::mem::take(&mut self.fresh);
        // Where one method does well, the others have little to add.
        let is_served = self.records.map(|class| class.iter().any(|record| record.sum.gain > 0.3 * record.sum.offered));
        let allowances =
            is_served.into_iter().flat_map(|is_served| [if is_served { allowance / 4.0 } else { allowance }; 4]);
        for (Record { sum, tries, credit, .. }, allowance) in self.records.as_flattened_mut().iter_mut().zip(allowances)
        {
            // A method that was not tried keeps its figures for one try.
            let kept = if *tries > 1.0 { MEMORY } else { 1.0 };
            [&mut sum.work, &mut sum.offered, &mut sum.gain, tries].into_iter().for_each(|figure| *figure *= kept);
            *credit = (*credit + allowance).min(4.0 * allowance + sum.work);
        }
    }

    pub fn record_plays(&mut self, work: f64) {
        self.play_work = if self.total == 0.0 { work } else { 0.98 * self.play_work + 0.02 * work };
        self.spend(work);
    }

    fn spend(&mut self, work: f64) {
        self.total += work;
        self.fresh += work;
    }

    pub fn record(&mut self, method: Method, agreed: Option<bool>, cost: Cost) {
        let record = &mut self.records[class(agreed)][method as usize];
        record.sum = Cost {
            work: record.sum.work + cost.work,
            offered: record.sum.offered + cost.offered,
            gain: record.sum.gain + cost.gain,
        };
        record.tries += 1.0;
        self.spend(cost.work);
    }

    /// The most work for one try, which grows with the analysis so that no early try takes all the time.
    pub fn work_limit(&self) -> u64 {
        (FIRST_WORK_LIMIT + self.total / 16.0) as u64
    }

    /// Whether to try a method on a cell whose plays have this agreed verdict.
    pub fn tries(&mut self, method: Method, agreed: Option<bool>, domain: Domain) -> bool {
        if (method.uses_boxes() && agreed.is_none())
            || domain == if method.uses_boxes() { Domain::Zonotopes } else { Domain::Boxes }
        {
            return false;
        }
        self.records[class(agreed)][method as usize].passed += 1;
        let Record { sum, tries, credit, passed } = self.records[class(agreed)][method as usize];
        if tries == 0.0 {
            return true;
        }
        // A cut competes with halving the cell and proving the halves by any method.
        let rivals = if agreed.is_some() { &self.records[class(agreed)][..] } else { self.records.as_flattened() };
        let rate = |sum: Cost| sum.gain / sum.offered.max(1e-300);
        let worth = |record: &Record| rate(record.sum) / (record.sum.work / record.tries + self.play_work);
        let best = rivals.iter().filter(|rival| rival.tries > 0.0).map(worth).fold(0.0, f64::max);
        let pays = rate(sum) >= LEAST_RATE
            && worth(&self.records[class(agreed)][method as usize])
                >= LEAST_WORTH[usize::from(agreed.is_none())] * best;
        // Plays alone halve cells so fast that a lean method could miss the size at which it starts to pay.
        let explores = !pays && (credit > 0.0 || (!method.is_rich() && passed.is_multiple_of(SAMPLING)));
        if explores {
            self.records[class(agreed)][method as usize].credit -= if credit > 0.0 { sum.work / tries } else { 0.0 };
        }
        pays || explores
    }
}
