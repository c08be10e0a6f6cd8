//! Expressions and statements.

use std::rc::Rc;

use super::value::{Bound, Cell, Closure, Code, Operand, Scope, TUPLE, Value};
use super::{Flow, Machine, Stop, typing};
use crate::native::data::Part;
use crate::native::library;
use crate::native::marks::syntax::{Expr, Statement};
use crate::native::marks::twin::Fact;
use crate::native::marks::types::{Name, Type};
use crate::native::program::{BOOL, CauseKind, Label};

/// Whether an expression names its place without computing anything.
fn is_fixed(place: &Expr) -> bool {
    match place {
        Expr::Field(inner, _) | Expr::Deref(inner) => is_fixed(inner),
        other => matches!(other, Expr::Path(_)),
    }
}

impl Machine<'_> {
    pub(super) fn value(&mut self, expression: &'static Expr, scope: &Scope) -> Flow<Value> {
        let operand = self.operand(expression, scope)?;
        self.read(&operand)
    }

    pub(super) fn values(&mut self, expressions: &'static [Expr], scope: &Scope) -> Flow<Vec<Value>> {
        expressions.iter().map(|expression| self.value(expression, scope)).collect()
    }

    pub(super) fn go_to(&mut self, line: usize, scope: &Scope) {
        if let Some(source) = scope.function.source.filter(|_| line > 0) {
            self.site = (source.file, line);
        }
    }

    /// The value of an expression that names no place.
    pub(super) fn computed(&mut self, expression: &'static Expr, scope: &Scope) -> Flow<Value> {
        self.spend(1)?;
        match expression {
            Expr::At(fact, line, inner) => {
                static NONE: std::sync::LazyLock<Fact> = std::sync::LazyLock::new(Fact::default);
                let fact = scope.function.facts.known.get(fact).unwrap_or(&NONE);
                self.go_to(*line, scope);
                let value = self.with_fact(inner, fact, *line, scope)?;
                let value = if fact.needs_drop { self.undropped(value)? } else { value };
                self.coerce(value, fact.kind.unwrap_or(Type::ANY))
            }
            Expr::Typed(fact, inner) => {
                let value = self.value(inner, scope)?;
                self.coerce(value, scope.function.facts.known.get(fact).and_then(|fact| fact.kind).unwrap_or(Type::ANY))
            }
            Expr::Bool(flag) => Ok(Value::Scalar(self.program.flag(*flag))),
            Expr::Number(digits, suffix) => Ok(self.number(digits, suffix, None)),
            Expr::Path(path) if scope.is_library() => self.library_path(path, None, scope),
            Expr::Call(..) | Expr::Method(..) | Expr::Struct(..) | Expr::Cast(..) => {
                self.with_fact(expression, &Fact::default(), 0, scope)
            }
            Expr::Macro(name, line, arguments) => {
                self.go_to(*line, scope);
                self.invocation(name, arguments, scope)
            }
            Expr::Unknown(what, line, named) => self.hidden(what, *line, named, scope),
            Expr::Borrow { is_mutable: false, of } => self.value(of, scope).map(Value::shared),
            Expr::Borrow { of, .. } => self.named(of, scope, true).and_then(|operand| self.borrow_mutably(operand)),
            Expr::Unary(operator, inner) => self.value(inner, scope).and_then(|value| self.unary(operator, &value)),
            Expr::Binary("&&" | "||", ..) | Expr::Let(..) => self.either(
                |machine, otherwise| {
                    machine
                        .condition(expression, &mut scope.clone(), otherwise)
                        .map(|()| Value::Scalar(machine.program.flag(true)))
                },
                |machine| Ok(Value::Scalar(machine.program.flag(false))),
            ),
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(left, scope)?, self.value(right, scope)?);
                self.binary(operator, &left, &right)
            }
            Expr::Assign(None, target, value) => {
                self.value(value, scope).and_then(|value| self.assign(target, value, scope)).map(|()| Value::unit())
            }
            Expr::Assign(Some(operator), target, value) => {
                let (target, value) = self.sides(target, value, scope)?;
                self.update(operator, target, value).map(|()| Value::unit())
            }
            Expr::Tuple(parts) => Ok(Value::tuple(TUPLE, self.values(parts, scope)?)),
            Expr::Array(elements) => self.values(elements, scope).map(|elements| self.list(elements)),
            Expr::Range(kind, start, end) => Ok(Value::structure(
                Type::plain(kind),
                [("start", self.value(start, scope)?), ("end", self.value(end, scope)?)],
            )),
            Expr::Block(None, statements) => self.statements(statements, scope.clone()),
            Expr::Block(label, statements) => self.block(|machine, to| {
                let mut scope = scope.clone();
                scope.bind("break", Bound::Jump { to, label: *label, is_loop: false });
                machine.statements(statements, scope)
            }),
            Expr::If(test, then, otherwise) => self.scoped(|machine| {
                machine.either(
                    |machine, next| {
                        let mut scope = scope.clone();
                        machine.condition(test, &mut scope, next)?;
                        machine.value(then, &scope)
                    },
                    |machine| otherwise.as_ref().map_or(Ok(Value::unit()), |otherwise| machine.value(otherwise, scope)),
                )
            }),
            Expr::Match(subject, arms) => self.scoped(|machine| machine.choose_arm(subject, arms, scope)),
            Expr::Loop(label, test, body) => self
                .repeat(*label, test.as_deref(), body, scope)
                .map(|result| if test.is_some() { Value::unit() } else { result }),
            Expr::For(label, pattern, source, body) => {
                self.value(source, scope).and_then(|source| self.for_loop(*label, pattern, source, body, scope))
            }
            Expr::Jump(kind, label, result) => {
                let result = result.as_ref().map_or(Ok(Value::unit()), |result| self.value(result, scope))?;
                self.jump(kind, *label, result, scope)
            }
            Expr::Try(inner) => self.value(inner, scope).and_then(|value| self.propagate(&value, scope)),
            Expr::Closure { is_move, parameters, body } => {
                let scope = if *is_move { self.moved(scope) } else { scope.clone() };
                Ok(Value::Closure(Closure(Rc::new(Code { parameters, body, scope, of_loop: None }))))
            }
            _ => Ok(self.unmodelled("this expression", &[])),
        }
    }

    fn with_fact(&mut self, expression: &'static Expr, fact: &Fact, line: usize, scope: &Scope) -> Flow<Value> {
        let kind = fact.kind.unwrap_or(Type::ANY);
        match expression {
            Expr::Number(digits, suffix) => Ok(self.number(digits, suffix, fact.kind)),
            Expr::Path(path) => Ok(match &fact.value {
                Some(data) => self.of_data(data),
                None if path.last() == Some(&"None") && kind.name == "Option" => self.option(None),
                None => self.opaque(kind),
            }),
            Expr::Call(function, arguments) => {
                if let Expr::Path(path) = &**function
                    && scope.is_library()
                    && scope.find(path[0]).is_none()
                {
                    let arguments = self.values(arguments, scope)?;
                    return self.library_path(path, Some(arguments), scope);
                }
                let (function, arguments) = (self.value(function, scope)?, self.values(arguments, scope)?);
                self.go_to(line, scope);
                match self.type_of(&function).constructed().filter(|_| fact.kind.is_some()) {
                    Some(path) => self.construct(path, arguments),
                    None => self.call_value(&function, arguments),
                }
            }
            Expr::Method(receiver, name, arguments) => {
                let receiver = self.operand(receiver, scope)?;
                let chain = self.chain(receiver)?;
                let arguments = self.values(arguments, scope)?;
                self.go_to(line, scope);
                self.method(&chain, name, arguments, fact, scope)
            }
            Expr::Struct(name, fields, rest) => {
                let fields =
                    fields.iter().map(|(name, field)| Ok((*name, self.value(field, scope)?))).collect::<Flow<_>>()?;
                let rest = rest.as_ref().map(|rest| self.value(rest, scope)).transpose()?;
                self.literal(
                    name,
                    fact.kind.unwrap_or(if *name == "Self" { scope.this } else { Type::plain(name) }),
                    fields,
                    rest,
                )
            }
            Expr::Cast(inner, written) => {
                let kind = fact.kind.unwrap_or(if written.name == "Self" { scope.this } else { *written });
                self.cast_operand(inner, kind, scope).and_then(|value| self.cast(&value, kind))
            }
            Expr::Repeat(element) => {
                let element = self.value(element, scope)?;
                Ok(match kind.argument(1).name.parse().ok().filter(|length| *length <= 4096) {
                    Some(length) => self.list(vec![element; length]),
                    None => self.unmodelled("so long an array", &[element]),
                })
            }
            _ => self.value(expression, scope),
        }
    }

    /// A `Drop` is not run, so a value whose own may write gives up at once what it has borrowed.
    pub(super) fn undropped(&mut self, value: Value) -> Flow<Value> {
        let mut guard = None;
        value.walk(&mut |part| match part {
            Value::Struct(kind, _) | Value::Enum(kind, ..) if kind.is_foreign() && part.can_write() => {
                guard = Some(*kind)
            }
            _ => {}
        });
        let Some(kind) = guard else { return Ok(value) };
        let why = self.unknown_because(&format!("what a `{kind}` writes when it is dropped is not modelled"), &[]);
        self.unknown_call(why, &[value], Type::ANY)
    }

    /// A literal takes the type that it is cast to, if it can.
    fn cast_operand(&mut self, expression: &'static Expr, to: Type, scope: &Scope) -> Flow<Value> {
        match expression {
            Expr::Number(digits, suffix) => {
                let (is_whole, is_float) = (!digits.contains(['.', 'e', 'E']), matches!(to.name, "f32" | "f64"));
                let kind = if is_whole != is_float { to } else { Type::plain(if is_whole { "i32" } else { "f64" }) };
                Ok(self.number(digits, suffix, Some(kind)))
            }
            Expr::Unary(operator, inner) => {
                self.cast_operand(inner, to, scope).and_then(|value| self.unary(operator, &value))
            }
            _ => self.value(expression, scope),
        }
    }

    /// A struct or a variant from its fields. They are put in the order of their names unless the library has one.
    fn literal(&mut self, name: Name, kind: Type, mut fields: Vec<(Name, Value)>, rest: Option<Value>) -> Flow<Value> {
        let (written, name) = (name, name.rsplit("::").next().unwrap_or(name));
        let is_struct = typing::variants(kind).is_none();
        let is_known = library::fields(kind.name).is_some() || crate::native::marks::kinds::shape(kind).is_some();
        match rest {
            Some(Value::Struct(_, others)) => {
                let given = fields.clone();
                fields.extend(others.iter().filter(|(name, _)| given.iter().all(|(known, _)| known != name)).cloned());
            }
            Some(other) => return self.unknown_literal(kind, fields, &[other]),
            None => {}
        }
        let order = library::fields(kind.name)
            .map(<[Name]>::to_vec)
            .unwrap_or_else(|| crate::native::marks::kinds::fields(kind, name));
        fields.sort_by_key(|(name, _)| (order.iter().position(|known| known == name), *name));
        // The library leaves out fields, and an enum without a mark cannot be told from a struct by its type.
        let is_sound = if is_known {
            !is_struct || fields.len() == order.len()
        } else {
            kind.is_foreign() && [kind.last_name(), "Self"].contains(&written)
        };
        match is_struct {
            true if is_sound => Ok(Value::structure(kind, fields)),
            false if let Some(variant) = self.named_variant(kind, name, fields.clone()) => {
                self.assume_not_renamed(kind, written);
                Ok(variant)
            }
            _ => self.unknown_literal(kind, fields, &[]),
        }
    }

    fn unknown_literal(&mut self, kind: Type, fields: Vec<(Name, Value)>, rest: &[Value]) -> Flow<Value> {
        let parts: Vec<Value> = fields.into_iter().map(|(_, field)| field).chain(rest.iter().cloned()).collect();
        let why = self.unknown_from(&parts, || format!("a `{kind}` is not modelled"));
        self.unknown_call(why, &parts, kind)
    }

    fn statements(&mut self, statements: &'static [Statement], mut scope: Scope) -> Flow<Value> {
        self.scoped(|machine| {
            statements.iter().try_fold(Value::unit(), |_, statement| machine.statement(statement, &mut scope))
        })
    }

    fn statement(&mut self, statement: &'static Statement, scope: &mut Scope) -> Flow<Value> {
        match statement {
            Statement::Line(line) => self.go_to(*line, scope),
            Statement::Expr(expression, true) => return self.value(expression, scope),
            Statement::Expr(expression, false) => {
                let result = self.operand(expression, scope)?;
                if let (Expr::Unknown(what, _, named), Operand::Value(Value::Unknown(why))) = (expression, result)
                    && what.ends_with("!`")
                    && !self.is_vouched_for
                {
                    self.shadow(named, why, scope);
                }
            }
            Statement::Let(pattern, None, _) => self.declare(pattern, scope),
            Statement::Let(pattern, Some(value), None) => {
                let subject = self.operand(value, scope)?;
                self.bind(pattern, subject, scope, None)?;
            }
            Statement::Let(pattern, Some(value), Some(otherwise)) => {
                let (subject, outer) = (self.operand(value, scope)?, scope.clone());
                self.either(
                    |machine, failed| machine.bind(pattern, subject, scope, Some(failed)).map(|()| Value::Unset),
                    |machine| {
                        machine
                            .value(otherwise, &outer)
                            .and_then(|_| machine.stop("this is not to be reached", CauseKind::Panic))
                    },
                )?;
            }
            // It is run like any other, but for the code in it that is not looked into.
            Statement::Unverified(inner) => return self.vouched_for(|machine| machine.statement(inner, scope)),
        }
        Ok(Value::unit())
    }

    /// Goes on where a condition is true, with the variables of its `let`s in scope.
    pub(super) fn condition(&mut self, test: &'static Expr, scope: &mut Scope, otherwise: Label) -> Flow<()> {
        match test {
            Expr::Binary("&&", left, right) => {
                self.condition(left, scope, otherwise).and_then(|()| self.condition(right, scope, otherwise))
            }
            Expr::Binary("||", left, right) => {
                let side = |machine: &mut Self, side, failed| {
                    machine.condition(side, &mut scope.clone(), failed).map(|()| Value::Unset)
                };
                self.either(|machine, next| side(machine, left, next), |machine| side(machine, right, otherwise))
                    .map(drop)
            }
            Expr::Let(pattern, subject) => {
                self.operand(subject, scope).and_then(|subject| self.bind(pattern, subject, scope, Some(otherwise)))
            }
            _ => {
                let truth = self.value(test, scope)?;
                let truth = self.scalar(&truth, BOOL);
                self.guard(truth, otherwise)
            }
        }
    }

    /// The sides of `target op= value`. Rust computes the right one first only if both are primitive.
    fn sides(&mut self, target: &'static Expr, value: &'static Expr, scope: &Scope) -> Flow<(Operand, Value)> {
        let before = (!is_fixed(target)).then(|| self.checkpoint());
        let (right, left) = (self.value(value, scope)?, self.target(target, scope)?);
        let Some(before) = before else { return Ok((left, right)) };
        let is_primitive = |value: &Value| matches!(value, Value::Scalar(_) | Value::Whole(_) | Value::Double(_));
        let held = match &left {
            Operand::Place(place) => self.peek(place).unwrap_or(Value::Unset),
            Operand::Value(value) | Operand::Within(value, _) => value.clone(),
        };
        if !self.has_effects_since(&before) || (is_primitive(&held) && is_primitive(&right)) {
            return Ok((left, right));
        }
        self.go_back(before);
        Ok((self.target(target, scope)?, self.value(value, scope)?))
    }

    fn assign(&mut self, target: &'static Expr, value: Value, scope: &Scope) -> Flow<()> {
        match target {
            Expr::Discard => Ok(()),
            Expr::Tuple(parts) | Expr::Array(parts) => {
                // With a `..` among them, the parts after it are not the ones that their places say.
                let has_rest = parts.iter().any(|part| matches!(part, Expr::Unknown(..)));
                let value = if has_rest { self.unmodelled("`..` in an assignment", &[value]) } else { value };
                parts
                    .iter()
                    .enumerate()
                    .try_for_each(|(place, part)| self.assign(part, value.part(Part::Nth(place)), scope))
            }
            _ => self.target(target, scope).and_then(|target| self.write(target, value)),
        }
    }

    fn jump<T>(&mut self, kind: Name, wanted: Option<Name>, result: Value, scope: &Scope) -> Flow<T> {
        let target = scope.bindings().find_map(|(name, bound)| match bound {
            Bound::Jump { to, label, is_loop }
                if name == kind && if wanted.is_some() { *label == wanted } else { *is_loop } =>
            {
                Some(*to)
            }
            _ => None,
        });
        target.map_or(Err(Stop::Abandoned), |to| self.exit(to, result))
    }

    /// The `?` operator.
    fn propagate(&mut self, value: &Value, scope: &Scope) -> Flow<Value> {
        let (goes_on, content, failure) = match value {
            Value::Enum(kind, _, tag, _) if kind.name == "Option" => {
                (*tag, value.at(&[Part::Variant(1), Part::Nth(0)]), self.option(None))
            }
            Value::Enum(kind, names, tag, _) if kind.name == "Result" => {
                let (ok, error) = (self.tag(*kind, 0), self.unmodelled("the error that `?` returns", &[]));
                (
                    self.program.test("==", *tag, ok),
                    value.at(&[Part::Variant(0), Part::Nth(0)]),
                    self.variant(*kind, names, 1, vec![("0", error)]),
                )
            }
            _ => {
                let unknown = self.unmodelled("this `?`", std::slice::from_ref(value));
                (self.scalar(&unknown, BOOL), unknown.clone(), unknown)
            }
        };
        self.either(
            |machine, failed| machine.guard(goes_on, failed).map(|()| content),
            |machine| machine.jump("return", None, failure, scope),
        )
    }

    /// The scope of a `move` closure, which has variables of its own.
    fn moved(&mut self, scope: &Scope) -> Scope {
        let mut own = scope.clone();
        for (name, bound) in scope.bindings() {
            if let Bound::Cell(cell) = bound
                && matches!(own.find(name), Some(Bound::Cell(visible)) if visible == cell)
                && let Some(value) = self.state.get(cell).cloned()
            {
                let copy: Cell = self.temporary(value).cell;
                own.bind(name, Bound::Cell(copy));
            }
        }
        own
    }
}
