//! Plays a few spawns of a cell before any proof: a cell in which two plays disagree has no verdict.

use super::cell::{Cell, middle};
use crate::executors::{LANES, Luck, Meter, Play, Player};
use crate::model::Model;

#[derive(Clone, Debug, Default)]
pub(super) struct Probe {
    /// The spawns, one after another: two face centres for each free axis, and then others.
    spawns: Vec<f32>,
    runs: Vec<(Play, Luck)>,
    /// For each axis, how far it moves the margin, and how far the last state.
    pub moves_margin: Vec<f64>,
    pub moves_state: Vec<f64>,
}

/// The number in a range that a designer would most likely type, where special cases hide.
fn simplest([low, high]: [f32; 2]) -> f32 {
    if low <= 0.0 && high >= 0.0 {
        return 0.0;
    }
    let steps = (-6..=9).rev().map(|power| libm::pow(10.0, power.into()));
    let multiples = steps.map(|step| ((f64::from(low) / step).ceil() * step) as f32);
    multiples.into_iter().find(|multiple| (low..=high).contains(multiple)).unwrap_or(low)
}

impl Probe {
    pub fn new(model: &Model, player: &mut Player, cell: &Cell, meter: &mut Meter) -> Probe {
        let (axes, free) = (cell.bounds.len(), model.free_axes(&cell.bounds).collect::<Vec<_>>());
        let count = (2 * free.len() + 4).next_multiple_of(LANES);
        let seed = cell.bounds.as_flattened().iter().fold(0, |seed: u64, end| seed.rotate_left(13) ^ u64::from(end.to_bits()));
        let mut rng = fastrand::Rng::with_seed(seed);
        let first_corner = rng.usize(..1 << 16);
        let mut probe = Probe { moves_margin: vec![0.0; axes], moves_state: vec![0.0; axes], ..Probe::default() };
        for run in 0..count {
            let start = probe.spawns.len();
            probe.spawns.extend(cell.bounds.iter().map(|side| middle(*side)));
            let (spawn, mut luck) = (&mut probe.spawns[start..], Luck::Steady(0.5));
            match run.checked_sub(2 * free.len()) {
                None => spawn[free[run / 2]] = cell.bounds[free[run / 2]][run % 2],
                Some(0) => free.iter().for_each(|axis| spawn[*axis] = simplest(cell.bounds[*axis])),
                Some(other) => {
                    // Opposite corners in turn, and inner points when those run out.
                    let corner = (first_corner + (other - 1) / 2) ^ ((other % 2) * usize::MAX);
                    for (place, axis) in free.iter().enumerate() {
                        let [low, high] = cell.bounds[*axis];
                        let is_corner = other <= 1 << free.len().min(16);
                        let inner = Luck::Steady(rng.f32()).draw(low, high);
                        spawn[*axis] = if is_corner { [low, high][corner >> (place % 16) & 1] } else { inner };
                    }
                    luck = [Luck::Steady(0.0), Luck::Steady(1.0), Luck::Seeded(rng.u64(..))][rng.usize(..3)];
                }
            }
            probe.runs.push((Play::default(), luck));
        }
        for first in (0..count).step_by(LANES) {
            probe.play(first, &free, player, meter);
        }
        probe
    }

    fn play(&mut self, first: usize, free: &[usize], player: &mut Player, meter: &mut Meter) {
        let axes = self.moves_margin.len();
        let by_axis: Vec<[f32; LANES]> = (0..axes).map(|axis| std::array::from_fn(|lane| self.spawns[(first + lane) * axes + axis])).collect();
        let plays = player.play(&by_axis, std::array::from_fn(|lane| self.runs[first + lane].1), meter);
        self.runs[first..].iter_mut().zip(plays).for_each(|(run, play)| run.0 = play);
        let apart = |a: f32, b: f32| Some(f64::from((a - b).abs())).filter(|gap| *gap < 1e30);
        for (pair, axis) in free.iter().skip(first / 2).take(LANES / 2).enumerate() {
            let (low, high) = (plays[2 * pair], plays[2 * pair + 1]);
            self.moves_margin[*axis] = apart(low.margin, high.margin).unwrap_or(if low.passes == high.passes { 0.0 } else { 1e30 });
            for values in &player.state {
                let spread = apart(values.iter().copied().fold(f32::MIN, f32::max), values.iter().copied().fold(f32::MAX, f32::min));
                let gap = apart(values[2 * pair], values[2 * pair + 1]).zip(spread.filter(|spread| *spread > 0.0));
                self.moves_state[*axis] += gap.map_or(0.0, |(gap, spread)| gap / spread);
            }
        }
    }

    pub fn runs(&self) -> impl Iterator<Item = (&[f32], Play, Luck)> {
        let axes = self.moves_margin.len();
        self.runs.iter().enumerate().map(move |(run, (play, luck))| (&self.spawns[run * axes..][..axes], *play, *luck))
    }

    /// The spawns that got a verdict, with it.
    pub fn plays(&self) -> impl Iterator<Item = (&[f32], bool)> {
        self.runs().filter_map(|(spawn, play, _)| Some((spawn, play.passes?)))
    }

    /// The verdict, if every play has the same.
    pub fn agreed(&self) -> Option<bool> {
        self.runs[0].0.passes.filter(|first| self.runs.iter().all(|(play, _)| play.passes == Some(*first)))
    }

    pub fn least_margin(&self) -> f32 {
        self.runs.iter().map(|(play, _)| play.margin).fold(f32::MAX, f32::min)
    }
}
