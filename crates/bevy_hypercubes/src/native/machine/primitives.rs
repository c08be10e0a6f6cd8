//! What the library calls `op::…`.

use std::rc::Rc;
use std::time::Duration;

use super::commands::Blur;
use super::value::Value;
use super::{Flow, Machine};
use crate::native::data::Part;
use crate::native::marks::types::{Name, Type};
use crate::native::program::{BOOL, Draw, FLOAT, Id, Op};

/// Up to here, each whole number is an f32.
const MOST_CHOICES: i128 = 1 << 24;

impl Machine<'_> {
    pub(super) fn primitive(&mut self, name: Name, arguments: &[Value]) -> Flow<Value> {
        let [wanted, named] = self.called;
        Ok(match (name, arguments) {
            ("pick_less" | "pick_greater", [a, b]) => self.pick(if name == "pick_less" { "min" } else { "max" }, a, b),
            ("random" | "loosely", [low, high]) => {
                let ends = [low, high].map(|end| self.scalar(end, FLOAT));
                Value::Scalar(self.random(ends, name == "loosely"))
            }
            ("is_constant", [value]) => {
                let is_constant = value.nodes().into_iter().all(|node| self.program.known(node).is_some());
                Value::Scalar(self.program.flag(is_constant))
            }
            ("at_least_as_noted", [vector, square]) => match self.least_squares.get(&vector.nodes()) {
                Some(least) => self.pick("max", &Value::Scalar(*least), square),
                None => square.clone(),
            },
            ("draw", [range]) => self.draw(range)?,
            ("nanos", [seconds]) => self.nanos(seconds)?,
            ("pressed" | "just_pressed" | "just_released", [button]) => Value::Scalar(match button.behind() {
                Value::Button(button) if !self.setting.is_unattended && self.plan.has_steady_input(self.system) => {
                    self.given("random(0.0, 1.0) > 0.5", Some(Draw::Button(*button, name)), BOOL)
                }
                _ => self.any_flag(),
            }),
            ("zero", []) if wanted == FLOAT => Value::Scalar(self.program.float(-0.0)),
            ("zero", []) if !wanted.has_foreign() && wanted.name != "Option" => self.default_of(wanted)?,
            ("default", []) => self.default_of(wanted)?,
            ("cloned", [value]) => self.referent_once(value).and_then(|value| self.cloned(&value))?,
            ("named_type" | "error", []) => {
                let why = self.unknown_because("the error of a query, or the id of a message, is not modelled", &[]);
                self.unknown(why, if name == "error" { Type::ANY } else { named })
            }
            ("unmodelled_like", [value]) => {
                let why = self.unknown_because("whether this value is used is not modelled", &[]);
                self.spread(why, value)
            }
            ("is_taken", []) => match self.driven_by {
                Some(why) => self.unknown(why, BOOL),
                None => Value::Scalar(self.program.flag(true)),
            },
            ("items", [source]) => self.items(source)?,
            ("reversed", [Value::List(elements)]) => Value::List(Rc::new(elements.iter().rev().cloned().collect())),
            ("get", [query, entity]) => self.look_up(query, entity)?,
            ("exists", [Value::Entity(id)]) if let Some(thing) = self.program.known(*id) => {
                Value::Scalar(self.exists(thing as usize))
            }
            ("spawn", [bundle]) => self.spawn(bundle)?,
            ("member", [set, Value::Whole(place)]) => {
                let member = self.first_argument(set)?.argument(*place as usize);
                self.block(|machine, skip| machine.argument(member, skip))?
            }
            ("default_message", [writer]) => self.first_argument(writer).and_then(|kind| self.default_of(kind))?,
            ("unread", [reader]) => self.first_argument(reader).and_then(|kind| self.unread(kind))?,
            _ if self.effect_of(name, arguments)? => Value::unit(),
            _ => {
                let why = self.unknown_from(arguments, || {
                    "this use of an iterator, a list or an entity is not modelled".to_owned()
                });
                self.unknown_call(why, arguments, Type::ANY)?
            }
        })
    }

    /// Runs a primitive that has no result, and returns whether it was one.
    fn effect_of(&mut self, name: Name, arguments: &[Value]) -> Flow<bool> {
        match (name, arguments) {
            ("push", [Value::Mutable(place), element]) => {
                let list = self.load(place)?;
                self.pushed(list, element.clone()).and_then(|list| self.store(place, list))?;
            }
            ("note_least_square", [vector, least]) => self.note_least_square(vector, least),
            ("despawn", [entity]) => self.despawn(entity)?,
            ("insert" | "remove", [entity, bundle]) => self.change(entity, bundle, name == "insert")?,
            ("rebuild", [entity]) => {
                let why = self.unknown_because("this command is not modelled; use `insert` or `remove`", &[]);
                [true, false].into_iter().try_for_each(|is_added| self.change_any(entity, is_added, why))?
            }
            ("replace_resource", [resource]) => self.replace_resource(resource)?,
            ("trigger", [event]) => self.trigger(event)?,
            ("adopt", []) => self.adopt(),
            ("meddle", []) => {
                let why = self.unknown_because("this command can change anything; do its work in a marked system", &[]);
                self.blur(Blur::Everything, why);
            }
            ("leave", []) => self.leave()?,
            ("write", [writer, message]) => self.first_argument(writer).and_then(|kind| self.send(kind, message))?,
            ("write_later", [message]) => {
                let why =
                    self.unknown_because("a message that a command writes is not modelled; use a `MessageWriter`", &[]);
                self.send(self.type_of(message), message)?;
                self.inboxes(self.type_of(message))
                    .into_iter()
                    .try_for_each(|inbox| self.set(inbox, Value::Unknown(why)))?;
            }
            ("read", [reader, emit]) => self.first_argument(reader).and_then(|kind| self.receive(kind, emit))?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The `T` of a `MessageWriter<T>` or the like.
    fn first_argument(&mut self, parameter: &Value) -> Flow<Type> {
        self.referent(parameter).map(|parameter| self.type_of(&parameter).argument(0))
    }

    fn referent_once(&mut self, reference: &Value) -> Flow<Value> {
        let target = self.dereferenced(&super::value::Operand::Value(reference.clone()))?;
        target.map_or(Ok(reference.clone()), |target| self.read(&target))
    }

    /// The items of an iterator, ahead of their time. That is right only if getting them changes nothing.
    fn items(&mut self, source: &Value) -> Flow<Value> {
        let (start, outer) = (self.checkpoint(), self.touched.replace(Default::default()));
        let list = self.call_library("list_of", vec![source.clone()]);
        let touched = std::mem::replace(&mut self.touched, outer).unwrap_or_default();
        let list = list?;
        if !self.has_effects_since(&start) && touched.iter().all(|cell| start.is_new(cell)) {
            return Ok(list);
        }
        self.go_back(start);
        let why = self.unknown_because("an iterator with side effects is not modelled here", &[]);
        self.unknown_call(why, std::slice::from_ref(source), Type::ANY)
    }

    fn pick(&mut self, which: Name, a: &Value, b: &Value) -> Value {
        if let (Value::Struct(kind, parts), _) | (_, Value::Struct(kind, parts)) = (a, b) {
            let picked = parts.iter().enumerate().map(|(place, (name, _))| {
                (*name, self.pick(which, &a.part(Part::Nth(place)), &b.part(Part::Nth(place))))
            });
            return Value::structure(*kind, picked.collect::<Vec<_>>());
        }
        let operands = [a, b].map(|operand| self.scalar(operand, FLOAT));
        Value::Scalar(self.program.apply(Op::Pick(which), &operands, FLOAT))
    }

    fn random(&mut self, ends: [Id; 2], is_loose: bool) -> Id {
        let id = self.program.apply(Op::Random, &ends, FLOAT);
        self.program.loose.extend(is_loose.then_some(id));
        id
    }

    /// An input that cannot be read off the game. It is off while no one plays.
    pub(super) fn any_flag(&mut self) -> Id {
        if self.setting.is_unattended {
            return self.program.flag(false);
        }
        let [low, high, middle] = [0.0, 1.0, 0.5].map(|number| self.program.float(number));
        let drawn = self.random([low, high], true);
        self.program.test(">", drawn, middle)
    }

    /// Any number of a range.
    fn draw(&mut self, range: &Value) -> Flow<Value> {
        let (ends, is_closed) =
            ([0, 1].map(|place| range.part(Part::Nth(place))), self.type_of(range).name == "RangeInclusive");
        let kind = self.type_of(&ends[0]);
        let known = ends.clone().map(|end| end.nodes().pop().and_then(|id| self.program.known(id)));
        match known {
            _ if kind == FLOAT => {
                let ends = ends.map(|end| self.scalar(&end, FLOAT));
                Ok(Value::Scalar(self.random(ends, false)))
            }
            [Some(low), Some(high)]
                if kind.integer_range().is_some()
                    && (0..MOST_CHOICES).contains(&(high - low - i128::from(!is_closed))) =>
            {
                let count = (high - low + i128::from(is_closed)) as f32;
                let ends = [0.0, count.next_down()].map(|end| self.program.float(end));
                let (drawn, wide) = (self.random(ends, false), Type::plain("i64"));
                let offsets = [self.program.apply(Op::Cast, &[drawn], wide), self.program.constant(low, wide)];
                let sum = self.program.apply(Op::Infix("+"), &offsets, wide);
                self.cast(&Value::Scalar(sum), kind)
            }
            _ => Ok(self.unmodelled("a random number from this range", &ends)),
        }
    }

    fn nanos(&mut self, seconds: &Value) -> Flow<Value> {
        let exact = match seconds {
            Value::Double(bits) => Some(Duration::try_from_secs_f64(f64::from_bits(*bits))),
            Value::Scalar(id) => {
                self.program.known(*id).map(|bits| Duration::try_from_secs_f32(f32::from_bits(bits as u32)))
            }
            _ => None,
        };
        match exact.map(|exact| exact.ok().and_then(|exact| u64::try_from(exact.as_nanos()).ok())) {
            Some(Some(nanos)) => Ok(Value::Scalar(self.program.constant(nanos.into(), Type::plain("u64")))),
            Some(None) => Ok(self.unmodelled("a duration that is negative or too long", &[])),
            None => self.call_library("nanos_near", vec![seconds.clone()]),
        }
    }
}
