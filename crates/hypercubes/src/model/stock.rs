//! Stock behaviours and the shapes of zones, written out as rule text. No analysis knows what they are.

use crate::lang::reachable;
use crate::level::{only_axis, unit};
use crate::scene::{Behaviour, Launch, Point, Shape};

const AXES: [&str; 3] = ["x", "y", "z"];

/// The functions that stock behaviours, colliders and zones call.
const HELPERS: &str = concat!(
    include_str!("stock.rule"),
    include_str!("overlaps.rule"),
    include_str!("edges.rule"),
    include_str!("areas.rule")
);

/// Writes rule text for a body with two or three dimensions.
#[derive(Clone, Copy)]
pub(super) struct Stock {
    pub dimensions: usize,
}

/// A number as a literal that reads back as the same f32.
pub(super) fn literal(number: f32) -> String {
    if number.is_finite() { format!("({number:?}_f32)") } else { format!("({:?}_f32 / 0.0)", number.signum()) }
}

impl Stock {
    pub fn vector(self, point: [f32; 3]) -> String {
        self.vector_of(point.map(literal))
    }

    pub fn vector_of(self, parts: [String; 3]) -> String {
        format!("Vec{}::new({})", self.dimensions, parts[..self.dimensions].join(", "))
    }

    /// The helpers that some texts need. Parsing all of them would take longer than many a check does.
    pub fn helpers<'a>(self, texts: impl Iterator<Item = &'a str>) -> String {
        reachable(HELPERS, texts)
            .replace("WAY", "(VECTOR, Option<(VECTOR, VECTOR)>, bool)")
            .replace("VECTOR", &format!("Vec{}", self.dimensions))
            .replace("DIMENSIONS", &self.dimensions.to_string())
    }

    pub fn launch(self, Launch { angle, speed, yaw }: &Launch) -> String {
        let direction = format!("Vec2::from_angle({angle}.to_radians()) * {speed}");
        match (yaw, self.dimensions) {
            (_, 2) => format!("vel = {direction};"),
            (None, _) => format!("vel = ({direction}).extend(0.0);"),
            (Some(yaw), _) => format!(
                "let (upright, turn) = ({direction}, Vec2::from_angle({yaw}.to_radians()));
                vel = Vec3::new(upright.x * turn.x, upright.y, upright.x * turn.y);"
            ),
        }
    }

    /// The text of a behaviour that needs nothing of the level, or of one within its zone. Rules and bounces have none.
    pub fn behaviour(self, behaviour: &Behaviour) -> String {
        let scaled = |vector: Point, signal: &Option<String>| {
            self.vector(vector.0) + &signal.as_ref().map_or(String::new(), |signal| format!(" * body::{signal}"))
        };
        match *behaviour {
            Behaviour::Rule(_) | Behaviour::RuleFile(_) | Behaviour::Bounce { .. } | Behaviour::BounceBox { .. } => {
                String::new()
            }
            Behaviour::Gravity(pull) => format!("vel.y -= {} * dt;", literal(pull)),
            Behaviour::Drag(rate) => format!("vel *= 1.0 / (1.0 + {} * dt);", literal(rate)),
            Behaviour::SpeedLimit(limit) => format!("vel = vel.clamp_length_max({});", literal(limit)),
            Behaviour::Friction(loss) => format!(
                "let (speed, loss) = (vel.length(), {} * dt);
                vel = if speed > loss {{ vel * (1.0 - loss / speed) }} else {{ {} }};",
                literal(loss),
                self.vector([0.0; 3])
            ),
            Behaviour::Attractor { at, strength, softening } => {
                format!(
                    "vel += stock_attract(pos, {}, {} * dt, {});",
                    self.vector(at.0),
                    literal(strength),
                    literal(softening)
                )
            }
            Behaviour::Homing { target, speed, steering } => format!(
                "vel = vel.move_towards(({} - pos).normalize_or_zero() * {}, {} * dt);",
                self.vector(target.0),
                literal(speed),
                literal(steering)
            ),
            Behaviour::Force { acceleration, ref signal, .. } => {
                format!("vel += {} * dt;", scaled(acceleration, signal))
            }
            // As with `Drag`, no length of a tick makes it overshoot.
            Behaviour::Wind { velocity, drag, ref signal, .. } => {
                format!(
                    "let pull = {} * dt; vel = (vel + {} * pull) * (1.0 / (1.0 + pull));",
                    literal(drag),
                    scaled(velocity, signal)
                )
            }
            Behaviour::Move | Behaviour::SweptMove => "pos += vel * dt;".to_owned(),
        }
    }

    /// For each pair of a box's faces: text for the offset of `pos` along its normal, and half the size.
    fn box_sides(self, centre: Point, size: Point, angle: f32) -> Vec<(String, f32)> {
        let (sin, cos) = libm::sincosf(angle.to_radians());
        let normals = [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]];
        let sides = (0..self.dimensions).filter(|axis| *axis < 2 || size.0[2] > 0.0).map(|axis| {
            let offset = match (angle, axis) {
                (0.0, _) | (_, 2) => format!("(pos.{} - {})", AXES[axis], literal(centre.0[axis])),
                _ => format!("(pos - {}).dot({})", self.vector(centre.0), self.vector(normals[axis])),
            };
            (offset, size.0[axis] / 2.0)
        });
        sides.collect()
    }

    fn direction(self, mut point: Point) -> [f32; 3] {
        point.0[self.dimensions..].fill(0.0);
        unit(point.0).0
    }

    /// The condition that `pos` is in a shape that has no points.
    pub fn inside(self, shape: Shape) -> String {
        match shape {
            Shape::Floor { y } => format!("pos.y <= {}", literal(y)),
            Shape::Wall { at, facing } => {
                let normal = self.direction(facing);
                match only_axis(normal) {
                    Some(axis) => format!(
                        "pos.{} {} {}",
                        AXES[axis],
                        if normal[axis] > 0.0 { "<=" } else { ">=" },
                        literal(at.0[axis])
                    ),
                    None => format!("(pos - {}).dot({}) <= 0.0", self.vector(at.0), self.vector(normal)),
                }
            }
            Shape::Box { centre, size, angle } => {
                let sides = self.box_sides(centre, size, angle).into_iter();
                sides
                    .map(|(offset, half)| format!("{offset}.abs() <= {}", literal(half)))
                    .collect::<Vec<_>>()
                    .join(" && ")
            }
            Shape::Circle { centre, radius } => {
                format!("pos.distance_squared({}) <= {}", self.vector(centre.0), literal(radius * radius))
            }
            Shape::Segment { .. } | Shape::Polygon | Shape::Polyline => "false".to_owned(),
        }
    }
}
