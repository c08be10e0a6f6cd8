//! Slanted cuts: the thinnest slab of a cell in which paths with different verdicts can meet.

use crate::domains::{Direction, Interval, Noise, ORIGINS};
use crate::executors::Meter;
use crate::model::width;
use crate::regions::Slab;

/// How a path ends, and the spawns that can take it.
#[derive(Clone, Debug)]
pub(crate) struct Ending {
    /// `None` if it may end either way.
    pub passes: Option<bool>,
    pub noise: Noise,
}

/// The slab that decides the most. `origins` are the axes that the noise symbols stand for.
pub(crate) fn best_slab(endings: &[Ending], bounds: &[[f32; 2]], origins: &[usize], meter: &mut Meter) -> Option<Slab> {
    let slabs = directions(endings, origins.len()).into_iter().filter_map(|direction| {
        meter.spend(endings.len() * 40 * origins.len());
        let slab = slab_across(&direction, endings, bounds, origins)?;
        Some((slab.shares(bounds).iter().sum::<f64>(), slab))
    });
    slabs.filter(|(decided, _)| *decided > 0.05).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, slab)| slab)
}

fn directions(endings: &[Ending], origins: usize) -> Vec<Direction> {
    let mut directions: Vec<Direction> = Vec::new();
    let mut consider = |direction: Direction| {
        let length = direction.iter().map(|term| term * term).sum::<f64>().sqrt();
        let unit = direction.map(|term| if term.abs() > 1e-4 * length { term / length } else { 0.0 });
        let repeats = |known: &Direction| known.iter().zip(&unit).map(|(a, b)| a * b).sum::<f64>().abs() > 1.0 - 1e-7;
        if length > 1e-9 && !directions.iter().any(repeats) {
            directions.push(unit);
        }
    };
    // The guard that a path met last is most often the one that gave it its verdict.
    for passes in [false, true] {
        let alike = || endings.iter().filter(|ending| ending.passes == Some(passes));
        let latest = || alike().filter_map(|ending| ending.noise.normals().next());
        consider(latest().fold([0.0; ORIGINS], |sum, normal| std::array::from_fn(|i| sum[i] + normal[i])));
        let ends = alike().next().into_iter().chain(alike().next_back());
        ends.flat_map(|ending| ending.noise.normals().take(2)).for_each(|normal| consider(*normal));
    }
    (0..origins).for_each(|axis| consider(std::array::from_fn(|i| f64::from(i == axis))));
    directions
}

fn slab_across(direction: &Direction, endings: &[Ending], bounds: &[[f32; 2]], origins: &[usize]) -> Option<Slab> {
    // How far along the direction there can be spawns that fail, and that pass.
    let mut reach = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
    let opposite = direction.map(|term| -term);
    for Ending { passes, noise } in endings {
        let (low, high) = (-noise.support(&opposite), noise.support(direction));
        for verdict in [false, true].into_iter().filter(|verdict| *passes != Some(!verdict)) {
            let known = &mut reach[usize::from(verdict)];
            *known = [known[0].min(low), known[1].max(high)];
        }
    }
    let [failing, passing] = reach;
    let (low, high) = (failing[0].max(passing[0]), failing[1].min(passing[1]));

    let mut normal = vec![0.0; bounds.len()].into_boxed_slice();
    let (mut offset, mut size) = (0.0, 0.0);
    for (term, axis) in direction.iter().zip(origins) {
        let side = Interval::between(bounds[*axis]);
        normal[*axis] = 2.0 * term / width(bounds[*axis]);
        offset += normal[*axis] * side.middle();
        size += normal[*axis].abs() * f64::from(side.magnitude());
    }
    // With `v = 2⁻⁵³`, a weight is off by `2v`, and a sum of at most eight products by `8v · size`. That holds for
    // `offset`, and for anyone's f64 sum of `normal · p`. `low` and `high` are within `size` where they cut the cell,
    // so the ends take `4v · size` more. That is under `25v · size`, and this is `9000v · size`.
    let guard = 1e-12 * size;
    let ends = [low.min(high) + offset - guard, high.max(low) + offset + guard];
    let passes = [passing[0] < failing[0], passing[1] > failing[1]];
    ends.iter().all(|end| end.is_finite()).then_some(Slab { normal, ends, passes })
}
