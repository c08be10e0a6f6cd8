//! All the shapes of one name, cut into pieces that are quick to test, as calls of the functions in `model/areas.rule`.

use super::calls::{Call, Calls, ROW_LIMIT, padded, too_many_rows};
use crate::Error;
use crate::ir::Reach;
use crate::scene::{Motion, Point, Shape};

/// Up to this many plain shapes of one name are tested as they are, and not cut into pieces.
const FEW: usize = 8;

#[derive(Debug)]
pub(crate) struct Area {
    /// The one part that stands still, and then each that moves.
    pub parts: Vec<Part>,
}

#[derive(Debug)]
pub(crate) struct Part {
    /// With the bounds of its shape.
    pub motion: Option<(Motion, Reach)>,
    pub shapes: Vec<Shape>,
    pub pieces: Calls,
}

impl Area {
    pub(super) fn new(shapes: Vec<(Shape, &[Point], &Option<Motion>)>, dimensions: usize) -> Result<Area, Error> {
        let still = shapes.iter().filter(|(.., motion)| motion.is_none()).map(|(shape, points, _)| (*shape, *points));
        let mut parts = vec![Part::new(&still.collect::<Vec<_>>(), dimensions)?];
        for (shape, points, motion) in shapes {
            if let Some(motion) = motion {
                let motion = Some((motion.clone(), shape.bounds(points)));
                parts.push(Part { motion, ..Part::new(&[(shape, points)], dimensions)? });
            }
        }
        Ok(Area { parts })
    }
}

impl Part {
    fn new(all: &[(Shape, &[Point])], dimensions: usize) -> Result<Part, Error> {
        let (mut shapes, mut pieces) = (Vec::new(), Vec::new());
        for &(shape, points) in all {
            match shape {
                Shape::Segment { .. } | Shape::Polyline => {}
                Shape::Polygon => add_slabs(&shape.corners(points), &mut pieces),
                Shape::Circle { centre: Point([x, y, _]), radius } if all.len() > FEW && dimensions == 2 => {
                    let (numbers, reach) = (vec![x, y, radius * radius], padded([x, y], [radius; 2]));
                    pieces.push(Call { function: "stock_in_circle", choices: 0, numbers, reach });
                }
                Shape::Box { size, .. } if all.len() > FEW && (dimensions == 2 || size.0[2] == 0.0) => {
                    add_slabs(&shape.corners(points), &mut pieces);
                }
                _ => shapes.push(shape),
            }
            if pieces.len() > ROW_LIMIT {
                return Err(too_many_rows());
            }
        }
        Ok(Part { motion: None, shapes, pieces: Calls::new(pieces)? })
    }
}

/// Cuts a polygon at the x of each corner. Between two cuts, it is all between every other side and the next.
fn add_slabs(corners: &[[f32; 2]], pieces: &mut Vec<Call>) {
    let mut cuts: Vec<f32> = corners.iter().map(|corner| corner[0]).collect();
    cuts.sort_by(f32::total_cmp);
    cuts.dedup();
    for (&left, &right) in cuts.iter().zip(cuts.iter().skip(1)) {
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let line = |(from, to): (&[f32; 2], &[f32; 2])| {
            let ([x, y], [other_x, other_y]) = (from.map(f64::from), to.map(f64::from));
            let slope = (other_y - y) / (other_x - x);
            [y + (f64::from(left) - x) * slope, slope].map(|number| number as f32)
        };
        let mut lines: Vec<[f32; 2]> =
            sides.filter(|(from, to)| (from[0] <= left) != (to[0] <= left)).map(line).collect();
        // The function's own formula, which never falls or never rises from the left to the right.
        let at_right = |[height, slope]: [f32; 2]| height + (right - left) * slope;
        lines.sort_by(|a, b| (a[0] + at_right(*a)).total_cmp(&(b[0] + at_right(*b))));
        for &[low, high] in lines.as_chunks().0 {
            let reach = [left, right, low[0].min(at_right(low)), high[0].max(at_right(high))];
            pieces.push(match low[1] == 0.0 && high[1] == 0.0 {
                true => Call { function: "stock_in_rectangle", choices: 0, numbers: reach.into(), reach },
                false => {
                    Call { function: "stock_in_slab", choices: 0, numbers: [[left, right], low, high].concat(), reach }
                }
            });
        }
    }
}
