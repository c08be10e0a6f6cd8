//! Messages between marked systems. Each reader has a list of those that it has yet to read.
//!
//! How long Bevy keeps a message that a reader has left depends on the frames. So such a backlog is any number of
//! messages with unknown values. Where a check cannot do with that, the model stops at a backlog instead.

use std::rc::Rc;

use super::value::{Cell, Slot, Value};
use super::{Flow, Machine};
use crate::native::data::Part;
use crate::native::marks::types::Type;
use crate::native::program::{BOOL, CauseKind, Id};
use crate::native::survey::BODY;

impl Machine<'_> {
    pub(super) fn inboxes(&self, message: Type) -> Vec<Cell> {
        let readers = self.plan.systems.iter().enumerate().filter(|(_, system)| system.messages.contains(&message));
        readers.map(|(reader, _)| Cell::Inbox(reader, message)).collect()
    }

    pub(super) fn pushed(&mut self, list: Value, element: Value) -> Flow<Value> {
        match list {
            Value::List(mut elements) => {
                Rc::make_mut(&mut elements).push((self.program.flag(true), element));
                Ok(Value::List(elements))
            }
            other => {
                let why = self.unknown_from(std::slice::from_ref(&other), || "this list is not modelled".to_owned());
                self.unknown_call(why, &[element], self.type_of(&other))
            }
        }
    }

    pub(super) fn send(&mut self, kind: Type, message: &Value) -> Flow<()> {
        for inbox in self.inboxes(kind) {
            let unread = self.held(inbox);
            let unread = self.pushed(unread, message.clone())?;
            self.state.insert(inbox, unread);
        }
        let buffer = self.plan.survey.id_of_messages(kind);
        let readers = self.unmodelled_systems().filter(|(system, _)| {
            system.has_commands() && !system.is_harmless && buffer.is_some_and(|buffer| system.reads_resource(buffer))
        });
        let readers: Vec<String> = readers
            .map(|(system, reason)| {
                format!("`{}` has commands, gets an entity from this message, and {reason}", system.name)
            })
            .collect();
        readers.into_iter().try_for_each(|what| {
            let why = self.unknown_because(&what, &[]);
            self.expose(message, why)
        })
    }

    fn unknown_backlog(&mut self, kind: Type) -> Id {
        self.unknown_because(
            &format!("a message `{kind}` may have been left unread; read them all, or `clear` them"),
            &[],
        )
    }

    /// The backlog of a reader that may have been left messages before the body is there.
    pub(super) fn waiting(&mut self, reader: usize, kind: Type) -> Value {
        let (name, advice) = (&self.plan.systems[reader].name, "after their writer, and with no body about too");
        let what = format!("`{name}` may find messages `{kind}` left unread; have it take them all, {advice}");
        let why = self.unknown_outside(what, CauseKind::Value);
        let (is_there, message) = (self.unknown(why, BOOL), self.unknown(why, kind));
        self.option(Some(message)).with(Part::Tag, is_there)
    }

    /// Whether the running system has a backlog, and what a message in it may be.
    fn backlog(&mut self, kind: Type) -> (Id, Value) {
        let backlog = self.held(Cell::Backlog(self.system, kind));
        (self.scalar(&backlog.part(Part::Tag), BOOL), backlog.at(&[Part::Variant(1), Part::Nth(0)]))
    }

    /// The unread messages, as a list.
    pub(super) fn unread(&mut self, kind: Type) -> Flow<Value> {
        let (has_backlog, _) = self.backlog(kind);
        Ok(match self.program.known(has_backlog) {
            Some(0) => self.get(Cell::Inbox(self.system, kind)),
            _ => {
                let (why, fresh) = (self.unknown_backlog(kind), self.get(Cell::Inbox(self.system, kind)));
                self.spread(why, &fresh)
            }
        })
    }

    /// Calls `emit` with each unread message. Those that a `break` leaves stay unread.
    pub(super) fn receive(&mut self, kind: Type, emit: &Value) -> Flow<()> {
        let (inbox, (has_backlog, left)) = (Cell::Inbox(self.system, kind), self.backlog(kind));
        self.when(has_backlog, |machine| {
            let why = machine.unknown_backlog(kind);
            let message = machine.any_like(why, &left).shared();
            machine.run_any_times(why, &mut |machine| machine.call_value(emit, vec![message.clone()]).map(drop))
        })?;
        if self.program.known(has_backlog) != Some(0) {
            let none = self.option(None);
            self.state.insert(Cell::Backlog(self.system, kind), none);
        }
        let Value::List(unread) = self.get(inbox) else {
            let unread = self.get(inbox);
            return self.drive(unread, emit);
        };
        self.each_place(&unread, &mut |machine, place| {
            let ((is_there, message), mut rest) = (&unread[place], Rc::clone(&unread));
            // More messages may follow that these places stand for.
            let taken = (0..=place).rfind(|at| !machine.many.contains(&unread[*at].0)).map_or(0, |at| at + 1);
            Rc::make_mut(&mut rest)[..taken].fill((machine.program.flag(false), Value::Unset));
            machine.state.insert(inbox, Value::List(rest));
            machine.when(*is_there, |machine| machine.call_value(emit, vec![message.clone().shared()]).map(drop))
        })?;
        self.state.insert(inbox, Value::List(Rc::default()));
        Ok(())
    }

    /// A message of the same type. An entity in it is still one of those that the machine has met.
    fn any_like(&mut self, why: Id, message: &Value) -> Value {
        match message {
            Value::Entity(id) => Value::Entity(self.unknown(why, self.program.kind(*id)).nodes()[0]),
            Value::Struct(kind, fields) => {
                let fields: Vec<_> = fields.iter().map(|(name, field)| (*name, self.any_like(why, field))).collect();
                Value::structure(*kind, fields)
            }
            other => self.spread(why, other),
        }
    }

    /// Moves what a reader has left to its backlog.
    pub(super) fn forget_unread(&mut self) -> Flow<()> {
        for kind in &self.plan.systems[self.system].messages {
            let inbox = Cell::Inbox(self.system, *kind);
            let Value::List(unread) = self.held(inbox) else { continue };
            let is_gone = self.held(Cell::World(Slot::Gone(BODY)));
            let is_gone = self.scalar(&is_gone, BOOL);
            let matters = if self.setting.is_unattended { self.program.flag(true) } else { self.program.not(is_gone) };
            for (is_there, message) in unread.iter() {
                let is_left = self.program.test("&", *is_there, matters);
                if self.setting.stops_at_backlog {
                    let what = format!("a message `{kind}` is left unread, which is not modelled");
                    self.stop_when(is_left, &what, CauseKind::Unfollowed)?;
                    continue;
                }
                self.when(is_left, |machine| {
                    let why = machine.unknown_backlog(*kind);
                    let (message, (_, earlier)) = (machine.any_like(why, message), machine.backlog(*kind));
                    // An earlier one may have an entity that is none of those that the machine has met.
                    let is_latest = machine.unknown(why, BOOL).nodes()[0];
                    let message = machine
                        .either(|machine, other| machine.guard(is_latest, other).map(|()| message), |_| Ok(earlier))?;
                    let backlog = machine.option(Some(message));
                    machine.learnt.has_backlog = true;
                    machine.state.insert(Cell::Backlog(machine.system, *kind), backlog);
                    Ok(())
                })?;
            }
            self.state.insert(inbox, Value::List(Rc::default()));
        }
        Ok(())
    }
}
