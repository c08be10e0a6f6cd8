//! What the panels show of the world, copied out as plain data.

use std::sync::Arc;

use bevy::prelude::{Camera, GlobalTransform, Transform, Vec3, World};
use bevy_hypercubes::{Body, CheckState, Level, Prototype, Verdicts};
use hypercubes::scene::Scene;
use hypercubes::{CheckReport, Error};

use crate::background::Same;

/// The places of the level, the spawner and the check that the panels are about.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    pub level: usize,
    pub spawner: usize,
    pub check: usize,
}

/// A check in the scene that has the game's systems in it. Work in the background starts from this.
#[derive(Clone, PartialEq)]
pub(crate) struct CompiledCheck {
    pub scene: Same<Scene>,
    pub selection: Selection,
}

/// What is known of one check of a spawner.
#[derive(Clone, Default)]
pub(crate) struct Status {
    pub report: Option<Same<CheckReport>>,
    pub is_stale: bool,
    pub is_running: bool,
    pub error: Option<Error>,
    /// The scene with the game's systems in it, and the spawner's place there.
    compiled: Option<(Same<Scene>, usize)>,
    /// Whether the game's own systems move its bodies.
    pub is_native: bool,
}

impl Status {
    pub fn of(world: &World, Selection { spawner, check, .. }: Selection) -> Status {
        let entity =
            world.resource::<Level>().spawners().get(spawner).and_then(|entity| world.get_entity(*entity).ok());
        let Some(verdicts) = entity.and_then(|entity| entity.get::<Verdicts>()) else { return Status::default() };
        let check = verdicts.checks().get(check);
        Status {
            report: check.and_then(CheckState::report).map(Arc::clone).map(Same),
            is_stale: check.is_some_and(CheckState::is_stale),
            is_running: check.is_some_and(CheckState::is_running),
            error: verdicts.error().or(check.and_then(CheckState::error)).cloned(),
            compiled: verdicts.compiled_scene().map(|(scene, place)| (Same(scene.clone()), place)),
            is_native: entity.is_some_and(|entity| entity.contains::<Prototype>()),
        }
    }

    /// The selected check, once its spawner has been compiled.
    pub fn compiled(&self, selection: Selection) -> Option<CompiledCheck> {
        let (scene, spawner) = self.compiled.clone()?;
        Some(CompiledCheck { scene, selection: Selection { spawner, ..selection } })
    }
}

/// What the view of the level needs from the world.
pub(crate) struct LevelStatus {
    /// The game's camera, if the level is drawn over a game.
    pub camera: Option<(Camera, GlobalTransform)>,
    /// For each spawner, the selected check or else its first.
    pub checks: Vec<Status>,
    /// Each body's spawner, and where the body is.
    pub bodies: Vec<(usize, Vec3)>,
}

impl LevelStatus {
    pub fn of(world: &mut World, scene: &Scene, selection: Selection, is_standalone: bool) -> LevelStatus {
        let (mut cameras, mut bodies) =
            (world.query::<(&Camera, &GlobalTransform)>(), world.query::<(&Body, &Transform)>());
        let cameras = cameras.iter(world).filter(|(camera, _)| camera.is_active && !is_standalone);
        let shown = |spawner| {
            if spawner == selection.spawner { selection } else { Selection { spawner, check: 0, ..selection } }
        };
        let spawners = world.resource::<Level>().spawners();
        let bodies = bodies.iter(world).filter_map(|(body, place)| {
            Some((spawners.iter().position(|spawner| *spawner == body.spawner())?, place.translation))
        });
        LevelStatus {
            camera: cameras.min_by_key(|(camera, _)| camera.order).map(|(camera, place)| (camera.clone(), *place)),
            checks: (0..scene.spawners.len()).map(|spawner| Status::of(world, shown(spawner))).collect(),
            bodies: bodies.collect(),
        }
    }
}
