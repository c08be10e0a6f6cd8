//! Workflow commands, which GitHub Actions shows beside the lines of a scene.

use std::io::{self, Write};

use hypercubes::{Outcome, Safety, printable};

use super::summary::{Check, Summary};
use crate::paths;

/// GitHub shows this many annotations of each level for a step, and drops the rest without a word.
const MOST_ANNOTATIONS: usize = 10;

#[derive(PartialEq)]
struct Annotation<'a> {
    level: &'static str,
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
    title: String,
    message: String,
}

fn escaped(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

impl<'a> Annotation<'a> {
    fn of_check(check: &'a Check, level: &'static str, state: &str, message: String) -> Annotation<'a> {
        let title = format!("{} {state}", check.full_name());
        Annotation { level, file: Some(&check.scene), line: check.line, column: None, title, message }
    }

    fn path(&self) -> Option<String> {
        self.file.filter(|file| !file.is_empty()).map(paths::in_checkout)
    }

    /// The line that stands for it among those that there is no room for.
    fn mention(&self) -> String {
        let line = self.line.map_or(String::new(), |line| format!(":{line}"));
        printable(&format!("{}{}", self.path().map_or(String::new(), |path| format!("{path}{line}: ")), self.title))
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let file = self.path();
        let number = |number: Option<usize>| number.filter(|_| file.is_some()).map(|number| number.to_string());
        let place = [("file", file.clone()), ("line", number(self.line)), ("col", number(self.column))];
        let property = |(name, value): (&str, Option<String>)| {
            Some(format!("{name}={}", escaped(&printable(&value?)).replace(':', "%3A").replace(',', "%2C")))
        };
        let properties: Vec<String> =
            place.into_iter().chain([("title", Some(self.title.clone()))]).filter_map(property).collect();
        writeln!(out, "::{} {}::{}", self.level, properties.join(","), escaped(&self.message))
    }
}

/// The gravest first.
fn annotations(summary: &Summary) -> Vec<Annotation<'_>> {
    let errors = summary.errors.iter().map(|error| Annotation {
        level: "error",
        file: error.file.as_deref(),
        line: error.line,
        column: error.column,
        title: "Cannot be verified".to_owned(),
        message: error.to_string(),
    });
    let mut failing: Vec<&Check> = summary.checks.iter().filter(|check| !check.passes()).collect();
    failing.sort_by_key(|check| check.outcome != Outcome::Refuted && check.drop.is_none());
    let failing = failing.into_iter().map(|check| {
        let state = if check.drop.is_some() { "below its baseline".to_owned() } else { check.outcome.to_string() };
        Annotation::of_check(check, "error", &format!("is {state}"), check.details())
    });
    let gone = summary.gone.iter().map(|check| Annotation {
        line: None,
        ..Annotation::of_check(check, "error", "is gone", Check::GONE.to_owned())
    });
    let mut all: Vec<Annotation> = errors.chain(gone).chain(failing).collect();
    for check in &summary.checks {
        let warning = |words: &String| Annotation::of_check(check, "warning", "may show nothing", printable(words));
        all.extend(check.warnings.iter().map(warning));
    }
    for hazard in summary.checks.iter().flat_map(|check| &check.hazards) {
        let (level, title) = match hazard.safety {
            Safety::Safe => continue,
            Safety::Failing => ("warning", "This can fail"),
            Safety::Undecided => ("notice", "Not proved safe"),
        };
        let (file, line, column) = (hazard.file.as_deref(), Some(hazard.line), Some(hazard.column));
        let annotation =
            Annotation { level, file, line, column, title: title.to_owned(), message: printable(&hazard.words) };
        all.extend((!all.contains(&annotation)).then_some(annotation));
    }
    all
}

pub(super) fn write(summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    let all = annotations(summary);
    for level in ["error", "warning", "notice"] {
        let own: Vec<&Annotation> = all.iter().filter(|annotation| annotation.level == level).collect();
        let (shown, rest) = own.split_at(if own.len() > MOST_ANNOTATIONS { MOST_ANNOTATIONS - 1 } else { own.len() });
        shown.iter().try_for_each(|annotation| annotation.write(out))?;
        if !rest.is_empty() {
            let message = rest.iter().map(|annotation| annotation.mention()).collect::<Vec<_>>().join("\n");
            let title = format!("{} more {level}s", rest.len());
            Annotation { level, file: None, line: None, column: None, title, message }.write(out)?;
        }
    }
    Ok(())
}
