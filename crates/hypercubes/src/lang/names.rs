//! What a path refers to.

use proc_macro2::Span;
use syn::{Ident, Item};

use super::items::{Definition, Found, Namespace, Owner, Scope};
use super::types::whole_number;
use super::value::{Kind, Shape, Value};
use super::{Frame, LIBRARY, Lowered, Lowering, Stop};
use crate::spelling::did_you_mean;

/// How deeply calls, constants and types may be nested in one another.
const INLINING_LIMIT: usize = 64;

/// A path that starts with one of these never leads to an item of the user's.
const FOREIGN_ROOTS: [&str; 9] = ["std", "core", "alloc", "f32", "glam", "libm", "bevy", "bevy_math", "rand"];

/// The types of Bevy and std that a rule which was written from a system defines for itself.
const STAND_INS: [&str; 4] = ["Transform", "Time", "Duration", "Entity"];

/// What a path in an expression or a pattern names.
pub(super) enum Named<'a> {
    /// With a blank value of the type that it belongs to.
    Item(Found<'a>, Option<Value>),
    /// What no item defines of this type: a variant, a built-in constant, or nothing at all.
    Of(Value),
    /// A variant of `Option`, with the type of its content.
    Option {
        is_some: bool,
        content: Value,
    },
    Nothing,
}

impl<'a> Lowering<'a> {
    /// The item with the last of these names. A rule has no modules, but one that was a game's code may name them.
    pub(super) fn find(&self, names: &[&Ident], namespace: Namespace) -> Lowered<Option<Found<'a>>> {
        let [modules @ .., name] = names else { return Ok(None) };
        let mut all = self.items.find(self.frame.scope, namespace, name);
        let Some(root) = modules.first() else { return Ok(all.next()) };
        let (built_in, own): (Vec<_>, Vec<_>) = all.partition(|found| found.scope == Scope::LIBRARY);
        // A path leads to what a module holds, and not to what a block within it does.
        let (built_in, own) = (built_in.last().copied(), own.last().copied());
        let is_defined_for_all = |found: Found| found.scope <= self.items.around(super::Role::Rule);
        match (built_in, own) {
            _ if STAND_INS.iter().any(|known| name == known) && namespace == Namespace::Types => Ok(own),
            _ if FOREIGN_ROOTS.iter().any(|foreign| root == foreign) => Ok(built_in),
            (Some(_), Some(own))
                if namespace == Namespace::Values && (*root == "consts" || !is_defined_for_all(own)) =>
            {
                Err(self
                    .error(name, format!("this path could lead to the built-in `{name}` or to the rule's own"))
                    .help("rename the rule's own"))
            }
            _ => Ok(own.or(built_in)),
        }
    }

    pub(super) fn owner(&self, value: &Value) -> Option<Owner> {
        match value {
            Value::Scalar(_, kind) => match self.inference.resolve(*kind) {
                Kind::Bool => Some(Owner::Bool),
                Kind::Float => Some(Owner::Float),
                Kind::Int(int) => Some(Owner::Int(int)),
                Kind::Enum(index) => Some(Owner::Type(index)),
                Kind::Unknown(_) | Kind::Double => None,
            },
            Value::Group(Shape::Struct(index), _) => Some(Owner::Type(*index)),
            Value::Group(Shape::Option, _) => Some(Owner::Option),
            _ => None,
        }
    }

    /// A method or an associated item of a value's type.
    pub(super) fn find_member(&self, owner: &Value, name: &Ident) -> Option<Found<'a>> {
        self.items.member(self.frame.scope, self.owner(owner)?, name)
    }

    pub(super) fn similar_member(&self, owner: &Value, name: &Ident) -> Option<String> {
        did_you_mean(&name.to_string(), self.items.member_names(self.owner(owner)?))
    }

    /// Lowers `body` as the inside of a definition, where the caller's variables are out of sight.
    pub(super) fn inside<T>(
        &mut self,
        Found { definition, scope }: Found<'a>,
        self_type: Option<Value>,
        at: Span,
        body: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let name = match definition {
            Definition::Function(signature, _) => &signature.ident,
            Definition::Constant(name, ..) => name,
            Definition::Type(index) => self.items.types[index].name,
        };
        if self.inlining.iter().any(|open| std::ptr::eq(*open, name)) {
            return Err(self.unsupported(&at, &format!("`{name}` refers to itself, which")).help("use a loop instead"));
        }
        if self.inlining.len() >= INLINING_LIMIT {
            return Err(self.error(&at, format!("calls are nested more than {INLINING_LIMIT} deep here")));
        }
        self.inlining.push(name);
        let result = self.scoped(|lowering| {
            let (text, first_visible) = (lowering.items.text(scope), lowering.bindings.len());
            lowering.frame = Frame { text, first_visible, scope, self_type, call_site: lowering.origin(at) };
            body(lowering)
        });
        self.inlining.pop();
        result
    }

    fn constant_named(&self, name: &Ident) -> Option<Found<'a>> {
        let nearest = self.items.find(self.frame.scope, Namespace::Values, name).next();
        nearest.filter(|found| matches!(found.definition, Definition::Constant(..)))
    }

    /// The slot of the variable with this name, unless a constant or a struct of a block further in hides it.
    pub(super) fn variable(&self, name: &Ident) -> Option<usize> {
        let slot = (self.frame.first_visible..self.bindings.len()).rfind(|slot| name == &self.bindings[*slot].name)?;
        let declared = self.bindings[slot].scope;
        // A function is no value here, and a system may have the name of one of its variables.
        let hides = |found: Found| found.scope > declared && !matches!(found.definition, Definition::Function(..));
        let is_hidden =
            self.frame.scope > declared && self.items.find(self.frame.scope, Namespace::Values, name).any(hides);
        (!is_hidden).then_some(slot)
    }

    /// The slot of one of the caller's variables, which a built-in text can name from within any function.
    ///
    /// `body::x` is the one that rules call `x`. One that is called `level::x` is out of their reach.
    pub(super) fn given_variable(&self, path: &syn::Path) -> Option<usize> {
        let name = match names(path)[..] {
            [root, name] if self.is_built_in() && root == "body" => name.to_string(),
            [root, name] if self.is_built_in() && root == "level" => format!("level::{name}"),
            _ => return None,
        };
        self.bindings[..self.given].iter().rposition(|binding| binding.name == name)
    }

    /// Whether a lone name in a pattern is a constant to compare with, and not a new variable.
    pub(super) fn names_a_value(&self, name: &Ident) -> bool {
        name == "None" || self.constant_named(name).is_some()
    }

    pub(super) fn resolve(&mut self, path: &'a syn::Path) -> Lowered<Named<'a>> {
        let named = self.resolve_names(&names(path))?;
        let Named::Option { is_some, .. } = named else { return Ok(named) };
        Ok(Named::Option { is_some, content: self.type_argument(path)? })
    }

    pub(super) fn resolve_names(&mut self, names: &[&Ident]) -> Lowered<Named<'a>> {
        let [before @ .., name] = names else { return Ok(Named::Nothing) };
        let variant = (*name == "Some" || *name == "None")
            .then(|| Named::Option { is_some: *name == "Some", content: Value::Unset });
        if let Some(last) = before.last() {
            match self.named_type(before)? {
                Some(Value::Group(Shape::Option, _)) if let Some(variant) = variant => return Ok(variant),
                Some(owner) => {
                    // A variant comes before an associated item of the same name.
                    let member = self.find_member(&owner, name).filter(|_| !self.has_variant(&owner, name));
                    return Ok(member.map_or(Named::Of(owner.clone()), |found| Named::Item(found, Some(owner))));
                }
                None if last.to_string().starts_with(char::is_uppercase) => return Err(self.unknown_type(last)),
                None if let Some(double) = before.iter().find(|name| **name == "f64") => {
                    return Err(self.unknown_type(double));
                }
                None => {}
            }
        }
        Ok(self
            .find(names, Namespace::Values)?
            .map(|found| Named::Item(found, None))
            .or(variant)
            .unwrap_or(Named::Nothing))
    }

    /// The value of a constant, an enum's variant or a unit struct.
    pub(super) fn named_value(&mut self, path: &'a syn::Path) -> Lowered<Value> {
        let named = self.resolve(path)?;
        self.value_of(named, &names(path))
    }

    pub(super) fn value_of(&mut self, named: Named<'a>, names: &[&Ident]) -> Lowered<Value> {
        let name = names[names.len() - 1];
        match named {
            Named::Item(found @ Found { definition: Definition::Constant(_, kind, value), .. }, owner) => {
                self.inside(found, owner, name.span(), |lowering| {
                    let wanted = lowering.blank(kind)?;
                    let constant = lowering.function_body(value, |lowering| lowering.expression(value))?;
                    lowering.conform(constant, &wanted, value)
                })
            }
            Named::Item(Found { definition: Definition::Type(index), .. }, _)
                if self.items.types[index].fields().next().is_none() =>
            {
                Ok(Value::group(Shape::Struct(index), Vec::new()))
            }
            Named::Option { is_some: false, content } => {
                let hole = self.empty_at(name.span());
                let content = self.conform(hole, &content, name)?;
                Ok(self.option(false, content))
            }
            Named::Item(..) | Named::Option { .. } => {
                Err(self.error(name, format!("`{name}` is not a value")).hint(format!("call it, as in `{name}(…)`")))
            }
            Named::Of(owner) => self.builtin_constant(&owner, name),
            Named::Nothing => match self.named_type(names)? {
                Some(unit @ Value::Group(Shape::Struct(_), _)) if unit.parts().is_empty() => Ok(unit),
                _ => Err(self.unknown_path(names, "variable")),
            },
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

    fn has_variant(&self, owner: &Value, name: &Ident) -> bool {
        let Value::Scalar(_, Kind::Enum(index)) = owner else { return false };
        matches!(self.items.types[*index].item, Item::Enum(item) if item.variants.iter().any(|variant| variant.ident == *name))
    }

    fn variants(&self, index: usize) -> Lowered<Vec<(&'a Ident, i128)>> {
        let Item::Enum(item) = self.items.types[index].item else { return Ok(Vec::new()) };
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

    pub(super) fn unknown_path(&self, names: &[&Ident], what: &str) -> Stop {
        match names {
            [name] => self.unknown_name(name, what),
            _ => {
                let path = names.iter().map(ToString::to_string).collect::<Vec<_>>().join("::");
                self.unsupported(names[names.len() - 1], &format!("`{path}`"))
            }
        }
    }

    pub(super) fn unknown_name(&self, name: &Ident, what: &str) -> Stop {
        let variables = self.bindings[self.frame.first_visible..].iter().map(|binding| binding.name.as_str());
        let variables = variables.filter(|name| !name.contains("::"));
        let hint = if self.bindings[..self.frame.first_visible].iter().any(|binding| name == &binding.name) {
            Some(format!("a `fn` or `const` cannot see the variables around it: pass `{name}` as an argument"))
        } else if self.items.member(self.frame.scope, Owner::Float, name).is_some() {
            Some(format!("it is a method: write `x.{name}(…)`"))
        } else {
            did_you_mean(&name.to_string(), variables.chain(self.items.names(self.frame.scope)).chain(["random"]))
        };
        self.error(name, format!("there is no {what} `{name}`")).hint(hint)
    }

    pub(super) fn is_in_library(&self) -> bool {
        self.frame.text == LIBRARY
    }
}

pub(super) fn names(path: &syn::Path) -> Vec<&Ident> {
    path.segments.iter().map(|segment| &segment.ident).collect()
}

pub(super) fn last_name(path: &syn::Path) -> &Ident {
    &path.segments[path.segments.len() - 1].ident
}
