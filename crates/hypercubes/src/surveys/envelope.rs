//! Bounds on each variable over time, and on where a body can be.

use std::time::Instant;

use super::corridor::{Rectangle, merged};
use crate::Error;
use crate::domains::{Interval, Real, Trapezoid, Trapezoids};
use crate::executors::{Deadline, ENDLESS_TICKS, Meter};
use crate::model::{Model, Scope, width};
use crate::options::{Cancel, Options};
use crate::provers::{BATCH, Batch, CubeSet, Task};
use crate::regions::Cell;
use crate::scene::{Property, Scene};

/// The spawns are followed in at least this many cells, each with at most so many cubes.
const CELLS: usize = 256;
const CUBES: usize = 32;

/// The most work for a batch of cells: some tenths of a second.
const BATCH_WORK: u64 = 400_000_000;

/// About how many steps a variable's bounds get.
const STEPS: usize = 48;

/// Bounds that hold for every run, whatever `random` gives, until it ends or `ticks` have passed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// The last tick that it speaks of.
    pub ticks: u32,
    /// Each variable that changes, with steps whose moments are ticks. A tick between two steps belongs to the
    /// earlier. Where a variable may be NaN, its bounds are infinite.
    pub variables: Vec<(String, Vec<Trapezoid>)>,
    /// Rectangles, each a range of x and a range of y, that cover the body's way for as long as that has bounds.
    pub corridor: Vec<[[f32; 2]; 2]>,
}

/// What a batch of cells has done so far.
struct Sweep<'a> {
    position: &'a [usize],
    /// For each state, the hull of each variable.
    hulls: Vec<Vec<Interval>>,
    /// For each cell, the hull of its latest position.
    places: [[Interval; 2]; BATCH],
    swept: &'a mut Vec<Rectangle>,
}

impl Sweep<'_> {
    fn visit(&mut self, boxes: &CubeSet, variables: usize, meter: &mut Meter) {
        meter.spend(boxes.len() * variables * 4 + 20 * BATCH);
        let (mut hull, mut places) = (vec![Interval::EMPTY; variables], [[Interval::EMPTY; 2]; BATCH]);
        for cube in 0..boxes.len() {
            hull.iter_mut().enumerate().for_each(|(side, all)| *all = all.join(boxes.side(cube, side)));
            for (all, side) in places[boxes.owner(cube)].iter_mut().zip(self.position) {
                *all = all.join(boxes.side(cube, *side));
            }
        }
        for (now, before) in places.iter().zip(&self.places) {
            let sides = [0, 1].map(|axis| now[axis].join(before[axis]));
            self.swept.extend(now.iter().all(|side| side.is_finite()).then(|| sides.map(|side| [side.lo, side.hi])));
        }
        self.places = places;
        self.hulls.push(hull);
    }

    fn bounds(&self, variable: usize) -> Trapezoids {
        let ends = self.hulls.iter().map(|hull| Real::of(hull[variable])).map(|Real { lo, hi }| [lo, hi]);
        // A run that ends on its first tick still gets a step.
        let ends = ends.clone().chain(ends.filter(|_| self.hulls.len() == 1));
        Trapezoids::through((0..).map(|tick: u32| f64::from(tick)).zip(ends))
    }
}

fn cells(model: &Model) -> Vec<Cell> {
    let mut cells: Vec<Cell> = model.space.boxes().into_iter().map(Cell::new).collect();
    let halves = |cell: Cell| {
        let share = |axis: &usize| width(cell.bounds[*axis]) / width(model.space.ranges[*axis]);
        let widest = model.free_axes(&cell.bounds).max_by(|a, b| share(a).total_cmp(&share(b)));
        widest.map_or(vec![cell.clone()], |axis| cell.halves(axis))
    };
    for _ in 0..(CELLS / cells.len().max(1)).max(1).ilog2() {
        cells = cells.into_iter().flat_map(halves).collect();
    }
    cells
}

impl Envelope {
    /// Follows the spawns of a spawner, or those in `region`, for as long as one of its checks lasts and at most 4,000 ticks.
    ///
    /// A run ends before the state in which it meets a `Reach` or an `Exits`, or in which its frames are past the
    /// check's seconds. If time runs out, the envelope is shorter.
    pub fn new(
        scene: &Scene,
        spawner: usize,
        check: usize,
        region: Option<&[[f32; 2]]>,
        options: &Options,
        cancel: &Cancel,
    ) -> Result<Envelope, Error> {
        let mut model = Model::new(scene, spawner, Some(check), Scope::Whole)?;
        let ticks = model.ticks.unwrap_or(ENDLESS_TICKS).min(ENDLESS_TICKS);
        let property = &scene.spawners[spawner].checks[check].property;
        if !property.is_exit() {
            // Only time ends a run, which with frames takes each run its own number of ticks.
            let mut scene = scene.clone();
            scene.spawners[spawner].checks[check].property =
                Property::Always { during: property.span(), holds: "true".to_owned() };
            model = Model::new(&scene, spawner, model.clock.deadline().map(|_| check), Scope::Whole)?;
        }
        if let Some(region) = region {
            let is_range = |side: &[f32; 2]| Interval::between(*side).is_finite();
            if region.len() != model.axes.len() || !region.iter().all(is_range) {
                return Err(Error::new("a region has a low and a high end for each range of its spawner"));
            }
            model.space = model.space.within(region);
        }
        model.can_rest = false;
        let position = model.position(&scene.spawners[spawner]);
        let time = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let deadline = Deadline { time, cancelled: cancel.0.clone() };
        Ok(Envelope::sweep(Task::new(&model, options), &deadline, ticks, &position))
    }

    fn sweep(task: Task, deadline: &Deadline, mut ticks: u32, position: &[usize]) -> Envelope {
        let (model, cells, mut swept) = (task.model, cells(task.model), Vec::new());
        let changing = (0..model.state.len()).filter(|side| model.step.inputs[*side] != model.step.outputs[*side]);
        let mut bounds: Vec<(usize, Trapezoids)> = changing.map(|side| (side, Trapezoids::default())).collect();
        let mut follower = Batch::new(task, task.symbols[1]);
        for (done, batch) in cells.chunks(BATCH).enumerate() {
            let deadline = deadline.share((cells.len().div_ceil(BATCH) - done) as u32);
            let mut sweep =
                Sweep { position, hulls: Vec::new(), places: [[Interval::EMPTY; 2]; BATCH], swept: &mut swept };
            let visit = |boxes: &CubeSet, meter: &mut Meter| sweep.visit(boxes, model.state.len(), meter);
            let is_whole =
                Meter::new(&deadline).within(BATCH_WORK, |meter| follower.sweep(batch, ticks, CUBES, meter, visit));
            if !is_whole {
                ticks = sweep.hulls.len().saturating_sub(1) as u32;
            }
            if !is_whole && sweep.hulls.is_empty() {
                return Envelope { ticks, variables: Vec::new(), corridor: Vec::new() };
            }
            bounds.iter_mut().for_each(|(side, all)| *all = all.join(&sweep.bounds(*side)));
        }
        let variables = bounds.into_iter().map(|(side, mut all)| {
            all.0.retain(|step| step.during[0] < ticks.max(1).into());
            (model.state[side].name.clone(), all.compacted(STEPS).0)
        });
        Envelope { ticks, variables: variables.collect(), corridor: merged(&swept) }
    }
}
