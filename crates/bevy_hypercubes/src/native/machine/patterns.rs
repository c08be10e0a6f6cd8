//! Patterns, with Rust's default binding modes.

use super::value::{Bound, Cell, Operand, Scope, TUPLE, Value};
use super::{Flow, Machine};
use crate::native::data::Part;
use crate::native::marks::kinds;
use crate::native::marks::syntax::{Expr, Pattern};
use crate::native::marks::types::{Name, Type};
use crate::native::program::{BOOL, CauseKind, Label};

/// How a name binds: by value, or behind a reference that has been looked through, by reference.
type Mode = Option<bool>;

fn names(pattern: &Pattern, found: &mut Vec<(Name, bool)>) {
    match pattern {
        Pattern::Bind { name, is_mutable, of, .. } => {
            found.push((name, *is_mutable));
            of.iter().for_each(|of| names(of, found));
        }
        Pattern::Reference(inner) => names(inner, found),
        Pattern::Either(cases) => cases.iter().take(1).for_each(|case| names(case, found)),
        Pattern::Fields(_, fields) => fields.iter().for_each(|(_, field)| names(field, found)),
        _ => {}
    }
}

fn is_rest(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Rest) || matches!(pattern, Pattern::Bind { of: Some(of), .. } if is_rest(of))
}

/// Whether a pattern has a `ref mut` in it.
fn borrows_mutably(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Bind { by_reference, of, .. } => {
            *by_reference == Some(true) || of.as_deref().is_some_and(borrows_mutably)
        }
        Pattern::Reference(inner) => borrows_mutably(inner),
        Pattern::Either(cases) => cases.iter().any(borrows_mutably),
        Pattern::Fields(_, fields) => fields.iter().any(|(_, field)| borrows_mutably(field)),
        _ => false,
    }
}

/// Whether a pattern can fail on a value whose shape is not known.
fn can_fail(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Any | Pattern::Rest => false,
        Pattern::Bind { of, .. } => of.as_deref().is_some_and(can_fail),
        Pattern::Reference(inner) => can_fail(inner),
        _ => true,
    }
}

impl Machine<'_> {
    pub(super) fn define(&mut self, name: Name, value: Value, is_mutable: bool, scope: &mut Scope) {
        if is_mutable {
            let cell = Cell::Variable(self.next_serial());
            self.state.insert(cell, value);
            scope.bind(name, Bound::Cell(cell));
        } else {
            scope.bind(name, Bound::Value(value));
        }
    }

    /// A `let` with no value.
    pub(super) fn declare(&mut self, pattern: &Pattern, scope: &mut Scope) {
        let mut found = Vec::new();
        names(pattern, &mut found);
        found.into_iter().for_each(|(name, _)| self.define(name, Value::Unset, true, scope));
    }

    pub(super) fn choose_arm(
        &mut self,
        subject: &'static Expr,
        arms: &'static [(Pattern, Option<Expr>, Expr)],
        scope: &Scope,
    ) -> Flow<Value> {
        let subject = self.operand(subject, scope)?;
        self.block(|machine, end| {
            for (place, (pattern, guard, body)) in arms.iter().enumerate() {
                // A guard is tried for each case that fits.
                let cases = match pattern {
                    Pattern::Either(cases) if guard.is_some() => &cases[..],
                    _ => std::slice::from_ref(pattern),
                };
                for case in cases {
                    machine.attempt(end, |machine, next| {
                        // rustc has checked that the last arm takes all that is left.
                        let (mut scope, is_last) = (scope.clone(), place + 1 == arms.len() && guard.is_none());
                        machine.bind(
                            case,
                            subject.clone(),
                            &mut scope,
                            (!is_last || matches!(case, Pattern::Either(_))).then_some(next),
                        )?;
                        guard.as_ref().map_or(Ok(()), |guard| machine.condition(guard, &mut scope, next))?;
                        machine.value(body, &scope)
                    })?;
                }
            }
            machine.stop("no arm of this `match` fits", CauseKind::Panic)
        })
    }

    /// Binds the names of a pattern, and exits to `otherwise` where it does not fit.
    pub(super) fn bind(
        &mut self,
        pattern: &'static Pattern,
        subject: Operand,
        scope: &mut Scope,
        otherwise: Option<Label>,
    ) -> Flow<()> {
        self.bind_in(pattern, subject, None, scope, otherwise)
    }

    /// A variant that is written without its enum has been imported, and rustc does not tell under which name.
    pub(super) fn assume_not_renamed(&mut self, kind: Type, written: Name) {
        if kind.is_foreign() && !written.contains("::") {
            let note =
                format!("`{written}` in `{}` is `{kind}::{written}`, and no renamed variant", self.system_name());
            self.notes.insert((self.system, note));
        }
    }

    fn require(&mut self, truth: &Value, otherwise: Option<Label>) -> Flow<()> {
        let truth = self.scalar(truth, BOOL);
        otherwise.map_or(Ok(()), |otherwise| self.guard(truth, otherwise))
    }

    fn bind_in(
        &mut self,
        pattern: &'static Pattern,
        mut subject: Operand,
        mut mode: Mode,
        scope: &mut Scope,
        otherwise: Option<Label>,
    ) -> Flow<()> {
        match pattern {
            Pattern::Any | Pattern::Rest => return Ok(()),
            Pattern::Unknown => return Err(super::Stop::Hidden),
            Pattern::Bind { name, is_mutable, by_reference, of } => {
                of.as_ref().map_or(Ok(()), |of| self.bind_in(of, subject.clone(), mode, scope, otherwise))?;
                let value = match by_reference.or(mode.filter(|_| !is_mutable)) {
                    None => self.read(&subject)?,
                    Some(false) => self.read(&subject)?.shared(),
                    Some(true) => self.borrow_mutably(subject)?,
                };
                self.define(name, value, *is_mutable, scope);
                return Ok(());
            }
            Pattern::Reference(inner) => {
                let target = self.dereferenced(&subject)?.unwrap_or(subject);
                return self.bind_in(inner, target, None, scope, otherwise);
            }
            Pattern::Either(cases) => return self.bind_either(pattern, cases, &subject, mode, scope, otherwise),
            _ => {}
        }
        let mut value = self.read(&subject)?;
        while let Value::Shared(_) | Value::Mutable(_) = value {
            mode = Some(matches!(value, Value::Mutable(_)) && mode != Some(false));
            subject = self.dereferenced(&subject)?.unwrap_or(subject);
            value = self.read(&subject)?;
        }
        let compare = |machine: &mut Self, operator, end: &'static Expr| {
            let end = machine.value(end, scope)?;
            machine.binary(operator, &value, end.behind()).and_then(|truth| machine.require(&truth, otherwise))
        };
        let parts = match (pattern, &value) {
            (Pattern::Equal(constant), _) => return compare(self, "==", constant),
            (Pattern::Range(low, high, is_closed), _) => {
                low.as_ref().map_or(Ok(()), |low| compare(self, ">=", low))?;
                return high.as_ref().map_or(Ok(()), |high| compare(self, if *is_closed { "<=" } else { "<" }, high));
            }
            (Pattern::Fields(Some(written), fields), Value::Enum(kind, variants, tag, _)) => {
                let place = variants.iter().position(|known| *known == Type::plain(written).last_name());
                if let Some(place) = place {
                    self.assume_not_renamed(*kind, written);
                    let wanted = self.tag(*kind, place);
                    let truth =
                        if kind.name == "Option" && place == 1 { *tag } else { self.program.test("==", *tag, wanted) };
                    self.require(&Value::Scalar(truth), otherwise)?;
                    // No run has this variant, although its tag does not tell so.
                    if value.part(Part::Variant(place)) == Value::Unset {
                        return otherwise.map_or(Err(super::Stop::Diverged), |to| self.exit(to, Value::Unset));
                    }
                }
                place.map(|place| (subject.part(Part::Variant(place)), fields))
            }
            // An enum with no mark may have been taken for a struct, and this may be another of its variants.
            (Pattern::Fields(Some(name), _), Value::Struct(kind, _))
                if kind.is_foreign()
                    && kinds::shape(*kind).is_none()
                    && ![kind.last_name(), "Self"].contains(&Type::plain(name).last_name()) =>
            {
                None
            }
            // A name without fields may be a constant of the struct.
            (Pattern::Fields(_, fields), Value::Struct(_, own))
                if !fields.is_empty() || own.is_empty() || otherwise.is_none() =>
            {
                Some((subject.clone(), fields))
            }
            (Pattern::Fields(None, fields), Value::List(elements)) if self.is_whole(elements) => {
                let has_rest = fields.iter().any(|(_, field)| is_rest(field));
                let fits = if has_rest { elements.len() + 1 >= fields.len() } else { elements.len() == fields.len() };
                let fits = Value::Scalar(self.program.flag(fits));
                self.require(&fits, otherwise)?;
                Some((subject.clone(), fields))
            }
            _ => None,
        };
        let Some((whole, fields)) = parts else { return self.bind_unknown(pattern, subject, mode, scope, otherwise) };
        let own: Vec<Name> = match self.read(&whole)? {
            Value::Struct(_, own) => own.iter().map(|(name, _)| *name).collect(),
            Value::List(elements) => vec![""; elements.len()],
            _ => Vec::new(),
        };
        let rest = fields.iter().position(|(_, field)| is_rest(field));
        for (index, (name, field)) in fields.iter().enumerate() {
            let place = match (name, rest) {
                (Some(name), _) => own.iter().position(|known| known == name),
                (None, Some(rest)) if index == rest => None,
                (None, Some(rest)) if index > rest => (own.len() + index).checked_sub(fields.len()),
                _ => Some(index),
            };
            match place {
                Some(place) => self.bind_in(field, whole.part(Part::Nth(place)), mode, scope, otherwise)?,
                None if matches!(field, Pattern::Rest) => {}
                None => self.bind_unknown(field, whole.clone(), mode, scope, otherwise)?,
            }
        }
        Ok(())
    }

    fn bind_unknown(
        &mut self,
        pattern: &Pattern,
        subject: Operand,
        mode: Mode,
        scope: &mut Scope,
        otherwise: Option<Label>,
    ) -> Flow<()> {
        let value = self.read(&subject)?;
        let why = self.unknown_from(std::slice::from_ref(&value), || "this pattern is not modelled".to_owned());
        let lent = if mode == Some(true) || borrows_mutably(pattern) { self.borrow_mutably(subject)? } else { value };
        let unknown = self.unknown_call(why, &[lent], Type::ANY)?;
        self.require(&unknown, otherwise.filter(|_| can_fail(pattern)))?;
        let mut found = Vec::new();
        names(pattern, &mut found);
        found.into_iter().for_each(|(name, is_mutable)| self.define(name, unknown.clone(), is_mutable, scope));
        Ok(())
    }

    fn bind_either(
        &mut self,
        pattern: &Pattern,
        cases: &'static [Pattern],
        subject: &Operand,
        mode: Mode,
        scope: &mut Scope,
        otherwise: Option<Label>,
    ) -> Flow<()> {
        let mut found = Vec::new();
        names(pattern, &mut found);
        let values = self.block(|machine, end| {
            for case in cases {
                machine.attempt(end, |machine, next| {
                    let mut own = scope.clone();
                    machine.bind_in(case, subject.clone(), mode, &mut own, Some(next))?;
                    let bound = found.iter().map(|(name, _)| match own.find(name) {
                        Some(Bound::Cell(cell)) => machine.held(*cell),
                        other => machine.lent(other),
                    });
                    Ok(Value::tuple(TUPLE, bound.collect::<Vec<_>>()))
                })?;
            }
            otherwise.map_or(Err(super::Stop::Diverged), |to| machine.exit(to, Value::Unset))
        })?;
        for (place, (name, is_mutable)) in found.into_iter().enumerate() {
            self.define(name, values.part(Part::Nth(place)), is_mutable, scope);
        }
        Ok(())
    }
}
