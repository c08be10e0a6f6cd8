//! Writes random well-typed rules, and scenes around them.

use fastrand::Rng;
use hypercubes::scene::{Curve, Scene, Signal};

const VARIABLES: [&str; 4] = ["a", "b", "p.x", "p.y"];
const NUMBERS: [&str; 14] =
    ["0.0", "-0.0", "1.0", "-1.0", "0.5", "2.0", "0.1", "-0.3", "0.9", "3.0", "7.5", "1e-30", "1e30", "PI"];

pub struct Writer(pub Rng);

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.usize(..choices.len())]
    }

    /// Fills in `#` with a float, `@` with a vector, `?` with a condition and `$` with statements.
    pub fn fill(&mut self, templates: &[&str], depth: u32) -> String {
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
            "wind",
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
        let plain = [
            "~ = #;",
            "~ += (# - ~).clamp(-1.0, 1.0) * 0.1;",
            "a += (b - a) * 0.2;",
            "~ += # * dt;",
            "~ += # * dt;",
            "~ *= `;",
            "p = @;",
            "p = p.move_towards(@, `);",
            "p -= p.normalize() * # * dt;",
            "p += @ * dt;",
            "(a, b) = (b, #);",
        ];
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

    pub fn property(&mut self, is_endless: bool) -> String {
        let properties = [
            "At(time: T, holds: \"?\")",
            "At(time: T, holds: \"~ < `\")",
            "Reach(within: T, goal: \"?\")",
            "Reach(within: T, goal: \"?\", avoid: \"?\")",
            "Always(during: T, holds: \"?\")",
            "Always(during: T, holds: \"(a - b).abs() < 12.0 && !p.is_nan()\")",
            "NeverNan(during: T)",
        ];
        let span = if is_endless {
            "Forever"
        } else {
            self.pick(&["Ticks(1)", "Ticks(2)", "Ticks(5)", "Ticks(12)", "Ticks(30)"])
        };
        self.fill(&properties[if is_endless { 2 } else { 0 }..], 1).replace(": T", &format!(": {span}"))
    }

    /// A scene whose rule ends with `ending`.
    pub fn scene(&mut self, ending: &str, property: &str) -> Scene {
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
        let (vars, depth) = (vars + "\"flag\": false, \"hit\": false, \"n\": Int(0)", self.0.u32(..3));
        let mut scene = crate::common::scene(&vars, &(self.statements(depth) + ending), property);
        let keys = vec![(0.0, -1.0), (0.25, 2.0), (0.25, 0.0), (1.0, 0.5)];
        let curves = [Curve::Formula("(t * 3.0).sin()".into()), Curve::Keyframes(keys.clone()), Curve::Loop(keys)];
        let mut wind = Signal::new("wind", curves[self.0.usize(..3)].clone());
        (wind.tolerance, wind.phase) = (if self.0.bool() { 0.1 } else { 0.0 }, self.0.bool().then(|| "p.x".to_owned()));
        scene.signals.push(wind);
        let spawner = &mut scene.spawners[0];
        if self.0.u8(..8) == 0 && spawner.vars.get("a").is_some_and(|a| a.ends()[0] <= 0.0 && a.ends()[1] > 0.5) {
            ["a", "b"].into_iter().for_each(|name| spawner.hole.set(name, -0.2..=0.3));
        }
        scene
    }
}
