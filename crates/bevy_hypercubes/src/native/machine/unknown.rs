//! Values that have no model, and what code without one may do to all that it is given.

use super::value::{Bound, Cell, Slot, Value};
use super::{Flow, Machine};
use crate::native::marks::types::Type;
use crate::native::program::{BOOL, Cause, CauseKind, FLOAT, Id, Node};

impl Value {
    /// Whether code that is given it can change anything else.
    pub fn can_write(&self) -> bool {
        match self {
            Value::Mutable(_) | Value::Closure(_) => true,
            Value::Struct(kind, fields) => is_handle(*kind) || fields.iter().any(|(_, field)| field.can_write()),
            Value::Enum(.., variants) => variants.iter().any(Value::can_write),
            Value::List(elements) => elements.iter().any(|(_, element)| element.can_write()),
            _ => false,
        }
    }
}

/// A system parameter through which the world is changed.
fn is_handle(kind: Type) -> bool {
    gives_commands(kind) || matches!(kind.name, "Query" | "ParamSet" | "MessageWriter" | "MessageReader" | "NextState")
}

fn gives_commands(kind: Type) -> bool {
    matches!(kind.name, "Commands" | "EntityCommands" | "RelatedSpawnerCommands")
}

impl Machine<'_> {
    /// A cause at the line that is being run.
    pub(super) fn cause(&mut self, what: &str, kind: CauseKind) -> usize {
        let text = format!("{}:{}: {what}", self.site.0, self.site.1);
        self.program.cause(Cause { text, kind })
    }

    pub(super) fn unknown_because(&mut self, what: &str, inputs: &[Value]) -> Id {
        let cause = self.cause(what, CauseKind::Value);
        self.program.add(Node::Unknown(Some(cause), inputs.iter().flat_map(Value::nodes).collect()), Type::ANY)
    }

    /// An unknown whose cause is at no line of the game.
    pub(super) fn unknown_outside(&mut self, text: String, kind: CauseKind) -> Id {
        let cause = self.program.cause(Cause { text, kind });
        self.program.add(Node::Unknown(Some(cause), Vec::new()), Type::ANY)
    }

    /// The same, but if an input is unknown already, that is cause enough.
    pub(super) fn unknown_from(&mut self, inputs: &[Value], what: impl FnOnce() -> String) -> Id {
        if inputs.iter().any(|input| matches!(input.behind(), Value::Unknown(_))) {
            self.program.add(Node::Unknown(None, inputs.iter().flat_map(Value::nodes).collect()), Type::ANY)
        } else {
            self.unknown_because(&what(), inputs)
        }
    }

    /// The same unknown as a sign that anything may have happened to an entity. No free flag covers that.
    pub(super) fn as_effect(&mut self, why: Id) -> Id {
        let Some(cause) = self.program.value_cause(why) else { return why };
        let cause = self.program.cause(Cause { kind: CauseKind::Unmodelled, ..self.program.causes[cause].clone() });
        self.program.add(Node::Unknown(Some(cause), vec![why]), Type::ANY)
    }

    /// An unknown value of a type, or of any.
    pub(super) fn unknown(&mut self, why: Id, kind: Type) -> Value {
        let id =
            if self.program.kind(why) == kind { why } else { self.program.add(Node::Unknown(None, vec![why]), kind) };
        if kind == FLOAT || kind == BOOL || kind.integer_range().is_some() {
            Value::Scalar(id)
        } else {
            Value::Unknown(id)
        }
    }

    pub(super) fn unmodelled(&mut self, what: &str, inputs: &[Value]) -> Value {
        Value::Unknown(self.unknown_from(inputs, || format!("{what} is not modelled")))
    }

    /// A value of the shape of `old`, in which all is unknown.
    pub(super) fn spread(&mut self, why: Id, old: &Value) -> Value {
        match old {
            Value::Struct(kind, fields) => {
                let fields: Vec<_> = fields.iter().map(|(name, field)| (*name, self.spread(why, field))).collect();
                Value::structure(*kind, fields)
            }
            Value::Unknown(_) => old.clone(),
            Value::Scalar(id) if self.program.is_unknown(*id) => {
                Value::Scalar(self.program.add(Node::Unknown(None, vec![why, *id]), self.program.kind(*id)))
            }
            _ => self.unknown(why, self.type_of(old)),
        }
    }

    /// The result of a call that has no model.
    pub(super) fn unknown_call(&mut self, why: Id, arguments: &[Value], result: Type) -> Flow<Value> {
        let mut reached = Vec::new();
        arguments.iter().try_for_each(|argument| self.reach(argument, &mut reached))?;
        if reached.iter().any(|value| matches!(value, Value::Struct(kind, _) if gives_commands(*kind))) {
            // Commands can only be aimed at an entity whose id is at hand.
            for value in &reached {
                match value {
                    Value::Struct(kind, _) if is_handle(*kind) && kind.mentions(Type::plain("Entity")) => {
                        let queries = if kind.name == "ParamSet" {
                            kind.argument(0).arguments
                        } else {
                            std::slice::from_ref(kind)
                        };
                        for query in queries.iter().filter(|query| query.name == "Query") {
                            self.each_match(*query, false, &mut |machine, thing, _| {
                                machine.queue(Slot::Gone(thing), Value::Unknown(why))
                            })?;
                        }
                    }
                    _ if self.type_of(value).name == "Entity" => {
                        self.queue_for(value, Slot::Gone, Value::Unknown(why))?
                    }
                    _ => {}
                }
            }
        }
        arguments.iter().try_for_each(|argument| self.escape(argument, why))?;
        Ok(self.unknown(why, result))
    }

    /// All that can be read through a value.
    fn reach(&mut self, value: &Value, reached: &mut Vec<Value>) -> Flow<()> {
        let start = reached.len();
        value.walk(&mut |part| reached.push(part.clone()));
        for index in start..reached.len() {
            if let Value::Mutable(place) = reached[index].clone() {
                let target = self.load(&place)?;
                self.reach(&target, reached)?;
            }
        }
        Ok(())
    }

    /// Makes unknown all that can be changed through a value. It cannot be used again while unknown code holds it.
    pub(super) fn escape(&mut self, value: &Value, why: Id) -> Flow<()> {
        match value {
            Value::Mutable(place) => {
                let old = self.load(place)?;
                self.escape(&old, why)?;
                let new = self.scrambled(why, &old);
                self.store(place, new)
            }
            Value::Closure(closure) => self.run_any_times(why, &mut |machine| {
                let result = machine.call_value(value, vec![Value::Unknown(why); closure.0.parameters.len()])?;
                machine.escape(&result, why)
            }),
            Value::Struct(kind, _) if kind.name == "Iterator" => self.run_any_times(why, &mut |machine| {
                let outer = machine.driven_by.replace(why);
                let used = machine.call_library("use_some_of", vec![value.clone(), Value::Unknown(why)]);
                machine.driven_by = outer;
                used.map(drop)
            }),
            Value::Struct(kind, fields) if is_handle(*kind) => {
                self.escape_handle(*kind, fields.first().map(|(_, it)| it), why)
            }
            Value::Struct(_, fields) => fields.iter().try_for_each(|(_, field)| self.escape(field, why)),
            Value::Enum(.., variants) => variants.iter().try_for_each(|variant| self.escape(variant, why)),
            Value::List(elements) => elements.iter().try_for_each(|(_, element)| self.escape(element, why)),
            _ => Ok(()),
        }
    }

    /// What unknown code leaves in a place. Bevy's pointers and parameters cannot be made to lead elsewhere.
    fn scrambled(&mut self, why: Id, old: &Value) -> Value {
        match old {
            Value::Struct(kind, _) if is_handle(*kind) || matches!(kind.name, "Mut" | "ResMut" | "Res" | "Ref") => {
                old.clone()
            }
            Value::Struct(kind, fields) => {
                let fields: Vec<_> = fields.iter().map(|(name, field)| (*name, self.scrambled(why, field))).collect();
                Value::structure(*kind, fields)
            }
            _ => self.spread(why, old),
        }
    }

    fn escape_handle(&mut self, kind: Type, content: Option<&Value>, why: Id) -> Flow<()> {
        match kind.name {
            "Query" => self.each_match(kind, true, &mut |machine, _, item| machine.escape(&item, why)),
            "ParamSet" => kind.argument(0).arguments.iter().try_for_each(|inner| {
                let parameter = self.block(|machine, end| machine.argument(*inner, end))?;
                self.escape(&parameter, why)
            }),
            "MessageWriter" => {
                self.inboxes(kind.argument(0)).into_iter().try_for_each(|inbox| self.set(inbox, Value::Unknown(why)))
            }
            "MessageReader" => self.set(Cell::Inbox(self.system, kind.argument(0)), Value::Unknown(why)),
            "NextState" => self.set(Cell::Leaving, Value::Unknown(why)),
            _ => {
                content.map_or(Ok(()), |entity| self.queue_for(entity, Slot::Gone, Value::Unknown(why)))?;
                let (name, (file, line)) = (self.system_name(), self.site);
                self.assume(format!(
                    "the commands that `{name}` has queued at {file}:{line} change neither the body nor what it meets"
                ));
                Ok(())
            }
        }
    }

    /// What a variable gives to code that is not looked into.
    pub(super) fn lent(&mut self, bound: Option<&Bound>) -> Value {
        match bound {
            Some(Bound::Cell(cell)) => Value::Mutable(super::value::Place::of(*cell)),
            Some(Bound::Value(value)) => value.clone(),
            _ => Value::Unset,
        }
    }
}
