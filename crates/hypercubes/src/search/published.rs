//! Algorithm 1 of "The Domain of Parametric Hypercubes for Static Analysis of Computer Games Software", as printed.
//!
//! A state is a set of cubes of a grid. Each has an index for each variable, offsets that say how
//! much of the grid cell it fills, and the initial cubes that it may come from: its origins. Widths
//! start at 100 and are halved for the origins that are still undecided. Unlike the paper's, the
//! guards here narrow the offsets.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Analysis, Paving, Stop};
use crate::Error;
use crate::domains::Interval;
use crate::executors::{BoxStepper, ENDLESS_TICKS, Luck, Meter, Step};
use crate::model::{Bounds, Model};
use crate::regions::{Cell, Verdict};

const FIRST_WIDTH: f64 = 100.0;

/// The outer indices stand for all values beyond them.
const OUTER_INDEX: f64 = i16::MAX as f64;

/// The most cubes in a state, and the most origins.
const CUBE_LIMIT: usize = 400_000;

/// Cubes that one thread steps at a time.
const CHUNK: usize = 512;

type Index = Vec<i16>;

#[derive(Clone)]
struct Cube {
    /// The part of its grid cell that it fills, in the units of the variables.
    offsets: Vec<Interval>,
    /// Sorted.
    origins: Arc<[u32]>,
}

/// The parts of a range in each cell of the grid. NaN goes with the first.
fn parts(range: Interval, width: f64) -> Vec<(i16, Interval)> {
    let index = |value: f32| (f64::from(value) / width).floor().clamp(-OUTER_INDEX, OUTER_INDEX) as i16;
    if !range.has_numbers() {
        return vec![(0, range)];
    }
    let (first, last) = (index(range.lo), index(range.hi));
    let edge = |index: i16| (f64::from(index) * width) as f32;
    let part = |index: i16| {
        let low = if index == first { range.lo } else { edge(index) };
        let high = if index == last { range.hi } else { edge(index + 1) };
        (index, range.meet(Interval::between([low, high]).or_nan(index == first)))
    };
    // An end on a grid line starts no new cube.
    (first..=last)
        .map(part)
        .filter(|(index, part)| !part.is_empty() && (*index == first || part.lo < part.hi))
        .collect()
}

/// The cubes of the grid that a box meets, unless they are more than `limit`.
fn cubes(sides: &[Interval], width: f64, limit: usize) -> Option<Vec<(Index, Vec<Interval>)>> {
    sides.iter().try_fold(vec![(Vec::new(), Vec::new())], |cubes, side| {
        let parts = parts(*side, width);
        let longer = |(index, offsets): &(Index, Vec<Interval>), (next, part): &(i16, Interval)| {
            ([&index[..], &[*next]].concat(), [&offsets[..], &[*part]].concat())
        };
        (cubes.len() * parts.len() <= limit)
            .then(|| cubes.iter().flat_map(|cube| parts.iter().map(|part| longer(cube, part))).collect())
    })
}

fn union(a: &Arc<[u32]>, b: &Arc<[u32]>) -> Arc<[u32]> {
    if a == b {
        return a.clone();
    }
    let mut both = [&a[..], &b[..]].concat();
    both.sort();
    both.dedup();
    both.into()
}

/// For each origin, whether it may end with no, and with yes.
fn analyse(analysis: &Analysis, origins: &[Cell], width: f64) -> Result<Vec<[bool; 2]>, Stop> {
    let model: &Model = analysis.model;
    let mut verdicts = vec![[false; 2]; origins.len()];
    let initial =
        (0..).zip(origins).map(|(origin, cell)| Cube { offsets: cell.intervals().collect(), origins: [origin].into() });
    let mut state: Vec<Cube> = initial.collect();
    for tick in 0..=model.ticks.unwrap_or(ENDLESS_TICKS) {
        let share = analysis.budget.share(state.len().div_ceil(CHUNK));
        let step_all = |chunk: &[Cube]| {
            let (mut stepper, tick) =
                (BoxStepper::new(model.program(tick)), Interval::point(tick.saturating_sub(1) as f32));
            analysis.with_meter(share, |meter| {
                let step = |cube: &Cube| (!meter.is_late()).then(|| stepper.step(&cube.offsets, tick, meter).clone());
                chunk.iter().map(step).collect::<Vec<_>>()
            })
        };
        let steps: Option<Vec<Step>> = state.par_chunks(CHUNK).flat_map_iter(step_all).collect();
        let late = || if analysis.deadline.has_passed() { Stop::TimeLimit } else { Stop::CellLimit };
        let (steps, mut meter) =
            (steps.ok_or_else(late)?, Meter::with_ceiling(&analysis.deadline, analysis.budget.left()));
        let mut next: BTreeMap<Index, Cube> = BTreeMap::new();
        for (cube, step) in state.iter().zip(steps) {
            for (verdict, _) in step.verdicts.iter().enumerate().filter(|(_, can_end)| **can_end || step.is_unknown) {
                cube.origins.iter().for_each(|origin| verdicts[*origin as usize][verdict] = true);
            }
            for sides in step.boxes() {
                for (index, offsets) in
                    cubes(sides, width, CUBE_LIMIT.saturating_sub(next.len())).ok_or(Stop::MemoryLimit)?
                {
                    meter.spend(200 + cube.origins.len());
                    let known = next
                        .entry(index)
                        .or_insert_with(|| Cube { offsets: offsets.clone(), origins: cube.origins.clone() });
                    known.offsets.iter_mut().zip(offsets).for_each(|(known, new)| *known = known.join(new));
                    known.origins = union(&known.origins, &cube.origins);
                }
            }
            if meter.is_late() {
                return Err(late());
            }
        }
        analysis.budget.spend(meter.work);
        state = next.into_values().collect();
        if state.is_empty() {
            break;
        }
    }
    for origin in state.iter().flat_map(|cube| cube.origins.iter()) {
        let verdicts = &mut verdicts[*origin as usize];
        verdicts[usize::from(model.passes_by_default)] = true;
        verdicts[usize::from(!model.passes_by_default)] |= model.ticks.is_none();
    }
    Ok(verdicts)
}

/// Analyses the undecided cells at one width. If it has to stop, they are left as they were.
fn pass(analysis: &Analysis, cells: &mut Vec<Cell>, width: f64) -> Result<u64, Stop> {
    let mut origins = Vec::new();
    for cell in cells.iter().filter(|cell| cell.verdict == Verdict::Maybe) {
        let parts =
            cubes(&cell.intervals().collect::<Vec<_>>(), width, CUBE_LIMIT - origins.len()).ok_or(Stop::MemoryLimit)?;
        let bounds =
            |offsets: Vec<Interval>| offsets.iter().map(|side| [side.lo + 0.0, side.hi + 0.0]).collect::<Bounds>();
        origins.extend(parts.into_iter().map(|(_, offsets)| Cell::new(bounds(offsets))));
    }
    let verdicts = analyse(analysis, &origins, width)?;
    cells.retain(|cell| cell.verdict != Verdict::Maybe);
    cells.extend(origins.into_iter().zip(&verdicts).map(|(cell, verdicts)| match *verdicts {
        [fails, passes] if fails != passes => cell.decided(passes, [0, analysis.model.ticks.unwrap_or(u32::MAX)]),
        _ => cell,
    }));
    Ok(verdicts.len() as u64)
}

/// Halves the width until all is decided, or it would be below `min_width`.
pub(crate) fn refine(
    analysis: &Analysis,
    min_width: f64,
    require: f64,
    paving: &mut Paving,
    show: &mut dyn FnMut(&Paving),
) -> Result<Stop, Error> {
    // The paper has no counterexamples, so a round of plays looks for one.
    paving.refine(analysis, require)?;
    let (mut cells, mut tried, mut width) =
        (Vec::from_iter(analysis.space.boxes().into_iter().map(Cell::new)), 0, FIRST_WIDTH);
    loop {
        let passed = pass(analysis, &mut cells, width);
        tried += passed.unwrap_or(0);
        let counterexample = paving.counterexample.take();
        *paving = Paving::of_cells(cells.clone(), analysis.space, tried);
        paving.counterexample = counterexample;
        if let Some(cell) = cells.iter().find(|cell| cell.verdict == Verdict::No) {
            paving.try_spawn(&cell.centre(), Luck::Steady(0.5), analysis)?;
        }
        show(paving);
        width /= 2.0;
        match passed {
            Err(stop) => return Ok(stop),
            _ if width < min_width || width < 1e-30 || cells.iter().all(|cell| cell.verdict != Verdict::Maybe) => {
                return Ok(Stop::Finished);
            }
            _ if analysis.options.max_cells.is_some_and(|most| tried >= most) => return Ok(Stop::CellLimit),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_outer_indices_hold_all_that_is_beyond_them() {
        let parts = parts(Interval::new(32_766.5, f32::INFINITY), 1.0);
        assert_eq!(
            parts,
            [(32_766, Interval::new(32_766.5, 32_767.0)), (32_767, Interval::new(32_767.0, f32::INFINITY))]
        );
    }

    #[test]
    fn the_parts_of_a_range_hold_all_of_it() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..5000 {
            let width = 100.0 / f64::from(1 << rng.u32(..9));
            let mut values = [(); 3].map(|()| {
                if rng.bool() { (f64::from(rng.i32(-5..5)) * width) as f32 } else { rng.f32() * 40.0 - 20.0 }
            });
            values.sort_by(f32::total_cmp);
            let parts = parts(Interval::new(values[0], values[2]), width);
            for value in values {
                assert!(parts.iter().any(|(_, part)| part.includes(Interval::point(value))), "{values:?} at {width}");
            }
        }
    }
}
