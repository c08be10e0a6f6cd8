//! Reads and writes places, and follows fields, indices and `Deref` to them.

use std::rc::Rc;

use super::value::{Bound, Cell, Operand, Place, Scope, Value};
use super::{Flow, Machine, Stop};
use crate::native::data::Part;
use crate::native::marks::functions::{self, Function};
use crate::native::marks::kinds;
use crate::native::marks::syntax::Expr;
use crate::native::marks::types::{Name, Type};
use crate::native::program::{CauseKind, INDEX, Id};

/// The most numbers in a list that is written at a computed index. Each of them becomes a choice in the rule.
const MOST_WRITTEN: usize = 512;

impl Operand {
    pub fn part(&self, part: Part) -> Operand {
        match self {
            Operand::Place(place) => Operand::Place(place.join(part)),
            Operand::Value(value) => Operand::Value(value.part(part)),
            Operand::Within(value, place) => Operand::Within(value.part(part), place.clone()),
        }
    }

    /// A value that was got from this one in a way that cannot be followed back.
    fn holding(&self, value: Value) -> Operand {
        match self {
            Operand::Place(place) | Operand::Within(_, place) => Operand::Within(value, place.clone()),
            Operand::Value(_) => Operand::Value(value),
        }
    }
}

impl Machine<'_> {
    pub(super) fn set(&mut self, cell: Cell, value: Value) -> Flow<()> {
        self.store(&Place::of(cell), value)
    }

    pub(super) fn temporary(&mut self, value: Value) -> Place {
        let cell = Cell::Temporary(self.next_serial());
        self.state.insert(cell, value);
        Place::of(cell)
    }

    pub(super) fn load(&mut self, place: &Place) -> Flow<Value> {
        let whole = self.get(place.cell);
        place.path.iter().try_fold(whole, |value, part| match part {
            Part::At(index) => self.element(&value, *index),
            _ => Ok(value.part(*part)),
        })
    }

    pub(super) fn store(&mut self, place: &Place, value: Value) -> Flow<()> {
        if matches!(place.cell, Cell::World(slot) if self.is_ghost(slot.thing())) {
            return Ok(());
        }
        self.touched.iter_mut().for_each(|touched| _ = touched.insert(place.cell));
        if let Cell::World(_) = place.cell {
            let fields = place.path.iter().copied().take_while(|part| matches!(part, Part::Nth(_)));
            self.stored.insert((place.cell, fields.collect()));
        }
        let whole = self.held(place.cell);
        if matches!(&whole, Value::Struct(kind, _) if kind.name == "NextState") && value != whole {
            let why = self.unknown_because("an assignment to `NextState` is not modelled; call `set`", &[]);
            return self.set(Cell::Leaving, Value::Unknown(why));
        }
        let mut lost = Vec::new();
        let whole = self.replaced(&whole, &place.path, &value, &mut lost)?;
        self.state.insert(place.cell, whole);
        lost.into_iter().take(1).try_for_each(|why| self.escape(&value, why))
    }

    /// `old` with `new` at the end of a path. `lost` gets the unknown that the path leads into, if it does.
    fn replaced(&mut self, old: &Value, path: &[Part], new: &Value, lost: &mut Vec<Id>) -> Flow<Value> {
        Ok(match (path, old, new) {
            // A struct keeps its shape, so that its fields can be known again one by one.
            ([], Value::Struct(..) | Value::Scalar(_), Value::Unknown(why)) if !old.can_write() => {
                self.spread(*why, old)
            }
            ([], Value::Scalar(old), Value::Whole(_)) => Value::Scalar(self.scalar(new, self.program.kind(*old))),
            ([], Value::Shared(_) | Value::Mutable(_), Value::Shared(_) | Value::Mutable(_)) => {
                self.coerce(new.clone(), self.type_of(old))?
            }
            ([], ..) => new.clone(),
            (_, Value::Unknown(why), _) => {
                lost.push(*why);
                old.clone()
            }
            ([Part::At(_), ..], Value::List(_), _) if !old.can_write() && old.nodes().len() > MOST_WRITTEN => {
                let why = self.unknown_because("a write to so long a list at a computed index is not modelled", &[]);
                lost.push(why);
                self.spread(why, old)
            }
            ([Part::At(index), rest @ ..], Value::List(elements), _) => {
                let mut elements = Vec::clone(elements);
                for (nth, (_, element)) in elements.iter_mut().enumerate() {
                    let (changed, is_meant) = (self.replaced(element, rest, new, lost)?, self.is_index(*index, nth));
                    let kept = element.clone();
                    *element = self.aside(kept.can_write() || changed.can_write(), |machine| {
                        machine.either(|machine, other| machine.guard(is_meant, other).map(|()| changed), |_| Ok(kept))
                    })?;
                }
                Value::List(Rc::new(elements))
            }
            ([part, rest @ ..], ..) => {
                let changed = old.clone().with(*part, self.replaced(&old.part(*part), rest, new, lost)?);
                self.with_any_length(changed)
            }
        })
    }

    /// Chooses between values with the state put aside, as each branch would copy it. References need it, though.
    fn aside(&mut self, has_references: bool, choose: impl FnOnce(&mut Self) -> Flow<Value>) -> Flow<Value> {
        if has_references {
            return choose(self);
        }
        let state = std::mem::take(&mut self.state);
        let chosen = choose(self);
        self.state = state;
        chosen
    }

    fn is_index(&mut self, index: Id, nth: usize) -> Id {
        let nth = self.program.constant(nth as i128, INDEX);
        self.program.test("==", index, nth)
    }

    pub(super) fn element(&mut self, list: &Value, index: Id) -> Flow<Value> {
        let Value::List(elements) = list else { return Ok(list.clone()) };
        self.aside(list.can_write(), |machine| machine.choose(elements, index))
    }

    fn choose(&mut self, elements: &[(Id, Value)], index: Id) -> Flow<Value> {
        self.block(|machine, end| {
            for (nth, (_, element)) in elements.iter().enumerate() {
                let is_meant = machine.is_index(index, nth);
                machine.attempt(end, |machine, next| machine.guard(is_meant, next).map(|()| element.clone()))?;
            }
            machine.stop("an index is out of bounds", CauseKind::Panic)
        })
    }

    pub(super) fn read(&mut self, operand: &Operand) -> Flow<Value> {
        match operand {
            Operand::Place(place) => self.load(place),
            Operand::Value(value) | Operand::Within(value, _) => Ok(value.clone()),
        }
    }

    pub(super) fn write(&mut self, operand: Operand, value: Value) -> Flow<()> {
        match (self.borrow_mutably(operand)?, value) {
            (Value::Mutable(place), value) => self.store(&place, value),
            (other, value) => other.nodes().pop().map_or(Ok(()), |why| self.escape(&value, why)),
        }
    }

    pub(super) fn borrow_mutably(&mut self, operand: Operand) -> Flow<Value> {
        Ok(match operand {
            Operand::Place(place) => Value::Mutable(place),
            Operand::Value(value @ Value::Unknown(_)) => value,
            Operand::Value(value) => Value::Mutable(self.temporary(value)),
            Operand::Within(value, place) => {
                let why = self.unknown_from(&[value], || {
                    "this writes through a `DerefMut` or an index that is not modelled; mark its `impl`".to_owned()
                });
                self.escape(&Value::Mutable(place), why)?;
                Value::Unknown(why)
            }
        })
    }

    /// The place that an expression names, or else its value.
    pub(super) fn operand(&mut self, expression: &'static Expr, scope: &Scope) -> Flow<Operand> {
        self.named(expression, scope, false)
    }

    /// The left side of an assignment. rustc has checked that it is a place, so a known value there is a wrong model.
    pub(super) fn target(&mut self, expression: &'static Expr, scope: &Scope) -> Flow<Operand> {
        match self.named(expression, scope, true)? {
            Operand::Value(value) if !matches!(value, Value::Unknown(_) | Value::Unset) => Err(Stop::Lost),
            target => Ok(target),
        }
    }

    pub(super) fn named(&mut self, expression: &'static Expr, scope: &Scope, is_written: bool) -> Flow<Operand> {
        match expression {
            Expr::Path(path) if path.len() == 1 => match scope.find(path[0]) {
                Some(Bound::Cell(cell)) if self.state.contains_key(cell) => {
                    return Ok(Operand::Place(Place::of(*cell)));
                }
                Some(Bound::Cell(_)) => {
                    return Ok(Operand::Value(self.unmodelled("a closure that outlives its variables", &[])));
                }
                Some(Bound::Value(value)) => return Ok(Operand::Value(value.clone())),
                _ => {}
            },
            Expr::Field(base, name) => {
                let base = self.named(base, scope, is_written)?;
                return self.field(base, name, scope);
            }
            Expr::Deref(inner) => {
                let inner = self.named(inner, scope, is_written)?;
                if let Some(target) = self.dereferenced(&inner)? {
                    return Ok(target);
                }
                let value = self.read(&inner)?;
                let is_plain = matches!(value, Value::Scalar(_) | Value::Struct(..) | Value::Enum(..))
                    && !self.type_of(&value).is_foreign()
                    && !is_pointer(self.type_of(&value));
                return if is_written && is_plain { Err(Stop::Lost) } else { self.beyond(&inner, "`*`") };
            }
            Expr::Index(base, index) => {
                let (base, index) = (self.named(base, scope, is_written)?, self.value(index, scope)?);
                return self.index(base, &index, is_written);
            }
            _ => {}
        }
        self.computed(expression, scope).map(Operand::Value)
    }

    /// What lies past a step that has no model.
    fn beyond(&mut self, operand: &Operand, step: &str) -> Flow<Operand> {
        let value = self.read(operand)?;
        let kind = self.type_of(&value);
        let advice =
            if kind.is_foreign() { "; mark its `Deref`, or put `#[verifiable]` above its `derive`" } else { "" };
        let why =
            self.unknown_from(std::slice::from_ref(&value), || format!("{step} of a `{kind}` is not modelled{advice}"));
        // A reference inside it may be what the step leads to.
        let operand = if value.can_write() { &Operand::Place(self.temporary(value)) } else { operand };
        Ok(operand.holding(Value::Unknown(why)))
    }

    pub(super) fn field(&mut self, mut base: Operand, name: Name, scope: &Scope) -> Flow<Operand> {
        loop {
            let value = self.read(&base)?;
            if let Value::Struct(kind, fields) = &value
                && (scope.is_library() || !is_pointer(*kind))
                && let Some(place) = fields.iter().position(|(known, _)| *known == name)
            {
                // rustc passes over a field that is private, and how far `pub(…)` reaches is not known here.
                let module = scope.function.source.map_or("", |source| source.module);
                let is_inside = |owner: &str| {
                    module.strip_prefix(owner).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
                };
                let may_be_hidden =
                    kinds::shape(*kind).is_some_and(|shape| shape.private.contains(&name) && !is_inside(shape.module));
                if may_be_hidden
                    && let Some(inner) = self.dereferenced(&base)?
                    && self.read(&inner)?.field(name).is_some()
                {
                    return self.beyond(&base, &format!("the field `{name}`, which its `Deref` has too,"));
                }
                return Ok(base.part(Part::Nth(place)));
            }
            match self.dereferenced(&base)? {
                Some(inner) => base = inner,
                // The library leaves out fields that no motion reads.
                None if !self.type_of(&value).is_foreign()
                    && !value.can_write()
                    && !matches!(base, Operand::Within(..)) =>
                {
                    let what = format!("the field `{name}` of a `{}`", self.type_of(&value));
                    return Ok(Operand::Value(self.unmodelled(&what, &[value])));
                }
                None => return self.beyond(&base, &format!("the field `{name}`")),
            }
        }
    }

    fn index(&mut self, mut base: Operand, index: &Value, is_written: bool) -> Flow<Operand> {
        let is_plain = matches!(index, Value::Whole(_)) || self.type_of(index) == INDEX;
        let (given, index) = (index, self.scalar(index, INDEX));
        let nth = self.program.known(index).map(|nth| nth as usize);
        loop {
            match (self.read(&base)?, nth) {
                (Value::List(elements), _) if is_plain && self.is_whole(&elements) => {
                    if is_written && nth.is_none() && !self.program.is_unknown(index) {
                        self.check_bounds(index, elements.len())?;
                    }
                    return match (nth, &base) {
                        (Some(nth), _) if nth < elements.len() => Ok(base.part(Part::Nth(nth))),
                        (None, Operand::Place(place)) => Ok(Operand::Place(place.join(Part::At(index)))),
                        _ => self.element(&Value::List(elements), index).map(|element| base.holding(element)),
                    };
                }
                (Value::Struct(kind, parts), Some(nth))
                    if !kind.is_foreign() && kind.name.contains("Vec") && nth < parts.len() =>
                {
                    return Ok(base.part(Part::Nth(nth)));
                }
                // The `Index` of a type of the game's own comes before its `Deref`.
                (value @ (Value::Struct(kind, _) | Value::Enum(kind, ..)), _)
                    if kind.is_foreign() && (!is_plain || kinds::shape(kind).is_none_or(|shape| shape.is_indexed)) =>
                {
                    let operands = vec![value.shared(), given.clone()];
                    let Some(own) = self.implementation("Index", "index", &operands) else {
                        return self.beyond(&base, "an index");
                    };
                    let reference = Operand::Value(self.invoke(own, kind, operands)?);
                    let element = self.dereferenced(&reference)?.unwrap_or(reference);
                    return self.read(&element).map(|element| base.holding(element));
                }
                _ => {}
            }
            match self.dereferenced(&base)? {
                Some(inner) => base = inner,
                None => return self.beyond(&base, "this index"),
            }
        }
    }

    /// A read finds by itself that no element is meant, but a write would only leave them all as they are.
    fn check_bounds(&mut self, index: Id, length: usize) -> Flow<()> {
        let length = self.program.constant(length as i128, INDEX);
        let is_beyond = self.program.test(">=", index, length);
        self.when(is_beyond, |machine| machine.stop("an index is out of bounds", CauseKind::Panic))
    }

    /// Whether each element of a list is surely there.
    pub(super) fn is_whole(&self, elements: &[(Id, Value)]) -> bool {
        elements.iter().all(|(is_there, _)| self.program.known(*is_there) == Some(1))
    }

    /// One step of `Deref`, if there is a model of it.
    pub(super) fn dereferenced(&mut self, operand: &Operand) -> Flow<Option<Operand>> {
        let value = self.read(operand)?;
        let kind = match &value {
            Value::Shared(inner) => return Ok(Some(Operand::Value(Rc::unwrap_or_clone(inner.clone())))),
            Value::Mutable(place) => return Ok(Some(Operand::Place(place.clone()))),
            Value::Struct(kind, _) | Value::Enum(kind, ..) => *kind,
            _ => return Ok(None),
        };
        let content = operand.part(Part::Nth(0));
        match kind.name {
            "Single" | "State" | "Local" | "If" | "Populated" => return Ok(Some(content)),
            _ if is_pointer(kind) => return self.dereferenced(&content),
            _ => {}
        }
        let derived = kinds::shape(kind).and_then(|shape| Some((shape.derefs_to?, shape.derives)));
        // A `derive` above the mark cannot be seen, so with none below it, the `Deref` may be written by hand.
        let is_marked = |of_trait: &str, method| {
            let is_own = |it: &&Function| {
                it.identity.owner == kind && it.identity.of_trait.is_some_and(|it| it.name == of_trait)
            };
            functions::named(method).iter().any(is_own)
        };
        let derived = derived.filter(|(_, derives)| !derives.is_empty() || !is_marked("Deref", "deref"));
        let target = match (derived, &value) {
            (Some((name, derives)), Value::Struct(_, fields)) => {
                let field = operand.part(Part::Nth(fields.iter().position(|(known, _)| *known == name).unwrap_or(0)));
                if derives.is_empty() {
                    self.assume(format!(
                        "the `Deref` of `{kind}` is derived; put `#[verifiable]` above its `derive` to show it"
                    ));
                }
                if derives.contains(&"DerefMut") || (derives.is_empty() && !is_marked("DerefMut", "deref_mut")) {
                    return Ok(Some(field));
                }
                self.read(&field)?
            }
            _ => match self.implementation("Deref", "deref", &[value.clone().shared()]) {
                Some(deref) => match self.invoke(deref, kind, vec![value.clone().shared()])? {
                    Value::Shared(target) => Rc::unwrap_or_clone(target),
                    other => other,
                },
                None => return Ok(None),
            },
        };
        // A `DerefMut` that is written by hand is followed if all that it does is to lead to the same value.
        if let Operand::Place(place) = operand
            && let Some(deref_mut) = self.implementation("DerefMut", "deref_mut", &[Value::Mutable(place.clone())])
        {
            let before = self.state.clone();
            let reference = self.invoke(deref_mut, kind, vec![Value::Mutable(place.clone())])?;
            if let Value::Mutable(inner) = reference
                && std::mem::replace(&mut self.state, before.clone()) == before
                && self.load(&inner)? == target
            {
                return Ok(Some(Operand::Place(inner)));
            }
            self.state = before;
        }
        Ok(Some(operand.holding(target)))
    }
}

/// One of Bevy's types that only lead to another.
pub(super) fn is_pointer(kind: Type) -> bool {
    matches!(kind.name, "Mut" | "Ref" | "Res" | "ResMut" | "Single" | "State" | "Local" | "If" | "Populated" | "On")
}
