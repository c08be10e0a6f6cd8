//! Writes random rules from [`templates`](crate::templates). Most are valid Rust, and rustc sorts out the rest.

use fastrand::Rng;

use crate::templates::*;

const TYPES: [&str; 10] = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "usize", "isize"];

/// So few that they often hide one another.
const NAMES: [&str; 4] = ["k", "m", "n", "r#k"];

#[derive(Debug)]
pub struct Case {
    pub seed: u64,
    pub definitions: String,
    pub rule: String,
}

pub struct Writer {
    rng: Rng,
    /// The variables in scope, each with its type, and whether that is written or only inferred.
    variables: Vec<(&'static str, &'static str, bool)>,
}

impl Writer {
    pub fn case(seed: u64) -> Case {
        let mut writer = Writer { rng: Rng::with_seed(seed), variables: Vec::new() };
        let own = OPTIONAL_DEFINITIONS.iter().filter(|_| writer.rng.bool());
        let definitions = own.fold(DEFINITIONS.replace('\n', " "), |all, own| all + own);
        Case { seed, definitions, rule: writer.statements(2).replace('\n', " ") }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    /// Fills in a template. `kind` is the integer type that `$T` stands for.
    fn fill(&mut self, templates: &[&'static str], kind: &'static str, depth: u32) -> String {
        let mut parts = self.pick(templates).split('$');
        let (mut text, other) = (parts.next().unwrap().to_owned(), self.pick(&TYPES));
        for part in parts {
            text += &match &part[..1] {
                "T" => kind.to_owned(),
                "U" => other.to_owned(),
                "l" => self.pick(&["0", "1", "2", "3", "5", "7", "50", "100", "127"]).to_owned(),
                "e" => self.integer(kind, false, depth),
                "k" => self.integer(kind, true, depth),
                "u" => self.integer(other, true, depth),
                "f" => self.expression(FLOATS, 4, depth),
                "b" => self.expression(CONDITIONS, 3, depth),
                "v" => self.expression(VECTORS, 2, depth),
                "i" => self.fill(INDICES, kind, 0),
                "s" => self.statements(depth),
                "x" => self.fill(FIXES, kind, depth),
                "d" => self.fill(DEAD_FIXES, kind, depth),
                "w" => reveal("w"),
                code => panic!("`${code}` stands for nothing"),
            };
            text += &part[1..];
        }
        text
    }

    /// The first `leaves` of the templates have no other expression in them.
    fn expression(&mut self, templates: &[&'static str], leaves: usize, depth: u32) -> String {
        let kind = self.pick(&TYPES);
        let is_leaf = depth == 0 || self.rng.u8(..3) == 0;
        self.fill(if is_leaf { &templates[..leaves] } else { templates }, kind, depth.saturating_sub(1))
    }

    fn integer(&mut self, kind: &'static str, is_typed: bool, depth: u32) -> String {
        let fits = |(_, own, is_written): &&(&str, &str, bool)| *own == kind && (*is_written || !is_typed);
        let names: Vec<&str> = self.variables.iter().filter(fits).map(|(name, ..)| *name).collect();
        match self.rng.u8(..8) {
            0..3 if !names.is_empty() => self.pick(&names).to_owned(),
            0..4 if depth > 0 => self.fill(TYPED_INTEGERS, kind, depth - 1),
            4..6 if depth > 0 && !is_typed => self.fill(OPEN_INTEGERS, kind, depth - 1),
            6 | 7 if !is_typed => self.fill(&["$l"], kind, 0),
            _ => self.fill(&["$l_$T", "$l_$T", "(a as $T)", "(b as i16 as $T)", "$T::MAX", "$T::MIN"], kind, 0),
        }
    }

    fn statements(&mut self, depth: u32) -> String {
        let outer = self.variables.clone();
        let text = (0..self.rng.u32(1..=1 + depth)).map(|_| self.statement(depth)).collect();
        self.variables = outer;
        text
    }

    fn statement(&mut self, depth: u32) -> String {
        let known = self.rng.choice(self.variables.iter().copied());
        let kind = known.filter(|_| self.rng.bool()).map_or_else(|| self.pick(&TYPES), |(_, kind, _)| kind);
        match (self.rng.u8(..12), known) {
            (0..2, _) => {
                let (name, is_written) = (self.pick(&NAMES), self.rng.bool());
                let forms = if is_written { &["$k;"][..] } else { &["$e; if false { _ = NAME == $k; }"] };
                let value = self.fill(forms, kind, 2).replace("NAME", name);
                self.variables.retain(|(known, ..)| known.trim_start_matches("r#") != name.trim_start_matches("r#"));
                self.variables.push((name, kind, is_written));
                format!("let mut {name} = {value} {}", reveal(name))
            }
            (2, Some((name, kind, _))) => self.fill(ASSIGNMENTS, kind, 2).replace("NAME", name) + &reveal(name),
            (3 | 4, _) if depth > 0 => self.fill(CONTROL, kind, depth - 1),
            (5..8, _) => format!("{{ {} }}", self.fill(INFERENCE, kind, 1)),
            (8, _) => {
                self.fill(&["x = x * 0.5 + $f;", "{ let w = $k; $w }", "a = $f;", "x += $v.element_sum();"], kind, 3)
            }
            _ => {
                let topic = [REFERENCES, ORDER, NAMES_AND_PATHS, PATTERNS][self.rng.usize(..4)];
                format!("{{ {} }}", self.fill(topic, kind, 1))
            }
        }
    }
}

/// Statements that mix a variable's value into `h`, and the width and the sign of its type too.
fn reveal(name: &str) -> String {
    format!("h = mix(mix(mix(h, {name} as i64), !{name} as i64), ({name} << 7) as i64);")
}
