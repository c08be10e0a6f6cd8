//! Chooses the spawns to play: corners, even draws, and spawns near the border between passing and failing.

use hypercubes::{Draws, Referee, Simulator};

/// With more axes than this, a random few of the corners are played.
const CORNER_AXES: usize = 4;

/// How many plays are looked at to find a near one.
const GLANCES: usize = 12;

pub(super) struct Spawns {
    ranges: Vec<[f32; 2]>,
    /// The axis whose value the bodies of a batch share.
    rate: Option<usize>,
    /// Those that are still to be played.
    corners: Vec<Vec<f32>>,
    draws: Draws,
    rng: fastrand::Rng,
}

impl Spawns {
    pub fn new(simulator: &Simulator, referee: &Referee) -> Spawns {
        let ranges: Vec<[f32; 2]> = simulator.ranges().map(|(_, range)| range).collect();
        let mut rng = fastrand::Rng::with_seed(1);
        let mut corners = Vec::new();
        for corner in 0..1_usize << ranges.len().min(CORNER_AXES) {
            let mut is_high = |axis: usize| if axis < CORNER_AXES { corner >> axis & 1 == 1 } else { rng.bool() };
            let spawn: Vec<f32> =
                ranges.iter().enumerate().map(|(axis, ends)| ends[usize::from(is_high(axis))]).collect();
            corners.extend((!corners.contains(&spawn) && !referee.is_in_hole(&spawn)).then_some(spawn));
        }
        let rate = referee.rate_axis().filter(|axis| ranges[*axis][0] < ranges[*axis][1]);
        Spawns { ranges, rate, corners, draws: Draws::seeded(2), rng }
    }

    /// Whether the bodies of a batch share a value that differs between batches.
    pub fn share_a_rate(&self) -> bool {
        self.rate.is_some()
    }

    pub fn can_play_together(&self, a: &[f32], b: &[f32]) -> bool {
        self.rate.is_none_or(|axis| a[axis] == b[axis])
    }

    /// The next corners, if any are left.
    pub fn corners(&mut self, count: usize) -> Vec<Vec<f32>> {
        let mut batch: Vec<Vec<f32>> = Vec::new();
        for corner in std::mem::take(&mut self.corners) {
            let fits = batch.len() < count && batch.first().is_none_or(|first| self.can_play_together(first, &corner));
            if fits { &mut batch } else { &mut self.corners }.push(corner);
        }
        batch
    }

    /// Even draws, but that all have the frame rate of the first.
    pub fn even(&mut self, count: usize, simulator: &Simulator, referee: &Referee) -> Vec<Vec<f32>> {
        let batch = (0..count).map(|_| simulator.random_spawn(&mut self.draws)).collect();
        self.at_one_rate(batch, referee)
    }

    /// Spawns between a failing and a passing play that are near each other. Neither list is empty.
    ///
    /// As those plays are added to the lists, the pairs close in on the border.
    pub fn near_border(&mut self, count: usize, sides: [&[&[f32]]; 2], referee: &Referee) -> Vec<Vec<f32>> {
        let mut batch: Vec<Vec<f32>> = Vec::new();
        for _ in 0..count {
            let side = self.rng.usize(..2);
            let mut start = sides[side][self.rng.usize(..sides[side].len())].to_vec();
            self.rate.zip(batch.first()).into_iter().for_each(|(axis, first)| start[axis] = first[axis]);
            let far = self.near(&start, sides[1 - side]);
            let near = self.near(far, sides[side]);
            let share = 0.25 + 0.5 * self.rng.f64();
            let between = |(a, b): (&f32, &f32)| (f64::from(*a) + (f64::from(*b) - f64::from(*a)) * share) as f32;
            batch.push(near.iter().zip(far).map(between).collect());
        }
        self.at_one_rate(batch, referee)
    }

    /// The nearest to `from` of a few of `among`, with each axis scaled to its range.
    fn near<'a>(&mut self, from: &[f32], among: &[&'a [f32]]) -> &'a [f32] {
        let mut best = (f32::INFINITY, among[0]);
        for _ in 0..GLANCES {
            let (other, mut distance) = (among[self.rng.usize(..among.len())], 0.0);
            for (axis, [low, high]) in self.ranges.iter().enumerate() {
                distance += if low < high { ((from[axis] - other[axis]) / (high - low)).powi(2) } else { 0.0 };
            }
            if distance < best.0 {
                best = (distance, other);
            }
        }
        best.1
    }

    fn at_one_rate(&self, mut batch: Vec<Vec<f32>>, referee: &Referee) -> Vec<Vec<f32>> {
        if let Some((axis, rate)) = self.rate.and_then(|axis| Some((axis, batch.first()?[axis]))) {
            batch.iter_mut().for_each(|spawn| spawn[axis] = rate);
        }
        batch.retain(|spawn| !referee.is_in_hole(spawn));
        batch
    }
}
