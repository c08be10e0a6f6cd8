//! What a marked system takes from the world.

use std::any::TypeId;

use bevy::ecs::query::{QueryData, QueryFilter};
use bevy::prelude::*;

use super::data::Data;
use super::definitions::{Definitions, Write};
use super::modelled::Modelled;

/// A marked system.
pub struct System {
    pub name: &'static str,
    pub id: fn() -> TypeId,
    /// One for each parameter.
    pub inputs: fn() -> Vec<Input>,
    pub write: Write,
}

inventory::collect!(System);

/// The id that a function has as a system in a schedule.
pub fn system_id<M>(system: impl IntoSystem<(), (), M>) -> TypeId {
    system.system_type_id()
}

/// A type of component or resource.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub(super) id: TypeId,
    pub(super) declare: fn(&mut Definitions) -> String,
    pub(super) blank: fn() -> Data,
    pub(super) read: fn(EntityRef) -> Option<Data>,
    pub(super) write: fn(&mut EntityWorldMut, &Data),
}

impl PartialEq for Part {
    fn eq(&self, other: &Part) -> bool {
        self.id == other.id
    }
}

impl Part {
    pub fn of<T: Component + Modelled>() -> Part {
        Part {
            id: TypeId::of::<T>(),
            declare: T::declare,
            blank: T::blank,
            read: |entity| entity.get::<T>().map(T::read),
            write: |entity, data| _ = entity.modify_component(|component: &mut T| component.write(data)),
        }
    }
}

/// What a query gives for each entity.
pub enum Fetch {
    Component { part: Part, is_mutable: bool, is_optional: bool },
    Has(TypeId),
    Entity,
    Tuple(Vec<Fetch>),
}

pub enum Input {
    Unused,
    Time,
    Resource {
        part: Part,
        read: fn(&World) -> Option<Data>,
    },
    Query {
        fetch: Fetch,
        /// The entities that it finds, in the order that it gives them.
        find: fn(&mut World) -> Vec<Entity>,
        is_single: bool,
        /// Whether one turn of a loop over it can affect another.
        is_coupled: bool,
    },
}

impl Input {
    pub fn resource<T: Resource + Modelled>() -> Input {
        Input::Resource { part: Part::of::<T>(), read: |world| world.get_resource::<T>().map(T::read) }
    }

    pub fn query<D: QueryData + 'static, F: QueryFilter + 'static>(
        fetch: Fetch,
        is_single: bool,
        is_coupled: bool,
    ) -> Input {
        let find = |world: &mut World| {
            world.query_filtered::<D, F>().transmute_filtered::<Entity, ()>(&*world).iter(world).collect()
        };
        Input::Query { fetch, find, is_single, is_coupled }
    }
}
