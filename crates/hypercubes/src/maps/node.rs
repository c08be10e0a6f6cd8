//! One view of an XML element and a JSON object, which knows where each of its values is written.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::file::{DAMAGED, File, shortened};
use super::limits::NUMBER_LIMIT;
use crate::Error;

/// An XML element or a JSON object.
pub(super) struct Node<'a> {
    file: &'a File,
    body: Body<'a>,
}

enum Body<'a> {
    Xml(roxmltree::Node<'a, 'a>),
    /// Values stay as they are written until they are asked for, since most never are.
    Json {
        written: &'a str,
        members: Vec<(Cow<'a, str>, &'a str)>,
    },
}

/// An attribute or the text of an XML element, or any JSON value.
pub(super) struct Field<'a> {
    file: &'a File,
    pub name: Cow<'a, str>,
    /// A string without its quotes and escapes, or any other value as it is written.
    pub text: Cow<'a, str>,
    /// The value as it is written, if it is JSON.
    json: Option<&'a str>,
    range: Range<usize>,
}

impl<'a> Node<'a> {
    pub fn xml(file: &'a File, element: roxmltree::Node<'a, 'a>) -> Node<'a> {
        Node { file, body: Body::Xml(element) }
    }

    pub fn json(file: &'a File, written: &'a str) -> Result<Node<'a>, Error> {
        if !written.starts_with('{') {
            return Err(file.error("expected an object in `{` and `}`", file.range_of(written)).help(DAMAGED));
        }
        let mut parts = parts(written);
        let members = std::iter::from_fn(|| Some((unquoted(parts.next()?), parts.next()?))).collect();
        Ok(Node { file, body: Body::Json { written, members } })
    }

    pub fn is_xml(&self) -> bool {
        matches!(self.body, Body::Xml(_))
    }

    /// The tag of an element, or the `type` of an object.
    pub fn kind(&self) -> Cow<'a, str> {
        match self.body {
            Body::Xml(element) => element.tag_name().name().into(),
            Body::Json { .. } => self.field("type").map(|field| field.text).unwrap_or_default(),
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        let range = match self.body {
            Body::Xml(element) => element.range(),
            Body::Json { written, .. } => self.file.range_of(written),
        };
        self.file.error(message, range).help(DAMAGED)
    }

    /// The attribute or member called `name`, unless it is absent or null.
    pub fn field(&self, name: &'static str) -> Option<Field<'a>> {
        match &self.body {
            Body::Xml(element) => {
                let attribute = element.attribute_node(name)?;
                let (text, range) = (attribute.value().into(), attribute.range());
                Some(Field { file: self.file, name: name.into(), text, json: None, range })
            }
            Body::Json { members, .. } => {
                let (_, written) = members.iter().find(|(key, written)| key == name && *written != "null")?;
                Some(Field::json(self.file, name.into(), written))
            }
        }
    }

    pub fn required(&self, name: &'static str) -> Result<Field<'a>, Error> {
        self.field(name).ok_or_else(|| self.error(format!("`{name}` is missing here")))
    }

    /// The text within an XML element.
    pub fn content(&self) -> Option<Field<'a>> {
        let Body::Xml(element) = self.body else { return None };
        let first = element.children().find(roxmltree::Node::is_text)?;
        // A comment or a child splits the text.
        let mut texts = element.children().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
        let text = texts.next()?.into();
        let text = texts.fold(text, |text: Cow<str>, more| text + more);
        Some(Field { file: self.file, name: self.kind(), text, json: None, range: first.range() })
    }

    /// The text of a field, unless it is absent or empty.
    pub fn text(&self, name: &'static str) -> Option<String> {
        self.field(name).map(|field| field.text.into_owned()).filter(|text| !text.is_empty())
    }

    pub fn number(&self, name: &'static str) -> Result<Option<f64>, Error> {
        self.field(name).map(|field| field.number()).transpose()
    }

    /// Two numbers, each 0 if it is absent.
    pub fn pair(&self, x: &'static str, y: &'static str) -> Result<[f64; 2], Error> {
        Ok([self.number(x)?.unwrap_or(0.0), self.number(y)?.unwrap_or(0.0)])
    }

    /// A whole number that is at least `least`.
    pub fn count(&self, name: &'static str, least: i64) -> Result<usize, Error> {
        Ok(self.required(name)?.whole(least..=NUMBER_LIMIT as i64)? as usize)
    }

    pub fn flag(&self, name: &'static str) -> Result<Option<bool>, Error> {
        let Some(field) = self.field(name) else { return Ok(None) };
        match field.text.trim() {
            "1" | "true" => Ok(Some(true)),
            "0" | "false" => Ok(Some(false)),
            _ => Err(field.expected("true or false")),
        }
    }

    /// The elements with one of the `tags`, or the objects in the list called `list`.
    pub fn children(&self, tags: &[&str], list: &'static str) -> Result<Vec<Node<'a>>, Error> {
        match self.body {
            Body::Xml(element) => {
                let children = element.children().filter(|child| tags.contains(&child.tag_name().name()));
                Ok(children.map(|child| Node::xml(self.file, child)).collect())
            }
            Body::Json { .. } => self.list(list),
        }
    }

    /// The objects in a JSON list, which may be absent.
    pub fn list(&self, name: &'static str) -> Result<Vec<Node<'a>>, Error> {
        self.field(name).map_or(Ok(Vec::new()), |list| list.items()?.map(|item| item.node()).collect())
    }

    /// The element or the object called `name`.
    pub fn child(&self, name: &'static str) -> Result<Option<Node<'a>>, Error> {
        match self.body {
            Body::Xml(element) => {
                Ok(element.children().find(|child| child.has_tag_name(name)).map(|child| Node::xml(self.file, child)))
            }
            Body::Json { .. } => self.field(name).map(|field| field.node()).transpose(),
        }
    }
}

impl<'a> Field<'a> {
    fn json(file: &'a File, name: Cow<'a, str>, written: &'a str) -> Field<'a> {
        Field { file, name, text: unquoted(written), json: Some(written), range: file.range_of(written) }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.file.error(message, self.range.clone()).help(DAMAGED)
    }

    pub fn expected(&self, what: &str) -> Error {
        self.error(format!("expected {what} for `{}`, but found `{}`", shortened(&self.name), shortened(&self.text)))
    }

    /// A slice of this field's text, as a field that is marked by itself where the file has it unescaped.
    pub fn part<'b>(&'b self, text: &'b str) -> Field<'b> {
        let range = self.file.find(text).unwrap_or(self.range.clone());
        Field { file: self.file, name: self.name.as_ref().into(), text: text.into(), json: None, range }
    }

    pub fn number(&self) -> Result<f64, Error> {
        let number = self.text.trim().parse().ok().filter(|number: &f64| number.abs() <= NUMBER_LIMIT);
        number.ok_or_else(|| self.expected(&format!("a number from -{NUMBER_LIMIT} to {NUMBER_LIMIT}")))
    }

    pub fn whole(&self, range: RangeInclusive<i64>) -> Result<i64, Error> {
        let text = self.text.trim();
        let with_point = || text.parse().ok().filter(|number: &f64| number.fract() == 0.0).map(|number| number as i64);
        let number = text.parse().ok().or_else(with_point).filter(|number| range.contains(number));
        number.ok_or_else(|| self.expected(&format!("a whole number from {} to {}", range.start(), range.end())))
    }

    /// A whole number of 32 bits, as ids are.
    pub fn id(&self) -> Result<u32, Error> {
        Ok(self.whole(0..=u32::MAX.into())? as u32)
    }

    /// The ids in a JSON list, or in a text with commas between them. There have to be `count` of them.
    pub fn ids(&self, count: usize) -> Result<Vec<u32>, Error> {
        let list = if self.is_list() { &self.text[1..self.text.len() - 1] } else { &self.text };
        let items = list.trim().split_terminator(',').map(str::trim);
        check_cell_count(items.clone().count(), count, |message| self.error(message))?;
        items.map(|item| item.parse().or_else(|_| self.part(item).id())).collect()
    }

    /// A JSON list of two numbers.
    pub fn pair(&self) -> Result<[f64; 2], Error> {
        let mut items = self.items()?;
        match (items.next(), items.next(), items.next()) {
            (Some(x), Some(y), None) => Ok([x.number()?, y.number()?]),
            _ => Err(self.expected("two numbers")),
        }
    }

    /// The path of the file that this field names.
    pub fn path(&self) -> Result<String, Error> {
        self.file.beside(&self.text).ok_or_else(|| self.expected("the path of a file"))
    }

    pub fn is_null(&self) -> bool {
        self.json == Some("null")
    }

    pub fn is_list(&self) -> bool {
        self.json.is_some_and(|written| written.starts_with('['))
    }

    pub fn items(&self) -> Result<impl Iterator<Item = Field<'a>> + use<'a>, Error> {
        let written = self.json.filter(|_| self.is_list()).ok_or_else(|| self.expected("a list"))?;
        let (file, name) = (self.file, self.name.clone());
        Ok(parts(written).map(move |item| Field::json(file, name.clone(), item)))
    }

    /// The members of a JSON object, if this is one.
    pub fn members(&self) -> Option<impl Iterator<Item = Field<'a>> + use<'a>> {
        let (file, mut parts) = (self.file, parts(self.json.filter(|written| written.starts_with('{'))?));
        Some(std::iter::from_fn(move || Some(Field::json(file, unquoted(parts.next()?), parts.next()?))))
    }

    pub fn node(&self) -> Result<Node<'a>, Error> {
        Node::json(self.file, self.json.ok_or_else(|| self.expected("an object"))?)
    }
}

/// Refuses data of the wrong length. `error` gives the cause its place.
pub(super) fn check_cell_count(found: usize, count: usize, error: impl FnOnce(String) -> Error) -> Result<(), Error> {
    if found != count {
        return Err(error(format!("this data has {found} cells, but its width and height call for {count}")));
    }
    Ok(())
}

/// The items of a valid JSON list, or the keys and values of an object by turns, each as it is written.
fn parts(written: &str) -> impl Iterator<Item = &str> {
    let mut rest = &written[1..];
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([' ', '\t', '\n', ',', ':']);
        if rest.starts_with([']', '}']) {
            return None;
        }
        let part = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(rest)).ok()?.get();
        rest = &rest[part.len()..];
        Some(part)
    })
}

fn unquoted(written: &str) -> Cow<'_, str> {
    match written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if inner.contains('\\') => serde_json::from_str::<String>(written).map_or(inner.into(), Cow::Owned),
        inner => inner.unwrap_or(written).into(),
    }
}
