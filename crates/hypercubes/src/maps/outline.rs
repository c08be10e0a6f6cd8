//! The shapes of a level, and how they move, turn, flip and stretch.

/// The corners of the polygon that stands for a round shape which has been stretched out of its kind.
const ROUND_CORNERS: u32 = 32;

/// A shape. `degrees` is a clockwise turn about the centre, and a polygon may wind either way.
#[derive(Clone, Debug, PartialEq)]
pub enum Outline {
    Point([f64; 2]),
    Rectangle { centre: [f64; 2], size: [f64; 2], degrees: f64 },
    Ellipse { centre: [f64; 2], size: [f64; 2], degrees: f64 },
    Capsule { centre: [f64; 2], size: [f64; 2], degrees: f64 },
    Polygon(Vec<[f64; 2]>),
    Polyline(Vec<[f64; 2]>),
}

impl Outline {
    /// The middle of the box around it.
    pub(super) fn centre(&self) -> [f64; 2] {
        match self {
            Outline::Point(centre)
            | Outline::Rectangle { centre, .. }
            | Outline::Ellipse { centre, .. }
            | Outline::Capsule { centre, .. } => *centre,
            Outline::Polygon(points) | Outline::Polyline(points) => [0, 1].map(|axis| {
                let end = |pick: fn(f64, f64) -> f64| points.iter().map(|point| point[axis]).reduce(pick);
                end(f64::min).unwrap_or(0.0).midpoint(end(f64::max).unwrap_or(0.0))
            }),
        }
    }

    pub(super) fn moved(self, by: [f64; 2]) -> Outline {
        self.changed(|point| add(point, by), |size, degrees| (size, degrees))
    }

    /// Turned clockwise about (0, 0).
    pub(super) fn turned(self, by: f64) -> Outline {
        self.changed(|point| turn(point, by), |size, degrees| (size, degrees + by))
    }

    /// With the sign of one axis changed.
    pub(super) fn flipped(self, axis: usize) -> Outline {
        let flip = |mut point: [f64; 2]| {
            point[axis] = -point[axis];
            point
        };
        self.changed(flip, |size, degrees| (size, 0.0 - degrees))
    }

    /// With x and y swapped.
    pub(super) fn transposed(self) -> Outline {
        self.changed(|[x, y]| [y, x], |[width, height], degrees| ([height, width], 0.0 - degrees))
    }

    /// Stretched from (0, 0) by factors that are not negative.
    pub(super) fn stretched(self, [x, y]: [f64; 2]) -> Outline {
        let outline = match self {
            _ if x == y => self,
            Outline::Rectangle { centre, size: [width, height], degrees } if degrees % 90.0 != 0.0 => {
                let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
                Outline::Polygon(corners.map(|[x, y]| [x * width, y * height]).into()).turned(degrees).moved(centre)
            }
            Outline::Ellipse { centre, size, degrees } if degrees % 90.0 != 0.0 => {
                rounded(size, size).turned(degrees).moved(centre)
            }
            Outline::Capsule { centre, size, degrees } => {
                rounded(size, [size[0].min(size[1]); 2]).turned(degrees).moved(centre)
            }
            _ => self,
        };
        let resize = |[width, height]: [f64; 2], degrees: f64| {
            (if degrees % 180.0 == 0.0 { [width * x, height * y] } else { [width * y, height * x] }, degrees)
        };
        outline.changed(|point| [point[0] * x, point[1] * y], resize)
    }

    fn changed(
        mut self,
        place: impl Fn([f64; 2]) -> [f64; 2],
        reshape: impl Fn([f64; 2], f64) -> ([f64; 2], f64),
    ) -> Outline {
        match &mut self {
            Outline::Point(point) => *point = place(*point),
            Outline::Rectangle { centre, size, degrees }
            | Outline::Ellipse { centre, size, degrees }
            | Outline::Capsule { centre, size, degrees } => {
                *centre = place(*centre);
                (*size, *degrees) = reshape(*size, *degrees);
            }
            Outline::Polygon(points) | Outline::Polyline(points) => {
                points.iter_mut().for_each(|point| *point = place(*point));
            }
        }
        self
    }
}

/// A box about (0, 0) whose corners are the quarters of an ellipse of the size `round`.
fn rounded(size: [f64; 2], round: [f64; 2]) -> Outline {
    let steps = ROUND_CORNERS / 4;
    let mut points = Vec::new();
    for (quarter, side) in (0..).zip([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]]) {
        points.extend((0..=steps).map(|step| {
            let unit = turn([1.0, 0.0], 90.0 * f64::from(quarter * steps + step) / f64::from(steps));
            [0, 1].map(|axis| (side[axis] * (size[axis] - round[axis]) + unit[axis] * round[axis]) / 2.0)
        }));
    }
    points.dedup();
    if points.len() > 1 && points.first() == points.last() {
        points.pop();
    }
    Outline::Polygon(points)
}

pub(super) fn add(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// Quarter turns are exact, so that walls which were turned still meet.
fn turn([x, y]: [f64; 2], degrees: f64) -> [f64; 2] {
    match degrees.rem_euclid(360.0) {
        0.0 => [x, y],
        90.0 => [-y, x],
        180.0 => [-x, -y],
        270.0 => [y, -x],
        degrees => {
            let (sin, cos) = libm::sincos(degrees.to_radians());
            [x * cos - y * sin, x * sin + y * cos]
        }
    }
}
