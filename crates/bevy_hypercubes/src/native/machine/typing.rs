//! Holds values to the types that rustc has given them, and makes values of a game's data.

use std::rc::Rc;

use super::value::{OPTION, Operand, TUPLE, Value, numbered};
use super::{Flow, Machine};
use crate::native::data::Data;
use crate::native::library;
use crate::native::marks::kinds;
use crate::native::marks::types::{Name, Type};
use crate::native::program::{BOOL, CauseKind, FLOAT, INDEX, Id, Op};

/// The variants of an enum that has a model.
pub(super) fn variants(kind: Type) -> Option<&'static [Name]> {
    match kind.name {
        "Option" => Some(&["None", "Some"]),
        "Result" => Some(&["Ok", "Err"]),
        "Ordering" => Some(&["Less", "Equal", "Greater"]),
        _ => library::variants(kind.name)
            .or_else(|| Some(kinds::shape(kind)?.variants).filter(|names| !names.is_empty())),
    }
}

impl Machine<'_> {
    pub(super) fn type_of(&self, value: &Value) -> Type {
        match value {
            Value::Scalar(id) | Value::Unknown(id) => self.program.kind(*id),
            Value::Struct(kind, _) | Value::Enum(kind, ..) => *kind,
            Value::Double(_) => Type::plain("f64"),
            Value::Entity(_) => Type::plain("Entity"),
            Value::List(_) => Type::plain("[]"),
            Value::Shared(inner) => self.type_of(inner).referred("&"),
            Value::Mutable(place) => self.peek(place).map_or(Type::ANY, |inner| self.type_of(&inner)).referred("&mut"),
            _ => Type::ANY,
        }
    }

    /// What a place holds, as far as its shape goes.
    pub(super) fn peek(&self, place: &super::value::Place) -> Option<Value> {
        use crate::native::data::Part;
        let whole = self.state.get(&place.cell).or_else(|| self.found.get(&place.cell))?;
        Some(
            place.path.iter().fold(whole.clone(), |value, part| {
                value.part(if let Part::At(_) = part { Part::Nth(0) } else { *part })
            }),
        )
    }

    /// Whether a value can be of a type.
    pub(super) fn fits(&self, value: &Value, kind: Type) -> bool {
        let has_arguments =
            |own: Type| own.arguments.is_empty() || kind.arguments.is_empty() || own.arguments == kind.arguments;
        match value {
            _ if kind == Type::ANY => true,
            Value::Unset => true,
            Value::Unknown(id) => {
                !self.program.kind(*id).is_foreign() || kind.is_reference() || self.program.kind(*id).name == kind.name
            }
            Value::Whole(_) => kind.integer_range().is_some() || kind.name == "Integer",
            Value::Shared(inner) => kind.name == "&" && self.fits(inner, kind.argument(0)),
            Value::Mutable(place) => {
                kind.name == "&mut" && self.peek(place).is_none_or(|inner| self.fits(&inner, kind.argument(0)))
            }
            Value::Closure(_) => kind.name.ends_with("{{closure}}"),
            Value::Button(_) => matches!(kind.name, "KeyCode" | "MouseButton"),
            Value::List(elements) => {
                let has_length = kind.name != "[]"
                    || kind.argument(1).name.parse().ok().is_none_or(|length: usize| length == elements.len());
                matches!(kind.name, "[]" | "Vec" | "VecDeque" | "List")
                    && has_length
                    && elements.first().is_none_or(|(_, first)| self.fits(first, kind.argument(0)))
            }
            Value::Struct(TUPLE, parts) => {
                kind.name == "()"
                    && parts.len() == kind.arguments.len()
                    && parts.iter().zip(kind.arguments).all(|((_, part), kind)| self.fits(part, *kind))
            }
            Value::Enum(own, _, _, fields) if own.name == "Option" => {
                kind.name == "Option" && fields[1].field("0").is_none_or(|content| self.fits(content, kind.argument(0)))
            }
            // std's adapters have too many names to list.
            Value::Struct(own, _) if own.name == "Iterator" => {
                kind.name == "Iterator"
                    || (!kind.is_foreign()
                        && !kind.is_reference()
                        && !kind.arguments.is_empty()
                        && !matches!(kind.name, "Vec" | "VecDeque" | "[]" | "()" | "Option" | "Query"))
            }
            _ => {
                let own = self.type_of(value);
                library::stands_for(kind, own) && (!own.is_foreign() || has_arguments(own))
            }
        }
    }

    /// A value as the type that rustc has for it. One that cannot be of that type has been modelled wrongly, and is dropped.
    pub(super) fn coerce(&mut self, value: Value, kind: Type) -> Flow<Value> {
        match &value {
            _ if kind == Type::ANY => return Ok(value),
            Value::Unknown(why) if !matches!(kind.name, "Vector" | "IntVector" | "Integer") => {
                return Ok(self.unknown(*why, kind));
            }
            Value::Whole(_) if kind.integer_range().is_some() => return Ok(Value::Scalar(self.scalar(&value, kind))),
            _ if self.fits(&value, kind) => return Ok(value),
            Value::Shared(_) | Value::Mutable(_) if kind.is_reference() => {
                let mut target = self.dereferenced(&Operand::Value(value.clone()))?;
                while let Some(operand) = target {
                    let inner = self.read(&operand)?;
                    if self.fits(&inner, kind.argument(0)) {
                        return if kind.name == "&" { Ok(inner.shared()) } else { self.borrow_mutably(operand) };
                    }
                    target = self.dereferenced(&operand)?;
                }
            }
            _ => {}
        }
        if kind.name == "&mut" && !value.can_write() {
            return Err(super::Stop::Lost);
        }
        let what = format!("a `{}` as a `{kind}` is not modelled", self.type_of(&value));
        let why = self.unknown_from(std::slice::from_ref(&value), || what);
        // A shared reference lets nothing be changed.
        self.unknown_call(why, if kind.name == "&" { &[] } else { std::slice::from_ref(&value) }, kind)
    }

    /// The node of a number or a flag.
    pub(super) fn scalar(&mut self, value: &Value, kind: Type) -> Id {
        match value.behind() {
            Value::Scalar(id) if self.program.kind(*id) == kind => *id,
            Value::Scalar(id) if kind.integer_range().is_some() && self.program.kind(*id).integer_range().is_some() => {
                self.program.apply(Op::Cast, &[*id], kind)
            }
            Value::Whole(number) if kind.integer_range().is_some() => self.program.constant(*number, kind),
            other => {
                let why = self
                    .unmodelled(&format!("a `{}` as a `{kind}`", self.type_of(other)), std::slice::from_ref(other))
                    .nodes()[0];
                self.unknown(why, kind).nodes()[0]
            }
        }
    }

    pub(super) fn tag(&mut self, kind: Type, variant: usize) -> Id {
        self.program.constant(variant as i128, if kind.name == "Option" { BOOL } else { INDEX })
    }

    pub(super) fn variant(
        &mut self,
        kind: Type,
        names: &'static [Name],
        variant: usize,
        fields: Vec<(Name, Value)>,
    ) -> Value {
        let mut variants = vec![Value::Unset; names.len()];
        variants[variant] = Value::structure(TUPLE, fields);
        Value::Enum(kind, names, self.tag(kind, variant), Rc::new(variants))
    }

    pub(super) fn named_variant(&mut self, kind: Type, name: &str, fields: Vec<(Name, Value)>) -> Option<Value> {
        let names = variants(kind)?;
        Some(self.variant(kind, names, names.iter().position(|known| *known == name)?, fields))
    }

    pub(super) fn option(&mut self, content: Option<Value>) -> Value {
        self.variant(
            OPTION,
            &["None", "Some"],
            content.is_some().into(),
            content.map(|content| ("0", content)).into_iter().collect(),
        )
    }

    pub(super) fn list(&mut self, elements: Vec<Value>) -> Value {
        let is_there = self.program.flag(true);
        Value::List(Rc::new(elements.into_iter().map(|element| (is_there, element)).collect()))
    }

    pub(super) fn entity(&mut self, thing: usize) -> Value {
        self.has_learnt |= self.learnt.named.insert(thing);
        Value::Entity(self.program.constant(thing as i128, Type::plain("i64")))
    }

    /// A value of a type that cannot be read.
    pub(super) fn opaque(&mut self, kind: Type) -> Value {
        let advice = if kind.is_foreign() && !crate::native::plan::is_engine(kind.name) {
            "; if it is the game's own, mark it `#[verifiable]`"
        } else if kind.is_foreign() {
            "; if it is a component, `register_type` lets it be"
        } else {
            ""
        };
        let place = if self.site.0.is_empty() { String::new() } else { format!("{}:{}: ", self.site.0, self.site.1) };
        let why = self.unknown_outside(format!("{place}a `{kind}` cannot be read{advice}"), CauseKind::Value);
        self.unknown(why, kind)
    }

    pub(super) fn of_data(&mut self, data: &Data) -> Value {
        let mut labelled = |fields: &[(Name, Data)]| {
            fields.iter().map(|(name, field)| (name.trim_start_matches("r#"), self.of_data(field))).collect::<Vec<_>>()
        };
        match data {
            Data::Struct("&", inner) => labelled(inner).remove(0).1.shared(),
            Data::Struct(kind, fields) => Value::structure(Type::named(kind), labelled(fields)),
            Data::Enum { kind, variants, index, fields } => {
                let fields = labelled(fields);
                self.variant(Type::named(kind), variants, *index, fields)
            }
            Data::Float(number) => Value::Scalar(self.program.float(*number)),
            Data::Double(number) => Value::Double(number.to_bits()),
            Data::Bool(flag) => Value::Scalar(self.program.flag(*flag)),
            Data::Int(kind, number) if *number > u64::MAX.into() => self.opaque(Type::named(kind)),
            Data::Int(kind, number) => Value::Scalar(self.program.constant(*number, Type::named(kind))),
            Data::Entity(entity) => match self.plan.survey.place_of(*entity) {
                Some(thing) => self.entity(thing),
                None => self.opaque(Type::plain("Entity")),
            },
            Data::Button(button) => Value::Button(*button),
            Data::Tuple(parts) => {
                let parts: Vec<_> =
                    parts.iter().enumerate().map(|(place, part)| (numbered(place), self.of_data(part))).collect();
                Value::structure(TUPLE, parts)
            }
            Data::List(elements) => {
                let elements = elements.iter().map(|element| self.of_data(element)).collect();
                self.list(elements)
            }
            Data::Opaque(kind) => self.opaque(Type::named(kind)),
        }
    }

    /// A literal as rustc types it, or with no type as the library does.
    pub(super) fn number(&mut self, digits: &str, suffix: Name, kind: Option<Type>) -> Value {
        let is_whole = !digits.contains(['.', 'e', 'E']);
        let kind = Some(Type::plain(suffix)).filter(|_| !suffix.is_empty()).or(kind).or((!is_whole).then_some(FLOAT));
        let value = match kind {
            None => digits.parse().ok().map(Value::Whole),
            Some(FLOAT) => digits.parse().ok().map(|number| Value::Scalar(self.program.float(number))),
            Some(kind) if kind.name == "f64" => digits.parse().ok().map(|number: f64| Value::Double(number.to_bits())),
            Some(kind) => {
                // The least number of a type is written as the negation of one that is too large.
                let number = digits
                    .parse()
                    .ok()
                    .filter(|number: &i128| kind.integer_range().is_some_and(|[_, most]| *number <= most));
                number.map(|number| Value::Scalar(self.program.constant(number, kind)))
            }
        };
        value.unwrap_or_else(|| self.unmodelled(&format!("the number `{digits}`"), &[]))
    }
}
