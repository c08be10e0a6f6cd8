//! Blocks, branches, and the merging of control paths.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Expr, Stmt};

use super::value::{Kind, Value};
use super::{Lowered, Lowering, Stop};
use crate::ir::{Edge, Exit, Fault, Op, Reg, Scalar};

/// A control path that is waiting to be merged with others.
pub(super) struct Path {
    pub block: usize,
    pub slots: Vec<Value>,
    pub result: Value,
    pub is_dead: bool,
}

/// What a jump can leave.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Construct {
    #[default]
    Function,
    Loop,
    Block,
}

/// A function, a loop or a labelled block, with the paths that have jumped to its end so far.
#[derive(Default)]
pub(super) struct Target {
    pub construct: Construct,
    pub label: Option<syn::Lifetime>,
    pub exits: Vec<Path>,
    pub continues: Vec<Path>,
}

impl<'a> Lowering<'a> {
    pub(super) fn leave(&self, result: Value) -> Path {
        let slots = if self.is_typing() { Vec::new() } else { self.slots.clone() };
        Path { block: self.builder.current(), slots, result, is_dead: self.is_dead }
    }

    /// Lowers `body` in a scope of its own, and adds its path to `paths` if it gets to the end.
    pub(super) fn arm(&mut self, paths: &mut Vec<Path>, body: impl FnOnce(&mut Self) -> Lowered<Value>) -> Lowered<()> {
        match self.scoped(body) {
            Ok(result) => paths.push(self.leave(result)),
            Err(Stop::Diverged) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    pub(super) fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let (variables, frame) = (self.bindings.len(), self.frame.clone());
        let result = body(self);
        self.bindings.truncate(variables);
        self.slots.truncate(variables);
        self.frame = frame;
        result
    }

    /// Goes on where `condition` is true. The path on which it is false is added to `failed`.
    pub(super) fn guard(&mut self, condition: Reg, failed: &mut Vec<Path>) -> Lowered<()> {
        match self.builder.known(condition) {
            Some(Scalar::Bool(true)) => Ok(()),
            Some(_) => {
                failed.push(self.leave(Value::unit()));
                Err(Stop::Diverged)
            }
            None => {
                let block = if self.is_typing() { self.builder.current() } else { self.builder.branch(condition) };
                failed.push(Path { block, ..self.leave(Value::unit()) });
                Ok(())
            }
        }
    }

    /// Stops every run that gets here.
    pub(super) fn fault(&mut self, cause: &'static str, span: Span) -> Stop {
        self.builder.close(self.builder.current(), Exit::Fault(Fault { cause, origin: self.origin(span) }));
        Stop::Diverged
    }

    /// Stops the runs in which `condition` is false.
    pub(super) fn require(&mut self, condition: Reg, cause: &'static str, span: Span) -> Lowered<()> {
        self.choose(condition, &span, |_| Ok(Value::unit()), |lowering| Err(lowering.fault(cause, span))).map(drop)
    }

    pub(super) fn choose(
        &mut self,
        condition: Reg,
        at: &dyn Spanned,
        then: impl FnOnce(&mut Self) -> Lowered<Value>,
        otherwise: impl FnOnce(&mut Self) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let then = |lowering: &mut Self, failed: &mut Vec<Path>| {
            lowering.guard(condition, failed)?;
            then(lowering)
        };
        self.either(at, then, otherwise)
    }

    /// Lowers `first`, and then `second` on the paths that `first` has set aside.
    pub(super) fn either(
        &mut self,
        at: &dyn Spanned,
        first: impl FnOnce(&mut Self, &mut Vec<Path>) -> Lowered<Value>,
        second: impl FnOnce(&mut Self) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let (mut finished, mut failed) = (Vec::new(), Vec::new());
        self.arm(&mut finished, |lowering| first(lowering, &mut failed))?;
        self.arm(&mut finished, |lowering| {
            lowering.merge(failed, at)?;
            second(lowering)
        })?;
        self.merge(finished, at)
    }

    /// Goes on where all of `paths` meet, and returns their merged result.
    pub(super) fn merge(&mut self, mut paths: Vec<Path>, at: &dyn Spanned) -> Lowered<Value> {
        let variables = self.bindings.len();
        if paths.is_empty() {
            return Err(Stop::Diverged);
        }
        if self.is_typing() {
            self.is_dead = paths.iter().all(|path| path.is_dead);
            let first = paths[0].result.clone();
            return paths.into_iter().skip(1).try_fold(first, |all, path| self.conform(path.result, &all, at));
        }
        if paths.len() == 1 && !self.builder.is_in_finished_loop(paths[0].block) {
            let path = paths.remove(0);
            self.builder.resume(path.block);
            self.slots = path.slots;
            self.slots.truncate(variables);
            return Ok(path.result);
        }
        self.expand(paths.len() * variables / 64, at)?;
        let to = self.builder.join(paths.iter().map(|path| path.block));
        let mut edges = vec![Edge { to, moves: Vec::new() }; paths.len()];
        let leaves_loop = paths.iter().any(|path| self.builder.is_in_finished_loop(path.block));
        self.slots = std::mem::take(&mut paths[0].slots);
        self.slots.truncate(variables);
        for slot in 0..variables {
            // A long rule has thousands of variables, and a branch changes few of them.
            if leaves_loop || paths[1..].iter().any(|path| path.slots[slot] != self.slots[slot]) {
                let first = self.slots[slot].clone();
                let values: Vec<&Value> =
                    [&first].into_iter().chain(paths[1..].iter().map(|path| &path.slots[slot])).collect();
                self.slots[slot] = self.merge_values(&values, &mut edges, leaves_loop, at)?;
            }
        }
        let results: Vec<&Value> = paths.iter().map(|path| &path.result).collect();
        let result = self.merge_values(&results, &mut edges, leaves_loop, at)?;
        for (path, edge) in paths.iter().zip(edges) {
            self.builder.close(path.block, Exit::Jump(edge));
        }
        Ok(result)
    }

    fn merge_values(
        &mut self,
        values: &[&Value],
        edges: &mut [Edge],
        leaves_loop: bool,
        at: &dyn Spanned,
    ) -> Lowered<Value> {
        let is_from_loop = |value: &Value| match value {
            Value::Scalar(reg, _) => self.builder.is_from_finished_loop(*reg),
            Value::Borrowed(place) => place.indices().any(|index| self.builder.is_from_finished_loop(index)),
            _ => false,
        };
        let is_stuck_in_loop = || leaves_loop && values[0].holds(&is_from_loop);
        if values.iter().all(|value| *value == values[0]) && !is_stuck_in_loop() {
            return Ok(values[0].clone());
        }
        if values.contains(&&Value::Unset) {
            return Ok(Value::Unset);
        }
        // The content of a `None` is a hole, which takes its type from the other paths.
        let is_hole = |value: &Value| matches!(value, Value::Hole(_));
        let typical = values.iter().copied().find(|value| !is_hole(value)).unwrap_or(values[0]);
        if values.iter().any(|value| is_hole(value)) {
            let blank = self.blank_like(typical);
            let values: Vec<&Value> = values.iter().map(|value| if is_hole(value) { &blank } else { value }).collect();
            return self.merge_values(&values, edges, leaves_loop, at);
        }
        match typical {
            Value::Scalar(_, kind) => {
                let parameter = self.builder.parameter();
                for (value, edge) in values.iter().zip(edges) {
                    edge.moves.push((parameter, self.scalar((*value).clone(), *kind, at)?));
                }
                Ok(Value::Scalar(parameter, *kind))
            }
            Value::Group(shape, parts) => {
                let fits = |value: &Value| matches!(value, Value::Group(other, its) if other == shape && its.len() == parts.len());
                if let Some(other) = values.iter().find(|value| !fits(value)) {
                    return Err(self.mismatch(other, typical, at));
                }
                let mut merged = Vec::new();
                for index in 0..parts.len() {
                    let column: Vec<&Value> = values.iter().map(|value| &value.parts()[index]).collect();
                    merged.push(self.merge_values(&column, edges, leaves_loop, at)?);
                }
                Ok(Value::group(*shape, merged))
            }
            _ => Err(self.unsupported(at, "a choice between `&mut` references")),
        }
    }

    pub(super) fn function_body(
        &mut self,
        at: &dyn Spanned,
        body: impl FnOnce(&mut Self) -> Lowered<Value>,
    ) -> Lowered<Value> {
        self.with_exits(Target::default(), at, body)
    }

    pub(super) fn labelled_block(&mut self, label: &syn::Label, statements: &'a [Stmt]) -> Lowered<Value> {
        let target = Target { construct: Construct::Block, label: Some(label.name.clone()), ..Target::default() };
        self.with_exits(target, label, |lowering| lowering.block(statements))
    }

    /// Goes on where the end of `body` meets the jumps out of it.
    fn with_exits(
        &mut self,
        target: Target,
        at: &dyn Spanned,
        body: impl FnOnce(&mut Self) -> Lowered<Value>,
    ) -> Lowered<Value> {
        self.targets.push(target);
        let mut paths = Vec::new();
        self.arm(&mut paths, body)?;
        paths.extend(self.targets.pop().into_iter().flat_map(|target| target.exits));
        self.merge(paths, at)
    }

    pub(super) fn lower_return(&mut self, jump: &'a syn::ExprReturn) -> Lowered<Value> {
        let result = jump.expr.as_ref().map_or(Ok(Value::unit()), |result| self.expression(result))?;
        self.return_with(result)
    }

    pub(super) fn return_with(&mut self, result: Value) -> Lowered<Value> {
        let path = self.leave(result);
        if let Some(function) = self.targets.iter_mut().rfind(|target| target.construct == Construct::Function) {
            function.exits.push(path);
        }
        Err(Stop::Diverged)
    }

    pub(super) fn block(&mut self, statements: &'a [Stmt]) -> Lowered<Value> {
        self.scoped(|lowering| {
            lowering.frame.scope = lowering.items.scope_of(statements).unwrap_or(lowering.frame.scope);
            let mut result = Value::unit();
            for statement in statements {
                result = lowering.statement(statement)?;
            }
            // A block that no run gets to the end of fits any type.
            Ok(if lowering.is_dead && result.is_unit() { lowering.hole() } else { result })
        })
    }

    fn statement(&mut self, statement: &'a Stmt) -> Lowered<Value> {
        match statement {
            Stmt::Expr(expression, None) => return self.expression(expression),
            Stmt::Expr(expression, Some(_)) => drop(self.expression(expression)?),
            Stmt::Local(local) => self.lower_let(local)?,
            Stmt::Macro(call) => {
                let result = self.macro_call(&call.mac);
                self.past_divergence(result)?;
            }
            Stmt::Item(_) => {}
        }
        Ok(Value::unit())
    }

    pub(super) fn lower_if(&mut self, branch: &'a syn::ExprIf) -> Lowered<Value> {
        let then = |lowering: &mut Self, failed: &mut Vec<Path>| {
            lowering.guard_by(&branch.cond, failed)?;
            lowering.block(&branch.then_branch.stmts)
        };
        self.either(&branch.if_token, then, |lowering| match &branch.else_branch {
            Some((_, otherwise)) => lowering.expression(otherwise),
            None => Ok(Value::unit()),
        })
    }

    /// Guards by the condition of an `if` or a `while`, which may bind variables with `let`.
    pub(super) fn guard_by(&mut self, condition: &'a Expr, failed: &mut Vec<Path>) -> Lowered<()> {
        fn binds(condition: &Expr) -> bool {
            match condition {
                Expr::Binary(both) if matches!(both.op, syn::BinOp::And(_)) => binds(&both.right) || binds(&both.left),
                other => matches!(other, Expr::Let(_)),
            }
        }
        match condition {
            Expr::Let(binding) => {
                let value = self.expression(&binding.expr)?;
                self.guard_by_pattern(&binding.pat, value, failed)
            }
            Expr::Binary(both) if binds(condition) => {
                self.guard_by(&both.left, failed)?;
                self.guard_by(&both.right, failed)
            }
            _ => {
                let value = self.expression(condition)?;
                let truth = self.boolean(value, condition)?;
                self.guard(truth, failed)
            }
        }
    }

    /// `&&` or `||`. Where it is harmless both sides are computed, so that an analysis tests the
    /// whole condition and does not fork on a part that makes no difference.
    pub(super) fn short_circuit(&mut self, op: Op, both: &'a syn::ExprBinary) -> Lowered<Value> {
        let left = self.expression(&both.left)?;
        let left = self.boolean(left, &both.left)?;
        let span = both.op.span();
        let goes_on = if op == Op::And { left } else { self.emit(Op::Not, &[left], span) };
        let before = self.leave(Value::unit());
        let (mut paths, mut skipped) = (Vec::new(), Vec::new());
        self.arm(&mut paths, |lowering| {
            lowering.guard(goes_on, &mut skipped)?;
            let right = lowering.expression(&both.right)?;
            Ok(Value::Scalar(lowering.boolean(right, &both.right)?, Kind::Bool))
        })?;
        if let ([Path { result: Value::Scalar(right, _), slots, .. }], [skipped]) = (&paths[..], &skipped[..])
            && !self.is_typing()
            && *slots == before.slots
            && self.builder.flatten(before.block, skipped.block)
        {
            return Ok(Value::Scalar(self.emit(op, &[left, *right], span), Kind::Bool));
        }
        let decided = self.truth(op == Op::Or);
        paths.extend(skipped.into_iter().map(|path| Path { result: decided.clone(), ..path }));
        self.merge(paths, &span)
    }
}
