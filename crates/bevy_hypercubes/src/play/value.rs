//! An owned value of a component whose type is known only at run time.

use std::alloc::{self, Layout};
use std::any::TypeId;
use std::ptr::{self, NonNull};

use bevy::ecs::component::ComponentInfo;
use bevy::ecs::ptr::{OwningPtr, Ptr, PtrMut};
use bevy::ecs::relationship::RelationshipAccessor;
use bevy::prelude::*;
use bevy::reflect::{ReflectFromPtr, ReflectMut, TypeRegistry};

pub(super) struct Value {
    data: NonNull<u8>,
    layout: Layout,
    drop: Option<unsafe fn(OwningPtr)>,
}

impl Value {
    /// Takes over the value at `source` by its bytes.
    ///
    /// # Safety
    /// `source` holds a value of this component. If that has drop glue, nothing else drops it.
    pub unsafe fn read(info: &ComponentInfo, source: Ptr) -> Value {
        let layout = info.layout();
        let data = match layout.size() {
            0 => ptr::without_provenance_mut(layout.align()),
            // SAFETY: The size is not zero.
            _ => unsafe { alloc::alloc(layout) },
        };
        let data = NonNull::new(data).unwrap_or_else(|| alloc::handle_alloc_error(layout));
        // SAFETY: Both have this layout, and `data` is new. The copy is untyped, so padding may be among the bytes.
        unsafe { ptr::copy_nonoverlapping(source.as_ptr(), data.as_ptr(), layout.size()) };
        Value { data, layout, drop: info.drop() }
    }

    /// `None` if the box holds another type.
    pub fn from_box(info: &ComponentInfo, boxed: Box<dyn Reflect>) -> Option<Value> {
        let boxed = Some(boxed.into_any()).filter(|boxed| Some((**boxed).type_id()) == info.type_id())?;
        Some(Value { data: NonNull::from(Box::leak(boxed)).cast(), layout: info.layout(), drop: info.drop() })
    }

    pub fn as_ptr(&self) -> Ptr<'_> {
        // SAFETY: `data` holds a value for as long as `self` lives.
        unsafe { Ptr::new(self.data) }
    }

    /// Puts it in the place of another value, which is dropped.
    ///
    /// # Safety
    /// `target` holds a value of the same component.
    pub unsafe fn replace(self, target: PtrMut) {
        // SAFETY: Both have this layout, and each is left with a whole value.
        unsafe { ptr::swap_nonoverlapping(self.data.as_ptr(), target.as_ptr(), self.layout.size()) };
    }

    /// Hands the values over to `take`, which has to move each of them out.
    pub fn hand_over(mut values: Vec<Value>, take: impl FnOnce(Vec<OwningPtr>)) {
        values.iter_mut().for_each(|value| value.drop = None);
        // SAFETY: Each holds a value, which it no longer drops.
        take(values.iter().map(|value| unsafe { OwningPtr::new(value.data) }).collect());
    }

    /// Calls `visit` on each entity in it that can be found, as the target of a relationship or by reflection.
    ///
    /// # Safety
    /// It is a value of this component.
    pub unsafe fn visit_entities(
        &mut self,
        info: &ComponentInfo,
        types: &TypeRegistry,
        visit: &mut dyn FnMut(&mut Entity),
    ) {
        if let Some(RelationshipAccessor::Relationship { entity_field_offset, .. }) = info.relationship_accessor() {
            // SAFETY: A relationship has an `Entity` at this offset.
            visit(unsafe { self.data.add(*entity_field_offset).cast().as_mut() });
        } else if let Some(reflect) = reflection(info.type_id(), types) {
            // SAFETY: `reflect` is for the component's type.
            visit_parts(unsafe { reflect.as_reflect_mut(PtrMut::new(self.data)) }.as_partial_reflect_mut(), visit);
        }
    }
}

impl Drop for Value {
    fn drop(&mut self) {
        // SAFETY: `data` holds a value that only `self` owns. Unless its size is zero, it is an allocation of this layout.
        unsafe {
            self.drop.inspect(|drop| drop(OwningPtr::new(self.data)));
            if self.layout.size() > 0 {
                alloc::dealloc(self.data.as_ptr(), self.layout);
            }
        }
    }
}

/// The way to reflect on a pointer to this type.
pub(super) fn reflection(type_id: Option<TypeId>, types: &TypeRegistry) -> Option<&ReflectFromPtr> {
    types.get_type_data::<ReflectFromPtr>(type_id?).filter(|reflect| Some(ReflectFromPtr::type_id(reflect)) == type_id)
}

fn visit_parts(value: &mut dyn PartialReflect, visit: &mut dyn FnMut(&mut Entity)) {
    if let Some(entity) = value.try_downcast_mut::<Entity>() {
        return visit(entity);
    }
    for place in 0.. {
        let part = match value.reflect_mut() {
            ReflectMut::Struct(whole) => whole.field_at_mut(place),
            ReflectMut::TupleStruct(whole) => whole.field_mut(place),
            ReflectMut::Tuple(whole) => whole.field_mut(place),
            ReflectMut::List(whole) => whole.get_mut(place),
            ReflectMut::Array(whole) => whole.get_mut(place),
            ReflectMut::Enum(whole) => whole.field_at_mut(place),
            _ => None,
        };
        let Some(part) = part else { break };
        visit_parts(part, visit);
    }
}
