//! The parameters of a system, by what they are to a proof.

use proc_macro2::TokenStream as Tokens;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, FnArg, GenericArgument, Ident, Pat, PathArguments, Result, Type};

use crate::support;

pub enum Kind {
    Time,
    Resource(Box<Type>),
    Query {
        data: Box<Type>,
        filter: Option<Box<Type>>,
        is_single: bool,
    },
    Commands,
    /// One that only `#[unverified]` statements may use, and why.
    Other(&'static str),
}

pub struct Parameter {
    pub pattern: Pat,
    pub kind: Kind,
}

/// The last name of a type, and its type arguments.
pub fn parts(kind: &Type) -> Option<(String, Vec<&Type>)> {
    let Type::Path(path) = kind else { return None };
    let last = path.path.segments.last()?;
    let arguments = match &last.arguments {
        PathArguments::AngleBracketed(list) => list
            .args
            .iter()
            .filter_map(|argument| if let GenericArgument::Type(kind) = argument { Some(kind) } else { None })
            .collect(),
        _ => Vec::new(),
    };
    Some((last.ident.to_string(), arguments))
}

fn is_fixed_time(kind: &Type) -> Option<bool> {
    let (name, clock) = parts(kind)?;
    (name == "Time").then(|| clock.first().is_none_or(|clock| parts(clock).is_some_and(|(name, _)| name == "Fixed")))
}

impl Parameter {
    pub fn new(argument: &FnArg) -> Result<Parameter> {
        let FnArg::Typed(argument) = argument else {
            return Err(Error::new_spanned(argument, "put `#[verifiable]` on the whole `impl` block"));
        };
        let (name, arguments) = parts(&argument.ty).unwrap_or_default();
        let kind = match (name.as_str(), &arguments[..]) {
            ("Res", [resource]) => match is_fixed_time(resource) {
                Some(true) => Kind::Time,
                Some(false) => Kind::Other("this clock does not tick with the fixed timestep; take `Res<Time>`"),
                None => Kind::Resource(Box::new((*resource).clone())),
            },
            ("Query" | "Single", [data, filter @ ..]) => Kind::Query {
                data: Box::new((*data).clone()),
                filter: filter.first().copied().cloned().map(Box::new),
                is_single: name == "Single",
            },
            ("Commands", _) => Kind::Commands,
            ("ResMut" | "Local", _) => {
                Kind::Other("state that bodies share cannot be verified; keep it in a component")
            }
            _ => Kind::Other(
                "this parameter cannot be verified; a system may take `Query`, `Single`, `Res` and `Commands`",
            ),
        };
        Ok(Parameter { pattern: (*argument.pat).clone(), kind })
    }

    pub fn name(&self) -> Option<&Ident> {
        if let Pat::Ident(pattern) = &self.pattern { Some(&pattern.ident) } else { None }
    }

    /// Whether it is a query that can change what it finds.
    pub fn writes(&self) -> bool {
        fn writes(data: &Type) -> bool {
            match data {
                Type::Reference(reference) => reference.mutability.is_some(),
                Type::Tuple(tuple) => tuple.elems.iter().any(writes),
                other => parts(other).is_some_and(|(_, arguments)| arguments.into_iter().any(writes)),
            }
        }
        matches!(&self.kind, Kind::Query { data, .. } if writes(data))
    }
}

/// An expression for what a query fetches.
pub fn fetch(data: &Type) -> Result<Tokens> {
    let support = support();
    let component = |reference: &syn::TypeReference, is_optional: bool| {
        let (kind, is_mutable) = (&reference.elem, reference.mutability.is_some());
        let part = quote_spanned!(kind.span()=> #support::Part::of::<#kind>());
        quote!(#support::Fetch::Component { part: #part, is_mutable: #is_mutable, is_optional: #is_optional })
    };
    let (name, arguments) = parts(data).unwrap_or_default();
    Ok(match (data, name.as_str(), &arguments[..]) {
        (Type::Tuple(tuple), ..) => {
            let parts = tuple.elems.iter().map(fetch).collect::<Result<Vec<_>>>()?;
            quote!(#support::Fetch::Tuple(::std::vec![#(#parts),*]))
        }
        (Type::Reference(reference), ..) => component(reference, false),
        (_, "Option", [Type::Reference(reference)]) => component(reference, true),
        (_, "Has", [kind]) => quote!(#support::Fetch::Has(::std::any::TypeId::of::<#kind>())),
        (_, "Entity", []) => quote!(#support::Fetch::Entity),
        _ => {
            return Err(Error::new_spanned(
                data,
                "this cannot be verified; a query may fetch `&T`, `&mut T`, `Option<&T>`, `Has<T>` and `Entity`",
            ));
        }
    })
}

pub fn check_filter(filter: &Type) -> Result<()> {
    let (name, arguments) = parts(filter).unwrap_or_default();
    match (filter, name.as_str()) {
        (Type::Tuple(tuple), _) => tuple.elems.iter().try_for_each(check_filter),
        (_, "Or") => arguments.into_iter().try_for_each(check_filter),
        (_, "With" | "Without") => Ok(()),
        _ => Err(Error::new_spanned(filter, "this filter cannot be verified; use `With`, `Without` and `Or`")),
    }
}
