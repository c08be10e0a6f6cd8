//! Puts into a function what tells the plugin of it. All of that goes inside its body, where it needs no name.

use proc_macro2::TokenStream as Tokens;
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, FnArg, Generics, ImplItem, Item, ItemFn, ItemImpl, ItemTrait, Signature, Stmt, Type, parse_quote};

use crate::outline::{Outliner, count_cfgs, number};
use crate::twin::{Twin, without_self};
use crate::{Unmark, is_settled, mentions, probes, quiet, support};

/// What a function is inside of.
enum Around<'a> {
    Module,
    Impl(&'a ItemImpl),
    /// A trait, or an `impl` block that has no mark.
    Unknown,
}

fn has_parameters(generics: &Generics) -> bool {
    generics.type_params().next().is_some() || generics.const_params().next().is_some()
}

pub fn function(item: &mut ItemFn) {
    let is_method = mentions(&item.sig, &["self", "Self"]) || mentions(&item.block, &["Self"]);
    mark(&item.sig, &mut item.block, if is_method { Around::Unknown } else { Around::Module });
}

/// A function that may be in a generic `impl` block with no mark, whose parameters no inner item could name.
pub fn indented_function(item: &mut ItemFn) {
    struct Parameters(bool);
    impl<'a> Visit<'a> for Parameters {
        fn visit_path(&mut self, path: &'a syn::Path) {
            let first = path.segments.first().map_or(String::new(), |first| first.ident.to_string());
            let letters = first.trim_end_matches(char::is_numeric);
            self.0 |= letters.len() == 1 && letters.starts_with(char::is_uppercase);
            visit::visit_path(self, path);
        }
    }
    let mut found = Parameters(false);
    found.visit_item_fn(item);
    let own: Vec<_> = item.sig.generics.lifetimes().map(|it| it.lifetime.to_string()).collect();
    let signature = item.sig.to_token_stream().to_string();
    let mut lifetimes =
        signature.split('\'').skip(1).filter_map(|rest| rest.split(|it: char| !it.is_alphanumeric()).next());
    let has_outer_lifetime =
        lifetimes.any(|name| !["", "static"].contains(&name) && !own.contains(&format!("'{name}")));
    if found.0 || has_outer_lifetime { mark(&item.sig, &mut item.block, Around::Unknown) } else { function(item) }
}

pub fn methods(block: &mut ItemImpl) {
    let whole = block.clone();
    for member in &mut block.items {
        if let ImplItem::Fn(method) = member
            && !is_settled(&method.attrs)
        {
            mark(&method.sig, &mut method.block, Around::Impl(&whole));
        }
    }
}

pub fn provided_methods(definition: &mut ItemTrait) {
    for member in &mut definition.items {
        if let syn::TraitItem::Fn(syn::TraitItemFn { attrs, sig, default: Some(block), .. }) = member
            && !is_settled(attrs)
        {
            mark(sig, block, Around::Unknown);
        }
    }
}

/// Rewrites the types of a signature and a body, so that they can stand in another function.
struct Detach<'a> {
    owner: Option<&'a ItemImpl>,
    /// The lifetimes that are not declared there.
    lifetimes: Vec<syn::Lifetime>,
}

impl<'a> Detach<'a> {
    fn new(signature: &Signature, owner: Option<&'a ItemImpl>, is_generic: bool) -> Self {
        let declared = signature.generics.lifetimes().chain(owner.iter().flat_map(|owner| owner.generics.lifetimes()));
        Detach { owner, lifetimes: declared.filter(|_| !is_generic).map(|it| it.lifetime.clone()).collect() }
    }
}

impl VisitMut for Detach<'_> {
    fn visit_type_mut(&mut self, kind: &mut Type) {
        for member in self.owner.iter().flat_map(|owner| &owner.items) {
            if let ImplItem::Type(syn::ImplItemType { ident, ty, .. }) = member
                && *kind == parse_quote!(Self::#ident)
            {
                *kind = ty.clone();
            }
        }
        visit_mut::visit_type_mut(self, kind);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        if self.lifetimes.contains(lifetime) {
            *lifetime = parse_quote!('static);
        }
    }

    // A label is no lifetime, although it may have the name of one.
    fn visit_label_mut(&mut self, _: &mut syn::Label) {}

    fn visit_expr_continue_mut(&mut self, _: &mut syn::ExprContinue) {}

    fn visit_expr_break_mut(&mut self, jump: &mut syn::ExprBreak) {
        jump.expr.iter_mut().for_each(|value| self.visit_expr_mut(value));
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// Whether a method names an associated type in a way that [`Detach`] cannot write out.
fn needs_its_trait(signature: &Signature, block: &Block, owner: &ItemImpl) -> bool {
    struct Associated(bool);
    impl<'a> Visit<'a> for Associated {
        fn visit_type_path(&mut self, kind: &'a syn::TypePath) {
            self.0 |= kind.path.segments.len() > 1 && kind.path.segments[0].ident == "Self";
            visit::visit_type_path(self, kind);
        }
    }
    let (mut detach, mut found) = (Detach::new(signature, Some(owner), false), Associated(false));
    let (mut signature, mut block) = (signature.clone(), block.clone());
    detach.visit_signature_mut(&mut signature);
    detach.visit_block_mut(&mut block);
    found.visit_signature(&signature);
    found.visit_block(&block);
    let is_own = |name: &str| owner.items.iter().any(|it| matches!(it, ImplItem::Type(it) if it.ident == name));
    let text = block.to_token_stream().to_string().replace(char::is_whitespace, "");
    found.0
        || text.split("Self::").skip(1).any(|rest| {
            let (name, rest) = rest.split_at(rest.find(|it: char| !it.is_alphanumeric()).unwrap_or(rest.len()));
            is_own(name) || (name.starts_with(char::is_uppercase) && rest.starts_with("::"))
        })
}

/// The lints that are allowed anywhere in a function. Its twin has none of its attributes.
fn allowed(signature: &Signature, block: &Block) -> Tokens {
    struct Allowed(Tokens);
    impl<'a> Visit<'a> for Allowed {
        fn visit_meta_list(&mut self, list: &'a syn::MetaList) {
            if list.path.is_ident("allow") || list.path.is_ident("expect") {
                let lints = &list.tokens;
                self.0.extend(quote!(#[allow(#lints)]));
            }
        }
    }
    let mut found = Allowed(Tokens::new());
    found.visit_signature(signature);
    found.visit_block(block);
    found.0
}

/// Takes down what a function imports, which may be a trait with no mark.
fn imports(block: &Block) -> Tokens {
    struct Imports(Tokens);
    impl<'a> Visit<'a> for Imports {
        fn visit_item_use(&mut self, import: &'a syn::ItemUse) {
            let names: Vec<String> = crate::identifiers(&import.tree).iter().map(ToString::to_string).collect();
            if names.first().is_some_and(|root| root.starts_with(char::is_lowercase))
                && !["std", "core", "bevy"].contains(&names[0].as_str())
            {
                self.0.extend(quote!(__facts.imports(&[#(#names),*]);));
            }
        }
    }
    let mut found = Imports(Tokens::new());
    found.visit_block(block);
    found.0
}

/// A closure around `body` that tells rustc as much of its result as the signature does, if one can.
fn returning(result: Option<Type>, body: Tokens) -> Option<Tokens> {
    struct Open(bool);
    impl VisitMut for Open {
        fn visit_type_mut(&mut self, kind: &mut Type) {
            let Type::ImplTrait(opaque) = kind else { return visit_mut::visit_type_mut(self, kind) };
            // A bound with arguments, such as `Fn(f32)`, may be all that gives the body its types.
            self.0 |= last_segments(opaque).any(|last| !last.arguments.is_none());
            *kind = parse_quote!(_);
        }
    }
    fn last_segments(opaque: &syn::TypeImplTrait) -> impl Iterator<Item = &syn::PathSegment> {
        opaque.bounds.iter().filter_map(|bound| match bound {
            syn::TypeParamBound::Trait(it) => it.path.segments.last(),
            _ => None,
        })
    }
    let (support, mut result) = (support(), result.unwrap_or(parse_quote!(())));
    if let Type::ImplTrait(opaque) = &result
        && let Some(last) = last_segments(opaque).next()
        && ["Iterator", "IntoIterator", "DoubleEndedIterator", "ExactSizeIterator"].iter().any(|it| last.ident == it)
        && let syn::PathArguments::AngleBracketed(arguments) = &last.arguments
        && let Some(syn::GenericArgument::AssocType(syn::AssocType { ty, .. })) = arguments.args.first()
        && !mentions(ty, &["impl"])
    {
        return Some(quote!(#support::yielding::<#ty, _, _>(|| #body)));
    }
    let mut open = Open(false);
    open.visit_type_mut(&mut result);
    (!open.0).then(|| quote!(|| -> #result #body))
}

/// Whether a block has an `impl` inside an inner block, which a copy of it would repeat.
fn has_inner_impl(block: &Block) -> bool {
    block.stmts.iter().any(|statement| !matches!(statement, Stmt::Item(_)) && mentions(statement, &["impl"]))
}

/// The outline of a function as text, and the body of its twin.
fn outline(signature: &Signature, mut block: Block, mut detach: Detach, is_generic: bool) -> Option<(String, Tokens)> {
    let (support, mut outliner, mut parameters) = (support(), Outliner::default(), Vec::new());
    for (place, input) in signature.inputs.iter().enumerate() {
        let (attributes, mut pattern, kind): (_, syn::Pat, _) = match input {
            FnArg::Receiver(it) if it.reference.is_none() && it.mutability.is_some() => {
                (&it.attrs, parse_quote!(mut self), &it.ty)
            }
            FnArg::Receiver(it) => (&it.attrs, parse_quote!(self), &it.ty),
            FnArg::Typed(it) => (&it.attrs, (*it.pat).clone(), &it.ty),
        };
        let fact = outliner.facts.len() + usize::from(attributes.iter().any(|it| it.path().is_ident("cfg")));
        outliner.under(attributes, |outliner| {
            outliner.fact();
            outliner.bind(&mut pattern, false);
        });
        parameters.push((place, fact, pattern, (**kind).clone()));
    }
    let imports = imports(&block);
    outliner.enter(&block.stmts);
    // The twin stands beside the function's own items, and sees those.
    block.stmts.retain(|statement| !matches!(statement, Stmt::Item(item) if !matches!(item, Item::Macro(_))));
    outliner.visit_block_mut(&mut block);
    if outliner.is_misleading || count_cfgs(&mut block) > 0 {
        return None;
    }
    let listed = parameters.iter().map(|(_, fact, pattern, _)| {
        let fact = number(*fact);
        quote!(#[__at(#fact)] #pattern)
    });
    let text = without_self(quote!(|#(#listed),*| #block)).to_string();

    let cfgs = outliner.facts.clone();
    outliner.replaced.values_mut().for_each(|hidden| detach.visit_expr_mut(hidden));
    let mut twin = Twin::new(outliner.facts, outliner.replaced);
    let (mut bindings, mut states) = (Tokens::new(), Tokens::new());
    for (place, fact, pattern, mut kind) in parameters {
        let (slot, cfgs) = (twin.slot(fact, Some("kind")), &cfgs[fact]);
        detach.visit_type_mut(&mut kind);
        states.extend(quote!(#(#cfgs)* #slot.__state_size(),));
        bindings.extend(if mentions(&kind, &["impl"]) {
            let (given, place) = (quote::format_ident!("__given_{place}"), &slot);
            quote!(#(#cfgs)* let #pattern = #support::tie(#place, #support::any(#given));)
        } else {
            quote!(#(#cfgs)* let #pattern: #kind = #support::any(#slot);)
        });
    }
    detach.visit_block_mut(&mut block);
    twin.visit_block_mut(&mut block);
    Unmark.visit_block_mut(&mut block);
    let mut result = if let syn::ReturnType::Type(_, kind) = &signature.output { Some((**kind).clone()) } else { None };
    result.iter_mut().for_each(|kind| detach.visit_type_mut(kind));
    // It may be a run condition. To ask this of a generic one could demand a `'static` that it does not have.
    let states = (result.is_some() && !is_generic).then(|| quote!(__facts.states(&[#states]);));
    let closure = returning(result, quote!({ #support::never(); #bindings #block }))?;
    let copy = without_self(quote!(let _ = #closure; #imports #states));
    Some((text, twin.finish(copy)))
}

/// Takes down whether the type has a method of its own by this name, which rustc prefers to a trait's.
fn ask_for_inherent(signature: &Signature, owner: &ItemImpl) -> Tokens {
    let (name, kind) = (&signature.ident, &owner.self_ty);
    let is_asked = owner.trait_.is_some() && signature.receiver().is_some() && probes::is_probed(name);
    if !is_asked
        || !owner.generics.params.is_empty()
        || !matches!(**kind, Type::Path(_))
        || kind.to_token_stream().to_string().contains('<')
    {
        return Tokens::new();
    }
    quote! {
        #[no_implicit_prelude]
        mod __bare {
            pub(super) trait Names { type Type: ?::core::marker::Sized; }
            trait __Absent { fn #name() {} }
            impl<T: ?::core::marker::Sized> __Absent for T {}
            pub(super) fn found() -> &'static str { ::core::any::type_name_of_val(&<<() as Names>::Type>::#name) }
        }
        impl __bare::Names for () { type Type = #kind; }
        __facts.inherent(__bare::found());
    }
}

fn mark(signature: &Signature, block: &mut Block, around: Around) {
    let owner = if let Around::Impl(owner) = around { Some(owner) } else { None };
    let takes_impl = mentions(&signature.inputs, &["impl"]);
    let needed = owner.filter(|owner| needs_its_trait(signature, block, owner)).and_then(|it| it.trait_.as_ref());
    // These two can be supertraits of the twin's own, which then has their associated types.
    let parent = needed.map(|(_, path, _)| path).filter(|path| {
        path.segments.last().is_some_and(|last| last.ident == "DerefMut" || last.ident == "IndexMut")
            && owner.is_some_and(|owner| owner.generics.params.is_empty())
            && !path.to_token_stream().to_string().contains('&')
    });
    // The twin of a generic function stands in its body, where it can name all that the function can.
    let is_generic = matches!(around, Around::Unknown)
        || (needed.is_some() && parent.is_none())
        || has_parameters(&signature.generics)
        || takes_impl
        || owner.is_some_and(|owner| has_parameters(&owner.generics));
    let cannot_announce = is_generic && signature.constness.is_some();
    let outlined =
        (signature.asyncness.is_none() && signature.unsafety.is_none() && !cannot_announce && !has_inner_impl(block))
            .then(|| outline(signature, block.clone(), Detach::new(signature, owner, is_generic), is_generic));
    for statement in &mut block.stmts {
        if let Stmt::Item(Item::Fn(inner)) = statement
            && !is_settled(&inner.attrs)
        {
            function(inner);
        }
    }
    let Some((text, twin)) = outlined.flatten() else { return };
    let (support, quiet, line) = (support(), quiet(), signature.ident.span().start().line);
    let source =
        quote!(#support::Source { text: #text, file: ::core::file!(), line: #line, module: ::core::module_path!() });
    let facts = quote!(__facts: &mut #support::Facts);
    let registered = |twin| quote!(#support::register!(FUNCTIONS, #support::Marked { inside: || ::core::any::type_name_of_val(&__here), source: #source, twin: #twin }););
    let added = match owner {
        _ if is_generic => {
            // The type of an `impl Trait` parameter has no name, so it is taken from the value.
            let mut given = Tokens::new();
            for (place, input) in signature.inputs.iter().enumerate() {
                if let FnArg::Typed(syn::PatType { pat, ty, attrs, .. }) = input
                    && mentions(ty, &["impl"])
                {
                    let syn::Pat::Ident(syn::PatIdent { ident, by_ref: None, .. }) = &**pat else { return };
                    let name = quote::format_ident!("__given_{place}");
                    given.extend(quote!(#(#attrs)* let #name = #support::slot_of(&#ident);));
                }
            }
            quote!({
                static SEEN: #support::Seen = #support::Seen::new();
                #given
                SEEN.announce(&#source, move |#facts| { #twin });
            })
        }
        None => {
            let registered = registered(quote!(__here));
            quote!(const _: () = { fn __here(#facts) { #twin } #registered };)
        }
        Some(owner) => {
            let (kind, inherent) = (&owner.self_ty, ask_for_inherent(signature, owner));
            let in_scope = owner.trait_.iter().map(|(_, path, _)| {
                let (colons, names) = (path.leading_colon, path.segments.iter().map(|segment| &segment.ident));
                quote!(use #colons #(#names)::* as _;)
            });
            // The twin borrows for `'static`, so its `Self` has to live as long.
            let (mut named, mut detach) = ((**kind).clone(), Detach::new(signature, Some(owner), false));
            detach.lifetimes.push(parse_quote!('_));
            detach.visit_type_mut(&mut named);
            let registered = registered(quote!(<#named as __Twin>::twin));
            let parent = parent.iter();
            quote!(const _: () = {
                #(#in_scope)*
                fn __here() {}
                trait __Twin #(: #parent)* { fn twin(#facts); }
                impl __Twin for #named { fn twin(#facts) { #inherent #twin } }
                #registered
            };)
        }
    };
    let allowed = allowed(signature, block);
    block.stmts.insert(0, Stmt::Item(Item::Verbatim(quote!(#quiet #allowed #added))));
}
