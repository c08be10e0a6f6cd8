//! Splits what a round has left undecided of a cell.

use crate::model::{Model, width};
use crate::provers::Probe;
use crate::regions::{Cell, Verdict};

/// A cell, and what its plays and its failed proofs have shown.
pub(crate) struct Halving<'a> {
    pub model: &'a Model,
    pub played: &'a Cell,
    pub probe: &'a Probe,
    /// For each axis, its share in what was lost to forks and tangents.
    pub blame: &'a [f64],
}

impl Halving<'_> {
    /// Adds pieces that cover the cell. With `hunts`, zero gets a piece of its own, as rare failures are often there.
    pub fn split(&self, hunts: bool, pieces: &mut Vec<Cell>) {
        self.played.clone().trim(pieces);
        let Some(rest) = pieces.pop_if(|rest| rest.verdict == Verdict::Maybe) else { return };
        let space = &self.model.space;
        let at_zero = |axis: &usize| {
            hunts && !space.is_whole(*axis) && rest.bounds[*axis][0] <= 0.0 && rest.bounds[*axis][1] >= 0.0
        };
        let parts = match self.model.free_axes(&rest.bounds).find(at_zero) {
            Some(axis) => Some(rest.signs(axis)),
            None => self.best_axis(&rest).map(|axis| match space.is_whole(axis) {
                true => rest.whole_halves(axis, rest.bounds[axis].map(|end| space.value(axis, end))),
                false => rest.halves(axis),
            }),
        };
        match parts {
            Some(parts) => parts.into_iter().for_each(|part| part.trim(pieces)),
            None => pieces.push(rest),
        }
    }

    /// The axis whose halving promises most, for a part of the cell.
    fn best_axis(&self, cell: &Cell) -> Option<usize> {
        let (played, probe, blame) = (&self.played.bounds, self.probe, self.blame);
        let widths: Vec<f64> = (0..played.len())
            .map(|axis| {
                if self.model.is_relevant[axis] && played[axis][0] < played[axis][1] {
                    width(played[axis]) / width(self.model.space.ranges[axis])
                } else {
                    0.0
                }
            })
            .collect();
        let share = |(values, rest): (&[f64], f64), axis: usize| {
            Some(values.get(axis)? / (values.iter().sum::<f64>() + rest)).filter(|share| share.is_finite())
        };
        // How much the margin, the state, the blame and the width each count. A slab is thick where
        // paths fork and tangents err. Without one, the border is best found by the margin, unless that jumps.
        let [powers @ .., width_power] = match (cell.slab.is_some(), probe.agreed().is_some()) {
            (true, _) => [0.3, 0.5, 1.0, 0.3],
            (false, true) => [0.9, 1.0, 0.7, 0.35],
            (false, false) => [0.3 + 1.5 * probe.straightness(), 1.0, 2.2, 0.35],
        };
        let score = |axis: usize| {
            // A margin that moves little beside its own size says nothing.
            let measures = [(&probe.moves_margin[..], 0.5 * probe.room), (&probe.moves_state, 0.0), (blame, 0.0)];
            let factors = measures
                .into_iter()
                .zip(powers)
                .filter_map(|(measure, power)| Some(libm::pow(0.03 + share(measure, axis)?, power)));
            factors.product::<f64>() * libm::pow(widths[axis], width_power) * width(cell.bounds[axis])
                / width(played[axis])
        };
        let scores = self.model.free_axes(&cell.bounds).map(|axis| (axis, score(axis)));
        scores.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(axis, _)| axis)
    }
}
