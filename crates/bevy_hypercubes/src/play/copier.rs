//! Copies components whose types are known only at run time: as bytes, by `Clone` or by reflection.

use std::mem::{ManuallyDrop, MaybeUninit};
use std::ptr::{self, NonNull};

use bevy::ecs::bundle::{BundleFromComponents, DynamicBundle};
use bevy::ecs::component::{ComponentCloneBehavior, ComponentId, Components, ComponentsRegistrator, StorageType};
use bevy::ecs::entity::EntityCloner;
use bevy::ecs::ptr::{MovingPtr, OwningPtr, Ptr};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::value::{Value, reflection};

#[derive(Default)]
pub(super) struct Copier {
    cloners: HashMap<ComponentId, Cloner>,
}

impl Copier {
    /// `None` if the type has drop glue, and Bevy knows no way to clone all of it.
    ///
    /// # Safety
    /// `source` holds a value of this component of `world`, and nothing else refers to it during the call.
    pub unsafe fn copy(&mut self, world: &World, component: ComponentId, source: Ptr) -> Option<Value> {
        let info = world.components().get_info(component)?;
        if info.drop().is_none() {
            // SAFETY: A type with no drop glue frees nothing, so the copy and the original cannot free a thing twice.
            // Components are `'static`, so a reference among the bytes stays valid. A copy is only ever put back in
            // the place that it was taken from, so the world never holds two. What this cannot rule out is a type that
            // owns something without dropping it, by a raw pointer, `ManuallyDrop` or `&'static mut`, and gives that
            // away during a play. docs/sampling.md tells games so.
            return Some(unsafe { Value::read(info, source) });
        }
        if let ComponentCloneBehavior::Custom(_) = info.clone_behavior() {
            // Until it is put back, a panic in `clone` leaks the cloner, and so does not drop the value that it is lent.
            let mut cloner =
                ManuallyDrop::new(self.cloners.remove(&component).or_else(|| Cloner::new(world, component))?);
            // SAFETY: The cloner is for this component.
            let copy = unsafe { cloner.clone_value(source) };
            self.cloners.insert(component, ManuallyDrop::into_inner(cloner));
            return copy;
        }
        let types = world.get_resource::<AppTypeRegistry>()?.read();
        // SAFETY: The reflection is for the component's type.
        let reflected = unsafe { reflection(info.type_id(), &types)?.as_reflect(source) };
        Value::from_box(info, reflected.reflect_clone().ok()?)
    }
}

/// Bevy calls a component's `Clone` only from entity to entity. In the game's world that would set off hooks and
/// observers, so it is done in a world that knows this one type, and none of its hooks or required components.
struct Cloner {
    world: World,
    component: ComponentId,
    entities: [Entity; 2],
    cloner: EntityCloner,
}

impl Cloner {
    fn new(game: &World, component: ComponentId) -> Option<Cloner> {
        let mut world = World::new();
        world.insert_resource(game.get_resource::<AppTypeRegistry>().cloned().unwrap_or_default());
        let descriptor = game.components().get_descriptor(component)?.into_owned();
        let component = world.register_component_with_descriptor(descriptor);
        assert_eq!(world.register_bundle::<Forgotten>().explicit_components(), [component]);
        let entities = [(); 2].map(|()| world.spawn_empty().id());
        Some(Cloner { world, component, entities, cloner: EntityCloner::default() })
    }

    /// # Safety
    /// `source` holds a value of the cloner's type, and nothing else refers to it during the call.
    unsafe fn clone_value(&mut self, source: Ptr) -> Option<Value> {
        let [from, to] = self.entities;
        let Cloner { world, component, cloner, .. } = self;
        // SAFETY: The value is moved into the world and back out, where the world forgets it. So is its clone.
        unsafe {
            world.entity_mut(from).insert_by_id(*component, OwningPtr::new(NonNull::new(source.as_ptr())?));
            cloner.clone_entity(world, from, to);
            let info = world.components().get_info(*component)?;
            ptr::copy_nonoverlapping(
                world.get_by_id(from, *component)?.as_ptr(),
                source.as_ptr(),
                info.layout().size(),
            );
            let copy = world.get_by_id(to, *component).map(|copy| Value::read(info, copy));
            [from, to].into_iter().for_each(|entity| _ = world.entity_mut(entity).take::<Forgotten>());
            copy
        }
    }
}

/// Stands for a world's newest component. Taking it removes that without dropping it, which Bevy cannot do by id.
struct Forgotten;

fn newest(components: &Components) -> Option<ComponentId> {
    components.iter_registered().map(|info| info.id()).max()
}

// SAFETY: It names one component, and is only ever taken, never inserted.
unsafe impl Bundle for Forgotten {
    fn component_ids(components: &mut ComponentsRegistrator) -> impl Iterator<Item = ComponentId> + use<> {
        newest(components).into_iter()
    }

    fn get_component_ids(components: &Components) -> impl Iterator<Item = Option<ComponentId>> {
        std::iter::once(newest(components))
    }
}

// SAFETY: It asks for its one component once, and does not read it.
unsafe impl BundleFromComponents for Forgotten {
    unsafe fn from_components<T, F: for<'a> FnMut(&'a mut T) -> OwningPtr<'a>>(context: &mut T, take: &mut F) -> Self {
        take(context);
        Forgotten
    }
}

impl DynamicBundle for Forgotten {
    type Effect = ();

    unsafe fn get_components(_: MovingPtr<'_, Self>, _: &mut impl FnMut(StorageType, OwningPtr<'_>)) {
        unreachable!("it is never inserted");
    }

    unsafe fn apply_effect(_: MovingPtr<'_, MaybeUninit<Self>>, _: &mut EntityWorldMut) {}
}
