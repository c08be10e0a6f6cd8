//! Finds a method as rustc does, among those that have a model, and checks by the probes that no other comes first.

use super::operators::is_vector;
use super::places::is_pointer;
use super::value::{Operand, Scope, Value};
use super::{Flow, Machine};
use crate::native::data::Part;
use crate::native::library;
use crate::native::marks::functions::{self, Function};
use crate::native::marks::twin::Fact;
use crate::native::marks::types::{Name, Type};
use crate::native::program::{BOOL, FLOAT, Op};

/// The methods of f32 that are operations of the rule language.
const FLOAT_METHODS: [Name; 28] = [
    "abs",
    "min",
    "max",
    "clamp",
    "signum",
    "copysign",
    "sqrt",
    "recip",
    "powi",
    "floor",
    "ceil",
    "round",
    "trunc",
    "fract",
    "rem_euclid",
    "mul_add",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "atan2",
    "exp",
    "ln",
    "powf",
    "hypot",
    "to_radians",
];
const MORE_FLOAT_METHODS: [Name; 3] = ["to_degrees", "exp2", "log2"];
const FLOAT_TESTS: [Name; 5] = ["is_nan", "is_finite", "is_infinite", "is_sign_negative", "is_sign_positive"];

/// The crates of random generators.
const GENERATORS: [Name; 9] =
    ["fastrand", "rand", "rand_core", "rand_chacha", "rand_pcg", "rand_xoshiro", "chacha20", "bevy_prng", "bevy_rand"];

/// A receiver, and all that it derefs to.
pub(super) type Chain = Vec<(Operand, Value)>;

impl Machine<'_> {
    pub(super) fn chain(&mut self, receiver: Operand) -> Flow<Chain> {
        let (mut chain, mut next) = (Vec::new(), Some(receiver));
        while let Some(operand) = next.filter(|_| chain.len() < 12) {
            next = self.dereferenced(&operand)?;
            let value = self.read(&operand)?;
            chain.push((operand, value));
        }
        Ok(chain)
    }

    /// Whether a value's type has methods of its own that could hide those of what it derefs to.
    fn can_hide(&self, value: &Value) -> bool {
        !matches!(value, Value::Shared(_) | Value::Mutable(_)) && !is_pointer(self.type_of(value))
    }

    pub(super) fn method(
        &mut self,
        chain: &Chain,
        name: Name,
        arguments: Vec<Value>,
        fact: &Fact,
        scope: &Scope,
    ) -> Flow<Value> {
        let result = fact.kind.unwrap_or(Type::ANY);
        let own = chain.iter().position(|(_, value)| self.can_hide(value)).unwrap_or(chain.len() - 1);
        let mut candidates: Vec<&'static Function> = library::functions(name).iter().collect();
        candidates
            .retain(|it| scope.is_library() || name != "lerp" || fact.has_float_ext || it.identity.of_trait.is_none());
        if !scope.is_library() {
            candidates.extend(functions::named(name));
        }
        // Instances of a generic method are told apart by their parameters alone.
        candidates.retain(|it| {
            it.has_receiver
                && it
                    .identity
                    .arguments
                    .iter()
                    .all(|generic| it.parameters.iter().any(|(_, kind)| kind.mentions(*generic)))
        });
        match name {
            "into" if arguments.is_empty() && !candidates.iter().any(|it| it.identity.of_trait.is_none()) => {
                return self.convert(chain[0].1.clone(), result);
            }
            "clone" if arguments.is_empty() => {
                let source = chain
                    .iter()
                    .skip(usize::from(matches!(chain[0].1, Value::Shared(_) | Value::Mutable(_))))
                    .take(own + 1);
                if let Some((_, value)) = source.clone().find(|(_, value)| self.fits(value, result)) {
                    return self.cloned(value);
                }
            }
            _ => {}
        }
        // The probe was made on the receiver's own type if that derefs, and else on the pointer to it.
        let probed = if own + 1 < chain.len() { own } else { own.saturating_sub(1) };
        for (step, (operand, value)) in chain.iter().enumerate() {
            let is_past_own = step > own + usize::from(fact.passes == Some(true) && probed == own);
            if !scope.is_library() && (is_past_own || (step > probed && fact.passes == Some(false))) {
                break;
            }
            if let Value::Unknown(_) | Value::Unset = value {
                return self.on_unknown(value, name, arguments, fact);
            }
            if step == probed && step + 1 < chain.len() && fact.passes == Some(true) {
                continue;
            }
            if let Some(result) = self.built_in(value, name, &arguments) {
                return Ok(result);
            }
            for borrow in ["", "&", "&mut"] {
                let takes = |kind: Type| match borrow {
                    "" => {
                        (kind.is_reference() || !matches!(value, Value::Shared(_) | Value::Mutable(_)))
                            && self.fits(value, kind)
                    }
                    _ => kind.name == borrow && self.fits(value, kind.argument(0)),
                };
                let mut found: Vec<_> = candidates.iter().copied().filter(|it| takes(it.parameters[0].1)).collect();
                if found.iter().any(|it| it.identity.of_trait.is_none()) {
                    found.retain(|it| it.identity.of_trait.is_none());
                }
                let Some(first) = found.first() else { continue };
                let is_consumed = first.identity.owner.name == "Iterator" && borrow.is_empty();
                let receiver = match borrow {
                    "" => value.clone(),
                    "&" => value.clone().shared(),
                    _ => self.borrow_mutably(operand.clone())?,
                };
                let all: Vec<Value> = [receiver].into_iter().chain(arguments.iter().cloned()).collect();
                let Some(function) = self.overload(&found, &all).filter(|it| !it.facts.is_hidden) else {
                    return self.not_found(chain, own, name, arguments, fact);
                };
                if is_consumed && let Operand::Place(_) = operand {
                    let used = self.call_library("spent", vec![value.clone()])?;
                    self.write(operand.clone(), used)?;
                }
                let this = self.referent(value).map(|value| self.type_of(&value))?;
                let outer = std::mem::replace(&mut self.called, [result, fact.generic.unwrap_or(Type::ANY)]);
                let result = self.invoke(function, this, all);
                self.called = outer;
                return result;
            }
        }
        self.not_found(chain, own, name, arguments, fact)
    }

    fn not_found(
        &mut self,
        chain: &Chain,
        own: usize,
        name: Name,
        mut arguments: Vec<Value>,
        fact: &Fact,
    ) -> Flow<Value> {
        let (operand, value) = &chain[own];
        let kind = self.type_of(value);
        // It may take its receiver mutably, unless the probes have found it there with another kind of `self`.
        let stops_here = fact.passes != Some(true) || (own + 1 == chain.len() && !kind.is_foreign());
        let is_shared = chain[..own].iter().any(|(_, value)| matches!(value, Value::Shared(_)));
        let only_reads = (fact.borrows_mutably == Some(false)
            && stops_here
            && (fact.passes.is_some() || !kind.is_foreign() || own + 1 == chain.len()))
            || matches!(name, "to_string" | "is_changed" | "is_added");
        let receiver = match operand {
            _ if is_shared => value.clone().shared(),
            Operand::Place(_) | Operand::Within(..) if !only_reads => self.borrow_mutably(operand.clone())?,
            _ => value.clone(),
        };
        arguments.insert(0, receiver);
        self.missing(&format!("{kind}::{name}"), kind.name, &arguments, fact.kind.unwrap_or(Type::ANY))
    }

    fn on_unknown(&mut self, receiver: &Value, name: Name, mut arguments: Vec<Value>, fact: &Fact) -> Flow<Value> {
        let result = fact.kind.unwrap_or(Type::ANY);
        let pointed = std::iter::successors(fact.receiver, |kind| {
            (kind.is_reference() || is_pointer(*kind)).then(|| kind.argument(0))
        })
        .last();
        if pointed.into_iter().chain([self.type_of(receiver)]).any(|kind| GENERATORS.contains(&kind.crate_name())) {
            let drawn = match name {
                "random" | "gen" => self.random_of(result)?,
                _ => match library::functions(name).iter().find(|it| {
                    matches!(it.identity.owner.name, "fastrand" | "rand") && it.parameters.len() == arguments.len()
                }) {
                    Some(function) => Some(self.invoke(function, Type::ANY, arguments.clone())?),
                    None => None,
                },
            };
            if let Some(drawn) = drawn {
                return Ok(drawn);
            }
        }
        arguments.push(receiver.clone());
        let why = self.unknown_from(&arguments, || format!("`{name}` is not modelled"));
        self.unknown_call(why, &arguments, result)
    }

    /// What a generator gives when it is asked for any value of a type.
    pub(super) fn random_of(&mut self, kind: Type) -> Flow<Option<Value>> {
        let function = library::functions(kind.name)
            .iter()
            .find(|it| it.identity.owner.name == "fastrand" && it.parameters.is_empty());
        function.map(|function| self.invoke(function, Type::ANY, Vec::new())).transpose()
    }

    /// The methods of f32, those that glam applies to each part of a vector, and swizzles.
    pub(super) fn built_in(&mut self, this: &Value, name: &str, arguments: &[Value]) -> Option<Value> {
        match this {
            Value::Scalar(id) if self.program.kind(*id) == FLOAT => {
                if name == "sin_cos" {
                    return Some(Value::tuple(
                        super::value::TUPLE,
                        [self.built_in(this, "sin", &[])?, self.built_in(this, "cos", &[])?],
                    ));
                }
                let name = FLOAT_METHODS
                    .iter()
                    .chain(&MORE_FLOAT_METHODS)
                    .chain(&FLOAT_TESTS)
                    .find(|known| **known == name)?;
                let kind = if *name == "powi" { Type::plain("i32") } else { FLOAT };
                let operands: Vec<_> =
                    [*id].into_iter().chain(arguments.iter().map(|argument| self.scalar(argument, kind))).collect();
                Some(Value::Scalar(self.program.apply(
                    Op::Method(name),
                    &operands,
                    if FLOAT_TESTS.contains(name) { BOOL } else { FLOAT },
                )))
            }
            Value::Struct(kind, parts) if is_vector(*kind) || kind.name == "Quat" => {
                if is_vector(*kind) && kind.name.starts_with('V') && library::COMPONENTWISE.contains(&name) {
                    let mut part = |place: usize| {
                        let own = |argument: &Value| {
                            if let Value::Scalar(_) = argument {
                                argument.clone()
                            } else {
                                argument.part(Part::Nth(place))
                            }
                        };
                        Some((
                            parts[place].0,
                            self.built_in(&parts[place].1, name, &arguments.iter().map(own).collect::<Vec<_>>())?,
                        ))
                    };
                    return Some(Value::structure(*kind, (0..parts.len()).map(&mut part).collect::<Option<Vec<_>>>()?));
                }
                let picked = name
                    .as_bytes()
                    .chunks(1)
                    .map(|letter| this.field(str::from_utf8(letter).ok()?).cloned())
                    .collect::<Option<Vec<_>>>()?;
                let family = kind
                    .name
                    .strip_suffix(['2', '3'])
                    .filter(|_| arguments.is_empty() && matches!(picked.len(), 2 | 3))?;
                let kind = Type::named(&format!("{family}{}", picked.len()));
                Some(Value::structure(kind, ["x", "y", "z"].into_iter().zip(picked)))
            }
            _ => None,
        }
    }
}
