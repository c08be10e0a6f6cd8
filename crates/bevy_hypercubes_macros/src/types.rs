//! Structs and enums: their values as data that the plugin can read and write, and what is derived for them.

use proc_macro2::TokenStream as Tokens;
use quote::{format_ident, quote};
use syn::{Attribute, Field, Fields, Generics, Ident, ItemEnum, ItemStruct, Visibility};

use crate::{identifiers, is_cfg, is_unverified, quiet, support};

/// For the fields of a struct or a variant: a pattern that binds them, code that reads and writes those, and their names.
fn parts(fields: &Fields) -> Option<[Tokens; 4]> {
    let (support, [mut pattern, mut reads, mut writes, mut labels]) = (support(), [(); 4].map(|()| Tokens::new()));
    for (index, (field, member)) in fields.iter().zip(fields.members()).enumerate() {
        let cfgs: Vec<&Attribute> = field.attrs.iter().filter(is_cfg).collect();
        if field.ident.is_none() && !cfgs.is_empty() {
            // Which numbers the later fields have depends on it.
            return None;
        }
        let (name, label) = (format_ident!("__field_{index}"), quote!(#member).to_string());
        pattern.extend(quote!(#(#cfgs)* #member: #name,));
        let value = if field.attrs.iter().any(is_unverified) {
            quote!(#support::Data::Opaque(::core::any::type_name_of_val(#name)))
        } else {
            writes.extend(quote!(#(#cfgs)* #support::Writer(#name).__write(data.field(#label));));
            quote!(#support::Reader(#name).__read())
        };
        reads.extend(quote!(#(#cfgs)* (#label, #value),));
        labels.extend(quote!(#(#cfgs)* #label,));
    }
    Some([quote!({ #pattern }), quote!(::std::vec![#reads]), writes, quote!(&[#labels])])
}

/// Code that reads a leaf of one of a struct's fields. It counts them as it goes, as a `cfg` may leave some out.
fn leaf(fields: &Fields) -> Tokens {
    let support = support();
    let each = fields.iter().zip(fields.members()).map(|(field, member)| {
        let cfgs = field.attrs.iter().filter(is_cfg);
        let leaf = if field.attrs.iter().any(is_unverified) {
            quote!(::core::option::Option::None)
        } else {
            quote!(#support::Reader(&self.#member).__leaf(__rest))
        };
        quote!(#(#cfgs)* let __place = match __place.checked_sub(1) { ::core::option::Option::Some(__later) => __later, _ => return #leaf };)
    });
    quote!(let (&__place, __rest) = __path.split_first()?; #(#each)*)
}

/// What both structs and enums get. `shape` has the fields of `Shape` that differ between them.
fn modelled(
    attributes: &[Attribute],
    name: &Ident,
    generics: &Generics,
    [read, write, leaf, shape]: [Tokens; 4],
) -> Tokens {
    if generics.lifetimes().next().is_some() {
        return Tokens::new();
    }
    let (support, quiet, cfgs) = (support(), quiet(), attributes.iter().filter(is_cfg));
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (kind, bounds) =
        (quote!(#name #arguments), bounds.iter().flat_map(|bounds| &bounds.predicates).collect::<Vec<_>>());
    let header = quote!(#kind where #kind: 'static, #(#bounds),*);
    let derived = derives(attributes).into_iter().map(|name| name.to_string());
    // The binder keeps a bound that does not hold from being an error.
    let derefs = quote!(impl #parameters #support::Derefs for #kind where for<'__any> #kind: ::core::ops::Deref, #(#bounds),* {});
    let has_default = generics.params.is_empty() && derives(attributes).iter().any(|name| name == "Default");
    let default = has_default.then(|| {
        quote!(default: ::core::option::Option::Some(|| #support::Modelled::read(&<Self as ::core::default::Default>::default())),)
    });
    let hides_clone = (generics.params.is_empty() && derives(attributes).iter().any(|name| name == "Clone"))
        .then(|| quote!(hides_clone: !::core::any::type_name_of_val(&Self::clone).contains("core::clone::Clone"),));
    let shape = quote!(#shape #hides_clone is_indexed: #support::Target::<Self, usize>::NEW.__is_indexed(),);
    let registered =
        generics.params.is_empty().then(|| quote!(#support::register!(KINDS, #support::Kind::with_leaves::<#name>());));
    quote! {
        #(#cfgs)*
        #quiet
        const _: () = {
            use #support::fallbacks::*;
            impl #parameters #support::Modelled for #header {
                fn read(&self) -> #support::Data { #read }
                fn write(&mut self, data: &#support::Data) { #write }
                fn shape() -> #support::Shape {
                    #support::Shape { module: ::core::module_path!(), derives: &[#(#derived),*], #shape #default ..#support::Shape::PLAIN }
                }
            }
            impl #parameters #support::Leaves for #header {
                fn leaf(&self, __path: &[::core::primitive::usize]) -> ::core::option::Option<#support::Var> { #leaf ::core::option::Option::None }
            }
            impl #parameters #support::Known for #header {}
            #derefs
            #registered
        };
    }
}

/// The derives that stand below the mark. Those above it have been expanded, and cannot be seen.
fn derives(attributes: &[Attribute]) -> Vec<Ident> {
    attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("derive"))
        .flat_map(|it| identifiers(&it.meta).split_off(1))
        .collect()
}

pub fn structure(item: &ItemStruct) -> Tokens {
    let is_packed = item.attrs.iter().any(|it| it.path().is_ident("repr") && crate::mentions(it, &["packed"]));
    let Some([pattern, reads, writes, labels]) = parts(&item.fields).filter(|_| !is_packed) else {
        return Tokens::new();
    };
    let (support, derived) = (support(), derives(&item.attrs));
    let labelled = || item.fields.iter().zip(item.fields.members().map(|member| quote!(#member).to_string()));
    let is_target = |field: &Field| item.fields.len() == 1 || field.attrs.iter().any(|it| it.path().is_ident("deref"));
    let may_be_derived = derived.is_empty() || derived.iter().any(|name| name == "Deref");
    let target =
        labelled().find(|(field, _)| may_be_derived && is_target(field) && !field.attrs.iter().any(|it| is_cfg(&it)));
    let target = target.map_or(
        quote!(::core::option::Option::None),
        |(Field { ty, .. }, label)| quote!(#support::Target::<Self, #ty>::NEW.__field(#label)),
    );
    let private = labelled().filter(|(field, _)| !matches!(field.vis, Visibility::Public(_))).map(|(_, label)| label);
    let read = quote!(let Self #pattern = self; #support::Data::Struct(::core::any::type_name::<Self>(), #reads));
    let write = quote!(let Self #pattern = self; #writes);
    let shape = quote!(derefs_to: #target, fields: &[#labels], private: &[#(#private),*],);
    modelled(&item.attrs, &item.ident, &item.generics, [read, write, leaf(&item.fields), shape])
}

pub fn enumeration(item: &ItemEnum) -> Tokens {
    let (support, [mut names, mut reads, mut writes, mut switches]) = (support(), [(); 4].map(|()| Tokens::new()));
    let (mut numbers, mut all_labels) = (Tokens::new(), Tokens::new());
    let has_numbers = item.variants.iter().all(|variant| matches!(variant.fields, Fields::Unit));
    for variant in &item.variants {
        let Some([pattern, fields, written, labels]) = parts(&variant.fields) else { return Tokens::new() };
        let (name, label) = (&variant.ident, variant.ident.to_string());
        let cfgs: Vec<&Attribute> = variant.attrs.iter().filter(is_cfg).collect();
        all_labels.extend(quote!(#(#cfgs)* #labels,));
        names.extend(quote!(#(#cfgs)* #label,));
        reads.extend(quote!(#(#cfgs)* Self::#name #pattern => #support::Data::variant::<Self>(#label, #fields),));
        writes.extend(quote!(#(#cfgs)* Self::#name #pattern if data.is_variant(#label) => { #written }));
        if variant.fields.is_empty() {
            switches.extend(quote!(#(#cfgs)* _ if data.is_variant(#label) => *self = Self::#name {},));
        }
        let number = variant.discriminant.as_ref().map(|(_, number)| quote!(= #number));
        numbers.extend(quote!(#(#cfgs)* #name #number,));
    }
    // A cast of the enum itself would not compile if it has a `Drop`.
    let numbers = (has_numbers && !item.variants.is_empty() && !crate::mentions(&numbers, &["Self"])).then(|| {
        let reprs = item.attrs.iter().filter(|attribute| attribute.path().is_ident("repr"));
        let each = item.variants.iter().map(|variant| {
            let (name, cfgs) = (&variant.ident, variant.attrs.iter().filter(is_cfg));
            quote!(#(#cfgs)* { __Numbers::#name as i128 })
        });
        quote!(numbers: { #(#reprs)* enum __Numbers { #numbers } &[#(#each),*] },)
    });
    let read = quote!(match self { #reads _ => #support::Data::Opaque(::core::any::type_name::<Self>()) });
    let write = quote!(match self { #writes #switches _ => {} });
    modelled(
        &item.attrs,
        &item.ident,
        &item.generics,
        [read, write, Tokens::new(), quote!(variants: &[#names], fields: &[#all_labels], #numbers)],
    )
}
