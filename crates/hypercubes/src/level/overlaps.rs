//! The colliders that a body meets by being inside them, as calls of the functions in `model/overlaps.rule`.
//!
//! A body that is inside two gets another path if it meets them in another order. That order goes by their shapes
//! alone, as entities have none, and it is part of the scene format: no release may change it.

use super::calls::{Call, EVERYWHERE, hull, padded};
use super::{Body, Surface};
use crate::domains::{Interval, first_where};
use crate::scene::{Point, Shape};

/// So many neighbours are left in the order that they have.
const GROUP_SIZE: usize = 3;

/// The calls for boxes and circles, for floors and walls across an axis, for other walls, and for segments.
pub(super) fn of(colliders: &[(Shape, Surface)], body: Body) -> [Vec<Call>; 4] {
    let mut lists: [Vec<(String, Call)>; 4] = Default::default();
    for (shape, surface) in colliders {
        let (list, key, call) = call(*shape, *surface, body);
        lists[list].push((key, call));
    }
    let mut lists = lists.map(|mut list| {
        list.sort_by(|a, b| a.0.cmp(&b.0));
        Vec::from_iter(list.into_iter().map(|(_, call)| call))
    });
    sort_by_place(&mut lists[0]);
    lists[0].iter_mut().filter(|call| call.function == "stock_box").for_each(tighten);
    lists
}

/// Gives an upright box the very places that are inside it, so that a body which has been put on top is not.
fn tighten(Call { numbers, reach, .. }: &mut Call) {
    for axis in 0..2 {
        let (centre, half) = (numbers[1 + axis], numbers[4 + axis]);
        let low = first_where(Interval::new(f32::MIN, centre), |place| half - (place - centre).abs() > 0.0);
        let high = first_where(Interval::new(f32::MIN, -centre), |place| half - (-place - centre).abs() > 0.0);
        [reach[2 * axis], reach[2 * axis + 1]] = [low.unwrap_or(centre), high.map_or(centre, |high| -high)];
    }
}

/// Sorts them along the longer side of the rectangle around them, and then each half likewise.
fn sort_by_place(calls: &mut [Call]) {
    if calls.len() > GROUP_SIZE {
        let [left, right, bottom, top] = calls.iter().map(|call| call.reach).reduce(hull).unwrap_or_default();
        let side = 2 * usize::from(top - bottom > right - left);
        calls.sort_by(|a, b| (a.reach[side] + a.reach[side + 1]).total_cmp(&(b.reach[side] + b.reach[side + 1])));
        let (near, far) = calls.split_at_mut(calls.len() / 2);
        [near, far].into_iter().for_each(sort_by_place);
    }
}

/// Colliders are first put in the order of these texts.
fn key(kind: &str, numbers: &[&[f32]]) -> String {
    let written = |number: &f32| match number.is_finite() {
        true => format!("({number:?}_f32)"),
        false => format!("({:?}_f32 / 0.0)", number.signum()),
    };
    std::iter::once(kind.to_owned()).chain(numbers.iter().copied().flatten().map(written)).collect()
}

/// A collider's list, its key in that, and its call.
fn call(shape: Shape, Surface { restitution, friction, name, .. }: Surface, body: Body) -> (usize, String, Call) {
    let (radius, material) = (body.half[0], [restitution, friction]);
    let seen = |mut point: Point| {
        point.0[body.dimensions..].fill(0.0);
        point.0
    };
    let call = |function, choices, numbers: &[&[f32]], reach| Call {
        function,
        choices,
        numbers: [&numbers.concat(), &material[..], &[name]].concat(),
        reach,
    };
    let face = |sign: f32| {
        let grip = if friction > 0.0 { [1.0, -sign * friction * (1.0 + restitution)] } else { [0.0; 2] };
        [restitution, grip[0], grip[1]]
    };
    let flat = |axis: usize, sign: f32, surface: f32| {
        let key = key(&format!("{axis}{}", u8::from(sign < 0.0)), &[&[surface], &face(sign)]);
        (1, key, call("stock_flat", 2, &[&[axis as f32, sign, surface]], EVERYWHERE))
    };
    match shape {
        Shape::Floor { y } => flat(1, 1.0, y + body.half[1]),
        Shape::Wall { at, facing } => {
            let (at, (normal, _)) = (seen(at), unit(seen(facing)));
            let radius =
                if body.is_box { body.half[0] * normal[0].abs() + body.half[1] * normal[1].abs() } else { radius };
            match only_axis(normal) {
                Some(axis) => flat(axis, normal[axis], at[axis] + normal[axis] * radius),
                None => (
                    2,
                    key("", &[&at, &normal, &material]),
                    call("stock_wall", 0, &[&[radius], &at, &normal], EVERYWHERE),
                ),
            }
        }
        Shape::Circle { centre, radius: own } => {
            let (centre, size) = (seen(centre), own + radius);
            let reach = padded([centre[0], centre[1]], [size; 2]);
            (
                0,
                key("0", &[&centre, &[size * size, size], &material]),
                call("stock_circle", 0, &[&centre, &[size]], reach),
            )
        }
        Shape::Box { centre, size: Point(size), angle } => {
            let (centre, is_deep) = (seen(centre), body.dimensions > 2 && size[2] > 0.0);
            let (place, half) = ([centre[0], centre[1]], size.map(|side| side / 2.0 + radius));
            let depth = if is_deep { [1.0, centre[2], half[2]] } else { [0.0; 3] };
            let sizes = [depth[0], centre[0], centre[1], centre[2], half[0], half[1], depth[2]];
            if angle == 0.0 {
                let key = key("2", &[&[centre[0], half[0], centre[1], half[1]], &depth, &face(1.0)]);
                return (0, key, call("stock_box", 1, &[&sizes], padded(place, [half[0], half[1]])));
            }
            let (sin, cos) = libm::sincosf(angle.to_radians());
            let reach = padded(place, [(size[0] + size[1]) / 2.0 + 2.0 * radius; 2]);
            let key = key("1", &[&centre, &[cos, sin, half[0], half[1]], &depth, &material]);
            (0, key, call("stock_turned_box", 1, &[&sizes, &[cos, sin]], reach))
        }
        Shape::Segment { from, to } => {
            let (from, ([x, y, _], length)) = (seen(from), unit([to.0[0] - from.0[0], to.0[1] - from.0[1], 0.0]));
            // Around each end, with room for the rounding of its direction over its whole length.
            let [first, last] = [from, to.0].map(|end| padded([end[0], end[1]], [radius + 0.01 * length; 2]));
            let numbers = [&from[..], &[x, y, length]].concat();
            (3, key("", &[&numbers, &material]), call("stock_segment", 0, &[&[radius], &numbers], hull(first, last)))
        }
        Shape::Polygon | Shape::Polyline => unreachable!("these have edges"),
    }
}

/// A vector's direction, or zero if it has none, and its length.
pub(crate) fn unit(vector: [f32; 3]) -> ([f32; 3], f32) {
    let length = vector.iter().map(|part| f64::from(*part) * f64::from(*part)).sum::<f64>().sqrt();
    (vector.map(|part| if length > 0.0 { (f64::from(part) / length) as f32 } else { 0.0 }), length as f32)
}

/// The axis that a direction lies along exactly. One of its parts can round to 1 while another is not zero.
pub(crate) fn only_axis(direction: [f32; 3]) -> Option<usize> {
    let mut axes = (0..3).filter(|axis| direction[*axis] != 0.0);
    axes.next().filter(|_| axes.next().is_none())
}
