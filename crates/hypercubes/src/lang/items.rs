//! An index of all functions, constants and types in a spawner's texts, by the scope that each is in.
//!
//! It is made once, so that a type is the same in every pass and an `impl` counts wherever it stands.

use std::collections::HashMap;

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Expr, Ident, Item, Stmt, Type};

use super::parse::{Role, Syntax, origin};
use super::types::is_generic;
use super::value::Shape;
use super::{LIBRARY, RuleError};
use crate::ir::IntType;

/// Methods of `f32` that vectors have too, component by component.
pub(super) const COMPONENTWISE: [&str; 11] =
    ["abs", "signum", "copysign", "floor", "ceil", "round", "trunc", "fract", "recip", "rem_euclid", "mul_add"];

/// Members that the library of version 0.1 lacked. A scene may have its own, which then hides the library's.
const LATER_MEMBERS: &str = "AXES abs_diff_eq angle_between angle_to any_orthogonal_vector any_orthonormal_pair \
    any_orthonormal_vector div_euclid dot_into_vec element_product exp2 fract_gl from_array from_slice \
    is_negative_bitmask is_normal is_normalized is_subnormal log2 max_position min_position normalize_and_length \
    project_onto_normalized refract reject_from_normalized rotate_towards rotate_x rotate_y rotate_z \
    round_ties_even saturate step to_array write_to_slice";

/// The same, where only `f32` or only the vectors lacked them.
const LATER_OF_FLOATS: &str = "midpoint";
const LATER_OF_VECTORS: &str = "cos exp ln powf sin sin_cos sqrt";

#[derive(Clone, Copy)]
pub(super) enum Definition<'a> {
    Function(&'a syn::Signature, &'a syn::Block),
    Constant(&'a Ident, &'a Type, &'a Expr),
    /// By its index among the types.
    Type(usize),
}

/// A block that has items. Of two that lie within one another, the inner one is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Scope(usize);

impl Scope {
    pub const LIBRARY: Scope = Scope(0);
}

/// A definition, with the scope that its body sees.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub definition: Definition<'a>,
    pub scope: Scope,
}

/// As in Rust, a type and a value may have the same name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Types,
    Values,
}

/// What an `impl` is for. It is never a name, which a user's type may share with one of the library.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Type(usize),
    Bool,
    Float,
    Int(IntType),
    Option,
    /// Every integer type.
    Integers,
    /// `Vec2` and `Vec3`.
    Vectors,
}

impl Owner {
    /// Itself, and the family whose members it has too.
    pub fn with_family(self) -> impl Iterator<Item = Owner> {
        let family = match self {
            Owner::Int(_) => Some(Owner::Integers),
            Owner::Type(index) if matches!(Shape::Struct(index), Shape::VEC2 | Shape::VEC3) => Some(Owner::Vectors),
            _ => None,
        };
        std::iter::once(self).chain(family)
    }
}

pub(super) struct TypeDefinition<'a> {
    pub name: &'a Ident,
    pub item: &'a Item,
    pub scope: Scope,
}

impl<'a> TypeDefinition<'a> {
    pub fn fields(&self) -> impl Iterator<Item = &'a syn::Field> + use<'a> {
        let fields = if let Item::Struct(item) = self.item { Some(&item.fields) } else { None };
        fields.into_iter().flatten()
    }

    pub fn field_names(&self) -> Vec<String> {
        let name =
            |(index, field): (usize, &syn::Field)| field.ident.as_ref().map_or(index.to_string(), Ident::to_string);
        self.fields().enumerate().map(name).collect()
    }

    /// The field that `*` gives, as Bevy's `Deref` derive picks it.
    pub fn deref_field(&self) -> Option<usize> {
        let is_marked = |field: &syn::Field| field.attrs.iter().any(|attribute| attribute.path().is_ident("deref"));
        self.fields().position(is_marked).or((self.fields().count() == 1 && self.derives("Deref")).then_some(0))
    }

    pub fn derives(&self, name: &str) -> bool {
        let (Item::Struct(syn::ItemStruct { attrs, .. }) | Item::Enum(syn::ItemEnum { attrs, .. })) = self.item else {
            return false;
        };
        let derives = attrs.iter().filter(|attribute| attribute.path().is_ident("derive"));
        let mut words =
            derives.filter_map(|derive| derive.meta.require_list().ok()).flat_map(|list| list.tokens.clone());
        words.any(|word| word.to_string() == name)
    }
}

struct Names<'a> {
    text: u32,
    outer: Option<Scope>,
    named: HashMap<(Namespace, String), Definition<'a>>,
}

#[derive(Default)]
pub(super) struct Items<'a> {
    scopes: Vec<Names<'a>>,
    /// The scope of each block that has items, by its first statement.
    blocks: HashMap<*const Stmt, Scope>,
    pub types: Vec<TypeDefinition<'a>>,
    /// Two rules may each give a type a member of the same name.
    members: HashMap<(Owner, String), Vec<Found<'a>>>,
    /// What stock behaviours see, and what the user's rules do.
    outermost: Option<[Scope; 2]>,
}

/// Adds the items of one text to the index.
struct Collector<'a, 'b> {
    items: &'b mut Items<'a>,
    text: u32,
    scope: Option<Scope>,
    error: Option<RuleError>,
}

impl<'a> Items<'a> {
    pub fn new(syntax: &'a Syntax) -> Result<Items<'a>, RuleError> {
        let mut items = Items::default();
        let mut scope = items.collect(LIBRARY, &syntax.library, None)?;
        let with_role = |role| (0..).zip(&syntax.texts).filter(move |(text, _)| syntax.roles[*text as usize] == role);
        let mut stock = scope;
        for role in [Role::Helpers, Role::Zones, Role::Definitions] {
            for (text, statements) in with_role(role) {
                if let Some(other) = statements.iter().find(|statement| !matches!(statement, Stmt::Item(_))) {
                    let message = "definitions may only hold `const`, `fn`, `struct`, `enum` and `impl`".to_owned();
                    return Err(RuleError { origin: origin(text, other.span()), message, hint: None });
                }
                scope = items.collect(text, statements, Some(scope))?;
            }
            stock = if role == Role::Helpers { scope } else { stock };
        }
        with_role(Role::Rule)
            .try_for_each(|(text, statements)| items.collect(text, statements, Some(scope)).map(drop))?;
        Ok(Items { outermost: Some([stock, scope]), ..items })
    }

    fn collect(&mut self, text: u32, statements: &'a [Stmt], outer: Option<Scope>) -> Result<Scope, RuleError> {
        let mut collector = Collector { items: self, text, scope: outer, error: None };
        collector.block(statements);
        collector.error.map_or(Ok(self.scope_of(statements).or(outer).unwrap_or(Scope::LIBRARY)), Err)
    }

    /// The scope that a text starts in. No name of the user's changes what a stock behaviour means.
    pub fn around(&self, role: Role) -> Scope {
        self.outermost.map_or(Scope::LIBRARY, |scopes| scopes[usize::from(role != Role::Stock)])
    }

    pub fn scope_of(&self, statements: &[Stmt]) -> Option<Scope> {
        self.blocks.get(&statements.as_ptr()).copied().filter(|_| !statements.is_empty())
    }

    /// The text that a scope is in.
    pub fn text(&self, scope: Scope) -> u32 {
        self.scopes[scope.0].text
    }

    fn outwards(&self, from: Scope) -> impl Iterator<Item = Scope> {
        std::iter::successors(Some(from), |scope| self.scopes[scope.0].outer)
    }

    /// All that has this name, the nearest first.
    pub fn find(&self, from: Scope, namespace: Namespace, name: &Ident) -> impl Iterator<Item = Found<'a>> {
        let key = (namespace, name.to_string());
        self.outwards(from)
            .filter_map(move |scope| Some(Found { definition: *self.scopes[scope.0].named.get(&key)?, scope }))
    }

    pub fn names(&self, from: Scope) -> impl Iterator<Item = &str> {
        self.outwards(from).flat_map(|scope| self.scopes[scope.0].named.keys()).map(|(_, name)| name.as_str())
    }

    /// A method or an associated item: the nearest, or else the only one.
    pub fn member(&self, from: Scope, owner: Owner, name: &Ident) -> Option<Found<'a>> {
        let all: Vec<Found> = owner
            .with_family()
            .filter_map(|owner| self.members.get(&(owner, name.to_string())))
            .flatten()
            .copied()
            .collect();
        let nearest = || self.outwards(from).find_map(|scope| all.iter().find(|found| found.scope == scope));
        if let [only] = all[..] { Some(only) } else { nearest().copied() }
    }

    pub fn member_names(&self, owner: Owner) -> impl Iterator<Item = &str> {
        let is_its = move |(own, _): &&(Owner, String)| owner.with_family().any(|owner| owner == *own);
        self.members.keys().filter(is_its).map(|(_, name)| name.as_str())
    }
}

impl<'a> Collector<'a, '_> {
    fn refuse(&mut self, span: Span, message: String, hint: Option<&str>) {
        self.error.get_or_insert(RuleError { origin: origin(self.text, span), message, hint: hint.map(str::to_owned) });
    }

    fn block(&mut self, statements: &'a [Stmt]) {
        let items = || {
            statements.iter().filter_map(|statement| if let Stmt::Item(item) = statement { Some(item) } else { None })
        };
        let outer = self.scope;
        if items().next().is_some() {
            let scope = Scope(self.items.scopes.len());
            self.items.scopes.push(Names { text: self.text, outer, named: HashMap::new() });
            self.items.blocks.insert(statements.as_ptr(), scope);
            self.scope = Some(scope);
            items().for_each(|item| self.declare(item, scope));
            // An `impl` may stand before its type.
            for item in items() {
                if let Item::Impl(block) = item {
                    self.declare_members(block, scope);
                }
            }
        }
        statements.iter().for_each(|statement| self.visit_stmt(statement));
        self.scope = outer;
    }

    fn name(&mut self, scope: Scope, namespace: Namespace, name: &Ident, definition: Definition<'a>) {
        if self.items.scopes[scope.0].named.insert((namespace, name.to_string()), definition).is_some() {
            self.refuse(name.span(), format!("`{name}` is defined twice"), None);
        }
    }

    fn declare(&mut self, item: &'a Item, scope: Scope) {
        match item {
            Item::Fn(syn::ItemFn { sig, block, .. }) => {
                self.name(scope, Namespace::Values, &sig.ident, Definition::Function(sig, block));
            }
            Item::Const(syn::ItemConst { ident, ty, expr, .. }) => {
                self.name(scope, Namespace::Values, ident, Definition::Constant(ident, ty, expr));
            }
            Item::Struct(syn::ItemStruct { ident, .. }) | Item::Enum(syn::ItemEnum { ident, .. }) => {
                let definition = Definition::Type(self.items.types.len());
                self.items.types.push(TypeDefinition { name: ident, item, scope });
                self.name(scope, Namespace::Types, ident, definition);
                if matches!(item, Item::Struct(item) if !matches!(item.fields, syn::Fields::Named(_))) {
                    self.name(scope, Namespace::Values, ident, definition);
                }
            }
            Item::Impl(block) if block.trait_.is_none() => {}
            Item::Use(_) => self.refuse(
                item.span(),
                "a rule needs no `use`".to_owned(),
                Some("`Vec2`, `Vec3`, `PI` and `TAU` are always there"),
            ),
            _ => self.refuse(
                item.span(),
                "this kind of item cannot be analysed".to_owned(),
                Some("a rule may define `const`, `fn`, `struct`, `enum` and `impl`"),
            ),
        }
    }

    fn owner(&self, kind: &Type, scope: Scope) -> Option<Owner> {
        let Type::Path(syn::TypePath { path, .. }) = kind else { return None };
        // Only the last segment may have lifetimes, and a module could hold another type of the name.
        let name = &path.segments.last().filter(|_| path.segments.len() == 1)?.ident;
        if let Some(Found { definition: Definition::Type(index), .. }) =
            self.items.find(scope, Namespace::Types, name).next()
        {
            return Some(Owner::Type(index));
        }
        match name.to_string().as_str() {
            "bool" => Some(Owner::Bool),
            "f32" => Some(Owner::Float),
            "Option" => Some(Owner::Option),
            "Integer" if self.text == LIBRARY => Some(Owner::Integers),
            "Vector" if self.text == LIBRARY => Some(Owner::Vectors),
            other => IntType::named(other).map(Owner::Int),
        }
    }

    fn declare_members(&mut self, block: &'a syn::ItemImpl, scope: Scope) {
        let Some(owner) = self.owner(&block.self_ty, scope).filter(|_| !is_generic(&block.generics)) else {
            return self.refuse(block.self_ty.span(), "an `impl` of this type cannot be analysed".to_owned(), None);
        };
        for member in &block.items {
            let (name, definition) = match member {
                syn::ImplItem::Fn(syn::ImplItemFn { sig, block, .. }) => (&sig.ident, Definition::Function(sig, block)),
                syn::ImplItem::Const(syn::ImplItemConst { ident, ty, expr, .. }) => {
                    (ident, Definition::Constant(ident, ty, expr))
                }
                _ => return self.refuse(member.span(), "this item cannot be analysed".to_owned(), None),
            };
            let is_componentwise = owner.with_family().any(|owner| owner == Owner::Vectors)
                && COMPONENTWISE.iter().any(|method| name == method);
            let is_built_in = self.items.member(scope, owner, name).is_some_and(|found| found.scope == Scope::LIBRARY);
            let later = [LATER_MEMBERS, if owner == Owner::Float { LATER_OF_FLOATS } else { LATER_OF_VECTORS }];
            let is_built_in =
                is_built_in && !later.iter().flat_map(|names| names.split(' ')).any(|later| name == later);
            let known = self.items.members.entry((owner, name.to_string())).or_default();
            let is_repeated = known.iter().any(|found| found.scope == scope);
            known.push(Found { definition, scope });
            if is_repeated {
                self.refuse(name.span(), format!("`{name}` is defined twice"), None);
            } else if self.text != LIBRARY && (is_built_in || is_componentwise) {
                self.refuse(name.span(), format!("this type has `{name}` already"), Some("give it another name"));
            }
        }
    }
}

impl<'a> Visit<'a> for Collector<'a, '_> {
    fn visit_block(&mut self, block: &'a syn::Block) {
        self.block(&block.stmts);
    }
}
