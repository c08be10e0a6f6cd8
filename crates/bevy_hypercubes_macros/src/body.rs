//! Turns the body of a function into rule text, and notes what the text names.

use proc_macro2::{Span, TokenStream as Tokens, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Expr, Ident, Pat, Path, Stmt, parse_quote};

use crate::coupling::Reach;
use crate::parameters::{Kind, Parameter};
use crate::support;

/// Names that the rule language has itself.
const BUILT_IN: [&str; 11] =
    ["Self", "Option", "Some", "None", "Vec2", "Vec3", "Aabb2d", "BoundingCircle", "vec2", "vec3", "Entity"];

const OPT_OUT: &str = "if it has no effect on motion, put `#[unverified]` on the statement";

#[derive(Default)]
pub struct Extractor<'a> {
    pub parameters: &'a [Parameter],
    /// Items that the function declares itself.
    local: Vec<Ident>,
    /// The variables in scope, which hide parameters of the same name.
    variables: Vec<Ident>,
    /// The variables of statements that are left out.
    left_out: Vec<Ident>,
    /// Statements that add what the text names to `definitions`, and its constants to `constants`.
    pub needs: Vec<Tokens>,
    constants: Vec<Ident>,
    /// The parameters that the text uses, and the queries whose turns are not independent.
    pub used: Vec<usize>,
    pub coupled: Vec<usize>,
    /// The queries that are being looped over.
    open: Vec<usize>,
    pub skipped: usize,
    pub error: Option<Error>,
}

fn is_marked(statement: &Stmt) -> bool {
    // Attributes come first in every kind of statement.
    let tokens: Vec<TokenTree> = statement.to_token_stream().into_iter().collect();
    let attributes =
        tokens.chunks_exact(2).take_while(|pair| matches!(&pair[0], TokenTree::Punct(sign) if sign.as_char() == '#'));
    attributes.into_iter().any(|pair| pair[1].to_string() == "[unverified]")
}

fn is_constant(name: &Ident) -> bool {
    name.to_string().chars().all(|letter| !letter.is_lowercase())
}

fn is_type(name: &Ident) -> bool {
    name.to_string().starts_with(char::is_uppercase) && !is_constant(name)
}

fn is_primitive(name: &Ident) -> bool {
    ["f32", "bool", "u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "isize"]
        .iter()
        .any(|known| name == known)
}

impl<'a> Extractor<'a> {
    pub fn new(parameters: &'a [Parameter]) -> Extractor<'a> {
        let outside = parameters.iter().filter(|parameter| matches!(parameter.kind, Kind::Other(_) | Kind::Commands));
        Extractor {
            parameters,
            left_out: outside.filter_map(Parameter::name).cloned().collect(),
            ..Extractor::default()
        }
    }

    fn refuse(&mut self, span: Span, message: impl std::fmt::Display) {
        let error = Error::new(span, message);
        match &mut self.error {
            Some(first) => first.combine(error),
            None => self.error = Some(error),
        }
    }

    fn parameter(&self, expression: &Expr) -> Option<(usize, &'a Kind)> {
        let Expr::Path(path) = expression else { return None };
        let name = path.path.get_ident().filter(|name| !self.variables.contains(name))?;
        let index = self.parameters.iter().position(|parameter| parameter.name() == Some(name))?;
        Some((index, &self.parameters[index].kind))
    }

    /// The query that an expression takes all items of.
    fn query(&self, expression: &Expr) -> Option<usize> {
        let inner = match expression {
            Expr::Reference(reference) => &reference.expr,
            Expr::MethodCall(call) if ["iter", "iter_mut", "into_iter"].iter().any(|name| call.method == name) => {
                &call.receiver
            }
            other => other,
        };
        self.parameter(inner)
            .filter(|(_, kind)| matches!(kind, Kind::Query { is_single: false, .. }))
            .map(|(index, _)| index)
    }

    fn need_type(&mut self, path: &Path, length: usize) {
        let name = &path.segments[length - 1].ident;
        if name == "Quat" || name == "Vec3A" || name == "Vec4" {
            return self.refuse(
                name.span(),
                format!(
                    "`{name}` gives different bits on different processors; use `Vec2`, `Vec3` and angles, or {OPT_OUT}"
                ),
            );
        }
        if !BUILT_IN.iter().any(|known| name == known) && !self.local.contains(name) {
            let (segments, colon, support) = (path.segments.iter().take(length), path.leading_colon, support());
            self.needs.push(
                quote_spanned!(name.span()=> <#colon #(#segments)::* as #support::Modelled>::declare(definitions);),
            );
        }
    }

    fn need_helper(&mut self, path: &Path) {
        let (name, support) = (&path.segments[path.segments.len() - 1].ident, support());
        let declare = quote_spanned!(name.span()=> <#path as #support::Helper>::declare(definitions););
        // A marked function has a type of its name. Without one, this stand-in makes the error a helpful one.
        self.needs.push(quote!({ #[allow(non_camel_case_types, dead_code)] struct #name {} { #[allow(unused_imports)] use self::*; #declare } }));
    }

    fn value_path(&mut self, path: &mut Path, is_called: bool) {
        let length = path.segments.len();
        let (name, owner) = (
            path.segments[length - 1].ident.clone(),
            length.checked_sub(2).map(|index| path.segments[index].ident.clone()),
        );
        match owner {
            Some(owner) if is_primitive(&owner) => {}
            Some(owner) if is_type(&owner) => self.need_type(path, length - 1),
            _ if self.local.contains(&name) || BUILT_IN.iter().any(|known| name == known) => {}
            _ if is_type(&name) => self.need_type(path, length),
            _ if is_constant(&name) => {
                let flat = format_ident!(
                    "{}",
                    path.segments
                        .iter()
                        .map(|segment| segment.ident.to_string().to_uppercase())
                        .collect::<Vec<_>>()
                        .join("_")
                );
                if !self.constants.contains(&flat) {
                    let label = flat.to_string();
                    self.needs.push(quote_spanned!(path.span()=> constants.push_str(&definitions.constant(#label, &const { #path }));));
                    self.constants.push(flat.clone());
                }
                *path = flat.into();
            }
            _ if is_called => self.need_helper(path),
            _ => {}
        }
    }

    fn for_loop(&mut self, turn: &mut syn::ExprForLoop, query: usize) {
        let mut verified = turn.clone();
        Stripper.visit_block_mut(&mut verified.body);
        let reach = Reach::of_turn(&verified, &self.left_out);
        let nested = (!self.open.is_empty()).then_some((turn.expr.span(), "is inside another loop over a query"));
        match nested.or(reach.found) {
            Some((span, what)) if self.parameters[query].writes() => {
                self.refuse(
                    span,
                    format!("this {what}, so one body would affect another; make each turn of the loop stand alone"),
                );
            }
            Some(_) => self.coupled.push(query),
            None => {}
        }
        self.used.push(query);
        let items = format_ident!("__items_{query}__");
        *turn.expr = parse_quote!(#items);
        self.open.push(query);
        let outer = self.variables.len();
        self.visit_pat_mut(&mut turn.pat);
        self.visit_block_mut(&mut turn.body);
        self.variables.truncate(outer);
        self.open.pop();
    }

    /// The rule text for a call on a system's parameter, if it is one.
    fn parameter_call(&mut self, call: &mut syn::ExprMethodCall) -> Option<Expr> {
        if let Expr::MethodCall(inner) = &mut *call.receiver
            && let Some((_, Kind::Commands)) = self.parameter(&inner.receiver)
            && inner.method == "entity"
            && (call.method == "despawn" || call.method == "try_despawn")
        {
            let entity = inner.args.first_mut()?;
            self.visit_expr_mut(entity);
            return Some(parse_quote!(#entity.despawn(__despawned__)));
        }
        let (index, kind) = self.parameter(&call.receiver)?;
        match kind {
            Kind::Query { is_single: false, .. } if call.method == "single" || call.method == "single_mut" => {
                self.used.push(index);
                let item = format_ident!("__single_{index}__");
                return Some(parse_quote!(#item));
            }
            Kind::Time if !["delta_secs", "delta", "timestep"].iter().any(|name| call.method == name) => {
                self.refuse(
                    call.method.span(),
                    "this is not the same for every body; use `delta_secs()`, and keep a body's age in a component",
                );
            }
            _ => {}
        }
        None
    }
}

/// Removes the statements that are marked.
struct Stripper;

impl VisitMut for Stripper {
    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        block.stmts.retain(|statement| !is_marked(statement));
        visit_mut::visit_block_mut(self, block);
    }
}

impl VisitMut for Extractor<'_> {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        if let Some(condition) =
            attributes.iter().find(|attribute| attribute.path().is_ident("cfg") || crate::is_mark(attribute))
        {
            self.refuse(condition.span(), "only a whole statement can be left out, with `#[unverified]`");
        }
        attributes.retain(|attribute| attribute.path().is_ident("deref"));
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        for statement in &block.stmts {
            match statement {
                _ if is_marked(statement) => {
                    if let Some((span, what)) = Reach::of_statement(statement, &self.left_out).found {
                        self.refuse(
                            span,
                            format!(
                                "this {what}, so it cannot be left out; move it out of the `#[unverified]` statement"
                            ),
                        );
                    }
                    if let Stmt::Local(syn::Local { pat: Pat::Ident(binding), .. }) = statement {
                        self.left_out.push(binding.ident.clone());
                    }
                    self.skipped += 1;
                }
                Stmt::Item(syn::Item::Fn(item)) => self.local.push(item.sig.ident.clone()),
                Stmt::Item(
                    syn::Item::Const(syn::ItemConst { ident, .. })
                    | syn::Item::Struct(syn::ItemStruct { ident, .. })
                    | syn::Item::Enum(syn::ItemEnum { ident, .. }),
                ) => {
                    self.local.push(ident.clone());
                }
                Stmt::Item(other) => {
                    self.refuse(other.span(), "this item cannot be verified here; move it out of the function")
                }
                _ => {}
            }
        }
        block.stmts.retain(|statement| !is_marked(statement));
        let outer = self.variables.len();
        visit_mut::visit_block_mut(self, block);
        self.variables.truncate(outer);
    }

    // A pattern's variables come into scope only after the value that it is matched against.
    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        self.visit_attributes_mut(&mut local.attrs);
        local.init.iter_mut().for_each(|value| self.visit_local_init_mut(value));
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_expr_let_mut(&mut self, test: &mut syn::ExprLet) {
        self.visit_expr_mut(&mut test.expr);
        self.visit_pat_mut(&mut test.pat);
    }

    fn visit_expr_if_mut(&mut self, choice: &mut syn::ExprIf) {
        let outer = self.variables.len();
        self.visit_attributes_mut(&mut choice.attrs);
        self.visit_expr_mut(&mut choice.cond);
        self.visit_block_mut(&mut choice.then_branch);
        self.variables.truncate(outer);
        choice.else_branch.iter_mut().for_each(|(_, otherwise)| self.visit_expr_mut(otherwise));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        let outer = self.variables.len();
        visit_mut::visit_arm_mut(self, arm);
        self.variables.truncate(outer);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if call.path.is_ident("panic") || call.path.is_ident("unreachable") {
            call.tokens = Tokens::new();
        } else {
            self.refuse(call.path.span(), format!("a macro cannot be verified; {OPT_OUT}"));
        }
    }

    fn visit_type_path_mut(&mut self, kind: &mut syn::TypePath) {
        let name = kind.path.segments[kind.path.segments.len() - 1].ident.clone();
        match () {
            () if name == "f64" => self.refuse(name.span(), "`f64` cannot be verified; use `f32`"),
            () if !is_primitive(&name) => self.need_type(&kind.path, kind.path.segments.len()),
            () => {}
        }
        visit_mut::visit_type_path_mut(self, kind);
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        match pattern {
            // The only `Result` that there can be is that of `single`, which becomes an `Option`.
            Pat::TupleStruct(tuple) if tuple.path.is_ident("Ok") => tuple.path = parse_quote!(Some),
            Pat::TupleStruct(syn::PatTupleStruct { path, .. })
            | Pat::Struct(syn::PatStruct { path, .. })
            | Pat::Path(syn::ExprPath { path, .. }) => {
                self.value_path(path, false);
            }
            Pat::Ident(binding)
                if is_constant(&binding.ident) && binding.ident.to_string().contains(char::is_uppercase) =>
            {
                self.value_path(&mut binding.ident.clone().into(), false);
            }
            Pat::Ident(binding) if is_type(&binding.ident) && binding.ident != "None" => {
                self.refuse(binding.span(), "write this with its enum, as in `Side::Left`");
            }
            Pat::Ident(binding) => self.variables.push(binding.ident.clone()),
            _ => {}
        }
        visit_mut::visit_pat_mut(self, pattern);
    }

    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        let span = expression.span();
        if let Some((index, kind)) = self.parameter(expression) {
            return match kind {
                Kind::Other(reason) => self.refuse(span, format!("{reason}, or {OPT_OUT}")),
                Kind::Commands => {
                    self.refuse(span, format!("only `commands.entity(…).despawn()` can be verified; {OPT_OUT}"))
                }
                Kind::Query { is_single: false, .. } => self.refuse(
                    span,
                    "this use of a query cannot be verified; loop over it with `for`, or take `single()`",
                ),
                _ => self.used.push(index),
            };
        }
        match expression {
            Expr::ForLoop(turn) if let Some(query) = self.query(&turn.expr) => return self.for_loop(turn, query),
            Expr::MethodCall(call) => {
                if let Some(text) = self.parameter_call(call) {
                    return *expression = text;
                }
                if ["rotate_x", "rotate_y", "rotate_z", "look_at", "up", "forward", "right"]
                    .iter()
                    .any(|name| call.method == name)
                {
                    self.refuse(
                        call.method.span(),
                        format!(
                            "a `Transform`'s rotation cannot be verified; keep an angle in a component, or {OPT_OUT}"
                        ),
                    );
                }
            }
            Expr::Field(field) if matches!(&field.member, syn::Member::Named(name) if name == "rotation") => {
                self.refuse(
                    field.member.span(),
                    format!("a `Transform`'s rotation cannot be verified; keep an angle in a component, or {OPT_OUT}"),
                );
            }
            Expr::Call(call) => {
                if let Expr::Path(function) = &mut *call.func {
                    self.value_path(&mut function.path, true);
                    return call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
                }
            }
            Expr::Path(path) => self.value_path(&mut path.path, false),
            Expr::Struct(literal) => self.value_path(&mut literal.path, false),
            Expr::Macro(call) if call.mac.path.is_ident("matches") => {
                let arm = |input: syn::parse::ParseStream| {
                    let (value, _, rest): (Expr, syn::Token![,], Tokens) =
                        (input.parse()?, input.parse()?, input.parse()?);
                    syn::parse2(quote!((match #value { #rest => true, _ => false })))
                };
                if let Ok(text) = call.mac.parse_body_with(arm) {
                    *expression = text;
                }
            }
            Expr::Closure(_) => {
                return self
                    .refuse(span, "a closure cannot be verified; write a `for` loop or a `#[verifiable]` function");
            }
            Expr::Try(_) => {
                return self.refuse(span, "`?` cannot be verified; write `let Some(…) = … else { return };`");
            }
            Expr::Unsafe(_) | Expr::Async(_) | Expr::Await(_) => {
                return self.refuse(span, format!("this cannot be verified; {OPT_OUT}"));
            }
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expression);
    }
}
