//! Plays a few spawns of a cell before any proof: a cell in which two plays disagree has no verdict.

use std::sync::OnceLock;

use crate::executors::{Fidelity, LANES, Luck, Meter, Play, Player};
use crate::model::{Model, Variable, width};
use crate::regions::{Cell, middle};

#[derive(Clone, Debug, Default)]
pub(crate) struct Probe {
    /// The spawns, one after another.
    spawns: Vec<f32>,
    runs: Vec<(Play, Luck)>,
    /// For each axis, how far it moves the margin, and how far the state.
    pub moves_margin: Vec<f64>,
    pub moves_state: Vec<f64>,
    /// The part of all the margin's moves that a straight line through the centre does not explain.
    bend: f64,
    /// The size of the margin at the centre.
    pub room: f64,
    /// How many halvings ago it was played.
    age: u8,
}

/// A probe that the parts of its cell go by, in place of plays of their own.
#[derive(Clone, Debug)]
pub(crate) struct InheritedProbe {
    play: Play,
    age: u8,
    room: f32,
    /// For each axis, how far it moves the margin and the state.
    moves: Box<[[f32; 2]]>,
}

/// After this many halvings, a cell is played again.
const OLD_AGE: u8 = 5;

impl InheritedProbe {
    pub fn into_probe(self, cell: &Cell) -> Probe {
        let measure = |kind: usize| self.moves.iter().map(|moves| f64::from(moves[kind])).collect();
        Probe {
            spawns: cell.centre(),
            runs: vec![(self.play, Luck::Steady(0.5))],
            moves_margin: measure(0),
            moves_state: measure(1),
            bend: 0.0,
            room: self.room.into(),
            age: self.age,
        }
    }
}

/// The number in a range that a designer would most likely type, where special cases hide.
fn simplest([low, high]: [f32; 2]) -> f32 {
    if low <= 0.0 && high >= 0.0 {
        return 0.0;
    }
    let steps = [1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 10.0, 1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
    let multiples = steps.into_iter().map(|step| ((f64::from(low) / step).ceil() * step) as f32);
    multiples.into_iter().find(|multiple| (low..=high).contains(multiple)).unwrap_or(low)
}

/// How many axes have their faces played in one set of lanes. The last lane has the cell's centre.
const PAIRS: usize = 6;

impl Probe {
    pub fn new(
        model: &Model,
        player: &mut Player,
        cell: &Cell,
        fidelity: Fidelity,
        scales: &OnceLock<Vec<f64>>,
        meter: &mut Meter,
    ) -> Probe {
        let (axes, free) = (cell.bounds.len(), model.free_axes(&cell.bounds).collect::<Vec<_>>());
        let seed =
            cell.bounds.as_flattened().iter().fold(0, |seed: u64, end| seed.rotate_left(13) ^ u64::from(end.to_bits()));
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut probe = Probe { moves_margin: vec![0.0; axes], moves_state: vec![0.0; axes], ..Probe::default() };
        for faces in free.chunks(PAIRS).chain(free.is_empty().then_some(&[][..])) {
            let mut spawns: Vec<[f32; LANES]> = cell.bounds.iter().map(|side| [middle(*side); LANES]).collect();
            let mut luck = [Luck::Steady(0.5); LANES];
            for (pair, axis) in faces.iter().enumerate() {
                spawns[*axis][2 * pair..][..2].copy_from_slice(&cell.bounds[*axis]);
            }
            free.iter().for_each(|axis| spawns[*axis][LANES - 2] = simplest(cell.bounds[*axis]));
            // Opposite corners in turn, and inner points when those run out.
            let first_corner = rng.usize(..1 << 16);
            for (other, lane) in (2 * faces.len()..LANES - 2).enumerate() {
                let corner = (first_corner + other / 2) ^ ((other % 2) * usize::MAX);
                for (place, axis) in free.iter().enumerate() {
                    let [low, high] = cell.bounds[*axis];
                    let share =
                        if other < 1 << free.len().min(16) { (corner >> (place % 16) & 1) as f32 } else { rng.f32() };
                    spawns[*axis][lane] = Luck::Steady(share).draw(low, high);
                }
                luck[lane] = [Luck::Steady(0.0), Luck::Steady(1.0), Luck::Seeded(rng.u64(..))][rng.usize(..3)];
            }
            let plays = player.play(&spawns, luck, fidelity, meter);
            probe.spawns.extend((0..LANES).flat_map(|lane| spawns.iter().map(move |values| values[lane])));
            probe.runs.extend(plays.into_iter().zip(luck));
            // The first cell is the whole space, so its extents say what a long way is for each variable.
            probe.measure(faces, &plays, player, scales.get_or_init(|| weights(model, player)));
        }
        probe
    }

    fn measure(&mut self, faces: &[usize], plays: &[Play; LANES], player: &Player, weights: &[f64]) {
        let centre = plays[LANES - 1];
        self.room = f64::from(centre.margin.abs()).min(1e29);
        for pair in plays.chunks_exact(2).take(faces.len()) {
            let bend = f64::from(pair[0].margin) + f64::from(pair[1].margin) - 2.0 * f64::from(centre.margin);
            self.bend += bend.abs();
        }
        for (lane, axis) in faces.iter().flat_map(|axis| [axis; 2]).enumerate() {
            let gap = Some(f64::from((plays[lane].margin - centre.margin).abs())).filter(|gap| *gap < 1e30);
            self.moves_margin[*axis] += gap.unwrap_or(if plays[lane].passes == centre.passes { 0.0 } else { 1e30 });
            self.moves_state[*axis] += player
                .distances
                .iter()
                .zip(weights)
                .map(|(apart, weight)| f64::from(apart[lane]) * weight)
                .sum::<f64>();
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

    /// What it says of a part of the box that it is from, if every play was far from the other verdict.
    pub fn pass_on(&self, played: &[[f32; 2]], part: &Cell) -> Option<InheritedProbe> {
        let is_clear = self.agreed().is_some() && self.room > self.moves_margin.iter().sum::<f64>();
        (is_clear && self.age < OLD_AGE).then(|| {
            let moves = part.bounds.iter().zip(played).enumerate().map(|(axis, (side, whole))| {
                let share = width(*side) / width(*whole).max(f64::MIN_POSITIVE);
                [self.moves_margin[axis], self.moves_state[axis]].map(|moves| (moves * share) as f32)
            });
            let play = Play { margin: self.least_margin(), ..self.runs[0].0 };
            InheritedProbe { play, age: self.age + 1, room: self.room as f32, moves: moves.collect() }
        })
    }

    /// 1 if the margin moves evenly across the cell, and 0 if it only jumps.
    pub fn straightness(&self) -> f64 {
        (1.0 - self.bend / self.moves_margin.iter().sum::<f64>()).max(0.0)
    }

    pub fn least_margin(&self) -> f32 {
        self.runs.iter().map(|(play, _)| play.margin).fold(f32::MAX, f32::min)
    }
}

/// What a unit of each variable counts for. Those that no branch reads lose a proof little.
fn weights(model: &Model, player: &Player) -> Vec<f64> {
    let weight = |(variable, [least, most]): (&Variable, &[[f32; LANES]; 2])| {
        let extent = f64::from(most.iter().copied().fold(f32::MIN, f32::max))
            - f64::from(least.iter().copied().fold(f32::MAX, f32::min));
        if extent > 0.0 { (if variable.steers { 1.0 } else { 0.1 }) / extent } else { 0.0 }
    };
    model.state.iter().zip(&player.extents).map(weight).collect()
}
