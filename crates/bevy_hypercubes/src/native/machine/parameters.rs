//! The values that a system is called with.

use super::commands::Blur;
use super::tick::{Clock, ELAPSED};
use super::value::{Cell, Place, Slot, Value};
use super::{Flow, Machine};
use crate::native::data::Part;
use crate::native::marks::types::Type;
use crate::native::program::{BOOL, Draw, FLOAT, Id, Label, Node, Op};

const NANOS: Type = Type::plain("u64");

impl Machine<'_> {
    /// Rule text that has one value in each frame.
    pub(super) fn given(&mut self, text: &str, draw: Option<Draw>, kind: Type) -> Id {
        *self.givens.entry((text.to_owned(), draw, self.frame)).or_insert_with(|| {
            let id = self.program.add(Node::Given(text.to_owned(), draw), kind);
            self.program.loose.extend(draw.filter(|draw| !matches!(draw, Draw::Button(_, "pressed"))).map(|_| id));
            id
        })
    }

    /// Exits to `skip` where Bevy does not run a system with this parameter.
    pub(super) fn argument(&mut self, kind: Type, skip: Label) -> Flow<Value> {
        let query = || Value::tuple(Type::of("Query", kind.arguments.to_vec()), []);
        Ok(match kind.name {
            "Query" | "ParamSet" | "Commands" | "MessageReader" | "MessageWriter" => Value::tuple(kind, []),
            "Populated" => {
                let has_any = self.call_library("is_populated", vec![query()])?;
                let has_any = self.scalar(&has_any, BOOL);
                self.guard(has_any, skip)?;
                Value::tuple(kind, [query()])
            }
            "Single" => {
                let only = self.call_library("only", vec![query()])?;
                let is_found = self.scalar(&only.part(Part::Tag), BOOL);
                self.guard(is_found, skip)?;
                Value::tuple(kind, [only.at(&[Part::Variant(1), Part::Nth(0)])])
            }
            "Option" => {
                let some = |machine: &mut Self, none| {
                    machine.require_resource(kind.argument(0), none)?;
                    machine.argument(kind.argument(0), none).map(|inner| machine.option(Some(inner)))
                };
                self.either(some, |machine| Ok(machine.option(None)))?
            }
            "If" => {
                self.require_resource(kind.argument(0), skip)?;
                Value::tuple(kind, [self.argument(kind.argument(0), skip)?])
            }
            "Res" | "ResMut" => {
                let place = self.resource(kind.argument(0))?;
                Value::tuple(
                    kind,
                    [if kind.name == "Res" { self.load(&place)?.shared() } else { Value::Mutable(place) }],
                )
            }
            "Local" => {
                let why = self.unknown_because(
                    &format!("a `{kind}` cannot be read; keep it in a marked resource or component"),
                    &[],
                );
                Value::tuple(kind, [self.unknown(why, kind.argument(0))])
            }
            _ => {
                let why = self.unknown_because(&format!("the parameter `{kind}` is not modelled"), &[]);
                self.unknown(why, kind)
            }
        })
    }

    fn require_resource(&mut self, parameter: Type, otherwise: Label) -> Flow<()> {
        let (survey, kind) = (&self.plan.survey, parameter.argument(0));
        if !matches!(parameter.name, "Res" | "ResMut") {
            return Ok(());
        }
        let is_there = match survey.id_of(kind).and_then(|id| self.blurred.get(&Blur::Component(id))) {
            Some(why) => self.unknown(*why, BOOL).nodes()[0],
            None => self.program.flag(survey.resource(kind).is_some()),
        };
        self.guard(is_there, otherwise)
    }

    fn resource(&mut self, kind: Type) -> Flow<Place> {
        let value = match (kind.name, self.plan.survey.resource(kind)) {
            ("Time", _) => self.time(kind),
            ("ButtonInput" | "NextState", _) => Value::tuple(kind, []),
            ("AccumulatedMouseMotion", _) => {
                Value::structure(kind, [("delta", self.call_library("any_mouse_motion", Vec::new())?)])
            }
            ("State", Some((thing, id))) => Value::tuple(kind, [self.get(Cell::World(Slot::Component(thing, id)))]),
            (_, Some((thing, id))) => return Ok(Place::of(Cell::World(Slot::Component(thing, id)))),
            (_, None) => {
                let why = self.unknown_because(&format!("the resource `{kind}` is not in the world"), &[]);
                self.unknown(why, kind)
            }
        };
        Ok(self.temporary(value))
    }

    fn time(&mut self, kind: Type) -> Value {
        let (clock, setting) = (kind.argument(0).name, self.setting);
        let is_own = match (self.frame, setting.clock) {
            (0, _) => matches!(clock, "_" | "()" | "Fixed"),
            (_, Clock::Frames) => clock != "Fixed",
            _ => false,
        };
        let what = match setting.clock {
            Clock::Ticks { .. } if self.frame > 0 => {
                "this reads the time of a frame, while the body also changes on the fixed timestep; put the systems in one schedule"
            }
            _ => "this clock is not modelled in this schedule; take `Res<Time>`",
        };
        let why = self.unknown_because(what, &[]);
        let (nanos, seconds) = if is_own && setting.has_variable_dt {
            let nanos = self.given(
                "(dt * 1e9) as i64 + random(-256.0, 256.0) as i64",
                Some(Draw::NanosError),
                Type::plain("i64"),
            );
            (Value::Scalar(self.program.apply(Op::Cast, &[nanos], NANOS)), Value::Scalar(self.given("dt", None, FLOAT)))
        } else if is_own || clock == "Fixed" {
            let nanos = self.program.constant(setting.timestep.as_nanos() as i128, NANOS);
            (Value::Scalar(nanos), Value::Scalar(self.program.float(setting.timestep.as_secs_f32())))
        } else {
            (self.unknown(why, NANOS), self.unknown(why, FLOAT))
        };
        let elapsed_secs = if is_own && clock != "Real" {
            // Each of the sums rounds, and with frames `t` is a sum of all of them.
            let drift = if setting.clock == Clock::Frames { " + frame_rate * t * t * 1e-7" } else { "" };
            let text =
                format!("{{ let now = {ELAPSED} + t + dt; let off = now * 6e-7{drift}; now + random(-off, off) }}");
            Value::Scalar(self.given(&text, Some(Draw::Elapsed), FLOAT))
        } else {
            self.unknown(why, FLOAT)
        };
        let why = self.unknown_because("`Time::elapsed` is not modelled; use `elapsed_secs`, or a `Timer`", &[]);
        let duration = |nanos| Value::structure(Type::plain("Duration"), [("nanos", nanos)]);
        let elapsed = duration(self.unknown(why, NANOS));
        Value::structure(
            kind,
            [("delta", duration(nanos)), ("delta_secs", seconds), ("elapsed", elapsed), ("elapsed_secs", elapsed_secs)],
        )
    }
}
