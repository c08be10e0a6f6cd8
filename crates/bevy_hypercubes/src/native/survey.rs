//! The entities that a body may meet, numbered. The machine calls them things.

use std::collections::HashMap;
use std::sync::OnceLock;

use bevy::ecs::component::ComponentId;
use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::ecs::resource::IsResource;
use bevy::prelude::*;

use super::data::Data;
use super::marks::kinds;
use super::marks::types::Type;
use super::plan::is_engine;
use super::prototype::{Specimen, row};
use crate::Body;

/// The place of the body that a check is about.
pub(crate) const BODY: usize = 0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Role {
    Body,
    Level(Entity),
    Resource(Entity),
    /// One that a player may connect at any time.
    Gamepad,
    /// Stands for the other bodies of the same spawner.
    Sibling,
    /// Stands for any number of entities with these components, and says which those are.
    Ghost(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Thing {
    pub role: Role,
    pub components: Vec<ComponentId>,
}

impl Thing {
    pub fn entity(&self) -> Option<Entity> {
        if let Role::Level(entity) | Role::Resource(entity) = self.role { Some(entity) } else { None }
    }

    pub fn is_resource(&self) -> bool {
        matches!(self.role, Role::Resource(_))
    }
}

pub(crate) struct Survey<'a> {
    pub world: &'a World,
    specimen: &'a Specimen,
    /// Siblings and ghosts come in pairs, so that they can meet each other.
    pub things: Vec<Thing>,
    /// All but those, in the order that queries give them.
    pub order: Vec<usize>,
    /// The components that hide an entity from queries.
    pub disabling: Vec<ComponentId>,
    places: EntityHashMap<usize>,
    parents: HashMap<usize, usize>,
    children: HashMap<usize, Vec<usize>>,
    /// A type that two components share the name of has none.
    ids: HashMap<Type, Option<ComponentId>>,
    types: HashMap<ComponentId, Type>,
    labels: OnceLock<Vec<String>>,
}

pub(crate) fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for letter in name.chars() {
        let starts_word = letter.is_uppercase() || !letter.is_ascii_alphanumeric();
        snake.extend((starts_word && !snake.is_empty() && !snake.ends_with('_')).then_some('_'));
        snake.extend(letter.is_ascii_alphanumeric().then(|| letter.to_ascii_lowercase()));
    }
    snake
}

impl<'a> Survey<'a> {
    /// `others` are the ghosts of other spawners' bodies.
    pub fn new(world: &'a World, spawner: Entity, specimen: &'a Specimen, mut others: Vec<Thing>) -> Survey<'a> {
        let disabling: Vec<_> =
            world.get_resource::<DefaultQueryFilters>().iter().flat_map(|filters| filters.disabling_ids()).collect();
        let mut things = vec![Thing { role: Role::Body, components: specimen.components.clone() }];
        let (mut rows, mut places) = (vec![(specimen.row, BODY)], EntityHashMap::default());
        places.insert(specimen.entity, BODY);
        for entity in world.iter_entities().filter(|entity| entity.id() != specimen.entity) {
            let components: Vec<ComponentId> = entity.archetype().iter_components().collect();
            match entity.get::<Body>() {
                _ if components.iter().any(|component| disabling.contains(component)) => {}
                Some(body) if body.spawner() == spawner => {}
                Some(_) => {
                    others.push(Thing { role: Role::Ghost("the bodies of another spawner".to_owned()), components })
                }
                None => {
                    let role = if entity.contains::<IsResource>() { Role::Resource } else { Role::Level };
                    places.insert(entity.id(), things.len());
                    rows.push((row(&entity), things.len()));
                    things.push(Thing { role: role(entity.id()), components });
                }
            }
        }
        if let Some(gamepad) = world.component_id::<Gamepad>() {
            rows.push(((usize::MAX, 0), things.len()));
            things.push(Thing { role: Role::Gamepad, components: vec![gamepad] });
        }
        let surveyed = things.len();
        for mut ghost in
            others.into_iter().chain([Thing { role: Role::Sibling, components: specimen.components.clone() }])
        {
            ghost.components.sort_unstable();
            if things[surveyed..]
                .iter()
                .all(|known| known.components != ghost.components || ghost.role == Role::Sibling)
            {
                things.extend([ghost.clone(), ghost]);
            }
        }
        rows.sort_unstable();

        let parent = |thing: &Thing| {
            if thing.role == Role::Body {
                specimen.parent
            } else {
                Some(world.get::<ChildOf>(thing.entity()?)?.parent())
            }
        };
        let parents: HashMap<usize, usize> = things
            .iter()
            .enumerate()
            .filter_map(|(place, thing)| Some((place, *places.get(&parent(thing)?)?)))
            .collect();
        let (mut children, mut ids, mut types) = (HashMap::<_, Vec<_>>::new(), HashMap::new(), HashMap::new());
        (0..things.len()).for_each(|child| {
            parents.get(&child).into_iter().for_each(|parent| children.entry(*parent).or_default().push(child))
        });
        for info in world.components().iter_registered() {
            let kind = Type::named(&info.name().to_string());
            ids.entry(kind).and_modify(|twin| *twin = None).or_insert(Some(info.id()));
            types.insert(info.id(), kind);
        }
        let order = rows.into_iter().map(|(_, thing)| thing).collect();
        Survey {
            world,
            specimen,
            things,
            order,
            disabling,
            places,
            parents,
            children,
            ids,
            types,
            labels: OnceLock::new(),
        }
    }

    pub fn place_of(&self, entity: Entity) -> Option<usize> {
        self.places.get(&entity).copied()
    }

    pub fn id_of(&self, kind: Type) -> Option<ComponentId> {
        *self.ids.get(&kind)?
    }

    pub fn id_of_messages(&self, message: Type) -> Option<ComponentId> {
        self.ids.iter().find(|(kind, _)| kind.name == "Messages" && kind.argument(0) == message).and_then(|(_, id)| *id)
    }

    pub fn type_of(&self, component: ComponentId) -> Type {
        self.types.get(&component).copied().unwrap_or(Type::ANY)
    }

    /// The thing that holds a resource, and its component.
    pub fn resource(&self, kind: Type) -> Option<(usize, ComponentId)> {
        let id = self.id_of(kind)?;
        let thing = self.place_of(self.world.resource_entities().get(id)?)?;
        self.things[thing].components.contains(&id).then_some((thing, id))
    }

    /// A thing, its parent, and so on. A hierarchy with a circle in it is cut short.
    pub fn ancestry(&self, thing: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(thing), |child| self.parents.get(child).copied()).take(256)
    }

    pub fn children(&self, thing: usize) -> &[usize] {
        let is_circular = self.ancestry(thing).skip(1).any(|ancestor| ancestor == thing);
        self.children.get(&thing).filter(|_| !is_circular).map_or(&[], Vec::as_slice)
    }

    /// A component of a marked type.
    pub fn read(&self, thing: &Thing, component: ComponentId) -> Option<Data> {
        match thing.role {
            Role::Body => {
                self.specimen.data.get(&component).filter(|(_, is_marked)| *is_marked).map(|(data, _)| data.clone())
            }
            Role::Gamepad => Some(Data::Struct(std::any::type_name::<Gamepad>(), Vec::new())),
            _ => kinds::read(self.world, thing.entity()?, component),
        }
    }

    /// The same, or else the numbers of one that Bevy can reflect.
    pub fn inspect(&self, thing: &Thing, component: ComponentId) -> Option<Data> {
        match thing.role {
            Role::Body => self.specimen.data.get(&component).map(|(data, _)| data.clone()),
            _ => kinds::inspect(self.world, thing.entity()?, component),
        }
    }

    /// What the names of a thing's variables start with: its `Name`, or else the rarest of the game's own components
    /// that it has, and a number if that is not enough. The body and resources have none.
    pub fn label(&self, thing: usize) -> &str {
        self.labels.get_or_init(|| self.all_labels()).get(thing).map_or("", String::as_str)
    }

    fn all_labels(&self) -> Vec<String> {
        let mut counts: HashMap<ComponentId, usize> = HashMap::new();
        self.things
            .iter()
            .flat_map(|thing| &thing.components)
            .for_each(|component| *counts.entry(*component).or_default() += 1);
        let is_own: HashMap<ComponentId, bool> = counts
            .keys()
            .map(|id| (*id, self.type_of(*id).is_foreign() && !is_engine(self.type_of(*id).name)))
            .collect();
        let plain = self.things.iter().map(|thing| {
            let Role::Level(entity) = thing.role else { return String::new() };
            let rarest =
                thing.components.iter().filter(|id| is_own[id]).min_by_key(|id| (counts[id], self.type_of(**id).name));
            let named = self
                .world
                .get::<Name>(entity)
                .map(|name| snake_case(name))
                .filter(|name| name.starts_with(char::is_alphabetic));
            named.unwrap_or_else(|| rarest.map_or("entity".to_owned(), |id| snake_case(self.type_of(*id).last_name())))
        });
        let mut labels: Vec<String> = plain.collect();
        let mut holders: HashMap<String, Vec<usize>> = HashMap::new();
        labels
            .iter()
            .enumerate()
            .filter(|(_, label)| !label.is_empty())
            .for_each(|(place, label)| holders.entry(label.clone()).or_default().push(place));
        for places in holders.into_values().filter(|places| places.len() > 1) {
            places.into_iter().enumerate().for_each(|(number, place)| labels[place] += &format!("_{number}"));
        }
        labels
    }

    /// A thing in a message.
    pub fn describe(&self, thing: usize) -> String {
        let kind = self.label(thing).trim_end_matches(|letter: char| letter.is_ascii_digit()).trim_end_matches('_');
        if thing == BODY { "the body".to_owned() } else { format!("the level's `{kind}`") }
    }
}
