//! The entities of a level as a scene, and a scene as entities.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use bevy::prelude::*;
use hypercubes::scene::{Collider, Import, Motion, Point, Scene, Shape, Signal, Spawner, Tiles, Timestep, Zone};

use crate::native::{self, Extraction};
use crate::placement::{centred, in_world, of_parents, place_details, placed, shift};
use crate::{Prototype, behaviours};

/// The least frames between two looks at the game's own systems, resources and entities.
const EXTRACTION_INTERVAL: u32 = 8;

/// After a look, the game runs at least so many times as long as that took.
const EXTRACTION_REST: u32 = 30;

/// How many entities are looked through for one that has an item already.
const SEARCHED: usize = 256;

/// While this exists the game is still loading, and its systems are not looked into.
#[derive(Resource)]
pub(crate) struct Settling;

pub(crate) const SEVERAL_FILES: &str = "the world has several LDtk or Tiled files, and bodies meet only the first";

/// Rule text with constants, functions and types that every rule of the level can use.
#[derive(Resource, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Resource)]
pub struct Definitions(pub String);

/// Numbers that change with time, which every rule of the level can read.
#[derive(Resource, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Resource)]
pub struct Signals(pub Vec<Signal>);

/// An entity's place in the list of its kind.
#[derive(Component, Clone, Copy)]
struct Place(usize);

/// The entities of a scene, in its order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Entities {
    pub imports: Vec<Entity>,
    tiles: Vec<Entity>,
    colliders: Vec<Entity>,
    zones: Vec<Entity>,
    pub spawners: Vec<Entity>,
}

/// All the spawners, colliders, zones and tiles of the world, as they were at the end of the last frame.
#[derive(Resource, Debug, Default)]
pub struct Level {
    scene: Scene,
    pub(crate) entities: Entities,
    /// For each spawner with a [`Prototype`], what the game's systems do to its bodies.
    pub(crate) extractions: Vec<Option<Arc<Extraction>>>,
    /// The scene with those in it.
    pub(crate) whole: Arc<Scene>,
    /// The frames since the last extraction, and when the next may be.
    frames: u32,
    rested_at: Option<Instant>,
}

impl Level {
    /// The level in world coordinates. A spawner with a [`Prototype`] has no behaviours here.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The entity of each of the scene's spawners.
    pub fn spawners(&self) -> &[Entity] {
        &self.entities.spawners
    }

    /// Changes, spawns and despawns entities until the world's level is `scene`.
    pub fn set(world: &mut World, scene: &Scene) {
        let entities = Entities::find(world, None);
        write(world, scene, &entities, None);
        survey(world);
    }
}

impl Entities {
    /// Those of the world, or only the children of `root`.
    pub fn find(world: &mut World, root: Option<Entity>) -> Entities {
        fn find<T: Component>(world: &mut World, root: Option<Entity>) -> Vec<Entity> {
            let mut query = world.query_filtered::<(Entity, Option<&Place>, Option<&ChildOf>), With<T>>();
            let found = query.iter(world).filter(|(.., parent)| root.is_none() || parent.map(ChildOf::parent) == root);
            let mut found: Vec<_> = found
                .map(|(entity, place, _)| (place.map_or(usize::MAX, |place| place.0), entity.index(), entity))
                .collect();
            found.sort_unstable();
            found.into_iter().map(|(.., entity)| entity).collect()
        }
        Entities {
            imports: find::<Import>(world, root),
            tiles: find::<Tiles>(world, root),
            colliders: find::<Collider>(world, root),
            zones: find::<Zone>(world, root),
            spawners: find::<Spawner>(world, root),
        }
    }
}

/// A part of a level that is a component.
trait Item: Component + Clone + PartialEq {
    fn read(world: &World, entity: Entity) -> Option<Self>;
    fn write(self, entity: &mut EntityWorldMut);
}

trait Shaped: Component + Clone + PartialEq {
    fn shape(&mut self) -> &mut Shape;
    fn details(&mut self) -> (&mut Vec<Point>, &mut Option<Motion>);
}

impl Shaped for Collider {
    fn shape(&mut self) -> &mut Shape {
        &mut self.shape
    }

    fn details(&mut self) -> (&mut Vec<Point>, &mut Option<Motion>) {
        (&mut self.points, &mut self.motion)
    }
}

impl Shaped for Zone {
    fn shape(&mut self) -> &mut Shape {
        &mut self.shape
    }

    fn details(&mut self) -> (&mut Vec<Point>, &mut Option<Motion>) {
        (&mut self.points, &mut self.motion)
    }
}

impl<T: Shaped> Item for T {
    fn read(world: &World, entity: Entity) -> Option<T> {
        let mut item = world.get::<T>(entity)?.clone();
        let (transform, (points, motion)) = (in_world(world, entity), item.details());
        place_details(points, motion, transform);
        *item.shape() = placed(*item.shape(), transform);
        Some(item)
    }

    fn write(mut self, entity: &mut EntityWorldMut) {
        let (wanted, parents) = (*self.shape(), of_parents(entity.world(), entity.id()));
        let (shape, place) = centred(wanted);
        let translation = parents.compute_affine().inverse().transform_point3(place);
        // An entity that has only moved keeps its scale and rotation, which its looks may depend on.
        let moved = Transform { translation, ..entity.get().copied().unwrap_or_default() };
        let kept = entity.get::<T>().cloned().map(|mut old| centred(*old.shape()).0);
        let is_plain = matches!(self.details(), (points, None) if points.is_empty());
        let kept = kept.filter(|kept| is_plain && placed(*kept, parents.mul_transform(moved)) == wanted);
        *self.shape() = kept.unwrap_or(shape);
        entity.insert((self, if kept.is_some() { moved } else { Transform::from_translation(translation) }));
    }
}

/// A grid is moved and scaled by its entity, but never turned.
impl Item for Tiles {
    fn read(world: &World, entity: Entity) -> Option<Tiles> {
        let (mut tiles, Transform { translation, scale, .. }) =
            (world.get::<Tiles>(entity)?.clone(), in_world(world, entity));
        tiles.origin.0 = (translation + scale.abs() * Vec3::from(tiles.origin.0)).with_z(0.0).into();
        tiles.size.0 = (scale.abs() * Vec3::from(tiles.size.0)).into();
        Some(tiles)
    }

    fn write(self, entity: &mut EntityWorldMut) {
        entity.insert((self, at_origin(entity)));
    }
}

/// So is a level file, by the scale along x.
impl Item for Import {
    fn read(world: &World, entity: Entity) -> Option<Import> {
        let (mut import, Transform { translation, scale, .. }) =
            (world.get::<Import>(entity)?.clone(), in_world(world, entity));
        import.offset.0 = (translation + scale.x.abs() * Vec3::from(import.offset.0)).with_z(0.0).into();
        import.scale *= scale.x.abs();
        Some(import)
    }

    fn write(self, entity: &mut EntityWorldMut) {
        entity.insert((self, at_origin(entity)));
    }
}

/// The transform that undoes those of an entity's parents.
fn at_origin(entity: &EntityWorldMut) -> Transform {
    Transform::from_matrix(of_parents(entity.world(), entity.id()).to_matrix().inverse())
}

impl Item for Spawner {
    fn read(world: &World, entity: Entity) -> Option<Spawner> {
        let mut spawner = world.get::<Spawner>(entity)?.clone();
        spawner.behaviours = behaviours::of(world.entity(entity), std::mem::take(&mut spawner.behaviours));
        shift(&mut spawner, in_world(world, entity).translation);
        Some(spawner)
    }

    fn write(mut self, entity: &mut EntityWorldMut) {
        entity.insert_if_new(Transform::IDENTITY);
        shift(&mut self, -in_world(entity.world(), entity.id()).translation);
        entity.remove::<behaviours::Stock>().insert(self);
    }
}

fn read_all<T: Item>(world: &World, entities: &[Entity]) -> Vec<T> {
    entities.iter().filter_map(|entity| T::read(world, *entity)).collect()
}

/// Items that are as they were keep their entities, and the others take those that are left, in order.
fn write_all<T: Item>(world: &mut World, items: &[T], entities: &[Entity], root: Option<Entity>) {
    // Most are the first that is left, so that a long list takes no longer than to go through it.
    let mut spare: VecDeque<(Entity, T)> = entities.iter().copied().zip(read_all(world, entities)).collect();
    let mut same = |item: &T| Some(spare.remove(spare.iter().take(SEARCHED).position(|(_, old)| old == item)?)?.0);
    let kept: Vec<Option<Entity>> = items.iter().map(&mut same).collect();
    let mut spare = spare.into_iter().map(|(entity, _)| entity);
    for (place, (item, kept)) in items.iter().zip(kept).enumerate() {
        let entity = kept.or_else(|| spare.next()).unwrap_or_else(|| {
            root.map(|root| world.spawn(ChildOf(root)).id()).unwrap_or_else(|| world.spawn_empty().id())
        });
        let mut entity = world.entity_mut(entity);
        entity.insert(Place(place));
        if kept.is_none() {
            item.clone().write(&mut entity);
        }
    }
    spare.for_each(|entity| _ = world.try_despawn(entity));
}

/// Makes `entities` hold the scene. New ones are children of `root`.
pub(crate) fn write(world: &mut World, scene: &Scene, entities: &Entities, root: Option<Entity>) {
    write_all(world, scene.level.as_slice(), &entities.imports, root);
    write_all(world, &scene.tiles, &entities.tiles, root);
    write_all(world, &scene.colliders, &entities.colliders, root);
    write_all(world, &scene.zones, &entities.zones, root);
    write_all(world, &scene.spawners, &entities.spawners, root);
    world.insert_resource(Definitions(scene.definitions.clone().unwrap_or_default()));
    world.insert_resource(Signals(scene.signals.clone()));
    if let Some(mut time) = world.get_resource_mut::<Time<Fixed>>().filter(|_| !scene.timestep.duration().is_zero()) {
        time.set_timestep(scene.timestep.duration());
    }
    world.resource_mut::<Level>().scene.timestep = scene.timestep;
}

/// The clock's timestep, written as `known` if that is the same, or else in Hz if that is whole.
fn timestep(world: &World, known: Timestep) -> Timestep {
    let Some(duration) = world.get_resource::<Time<Fixed>>().map(Time::timestep) else { return known };
    let forms = [known, Timestep::Hz(duration.as_secs_f64().recip().round())];
    forms.into_iter().find(|form| form.duration() == duration).unwrap_or(Timestep::Seconds(duration.as_secs_f64()))
}

/// Brings [`Level`] up to date. It is marked as changed only if it has.
pub(crate) fn survey(world: &mut World) {
    let entities = Entities::find(world, None);
    let mut scene = Scene::new(timestep(world, world.resource::<Level>().scene.timestep));
    scene.definitions = world.get_resource::<Definitions>().map(|text| text.0.clone()).filter(|text| !text.is_empty());
    scene.signals = world.get_resource::<Signals>().map_or(Vec::new(), |signals| signals.0.clone());
    (scene.colliders, scene.zones) = (read_all(world, &entities.colliders), read_all(world, &entities.zones));
    (scene.level, scene.tiles) =
        (read_all(world, &entities.imports).into_iter().next(), read_all(world, &entities.tiles));
    scene.spawners = read_all(world, &entities.spawners);

    if world.contains_resource::<Settling>()
        && entities.spawners.iter().any(|spawner| world.get::<Prototype>(*spawner).is_some())
    {
        return;
    }
    if entities.imports.len() > 1 {
        warn_once!("{SEVERAL_FILES}");
    }
    let (start, mut level) = (Instant::now(), world.resource_mut::<Level>());
    let level = level.bypass_change_detection();
    level.frames = level.frames.saturating_add(1);
    let is_edited = level.scene != scene || level.entities != entities;
    if !is_edited && (level.frames < EXTRACTION_INTERVAL || level.rested_at.is_some_and(|rested| start < rested)) {
        return;
    }
    let extract = |index| native::extract(world, &scene, &entities.spawners, index).map(Arc::new);
    let extractions: Vec<_> = (0..scene.spawners.len()).map(extract).collect();
    let rested_at = Some(start + start.elapsed() * EXTRACTION_REST);
    let mut level = world.resource_mut::<Level>();
    let level = level.bypass_change_detection();
    (level.frames, level.rested_at) = (0, rested_at);
    if is_edited || extractions != world.resource::<Level>().extractions {
        let mut whole = scene.clone();
        for (spawner, extraction) in whole.spawners.iter_mut().zip(&extractions) {
            if let Some(Ok(extracted)) = extraction.as_ref().map(|extraction| &extraction.spawner) {
                spawner.clone_from(extracted);
            }
        }
        *world.resource_mut() = Level { scene, entities, extractions, whole: Arc::new(whole), frames: 0, rested_at };
    }
}

/// Surveys now, whatever the frame.
pub(crate) fn survey_all(world: &mut World) {
    let mut level = world.resource_mut::<Level>();
    let level = level.bypass_change_detection();
    (level.frames, level.rested_at) = (EXTRACTION_INTERVAL, None);
    survey(world);
}
