//! Holds the proof of a game's own systems against plays of the game, and samples a check that has no proof.

use std::time::Instant;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use hypercubes::{CheckReport, Error, Options, Verdict};

use crate::native::{self, Native};
use crate::play::{self, Stage};
use crate::verdicts::{Compiled, Input};
use crate::{Body, Level, Prototype, level};

/// How many ticks a body is played for to show the plugin the generic functions that it meets.
const REHEARSAL_TICKS: u32 = 8;

/// Runs `work` with the app on a stage, and with no live body in the way.
pub(crate) fn staged<T>(app: &mut App, work: impl FnOnce(&mut Stage) -> T) -> T {
    let world = app.world_mut();
    let bodies: Vec<Entity> = world.query_filtered::<Entity, With<Body>>().iter(world).collect();
    bodies.iter().for_each(|body| _ = world.get_entity_mut(*body).map(|mut body| _ = body.insert(Disabled)));
    let result = work(&mut Stage::new(app));
    bodies
        .iter()
        .for_each(|body| _ = app.world_mut().get_entity_mut(*body).map(|mut body| _ = body.remove::<Disabled>()));
    result
}

fn subject(stage: &mut Stage, compiled: &Compiled) -> Option<Native> {
    let spawner = stage.world().resource::<Level>().spawners()[compiled.input.index];
    let prototype = stage.world().get::<Prototype>(spawner)?.clone();
    Some(Native::new(spawner, prototype, compiled.input.extraction.clone()?, compiled.simulator.clone()))
}

/// A generic function tells of itself only when it is called, which may take a body.
pub(crate) fn rehearse(app: &mut App) {
    let level = app.world().resource::<Level>();
    let has_gaps = |input: &Input| {
        input
            .extraction
            .iter()
            .flat_map(|found| &found.checks)
            .any(|check| !check.gaps.is_empty() || !check.doubts.is_empty())
    };
    let inputs = (0..level.spawners().len()).map(|index| Input::of(level, index)).filter(has_gaps);
    let (compiled, known): (Vec<Compiled>, _) =
        (inputs.filter_map(|input| input.compile().ok()).collect(), native::instances());
    if compiled.is_empty() {
        return;
    }
    staged(app, |stage| {
        for compiled in &compiled {
            let spawn = compiled.simulator.usual_spawn();
            subject(stage, compiled)
                .into_iter()
                .for_each(|mut body| play::glance(stage, &mut body, &spawn, REHEARSAL_TICKS));
        }
    });
    if native::instances() != known {
        level::survey_all(app.world_mut());
    }
}

/// The report of a check of a spawner with a [`Prototype`].
pub(crate) fn run(
    stage: &mut Stage,
    compiled: &Compiled,
    check: usize,
    options: &Options,
) -> Result<CheckReport, Error> {
    let (Input { scene, index, extraction }, start) = (&compiled.input, Instant::now());
    let (Some(extraction), Some(mut body)) = (extraction, subject(stage, compiled)) else {
        return compiled.verifiers[check].run(options);
    };
    let mut gaps = extraction.gaps(check).to_vec();
    if gaps.is_empty() {
        match extraction.accept(check, compiled.verifiers[check].run(options))? {
            Ok(mut report) => match compare(stage, &mut body, &compiled.input, check, &report, options) {
                Ok(is_failure_confirmed) => {
                    extraction.annotate(check, &mut report, is_failure_confirmed);
                    report.warnings.extend(spoilt(stage));
                    return Ok(report);
                }
                Err(gap) => gaps.push(gap),
            },
            Err(found) => gaps = found,
        }
    }
    body.only_watch();
    let mut report = play::sample(stage, &mut body, scene, *index, check, options)?;
    if stage.world().contains_resource::<ButtonInput<KeyCode>>() {
        report.assumptions.push("no key was pressed in the plays".to_owned());
    }
    report.warnings.extend(spoilt(stage));
    (report.gaps, report.elapsed) = (gaps, start.elapsed());
    Ok(report)
}

fn spoilt(stage: &Stage) -> Option<String> {
    stage
        .is_spoilt()
        .then(|| "the plays have ended early, as one despawned an entity whose observer cannot be put back".to_owned())
}

/// Plays the counterexample and other spawns beside the rule. Returns whether the first fails, or else the gap.
fn compare(
    stage: &mut Stage,
    body: &mut Native,
    input: &Input,
    check: usize,
    report: &CheckReport,
    options: &Options,
) -> Result<bool, String> {
    let failure = report.counterexample.as_ref();
    body.compare(failure);
    let plays = play::probe(
        stage,
        body,
        (&input.scene, input.index, check),
        failure.map(|failure| failure.spawn.clone()),
        options.time_limit,
    );
    let describe = |spawn: &[f32]| {
        let values = report.axes.iter().zip(spawn).map(|(axis, value)| format!(" {} = {value}", axis.name));
        format!("the spawn{}", values.collect::<Vec<_>>().join(","))
    };
    if let Some((spawn, difference)) = &body.difference {
        return Err(difference.gap(&describe(spawn)));
    }
    let plays =
        plays.map_err(|error| [error.message()].into_iter().chain(error.hint()).collect::<Vec<_>>().join("; "))?;
    let is_wrong = |(spawn, passes): &&(Vec<f32>, Option<bool>)| {
        passes.is_some_and(|passes| report.verdict_at(spawn) == if passes { Verdict::No } else { Verdict::Yes })
    };
    match plays.iter().find(is_wrong) {
        Some((spawn, _)) => Err(format!("{} does not end in the game as it does in the model", describe(spawn))),
        None => Ok(failure.is_some() && plays.first().is_some_and(|(_, passes)| *passes == Some(false))),
    }
}
