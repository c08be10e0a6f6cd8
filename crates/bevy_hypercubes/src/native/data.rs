//! A game's value as a tree, and the rule text and variables for it.

use hypercubes::scene::Var;

#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    Float(f32),
    Bool(bool),
    /// The name of its type, and its bits.
    Int(&'static str, i64),
    /// The name of its type, the names of its variants, and the index of one.
    Enum(&'static str, &'static [&'static str], usize),
    Vector(Vec<Data>),
    /// Whether it is `Some`, and its content or a blank one.
    Option(bool, Box<Data>),
    Struct(&'static str, Vec<(&'static str, Data)>),
    Tuple(Vec<Data>),
    Array(Vec<Data>),
}

/// How variables are named.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Names {
    /// Whether `pos` is a `Vec2`, so that the third part of a translation needs a name of its own.
    pub is_flat: bool,
}

fn snake_case(name: &str) -> String {
    let letters = name.char_indices().flat_map(|(index, letter)| {
        (index > 0 && letter.is_uppercase()).then_some('_').into_iter().chain(letter.to_lowercase())
    });
    letters.collect()
}

impl Data {
    /// A field or an element. A tree of the wrong shape gives itself, which changes nothing when written.
    pub fn part(&self, index: usize) -> &Data {
        match self {
            Data::Struct(_, fields) => fields.get(index).map(|(_, field)| field),
            Data::Vector(parts) | Data::Tuple(parts) | Data::Array(parts) => parts.get(index),
            _ => None,
        }
        .unwrap_or(self)
    }

    fn len(&self) -> usize {
        match self {
            Data::Struct(_, fields) => fields.len(),
            Data::Vector(parts) | Data::Tuple(parts) | Data::Array(parts) => parts.len(),
            _ => 0,
        }
    }

    /// What the variables of a component or a resource start with.
    pub(crate) fn name(&self) -> String {
        match self {
            Data::Struct(name, _) | Data::Enum(name, ..) => snake_case(name),
            _ => "value".to_owned(),
        }
    }

    /// The variable of a part, and the text that picks the part out.
    fn child(&self, index: usize, name: &str, names: &Names) -> (String, String) {
        match self {
            Data::Vector(_) if name == "pos" && index == 2 && names.is_flat => ("pos_z".to_owned(), ".z".to_owned()),
            Data::Vector(_) => (format!("{name}.{}", ["x", "y", "z"][index]), format!(".{}", ["x", "y", "z"][index])),
            Data::Struct("Transform", _) if index == 0 => ("pos".to_owned(), ".translation".to_owned()),
            Data::Struct(_, fields) if fields.len() == 1 && fields[0].0 == "0" => (name.to_owned(), ".0".to_owned()),
            Data::Struct(_, fields) => {
                (format!("{name}_{}", fields[index].0.trim_start_matches("r#")), format!(".{}", fields[index].0))
            }
            Data::Array(_) => (format!("{name}_{index}"), format!("[{index}]")),
            _ => (format!("{name}_{index}"), format!(".{index}")),
        }
    }

    /// An expression for the value itself.
    pub(crate) fn literal(&self) -> String {
        match self {
            Data::Float(number) if number.is_finite() => format!("{number:?}_f32"),
            Data::Float(number) if number.is_nan() => "f32::NAN".to_owned(),
            Data::Float(number) => format!("f32::{}INFINITY", if *number < 0.0 { "NEG_" } else { "" }),
            Data::Bool(flag) => flag.to_string(),
            Data::Int(kind, bits) if *bits >= 0 => format!("{bits}_{kind}"),
            Data::Int(kind, bits) => format!("({}_i64 - 1) as {kind}", bits + 1),
            Data::Enum(kind, variants, index) => format!("{kind}::{}", variants[*index]),
            Data::Option(is_some, content) => format!("if {is_some} {{ Some({}) }} else {{ None }}", content.literal()),
            _ => self.assembled(|index| self.part(index).literal()),
        }
    }

    /// An expression for a value of this type, from the variables called `name`.
    pub(crate) fn loaded(&self, name: &str, names: &Names) -> String {
        match self {
            Data::Float(_) | Data::Bool(_) => name.to_owned(),
            Data::Int(kind, _) => format!("{name} as {kind}"),
            Data::Enum(kind, variants, _) => {
                let arms: String = variants
                    .iter()
                    .enumerate()
                    .skip(1)
                    .map(|(index, variant)| format!("{index} => {kind}::{variant}, "))
                    .collect();
                format!("match {name} {{ {arms}_ => {kind}::{} }}", variants[0])
            }
            Data::Option(_, content) => {
                format!("if {name}_is_some {{ Some({}) }} else {{ None }}", content.loaded(name, names))
            }
            _ => self.assembled(|index| self.part(index).loaded(&self.child(index, name, names).0, names)),
        }
    }

    fn assembled(&self, part: impl Fn(usize) -> String) -> String {
        let list = |item: &dyn Fn(usize) -> String| (0..self.len()).map(item).collect::<Vec<_>>().join(", ");
        match self {
            Data::Vector(parts) => format!("Vec{}::new({})", parts.len(), list(&part)),
            Data::Struct(kind, fields) if fields.is_empty() => (*kind).to_owned(),
            Data::Struct(kind, fields) if fields[0].0 == "0" => format!("{kind}({})", list(&part)),
            Data::Struct(kind, fields) => {
                format!("{kind} {{ {} }}", list(&|index| format!("{}: {}", fields[index].0, part(index))))
            }
            Data::Array(_) => format!("[{}]", list(&part)),
            _ => format!("({}{})", list(&part), if self.len() == 1 { "," } else { "" }),
        }
    }

    /// Statements that put the value at `place` into the variables called `name`.
    pub(crate) fn stored(&self, name: &str, place: &str, names: &Names) -> String {
        match self {
            Data::Float(_) | Data::Bool(_) => format!("{name} = {place};\n"),
            Data::Int(..) => format!("{name} = {place} as i64;\n"),
            Data::Enum(kind, variants, _) => {
                let arms: String = variants
                    .iter()
                    .enumerate()
                    .map(|(index, variant)| format!("{kind}::{variant} => {index}, "))
                    .collect();
                format!("{name} = match {place} {{ {arms}}};\n")
            }
            Data::Option(_, content) => {
                format!(
                    "{name}_is_some = {place}.is_some();\nif let Some(__content) = {place} {{\n{}}}\n",
                    content.stored(name, "__content", names)
                )
            }
            _ => {
                let part = |index| {
                    let (name, pick) = self.child(index, name, names);
                    self.part(index).stored(&name, &format!("({place}{pick})"), names)
                };
                (0..self.len()).map(part).collect()
            }
        }
    }

    /// Replaces each number and flag by what `visit` gives for its variable and its value.
    pub(crate) fn each_variable(&mut self, names: &Names, mut visit: impl FnMut(&str, Var) -> Var) {
        self.visit(&self.name(), names, &mut visit);
    }

    fn visit(&mut self, name: &str, names: &Names, visit: &mut dyn FnMut(&str, Var) -> Var) {
        let mut whole = |old: i64| if let Var::Int(new) = visit(name, Var::Int(old)) { new } else { old };
        match self {
            Data::Int(_, bits) => *bits = whole(*bits),
            Data::Enum(_, variants, index) => {
                *index = usize::try_from(whole(*index as i64)).ok().filter(|new| *new < variants.len()).unwrap_or(0)
            }
            Data::Float(number) => *number = visit(name, Var::Number(*number)).ends()[0],
            Data::Bool(flag) => *flag = visit(name, Var::Bool(*flag)) == Var::Bool(true),
            Data::Option(is_some, content) => {
                *is_some = visit(&format!("{name}_is_some"), Var::Bool(*is_some)) == Var::Bool(true);
                content.visit(name, names, visit);
            }
            _ => {
                let children: Vec<String> = (0..self.len()).map(|index| self.child(index, name, names).0).collect();
                let parts: Vec<&mut Data> = match self {
                    Data::Struct(_, fields) => fields.iter_mut().map(|(_, field)| field).collect(),
                    Data::Vector(parts) | Data::Tuple(parts) | Data::Array(parts) => parts.iter_mut().collect(),
                    _ => Vec::new(),
                };
                parts.into_iter().zip(children).for_each(|(part, name)| part.visit(&name, names, visit));
            }
        }
    }

    /// The variables that hold nothing, as they are inside a `None`.
    pub(crate) fn is_hidden(variable: &str, variables: &[(String, Var)]) -> bool {
        let empty = variables
            .iter()
            .filter(|(_, value)| *value == Var::Bool(false))
            .filter_map(|(name, _)| name.strip_suffix("_is_some"));
        empty.into_iter().any(|option| {
            variable
                .strip_prefix(option)
                .is_some_and(|rest| rest != "_is_some" && (rest.is_empty() || rest.starts_with(['.', '_'])))
        })
    }
}
