//! What a spawner's bodies are made of.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::ecs::component::ComponentId;
use bevy::prelude::*;
use hypercubes::scene::{Scene, Spawner};
use hypercubes::{Draws, Error, Simulator};

use super::data::Data;
use super::marks::kinds;
use crate::Body;

/// The components of a spawner's bodies, which the game's [`verifiable`](crate::verifiable) systems move.
///
/// The spawner's variables give fields other values, or ranges. They are named after what they set:
///
/// | Variable | Sets |
/// |---|---|
/// | `pos.x`, `pos.y`, `pos.z` | `Transform::translation`. With no `pos.z`, `pos` is a `Vec2` |
/// | `velocity.x` | `x` of the only field of `Velocity(Vec2)` |
/// | `ball_bounces` | the field `bounces` of `Ball` |
/// | `tuning_gravity` | the field `gravity` of the resource `Tuning`, in checks alone |
/// | `paddle_pos.x` | the place of the level's entity with the `Name` or the marker `Paddle`, in checks alone |
///
/// Conditions can also read `despawned`. To see what required components and observers add to a body, the plugin
/// spawns one in the game's world, and despawns it at once.
#[derive(Component, Clone)]
pub struct Prototype(Arc<Source>);

enum Source {
    Bundle(Box<dyn Fn(&mut EntityWorldMut) + Send + Sync>),
    Entity(Entity),
    Found(fn(&mut World) -> Result<Entity, Error>),
}

impl Prototype {
    /// Bodies that have this bundle, and a `Transform`.
    pub fn new(bundle: impl Bundle + Clone) -> Prototype {
        Prototype::from_fn(move || bundle.clone())
    }

    /// The same for a bundle that is not `Clone`. The function should give the same one each time.
    pub fn from_fn<B: Bundle>(bundle: impl Fn() -> B + Send + Sync + 'static) -> Prototype {
        Prototype(Arc::new(Source::Bundle(Box::new(move |entity| {
            _ = entity.insert(bundle()).insert_if_new(Transform::IDENTITY)
        }))))
    }

    /// The body is an entity that the game has spawned, such as its player. Checks start from the level as it is.
    pub fn from_entity(entity: Entity) -> Prototype {
        Prototype(Arc::new(Source::Entity(entity)))
    }

    /// The same for the entity that has the component `C`, whenever the game spawns it. Of several, it is the oldest.
    pub fn marked<C: Component>() -> Prototype {
        let find = |world: &mut World| {
            let first = world.query_filtered::<Entity, With<C>>().iter(world).min_by_key(|entity| entity.index());
            first.ok_or_else(|| Error::new(format!("no entity has the component `{}`", ShortName::of::<C>())))
        };
        Prototype(Arc::new(Source::Found(find)))
    }

    pub(crate) fn is_existing(&self) -> bool {
        !matches!(*self.0, Source::Bundle(_))
    }

    pub(super) fn entity(&self) -> Option<Entity> {
        if let Source::Entity(entity) = *self.0 { Some(entity) } else { None }
    }

    /// A new entity with the bundle, or the one that exists. `set` is called before observers see a `Body`, and after.
    pub(crate) fn embody(
        &self,
        world: &mut World,
        body: Body,
        set: impl Fn(&mut World, Entity),
    ) -> Result<Entity, Error> {
        let entity = match &*self.0 {
            Source::Entity(entity) => *entity,
            Source::Found(find) => find(world)?,
            Source::Bundle(insert) => {
                let mut entity = world.spawn_empty();
                insert(&mut entity);
                let entity = entity.id();
                set(world, entity);
                _ = world.get_entity_mut(entity).map(|mut entity| _ = entity.insert(body));
                world.flush();
                entity
            }
        };
        set(world, entity);
        world.get_entity(entity).map(|_| entity).map_err(|_| Error::new("its entity has been despawned"))
    }
}

/// Where queries come to an entity: its table, and its row in that.
pub(super) fn row(entity: &EntityRef) -> (usize, usize) {
    (entity.location().table_id.as_usize(), entity.location().table_row.index())
}

/// One body as the game has made it.
pub(crate) struct Specimen {
    pub entity: Entity,
    pub parent: Option<Entity>,
    pub row: (usize, usize),
    pub components: Vec<ComponentId>,
    /// Each component that can be read, and whether its type is marked.
    pub data: HashMap<ComponentId, (Data, bool)>,
}

/// The specimen of a spawner, and what it was taken from. Taking one sets off observers, so that is seldom done.
#[derive(Component, Clone)]
pub(crate) struct Kept {
    prototype: Prototype,
    observers: usize,
    specimen: Arc<Specimen>,
}

impl Specimen {
    pub fn of(world: &mut World, spawner: Entity) -> Option<Result<Arc<Specimen>, Error>> {
        let prototype = world.get::<Prototype>(spawner)?.clone();
        let observers = world
            .query::<&Observer>()
            .iter(world)
            .filter(|observer| observer.descriptor().entities().is_empty())
            .count();
        let kept = world
            .get::<Kept>(spawner)
            .filter(|kept| Arc::ptr_eq(&kept.prototype.0, &prototype.0) && kept.observers == observers);
        if let Some(kept) =
            kept.filter(|kept| !prototype.is_existing() || world.get_entity(kept.specimen.entity).is_ok())
        {
            return Some(Ok(kept.specimen.clone()));
        }
        let taken = Specimen::take(world, spawner, &prototype).map(Arc::new);
        if let (Ok(specimen), Ok(mut spawner)) = (taken.clone(), world.get_entity_mut(spawner)) {
            spawner.insert(Kept { prototype, observers, specimen });
        }
        Some(taken)
    }

    fn take(world: &mut World, spawner: Entity, prototype: &Prototype) -> Result<Specimen, Error> {
        // Observers may read the variables of a `Body`, and so far only the spawner's own are known.
        let (mut scene, mut bare) = (Scene::default(), Spawner::new("specimen"));
        bare.vars = world.get::<Spawner>(spawner).map(|spawner| spawner.vars.clone()).unwrap_or_default();
        scene.spawners = vec![bare, Spawner::new("empty").with_var("x", 0.0)];
        let mut simulator = Simulator::new(&scene, 0, None).or_else(|_| Simulator::new(&scene, 1, None))?;
        let run = simulator.spawn(&simulator.usual_spawn(), Draws::seeded(0))?;
        let entity = prototype.embody(world, Body::new(spawner, run, 0), |_, _| {})?;

        let found = world.entity(entity);
        let components: Vec<ComponentId> = found.archetype().iter_components().collect();
        let read = |id: &ComponentId| {
            Some((*id, (kinds::inspect(world, entity, *id)?, kinds::read(world, entity, *id).is_some())))
        };
        let (data, parent) =
            (components.iter().filter_map(read).collect(), found.get::<ChildOf>().map(ChildOf::parent));
        let (table, place) = row(&found);
        if !prototype.is_existing() {
            world.despawn(entity);
        }
        Ok(Specimen {
            entity,
            parent,
            row: (table, if prototype.is_existing() { place } else { usize::MAX }),
            components,
            data,
        })
    }
}
