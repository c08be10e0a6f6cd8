//! Regions as reports give them: boxes of spawns, less what some planes cut off.

use serde::Serialize;

use super::{Cell, Verdict};

/// A range that spawns are drawn from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// The variable.
    pub name: String,
    /// Its low and its high end.
    pub range: [f32; 2],
    /// False if the check provably does not depend on it.
    pub matters: bool,
}

/// A plane that keeps the spawns `p` with `normal · p <= at_most`, computed in f64.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cut {
    /// A weight for each axis.
    pub normal: Vec<f64>,
    /// The greatest weighted sum that is kept.
    pub at_most: f64,
}

/// A closed box of spawns, less what its cuts remove.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region<'a> {
    /// What is known of it.
    pub verdict: Verdict,
    /// The low and the high end of each axis.
    pub bounds: &'a [[f32; 2]],
    /// Most regions have none.
    pub cuts: Vec<Cut>,
}

impl Region<'_> {
    /// Whether it holds the spawn with these values of the axes.
    pub fn contains(&self, spawn: &[f32]) -> bool {
        let sum =
            |cut: &Cut| cut.normal.iter().zip(spawn).map(|(weight, value)| weight * f64::from(*value)).sum::<f64>();
        self.bounds.iter().zip(spawn).all(|([low, high], value)| (low..=high).contains(&value))
            && self.cuts.iter().all(|cut| sum(cut) <= cut.at_most)
    }

    /// False only if it holds no spawn with these values of the first axes, which are within its bounds.
    pub(crate) fn may_meet(&self, first: &[f32]) -> bool {
        let sides = || first.iter().map(|value| [*value; 2]).chain(self.bounds[first.len()..].iter().copied());
        let least = |(weight, [low, high]): (&f64, [f32; 2])| (weight * f64::from(low)).min(weight * f64::from(high));
        self.cuts.iter().all(|cut| cut.normal.iter().zip(sides()).map(least).sum::<f64>() <= cut.at_most)
    }
}

impl Cell {
    /// Its decided ends, and what is between them.
    pub fn regions(&self) -> impl Iterator<Item = Region<'_>> {
        let mut middle = Region { verdict: self.verdict, bounds: &self.bounds, cuts: Vec::new() };
        let outer = [(0, 1.0), (1, -1.0)].map(|(end, sign): (usize, f64)| {
            let slab =
                self.slab.as_ref().filter(|slab| sign * slab.extent(&self.bounds)[end] < sign * slab.ends[end])?;
            let cut = |sign: f64| Cut {
                normal: slab.normal.iter().map(|weight| sign * weight + 0.0).collect(),
                at_most: sign * slab.ends[end],
            };
            middle.cuts.push(cut(-sign));
            Some(Region { verdict: Verdict::of(slab.passes[end]), bounds: &self.bounds, cuts: vec![cut(sign)] })
        });
        outer.into_iter().flatten().chain([middle])
    }
}
