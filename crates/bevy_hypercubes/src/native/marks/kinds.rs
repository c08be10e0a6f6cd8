//! Reads and writes components and resources by their ids.

use std::any::{TypeId, type_name};
use std::collections::HashMap;
use std::sync::LazyLock;

use bevy::ecs::component::ComponentId;
use bevy::ecs::ptr::{Ptr, PtrMut};
use bevy::ecs::reflect::{AppTypeRegistry, ReflectComponent};
use bevy::prelude::*;
use bevy::reflect::{ReflectMut, ReflectRef, TypeInfo};
use hypercubes::scene::Var;

use super::types::{Type, intern};
use crate::native::data::{Data, Modelled, Shape};
use crate::native::leaves::{self, Leaves};
use crate::native::library;
use crate::native::plan::is_engine;

/// A marked type.
pub struct Kind {
    id: fn() -> TypeId,
    name: fn() -> &'static str,
    shape: fn() -> Shape,
    read: unsafe fn(Ptr) -> Data,
    write: unsafe fn(PtrMut, &Data),
    leaf: unsafe fn(Ptr, &[usize]) -> Option<Var>,
    size: usize,
}

impl Kind {
    pub const fn of<T: Modelled>() -> Kind {
        Kind {
            id: TypeId::of::<T>,
            name: type_name::<T>,
            shape: T::shape,
            // SAFETY: the callers of these two give a pointer to a `T`.
            read: |pointer| unsafe { pointer.deref::<T>() }.read(),
            write: |pointer, data| unsafe { pointer.deref_mut::<T>() }.write(data),
            leaf: |_, _| None,
            size: size_of::<T>(),
        }
    }

    pub const fn with_leaves<T: Modelled + Leaves>() -> Kind {
        // SAFETY: its caller gives a pointer to a `T`.
        Kind { leaf: |pointer, path| unsafe { pointer.deref::<T>() }.leaf(path), ..Kind::of::<T>() }
    }
}

static BUILT_IN: [Kind; 3] = [Kind::with_leaves::<Transform>(), Kind::of::<Window>(), Kind::of::<Gamepad>()];

fn all() -> impl Iterator<Item = &'static Kind> {
    super::registry::KINDS.all().into_iter().chain(&BUILT_IN)
}

/// Two types that are declared in blocks of one function can have the same path. Such a path leads to neither.
fn by_name(kind: Type) -> Option<&'static Kind> {
    static KINDS: LazyLock<HashMap<Type, Option<&'static Kind>>> = LazyLock::new(|| {
        let mut kinds = HashMap::new();
        all().for_each(|kind| {
            _ = kinds.entry(Type::named((kind.name)())).and_modify(|twin| *twin = None).or_insert(Some(kind))
        });
        kinds
    });
    *KINDS.get(&kind)?
}

fn by_id(world: &World, component: ComponentId) -> Option<&'static Kind> {
    static KINDS: LazyLock<HashMap<TypeId, &'static Kind>> =
        LazyLock::new(|| all().map(|kind| ((kind.id)(), kind)).collect());
    KINDS.get(&world.components().get_info(component)?.type_id()?).copied()
}

pub(crate) fn shape(kind: Type) -> Option<Shape> {
    by_name(kind).map(|kind| (kind.shape)())
}

/// The names of the fields of a marked struct, or of one variant of a marked enum.
pub(crate) fn fields(kind: Type, variant: &str) -> Vec<&'static str> {
    let Some(shape) = shape(kind) else { return Vec::new() };
    let place = shape.variants.iter().position(|known| *known == variant).unwrap_or(0);
    shape.fields.get(place).into_iter().copied().flatten().map(|name| name.trim_start_matches("r#")).collect()
}

pub(crate) fn type_of(world: &World, component: ComponentId) -> Type {
    world.components().get_name(component).map_or(Type::ANY, |name| Type::named(&name.to_string()))
}

/// A component of a marked type, or one of Bevy's that is registered for reflection, such as `Sprite`.
pub(crate) fn read(world: &World, entity: Entity, component: ComponentId) -> Option<Data> {
    read_marked(world, entity, component).or_else(|| {
        let kind = type_of(world, component);
        inspect(world, entity, component).filter(|_| kind.is_foreign() && is_engine(kind.name))
    })
}

fn read_marked(world: &World, entity: Entity, component: ComponentId) -> Option<Data> {
    let pointer = world.get_by_id(entity, component)?;
    let kind = by_id(world, component).or_else(|| {
        // `State<S>` has an `S` as its only field, so if their sizes agree, it starts with that.
        let (wrapper, size) = (type_of(world, component), world.components().get_info(component)?.layout().size());
        by_name(wrapper.argument(0)).filter(|inner| wrapper.name == "State" && inner.size == size)
    })?;
    // SAFETY: the kind was found by the component's own type.
    Some(unsafe { (kind.read)(pointer) })
}

fn reflector(world: &World, component: ComponentId) -> Option<ReflectComponent> {
    let id = world.components().get_info(component)?.type_id()?;
    world.get_resource::<AppTypeRegistry>()?.read().get_type_data::<ReflectComponent>(id).cloned()
}

/// A component of a marked type, or else the numbers of one that Bevy can reflect.
pub(crate) fn inspect(world: &World, entity: Entity, component: ComponentId) -> Option<Data> {
    read_marked(world, entity, component).or_else(|| {
        Some(reflected(reflector(world, component)?.reflect(world.get_entity(entity).ok()?)?.as_partial_reflect()))
    })
}

/// The way to single values of a component. Finding it takes longer than reading one, so it serves many entities.
pub(crate) struct LeafReader<'w> {
    world: &'w World,
    component: ComponentId,
    kind: Option<&'static Kind>,
    reflector: Option<ReflectComponent>,
}

impl LeafReader<'_> {
    pub fn new(world: &World, component: ComponentId) -> LeafReader<'_> {
        let kind = by_id(world, component);
        LeafReader { world, component, kind, reflector: kind.is_none().then(|| reflector(world, component)).flatten() }
    }

    /// What [`inspect`] has at the end of some fields, if that can be told without it.
    #[inline]
    pub fn read(&self, entity: Entity, path: &[usize]) -> Option<Var> {
        let entity = self.world.get_entity(entity).ok()?;
        match self.kind {
            // SAFETY: the kind was found by the component's own type, in this world.
            Some(kind) => unsafe { (kind.leaf)(entity.get_by_id(self.component).ok()?, path) },
            None => leaves::reflected(self.reflector.as_ref()?.reflect(entity)?.as_partial_reflect(), path),
        }
    }
}

/// Changes a component as [`inspect`] reads it.
pub(crate) fn write(world: &mut World, entity: Entity, component: ComponentId, data: &Data) -> Option<()> {
    let (kind, reflector) = (by_id(world, component), reflector(world, component));
    let is_mutable = world.components().get_info(component)?.mutable();
    let mut entity = world.get_entity_mut(entity).ok()?;
    match kind {
        // SAFETY: the kind was found by the component's own type.
        Some(kind) => {
            entity.modify_component_by_id(component, |mut value| unsafe { (kind.write)(value.as_mut(), data) })
        }
        None => {
            let mut value = reflector.filter(|_| is_mutable)?.reflect_mut(&mut entity)?;
            apply(value.as_partial_reflect_mut(), data);
            Some(())
        }
    }
}

fn reflected(value: &dyn PartialReflect) -> Data {
    let info = value.get_represented_type_info();
    let kind = info.map_or("", |info| info.type_path());
    let as_type = |read: fn(&dyn PartialReflect) -> Option<Data>| read(value);
    if let Some(data) =
        [plain::<f32>, plain::<bool>, plain::<u32>, plain::<i32>, plain::<usize>, plain::<Timer>, plain::<Quat>]
            .into_iter()
            .find_map(as_type)
    {
        return data;
    }
    let labelled = |index: usize, name: Option<&str>, field| {
        (intern(&name.map_or(index.to_string(), str::to_owned)), reflected(field))
    };
    let fields: Vec<_> = match (value.reflect_ref(), info) {
        (ReflectRef::Struct(fields), _) => (0..fields.field_len())
            .filter_map(|index| Some(labelled(index, fields.name_at(index), fields.field_at(index)?)))
            .collect(),
        (ReflectRef::TupleStruct(fields), _) => {
            fields.iter_fields().enumerate().map(|(index, field)| labelled(index, None, field)).collect()
        }
        (ReflectRef::Enum(variant), Some(TypeInfo::Enum(info)))
            if Type::named(kind).is_foreign() || Type::named(kind).name == "Option" =>
        {
            let fields = variant
                .iter_fields()
                .enumerate()
                .map(|(index, field)| labelled(index, field.name(), field.value()))
                .collect();
            return Data::Enum { kind, variants: info.variant_names(), index: variant.variant_index(), fields };
        }
        _ => return Data::Opaque(kind),
    };
    // The library has a layout of its own for some types.
    let is_alike =
        library::fields(Type::named(kind).name).is_none_or(|own| fields.iter().map(|(name, _)| name).eq(own));
    if is_alike { Data::Struct(kind, fields) } else { Data::Opaque(kind) }
}

fn plain<T: Modelled>(value: &dyn PartialReflect) -> Option<Data> {
    value.try_downcast_ref::<T>().map(T::read)
}

fn apply(value: &mut dyn PartialReflect, data: &Data) {
    value.try_downcast_mut::<f32>().into_iter().for_each(|number| number.write(data));
    value.try_downcast_mut::<bool>().into_iter().for_each(|flag| flag.write(data));
    let Data::Struct(_, parts) = data else { return };
    for (index, (_, part)) in parts.iter().enumerate() {
        let field = match value.reflect_mut() {
            ReflectMut::Struct(fields) => fields.field_at_mut(index),
            ReflectMut::TupleStruct(fields) => fields.field_mut(index),
            _ => None,
        };
        field.into_iter().for_each(|field| apply(field, part));
    }
}
