//! Goes through the things that a query matches.

use super::value::{Cell, Place, Slot, TUPLE, Value};
use super::{Flow, Machine, Stop};
use crate::native::marks::types::Type;
use crate::native::program::{BOOL, Id};
use crate::native::query::{Fetch, Filter, QueryShape};
use crate::native::survey::{BODY, Role};

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Machine<'a>, usize, Value) -> Flow<()>;

impl<'a> Machine<'a> {
    fn shape(&self, query: Type) -> Flow<QueryShape> {
        QueryShape::of(query, &self.plan.survey).ok_or(Stop::Abandoned)
    }

    /// Ghosts may stand anywhere, so they come first, last, and just before the body.
    fn candidates(&mut self, query: Type, filter: &Filter) -> Vec<usize> {
        if let Some(known) = self.matches.get(&query) {
            return known.clone();
        }
        let survey = &self.plan.survey;
        let may_match = |thing: &usize| filter.holds(&|component| self.surely_has(*thing, component)) != Some(false);
        let is_ghost = |thing: &usize| {
            self.is_ghost(*thing) && (self.setting.has_siblings || self.thing(*thing).role != Role::Sibling)
        };
        let ghosts: Vec<usize> =
            (0..survey.things.len() + self.learnt.ghosts.len()).filter(is_ghost).filter(may_match).collect();
        let (mut found, firsts) = (Vec::new(), ghosts.iter().step_by(2));
        for (place, thing) in survey.order.iter().copied().filter(may_match).enumerate() {
            found.extend(firsts.clone().filter(|_| place == 0 || thing == BODY).copied().chain([thing]));
        }
        found.extend(ghosts.iter().skip(usize::from(!found.is_empty())).step_by(1 + usize::from(!found.is_empty())));
        self.matches.insert(query, found.clone());
        found
    }

    pub(super) fn exists(&mut self, thing: usize) -> Id {
        if self.thing(thing).role == Role::Gamepad {
            return self.any_flag();
        }
        let is_gone = self.flag_in(Cell::World(Slot::Gone(thing)));
        self.program.not(is_gone)
    }

    fn holds(&mut self, filter: &Filter, thing: usize) -> Id {
        let mut combined = |operator, parts: &[Filter]| {
            parts.iter().fold(self.program.flag(operator == "&"), |total, part| {
                let holds = self.holds(part, thing);
                self.program.test(operator, total, holds)
            })
        };
        match filter {
            Filter::All(parts) => combined("&", parts),
            Filter::Any(parts) => combined("|", parts),
            Filter::With(component) => self.flag_in(Cell::World(Slot::Has(thing, *component))),
            Filter::Without(component) => {
                let has = self.holds(&Filter::With(*component), thing);
                self.program.not(has)
            }
            Filter::Changed(component) => {
                let why = self.unknown_because(
                    "`Changed` and `Added` are not modelled; compare the values, or use a marker",
                    &[],
                );
                let (has, is_new) = (self.holds(&Filter::With(*component), thing), self.unknown(why, BOOL).nodes()[0]);
                self.program.test("&", has, is_new)
            }
        }
    }

    fn item(&mut self, fetch: &Fetch, thing: usize, is_mutable: bool) -> Flow<Value> {
        Ok(match fetch {
            Fetch::Entity => self.entity(thing),
            Fetch::Has(component) => Value::Scalar(self.holds(&Filter::With(*component), thing)),
            Fetch::Write(component) if is_mutable => Value::tuple(
                Type::plain("Mut"),
                [Value::Mutable(Place::of(Cell::World(Slot::Component(thing, *component))))],
            ),
            Fetch::Read(component) | Fetch::Write(component) => {
                self.get(Cell::World(Slot::Component(thing, *component))).shared()
            }
            Fetch::Tracked(component) => {
                Value::tuple(Type::plain("Ref"), [self.item(&Fetch::Read(*component), thing, false)?])
            }
            Fetch::Tuple(parts) => Value::tuple(
                TUPLE,
                parts.iter().map(|part| self.item(part, thing, is_mutable)).collect::<Flow<Vec<_>>>()?,
            ),
            Fetch::Optional(inner) => {
                let has = self.holds(&inner.filter(), thing);
                let some = |machine: &mut Self, lacks| {
                    machine.guard(has, lacks)?;
                    machine.item(inner, thing, is_mutable).map(|item| machine.option(Some(item)))
                };
                self.either(some, |machine| Ok(machine.option(None)))?
            }
        })
    }

    fn if_matched(&mut self, shape: &QueryShape, thing: usize, is_mutable: bool, visit: Visit<'_, 'a>) -> Flow<()> {
        self.learnt.meets_body |= thing == BODY;
        let matches = self.holds(&shape.filter, thing);
        self.when(matches, |machine| {
            let exists = machine.exists(thing);
            machine.when(exists, |machine| {
                machine.item(&shape.fetch, thing, is_mutable).and_then(|item| visit(machine, thing, item))
            })
        })
    }

    pub(super) fn each_match(&mut self, query: Type, is_mutable: bool, visit: Visit<'_, 'a>) -> Flow<()> {
        let shape = self.shape(query)?;
        let things = self.candidates(query, &shape.filter);
        if things.iter().filter(|thing| !self.is_ghost(**thing)).count() > 1 {
            let name = self.system_name();
            self.notes.insert((
                self.system,
                format!("`{name}` goes on meeting the level's entities in the order that it does now"),
            ));
        }
        things.into_iter().try_for_each(|thing| {
            if !self.is_ghost(thing) {
                return self.if_matched(&shape, thing, is_mutable, visit);
            }
            let why = self.exists(thing);
            self.run_for_ghost(why, &mut |machine| machine.if_matched(&shape, thing, is_mutable, visit))
        })
    }

    /// What a query gives for an entity, as an `Option`.
    pub(super) fn look_up(&mut self, query: &Value, entity: &Value) -> Flow<Value> {
        let (kind, is_mutable) =
            (self.referent(query).map(|query| self.type_of(&query))?, !matches!(query, Value::Shared(_)));
        let Value::Entity(wanted) = entity else {
            let why = self.unknown_from(std::slice::from_ref(entity), || "this entity is not known".to_owned());
            return self.unknown_call(why, std::slice::from_ref(query), Type::ANY);
        };
        let shape = self.shape(kind)?;
        let things = self.candidates(kind, &shape.filter);
        self.block(|machine, end| {
            for thing in things {
                let is_meant = machine.is_thing(*wanted, thing);
                machine.when(is_meant, |machine| {
                    machine.if_matched(&shape, thing, is_mutable, &mut |machine, _, item| {
                        let found = machine.option(Some(item));
                        machine.exit(end, found)
                    })
                })?;
            }
            Ok(machine.option(None))
        })
    }

    /// A ghost stands for many entities, so whether it is itself is not known.
    pub(super) fn are_same(&mut self, a: Id, b: Id) -> Id {
        let may_be_ghost = |id: Id| {
            self.program.known(id).map_or(!self.learnt.ghosts.is_empty(), |thing| self.is_ghost(thing as usize))
        };
        let is_open = may_be_ghost(a) && may_be_ghost(b);
        let is_same = self.program.test("==", a, b);
        if !is_open {
            return is_same;
        }
        let why = self.unknown_because("whether these two spawned entities are the same is not known", &[]);
        let is_one = self.unknown(why, BOOL).nodes()[0];
        self.program.test("&", is_same, is_one)
    }

    pub(super) fn is_thing(&mut self, entity: Id, thing: usize) -> Id {
        let thing = self.program.constant(thing as i128, self.program.kind(entity));
        self.program.test("==", entity, thing)
    }
}
