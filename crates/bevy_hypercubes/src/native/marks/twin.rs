//! What the twin of a marked function calls, so that rustc's answers can be taken down.
//!
//! The twin's copy of the function never runs, so the functions that only it calls need no bodies.

use std::any::{TypeId, type_name};
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::ops::Deref;

use bevy::ecs::system::SystemParam;
use hypercubes::scene::Var;

use super::probes::{Answer, Nothing, Passed, Stopped};
use super::receivers::BALLAST;
use super::types::Type;
use crate::native::data::{Data, Modelled};
use crate::native::leaves::Leaves;

/// Holds a type that rustc infers.
pub struct Slot<T: ?Sized>(PhantomData<fn(&T) -> &T>);

impl<T: ?Sized> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Slot<T> {}

pub fn slot<T: ?Sized>() -> Slot<T> {
    Slot(PhantomData)
}

pub fn slot_of<T>(_: &T) -> Slot<T> {
    slot()
}

pub fn never() -> ! {
    unreachable!("the copy of a marked function is never run")
}

pub fn any<T>(_: Slot<T>) -> T {
    never()
}

pub fn tie<T>(_: Slot<T>, value: T) -> T {
    value
}

pub fn tie_then<T>(_: Slot<T>, value: T, (): ()) -> T {
    value
}

pub fn repeated<T, const N: usize>(_: Slot<T>, list: [T; N], (): ()) -> [T; N] {
    list
}

pub fn shared<T: ?Sized>(_: Slot<T>, value: &T) -> &T {
    value
}

pub fn place<'a, T: ?Sized>(_: Slot<T>, _: &T) -> &'a mut T {
    never()
}

pub fn field<'a, T: ?Sized>(_: Slot<T>, _: *const T) -> &'a mut T {
    never()
}

pub fn yielding<Item, I: IntoIterator<Item = Item>, F: FnOnce() -> I>(_: F) {}

pub fn constant<'a, T: ?Sized, F: Fn() -> Data>(_: Slot<T>, _: &T, _: Slot<F>, _: F) -> &'a mut T {
    never()
}

/// What rustc says of one place in a function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fact {
    pub kind: Option<Type>,
    pub needs_drop: bool,
    pub value: Option<Data>,
    pub receiver: Option<Type>,
    /// The type in a method's `::<…>`, if that was asked.
    pub generic: Option<Type>,
    /// Whether the receiver's own type has the method with `&mut self`, if that was asked.
    pub borrows_mutably: Option<bool>,
    /// Whether the search for the method gets past the last type that derefs, if that was asked.
    pub passes: Option<bool>,
    /// Whether the call takes the receiver's own type by value, if that was asked.
    pub takes_value: Option<bool>,
    /// Of the library's traits that have the method, those that are in scope.
    pub traits: Vec<&'static str>,
}

/// The facts of a function. Those of code that a `cfg` leaves out are missing.
#[derive(Debug, Default)]
pub struct Facts {
    pub(crate) known: BTreeMap<usize, Fact>,
    /// For a trait's method, whether its type has an inherent one of the same name.
    pub(crate) is_hidden: bool,
    /// How many bytes a system keeps for its parameters. It is not asked of a function that is generic or has no result.
    pub(crate) state_size: Option<usize>,
    /// The names in each `use` inside the function, but for those of std and Bevy.
    pub(crate) imports: Vec<&'static [&'static str]>,
}

fn is<A: ?Sized, B: ?Sized>() -> bool {
    typeid::of::<A>() == typeid::of::<B>()
}

impl Facts {
    fn at(&mut self, fact: usize) -> &mut Fact {
        self.known.entry(fact).or_default()
    }

    pub fn is_compiled(&mut self, fact: usize) {
        self.at(fact);
    }

    pub fn kind<T: ?Sized>(&mut self, fact: usize, _: Slot<T>) {
        self.at(fact).kind = Some(Type::named(type_name::<T>()));
        self.at(fact).needs_drop = std::mem::needs_drop::<T>();
    }

    pub fn receiver<T: ?Sized>(&mut self, fact: usize, _: Slot<T>) {
        self.at(fact).receiver = Some(Type::named(type_name::<T>()));
    }

    pub fn generic<T: ?Sized>(&mut self, fact: usize, _: Slot<T>) {
        self.at(fact).generic = Some(Type::named(type_name::<T>()));
    }

    /// The closure that reads a constant stands in code that never runs, so it is made anew from its type.
    pub fn value<F: Fn() -> Data>(&mut self, fact: usize, _: Slot<F>) {
        if size_of::<F>() == 0 && !std::mem::needs_drop::<F>() {
            // SAFETY: the closure has no size, so there are no bytes that could be wrong. It captures only a `Slot`.
            let read: F = unsafe { std::mem::zeroed() };
            self.at(fact).value = Some(read());
        }
    }

    pub fn borrows_mutably<T: ?Sized, R>(&mut self, fact: usize, _: Slot<Answer<T, R>>) {
        self.at(fact).borrows_mutably = (!is::<T, Nothing>()).then(|| !is::<R, Passed>());
    }

    pub fn passes<T: ?Sized, R>(&mut self, fact: usize, _: Slot<Answer<T, R>>) {
        self.at(fact).passes = (!is::<T, Nothing>()).then(|| !is::<T, Stopped>() && is::<R, Passed>());
    }

    pub fn takes_value<T, Future>(&mut self, fact: usize, _: Slot<Answer<T, Future>>) {
        self.at(fact).takes_value = (!is::<T, Nothing>()).then_some(size_of::<Future>() < BALLAST);
    }

    pub fn in_scope<R>(&mut self, fact: usize, name: &'static str, _: Slot<R>) {
        self.at(fact).traits.extend((!is::<R, Passed>()).then_some(name));
    }

    pub fn states(&mut self, sizes: &[usize]) {
        self.state_size = Some(sizes.iter().sum());
    }

    pub fn imports(&mut self, names: &'static [&'static str]) {
        self.imports.push(names);
    }

    pub fn inherent(&mut self, found: &str) {
        self.is_hidden = !found.contains("__Absent");
    }
}

/// Reads a value if its type can be read. An inherent method is preferred to a trait's, but only where its bounds hold.
pub struct Reader<'a, T: ?Sized>(pub &'a T);

impl<T: Modelled + ?Sized> Reader<'_, T> {
    pub fn __read(self) -> Data {
        self.0.read()
    }
}

impl<T: Leaves + ?Sized> Reader<'_, T> {
    #[inline]
    pub fn __leaf(self, path: &[usize]) -> Option<Var> {
        self.0.leaf(path)
    }
}

pub trait Unread: Sized {
    fn __leaf(self, _: &[usize]) -> Option<Var> {
        None
    }

    fn __read(self) -> Data;
}

impl<T: ?Sized> Unread for Reader<'_, T> {
    fn __read(self) -> Data {
        Data::Opaque(type_name::<T>())
    }
}

pub struct Writer<'a, T: ?Sized>(pub &'a mut T);

impl<T: Modelled + ?Sized> Writer<'_, T> {
    pub fn __write(self, data: &Data) {
        self.0.write(data);
    }
}

pub trait Unwritten: Sized {
    fn __write(self, _: &Data) {}
}

impl<T: ?Sized> Unwritten for Writer<'_, T> {}

impl<T: SystemParam> Slot<T> {
    pub fn __state_size(self) -> usize {
        size_of::<T::State>()
    }
}

pub trait NoParameter: Sized {
    fn __state_size(self) -> usize {
        0
    }
}

impl<T: ?Sized> NoParameter for Slot<T> {}

/// Tells whether `T` derefs to the type of one of its fields.
pub struct Target<T, Field>(PhantomData<(T, Field)>);

impl<T, Field> Target<T, Field> {
    pub const NEW: Self = Target(PhantomData);
}

impl<T: Deref, Field> Target<T, Field> {
    pub fn __field(self, name: &'static str) -> Option<&'static str> {
        let ids: [TypeId; 2] = [typeid::of::<T::Target>(), typeid::of::<Field>()];
        (ids[0] == ids[1]).then_some(name)
    }
}

pub trait NoTarget: Sized {
    fn __field(self, _: &'static str) -> Option<&'static str> {
        None
    }
}

impl<T, Field> NoTarget for Target<T, Field> {}

impl<T: std::ops::Index<usize>> Target<T, usize> {
    pub fn __is_indexed(self) -> bool {
        true
    }
}

pub trait NotIndexed: Sized {
    fn __is_indexed(self) -> bool {
        false
    }
}

impl<T> NotIndexed for Target<T, usize> {}
