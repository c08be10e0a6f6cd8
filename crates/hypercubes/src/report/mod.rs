//! What an analysis has found, as data, as text and as JSON.

mod borders;
mod hazards;
mod illustration;
mod json;
mod picture;
mod sampled;
mod text;

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::analysis::Envelope;
use crate::analysis::cell::Cell;
use crate::error::{Route, line_and_column};
use crate::model::Clock;
use crate::scene::{Check, SceneFile, Timestep};
use borders::Border;
pub(crate) use hazards::Position;
pub use hazards::{Hazard, Safety};
use illustration::Illustration;
pub use picture::{Picture, Pixel};
pub use sampled::{Play, Sampled};
pub(crate) use text::percent;

/// What is known of the spawns in a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Every one fails, whatever `random` gives.
    No,
    /// Every one passes, whatever `random` gives.
    Yes,
    /// Not decided.
    Maybe,
}

impl Verdict {
    pub(crate) fn of(passes: bool) -> Verdict {
        if passes { Verdict::Yes } else { Verdict::No }
    }

    pub(crate) fn index(self) -> usize {
        self as usize
    }
}

/// What is known of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// The share that is required is yes.
    Proved,
    /// It cannot be.
    Refuted,
    /// Neither has been shown.
    Unknown,
}

impl Outcome {
    /// The exit status for these outcomes: 1 if one is refuted, else 3 if one is unknown, else 0.
    pub fn exit_code(outcomes: impl Iterator<Item = Outcome> + Clone) -> u8 {
        let codes = [(Outcome::Refuted, 1), (Outcome::Unknown, 3)].into_iter();
        codes
            .filter(|(wanted, _)| outcomes.clone().any(|outcome| outcome == *wanted))
            .map(|(_, code)| code)
            .min()
            .unwrap_or(0)
    }
}

/// Why an analysis ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// It reached its precision, or had nothing left to split.
    Finished,
    /// Time ran out.
    TimeLimit,
    /// It had tried as many cells as it was allowed, or done all the work that they allow.
    CellLimit,
    /// It had as many regions as it keeps.
    MemoryLimit,
    /// It was cancelled.
    Cancelled,
}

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
    fn may_meet(&self, first: &[f32]) -> bool {
        let sides = || first.iter().map(|value| [*value; 2]).chain(self.bounds[first.len()..].iter().copied());
        let least = |(weight, [low, high]): (&f64, [f32; 2])| (weight * f64::from(low)).min(weight * f64::from(high));
        self.cuts.iter().all(|cut| cut.normal.iter().zip(sides()).map(least).sum::<f64>() <= cut.at_most)
    }
}

/// A run that is shown to fail.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The value of each axis.
    pub spawn: Vec<f32>,
    /// The tick on which it fails. `None` if it does so by never reaching its goal.
    pub tick: Option<u32>,
    /// What `random` gives, call by call.
    pub draws: Vec<f32>,
}

/// When the yes spawns reach their goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Exits {
    /// None does so earlier.
    pub earliest_tick: u32,
    /// None does so later.
    pub latest_tick: u32,
    /// The most bodies alive between two ticks, if every spawn is yes, the spawner has an interval, and this goal
    /// is the one that takes its bodies away.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub live_bodies: Option<u32>,
}

/// Why most of the undecided spawns are so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// They lie along the border between yes and no.
    Border,
    /// The same spawn can pass or fail, by what `random` gives.
    Chance,
    /// A tiny change of the spawn changes the verdict.
    Chaos,
    /// The analysis was stopped before it got to them.
    Unfinished,
}

/// What sampling suggests of the undecided spawns. It is an estimate, and proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// Why they are undecided.
    pub reason: Reason,
    /// How many were played.
    pub samples: u32,
    /// The share of those that passed.
    pub estimated_yes: f64,
}

/// The result of one check. It displays as a summary for a designer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckReport {
    /// The scene's file. A [`Verifier`](crate::Verifier) leaves it empty.
    pub scene: String,
    /// The check's line in that file, once it has been [located](CheckReport::locate).
    pub line: Option<usize>,
    /// The spawner's name.
    pub spawner: String,
    /// What was checked.
    pub check: Check,
    /// Whether it holds.
    pub outcome: Outcome,
    /// The share of the spawns that surely pass. It is never overstated.
    pub yes: f64,
    /// The share that surely fail. It is never overstated.
    pub no: f64,
    /// The rest.
    pub maybe: f64,
    /// The spawner's ranges, in the order that regions and spawns give them.
    pub axes: Vec<Axis>,
    /// A failing run. A refuted check always has one.
    pub counterexample: Option<Counterexample>,
    /// For a check with a goal, when it is reached.
    pub exits: Option<Exits>,
    /// What a proof for all time has shown on the way, such as "x stays within ±1.2".
    pub invariants: Vec<String>,
    /// For `NeverNan`, each division, `normalize` and `sqrt` that the spawner's rules can get to.
    pub hazards: Vec<Hazard>,
    /// A [`Verifier`](crate::Verifier) leaves it empty. One that is put here is written to the JSON.
    pub envelope: Option<Envelope>,
    /// An estimate of the undecided part.
    pub doubt: Option<Doubt>,
    /// For a check that cannot be proved, the plays of the real game. No region is then decided.
    pub sampled: Option<Sampled>,
    /// What the verdicts take for granted.
    pub assumptions: Vec<String>,
    /// Signs that the check does not ask what was meant, such as that every spawn passes before anything moves.
    pub warnings: Vec<String>,
    /// Ways in which a game may run other code than was analysed. With any, only a failing play decides the outcome.
    pub gaps: Vec<String>,
    /// `None` while the analysis runs.
    pub stop: Option<Stop>,
    /// How many cells the analysis has tried.
    pub cells_tried: u64,
    /// How long it has taken.
    pub elapsed: Duration,
    /// The decided share at some moments of that time.
    pub history: Vec<(Duration, f64)>,
    /// What the regions said of the axes, once they are gone.
    pub(crate) borders: Option<Vec<Border>>,
    pub(crate) illustration: Option<Illustration>,
    pub(crate) timestep: Timestep,
    pub(crate) clock: Clock,
    pub(crate) cells: Arc<Vec<Cell>>,
}

impl CheckReport {
    /// Regions that cover the spawn ranges but for a hole, and overlap only on faces.
    pub fn regions(&self) -> impl Iterator<Item = Region<'_>> {
        self.cells.iter().flat_map(regions)
    }

    /// Names the file that it is from, and points it and its hazards at their lines there.
    pub fn locate(&mut self, file: &SceneFile) {
        let spawners = &file.scene().spawners;
        let route = spawners.iter().position(|spawner| spawner.name == self.spawner).and_then(|spawner| {
            let check = spawners[spawner].checks.iter().position(|check| check.name == self.check.name)?;
            Some(Route::to("spawners").item(spawner).field("checks").item(check).field("name"))
        });
        self.line =
            route.and_then(|route| file.find(&route, None)).map(|found| line_and_column(file.text(), found.start).0);
        self.scene = file.name().to_owned();
        self.hazards.iter_mut().for_each(|hazard| hazard.locate(file));
    }

    /// The report with no regions, which are nearly all of its memory.
    pub fn without_regions(self) -> CheckReport {
        CheckReport { borders: Some(self.borders()), cells: Arc::default(), ..self }
    }

    /// What is known of the spawn with these values of the axes.
    ///
    /// With values for only the first axes, it is yes or no only if that holds for all values of the others.
    pub fn verdict_at(&self, spawn: &[f32]) -> Verdict {
        let near = self
            .cells
            .iter()
            .filter(|cell| Region { verdict: cell.verdict, bounds: &cell.bounds, cuts: Vec::new() }.contains(spawn));
        if spawn.len() < self.axes.len() {
            let mut verdicts = near.flat_map(regions).filter(|region| region.may_meet(spawn)).map(|met| met.verdict);
            return verdicts.next().filter(|first| verdicts.all(|other| other == *first)).unwrap_or(Verdict::Maybe);
        }
        let mut decided = near.flat_map(regions).filter(|region| region.verdict != Verdict::Maybe);
        decided.find(|region| region.contains(spawn)).map_or(Verdict::Maybe, |region| region.verdict)
    }
}

fn regions(cell: &Cell) -> impl Iterator<Item = Region<'_>> {
    let mut middle = Region { verdict: cell.verdict, bounds: &cell.bounds, cuts: Vec::new() };
    let outer = [(0, 1.0), (1, -1.0)].map(|(end, sign): (usize, f64)| {
        let slab = cell.slab.as_ref().filter(|slab| sign * slab.extent(&cell.bounds)[end] < sign * slab.ends[end])?;
        let cut = |sign: f64| Cut {
            normal: slab.normal.iter().map(|weight| sign * weight + 0.0).collect(),
            at_most: sign * slab.ends[end],
        };
        middle.cuts.push(cut(-sign));
        Some(Region { verdict: Verdict::of(slab.passes[end]), bounds: &cell.bounds, cuts: vec![cut(sign)] })
    });
    outer.into_iter().flatten().chain([middle])
}

/// The results of several checks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The checks that were analysed.
    pub checks: Vec<CheckReport>,
    /// What kept others from being analysed.
    pub errors: Vec<crate::Error>,
    /// `[K, N]` if these checks are the Kth of N parts of a run.
    pub shard: Option<[u32; 2]>,
}

impl Report {
    /// 0 if all is proved, 1 if a check is refuted, 2 after an error, and 3 if a check is unknown.
    ///
    /// A check whose plays [are accepted](Sampled::is_accepted) does not count as unknown.
    pub fn exit_code(&self) -> u8 {
        let is_accepted = |check: &CheckReport| {
            check.outcome == Outcome::Unknown && check.sampled.as_ref().is_some_and(|sampled| sampled.is_accepted)
        };
        let outcomes = self.checks.iter().filter(|check| !is_accepted(check)).map(|check| check.outcome);
        if self.errors.is_empty() { Outcome::exit_code(outcomes) } else { 2 }
    }
}
