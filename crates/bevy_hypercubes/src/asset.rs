//! Scene files as assets.

use std::collections::HashMap;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, LoadState};
use bevy::prelude::*;
use hypercubes::Error;
use hypercubes::scene::{Scene, SceneFile};

use crate::level::{self, Entities};

/// A scene file with the rule files and the level file that it names.
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct LevelAsset(pub SceneFile);

/// Spawns a level's spawners, colliders and zones as children, and keeps them as the file changes.
///
/// It also sets the fixed timestep to the file's.
#[derive(Component, Reflect, Clone, Debug)]
#[reflect(Component)]
#[require(Transform)]
pub struct LevelFile(pub Handle<LevelAsset>);

/// The scene that an entity's children were last made from.
#[derive(Component)]
struct Spawned(Scene);

#[derive(TypePath)]
struct Loader;

impl AssetLoader for Loader {
    type Asset = LevelAsset;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<LevelAsset, Error> {
        let (name, mut bytes) = (context.path().to_string(), Vec::new());
        reader.read_to_end(&mut bytes).await.map_err(|error| Error::new(format!("cannot read {name}: {error}")))?;
        let mut file = SceneFile::parse(&name, &bytes)?;
        let mut rules = HashMap::new();
        for path in file.rule_paths() {
            let bytes = context.read_asset_bytes(std::path::PathBuf::from(&path)).await;
            rules.insert(path.clone(), bytes.map_err(|error| Error::new(format!("cannot read {path}: {error}"))));
        }
        file.read_rules(|path| rules[path].clone())?;
        // Which files a level file names is known only once that has been read. Each is watched for changes too.
        let mut files = HashMap::new();
        loop {
            let mut missing = None;
            let result = file.read_level(|path| {
                files.get(path).cloned().unwrap_or_else(|| Err(Error::new(missing.insert(path.to_owned()).as_str())))
            });
            let Some(path) = missing else { return result.map(|()| LevelAsset(file)) };
            let bytes = context.read_asset_bytes(std::path::PathBuf::from(&path)).await;
            files.insert(path.clone(), bytes.map_err(|error| Error::new(format!("cannot read {path}: {error}"))));
        }
    }

    fn extensions(&self) -> &[&str] {
        &["level.ron"]
    }
}

pub(crate) fn register(app: &mut App) {
    if app.world().contains_resource::<AssetServer>() {
        app.init_asset::<LevelAsset>().register_asset_loader(Loader).register_type::<LevelFile>();
    }
}

pub(crate) fn spawn_levels(world: &mut World) {
    let mut roots = world.query::<(Entity, &LevelFile, Option<&Spawned>)>();
    let Some(assets) = world.get_resource::<Assets<LevelAsset>>() else { return };
    let outdated = roots.iter(world).filter_map(|(root, file, spawned)| {
        let scene = assets.get(&file.0)?.scene();
        spawned.is_none_or(|spawned| spawned.0 != *scene).then(|| (root, scene.clone()))
    });
    for (root, scene) in outdated.collect::<Vec<_>>() {
        let entities = Entities::find(world, Some(root));
        // The file's coordinates are the root's, so it is at the origin while they are written.
        let place = world.entity_mut(root).take::<Transform>().unwrap_or_default();
        level::write(world, &scene, &entities, Some(root));
        world.entity_mut(root).insert((place, Spawned(scene)));
    }
}

/// The level files once all have been spawned, or the error of one that cannot be.
pub(crate) fn loaded(world: &mut World) -> Result<Option<Vec<SceneFile>>, Error> {
    let mut files = Vec::new();
    for (file, is_spawned) in world.query::<(&LevelFile, Has<Spawned>)>().iter(world) {
        let assets = world.get_resource::<Assets<LevelAsset>>().zip(world.get_resource::<AssetServer>());
        let (assets, server) =
            assets.ok_or_else(|| Error::new("to load a level, add `AssetPlugin` before `HypercubesPlugin`"))?;
        match (assets.get(&file.0), server.load_state(&file.0)) {
            (_, LoadState::Failed(error)) => return Err(Error::new(error.to_string())),
            (Some(asset), _) if is_spawned => files.push(asset.0.clone()),
            (None, LoadState::NotLoaded) => {
                return Err(Error::new("a `LevelFile` has a handle that nothing is loading"));
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(files))
}
