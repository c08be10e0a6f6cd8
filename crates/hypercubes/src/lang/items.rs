//! Functions, constants and types: their scopes, and what a path or a type's name refers to.

use std::collections::HashMap;
use std::rc::Rc;

use syn::{Expr, Ident, Item, Stmt, Type};

use super::value::{Kind, Shape, Value};
use super::{Frame, LIBRARY, Lowered, Lowering};
use crate::ir::IntType;
use crate::suggest::did_you_mean;

/// How deeply calls, constants and types may be nested in one another.
const INLINING_LIMIT: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Definition<'a> {
    Function(&'a syn::Signature, &'a syn::Block),
    Constant(&'a Ident, &'a Type, &'a Expr),
    /// By its index among the types.
    Type(usize),
}

/// The items of one block. Those of an `impl` are named `Type::item`.
#[derive(Default)]
pub(super) struct Items<'a> {
    text: u32,
    named: HashMap<String, Definition<'a>>,
    outer: Option<Rc<Items<'a>>>,
}

/// A definition, with the scope that its body sees.
#[derive(Clone)]
pub(super) struct Found<'a> {
    pub definition: Definition<'a>,
    scope: Rc<Items<'a>>,
}

impl Found<'_> {
    pub fn is_in_library(&self) -> bool {
        self.scope.text == LIBRARY
    }
}

pub(super) struct TypeDefinition<'a> {
    pub name: &'a Ident,
    item: &'a Item,
    scope: Rc<Items<'a>>,
}

impl<'a> TypeDefinition<'a> {
    fn fields(&self) -> impl Iterator<Item = &'a syn::Field> + use<'a> {
        let fields = if let Item::Struct(item) = self.item { Some(&item.fields) } else { None };
        fields.into_iter().flatten()
    }

    pub fn field_names(&self) -> Vec<String> {
        let name =
            |(index, field): (usize, &syn::Field)| field.ident.as_ref().map_or(index.to_string(), Ident::to_string);
        self.fields().enumerate().map(name).collect()
    }

    /// The field marked `#[deref]`.
    pub fn deref_field(&self) -> Option<usize> {
        self.fields().position(|field| field.attrs.iter().any(|attribute| attribute.path().is_ident("deref")))
    }
}

impl<'a> Lowering<'a> {
    /// Brings the items among `statements` into scope.
    pub(super) fn declare_items(&mut self, statements: &'a [Stmt]) -> Lowered<()> {
        let (mut named, mut types) = (HashMap::new(), Vec::new());
        for statement in statements {
            let Stmt::Item(item) = statement else { continue };
            let mut entries = Vec::new();
            match item {
                Item::Fn(function) => {
                    entries.push((None, &function.sig.ident, Definition::Function(&function.sig, &function.block)))
                }
                Item::Const(constant) => entries.push((
                    None,
                    &constant.ident,
                    Definition::Constant(&constant.ident, &constant.ty, &constant.expr),
                )),
                Item::Struct(syn::ItemStruct { ident, .. }) | Item::Enum(syn::ItemEnum { ident, .. }) => {
                    let known = self.types.iter().position(|known| std::ptr::eq(known.item, item));
                    entries.push((None, ident, Definition::Type(known.unwrap_or(self.types.len() + types.len()))));
                    types.extend(known.is_none().then_some((ident, item)));
                }
                Item::Impl(block) if block.trait_.is_none() => {
                    let Type::Path(owner) = &*block.self_ty else {
                        return Err(self.unsupported(&block.self_ty, "an `impl` of this type"));
                    };
                    let owner = owner.path.segments.last().map(|segment| &segment.ident);
                    for member in &block.items {
                        entries.push(match member {
                            syn::ImplItem::Fn(method) => {
                                (owner, &method.sig.ident, Definition::Function(&method.sig, &method.block))
                            }
                            syn::ImplItem::Const(constant) => (
                                owner,
                                &constant.ident,
                                Definition::Constant(&constant.ident, &constant.ty, &constant.expr),
                            ),
                            _ => return Err(self.unsupported(member, "this item")),
                        });
                    }
                }
                Item::Use(import) => {
                    return Err(self
                        .error(import, "a rule needs no `use`")
                        .help("`Vec2`, `Vec3`, `PI` and `TAU` are always there"));
                }
                _ => {
                    return Err(self
                        .unsupported(item, "this kind of item")
                        .help("a rule may define `const`, `fn`, `struct`, `enum` and `impl`"));
                }
            }
            for (owner, name, definition) in entries {
                let key = owner.map_or(name.to_string(), |owner| format!("{owner}::{name}"));
                if named.insert(key, definition).is_some() {
                    return Err(self.error(name, format!("`{name}` is defined twice")));
                }
            }
        }
        if !named.is_empty() {
            let scope = Rc::new(Items { text: self.frame.text, named, outer: Some(self.frame.items.clone()) });
            self.types.extend(types.into_iter().map(|(name, item)| TypeDefinition {
                name,
                item,
                scope: scope.clone(),
            }));
            self.frame.items = scope;
        }
        Ok(())
    }

    fn scopes(&self) -> impl Iterator<Item = &Rc<Items<'a>>> {
        std::iter::successors(Some(&self.frame.items), |scope| scope.outer.as_ref())
    }

    pub(super) fn find(&self, name: &str) -> Option<Found<'a>> {
        self.scopes().find_map(|scope| Some(Found { definition: *scope.named.get(name)?, scope: scope.clone() }))
    }

    /// The names under which items of this value's type may be defined, the most specific first.
    fn owners(&self, value: &Value) -> Vec<String> {
        let family = match value {
            Value::Scalar(_, kind) => match self.inference.resolve(*kind) {
                Kind::Int(_) => Some("Integer"),
                _ => None,
            },
            _ => value.is_vector().then_some("Vector"),
        };
        std::iter::once(self.type_name(value)).chain(family.map(str::to_owned)).collect()
    }

    /// A method or an associated item of a value's type.
    pub(super) fn find_member(&self, owner: &Value, name: &Ident) -> Option<Found<'a>> {
        self.owners(owner).iter().find_map(|owner| self.find(&format!("{owner}::{name}")))
    }

    pub(super) fn similar_member(&self, owner: &Value, name: &Ident) -> Option<String> {
        let owners = self.owners(owner);
        let members = self.scopes().flat_map(|scope| scope.named.keys()).filter_map(|key| key.split_once("::"));
        did_you_mean(
            &name.to_string(),
            members.filter(|(owner, _)| owners.iter().any(|known| known == owner)).map(|(_, member)| member),
        )
    }

    /// Lowers `body` as the inside of a definition, where the caller's variables are out of sight.
    pub(super) fn inside<T>(
        &mut self,
        found: &Found<'a>,
        self_type: Option<Value>,
        at: proc_macro2::Span,
        body: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let name = match found.definition {
            Definition::Function(signature, _) => &signature.ident,
            Definition::Constant(name, ..) => name,
            Definition::Type(index) => self.types[index].name,
        };
        if self.inlining.iter().any(|open| std::ptr::eq(*open, name)) {
            return Err(self.unsupported(&at, &format!("`{name}` refers to itself, which")).help("use a loop instead"));
        }
        if self.inlining.len() >= INLINING_LIMIT {
            return Err(self.error(&at, format!("calls are nested more than {INLINING_LIMIT} deep here")));
        }
        self.inlining.push(name);
        let result = self.scoped(|lowering| {
            let (items, first_visible) = (found.scope.clone(), lowering.bindings.len());
            lowering.frame =
                Frame { text: items.text, first_visible, items, self_type, call_site: lowering.origin(at) };
            body(lowering)
        });
        self.inlining.pop();
        result
    }

    /// Whether a lone name in a pattern is a constant to compare with, and not a new variable.
    pub(super) fn names_a_value(&self, name: &Ident) -> bool {
        name == "None"
            || self.find(&name.to_string()).is_some_and(|found| matches!(found.definition, Definition::Constant(..)))
    }

    /// What a path names, and a blank value of the type that it belongs to. Module names are ignored.
    pub(super) fn resolve(&mut self, path: &syn::Path) -> Lowered<(Option<Found<'a>>, Option<Value>)> {
        let mut segments = path.segments.iter().rev().map(|segment| &segment.ident);
        let (Some(name), owner) = (segments.next(), segments.next()) else { return Ok((None, None)) };
        if let Some(owner) = owner {
            if let Some(owner) = self.named_type(owner)? {
                return Ok((self.find_member(&owner, name), Some(owner)));
            }
            if owner.to_string().starts_with(char::is_uppercase)
                || path.segments.iter().any(|segment| segment.ident == "f64")
            {
                return Err(self.unknown_type(owner));
            }
        }
        Ok((self.find(&name.to_string()), None))
    }

    /// The value of a constant, an enum's variant or a unit struct.
    pub(super) fn named_value(&mut self, path: &syn::Path) -> Lowered<Value> {
        let name = last_name(path);
        match self.resolve(path)? {
            (Some(found @ Found { definition: Definition::Constant(_, kind, value), .. }), owner) => {
                self.inside(&found, owner, name.span(), |lowering| {
                    let wanted = lowering.blank(kind)?;
                    let constant = lowering.function_body(value, |lowering| lowering.expression(value))?;
                    lowering.conform(constant, &wanted, value)
                })
            }
            (Some(Found { definition: Definition::Type(index), .. }), _)
                if self.types[index].fields().next().is_none() =>
            {
                Ok(Value::group(self.struct_shape(path)?, Vec::new()))
            }
            (Some(_), _) => {
                Err(self.error(path, format!("`{name}` is not a value")).hint(format!("call it, as in `{name}(…)`")))
            }
            (None, Some(owner)) => self.builtin_constant(&owner, name),
            (None, None) if name == "None" => Ok(self.option(None)),
            (None, None) => Err(self.unknown_name(name, "variable")),
        }
    }

    fn builtin_constant(&mut self, owner: &Value, name: &Ident) -> Lowered<Value> {
        let kind = if let Value::Scalar(_, kind) = *owner { Some(self.inference.resolve(kind)) } else { None };
        match kind {
            Some(kind @ Kind::Int(int)) if name == "MIN" => return Ok(self.integer(int.min(), kind)),
            Some(kind @ Kind::Int(int)) if name == "MAX" => return Ok(self.integer(int.max(), kind)),
            Some(kind @ Kind::Enum(index)) => {
                if let Some((_, discriminant)) = self.variants(index)?.iter().find(|(variant, _)| *variant == name) {
                    return Ok(self.integer(*discriminant, kind));
                }
            }
            _ => {}
        }
        Err(self
            .error(name, format!("`{}` has no `{name}`", self.type_name(owner)))
            .hint(self.similar_member(owner, name)))
    }

    fn variants(&self, index: usize) -> Lowered<Vec<(&'a Ident, i128)>> {
        let Item::Enum(item) = self.types[index].item else { return Ok(Vec::new()) };
        let mut variants: Vec<(&Ident, i128)> = Vec::new();
        for variant in &item.variants {
            let discriminant = match &variant.discriminant {
                None => Some(variants.last().map_or(0, |(_, previous)| previous + 1)),
                Some((_, value)) => whole_number(value),
            };
            let discriminant = discriminant.filter(|_| variant.fields.is_empty());
            variants.push((
                &variant.ident,
                discriminant.ok_or_else(|| self.unsupported(variant, "a variant with fields or a computed value"))?,
            ));
        }
        Ok(variants)
    }

    pub(super) fn unknown_name(&self, name: &Ident, what: &str) -> super::Stop {
        let variables = self.bindings[self.frame.first_visible..].iter().map(|binding| binding.name.as_str());
        let items =
            self.scopes().flat_map(|scope| scope.named.keys()).map(String::as_str).filter(|key| !key.contains("::"));
        let hint = if self.bindings[..self.frame.first_visible].iter().any(|binding| name == &binding.name) {
            Some(format!("a `fn` or `const` cannot see the variables around it: pass `{name}` as an argument"))
        } else if self.find(&format!("f32::{name}")).is_some() {
            Some(format!("it is a method: write `x.{name}(…)`"))
        } else {
            did_you_mean(&name.to_string(), variables.chain(items).chain(["random"]))
        };
        self.error(name, format!("there is no {what} `{name}`")).hint(hint)
    }

    fn unknown_type(&self, name: &Ident) -> super::Stop {
        match name.to_string().as_str() {
            "Vec3A" | "Vec4" | "Quat" => {
                self.unsupported(name, &format!("`{name}`")).help("its results differ from one processor to another")
            }
            "f64" => self.unsupported(name, "`f64`").help("numbers in rules are `f32`"),
            _ => self.unknown_name(name, "type"),
        }
    }

    pub(super) fn struct_shape(&mut self, path: &syn::Path) -> Lowered<Shape> {
        match self.named_type(last_name(path))? {
            Some(Value::Group(shape, _)) => Ok(shape),
            _ => Err(self.unknown_name(last_name(path), "struct")),
        }
    }

    pub(super) fn named_type(&mut self, name: &Ident) -> Lowered<Option<Value>> {
        let text = name.to_string();
        Ok(Some(match text.as_str() {
            "Self" => return Ok(self.frame.self_type.clone()),
            "f32" => self.float(0.0),
            "bool" => self.truth(false),
            _ => match (IntType::named(&text), self.find(&text)) {
                (Some(int), _) => self.integer(0, Kind::Int(int)),
                (_, Some(Found { definition: Definition::Type(index), .. })) => self.blank_of(index, name.span())?,
                _ => return Ok(None),
            },
        }))
    }

    fn blank_of(&mut self, index: usize, at: proc_macro2::Span) -> Lowered<Value> {
        if let Item::Enum(_) = self.types[index].item {
            return Ok(self.integer(0, Kind::Enum(index)));
        }
        let found = Found { definition: Definition::Type(index), scope: self.types[index].scope.clone() };
        self.inside(&found, None, at, |lowering| {
            let fields = lowering.types[index].fields().map(|field| lowering.blank(&field.ty));
            Ok(Value::group(Shape::Struct(index), fields.collect::<Lowered<_>>()?))
        })
    }

    /// A value of a type, to check other values against.
    pub(super) fn blank(&mut self, kind: &'a Type) -> Lowered<Value> {
        self.expand(1, kind)?;
        let (shape, parts) = match kind {
            Type::Infer(_) => return Ok(Value::Unset),
            Type::Paren(inner) => return self.blank(&inner.elem),
            Type::Reference(inner) => (Shape::Shared, vec![self.blank(&inner.elem)?]),
            Type::Tuple(tuple) => {
                (Shape::Tuple, tuple.elems.iter().map(|part| self.blank(part)).collect::<Lowered<_>>()?)
            }
            Type::Slice(slice) => (Shape::Slice, vec![self.blank(&slice.elem)?]),
            Type::Array(array) => {
                let element = self.blank(&array.elem)?;
                return self.repeated(element, &array.len);
            }
            Type::Path(path) => {
                let name = last_name(&path.path);
                if let Some(syn::PathArguments::AngleBracketed(arguments)) =
                    path.path.segments.last().map(|segment| &segment.arguments)
                    && let (true, Some(syn::GenericArgument::Type(content))) =
                        (name == "Option", arguments.args.first())
                {
                    let content = self.blank(content)?;
                    return Ok(self.option((content != Value::Unset).then_some(content)));
                }
                return self.named_type(name)?.ok_or_else(|| self.unknown_type(name));
            }
            _ => return Err(self.unsupported(kind, "this type")),
        };
        Ok(Value::group(shape, parts))
    }

    /// `[element; length]`.
    pub(super) fn repeated(&mut self, element: Value, length: &'a Expr) -> Lowered<Value> {
        let named = match length {
            Expr::Path(path) => self.resolve(&path.path)?.0.map(|found| found.definition),
            _ => None,
        };
        let count = whole_number(if let Some(Definition::Constant(_, _, value)) = named { value } else { length });
        let count = count.and_then(|count| usize::try_from(count).ok());
        let count = count.ok_or_else(|| {
            self.error(length, "an array's length has to be a whole number, or a `const` that is one")
        })?;
        self.expand(count.saturating_mul(element.size()), length)?;
        Ok(Value::group(Shape::Array, vec![element; count]))
    }

    pub(super) fn is_in_library(&self) -> bool {
        self.frame.text == LIBRARY
    }
}

pub(super) fn last_name(path: &syn::Path) -> &Ident {
    &path.segments[path.segments.len() - 1].ident
}

fn whole_number(expression: &Expr) -> Option<i128> {
    match expression {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => number.base10_parse::<i64>().ok().map(i128::from),
        Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Neg(_)) => whole_number(&unary.expr).map(|number| -number),
        _ => None,
    }
}
