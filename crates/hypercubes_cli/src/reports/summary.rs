//! What the other reports need of a JSON report. It may be from anywhere, so none of its text is trusted.

use std::fmt;

use hypercubes::{Outcome, Safety, printable};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Summary {
    pub checks: Vec<Check>,
    #[serde(default)]
    pub errors: Vec<Problem>,
    pub shard: Option<[u32; 2]>,
    /// The checks of the baseline that are no longer there.
    #[serde(skip)]
    pub gone: Vec<Check>,
}

#[derive(Deserialize)]
pub struct Problem {
    pub message: String,
    pub hint: Option<String>,
    pub file: Option<String>,
    pub line: Option<usize>,
    pub column: Option<usize>,
}

#[derive(Deserialize)]
pub struct Check {
    pub scene: String,
    pub line: Option<usize>,
    pub level: Option<String>,
    pub spawner: String,
    pub name: String,
    pub outcome: Outcome,
    pub require: f64,
    pub yes: f64,
    pub no: f64,
    pub maybe: f64,
    pub axes: Vec<String>,
    #[serde(default)]
    pub ranges: Vec<[f32; 2]>,
    #[serde(default)]
    pub hazards: Vec<Hazard>,
    #[serde(default)]
    pub warnings: Vec<String>,
    #[serde(default)]
    pub words: Words,
    pub pictures: Option<Pictures>,
    pub sampled: Option<Sampled>,
    /// How its yes share has fallen below the baseline's.
    #[serde(skip)]
    pub drop: Option<String>,
}

#[derive(Deserialize)]
pub struct Hazard {
    pub safety: Safety,
    pub file: Option<String>,
    pub line: usize,
    pub column: usize,
    pub words: String,
}

#[derive(Deserialize)]
pub struct Sampled {
    pub estimated_yes: f64,
    pub accepted: bool,
}

#[derive(Default, Deserialize)]
pub struct Words {
    pub property: String,
    pub sentence: String,
    pub remarks: Vec<String>,
}

#[derive(Deserialize)]
pub struct Pictures {
    pub axes: [Option<usize>; 2],
    pub rows: Vec<String>,
    pub failure: Option<Sketch>,
}

#[derive(Deserialize)]
pub struct Sketch {
    pub axes: [String; 2],
    pub path: Vec<[f64; 2]>,
    pub colliders: Vec<Outline>,
    pub zones: Vec<Outline>,
}

#[derive(Deserialize)]
pub struct Outline {
    pub points: Vec<[f64; 2]>,
    pub radius: f64,
}

impl Check {
    pub const GONE: &str = "it is in the baseline, but no longer checked; if that is meant, write the baseline again";

    pub fn title(&self) -> String {
        let scene = if self.scene.is_empty() { String::new() } else { format!("{}: ", self.scene) };
        printable(&scene) + &self.full_name()
    }

    /// What it is called within its scene.
    pub fn full_name(&self) -> String {
        let level = self.level.as_ref().map_or(String::new(), |level| format!("{level} / "));
        printable(&format!("{level}{} / {}", self.spawner, self.name))
    }

    /// Whether it lets CI go on.
    pub fn passes(&self) -> bool {
        let is_accepted = self.outcome == Outcome::Unknown && self.sampled.as_ref().is_some_and(|plays| plays.accepted);
        (self.outcome == Outcome::Proved || is_accepted) && self.drop.is_none()
    }

    /// What was checked, and of how many spawns.
    pub fn demand(&self) -> String {
        let share =
            if self.require < 100.0 { format!(", for at least {}% of spawns", self.require) } else { String::new() };
        printable(&format!("{}{share}", self.words.property))
    }

    pub fn remarks(&self) -> impl Iterator<Item = String> {
        self.drop.iter().chain(&self.words.remarks).map(|line| printable(line))
    }

    /// All that it has to say, in lines.
    pub fn details(&self) -> String {
        let remarks: String = self.remarks().map(|line| format!("\n  - {line}")).collect();
        format!("  check: {}\n  {}{remarks}", self.demand(), printable(&self.words.sentence))
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}  {}\n{}", self.outcome.to_string().to_uppercase(), self.title(), self.details())
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let place = match (&self.file, self.line, self.column) {
            (Some(file), Some(line), Some(column)) => format!("{file}:{line}:{column}: "),
            _ => String::new(),
        };
        let hint = self.hint.as_ref().map_or(String::new(), |hint| format!(" ({hint})"));
        out.write_str(&printable(&format!("{place}{}{hint}", self.message)))
    }
}

impl Summary {
    pub fn exit_code(&self) -> u8 {
        let failing = self.checks.iter().filter(|check| !check.passes());
        let outcomes = failing.map(|check| if check.drop.is_some() { Outcome::Refuted } else { check.outcome });
        if self.errors.is_empty() {
            Outcome::exit_code(outcomes.chain(self.gone.iter().map(|_| Outcome::Refuted)))
        } else {
            2
        }
    }

    pub fn tally(&self) -> String {
        Outcome::tally(self.checks.iter().map(|check| check.outcome))
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.errors.iter().try_for_each(|error| writeln!(out, "error: {error}\n"))?;
        self.checks.iter().try_for_each(|check| writeln!(out, "{check}\n"))?;
        out.write_str(&self.tally())
    }
}
