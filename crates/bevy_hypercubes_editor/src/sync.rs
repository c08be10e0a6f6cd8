//! Keeps the document and the world's entities the same.

use bevy::asset::io::file::FileAssetReader;
use bevy::prelude::*;
use bevy_hypercubes::{Body, Level, LevelAsset, LevelFile, spawn_body};
use hypercubes::Draws;
use hypercubes::scene::{Scene, Span};

use crate::document::Document;

/// Seconds between two bodies of a spawner that has no interval.
const PREVIEW_INTERVAL: f64 = 0.4;
const BODY_LIMIT: usize = 400;

#[derive(Default)]
pub(crate) struct Link {
    /// The document's scene and the world's, as they were when they last agreed.
    agreed: Option<(Scene, Scene)>,
    /// The place of the level that the world has, among those of the level file.
    level: usize,
    last_preview: f64,
}

/// The file that the game has loaded its whole level from, if it has.
fn loaded(world: &mut World) -> Option<Document> {
    let handle = world.query::<&LevelFile>().single(world).ok()?.0.clone();
    let asset = world.get_resource::<Assets<LevelAsset>>()?.get(&handle)?;
    let path = FileAssetReader::get_base_path().join("assets").join(handle.path()?.path());
    (asset.scene() == world.resource::<Level>().scene())
        .then(|| Document::new(asset.0.clone(), path.is_file().then_some(path)))
}

impl Link {
    pub fn update(&mut self, document: &mut Document, shown: usize, world: &mut World, is_standalone: bool) {
        let level = world.resource::<Level>().scene();
        let is_edited = self.agreed.as_ref().map_or(is_standalone, |(known, _)| *known != document.scene);
        if std::mem::replace(&mut self.level, shown) != shown || is_edited {
            Level::set(world, &document.scene.of_level(shown));
        } else if self.agreed.as_ref().is_some_and(|(_, known)| known == level) {
            return;
        } else {
            match loaded(world) {
                // The game has reloaded the file, which may not undo what has been edited here.
                Some(_) if document.is_edited() || shown > 0 => Level::set(world, &document.scene.of_level(shown)),
                Some(loaded) if document.path.is_none() => *document = loaded,
                Some(_) => {}
                None => document.follow(world.resource::<Level>().scene()),
            }
        }
        self.agreed = Some((document.scene.clone(), world.resource::<Level>().scene().clone()));
    }

    /// Keeps a few bodies moving when no game does, and takes away those that have failed or had their time.
    pub fn preview(&mut self, world: &mut World, now: f64) {
        let level = world.resource::<Level>();
        let (scene, mut spawners) = (level.scene(), Vec::new());
        for (entity, spawner) in level.spawners().iter().zip(&scene.spawners) {
            let spans = spawner.checks.iter().map(|check| check.property.span()).chain([Span::Seconds(3.0)]);
            let ticks = |span| spawner.ticks(span, scene.timestep);
            let life = spans.filter_map(|span| ticks(span).or(ticks(Span::Seconds(20.0)))).max();
            spawners.push((*entity, life.unwrap_or(0), spawner.interval.is_none()));
        }
        let age = |body: &Body| if body.run().passes() == Some(false) { u32::MAX } else { body.run().tick() };
        let mut bodies: Vec<(u32, Entity, Entity)> = world
            .query::<(Entity, &Body)>()
            .iter(world)
            .map(|(entity, body)| (age(body), entity, body.spawner()))
            .collect();
        bodies.sort_unstable();
        for (place, (age, body, from)) in bodies.into_iter().enumerate() {
            if place >= BODY_LIMIT || spawners.iter().any(|(spawner, life, _)| *spawner == from && age > *life) {
                world.despawn(body);
            }
        }
        if now - self.last_preview > PREVIEW_INTERVAL {
            self.last_preview = now;
            for (spawner, ..) in spawners.into_iter().filter(|(.., is_idle)| *is_idle) {
                // A spawner that cannot spawn shows its error elsewhere.
                let _ = spawn_body(world, spawner, None, Draws::seeded(fastrand::u64(..)));
            }
        }
    }
}
