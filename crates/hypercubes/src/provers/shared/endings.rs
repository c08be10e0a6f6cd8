//! How the paths of a cell have ended, and what that proves of it.

use super::cuts::{Ending, best_slab};
use crate::domains::{Direction, Interval, Noise, ORIGINS};
use crate::executors::Meter;
use crate::model::{Model, width};
use crate::provers::Probe;
use crate::regions::Cell;

/// The most endings that are kept apart.
const MOST: usize = 256;

#[derive(Default)]
pub(crate) struct Endings {
    /// The axes that the noise symbols stand for.
    pub origins: Vec<usize>,
    all: Vec<Ending>,
    ticks: [u32; 2],
    /// The plays, in the coordinates of the noise, that no path with another verdict admits.
    hopeful: Vec<(Direction, bool)>,
    /// With fewer of those left, a cut would decide little.
    needed: usize,
}

impl Endings {
    pub fn begin(&mut self, model: &Model, cell: &Cell, probe: Option<&Probe>) {
        self.origins.clear();
        self.origins.extend(model.free_axes(&cell.bounds).take(ORIGINS));
        self.all.clear();
        self.ticks = Cell::NO_TICKS;
        self.hopeful.clear();
        for (spawn, passes) in probe.iter().flat_map(|probe| probe.plays()) {
            let offset = |axis: &usize| {
                2.0 * (f64::from(spawn[*axis]) - Interval::between(cell.bounds[*axis]).middle())
                    / width(cell.bounds[*axis])
            };
            self.hopeful.push((std::array::from_fn(|symbol| self.origins.get(symbol).map_or(0.0, offset)), passes));
        }
        self.needed = self.hopeful.len().div_ceil(4);
    }

    pub fn add(&mut self, passes: Option<bool>, noise: &Noise, state: u32) {
        self.add_during(passes, noise, [state; 2]);
    }

    /// Adds paths that end on any tick from the first to the last.
    pub fn add_during(&mut self, passes: Option<bool>, noise: &Noise, [first, last]: [u32; 2]) {
        if passes == Some(true) {
            self.ticks = [self.ticks[0].min(first), self.ticks[1].max(last)];
        }
        self.hopeful.retain(|(place, played)| passes == Some(*played) || !noise.admits(place));
        let is_full = self.all.len() >= MOST;
        match self.all.iter_mut().rev().find(|ending| is_full && ending.passes == passes) {
            Some(ending) => ending.noise = ending.noise.join(noise),
            None => self.all.push(Ending { passes, noise: *noise }),
        }
    }

    pub fn is_hopeless(&self) -> bool {
        self.hopeful.len() < self.needed
    }

    /// The cell, decided or with a slab, once every path has ended.
    pub fn conclude(&self, cell: &Cell, meter: &mut Meter) -> Option<Cell> {
        let first = self.all.first()?.passes;
        match first.filter(|_| self.all.iter().all(|ending| ending.passes == first)) {
            Some(passes) => Some(cell.clone().decided(passes, self.ticks)),
            None => best_slab(&self.all, &cell.bounds, &self.origins, meter).map(|slab| Cell {
                slab: Some(Box::new(slab)),
                ticks: self.ticks,
                ..cell.clone()
            }),
        }
    }
}
