//! Guesses at the shape of an invariant, from the rule and from plays. No verdict rests on them.

use std::f64::consts::PI;
use std::sync::Arc;

use super::pieces::{Grid, Shape};
use crate::domains::{Basis, ORIGINS, Partition, completed, principal_components, simplified};
use crate::executors::{Luck, Machine, Meter};
use crate::ir::{Op, Scalar, Sort};
use crate::model::Model;
use crate::regions::Cell;

/// How many runs are sampled, and how many states of each.
const RUNS: usize = 8;
const STATES: u32 = 256;

/// A number with no more values than this in the plays is kept apart by them, as a flag is.
const FEW_VALUES: usize = 4;

/// The most cells in a coarse and in a fine grid, and the parts of a variable in a fine one.
const MOST_CELLS: [usize; 2] = [96, 600];
const FINE_PARTS: u8 = 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A few pieces that no tick leaves.
    Coarse,
    /// A few pieces that a run leaves, and comes back to.
    Swinging,
    /// Many pieces that no tick leaves.
    Fine,
}

impl Kind {
    /// The ticks that a run has to be back in the pieces.
    pub fn horizon(self) -> u32 {
        if self == Kind::Swinging { 384 } else { 1 }
    }
}

type Sample = Vec<f32>;

/// The states of a few runs.
fn plays(model: &Model, cell: &Cell, from_state: u32, meter: &mut Meter) -> Vec<Vec<Sample>> {
    let (mut machine, mut plays) = (Machine::default(), vec![Vec::new(); RUNS]);
    for (run, samples) in (0..).zip(&mut plays) {
        let mut seeded = Luck::Seeded(run);
        let mut state: Vec<Scalar> =
            cell.bounds.iter().map(|[low, high]| Scalar::Float(seeded.draw(*low, *high))).collect();
        let mut luck = if run < 2 { Luck::Steady(run as f32) } else { seeded };
        for tick in 0..from_state + STATES {
            let mut draw = |low, high| luck.draw(low, high);
            let ended = machine.run(model.program(tick), &mut state, tick.saturating_sub(1), &mut draw, meter);
            if ended != Ok(None) || meter.is_late() {
                break;
            }
            let sample: Sample = state.iter().map(|value| value.float()).collect();
            samples.extend((tick >= from_state && sample.iter().all(|value| value.is_finite())).then_some(sample));
        }
    }
    plays
}

/// The sums of several variables that a tick compares or bends, those of the property first, and the
/// differences that it takes, which are what a follower steers by.
fn fixed_forms(model: &Model, variables: &[usize]) -> [Vec<Vec<f64>>; 2] {
    let step = &model.step;
    let unit = |column: usize| (0..variables.len()).map(|own| f64::from(own == column)).collect::<Vec<_>>();
    let (mut forms, mut found, mut differences) = (vec![None; step.registers], Vec::new(), Vec::new());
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
        differences.extend(form.clone().filter(|_| inst.op == Op::Sub));
        forms[inst.out.index()] = forms[inst.out.index()].take().or(form);
    }
    let is_slanted = |form: &Vec<f64>| form.iter().filter(|weight| **weight != 0.0).count() > 1;
    let scaled = |form: Vec<f64>| {
        let largest = form.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()));
        Some(form.iter().map(|weight| (weight / largest * 1e3).round() / 1e3).collect()).filter(is_slanted)
    };
    found.reverse();
    [found, differences].map(|forms| {
        let forms = forms.into_iter().filter(is_slanted).filter(|form| form.iter().all(|weight| weight.is_finite()));
        let rows = completed(forms.filter_map(scaled).take(4 * ORIGINS), variables.len());
        rows.into_iter().filter(is_slanted).collect()
    })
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

/// What plays suggest for the grid, variable by variable.
#[derive(Default)]
struct Borders {
    /// Between the values of flags and modes.
    modes: Grid,
    /// Between the signs of what bounces flip, and of all else.
    flips: Grid,
    signs: Grid,
    fine: Grid,
}

impl Borders {
    fn add(&mut self, place: usize, sort: Sort, plays: &[Vec<Sample>]) {
        let (is_discrete, ranges) = (sort != Sort::Float, |cuts: &[f32]| Partition::new(sort, cuts));
        let mut values: Vec<f32> = plays.iter().flatten().map(|sample| sample[place] + 0.0).collect();
        values.extend(if is_discrete { &[0.0, 1.0][..] } else { &[] });
        values.sort_by(f32::total_cmp);
        values.dedup();
        let (Some(&low), Some(&high)) = (values.first(), values.last()) else { return };
        let has_both_signs = low < 0.0 && high > 0.0;
        if values.len() <= FEW_VALUES * if is_discrete { 4 } else { 1 } {
            self.modes.push((place, ranges(&values[1..])));
        } else if !is_discrete {
            let steps = plays.iter().flat_map(|play| play.windows(2)).map(|pair| [pair[0][place], pair[1][place]]);
            let flips = steps.into_iter().any(|[a, b]| a * b < 0.0 && (a - b).abs() > 0.2 * (high - low));
            // A body that a bounce leaves at rest does not move away, as the others of either sign do.
            let signs = has_both_signs.then(|| (place, ranges(&[0.0, 0.0_f32.next_up()])));
            if flips { &mut self.flips } else { &mut self.signs }.extend(signs);
            let even =
                (1..FINE_PARTS).map(|part| Luck::Steady(f32::from(part) / f32::from(FINE_PARTS)).draw(low, high));
            let mut cuts: Vec<f32> = even.chain(has_both_signs.then_some(0.0)).collect();
            cuts.sort_by(f32::total_cmp);
            cuts.dedup();
            self.fine.push((place, ranges(&cuts)));
        }
    }

    /// The modes, and as many of the others as leave at most so many cells.
    fn grid(&self, others: &[&Grid], most_cells: usize) -> Grid {
        let mut cells = 1;
        let fits = |(_, partition): &&(usize, Partition)| {
            let parts = partition.ranges().len();
            let fits = parts > 1 && cells * parts <= most_cells;
            cells *= if fits { parts } else { 1 };
            fits
        };
        self.modes.iter().chain(others.iter().copied().flatten()).filter(fits).cloned().collect()
    }
}

pub(super) struct Guesser {
    /// Of the rule's own forms, with those that plays suggest, and of the rule's differences.
    plain: Option<Basis>,
    learnt: Option<Basis>,
    gaps: Option<Basis>,
    borders: Borders,
    sorts: Arc<[Sort]>,
}

impl Guesser {
    pub fn new(model: &Model, cell: &Cell, from_state: u32, meter: &mut Meter) -> Guesser {
        let (mut places, plays) = (Vec::from_iter(0..model.state.len()), plays(model, cell, from_state, meter));
        let mut borders = Borders::default();
        places.sort_by_key(|place| !model.state[*place].steers);
        places.iter().for_each(|place| borders.add(*place, model.state[*place].sort, &plays));
        places.retain(|place| !model.state[*place].is_discrete());
        places.sort_by_key(|place| (model.step.inputs[*place] == model.step.outputs[*place], *place));
        places.truncate(ORIGINS);
        let [fixed, differences] = fixed_forms(model, &places);
        let learnt = learnt_forms(model, &places, &fixed, &plays.concat());
        let [plain, learnt, gaps] =
            [fixed, learnt, differences].map(|forms| Basis::new(places.clone(), completed(forms, places.len())));
        meter.spend(plays.iter().flatten().count() * model.state.len() * 100);
        Guesser { plain, learnt, gaps, borders, sorts: model.step.sorts.clone() }
    }

    /// The cheapest first.
    pub fn shapes(&self, kind: Kind) -> Vec<Shape> {
        let Guesser { plain, learnt, gaps, borders, sorts } = self;
        let (flips, signs) = (&borders.flips, &borders.signs);
        let guesses: &[(&Option<Basis>, &[&Grid])] = match kind {
            Kind::Coarse => &[(plain, &[]), (learnt, &[]), (gaps, &[]), (plain, &[flips]), (plain, &[flips, signs])],
            Kind::Swinging => &[(plain, &[]), (learnt, &[])],
            Kind::Fine => &[(plain, &[&borders.fine])],
        };
        let mut shapes = Vec::new();
        for (basis, others) in guesses {
            let grid = borders.grid(others, MOST_CELLS[usize::from(kind == Kind::Fine)]);
            let shape = (*basis).clone().map(|basis| Shape { sorts: sorts.clone(), basis, grid });
            shapes.extend(shape.filter(|shape| !shapes.contains(shape)));
        }
        shapes
    }
}
