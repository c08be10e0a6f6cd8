//! `let`, `match` and the patterns in them.

use syn::spanned::Spanned;
use syn::{Pat, Token};

use super::infer::Hole;
use super::names::Named;
use super::operators::Comparison;
use super::places::member_name;
use super::value::{Shape, Value};
use super::{Declared, Lowered, Lowering, Path, Stop};
use crate::ir::{Op, Reg, Scalar};

/// What a pattern asks of a value, and the variables that it would bind.
#[derive(Default)]
struct Match<'a> {
    conditions: Vec<Reg>,
    /// It asks for the content of an `Option` that has only ever been `None`.
    is_impossible: bool,
    variables: Vec<(&'a syn::PatIdent, Value)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn lower_let(&mut self, local: &'a syn::Local) -> Lowered<()> {
        let Some(init) = &local.init else { return self.defer(local) };
        let value = self.expression(&init.expr)?;
        let Some((_, otherwise)) = &init.diverge else { return self.bind(&local.pat, value) };
        let found = self.match_pattern(&local.pat, value)?;
        let condition = self.all(&found);
        let escape = |lowering: &mut Self| {
            lowering.expression(otherwise)?;
            if lowering.is_dead {
                return Err(Stop::Diverged);
            }
            Err(lowering.error(otherwise, "the `else` of a `let` has to `return`, `break` or `continue`"))
        };
        self.choose(
            condition,
            local,
            |_| if found.is_impossible { Err(Stop::Diverged) } else { Ok(Value::unit()) },
            escape,
        )?;
        self.declare_all(found);
        Ok(())
    }

    /// A `let` with no value.
    fn defer(&mut self, local: &'a syn::Local) -> Lowered<()> {
        let (pattern, kind) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, self.blank(&typed.ty)?),
            pattern => (pattern, Value::Unset),
        };
        let Pat::Ident(variable @ syn::PatIdent { by_ref: None, subpat: None, .. }) = pattern else {
            return Err(self.unsupported(local, "a pattern without a value"));
        };
        let mut value = Value::Unset;
        if self.is_typing() {
            let hole = self.hole_at(variable.ident.span());
            value = self.conform(hole, &kind, pattern)?;
        }
        let slot = self.declare(&variable.ident.to_string(), value, variable.mutability.is_some());
        self.bindings[slot].role = Declared::Deferred(kind);
        Ok(())
    }

    /// Binds a pattern that always matches.
    pub(super) fn bind(&mut self, pattern: &'a Pat, value: Value) -> Lowered<()> {
        let found = self.match_pattern(pattern, value)?;
        if found.is_impossible || !found.conditions.is_empty() {
            return Err(self.error(pattern, "this pattern does not match every value").help("use `if let` or `match`"));
        }
        self.declare_all(found);
        Ok(())
    }

    pub(super) fn guard_by_pattern(&mut self, pattern: &'a Pat, value: Value, failed: &mut Vec<Path>) -> Lowered<()> {
        let found = self.match_pattern(pattern, value)?;
        if found.is_impossible {
            failed.push(self.leave(Value::unit()));
            return Err(Stop::Diverged);
        }
        // The code for when it does not match has a say in types, even if it always does.
        if !found.conditions.is_empty() || self.is_typing() {
            let condition = self.all(&found);
            self.guard(condition, failed)?;
        }
        self.declare_all(found);
        Ok(())
    }

    pub(super) fn lower_match(&mut self, choice: &'a syn::ExprMatch) -> Lowered<Value> {
        let operand = self.operand(&choice.expr)?;
        let (mut value, mut is_stale) = (self.read(operand.clone(), &choice.expr)?, false);
        let span = choice.match_token.span;
        let (mut finished, mut unmatched) = (Vec::new(), vec![self.leave(Value::unit())]);
        for arm in &choice.arms {
            let reaching = std::mem::take(&mut unmatched);
            self.arm(&mut finished, |lowering| {
                lowering.merge(reaching, &span)?;
                // The guard of an earlier arm may have changed the variable that is matched.
                if std::mem::replace(&mut is_stale, arm.guard.is_some()) {
                    value = lowering.read(operand.clone(), &choice.expr)?;
                }
                lowering.guard_by_pattern(&arm.pat, value.clone(), &mut unmatched)?;
                if let Some((_, condition)) = &arm.guard {
                    lowering.guard_by(condition, &mut unmatched)?;
                }
                lowering.expression(&arm.body)
            })?;
        }
        self.arm(&mut finished, |lowering| {
            lowering.merge(unmatched, &span)?;
            Err(lowering.fault("no arm of this `match` fits", span))
        })?;
        self.merge(finished, &span)
    }

    fn declare_all(&mut self, found: Match) {
        for (variable, value) in found.variables {
            self.declare(&variable.ident.to_string(), value, variable.mutability.is_some());
        }
    }

    fn all(&mut self, found: &Match) -> Reg {
        let possible = self.constant(Scalar::Bool(!found.is_impossible));
        found.conditions.iter().fold(possible, |all, next| self.compute(Op::And, &[all, *next]))
    }

    fn match_pattern(&mut self, pattern: &'a Pat, value: Value) -> Lowered<Match<'a>> {
        let mut found = Match::default();
        self.visit(pattern, value, &mut found)?;
        Ok(found)
    }

    fn visit(&mut self, pattern: &'a Pat, value: Value, found: &mut Match<'a>) -> Lowered<()> {
        match pattern {
            Pat::Wild(_) => {}
            Pat::Paren(inner) => self.visit(&inner.pat, value, found)?,
            Pat::Type(typed) => {
                let wanted = self.blank(&typed.ty)?;
                let value = self.conform(value, &wanted, &typed.ty)?;
                self.visit(&typed.pat, value, found)?;
            }
            Pat::Reference(inner) => {
                let value = self.dereferenced_once(value, 0, pattern)?;
                self.visit(&inner.pat, value, found)?;
            }
            Pat::Ident(variable) if variable.by_ref.is_some() => {
                return Err(self.unsupported(pattern, "`ref`").help("match on `&` or `&mut` of the value"));
            }
            Pat::Ident(variable) if self.names_a_value(&variable.ident) => {
                let named = self.resolve_names(&[&variable.ident])?;
                let constant = self.value_of(named, &[&variable.ident])?;
                found.conditions.push(self.compare(Comparison::Equal, value, constant, variable.ident.span())?);
            }
            Pat::Ident(variable) => {
                if let Some((_, inner)) = &variable.subpat {
                    self.visit(inner, value.clone(), found)?;
                }
                found.variables.push((variable, value));
            }
            Pat::Path(path) => {
                let constant = self.named_value(&path.path)?;
                found.conditions.push(self.compare(Comparison::Equal, value, constant, path.span())?);
            }
            Pat::Lit(literal) => {
                let constant = self.literal(&literal.lit)?;
                found.conditions.push(self.compare(Comparison::Equal, value, constant, literal.lit.span())?);
            }
            Pat::Range(range) => {
                let upper = if matches!(range.limits, syn::RangeLimits::Closed(_)) {
                    Comparison::LessEq
                } else {
                    Comparison::Less
                };
                for (end, comparison) in [(&range.start, Comparison::GreaterEq), (&range.end, upper)] {
                    if let Some(end) = end {
                        let end = self.expression(end)?;
                        found.conditions.push(self.compare(comparison, value.clone(), end, range.limits.span())?);
                    }
                }
            }
            Pat::Or(choices) => {
                let mut any = self.constant(Scalar::Bool(false));
                for choice in &choices.cases {
                    let one = self.match_pattern(choice, value.clone())?;
                    if !one.variables.is_empty() {
                        return Err(self
                            .unsupported(choice, "a variable inside a `|` pattern")
                            .help("give each side an arm of its own"));
                    }
                    let one = self.all(&one);
                    any = self.compute(Op::Or, &[any, one]);
                }
                found.conditions.push(any);
            }
            Pat::Tuple(tuple) => {
                let kind = Value::group(Shape::Tuple, vec![Value::Unset; tuple.elems.len()]);
                self.visit_sequence(&tuple.elems, &kind, value, found, pattern)?;
            }
            Pat::Slice(slice) => {
                self.visit_sequence(
                    &slice.elems,
                    &Value::group(Shape::Array, vec![Value::Unset; slice.elems.len()]),
                    value,
                    found,
                    pattern,
                )?;
            }
            Pat::TupleStruct(fields) => match self.resolve(&fields.path)? {
                Named::Option { is_some: true, content } if fields.elems.len() == 1 => {
                    let kind = self.option(false, content);
                    let (value, option) = self.shaped(value, &kind, pattern)?;
                    self.conform(option.clone(), &kind, pattern)?;
                    found.conditions.push(option.registers()[0]);
                    if matches!(option.parts()[1], Value::Hole(_)) && !self.is_typing() {
                        found.is_impossible = true;
                    } else {
                        let content = self.part(&value, 1, pattern)?;
                        self.visit(&fields.elems[0], content, found)?;
                    }
                }
                _ => {
                    let kind = self.named_struct(&fields.path)?;
                    self.visit_sequence(&fields.elems, &kind, value, found, pattern)?;
                }
            },
            Pat::Struct(fields) => {
                let kind = self.named_struct(&fields.path)?;
                let (value, whole) = self.shaped(value, &kind, pattern)?;
                let names = self.field_names(&whole);
                for field in &fields.fields {
                    let index = names.iter().position(|name| *name == member_name(&field.member));
                    let index = index.ok_or_else(|| self.error(&field.member, "there is no such field"))?;
                    let part = self.part(&value, index, pattern)?;
                    self.visit(&field.pat, part, found)?;
                }
            }
            _ => return Err(self.unsupported(pattern, "this kind of pattern")),
        }
        Ok(())
    }

    /// The value, and the group behind it, which a pattern needs to have the shape of `kind`.
    fn shaped(&mut self, value: Value, kind: &Value, pattern: &Pat) -> Lowered<(Value, Value)> {
        match (self.dereferenced(value.clone(), pattern)?, kind) {
            (whole @ Value::Group(found, _), Value::Group(shape, _)) if found == *shape => Ok((value, whole)),
            // A hole may yet turn out to be a reference, so a pattern does not tell its type.
            (Value::Hole(_), Value::Group(shape, parts)) => {
                self.inference.lose(self.origin(pattern.span()), []);
                let part = |part: &Value| if *part == Value::Unset { Value::Hole(Hole::LOST) } else { part.clone() };
                let whole = Value::group(*shape, parts.iter().map(part).collect());
                Ok((whole.clone(), whole))
            }
            (other, _) => Err(self.error(pattern, format!("this pattern does not fit a `{}`", self.type_name(&other)))),
        }
    }

    fn visit_sequence(
        &mut self,
        patterns: &'a syn::punctuated::Punctuated<Pat, Token![,]>,
        kind: &Value,
        value: Value,
        found: &mut Match<'a>,
        whole: &Pat,
    ) -> Lowered<()> {
        let (value, group) = self.shaped(value, kind, whole)?;
        let length = if patterns.is_empty() && self.is_typing() { 0 } else { group.parts().len() };
        let rest = patterns.iter().position(|pattern| matches!(pattern, Pat::Rest(_)));
        if if rest.is_some() { patterns.len() > length + 1 } else { patterns.len() != length } {
            return Err(
                self.error(whole, format!("this pattern has {} parts, and the value has {length}", patterns.len()))
            );
        }
        for (position, pattern) in patterns.iter().enumerate().filter(|(position, _)| Some(*position) != rest) {
            let index =
                if rest.is_some_and(|rest| position > rest) { position + length - patterns.len() } else { position };
            let part = self.part(&value, index, pattern)?;
            self.visit(pattern, part, found)?;
        }
        Ok(())
    }
}
