//! The copy of a function in which rustc works out its facts.
//!
//! Each fact is a variable of the type `Slot<_>`, and each mark of the outline becomes a call that
//! ties the `_` to a type. The copy stands after a call that never returns, so it is type-checked,
//! but neither borrow-checked nor compiled. The slots are read outside of it.

use std::collections::HashMap;

use proc_macro2::{Group, Span, TokenStream as Tokens, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Ident, Item, Lit, Pat, Stmt, parse_quote};

use crate::outline::is_log;
use crate::probes::{Probes, witnesses};
use crate::support;

pub struct Twin {
    cfgs: Vec<Vec<Attribute>>,
    replaced: HashMap<usize, Expr>,
    /// Each slot, the fact that it is under, and the method of `Facts` that reads it, if any does.
    slots: Vec<(Ident, usize, Option<&'static str>)>,
    /// The slots that tell whether a trait is in scope, each with its fact and the trait.
    traits: Vec<(Ident, usize, &'static str)>,
    /// Facts that only say that their code is compiled.
    flags: Vec<usize>,
    /// What has to come before the statement that is being copied.
    before: Vec<Stmt>,
    pub probes: Probes,
}

fn integer(expression: &Expr) -> usize {
    match expression {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.base10_parse().unwrap_or(0),
        _ => 0,
    }
}

/// The name, the fact and the further arguments of a mark.
fn mark(expression: &Expr) -> Option<(String, usize, Vec<Expr>)> {
    let Expr::Call(call) = expression else { return None };
    let Expr::Path(path) = &*call.func else { return None };
    let name = path.path.get_ident()?.to_string();
    let is_mark = matches!(name.as_str(), "__at" | "__typed" | "__vec" | "__macro" | "__unknown");
    is_mark.then(|| (name, integer(&call.args[0]), call.args.iter().skip(2).cloned().collect()))
}

/// Whether an expression of the outline names a part of a variable.
fn is_place(expression: &Expr) -> bool {
    match expression {
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Index(syn::ExprIndex { expr: inner, .. })
        | Expr::Paren(syn::ExprParen { expr: inner, .. }) => is_place(inner),
        Expr::Path(_) | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. }) => true,
        _ => false,
    }
}

/// Whether an expression of the outline is a variable or the result of a method, which cannot be borrowed for ever.
fn is_transient(expression: &Expr) -> bool {
    matches!(expression, Expr::Path(_))
        || mark(expression).is_some_and(|(name, _, inner)| name == "__at" && matches!(inner[..], [Expr::MethodCall(_)]))
}

/// `self` is a variable of the twin like any other.
pub fn without_self(tokens: Tokens) -> Tokens {
    let mut tokens = tokens.into_iter().peekable();
    let mut renamed = Tokens::new();
    let mut is_import = false;
    while let Some(token) = tokens.next() {
        is_import = match (&token, tokens.peek()) {
            (TokenTree::Punct(it), _) if it.as_char() == ';' => false,
            (TokenTree::Ident(_), Some(TokenTree::Punct(it))) if it.as_char() == '<' => is_import,
            (TokenTree::Ident(name), _) => is_import || name == "use",
            _ => is_import,
        };
        let starts_path = matches!(tokens.peek(), Some(TokenTree::Punct(it)) if it.as_char() == ':' && it.spacing() == proc_macro2::Spacing::Joint);
        renamed.extend([match token {
            other if is_import => other,
            // A format string can name it.
            TokenTree::Literal(text) if ["{self}", "{self:"].iter().any(|it| text.to_string().contains(it)) => {
                let renamed = text.to_string().replace("{self}", "{__self}").replace("{self:", "{__self:");
                renamed.parse().unwrap_or(text).into()
            }
            TokenTree::Ident(name) if name == "self" && !starts_path => Ident::new("__self", Span::call_site()).into(),
            TokenTree::Group(group) => Group::new(group.delimiter(), without_self(group.stream())).into(),
            other => other,
        }]);
    }
    renamed
}

impl Twin {
    pub fn new(cfgs: Vec<Vec<Attribute>>, replaced: HashMap<usize, Expr>) -> Twin {
        Twin {
            cfgs,
            replaced,
            slots: Vec::new(),
            traits: Vec::new(),
            flags: Vec::new(),
            before: Vec::new(),
            probes: Probes::default(),
        }
    }

    /// A new slot of a fact, which `reader` takes down.
    pub fn slot(&mut self, fact: usize, reader: Option<&'static str>) -> Ident {
        let name = format_ident!("__slot_{}", self.slots.len());
        self.slots.push((name.clone(), fact, reader));
        name
    }

    /// The `cfg` attributes of a fact that tells whether its code is compiled.
    pub fn flag(&mut self, fact: usize) -> Vec<Attribute> {
        self.flags.push(fact);
        self.cfgs[fact].clone()
    }

    /// The body of a function that takes `__facts`, and holds `copy`.
    pub fn finish(self, copy: Tokens) -> Tokens {
        let (support, cfgs, probes) = (support(), &self.cfgs, self.probes.definitions());
        let declared = self.slots.iter().map(|(slot, fact, _)| {
            let cfgs = &cfgs[*fact];
            quote!(#(#cfgs)* let #slot = #support::slot();)
        });
        let read = self.slots.iter().filter_map(|(slot, fact, reader)| {
            let (cfgs, reader) = (&cfgs[*fact], format_ident!("{}", (*reader)?));
            Some(quote!(#(#cfgs)* __facts.#reader(#fact, #slot);))
        });
        let traits = self.traits.iter().map(|(slot, fact, name)| {
            let cfgs = &cfgs[*fact];
            quote!(#(#cfgs)* __facts.in_scope(#fact, #name, #slot);)
        });
        let flags = self.flags.iter().map(|fact| {
            let cfgs = &cfgs[*fact];
            quote!(#(#cfgs)* __facts.is_compiled(#fact);)
        });
        quote!(use #support::fallbacks::*; #probes #(#declared)* #copy #(#read)* #(#traits)* #(#flags)*)
    }

    /// A constant as a place, which also leaves a closure that reads its value.
    fn constant(&mut self, fact: usize, path: &impl ToTokens) -> Expr {
        let (support, kind, value) = (support(), self.slot(fact, Some("kind")), self.slot(fact, Some("value")));
        let read = quote!(move || #support::Reader(#support::shared(#kind, &#path)).__read());
        parse_quote!((*#support::constant(#kind, &#path, #value, #read)))
    }

    fn marked(&mut self, fact: usize, mut inner: Expr) -> Expr {
        match &mut inner {
            Expr::Path(path) if path.path.segments.last().is_none_or(|last| last.ident != "None") => {
                return self.constant(fact, path);
            }
            // A constant is repeated without being `Copy`, and with a mark around it, it is none.
            Expr::Repeat(repeat)
                if let Some((name, element, parts)) = mark(&repeat.expr)
                    && let ("__at", [path @ Expr::Path(_)]) = (name.as_str(), &parts[..]) =>
            {
                let (support, length, kind) = (support(), &repeat.len, format_ident!("__slot_{}", self.slots.len()));
                let constant = self.marked(element, path.clone());
                inner = Expr::Verbatim(quote!(#support::repeated(#kind, [#path; #length], { let _ = #constant; })));
            }
            Expr::MethodCall(call) => return self.method(fact, call.clone()),
            Expr::Call(call) => {
                match mark(&call.func) {
                    Some((name, fact, function)) if name == "__at" && matches!(function[0], Expr::Path(_)) => {
                        *call.func = self.tied(fact, &function[0]);
                    }
                    _ => self.visit_expr_mut(&mut call.func),
                }
                call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            }
            _ => visit_mut::visit_expr_mut(self, &mut inner),
        }
        self.tied(fact, &inner)
    }

    fn tied(&mut self, fact: usize, value: &Expr) -> Expr {
        let (support, slot) = (support(), self.slot(fact, Some("kind")));
        Expr::Verbatim(quote!(#support::tie(#slot, #value)))
    }

    fn method(&mut self, fact: usize, mut call: syn::ExprMethodCall) -> Expr {
        let (support, is_probed) = (support(), Probes::is_safe(&call));
        let is_field = matches!(*call.receiver, Expr::Field(_)) && is_place(&call.receiver);
        let is_transient = is_transient(&call.receiver);
        visit_mut::visit_expr_method_call_mut(self, &mut call);
        let (result, receiver) = (self.slot(fact, Some("kind")), self.slot(fact, Some("receiver")));
        let value = &call.receiver;
        // A field of a packed struct cannot be borrowed.
        let pointer = if is_field { quote!(&raw const #value) } else { quote!(&(#value)) };
        let place = if is_field { quote!(field) } else { quote!(place) };
        *call.receiver = Expr::Verbatim(quote!((*#support::#place(#receiver, #pointer))));
        let mut probes = Tokens::new();
        if is_probed {
            let arguments: Vec<Ident> = call.args.iter().map(|_| self.slot(fact, None)).collect();
            for (argument, slot) in call.args.iter_mut().zip(&arguments) {
                *argument = Expr::Verbatim(quote!(#support::tie(#slot, #argument)));
            }
            let answers = ["borrows_mutably", "passes", "takes_value"].map(|reader| self.slot(fact, Some(reader)));
            probes = self.probes.ask(&call.method, [&receiver, &result], &arguments, is_transient, answers);
        }
        // Elsewhere a name in `::<…>` may be a constant, which no slot can hold.
        if let Some(syn::GenericArgument::Type(kind)) =
            call.turbofish.as_ref().and_then(|generics| generics.args.first())
            && ["remove", "try_remove", "remove_resource", "init_resource"].iter().any(|name| call.method == name)
            && !crate::mentions(kind, &["_"])
        {
            let generic = self.slot(fact, Some("generic"));
            probes.extend(quote!(let _: #support::Slot<#kind> = #generic;));
        }
        for (name, witness) in witnesses(&call.method) {
            let answer = self.slot(fact, None);
            probes.extend(quote!(#support::tie(#answer, #witness);));
            self.traits.push((answer, fact, name));
        }
        Expr::Verbatim(quote!(#support::tie_then(#result, #call, { #probes })))
    }

    fn restore_cfgs(&mut self, attributes: &mut Vec<Attribute>) {
        let fact = attributes.first().and_then(|attribute| attribute.parse_args::<Expr>().ok());
        *attributes = fact.map_or(Vec::new(), |fact| self.flag(integer(&fact)));
    }
}

impl VisitMut for Twin {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        let support = support();
        if let Expr::Closure(closure) = expression {
            // A closure is borrow-checked by itself, so it needs a dead end of its own.
            visit_mut::visit_expr_closure_mut(self, closure);
            let body = &closure.body;
            *closure.body = Expr::Verbatim(quote!({ #support::never(); #body }));
            return;
        }
        let Some((name, fact, mut arguments)) = mark(expression) else {
            return visit_mut::visit_expr_mut(self, expression);
        };
        *expression = match name.as_str() {
            "__at" => self.marked(fact, arguments.remove(0)),
            "__typed" => {
                self.visit_expr_mut(&mut arguments[0]);
                self.tied(fact, &arguments[0])
            }
            "__vec" => {
                self.visit_expr_mut(&mut arguments[0]);
                let elements = &arguments[0];
                self.tied(fact, &Expr::Verbatim(quote!(::std::vec! #elements)))
            }
            "__macro" => {
                let what = arguments.remove(0).to_token_stream().to_string();
                let result = match what.trim_matches('"') {
                    "cfg" => {
                        self.flag(integer(&arguments[0]));
                        quote!(true)
                    }
                    "panic" | "unreachable" | "todo" | "unimplemented" => quote!(#support::never()),
                    "format" => quote!(::std::string::String::new()),
                    // It may be the game's own after all, and have a value.
                    name if is_log(name) => self.replaced.remove(&fact).to_token_stream(),
                    _ => Tokens::new(),
                };
                arguments.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
                // No argument is written twice, as two copies of a closure would not fit one slot.
                let (result, rest) = match &arguments[..] {
                    [a, b, rest @ ..] if what.contains("_eq") || what.contains("_ne") => {
                        (quote!(match (&(#a), &(#b)) { (__left, __right) => { let _ = *__left == *__right; } }), rest)
                    }
                    all => (result, all),
                };
                Expr::Verbatim(quote!(({ #(let _ = &(#rest);)* #result })))
            }
            _ => self.replaced.remove(&fact).unwrap_or(Expr::PLACEHOLDER),
        };
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let (outer, mut cfgs) = (std::mem::take(&mut self.before), Vec::new());
        for mut statement in std::mem::take(&mut block.stmts) {
            if let Stmt::Macro(mark) = &statement {
                if mark.mac.path.is_ident("__cfg") {
                    cfgs = self.flag(mark.mac.parse_body().map_or(0, |fact| integer(&fact)));
                }
                continue;
            }
            if !matches!(statement, Stmt::Item(_)) {
                self.visit_stmt_mut(&mut statement);
            }
            block.stmts.append(&mut self.before);
            block.stmts.push(if cfgs.is_empty() {
                statement
            } else {
                Stmt::Item(Item::Verbatim(quote!(#(#cfgs)* #statement)))
            });
            cfgs.clear();
        }
        self.before = outer;
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        let Pat::Macro(mark) = &*pattern else { return visit_mut::visit_pat_mut(self, pattern) };
        let parts = |input: syn::parse::ParseStream| {
            Ok((input.parse::<Expr>()?, input.parse::<syn::Token![,]>()?, input.parse::<syn::ExprPath>()?))
        };
        if let Some((fact, _, path)) = mark.mac.parse_body_with(parts).ok().filter(|_| mark.mac.path.is_ident("__at")) {
            let (cfgs, constant) = (self.cfgs[integer(&fact)].clone(), self.constant(integer(&fact), &path));
            self.before.push(parse_quote!(#(#cfgs)* let _ = #constant;));
            *pattern = Pat::Path(path);
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.restore_cfgs(&mut arm.attrs);
        visit_mut::visit_arm_mut(self, arm);
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        self.restore_cfgs(&mut field.attrs);
        self.visit_expr_mut(&mut field.expr);
    }
}
