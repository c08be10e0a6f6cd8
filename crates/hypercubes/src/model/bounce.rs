//! `Bounce` and `BounceBox` as rule text, which meets a level's [`Contacts`] in their order.

use super::motion::{Pose, When};
use super::scans::Tables;
use super::stock::{Stock, literal};
use crate::level::{Calls, Contacts, Mover};
use crate::scene::Motion;

const AT_BODY: &str = "pos.x, pos.y, pos.x, pos.y";

/// A segment catches a body that is as far past it as one tick can have taken it.
const AROUND_BODY: &str = "{ let step = ((vel.x * dt).abs() + (vel.y * dt).abs()) * 1.01;
    (pos.x - step, pos.y - step, pos.x + step, pos.y + step) }";

/// The text needs `before`, which is where the body was before its move.
pub(super) fn text(stock: Stock, contacts: &Contacts, tables: &mut Tables) -> String {
    let overlap = |function: &str, numbers| format!("{function}(&mut pos, &mut vel, {numbers});");
    let [bounded, flat, slanted] = &contacts.overlaps;
    // An endless shape also acts on a body with a NaN in some other part of its place.
    let mut text = tables.scan(bounded, AT_BODY, overlap);
    text.extend([flat, slanted].map(|endless| tables.scan(endless, "Vec2::ZERO, Vec2::ZERO", overlap)));
    text += &tables.scan(&contacts.segments, AROUND_BODY, overlap);
    text.extend(contacts.movers.iter().map(|mover| moving(stock, mover, tables)));
    text + &format!("let mut met = 0.0_f32;\n{}", passes(&contacts.edges, "None", tables))
}

/// The two passes over some edges. `carrier` is the middle part of their way.
fn passes(edges: &Calls, carrier: &str, tables: &mut Tables) -> String {
    if edges.is_empty() {
        return String::new();
    }
    let [first, second] = [false, true].map(|is_second| {
        tables.scan(edges, "before.x, before.y, pos.x, pos.y", |function, numbers| {
            format!("{function}((before, {carrier}, {is_second}), &mut pos, &mut vel, &mut met, row, {numbers});")
        })
    });
    format!("{first}if met > 0.0 {{ {second} }}\n")
}

/// The body's way is taken from where the collider was before the tick to where it is after it.
fn moving(stock: Stock, Mover { motion, bounds, edges }: &Mover, tables: &mut Tables) -> String {
    let [now, next] = [When::Now, When::Next].map(|when| Pose::new(stock, motion, *bounds, when));
    let drift = match motion {
        Motion::Path { .. } => "next_velocity".to_owned(),
        _ if next.turns() => format!("({} - {}) / dt", now.inwards("before"), next.inwards("before")),
        _ => "(next_offset - now_offset) / dt".to_owned(),
    };
    let text = format!(
        "{}{}let carrier = ({drift}, {});\nlet mut met = 0.0_f32;
        let (place, velocity) = {{ let (before, mut pos, mut vel) = ({}, {}, {});\n{}(pos, vel) }};
        if met > 0.0 {{ (pos, vel) = ({}, {}); }}",
        now.text,
        next.text,
        next.direction(&stock.vector([0.0, 1.0, 0.0]), false),
        now.inwards("before"),
        next.inwards("pos"),
        next.direction("vel", false),
        passes(edges, "Some(carrier)", tables),
        next.outwards("place"),
        next.direction("velocity", true),
    );
    let Motion::Path { points, seconds, .. } = motion else { return format!("{{ {text} }}\n") };
    // Far from its path, a body need not know where on that it is. An offset is off by some ulps of the path's length.
    let (legs, reach) = (Motion::legs(points, *seconds), edges.reach());
    let length = (legs[0].velocity[0].abs() + legs[0].velocity[1].abs()) * seconds;
    let [x, y] = [0, 1].map(|axis| {
        let offsets = || points.iter().map(|point| point.0[axis]);
        let [least, most] = [offsets().fold(f32::MAX, f32::min), offsets().fold(f32::MIN, f32::max)];
        let [low, high] = [reach[2 * axis], reach[2 * axis + 1]];
        let room = 1e-4 * [length, least, most, low, high].iter().map(|number| number.abs()).sum::<f32>() + 1e-15;
        format!("{}, {}", literal(low + least - room), literal(high + most + room))
    });
    format!("if op::may(stock_reaches(before, pos, {x}, {y})) {{ {text} }}\n")
}
