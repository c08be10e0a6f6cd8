//! Writes random rules of many flags and of integers near their limits, in which some things happen only late.
//!
//! The search plays a cell before it proves it, and those plays hide a wrong proof of what they see fail. So a
//! property here is made to hold for as long as they last, and for no longer than it has to.

use fastrand::Rng;
use hypercubes::scene::{Property, Scene, Span};
use hypercubes::{Draws, Simulator};

use crate::common::states;

/// The ticks that the search plays of a check with no end, and those that the tests do.
const PLAYED: usize = 4000;
pub const FOLLOWED: u32 = 5000;

const FLAGS: [&str; 10] = ["f0", "f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9"];
const INTEGERS: [&str; 3] = ["k", "m", "n"];
const TYPES: [&str; 8] = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64"];
const VALUES: [i64; 14] = [
    0,
    1,
    7,
    -3,
    255,
    4500,
    (1 << 24) - 2,
    (1 << 24) + 1,
    -(1 << 24) - 3,
    20_000_003,
    (1 << 31) - 1,
    (1 << 32) - 5,
    i64::MAX - 9,
    i64::MIN + 9,
];

/// Ways for a flag or an integer to drive `y` out of its bounds, late or never.
const ENDINGS: [&str; 10] = [
    "",
    "if ? { y *= 0.5; } else { y += 1.0; }",
    "if L && ? { y = 1e9; }",
    "if L && (N & 1 == 1) { y = 1e9; }",
    "if L && (N % 2 != 0) { y = 1e9; }",
    "if !G && !G { y = (y * 0.5 + x).min(2.0); } else { y += 1.0; } if L { (f4, f5, f6, f7, f8, f9) = (true, true, true, true, true, true); }",
    "if !f6 && !f7 { y = (y * 0.5 + x).min(2.0); } else { y += 1.0; } if L { (f6, f7) = (true, true); }",
    "if f8 && f9 { y += 1.0; } if L { (f8, f9) = (!f9, !f8); }",
    "x = x.max(0.5); y = (9000 / left) as f32; if left > 1 { left -= 1; }",
    "x = x.min(0.7); if left > 0 { y = (N % 9000 / left) as f32; left -= 1; }",
];

pub struct Writer(pub Rng);

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.usize(..choices.len())]
    }

    /// Fills in `#` with an `i64`, `?` with a condition and `$` with a statement. `F`, `N` and `T` are a flag, an
    /// integer and a type, each the same all through, `G` is any flag, `V` a constant and `L` a late time.
    fn fill(&mut self, templates: &[&str], depth: u32) -> String {
        let (template, flag, integer, kind) =
            (self.pick(templates), self.pick(&FLAGS), self.pick(&INTEGERS), self.pick(&TYPES));
        let part = |sign| match sign {
            '#' => self.integer(depth),
            '?' => self.condition(depth),
            '$' => self.statement(depth),
            'F' => flag.to_owned(),
            'G' => self.pick(&FLAGS[4..]).to_owned(),
            'N' => integer.to_owned(),
            'T' => kind.to_owned(),
            'V' => format!("({}_i64)", VALUES[self.0.usize(..VALUES.len())]),
            'L' => format!("(timer > {}.0)", self.0.u32(405..480)),
            other => other.to_string(),
        };
        template.chars().map(part).collect()
    }

    fn integer(&mut self, depth: u32) -> String {
        let operations = [
            "(# as T as i64)",
            "((# as T).wrapping_add(# as T) as i64)",
            "((# as T).wrapping_sub(1) as i64)",
            "((# as T).wrapping_mul(# as T) as i64)",
            "((# as T).saturating_add(3) as i64)",
            "((# as T).saturating_sub(# as T) as i64)",
            "(!(# as T) as i64)",
            "(((# as T) << (# & 7)) as i64)",
            "(((# as T) & !(1 << (# & 3))) as i64)",
            "(# >> (# & 31))",
            "(# & #)",
            "(# | 1)",
            "(# ^ #)",
            "(# / 3)",
            "(# % 5)",
            "(# / #.max(1))",
            "(# % #.max(2))",
            "#.rem_euclid(4)",
            "#.clamp(-2, 9)",
            "#.min(#)",
            "#.signum()",
            "(x as T as i64)",
            "((# as f32 * 0.5) as i64)",
            "(? as i64)",
        ];
        if depth == 0 || self.0.u8(..3) == 0 {
            self.fill(&["N", "N", "N", "V"], 0)
        } else {
            self.fill(&operations, depth - 1)
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let plain = ["F", "!F", "(!G && !G)", "(G || G)", "(F == G)", "L", "(x > 0.7)", "(N % 2 == 1)", "(N > V)"];
        let nested = ["(? && ?)", "(? || ?)", "(? ^ ?)", "(!? & !?)", "(# < #)", "(# == #)", "(# & 1 == 0)"];
        if depth == 0 || self.0.bool() { self.fill(&plain, 0) } else { self.fill(&nested, depth - 1) }
    }

    fn statement(&mut self, depth: u32) -> String {
        let plain = [
            "F = ?;",
            "if L { G = true; G = true; }",
            "if L { (f6, f7, f8, f9) = (true, true, true, true); }",
            "N = #;",
            "if L { N = #; }",
            "if x < -50.0 { N = V; }",
            "if N > 1 { N -= 1; }",
            "if N < V { N += 1; }",
            "y = # as f32;",
            "y = (# as f32).clamp(-2.5, 0.5);",
            "if N > 0 { y = (9000 / N) as f32; }",
            "if N != 0 { y = 1.0 / N as f32; }",
            "y = if ? { (y * 0.5).min(2.0) } else { y + 1.0 };",
            "if ? { y = 99.0; }",
            "x = (x * 0.9 + 0.1).max(0.5);",
        ];
        let nested = [
            "if ? { $ }",
            "if ? { $ } else { $ }",
            "for _ in 0..# & 3 { $ }",
            "match N { 0 => { $ } 1..9 => { $ } _ => {} }",
        ];
        if depth > 0 && self.0.u8(..4) == 0 { self.fill(&nested, depth - 1) } else { self.fill(&plain, 2) }
    }

    /// A scene whose one check has yet to get its property.
    pub fn scene(&mut self, x: &str) -> Scene {
        let flags: String = FLAGS.map(|flag| format!("\"{flag}\": {}, ", self.0.u8(..6) == 0)).concat();
        let integers = INTEGERS.map(|name| format!("\"{name}\": Int({}), ", VALUES[self.0.usize(..VALUES.len())]));
        let vars = format!("\"x\": {x}, \"y\": 0.0, \"timer\": 0.0, \"left\": Int(4500), {flags}{}", integers.concat());
        // Flags that no run changes still fill an invariant's grid, and leave the others out of it.
        let idle =
            "if x < -50.0 { (f0, f1, f2, f3, f4, f5) = (true, true, true, true, true, true); k = 0; m = 0; n = 0; }
            if x > 50.0 && (f0 || f1 || f2 || f3 || f4 || f5) { y = 0.0; }";
        let statements: String = (0..self.0.u32(..5)).map(|_| self.statement(2)).collect();
        let ending = self.fill(&ENDINGS, 1);
        let rule = format!("{}{statements}{ending}timer += dt;", if self.0.u8(..4) > 0 { idle } else { "" });
        crate::common::scene(&vars, &rule, "NeverNan(during: Forever)")
    }

    /// A property that holds in the first states of some runs, and may not later.
    pub fn property(&mut self, scene: &Scene) -> Property {
        let span =
            [Span::Forever, Span::Forever, Span::Ticks(2000), Span::Ticks(4900), Span::Ticks(40)][self.0.usize(..5)];
        let seen = span.ticks(scene.timestep).map_or(PLAYED, |ticks| PLAYED.min(ticks as usize / self.0.usize(1..3)));
        let mut simulator = Simulator::new(scene, 0, None).unwrap();
        let runs = [0.0, 0.5, 1.0].map(|x| states(&mut simulator, &[x], Draws::seeded(0), seen as u32));
        let size = runs.iter().flatten().fold(0.0, |size: f32, state| size.max(state[1].abs()));
        let bound = format!("y.abs() <= {:?}", (size * 1.5 + 1.0).min(1e30));
        match self.0.u8(..6) {
            0 => Property::NeverNan { during: span },
            1 => Property::Reach { within: span, goal: format!("!({bound})"), avoid: None },
            _ => Property::Always { during: span, holds: bound },
        }
    }
}
