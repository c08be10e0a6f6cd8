//! Turns rule text into syntax trees, without letting any text overflow the stack.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::parse::Parser;

use super::{LIBRARY, RuleError};
use crate::ir::Origin;

/// Tokens that may be open around any one token. It bounds the depth of a syntax tree.
const NESTING_LIMIT: usize = 2_000;
const STACK_BYTES: usize = 256 << 20;

/// Rule text to parse.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub source: &'a str,
    /// It was not written by a user, and so may use the `op::` primitives.
    pub is_generated: bool,
}

/// The parsed texts of a spawner, and the built-in library.
pub(crate) struct Syntax {
    pub(super) library: Vec<syn::Stmt>,
    pub(super) texts: Vec<Vec<syn::Stmt>>,
    pub(super) is_generated: Vec<bool>,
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
            is_generated: texts.clone().map(|text| text.is_generated).collect(),
            texts: (0..).zip(texts).map(|(index, text)| statements(index, text.source)).collect::<Result<_, _>>()?,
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
