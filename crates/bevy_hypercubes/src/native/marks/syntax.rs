//! Outlines and the library as small trees, which unlike `syn`'s can be kept and shared by threads.

use quote::ToTokens;
use syn::parse::ParseStream;

use super::twin::Facts;
use super::types::{Name, Type, intern};

type Inner = Box<Expr>;

#[derive(Debug)]
pub(crate) enum Expr {
    Bool(bool),
    /// Its digits and its suffix.
    Number(Name, Name),
    Path(Vec<Name>),
    /// An expression with a fact, and its line.
    At(usize, usize, Inner),
    /// An expression that is coerced to the type of a fact.
    Typed(usize, Inner),
    Macro(Name, usize, Vec<Expr>),
    /// What it is, its line if that is known, and the variables that it may change.
    Unknown(Name, Option<usize>, Vec<Expr>),
    Call(Inner, Vec<Expr>),
    Method(Inner, Name, Vec<Expr>),
    Field(Inner, Name),
    Index(Inner, Inner),
    Deref(Inner),
    Borrow {
        is_mutable: bool,
        of: Inner,
    },
    Unary(Name, Inner),
    Binary(Name, Inner, Inner),
    Assign(Option<Name>, Inner, Inner),
    Cast(Inner, Type),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Repeat(Inner),
    /// By its last name, and before that the name of its enum if that is written.
    Struct(Name, Vec<(Name, Expr)>, Option<Inner>),
    Range(Name, Inner, Inner),
    Block(Option<Name>, Vec<Statement>),
    If(Inner, Inner, Option<Inner>),
    Let(Pattern, Inner),
    Match(Inner, Vec<(Pattern, Option<Expr>, Expr)>),
    /// A `loop`, or with a condition a `while`.
    Loop(Option<Name>, Option<Inner>, Inner),
    For(Option<Name>, Pattern, Inner, Inner),
    /// `break`, `continue` or `return`, with its label and its value.
    Jump(Name, Option<Name>, Option<Inner>),
    Try(Inner),
    Closure {
        is_move: bool,
        parameters: Vec<Pattern>,
        body: Inner,
    },
    /// The `_` on the left of an assignment.
    Discard,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Line(usize),
    Let(Pattern, Option<Expr>, Option<Expr>),
    /// An expression, and whether it is the value of its block.
    Expr(Expr, bool),
    /// A statement that the game vouches for.
    Unverified(Box<Statement>),
}

#[derive(Debug)]
pub(crate) enum Pattern {
    Any,
    /// `by_reference` tells for a `ref` whether it is mutable.
    Bind {
        name: Name,
        is_mutable: bool,
        by_reference: Option<bool>,
        of: Option<Box<Pattern>>,
    },
    /// A literal or a constant.
    Equal(Inner),
    Range(Option<Inner>, Option<Inner>, bool),
    Reference(Box<Pattern>),
    Either(Vec<Pattern>),
    /// A tuple, a slice, a struct or a variant, named as in [`Expr::Struct`]. A `..` among the fields has no name.
    Fields(Option<Name>, Vec<(Option<Name>, Pattern)>),
    Rest,
    Unknown,
}

impl Pattern {
    pub fn binds(&self, wanted: &str) -> bool {
        matches!(self, Pattern::Bind { name, .. } if *name == wanted)
    }
}

fn word(tokens: &impl ToTokens) -> Name {
    intern(tokens.to_token_stream().to_string().trim_start_matches("r#"))
}

fn last_name(path: &syn::Path) -> Name {
    path.segments.last().map_or("", |last| word(&last.ident))
}

/// The last name of a path, and before that the name of its enum if that is written.
fn qualified_name(path: &syn::Path) -> Name {
    let parent = path.segments.iter().rev().nth(1).map(|parent| word(&parent.ident));
    match parent.filter(|parent| parent.starts_with(char::is_uppercase)) {
        Some(parent) => intern(&format!("{parent}::{}", last_name(path))),
        None => last_name(path),
    }
}

fn label(lifetime: Option<&syn::Lifetime>) -> Option<Name> {
    lifetime.map(word)
}

fn integer(expression: &syn::Expr) -> Option<usize> {
    word(expression).parse().ok()
}

/// A type as the library writes it.
pub(crate) fn written_type(kind: &syn::Type, owner: Type) -> Type {
    let inner = |kind| written_type(kind, owner);
    match kind {
        syn::Type::Reference(it) => Type::of(if it.mutability.is_some() { "&mut" } else { "&" }, vec![inner(&it.elem)]),
        syn::Type::Tuple(it) => Type::of("()", it.elems.iter().map(inner).collect()),
        syn::Type::Array(it) => Type::of("[]", vec![inner(&it.elem), Type::plain(word(&it.len))]),
        syn::Type::Slice(it) => Type::of("[]", vec![inner(&it.elem)]),
        syn::Type::Path(it) if it.path.is_ident("Self") => owner,
        syn::Type::Path(it) => Type::plain(last_name(&it.path)),
        _ => Type::ANY,
    }
}

/// The parameters and the body of a marked function.
pub(super) fn outline(text: &str, facts: &Facts) -> Option<(Vec<(Pattern, Type)>, Expr)> {
    let (closure, reader) = (syn::parse_str::<syn::ExprClosure>(text).ok()?, Reader(facts));
    let mut parameters = Vec::new();
    for input in &closure.inputs {
        let parts = |input: ParseStream| {
            Ok((input.call(syn::Attribute::parse_outer)?, input.parse::<proc_macro2::TokenStream>()?))
        };
        let (attributes, _) = syn::parse::Parser::parse2(parts, input.to_token_stream()).ok()?;
        let fact = integer(&attributes.first()?.parse_args().ok()?)?;
        parameters
            .extend(facts.known.get(&fact).and_then(|fact| fact.kind).map(|kind| (reader.pattern(input, false), kind)));
    }
    Some((parameters, reader.expression(&closure.body)))
}

/// Turns `syn`'s trees into these, less what the facts say is not compiled.
pub(crate) struct Reader<'a>(pub &'a Facts);

impl Reader<'_> {
    fn has(&self, fact: Option<syn::Expr>) -> bool {
        fact.as_ref().and_then(integer).is_none_or(|fact| self.0.known.contains_key(&fact))
    }

    fn is_compiled(&self, attributes: &[syn::Attribute]) -> bool {
        self.has(attributes.first().and_then(|attribute| attribute.parse_args().ok()))
    }

    fn boxed(&self, expression: &syn::Expr) -> Inner {
        Box::new(self.expression(expression))
    }

    fn all<'e>(&self, expressions: impl IntoIterator<Item = &'e syn::Expr>) -> Vec<Expr> {
        expressions.into_iter().map(|expression| self.expression(expression)).collect()
    }

    pub fn block(&self, label: Option<Name>, block: &syn::Block) -> Expr {
        let (mut statements, mut is_compiled, mut is_unverified) = (Vec::new(), true, false);
        for statement in &block.stmts {
            let read = match statement {
                syn::Stmt::Macro(mark) => match last_name(&mark.mac.path) {
                    "__line" => {
                        (is_compiled, is_unverified) = (true, false);
                        Statement::Line(mark.mac.parse_body().ok().as_ref().and_then(integer).unwrap_or(0))
                    }
                    "__cfg" => {
                        is_compiled = self.has(mark.mac.parse_body().ok());
                        continue;
                    }
                    "__unverified" => {
                        is_unverified = true;
                        continue;
                    }
                    _ => Statement::Expr(self.library_macro(&mark.mac), false),
                },
                syn::Stmt::Item(_) => continue,
                syn::Stmt::Local(local) => {
                    let otherwise = local.init.as_ref().and_then(|init| init.diverge.as_ref());
                    let value = local.init.as_ref().map(|init| self.expression(&init.expr));
                    Statement::Let(
                        self.pattern(&local.pat, otherwise.is_some()),
                        value,
                        otherwise.map(|(_, it)| self.expression(it)),
                    )
                }
                syn::Stmt::Expr(expression, end) => Statement::Expr(self.expression(expression), end.is_none()),
            };
            statements
                .extend(is_compiled.then(|| if is_unverified { Statement::Unverified(Box::new(read)) } else { read }));
        }
        Expr::Block(label, statements)
    }

    /// The library has no marks, so its two macros come as they are.
    fn library_macro(&self, invoked: &syn::Macro) -> Expr {
        let test = |input: ParseStream| {
            let (value, _) = (input.parse::<syn::Expr>()?, input.parse::<syn::Token![,]>()?);
            Ok((value, input.call(syn::Pat::parse_multi)?))
        };
        match invoked.parse_body_with(test).ok().filter(|_| invoked.path.is_ident("matches")) {
            Some((value, pattern)) => {
                let arms = vec![
                    (self.pattern(&pattern, true), None, Expr::Bool(true)),
                    (Pattern::Any, None, Expr::Bool(false)),
                ];
                Expr::Match(self.boxed(&value), arms)
            }
            None => Expr::Macro(last_name(&invoked.path), 0, Vec::new()),
        }
    }

    fn mark(&self, call: &syn::ExprCall) -> Option<Expr> {
        let syn::Expr::Path(mark) = &*call.func else { return None };
        let name = Some(last_name(&mark.path)).filter(|name| name.starts_with("__"))?;
        let (fact, line, first) = (integer(call.args.get(0)?)?, integer(call.args.get(1)?)?, call.args.get(2)?);
        let what = || word(first).trim_matches('"');
        Some(match name {
            "__at" | "__vec" => Expr::At(fact, line, self.boxed(first)),
            "__typed" => Expr::Typed(fact, self.boxed(first)),
            "__macro" if what() == "cfg" => Expr::Bool(self.has(call.args.get(3).cloned())),
            "__macro" => Expr::Macro(what(), line, self.all(call.args.iter().skip(3))),
            _ => Expr::Unknown(what(), Some(line), self.all(call.args.iter().skip(3))),
        })
    }

    pub fn expression(&self, expression: &syn::Expr) -> Expr {
        use syn::Expr as E;
        let optional = |expression: &Option<Box<E>>| expression.as_ref().map(|it| self.boxed(it));
        let named = |it: &Option<syn::Label>| label(it.as_ref().map(|it| &it.name));
        let block = |it| Box::new(self.block(None, it));
        match expression {
            E::Lit(it) => match &it.lit {
                syn::Lit::Bool(flag) => Expr::Bool(flag.value),
                syn::Lit::Int(number) => Expr::Number(intern(number.base10_digits()), intern(number.suffix())),
                syn::Lit::Float(number) => {
                    let digits = number.base10_digits();
                    let digits =
                        if digits.contains(['.', 'e', 'E']) { digits.to_owned() } else { format!("{digits}.0") };
                    Expr::Number(intern(&digits), intern(number.suffix()))
                }
                _ => Expr::Unknown("text", None, Vec::new()),
            },
            E::Path(it) => Expr::Path(it.path.segments.iter().map(|segment| word(&segment.ident)).collect()),
            E::Paren(syn::ExprParen { expr, .. }) | E::Group(syn::ExprGroup { expr, .. }) => self.expression(expr),
            E::Call(it) => self.mark(it).unwrap_or_else(|| Expr::Call(self.boxed(&it.func), self.all(&it.args))),
            E::MethodCall(it) => Expr::Method(self.boxed(&it.receiver), word(&it.method), self.all(&it.args)),
            E::Field(it) => Expr::Field(self.boxed(&it.base), word(&it.member)),
            E::Index(it) => Expr::Index(self.boxed(&it.expr), self.boxed(&it.index)),
            E::Reference(it) => Expr::Borrow { is_mutable: it.mutability.is_some(), of: self.boxed(&it.expr) },
            E::Unary(it) if matches!(it.op, syn::UnOp::Deref(_)) => Expr::Deref(self.boxed(&it.expr)),
            E::Unary(it) => Expr::Unary(word(&it.op), self.boxed(&it.expr)),
            E::Binary(it) => match (word(&it.op), self.boxed(&it.left), self.boxed(&it.right)) {
                (operator @ ("==" | "!=" | "<=" | ">="), left, right) => Expr::Binary(operator, left, right),
                (operator, left, right) if operator.ends_with('=') => {
                    Expr::Assign(operator.strip_suffix('='), left, right)
                }
                (operator, left, right) => Expr::Binary(operator, left, right),
            },
            E::Assign(it) => Expr::Assign(None, self.boxed(&it.left), self.boxed(&it.right)),
            E::Cast(it) => Expr::Cast(self.boxed(&it.expr), written_type(&it.ty, Type::plain("Self"))),
            E::Tuple(it) => Expr::Tuple(self.all(&it.elems)),
            E::Array(it) => Expr::Array(self.all(&it.elems)),
            E::Repeat(it) => Expr::Repeat(self.boxed(&it.expr)),
            E::Struct(it) => {
                let fields = it.fields.iter().filter(|field| self.is_compiled(&field.attrs));
                let fields = fields.map(|field| (word(&field.member), self.expression(&field.expr)));
                Expr::Struct(qualified_name(&it.path), fields.collect(), optional(&it.rest))
            }
            E::Range(syn::ExprRange { start: Some(start), limits, end: Some(end), .. }) => {
                let kind = if matches!(limits, syn::RangeLimits::Closed(_)) { "RangeInclusive" } else { "Range" };
                Expr::Range(kind, self.boxed(start), self.boxed(end))
            }
            E::Range(it) => Expr::Unknown(
                "a range with an open end",
                None,
                self.all(it.start.iter().chain(&it.end).map(|end| &**end)),
            ),
            E::Block(it) => self.block(named(&it.label), &it.block),
            E::If(it) => Expr::If(
                self.boxed(&it.cond),
                block(&it.then_branch),
                it.else_branch.as_ref().map(|(_, it)| self.boxed(it)),
            ),
            E::Let(it) => Expr::Let(self.pattern(&it.pat, true), self.boxed(&it.expr)),
            E::Match(it) => {
                let arms = it.arms.iter().filter(|arm| self.is_compiled(&arm.attrs)).map(|arm| {
                    (
                        self.pattern(&arm.pat, true),
                        arm.guard.as_ref().map(|(_, it)| self.expression(it)),
                        self.expression(&arm.body),
                    )
                });
                Expr::Match(self.boxed(&it.expr), arms.collect())
            }
            E::Loop(it) => Expr::Loop(named(&it.label), None, block(&it.body)),
            E::While(it) => Expr::Loop(named(&it.label), Some(self.boxed(&it.cond)), block(&it.body)),
            E::ForLoop(it) => {
                Expr::For(named(&it.label), self.pattern(&it.pat, false), self.boxed(&it.expr), block(&it.body))
            }
            E::Break(it) => Expr::Jump("break", label(it.label.as_ref()), optional(&it.expr)),
            E::Continue(it) => Expr::Jump("continue", label(it.label.as_ref()), None),
            E::Return(it) => Expr::Jump("return", None, optional(&it.expr)),
            E::Try(it) => Expr::Try(self.boxed(&it.expr)),
            E::Closure(it) => Expr::Closure {
                is_move: it.capture.is_some(),
                parameters: it.inputs.iter().map(|input| self.pattern(input, false)).collect(),
                body: self.boxed(&it.body),
            },
            E::Infer(_) => Expr::Discard,
            E::Macro(it) => self.library_macro(&it.mac),
            _ => Expr::Unknown("this expression", None, Vec::new()),
        }
    }

    /// Only a pattern that can fail may name a variant.
    pub fn pattern(&self, pattern: &syn::Pat, can_fail: bool) -> Pattern {
        use syn::Pat as P;
        let inner = |pattern| self.pattern(pattern, can_fail);
        let listed = |parts: &syn::punctuated::Punctuated<P, _>| {
            parts.iter().map(|part| (None, self.pattern(part, can_fail))).collect()
        };
        match pattern {
            P::Wild(_) => Pattern::Any,
            P::Rest(_) => Pattern::Rest,
            P::Ident(it) if can_fail && word(&it.ident).starts_with(char::is_uppercase) => {
                Pattern::Fields(Some(word(&it.ident)), Vec::new())
            }
            P::Ident(it) => Pattern::Bind {
                name: word(&it.ident),
                is_mutable: it.mutability.is_some() && it.by_ref.is_none(),
                by_reference: it.by_ref.map(|_| it.mutability.is_some()),
                of: it.subpat.as_ref().map(|(_, of)| Box::new(inner(of))),
            },
            P::Lit(it) => Pattern::Equal(self.boxed(&syn::Expr::Lit(it.clone()))),
            P::Range(it) => {
                let [low, high] = [&it.start, &it.end].map(|end| end.as_ref().map(|end| self.boxed(end)));
                Pattern::Range(low, high, matches!(it.limits, syn::RangeLimits::Closed(_)))
            }
            P::Macro(it) if it.mac.path.is_ident("__at") => {
                let fact = word(&it.mac.tokens).split(',').next().and_then(|fact| fact.trim().parse().ok());
                let name = word(&it.mac.tokens).rsplit([' ', ':', ',']).next().unwrap_or_default();
                fact.map_or(Pattern::Unknown, |fact| {
                    Pattern::Equal(Box::new(Expr::At(fact, 0, Box::new(Expr::Path(vec![name])))))
                })
            }
            P::Reference(it) => Pattern::Reference(Box::new(inner(&it.pat))),
            P::Paren(syn::PatParen { pat, .. }) | P::Type(syn::PatType { pat, .. }) => inner(pat),
            P::Or(it) => Pattern::Either(it.cases.iter().map(inner).collect()),
            P::Tuple(it) => Pattern::Fields(None, listed(&it.elems)),
            P::Slice(it) => Pattern::Fields(None, listed(&it.elems)),
            P::Path(it) => Pattern::Fields(Some(qualified_name(&it.path)), Vec::new()),
            P::TupleStruct(it) => Pattern::Fields(Some(qualified_name(&it.path)), listed(&it.elems)),
            P::Struct(it) => {
                let fields = it.fields.iter().map(|field| (Some(word(&field.member)), inner(&field.pat)));
                Pattern::Fields(Some(qualified_name(&it.path)), fields.collect())
            }
            _ => Pattern::Unknown,
        }
    }
}
