//! Flags and integers keep their meaning in invariants and in plays.

mod common;

use common::{budget, scene, verify};
use hypercubes::{Domain, Outcome};

fn assert_no_domain_proves_any_spawn(vars: &str, rule: &str, property: &str) {
    for domain in [Domain::Auto, Domain::Parallelotopes, Domain::Donuts] {
        let mut options = budget(2);
        options.domain = domain;
        let report = verify(&scene(vars, rule, property), &options).unwrap();
        assert_eq!(report.yes, 0.0, "{report}");
    }
}

#[test]
fn an_integer_between_two_f32_is_in_the_grid() {
    let rule = "if x < -1.0 { seed = 0; } timer += dt; if timer > 450.0 && seed % 2 == 1 { x = 99.0; }";
    let vars = r#""x": (0.0, 1.0), "timer": 0.0, "seed": Int(20000003)"#;
    assert_no_domain_proves_any_spawn(vars, rule, r#"Always(during: Forever, holds: "x < 10.0")"#);
}

#[test]
fn flags_that_the_grid_has_no_room_for_stay_flags() {
    let flags = ["a", "b", "c", "d", "e", "f", "stunned", "frozen"].map(|flag| format!("\"{flag}\": false,")).concat();
    let rule = "if x < -1.0 { (a, b, c, d, e, f) = (true, true, true, true, true, true); }
        if a || b || c || d || e || f { x = 0.0; }
        if !stunned && !frozen { x = (x * 0.5).min(2.0); } else { x += 1.0; }
        timer += dt; if timer > 450.0 { (stunned, frozen) = (true, true); }";
    let vars = format!(r#""x": (0.0, 1.0), "timer": 0.0, {flags}"#);
    assert_no_domain_proves_any_spawn(&vars, rule, r#"Always(during: Forever, holds: "x < 10.0")"#);
}

#[test]
fn a_clamp_of_a_float_does_not_hide_an_integers_least_value() {
    let rule = "x = x.max(0.5); y = (9000 / n) as f32 + x; if n > 1 { n -= 1; }";
    let vars = r#""x": (0.0, 1.0), "y": 0.0, "n": Int(4500)"#;
    assert_no_domain_proves_any_spawn(vars, rule, r#"Always(during: Forever, holds: "y < 100.0")"#);
}

#[test]
fn one_play_shows_that_a_bit_is_cleared() {
    let rule = "let mut mask = bits as u32; if a >= 0.0 { mask &= !(1 << 4); } bits = mask as f32;";
    let scene = scene(r#""a": (0.0, 1.0), "bits": 255.0"#, rule, r#"At(time: Ticks(1), holds: "bits != 239.0")"#);
    assert_eq!(verify(&scene, &budget(1)).unwrap().outcome, Outcome::Refuted);
}

/// For such a dividend, `a - (a / b).trunc() * b` is nearly always 0.
#[test]
fn estimates_and_failures_come_from_exact_plays() {
    let scene =
        scene(r#""a": (1e12, 2e12), "rest": 0.0"#, "rest = a % 7.0;", r#"At(time: Ticks(1), holds: "rest != 3.0")"#);
    let report = verify(&scene, &budget(400)).unwrap();
    assert!((report.doubt.unwrap().estimated_yes - 6.0 / 7.0).abs() < 0.08, "{report}");
    assert_eq!(report.outcome, Outcome::Refuted);
}
