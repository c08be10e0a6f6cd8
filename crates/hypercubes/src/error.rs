//! What is wrong with an input, where, and what might mend it.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// One step from a scene down to a part of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Field(&'static str),
    Item(usize),
    /// The key of the map entry that the route has reached.
    Key,
}

/// The way from a scene to one of its parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Route(pub Vec<Step>);

impl Route {
    pub fn to(field: &'static str) -> Route {
        Route::default().field(field)
    }

    pub fn then(&self, step: Step) -> Route {
        Route([&self.0[..], &[step]].concat())
    }

    pub fn field(&self, name: &'static str) -> Route {
        self.then(Step::Field(name))
    }

    pub fn item(&self, index: usize) -> Route {
        self.then(Step::Item(index))
    }
}

impl fmt::Display for Route {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("scene")?;
        self.0.iter().try_for_each(|step| match step {
            Step::Field(name) => write!(out, ".{name}"),
            Step::Item(index) => write!(out, "[{index}]"),
            Step::Key => Ok(()),
        })
    }
}

/// A marked part of a text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Excerpt {
    /// The file that the text is the whole of. Otherwise it is the string at the error's route.
    pub file: Option<String>,
    pub text: String,
    pub marked: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Details {
    message: String,
    hint: Option<String>,
    pub route: Route,
    pub excerpt: Option<Excerpt>,
}

/// Bad input, or a rule that cannot be analysed or run. It displays with its place and a hint.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(pub(crate) Box<Details>);

impl Error {
    /// An error with no place.
    pub fn new(message: impl Into<String>) -> Error {
        Error(Box::new(Details { message: message.into(), hint: None, route: Route::default(), excerpt: None }))
    }

    /// Adds what might mend it.
    pub fn with_hint(mut self, hint: impl Into<Option<String>>) -> Error {
        self.0.hint = hint.into();
        self
    }

    pub(crate) fn help(self, hint: &str) -> Error {
        self.with_hint(hint.to_owned())
    }

    pub(crate) fn at(mut self, route: Route) -> Error {
        self.0.route = route;
        self
    }

    pub(crate) fn marking(mut self, file: Option<&str>, text: &str, marked: Range<usize>) -> Error {
        let marked = text.floor_char_boundary(marked.start)..text.ceil_char_boundary(marked.end.max(marked.start));
        self.0.excerpt = Some(Excerpt { file: file.map(str::to_owned), text: text.to_owned(), marked });
        self
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What might mend it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The file, line and column, both counted from 1, if the error is in a file.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        let Excerpt { file, text, marked } = self.0.excerpt.as_ref()?;
        let (line, column) = line_and_column(text, marked.start);
        Some((file.as_deref()?, line, column))
    }

    /// The text that the error is in, and the bytes of it that are wrong.
    pub fn marked(&self) -> Option<(&str, Range<usize>)> {
        self.0.excerpt.as_ref().map(|excerpt| (excerpt.text.as_str(), excerpt.marked.clone()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Details { message, hint, route, excerpt } = &*self.0;
        let (message, hint) = (printable(message), hint.as_deref().map(printable));
        let place =
            printable(excerpt.as_ref().and_then(|excerpt| excerpt.file.as_deref()).unwrap_or(&route.to_string()));
        let mut group = annotate_snippets::Group::with_title(Level::ERROR.primary_title(&message));
        if let Some(Excerpt { text, marked, .. }) = excerpt {
            let mark = AnnotationKind::Primary.span(marked.clone());
            group = group.element(Snippet::source(text).path(&place).annotation(mark));
        } else if !route.0.is_empty() {
            group = group.element(annotate_snippets::Origin::path(&place));
        }
        if let Some(hint) = &hint {
            group = group.element(Level::HELP.message(hint));
        }
        let rendered = Renderer::plain().render(&[group]);
        out.write_str(&rendered.lines().map(printable).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}

/// Both are counted from 1, and the column in characters.
pub(crate) fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    (before.matches('\n').count() + 1, before.chars().rev().take_while(|c| *c != '\n').count() + 1)
}

/// `text` as one line, with an escape for all that a terminal or a CI log would obey, or that XML cannot hold.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}')
        {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown.replace("##[", "##\\[")
}
