//! Structs and enums: their values as data that the plugin can read and write.

use proc_macro2::TokenStream as Tokens;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Fields, Generics, ItemEnum, ItemStruct, Result};

use crate::{is_mark, support, text_of};

pub fn refuse_generics(generics: &Generics) -> Result<()> {
    match generics.type_params().next().map(Spanned::span).or(generics.const_params().next().map(Spanned::span)) {
        Some(span) => {
            Err(Error::new(span, "a generic item cannot be verified; write it for the one type that the game uses"))
        }
        None => Ok(()),
    }
}

pub fn structure(item: &ItemStruct) -> Result<Tokens> {
    refuse_generics(&item.generics)?;
    let (name, support) = (&item.ident, support());
    let (mut declares, mut reads, mut blanks, mut writes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (index, (field, member)) in item.fields.iter().zip(item.fields.members()).enumerate() {
        let (kind, label) = (&field.ty, quote!(#member).to_string());
        // Bevy's `Deref` derive needs no mark on an only field.
        let derefs = item.fields.len() == 1 || field.attrs.iter().any(|attribute| attribute.path().is_ident("deref"));
        // An empty tuple keeps the place of a field that is left out.
        let (kind, value) = if field.attrs.iter().any(is_mark) {
            (quote!(()), quote!(()))
        } else {
            (quote!(#kind), quote!(self.#member))
        };
        let modelled = quote_spanned!(field.ty.span()=> <#kind as #support::Modelled>);
        declares.push(quote!((#label, #derefs, #modelled::declare(definitions))));
        reads.push(quote!((#label, #modelled::read(&#value))));
        blanks.push(quote!((#label, #modelled::blank())));
        writes.push(quote!(#modelled::write(&mut #value, data.part(#index));));
    }
    let label = name.to_string();
    Ok(quote! {
        impl #support::Modelled for #name {
            fn declare(definitions: &mut #support::Definitions) -> ::std::string::String {
                let fields = ::std::vec![#(#declares),*];
                definitions.structure::<Self>(#label, fields)
            }
            fn blank() -> #support::Data { #support::Data::Struct(#label, ::std::vec![#(#blanks),*]) }
            fn read(&self) -> #support::Data { #support::Data::Struct(#label, ::std::vec![#(#reads),*]) }
            #[allow(unused_variables)]
            fn write(&mut self, data: &#support::Data) { #(#writes)* }
        }
    })
}

pub fn enumeration(item: &ItemEnum) -> Result<Tokens> {
    refuse_generics(&item.generics)?;
    if let Some(variant) = item.variants.iter().find(|variant| !matches!(variant.fields, Fields::Unit)) {
        return Err(Error::new_spanned(
            &variant.fields,
            "a variant with fields cannot be verified; keep them in a struct beside the enum",
        ));
    }
    let (name, support) = (&item.ident, support());
    let names: Vec<_> = item.variants.iter().map(|variant| &variant.ident).collect();
    let values = item.variants.iter().map(|variant| variant.discriminant.as_ref().map(|(_, value)| quote!(= #value)));
    let text = text_of(quote!(enum #name { #(#names #values),* }))?;
    let (label, labels, indices) =
        (name.to_string(), names.iter().map(ToString::to_string), (0..names.len()).collect::<Vec<_>>());
    let variant = quote!(#support::Data::Enum(#label, &[#(#labels),*], index));
    Ok(quote! {
        impl #support::Modelled for #name {
            fn declare(definitions: &mut #support::Definitions) -> ::std::string::String { definitions.kind::<Self>(#label, #text) }
            fn blank() -> #support::Data { let index = 0; #variant }
            fn read(&self) -> #support::Data { let index = match self { #(Self::#names => #indices),* }; #variant }
            fn write(&mut self, data: &#support::Data) {
                match data { #(#support::Data::Enum(_, _, #indices) => *self = Self::#names,)* _ => {} }
            }
        }
    })
}
