//! Proofs by a few boxes that are merged within each tick, for rules with too many paths to follow one by one.

use super::{Candidate, Finding, Invariant, Profile, Prover, Task};
use crate::domains::Interval;
use crate::executors::{ENDLESS_TICKS, Grain, Meter, Partitioned};
use crate::ir::{Block, Exit, Op, Program};
use crate::model::{Clock, Model};
use crate::options::Domain;
use crate::regions::{Cell, Slab};

/// From this many branches on, a rule is long enough to be worth it even if it draws nothing.
const MANY_BRANCHES: usize = 200;

/// The most work that one try is given whatever the analysis has done so far: about a second.
const MOST_WORK: u64 = 1_200_000_000;

/// More ticks, and more seconds, than a game is left running for. A frame is too short to add anything to it.
const AGE_LIMIT: f32 = 1e9;

/// The fastest rate of the narrowest band of frame rates that is tried, over its slowest.
const NARROWEST_BAND: f32 = 1.03;

/// Why a try has shown nothing.
#[derive(PartialEq)]
enum Failure {
    /// A run seems to panic, which most often means that a counter and a flag have lost their relation.
    Panic,
    Other,
}

pub(super) struct PartitionProver<'a> {
    model: &'a Model,
    /// For each of the model's programs.
    steppers: Vec<Partitioned<'a>>,
    /// Whether every tick does the same.
    is_timeless: bool,
    has_many_paths: bool,
    /// The place of `t` in a state of frames, if all that it does is to end the check.
    timer: Option<usize>,
}

fn timer(step: &Program) -> Option<usize> {
    let place = step.inputs.len().checked_sub(1).filter(|_| step.is_frame)?;
    let others = step.outputs[..place].iter().copied();
    let exits = step
        .blocks
        .iter()
        .map(|block| &block.exit)
        .filter(|exit| !matches!(exit, Exit::Test { is_deadline: true, .. }));
    let is_source = step.sources_of(others.chain(exits.filter_map(Exit::condition)).collect());
    (!is_source[step.inputs[place].index()]).then_some(place)
}

/// A box that holds every state of every run of a model, if the work allows one to be found.
pub(crate) fn bounds(model: &Model, meter: &mut Meter) -> Option<Vec<Interval>> {
    can_run(model).then(|| PartitionProver::of(model).bounds(meter))?
}

/// Whether the other provers are likely to be lost in its paths, however small a cell is.
fn has_many_paths(Model { step, .. }: &Model) -> bool {
    let draws = step.insts().filter(|inst| inst.op == Op::Random).count() > usize::from(step.is_frame);
    let is_branch = |block: &&Block| matches!(block.exit, Exit::Branch { .. });
    if draws {
        step.blocks.iter().any(|block| is_branch(&block))
    } else {
        step.outer_blocks().filter(is_branch).count() >= MANY_BRANCHES
    }
}

fn can_run(model: &Model) -> bool {
    !model.state.is_empty() && !model.programs().any(Program::has_open_loops)
}

impl<'a> Prover<'a> for PartitionProver<'a> {
    fn profile() -> Profile {
        Profile { first_tries: 1, ..Profile::named("partitions") }
    }

    fn applies(Task { model, domain, .. }: Task) -> bool {
        domain == Domain::Auto && can_run(model) && (model.step.scans() || has_many_paths(model))
    }

    fn new(task: Task<'a>) -> Self {
        PartitionProver::of(task.model)
    }

    fn try_cells(&mut self, cells: &[Candidate], _: &[Invariant], meter: &mut Meter) -> Vec<Finding> {
        cells.iter().map(|candidate| Finding::of(self.prove(candidate.cell, candidate.passes(), meter))).collect()
    }
}

impl<'a> PartitionProver<'a> {
    fn of(model: &'a Model) -> PartitionProver<'a> {
        let is_timeless = model.last.is_none() && !model.step.reads_time();
        PartitionProver {
            model,
            steppers: model.programs().map(Partitioned::new).collect(),
            is_timeless,
            has_many_paths: has_many_paths(model),
            timer: timer(&model.step),
        }
    }

    /// Tries to show that a cell has a verdict, or else the part of it up to some frame rate.
    fn prove(&self, cell: &Cell, passes: bool, meter: &mut Meter) -> Option<Cell> {
        // A try that is cut short shows nothing, and one that gets through often decides every spawn.
        let ticks = self.model.ticks.unwrap_or(ENDLESS_TICKS);
        let whole = self.steppers[1].work().saturating_mul(ticks.into()).min(MOST_WORK);
        // In a level with tables, the other provers do well on small cells. So only the first cell is worth that much.
        let is_worth_it = self.has_many_paths || self.model.space.boxes().contains(&cell.bounds);
        let allowance = meter.limit.max(if is_worth_it { whole } else { 0 });
        let mut follow = |cell: &Cell, grain| meter.within(allowance, |meter| self.follow(cell, passes, grain, meter));
        let mut found = follow(cell, Grain::Coarse).or_else(|_| follow(cell, Grain::Numbers));
        if found == Err(Failure::Panic) {
            found = follow(cell, Grain::Flags);
        }
        match found {
            Ok(ticks) => Some(cell.clone().decided(passes, ticks)),
            Err(_) => self.prove_by_bands(cell, passes, follow),
        }
    }

    /// Proves one band of frame rates after another, from the slowest up, for as long as that works.
    ///
    /// A box does not know that long frames are few. With rates from 30 to 240 it takes 240 frames of 1/30 s for one
    /// second, so a body seems to get eight times as far as it can. A band is as wide as the check has room for.
    fn prove_by_bands(
        &self,
        cell: &Cell,
        passes: bool,
        mut follow: impl FnMut(&Cell, Grain) -> Result<[u32; 2], Failure>,
    ) -> Option<Cell> {
        let Clock::Frames { axis: Some(axis), .. } = self.model.clock else { return None };
        let [slowest, fastest] = Some(cell.bounds[axis]).filter(|[slow, fast]| slow * NARROWEST_BAND < *fast)?;
        let (mut band, mut ticks, mut proved) = (cell.clone(), Cell::NO_TICKS, slowest);
        for grain in [Grain::Coarse, Grain::Numbers] {
            // A band's fastest rate is its slowest times `NARROWEST_BAND` to this power.
            let (mut power, mut may_widen) = (1, true);
            while proved < fastest && power > 0 {
                let end = (0..power).fold(proved, |rate, _| rate * NARROWEST_BAND);
                band.bounds[axis] = [proved, end.max(proved.next_up()).min(fastest)];
                match follow(&band, grain) {
                    Ok([first, last]) => {
                        (proved, ticks) = (band.bounds[axis][1], [ticks[0].min(first), ticks[1].max(last)]);
                        power *= 1 + u32::from(may_widen);
                    }
                    Err(_) => (power, may_widen) = (power / 2, false),
                }
            }
        }
        if proved == fastest {
            return Some(cell.clone().decided(passes, ticks));
        }
        let normal = (0..cell.bounds.len()).map(|other| f64::from(other == axis)).collect();
        let slab = Slab { normal, ends: [proved.into(), f64::INFINITY], passes: [passes; 2] };
        (proved > slowest).then(|| Cell { slab: Some(Box::new(slab)), ticks, ..cell.clone() })
    }

    /// Follows all runs of a cell. If all have the verdict, returns the first and the last tick on which one passes.
    fn follow(&self, cell: &Cell, passes: bool, grain: Grain, meter: &mut Meter) -> Result<[u32; 2], Failure> {
        let (model, last) = (self.model, self.model.ticks.unwrap_or(ENDLESS_TICKS));
        let (mut states, mut ticks): (Vec<Interval>, _) = (cell.intervals().collect(), Cell::NO_TICKS);
        for state in 0..=last {
            let before = states.clone();
            let mut endings = self.steppers[model.program_index(state)].step(
                &mut states,
                Interval::point(state.saturating_sub(1) as f32),
                grain,
                meter,
            );
            let width = model.state.len();
            // A run that is the same but later does no more before its time is over.
            let covers = |(side, (old, new)): (usize, (&Interval, &Interval))| {
                if Some(side) == self.timer { old.lo <= new.lo } else { old.includes(*new) }
            };
            let is_old = |new: &[Interval]| before.chunks(width).any(|old| old.iter().zip(new).enumerate().all(covers));
            // Boxes that lead only into themselves have shown all that any later tick can.
            let is_closed =
                self.is_timeless && state > 0 && passes == model.passes_by_default && states.chunks(width).all(is_old);
            let is_over = is_closed || Some(state) == model.ticks;
            endings.verdicts[usize::from(model.passes_by_default)] |= is_over && !states.is_empty();
            if endings.verdicts[usize::from(!passes)] || meter.is_late() {
                return Err(Failure::Other);
            } else if endings.is_unknown {
                return Err(Failure::Panic);
            } else if endings.verdicts[1] {
                ticks = [ticks[0].min(state), state];
            }
            if is_over || states.is_empty() {
                return Ok(ticks);
            }
        }
        Err(Failure::Other)
    }

    fn bounds(&self, meter: &mut Meter) -> Option<Vec<Interval>> {
        let (model, width, any_time) = (self.model, self.model.state.len(), Interval::new(0.0, AGE_LIMIT));
        let mut states: Vec<Interval> = model.space.ranges.iter().copied().map(Interval::between).collect();
        let mut is_unknown = self.steppers[0].step(&mut states, Interval::FALSE, Grain::Numbers, meter).is_unknown;
        // With frames, `t` is the last variable.
        states.chunks_mut(width).filter(|_| model.step.is_frame).for_each(|state| state[width - 1] = any_time);
        while !is_unknown {
            let mut next = states.clone();
            is_unknown = self.steppers[1].step(&mut next, any_time, Grain::Numbers, meter).is_unknown;
            let is_old = |new: &[Interval]| {
                states.chunks(width).any(|old| old.iter().zip(new).all(|(old, new)| old.includes(*new)))
            };
            if !is_unknown && next.chunks(width).all(is_old) {
                let hull =
                    |side| states.iter().skip(side).step_by(width).fold(Interval::EMPTY, |all, own| all.join(*own));
                return Some((0..width).map(hull).collect());
            }
            states.append(&mut next);
            self.steppers[1].merge(&mut states, Grain::Numbers, meter);
        }
        None
    }
}

#[cfg(test)]
mod tests;
