//! Spawns bodies, and moves those that no system of the game moves.

use bevy::prelude::*;
use hypercubes::scene::Span;
use hypercubes::{Draws, Error, Run};

use crate::native::{self, Prototype};
use crate::{Level, Verdicts};

/// The systems in `FixedUpdate` that move bodies by stock behaviours and rules.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct MoveBodies;

/// A body that the plugin has spawned. Give it its looks in an observer of `Add<Body>`.
#[derive(Component, Clone, Debug)]
#[require(Transform)]
pub struct Body {
    spawner: Entity,
    run: Run,
    layout: u32,
}

impl Body {
    pub(crate) fn new(spawner: Entity, run: Run, layout: u32) -> Body {
        Body { spawner, run, layout }
    }

    /// The entity that it came from.
    pub fn spawner(&self) -> Entity {
        self.spawner
    }

    /// Its variables. For a body with a [`Prototype`], they stay as they were at its spawn.
    pub fn run(&self) -> &Run {
        &self.run
    }
}

/// Marks a body that the plugin moves.
#[derive(Component)]
pub(crate) struct Simulated;

/// The ticks since a spawner's last body.
#[derive(Component)]
struct Clock(u32);

/// Spawns a body with a value for each of the spawner's ranges, or with random ones.
///
/// The ranges that the plugin adds, such as `frame_rate`, may be left out. If the [`Prototype`] is an entity of the
/// game, that entity gets the values, and none is spawned.
///
/// It is an error until the spawner has been compiled, a few frames after it is added.
pub fn spawn_body(
    world: &mut World,
    spawner: Entity,
    values: Option<&[f32]>,
    mut draws: Draws,
) -> Result<Entity, Error> {
    let prototype = world.get::<Prototype>(spawner).cloned();
    let not_ready = || Error::new("this spawner has not been compiled yet");
    let mut verdicts = world.get_mut::<Verdicts>(spawner).ok_or_else(not_ready)?;
    let verdicts = verdicts.bypass_change_detection();
    let compiled = verdicts.compiled.as_mut().ok_or_else(not_ready)?;
    let mut values = values.map_or_else(|| compiled.simulator.random_spawn(&mut draws), <[f32]>::to_vec);
    if compiled
        .input
        .extraction
        .as_ref()
        .is_some_and(|found| values.len() + found.added_axes == compiled.simulator.ranges().count())
    {
        values.extend(compiled.simulator.usual_spawn().split_off(values.len()));
    }
    let run = compiled.simulator.spawn(&values, draws)?;
    let place = Transform::from_translation(compiled.simulator.place(&run).into());
    let native = prototype.zip(compiled.input.extraction.clone()).map(|native| (native, compiled.simulator.clone()));
    let body = Body { spawner, run: run.clone(), layout: verdicts.layout };
    match native {
        Some(((prototype, extraction), simulator)) => native::spawn(world, &prototype, extraction, simulator, body),
        None => Ok(world.spawn((place, Simulated, body)).id()),
    }
}

/// A body starts where a tick of its model does. For one that moves by frames, that is after the frame.
pub(crate) fn spawn_on_time<const AFTER_FRAME: bool>(world: &mut World) {
    let level = world.resource::<Level>();
    let intervals = level.spawners().iter().zip(&level.scene().spawners);
    let ticks = |interval: Option<Span>| interval?.ticks(level.scene().timestep);
    let intervals: Vec<_> =
        intervals.filter_map(|(entity, spawner)| Some((*entity, ticks(spawner.interval)?))).collect();
    for (spawner, interval) in intervals {
        let Some(compiled) = world.get::<Verdicts>(spawner).and_then(|verdicts| verdicts.compiled.as_ref()) else {
            continue;
        };
        let has_frames = compiled.input.extraction.as_ref().is_some_and(|found| found.has_frames());
        let waited = world.get::<Clock>(spawner).map_or(interval.max(1), |clock| clock.0 + u32::from(!AFTER_FRAME));
        let is_due = waited >= interval.max(1) && has_frames == AFTER_FRAME;
        world.entity_mut(spawner).insert(Clock(if is_due { 0 } else { waited }));
        if is_due {
            match spawn_body(world, spawner, None, Draws::seeded(fastrand::u64(..))) {
                Ok(body)
                    if world.get::<Simulated>(body).is_some()
                        && world.get::<Body>(body).is_some_and(|body| body.run.passes() == Some(true)) =>
                {
                    _ = world.despawn(body)
                }
                Ok(_) => {}
                Err(error) => world
                    .get_mut::<Verdicts>(spawner)
                    .into_iter()
                    .for_each(|mut verdicts| verdicts.error = Some(error.clone())),
            }
        }
    }
}

/// A body leaves when it reaches the goal of its spawner's first check that has one.
pub(crate) fn move_bodies(
    mut bodies: Query<(Entity, &mut Body, &mut Transform), With<Simulated>>,
    mut spawners: Query<&mut Verdicts>,
    mut commands: Commands,
) {
    for (entity, mut body, mut transform) in &mut bodies {
        let mut verdicts = spawners.get_mut(body.spawner).ok().filter(|verdicts| verdicts.layout == body.layout);
        let compiled = verdicts.as_mut().and_then(|verdicts| verdicts.bypass_change_detection().compiled.as_mut());
        match compiled.map(|compiled| {
            compiled.simulator.step(&mut body.run).map(|()| Vec3::from(compiled.simulator.place(&body.run)))
        }) {
            Some(Ok(place)) if body.run.passes() != Some(true) => transform.translation = place,
            ended => {
                if let Some((Err(error), mut verdicts)) = ended.zip(verdicts) {
                    warn!("{error}");
                    verdicts.error = Some(error);
                }
                commands.entity(entity).try_despawn();
            }
        }
    }
}
