//! A few plays, each alone, to hold a proof against.

use std::time::{Duration, Instant};

use hypercubes::Error;
use hypercubes::scene::Scene;

use super::batch::Player;
use super::guard::Guard;
use super::spawns::Spawns;
use super::{Stage, Step, Subject};

/// How many evenly drawn spawns are played beside the corners.
const OTHERS: usize = 6;

/// Each spawn that was played, and whether it passed. One for ever that has not failed has no answer.
pub(crate) type Plays = Vec<(Vec<f32>, Option<bool>)>;

/// Plays `first`, the middle, the corners and some other spawns of a check, for as long as `limit` allows.
pub(crate) fn probe(
    stage: &mut Stage,
    subject: &mut dyn Subject,
    (scene, spawner, check): (&Scene, usize, usize),
    first: Option<Vec<f32>>,
    limit: Option<Duration>,
) -> Result<Plays, Error> {
    let mut player = Player::new(stage, subject, scene, spawner, check)?;
    let (mut chooser, deadline) =
        (Spawns::new(&player.simulator, &player.referee), limit.and_then(|limit| Instant::now().checked_add(limit)));
    let mut spawns: Vec<Vec<f32>> = first.into_iter().chain([player.simulator.usual_spawn()]).collect();
    spawns.extend(std::iter::from_fn(|| chooser.corners(1).pop()));
    spawns.extend((0..OTHERS).flat_map(|_| chooser.even(1, &player.simulator, &player.referee)));
    let mut plays = Vec::new();
    for spawn in spawns {
        // However short the limit, a proof is not reported without one whole play.
        let Some(ending) = player.alone(&spawn, deadline.filter(|_| !plays.is_empty()))? else { break };
        plays.push((spawn, ending.passes));
    }
    Ok(plays)
}

/// Plays a spawn for some ticks, and judges nothing.
pub(crate) fn glance(stage: &mut Stage, subject: &mut dyn Subject, spawn: &[f32], ticks: u32) {
    let guard = Guard::new(stage.world());
    subject.rename(stage.renamed());
    if subject.spawn(stage.world(), spawn).is_ok() {
        (0..ticks).for_each(|_| stage.step(Step::Tick));
    }
    stage.restore();
    guard.remove(stage.world());
}
