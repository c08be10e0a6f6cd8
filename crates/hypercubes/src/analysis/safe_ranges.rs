//! Finds a large box of tidy numbers that meets yes regions alone.

use super::cell::width;
use crate::report::{CheckReport, Region, Verdict};

/// How many yes regions a box is grown from.
const SEEDS: usize = 12;

/// The round values of an axis, about a hundred, with its two ends.
fn tidy_values(range: [f32; 2], fineness: f64) -> Vec<f32> {
    let wanted = width(range) / fineness;
    let power = 10_f64.powf(wanted.log10().floor());
    let step = [5.0, 2.0, 1.0].map(|digit| digit * power).into_iter().find(|step| *step <= wanted).unwrap_or(power);
    let first = (f64::from(range[0]) / step).ceil();
    let inner = (0..3 * fineness as u32).map(|index| ((first + f64::from(index)) * step) as f32 + 0.0);
    let mut values: Vec<f32> = [range[0]]
        .into_iter()
        .chain(inner.filter(|value| range[0] < *value && *value < range[1]))
        .chain([range[1]])
        .collect();
    values.dedup();
    values
}

fn meets(region: &Region, bounds: &[[f32; 2]]) -> bool {
    let common = || region.bounds.iter().zip(bounds).map(|(a, b)| [a[0].max(b[0]), a[1].min(b[1])]);
    let least = |normal: &[f64]| {
        normal
            .iter()
            .zip(common())
            .map(|(weight, side)| weight * f64::from(side[usize::from(*weight < 0.0)]))
            .sum::<f64>()
    };
    common().all(|[low, high]| low <= high) && region.cuts.iter().all(|cut| least(&cut.normal) <= cut.at_most)
}

/// A box, by the places of its ends among the tidy values.
type Places = Vec<[usize; 2]>;

pub(super) struct Search<'a> {
    report: &'a CheckReport,
    values: Vec<Vec<f32>>,
    /// The regions that are not yes. The one that was last in the way is first.
    obstacles: Vec<Region<'a>>,
}

impl<'a> Search<'a> {
    /// A locked axis keeps its whole range.
    pub fn new(report: &'a CheckReport, locked: &[&str], fineness: f64) -> Search<'a> {
        let values = report.axes.iter().map(|axis| {
            match locked.contains(&axis.name.as_str()) || !axis.matters || axis.range[0] == axis.range[1] {
                true => axis.range.to_vec(),
                false => tidy_values(axis.range, fineness),
            }
        });
        Search {
            report,
            values: values.collect(),
            obstacles: report.regions().filter(|region| region.verdict != Verdict::Yes).collect(),
        }
    }

    fn bounds(&self, places: &Places) -> Vec<[f32; 2]> {
        places.iter().zip(&self.values).map(|(ends, values)| ends.map(|end| values[end])).collect()
    }

    fn is_clear(&mut self, places: &Places) -> bool {
        let bounds = self.bounds(places);
        let obstacle = self.obstacles.iter().position(|obstacle| meets(obstacle, &bounds));
        obstacle.inspect(|place| self.obstacles[..=*place].rotate_right(1)).is_none()
    }

    /// Moves the faces of `axes` outwards in turn, by ever smaller steps.
    fn grow(&mut self, places: &mut Places, axes: &[usize]) {
        for stride in [16, 4, 1] {
            let mut faces: Vec<(usize, usize)> = axes.iter().flat_map(|axis| [(*axis, 0), (*axis, 1)]).collect();
            while !faces.is_empty() {
                faces.retain(|&(axis, end)| {
                    let old = places[axis][end];
                    places[axis][end] = if end == 0 {
                        old.saturating_sub(stride)
                    } else {
                        (old + stride).min(self.values[axis].len() - 1)
                    };
                    let has_grown = places[axis][end] != old && self.is_clear(places);
                    places[axis][end] = if has_grown { places[axis][end] } else { old };
                    has_grown
                });
            }
        }
    }

    /// The share of the spawns that a box holds.
    pub fn share(&self, bounds: &[[f32; 2]]) -> f64 {
        let sides = bounds.iter().zip(&self.report.axes).filter(|(_, axis)| axis.range[0] < axis.range[1]);
        sides.map(|(side, axis)| width(*side) / width(axis.range)).product()
    }

    pub fn largest(&mut self, is_late: impl Fn() -> bool) -> Option<Vec<[f32; 2]>> {
        let mut seeds: Vec<Region> = self.report.regions().filter(|region| region.verdict == Verdict::Yes).collect();
        seeds.sort_by(|a, b| self.share(b.bounds).total_cmp(&self.share(a.bounds)));
        let all: Vec<usize> = (0..self.values.len()).collect();
        let (mut best, mut grown) = (None::<Vec<[f32; 2]>>, 0);
        for seed in seeds.iter().take(50 * SEEDS) {
            // The middle, or the corner that a cut is furthest from.
            let place = |(axis, values): (usize, &Vec<f32>)| {
                let [low, high] = seed.bounds[axis];
                let lean = seed
                    .cuts
                    .first()
                    .map_or(0.0, |cut| if cut.normal[axis] == 0.0 { 0.0 } else { -cut.normal[axis].signum() as f32 });
                let above = values
                    .partition_point(|value| *value < low + (high - low) * (0.5 + 0.45 * lean))
                    .clamp(1, values.len() - 1);
                [above - 1, above]
            };
            let start: Places = self.values.iter().enumerate().map(place).collect();
            if grown == SEEDS || (best.is_some() && is_late()) {
                break;
            } else if !self.is_clear(&start) {
                continue;
            }
            grown += 1;
            // It is often best to give up much of one axis, and keep all of the others.
            for last in all.iter().map(Some).chain([None]).take(9) {
                let mut places = start.clone();
                self.grow(&mut places, &all.iter().copied().filter(|axis| Some(axis) != last).collect::<Vec<_>>());
                self.grow(&mut places, &all);
                let bounds = self.bounds(&places);
                best = best.filter(|best| self.share(best) >= self.share(&bounds)).or(Some(bounds));
            }
        }
        best
    }
}
