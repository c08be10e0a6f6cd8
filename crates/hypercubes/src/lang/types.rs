//! Written types, as blank values that other values are checked against.

use proc_macro2::Span;
use syn::{Expr, Ident, Item, Type};

use super::items::{Definition, Found, Namespace};
use super::names::{Named, last_name, names};
use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering, Role, Stop};
use crate::ir::IntType;

impl<'a> Lowering<'a> {
    pub(super) fn unknown_type(&self, name: &Ident) -> Stop {
        match name.to_string().as_str() {
            "Vec3A" | "Vec4" | "Quat" => {
                self.unsupported(name, &format!("`{name}`")).help("its results differ from one processor to another")
            }
            "f64" => self.unsupported(name, "`f64`").help("numbers in rules are `f32`"),
            _ => self.unknown_name(name, "type"),
        }
    }

    /// A blank value of the struct that a literal or a pattern names.
    pub(super) fn named_struct(&mut self, path: &syn::Path) -> Lowered<Value> {
        let names = names(path);
        // `Side::Left {}` is a variant, whatever struct is called `Left`.
        let is_variant = self.named_type(&names[..names.len() - 1])?.is_some();
        match self.named_type(&names)? {
            Some(blank @ Value::Group(Shape::Struct(_), _)) if !is_variant => Ok(blank),
            _ => Err(self.unknown_path(&names, "struct")),
        }
    }

    pub(super) fn named_type(&mut self, names: &[&Ident]) -> Lowered<Option<Value>> {
        let Some(name) = names.last() else { return Ok(None) };
        let built_in = match name.to_string().as_str() {
            "Self" => return Ok(self.frame.self_type.clone()),
            "f32" => Some(self.float(0.0)),
            "bool" => Some(self.truth(false)),
            "Option" => Some(self.option(false, Value::Unset)),
            other => IntType::named(other).map(|int| self.integer(0, Kind::Int(int))),
        };
        // A zone is a value to its user, and hides no type.
        let hides = |found: &Found| built_in.is_none() || self.role(self.items.text(found.scope)) != Role::Zones;
        match self.find(names, Namespace::Types)?.filter(hides) {
            Some(Found { definition: Definition::Type(index), .. }) => self.blank_of(index, name.span()).map(Some),
            _ => Ok(built_in),
        }
    }

    pub(super) fn blank_of(&mut self, index: usize, at: Span) -> Lowered<Value> {
        let definition = &self.items.types[index];
        let Item::Struct(item) = definition.item else { return Ok(self.integer(0, Kind::Enum(index))) };
        if is_generic(&item.generics) {
            return Err(self.unsupported(&at, "a generic struct"));
        }
        self.inside(Found { definition: Definition::Type(index), scope: definition.scope }, None, at, |lowering| {
            let fields = definition.fields().map(|field| lowering.blank(&field.ty));
            Ok(Value::group(Shape::Struct(index), fields.collect::<Lowered<_>>()?))
        })
    }

    /// The `T` of `Option<T>` or `None::<T>`, or else `_`.
    pub(super) fn type_argument(&mut self, path: &'a syn::Path) -> Lowered<Value> {
        let argument = path.segments.iter().find_map(|segment| match &segment.arguments {
            syn::PathArguments::AngleBracketed(arguments) => arguments.args.first(),
            _ => None,
        });
        if let Some(syn::GenericArgument::Type(kind)) = argument { self.blank(kind) } else { Ok(Value::Unset) }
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
            Type::Path(syn::TypePath { path, .. }) => {
                return match self.named_type(&names(path))? {
                    Some(Value::Group(Shape::Option, _)) if !path.is_ident("Self") => {
                        self.type_argument(path).map(|content| self.option(false, content))
                    }
                    blank => blank.ok_or_else(|| self.unknown_type(last_name(path))),
                };
            }
            _ => return Err(self.unsupported(kind, "this type")),
        };
        Ok(Value::group(shape, parts))
    }

    /// `[element; length]`.
    pub(super) fn repeated(&mut self, element: Value, length: &'a Expr) -> Lowered<Value> {
        let named = if let Expr::Path(path) = length { self.resolve(&path.path)? } else { Named::Nothing };
        let count = whole_number(match named {
            Named::Item(Found { definition: Definition::Constant(_, _, value), .. }, _) => value,
            _ => length,
        });
        let count = count.and_then(|count| usize::try_from(count).ok());
        let count = count.ok_or_else(|| {
            self.error(length, "an array's length has to be a whole number, or a `const` that is one")
        })?;
        self.expand(count.saturating_mul(element.size()), length)?;
        // While types are inferred, even an empty array has an element, which holds its type.
        Ok(Value::group(Shape::Array, vec![element; count.max(self.is_typing().into())]))
    }
}

pub(super) fn is_generic(generics: &syn::Generics) -> bool {
    generics.params.len() > generics.lifetimes().count()
}

pub(super) fn whole_number(expression: &Expr) -> Option<i128> {
    match expression {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => number.base10_parse::<i64>().ok().map(i128::from),
        Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Neg(_)) => whole_number(&unary.expr).map(|number| -number),
        _ => None,
    }
}
