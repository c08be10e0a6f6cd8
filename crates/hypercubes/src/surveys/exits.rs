//! Tightens the earliest and the latest tick on which the yes spawns reach their goal.

use crate::executors::Fidelity;
use crate::model::Clock;
use crate::provers::{Batch, Task, ZonotopePaths};
use crate::regions::{Cell, Verdict};
use crate::search::Analysis;

/// How many cells are split for each of the two ticks.
const SPLITS: usize = 48;

fn has_yes(cell: &Cell) -> bool {
    cell.verdict == Verdict::Yes || cell.slab.as_ref().is_some_and(|slab| slab.passes.contains(&true))
}

/// Splits the cell with the most extreme bound, until a play reaches that bound or the budget is spent.
pub(crate) fn exit_ticks(cells: &[Cell], analysis: &Analysis, tightens: bool) -> Option<[u32; 2]> {
    let rank = |end: usize, tick: u32| if end == 0 { -i64::from(tick) } else { i64::from(tick) };
    let mut tightener = None;
    let mut bound = |end: usize| {
        let ranks = cells.iter().filter(|cell| has_yes(cell) && cell.ticks[0] <= cell.ticks[1]);
        if !tightens {
            return ranks.map(|cell| cell.ticks[end]).max_by_key(|tick| rank(end, *tick));
        }
        let mut open: Vec<&Cell> = ranks.collect();
        open.sort_by_key(|cell| -rank(end, cell.ticks[end]));
        let mut open: Vec<Cell> = open.into_iter().take(SPLITS + 1).cloned().collect();
        let mut reached = i64::MIN;
        for _ in 0..SPLITS {
            let place = (0..open.len()).max_by_key(|place| rank(end, open[*place].ticks[end]))?;
            let cell = open[place].clone();
            let (probe, _) = analysis.probe(&cell, Fidelity::Rough, analysis.budget.left());
            let passing = probe.runs().filter(|(_, play, _)| play.passes == Some(true));
            reached = passing.fold(reached, |reached, (_, play, _)| reached.max(rank(end, play.tick)));
            let axis = analysis
                .model
                .free_axes(&cell.bounds)
                .max_by(|a, b| probe.moves_state[*a].total_cmp(&probe.moves_state[*b]));
            let is_late = analysis.budget.left() == 0 || analysis.deadline.has_passed();
            let Some(axis) = axis.filter(|_| reached < rank(end, cell.ticks[end]) && !is_late) else {
                break;
            };
            open.swap_remove(place);
            let tightener = tightener.get_or_insert_with(|| Tightener::new(analysis.task));
            open.extend(cell.halves(axis).into_iter().map(|half| tightener.tightened(half, analysis)));
        }
        open.iter().map(|cell| cell.ticks[end]).max_by_key(|tick| rank(end, *tick))
    };
    Some([bound(0)?, bound(1)?])
}

/// The earliest and the latest second at which the yes spawns get there, if ticks are frames.
///
/// A frame's number says little by itself, so each cell's are taken at its own frame rates.
pub(crate) fn exit_seconds(cells: &[Cell], clock: Clock) -> Option<[f64; 2]> {
    let cells = cells.iter().filter(|cell| has_yes(cell) && cell.ticks[0] <= cell.ticks[1]);
    cells
        .filter_map(|cell| clock.frame_seconds(cell.ticks, &cell.bounds))
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Follows a cell that is known to pass once more, for its ticks.
struct Tightener<'a> {
    boxes: Batch<'a>,
    zonotopes: ZonotopePaths<'a>,
}

impl<'a> Tightener<'a> {
    fn new(task: Task<'a>) -> Tightener<'a> {
        Tightener { boxes: Batch::new(task, None), zonotopes: ZonotopePaths::new(task.model, task.vectors.level()) }
    }

    fn tightened(&mut self, mut cell: Cell, analysis: &Analysis) -> Cell {
        let found = analysis.with_meter(analysis.budget.left(), |meter| {
            let mut findings = self.boxes.prove(&[(&cell, true)], 64, true, meter);
            findings.push(self.zonotopes.prove(&cell, None, false, None, meter));
            findings
        });
        let proved = found.into_iter().filter_map(|finding| finding.cell).filter(|found| found.verdict == Verdict::Yes);
        for [earliest, latest] in proved.map(|found| found.ticks) {
            cell.ticks = [cell.ticks[0].max(earliest), cell.ticks[1].min(latest)];
        }
        cell
    }
}
