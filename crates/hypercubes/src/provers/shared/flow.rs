//! A set of constrained zonotopes, moved on tick by tick.

use fearless_simd::{Level, dispatch};

use super::clusters::Clusters;
use crate::domains::{Interval, Noise, Zonotope};
use crate::executors::{End, Meter, PATH_LIMIT, Plan, ZonotopeRun, walk};
use crate::model::Model;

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

/// Is told of each path that ends: its verdict if it surely has one, and the spawns that can take it.
pub(crate) type OnEnding<'a> = &'a mut dyn FnMut(Option<bool>, &Noise);

pub(crate) struct Flow<'a> {
    model: &'a Model,
    level: Level,
    /// For each of the model's programs.
    pub runs: Vec<ZonotopeRun<'a>>,
    /// Whether a state that a tick leaves as it is ends its run.
    pub retires_resting: bool,
    cubes: Pool,
    next: Pool,
    forks: Vec<Plan>,
    clusters: Clusters,
}

impl<'a> Flow<'a> {
    pub fn new(model: &'a Model, level: Level) -> Flow<'a> {
        Flow {
            model,
            level,
            runs: model.programs().map(ZonotopeRun::new).collect(),
            retires_resting: model.can_rest,
            cubes: Pool::default(),
            next: Pool::default(),
            forks: Vec::new(),
            clusters: Clusters::default(),
        }
    }

    /// Starts from a box of spawns, in which the axes at `origins` each get a symbol.
    pub fn spawn(&mut self, sides: &[Interval], origins: &[usize]) {
        let numbers = self.model.state.iter().filter(|variable| !variable.is_discrete()).count();
        self.start(&[Zonotope::of_box(sides, origins, numbers)]);
    }

    pub fn start(&mut self, cubes: &[Zonotope]) {
        self.cubes.len = 0;
        cubes.iter().for_each(|cube| self.cubes.add().copy(cube));
    }

    pub fn cubes(&self) -> &[Zonotope] {
        &self.cubes.zonotopes[..self.cubes.len]
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&Zonotope) -> bool) {
        for index in (0..self.cubes.len).rev() {
            if !keeps(&self.cubes.zonotopes[index]) {
                self.cubes.len -= 1;
                self.cubes.zonotopes.swap(index, self.cubes.len);
            }
        }
    }

    /// Replaces the cubes by those of `state`. Returns whether it could follow every path.
    pub fn step(&mut self, state: u32, meter: &mut Meter, ended: OnEnding) -> bool {
        self.step_at(state, Interval::point(state.saturating_sub(1) as f32), meter, ended)
    }

    /// The same, when the number of finished ticks is any in `tick`.
    pub fn step_at(&mut self, state: u32, tick: Interval, meter: &mut Meter, ended: OnEnding) -> bool {
        dispatch!(self.level, _ => self.walk_all(state, tick, meter, ended))
    }

    #[inline(always)]
    fn walk_all(&mut self, state: u32, tick: Interval, meter: &mut Meter, ended: OnEnding) -> bool {
        let needs = self.runs[1].uses.needs;
        let (program, run) = (self.model.program(state), &mut self.runs[self.model.program_index(state)]);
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
                    End::State if self.retires_resting && state > 0 && run.is_at_rest() => {
                        ended(Some(self.model.passes_by_default), &run.noise);
                    }
                    End::State => {
                        run.store(self.next.add());
                        self.next.absorb_last(first);
                    }
                    End::Verdict(passes) => ended(Some(passes), &run.noise),
                    End::Unknown => ended(None, &run.noise),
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

    /// Leaves at most two thirds of `budget` cubes.
    pub fn merge(&mut self, budget: usize, meter: &mut Meter) {
        let Flow { model, cubes, next, clusters, .. } = self;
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
