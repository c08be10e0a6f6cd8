//! Calls of functions and closures, each by the path that rustc has resolved.

use std::rc::Rc;

use super::value::{Bound, Cell, Operand, Place, Scope, TUPLE, Value, numbered};
use super::{Flow, Machine, typing};
use crate::native::data::{Data, Part};
use crate::native::library::{self, FREE};
use crate::native::marks::functions::{self, Function};
use crate::native::marks::kinds;
use crate::native::marks::syntax::Expr;
use crate::native::marks::types::{Identity, Name, Type};
use crate::native::program::FLOAT;

/// The most calls that may be open. A recursion that does not end by constants gets here.
const DEPTH_LIMIT: usize = 48;

/// About as many expressions take as long as finding a function by its path.
const LOOKUP_STEPS: usize = 100;

/// The module of the library that has the free functions of a real one.
fn module(owner: Type) -> Option<Type> {
    let modules = [
        ("glam::", "glam"),
        ("bevy_math::ops", "ops"),
        ("core::mem", "mem"),
        ("core::cmp", "cmp"),
        ("fastrand::global_rng", "fastrand"),
    ];
    let found = modules.iter().find(|(path, _)| owner.name.starts_with(path)).map(|(_, module)| *module);
    found.or((owner.crate_name() == "rand").then_some("rand")).map(Type::plain)
}

impl Machine<'_> {
    pub(super) fn invoke(&mut self, function: &'static Function, this: Type, arguments: Vec<Value>) -> Flow<Value> {
        if self.depth >= DEPTH_LIMIT {
            let why = self.unknown_because(
                &format!("the calls of `{}` are nested too deeply to be modelled", function.identity),
                &arguments,
            );
            return self.unknown_call(why, &arguments, Type::ANY);
        }
        let this = if matches!(function.identity.owner.name, "Vector" | "IntVector" | "Integer") {
            this
        } else {
            function.identity.owner
        };
        let (site, was_vouched_for) = (self.site, self.is_vouched_for);
        // What the library does is part of the statement that calls it.
        self.is_vouched_for &= function.source.is_none();
        self.depth += 1;
        let result = self.scoped(|machine| {
            let mut scope = Scope::new(function, this);
            for ((pattern, kind), argument) in function.parameters.iter().zip(arguments) {
                let argument = machine.coerce(argument, if *kind == function.identity.owner { this } else { *kind })?;
                machine.bind(pattern, Operand::Value(argument), &mut scope, None)?;
            }
            machine.site = function.source.map_or(site, |source| (source.file, source.line));
            machine.returning(scope, |machine, scope| machine.value(&function.body, scope))
        });
        (self.site, self.is_vouched_for, self.depth) = (site, was_vouched_for, self.depth - 1);
        result
    }

    fn returning(&mut self, mut scope: Scope, body: impl FnOnce(&mut Self, &Scope) -> Flow<Value>) -> Flow<Value> {
        self.block(|machine, to| {
            scope.bind("return", Bound::Jump { to, label: None, is_loop: true });
            body(machine, &scope)
        })
    }

    pub(super) fn call_value(&mut self, function: &Value, arguments: Vec<Value>) -> Flow<Value> {
        match self.referent(function)? {
            Value::Closure(closure) => self.scoped(|machine| {
                let (code, site) = (Rc::clone(&closure.0), machine.site);
                let mut scope = code.scope.clone();
                for (pattern, argument) in code.parameters.iter().zip(arguments) {
                    machine.bind(pattern, Operand::Value(argument), &mut scope, None)?;
                }
                let result = match code.of_loop {
                    Some(label) => machine.turn(label, code.body, scope).map(|()| Value::unit()),
                    None => machine.run_closure(code.body, scope),
                };
                machine.site = site;
                result
            }),
            // A function has no data, so its type is all there is to know of it.
            other if self.type_of(&other).is_foreign() => self.call(self.type_of(&other), arguments),
            other => {
                let why = self.unknown_from(&[other], || "this call is not modelled".to_owned());
                self.unknown_call(why, &arguments, Type::ANY)
            }
        }
    }

    /// Copies of a `move` closure share its variables here, so those that a call changes are unknown from then on.
    fn run_closure(&mut self, body: &'static Expr, scope: Scope) -> Flow<Value> {
        let moved_in = |(_, bound): (Name, &Bound)| match bound {
            Bound::Cell(cell @ Cell::Temporary(_)) => Some((*cell, self.state.get(cell)?.clone())),
            _ => None,
        };
        let own: Vec<(Cell, Value)> = scope.bindings().filter_map(moved_in).collect();
        let result = self.returning(scope, |machine, scope| machine.value(body, scope))?;
        for (cell, old) in own {
            if self.state.get(&cell).is_some_and(|new| *new != old) {
                let why = self.unknown_because("a `move` closure that changes its own variables is not modelled", &[]);
                self.escape(&Value::Mutable(Place::of(cell)), why)?;
            }
        }
        Ok(result)
    }

    pub(super) fn construct(&mut self, path: Name, arguments: Vec<Value>) -> Flow<Value> {
        let Identity { owner, name, .. } = Identity::of(Type::plain(path));
        let fields = arguments.iter().cloned().enumerate().map(|(place, field)| (numbered(place), field)).collect();
        if let Some(variant) = self.named_variant(owner, name, fields) {
            return Ok(variant);
        }
        let is_variant = owner.last_name().starts_with(char::is_uppercase);
        if !is_variant && Type::named(path).is_foreign() {
            return Ok(Value::tuple(Type::named(path), arguments));
        }
        let kind = if is_variant { owner } else { Type::named(path) };
        let why = self.opaque(kind).nodes()[0];
        self.unknown_call(why, &arguments, kind)
    }

    fn call(&mut self, function: Type, mut arguments: Vec<Value>) -> Flow<Value> {
        self.spend(LOOKUP_STEPS)?;
        if let Some(path) = function.constructed() {
            // As in `.map(Guard)`, there is no call in the game's code of which rustc could tell that it needs no drop.
            return self.construct(path, arguments).and_then(|value| self.undropped(value));
        }
        let identity = Identity::of(function);
        if let Some(marked) = functions::find(identity) {
            return self.invoke(marked, identity.owner, arguments);
        }
        let Identity { owner, of_trait, name, .. } = identity;
        let found = match (of_trait.map(|it| it.name), name, &mut arguments[..]) {
            (Some("Default"), _, _) => return self.default_of(owner),
            (None, "default", []) if owner.name == "bevy_utils::default" => {
                return self.default_of(function.argument(0));
            }
            (Some("From"), _, [value]) => return self.convert(value.clone(), owner),
            (Some("Into"), _, [value]) => return self.convert(value.clone(), of_trait.unwrap_or(owner).argument(0)),
            (Some("Clone"), "clone", [value]) => return self.referent(value).and_then(|value| self.cloned(&value)),
            (None, "random", []) if owner.crate_name() == "rand" => self.random_of(function.argument(0))?,
            _ if of_trait.is_some_and(Type::has_foreign) => None,
            _ if owner.is_foreign() => {
                module(owner).map_or(Ok(None), |module| self.call_on(module, None, name, &arguments))?
            }
            _ => self.call_on(owner, Some(of_trait.map(|it| it.name)), name, &arguments)?,
        };
        found.map_or_else(|| self.missing(&identity.to_string(), function.name, &arguments, Type::ANY), Ok)
    }

    /// The result of a function that has no model. `path` tells whose it is.
    pub(super) fn missing(&mut self, name: &str, path: &str, arguments: &[Value], result: Type) -> Flow<Value> {
        let is_own = path.contains("::") && !crate::native::plan::is_engine(path.trim_start_matches(['<', '&']));
        let advice = if is_own {
            "; if it is the game's own, mark it `#[verifiable]`"
        } else {
            "; write it with what has a model"
        };
        let why = self.unknown_because(&format!("`{name}` is not modelled{advice}"), arguments);
        self.unknown_call(why, arguments, result)
    }

    /// Of some functions with one name, the only one that takes these arguments.
    pub(super) fn overload(&self, candidates: &[&'static Function], arguments: &[Value]) -> Option<&'static Function> {
        let takes = |function: &&&Function| {
            function.parameters.len() == arguments.len()
                && function.parameters.iter().zip(arguments).all(|((_, kind), argument)| self.fits(argument, *kind))
        };
        let is_open = |function: &Function| {
            !function.identity.arguments.is_empty()
                || function.identity.of_trait.is_some_and(|it| function.source.is_none() || !it.arguments.is_empty())
        };
        match candidates {
            // Its arguments may need a coercion, which only one that has no siblings gets.
            [only] if !is_open(only) => Some(*only).filter(|only| only.parameters.len() == arguments.len()),
            _ => {
                let has_unknown = arguments.iter().any(
                    |argument| matches!(argument.behind(), Value::Unknown(id) if self.program.kind(*id) == Type::ANY),
                );
                let mut fitting = candidates.iter().filter(takes);
                let first = fitting.next().copied().filter(|_| fitting.next().is_none());
                let only = candidates.first().copied().filter(|only| {
                    candidates.len() == 1 && only.source.is_none() && only.parameters.len() == arguments.len()
                });
                first.filter(|first| !has_unknown || first.source.is_none()).or(only)
            }
        }
    }

    /// The implementation of a method of one of std's traits for these operands, in the game or in the library.
    pub(super) fn implementation(&self, of_trait: Name, method: Name, operands: &[Value]) -> Option<&'static Function> {
        let is_shapeless = |operand: &Value| matches!(operand.behind(), Value::Unknown(_) | Value::Unset);
        let all = functions::named(method).into_iter().chain(library::functions(method));
        let mut fitting = all.filter(|function| {
            function.identity.of_trait.is_some_and(|it| it.name == of_trait)
                && function.parameters.len() == operands.len()
                && function.parameters.iter().zip(operands).all(|((_, kind), operand)| self.fits(operand, *kind))
        });
        fitting.next().filter(|_| fitting.next().is_none() && !operands.iter().any(is_shapeless))
    }

    /// Calls a function of the library's `owner`: of any trait, or of the one that is given, or of none.
    fn call_on(
        &mut self,
        owner: Type,
        of_trait: Option<Option<Name>>,
        name: &str,
        arguments: &[Value],
    ) -> Flow<Option<Value>> {
        let is_meant = |function: &&Function| {
            library::stands_for(function.identity.owner, owner)
                && of_trait.is_none_or(|wanted| function.identity.of_trait.map(|it| it.name) == wanted)
        };
        let candidates: Vec<_> = library::functions(name).iter().filter(is_meant).collect();
        match (self.overload(&candidates, arguments), arguments) {
            (Some(function), _) => self.invoke(function, owner, arguments.to_vec()).map(Some),
            (None, [this, rest @ ..])
                if of_trait.flatten().is_none()
                    && self.fits(this, owner)
                    && let Some(result) = self.built_in(this, name, rest) =>
            {
                Ok(Some(result))
            }
            (None, _) => Ok(None),
        }
    }

    pub(super) fn call_library(&mut self, name: &str, arguments: Vec<Value>) -> Flow<Value> {
        self.call_on(FREE, None, name, &arguments)?.map_or_else(|| self.missing(name, "", &arguments, Type::ANY), Ok)
    }

    /// What a path in the library names, or with arguments, the result of calling that.
    pub(super) fn library_path(&mut self, path: &[Name], arguments: Option<Vec<Value>>, scope: &Scope) -> Flow<Value> {
        let resolved = |name: Name| if name == "Self" { scope.this } else { Type::plain(name) };
        let (owner, name) = match *path {
            [name @ ("Some" | "None")] => (Type::plain("Option"), name),
            [name @ ("Ok" | "Err")] => (Type::plain("Result"), name),
            [.., owner, name] => (resolved(owner), name),
            _ => (FREE, path[0]),
        };
        let fields = arguments.iter().flatten().cloned().enumerate().map(|(place, field)| (numbered(place), field));
        if typing::variants(owner).is_some()
            && let Some(variant) = self.named_variant(owner, name, fields.collect())
        {
            return Ok(variant);
        }
        let Some(mut arguments) = arguments else {
            let constant =
                library::constants(name).iter().find(|constant| library::stands_for(constant.identity.owner, owner));
            return match (constant, owner.integer_range()) {
                (Some(constant), _) => self.invoke(constant, owner, Vec::new()),
                (None, Some([least, most])) => {
                    Ok(Value::Scalar(self.program.constant(if name == "MIN" { least } else { most }, owner)))
                }
                _ => Ok(self.unmodelled(&format!("`{name}`"), &[])),
            };
        };
        match name {
            _ if owner.name == "op" => self.primitive(name, &arguments),
            "from" if arguments.len() == 1 => self.convert(arguments.remove(0), owner),
            _ if owner == FREE && name.starts_with(char::is_uppercase) => Ok(Value::tuple(resolved(name), arguments)),
            _ => self
                .call_on(owner, None, name, &arguments)?
                .map_or_else(|| Ok(self.unmodelled(&format!("`{name}`"), &arguments)), Ok),
        }
    }

    pub(super) fn convert(&mut self, value: Value, to: Type) -> Flow<Value> {
        let (from, operand) = (self.type_of(&value), std::slice::from_ref(&value));
        let all =
            functions::named("from").into_iter().chain(library::functions("from")).chain(functions::named("into"));
        let mut fitting = all.filter(|function| {
            let Identity { owner, of_trait, .. } = function.identity;
            let gives = match of_trait {
                Some(of_trait) if of_trait.name == "From" => owner,
                Some(of_trait) if of_trait.name == "Into" => of_trait.argument(0),
                _ => return false,
            };
            (gives == to
                || (function.source.is_none()
                    && gives.name == to.name
                    && gives.arguments.len() == to.arguments.len()
                    && !to.has_foreign()))
                && self.fits(&value, function.parameters[0].1)
        });
        let only = fitting.next().filter(|_| fitting.next().is_none());
        match (&value, only) {
            (Value::Unknown(why), _) => Ok(self.unknown(*why, to)),
            (_, Some(function)) => self.invoke(function, to, vec![value]),
            _ if self.fits(&value, to) => Ok(value),
            (Value::Scalar(_), _) if to == FLOAT || to.name == "f64" || to.integer_range().is_some() => {
                self.cast(&value, to)
            }
            _ => self.missing(
                &format!("{to}::from({from})"),
                if to.is_foreign() { to.name } else { from.name },
                operand,
                to,
            ),
        }
    }

    pub(super) fn default_of(&mut self, kind: Type) -> Flow<Value> {
        let own = Identity { owner: kind, of_trait: Some(Type::plain("Default")), name: "default", arguments: &[] };
        if let Some(marked) = functions::find(own) {
            return self.invoke(marked, kind, Vec::new());
        }
        if let Some(derived) = kinds::shape(kind).and_then(|shape| shape.default) {
            return Ok(self.of_data(&derived_only(derived())));
        }
        if kind.name == "()" {
            let parts = kind.arguments.iter().map(|part| self.default_of(*part)).collect::<Flow<Vec<_>>>()?;
            return Ok(Value::tuple(TUPLE, parts));
        }
        let found = self.call_on(kind, Some(Some("Default")), "default", &[])?;
        found.map_or_else(|| self.missing(&format!("{kind}::default"), kind.name, &[], kind), Ok)
    }

    /// What `Clone` makes of a value.
    pub(super) fn cloned(&mut self, value: &Value) -> Flow<Value> {
        let kind = self.type_of(value);
        let is_derived = !kind.is_foreign() || kinds::shape(kind).is_some_and(|shape| shape.derives.contains(&"Clone"));
        let parts: Vec<Part> = match value {
            Value::Struct(..) | Value::Enum(..) if !is_derived => {
                let operand = vec![value.clone().shared()];
                return match self.implementation("Clone", "clone", &operand) {
                    Some(own) => self.invoke(own, kind, operand),
                    None => self.missing(&format!("{kind}::clone"), kind.name, &operand, kind),
                };
            }
            Value::Struct(_, fields) => (0..fields.len()).map(Part::Nth).collect(),
            Value::List(elements) => (0..elements.len()).map(Part::Nth).collect(),
            Value::Enum(.., variants) => (0..variants.len()).map(Part::Variant).collect(),
            // Its copy would share the variables that it has moved in.
            Value::Closure(_) => return self.missing("a closure's `clone`", "", &[], Type::ANY),
            _ => Vec::new(),
        };
        parts.into_iter().try_fold(value.clone(), |whole, part| Ok(whole.with(part, self.cloned(&value.part(part))?)))
    }
}

/// A default, less the parts that a `Default` which is written by hand has given. Those may differ from call to call.
fn derived_only(data: Data) -> Data {
    let each =
        |fields: Vec<(Name, Data)>| fields.into_iter().map(|(name, field)| (name, derived_only(field))).collect();
    match data {
        Data::Struct(kind, _) | Data::Enum { kind, .. }
            if Type::named(kind).is_foreign()
                && kinds::shape(Type::named(kind)).is_none_or(|shape| shape.default.is_none()) =>
        {
            Data::Opaque(kind)
        }
        Data::Struct(kind, fields) => Data::Struct(kind, each(fields)),
        Data::Tuple(parts) => Data::Tuple(parts.into_iter().map(derived_only).collect()),
        Data::List(parts) => Data::List(parts.into_iter().map(derived_only).collect()),
        other => other,
    }
}
