//! What each range contributes: the ends of an axis past which every spawn has one verdict.

use super::CheckReport;
use crate::model::width;
use crate::regions::{Region, Verdict};

/// That every spawn above, or below, a value of an axis has a verdict.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Border {
    pub axis: usize,
    pub is_above: bool,
    pub value: f64,
    pub verdict: Verdict,
}

/// A range that holds a region's values of one axis.
fn reach(region: &Region, axis: usize) -> [f64; 2] {
    region.cuts.iter().fold(region.bounds[axis].map(f64::from), |[low, high], cut| {
        let others = cut.normal.iter().zip(region.bounds).enumerate().filter(|(other, _)| *other != axis);
        let least: f64 =
            others.map(|(_, (weight, side))| (weight * f64::from(side[0])).min(weight * f64::from(side[1]))).sum();
        let (weight, limit) = (cut.normal[axis], (cut.at_most - least) / cut.normal[axis]);
        let doubt = 1e-13 * ((cut.at_most.abs() + least.abs()) / weight).abs();
        match weight {
            0.0 => [low, high],
            _ if weight > 0.0 => [low, high.min(limit + doubt)],
            _ => [low.max(limit - doubt), high],
        }
    })
}

impl CheckReport {
    pub(super) fn borders(&self) -> Vec<Border> {
        self.borders.clone().unwrap_or_else(|| find(self))
    }
}

fn find(report: &CheckReport) -> Vec<Border> {
    // For each axis and verdict, the range that holds all spawns with another.
    let mut others = vec![[[f64::INFINITY, f64::NEG_INFINITY]; 2]; report.axes.len()];
    for region in report.regions() {
        for (axis, hulls) in others.iter_mut().enumerate() {
            let [low, high] = reach(&region, axis);
            for (_, hull) in hulls.iter_mut().enumerate().filter(|(verdict, _)| *verdict != region.verdict.index()) {
                *hull = [hull[0].min(low), hull[1].max(high)];
            }
        }
    }
    let mut borders = Vec::new();
    for (axis, hulls) in others.iter().enumerate() {
        let range = report.axes[axis].range;
        // Three digits of the range, rounded away from the other spawns.
        let digits = 2.0 - width(range).log10().floor();
        let scale = 10_f64.powf(digits.abs());
        let tidy = |value: f64, round: fn(f64) -> f64| {
            if digits < 0.0 { round(value / scale) * scale } else { round(value * scale) / scale }
        };
        for (verdict, hull) in [(Verdict::Yes, hulls[1]), (Verdict::No, hulls[0])] {
            for (is_above, value) in [(true, tidy(hull[1], f64::ceil)), (false, tidy(hull[0], f64::floor))] {
                let left = if is_above { f64::from(range[1]) - value } else { value - f64::from(range[0]) };
                if value.is_finite() && left > 0.01 * width(range) {
                    borders.push(Border { axis, is_above, value: value + 0.0, verdict });
                }
            }
        }
    }
    borders
}
