//! Checks that have no end.

mod common;

use common::{assert_agrees_with_plays, assert_invariants_hold, budget, bundled, verify};
use hypercubes::scene::{Scene, Timestep};
use hypercubes::{CheckReport, Domain, Outcome};

fn scene(vars: &str, rule: &str, property: &str) -> Scene {
    let mut scene = common::scene(vars, rule, property);
    scene.timestep = Timestep::Hz(64.0);
    scene
}

fn checked(scene: &Scene) -> CheckReport {
    let report = verify(scene, &budget(24)).unwrap();
    assert_agrees_with_plays(scene, [0, 0], &report, 20);
    assert_invariants_hold(scene, &report, 3000);
    report
}

fn always(vars: &str, rule: &str, holds: &str) -> CheckReport {
    checked(&scene(vars, rule, &format!("Always(during: Forever, holds: \"{holds}\")")))
}

#[test]
fn a_camera_keeps_up_by_a_bound_that_no_box_has() {
    let (scene, mut options) = (bundled("camera"), budget(24));
    let report = checked(&scene);
    assert_eq!(report.outcome, Outcome::Proved);
    assert!(report.invariants.iter().any(|fact| fact.starts_with("player.x - camera.x stays within ±3.8")), "{report}");
    for domain in [Domain::Boxes, Domain::Zonotopes, Domain::Donuts] {
        options.domain = domain;
        assert_eq!(verify(&scene, &options).unwrap().yes, 0.0);
    }
}

#[test]
fn ordinary_loops_are_proved_for_all_time() {
    let (swing, chase) = (r#""x": (-1, 1), "v": (-1, 1)"#, r#""x": (-1, 1), "c": 0.0"#);
    let walk = "x = (x + random(-0.5, 0.5)).clamp(-500.0, 500.0);";
    for (vars, rule, holds) in [
        (swing, "v += (random(-1.0, 1.0) - 20.0 * x - 2.0 * v) * dt; x += v * dt;", "x.abs() < 2.0"),
        (swing, "v -= (9.8 * x.sin() + 0.5 * v) * dt; x += v * dt;", "x.abs() < 1.5"),
        (swing, "x += 90.0 * v * dt; if x > 30.0 { v = -v.abs(); } if x < -30.0 { v = v.abs(); }", "x.abs() < 32.0"),
        (swing, "v *= 0.98; x += v * dt;", "x < 2.0"),
        (swing, "v -= 9.8 * dt; x += v * dt; if x < -2.0 { x = -2.0; v *= -0.7; }", "x < 2.0"),
        (
            chase,
            &format!("{walk} if x - c > 3.0 {{ c = x - 3.0; }} if c - x > 3.0 {{ c = x + 3.0; }}"),
            "(x - c).abs() < 3.1",
        ),
        (
            r#""x": (-1, 1), "b": 0.0, "c": 0.0"#,
            &format!("{walk} b += (x - b) * 0.1; c += (b - c) * 0.1;"),
            "(x - c).abs() < 11.0",
        ),
        (
            r#""x": (-1, 1), "c": 0.0, "v": 0.0"#,
            &format!("{walk} v += (30.0 * (x - c) - 11.0 * v) * dt; c += v * dt;"),
            "(x - c).abs() < 25.0",
        ),
        (chase, "c += (x * (t * 3.0).sin() - c) * 0.1;", "c.abs() < 1.1"),
        (
            r#""x": (0, 9), "way": 1.0"#,
            "x += way * 3.0 * dt; if x > 12.0 { way = -1.0; } if x < 0.0 { way = 1.0; }",
            "x > -0.5 && x < 12.5",
        ),
    ] {
        assert_eq!(always(vars, rule, holds).outcome, Outcome::Proved, "{rule}");
    }
}

#[test]
fn near_misses_are_never_proved() {
    let swing = r#""x": (0.5, 1), "v": (-1, 1)"#;
    // Each fails only after far more ticks than any play or warm-up has.
    for (vars, rule, holds) in [
        (swing, "v += (0.0005 * v - 20.0 * x) * dt; x += v * dt;", "x.abs() < 1.5"),
        (swing, "v -= (20.0 * x + 2.0 * v) * dt; x += v * dt; if t > 9000.0 { x = 2.0; }", "x.abs() < 1.5"),
        (swing, "x += 0.00001;", "x < 9.0"),
        (
            r#""x": (-1, 1), "c": 0.0"#,
            "x = (x + random(-0.001, 0.001)).clamp(-99.0, 99.0); c += (x - c) * 0.0001;",
            "(x - c).abs() < 9.5",
        ),
        // Exact arithmetic would keep `x + y` at zero, but an f32 stops counting at 2^24.
        (r#""x": 1000.0, "y": -1000.0"#, "x += 3.0; y -= 1.0; y -= 2.0;", "(x + y).abs() < 9.0"),
    ] {
        assert_eq!(always(vars, rule, holds).yes, 0.0, "{rule}");
    }
}

#[test]
fn reach_can_say_never() {
    let report = checked(&scene(
        r#""x": (0, 8)"#,
        "x += (3.0 + t.sin() - x) * 0.1;",
        "Reach(within: Forever, goal: \"x > 6.0\")",
    ));
    assert!(report.outcome == Outcome::Refuted && report.no > 0.74 && report.yes > 0.24, "{report}");
    assert_eq!(report.counterexample.unwrap().tick, None);
}

#[test]
fn a_body_that_has_left_does_not_come_back() {
    let mut scene = bundled("bouncing_ball");
    scene.spawners[0].vars.set("px", 101.0..=110.0);
    scene.spawners[0].checks[0].property =
        common::scene("", "", "Always(during: Forever, holds: \"px > 100.0\")").spawners[0].checks[0].property.clone();
    assert!(checked(&scene).invariants.contains(&"px stays at or above 101".to_owned()));
}

#[test]
fn a_long_check_is_proved_by_an_invariant_too() {
    let report = checked(&scene(
        r#""x": (0, 1)"#,
        "x += (random(0.0, 2.0) - x) * 0.5;",
        "Always(during: Ticks(4500), holds: \"x < 2.1\")",
    ));
    assert!(report.outcome == Outcome::Proved && !report.invariants.is_empty(), "{report}");
}
