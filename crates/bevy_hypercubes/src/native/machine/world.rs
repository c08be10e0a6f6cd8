//! What a cell holds: as the world has it, as modelled code has left it, and as other code may have.

use bevy::ecs::component::ComponentId;

use super::Machine;
use super::commands::Blur;
use super::value::{Cell, Slot, Value};
use crate::native::marks::types::Type;
use crate::native::plan::{Planned, is_engine};
use crate::native::program::{BOOL, CauseKind, Id, Node};
use crate::native::survey::{BODY, Role, Thing};

/// Whether Bevy changes it only as the window does, which the report takes to keep its size.
fn follows_window(kind: Type) -> bool {
    matches!(kind.name, "Window" | "bevy_camera::projection::Projection")
}

impl Machine<'_> {
    pub(super) fn thing(&self, place: usize) -> &Thing {
        let surveyed = &self.plan.survey.things;
        surveyed.get(place).unwrap_or_else(|| &self.learnt.ghosts[place - surveyed.len()])
    }

    pub(super) fn is_ghost(&self, thing: usize) -> bool {
        matches!(self.thing(thing).role, Role::Sibling | Role::Ghost(_))
    }

    /// Whether a thing has a component, unless modelled code changes that.
    pub(super) fn surely_has(&self, thing: usize, component: ComponentId) -> Option<bool> {
        let changes = self.learnt.changeable.contains(&(thing, component))
            || [Blur::Component(component), Blur::Bundle(thing)].iter().any(|what| self.blurred.contains_key(what));
        (!changes).then(|| self.thing(thing).components.contains(&component))
    }

    pub(super) fn as_found(&mut self, cell: Cell) -> Value {
        if let Some(known) = self.found.get(&cell) {
            return known.clone();
        }
        let survey = &self.plan.survey;
        let value = match cell {
            Cell::World(Slot::Component(thing, component)) if self.thing(thing).components.contains(&component) => {
                match survey.read(self.thing(thing), component) {
                    Some(data) => self.of_data(&data),
                    None => self.opaque(survey.type_of(component)),
                }
            }
            Cell::World(Slot::Has(thing, component)) => {
                Value::Scalar(self.program.flag(self.thing(thing).components.contains(&component)))
            }
            Cell::World(Slot::Gone(thing)) => {
                Value::Scalar(self.program.flag(thing == BODY && self.setting.is_unattended))
            }
            Cell::Leaving | Cell::InFrame => Value::Scalar(self.program.flag(false)),
            Cell::TicksInFrame => Value::Scalar(self.program.constant(0, Type::plain("i64"))),
            Cell::Queued(..) | Cell::Alerted(..) | Cell::Backlog(..) => self.option(None),
            Cell::Inbox(..) | Cell::Raised(..) => self.list(Vec::new()),
            Cell::World(Slot::Component(..)) | Cell::Temporary(_) | Cell::Variable(_) => return Value::Unset,
        };
        self.found.insert(cell, value.clone());
        value
    }

    /// What a cell holds by the modelled code alone.
    pub(super) fn held(&mut self, cell: Cell) -> Value {
        self.state.get(&cell).cloned().unwrap_or_else(|| self.as_found(cell))
    }

    /// What a system finds in a cell.
    pub(super) fn get(&mut self, cell: Cell) -> Value {
        if let Cell::World(slot) = cell
            && self.is_ghost(slot.thing())
        {
            return self.of_ghost(slot);
        }
        let mut value = self.held(cell);
        if matches!(cell, Cell::World(Slot::Component(..))) && follows_window(self.type_of(&value)) {
            self.notes
                .insert((self.system, format!("the window, which `{}` looks at, keeps its size", self.system_name())));
        }
        for (path, why) in self.contested.get(&cell).cloned().unwrap_or_default() {
            value = value.with_at(&path, self.spread(why, &value.at(&path)));
        }
        match self.overwriter(cell) {
            Some(why) => self.spread(why, &value),
            None => value,
        }
    }

    pub(super) fn flag_in(&mut self, cell: Cell) -> Id {
        let flag = self.get(cell);
        self.scalar(&flag, BOOL)
    }

    /// Of a ghost, only the components that it has are known.
    fn of_ghost(&mut self, slot: Slot) -> Value {
        if let Slot::Has(thing, component) = slot
            && let Some(has) = self.surely_has(thing, component)
        {
            return Value::Scalar(self.program.flag(has));
        }
        let name = self.system_name();
        let (text, kind) = match &self.thing(slot.thing()).role {
            Role::Ghost(whose) => {
                (format!("`{name}` meets {whose}, whose number and values are not known"), CauseKind::Unmodelled)
            }
            _ => (
                format!(
                    "in `{name}`, one body can affect another; keep bodies apart, or give the spawner no `interval`"
                ),
                CauseKind::Crowd(self.system),
            ),
        };
        let why = self.unknown_outside(self.plan.systems[self.system].located(&text), kind);
        self.unknown(
            why,
            if let Slot::Component(_, component) = slot { self.plan.survey.type_of(component) } else { BOOL },
        )
    }

    /// The systems that have no model, each with the reason.
    pub(super) fn unmodelled_systems(&self) -> impl Iterator<Item = (&Planned<'_>, &str)> {
        self.plan.systems.iter().enumerate().filter_map(|(place, system)| {
            let abandoned = self.learnt.abandoned.get(&place).copied();
            Some((system, system.function.as_ref().err().map(String::as_str).or(abandoned)?))
        })
    }

    /// The unknown that takes the place of a cell which is written outside the model.
    fn overwriter(&mut self, cell: Cell) -> Option<Id> {
        if !matches!(cell, Cell::World(_) | Cell::Inbox(..)) {
            return None;
        }
        if let Some(known) = self.overwritten.get(&cell) {
            return *known;
        }
        let (mut causes, mut vouched) = (Vec::new(), Vec::new());
        for (system, reason) in self.unmodelled_systems() {
            let Some((verb, what)) = self.effect(system, cell) else { continue };
            let (name, schedule) = (&system.name, &system.schedule);
            if system.is_harmless {
                vouched.push(format!("`{name}` leaves {what} as it is"));
            } else {
                causes.push(format!("`{name}` in `{schedule}` {verb} {what}, and {reason}"));
            }
        }
        if let Cell::Inbox(_, kind) = cell
            && (!kind.is_foreign() || is_engine(kind.name))
        {
            causes.push(format!(
                "the messages `{kind}` come from outside the game; read `ButtonInput` or another resource"
            ));
        }
        self.assumptions.extend(vouched);
        let mut unknowns: Vec<Id> =
            causes.into_iter().map(|text| self.unknown_outside(text, CauseKind::Unmodelled)).collect();
        if let Cell::World(slot) = cell
            && (slot.component().is_some() || !self.thing(slot.thing()).is_resource())
        {
            let own =
                slot.component().map_or([Blur::Existence; 2], |id| [Blur::Component(id), Blur::Thing(slot.thing())]);
            unknowns.extend(own.iter().chain([&Blur::Everything]).filter_map(|what| self.blurred.get(what)));
        }
        let why = (!unknowns.is_empty()).then(|| self.program.add(Node::Unknown(None, unknowns), Type::ANY));
        self.overwritten.insert(cell, why);
        why
    }

    /// What a system may do to a cell, by its access.
    fn effect(&self, system: &Planned, cell: Cell) -> Option<(&'static str, String)> {
        let survey = &self.plan.survey;
        let has = |thing| move |component| self.surely_has(thing, component);
        let commanded = |thing| {
            let is_seen = || survey.ancestry(thing).any(|thing| system.may_see(has(thing)));
            (system.has_commands() && !self.thing(thing).is_resource() && is_seen())
                .then(|| ("has commands that can despawn or change", survey.describe(thing)))
        };
        match cell {
            Cell::World(Slot::Component(thing, component)) => {
                let kind = survey.type_of(component);
                let is_window = system.is_engine && (follows_window(kind) || matches!(kind.name, "Gamepad" | "State"));
                let whose = if thing == BODY { "the body's " } else { "" };
                let writes = !is_window && system.may_write(component, has(thing));
                writes.then(|| ("writes", format!("{whose}`{kind}`"))).or_else(|| commanded(thing))
            }
            Cell::World(Slot::Gone(thing) | Slot::Has(thing, _)) => commanded(thing),
            Cell::Inbox(_, kind) => system
                .writes_resource(survey.id_of_messages(kind)?)
                .then(|| ("writes", format!("the message `{kind}`"))),
            _ => None,
        }
    }
}
