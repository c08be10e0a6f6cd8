//! Stock behaviours, colliders and zones, written out as rule text. No analysis knows what a wall is.

use crate::scene::{Behaviour, Collider, Launch, Point, Shape, Zone};

const AXES: [&str; 3] = ["x", "y", "z"];

/// Colliders that are few enough to test one by one.
const GROUP_SIZE: usize = 3;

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
    fn vector(self, point: [f32; 3]) -> String {
        format!("Vec{}::new({})", self.dimensions, point.map(literal)[..self.dimensions].join(", "))
    }

    pub fn helpers(self) -> String {
        include_str!("stock.rule").replace("VECTOR", &format!("Vec{}", self.dimensions))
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

    /// The text of a stock behaviour, or `None` for a rule.
    pub fn behaviour(self, behaviour: &Behaviour, colliders: &[Collider]) -> Option<String> {
        Some(match *behaviour {
            Behaviour::Rule(_) | Behaviour::RuleFile(_) => return None,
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
            Behaviour::Move => "pos += vel * dt;".to_owned(),
            Behaviour::Bounce { radius } => self.bounces(colliders, radius),
        })
    }

    /// Colliders are met in an order that depends on their shapes alone, as entities have none.
    fn bounces(self, colliders: &[Collider], radius: f32) -> String {
        let (mut bounded, mut endless) = (Vec::new(), Vec::new());
        for collider in colliders {
            match self.reach(collider.shape, radius) {
                Some(reach) => bounded.push((reach, self.bounce(collider, radius))),
                None => endless.push(self.bounce(collider, radius)),
            }
        }
        bounded.sort_by(|a, b| a.1.cmp(&b.1));
        endless.sort();
        self.grouped(&mut bounded) + &endless.concat()
    }

    /// A rectangle well outside of which a shape touches no body.
    fn reach(self, shape: Shape, radius: f32) -> Option<[[f32; 2]; 2]> {
        let (centre, half) = match shape {
            Shape::Box { centre, size, angle: 0.0 } => (centre, [size.0[0] / 2.0 + radius, size.0[1] / 2.0 + radius]),
            Shape::Box { centre, size, .. } => (centre, [(size.0[0] + size.0[1]) / 2.0 + 2.0 * radius; 2]),
            Shape::Circle { centre, radius: own } => (centre, [own + radius; 2]),
            _ => return None,
        };
        Some([0, 1].map(|axis| {
            let padded = half[axis] * 1.01 + centre.0[axis].abs() * 1e-5 + 1e-15;
            [centre.0[axis] - padded, centre.0[axis] + padded]
        }))
    }

    /// Nests colliders in bounding rectangles, so that those far from a body cost it next to nothing.
    fn grouped(self, colliders: &mut [([[f32; 2]; 2], String)]) -> String {
        if colliders.len() <= GROUP_SIZE {
            return colliders.iter().map(|(_, text)| text.as_str()).collect();
        }
        let hull = [0, 1].map(|axis| {
            let sides = colliders.iter().map(|(reach, _)| reach[axis]);
            sides.fold([f32::INFINITY, f32::NEG_INFINITY], |hull, side| [hull[0].min(side[0]), hull[1].max(side[1])])
        });
        let axis = usize::from(hull[1][1] - hull[1][0] > hull[0][1] - hull[0][0]);
        colliders.sort_by(|a, b| (a.0[axis][0] + a.0[axis][1]).total_cmp(&(b.0[axis][0] + b.0[axis][1])));
        let (near, far) = colliders.split_at_mut(colliders.len() / 2);
        let [[left, right], [bottom, top]] = hull.map(|side| side.map(literal));
        let is_near = format!("(pos.x > {left}) & (pos.x < {right}) & (pos.y > {bottom}) & (pos.y < {top})");
        format!("if op::may({is_near}) {{\n{}{}}}\n", self.grouped(near), self.grouped(far))
    }

    fn bounce(self, collider: &Collider, radius: f32) -> String {
        let material = format!("{}, {}", literal(collider.restitution), literal(collider.friction));
        let rebound =
            |normal: &str, depth: &str| format!("stock_rebound(&mut pos, &mut vel, {normal}, {depth}, {material});");
        match collider.shape {
            Shape::Floor { y } => self.flat(collider, 1, 1.0, y + radius),
            Shape::Wall { at, facing } => {
                let normal = self.direction(facing);
                match only_axis(normal) {
                    Some(axis) => self.flat(collider, axis, normal[axis], at.0[axis] + normal[axis] * radius),
                    None => format!(
                        "{{ let depth = {} - (pos - {}).dot({normal});\nif depth > 0.0 {{ {} }} }}\n",
                        literal(radius),
                        self.vector(at.0),
                        rebound(&self.vector(normal), "depth"),
                        normal = self.vector(normal),
                    ),
                }
            }
            Shape::Circle { centre, radius: own } => format!(
                "{{ let gap = pos - {};\nlet squared = gap.length_squared();
                if squared < {} && squared > 0.0 {{ let distance = squared.sqrt();\n{} }} }}\n",
                self.vector(centre.0),
                literal((own + radius) * (own + radius)),
                rebound("gap / distance", &format!("{} - distance", literal(own + radius))),
            ),
            Shape::Segment { from, to } => {
                let (along, length) = unit([to.0[0] - from.0[0], to.0[1] - from.0[1], 0.0]);
                let normal = self.vector([-along[1], along[0], 0.0]);
                // The side that the body was on a tick ago is the one that it stays on, at any speed.
                format!(
                    "{{ let offset = pos - {};\nlet (along, height) = (offset.dot({}), offset.dot({normal}));
                    let before = height - vel.dot({normal}) * dt;
                    let is_beside = along >= 0.0 && along <= {};
                    if is_beside && height < {radius} && before >= 0.0 {{ {} }}
                    else if is_beside && height > -{radius} && before < 0.0 {{ {} }} }}\n",
                    self.vector(from.0),
                    self.vector(along),
                    literal(length),
                    rebound(&normal, &format!("{} - height", literal(radius))),
                    rebound(&format!("-{normal}"), &format!("{} + height", literal(radius))),
                    radius = literal(radius),
                )
            }
            Shape::Box { centre, size, angle } => {
                let sides = self.box_sides(centre, size, angle);
                let (mut text, mut inside, mut faces) = (String::new(), Vec::new(), Vec::new());
                for (axis, (normal, offset, half)) in sides.iter().enumerate() {
                    text += &format!(
                        "let offset{axis} = {offset};\nlet depth{axis} = {} - offset{axis}.abs();\n",
                        literal(half + radius)
                    );
                    inside.push(format!("depth{axis} > 0.0"));
                    let [front, back] = [1.0, -1.0].map(|sign: f32| match angle {
                        0.0 => self.face(collider, axis, sign, centre.0[axis] + sign * (half + radius)),
                        _ => rebound(&self.vector(normal.map(|part| part * sign)), &format!("depth{axis}")),
                    });
                    // The body leaves by the face that it is nearest to.
                    let is_nearest: Vec<String> =
                        (axis + 1..sides.len()).map(|other| format!("depth{axis} < depth{other}")).collect();
                    let test =
                        if is_nearest.is_empty() { String::new() } else { format!("if {} ", is_nearest.join(" && ")) };
                    faces.push(format!("{test}{{ if offset{axis} > 0.0 {{ {front} }} else {{ {back} }} }}"));
                }
                format!("{{ {text}if {} {{ {} }} }}\n", inside.join(" && "), faces.join(" else "))
            }
        }
    }

    /// For each pair of a box's faces: its normal, text for the offset of `pos` along that, and half the size.
    fn box_sides(self, centre: Point, size: Point, angle: f32) -> Vec<([f32; 3], String, f32)> {
        let (sin, cos) = libm::sincosf(angle.to_radians());
        let normals = [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]];
        let sides = (0..self.dimensions).filter(|axis| *axis < 2 || size.0[2] > 0.0).map(|axis| {
            let offset = match (angle, axis) {
                (0.0, _) | (_, 2) => format!("(pos.{} - {})", AXES[axis], literal(centre.0[axis])),
                _ => format!("(pos - {}).dot({})", self.vector(centre.0), self.vector(normals[axis])),
            };
            (normals[axis], offset, size.0[axis] / 2.0)
        });
        sides.collect()
    }

    /// An endless surface across an axis, open towards `sign`.
    fn flat(self, collider: &Collider, axis: usize, sign: f32, surface: f32) -> String {
        let behind = if sign > 0.0 { '<' } else { '>' };
        format!(
            "if pos.{} {behind} {} {{ {} }}\n",
            AXES[axis],
            literal(surface),
            self.face(collider, axis, sign, surface)
        )
    }

    /// What `stock_rebound` does, for a surface across an axis. It leaves the other axes exactly as they are.
    fn face(self, collider: &Collider, axis: usize, sign: f32, surface: f32) -> String {
        let (across, surface, keep) = (AXES[axis], literal(surface), literal(collider.restitution));
        let loss = format!("vel.{across} * {}", literal(-sign * collider.friction * (1.0 + collider.restitution)));
        let others: Vec<&str> = AXES[..self.dimensions].iter().copied().filter(|other| *other != across).collect();
        let friction = match others[..] {
            [only] if collider.friction > 0.0 => format!("vel.{only} = stock_slow(vel.{only}, {loss});"),
            [a, b] if collider.friction > 0.0 => format!(
                "let sliding = Vec2::new(vel.{a}, vel.{b}).move_towards(Vec2::ZERO, {loss});
                (vel.{a}, vel.{b}) = (sliding.x, sliding.y);"
            ),
            _ => String::new(),
        };
        format!(
            "if vel.{across} {} 0.0 {{ pos.{across} = {surface} + ({surface} - pos.{across}) * {keep};
            {friction} vel.{across} *= -{keep}; }} else {{ pos.{across} = {surface}; }}",
            if sign > 0.0 { '<' } else { '>' }
        )
    }

    fn direction(self, mut point: Point) -> [f32; 3] {
        point.0[self.dimensions..].fill(0.0);
        unit(point.0).0
    }

    /// A value named after the zone, with a `contains` method.
    pub fn zone(self, Zone { name, shape }: &Zone) -> String {
        let (inside, vector) = (self.inside(*shape), self.dimensions);
        format!("struct {name}; impl {name} {{ fn contains(self, pos: Vec{vector}) -> bool {{ {inside} }} }}\n")
    }

    /// The condition that `pos` is in a shape.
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
                    .map(|(_, offset, half)| format!("{offset}.abs() <= {}", literal(half)))
                    .collect::<Vec<_>>()
                    .join(" && ")
            }
            Shape::Circle { centre, radius } => {
                format!("pos.distance_squared({}) <= {}", self.vector(centre.0), literal(radius * radius))
            }
            Shape::Segment { .. } => "false".to_owned(),
        }
    }
}

/// A vector's direction, or zero if it has none, and its length.
fn unit(vector: [f32; 3]) -> ([f32; 3], f32) {
    let length = vector.iter().map(|part| f64::from(*part) * f64::from(*part)).sum::<f64>().sqrt();
    (vector.map(|part| if length > 0.0 { (f64::from(part) / length) as f32 } else { 0.0 }), length as f32)
}

/// The axis that a direction lies along exactly. One of its parts can round to 1 while another is not zero.
fn only_axis(direction: [f32; 3]) -> Option<usize> {
    let mut axes = (0..3).filter(|axis| direction[*axis] != 0.0);
    axes.next().filter(|_| axes.next().is_none())
}
