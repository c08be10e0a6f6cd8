//! Proofs by sets of constrained zonotopes, for the cells that boxes cannot settle.

use fearless_simd::{Level, dispatch};

use super::cell::Cell;
use super::clusters::Clusters;
use super::endings::Endings;
use super::probe::Probe;
use super::strategy::Method;
use super::{ENDLESS_TICKS, Finding};
use crate::domains::{Interval, Zonotope};
use crate::executors::{End, Meter, PATH_LIMIT, Plan, ZonotopeRun, walk};
use crate::model::Model;

/// The most zonotopes between two ticks.
const MOST_CUBES: usize = 48;

/// Zonotopes whose storage is kept when the list is cleared.
#[derive(Default)]
struct Pool {
    zonotopes: Vec<Zonotope>,
    len: usize,
}

impl Pool {
    #[inline(always)]
    fn add(&mut self) -> &mut Zonotope {
        if self.len == self.zonotopes.len() {
            self.zonotopes.push(Zonotope::of_box(&[], &[], 0));
        }
        self.len += 1;
        &mut self.zonotopes[self.len - 1]
    }

    /// Puts the last one into another from `first` on, if that loses nothing.
    #[inline(always)]
    fn absorb_last(&mut self, first: usize) {
        if let [others @ .., last] = &mut self.zonotopes[first..self.len] {
            self.len -= usize::from(others.iter_mut().any(|other| other.absorb(last)));
        }
    }
}

pub(super) struct ZonotopeProver<'a> {
    model: &'a Model,
    level: Level,
    /// For each of the model's programs.
    runs: Vec<ZonotopeRun<'a>>,
    cubes: Pool,
    next: Pool,
    forks: Vec<Plan>,
    endings: Endings,
    clusters: Clusters,
}

impl<'a> ZonotopeProver<'a> {
    pub fn new(model: &'a Model, level: Level) -> ZonotopeProver<'a> {
        ZonotopeProver {
            model,
            level,
            runs: model.programs().map(ZonotopeRun::new).collect(),
            cubes: Pool::default(),
            next: Pool::default(),
            forks: Vec::new(),
            endings: Endings::default(),
            clusters: Clusters::default(),
        }
    }

    /// Decides the cell, or cuts it. It gives up once most plays are in doubt.
    pub fn prove(&mut self, cell: &Cell, probe: Option<&Probe>, method: Method, meter: &mut Meter) -> Finding {
        self.endings.begin(self.model, cell, probe);
        let sides: Vec<Interval> = cell.intervals().collect();
        self.cubes.len = 0;
        *self.cubes.add() = Zonotope::of_box(
            &sides,
            &self.endings.origins,
            self.model.state.iter().filter(|variable| !variable.is_discrete).count(),
        );
        self.runs.iter_mut().for_each(|run| run.blame = Default::default());
        let mut was_crowded = false;
        let cell = self.run(method, &mut was_crowded, meter).then(|| self.endings.conclude(cell, meter)).flatten();
        let mut blame = vec![0.0; sides.len()];
        for (symbol, axis) in self.endings.origins.iter().enumerate() {
            blame[*axis] = self.runs.iter().map(|run| run.blame[0][symbol] + run.blame[1][symbol]).sum();
        }
        Finding { cell, was_crowded, blame }
    }

    /// Follows every path to its ending. Returns whether it got there.
    fn run(&mut self, method: Method, was_crowded: &mut bool, meter: &mut Meter) -> bool {
        let (last, mut followed) = (self.model.ticks.unwrap_or(ENDLESS_TICKS), 0);
        for state in 0..=last {
            if !dispatch!(self.level, _ => self.step(state, meter)) || self.endings.is_hopeless() {
                return false;
            }
            if self.cubes.len == 0 {
                return true;
            }
            // A few more for a few ticks are cheap, so the lean method goes by the average.
            followed += self.cubes.len;
            let is_full = self.cubes.len > MOST_CUBES;
            *was_crowded |= is_full || followed > method.budget() * (state as usize + 16);
            if *was_crowded && !method.is_rich && state < last {
                return false;
            } else if is_full && state < last {
                self.merge(MOST_CUBES, meter);
            }
        }
        let passes = self.model.ticks.map(|_| self.model.passes_by_default);
        self.cubes.zonotopes[..self.cubes.len].iter().for_each(|cube| self.endings.add(passes, &cube.noise, last));
        true
    }

    #[inline(always)]
    fn step(&mut self, state: u32, meter: &mut Meter) -> bool {
        let needs = self.runs[1].roles.needs;
        let (program, run) = (self.model.program(state), &mut self.runs[self.model.program_index(state)]);
        let tick = Interval::point(state.saturating_sub(1) as f32);
        run.blames_tangents = state.is_multiple_of(8);
        self.next.len = 0;
        for cube in &self.cubes.zonotopes[..self.cubes.len] {
            self.forks.clear();
            self.forks.push(Plan::default());
            let (mut paths, first) = (0, self.next.len);
            while let Some(plan) = self.forks.pop() {
                paths += 1;
                run.load(cube, tick);
                meter.spend(50 * (cube.forms.len() + 1));
                match walk(run, program, plan, &mut self.forks, meter) {
                    End::State if self.model.can_rest && state > 0 && run.is_at_rest() => {
                        self.endings.add(Some(self.model.passes_by_default), &run.noise, state);
                    }
                    End::State => {
                        run.store(self.next.add());
                        self.next.absorb_last(first);
                    }
                    End::Verdict(passes) => self.endings.add(Some(passes), &run.noise, state),
                    End::Unknown => self.endings.add(None, &run.noise, state),
                    End::Impossible => {}
                    End::TooLong => return false,
                }
                if paths > PATH_LIMIT || meter.is_late() {
                    return false;
                }
            }
            for cube in &mut self.next.zonotopes[first..self.next.len] {
                cube.settle(needs);
            }
        }
        std::mem::swap(&mut self.cubes, &mut self.next);
        true
    }

    fn merge(&mut self, budget: usize, meter: &mut Meter) {
        let ZonotopeProver { model, cubes, next, clusters, .. } = self;
        meter.spend(cubes.len * 300 * (model.state.len() + 1));
        next.len = 0;
        let side = |cube: usize, side: usize| cubes.zonotopes[cube].ranges[side];
        for group in clusters.group(cubes.len, (budget * 2).div_ceil(3), &model.state, side) {
            let merged = next.add();
            merged.copy(&cubes.zonotopes[group[0]]);
            group[1..].iter().for_each(|cube| merged.join(&cubes.zonotopes[*cube]));
        }
        std::mem::swap(cubes, next);
    }
}
