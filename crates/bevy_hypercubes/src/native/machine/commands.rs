//! Commands. Each system has a queue of its own, which takes effect at a sync point.

use bevy::ecs::component::ComponentId;
use bevy::ecs::observer::ObservedBy;
use bevy::ecs::relationship::RelationshipAccessor;
use bevy::prelude::{ChildOf, Children};

use super::value::{Cell, Slot, TUPLE, Value};
use super::{Clock, Flow, Machine};
use crate::native::data::Part;
use crate::native::marks::types::Type;
use crate::native::plan::{Period, is_engine};
use crate::native::program::{CauseKind, Id};
use crate::native::survey::{BODY, Role, Thing};

/// What a command may have changed, where the machine cannot tell how.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Blur {
    /// This component of any entity.
    Component(ComponentId),
    /// Whether any entity exists.
    Existence,
    /// Any component of this thing.
    Thing(usize),
    /// Which components this thing has.
    Bundle(usize),
    /// Resources too.
    Everything,
}

/// The components of a bundle with their values, and the types in it that are no known component.
#[derive(Default)]
struct Bundle {
    components: Vec<(ComponentId, Value)>,
    others: Vec<Type>,
}

impl Machine<'_> {
    pub(super) fn queue(&mut self, slot: Slot, value: Value) -> Flow<()> {
        let value = match (slot, value) {
            (Slot::Gone(_) | Slot::Has(..), Value::Unknown(why)) => Value::Unknown(self.as_effect(why)),
            (_, value) => value,
        };
        if let (Slot::Gone(thing), Value::Unknown(why)) = (slot, &value) {
            self.blur(Blur::Thing(thing), *why);
        }
        if let Slot::Has(thing, component) = slot {
            self.has_learnt |= self.learnt.changeable.insert((thing, component));
        }
        if let Slot::Gone(thing) = slot {
            self.plan
                .survey
                .children(thing)
                .iter()
                .try_for_each(|child| self.queue(Slot::Gone(*child), value.clone()))?;
        }
        if !self.is_ghost(slot.thing()) {
            let queued = self.option(Some(value));
            self.state.insert(Cell::Queued(self.system, slot), queued);
        }
        Ok(())
    }

    /// Runs `visit` for the thing that an entity is. Returns why not, if that is not known.
    fn with_thing(&mut self, entity: &Value, mut visit: impl FnMut(&mut Self, usize) -> Flow<()>) -> Flow<Option<Id>> {
        let Value::Entity(id) = self.referent(entity)? else {
            return Ok(Some(
                self.unknown_because("this command is for an entity that is not known", std::slice::from_ref(entity)),
            ));
        };
        for thing in self.program.known(id).map_or_else(|| self.learnt.named.clone(), |thing| [thing as usize].into()) {
            let is_meant = self.is_thing(id, thing);
            self.when(is_meant, |machine| visit(machine, thing))?;
        }
        Ok(None)
    }

    /// Makes something unknown on every tick.
    pub(super) fn blur(&mut self, what: Blur, why: Id) {
        let why = self.as_effect(why);
        self.has_learnt |= !self.blurred.contains_key(&what);
        self.blurred.entry(what).or_insert(why);
        self.note_if_on_ticks(what);
    }

    fn note_if_on_ticks(&mut self, what: Blur) {
        if self.plan.period_of(self.system) == Period::Tick {
            self.learnt.blurred_on_ticks.entry(what).or_insert(self.system);
        }
    }

    /// Blurs what this run does not come to: commands with no body about, or on fixed ticks if frames are the ticks.
    pub(super) fn recall_blurs(&mut self) {
        for what in self.learnt.blurred_unattended.clone() {
            let text = "with no body about, a marked system changes the level in a way that is not modelled".to_owned();
            let why = self.unknown_outside(text, CauseKind::Unmodelled);
            self.blurred.insert(what, why);
        }
        for (what, system) in std::mem::take(&mut self.learnt.blurred_on_ticks) {
            if self.setting.clock == Clock::Frames {
                let planned = &self.plan.systems[system];
                let text = format!("`{}` has a command on the fixed timestep that is not modelled", planned.name);
                let why = self.unknown_outside(planned.located(&text), CauseKind::Unmodelled);
                self.blurred.insert(what, why);
                self.learnt.blurred_on_ticks.insert(what, system);
            }
        }
    }

    pub(super) fn queue_for(&mut self, entity: &Value, slot: impl Fn(usize) -> Slot, value: Value) -> Flow<()> {
        let unknown = self.with_thing(entity, |machine, thing| machine.queue(slot(thing), value.clone()))?;
        let what = slot(BODY).component().map_or(Blur::Everything, Blur::Component);
        unknown.into_iter().for_each(|why| self.blur(what, why));
        Ok(())
    }

    /// Applies what the commands of the running system put into the world.
    pub(super) fn apply_queued(&mut self) -> Flow<()> {
        let system = self.system;
        let queued = self
            .state
            .keys()
            .filter_map(|cell| if let Cell::Queued(own, slot) = cell { Some((*own, *slot)) } else { None });
        let queued: Vec<(usize, Slot)> = queued.collect();
        for (_, slot) in queued.iter().copied().filter(|(own, _)| *own == system) {
            let entry = self.state.remove(&Cell::Queued(system, slot)).unwrap_or(Value::Unset);
            let Value::Enum(_, _, is_queued, _) = entry else { continue };
            let rivals = queued.iter().filter(|(other, its)| {
                *its == slot && slot.component().is_some() && self.plan.are_unordered(system, *other)
            });
            let rivals: Vec<usize> = rivals.map(|(other, _)| *other).collect();
            self.when(is_queued, |machine| {
                for rival in rivals {
                    let has_queued = machine.held(Cell::Queued(rival, slot)).part(Part::Tag).nodes()[0];
                    let what = format!(
                        "`{}` changes the same component, in either order; `chain()` the two",
                        machine.plan.systems[rival].name
                    );
                    machine.stop_when(has_queued, &what, CauseKind::Unfollowed)?;
                }
                machine.set(Cell::World(slot), entry.at(&[Part::Variant(1), Part::Nth(0)]))
            })?;
        }
        Ok(())
    }

    fn unpack(&mut self, value: &Value, bundle: &mut Bundle) {
        let kind = self.type_of(value);
        match (value, self.plan.survey.id_of(kind)) {
            (Value::Struct(TUPLE, parts), _) => parts.iter().for_each(|(_, part)| self.unpack(part, bundle)),
            (Value::Unknown(why), _) if kind.name == "()" => {
                let parts: Vec<Value> = kind.arguments.iter().map(|part| self.unknown(*why, *part)).collect();
                parts.iter().for_each(|part| self.unpack(part, bundle));
            }
            (_, Some(component)) => bundle.components.push((component, value.clone())),
            // No system has asked for it, or it would be registered.
            _ if kind != Type::ANY
                && (!kind.is_foreign() || is_engine(kind.name))
                && !kind.name.starts_with("Spawn") => {}
            _ => bundle.others.push(kind),
        }
    }

    fn bundle(&mut self, value: &Value) -> Bundle {
        let mut bundle = Bundle::default();
        self.unpack(value, &mut bundle);
        bundle
    }

    fn required_by(&self, component: ComponentId) -> Vec<ComponentId> {
        let info = self.plan.survey.world.components().get_info(component);
        info.iter().flat_map(|info| info.required_components().iter_ids()).collect()
    }

    fn with_required(&self, bundle: &Bundle) -> Vec<ComponentId> {
        let listed = bundle.components.iter().map(|(component, _)| *component);
        let mut components: Vec<ComponentId> =
            listed.flat_map(|component| [vec![component], self.required_by(component)]).flatten().collect();
        components.sort_unstable();
        components.dedup();
        components
    }

    /// Adds a pair of ghosts for what is spawned here, and returns the entity of one.
    pub(super) fn spawn(&mut self, value: &Value) -> Flow<Value> {
        let (mut bundle, (file, line)) = (self.bundle(value), self.site);
        bundle.others.iter().try_for_each(|kind| self.spawn_related(*kind))?;
        if !bundle.others.is_empty() {
            // The fields of a `derive(Bundle)` are components.
            let mut fields = Vec::new();
            value.walk(&mut |part| fields.push(part.clone()));
            fields.iter().for_each(|field| self.unpack(field, &mut bundle));
            self.assume(format!(
                "what `{}` spawns at {file}:{line} has no component that is not seen there",
                self.system_name()
            ));
        }
        let components = self.with_required(&bundle);
        let ghost =
            Thing { role: Role::Ghost(format!("what is spawned at {file}:{line}")), components: components.clone() };
        let ghosts = &mut self.learnt.ghosts;
        let place = ghosts.iter().position(|known| *known == ghost).unwrap_or_else(|| {
            self.has_learnt = true;
            ghosts.extend([ghost.clone(), ghost]);
            ghosts.len() - 2
        });
        let entity = self.entity(self.plan.survey.things.len() + place);
        self.relate(&components, Some(&entity))?;
        self.touch(&entity, &components, true).map(|()| entity)
    }

    /// Spawns the children that a bundle brings along, as `children![…]` does. Their bundles show in its type.
    fn spawn_related(&mut self, kind: Type) -> Flow<()> {
        match (kind.name, kind.arguments) {
            ("Spawn", [child]) | ("SpawnOneRelated", [_, child]) => {
                self.adopt();
                let why = self.unknown_because("the components of this child are not modelled", &[]);
                let child = self.unknown(why, *child);
                self.spawn(&child).map(drop)
            }
            (_, parts) => parts.iter().try_for_each(|part| self.spawn_related(*part)),
        }
    }

    /// Notes that some entity has got a child.
    pub(super) fn adopt(&mut self) {
        let (why, world) =
            (self.unknown_because("changing the hierarchy is not modelled", &[]), self.plan.survey.world);
        let sides = [world.component_id::<Children>(), world.component_id::<ChildOf>()];
        sides.into_iter().flatten().for_each(|side| self.blur(Blur::Component(side), why));
    }

    /// Inserts or removes components that cannot be listed.
    pub(super) fn change_any(&mut self, entity: &Value, is_inserted: bool, why: Id) -> Flow<()> {
        self.queue_for(entity, Slot::Gone, Value::Unknown(why))?;
        self.with_thing(entity, |machine, thing| {
            machine.blur(Blur::Bundle(thing), why);
            Ok(())
        })?;
        self.alert_watchers(entity, None, is_inserted)
    }

    /// Inserts a bundle, or removes one of its type.
    pub(super) fn change(&mut self, entity: &Value, value: &Value, is_inserted: bool) -> Flow<()> {
        let (bundle, has) = (self.bundle(value), Value::Scalar(self.program.flag(is_inserted)));
        let disabling = &self.plan.survey.disabling;
        if !bundle.others.is_empty() || bundle.components.iter().any(|(component, _)| disabling.contains(component)) {
            let why = self.unknown_because("this bundle is not modelled; list its components in a tuple", &[]);
            if bundle.others.is_empty() {
                self.queue_for(entity, Slot::Gone, Value::Unknown(why))?;
            } else {
                self.change_any(entity, is_inserted, why)?;
            }
        }
        for (component, value) in &bundle.components {
            let required = self.required_by(*component).into_iter().filter(|_| is_inserted);
            for required in required.filter(|required| bundle.components.iter().all(|(listed, _)| listed != required)) {
                let why = self.unknown_because("the value of a required component is not modelled; insert it too", &[]);
                let unknown = self.with_thing(entity, |machine, thing| match machine.surely_has(thing, required) {
                    Some(true) => Ok(()),
                    _ => machine
                        .queue(Slot::Has(thing, required), has.clone())
                        .and_then(|()| machine.queue(Slot::Component(thing, required), Value::Unknown(why))),
                })?;
                unknown.into_iter().for_each(|why| self.blur(Blur::Component(required), why));
            }
            self.queue_for(entity, |thing| Slot::Has(thing, *component), has.clone())?;
            if is_inserted {
                self.queue_for(entity, |thing| Slot::Component(thing, *component), value.clone())?;
            }
        }
        let listed = bundle.components.iter().map(|(component, _)| *component);
        let touched: Vec<ComponentId> = if is_inserted { self.with_required(&bundle) } else { listed.collect() };
        self.relate(&touched, Some(entity))?;
        self.touch(entity, &touched, is_inserted)
    }

    pub(super) fn despawn(&mut self, entity: &Value) -> Flow<()> {
        let (survey, yes) = (&self.plan.survey, Value::Scalar(self.program.flag(true)));
        let unknown = self.with_thing(entity, |machine, thing| {
            let mut family = vec![thing];
            while let Some(member) = family.pop() {
                family.extend(survey.children(member));
                let mut components = machine.thing(member).components.clone();
                components.extend(
                    machine.learnt.changeable.iter().filter(|(own, _)| *own == member).map(|(_, component)| *component),
                );
                let entity = machine.entity(member);
                machine.relate(&components, None)?;
                machine.touch(&entity, &components, false)?;
            }
            machine.queue(Slot::Gone(thing), yes.clone())
        })?;
        let Some(why) = unknown else { return Ok(()) };
        self.blur(Blur::Existence, why);
        self.alert_watchers(entity, None, false)
    }

    /// The survey has the hierarchy as it is. Where a command changes a relationship, its other side is unknown.
    /// `changed` is the entity whose components those are, unless that is being despawned.
    fn relate(&mut self, components: &[ComponentId], changed: Option<&Value>) -> Flow<()> {
        let world = self.plan.survey.world;
        for info in components.iter().filter_map(|id| world.components().get_info(*id)) {
            let relationship = info.relationship_accessor();
            // Until its other side has been used, a relationship has no accessor, and shows only in this text.
            if relationship.is_none() && !format!("{info:?}").contains("relationship_accessor: Initializer") {
                continue;
            }
            let why = self.unknown_because(
                &format!("changing the relationship `{}` is not modelled", info.name().shortname()),
                &[],
            );
            relationship
                .into_iter()
                .for_each(|relationship| self.blur(Blur::Component(relationship.counterpart_id()), why));
            let is_own_kind =
                ![world.component_id::<Children>(), world.component_id::<ObservedBy>()].contains(&Some(info.id()));
            match (relationship, changed) {
                (_, Some(entity)) => self.queue_for(entity, Slot::Gone, Value::Unknown(why))?,
                (Some(RelationshipAccessor::RelationshipTarget { linked_spawn: true, .. }), None) if is_own_kind => {
                    self.blur(Blur::Existence, why);
                    let linked = self.unknown(why, Type::plain("Entity"));
                    self.alert_watchers(&linked, None, false)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn leave(&mut self) -> Flow<()> {
        self.learnt.leaves_at.insert(self.site);
        let yes = Value::Scalar(self.program.flag(true));
        self.set(Cell::Leaving, yes)
    }

    pub(super) fn replace_resource(&mut self, value: &Value) -> Flow<()> {
        let kind = self.type_of(value);
        let why =
            self.unknown_because("replacing a resource by a command is not modelled; assign to its `ResMut`", &[]);
        match self.plan.survey.id_of(kind) {
            _ if kind == Type::ANY => self.blur(Blur::Everything, why),
            id if matches!(kind.name, "Time" | "State" | "NextState")
                || id.is_some_and(|id| self.plan.asked.contains(&id)) =>
            {
                let is_reached = self.program.flag(true);
                self.note_if_on_ticks(Blur::Everything);
                self.stop_when(
                    is_reached,
                    "this changes the clock, the state or what a run condition asks for, and the model stops there",
                    CauseKind::Transition,
                )?;
            }
            id => id.into_iter().for_each(|id| self.blur(Blur::Component(id), why)),
        }
        Ok(())
    }
}
