//! Colliders and zones in the level.

use bevy::prelude::{Quat, Vec2, Vec3};
use bevy_egui::egui::{Color32, Id, Stroke};
use hypercubes::scene::{Motion, Point, Shape};

use super::canvas::{Canvas, rounded};
use crate::ghost::Ghost;

/// The corners of a box's front face and then of its back, each in order round it.
fn corners(centre: Point, size: Point, angle: f32) -> Vec<Vec3> {
    let (half, turn) = (Vec3::from(size.0) / 2.0, Quat::from_rotation_z(angle.to_radians()));
    let face = |z| {
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, y)| Vec3::from(centre.0) + turn * (half * Vec3::new(x, y, z)))
    };
    [face(1.0), face(-1.0)].concat()
}

/// Points that a view has to hold to show a shape. An endless one has none.
pub(super) fn extent(shape: Shape, points: &[Point]) -> Vec<Vec3> {
    match shape {
        Shape::Polygon | Shape::Polyline => points.iter().map(|point| point.0.into()).collect(),
        Shape::Box { centre, size, angle } => corners(centre, size, angle),
        Shape::Circle { centre, radius } => corners(centre, Point([2.0 * radius; 3]), 0.0),
        Shape::Segment { from, to } => vec![from.0.into(), to.0.into()],
        _ => Vec::new(),
    }
}

/// The point of an endless face that is nearest to the middle of the view, and the face's normal.
fn face(canvas: &Canvas, shape: Shape) -> Option<(Vec3, Vec3)> {
    let (at, normal) = match shape {
        Shape::Floor { y } => (Vec3::Y * y, Vec3::Y),
        Shape::Wall { at, facing } => (at.0.into(), Vec3::from(facing.0).try_normalize()?),
        _ => return None,
    };
    let (middle, _) = canvas.reach();
    Some((middle - normal * (middle - at).dot(normal), normal))
}

fn draw(canvas: &Canvas, shape: Shape, points: &[Point], colour: Color32, opacity: f32) {
    let (stroke, fill) = (Stroke::new(1.5, colour), colour.gamma_multiply(opacity));
    match shape {
        Shape::Polygon => {
            let mut corners = extent(shape, points);
            canvas.fill_polygon(&corners, fill);
            corners.extend(corners.first().copied());
            canvas.line(&corners, stroke);
        }
        Shape::Polyline => canvas.line(&extent(shape, points), Stroke::new(3.0, colour)),
        Shape::Box { centre, size, angle } => {
            let corners = corners(centre, size, angle);
            canvas.fill(&corners[..4], fill);
            canvas.line(&[0, 1, 2, 3, 0].map(|corner| corners[corner]), stroke);
            for corner in (0..4).filter(|_| size.0[2] != 0.0) {
                canvas.line(&[corners[corner], corners[4 + corner], corners[4 + (corner + 1) % 4]], stroke);
            }
        }
        Shape::Circle { centre, radius } => canvas.disc(centre.0.into(), radius, fill, stroke),
        Shape::Segment { from, to } => canvas.line(&[from.0.into(), to.0.into()], Stroke::new(3.0, colour)),
        _ => {
            let Some((at, normal)) = face(canvas, shape) else { return };
            let (middle, reach) = canvas.reach();
            let along = normal.cross(Vec3::Z).try_normalize().unwrap_or(Vec3::X) * reach;
            let behind = -normal * (reach + at.distance(middle));
            canvas.fill(&[at - along, at + along, at + along + behind, at - along + behind], fill);
            // In pieces, as the far ones may be behind a 3D camera.
            canvas.line(&(-16..=16).map(|piece| at + along * piece as f32 / 16.0).collect::<Vec<_>>(), stroke);
        }
    }
}

/// A collider or a zone.
#[derive(Clone, Copy)]
pub(super) struct Figure<'a> {
    pub shape: Shape,
    pub points: &'a [Point],
    pub motion: Option<&'a Motion>,
    pub colour: Color32,
    pub opacity: f32,
}

impl Figure<'_> {
    /// One that moves is drawn with its path, and where the played spawn finds it.
    pub fn draw(self, canvas: &Canvas, ghost: Option<&Ghost>) {
        let Figure { shape, points, colour, opacity, .. } = self;
        let Some(motion) = self.motion else { return draw(canvas, shape, points, colour, opacity) };
        let [left, right, bottom, top] = shape.bounds(points);
        let mut pivot = Vec2::new(left.midpoint(right), bottom.midpoint(top));
        match motion {
            Motion::Path { points: offsets, .. } => {
                let path = offsets.iter().chain(offsets.first()).map(|offset| pivot.extend(0.0) + Vec3::from(offset.0));
                canvas.line(&Vec::from_iter(path), Stroke::new(1.0, colour.gamma_multiply(0.6)));
            }
            Motion::Signals { pivot: own, .. } => pivot += Vec3::from(own.0).truncate(),
            _ => {}
        }
        let Some(ghost) = ghost else { return draw(canvas, shape, points, colour, opacity) };
        draw(canvas, shape, points, colour.gamma_multiply(0.25), 0.0);
        let (offset, degrees) = motion.pose(|name| ghost.value(name));
        let turn = Vec2::from_angle(degrees.to_radians());
        let moved = |place: [f32; 2]| {
            Point::from((pivot + turn.rotate(Vec2::from(place) - pivot) + Vec2::from(offset)).to_array())
        };
        let corners: Vec<Point> = shape.corners(points).into_iter().map(moved).collect();
        let shape = match shape {
            Shape::Floor { .. } => Shape::Wall { at: corners[0], facing: turn.perp().to_array().into() },
            Shape::Wall { facing, .. } => {
                Shape::Wall { at: corners[0], facing: turn.rotate(Vec3::from(facing.0).truncate()).to_array().into() }
            }
            Shape::Segment { .. } | Shape::Polyline => Shape::Polyline,
            _ => Shape::Polygon,
        };
        draw(canvas, shape, &corners, colour, opacity);
    }

    pub fn label(self, canvas: &Canvas, name: &str) {
        let [left, _, _, top] = self.shape.bounds(self.points);
        let corner = face(canvas, self.shape).map_or(Vec3::new(left, top, 0.0), |(at, _)| at);
        if let Some(pixel) = canvas.screen(corner).filter(|pixel| canvas.area.contains(*pixel) && !name.is_empty()) {
            canvas.label(pixel + bevy_egui::egui::vec2(4.0, -18.0), name, self.colour.to_opaque());
        }
    }

    /// Whether any of it can be in view. A large level has far more that is not.
    pub fn is_near(self, canvas: &Canvas, (middle, reach): (Vec3, f32)) -> bool {
        let [left, right, bottom, top] = self.shape.bounds(self.points);
        let gap = (left - middle.x).max(middle.x - right).max(bottom - middle.y).max(middle.y - top);
        gap < reach / 2.0 || self.shape.is_endless() || self.motion.is_some() || !canvas.is_flat()
    }
}

pub(super) fn drag(canvas: &Canvas, id: Id, shape: &mut Shape, points: &mut [Point], colour: Color32) {
    let nearest = face(canvas, *shape);
    let handle = |meaning: &str, place: Vec3| canvas.handle(id.with(meaning), place, colour, meaning);
    let carry = |meaning: &str, point: &mut Point| {
        handle(meaning, point.0.into()).into_iter().for_each(|moved| point.0 = moved.into())
    };
    match shape {
        Shape::Floor { y } => *y = nearest.and_then(|(at, _)| handle("Move the floor", at)).map_or(*y, |moved| moved.y),
        Shape::Wall { at, .. } => {
            nearest.and_then(|(at, _)| handle("Move the wall", at)).into_iter().for_each(|moved| at.0 = moved.into())
        }
        Shape::Box { centre, size, angle } => {
            let (middle, turn) = (Vec3::from(centre.0), Vec2::from_angle(angle.to_radians()));
            let corner = middle + turn.rotate(Vec2::new(size.0[0], size.0[1]) / 2.0).extend(0.0);
            if let Some(moved) = handle("Resize the box", corner) {
                let half = Vec2::new(turn.x, -turn.y).rotate((moved - middle).truncate()).abs();
                [size.0[0], size.0[1]] = half.to_array().map(|half| rounded(2.0 * half, canvas.pixel(middle)));
            }
            carry("Move the box", centre);
        }
        Shape::Circle { centre, radius } => {
            let middle = Vec3::from(centre.0);
            if let Some(moved) = handle("Resize the circle", middle + Vec3::X * *radius) {
                *radius = rounded(moved.distance(middle), 3.0 * canvas.pixel(middle));
            }
            carry("Move the circle", centre);
        }
        Shape::Segment { from, to } => {
            carry("Move the start", from);
            carry("Move the end", to);
        }
        _ => {
            let [left, right, bottom, top] = shape.bounds(points);
            let middle = Vec3::new(left.midpoint(right), bottom.midpoint(top), 0.0);
            let shift = handle("Move the shape", middle).map(|moved| moved - middle);
            for (place, point) in points.iter_mut().enumerate() {
                carry(&format!("Move corner {}", place + 1), point);
                if let Some(shift) = shift {
                    point.0 = (Vec3::from(point.0) + shift).to_array().map(|part| rounded(part, canvas.pixel(middle)));
                }
            }
        }
    }
}
