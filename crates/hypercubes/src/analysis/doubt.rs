//! Samples what is left undecided, to estimate it and to say why it is left. No verdict rests on this.

use super::cell::Cell;
use super::round::Workshop;
use crate::executors::{Fidelity, LANES, Luck};
use crate::model::width;
use crate::report::{Doubt, Reason, Stop, Verdict};

const SAMPLES: usize = 256;

/// The first of a few even draws from a cell that is in its slab.
fn draw(cell: &Cell, rng: &mut fastrand::Rng) -> Vec<f32> {
    let mut spawn = Vec::new();
    for _ in 0..256 {
        spawn = cell.bounds.iter().map(|[low, high]| Luck::Steady(rng.f32()).draw(*low, *high)).collect();
        let is_in = |slab: &super::cell::Slab| {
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
fn pick<'a>(cells: &'a [Cell], workshop: &Workshop) -> Vec<&'a Cell> {
    let undecided = || cells.iter().filter(|cell| cell.verdict == Verdict::Maybe);
    // Of very many cells, some thousands stand for the rest.
    let stride = undecided().count().div_ceil(8192).max(1);
    let weighed: Vec<_> =
        undecided().step_by(stride).map(|cell| (cell, cell.shares(workshop.space)[2].max(1e-300))).collect();
    let (total, mut passed, mut picked) = (weighed.iter().map(|(_, share)| share).sum::<f64>(), 0.0, Vec::new());
    for (cell, share) in weighed {
        passed += share;
        picked.resize((passed / total * SAMPLES as f64).round() as usize, cell);
    }
    picked
}

pub(super) fn explain(cells: &[Cell], workshop: &Workshop, stop: Stop) -> Option<Doubt> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut picked = pick(cells, workshop);
    rng.shuffle(&mut picked);
    // How many samples there are, and how many pass, turn on luck, and turn on a tiny nudge.
    let [mut played, mut passing, mut lucky, mut touchy] = [0; 4];
    for cells in picked.chunks_exact(LANES) {
        let spawns: Vec<Vec<f32>> = cells.iter().map(|cell| draw(cell, &mut rng)).collect();
        let luck: [Luck; LANES] = std::array::from_fn(|_| Luck::Seeded(rng.u64(..)));
        let play = |nudge: f64, luck| {
            let value =
                |axis: usize, lane: usize| spawns[lane][axis] + (nudge * width(workshop.space.ranges[axis])) as f32;
            let by_axis: Vec<_> =
                (0..workshop.space.ranges.len()).map(|axis| std::array::from_fn(|lane| value(axis, lane))).collect();
            let share = workshop.budget.share(1);
            let plays =
                workshop.with_worker(share, |worker, meter| worker.player.play(&by_axis, luck, Fidelity::Exact, meter));
            plays.map(|play| play.passes)
        };
        let (plain, nudged) = (play(0.0, luck), play(1e-5, luck));
        let extremes = if workshop.model.draws() {
            [0.0, 1.0].map(|share| play(0.0, [Luck::Steady(share); LANES]))
        } else {
            [plain; 2]
        };
        // Where time has run out, the plays that had ended by then are no fair sample.
        if workshop.budget.share(1) == 0 || workshop.deadline.has_passed() {
            break;
        }
        for lane in (0..LANES)
            .filter(|lane| [plain, nudged, extremes[0], extremes[1]].iter().all(|plays| plays[*lane].is_some()))
        {
            played += 1;
            passing += u32::from(plain[lane] == Some(true));
            lucky += u32::from(extremes.iter().any(|plays| plays[lane] != plain[lane]));
            touchy += u32::from(nudged[lane] != plain[lane]);
        }
    }
    let undecided: f64 = cells
        .iter()
        .filter(|cell| cell.verdict == Verdict::Maybe)
        .take(20_000)
        .map(|cell| cell.shares(workshop.space)[2])
        .sum();
    let reason = match stop {
        _ if lucky * 2 > played => Reason::Chance,
        Stop::Finished if workshop.options.published.is_none() => Reason::Border,
        // A plain border is thin, so a nudge crosses it often only when next to nothing is left.
        _ if touchy * 12 > played => {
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
