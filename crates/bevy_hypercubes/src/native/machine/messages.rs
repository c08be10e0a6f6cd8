//! Messages between marked systems. Each reader has a list of those that it has yet to read.

use std::rc::Rc;

use super::value::{Cell, Slot, Value};
use super::{Flow, Machine};
use crate::native::marks::types::Type;
use crate::native::program::{BOOL, CauseKind};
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

    /// Calls `emit` with each unread message. Those that a `break` leaves stay unread.
    pub(super) fn receive(&mut self, kind: Type, emit: &Value) -> Flow<()> {
        let inbox = Cell::Inbox(self.system, kind);
        let Value::List(unread) = self.get(inbox) else {
            let unread = self.get(inbox);
            return self.drive(unread, emit);
        };
        for (place, (is_there, message)) in unread.iter().enumerate() {
            let mut rest = Rc::clone(&unread);
            Rc::make_mut(&mut rest)[..=place].fill((self.program.flag(false), Value::Unset));
            self.state.insert(inbox, Value::List(rest));
            self.when(*is_there, |machine| machine.call_value(emit, vec![message.clone().shared()]).map(drop))?;
        }
        self.state.insert(inbox, Value::List(Rc::default()));
        Ok(())
    }

    /// How long Bevy keeps a message depends on the frames, so the model stops where a reader has left one.
    pub(super) fn forget_unread(&mut self) -> Flow<()> {
        for kind in &self.plan.systems[self.system].messages {
            let inbox = Cell::Inbox(self.system, *kind);
            let Value::List(unread) = self.held(inbox) else { continue };
            let is_gone = self.held(Cell::World(Slot::Gone(BODY)));
            let is_gone = self.scalar(&is_gone, BOOL);
            let matters = self.program.not(is_gone);
            for (is_there, _) in unread.iter() {
                let is_left = self.program.test("&", *is_there, matters);
                self.stop_when(
                    is_left,
                    &format!("a message `{kind}` is left unread, which is not modelled"),
                    CauseKind::Unfollowed,
                )?;
            }
            self.state.insert(inbox, Value::List(Rc::default()));
        }
        Ok(())
    }
}
