//! The edges that a body's middle may not cross, as calls of the functions in `model/edges.rule`.
//!
//! They are a shape's outline, moved outwards by the body. For a rectangle that is exact. A ball gets corners, where
//! an outline turns by up to a right angle, that are as square as those of a box.

use super::calls::{Call, hull, padded};
use super::outline::{self, Linked, Side, cross, dot};
use super::{BRICKS_OF_A_WORD, Body, Surface};
use crate::scene::{Collider, Shape};

/// A body that is this share of its own half size behind a one-way edge has still come from above.
const ONE_WAY_CATCH: f64 = 1.0 / 8.0;

/// The share of a body's half size within which it only grazes a corner.
const SLACK: f64 = 1.0 / 64.0;

/// Some ulps, as a share of the largest coordinate.
const GRAIN: f64 = 1.0 / (1 << 21) as f64;

const AXES: [[f64; 2]; 4] = [[0.0, 1.0], [1.0, 0.0], [0.0, -1.0], [-1.0, 0.0]];

/// The shape of a body, which is never a mere point: the two faces of a line have to be told apart.
#[derive(Clone, Copy)]
struct Figure {
    half: [f64; 2],
    is_box: bool,
}

struct Edge {
    ends: [[f64; 2]; 2],
    normal: [f64; 2],
    /// For each end, whether it is a square corner of the shape or of the body, which a body may graze.
    is_square: [bool; 2],
    surface: Surface,
}

fn normal([x, y]: [f64; 2]) -> [f64; 2] {
    [0.0 - y, x + 0.0]
}

fn is_level(normal: [f64; 2]) -> bool {
    normal.contains(&0.0)
}

fn magnitude(points: impl IntoIterator<Item = [f64; 2]>) -> f64 {
    points.into_iter().flatten().fold(0.0, |largest, part| part.abs().max(largest))
}

pub(super) fn of(colliders: &[(&Collider, Surface)], body: Body) -> Vec<Call> {
    // Solid shapes that stay are one outline, and one-way ones another. Each of the others has its own.
    let (mut shared, mut outlines, mut rounds) = ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
    for &(Collider { shape, points, .. }, surface) in colliders {
        match *shape {
            Shape::Circle { centre, radius } if !body.is_box && !surface.is_one_way => {
                rounds.push(round(centre.0, radius, surface, body));
            }
            _ => match outline::sides(shape.corners(points), *shape != Shape::Polyline, surface) {
                (sides, true) if surface.brick.is_none() => shared[usize::from(surface.is_one_way)].extend(sides),
                (sides, _) => outlines.push(sides),
            },
        }
    }
    outlines.extend(shared.map(outline::united));
    let mut edges: Vec<_> = outlines.iter().flat_map(|sides| edges(sides, body)).collect();
    // Floors come first, so that a body on one never catches on a wall that is level with it. Of two edges that face
    // the same way, the one that a body gets to first comes first.
    edges.sort_by(|a, b| {
        let numbers = a.0.iter().chain(&a.1.numbers).zip(b.0.iter().chain(&b.1.numbers));
        numbers.map(|(a, b)| a.total_cmp(b)).find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    });
    edges.into_iter().map(|(_, call)| call).chain(rounds).collect()
}

/// The calls for one outline, each with its key in the order.
fn edges(sides: &[Side], body: Body) -> Vec<([f32; 3], Call)> {
    let shortest = sides.iter().map(Side::length).fold(f64::MAX, f64::min);
    let least = (16.0 * GRAIN * magnitude(sides.iter().map(|side| side.from.map(f64::from)))).min(shortest * SLACK);
    let figure = Figure { half: body.half.map(|half| f64::from(half).max(least)), is_box: body.is_box };
    let edges = outline::linked(sides).into_iter().flat_map(|linked| figure.edges(&linked));
    let key = |edge: &Edge| [0.0 - edge.normal[1], edge.normal[0], -dot(edge.normal, edge.ends[0])].map(|it| it as f32);
    edges.map(|edge| (key(&edge), edge.call(figure.half[0].min(figure.half[1])))).collect()
}

impl Figure {
    /// The edge beside a side, and those that go round the corner at its end.
    fn edges(self, Linked { side, neighbours: [before, after] }: &Linked) -> Vec<Edge> {
        let (direction, [from, to]) = (side.direction(), [side.from, side.to].map(|end| end.map(f64::from)));
        let own = normal(direction);
        // An end with no neighbour is taken for a square corner.
        let first = self.turn(before.map_or(direction.map(|part| -part), normal), own);
        let last = self.turn(own, after.map_or(direction, normal));
        let corner = |at: [f64; 2], pair: &[[f64; 2]]| {
            let offset = self.corner(pair[0], pair[1]);
            ([at[0] + offset[0], at[1] + offset[1]], is_level(pair[0]) && is_level(pair[1]))
        };
        let beside = |at: [f64; 2], onwards: f64| {
            let offset = self.furthest(own, direction.map(|part| part * onwards));
            ([at[0] + offset[0], at[1] + offset[1]], self.is_box && is_level(own))
        };
        let mut corners = vec![first.windows(2).next_back().map_or(beside(from, -1.0), |pair| corner(from, pair))];
        corners.extend(last.windows(2).map(|pair| corner(to, pair)));
        corners.extend(last.is_empty().then(|| beside(to, 1.0)));
        corners.truncate(if after.is_some() { usize::MAX } else { 2 });
        let normals = [own].into_iter().chain(last.into_iter().skip(1));
        let edge = |(pair, normal): (&[([f64; 2], bool)], _)| Edge {
            ends: [pair[0].0, pair[1].0],
            normal,
            is_square: [pair[0].1, pair[1].1],
            surface: side.surface,
        };
        corners.windows(2).zip(normals).map(edge).collect()
    }

    /// The normals round a corner that points outwards, each at most a right angle past the last. Any other has none.
    fn turn(self, from: [f64; 2], to: [f64; 2]) -> Vec<[f64; 2]> {
        if cross(from, to) > 0.0 || (cross(from, to) == 0.0 && dot(from, to) > 0.0) {
            return Vec::new();
        }
        let mut normals = vec![from];
        if self.is_box {
            normals.extend(AXES.into_iter().filter(|axis| cross(from, *axis) < 0.0 && cross(*axis, to) < 0.0));
            normals[1..].sort_by(|a, b| dot(from, *b).total_cmp(&dot(from, *a)));
        } else if dot(from, to) < -1e-6 {
            let chord = [from[0] - to[0], from[1] - to[1]];
            normals.push([chord[1], 0.0 - chord[0]].map(|part| part / dot(chord, chord).sqrt()));
        }
        normals.push(to);
        normals
    }

    /// Where its middle is, from a corner, when it touches the lines with these two normals.
    fn corner(self, a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
        let size = |axis: usize| match self.is_box {
            true => self.half[axis].copysign(a[axis] + b[axis]),
            false => self.half[axis] * (a[axis] + b[axis]) / (1.0 + dot(a, b)),
        };
        [size(0), size(1)]
    }

    /// Its point that is furthest along a normal. Of a whole face, the end that lies `onwards`.
    fn furthest(self, normal: [f64; 2], onwards: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| match self.is_box {
            true => self.half[axis].copysign(if normal[axis] == 0.0 { onwards[axis] } else { normal[axis] }),
            false => self.half[axis] * normal[axis],
        })
    }
}

impl Surface {
    fn numbers(self) -> [f32; 5] {
        let [word, bit] =
            self.brick.map_or([0; 2], |brick| [brick / BRICKS_OF_A_WORD, 1 << (brick % BRICKS_OF_A_WORD)]);
        [self.restitution, self.friction, self.name, word as f32, bit as f32]
    }
}

impl Edge {
    /// `size` is the least half size of the body, and so half the least thickness of any shape that it is added to.
    fn call(&self, size: f64) -> Call {
        let grain = GRAIN * magnitude(self.ends);
        let slack = if is_level(self.normal) { size * SLACK } else { grain.clamp(size * SLACK, size / 4.0) };
        let catch = if self.surface.is_one_way { (size * ONE_WAY_CATCH).max(2.0 * slack) } else { size };
        // Two edges that meet at any other corner overlap by more than their rounding, and so leave no crack.
        let insets = self.is_square.map(|is_square| if is_square { slack } else { -grain.clamp(slack / 16.0, slack) });
        let span = |[low, high]: [f64; 2], insets: [f64; 2]| {
            [low - 2.0 * slack, low + insets[0], high - insets[1], high + 2.0 * slack, catch, slack].map(|it| it as f32)
        };
        let [from, to] = self.ends;
        if let Some(axis) = (0..2).find(|axis| self.normal[1 - axis] == 0.0) {
            let [low, high] = if from[1 - axis] <= to[1 - axis] { [0, 1] } else { [1, 0] };
            let span = span([self.ends[low][1 - axis], self.ends[high][1 - axis]], [insets[low], insets[high]]);
            let (sign, surface) = (self.normal[axis].signum() as f32, from[axis] as f32);
            // The function compares with these very numbers, so the reach needs no room for rounding.
            let [near, far] = [surface, surface - sign * span[4]];
            let sides = [[near.min(far), near.max(far)], [span[0], span[3]]];
            let reach = [sides[axis][0], sides[axis][1], sides[1 - axis][0], sides[1 - axis][1]];
            let numbers = [&[axis as f32, sign, surface][..], &span, &self.surface.numbers()].concat();
            return Call { function: "stock_face", choices: 2, numbers, reach };
        }
        let [first, last] = self.ends.map(|end| padded(end.map(|part| part as f32), [2.0 * size as f32; 2]));
        let (along, reach) = ([self.normal[1], -self.normal[0]], hull(first, last));
        let span = span([0.0, dot([to[0] - from[0], to[1] - from[1]], along)], insets);
        let line = [from[0], from[1], along[0], along[1]].map(|part| part as f32);
        let numbers = [&line[..], &span, &reach, &self.surface.numbers()].concat();
        Call { function: "stock_slope", choices: 0, numbers, reach }
    }
}

fn round(centre: [f32; 3], radius: f32, surface: Surface, body: Body) -> Call {
    let size = radius + body.half[0];
    let reach = padded([centre[0], centre[1]], [size; 2]);
    let circle = [centre[0], centre[1], if body.dimensions > 2 { centre[2] } else { 0.0 }, size, size * SLACK as f32];
    Call { function: "stock_round", choices: 0, numbers: [&circle[..], &reach, &surface.numbers()].concat(), reach }
}
