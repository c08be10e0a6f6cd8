//! Covers very many overlapping rectangles with a few that do not overlap.

use crate::model::width;

/// A range of x and a range of y.
pub(crate) type Rectangle = [[f32; 2]; 2];

/// The rectangles that come out lie on a grid of this many squares each way.
const SIDE: usize = 200;

pub(crate) fn merged(rectangles: &[Rectangle]) -> Vec<Rectangle> {
    let finite = || rectangles.iter().filter(|rectangle| rectangle.as_flattened().iter().all(|end| end.is_finite()));
    let hull = |a: Rectangle, b: Rectangle| [0, 1].map(|axis| [a[axis][0].min(b[axis][0]), a[axis][1].max(b[axis][1])]);
    let Some(hull) = finite().copied().reduce(hull) else { return Vec::new() };
    let lines = hull.map(|side| {
        let line = |line: usize| (f64::from(side[0]) + width(side) * line as f64 / SIDE as f64) as f32;
        (0..SIDE).map(line).chain([side[1]]).collect::<Vec<f32>>()
    });
    // How many rectangles begin at each corner of the grid, less those that end there.
    let mut changes = vec![[0_i32; SIDE + 1]; SIDE + 1];
    for rectangle in finite() {
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            let first = lines[axis].partition_point(|line| *line <= rectangle[axis][0]).clamp(1, SIDE) - 1;
            [first, lines[axis].partition_point(|line| *line < rectangle[axis][1]).clamp(first + 1, SIDE)]
        });
        for (row, column, change) in [(bottom, left, 1), (bottom, right, -1), (top, left, -1), (top, right, 1)] {
            changes[row][column] += change;
        }
    }
    let (mut merged, mut columns) = (Vec::new(), [0; SIDE + 1]);
    for (row, changes) in changes[..SIDE].iter().enumerate() {
        let (mut depth, mut start) = (0, None);
        for (column, change) in changes.iter().enumerate() {
            columns[column] += change;
            depth += columns[column];
            if depth > 0 {
                start.get_or_insert(column);
            } else if let Some(start) = start.take() {
                merged.push([[lines[0][start], lines[0][column]], [lines[1][row], lines[1][row + 1]]]);
            }
        }
    }
    merged
}
