//! Finds a large box of tidy numbers that meets yes regions alone.

use crate::domains::{HalfPlane, Interval, inner_bounds};
use crate::executors::Meter;
use crate::model::{Space, width};
use crate::regions::{Axis, Cell, Cut, Region, Verdict};

/// How many yes regions a box is grown from.
const SEEDS: usize = 12;

/// Ranges within a spawner's own, on which a check has been proved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suggestion {
    /// The name and the two ends of each range.
    pub ranges: Vec<(String, [f32; 2])>,
    /// The share of the spawns that they keep.
    pub share: f64,
}

/// The round values of an axis, about a hundred, with its two ends.
fn tidy_values(range: [f32; 2], fineness: f64) -> Vec<f32> {
    let [step, _] = crate::round_steps::round_steps(width(range) / fineness);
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

/// The middle of the roomiest box within a region's cuts.
fn heart(region: &Region) -> Option<Vec<f32>> {
    // The region's own box is from -1 to 1 here, so that no axis counts for more than another.
    let (axes, sides) = (region.bounds.len(), || region.bounds.iter().map(|side| Interval::between(*side)));
    let row = |row: usize| (0..axes).map(|axis| f64::from(axis == row / 2) * [1.0, -1.0][row % 2]).collect();
    let face = |cut: &Cut| HalfPlane {
        normal: cut.normal.iter().zip(sides()).map(|(weight, side)| weight * side.radius()).collect(),
        at_most: cut.at_most - cut.normal.iter().zip(sides()).map(|(weight, side)| weight * side.middle()).sum::<f64>(),
    };
    let (template, faces) = (Vec::from_iter((0..2 * axes).map(row)), Vec::from_iter(region.cuts.iter().map(face)));
    let inner = if faces.is_empty() { vec![1.0; 2 * axes] } else { inner_bounds(&template, &faces, 1.0)? };
    let middle = |(side, ends): (Interval, &[f64])| (side.middle() + side.radius() * (ends[0] - ends[1]) / 2.0) as f32;
    Some(sides().zip(inner.chunks(2)).map(middle).collect())
}

/// A box, by the places of its ends among the tidy values.
type Places = Vec<[usize; 2]>;

pub(crate) struct RangeSearch<'a> {
    cells: &'a [Cell],
    space: &'a Space,
    values: Vec<Vec<f32>>,
    /// The regions that are not yes. The one that was last in the way is first.
    obstacles: Vec<Region<'a>>,
    meter: Meter<'a>,
}

impl<'a> RangeSearch<'a> {
    /// A locked axis keeps its whole range.
    pub fn new(
        axes: &[Axis],
        cells: &'a [Cell],
        space: &'a Space,
        locked: &[&str],
        fineness: f64,
        meter: Meter<'a>,
    ) -> RangeSearch<'a> {
        let values = axes.iter().map(|axis| {
            match locked.contains(&axis.name.as_str()) || !axis.matters || axis.range[0] == axis.range[1] {
                true => axis.range.to_vec(),
                false => tidy_values(axis.range, fineness),
            }
        });
        RangeSearch {
            cells,
            space,
            values: values.collect(),
            obstacles: cells.iter().flat_map(Cell::regions).filter(|region| region.verdict != Verdict::Yes).collect(),
            meter,
        }
    }

    fn bounds(&self, places: &Places) -> Vec<[f32; 2]> {
        places.iter().zip(&self.values).map(|(ends, values)| ends.map(|end| values[end])).collect()
    }

    /// Once it is late no box counts as clear, which ends every search with what it has.
    fn is_clear(&mut self, places: &Places) -> bool {
        if self.meter.is_late() {
            return false;
        }
        let bounds = self.bounds(places);
        let obstacle = self.obstacles.iter().position(|obstacle| meets(obstacle, &bounds));
        self.meter.spend(100 + 4 * bounds.len() * obstacle.unwrap_or(self.obstacles.len()));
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

    fn share(&self, places: &Places) -> f64 {
        self.space.share_within(&self.bounds(places))
    }

    /// Gives up some of one face for more of the others, while that gains. A slanted border leaves room for it.
    fn trade(&mut self, mut best: Places) -> Places {
        let axes = best.len();
        for stride in [16, 4, 1] {
            for (axis, end) in (0..axes).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let others: Vec<usize> = (0..axes).filter(|other| *other != axis).collect();
                while best[axis][1] - best[axis][0] > stride && !self.meter.is_late() {
                    let mut places = best.clone();
                    places[axis][end] = if end == 0 { best[axis][0] + stride } else { best[axis][1] - stride };
                    self.grow(&mut places, &others);
                    self.grow(&mut places, &[axis]);
                    if self.share(&places) <= self.share(&best) {
                        break;
                    }
                    best = places;
                }
            }
        }
        best
    }

    pub fn largest(&mut self) -> Option<Vec<[f32; 2]>> {
        let mut seeds: Vec<Region> =
            self.cells.iter().flat_map(Cell::regions).filter(|region| region.verdict == Verdict::Yes).collect();
        seeds.sort_by(|a, b| self.space.share(b.bounds).total_cmp(&self.space.share(a.bounds)));
        let all: Vec<usize> = (0..self.values.len()).collect();
        let (mut best, mut grown) = (None::<Places>, 0);
        for seed in seeds.iter().take(50 * SEEDS) {
            let place = |(middle, values): (f32, &Vec<f32>)| {
                let above = values.partition_point(|value| *value < middle).clamp(1, values.len() - 1);
                [above - 1, above]
            };
            if grown == SEEDS || self.meter.is_late() {
                break;
            }
            self.meter.spend(1000 * all.len().pow(2));
            let Some(heart) = heart(seed) else { continue };
            let start: Places = heart.into_iter().zip(&self.values).map(place).collect();
            if !self.is_clear(&start) {
                continue;
            }
            grown += 1;
            // It is often best to give up much of one axis, and keep all of the others.
            for last in all.iter().map(Some).chain([None]).take(9) {
                let mut places = start.clone();
                self.grow(&mut places, &all.iter().copied().filter(|axis| Some(axis) != last).collect::<Vec<_>>());
                self.grow(&mut places, &all);
                if self.share(&places) > best.as_ref().map_or(0.0, |best| self.share(best)) {
                    best = Some(places);
                }
            }
        }
        let best = self.trade(best?);
        Some(self.bounds(&best))
    }
}
