//! Samples what is left undecided, to estimate it and to say why it is left. No verdict rests on this.

use rayon::prelude::*;
use serde::Serialize;

use crate::executors::{Fidelity, LANES, Luck};
use crate::model::width;
use crate::regions::{Cell, Slab, Verdict};
use crate::search::{Analysis, Stop};

const SAMPLES: usize = 256;

/// How many of them are played again with a nudge and with other luck, to find the reason.
const QUESTIONED: usize = 96;

/// Why most of the undecided spawns are so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// They lie along the border between yes and no.
    Border,
    /// The same spawn can pass or fail, by what `random` gives.
    Chance,
    /// A tiny change of the spawn changes the verdict.
    Chaos,
    /// The analysis was stopped before it got to them.
    Unfinished,
}

/// What sampling suggests of the undecided spawns. It is an estimate, and proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// Why they are undecided.
    pub reason: Reason,
    /// How many were played.
    pub samples: u32,
    /// The share of those that passed.
    pub estimated_yes: f64,
}

/// About how long an estimate takes, if a rough play of sixteen spawns takes this work. An exact one is slower.
pub(crate) fn seconds(play_work: f64) -> f64 {
    3e-9 * play_work * ((SAMPLES + QUESTIONED) / LANES) as f64
}

/// The first of a few even draws from a cell that is in its slab.
fn draw(cell: &Cell, rng: &mut fastrand::Rng) -> Vec<f32> {
    let mut spawn = Vec::new();
    for _ in 0..256 {
        spawn = cell.bounds.iter().map(|[low, high]| Luck::Steady(rng.f32()).draw(*low, *high)).collect();
        let is_in = |slab: &Slab| {
            let along: f64 = slab.normal.iter().zip(&spawn).map(|(weight, value)| weight * f64::from(*value)).sum();
            (slab.ends[0]..=slab.ends[1]).contains(&along)
        };
        if cell.slab.as_deref().is_none_or(is_in) {
            break;
        }
    }
    spawn
}

/// Undecided cells, each as likely as its volume.
fn pick<'a>(cells: &'a [Cell], analysis: &Analysis) -> Vec<&'a Cell> {
    let undecided = || cells.iter().filter(|cell| cell.verdict == Verdict::Maybe);
    // Of very many cells, some thousands stand for the rest.
    let stride = undecided().count().div_ceil(8192).max(1);
    let weighed: Vec<_> =
        undecided().step_by(stride).map(|cell| (cell, cell.shares(analysis.space)[2].max(1e-300))).collect();
    let (total, mut passed, mut picked) = (weighed.iter().map(|(_, share)| share).sum::<f64>(), 0.0, Vec::new());
    for (cell, share) in weighed {
        passed += share;
        picked.resize((passed / total * SAMPLES as f64).round() as usize, cell);
    }
    picked
}

/// How many samples there are, and how many of them pass. Of those that are questioned, how many there are, and
/// how many turn on luck, and on a tiny nudge.
type Counts = [u32; 5];

/// Plays a spawn of each cell. If it runs late, the plays that had ended are no fair sample, and none counts.
fn sample(cells: &[&Cell], seed: usize, analysis: &Analysis, share: u64) -> Option<Counts> {
    let mut rng = fastrand::Rng::with_seed(seed as u64);
    let spawns: Vec<Vec<f32>> = cells.iter().map(|cell| draw(cell, &mut rng)).collect();
    let luck: [Luck; LANES] = std::array::from_fn(|_| Luck::Seeded(rng.u64(..)));
    let is_questioned = seed * LANES < QUESTIONED;
    let [plain, nudged, unlucky, lucky] = analysis.with_worker(share, |worker, meter| {
        let mut play = |nudge: f64, luck| {
            let value =
                |axis: usize, lane: usize| spawns[lane][axis] + (nudge * width(analysis.space.ranges[axis])) as f32;
            let by_axis: Vec<_> =
                (0..analysis.space.ranges.len()).map(|axis| std::array::from_fn(|lane| value(axis, lane))).collect();
            worker.player.play(&by_axis, luck, Fidelity::Exact, meter).map(|play| play.passes)
        };
        let plain = play(0.0, luck);
        let nudged = if is_questioned { play(1e-5, luck) } else { plain };
        let draws = is_questioned && analysis.model.draws();
        let [unlucky, lucky] =
            [0.0, 1.0].map(|share| if draws { play(0.0, [Luck::Steady(share); LANES]) } else { plain });
        (!meter.is_late()).then_some([plain, nudged, unlucky, lucky])
    })?;
    let ended = || (0..LANES).filter(|lane| [plain, nudged, unlucky, lucky].iter().all(|plays| plays[*lane].is_some()));
    let count = |counts: &dyn Fn(usize) -> bool| ended().filter(|lane| counts(*lane)).count() as u32;
    Some([
        count(&|_| true),
        count(&|lane| plain[lane] == Some(true)),
        count(&|_| is_questioned),
        count(&|lane| unlucky[lane] != plain[lane] || lucky[lane] != plain[lane]),
        count(&|lane| nudged[lane] != plain[lane]),
    ])
}

pub(crate) fn explain(cells: &[Cell], analysis: &Analysis, stop: Stop) -> Option<Doubt> {
    let mut picked = pick(cells, analysis);
    fastrand::Rng::with_seed(0).shuffle(&mut picked);
    let mut counts = Counts::default();
    // Two at a time, so that the first few get all the work that they need.
    for pair in picked.chunks_exact(LANES).enumerate().collect::<Vec<_>>().chunks(2) {
        let share = analysis.budget.share(pair.len());
        let found: Vec<_> = pair.par_iter().filter_map(|(seed, cells)| sample(cells, *seed, analysis, share)).collect();
        counts = found.iter().fold(counts, |sum, found| std::array::from_fn(|place| sum[place] + found[place]));
    }
    let [played, passing, questioned, lucky, touchy] = counts;
    let undecided: f64 = cells
        .iter()
        .filter(|cell| cell.verdict == Verdict::Maybe)
        .take(20_000)
        .map(|cell| cell.shares(analysis.space)[2])
        .sum();
    let reason = match stop {
        _ if lucky * 2 > questioned => Reason::Chance,
        Stop::Finished if analysis.options.published.is_none() => Reason::Border,
        // A plain border is thin, so a nudge crosses it often only when next to nothing is left.
        _ if touchy * 12 > questioned => {
            if undecided > 1e-3 {
                Reason::Chaos
            } else {
                Reason::Border
            }
        }
        _ => Reason::Unfinished,
    };
    (played > 0).then(|| Doubt { reason, samples: played, estimated_yes: f64::from(passing) / f64::from(played) })
}
