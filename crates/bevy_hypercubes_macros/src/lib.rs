//! The `#[verifiable]` attribute. Use it through `bevy_hypercubes`, which documents it.
//!
//! The item is left as it is, but for `#[unverified]` marks. Beside it goes its text in the rule
//! language, and the means to look up the constants, types and helpers that the text names.

mod body;
mod coupling;
mod functions;
mod parameters;
mod types;

use proc_macro::TokenStream;
use proc_macro2::TokenStream as Tokens;
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;
use syn::{Attribute, Item};

/// Makes a system, a helper function, an `impl` block, a struct or an enum part of what is proved.
#[proc_macro_attribute]
pub fn verifiable(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut item = syn::parse_macro_input!(item as Item);
    let extracted = match &item {
        _ if !arguments.is_empty() => {
            Err(syn::Error::new_spanned(Tokens::from(arguments), "`#[verifiable]` takes no arguments"))
        }
        Item::Fn(function) => functions::function(function),
        Item::Impl(block) => functions::methods(block),
        Item::Struct(data) => types::structure(data),
        Item::Enum(data) => types::enumeration(data),
        Item::Const(_) => Ok(Tokens::new()),
        other => Err(syn::Error::new_spanned(
            other,
            "put `#[verifiable]` on a function, an `impl` block, a struct or an enum",
        )),
    };
    let extracted = extracted.unwrap_or_else(syn::Error::into_compile_error);
    Unmark.visit_item_mut(&mut item);
    quote!(#item #extracted).into()
}

/// The path of what the generated code uses.
fn support() -> Tokens {
    quote!(::bevy_hypercubes::__macro_support)
}

fn is_mark(attribute: &Attribute) -> bool {
    attribute.path().is_ident("unverified")
}

/// An item as tidy text, which is what errors quote and exported scenes hold.
fn text_of(item: impl ToTokens) -> syn::Result<String> {
    Ok(prettyplease::unparse(&syn::parse2(item.into_token_stream())?))
}

/// Takes the `#[unverified]` marks off, which the compiler does not know.
struct Unmark;

impl VisitMut for Unmark {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        attributes.retain(|attribute| !is_mark(attribute));
    }
}
