//! Which lowering each kind of expression gets, and the kinds that only build a value.

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::{Expr, Lit};

use super::names::last_name;
use super::places::member_name;
use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering, RuleError, Stop};
use crate::ir::IntType;

impl<'a> Lowering<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expr) -> Lowered<Value> {
        self.expand(1, expression)?;
        if let Expr::Block(_) | Expr::If(_) | Expr::Match(_) = expression {
            self.reserve_temporaries(expression);
        }
        let targets = self.targets.len();
        match self.evaluate(expression) {
            Err(Stop::Untyped) => {
                self.targets.truncate(targets);
                self.lose(expression)
            }
            result => self.past_divergence(result),
        }
    }

    /// While types are inferred, what never gives a value gives a hole, so that the code after it counts too.
    pub(super) fn past_divergence(&mut self, result: Lowered<Value>) -> Lowered<Value> {
        match result {
            Err(Stop::Diverged) if self.is_typing() => {
                self.is_dead = true;
                Ok(self.hole())
            }
            result => result.map(|value| self.filled(value)),
        }
    }

    fn evaluate(&mut self, expression: &'a Expr) -> Lowered<Value> {
        match expression {
            Expr::Lit(literal) => self.literal(&literal.lit),
            Expr::Paren(inner) => self.expression(&inner.expr),
            Expr::Path(_)
            | Expr::Field(_)
            | Expr::Index(_)
            | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. }) => {
                let operand = self.operand(expression)?;
                self.read(operand, expression)
            }
            Expr::Reference(reference) => self.reference(reference),
            Expr::Unary(unary) => self.unary(unary),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Cast(cast) => self.cast(cast),
            Expr::Assign(assignment) => {
                let value = self.expression(&assignment.right)?;
                self.assign(&assignment.left, value).map(|()| Value::unit())
            }
            Expr::Tuple(tuple) => self.collect(Shape::Tuple, &tuple.elems, expression),
            Expr::Array(array) if array.elems.is_empty() && self.is_typing() => {
                Ok(Value::group(Shape::Array, vec![self.empty_at(array.bracket_token.span.join())]))
            }
            Expr::Array(array) => self.collect(Shape::Array, &array.elems, expression),
            Expr::Repeat(array) => {
                let element = self.expression(&array.expr)?;
                self.repeated(element, &array.len)
            }
            Expr::Range(syn::ExprRange { start: Some(start), end: Some(end), limits, .. }) => self.collect(
                Shape::Range { inclusive: matches!(limits, syn::RangeLimits::Closed(_)) },
                [&**start, &**end],
                expression,
            ),
            Expr::Struct(literal) => self.struct_literal(literal),
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::Macro(call) => self.macro_call(&call.mac),
            Expr::Block(syn::ExprBlock { label: Some(label), block, .. }) => self.labelled_block(label, &block.stmts),
            Expr::Block(block) => self.block(&block.block.stmts),
            Expr::If(branch) => self.lower_if(branch),
            Expr::Match(choice) => self.lower_match(choice),
            Expr::While(repeat) => self.lower_while(repeat),
            Expr::Loop(repeat) => self.lower_loop(repeat),
            Expr::ForLoop(repeat) => self.lower_for(repeat),
            Expr::Return(jump) => self.lower_return(jump),
            Expr::Continue(jump) => self.jump(jump.label.as_ref(), None, jump),
            Expr::Break(jump) => {
                let result = jump.expr.as_ref().map_or(Ok(Value::unit()), |result| self.expression(result))?;
                self.jump(jump.label.as_ref(), Some(result), jump)
            }
            Expr::Try(attempt) => self.question_mark(attempt),
            Expr::Closure(_) => Err(self.unsupported(expression, "a closure").help("write a `fn`, or a `for` loop")),
            Expr::Unsafe(_) => Err(self.unsupported(expression, "`unsafe` code")),
            Expr::Range(_) => Err(self.unsupported(expression, "a range without both ends")),
            _ => Err(self.unsupported(expression, "this kind of expression")),
        }
    }

    pub(super) fn literal(&mut self, literal: &Lit) -> Lowered<Value> {
        self.signed_literal(literal, false)
    }

    /// A literal with the sign before it, since `-128` is an `i8` and `128` is not.
    pub(super) fn signed_literal(&mut self, literal: &Lit, is_negated: bool) -> Lowered<Value> {
        let (digits, suffix, is_decimal) = match literal {
            Lit::Bool(truth) if !is_negated => return Ok(self.truth(truth.value)),
            Lit::Int(number) => (number.base10_digits(), number.suffix(), false),
            Lit::Float(number) => (number.base10_digits(), number.suffix(), true),
            _ => {
                return Err(self
                    .unsupported(literal, "this kind of literal")
                    .help("rules have numbers, `true` and `false`"));
            }
        };
        let kind = match (suffix, IntType::named(suffix), &self.frame.self_type) {
            ("f32", ..) => Kind::Float,
            // The library's functions serve many types, so their literals cannot be inferred once.
            ("", ..) if self.is_in_library() && is_decimal => Kind::Float,
            ("", _, Some(Value::Scalar(_, kind @ Kind::Int(_)))) if self.is_in_library() => *kind,
            ("", ..) if self.is_in_library() => Kind::Int(IntType::I32),
            ("", ..) => self.inferred_kind(literal.span(), is_decimal)?,
            (_, Some(int), _) if !is_decimal => Kind::Int(int),
            _ => {
                return Err(self
                    .unsupported(literal, &format!("a number that ends in `{suffix}`"))
                    .help("numbers in rules are `f32` or integers"));
            }
        };
        let too_large =
            |lowering: &Self, kind| lowering.error(literal, format!("this number does not fit in `{kind}`"));
        if let Kind::Int(int) = kind {
            let number = digits.parse::<i128>().ok().map(|number| if is_negated { -number } else { number });
            let value = self.integer(number.unwrap_or(0), kind);
            let fits = number.is_some_and(|number| (int.min()..=int.max()).contains(&number));
            return if fits { Ok(value) } else { Err(too_large(self, self.type_name(&value))) };
        }
        let number = digits
            .parse::<f32>()
            .ok()
            .filter(|number| number.is_finite())
            .ok_or_else(|| too_large(self, "f32".to_owned()))?;
        Ok(Value::Scalar(self.float(if is_negated { -number } else { number }).registers()[0], kind))
    }

    fn inferred_kind(&mut self, span: Span, is_decimal: bool) -> Lowered<Kind> {
        let Some(origin) = self.inference.doubt(self.origin(span)) else {
            return Ok(self.inference.literal(self.origin(span), is_decimal));
        };
        let message = "the type of an integer may depend on this, whose own types are not known".to_owned();
        let hint = Some("name the integer's type, as in `let mut count: u32 = 0;`".to_owned());
        Err(Stop::Error(Box::new(RuleError { origin, message, hint })))
    }

    fn collect(
        &mut self,
        shape: Shape,
        expressions: impl IntoIterator<Item = &'a Expr>,
        at: &dyn Spanned,
    ) -> Lowered<Value> {
        let mut parts: Vec<Value> = Vec::new();
        for expression in expressions {
            let part = self.expression(expression)?;
            let part = match parts.first() {
                Some(first) if shape != Shape::Tuple => self.conform(part, first, expression)?,
                _ => part,
            };
            parts.push(part);
        }
        self.sized(Value::group(shape, parts), at)
    }

    /// Counts a new group towards the limit: one that holds its predecessor twice doubles in size.
    pub(super) fn sized(&mut self, group: Value, at: &dyn Spanned) -> Lowered<Value> {
        self.expand(group.size(), at).map(|()| group)
    }

    fn struct_literal(&mut self, literal: &'a syn::ExprStruct) -> Lowered<Value> {
        let name = last_name(&literal.path);
        let mut value = self.named_struct(&literal.path)?;
        let names = self.field_names(&value);
        let mut missing: Vec<usize> = (0..names.len()).collect();
        for field in &literal.fields {
            let position = missing.iter().position(|index| names[*index] == member_name(&field.member));
            let index = missing.remove(
                position.ok_or_else(|| self.error(&field.member, format!("`{name}` has no such field left to set")))?,
            );
            let part = self.expression(&field.expr)?;
            value = value.with_part(index, self.conform(part, &value.parts()[index], &field.expr)?);
        }
        match (&literal.rest, missing.first()) {
            (None, Some(index)) => return Err(self.error(name, format!("the field `{}` is missing", names[*index]))),
            (None, None) => {}
            (Some(rest), _) => {
                let base = self.expression(rest)?;
                let base = self.conform(base, &value, rest)?;
                value =
                    missing.iter().fold(value, |value, index| value.with_part(*index, base.parts()[*index].clone()));
            }
        }
        self.sized(value, literal)
    }

    fn question_mark(&mut self, attempt: &'a syn::ExprTry) -> Lowered<Value> {
        let option = self.expression(&attempt.expr)?;
        let any = self.option(false, Value::Unset);
        let option = self.conform(option, &any, attempt)?;
        let (content, hole) = (option.parts()[1].clone(), self.hole());
        let (none, is_empty) = (self.option(false, hole), matches!(content, Value::Hole(_)) && !self.is_typing());
        self.choose(
            option.registers()[0],
            attempt,
            |_| if is_empty { Err(Stop::Diverged) } else { Ok(content) },
            |lowering| lowering.return_with(none),
        )
    }

    pub(super) fn macro_call(&mut self, call: &syn::Macro) -> Lowered<Value> {
        let name = last_name(&call.path);
        if name == "panic" || name == "unreachable" {
            if self.is_typing() && !is_plain_message(call.tokens.clone()) {
                let visible = &self.slots[self.frame.first_visible..];
                self.inference.lose(self.origin(call.span()), visible);
                self.expand(visible.len(), call)?;
            }
            return Err(self.fault("the rule panics here", name.span()));
        }
        Err(self.unsupported(call, &format!("the macro `{name}!`")))
    }
}

/// Whether the arguments of a `panic!` only show variables, and so have no say in their types. A width would.
fn is_plain_message(tokens: TokenStream) -> bool {
    tokens.into_iter().all(|token| match token {
        TokenTree::Literal(text) => !text.to_string().contains(['$', '*']),
        TokenTree::Punct(sign) => matches!(sign.as_char(), ',' | '.'),
        TokenTree::Ident(_) => true,
        TokenTree::Group(_) => false,
    })
}
