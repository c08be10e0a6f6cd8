//! Macros, and other code that a mark has not looked into.

use super::value::{Bound, Scope, Value};
use super::{Flow, Machine, Stop};
use crate::native::marks::syntax::Expr;
use crate::native::marks::types::Type;
use crate::native::program::{BOOL, CauseKind, Id, Label};

impl Machine<'_> {
    pub(super) fn invocation(&mut self, name: &str, arguments: &'static [Expr], scope: &Scope) -> Flow<Value> {
        let (holds, message) = match (name, arguments) {
            ("panic" | "unreachable" | "todo" | "unimplemented", _) => {
                return self.values(arguments, scope).and_then(|_| self.stop("the game panics", CauseKind::Panic));
            }
            ("format", _) => return self.values(arguments, scope).map(|_| self.unmodelled("text", &[])),
            ("print" | "println" | "eprint" | "eprintln", _) => {
                return self.values(arguments, scope).map(|_| Value::unit());
            }
            ("assert", [holds, message @ ..]) => (self.value(holds, scope)?, message),
            ("assert_eq" | "assert_ne", [a, b, message @ ..]) => {
                let (a, b) = (self.value(a, scope)?, self.value(b, scope)?);
                (self.binary(if name == "assert_eq" { "==" } else { "!=" }, &a, &b)?, message)
            }
            _ => return self.perhaps(name, arguments, scope).map(|()| Value::unit()),
        };
        let holds = self.scalar(&holds, BOOL);
        self.either(
            |machine, failed| machine.guard(holds, failed).map(|()| Value::unit()),
            |machine| machine.values(message, scope).and_then(|_| machine.stop("an assertion fails", CauseKind::Panic)),
        )
    }

    /// The arguments of a log or a `debug_assert!`, which run or not by the log level and the build.
    fn perhaps(&mut self, name: &str, arguments: &'static [Expr], scope: &Scope) -> Flow<()> {
        let before = self.checkpoint();
        match self.values(arguments, scope) {
            Ok(_) if !self.has_effects_since(&before) => return Ok(()),
            Ok(_) | Err(Stop::Diverged) => self.go_back(before),
            Err(stop) => return Err(stop),
        }
        let what = format!("the arguments of `{name}!` have effects, and do not always run; compute them before it");
        let why = self.unknown_because(&what, &[]);
        arguments.iter().try_for_each(|argument| {
            let runs = self.unknown(why, BOOL).nodes()[0];
            self.when(runs, |machine| machine.value(argument, scope).map(drop))
        })
    }

    /// Code that the macro has not looked into. It may change the variables that it names, and may jump.
    pub(super) fn hidden(
        &mut self,
        what: &str,
        line: Option<usize>,
        named: &'static [Expr],
        scope: &Scope,
    ) -> Flow<Value> {
        let Some(line) = line else {
            return self.values(named, scope).map(|inputs| self.unmodelled(what, &inputs));
        };
        self.go_to(line, scope);
        let lent = named
            .iter()
            .map(|name| if let Expr::Path(path) = name { self.lent(scope.find(path[0])) } else { Value::Unset });
        let lent: Vec<Value> = lent.collect();
        let why = self.unknown_because(
            &format!("{what} is not modelled; write it out, or mark its statement `#[unverified]`"),
            &[],
        );
        if self.is_vouched_for {
            let name = self.system_name();
            self.assume(format!(
                "the `#[unverified]` code of `{name}` at {}:{line} has no effect on motion",
                self.site.0
            ));
            return Ok(Value::Unknown(why));
        }
        if what.ends_with("!`") || what == "unsafe code" {
            // A macro may hold a `return`, a `continue` or a `break`.
            let jumps: Vec<Label> = scope
                .bindings()
                .filter_map(|(_, bound)| if let Bound::Jump { to, .. } = bound { Some(*to) } else { None })
                .collect();
            // It may also write what it does not name, so the flag that it goes on by cannot be left free.
            let (result, effect) = (self.unknown_call(why, &lent, Type::ANY)?, self.as_effect(why));
            let stays = self.unknown(effect, BOOL).nodes()[0];
            for to in jumps {
                self.either(
                    |machine, jump| machine.guard(stays, jump).map(|()| Value::Unset),
                    |machine| machine.exit(to, result.clone()),
                )?;
            }
            return Ok(result);
        }
        self.unknown_call(why, &lent, Type::ANY)
    }

    /// A macro that is a statement may have a `let` for each name that it is given.
    pub(super) fn shadow(&mut self, named: &[Expr], why: Id, scope: &mut Scope) {
        for name in named.iter().filter_map(|name| if let Expr::Path(path) = name { Some(path[0]) } else { None }) {
            let is_data = match scope.find(name) {
                Some(Bound::Value(value)) => !value.can_write(),
                Some(Bound::Cell(cell)) => !self.held(*cell).can_write(),
                _ => false,
            };
            if is_data {
                scope.bind(name, Bound::Value(Value::Unknown(why)));
            }
        }
    }

    pub(super) fn vouched_for(&mut self, run: impl FnOnce(&mut Self) -> Flow<Value>) -> Flow<Value> {
        let outer = std::mem::replace(&mut self.is_vouched_for, true);
        let result = run(self);
        self.is_vouched_for = outer;
        result
    }
}
