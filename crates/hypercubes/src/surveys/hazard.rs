//! What is known of each division, `normalize` and `sqrt`.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Counterexample;
use crate::error::{Route, line_and_column};
use crate::ir::Operation;
use crate::scene::SceneFile;

/// The most bytes of a line that are quoted on either side of an operation.
const CONTEXT: usize = 60;

/// Whether an operation fails in any run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Safety {
    /// In none, for as long as the check lasts.
    Safe,
    /// In the hazard's counterexample.
    Failing,
    /// Neither has been shown.
    Undecided,
}

/// A place in a rule, which the file that holds the rule can turn into a place of its own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Position {
    route: Route,
    marked: Range<usize>,
    file: Option<String>,
    line: usize,
    column: usize,
    code: String,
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
}

/// One division, `normalize` or `sqrt` in a rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hazard {
    /// Which of them it is.
    pub operation: Operation,
    /// Whether it fails in any run.
    pub safety: Safety,
    /// A run in which it fails, with the tick on which it first does.
    pub counterexample: Option<Counterexample>,
    position: Position,
}

impl Hazard {
    pub(crate) fn new(
        operation: Operation,
        safety: Safety,
        counterexample: Option<Counterexample>,
        position: Position,
    ) -> Hazard {
        Hazard { operation, safety, counterexample, position }
    }

    /// The file, line and column, counted from 1. With no file, they count from the start of the rule.
    pub fn place(&self) -> (Option<&str>, usize, usize) {
        (self.position.file.as_deref(), self.position.line, self.position.column)
    }

    /// The line that it is in.
    pub fn code(&self) -> &str {
        &self.position.code
    }

    pub(crate) fn locate(&mut self, file: &SceneFile) {
        let position = &mut self.position;
        position.file.iter_mut().for_each(|name| file.locate_rule_file(name));
        if let Some(found) =
            position.file.is_none().then(|| file.find(&position.route, Some(&position.marked))).flatten()
        {
            (position.line, position.column) = line_and_column(file.text(), found.start);
            position.file = Some(file.name().to_owned());
        }
    }
}
