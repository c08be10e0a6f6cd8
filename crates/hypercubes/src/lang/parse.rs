//! Turns rule text into syntax trees, without letting any text overflow the stack.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::parse::Parser;

use super::screen::screen;
use super::{LIBRARY, RuleError};
use crate::ir::Origin;

/// Tokens that may be open around any one token. It bounds the depth of a syntax tree.
const NESTING_LIMIT: usize = 2_000;
const STACK_BYTES: usize = 256 << 20;

/// What a text is for. Those that no user wrote may use the `op::` primitives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// Functions that stock behaviours call.
    Helpers,
    /// A value for each zone, which the user's texts see.
    Zones,
    /// The user's items, which all of their rules see.
    Definitions,
    /// Statements or an expression that no user wrote.
    Stock,
    Rule,
}

impl Role {
    /// Whether a user wrote the text.
    pub fn is_written(self) -> bool {
        matches!(self, Role::Rule | Role::Definitions)
    }
}

/// Rule text to parse.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub source: &'a str,
    pub role: Role,
}

/// The parsed texts of a spawner, and the built-in library.
pub(crate) struct Syntax {
    pub(super) library: Vec<syn::Stmt>,
    pub(super) texts: Vec<Vec<syn::Stmt>>,
    pub(super) roles: Vec<Role>,
}

impl Syntax {
    /// The whole library is only needed for an error's hint, which may name any function of it.
    pub fn parse<'a>(
        texts: impl Iterator<Item = Text<'a>> + Clone,
        with_whole_library: bool,
    ) -> Result<Syntax, RuleError> {
        let library = super::library::text((!with_whole_library).then(|| texts.clone().map(|text| text.source)));
        Ok(Syntax {
            library: statements(LIBRARY, &library)?,
            roles: texts.clone().map(|text| text.role).collect(),
            texts: (0..).zip(texts).map(|(index, text)| screened(index, text)).collect::<Result<_, _>>()?,
        })
    }
}

/// Runs `work` on a thread with room for the deepest tree. `syn` also keeps every text that it
/// has parsed until its thread ends, which would add up in an editor.
pub(crate) fn on_parser_thread<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Whether a rule can use `name` for a variable.
pub(crate) fn is_identifier(name: &str) -> bool {
    !name.contains(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_')
        && name.trim() == name
        && syn::parse_str::<syn::Ident>(name).is_ok()
}

pub(super) fn origin(text: u32, span: Span) -> Origin {
    let range = span.byte_range();
    Origin { text, start: range.start as u32, end: range.end as u32 }
}

fn screened(index: u32, Text { source, role }: Text) -> Result<Vec<syn::Stmt>, RuleError> {
    let mut statements = statements(index, source)?;
    if role.is_written() {
        screen(&mut statements).map_err(|(span, message, hint)| RuleError {
            origin: origin(index, span),
            message,
            hint: Some(hint.to_owned()),
        })?;
    }
    Ok(statements)
}

fn statements(index: u32, text: &str) -> Result<Vec<syn::Stmt>, RuleError> {
    let error = |span, message: String, hint: Option<&str>| RuleError {
        origin: origin(index, span),
        message,
        hint: hint.map(str::to_owned),
    };
    let tokens: TokenStream = text.parse().map_err(|lexing: proc_macro2::LexError| {
        let message = match text.get(lexing.span().byte_range().start..).and_then(|rest| rest.chars().next()) {
            Some(bracket @ ('(' | '[' | '{')) => format!("this `{bracket}` is never closed"),
            Some(bracket @ (')' | ']' | '}')) => format!("this `{bracket}` closes nothing"),
            Some(other) => format!("`{other}` cannot stand here in a rule"),
            None => "the rule ends too early".to_owned(),
        };
        error(lexing.span(), message, None)
    })?;
    if let Some(span) = too_deep(tokens.clone(), 0) {
        return Err(error(
            span,
            format!("this is nested more than {NESTING_LIMIT} tokens deep"),
            Some("split it up with `let`"),
        ));
    }
    syn::Block::parse_within.parse2(tokens).map_err(|parsing| {
        let message = parsing.to_string();
        let lacks_semicolon = message.contains("expected `;`");
        let hint = lacks_semicolon.then_some("each statement ends with `;`, and decimals are written with a point");
        let mut error = error(parsing.span(), message, hint);
        // At the end of the input there is no token to point at.
        if error.origin.end == 0 {
            let end = text.trim_end().len() as u32;
            error.origin = Origin { text: index, start: end, end };
        }
        error
    })
}

/// The first token whose depth in the tree could be over the limit.
fn too_deep(tokens: TokenStream, around: usize) -> Option<Span> {
    // `<` and `|` open generics and closures, which stay open across commas.
    let (mut open, mut open_across_commas, mut after_braces) = (0, 0, false);
    for token in tokens {
        match &token {
            TokenTree::Punct(punct) if punct.as_char() == ';' => (open, open_across_commas) = (0, 0),
            TokenTree::Punct(punct) if punct.as_char() == ',' => open = open_across_commas,
            TokenTree::Punct(punct) if matches!(punct.as_char(), '<' | '|') => open_across_commas += 1,
            TokenTree::Punct(punct) if after_braces && punct.as_char() == '\'' => open = open_across_commas,
            TokenTree::Ident(word) if after_braces && word != "else" && word != "as" => open = open_across_commas,
            _ => {}
        }
        open += 1;
        if around + open > NESTING_LIMIT {
            return Some(token.span());
        }
        after_braces = false;
        if let TokenTree::Group(group) = token {
            after_braces = group.delimiter() == Delimiter::Brace;
            if let Some(span) = too_deep(group.stream(), around + open) {
                return Some(span);
            }
        }
    }
    None
}
