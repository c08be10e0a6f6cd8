//! Regions as one image over two of the axes.

use std::collections::VecDeque;

use super::{CheckReport, Play};
use crate::model::width;
use crate::regions::Region;

const SIDE: usize = Picture::SIDE;

/// A slice shows the plays that are within this share of a range from it.
const SLICE_REACH: f64 = 0.1;

/// What is known of the spawns of a pixel, whatever their values of the axes that are not shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pixel {
    /// Every one passes.
    Yes,
    /// Every one fails.
    No,
    /// Some surely pass, and some surely fail.
    Both,
    /// Not all are decided.
    Maybe,
    /// There are none: it is in the spawner's hole.
    Hole,
}

/// The regions of a report, seen over two of its axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    /// The verdicts that some spawn of each pixel has, as bits. The bottom row is first.
    pixels: Vec<u8>,
    /// For a sampled check, whether the nearest play of each pixel has passed.
    plays: Vec<Option<bool>>,
}

impl Picture {
    /// The pixels each way.
    pub const SIDE: usize = 256;

    /// `axes` go across and upwards. Of any other axis all values count, unless `slices` has one for it.
    pub fn new(report: &CheckReport, axes: [Option<usize>; 2], slices: &[Option<f32>]) -> Picture {
        let mut pixels = vec![0; SIDE * SIDE];
        report.regions().for_each(|region| _ = mark(&mut pixels, report, axes, slices, &region));
        let plays = report.sampled.as_ref().map_or(Vec::new(), |sampled| spread(&sampled.plays, report, axes, slices));
        Picture { pixels, plays }
    }

    /// A pixel, counted from the bottom left. Past an edge, it is the one at that edge.
    pub fn pixel(&self, column: usize, row: usize) -> Pixel {
        match self.pixels[row.min(SIDE - 1) * SIDE + column.min(SIDE - 1)] {
            0b000 => Pixel::Hole,
            0b001 => Pixel::No,
            0b010 => Pixel::Yes,
            0b011 | 0b111 => Pixel::Both,
            _ => Pixel::Maybe,
        }
    }

    /// For a [sampled](CheckReport::sampled) check, whether the play nearest to a pixel has passed. That is no verdict.
    pub fn sampled(&self, column: usize, row: usize) -> Option<bool> {
        let passes = self.plays.get(row.min(SIDE - 1) * SIDE + column.min(SIDE - 1))?;
        passes.filter(|_| self.pixel(column, row) == Pixel::Maybe)
    }

    /// The two axes that the regions, or the plays, are most divided along.
    pub fn telling_axes(report: &CheckReport) -> [Option<usize>; 2] {
        let mut depths = vec![0.0; report.axes.len()];
        for region in report.regions().take(2000) {
            depths
                .iter_mut()
                .zip(region.bounds)
                .zip(&report.axes)
                .for_each(|((depth, side), axis)| *depth += (width(axis.range) / width(*side)).ln().min(9.0));
        }
        if let Some(sampled) = &report.sampled {
            depths = (0..depths.len()).map(|axis| contrast(&sampled.plays, report, axis)).collect();
        }
        let mut axes: Vec<usize> = (0..depths.len()).filter(|axis| width(report.axes[*axis].range) > 0.0).collect();
        if axes.len() > 2 {
            axes.sort_by(|a, b| depths[*b].total_cmp(&depths[*a]));
        }
        [axes.first().copied(), axes.get(1).copied()]
    }
}

/// How far along an axis a value is, from 0 to 1.
fn share(report: &CheckReport, axis: usize, value: f32) -> Option<f64> {
    let range @ [low, high] = report.axes.get(axis)?.range;
    (low < high).then(|| (width([low, value]) / width(range)).clamp(0.0, 1.0))
}

/// A measure that grows as the share of plays that pass differs between the eighths of an axis.
fn contrast(plays: &[Play], report: &CheckReport, axis: usize) -> f64 {
    let mut counts = [[0.0; 2]; 8];
    for play in plays {
        let eighth = share(report, axis, play.spawn[axis]).map_or(0, |share| (share * 7.999) as usize);
        counts[eighth][usize::from(play.passes)] += 1.0;
    }
    counts.iter().map(|[fails, passes]: &[f64; 2]| passes * passes / (fails + passes).max(1.0)).sum()
}

/// Gives each pixel the result of the nearest play, by flooding outwards from all of them at once.
fn spread(plays: &[Play], report: &CheckReport, axes: [Option<usize>; 2], slices: &[Option<f32>]) -> Vec<Option<bool>> {
    let (mut pixels, mut queue) = (vec![None; SIDE * SIDE], VecDeque::new());
    let is_shown = |play: &&Play| {
        let mut hidden = slices.iter().zip(&play.spawn).enumerate().filter(|(axis, _)| !axes.contains(&Some(*axis)));
        hidden.all(|(axis, (slice, value))| {
            let shares = slice.and_then(|slice| share(report, axis, slice)).zip(share(report, axis, *value));
            shares.is_none_or(|(slice, own)| (slice - own).abs() <= SLICE_REACH)
        })
    };
    // Where plays share a pixel the first one shows, so that a failure is never hidden.
    for passes in [false, true] {
        for play in plays.iter().filter(|play| play.passes == passes).filter(is_shown) {
            let place = |axis: usize| share(report, axis, *play.spawn.get(axis)?);
            let [column, row] = axes.map(|axis| (axis.and_then(place).unwrap_or(0.0) * SIDE as f64) as usize);
            queue.push_back((column.min(SIDE - 1), row.min(SIDE - 1), passes));
        }
    }
    while let Some((column, row, passes)) = queue.pop_front() {
        if column < SIDE && row < SIDE && pixels[row * SIDE + column].is_none() {
            pixels[row * SIDE + column] = Some(passes);
            let beside =
                [(column + 1, row), (column.wrapping_sub(1), row), (column, row + 1), (column, row.wrapping_sub(1))];
            queue.extend(beside.map(|(column, row)| (column, row, passes)));
        }
    }
    pixels
}

/// Marks the pixels that a region reaches into. The bottom row is first.
fn mark(
    pixels: &mut [u8],
    report: &CheckReport,
    axes: [Option<usize>; 2],
    slices: &[Option<f32>],
    region: &Region,
) -> Option<()> {
    let mut bounds: Vec<[f64; 2]> = region.bounds.iter().map(|side| side.map(f64::from)).collect();
    for (axis, side) in bounds.iter_mut().enumerate() {
        if let Some(value) = slices.get(axis).copied().flatten().filter(|_| !axes.contains(&Some(axis))) {
            let (value, [low, high]) = (f64::from(value), report.axes[axis].range.map(f64::from));
            *side = [Some(value.clamp(low, high)).filter(|value| (side[0]..=side[1]).contains(value))?; 2];
        }
    }
    // For each side of the picture: its axis, that axis's low end, and the width of a pixel.
    let scales = axes.map(|axis| {
        let [low, high] = report.axes.get(axis?)?.range.map(f64::from);
        (low < high).then_some((axis?, low, (high - low) / SIDE as f64))
    });
    let [columns, rows] = scales.map(|scale| {
        let Some((axis, low, step)) = scale else { return 0..SIDE };
        let first = (((bounds[axis][0] - low) / step) as usize).min(SIDE - 1);
        first..(((bounds[axis][1] - low) / step).ceil() as usize).clamp(first + 1, SIDE)
    });
    // For each cut, the room that it leaves with the hidden axes at their best, and what each column and row takes of that.
    let least = |weight: f64, [low, high]: [f64; 2]| (weight * low).min(weight * high);
    let cuts = region.cuts.iter().map(|cut| {
        let hidden = (0..bounds.len()).filter(|axis| scales.iter().flatten().all(|scale| scale.0 != *axis));
        let room = cut.at_most - hidden.map(|axis| least(cut.normal[axis], bounds[axis])).sum::<f64>();
        let takes = |side: usize, pixel: usize| {
            scales[side].map_or(0.0, |(axis, low, step)| {
                least(
                    cut.normal[axis],
                    [pixel, pixel + 1].map(|edge| (low + step * edge as f64).clamp(bounds[axis][0], bounds[axis][1])),
                )
            })
        };
        (
            columns.clone().map(|column| takes(0, column)).collect::<Vec<_>>(),
            rows.clone().map(|row| room - takes(1, row)).collect::<Vec<_>>(),
        )
    });
    let cuts: Vec<_> = cuts.collect();
    for (up, row) in rows.clone().enumerate() {
        for (across, pixel) in pixels[row * SIDE..][columns.clone()].iter_mut().enumerate() {
            if cuts.iter().all(|(taken, room)| taken[across] <= room[up]) {
                *pixel |= 1 << region.verdict.index();
            }
        }
    }
    Some(())
}
