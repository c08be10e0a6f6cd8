//! What an analysis has found, as data, as text and as JSON.

mod borders;
mod illustration;
mod json;
mod picture;
mod sampled;
mod text;

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;

use crate::model::Clock;
use crate::regions::{Axis, Cell, Counterexample, Outcome, Region, Verdict};
use crate::scene::{Check, SceneFile, Timestep};
use crate::search::Stop;
use crate::surveys::{Doubt, Envelope, Hazard};
use borders::Border;
use illustration::Illustration;
pub use picture::{Picture, Pixel};
pub use sampled::{Play, Sampled};
pub(crate) use text::percent;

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

/// The result of one check. It displays as a summary for a designer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckReport {
    /// The scene's file. A [`Verifier`](crate::Verifier) leaves it empty.
    pub scene: String,
    /// The check's line in that file, once it has been [located](CheckReport::locate).
    pub line: Option<usize>,
    /// The level of the scene's level file that it is about.
    pub level: Option<String>,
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
        self.cells.iter().flat_map(Cell::regions)
    }

    /// Names the file that it is from, and points it and its hazards at their lines there.
    pub fn locate(&mut self, file: &SceneFile) {
        let spawners = &file.scene().spawners;
        self.line = spawners.iter().position(|spawner| spawner.name == self.spawner).and_then(|spawner| {
            let check = spawners[spawner].checks.iter().position(|check| check.name == self.check.name)?;
            file.line_of_check(spawner, check)
        });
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
            let mut verdicts =
                near.flat_map(Cell::regions).filter(|region| region.may_meet(spawn)).map(|met| met.verdict);
            return verdicts.next().filter(|first| verdicts.all(|other| other == *first)).unwrap_or(Verdict::Maybe);
        }
        let mut decided = near.flat_map(Cell::regions).filter(|region| region.verdict != Verdict::Maybe);
        decided.find(|region| region.contains(spawn)).map_or(Verdict::Maybe, |region| region.verdict)
    }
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
