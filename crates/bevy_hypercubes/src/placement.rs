//! Where an entity's `Transform` puts its shape or its spawn area.

use bevy::prelude::*;
use hypercubes::scene::{Motion, Point, Shape, Spawner, Var};

/// An entity's transform in the world. `GlobalTransform` lags by a frame, and a headless app has none.
pub(crate) fn in_world(world: &World, entity: Entity) -> Transform {
    let own = world.get::<Transform>(entity).copied().unwrap_or_default();
    of_parents(world, entity).mul_transform(own)
}

pub(crate) fn of_parents(world: &World, entity: Entity) -> Transform {
    let parents =
        std::iter::successors(Some(entity), |child| Some(world.get::<ChildOf>(*child)?.parent())).skip(1).take(256);
    parents
        .filter_map(|parent| world.get::<Transform>(parent))
        .fold(Transform::IDENTITY, |inner, outer| outer.mul_transform(inner))
}

/// A shape in the world. A box turns only about z, and a circle grows by the scale along x.
pub(crate) fn placed(shape: Shape, transform: Transform) -> Shape {
    let point = |point: Point| Point(transform.transform_point(point.0.into()).into());
    let direction = |direction: Vec3| Point((transform.rotation * direction).into());
    let scale = transform.scale.abs();
    match shape {
        _ if transform == Transform::IDENTITY => shape,
        Shape::Floor { y } if transform.rotation == Quat::IDENTITY => Shape::Floor { y: point([0.0, y].into()).0[1] },
        Shape::Floor { y } => Shape::Wall { at: point([0.0, y].into()), facing: direction(Vec3::Y) },
        Shape::Wall { at, facing } => Shape::Wall { at: point(at), facing: direction(facing.0.into()) },
        Shape::Box { centre, size, angle } => Shape::Box {
            centre: point(centre),
            size: Point((Vec3::from(size.0) * scale).into()),
            angle: angle + (transform.rotation * Vec3::X).truncate().to_angle().to_degrees(),
        },
        Shape::Circle { centre, radius } => Shape::Circle { centre: point(centre), radius: radius * scale.x },
        Shape::Segment { from, to } => Shape::Segment { from: point(from), to: point(to) },
        other => other,
    }
}

/// Puts the corners of a shape into the world, and turns and stretches its motion with it.
pub(crate) fn place_details(points: &mut [Point], motion: &mut Option<Motion>, transform: Transform) {
    if transform == Transform::IDENTITY {
        return;
    }
    points.iter_mut().for_each(|point| point.0 = transform.transform_point(point.0.into()).into());
    let offsets = match motion {
        Some(Motion::Path { points, .. }) => &mut points[..],
        Some(Motion::Signals { pivot, .. }) => std::slice::from_mut(pivot),
        _ => &mut [],
    };
    offsets
        .iter_mut()
        .for_each(|offset| offset.0 = (transform.rotation * (transform.scale * Vec3::from(offset.0))).into());
}

/// A shape about the origin, and the place that it was at. A game can then hang a sprite on the entity.
pub(crate) fn centred(mut shape: Shape) -> (Shape, Vec3) {
    let place = match &mut shape {
        Shape::Floor { y } => Vec3::Y * std::mem::take(y),
        Shape::Wall { at: place, .. } | Shape::Box { centre: place, .. } | Shape::Circle { centre: place, .. } => {
            std::mem::take(place).0.into()
        }
        _ => Vec3::ZERO,
    };
    (shape, place)
}

/// Moves the spawn area, unless that is measured from a part of the level.
pub(crate) fn shift(spawner: &mut Spawner, by: Vec3) {
    if spawner.start.is_some() {
        return;
    }
    let names: Vec<String> = spawner.position_vars().into_iter().map(str::to_owned).collect();
    for (name, offset) in names.iter().zip(by.to_array()).filter(|(_, offset)| *offset != 0.0) {
        for vars in [&mut spawner.vars, &mut spawner.hole] {
            match vars.get(name) {
                Some(Var::Number(value)) => vars.set(name, value + offset),
                Some(Var::Range(low, high)) => vars.set(name, low + offset..=high + offset),
                _ => {}
            }
        }
    }
}
