//! Numbers the places of a function whose meaning only rustc knows.
//!
//! The result is still Rust, with these marks in it:
//!
//! | Mark | Says |
//! |---|---|
//! | `__at(n, line, e)` | Fact `n` is the type of `e`, and for a constant its value |
//! | `__typed(n, line, e)` | Fact `n` is the type that a `let` gives to `e` |
//! | `__vec(n, line, [a, b])` | Fact `n` is the type of a `vec![a, b]` |
//! | `__macro(n, line, "name", a, b)` | A macro of std or a log, with its arguments |
//! | `__unknown(n, line, "what", a, b)` | Code that is not looked into, and the variables that it names |
//! | `__at!(n, PATH)` | A constant in a pattern |
//! | `__line!(line);` | Where the next statement is |
//! | `__cfg!(n);`, `#[__cfg(n)]` | What follows is compiled only if there is a fact `n` |

use std::collections::HashMap;

use proc_macro2::{Literal, Span, TokenStream as Tokens, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Ident, Lit, Pat, Stmt, Token, parse_quote};

use crate::{identifiers, is_cfg, is_unverified, mentions};

/// Macros that only read their arguments, or that the plugin has a model of.
const MACROS: &str = "trace debug info warn error trace_once debug_once info_once warn_once error_once print println eprint \
    eprintln format panic unreachable todo unimplemented assert assert_eq assert_ne debug_assert debug_assert_eq \
    debug_assert_ne";

#[derive(Default)]
pub struct Outliner {
    /// For each fact, the `cfg` attributes that it is compiled under.
    pub facts: Vec<Vec<Attribute>>,
    /// The code that a `__macro` or an `__unknown` stands for.
    pub replaced: HashMap<usize, Expr>,
    /// Whether the outline would not mean what the function does, as with a `cfg` where no mark can tell of it.
    pub is_misleading: bool,
    cfgs: Vec<Attribute>,
    variables: Vec<Ident>,
    /// Macros that the function defines.
    own_macros: Vec<Ident>,
}

pub fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

fn line(at: &impl Spanned) -> Literal {
    number(at.span().start().line)
}

/// By Rust's convention, which rustc warns of, such a name is a constant and no variable or variant.
fn is_screaming(name: &Ident) -> bool {
    let name = name.to_string();
    name.len() > 1 && !name.contains(char::is_lowercase) && name.starts_with(char::is_uppercase)
}

pub fn is_log(name: &str) -> bool {
    ["trace", "debug", "info", "warn", "error"].contains(&name.trim_end_matches("_once"))
}

/// The fields of a log are no Rust, but each has an expression after its `=`, `%` or `?`.
fn log_fields(input: ParseStream) -> syn::Result<Vec<Expr>> {
    let key = |input: ParseStream| {
        if input.parse::<Option<syn::LitStr>>()?.is_none() {
            Punctuated::<Ident, Token![.]>::parse_separated_nonempty_with(input, syn::ext::IdentExt::parse_any)?;
        }
        if input.peek(Token![==]) { Err(input.error("no key")) } else { input.parse::<Token![=]>() }
    };
    let mut found = Vec::new();
    while !input.is_empty() {
        let is_setting = input.peek(Ident) && input.peek2(Token![:]) && !input.peek2(Token![::]);
        if is_setting {
            input.parse::<Ident>()?;
            input.parse::<Token![:]>()?;
        } else if key(&input.fork()).is_ok() {
            key(input)?;
        }
        input.parse::<Option<Token![%]>>()?;
        input.parse::<Option<Token![?]>>()?;
        match input.parse()? {
            Expr::Assign(_) => return Err(input.error("a key that is computed")),
            // `parent: None` has a type only inside the macro.
            Expr::Path(_) if is_setting => {}
            value => found.push(value),
        }
        input.parse::<Option<Token![,]>>()?;
    }
    Ok(found)
}

/// Tells apart the names that different expansions of a `macro_rules!` have written. Spans have no `==`.
fn hygiene(name: &Ident) -> String {
    format!("{:?}", Span::call_site().resolved_at(name.span()))
}

/// Whether an import gives a name another meaning than the outline would read in it.
fn misleads(import: &syn::UseTree, parent: Option<&Ident>, variables: &[Ident]) -> bool {
    let is_enum = parent.is_some_and(|name| name.to_string().starts_with(char::is_uppercase));
    match import {
        syn::UseTree::Path(it) => misleads(&it.tree, Some(&it.ident), variables),
        syn::UseTree::Group(it) => it.items.iter().any(|inner| misleads(inner, parent, variables)),
        syn::UseTree::Name(it) => variables.contains(&it.ident),
        syn::UseTree::Rename(it) => is_enum || variables.contains(&it.rename),
        syn::UseTree::Glob(_) => {
            !is_enum && !variables.is_empty() && parent.is_none_or(|name| name != "consts" && name != "prelude")
        }
    }
}

/// The attributes before a statement, and the statement without them.
fn split_attributes(statement: &Stmt) -> Option<(Vec<Attribute>, Stmt)> {
    let parts = |input: ParseStream| Ok((input.call(Attribute::parse_outer)?, input.call(Block::parse_within)?.pop()));
    let (attributes, rest) = parts.parse2(statement.to_token_stream()).ok()?;
    Some((attributes, rest?))
}

impl Outliner {
    pub fn fact(&mut self) -> Literal {
        self.facts.push(self.cfgs.clone());
        number(self.facts.len() - 1)
    }

    /// Outlines something with these attributes. If it has a `cfg`, returns the fact that tells whether it is compiled.
    pub fn under(&mut self, attributes: &[Attribute], outline: impl FnOnce(&mut Self)) -> Option<Literal> {
        let outer = self.cfgs.len();
        self.is_misleading |= attributes.iter().any(|it| it.path().is_ident("cfg_attr") && mentions(it, &["cfg"]));
        self.cfgs.extend(attributes.iter().filter(is_cfg).cloned());
        let fact = (self.cfgs.len() > outer).then(|| self.fact());
        outline(self);
        self.cfgs.truncate(outer);
        fact
    }

    fn attributed(&mut self, attributes: &mut Vec<Attribute>, outline: impl FnOnce(&mut Self)) {
        let fact = self.under(&std::mem::take(attributes), outline);
        attributes.extend(fact.map(|fact| parse_quote!(#[__cfg(#fact)])));
    }

    /// The items of a block hide the variables outside of it, which the outline cannot say.
    pub fn enter(&mut self, statements: &[Stmt]) {
        self.is_misleading |= statements.iter().any(|statement| match statement {
            Stmt::Item(syn::Item::Use(it)) => misleads(&it.tree, None, &self.variables),
            Stmt::Item(syn::Item::Fn(it)) => self.variables.contains(&it.sig.ident),
            Stmt::Item(
                syn::Item::Const(syn::ItemConst { ident, .. })
                | syn::Item::Static(syn::ItemStatic { ident, .. })
                | syn::Item::Struct(syn::ItemStruct { ident, .. }),
            ) => self.variables.contains(ident),
            _ => false,
        });
    }

    /// Whether a name is that of a variable. The outline is text, in which it means the innermost of that name.
    fn is_variable(&mut self, name: &Ident) -> bool {
        let innermost = self.variables.iter().rfind(|variable| *variable == name);
        self.is_misleading |= name != "self" && innermost.is_some_and(|variable| hygiene(variable) != hygiene(name));
        name == "self" || innermost.is_some()
    }

    fn scoped(&mut self, outline: impl FnOnce(&mut Self)) {
        let outer = self.variables.len();
        outline(self);
        self.variables.truncate(outer);
    }

    /// Declares the variables of a pattern. Only one that can fail may name a constant or a variant.
    pub fn bind(&mut self, pattern: &mut Pat, can_fail: bool) {
        struct Binder<'a>(&'a mut Outliner, bool);
        impl VisitMut for Binder<'_> {
            fn visit_pat_mut(&mut self, pattern: &mut Pat) {
                let is_constant = match &*pattern {
                    Pat::Ident(it) if self.1 && it.ident.to_string().starts_with(char::is_uppercase) => {
                        is_screaming(&it.ident) && it.subpat.is_none() && it.by_ref.is_none() && it.mutability.is_none()
                    }
                    Pat::Ident(it) => {
                        self.0.variables.push(it.ident.clone());
                        false
                    }
                    Pat::Path(it) => it.path.segments.last().is_some_and(|last| is_screaming(&last.ident)),
                    _ => false,
                };
                if is_constant {
                    let fact = self.0.fact();
                    *pattern = parse_quote!(__at!(#fact, #pattern));
                } else {
                    visit_mut::visit_pat_mut(self, pattern);
                }
            }

            fn visit_attribute_mut(&mut self, attribute: &mut Attribute) {
                self.0.is_misleading |= is_cfg(&&*attribute);
            }
        }
        Binder(self, can_fail).visit_pat_mut(pattern);
    }

    fn mark(&mut self, expression: &mut Expr) {
        let line = match &*expression {
            // Their first tokens may be marks by now, which have the line of the attribute.
            Expr::MethodCall(call) => line(&call.method),
            Expr::Call(call) => line(&call.paren_token.span.open()),
            Expr::Cast(cast) => line(&cast.as_token),
            other => line(other),
        };
        let fact = self.fact();
        *expression = call("__at", quote!(#fact, #line), [expression.clone()]);
    }

    /// Takes an expression out, and leaves the variables that it names.
    fn hide(&mut self, expression: &mut Expr, what: &str) {
        let mut named: Vec<Ident> = identifiers(&*expression);
        named.retain(|name| self.is_variable(name));
        // A macro that is defined here can reach variables that it is not given.
        if !self.own_macros.is_empty() {
            named.clone_from(&self.variables);
        }
        self.replace(expression, "__unknown", what, named.iter().map(|name| parse_quote!(#name)).collect());
    }

    fn replace(&mut self, expression: &mut Expr, mark: &str, what: &str, arguments: Vec<Expr>) {
        let (line, fact) = (line(expression), self.fact());
        let original = std::mem::replace(expression, call(mark, quote!(#fact, #line, #what), arguments));
        self.replaced.insert(self.facts.len() - 1, original);
    }

    fn invocation(&mut self, expression: &mut Expr, invoked: &syn::Macro) {
        let name = invoked.path.segments.last().map_or(String::new(), |last| last.ident.to_string());
        let is_own = self.own_macros.iter().any(|own| *own == name);
        let arguments = invoked.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        let tokens = &invoked.tokens;
        let test = |input: ParseStream| {
            let (value, _) = (input.parse::<Expr>()?, input.parse::<Token![,]>()?);
            let pattern = input.call(Pat::parse_multi_with_leading_vert)?;
            let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<Expr>()).transpose()?.into_iter();
            input.parse::<Option<Token![,]>>()?;
            Ok(parse_quote!((match (#value) { #pattern #(if #guard)* => true, _ => false })))
        };
        let expanded: Option<Expr> = match name.as_str() {
            _ if is_own => None,
            "matches" => invoked.parse_body_with(test).ok(),
            _ => None,
        };
        if let Some(expanded) = expanded {
            *expression = expanded;
            self.visit_expr_mut(expression);
        } else if name == "vec"
            && !is_own
            && let Ok(elems) = arguments
        {
            let mut elements =
                Expr::Array(syn::ExprArray { attrs: Vec::new(), bracket_token: Default::default(), elems });
            self.visit_expr_mut(&mut elements);
            let (fact, line) = (self.fact(), line(expression));
            *expression = call("__vec", quote!(#fact, #line), [elements]);
        } else if name == "cfg" && !is_own {
            let fact = self.under(&[parse_quote!(#[cfg(#tokens)])], |_| {});
            self.replace(expression, "__macro", "cfg", vec![parse_quote!(#fact)]);
        } else if !is_own && MACROS.split_whitespace().any(|known| known == name) {
            // A game's own macro may have the name of a log. One with no text and no field is not taken for a log.
            let is_telling = |token: TokenTree| match token {
                TokenTree::Punct(it) => "=%?".contains(it.as_char()),
                other => other.to_string().contains('"'),
            };
            let is_plausible = !is_log(&name) || tokens.clone().into_iter().any(is_telling);
            let Some(mut arguments) = invoked.parse_body_with(log_fields).ok().filter(|_| is_plausible) else {
                return self.hide(expression, &format!("`{name}!`"));
            };
            arguments.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            self.replace(expression, "__macro", &name, arguments);
        } else {
            self.hide(expression, &format!("`{name}!`"));
        }
    }

    fn closure(&mut self, closure: &mut syn::ExprClosure) {
        self.scoped(|outliner| {
            closure.inputs.iter_mut().for_each(|input| outliner.bind(input, false));
            outliner.visit_expr_mut(&mut closure.body);
        });
    }

    /// An expression where a closure is not taken as a function pointer, which one with marks in it cannot be.
    fn maybe_closure(&mut self, expression: &mut Expr) {
        match expression {
            Expr::Closure(closure) if closure.asyncness.is_none() => self.closure(closure),
            _ => self.visit_expr_mut(expression),
        }
    }

    /// The operand of `as`. A literal there takes its type from the cast, and would not with a mark around it.
    fn cast_operand(&mut self, expression: &mut Expr) {
        match expression {
            Expr::Lit(_) => {}
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Unary(syn::ExprUnary { expr, .. }) => self.cast_operand(expr),
            _ => self.visit_expr_mut(expression),
        }
    }

    fn statement(&mut self, statement: &mut Stmt) {
        match statement {
            Stmt::Local(local) => {
                let can_fail = local.init.as_ref().is_some_and(|init| init.diverge.is_some());
                if let Some(init) = &mut local.init {
                    init.diverge.iter_mut().for_each(|(_, otherwise)| self.visit_expr_mut(otherwise));
                    if let Pat::Type(_) = local.pat {
                        let (fact, line) = (self.fact(), line(&init.expr));
                        self.visit_expr_mut(&mut init.expr);
                        *init.expr = call("__typed", quote!(#fact, #line), [(*init.expr).clone()]);
                    } else {
                        self.maybe_closure(&mut init.expr);
                    }
                }
                self.bind(&mut local.pat, can_fail);
            }
            Stmt::Item(syn::Item::Macro(syn::ItemMacro { ident: Some(name), .. })) => {
                self.own_macros.push(name.clone())
            }
            Stmt::Item(_) => {}
            Stmt::Macro(invocation) => {
                let mut expression = Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: invocation.mac.clone() });
                self.visit_expr_mut(&mut expression);
                *statement = Stmt::Expr(expression, invocation.semi_token);
            }
            Stmt::Expr(expression, _) => self.visit_expr_mut(expression),
        }
    }
}

/// A mark, built so that its arguments keep their shape.
fn call(mark: &str, head: Tokens, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    let mark = Ident::new(mark, Span::call_site());
    let mut call: syn::ExprCall = parse_quote!(#mark(#head));
    call.args.extend(arguments);
    Expr::Call(call)
}

impl VisitMut for Outliner {
    fn visit_block_mut(&mut self, block: &mut Block) {
        self.enter(&block.stmts);
        self.scoped(|outliner| {
            let count = block.stmts.len();
            for (place, statement) in std::mem::take(&mut block.stmts).into_iter().enumerate() {
                let line = line(&statement);
                let has_attributes =
                    statement.to_token_stream().into_iter().next().is_some_and(|first| first.to_string() == "#");
                let split =
                    (has_attributes && !matches!(statement, Stmt::Item(_))).then(|| split_attributes(&statement));
                let (attributes, mut statement) = split.flatten().unwrap_or((Vec::new(), statement));
                let fact = outliner.under(&attributes, |outliner| outliner.statement(&mut statement));
                // `name! { … }` needs no semicolon, but the call that stands for it does.
                if let Stmt::Expr(Expr::Call(_), end @ None) = &mut statement
                    && place + 1 < count
                {
                    *end = Some(Default::default());
                }
                block.stmts.push(parse_quote!(__line!(#line);));
                block.stmts.extend(fact.map(|fact| parse_quote!(__cfg!(#fact);)));
                block.stmts.extend(attributes.iter().any(is_unverified).then(|| parse_quote!(__unverified!();)));
                block.stmts.push(statement);
            }
        });
    }

    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        match expression {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(_) | Lit::Float(_), .. }) => self.mark(expression),
            Expr::Path(path) => {
                if !path.path.get_ident().is_some_and(|name| self.is_variable(name)) {
                    self.mark(expression);
                }
            }
            Expr::MethodCall(call) => {
                self.visit_expr_mut(&mut call.receiver);
                call.args.iter_mut().for_each(|argument| self.maybe_closure(argument));
                self.mark(expression);
            }
            Expr::Call(call) => {
                self.visit_expr_mut(&mut call.func);
                call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
                self.mark(expression);
            }
            Expr::Struct(_) => {
                visit_mut::visit_expr_mut(self, expression);
                self.mark(expression);
            }
            Expr::Cast(cast) => {
                self.cast_operand(&mut cast.expr);
                self.mark(expression);
            }
            Expr::Repeat(repeat) => {
                // A function would have to be coerced to a pointer, and a `const` block is not looked into.
                let is_marked = match &*repeat.expr {
                    Expr::Path(it) => {
                        it.path.get_ident().is_some_and(|name| self.is_variable(name))
                            || it
                                .path
                                .segments
                                .last()
                                .is_some_and(|last| last.ident.to_string().starts_with(char::is_uppercase))
                    }
                    other => !matches!(other, Expr::Const(_)),
                };
                if is_marked {
                    self.visit_expr_mut(&mut repeat.expr);
                }
                self.mark(expression);
            }
            // Its left side is a pattern, in which a mark is no Rust.
            Expr::Assign(assign) if matches!(*assign.left, Expr::Struct(_) | Expr::Call(_)) => {
                self.hide(expression, "this assignment");
            }
            Expr::Macro(invocation) => {
                let invoked = invocation.mac.clone();
                self.invocation(expression, &invoked);
            }
            Expr::Closure(_) => self.hide(expression, "a closure in this place"),
            Expr::Unsafe(_) | Expr::RawAddr(_) => self.hide(expression, "unsafe code"),
            Expr::Async(_) | Expr::Const(_) | Expr::Verbatim(_) => self.hide(expression, "this block"),
            Expr::Let(test) => {
                self.visit_expr_mut(&mut test.expr);
                self.bind(&mut test.pat, true);
            }
            Expr::If(choice) => {
                self.scoped(|outliner| {
                    outliner.visit_expr_mut(&mut choice.cond);
                    outliner.visit_block_mut(&mut choice.then_branch);
                });
                choice.else_branch.iter_mut().for_each(|(_, otherwise)| self.visit_expr_mut(otherwise));
            }
            Expr::While(_) => self.scoped(|outliner| visit_mut::visit_expr_mut(outliner, expression)),
            Expr::ForLoop(repeat) => {
                self.visit_expr_mut(&mut repeat.expr);
                self.scoped(|outliner| {
                    outliner.bind(&mut repeat.pat, false);
                    outliner.visit_block_mut(&mut repeat.body);
                });
            }
            _ => visit_mut::visit_expr_mut(self, expression),
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        arm.comma = Some(Default::default());
        self.attributed(&mut arm.attrs, |outliner| {
            outliner.scoped(|outliner| {
                outliner.bind(&mut arm.pat, true);
                arm.guard.iter_mut().for_each(|(_, guard)| outliner.visit_expr_mut(guard));
                outliner.visit_expr_mut(&mut arm.body);
            });
        });
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        field.colon_token = Some(Default::default());
        self.attributed(&mut field.attrs, |outliner| outliner.visit_expr_mut(&mut field.expr));
    }

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}
}

/// How many `cfg` attributes some code has, outside of its items.
pub fn count_cfgs(block: &mut Block) -> usize {
    struct Counter(usize);
    impl VisitMut for Counter {
        fn visit_attribute_mut(&mut self, attribute: &mut Attribute) {
            self.0 += usize::from(is_cfg(&&*attribute));
        }

        fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    }
    let mut counter = Counter(0);
    counter.visit_block_mut(block);
    counter.0
}
