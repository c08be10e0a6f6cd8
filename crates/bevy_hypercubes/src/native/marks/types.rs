//! Types and the paths of functions, read from what `std::any::type_name` gives.
//!
//! That is the full path that rustc has resolved, whatever aliases and imports the game uses.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};

/// The crates whose types the library knows by their last names.
const KNOWN_CRATES: &str =
    "core alloc std glam bevy_math bevy_transform bevy_time bevy_ecs bevy_input bevy_state bevy_window";

pub(crate) type Name = &'static str;

/// A type of std, glam or Bevy has its last name here, and any other its whole path. References are `&` and
/// `&mut`, tuples `()`, and slices and arrays `[]`, with the length as a second argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Type {
    pub name: Name,
    pub arguments: &'static [Type],
}

/// A name that lasts. A game has only so many.
pub(crate) fn intern(text: &str) -> Name {
    static NAMES: LazyLock<Mutex<HashSet<Name>>> = LazyLock::new(Mutex::default);
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(text).copied().unwrap_or_else(|| {
        let name: Name = text.to_owned().leak();
        names.insert(name);
        name
    })
}

/// The parts of a text between the separators that no bracket encloses.
pub(crate) fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut depth, mut start) = (Vec::new(), 0, 0);
    for (at, letter) in text.char_indices() {
        match letter {
            '<' | '(' | '[' => depth += 1,
            '>' if text[..at].ends_with('-') => {}
            '>' | ')' | ']' => depth -= 1,
            _ if depth == 0 && at >= start && text[at..].starts_with(separator) => {
                parts.push(&text[start..at]);
                start = at + separator.len();
            }
            _ => {}
        }
    }
    parts.push(&text[start..]);
    parts
}

fn list(text: &str, separator: &str) -> &'static [Type] {
    let parts = split(text, separator).into_iter().map(str::trim);
    // A function's twin has closures of its own, so they are not told apart.
    let named = |part: &str| {
        Type::named(if part.ends_with("::{{closure}}") && !part.starts_with('&') { "{{closure}}" } else { part })
    };
    parts.filter(|part| !part.is_empty() && !part.starts_with('\'')).map(named).collect::<Vec<_>>().leak()
}

/// A path without the generic arguments at its end, and those.
fn generics(path: &str) -> (&str, &'static [Type]) {
    let last = split(path, "::").pop().unwrap_or(path);
    match last.split_once('<').filter(|(name, _)| !name.is_empty() && last.ends_with('>')) {
        Some((_, rest)) => (&path[..path.len() - rest.len() - 1], list(&rest[..rest.len() - 1], ",")),
        None => (path, &[]),
    }
}

impl Type {
    pub const ANY: Type = Type::plain("_");

    pub const fn plain(name: Name) -> Type {
        Type { name, arguments: &[] }
    }

    pub fn of(name: Name, arguments: Vec<Type>) -> Type {
        Type { name, arguments: arguments.leak() }
    }

    pub fn named(text: &str) -> Type {
        static TYPES: LazyLock<Mutex<HashMap<Name, Type>>> = LazyLock::new(Mutex::default);
        let types = || TYPES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = types().get(text) {
            return *known;
        }
        let parsed = Type::parse(text);
        types().insert(intern(text), parsed);
        parsed
    }

    fn parse(text: &str) -> Type {
        let inside = |open: char, close: char| text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        if let Some(rest) = text.strip_prefix("&mut ") {
            return Type::of("&mut", vec![Type::named(rest)]);
        }
        if let Some(rest) = text.strip_prefix('&').filter(|rest| !rest.is_empty()) {
            return Type::of("&", vec![Type::named(rest)]);
        }
        if let Some(parts) = inside('(', ')') {
            return Type { name: "()", arguments: list(parts, ",") };
        }
        if let Some(parts) = inside('[', ']') {
            return Type { name: "[]", arguments: list(parts, ";") };
        }
        let (path, arguments) = generics(text);
        let segments = split(path, "::");
        let is_known = KNOWN_CRATES.split(' ').any(|known| known == segments[0]);
        // A function is known by more than its last name, and keeps its path.
        let last = segments[segments.len() - 1];
        let is_type = last.starts_with(char::is_uppercase);
        Type { name: intern(if is_known && is_type { last } else { path }), arguments }
    }

    /// A reference to it, of the kind `&` or `&mut`.
    pub fn referred(self, by: Name) -> Type {
        static REFERENCES: LazyLock<Mutex<HashMap<(Name, Type), Type>>> = LazyLock::new(Mutex::default);
        *REFERENCES
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry((by, self))
            .or_insert_with(|| Type::of(by, vec![self]))
    }

    pub fn argument(self, index: usize) -> Type {
        self.arguments.get(index).copied().unwrap_or(Type::ANY)
    }

    pub fn is_reference(self) -> bool {
        matches!(self.name, "&" | "&mut")
    }

    /// Whether it is neither built in nor from std, glam or Bevy's core.
    pub fn is_foreign(self) -> bool {
        self.name.contains("::")
    }

    /// The path of a tuple struct or a variant, if this is the type of the function that makes it.
    pub fn constructed(self) -> Option<Name> {
        self.name.strip_suffix("::{{constructor}}")
    }

    pub fn has_foreign(self) -> bool {
        self.is_foreign() || self.arguments.iter().any(|argument| argument.has_foreign())
    }

    pub fn last_name(self) -> Name {
        split(self.name, "::").pop().unwrap_or(self.name)
    }

    pub fn crate_name(self) -> Name {
        self.name.split("::").next().unwrap_or_default()
    }

    pub fn mentions(self, other: Type) -> bool {
        self == other || self.arguments.iter().any(|argument| argument.mentions(other))
    }

    /// Whether it is one of Rust's integer types up to 64 bits, and if so its least and greatest value.
    pub fn integer_range(self) -> Option<[i128; 2]> {
        let (sign, size) = self.name.split_at_checked(1)?;
        let bits = if size == "size" { usize::BITS } else { size.parse().ok().filter(|bits| *bits <= 64)? };
        match sign {
            "i" => Some([-(1 << (bits - 1)), (1 << (bits - 1)) - 1]),
            "u" => Some([0, (1 << bits) - 1]),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let arguments = self.arguments.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
        match self.name {
            "&" => write!(out, "&{arguments}"),
            "&mut" => write!(out, "&mut {arguments}"),
            "()" => write!(out, "({arguments})"),
            "[]" => write!(out, "[{}]", self.argument(0)),
            _ if arguments.is_empty() => write!(out, "{}", self.last_name()),
            _ => write!(out, "{}<{arguments}>", self.last_name()),
        }
    }
}

/// Which function something is. Its path at a call and its path from inside give the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    /// The type or the module that it belongs to.
    pub owner: Type,
    pub of_trait: Option<Type>,
    pub name: Name,
    pub arguments: &'static [Type],
}

impl Identity {
    /// From the type of a function, or of a closure that stands for one.
    pub fn of(function: Type) -> Identity {
        let mut segments = split(function.name, "::");
        let name = segments.pop().unwrap_or_default();
        let block = segments.last().and_then(|last| last.strip_prefix('<')?.strip_suffix('>'));
        let (owner, of_trait) = match block.map(|block| (block.strip_prefix("impl "), block)) {
            Some((Some(block), _)) => match split(block, " for ")[..] {
                [of_trait, owner] => (owner.to_owned(), Some(of_trait)),
                _ => (block.to_owned(), None),
            },
            Some((None, block)) => match split(block, " as ")[..] {
                [owner, of_trait] => (owner.to_owned(), Some(of_trait)),
                _ => (block.to_owned(), None),
            },
            None => (segments.join("::"), None),
        };
        Identity {
            owner: Type::named(&owner),
            of_trait: of_trait.map(Type::named),
            name,
            arguments: function.arguments,
        }
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let is_module = self.owner.last_name().starts_with(char::is_lowercase) && self.owner.is_foreign();
        if is_module || self.owner.name.is_empty() {
            write!(out, "{}", self.name)
        } else {
            write!(out, "{}::{}", self.owner, self.name)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_has_one_identity_from_inside_and_from_a_call() {
        let identity = |path| Identity::of(Type::named(path));
        let called = identity("<&game::Drift as core::ops::arith::Mul<f32>>::mul");
        assert_eq!(called, identity("game::motion::<impl core::ops::arith::Mul<f32> for &game::Drift>::mul"));
        assert_eq!(identity("game::Ball::roll<u8>"), identity("game::more::<impl game::Ball>::roll<u8>"));
        assert_ne!(identity("game::a::pace"), identity("game::b::pace"));
        assert_ne!(identity("game::vec2"), identity("glam::f32::vec2::vec2"));
    }
}
