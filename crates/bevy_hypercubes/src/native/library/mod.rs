//! What the functions of std, glam and Bevy do, written in Rust that the [machine](super::machine) runs.
//!
//! Types go by their last names, and `_` fits any. `Vector` stands for `Vec2` and `Vec3`, `IntVector` for their
//! integer kin, `Integer` for every integer type, `List` for arrays, slices, `Vec` and `VecDeque`, `Mutable` for `Mut` and `ResMut`, and
//! `Iterator` for all that iterates. `op::` names a primitive of the machine. An `impl` block without a trait holds only what really is
//! inherent, as rustc prefers that to a trait of the game's.

mod readers;

use std::collections::HashMap;
use std::sync::LazyLock;

use super::marks::functions::Function;
use super::marks::syntax::{Expr, Pattern, Reader, written_type};
use super::marks::twin::Facts;
use super::marks::types::{Identity, Name, Type, intern};

const TEXTS: [&str; 9] = [
    include_str!("numbers.rule"),
    include_str!("options.rule"),
    include_str!("iterators.rule"),
    include_str!("vectors.rule"),
    include_str!("rotations.rule"),
    include_str!("transforms.rule"),
    include_str!("bounds.rule"),
    include_str!("time.rule"),
    include_str!("ecs.rule"),
];

/// The library has `Quat`'s operations in the order that SSE2 does them. Other builds of glam give other bits.
const HAS_SSE2_QUAT: bool = cfg!(target_feature = "sse2") && align_of::<bevy::math::Quat>() == 16;

/// The methods of f32 that glam applies to each part of a vector.
pub(crate) const COMPONENTWISE: [Name; 11] =
    ["abs", "signum", "copysign", "floor", "ceil", "round", "trunc", "fract", "recip", "rem_euclid", "mul_add"];

/// A free function belongs to no type.
pub(crate) const FREE: Type = Type::plain("");

#[derive(Default)]
pub(crate) struct Library {
    functions: HashMap<Name, Vec<Function>>,
    /// A constant is a function of no arguments.
    constants: HashMap<Name, Vec<Function>>,
    fields: HashMap<Name, Vec<Name>>,
    variants: HashMap<Name, &'static [Name]>,
}

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let mut library = Library::default();
    let items = |text| syn::parse_file(text).expect("the library is Rust").items;
    TEXTS.into_iter().flat_map(items).for_each(|item| library.add(&item, FREE));
    // The rule language has glam's vectors already.
    for item in items(hypercubes::scene::LIBRARY) {
        let is_wanted = match &item {
            syn::Item::Impl(block) => matches!(written_type(&block.self_ty, FREE).name, "Vec2" | "Vec3" | "Vector"),
            syn::Item::Fn(function) => function.sig.ident != "random",
            _ => true,
        };
        if is_wanted {
            library.add(&item, FREE);
        }
    }
    library
});

fn name(identifier: &syn::Ident) -> Name {
    intern(&identifier.to_string())
}

impl Library {
    fn add(&mut self, item: &syn::Item, module: Type) {
        let identity =
            |owner, of_trait, identifier| Identity { owner, of_trait, name: name(identifier), arguments: &[] };
        match item {
            syn::Item::Fn(it) => self.function(identity(module, None, &it.sig.ident), &it.sig, &it.block),
            syn::Item::Const(it) => self.constant(identity(module, None, &it.ident), &it.expr),
            syn::Item::Mod(it) => {
                it.content
                    .iter()
                    .flat_map(|(_, items)| items)
                    .for_each(|item| self.add(item, Type::plain(name(&it.ident))));
            }
            syn::Item::Struct(it) => {
                let labels = it.fields.members().map(|member| intern(&quote::quote!(#member).to_string()));
                self.fields.insert(name(&it.ident), labels.collect());
            }
            syn::Item::Enum(it) => {
                self.variants
                    .insert(name(&it.ident), it.variants.iter().map(|it| name(&it.ident)).collect::<Vec<_>>().leak());
            }
            syn::Item::Impl(block) => {
                let owner = written_type(&block.self_ty, FREE);
                let of_trait = block.trait_.as_ref().and_then(|(_, path, _)| path.segments.last());
                let of_trait = of_trait.map(|last| Type::plain(name(&last.ident)));
                for member in block.items.iter().filter(|_| HAS_SSE2_QUAT || owner.name != "Quat") {
                    match member {
                        syn::ImplItem::Fn(it) => {
                            self.function(identity(owner, of_trait, &it.sig.ident), &it.sig, &it.block)
                        }
                        syn::ImplItem::Const(it) => self.constant(identity(owner, of_trait, &it.ident), &it.expr),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }

    fn function(&mut self, identity: Identity, signature: &syn::Signature, block: &syn::Block) {
        let facts = Facts::default();
        let parameters = signature.inputs.iter().map(|input| match input {
            syn::FnArg::Receiver(it) => {
                let is_mutable = it.mutability.is_some() && it.reference.is_none();
                (
                    Pattern::Bind { name: "self", is_mutable, by_reference: None, of: None },
                    written_type(&it.ty, identity.owner),
                )
            }
            syn::FnArg::Typed(it) => (Reader(&facts).pattern(&it.pat, false), written_type(&it.ty, identity.owner)),
        });
        let (parameters, body) = (parameters.collect(), Reader(&facts).block(None, block));
        let function =
            Function { identity, parameters, has_receiver: signature.receiver().is_some(), body, source: None, facts };
        let known = self.functions.entry(identity.name).or_default();
        let kinds = |function: &Function| function.parameters.iter().map(|(_, kind)| *kind).collect::<Vec<_>>();
        if !known.iter().any(|known| known.identity == identity && kinds(known) == kinds(&function)) {
            known.push(function);
        }
    }

    fn constant(&mut self, identity: Identity, value: &syn::Expr) {
        let facts = Facts::default();
        let body: Expr = Reader(&facts).expression(value);
        let constant = Function { identity, parameters: Vec::new(), has_receiver: false, body, source: None, facts };
        self.constants.entry(identity.name).or_default().push(constant);
    }
}

pub(crate) fn functions(name: &str) -> &'static [Function] {
    LIBRARY.functions.get(name).map_or(&[], Vec::as_slice)
}

pub(crate) fn constants(name: &str) -> &'static [Function] {
    LIBRARY.constants.get(name).map_or(&[], Vec::as_slice)
}

pub(crate) fn fields(kind: &str) -> Option<&'static [Name]> {
    LIBRARY.fields.get(kind).map(Vec::as_slice)
}

pub(crate) fn variants(kind: &str) -> Option<&'static [Name]> {
    LIBRARY.variants.get(kind).copied()
}

/// Whether the library's `owner` stands for a type.
pub(crate) fn stands_for(owner: Type, kind: Type) -> bool {
    match owner.name {
        "_" => true,
        "Vector" => matches!(kind.name, "Vec2" | "Vec3"),
        "IntVector" => matches!(kind.name, "IVec2" | "IVec3" | "UVec2" | "UVec3"),
        "Integer" => kind.integer_range().is_some(),
        "Mutable" => matches!(kind.name, "Mut" | "ResMut"),
        "List" => matches!(kind.name, "[]" | "Vec" | "VecDeque"),
        "Iterator" => matches!(kind.name, "Iterator" | "Range" | "RangeInclusive"),
        name => name == kind.name,
    }
}
