//! The game's observers. They run when the command that sets them off is applied.
//!
//! A marked observer of an event is run like a system if the order of things is plain. Otherwise all that it can
//! write becomes unknown. One that is not marked cannot be looked into, and the report names it.

use bevy::ecs::component::{ComponentId, ComponentInfo};

use super::value::{Cell, Slot, Value};
use super::{Flow, Machine, Stop};
use crate::native::marks::functions::Function;
use crate::native::marks::types::Type;
use crate::native::plan::{Watcher, is_engine};
use crate::native::program::{BOOL, Id};

/// How often observers may set off others.
const NESTING_LIMIT: usize = 8;

/// The entities in a value.
fn entities(machine: &Machine, value: &Value) -> Vec<Value> {
    let mut found = Vec::new();
    value.walk(&mut |part| found.extend((machine.type_of(part).name == "Entity").then(|| part.clone())));
    found
}

/// Whether the game has given a component a hook for one of these events. Those of a relationship are Bevy's.
fn has_hook(info: &ComponentInfo, events: [&str; 3]) -> bool {
    // Bevy shows a component's hooks only as text.
    let hooks = format!("{:?}", info.hooks());
    !is_engine(&info.name())
        && info.relationship_accessor().is_none()
        && events.iter().any(|event| hooks.contains(&format!("on_{}: Some", event.to_lowercase())))
}

fn events(is_added: bool) -> [&'static str; 3] {
    if is_added { ["Add", "Insert", "Discard"] } else { ["Remove", "Despawn", "Discard"] }
}

impl Machine<'_> {
    /// Hands the entities in a value to code with commands that is not looked into.
    pub(super) fn expose(&mut self, value: &Value, why: Id) -> Flow<()> {
        entities(self, value).iter().try_for_each(|entity| self.queue_for(entity, Slot::Gone, Value::Unknown(why)))
    }

    /// Takes note that an observer will run in a way that is not followed, and is told of the entities in `told`.
    fn alert(&mut self, place: usize, told: &Value) -> Flow<()> {
        let Watcher { name, function, .. } = &self.plan.watchers[place];
        let advice = if function.is_ok() {
            "is not modelled here; use a message"
        } else {
            "is told of an entity; mark it `#[verifiable]`"
        };
        let why = self.unknown_because(&format!("the observer `{name}` {advice}"), &[]);
        match function {
            Ok(function) if function.parameters.iter().all(|(_, kind)| kind.name != "Commands") => {}
            Ok(_) => self.expose(told, why)?,
            Err(_) => {
                self.assume(format!("the observer `{name}` changes neither the body nor what it meets"));
                return self.expose(told, why);
            }
        }
        let alerted = self.option(Some(Value::Unknown(why)));
        self.state.insert(Cell::Alerted(self.system, place), alerted);
        Ok(())
    }

    /// A hook has the whole world, so it cannot be marked. It is taken to keep to the entity that it is handed.
    fn run_hooks(&mut self, component: &str, entity: &Value) -> Flow<()> {
        self.assume(format!("the hooks of `{component}` change neither the body nor what it meets"));
        if self.is_vouched_for {
            return Ok(());
        }
        let what = format!(
            "a hook of `{component}` is handed this entity; make it a marked observer, or vouch for it with `#[unverified]` on this statement"
        );
        let why = self.unknown_because(&what, &[]);
        self.expose(entity, why)
    }

    /// For a command that adds some components to an entity, or takes them off.
    pub(super) fn touch(&mut self, entity: &Value, components: &[ComponentId], is_added: bool) -> Flow<()> {
        let (plan, events) = (self.plan, events(is_added));
        let infos = components.iter().filter_map(|id| plan.survey.world.components().get_info(*id));
        for info in infos.filter(|info| has_hook(info, events)) {
            self.run_hooks(&info.name().shortname().to_string(), entity)?;
        }
        self.alert_watchers(entity, Some(components), is_added)
    }

    /// With `None`, the components may be any.
    pub(super) fn alert_watchers(
        &mut self,
        entity: &Value,
        components: Option<&[ComponentId]>,
        is_added: bool,
    ) -> Flow<()> {
        let (plan, events) = (self.plan, events(is_added));
        let target = if let Value::Entity(id) = entity.behind() { self.program.known(*id) } else { None };
        for (place, watcher) in plan.watchers.iter().enumerate() {
            let is_watched = watcher.components.is_empty()
                || components.is_none_or(|ids| ids.iter().any(|id| watcher.components.contains(id)));
            let is_near =
                watcher.things.is_empty() || target.is_none_or(|thing| watcher.things.contains(&(thing as usize)));
            if is_watched && is_near && events.contains(&watcher.event.name) {
                self.alert(place, entity)?;
            }
        }
        Ok(())
    }

    pub(super) fn trigger(&mut self, event: &Value) -> Flow<()> {
        let kind = self.type_of(event);
        let watchers = self
            .plan
            .watchers
            .iter()
            .enumerate()
            .filter(|(_, watcher)| kind == Type::ANY || watcher.event.name == kind.name);
        for (place, watcher) in watchers {
            if watcher.function.is_err() || kind == Type::ANY {
                self.if_for(watcher, event, |machine| machine.alert(place, event))?;
            } else {
                self.has_learnt |= self.learnt.triggered.insert(kind);
            }
        }
        if self.learnt.triggered.contains(&kind) {
            let raised = self.held(Cell::Raised(self.system, kind));
            let raised = self.pushed(raised, event.clone())?;
            self.state.insert(Cell::Raised(self.system, kind), raised);
        }
        Ok(())
    }

    /// Runs `then` where an event may get to an observer: at one of its entities, or on the way up from a child.
    fn if_for(&mut self, watcher: &Watcher, event: &Value, then: impl FnOnce(&mut Self) -> Flow<()>) -> Flow<()> {
        let mut is_for = self.program.flag(true);
        if let ([Value::Entity(target)], false) =
            (&entities(self, event)[..], watcher.things.is_empty() || self.may_bubble(watcher))
        {
            is_for = watcher.things.iter().fold(self.program.flag(false), |any, thing| {
                let (is_meant, exists) = (self.is_thing(*target, *thing), self.exists(*thing));
                let is_hit = self.program.test("&", is_meant, exists);
                self.program.test("|", any, is_hit)
            });
        }
        self.when(is_for, then)
    }

    fn may_bubble(&self, watcher: &Watcher) -> bool {
        watcher.things.iter().any(|thing| !self.plan.survey.children(*thing).is_empty())
    }

    /// The marked observers of an event in the order that Bevy runs them, if that is sure.
    fn sure_order(&self, event: &Value) -> Option<Vec<&Watcher>> {
        let marked = self
            .plan
            .watchers
            .iter()
            .filter(|watcher| watcher.function.is_ok() && watcher.event == self.type_of(event));
        let (global, local): (Vec<&Watcher>, Vec<&Watcher>) = marked.partition(|watcher| watcher.things.is_empty());
        let mut things: Vec<usize> = local.iter().flat_map(|watcher| watcher.things.clone()).collect();
        things.sort_unstable();
        let has_target = matches!(entities(self, event)[..], [Value::Entity(_)])
            && !local.iter().any(|watcher| self.may_bubble(watcher));
        (global.len() < 2 && things.array_windows().all(|[a, b]| a != b) && (local.is_empty() || has_target))
            .then(|| [global, local].concat())
    }

    /// Applies the commands of the running system, and those of the observers that they set off.
    pub(super) fn flush(&mut self) -> Flow<()> {
        for _ in 0..NESTING_LIMIT {
            let is_own = |cell: &&Cell| matches!(cell, Cell::Queued(own, _) | Cell::Raised(own, _) | Cell::Alerted(own, _) if *own == self.system);
            let waiting: Vec<Cell> = self.state.keys().filter(is_own).copied().collect();
            if waiting.is_empty() {
                return Ok(());
            }
            self.apply_queued()?;
            if waiting.iter().all(|cell| matches!(cell, Cell::Queued(..))) {
                return Ok(());
            }
            let before = self.state.clone();
            self.contest_at_sync();
            for cell in waiting.iter().copied() {
                match (cell, self.state.remove(&cell)) {
                    (Cell::Raised(_, kind), Some(events)) => self.deliver(kind, &events, waiting.len() == 1)?,
                    (Cell::Alerted(_, place), Some(alerted)) => {
                        self.run_unfollowed(&self.plan.watchers[place], &alerted)?
                    }
                    _ => {}
                }
            }
            for (cell, path) in self.changed_since(&before) {
                self.blame_rivals(cell, &path);
                let cell = if let Cell::World(slot) = cell { Cell::Queued(self.system, slot) } else { cell };
                self.has_learnt |= self.learnt.writes.entry(self.system).or_default().insert((cell, path));
            }
            self.contested.clear();
        }
        Err(Stop::Abandoned)
    }

    /// Among other commands, where an event stands is not known.
    fn deliver(&mut self, kind: Type, events: &Value, is_alone: bool) -> Flow<()> {
        let (plan, all) = (self.plan, [(self.program.flag(true), events.clone())]);
        let events = if let Value::List(events) = events { &events[..] } else { &all };
        for (is_raised, event) in events {
            let order = self.sure_order(event).filter(|_| is_alone && self.type_of(event) == kind);
            let order = order.map(|order| order.iter().map(|watcher| watcher.place).collect::<Vec<_>>());
            self.when(*is_raised, |machine| {
                let Some(order) = order else {
                    let mut marked = plan
                        .watchers
                        .iter()
                        .filter(|watcher| watcher.function.is_ok() && watcher.event.name == kind.name);
                    return marked.try_for_each(|watcher| {
                        machine.if_for(watcher, event, |machine| machine.alert(watcher.place, event))
                    });
                };
                for watcher in order.into_iter().map(|place| &plan.watchers[place]) {
                    machine.if_for(watcher, event, |machine| machine.run_observer(watcher, event))?;
                }
                machine.apply_queued()
            })?;
        }
        Ok(())
    }

    fn run_observer(&mut self, watcher: &Watcher, event: &Value) -> Flow<()> {
        let Ok(function @ Function { parameters, .. }) = watcher.function else { return Ok(()) };
        self.notes.insert((self.system, format!("the observer `{}` has no run condition", watcher.name)));
        let ended = self.block(|machine, skip| {
            let on = Value::tuple(parameters[0].1, [event.clone().shared()]);
            let others = parameters[1..].iter().map(|(_, kind)| machine.argument(*kind, skip));
            let arguments = [Ok(on)].into_iter().chain(others).collect::<Flow<_>>()?;
            machine.invoke(function, function.identity.owner, arguments).map(|_| Value::Unset)
        });
        ended.map(drop)
    }

    fn run_unfollowed(&mut self, watcher: &Watcher, alerted: &Value) -> Flow<()> {
        let (&[is_alerted, why], Ok(function)) = (&alerted.nodes()[..], &watcher.function) else { return Ok(()) };
        let why = self.unknown(why, BOOL).nodes()[0];
        // It runs between two commands, when entities may have had other components than they end with.
        let contested = self.contested.clone();
        let gone = self.state.keys().copied().filter(|cell| matches!(cell, Cell::World(Slot::Gone(_))));
        let changeable = self.learnt.changeable.iter().map(|(thing, id)| Cell::World(Slot::Has(*thing, *id)));
        gone.chain(changeable).for_each(|cell| self.contested.entry(cell).or_default().push((Vec::new(), why)));
        let ended = self.when(is_alerted, |machine| {
            let arguments = function.parameters[1..]
                .iter()
                .map(|(_, kind)| machine.block(|machine, skip| machine.argument(*kind, skip)));
            let arguments = arguments.collect::<Flow<Vec<Value>>>()?;
            machine.unknown_call(why, &arguments, Type::ANY).map(drop)
        });
        self.contested = contested;
        ended
    }
}
