//! Learns which methods pay on a scene, by how much of a cell each decides for its work.

use super::options::Domain;
use crate::ir::{Inst, Op, Origin};
use crate::model::Model;

/// From this many ticks on, an invariant may be cheaper than following a run to its end.
const LONG_CHECK: u32 = 2000;

/// The most variables that donuts are tried on. One join takes the cube of their number, and cannot be stopped.
const MOST_DONUT_VARIABLES: usize = 64;

/// A way to prove a cell. A rich one keeps more cubes, and is tried where the lean one had too many.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Method {
    pub cubes: Cubes,
    pub is_rich: bool,
}

/// What the states of a cell's runs are held in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cubes {
    CubeSet,
    /// Zonotopes in the vector lanes.
    Packed,
    /// Constrained zonotopes, one by one.
    Constrained,
    /// SIMD zonotopes that know their spawns.
    Traced,
    Donuts,
    /// A few boxes that are merged within each tick.
    Partitioned,
    /// Constrained zonotopes until they are in an invariant.
    Invariant,
}

impl Cubes {
    pub const COUNT: usize = Cubes::Invariant as usize + 1;
}

impl Method {
    /// In the order in which they are tried.
    const ALL: [Method; 10] = [
        Method::lean(Cubes::Invariant),
        Method::lean(Cubes::Boxes),
        Method::lean(Cubes::Partitioned),
        Method::lean(Cubes::Donuts),
        Method::lean(Cubes::Packed),
        Method::rich(Cubes::Packed),
        Method::lean(Cubes::Traced),
        Method::lean(Cubes::Constrained),
        Method::rich(Cubes::Boxes),
        Method::rich(Cubes::Constrained),
    ];

    /// Those that a domain has. With `packs`, the model can have SIMD zonotopes.
    pub fn of(domain: Domain, model: &Model, uses_simd: bool) -> Vec<Method> {
        let has_invariants = model.last.is_none() && model.ticks.is_none_or(|ticks| ticks >= LONG_CHECK);
        let divides = model.programs().any(|program| {
            // The division by a frame rate is in no text, and never by zero.
            let is_written = |inst: &Inst| inst.origin != Origin::default();
            let divides = |inst: &Inst| {
                matches!(inst.op, Op::Div | Op::Unit { .. })
                    && program.constant(inst.args[1]).is_none()
                    && is_written(inst)
            };
            program.insts().any(divides) || program.sites().next().is_some()
        });
        // Elsewhere, halving a cell gets a divisor away from zero soon enough.
        let needs_holes = divides && (model.passes_by_default || model.draws());
        let is_in = |method: &Method| match (domain, method.cubes) {
            (_, Cubes::Donuts) if model.state.len() > MOST_DONUT_VARIABLES => false,
            (Domain::Boxes, cubes) => cubes == Cubes::Boxes,
            (Domain::Donuts, cubes) => cubes == Cubes::Donuts,
            (Domain::Parallelotopes, cubes) => cubes == Cubes::Invariant && model.last.is_none(),
            (Domain::Auto, Cubes::Invariant) => has_invariants,
            (Domain::Auto, Cubes::Partitioned) => super::by_partitions::applies(model),
            (Domain::Auto, Cubes::Donuts) => needs_holes,
            (_, Cubes::Packed | Cubes::Traced) => uses_simd,
            (Domain::Zonotopes, cubes) => cubes == Cubes::Constrained,
            // SIMD zonotopes do the work of the other rich methods in a fraction of the time.
            (Domain::Auto, _) => !uses_simd || !method.is_rich,
        };
        Method::ALL.into_iter().filter(is_in).collect()
    }

    pub const fn lean(cubes: Cubes) -> Method {
        Method { cubes, is_rich: false }
    }

    pub const fn rich(cubes: Cubes) -> Method {
        Method { cubes, is_rich: true }
    }

    fn index(self) -> usize {
        Method::ALL.iter().position(|method| *method == self).unwrap_or_default()
    }

    /// The most cubes that a cell has between two ticks, or the constrained ones that it has on average.
    pub fn budget(self) -> usize {
        match (self.cubes, self.is_rich) {
            (Cubes::Boxes, false) => 24,
            (Cubes::Boxes, true) => 160,
            (Cubes::Packed | Cubes::Traced, _) => 64,
            (Cubes::Constrained | Cubes::Donuts | Cubes::Partitioned | Cubes::Invariant, _) => 7,
        }
    }

    /// Whether several cells share its vector lanes.
    pub fn is_batched(self) -> bool {
        !self.is_rich && matches!(self.cubes, Cubes::Boxes | Cubes::Packed | Cubes::Traced)
    }

    /// Whether it merges the cubes of a cell that has too many, and does not give it up.
    pub fn merges(self) -> bool {
        self.is_rich || matches!(self.cubes, Cubes::Boxes | Cubes::Invariant)
    }
}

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

/// A lean method is tried on about one cell in this many, and in this many while none pays.
const SAMPLING: u64 = 24;
const EAGER_SAMPLING: u64 = 3;

/// The share of all work that sampling may take beyond that, for each method and class, while none pays.
const EAGER_DEBT: f64 = 0.1;

/// How many cells of a round are tried with merges, while nothing pays and cubes are too many.
const SCOUTS: u32 = 2;

/// On how many cells a method is tried before anything is known of it.
const FIRST_TRIES: u64 = 4;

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
    records: [[Record; Method::ALL.len()]; 3],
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

    pub fn record(&mut self, method: Method, agreed: Option<bool>, cost: Cost) {
        let record = &mut self.records[class(agreed)][method.index()];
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

    /// Whether to try a method on a cell whose plays have this agreed verdict.
    pub fn choose(&mut self, method: Method, agreed: Option<bool>, has_slab: bool) -> Choice {
        // Where plays disagree, only a cut can help.
        if matches!(method.cubes, Cubes::Boxes | Cubes::Packed | Cubes::Donuts | Cubes::Partitioned) && agreed.is_none()
        {
            return Choice::Skip;
        }
        if method.cubes == Cubes::Constrained && self.is_spare(method, agreed) {
            return Choice::Skip;
        }
        let (pays, (period, debt)) = (self.pays(method, agreed, has_slab), self.sampling(method, agreed));
        let scouts = self.scouts(method, agreed);
        let record = &mut self.records[class(agreed)][method.index()];
        (record.passed, record.skipped, record.explores) = (record.passed + 1, record.skipped + 1, !pays);
        let left = record.credit - record.advance;
        let is_tried = match record.tries {
            0.0 if method.cubes == Cubes::Partitioned => record.passed == 1,
            0.0 => record.passed <= FIRST_TRIES,
            _ => {
                pays || record.begun < scouts
                    || left > 0.0
                    || (record.skipped >= period && left > -debt * (self.total + 5.0 * FIRST_WORK_LIMIT))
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

    /// How many tries a method gets in each round, whatever they cost.
    ///
    /// A halving cannot be undone, and each one too many doubles the work of a method that is slow already.
    fn scouts(&self, method: Method, agreed: Option<bool>) -> u32 {
        let lean = &self.records[class(agreed)][Method::lean(Cubes::Packed).index()];
        let is_wanted = method == Method::rich(Cubes::Packed) && lean.sum.crowded > 0.5 * lean.tries;
        if is_wanted && self.is_stuck(agreed) { SCOUTS } else { 0 }
    }

    /// Whether a slow method that has not paid is left to SIMD zonotopes, which do or have only just begun.
    fn is_spare(&self, method: Method, agreed: Option<bool>) -> bool {
        let record = |method: Method| &self.records[class(agreed)][method.index()];
        let decides = |method: Method| record(method).rate() >= LEAST_RATE;
        let packed = [Method::lean(Cubes::Packed), Method::rich(Cubes::Packed), Method::lean(Cubes::Traced)];
        let is_early = self.total < 2.0 * FIRST_WORK_LIMIT && record(Method::lean(Cubes::Traced)).tries > 0.0;
        !decides(method) && (is_early || packed.into_iter().any(decides))
    }

    fn pays(&self, method: Method, agreed: Option<bool>, has_slab: bool) -> bool {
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
        let record = &self.records[class(agreed)][method.index()];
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
    fn sampling(&self, method: Method, agreed: Option<bool>) -> (u64, f64) {
        let records = &self.records[class(agreed)];
        let Record { sum, tries, passed, .. } = records[method.index()];
        let is_stuck = self.is_stuck(agreed);
        match (method.cubes, method.is_rich) {
            (Cubes::Traced, _) if agreed.is_none() => ((2 + passed / 8).min(SAMPLING - 1), EAGER_DEBT),
            (Cubes::Invariant, _) if is_stuck => (1, 7.0 * EAGER_DEBT),
            (Cubes::Packed, false) if is_stuck => (EAGER_SAMPLING + passed / 64, 3.0 * EAGER_DEBT),
            (Cubes::Packed, _) | (Cubes::Boxes, false) if is_stuck => (EAGER_SAMPLING + passed / 64, EAGER_DEBT),
            (_, false) => (SAMPLING.saturating_add((sum.work / tries / (0.3 * self.play_work)) as u64), EXPLORATION),
            (_, true) => (u64::MAX, 0.0),
        }
    }
}
