//! Remembers a world, and puts it back.
//!
//! Entities and components come and go in the ordinary way, with their hooks and observers, so that whatever indexes
//! them keeps up. Values are written last, which undoes what those hooks did to the game's own state.

use std::collections::BTreeSet;

use bevy::ecs::change_detection::Tick;
use bevy::ecs::component::{ComponentId, ComponentInfo};
use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::ecs::message::MessageRegistry;
use bevy::ecs::relationship::RelationshipAccessor;
use bevy::ecs::resource::IsResource;
use bevy::ecs::system::SystemIdMarker;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::copier::Copier;
use super::owners::is_bookkeeping;
use super::value::Value;

/// How often entities that appear while others are despawned are despawned in their turn.
const SWEEPS: usize = 8;

/// What is remembered of a component.
enum Memory {
    Value(Value),
    /// The entities of a relationship's target, such as `Children`, which only Bevy's hooks may write.
    Sources(Vec<Entity>),
    /// It cannot be copied.
    Nothing,
}

struct Part {
    component: ComponentId,
    memory: Memory,
    /// Whether the world's value is to be written even if the game has not changed it.
    is_stale: bool,
}

/// An entity, or the entity that holds a resource.
struct Record {
    entity: Entity,
    is_resource: bool,
    is_observer: bool,
    parts: Vec<Part>,
}

/// Moves an entity out of its table and back, to the end.
#[derive(Component)]
struct Requeued;

#[derive(Default)]
pub(super) struct Snapshot {
    /// In the order that queries give them.
    records: Vec<Record>,
    /// The entities that stay.
    known: EntityHashSet,
    /// The entities that stand in for despawned ones.
    respawned: EntityHashSet,
    /// For each of those, the id that it was remembered with, and the one that it has.
    pub renamed: EntityHashMap<Entity>,
    /// When the world was last as it is remembered.
    since: Tick,
    copier: Copier,
    bookkeeping: HashMap<(ComponentId, bool), bool>,
    /// Whether an observer is gone, so that the game no longer plays as it did.
    pub is_spoilt: bool,
    /// What could not be put back, a phrase each.
    pub lost: BTreeSet<String>,
}

impl Snapshot {
    pub fn new(world: &mut World) -> Snapshot {
        world.flush();
        let mut snapshot = Snapshot::default();
        let mut entities: Vec<EntityRef> = world.iter_entities().collect();
        entities.sort_by_key(row);
        for entity in entities {
            let is_resource = entity.contains::<IsResource>();
            let parts = snapshot.components(world, entity.id(), is_resource).into_iter().map(|component| Part {
                component,
                memory: remember(&mut snapshot.copier, world, entity.id(), component),
                is_stale: false,
            });
            let parts = parts.collect();
            snapshot.records.push(Record {
                entity: entity.id(),
                is_resource,
                is_observer: entity.contains::<Observer>(),
                parts,
            });
            snapshot.known.insert(entity.id());
        }
        snapshot.since = world.increment_change_tick();
        snapshot
    }

    /// Returns whether any entity has been spawned or despawned for it.
    pub fn restore(&mut self, world: &mut World) -> bool {
        world.flush();
        let has_despawned = self.despawn_new(world);
        let has_respawned = self.respawn(world);
        let mut records = std::mem::take(&mut self.records);
        records.iter_mut().for_each(|record| self.restore_components(world, record));
        self.despawn_new(world);
        records.iter().for_each(|record| self.restore_sources(world, record));
        records.iter_mut().for_each(|record| self.restore_values(world, record));
        self.records.splice(..0, records);
        self.restore_order(world);
        // A message lives for two updates. Its readers count messages, so the buffers themselves cannot be put back.
        world.try_resource_scope(|world, mut messages: Mut<MessageRegistry>| {
            (0..2).for_each(|_| messages.run_updates(world, self.since));
        });
        self.since = world.increment_change_tick();
        has_despawned || has_respawned
    }

    /// Those of an entity's components that are the game's state.
    fn components(&mut self, world: &World, entity: Entity, is_resource: bool) -> Vec<ComponentId> {
        let Ok(entity) = world.get_entity(entity) else { return Vec::new() };
        let is_state = |id: &ComponentId| {
            !*self
                .bookkeeping
                .entry((*id, is_resource))
                .or_insert_with(|| is_bookkeeping(info(world, *id), is_resource))
        };
        entity.archetype().iter_components().filter(is_state).collect()
    }

    fn despawn_new(&mut self, world: &mut World) -> bool {
        for sweep in 0..SWEEPS {
            let new: Vec<Entity> =
                world.iter_entities().map(|entity| entity.id()).filter(|entity| !self.known.contains(entity)).collect();
            let mut has_despawned = false;
            for entity in new {
                let Ok(found) = world.get_entity(entity) else { continue };
                let watched = found.get::<Observer>().map_or(&[][..], |observer| observer.descriptor().entities());
                if found.contains::<IsResource>() {
                    // Bevy keeps the entity of a resource that is removed.
                    self.records.push(Record { entity, is_resource: true, is_observer: false, parts: Vec::new() });
                    self.known.insert(entity);
                } else if !found.contains::<SystemIdMarker>()
                    && !watched.iter().any(|watched| self.respawned.contains(watched))
                {
                    has_despawned |= world.try_despawn(entity).is_ok();
                }
            }
            if !has_despawned {
                return sweep > 0;
            }
        }
        self.lost.insert("entities that spawn others whenever they are despawned".to_owned());
        true
    }

    /// Spawns an empty entity for each one that is gone. Bevy never gives out an id twice, so it has a new one.
    fn respawn(&mut self, world: &mut World) -> bool {
        let mut renamed = EntityHashMap::<Entity>::default();
        self.records.retain_mut(|record| {
            if world.get_entity(record.entity).is_ok() {
                return true;
            }
            self.known.remove(&record.entity);
            if record.parts.is_empty() || record.is_resource {
                self.is_spoilt |= record.is_observer;
                self.lost.insert("an observer or another entity with no state of its own".to_owned());
                return false;
            }
            let entity = world.spawn_empty().id();
            renamed.insert(std::mem::replace(&mut record.entity, entity), entity);
            true
        });
        if renamed.is_empty() {
            return false;
        }
        self.renamed.values_mut().for_each(|entity| *entity = renamed.get(entity).copied().unwrap_or(*entity));
        self.renamed
            .extend(renamed.iter().filter(|(old, _)| !self.respawned.contains(*old)).map(|(old, new)| (*old, *new)));
        self.known.extend(renamed.values().copied());
        self.respawned.retain(|entity| !renamed.contains_key(entity));
        self.respawned.extend(renamed.values().copied());
        self.lost.insert("the ids of despawned entities, which come back with new ones".to_owned());
        let types = world.get_resource::<AppTypeRegistry>().cloned().unwrap_or_default();
        let types = types.read();
        for Part { component, memory, is_stale } in self.records.iter_mut().flat_map(|record| &mut record.parts) {
            let mut rename = |entity: &mut Entity| {
                if let Some(new) = renamed.get(entity) {
                    (*entity, *is_stale) = (*new, true);
                }
            };
            match memory {
                // SAFETY: It is a value of this component.
                Memory::Value(value) => unsafe { value.visit_entities(info(world, *component), &types, &mut rename) },
                Memory::Sources(sources) => sources.iter_mut().for_each(rename),
                Memory::Nothing => {}
            }
        }
        true
    }

    /// Inserts what is missing, and what has changed and can only be inserted. Removes what is new.
    fn restore_components(&mut self, world: &mut World, record: &mut Record) {
        let Ok(entity) = world.get_entity(record.entity) else { return };
        let (mut ids, mut values) = (Vec::new(), Vec::new());
        for part in &mut record.parts {
            let is_missing = !entity.contains_id(part.component);
            if is_missing || (!info(world, part.component).mutable() && self.has_changed(world, entity, part)) {
                values.extend(self.recall(world, part).inspect(|_| ids.push(part.component)));
            }
        }
        if !ids.is_empty() {
            // SAFETY: Each is a value of the component with its id, and inserting moves it out.
            Value::hand_over(values, |values| unsafe {
                world.entity_mut(record.entity).insert_by_ids(&ids, values.into_iter());
            });
        }
        let mut extra = self.components(world, record.entity, record.is_resource);
        extra.retain(|id| {
            record.parts.iter().all(|part| part.component != *id) && relationship_of(info(world, *id)).is_none()
        });
        if let Some(mut entity) = world.get_entity_mut(record.entity).ok().filter(|_| !extra.is_empty()) {
            entity.remove_by_ids(&extra);
        }
    }

    /// Puts children and the like in their old order, by inserting each one's relationship anew.
    fn restore_sources(&mut self, world: &mut World, record: &Record) {
        for Part { component, memory, .. } in &record.parts {
            let Memory::Sources(wanted) = memory else { continue };
            let Some(relationship) = relationship_of(info(world, *component)) else { continue };
            if sources(world, record.entity, *component).as_ref() == Some(wanted) {
                continue;
            }
            for source in wanted {
                if let Memory::Value(value) = remember(&mut self.copier, world, *source, relationship) {
                    // SAFETY: It is a value of this component, and inserting moves it out.
                    Value::hand_over(vec![value], |values| unsafe {
                        world.entity_mut(*source).insert_by_ids(&[relationship], values.into_iter());
                    });
                }
            }
        }
    }

    fn restore_values(&mut self, world: &mut World, record: &mut Record) {
        for part in &mut record.parts {
            let Ok(entity) = world.get_entity(record.entity) else { return };
            let (info, has_changed) = (info(world, part.component), self.has_changed(world, entity, part));
            // Plain data is cheap to write, and the game may have bypassed change detection.
            if !info.mutable() || !(has_changed || info.drop().is_none()) {
                continue;
            }
            let value = self.recall(world, part);
            if let Some((value, mut target)) = value.zip(world.get_mut_by_id(record.entity, part.component)) {
                if has_changed {
                    target.set_changed();
                }
                // SAFETY: Both are values of this component.
                unsafe { value.replace(target.bypass_change_detection().reborrow()) };
            }
        }
    }

    /// Queries follow the rows of a table, and despawning an entity moves the last row into its place.
    fn restore_order(&self, world: &mut World) {
        let found = self.records.iter().filter_map(|record| world.get_entity(record.entity).ok());
        let mut rows: Vec<_> = found.map(|entity| (row(&entity), entity.id())).collect();
        rows.sort_by_key(|((table, _), _)| *table);
        for table in rows.chunk_by(|(a, _), (b, _)| a.0 == b.0).filter(|table| !table.is_sorted_by_key(|row| row.0)) {
            table.iter().for_each(|(_, entity)| _ = world.entity_mut(*entity).insert(Requeued));
            table.iter().for_each(|(_, entity)| _ = world.entity_mut(*entity).remove::<Requeued>());
        }
    }

    fn has_changed(&self, world: &World, entity: EntityRef, part: &Part) -> bool {
        let ticks = entity.get_change_ticks_by_id(part.component);
        part.is_stale || ticks.is_some_and(|ticks| ticks.is_changed(self.since, world.read_change_tick()))
    }

    /// A copy of the remembered value, to put into the world.
    fn recall(&mut self, world: &World, part: &mut Part) -> Option<Value> {
        part.is_stale = false;
        match &part.memory {
            // SAFETY: It is a value of this component, which only the snapshot refers to.
            Memory::Value(value) => unsafe { self.copier.copy(world, part.component, value.as_ptr()) },
            Memory::Sources(_) => None,
            Memory::Nothing => {
                let name = info(world, part.component).name();
                self.lost.insert(format!("`{}`, which is not `Clone`", name.shortname()));
                None
            }
        }
    }
}

fn info(world: &World, component: ComponentId) -> &ComponentInfo {
    world.components().get_info(component).expect("the id is from this world")
}

/// An entity's table, and its row there.
fn row(entity: &EntityRef) -> (usize, usize) {
    (entity.location().table_id.as_usize(), entity.location().table_row.index())
}

/// The relationship that this is the target of, as `Children` is of `ChildOf`.
fn relationship_of(info: &ComponentInfo) -> Option<ComponentId> {
    match info.relationship_accessor()? {
        RelationshipAccessor::RelationshipTarget { relationship, .. } => Some(*relationship),
        RelationshipAccessor::Relationship { .. } => None,
    }
}

fn sources(world: &World, entity: Entity, component: ComponentId) -> Option<Vec<Entity>> {
    let RelationshipAccessor::RelationshipTarget { iter, .. } = info(world, component).relationship_accessor()? else {
        return None;
    };
    // SAFETY: The accessor is this component's.
    Some(unsafe { iter(world.get_by_id(entity, component)?) }.collect())
}

/// The caller has the world to itself.
fn remember(copier: &mut Copier, world: &World, entity: Entity, component: ComponentId) -> Memory {
    // SAFETY: It is a value of this component. A snapshot is taken and restored through `&mut World`, and holds no
    // reference to the value.
    let mut copy = || unsafe { copier.copy(world, component, world.get_by_id(entity, component)?) };
    sources(world, entity, component)
        .map(Memory::Sources)
        .or_else(|| copy().map(Memory::Value))
        .unwrap_or(Memory::Nothing)
}
