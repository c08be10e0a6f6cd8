//! Turns the typed and nested properties of both editors into names and texts.

use std::collections::HashSet;

use super::Properties;
use super::limits::{Budget, check_depth};
use super::node::{Field, Node};
use crate::Error;

/// The custom properties of any part of a Tiled file.
pub(super) fn of_tiled(owner: &Node, budget: &mut Budget) -> Result<Properties, Error> {
    let mut list = List { owner, budget, found: Vec::new() };
    match owner.field("properties") {
        // Before Tiled 1.2, JSON had one object for them all.
        Some(old) if old.members().is_some() => return of_object(&old, owner, budget),
        Some(new) => {
            for property in new.items()? {
                let property = property.node()?;
                if let Some(value) = property.field("value") {
                    list.add_json(&property.required("name")?.text, &value, 0)?;
                }
            }
        }
        None => list.add_xml_members("", owner, 0)?,
    }
    Ok(list.found)
}

/// The members of a JSON object.
pub(super) fn of_object(object: &Field, owner: &Node, budget: &mut Budget) -> Result<Properties, Error> {
    let mut list = List { owner, budget, found: Vec::new() };
    for member in object.members().ok_or_else(|| object.expected("an object"))? {
        list.add_json(&member.name, &member, 0)?;
    }
    Ok(list.found)
}

/// The fields of an LDtk entity.
pub(super) fn of_ldtk(owner: &Node, budget: &mut Budget) -> Result<Properties, Error> {
    let mut list = List { owner, budget, found: Vec::new() };
    for field in owner.list("fieldInstances")? {
        if let Some(value) = field.field("__value") {
            list.add_json(&field.required("__identifier")?.text, &value, 0)?;
        }
    }
    Ok(list.found)
}

/// `own`, followed by those of `inherited` that it does not override.
pub(super) fn merged(mut own: Properties, inherited: &[(String, String)]) -> Properties {
    if !inherited.is_empty() {
        let mut names: HashSet<&str> = own.iter().map(|(name, _)| name.as_str()).collect();
        let more: Properties = inherited.iter().filter(|(name, _)| names.insert(name)).cloned().collect();
        own.extend(more);
    }
    own
}

struct List<'l, 'a> {
    owner: &'l Node<'a>,
    budget: &'l mut Budget,
    found: Properties,
}

impl List<'_, '_> {
    /// Counts a name as soon as it is made, since each part of a class or a list has a copy of it.
    fn enter(&mut self, name: &str, depth: usize) -> Result<(), Error> {
        check_depth(depth, "properties", self.owner)?;
        self.budget.details(size_of::<[String; 2]>() + name.len(), &[], &[], self.owner)
    }

    fn add_json(&mut self, name: &str, value: &Field, depth: usize) -> Result<(), Error> {
        self.enter(name, depth)?;
        if let Some(mut members) = value.members() {
            return members
                .try_for_each(|member| self.add_json(&format!("{name}.{}", member.name), &member, depth + 1));
        }
        if value.is_list() {
            for (index, item) in value.items()?.enumerate() {
                // Tiled wraps each item of a list with its type.
                let wrapped = item.members().and_then(|mut members| members.find(|member| member.name == "value"));
                self.add_json(&format!("{name}.{index}"), &wrapped.unwrap_or(item), depth + 1)?;
            }
        } else if !value.is_null() {
            self.found.push((name.to_owned(), value.text.to_string()));
        }
        Ok(())
    }

    fn add_xml_members(&mut self, prefix: &str, parent: &Node, depth: usize) -> Result<(), Error> {
        let Some(properties) = parent.child("properties")? else { return Ok(()) };
        for property in properties.children(&["property"], "")? {
            self.add_xml(&format!("{prefix}{}", property.required("name")?.text), &property, depth)?;
        }
        Ok(())
    }

    fn add_xml(&mut self, name: &str, property: &Node, depth: usize) -> Result<(), Error> {
        self.enter(name, depth)?;
        match property.text("type").as_deref() {
            Some("class") => self.add_xml_members(&format!("{name}."), property, depth + 1)?,
            Some("list") => {
                for (index, item) in property.children(&["item"], "")?.iter().enumerate() {
                    self.add_xml(&format!("{name}.{index}"), item, depth + 1)?;
                }
            }
            _ => {
                // A text of several lines is the element's content.
                let value = property.field("value").or_else(|| property.content());
                self.found.push((name.to_owned(), value.map(|value| value.text.into_owned()).unwrap_or_default()));
            }
        }
        Ok(())
    }
}
