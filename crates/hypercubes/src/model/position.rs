//! A place in a rule, as a report gives it.

use std::ops::Range;

use crate::error::{Route, line_and_column};
use crate::scene::SceneFile;

/// The most bytes of a line that are quoted on either side of an operation.
const CONTEXT: usize = 60;

/// A place in a rule, which the file that holds the rule can turn into a place of its own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Position {
    route: Route,
    marked: Range<usize>,
    pub file: Option<String>,
    pub line: usize,
    pub column: usize,
    pub code: String,
}

impl Position {
    /// The `marked` bytes of the text at `route`, which may be the whole of a rule file.
    pub fn new(route: Route, file: Option<String>, text: &str, marked: Range<usize>) -> Position {
        let (before, after) = text.split_at(text.floor_char_boundary(marked.start));
        let (before, rest) = (before.rsplit('\n').next().unwrap_or(""), after.lines().next().unwrap_or(""));
        let before = before.trim_start();
        let (head, tail) =
            (before.ceil_char_boundary(before.len().saturating_sub(CONTEXT)), rest.floor_char_boundary(CONTEXT));
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        let code = [dots(head > 0), &before[head..], &rest[..tail], dots(tail < rest.len())].concat();
        let (line, column) = line_and_column(text, text.len() - after.len());
        Position { route, marked, file, line, column, code: code.trim().to_owned() }
    }

    /// Points it at its line in the file that holds the rule.
    pub fn locate(&mut self, file: &SceneFile) {
        self.file.iter_mut().for_each(|name| file.locate_rule_file(name));
        if let Some(found) = self.file.is_none().then(|| file.find(&self.route, Some(&self.marked))).flatten() {
            (self.line, self.column) = line_and_column(file.text(), found.start);
            self.file = Some(file.name().to_owned());
        }
    }
}
