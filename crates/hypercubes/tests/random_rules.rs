//! Every domain's verdicts hold against plays, on random well-typed rules and properties.
//!
//! `HYPERCUBES_PROGRAMS=100000` makes it a long hunt, and `HYPERCUBES_SEED` moves it elsewhere.

mod common;

use fastrand::Rng;
use hypercubes::{Domain, Vectors};

const VARIABLES: [&str; 4] = ["a", "b", "p.x", "p.y"];
const NUMBERS: [&str; 14] =
    ["0.0", "-0.0", "1.0", "-1.0", "0.5", "2.0", "0.1", "-0.3", "0.9", "3.0", "7.5", "1e-30", "1e30", "PI"];

struct Writer(Rng);

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.usize(..choices.len())]
    }

    /// Fills in `#` with a float, `@` with a vector, `?` with a condition and `$` with statements.
    fn fill(&mut self, templates: &[&str], depth: u32) -> String {
        let template = self.pick(templates);
        let part = |sign| match sign {
            '#' => self.float(depth),
            '@' => self.vector(depth),
            '?' => self.condition(depth),
            '$' => self.statements(depth),
            '~' => self.pick(&VARIABLES).to_owned(),
            '`' => format!("({}_f32)", self.pick(&NUMBERS[..13])),
            other => other.to_string(),
        };
        template.chars().map(part).collect()
    }

    fn float(&mut self, depth: u32) -> String {
        let rare = [
            "#.abs()",
            "#.sqrt()",
            "#.min(#)",
            "#.max(#)",
            "#.clamp(-1.0, 2.0)",
            "#.signum()",
            "#.copysign(#.min(9.0))",
            "#.floor()",
            "#.ceil()",
            "#.round()",
            "#.fract()",
            "(# % #)",
            "#.rem_euclid(2.0)",
            "#.mul_add(#, #)",
            "#.sin()",
            "#.cos()",
            "#.tan()",
            "#.asin()",
            "#.acos()",
            "#.atan()",
            "#.atan2(#)",
            "#.exp()",
            "#.ln()",
            "#.powf(`)",
            "#.hypot(#)",
            "#.powi(3)",
            "#.recip()",
            "@.length()",
            "@.dot(@)",
            "@.x",
            "(if ? { # } else { # })",
            "random(-0.1_f32, 0.2)",
            "t",
            "(n as f32)",
            "((# as i8 as i32 * 3 % 5) as f32)",
            "(# as u8 as f32)",
            "(a - a.clamp(0.0, 1.0))",
        ];
        match self.0.u8(..10) {
            _ if depth == 0 => self.fill(&["~", "~", "`"], 0),
            0..2 => self.float(0),
            2..7 => self.fill(&["(# + #)", "(# - #)", "(# * #)", "(# * `)", "(# / #)", "(-#)"], depth - 1),
            _ => self.fill(&rare, depth - 1),
        }
    }

    fn vector(&mut self, depth: u32) -> String {
        let vectors = [
            "p",
            "(@ + @)",
            "(@ * #)",
            "@.normalize()",
            "@.normalize_or_zero()",
            "@.clamp_length_max(1.5)",
            "@.perp()",
            "(p.normalize() * (p.length() - #))",
            "(p * (# / p.length()))",
            "@.move_towards(@, 0.3)",
            "Vec2::from_angle(#)",
            "(p - p.clamp(Vec2::ZERO, Vec2::ONE))",
            "@.extend(#).normalize().truncate()",
            "p.rotate(vec2(0.8, 0.6))",
        ];
        if depth == 0 { self.fill(&["p", "vec2(~, ~)"], 0) } else { self.fill(&vectors, depth - 1) }
    }

    fn condition(&mut self, depth: u32) -> String {
        match self.0.u8(..8) {
            0 if depth > 0 => self.fill(&["(? && ?)", "(? || ?)", "!(?)"], depth - 1),
            1 => self
                .fill(&["flag", "(# == #)", "(# != #)", "#.is_nan()", "#.is_finite()", "(n % 2 == 0)"], depth.min(1)),
            _ => self.fill(&["(# < #)", "(# <= `)", "(# > `)", "(# >= #)"], depth.min(2)),
        }
    }

    fn statements(&mut self, depth: u32) -> String {
        let plain = ["~ = #;", "~ += # * dt;", "~ += # * dt;", "~ *= `;", "p = @;", "p += @ * dt;", "(a, b) = (b, #);"];
        let nested = [
            "if ? { $ }",
            "if ? { $ } else { $ }",
            "if ? { return; }",
            "flag = ?;",
            "if ? { n += 1; }",
            "for _ in 0..2 { $ }",
            "{ let mut k = 0; while ? && k < 3 { k += 1; $ } }",
            "{ let mut w = ~.clamp(0.0, 9.0); while w > 0.1 { w -= 0.11; ~ += `; } }",
        ];
        let statement =
            |_| if depth > 0 && self.0.bool() { self.fill(&nested, depth - 1) } else { self.fill(&plain, 2) };
        (0..1 + depth.min(2)).map(statement).collect()
    }

    fn scene(&mut self) -> hypercubes::scene::Scene {
        let ranges = [
            "(0.0, 1.0)",
            "(-1.0, 1.0)",
            "(-3.0, 0.0)",
            "(0.5, 0.6)",
            "(1.0, 9.0)",
            "(2.0, 2.001)",
            "(-1e-20, 1e-20)",
            "0.25",
        ];
        let vars: String = VARIABLES.map(|name| format!("\"{name}\": {},", self.pick(&ranges))).concat();
        let (depth, ticks) =
            (self.0.u32(..3), self.pick(&["Ticks(1)", "Ticks(2)", "Ticks(5)", "Ticks(12)", "Ticks(30)"]));
        let properties = [
            "At(time: T, holds: \"?\")",
            "At(time: T, holds: \"~ < `\")",
            "Reach(within: T, goal: \"?\")",
            "Reach(within: T, goal: \"?\", avoid: \"?\")",
            "Always(during: T, holds: \"?\")",
            "NeverNan(during: T)",
        ];
        let property = self.fill(&properties, 1).replace(": T", &format!(": {ticks}"));
        common::scene(&(vars + "\"flag\": false, \"n\": Int(0)"), &self.statements(depth), &property)
    }
}

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| text.parse().unwrap())
}

#[test]
fn no_verdict_is_contradicted_by_a_play() {
    let (first, count) = (setting("HYPERCUBES_SEED", 0), setting("HYPERCUBES_PROGRAMS", 600));
    let mut decided = 0.0;
    for seed in first..first + count {
        let scene = Writer(Rng::with_seed(seed)).scene();
        let mut options = common::budget(24);
        options.threads = Some(1);
        (options.domain, options.vectors, options.published) = match seed % 8 {
            0 => (Domain::Boxes, Vectors::Off, None),
            1 => (Domain::Boxes, Vectors::Widest, None),
            2 | 3 => (Domain::Zonotopes, Vectors::Off, None),
            4..7 => (Domain::Zonotopes, Vectors::Widest, None),
            _ => (Domain::Auto, Vectors::Widest, (seed % 32 == 7).then_some(50.0)),
        };
        let report = common::verify(&scene, &options).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let held = std::panic::catch_unwind(|| common::assert_agrees_with_plays(&scene, [0, 0], &report, 300));
        assert!(held.is_ok(), "seed {seed}");
        decided += report.yes + report.no;
    }
    assert!(decided > 0.7 * count as f64, "only {decided} of {count} is decided, which tests little");
}
