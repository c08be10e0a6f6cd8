//! Gathers the text of the types, helpers and constants that a system names.

use std::any::TypeId;

use super::modelled::Modelled;

/// Returns an item's text, and adds all that the text names.
pub type Write = fn(&mut Definitions) -> String;

#[diagnostic::on_unimplemented(
    message = "the function `{Self}` is not part of the proof",
    label = "this function is not verifiable",
    note = "put `#[verifiable]` on the function, or `#[unverified]` on the statement if it has no effect on motion"
)]
pub trait Helper {
    fn declare(definitions: &mut Definitions);
}

/// A marked `impl` block.
pub struct Methods {
    pub owner: fn() -> TypeId,
    pub write: Write,
}

inventory::collect!(Methods);

#[derive(Debug, Default)]
pub struct Definitions {
    declared: Vec<(&'static str, TypeId)>,
    pub(super) items: String,
    /// A name that two different items have, which rules cannot tell apart.
    pub(super) clash: Option<&'static str>,
    /// How many statements have been left out.
    pub(super) skipped: usize,
}

impl Definitions {
    fn is_new<T: 'static>(&mut self, name: &'static str) -> bool {
        let known = self.declared.iter().find(|(known, _)| *known == name).map(|(_, id)| *id);
        match known {
            Some(id) if id != TypeId::of::<T>() => self.clash = Some(name),
            Some(_) => {}
            None => self.declared.push((name, TypeId::of::<T>())),
        }
        known.is_none()
    }

    pub fn kind<T: 'static>(&mut self, name: &'static str, text: &str) -> String {
        if self.is_new::<T>(name) {
            self.items += text;
            let blocks = inventory::iter::<Methods>().filter(|methods| (methods.owner)() == TypeId::of::<T>());
            let mut texts: Vec<String> = blocks.map(|methods| (methods.write)(self)).collect();
            texts.sort();
            self.items.extend(texts);
        }
        name.to_owned()
    }

    /// Each field is its name, whether the struct derefs to it, and its type.
    pub fn structure<T: 'static>(&mut self, name: &'static str, fields: Vec<(&str, bool, String)>) -> String {
        let is_tuple = fields.first().is_some_and(|(label, ..)| *label == "0");
        let field = |(label, derefs, kind): &(&str, bool, String)| {
            format!(
                "{}{}{kind}",
                if *derefs { "#[deref] " } else { "" },
                if is_tuple { String::new() } else { format!("{label}: ") }
            )
        };
        let list = fields.iter().map(field).collect::<Vec<_>>().join(", ");
        self.kind::<T>(
            name,
            &if is_tuple { format!("struct {name}({list});\n") } else { format!("struct {name} {{ {list} }}\n") },
        )
    }

    pub fn helper<T: 'static>(&mut self, name: &'static str, write: Write) {
        if self.is_new::<T>(name) {
            let text = write(self);
            self.items += &text;
        }
    }

    /// The text of a constant, with the value that the compiler gave it.
    pub fn constant<T: Modelled>(&mut self, name: &str, value: &T) -> String {
        format!("const {name}: {} = {};\n    ", T::declare(self), value.read().literal())
    }

    pub fn text(&mut self, text: &str, constants: &str, skipped: usize) -> String {
        self.skipped += skipped;
        text.replace("__constants__;", constants.trim_end())
    }
}
