//! Shapes as corners, for those who draw them and for those who make tables of them.

use super::{Point, Shape};

/// The sides of the polygon that stands for a circle. Four of them lie along the axes.
const CIRCLE_SIDES: usize = 24;

/// The cosine and the sine of an angle in degrees. They are exact for right angles, and the same on every platform.
pub(crate) fn direction(degrees: f64) -> [f64; 2] {
    let quarters = (degrees / 90.0).round();
    let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
    [[cos, sin], [-sin, cos], [-cos, -sin], [sin, -cos]][quarters.rem_euclid(4.0) as usize % 4]
}

impl Shape {
    /// Whether it has no end.
    #[doc(hidden)]
    pub fn is_endless(self) -> bool {
        matches!(self, Shape::Floor { .. } | Shape::Wall { .. })
    }

    /// Its corners in the plane of x and y, given the points of its collider or zone.
    ///
    /// A circle has those of a polygon around it, and an endless shape has one point of its face.
    #[doc(hidden)]
    pub fn corners(self, points: &[Point]) -> Vec<[f32; 2]> {
        let flat = |point: &Point| [point.0[0], point.0[1]];
        let from = |centre: Point, offset: [f64; 2]| [0, 1].map(|at| (f64::from(centre.0[at]) + offset[at]) as f32);
        match self {
            Shape::Floor { y } => vec![[0.0, y]],
            Shape::Wall { at, .. } => vec![flat(&at)],
            Shape::Box { centre, size, angle } => {
                let ([cos, sin], [width, height, _]) = (direction(angle.into()), size.0.map(f64::from));
                let corners =
                    [[-0.5, -0.5], [-0.5, 0.5], [0.5, 0.5], [0.5, -0.5]].map(|[x, y]| [x * width, y * height]);
                corners.map(|[x, y]| from(centre, [x * cos - y * sin, x * sin + y * cos])).into()
            }
            Shape::Circle { centre, radius } => {
                let step = 360.0 / CIRCLE_SIDES as f64;
                let reach = f64::from(radius) / direction(step / 2.0)[0];
                let corner = |side| from(centre, direction((side as f64 + 0.5) * step).map(|part| part * reach));
                (0..CIRCLE_SIDES).map(corner).collect()
            }
            Shape::Segment { from, to } => vec![flat(&from), flat(&to)],
            Shape::Polygon | Shape::Polyline => points.iter().map(flat).collect(),
        }
    }

    /// The left, right, bottom and top of its corners.
    #[doc(hidden)]
    pub fn bounds(self, points: &[Point]) -> [f32; 4] {
        let widen = |[left, right, bottom, top]: [f32; 4], [x, y]: [f32; 2]| {
            [left.min(x), right.max(x), bottom.min(y), top.max(y)]
        };
        self.corners(points).into_iter().fold([f32::MAX, f32::MIN, f32::MAX, f32::MIN], widen)
    }
}
