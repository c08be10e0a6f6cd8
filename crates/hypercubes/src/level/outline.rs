//! The outline of some shapes, as straight sides. Where two shapes lie side by side it has no seam.

use std::collections::{BTreeMap, HashMap};

use super::Surface;

/// Directions whose cross product is smaller than this are the same.
const STRAIGHT: f64 = 1e-6;

/// Of more sides than this that start at one corner, only so many are looked at.
const MOST_MEETING: usize = 64;

/// An outline runs clockwise, so the open side is on the left of a side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Side {
    pub from: [f32; 2],
    pub to: [f32; 2],
    pub surface: Surface,
}

/// A side, with the directions of those before and after it, where it has any.
pub(super) struct Linked {
    pub side: Side,
    pub neighbours: [Option<[f64; 2]>; 2],
}

pub(super) fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(super) fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

impl Side {
    fn way(&self) -> [f64; 2] {
        [0, 1].map(|axis| f64::from(self.to[axis]) - f64::from(self.from[axis]))
    }

    pub fn length(&self) -> f64 {
        dot(self.way(), self.way()).sqrt()
    }

    pub fn direction(&self) -> [f64; 2] {
        self.way().map(|part| part / self.length())
    }
}

/// The sides of a shape, and whether it has an inside. One that has none is gone round there and back.
pub(super) fn sides(mut corners: Vec<[f32; 2]>, is_closed: bool, surface: Surface) -> (Vec<Side>, bool) {
    // Adding zero leaves one zero, so that equal corners have equal bits.
    corners.iter_mut().flatten().for_each(|part| *part = part.clamp(f32::MIN, f32::MAX.next_down()) + 0.0);
    corners.dedup();
    let Some(&first) = corners.first() else { return (Vec::new(), false) };
    let from_first = |corner: &[f32; 2]| [0, 1].map(|axis| f64::from(corner[axis]) - f64::from(first[axis]));
    let area: f64 = corners.windows(2).map(|pair| cross(from_first(&pair[0]), from_first(&pair[1]))).sum();
    let has_inside = is_closed && area != 0.0;
    if !has_inside {
        corners.extend((corners.len() == 1).then(|| [first[0].next_up() + 0.0, first[1]]));
        corners.extend(Vec::from_iter(corners.iter().rev().skip(1).copied()));
    } else if area > 0.0 {
        corners.reverse();
    }
    let ends = corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| from != to);
    let sides = ends.map(|(from, to)| Side { from: *from, to: *to, surface });
    (sides.filter(|side| !surface.is_one_way || side.to[0] > side.from[0]).collect(), has_inside)
}

/// Takes out what lies between two shapes, and makes one side of each run along an axis.
pub(super) fn united(sides: Vec<Side>) -> Vec<Side> {
    let (mut lines, mut slanted) = (BTreeMap::<_, Vec<Side>>::new(), BTreeMap::<_, Vec<Side>>::new());
    for side in sides {
        match (0..2).find(|axis| side.from[1 - axis] == side.to[1 - axis]) {
            Some(axis) => lines.entry((axis, side.from[1 - axis].to_bits())).or_default().push(side),
            None if slanted.get_mut(&[bits(side.to), bits(side.from)]).and_then(Vec::pop).is_some() => {}
            None => slanted.entry([bits(side.from), bits(side.to)]).or_default().push(side),
        }
    }
    let runs = lines.into_iter().flat_map(|((axis, _), sides)| runs(axis, &sides));
    runs.chain(slanted.into_values().flatten()).collect()
}

fn bits(point: [f32; 2]) -> [u32; 2] {
    point.map(f32::to_bits)
}

/// The parts of a line along an axis where more sides face one way than the other.
fn runs(axis: usize, sides: &[Side]) -> Vec<Side> {
    let ends = sides.iter().enumerate().flat_map(|(place, side)| [(side.from[axis], place), (side.to[axis], place)]);
    let mut ends: Vec<(f32, usize)> = ends.collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let at = |along: f32| std::array::from_fn(|own| if own == axis { along } else { sides[0].from[own] });
    // The sides that run backwards over the present part, and those that run forwards.
    let (mut open, mut runs) = ([std::collections::BTreeSet::new(), Default::default()], Vec::<Side>::new());
    for pair in ends.windows(2) {
        let [(low, place), (high, _)] = [pair[0], pair[1]];
        let own = &mut open[usize::from(sides[place].to[axis] > sides[place].from[axis])];
        if !own.remove(&place) {
            own.insert(place);
        }
        let is_forwards = open[1].len() > open[0].len();
        let latest = open[usize::from(is_forwards)].last().filter(|_| low < high && open[0].len() != open[1].len());
        let Some(surface) = latest.map(|place| sides[*place].surface) else { continue };
        match runs.last_mut().filter(|run| run.surface == surface) {
            Some(run) if is_forwards && run.to == at(low) => run.to = at(high),
            Some(run) if !is_forwards && run.from == at(low) => run.from = at(high),
            _ if is_forwards => runs.push(Side { from: at(low), to: at(high), surface }),
            _ => runs.push(Side { from: at(high), to: at(low), surface }),
        }
    }
    runs
}

/// Finds each side's neighbours, and makes one side of those that go straight on, as a slope of many tiles does.
pub(super) fn linked(sides: &[Side]) -> Vec<Linked> {
    let mut starting = HashMap::<_, Vec<usize>>::new();
    sides.iter().enumerate().for_each(|(place, side)| starting.entry(bits(side.from)).or_default().push(place));
    let directions: Vec<[f64; 2]> = sides.iter().map(Side::direction).collect();
    let (mut next, mut previous) = (vec![None; sides.len()], vec![None; sides.len()]);
    let is_straight = |a: usize, b: usize| {
        cross(directions[a], directions[b]).abs() < STRAIGHT && dot(directions[a], directions[b]) > 0.0
    };
    // Where shapes touch at a corner, a side first goes straight on if it can, and otherwise round its own shape.
    for (place, only_straight) in
        [true, false].into_iter().flat_map(|first| (0..sides.len()).map(move |place| (place, first)))
    {
        let Some(free) = starting.get_mut(&bits(sides[place].to)).filter(|_| next[place].is_none()) else { continue };
        let turn = |other: usize| match (
            cross(directions[place], directions[other]),
            dot(directions[place], directions[other]),
        ) {
            // Only the end of a line turns right back.
            (0.0, ..0.0) => f64::MAX,
            (across, along) => libm::atan2(across, along),
        };
        let allowed = (0..free.len().min(MOST_MEETING)).filter(|at| !only_straight || is_straight(place, free[*at]));
        if let Some(best) = allowed.min_by(|a, b| turn(free[*a]).total_cmp(&turn(free[*b]))) {
            let other = free.swap_remove(best);
            (next[place], previous[other]) = (Some(other), Some(place));
        }
    }
    let goes_on =
        |place: usize, other: &usize| is_straight(place, *other) && sides[place].surface == sides[*other].surface;
    let firsts = (0..sides.len()).filter(|place| !previous[*place].is_some_and(|before| goes_on(before, place)));
    let whole = |first: usize| {
        let chain = std::iter::successors(Some(first), |place| next[*place].filter(|other| goes_on(*place, other)));
        let last = chain.last().unwrap_or(first);
        let neighbours = [previous[first], next[last]].map(|other| other.map(|other| directions[other]));
        Linked { side: Side { to: sides[last].to, ..sides[first] }, neighbours }
    };
    firsts.map(whole).collect()
}
