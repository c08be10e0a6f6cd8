//! Measures a check that cannot be proved, by playing spawns in the real app.
//!
//! Bodies are played in batches for as long as nothing shows that they meet. Each batch repeats a few witnesses:
//! spawns that were played alone, or in other company. If one of them ends differently, all that batches have found
//! is thrown away, and bodies are played one at a time.

use std::time::{Duration, Instant};

use bevy::ecs::entity::EntityHashMap;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use hypercubes::scene::{Scene, Span, Var};
use hypercubes::{CheckReport, Error, Options, Referee, Stop, Verifier};

use super::Stage;
use super::batch::{Ending, Halt, Player};
use super::spawns::Spawns;

/// The most new spawns in a batch. The first batches are smaller, in case bodies meet or the game is slow.
const BATCH: usize = 256;
const FIRST_BATCH: usize = 16;

/// The same where a batch has one frame rate, and so counts as only one even draw.
const BATCH_AT_ONE_RATE: usize = 16;

/// How many spawns of a batch are played again in the next.
const WITNESSES: usize = 4;

/// Where no witness has the frame rate of a batch, one batch in this many has a spawn played alone too.
const AUDIT_INTERVAL: usize = 8;

/// The bodies of a spawner, as the real game has them.
pub(crate) trait Subject {
    /// Spawns a body with a value for each of the spawner's ranges.
    fn spawn(&mut self, world: &mut World, spawn: &[f32]) -> Result<Entity, Error>;

    /// Overwrites those of the values that each body has, and sets `despawned`. They are in the order of
    /// [`Simulator::variables`](hypercubes::Simulator::variables), and hold what the last call left, or at first state 0.
    fn read(&self, world: &World, bodies: &[Entity], values: &mut [Vec<Var>]);

    /// Whether two bodies cannot be in the world at once.
    fn is_solitary(&self) -> bool {
        false
    }

    /// Is told, before each batch, the ids that despawned entities have come back with.
    fn rename(&mut self, _renamed: &EntityHashMap<Entity>) {}

    fn before_step(&mut self, _world: &mut World) {}

    fn after_step(&mut self, _world: &World) {}
}

/// Plays spawns until [`Options::plays`] or the time limit is reached. The report has no verdicts, and no gaps yet.
pub(crate) fn sample(
    stage: &mut Stage,
    subject: &mut dyn Subject,
    scene: &Scene,
    spawner: usize,
    check: usize,
    options: &Options,
) -> Result<CheckReport, Error> {
    let start = Instant::now();
    let mut report = Verifier::new(scene, spawner, check)?.without_verdicts();
    let player = Player::new(stage, subject, scene, spawner, check)?;
    let mut sampler = Sampler::new(player, options.time_limit.and_then(|limit| start.checked_add(limit)));
    report.stop = Some(sampler.run(options.plays)?);
    let (records, failure) = (std::mem::take(&mut sampler.records), sampler.failure.take());
    drop(sampler);

    if records.iter().any(|record| !record.is_alone) {
        report.assumptions.push("bodies that were played together did not affect each other".to_owned());
    }
    if report.check.property.span() == Span::Forever {
        report.assumptions.push(format!("a play that passes for {} ticks passes for ever", Referee::ENDLESS_TICKS));
    }
    let lost = |lost| format!("plays do not depend on what could not be put back between them: {lost}");
    report.assumptions.extend(stage.lost().map(lost));
    let (even, others) = records.into_iter().partition(|record| record.is_even);
    let plays = |records: Vec<Record>| records.into_iter().map(|record| (record.spawn, record.passes)).collect();
    report.set_plays(plays(even), plays(others), failure, options);
    report.elapsed = start.elapsed();
    Ok(report)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Corner,
    Even,
    Border,
}

struct Record {
    spawn: Vec<f32>,
    passes: bool,
    /// Whether it was drawn evenly, and independently of the other such plays.
    is_even: bool,
    is_alone: bool,
}

/// How a round has gone.
enum Round {
    Played,
    Late,
    BodiesMeet,
}

struct Sampler<'a, 'app> {
    player: Player<'a, 'app>,
    spawns: Spawns,
    deadline: Option<Instant>,
    /// The most new spawns in a batch.
    largest: usize,
    records: Vec<Record>,
    /// How many spawns of each kind have been chosen.
    chosen: [usize; 3],
    rounds: usize,
    /// The kinds of which a spawn has been played alone.
    audited: HashSet<Kind>,
    /// The witnesses that were played alone, and those from the last batch.
    audits: Vec<(Vec<f32>, Ending)>,
    carried: Vec<(Vec<f32>, Ending)>,
    /// The first spawn that has failed alone, and the tick on which it did.
    failure: Option<(Vec<f32>, Option<u32>)>,
}

impl<'a, 'app> Sampler<'a, 'app> {
    fn new(player: Player<'a, 'app>, deadline: Option<Instant>) -> Sampler<'a, 'app> {
        let spawns = Spawns::new(&player.simulator, &player.referee);
        let largest = match player.simulator.ranges().filter(|(_, [low, high])| low < high).count() {
            _ if player.is_solitary() => 1,
            _ if !spawns.share_a_rate() => BATCH,
            // The frame rate is all that differs between spawns.
            1 => 1,
            _ => BATCH_AT_ONE_RATE,
        };
        let (records, audited, audits, carried) = Default::default();
        Sampler {
            player,
            spawns,
            deadline,
            largest,
            records,
            chosen: [0; 3],
            rounds: 0,
            audited,
            audits,
            carried,
            failure: None,
        }
    }

    fn run(&mut self, plays: usize) -> Result<Stop, Error> {
        let mut size = FIRST_BATCH;
        while self.records.len() < plays {
            let start = Instant::now();
            if self.deadline.is_some_and(|deadline| start >= deadline) {
                return Ok(Stop::TimeLimit);
            }
            let (kind, batch) = self.choose(size.min(self.largest).min(plays - self.records.len()));
            match self.play(kind, &batch)? {
                Round::Played => self.rounds += 1,
                Round::Late => return Ok(Stop::TimeLimit),
                Round::BodiesMeet => self.start_again_alone(),
            }
            // A batch that the deadline cuts short counts for nothing, as its early endings are no fair sample.
            let left =
                self.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
            let growth = (0.8 * left.div_duration_f64(start.elapsed())).min(BATCH as f64);
            let fits = (batch.len().max(1) as f64 * growth) as usize;
            size = fits.clamp(1, (batch.len() * FIRST_BATCH).max(FIRST_BATCH));
        }
        Ok(Stop::Finished)
    }

    /// The kinds take turns, so that each has its part wherever the time runs out.
    fn choose(&mut self, count: usize) -> (Kind, Vec<Vec<f32>>) {
        let Player { simulator, referee, .. } = &self.player;
        let [corners, even, border] = self.chosen;
        let corners = if corners <= even { self.spawns.corners(count) } else { Vec::new() };
        let side = |passes| {
            let records = self.records.iter().filter(|record| record.passes == passes);
            records.map(|record| &record.spawn[..]).collect::<Vec<_>>()
        };
        let sides = (border + FIRST_BATCH < even).then(|| [side(false), side(true)]);
        let (kind, batch) = match sides.filter(|sides| sides.iter().all(|side| !side.is_empty())) {
            _ if !corners.is_empty() => (Kind::Corner, corners),
            Some([fails, passes]) => (Kind::Border, self.spawns.near_border(count, [&fails, &passes], referee)),
            None => (Kind::Even, self.spawns.even(count, simulator, referee)),
        };
        self.chosen[kind as usize] += if kind == Kind::Corner { batch.len() } else { count };
        (kind, batch)
    }

    fn play(&mut self, kind: Kind, batch: &[Vec<f32>]) -> Result<Round, Error> {
        let Some(first) = batch.first() else { return Ok(Round::Played) };
        let shares_a_rate = self.spawns.share_a_rate();
        let record = |place: usize, ending: &Ending, is_alone| Record {
            spawn: batch[place].clone(),
            passes: !ending.fails(),
            is_even: kind == Kind::Even && (place == 0 || !shares_a_rate),
            is_alone,
        };
        self.audits.retain(|(spawn, _)| self.spawns.can_play_together(spawn, first));
        self.carried.retain(|(spawn, _)| self.spawns.can_play_together(spawn, first));
        // A corner is a poor witness, as it is often a body that does not move.
        let is_first = kind != Kind::Corner && self.audited.insert(kind);
        let is_due = self.audits.is_empty() && (self.rounds + 1).is_multiple_of(AUDIT_INTERVAL);
        let mut done = 0;
        if is_first || is_due || batch.len() == 1 {
            let Some(ending) = self.play_alone(first, self.deadline)? else { return Ok(Round::Late) };
            self.records.push(record(0, &ending, true));
            self.audits.extend((self.largest > 1).then(|| (first.clone(), ending)));
            done = 1;
        }
        if done == batch.len() {
            return Ok(Round::Played);
        }

        // The witnesses come last, as a game that serves only one body tends to take the first.
        let witnesses = || self.carried.iter().chain(&self.audits);
        let spawns: Vec<&[f32]> =
            batch[done..].iter().chain(witnesses().map(|(spawn, _)| spawn)).map(Vec::as_slice).collect();
        let mut endings = match self.player.together(&spawns, self.deadline) {
            Ok(endings) => endings,
            Err(Halt::Late) => return Ok(Round::Late),
            Err(Halt::Panic(_)) => return Ok(Round::BodiesMeet),
            Err(Halt::Error(error)) => return Err(error),
        };
        if !witnesses().zip(endings.split_off(batch.len() - done)).all(|((_, known), again)| known.agrees_with(&again))
        {
            return Ok(Round::BodiesMeet);
        }
        let played = || batch[done..].iter().zip(&endings);
        if let Some((spawn, ending)) = played().find(|(_, ending)| ending.fails()).filter(|_| self.failure.is_none()) {
            // A refutation is worth one play past the deadline.
            if self.play_alone(spawn, None)?.is_none_or(|alone| !alone.agrees_with(ending)) {
                return Ok(Round::BodiesMeet);
            }
        }
        self.records.extend(endings.iter().enumerate().map(|(place, ending)| record(done + place, ending, false)));
        let carried = played().step_by(endings.len().div_ceil(WITNESSES));
        self.carried = carried.map(|(spawn, ending)| (spawn.clone(), ending.clone())).collect();
        Ok(Round::Played)
    }

    fn play_alone(&mut self, spawn: &[f32], deadline: Option<Instant>) -> Result<Option<Ending>, Error> {
        let ending = self.player.alone(spawn, deadline)?;
        if let Some(ending) = ending.as_ref().filter(|ending| ending.fails()) {
            self.failure.get_or_insert_with(|| (spawn.to_vec(), ending.tick));
        }
        Ok(ending)
    }

    fn start_again_alone(&mut self) {
        self.spawns = Spawns::new(&self.player.simulator, &self.player.referee);
        (self.largest, self.chosen) = (1, [0; 3]);
        self.records.clear();
    }
}
