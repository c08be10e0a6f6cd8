//! Refuses what changes the meaning of a text wherever it stands, such as `#[cfg]`.

use std::collections::HashMap;

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Stmt};
use unicode_normalization::UnicodeNormalization;

/// Attributes that leave the code under them as it is written. `deref` is Bevy's.
const INERT: [&str; 19] = [
    "allow",
    "clippy",
    "cold",
    "default",
    "deny",
    "deprecated",
    "deref",
    "derive",
    "doc",
    "expect",
    "forbid",
    "inline",
    "must_use",
    "non_exhaustive",
    "reflect",
    "repr",
    "rustfmt",
    "track_caller",
    "warn",
];

/// The place of what cannot be analysed, what it is, and what to do.
pub(super) type Refusal = (Span, String, &'static str);

#[derive(Default)]
struct Screen {
    refusal: Option<Refusal>,
    /// Each name that is not ASCII, by the normal form that Rust compares it in.
    spellings: HashMap<String, String>,
}

/// Also writes each `r#name` as `name`, which it is the same as, and drops each lone `;`.
pub(super) fn screen(statements: &mut Vec<Stmt>) -> Result<(), Refusal> {
    let mut screen = Screen::default();
    screen.statements(statements);
    screen.refusal.map_or(Ok(()), Err)
}

impl Screen {
    fn statements(&mut self, statements: &mut Vec<Stmt>) {
        let is_empty =
            |statement: &Stmt| matches!(statement, Stmt::Expr(Expr::Verbatim(tokens), _) if tokens.is_empty());
        statements.retain(|statement| !is_empty(statement));
        statements.iter_mut().for_each(|statement| self.visit_stmt_mut(statement));
    }

    fn refuse(&mut self, span: Span, what: &str, hint: &'static str) {
        self.refusal.get_or_insert((span, format!("{what} cannot be analysed"), hint));
    }
}

impl VisitMut for Screen {
    fn visit_attribute_mut(&mut self, attribute: &mut syn::Attribute) {
        visit_mut::visit_attribute_mut(self, attribute);
        let name = &attribute.path().segments[0].ident;
        if name == "cfg" || name == "cfg_attr" {
            let hint = "a rule has no build settings: keep the code that the game is built with, and remove the rest";
            self.refuse(attribute.span(), &format!("`#[{name}]`"), hint);
        } else if !INERT.iter().any(|inert| name == inert) {
            self.refuse(attribute.span(), &format!("the attribute `#[{name}]`"), "it may rewrite the code under it");
        }
    }

    fn visit_ident_mut(&mut self, name: &mut Ident) {
        *name = name.unraw();
        let spelling = name.to_string();
        if !spelling.is_ascii()
            && *self.spellings.entry(spelling.nfc().collect()).or_insert(spelling.clone()) != spelling
        {
            self.refuse(name.span(), "a name in two Unicode spellings", "copy it from where it first stands");
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.statements(&mut block.stmts);
    }

    fn visit_qself_mut(&mut self, owner: &mut syn::QSelf) {
        self.refuse(owner.ty.span(), "a path that starts with `<`", "write it as in `Vec2::ZERO`");
    }

    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        if let Some(keyword) = signature.asyncness {
            self.refuse(keyword.span, "an `async` function", "a call of one does nothing until it is awaited");
        }
        visit_mut::visit_signature_mut(self, signature);
    }
}
