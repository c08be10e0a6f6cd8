//! Systems, helper functions and methods.

use proc_macro2::TokenStream as Tokens;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Block, Error, ImplItem, ItemFn, ItemImpl, Pat, Result, Signature, parse_quote};

use crate::body::Extractor;
use crate::parameters::{Kind, Parameter, check_filter, fetch, parts};
use crate::types::refuse_generics;
use crate::{is_mark, support, text_of};

/// A function that returns the text, with the constants that it names put in, and adds all else that it names.
fn writer(item: Tokens, extractor: Extractor) -> Result<Tokens> {
    if let Some(error) = extractor.error {
        return Err(error);
    }
    let (text, needs, skipped, support) = (text_of(item)?, extractor.needs, extractor.skipped, support());
    Ok(quote! {
        |definitions: &mut #support::Definitions| {
            #[allow(unused_mut)]
            let mut constants = ::std::string::String::new();
            #(#needs)*
            definitions.text(#text, &constants, #skipped)
        }
    })
}

/// Rewrites a function, and leaves a place for its constants.
fn extract(extractor: &mut Extractor, signature: &Signature, block: &Block) -> Result<Tokens> {
    refuse_generics(&signature.generics)?;
    let (mut signature, mut block) = (signature.clone(), block.clone());
    signature.constness = None;
    extractor.visit_signature_mut(&mut signature);
    extractor.visit_block_mut(&mut block);
    block.stmts.insert(0, parse_quote!(__constants__;));
    Ok(quote!(#signature #block))
}

pub fn function(item: &ItemFn) -> Result<Tokens> {
    let parameters = item.sig.inputs.iter().map(Parameter::new).collect::<Result<Vec<_>>>()?;
    if parameters.iter().any(|parameter| matches!(parameter.kind, Kind::Query { .. })) {
        return system(item, &parameters);
    }
    let mut extractor = Extractor::new(&[]);
    let text = extract(&mut extractor, &item.sig, &item.block)?;
    let (write, support, name, visibility) = (writer(text, extractor)?, support(), &item.sig.ident, &item.vis);
    let label = name.to_string();
    // Types and functions have separate names, and one `use` brings in both.
    Ok(quote! {
        #[doc(hidden)]
        #[allow(non_camel_case_types, dead_code)]
        #visibility struct #name {}
        impl #support::Helper for #name {
            fn declare(definitions: &mut #support::Definitions) { definitions.helper::<Self>(#label, #write) }
        }
    })
}

pub fn methods(block: &ItemImpl) -> Result<Tokens> {
    refuse_generics(&block.generics)?;
    let (owner, support) = (&block.self_ty, support());
    let name = parts(owner).filter(|_| block.trait_.is_none()).map(|(name, _)| format_ident!("{name}"));
    let name = name.ok_or_else(|| {
        Error::new_spanned(owner, "only a type's own `impl` block can be verified; write this as a plain method")
    })?;
    let (mut extractor, mut members) = (Extractor::new(&[]), Vec::new());
    for member in &block.items {
        match member {
            ImplItem::Fn(method) if method.attrs.iter().any(is_mark) => {}
            ImplItem::Fn(method) => members.push(extract(&mut extractor, &method.sig, &method.block)?),
            ImplItem::Const(constant) => {
                let (name, mut kind, mut value) = (&constant.ident, constant.ty.clone(), constant.expr.clone());
                extractor.visit_type_mut(&mut kind);
                extractor.visit_expr_mut(&mut value);
                members.push(quote!(const #name: #kind = { __constants__; #value };));
            }
            other => return Err(Error::new_spanned(other, "this cannot be verified; move it to another `impl` block")),
        }
    }
    let write = writer(quote!(impl #name { #(#members)* }), extractor)?;
    Ok(registered(quote!(#support::Methods { owner: ::std::any::TypeId::of::<#owner>, write: #write })))
}

fn system(item: &ItemFn, parameters: &[Parameter]) -> Result<Tokens> {
    refuse_generics(&item.sig.generics)?;
    if let syn::ReturnType::Type(_, kind) = &item.sig.output {
        return Err(Error::new_spanned(
            kind,
            "a system that returns a value cannot be verified; return early with `let … else`",
        ));
    }
    let (mut extractor, mut block, support) = (Extractor::new(parameters), (*item.block).clone(), support());
    extractor.visit_block_mut(&mut block);
    let (mut bindings, mut inputs) = (Vec::new(), Vec::new());
    for (index, Parameter { pattern, kind }) in parameters.iter().enumerate() {
        // The names in a pattern such as `(a, b)` are not followed, so such a parameter counts as used.
        let (value, is_used) = (
            format_ident!("__value_{index}__"),
            extractor.used.contains(&index) || !matches!(pattern, Pat::Ident(_) | Pat::Wild(_)),
        );
        inputs.push(match kind {
            Kind::Time if is_used => quote!(#support::Input::Time),
            Kind::Resource(resource) if is_used => {
                quote_spanned!(resource.span()=> #support::Input::resource::<#resource>())
            }
            Kind::Query { data, filter, is_single } if is_used || *is_single => {
                filter.as_deref().map_or(Ok(()), check_filter)?;
                let (fetch, filter) = (
                    if is_used { fetch(data)? } else { quote!(#support::Fetch::Entity) },
                    filter.clone().unwrap_or(parse_quote!(())),
                );
                let is_coupled = extractor.coupled.contains(&index);
                quote!(#support::Input::query::<#data, #filter>(#fetch, #is_single, #is_coupled))
            }
            _ => quote!(#support::Input::Unused),
        });
        if is_used && !matches!(kind, Kind::Query { is_single: false, .. }) {
            bindings.push(quote!(let #pattern = #value;));
        }
    }
    let (name, statements) = (&item.sig.ident, &block.stmts);
    let write =
        writer(quote!(fn #name(__parameters__: ()) { __constants__; #(#bindings)* #(#statements)* }), extractor)?;
    let label = name.to_string();
    Ok(registered(quote! {
        #support::System {
            name: #label,
            id: || #support::system_id(#name),
            inputs: || ::std::vec![#(#inputs),*],
            write: #write,
        }
    }))
}

/// Puts a value where the plugin finds it.
fn registered(value: Tokens) -> Tokens {
    let support = support();
    quote!(#support::inventory::submit!(#value);)
}
