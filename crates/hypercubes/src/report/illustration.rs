//! What a page needs to draw a report, with neither the scene nor the regions at hand.

use serde::Serialize;

use super::{CheckReport, Picture, Pixel};
use crate::Error;
use crate::regions::Counterexample;
use crate::scene::{Point, Scene, Shape};
use crate::simulator::{Draws, Simulator};

/// The most points of a path, and the most ticks that it is followed for.
const POINTS: usize = 600;
const TICKS: u32 = 100_000;

/// Of a larger level, so many colliders and so many zones are drawn: those nearest to the path.
const SHAPES: usize = 1500;

/// The most work for a path, after which it is drawn as far as it has got.
const WORK: u64 = 1_000_000_000;

/// How many ticks are drawn of a run that fails by never ending.
const ENDLESS_TICKS: u32 = 600;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Illustration {
    /// The places among the axes of the one across and the one upwards.
    axes: [Option<usize>; 2],
    /// From the top, each as runs of pixels, such as `200y3m53n`.
    rows: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Sketch>,
}

/// The way of a failing body through the level, or of its first variable through time.
#[derive(Clone, Debug, PartialEq, Serialize)]
struct Sketch {
    axes: [String; 2],
    path: Vec<[f32; 2]>,
    colliders: Vec<Shape2d>,
    zones: Vec<Shape2d>,
}

/// A line through points, and a radius that it is thickened by.
#[derive(Clone, Debug, PartialEq, Serialize)]
struct Shape2d {
    points: Vec<[f32; 2]>,
    radius: f32,
}

/// `far` is a length that reaches past the edges of the drawing.
fn outline(shape: Shape, points: &[Point], far: f32) -> Shape2d {
    let line = |points| Shape2d { points, radius: 0.0 };
    match shape {
        Shape::Floor { y } => line(vec![[-far, y], [far, y]]),
        Shape::Wall { at, facing } => {
            let scale = far / facing.0[0].hypot(facing.0[1]).max(1e-6);
            line(Vec::from([scale, -scale].map(|side| [at.0[0] - side * facing.0[1], at.0[1] + side * facing.0[0]])))
        }
        Shape::Circle { centre, radius } => Shape2d { points: vec![[centre.0[0], centre.0[1]]], radius },
        Shape::Segment { .. } | Shape::Polyline => line(shape.corners(points)),
        Shape::Box { .. } | Shape::Polygon => {
            let corners = shape.corners(points);
            line(corners.iter().chain(corners.first()).copied().collect())
        }
    }
}

fn sketch(scene: &Scene, spawner: usize, failure: &Counterexample) -> Result<Option<Sketch>, Error> {
    let mut simulator = Simulator::new(scene, spawner, None)?;
    let position = scene.spawners[spawner].position_vars();
    let names = match (&position[..], simulator.variables().next()) {
        ([x, y, ..], _) => [*x, *y],
        ([only], _) => ["t", *only],
        (_, Some(first)) => ["t", first],
        (_, None) => return Ok(None),
    };
    let (clock, axes) = (simulator.variables().position(|name| name == "t"), names.map(str::to_owned));
    let (mut run, mut path) = (simulator.spawn(&failure.spawn, Draws::replaying(&failure.draws))?, Vec::new());
    let last = failure.tick.unwrap_or(ENDLESS_TICKS).min(TICKS);
    loop {
        let time = clock.and_then(|clock| run.number(clock)).unwrap_or(run.seconds() as f32);
        let point = match (position.len(), simulator.place(&run)) {
            (0, _) => [time, run.number(0).unwrap_or(time)],
            (1, [only, ..]) => [time, only],
            (_, [x, y, _]) => [x, y],
        };
        let is_drawn = (last - run.tick()).is_multiple_of(1 + last / POINTS as u32) || run.tick() == 0;
        path.extend((is_drawn && point.iter().all(|part| part.abs() < 1e30)).then_some(point));
        if run.tick() == last || simulator.work > WORK || simulator.step(&mut run).is_err() {
            break;
        }
    }
    let far = 100.0 * path.as_flattened().iter().fold(1.0, |far: f32, part| far.max(part.abs()));
    let around = Shape::Polyline.bounds(&Vec::from_iter(path.iter().copied().map(Point::from)));
    let outlines = |shapes: &mut dyn Iterator<Item = (Shape, &Vec<Point>)>| {
        let mut shapes: Vec<_> = shapes.filter(|_| position.len() > 1).collect();
        if shapes.len() > SHAPES {
            shapes.sort_by_cached_key(|(shape, points)| gap(*shape, points, around).to_bits());
        }
        let outlines = shapes.into_iter().take(SHAPES).map(|(shape, points)| outline(shape, points, far));
        outlines.filter(|outline| outline.points.as_flattened().iter().all(|part| part.is_finite())).collect()
    };
    let scenery = scene.scenery()?;
    let colliders = outlines(&mut scene.colliders.iter().chain(&scenery.colliders).map(|it| (it.shape, &it.points)));
    let zones = outlines(&mut scene.zones.iter().chain(&scenery.zones).map(|zone| (zone.shape, &zone.points)));
    Ok(Some(Sketch { axes, path, colliders, zones }))
}

/// How far a shape is from a rectangle.
fn gap(shape: Shape, points: &[Point], [left, right, bottom, top]: [f32; 4]) -> f32 {
    let own = shape.bounds(points);
    let gaps = [own[0] - right, left - own[1], own[2] - top, bottom - own[3]];
    if shape.is_endless() { 0.0 } else { gaps.into_iter().fold(0.0, f32::max).abs() }
}

fn runs(picture: &Picture, row: usize) -> String {
    let letter = |column| match picture.pixel(column, row) {
        Pixel::Yes => 'y',
        Pixel::No => 'n',
        Pixel::Both => 'b',
        Pixel::Maybe => picture.sampled(column, row).map_or('m', |passes| if passes { 'p' } else { 'f' }),
        Pixel::Hole => 'h',
    };
    let letters: Vec<char> = (0..Picture::SIDE).map(letter).collect();
    letters.chunk_by(PartialEq::eq).map(|run| format!("{}{}", run.len(), run[0])).collect()
}

impl CheckReport {
    /// Adds to its JSON a picture of its regions, and the path of its counterexample in the scene that it is from.
    pub fn illustrate(&mut self, scene: &Scene) -> Result<(), Error> {
        let axes = Picture::telling_axes(self);
        let picture = Picture::new(self, axes, &[]);
        let spawner = scene.spawners.iter().position(|spawner| spawner.name == self.spawner);
        // The scene's rules do not take a body where the real game took it.
        let failure = self.counterexample.as_ref().filter(|_| self.sampled.is_none());
        let failure = spawner.zip(failure).map(|(spawner, failure)| sketch(scene, spawner, failure));
        let rows = (0..Picture::SIDE).rev().map(|row| runs(&picture, row)).collect();
        self.illustration = Some(Illustration { axes, rows, failure: failure.transpose()?.flatten() });
        Ok(())
    }
}
