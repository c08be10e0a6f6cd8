//! `for`, `while` and `loop`. A `for` of known, modest length is unrolled.

use proc_macro2::Span;
use syn::spanned::Spanned;

use super::flow::Construct;
use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering, Path, Stop, Target};
use crate::ir::{Edge, Exit, Op, Reg, Scalar};

/// The longest range that a `for` is unrolled over.
const UNROLL_LIMIT: i128 = 256;

/// The longest range that can be reversed or stepped through.
const LIST_LIMIT: i128 = 100_000;

impl<'a> Lowering<'a> {
    pub(super) fn lower_while(&mut self, repeat: &'a syn::ExprWhile) -> Lowered<Value> {
        self.repeat(&repeat.label, repeat.while_token.span, |lowering, finished| {
            lowering.guard_by(&repeat.cond, finished)?;
            lowering.block(&repeat.body.stmts)
        })
    }

    pub(super) fn lower_loop(&mut self, repeat: &'a syn::ExprLoop) -> Lowered<Value> {
        self.repeat(&repeat.label, repeat.loop_token.span, |lowering, _| lowering.block(&repeat.body.stmts))
    }

    pub(super) fn lower_for(&mut self, repeat: &'a syn::ExprForLoop) -> Lowered<Value> {
        let source = self.expression(&repeat.expr)?;
        let at = &repeat.for_token.span;
        if let Value::Group(Shape::Range { inclusive }, ends) = &source
            && !self.is_typing()
            && self.range_length(&source).is_none_or(|length| length > UNROLL_LIMIT)
        {
            return self.count(repeat, ends, *inclusive);
        }
        let mut elements = match self.elements(source, &repeat.expr) {
            Err(Stop::Untyped) => vec![self.lose(&repeat.expr)?],
            elements => elements?,
        };
        if self.is_typing() {
            elements.truncate(1);
        }
        self.enter(&repeat.label);
        let mut finished = Vec::from_iter(self.is_typing().then(|| self.leave(Value::unit())));
        self.arm(&mut finished, |lowering| {
            for element in elements {
                let mut next = Vec::new();
                lowering.arm(&mut next, |lowering| {
                    lowering.bind(&repeat.pat, element)?;
                    lowering.block(&repeat.body.stmts).map(|_| Value::unit())
                })?;
                next.extend(lowering.targets.last_mut().into_iter().flat_map(|target| target.continues.drain(..)));
                lowering.merge(next, at)?;
            }
            Ok(Value::unit())
        })?;
        finished.extend(self.targets.pop().into_iter().flat_map(|target| target.exits));
        self.merge(finished, at)
    }

    fn range_length(&self, range: &Value) -> Option<i128> {
        let Value::Group(Shape::Range { inclusive }, _) = range else { return None };
        match range.registers().iter().map(|end| self.builder.known(*end)).collect::<Vec<_>>()[..] {
            [Some(Scalar::Int(start)), Some(Scalar::Int(end))] => Some((end - start + i128::from(*inclusive)).max(0)),
            _ => None,
        }
    }

    /// What iterating over an array, or a range with known ends, yields.
    pub(super) fn elements(&mut self, source: Value, at: &dyn Spanned) -> Lowered<Vec<Value>> {
        let whole = self.typed(source.clone(), at)?;
        self.expand(whole.parts().len() / 16, at)?;
        match (&whole, whole.parts()) {
            (Value::Group(Shape::Iterator | Shape::Range { .. }, _), _) if matches!(source, Value::Borrowed(_)) => {
                Err(self.borrowed_iterator(at))
            }
            (Value::Group(Shape::Iterator, _), parts) => Ok(parts.to_vec()),
            (Value::Group(Shape::Array, _), parts) => {
                (0..parts.len()).map(|index| self.part(&source, index, at)).collect()
            }
            (Value::Group(Shape::Range { .. }, _), [start, _]) if self.is_typing() => Ok(vec![start.clone()]),
            (Value::Group(Shape::Range { .. }, _), [Value::Scalar(start, kind @ Kind::Int(_)), _]) => {
                let known =
                    self.builder.known(*start).zip(self.range_length(&whole).filter(|length| *length <= LIST_LIMIT));
                let (start, length) = known.ok_or_else(|| {
                    self.error(at, format!("this range needs constant ends, at most {LIST_LIMIT} apart"))
                })?;
                self.expand(length as usize / 4, at)?;
                Ok((0..length).map(|step| self.integer(start.int() + step, *kind)).collect())
            }
            _ => Err(self.error(at, "only an array or a range of integers can be looped over")),
        }
    }

    pub(super) fn borrowed_iterator(&self, at: &dyn Spanned) -> Stop {
        self.unsupported(at, "an iterator behind a `&mut`").help("loop over the iterator itself")
    }

    /// A `for` over a range, as a loop with a counter.
    fn count(&mut self, repeat: &'a syn::ExprForLoop, ends: &[Value], inclusive: bool) -> Lowered<Value> {
        let span = repeat.for_token.span;
        let [Value::Scalar(_, kind @ Kind::Int(_)), Value::Scalar(end, _)] = *ends else {
            return Err(self
                .error(&repeat.expr, "only a range of integers can be looped over")
                .help("convert its ends with `as i32`"));
        };
        let one = self.constant(Scalar::Int(1));
        let last = if inclusive { end } else { self.emit(Op::IntSub, &[end, one], span) };
        self.scoped(|lowering| {
            let counter = lowering.declare("", ends[0].clone(), true);
            lowering.repeat(&repeat.label, span, |lowering, finished| {
                let current = lowering.slots[counter].registers()[0];
                let goes_on = lowering.emit(Op::IntLessEq, &[current, last], span);
                lowering.guard(goes_on, finished)?;
                lowering.slots[counter] = Value::Scalar(lowering.emit(Op::IntAdd, &[current, one], span), kind);
                lowering.bind(&repeat.pat, Value::Scalar(current, kind))?;
                lowering.block(&repeat.body.stmts)
            })
        })
    }

    fn enter(&mut self, label: &Option<syn::Label>) {
        self.targets.push(Target {
            construct: Construct::Loop,
            label: label.as_ref().map(|label| label.name.clone()),
            ..Target::default()
        });
    }

    /// A loop in the program. `body` adds the paths that end it to its second argument.
    fn repeat(
        &mut self,
        label: &Option<syn::Label>,
        span: Span,
        body: impl FnOnce(&mut Self, &mut Vec<Path>) -> Lowered<Value>,
    ) -> Lowered<Value> {
        if self.is_typing() {
            let mut finished = Vec::new();
            self.enter(label);
            self.arm(&mut Vec::new(), |lowering| body(lowering, &mut finished))?;
            finished.extend(self.targets.pop().into_iter().flat_map(|target| target.exits));
            return self.merge(finished, &span);
        }
        let entry = self.builder.current();
        self.builder.enter_loop();
        let head = self.builder.join(std::iter::once(entry));
        let mut moves = Vec::new();
        let variables = self.slots.iter_mut().zip(&self.bindings).skip(self.frozen.1);
        for (slot, _) in variables.filter(|(_, binding)| binding.mutable) {
            *slot = slot.map_registers(&mut |initial| {
                let parameter = self.builder.parameter();
                moves.push((parameter, initial));
                parameter
            });
        }
        self.expand(moves.len(), &span)?;
        self.builder.close(entry, Exit::Jump(Edge { to: head, moves }));
        let at_head = self.slots.clone();

        self.enter(label);
        let (mut finished, mut next) = (Vec::new(), Vec::new());
        self.arm(&mut next, |lowering| body(lowering, &mut finished).map(|_| Value::unit()))?;
        let target = self.targets.pop().unwrap_or_default();
        next.extend(target.continues);
        self.arm(&mut Vec::new(), |lowering| {
            lowering.merge(next, &span)?;
            lowering.builder.continue_after(Exit::Jump);
            let moves = lowering.carried_values(&at_head, span)?;
            lowering
                .builder
                .close(lowering.builder.current(), Exit::Repeat(Edge { to: head, moves }, lowering.origin(span)));
            Err(Stop::Diverged)
        })?;
        self.builder.leave_loop();
        finished.extend(target.exits);
        self.merge(finished, &span)
    }

    /// The moves that take the variables into a loop's next round.
    fn carried_values(&self, at_head: &[Value], span: Span) -> Lowered<Vec<(Reg, Reg)>> {
        let mut moves = Vec::new();
        for ((before, after), binding) in at_head.iter().zip(&self.slots).zip(&self.bindings) {
            if before == after || *before == Value::Unset {
                continue;
            }
            if !is_laid_out_alike(before, after) {
                let message =
                    format!("the type of `{}` has to be known before this loop, and hold no `&mut`", binding.name);
                return Err(self
                    .error(&span, message)
                    .hint(format!("name it, as in `let mut {}: Option<f32> = None;`", binding.name)));
            }
            moves.extend(before.registers().into_iter().zip(after.registers()));
        }
        Ok(moves)
    }

    /// `break`, with its value, or `continue`.
    pub(super) fn jump(
        &mut self,
        label: Option<&syn::Lifetime>,
        result: Option<Value>,
        at: &dyn Spanned,
    ) -> Lowered<Value> {
        let breaks = result.is_some();
        let path = self.leave(result.unwrap_or_else(Value::unit));
        let mut around = self.targets.iter_mut().rev().take_while(|target| target.construct != Construct::Function);
        match around.find(|target| label.is_none() || target.label.as_ref() == label) {
            Some(Target { construct: Construct::Block, .. }) if label.is_none() => {
                return Err(self
                    .error(at, "inside a labelled block, this needs a label")
                    .help("name the block or the loop that it is for, as in `break 'outer;`"));
            }
            Some(Target { construct: Construct::Block, .. }) if !breaks => {
                return Err(self.error(at, "only a loop can be continued").help("`break` leaves a labelled block"));
            }
            Some(target) if breaks => target.exits.push(path),
            Some(target) => target.continues.push(path),
            None => {
                return Err(self
                    .error(at, "this is not inside such a loop or block")
                    .help("`return` ends the behaviour for this tick"));
            }
        }
        Err(Stop::Diverged)
    }
}

/// Whether two values differ only in their registers.
fn is_laid_out_alike(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Scalar(..), Value::Scalar(..)) => true,
        (Value::Group(shape, parts), Value::Group(other, its)) => {
            shape == other
                && parts.len() == its.len()
                && parts.iter().zip(its.iter()).all(|(a, b)| is_laid_out_alike(a, b))
        }
        _ => a == b,
    }
}
