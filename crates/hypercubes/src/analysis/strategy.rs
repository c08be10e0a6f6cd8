//! Learns which methods pay on a scene, by the volume that each has decided for its work.

use super::knob;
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

    /// The most cubes that a cell has between two ticks.
    pub fn budget(self) -> usize {
        match self {
            Method::LeanBoxes => knob("LB", 12.0) as usize,
            Method::LeanZonotopes => knob("LZ", 12.0) as usize,
            Method::RichBoxes => knob("RB", 256.0) as usize,
            Method::RichZonotopes => knob("RZ", 48.0) as usize,
        }
    }
}

/// What is left of a round's figures after the next.
const MEMORY: f64 = 0.7;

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
}

#[derive(Clone, Debug, Default)]
pub(super) struct Strategy {
    /// For the cells whose plays all fail, all pass, and disagree.
    records: [[Record; 4]; 3],
    /// All the work so far, and that of this round.
    total: f64,
    fresh: f64,
}

fn class(agreed: Option<bool>) -> usize {
    agreed.map_or(2, usize::from)
}

impl Strategy {
    pub fn dbg(&self) -> String { self.records.iter().map(|c| c.iter().map(|r| format!("{:.0}x{:.0}us:{:.2}", r.tries, r.sum.work / r.tries.max(1e-9) / 1e3, r.sum.gain / (r.sum.offered + 1e-300))).collect::<Vec<_>>().join(" ")).collect::<Vec<_>>().join(" | ") + &format!(" total {:.2}s", self.total / 1e9) } //DBG
    pub fn next_round(&mut self) {
        let allowance = knob("EXP", 0.06) * std::mem::take(&mut self.fresh);
        for Record { sum, tries, credit } in self.records.as_flattened_mut() {
            // A method that was not tried keeps its figures for one try.
            let kept = if *tries > 1.0 { MEMORY } else { 1.0 };
            [&mut sum.work, &mut sum.offered, &mut sum.gain, tries].into_iter().for_each(|figure| *figure *= kept);
            *credit = (*credit + allowance).min(4.0 * allowance + sum.work);
        }
    }

    pub fn record_plays(&mut self, work: u64) {
        self.total += work as f64;
        self.fresh += work as f64;
    }

    pub fn record(&mut self, method: Method, agreed: Option<bool>, cost: Cost) {
        let record = &mut self.records[class(agreed)][method as usize];
        record.sum = Cost { work: record.sum.work + cost.work, offered: record.sum.offered + cost.offered, gain: record.sum.gain + cost.gain };
        record.tries += 1.0;
        self.record_plays(cost.work as u64);
    }

    /// The most work for one try, which grows with the analysis so that no early try takes all the time.
    pub fn work_limit(&self) -> u64 {
        (knob("WL", 2e6) + self.total / 16.0) as u64
    }

    /// Whether to try a method on a cell whose plays have this agreed verdict.
    pub fn tries(&mut self, method: Method, agreed: Option<bool>, domain: Domain) -> bool {
        if (method.uses_boxes() && agreed.is_none()) || domain == if method.uses_boxes() { Domain::Zonotopes } else { Domain::Boxes } {
            return false;
        }
        let Record { sum, tries, credit } = self.records[class(agreed)][method as usize];
        if tries == 0.0 {
            return true;
        }
        // A cut competes with halving the cell and proving the halves by any method.
        let rivals = if agreed.is_some() { &self.records[class(agreed)][..] } else { self.records.as_flattened() };
        let rate = |sum: Cost| sum.gain / sum.offered.max(1e-300);
        let worth = |record: &Record| rate(record.sum) * record.tries / record.sum.work.max(1.0);
        let best = rivals.iter().filter(|rival| rival.tries > 0.0).map(worth).fold(0.0, f64::max);
        let pays = rate(sum) >= knob("RATE", 0.1) && rate(sum) * tries / sum.work.max(1.0) >= knob("PAY", 0.03) * best;
        let explores = !pays && credit > 0.0;
        if explores {
            self.records[class(agreed)][method as usize].credit -= sum.work / tries;
        }
        pays || explores
    }
}
