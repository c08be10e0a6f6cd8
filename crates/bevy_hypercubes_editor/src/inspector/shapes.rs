//! Colliders and zones.

use std::mem::discriminant;

use bevy_egui::egui::Ui;
use hypercubes::scene::{Collider, Motion, Point, Shape, Zone};

use super::fields::{self, number, point, size};

const SHAPES: [Shape; 7] = [
    Shape::Floor { y: 0.0 },
    Shape::Wall { at: Point([20.0, 0.0, 0.0]), facing: Point([-1.0, 0.0, 0.0]) },
    Shape::Box { centre: Point([10.0, 3.0, 0.0]), size: Point([4.0, 2.0, 0.0]), angle: 0.0 },
    Shape::Circle { centre: Point([10.0, 5.0, 0.0]), radius: 1.0 },
    Shape::Polygon,
    Shape::Segment { from: Point([6.0, 1.0, 0.0]), to: Point([14.0, 4.0, 0.0]) },
    Shape::Polyline,
];

fn title(shape: &Shape) -> &'static str {
    match shape {
        Shape::Floor { .. } => "Floor",
        Shape::Wall { .. } => "Wall",
        Shape::Box { .. } => "Box",
        Shape::Circle { .. } => "Circle",
        Shape::Polygon => "Polygon",
        Shape::Polyline => "Polyline",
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

fn extent(ui: &mut Ui, shape: &mut Shape, points: &mut Vec<Point>) {
    match shape {
        Shape::Polygon => fields::points(ui, "corner", points, 3),
        Shape::Polyline => fields::points(ui, "corner", points, 2),
        Shape::Wall { facing, .. } => _ = ui.horizontal(|ui| point(ui, "facing", facing)),
        Shape::Box { size, angle, .. } => {
            _ = ui.horizontal_wrapped(|ui| (point(ui, "size", size), number(ui, "angle", angle)))
        }
        Shape::Circle { radius, .. } => _ = ui.horizontal(|ui| size(ui, "radius", radius)),
        Shape::Segment { to, .. } => _ = ui.horizontal(|ui| point(ui, "to", to)),
        _ => {}
    }
}

fn first_points(shape: Shape) -> Vec<Point> {
    let has_points = matches!(shape, Shape::Polygon | Shape::Polyline);
    [[6.0, 1.0], [10.0, 4.0], [14.0, 1.0]].into_iter().filter(|_| has_points).map(Point::from).collect()
}

fn motion(ui: &mut Ui, motion: &mut Option<Motion>, signals: &[String]) {
    let choices = [
        ("Stands still", None),
        (
            "Moves along a path",
            Some(Motion::Path { points: vec![Point::default(), [0.0, 3.0].into()], seconds: 4.0, phase: None }),
        ),
        (
            "Moves by signals",
            Some(Motion::Signals { x: None, y: signals.first().cloned(), angle: None, pivot: Point::default() }),
        ),
    ];
    let is_own = |other: &Option<Motion>| other.as_ref().map(discriminant) == motion.as_ref().map(discriminant);
    let title = choices.iter().find(|(_, other)| is_own(other)).map_or("Moves", |(title, _)| title);
    if let Some((_, new)) = fields::menu(ui, title, choices, |(title, _)| title).filter(|(_, new)| !is_own(new)) {
        *motion = new;
    }
    match motion {
        Some(Motion::Path { points, seconds, phase }) => {
            fields::points(ui, "offset", points, 2);
            ui.horizontal(|ui| size(ui, "seconds a round", seconds));
            ui.horizontal(|ui| fields::optional_name(ui, "phase", phase))
                .response
                .on_hover_text("A variable with the seconds that it has moved before a body spawns");
        }
        Some(Motion::Signals { x, y, angle, pivot }) => {
            for (label, signal) in [("right by", x), ("up by", y), ("turned by", angle)] {
                ui.horizontal(|ui| fields::choice(ui, label, "nothing", signal, signals));
            }
            ui.horizontal(|ui| point(ui, "pivot", pivot));
        }
        _ => {}
    }
}

pub(super) fn colliders(ui: &mut Ui, colliders: &mut Vec<Collider>, signals: &[String]) {
    fields::list(ui, colliders, |ui, _, collider| {
        let Collider { name, shape, points, restitution, friction, one_way, breaks, .. } = collider;
        let is_removed = fields::row(ui, "Remove this collider", |ui| fields::name(ui, "Collider", name));
        ui.horizontal(|ui| place(ui, shape));
        extent(ui, shape, points);
        if shape.is_endless() {
            ui.horizontal(|ui| (size(ui, "bounciness", restitution), size(ui, "friction", friction)));
        } else {
            fields::material(ui, [restitution, friction], [one_way, breaks]);
            motion(ui, &mut collider.motion, signals);
        }
        is_removed
    });
    if let Some(shape) = fields::menu(ui, "Add collider", SHAPES, title) {
        colliders.push_mut(Collider::new(shape, 0.6)).points = first_points(shape);
    }
}

pub(super) fn zones(ui: &mut Ui, zones: &mut Vec<Zone>, signals: &[String]) {
    fields::list(ui, zones, |ui, _, zone| {
        let is_removed = fields::row(ui, "Remove this zone", |ui| fields::name(ui, "Zone", &mut zone.name));
        ui.horizontal(|ui| place(ui, &mut zone.shape));
        extent(ui, &mut zone.shape, &mut zone.points);
        motion(ui, &mut zone.motion, signals);
        is_removed
    });
    if let Some(shape) = fields::menu(ui, "Add zone", SHAPES.into_iter().take(5), title) {
        let name = fields::fresh_name("goal", zones.iter().map(|zone| &zone.name));
        zones.push_mut(Zone::new(name, shape)).points = first_points(shape);
    }
}
