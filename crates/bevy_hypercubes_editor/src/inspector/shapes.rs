//! Colliders and zones.

use bevy_egui::egui::Ui;
use hypercubes::scene::{Collider, Point, Shape, Zone};

use super::fields::{self, number, point, size};

const SHAPES: [Shape; 5] = [
    Shape::Floor { y: 0.0 },
    Shape::Wall { at: Point([20.0, 0.0, 0.0]), facing: Point([-1.0, 0.0, 0.0]) },
    Shape::Box { centre: Point([10.0, 3.0, 0.0]), size: Point([4.0, 2.0, 0.0]), angle: 0.0 },
    Shape::Circle { centre: Point([10.0, 5.0, 0.0]), radius: 1.0 },
    Shape::Segment { from: Point([6.0, 1.0, 0.0]), to: Point([14.0, 4.0, 0.0]) },
];

fn title(shape: &Shape) -> &'static str {
    match shape {
        Shape::Floor { .. } => "Floor",
        Shape::Wall { .. } => "Wall",
        Shape::Box { .. } => "Box",
        Shape::Circle { .. } => "Circle",
        _ => "Segment",
    }
}

/// Where a shape is, which fits on one line with its title.
fn place(ui: &mut Ui, shape: &mut Shape) {
    ui.label(title(shape));
    match shape {
        Shape::Floor { y } => number(ui, "height", y),
        Shape::Wall { at, .. }
        | Shape::Box { centre: at, .. }
        | Shape::Circle { centre: at, .. }
        | Shape::Segment { from: at, .. } => point(ui, "at", at),
        _ => {}
    }
}

fn extent(ui: &mut Ui, shape: &mut Shape) {
    match shape {
        Shape::Wall { facing, .. } => _ = ui.horizontal(|ui| point(ui, "facing", facing)),
        Shape::Box { size, angle, .. } => {
            _ = ui.horizontal_wrapped(|ui| (point(ui, "size", size), number(ui, "angle", angle)))
        }
        Shape::Circle { radius, .. } => _ = ui.horizontal(|ui| size(ui, "radius", radius)),
        Shape::Segment { to, .. } => _ = ui.horizontal(|ui| point(ui, "to", to)),
        _ => {}
    }
}

pub(super) fn colliders(ui: &mut Ui, colliders: &mut Vec<Collider>) {
    fields::list(ui, colliders, |ui, _, collider| {
        let is_removed = fields::row(ui, "Remove this collider", |ui| place(ui, &mut collider.shape));
        extent(ui, &mut collider.shape);
        ui.horizontal(|ui| {
            (size(ui, "bounciness", &mut collider.restitution), size(ui, "friction", &mut collider.friction))
        });
        is_removed
    });
    colliders.extend(fields::menu(ui, "Add collider", SHAPES, title).map(|shape| Collider::new(shape, 0.6)));
}

pub(super) fn zones(ui: &mut Ui, zones: &mut Vec<Zone>) {
    fields::list(ui, zones, |ui, _, zone| {
        let is_removed = fields::row(ui, "Remove this zone", |ui| fields::name(ui, "Zone", &mut zone.name));
        ui.horizontal(|ui| place(ui, &mut zone.shape));
        extent(ui, &mut zone.shape);
        is_removed
    });
    if let Some(shape) = fields::menu(ui, "Add zone", SHAPES.into_iter().take(4), title) {
        zones.push(Zone::new(fields::fresh_name("goal", zones.iter().map(|zone| &zone.name)), shape));
    }
}
