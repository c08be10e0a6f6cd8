//! Proofs by sets of donuts, for rules whose guards keep a divisor from zero.

use super::{AFTER_ALL_TICKS, Candidate, Finding, Invariant, Profile, Prover, Task};
use crate::domains::{Donut, Interval, StateBox};
use crate::executors::{DonutRun, ENDLESS_TICKS, End, Meter, PATH_LIMIT, Plan, walk};
use crate::ir::{Inst, Op, Origin, Program};
use crate::model::Model;
use crate::options::Domain;
use crate::regions::Cell;

/// The most variables that donuts are tried on. One join takes the cube of their number, and cannot be stopped.
const MOST_VARIABLES: usize = 64;

/// The most donuts between two ticks.
const MOST_DONUTS: usize = 16;

/// The state from which one donut for all later states is looked for, and with how many widenings.
const WIDENING_STATE: u32 = 8;
const WIDENINGS: usize = 24;

/// The most sets of variables that get a hole around zero, and the most variables in each.
const MOST_SUSPECTS: usize = 6;

/// The sets of variables that a divisor or a guard is computed from.
fn suspects(step: &Program) -> Vec<Vec<usize>> {
    let divisors = step.insts().filter(|inst| matches!(inst.op, Op::Div | Op::Unit { .. })).map(|inst| inst.args[1]);
    let guards = step.blocks.iter().filter_map(|block| block.exit.condition());
    let mut sets = Vec::new();
    for reg in divisors.filter(|reg| step.constant(*reg).is_none()).chain(guards).take(2 * MOST_SUSPECTS) {
        let sources = step.sources_of(vec![reg]);
        let set: Vec<usize> = (0..step.inputs.len()).filter(|input| sources[step.inputs[*input].index()]).collect();
        if (1..=MOST_SUSPECTS).contains(&set.len()) && sets.len() < MOST_SUSPECTS && !sets.contains(&set) {
            sets.push(set);
        }
    }
    sets
}

/// Joins or widens the first donut by each of the others. `None` if there is none, or if it runs late.
fn gathered<'d>(
    donuts: impl IntoIterator<Item = &'d Donut>,
    meter: &mut Meter,
    gather: impl Fn(&Donut, &Donut) -> Donut,
) -> Option<Donut> {
    let mut donuts = donuts.into_iter();
    let first = donuts.next()?.clone();
    donuts.try_fold(first, |all, next| {
        meter.spend(all.outer.len().pow(2) * (400 + 40 * all.outer.len()));
        (!meter.is_late()).then(|| gather(&all, next))
    })
}

pub(super) struct DonutProver<'a> {
    model: &'a Model,
    /// For each of the model's programs.
    runs: Vec<DonutRun<'a>>,
    suspects: Vec<Vec<usize>>,
    /// The verdict that is to be shown, and the ticks on which runs have passed.
    passes: bool,
    ticks: [u32; 2],
}

/// Whether a rule divides by what may be zero.
fn divides(program: &Program) -> bool {
    // The division by a frame rate is in no text, and never by zero.
    let is_written = |inst: &Inst| inst.origin != Origin::default();
    let is_division = |inst: &Inst| matches!(inst.op, Op::Div | Op::Unit { .. }) && is_written(inst);
    program.insts().any(|inst| is_division(inst) && program.constant(inst.args[1]).is_none())
        || program.sites().next().is_some()
}

impl<'a> Prover<'a> for DonutProver<'a> {
    fn profile() -> Profile {
        Profile::named("donuts")
    }

    fn applies(Task { model, domain, .. }: Task) -> bool {
        // Elsewhere, halving a cell gets a divisor away from zero soon enough.
        let needs_holes = || model.programs().any(divides) && (model.passes_by_default || model.draws());
        model.state.len() <= MOST_VARIABLES && (domain == Domain::Donuts || (domain == Domain::Auto && needs_holes()))
    }

    fn new(Task { model, .. }: Task<'a>) -> Self {
        let runs = model.programs().map(DonutRun::new).collect();
        DonutProver { model, runs, suspects: suspects(&model.step), passes: false, ticks: Cell::NO_TICKS }
    }

    fn try_cells(&mut self, cells: &[Candidate], _: &[Invariant], meter: &mut Meter) -> Vec<Finding> {
        cells.iter().map(|candidate| Finding::of(self.prove(candidate.cell, candidate.passes(), meter))).collect()
    }
}

impl DonutProver<'_> {
    /// The cell, if it is shown to have this verdict.
    fn prove(&mut self, cell: &Cell, passes: bool, meter: &mut Meter) -> Option<Cell> {
        (self.passes, self.ticks) = (passes, Cell::NO_TICKS);
        let (model, mut donuts) =
            (self.model, vec![Donut::of_box(StateBox::new(&self.model.start.sorts, cell.intervals())?)]);
        for state in 0..=model.ticks.unwrap_or(ENDLESS_TICKS) {
            donuts = self.step(&donuts, state, Interval::point(state.saturating_sub(1) as f32), meter)?;
            let is_over = Some(state) == model.ticks
                || (state == WIDENING_STATE && model.last.is_none() && self.lasts(&donuts, meter).is_some());
            if donuts.is_empty() || (is_over && passes == model.passes_by_default) {
                return Some(cell.clone().decided(passes, self.ticks));
            }
        }
        None
    }

    /// `Some` if no run from these donuts ever gets the other verdict.
    fn lasts(&mut self, donuts: &[Donut], meter: &mut Meter) -> Option<()> {
        let is_default = self.passes == self.model.passes_by_default;
        let mut head = gathered(donuts.iter().filter(|_| is_default), meter, Donut::join)?;
        for turn in 0..WIDENINGS {
            let next = self.step(&[head.clone()], WIDENING_STATE, Interval::new(0.0, AFTER_ALL_TICKS), meter)?;
            if next.iter().all(|donut| head.includes(donut)) {
                return Some(());
            }
            head = gathered([&head].into_iter().chain(&next), meter, |head, donut| match turn {
                0..4 => head.join(donut),
                _ => head.widen(donut, turn < WIDENINGS / 2),
            })?;
        }
        None
    }

    /// The donuts of `state`. `None` if a run may get the other verdict, or none.
    fn step(&mut self, donuts: &[Donut], state: u32, tick: Interval, meter: &mut Meter) -> Option<Vec<Donut>> {
        let (program, run) = (self.model.program(state), &mut self.runs[self.model.program_index(state)]);
        let mut next: Vec<Donut> = Vec::new();
        for donut in donuts {
            let (mut forks, mut paths) = (vec![Plan::default()], 0);
            while let Some(plan) = forks.pop() {
                run.load(donut, tick);
                match walk(run, program, plan, &mut forks, meter) {
                    End::State => {
                        let new = run.store(&self.model.step.sorts, donut.hole(), &self.suspects);
                        next.extend(new.filter(|new| !next.iter().any(|known| known.includes(new))));
                    }
                    End::Verdict(true) if self.passes => self.ticks = [self.ticks[0].min(state), state],
                    End::Verdict(false) if !self.passes => {}
                    End::Impossible => {}
                    End::Verdict(_) | End::Unknown | End::TooLong => return None,
                }
                paths += 1;
                meter.spend(run.work + 300 * (1 + next.len()));
                (paths <= PATH_LIMIT && !meter.is_late()).then_some(())?;
            }
        }
        if next.len() > MOST_DONUTS {
            next = vec![gathered(&next, meter, Donut::join)?];
        }
        Some(next)
    }
}
