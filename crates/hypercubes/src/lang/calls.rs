//! Calls of functions and methods, which are all inlined.

use syn::{Expr, FnArg, Ident};

use super::items::{COMPONENTWISE, Definition, Found, Owner, Scope};
use super::names::{Named, last_name, names};
use super::places::Operand;
use super::types::is_generic;
use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering};
use crate::ir::IntType;

/// The methods that a type gets from a trait: the trait, or nothing if every type has it; whether they take `&self`; and their names.
const TRAIT_METHODS: [(&str, bool, &[&str]); 6] = [
    ("", false, &["into", "try_into"]),
    ("Clone", true, &["clone", "to_owned"]),
    ("PartialEq", true, &["eq", "ne"]),
    ("PartialOrd", true, &["lt", "le", "gt", "ge", "partial_cmp"]),
    ("Ord", true, &["cmp"]),
    ("Ord", false, &["min", "max", "clamp"]),
];

/// An argument, and the expression that it came from.
pub(super) type Argument<'a> = (Value, &'a Expr);

impl<'a> Lowering<'a> {
    fn arguments(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) -> Lowered<Vec<Argument<'a>>> {
        expressions.into_iter().map(|expression| Ok((self.expression(expression)?, expression))).collect()
    }

    pub(super) fn call(&mut self, call: &'a syn::ExprCall) -> Lowered<Value> {
        let Expr::Path(syn::ExprPath { path, .. }) = &*call.func else {
            return Err(self.unsupported(&call.func, "a call of this"));
        };
        let name = last_name(path);
        let arguments = self.arguments(&call.args)?;
        if self.is_built_in() && path.segments[0].ident == "op" {
            return self.primitive(name, arguments);
        }
        let blank = match self.resolve(path)? {
            Named::Item(found @ Found { definition: Definition::Function(..), .. }, owner) => {
                return self.inline(found, owner, arguments, name);
            }
            Named::Of(owner) => {
                let message = format!("`{}` has no function `{name}`", self.type_name(&owner));
                return Err(self.error(name, message).hint(self.similar_member(&owner, name)));
            }
            Named::Option { is_some: true, content: wanted } => {
                let [(content, at)] = self.exactly(arguments, name)?;
                return self.conform(content, &wanted, at).map(|content| self.option(true, content));
            }
            Named::Item(Found { definition: Definition::Type(index), .. }, _) => {
                Some(self.blank_of(index, name.span())?)
            }
            _ => self.named_type(&names(path))?,
        };
        let Some(Value::Group(shape @ Shape::Struct(_), fields)) = blank else {
            return Err(self.unknown_path(&names(path), "function"));
        };
        self.check_count(fields.len(), arguments.len(), name)?;
        let fields =
            arguments.into_iter().zip(fields.iter()).map(|((value, at), wanted)| self.conform(value, wanted, at));
        let fields = fields.collect::<Lowered<_>>()?;
        self.sized(Value::group(shape, fields), name)
    }

    pub(super) fn method_call(&mut self, call: &'a syn::ExprMethodCall) -> Lowered<Value> {
        let name = &call.method;
        let (mut receiver, mut depth, mut is_borrowed) = (self.operand(&call.receiver)?, 0, false);
        loop {
            let mut owner = self.filled(self.peek(&receiver));
            if let Value::Scalar(_, kind @ Kind::Unknown(_)) = owner
                && name != "clone"
            {
                // The method tells the literal's type, unless other types have it too.
                let is_shared = match self.inference.is_decimal(kind) {
                    true => name == "lerp",
                    false => self.items.member(Scope::LIBRARY, Owner::Integers, name).is_some(),
                };
                if is_shared {
                    for (argument, at) in self.arguments(&call.args)? {
                        self.scalar(argument, if name == "pow" { Kind::Int(IntType::U32) } else { kind }, at)?;
                    }
                    return Ok(owner);
                }
                self.inference.unify(kind, Kind::Float);
                owner = self.float(0.0);
            }
            if let Some(found @ Found { definition: Definition::Function(signature, _), .. }) =
                self.find_member(&owner, name)
                && let Some(form) = signature.receiver()
            {
                self.refuse_rival(&owner, name, form, depth)?;
                let this = match (&form.reference, &form.mutability) {
                    (Some(_), Some(_)) => self.borrow(receiver, &call.receiver)?,
                    (Some(_), None) => Value::group(Shape::Shared, vec![self.read(receiver, &call.receiver)?]),
                    _ => self.read(receiver, &call.receiver)?,
                };
                let mut arguments = vec![(this, &*call.receiver)];
                arguments.extend(self.arguments(&call.args)?);
                return self.inline(found, Some(owner), arguments, name);
            }
            if owner.is_vector() && COMPONENTWISE.iter().any(|method| name == method) {
                return self.call_componentwise(receiver, call);
            }
            if self.has_builtin_method(&owner, name) {
                let this = self.builtin_receiver(receiver, is_borrowed, name)?;
                let arguments = self.arguments(&call.args)?;
                return self.builtin_method(this, name, arguments);
            }
            (depth, is_borrowed) = (depth + 1, is_borrowed || matches!(owner, Value::Borrowed(_)));
            receiver = self.deref(&receiver, depth, &call.receiver)?.ok_or_else(|| {
                let message = format!("`{}` has no method `{name}` that can be analysed", self.type_name(&owner));
                self.error(name, message).hint(self.similar_member(&owner, name))
            })?;
        }
    }

    /// Refuses a call of a type's own method, `depth` references away, where Rust may pick a trait's of the same name.
    fn refuse_rival(&self, owner: &Value, name: &Ident, form: &syn::Receiver, depth: usize) -> Lowered<()> {
        let Some(Owner::Type(index)) = self.owner(owner) else { return Ok(()) };
        let is_rival = |(source, borrows, methods): &&(&str, bool, &[&str])| {
            let is_alike = form.reference.is_some() == *borrows && (!borrows || form.mutability.is_none());
            methods.iter().any(|method| name == method)
                && (source.is_empty() || self.items.types[index].derives(source))
                && !(is_alike && depth <= usize::from(*borrows))
        };
        match TRAIT_METHODS.iter().find(is_rival) {
            Some(_) => {
                Err(self.error(name, format!("Rust may take this for a trait's `{name}`")).help("rename the method"))
            }
            None => Ok(()),
        }
    }

    fn call_componentwise(&mut self, receiver: Operand, call: &'a syn::ExprMethodCall) -> Lowered<Value> {
        let name = &call.method;
        let mut values = vec![self.read(receiver, &call.receiver)?];
        values.extend(self.arguments(&call.args)?.into_iter().map(|(value, _)| value));
        let float = self.float(0.0);
        let found = self.find_member(&float, name).ok_or_else(|| self.unknown_name(name, "method"))?;
        self.componentwise(&values, name.span(), &mut |lowering, components| {
            let sources = std::iter::once(&*call.receiver).chain(&call.args);
            lowering.inline(found, Some(float.clone()), components.into_iter().zip(sources).collect(), name)
        })
    }

    fn check_count(&self, wanted: usize, given: usize, name: &Ident) -> Lowered<()> {
        let plural = if wanted == 1 { "" } else { "s" };
        if wanted == given {
            Ok(())
        } else {
            Err(self.error(name, format!("`{name}` takes {wanted} argument{plural}, and is given {given}")))
        }
    }

    pub(super) fn exactly<const N: usize>(
        &self,
        arguments: Vec<Argument<'a>>,
        name: &Ident,
    ) -> Lowered<[Argument<'a>; N]> {
        self.check_count(N, arguments.len(), name)?;
        Ok(std::array::from_fn(|index| arguments[index].clone()))
    }

    fn inline(
        &mut self,
        found: Found<'a>,
        owner: Option<Value>,
        arguments: Vec<Argument<'a>>,
        name: &Ident,
    ) -> Lowered<Value> {
        let Definition::Function(signature, body) = found.definition else {
            return Err(self.unknown_name(name, "function"));
        };
        if is_generic(&signature.generics) {
            return Err(self.unsupported(name, "a generic function"));
        }
        let receivers = usize::from(signature.receiver().is_some() && !arguments.is_empty());
        self.check_count(signature.inputs.len() - receivers, arguments.len() - receivers, name)?;
        let (parameters, result) = self.inside(found, owner.clone(), name.span(), |lowering| {
            let mut parameters = Vec::new();
            for input in &signature.inputs {
                parameters.push(match input {
                    FnArg::Typed(typed) => lowering.blank(&typed.ty)?,
                    FnArg::Receiver(receiver) => lowering.blank(&receiver.ty)?,
                });
            }
            let result = if let syn::ReturnType::Type(_, kind) = &signature.output {
                lowering.blank(kind)?
            } else {
                Value::unit()
            };
            Ok((parameters, result))
        })?;
        // Arguments are checked out here, so that a mismatch is shown at the call.
        let mut values = Vec::new();
        for ((value, at), wanted) in arguments.into_iter().zip(&parameters) {
            values.push(self.conform(value, wanted, at)?);
        }
        if self.items.text(found.scope) == super::LIBRARY {
            self.hazard_of_call(name, &values);
        }
        self.inside(found, owner, name.span(), |lowering| {
            for (input, value) in signature.inputs.iter().zip(values) {
                match input {
                    FnArg::Typed(typed) => lowering.bind(&typed.pat, value)?,
                    FnArg::Receiver(receiver) => drop(lowering.declare("self", value, receiver.mutability.is_some())),
                }
            }
            let value = lowering.function_body(&signature.ident, |lowering| lowering.block(&body.stmts))?;
            lowering.conform(value, &result, &signature.output)
        })
    }
}
