//! Calls of functions and methods, which are all inlined.

use syn::{Expr, FnArg, Ident};

use super::items::{Definition, Found, last_name};
use super::places::Operand;
use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering};

/// Methods of `f32` that vectors have too, component by component.
const COMPONENTWISE: [&str; 11] =
    ["abs", "signum", "copysign", "floor", "ceil", "round", "trunc", "fract", "recip", "rem_euclid", "mul_add"];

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
        let is_trusted = self.is_in_library() || self.syntax.is_generated[self.frame.text as usize];
        if is_trusted && path.segments[0].ident == "op" {
            return self.primitive(name, arguments);
        }
        match self.resolve(path)? {
            (Some(found @ Found { definition: Definition::Function(..), .. }), owner) => {
                self.inline(&found, owner, arguments, name)
            }
            (None, Some(owner)) => Err(self
                .error(name, format!("`{}` has no function `{name}`", self.type_name(&owner)))
                .hint(self.similar_member(&owner, name))),
            (None, None) if name == "Some" => {
                let [(content, _)] = self.exactly(arguments, name)?;
                Ok(self.option(Some(content)))
            }
            _ => {
                let Some(Value::Group(shape, fields)) = self.named_type(name)? else {
                    return Err(self.unknown_name(name, "function"));
                };
                self.check_count(fields.len(), arguments.len(), name)?;
                let fields = arguments
                    .into_iter()
                    .zip(fields.iter())
                    .map(|((value, at), wanted)| self.conform(value, wanted, at));
                Ok(Value::group(shape, fields.collect::<Lowered<_>>()?))
            }
        }
    }

    pub(super) fn method_call(&mut self, call: &'a syn::ExprMethodCall) -> Lowered<Value> {
        let name = &call.method;
        let mut receiver = self.operand(&call.receiver)?;
        loop {
            let mut owner = self.peek(&receiver);
            if let Value::Scalar(reg, kind) = owner
                && let Kind::Unknown(_) = self.inference.resolve(kind)
            {
                // Rust would ask for the literal's type. The method tells it, unless integers have it too.
                if self.inference.is_decimal(kind) || self.find(&format!("Integer::{name}")).is_none() {
                    self.inference.unify(kind, Kind::Float);
                    owner = Value::Scalar(reg, Kind::Float);
                } else {
                    for (argument, at) in self.arguments(&call.args)?.into_iter().filter(|_| name != "pow") {
                        self.scalar(argument, kind, at)?;
                    }
                    return Ok(owner);
                }
            }
            if let Some(found @ Found { definition: Definition::Function(signature, _), .. }) =
                self.find_member(&owner, name)
                && let Some(form) = signature.receiver()
            {
                let this = match (&form.reference, &form.mutability) {
                    (Some(_), Some(_)) => self.borrow(receiver, &call.receiver)?,
                    (Some(_), None) => Value::group(Shape::Shared, vec![self.read(receiver, &call.receiver)?]),
                    _ => self.read(receiver, &call.receiver)?,
                };
                let mut arguments = vec![(this, &*call.receiver)];
                arguments.extend(self.arguments(&call.args)?);
                return self.inline(&found, Some(owner), arguments, name);
            }
            if owner.is_vector() && COMPONENTWISE.iter().any(|method| name == method) {
                return self.call_componentwise(receiver, call);
            }
            if Lowering::has_builtin_method(&owner, name) {
                let arguments = self.arguments(&call.args)?;
                return self.builtin_method(receiver, name, arguments);
            }
            receiver = self.deref(&receiver, &call.receiver)?.ok_or_else(|| {
                let message = format!("`{}` has no method `{name}` that can be analysed", self.type_name(&owner));
                self.error(name, message).hint(self.similar_member(&owner, name))
            })?;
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
            lowering.inline(&found, Some(float.clone()), components.into_iter().zip(sources).collect(), name)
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
        found: &Found<'a>,
        owner: Option<Value>,
        arguments: Vec<Argument<'a>>,
        name: &Ident,
    ) -> Lowered<Value> {
        let Definition::Function(signature, body) = found.definition else {
            return Err(self.unknown_name(name, "function"));
        };
        if signature.generics.type_params().next().is_some() {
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
            values.push(self.coerce(value, wanted, at)?);
        }
        if found.is_in_library() {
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

    /// Checks an argument. A reference is followed until it refers to the wanted type.
    fn coerce(&mut self, value: Value, wanted: &Value, at: &'a Expr) -> Lowered<Value> {
        let (Value::Group(Shape::Shared, target), Value::Borrowed(_) | Value::Group(Shape::Shared, _)) =
            (wanted, &value)
        else {
            return self.conform(value, wanted, at);
        };
        let mut operand = Operand::Value(value.clone());
        while let Some(inner) = self.deref(&operand, at)? {
            operand = inner;
            if self.conform(self.peek(&operand), &target[0], at).is_ok() {
                return match (&value, operand) {
                    (Value::Borrowed(_), Operand::Place(place)) => Ok(Value::Borrowed(place)),
                    (_, operand) => Ok(Value::group(Shape::Shared, vec![self.read(operand, at)?])),
                };
            }
        }
        Err(self.mismatch(&value, wanted, at))
    }
}
