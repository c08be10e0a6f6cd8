//! Finds a method as rustc does, among those that have a model, and checks by the probes that no other comes first.

use super::operators::is_vector;
use super::places::is_pointer;
use super::value::{Operand, Scope, Value};
use super::{Flow, Machine, Stop};
use crate::native::data::Part;
use crate::native::library;
use crate::native::marks::functions::{self, Function};
use crate::native::marks::kinds;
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

/// The library's traits that are in no prelude of std. A method of one counts only if rustc has found it in scope.
const IMPORTED: &str = "FloatExt FloatPow StableInterpolate Measured2d Bounded2d IntersectsVolume BoundingVolume \
    Add Sub Mul Div Neg Not BitAnd BitOr BitXor";

/// The type of a receiver, past references and Bevy's pointers.
fn pointed(fact: &Fact) -> Type {
    let inner = |kind: &Type| (kind.is_reference() || is_pointer(*kind)).then(|| kind.argument(0));
    std::iter::successors(fact.receiver, inner).last().unwrap_or(Type::ANY)
}

/// Whether a trait is surely in scope: it is declared beside the function, or that is one of its methods.
fn is_at_hand(of_trait: Type, scope: &Scope) -> bool {
    let module = of_trait.name.rsplit_once("::").map(|(module, _)| module);
    module == scope.function.source.map(|source| source.module)
        || scope.function.identity.of_trait.is_some_and(|own| own.name == of_trait.name)
}

/// The methods by this name that have a model, less those of traits that are not in scope.
fn candidates(name: Name, fact: &Fact, scope: &Scope) -> Vec<&'static Function> {
    let known = library::functions(name).iter();
    if scope.is_library() {
        return known.collect();
    }
    let imports = &scope.function.facts.imports;
    let may_be_in_scope = |function: &&Function| match function.identity.of_trait {
        None => true,
        Some(it) if function.source.is_none() => {
            fact.traits.contains(&it.name) || !IMPORTED.split_whitespace().any(|name| name == it.name)
        }
        // What a function imports for itself is likely to be the trait that it calls.
        Some(it) if it.is_foreign() && !imports.is_empty() && !is_at_hand(it, scope) => {
            imports.iter().any(|names| it.name.rsplit("::").take(2).all(|name| names.contains(&name)))
        }
        Some(_) => true,
    };
    known.chain(functions::named(name)).filter(may_be_in_scope).collect()
}

/// Whether `name` is no swizzle, or else one of glam's.
fn has_swizzle(kind: Type, name: &str, fact: &Fact) -> bool {
    let wanted = if kind.name.ends_with('2') { "Vec2Swizzles" } else { "Vec3Swizzles" };
    !name.chars().all(|letter| "xyz".contains(letter)) || fact.traits.contains(&wanted)
}

fn is_collection(value: &Value) -> bool {
    match value {
        Value::Struct(kind, _) | Value::Enum(kind, ..) => matches!(kind.name, "Option" | "Query" | "Populated"),
        other => matches!(other, Value::List(_)),
    }
}

/// Arrays, slices and `Vec`s are alike to the machine, so their methods go by the type that rustc has for the receiver.
fn keep_for_list(candidates: &mut Vec<&'static Function>, name: &str, receiver: Type, passes: Option<bool>) {
    let owner = |function: &Function| {
        let owner = function.identity.owner;
        if owner.is_reference() { owner.argument(0) } else { owner }
    };
    let is_list = |kind: Type| matches!(kind.name, "[]" | "Vec" | "VecDeque" | "List");
    let is_slice = |kind: Type| kind.name == "[]" && kind.arguments.len() == 1;
    if !is_list(receiver) {
        // Past a `Deref` of the game's there is no such type.
        if candidates.iter().any(|it| it.source.is_some() && is_list(owner(it))) {
            candidates.retain(|it| !is_list(owner(it)));
        }
        return;
    }
    let is_inherent = match receiver.name {
        "Vec" => matches!(name, "len" | "is_empty" | "push" | "pop" | "clear" | "retain" | "as_slice"),
        "VecDeque" => !matches!(name, "first" | "last" | "push" | "pop" | "map" | "reverse" | "as_slice" | "to_vec"),
        _ => !is_slice(receiver) && matches!(name, "map" | "as_slice"),
    };
    let has_own = candidates.iter().any(|it| it.source.is_some() && owner(it) == receiver);
    let gets_to_slice = is_slice(receiver) || (receiver.name != "VecDeque" && passes != Some(false) && !has_own);
    let is_of_slice = !matches!(name, "clear" | "retain" | "map" | "front" | "back")
        && !name.starts_with("push")
        && !name.starts_with("pop");
    candidates.retain(|it| match (owner(it), it.source) {
        (kind, _) if !is_list(kind) => true,
        (_, None) => is_inherent || (gets_to_slice && is_of_slice),
        (kind, Some(_)) => {
            kind == receiver || (gets_to_slice && is_slice(kind) && kind.argument(0) == receiver.argument(0))
        }
    });
}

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
        let first = &chain[0].1;
        if fact.receiver.is_some_and(|kind| kind.name == "&mut")
            && !first.can_write()
            && !matches!(first, Value::Unknown(_) | Value::Unset)
        {
            return Err(Stop::Lost);
        }
        let mut candidates = candidates(name, fact, scope);
        let pointed = pointed(fact);
        if !scope.is_library() && chain.iter().any(|(_, value)| matches!(value, Value::List(_))) {
            keep_for_list(&mut candidates, name, pointed, fact.passes);
        }
        // The probes of a `Vec` or an array tell nothing of its slice, which is the same value here.
        let unprobed =
            matches!(pointed.name, "Vec" | "[]").then(|| Fact { passes: None, borrows_mutably: None, ..fact.clone() });
        let fact = unprobed.as_ref().unwrap_or(fact);
        // Instances of a generic method are told apart by their parameters alone.
        candidates.retain(|it| {
            it.has_receiver
                && it
                    .identity
                    .arguments
                    .iter()
                    .all(|generic| it.parameters.iter().any(|(_, kind)| kind.mentions(*generic)))
        });
        let is_inherent = chain.iter().any(|(_, value)| {
            let kind = self.type_of(value);
            candidates.iter().any(|it| it.identity.of_trait.is_none() && it.identity.owner == kind)
        });
        match name {
            "into" if arguments.is_empty() && !candidates.iter().any(|it| it.identity.of_trait.is_none()) => {
                return self.convert(chain[0].1.clone(), result);
            }
            // These stop at the first `None` or `Err`, and a type of the game's own may stop anywhere.
            "collect" | "sum" if result.is_foreign() || matches!(result.name, "Option" | "Result") => {
                candidates.retain(|it| it.source.is_some());
            }
            "deref" | "deref_mut" if arguments.is_empty() && !is_inherent && result.is_reference() => {
                if let Some((operand, value)) =
                    chain[1..].iter().find(|(_, value)| self.fits(value, result.argument(0)))
                {
                    return if name == "deref" {
                        Ok(value.clone().shared())
                    } else {
                        self.borrow_mutably(operand.clone())
                    };
                }
            }
            "clone" if kinds::shape(self.type_of(&chain[own].1)).is_some_and(|shape| shape.hides_clone) => {}
            "clone" | "to_owned" if arguments.is_empty() && !is_inherent => {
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
                // It may be a part of a place that is known, as `list[1..]` is.
                if matches!(operand, Operand::Within(..))
                    && (fact.borrows_mutably, fact.passes) != (Some(false), Some(false))
                {
                    self.borrow_mutably(operand.clone())?;
                }
                return self.on_unknown(value, name, arguments, fact);
            }
            if step == probed && step + 1 < chain.len() && fact.passes == Some(true) {
                continue;
            }
            if name == "into_iter" && is_collection(value) {
                let is_reference =
                    |(_, value): &(Operand, Value)| matches!(value, Value::Shared(_) | Value::Mutable(_));
                let source = match step.checked_sub(1) {
                    // A slice cannot be moved, so rustc borrows it.
                    None if pointed.name == "[]" && pointed.arguments.len() == 1 => value.clone().shared(),
                    None => value.clone(),
                    Some(before) if chain[..step].iter().all(is_reference) => chain[before].1.clone(),
                    Some(_) => break,
                };
                return self.call_library("iterator_of", vec![source]);
            }
            if (scope.is_library() || has_swizzle(self.type_of(value), name, fact))
                && let Some(result) = self.built_in(value, name, &arguments)
            {
                return Ok(result);
            }
            // An inherent method that borrows hides no trait's method that takes `self`, but rustc says which is called.
            let is_contested = step == own
                && candidates.iter().any(|it| {
                    let receiver = it.parameters[0].1;
                    it.identity.of_trait.is_none() && receiver.is_reference() && self.fits(value, receiver.argument(0))
                });
            let takes_value = fact.takes_value.filter(|_| is_contested);
            for borrow in ["", "&", "&mut"].into_iter().skip(usize::from(takes_value == Some(false))) {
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
                if !borrow.is_empty() && step >= own {
                    if fact.takes_value == Some(true) {
                        return self.taken_by_value(&chain[own].1, name, arguments, result);
                    }
                    if fact.borrows_mutably.is_some() && (step > own || fact.takes_value.is_none()) {
                        self.assume_borrowed(value, name);
                    }
                }
                let is_consumed = first.identity.owner.name == "Iterator" && borrow.is_empty();
                let receiver = match borrow {
                    "" => value.clone(),
                    "&" => value.clone().shared(),
                    _ => self.borrow_mutably(operand.clone())?,
                };
                let all: Vec<Value> = [receiver].into_iter().chain(arguments.iter().cloned()).collect();
                let is_visible = |it: &&Function| !it.facts.is_hidden || takes_value == Some(true);
                let Some(function) = self.overload(&found, &all).filter(is_visible) else {
                    return self.not_found(chain, own, name, arguments, fact);
                };
                if is_consumed && let Operand::Place(_) = operand {
                    let used = self.call_library("spent", vec![value.clone()])?;
                    self.write(operand.clone(), used)?;
                }
                if let Some(of_trait) =
                    function.identity.of_trait.filter(|it| it.is_foreign() && !is_at_hand(*it, scope))
                {
                    self.assume(format!(
                        "`.{name}()` on a `{}` is that of `{}`, and of no unmarked trait",
                        function.identity.owner, of_trait.name
                    ));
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

    /// rustc has found a trait's method with `self` before the modelled one, which borrows.
    fn taken_by_value(&mut self, receiver: &Value, name: Name, mut arguments: Vec<Value>, result: Type) -> Flow<Value> {
        let kind = self.type_of(receiver);
        arguments.insert(0, receiver.clone());
        let what =
            format!("this `.{name}()` on a `{kind}` is that of an unmarked trait; mark its `impl` `#[verifiable]`");
        let why = self.unknown_because(&what, &arguments);
        self.unknown_call(why, &arguments, result)
    }

    /// For a call that borrows in the model, where no probe has asked whether it does in the game.
    fn assume_borrowed(&mut self, receiver: &Value, name: Name) {
        let (kind, system) = (self.type_of(receiver), self.system_name());
        let note = format!("`{kind}::{name}` in `{system}` is hidden by no unmarked trait that takes `self` by value");
        self.notes.insert((self.system, note));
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
        if [pointed(fact), self.type_of(receiver)].iter().any(|kind| GENERATORS.contains(&kind.crate_name())) {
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
