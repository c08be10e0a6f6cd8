//! The spawns of a spawner: a box of ranges, less an open hole.

use crate::scene::{Spawner, Var};

/// The low and the high end of each axis.
pub(crate) type Bounds = Box<[[f32; 2]]>;

pub(crate) fn width([low, high]: [f32; 2]) -> f64 {
    f64::from(high) - f64::from(low)
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Space {
    pub ranges: Bounds,
    /// For each axis of whole numbers, the last of those.
    wholes: Box<[Option<f32>]>,
    /// No spawn is strictly between these ends on every axis.
    hole: Option<Bounds>,
    /// The share of the ranges' volume that the hole leaves.
    pub kept: f64,
}

impl Space {
    pub fn of(spawner: &Spawner) -> Space {
        let side = |(name, _)| spawner.hole.get(name).map_or([f32::NEG_INFINITY, f32::INFINITY], Var::ends);
        let misses = |(name, hole): &(String, Var)| {
            let ([low, high], [from, to]) = (hole.ends(), spawner.vars.get(name).unwrap_or(*hole).ends());
            high <= from || to <= low || high <= low
        };
        let has_hole = !spawner.hole.0.is_empty() && !spawner.hole.0.iter().any(misses);
        let hole = has_hole.then(|| spawner.vars.ranges().map(side).collect());
        let ranges: Bounds = spawner.vars.ranges().map(|(_, range)| range).collect();
        let axes = spawner.vars.0.iter().filter(|(_, var)| var.is_range());
        let wholes = axes.map(|(_, var)| if let Var::IntRange(_, last) = var { Some(*last as f32) } else { None });
        Space { ranges: ranges.clone(), wholes: wholes.collect(), hole, kept: 1.0 }.within(&ranges)
    }

    pub fn is_whole(&self, axis: usize) -> bool {
        self.wholes[axis].is_some()
    }

    /// The value of the variable that a number on an axis stands for.
    pub fn value(&self, axis: usize, number: f32) -> f32 {
        self.wholes[axis].map_or(number, |last| number.floor().min(last))
    }

    pub fn values(&self, spawn: &[f32]) -> Vec<f32> {
        spawn.iter().enumerate().map(|(axis, number)| self.value(axis, *number)).collect()
    }

    /// A box with all of each whole number that it has a part of.
    pub fn rounded_out(&self, bounds: &[[f32; 2]]) -> Bounds {
        let side = |(axis, &[low, high]): (usize, &[f32; 2])| {
            [self.value(axis, low), self.value(axis, high) + f32::from(self.is_whole(axis))]
        };
        bounds.iter().enumerate().map(side).collect()
    }

    /// The spawns that are in a smaller box.
    pub fn within(&self, ranges: &[[f32; 2]]) -> Space {
        let meets =
            |hole: &Bounds| hole.iter().zip(ranges).all(|(hole, range)| hole[0] < range[1] && range[0] < hole[1]);
        let mut space = Space { ranges: ranges.into(), hole: self.hole.clone().filter(meets), ..self.clone() };
        space.kept = 1.0;
        space.kept = space.boxes().iter().map(|bounds| space.share(bounds)).sum();
        space
    }

    /// Closed boxes that are all of it, and overlap only on faces.
    pub fn boxes(&self) -> Vec<Bounds> {
        let Some(hole) = &self.hole else { return vec![self.ranges.clone()] };
        let (mut boxes, mut rest) = (Vec::new(), self.ranges.clone());
        for (axis, [from, to]) in hole.iter().copied().enumerate() {
            let [low, high] = rest[axis];
            for side in [[low, from], [to, high]].into_iter().filter(|[low, high]| low <= high) {
                rest[axis] = side;
                boxes.push(rest.clone());
            }
            rest[axis] = [low.max(from), high.min(to)];
        }
        boxes
    }

    /// The share of all spawns that is in a box outside the hole.
    pub fn share(&self, bounds: &[[f32; 2]]) -> f64 {
        let axes =
            (0..bounds.len()).map(|axis| [bounds[axis], self.ranges[axis]].map(|side| self.measured(axis, side)));
        let axes = axes.filter(|[_, whole]| whole[0] < whole[1]);
        axes.map(|[side, whole]| width(side) / width(whole)).product::<f64>() / self.kept
    }

    /// The last f32 that stands for a whole number is measured as the end of that number's part of the axis.
    fn measured(&self, axis: usize, side: [f32; 2]) -> [f32; 2] {
        side.map(|end| if self.is_whole(axis) && end.next_up().fract() == 0.0 { end.next_up() } else { end })
    }

    /// How much of a box's [share](Space::share) is surely between its own ends, where a plane can cut it.
    pub fn filled(&self, bounds: &[[f32; 2]]) -> f64 {
        let part = |(axis, &side): (usize, &[f32; 2])| match self.measured(axis, side) {
            measured if measured == side => 1.0,
            measured if measured[0] == side[0] => width(side) / width(measured),
            _ => 0.0,
        };
        bounds.iter().enumerate().map(part).product()
    }

    /// How many spawns there are, if they are all whole numbers, and few enough for an f64 to tell their shares apart.
    pub fn count(&self) -> Option<f64> {
        let count = |(axis, &[low, high]): (usize, &[f32; 2])| match self.is_whole(axis) {
            true => (low.fract() == 0.0 && high.fract() == 0.0 && low < high).then(|| width([low, high])),
            false => (low == high).then_some(1.0),
        };
        let count: f64 = self.ranges.iter().enumerate().map(count).product::<Option<f64>>()?;
        (self.hole.is_none() && (2.0..1e9).contains(&count)).then_some(count)
    }

    /// The share of all spawns that is in any box.
    pub fn share_within(&self, bounds: &[[f32; 2]]) -> f64 {
        self.share(bounds) * self.within(bounds).kept
    }

    pub fn is_in_hole(&self, spawn: &[f32]) -> bool {
        self.hole
            .as_ref()
            .is_some_and(|hole| hole.iter().zip(spawn).all(|([low, high], value)| low < value && value < high))
    }

    /// The box that holds this share of the way through all spawns.
    pub fn box_at(&self, mut share: f64) -> Bounds {
        let mut boxes = self.boxes();
        let last = boxes.pop().unwrap_or_else(|| self.ranges.clone());
        let passes = |bounds: &Bounds| {
            share -= self.share(bounds);
            share < 0.0
        };
        boxes.into_iter().find(passes).unwrap_or(last)
    }
}
