//! The `#[verifiable]` attribute. Use it through `bevy_hypercubes`, which documents it.
//!
//! A macro sees no types, so this one decides nothing. It numbers the literals, paths and calls of a
//! function ([`outline`]), and writes a copy that never runs, in which rustc infers what each of them
//! is ([`twin`]). The plugin reads the text and rustc's answers together.

mod functions;
mod groups;
mod outline;
mod probes;
mod receivers;
mod twin;
mod types;

use proc_macro::TokenStream;
use proc_macro2::{TokenStream as Tokens, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;
use syn::{Attribute, Item};

/// Makes a function, an `impl` block, a trait, a struct, an enum or a whole module part of what is proved.
#[proc_macro_attribute]
pub fn verifiable(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let item = Tokens::from(item);
    if !arguments.is_empty() {
        let error = syn::Error::new_spanned(Tokens::from(arguments), "`#[verifiable]` takes no arguments");
        return error.into_compile_error().into_iter().chain(item).collect::<Tokens>().into();
    }
    // What does not parse is left for rustc to explain.
    let Ok(mut parsed) = syn::parse2::<Item>(groups::parenthesized(item.clone())) else { return item.into() };
    let beside = match &mut parsed {
        // Only a function that is indented can be inside an `impl` block.
        Item::Fn(function) if proc_macro2::Span::call_site().start().column > 0 => {
            functions::indented_function(function);
            Tokens::new()
        }
        other => mark(other),
    };
    Unmark.visit_item_mut(&mut parsed);
    quote!(#parsed #beside).into()
}

/// Adds to an item what the plugin needs of it, and returns what has to stand beside it.
fn mark(item: &mut Item) -> Tokens {
    match item {
        Item::Fn(function) => functions::function(function),
        Item::Impl(block) => functions::methods(block),
        Item::Trait(definition) => functions::provided_methods(definition),
        Item::Struct(data) => return types::structure(data),
        Item::Enum(data) => return types::enumeration(data),
        Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
            let beside: Vec<Tokens> = items.iter_mut().filter(|item| !has_own_mark(item)).map(mark).collect();
            items.extend(beside.into_iter().map(Item::Verbatim));
        }
        _ => {}
    }
    Tokens::new()
}

fn has_own_mark(item: &Item) -> bool {
    let attributes = match item {
        Item::Fn(syn::ItemFn { attrs, .. })
        | Item::Impl(syn::ItemImpl { attrs, .. })
        | Item::Trait(syn::ItemTrait { attrs, .. })
        | Item::Struct(syn::ItemStruct { attrs, .. })
        | Item::Enum(syn::ItemEnum { attrs, .. })
        | Item::Mod(syn::ItemMod { attrs, .. }) => attrs,
        _ => return false,
    };
    is_settled(attributes)
}

/// Whether an item inside a marked one is marked by itself, or is left out.
fn is_settled(attributes: &[Attribute]) -> bool {
    let is_own =
        |attribute: &Attribute| attribute.path().segments.last().is_some_and(|last| last.ident == "verifiable");
    attributes.iter().any(|attribute| is_own(attribute) || is_unverified(attribute))
}

/// The path of what the generated code uses.
fn support() -> Tokens {
    quote!(::bevy_hypercubes::__macro_support)
}

/// Generated code is not the game's, so no lint is to speak of it.
///
/// To allow what a game forbids is an error. So this leaves out the lints that are commonly forbidden, which a twin
/// sets off only where its function does.
fn quiet() -> Tokens {
    quote! {
        #[allow(warnings, unexpected_cfgs, deprecated, overflowing_literals, dead_code, unreachable_code)]
        #[allow(unused_imports, unused_mut, unused_assignments, unused_parens, unused_braces, unused_macros)]
        #[allow(unreachable_patterns, path_statements)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
    }
}

fn is_unverified(attribute: &Attribute) -> bool {
    attribute.path().is_ident("unverified")
}

fn is_cfg(attribute: &&Attribute) -> bool {
    attribute.path().is_ident("cfg")
}

/// Every identifier of some tokens.
fn identifiers(tokens: impl ToTokens) -> Vec<syn::Ident> {
    let inside = |token| match token {
        TokenTree::Ident(name) => vec![name],
        TokenTree::Group(group) => identifiers(group.stream()),
        _ => Vec::new(),
    };
    tokens.into_token_stream().into_iter().flat_map(inside).collect()
}

fn mentions(tokens: impl ToTokens, words: &[&str]) -> bool {
    identifiers(tokens).iter().any(|name| words.iter().any(|word| name == word))
}

/// Takes the `#[unverified]` marks off, which the compiler does not know.
struct Unmark;

impl VisitMut for Unmark {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        attributes.retain(|attribute| !is_unverified(attribute));
        // The generated code uses every field and variant, so none can be expected to be dead.
        for attribute in attributes {
            if let syn::Meta::List(list) = &mut attribute.meta
                && list.path.is_ident("expect")
                && mentions(&list.tokens, &["dead_code", "unused"])
            {
                list.path = syn::parse_quote!(allow);
            }
        }
    }
}
