//! Guesses at the shape of an invariant, from the rule and from plays. No verdict rests on them.

use std::f64::consts::PI;

use super::pieces::Shape;
use crate::analysis::cell::Cell;
use crate::domains::{Basis, Interval, ORIGINS, completed, principal_components, simplified};
use crate::executors::{Luck, Meter};
use crate::ir::{Machine, Op, Scalar};
use crate::model::Model;

/// How many runs are sampled, and how many states of each.
const RUNS: u64 = 8;
const STATES: u32 = 128;

/// The ticks that a body which swings is given to come back.
const LONG_HORIZON: u32 = 384;

/// A number with no more values than this in the plays is kept apart by them, as a flag is.
const FEW_VALUES: usize = 4;

/// The most cells in a grid.
const MOST_CELLS: usize = 600;

type Sample = Vec<f32>;

fn samples(model: &Model, cell: &Cell, from_state: u32, meter: &mut Meter) -> Vec<Sample> {
    let (mut machine, mut samples) = (Machine::default(), Vec::new());
    for run in 0..RUNS {
        let mut seeded = Luck::Seeded(run);
        let mut state: Vec<Scalar> =
            cell.bounds.iter().map(|[low, high]| Scalar::Float(seeded.draw(*low, *high))).collect();
        let mut luck = if run < 2 { Luck::Steady(run as f32) } else { seeded };
        for tick in 0..from_state + STATES {
            let ended = machine
                .run(model.program(tick), &mut state, tick.saturating_sub(1), &mut |low, high| luck.draw(low, high));
            meter.spend(machine.work());
            if ended != Ok(None) || meter.is_late() {
                break;
            }
            let sample: Sample = state.iter().map(|value| value.float()).collect();
            samples.extend((tick >= from_state && sample.iter().all(|value| value.is_finite())).then_some(sample));
        }
    }
    samples
}

/// The sums of several variables that a tick compares or bends, those of the property first.
fn fixed_forms(model: &Model, variables: &[usize]) -> Vec<Vec<f64>> {
    let step = &model.step;
    let unit = |column: usize| (0..variables.len()).map(|own| f64::from(own == column)).collect::<Vec<_>>();
    let (mut forms, mut found) = (vec![None; step.registers], Vec::new());
    step.constants.iter().for_each(|(reg, _)| forms[reg.index()] = Some(vec![0.0; variables.len()]));
    for (column, variable) in variables.iter().enumerate() {
        [&step.inputs, &step.outputs].iter().for_each(|regs| forms[regs[*variable].index()] = Some(unit(column)));
    }
    for inst in step.insts() {
        let [a, b] = [0, 1].map(|operand| forms[inst.args[operand].index()].clone());
        let [first, second] =
            [0, 1].map(|operand| step.constant(inst.args[operand]).map(|value| f64::from(value.float())));
        let mixed = |own: f64, other: f64| {
            Some(a.as_ref()?.iter().zip(b.as_ref()?).map(|(a, b)| own * a + other * b).collect())
        };
        let form: Option<Vec<f64>> = match (inst.op, first, second) {
            (Op::Add, ..) => mixed(1.0, 1.0),
            (Op::Sub, ..) => mixed(1.0, -1.0),
            (Op::Neg, ..) => mixed(-1.0, 0.0),
            (Op::Mul, Some(factor), _) => mixed(0.0, factor),
            (Op::Mul, _, Some(factor)) => mixed(factor, 0.0),
            (op, ..) => {
                found.extend(if matches!(op, Op::Less | Op::LessEq) { mixed(1.0, -1.0) } else { a });
                None
            }
        };
        forms[inst.out.index()] = forms[inst.out.index()].take().or(form);
    }
    let is_slanted = |form: &Vec<f64>| form.iter().filter(|weight| **weight != 0.0).count() > 1;
    let scaled = |form: Vec<f64>| {
        let largest = form.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()));
        Some(form.iter().map(|weight| (weight / largest * 1e3).round() / 1e3).collect()).filter(is_slanted)
    };
    let forms = found.into_iter().rev().filter(is_slanted).filter(|form| form.iter().all(|weight| weight.is_finite()));
    let rows = completed(forms.filter_map(scaled).take(4 * ORIGINS), variables.len());
    rows.into_iter().filter(is_slanted).collect()
}

/// The columns, in groups whose variables are computed from one another.
fn groups_by_use(model: &Model, variables: &[usize]) -> Vec<Vec<usize>> {
    let mut labels: Vec<usize> = (0..variables.len()).collect();
    for (column, variable) in variables.iter().enumerate() {
        let sources = model.step.sources_of(vec![model.step.outputs[*variable]]);
        for other in (0..variables.len()).filter(|other| sources[model.step.inputs[variables[*other]].index()]) {
            let (old, new) = (labels[other], labels[column]);
            labels.iter_mut().filter(|label| **label == old).for_each(|label| *label = new);
        }
    }
    let group = |label| (0..labels.len()).filter(|column| labels[*column] == label).collect();
    (0..labels.len()).map(group).filter(|group: &Vec<usize>| group.len() > 1).collect()
}

/// The fixed forms, and then the simple components of each group.
fn learnt_forms(model: &Model, variables: &[usize], fixed: &[Vec<f64>], samples: &[Sample]) -> Vec<Vec<f64>> {
    let mut forms = fixed.to_vec();
    for group in groups_by_use(model, variables) {
        let data: Vec<Vec<f64>> = samples
            .iter()
            .map(|sample| group.iter().map(|column| sample[variables[*column]].into()).collect())
            .collect();
        let is_inside = |form: &&Vec<f64>| (0..form.len()).all(|column| form[column] == 0.0 || group.contains(&column));
        let known: Vec<Vec<f64>> =
            fixed.iter().filter(is_inside).map(|form| group.iter().map(|column| form[*column]).collect()).collect();
        for form in simplified(&principal_components(&data, &known, group.len()), &known, PI / 64.0) {
            let weight = |column| group.iter().position(|own| *own == column).map_or(0.0, |place| form[place]);
            forms.push((0..variables.len()).map(weight).collect());
        }
    }
    forms
}

/// Ranges that start at each of `cuts`, and one below them. NaN goes with that.
fn ranges(cuts: &[f32], is_whole: bool) -> Vec<Interval> {
    let before = |cut: &f32| if is_whole && cut.abs() < 1e7 { cut - 1.0 } else { cut.next_down() };
    let ends = std::iter::once(&f32::NEG_INFINITY).chain(cuts).zip(cuts.iter().map(before).chain([f32::INFINITY]));
    ends.map(|(low, high)| Interval::between([*low, high]).or_nan(low.is_infinite())).collect()
}

/// A grid that keeps flags and modes apart, and has each variable that steers in about `parts` parts.
fn grid(model: &Model, samples: &[Sample], parts: u8) -> Vec<(usize, Vec<Interval>)> {
    let (mut modes, mut others) = (Vec::new(), Vec::new());
    for (place, variable) in model.state.iter().enumerate() {
        let mut values: Vec<f32> = samples.iter().map(|sample| sample[place] + 0.0).collect();
        values.extend(if variable.is_discrete { &[0.0, 1.0][..] } else { &[] });
        values.sort_by(f32::total_cmp);
        values.dedup();
        let (Some(low), Some(high)) = (values.first(), values.last()) else { continue };
        if values.len() <= FEW_VALUES * if variable.is_discrete { 4 } else { 1 } {
            modes.push((place, ranges(&values[1..], variable.is_discrete)));
        } else if !variable.is_discrete && parts > 1 {
            let even = (1..parts)
                .filter(|_| parts > 2)
                .map(|part| Luck::Steady(f32::from(part) / f32::from(parts)).draw(*low, *high));
            let mut cuts: Vec<f32> = even.chain((*low < 0.0 && *high > 0.0).then_some(0.0)).collect();
            cuts.sort_by(f32::total_cmp);
            cuts.dedup();
            others.push((place, ranges(&cuts, false)));
        }
    }
    others.sort_by_key(|(place, _)| !model.state[*place].steers);
    let mut cells = 1;
    let fits = |(_, ranges): &(usize, Vec<Interval>)| {
        let fits = ranges.len() > 1 && cells * ranges.len() <= if parts > 2 { MOST_CELLS } else { 32 };
        cells *= if fits { ranges.len() } else { 1 };
        fits
    };
    modes.into_iter().chain(others).filter(fits).collect()
}

/// Shapes to try, the cheapest first, each with the ticks that a run has to be back in it.
pub(super) fn guesses(model: &Model, cell: &Cell, from_state: u32, meter: &mut Meter) -> Vec<(Shape, u32)> {
    let mut variables: Vec<usize> = (0..model.state.len()).filter(|place| !model.state[*place].is_discrete).collect();
    variables.sort_by_key(|place| model.step.inputs[*place] == model.step.outputs[*place]);
    variables.truncate(ORIGINS);
    let (samples, fixed) = (samples(model, cell, from_state, meter), fixed_forms(model, &variables));
    let learnt = learnt_forms(model, &variables, &fixed, &samples);
    let [plain, learnt] = [fixed, learnt].map(|forms| Basis::new(variables.clone(), completed(forms, variables.len())));
    let [modes, signs, fine] = [1, 2, 20].map(|parts| grid(model, &samples, parts));
    let mut guesses = Vec::new();
    for (basis, grid, horizon) in [
        (&plain, &modes, 1),
        (&learnt, &modes, 1),
        (&plain, &signs, 1),
        (&plain, &modes, LONG_HORIZON),
        (&learnt, &signs, 1),
        (&learnt, &modes, LONG_HORIZON),
        (&plain, &fine, 1),
    ] {
        let guess = basis.clone().map(|basis| (Shape { basis, grid: grid.clone() }, horizon));
        guesses.extend(guess.filter(|guess| !guesses.contains(guess)));
    }
    guesses
}
