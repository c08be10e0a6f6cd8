//! A report warns of a check that shows nothing, and gives only figures that hold.

mod common;

use common::{budget, bundled, scene, verify};
use hypercubes::scene::{Check, Property, Span};
use hypercubes::{Draws, Simulator, Verifier};

fn warnings(property: &str) -> String {
    let scene = scene(r#""x": (0.0, 1.0), "y": (0.0, 1.0), "k": 2.0"#, "x += 1.0; k = 2.0;", property);
    verify(&scene, &budget(2000)).unwrap().warnings.join("\n")
}

#[test]
fn a_check_that_shows_nothing_gets_a_warning() {
    for (property, words) in [
        (r#"Reach(within: Ticks(9), goal: "x >= 0.0")"#, "passes on tick 0"),
        (r#"Reach(within: Ticks(9), goal: "x * x - x > -0.26")"#, "passes on tick 0"),
        (r#"At(time: Seconds(0.01), holds: "x < 2.0")"#, "ends on tick 0"),
        (r#"Always(during: Ticks(9), holds: "y < k")"#, "`holds` reads nothing"),
        (r#"At(time: Ticks(9), holds: "true || x > 0.0")"#, "`holds` reads nothing"),
        (r#"Reach(within: Ticks(9), goal: "x > 5.0", avoid: "y > 5.0")"#, "`avoid` reads nothing"),
    ] {
        assert!(warnings(property).contains(words), "{property}");
    }
    let switched_off = |holds: &str| {
        let vars = r#""x": (0.0, 1.0), "y": (0.0, 1.0), "on": false, "speed": 0.0"#;
        let property = format!("Always(during: Ticks(9), holds: {holds:?})");
        verify(&scene(vars, "if on { x += 1.0; } y += speed * dt;", &property), &budget(1)).unwrap().warnings.len()
    };
    assert_eq!(["x < 2.0", "y < 2.0"].map(switched_off), [1, 1]);
    let still = scene(r#""x": (0.0, 1.0)"#, "", "NeverNan(during: Ticks(9))");
    assert!(verify(&still, &budget(1)).unwrap().to_string().contains("WARNING: no tick changes any variable"));
}

#[test]
fn a_check_that_shows_something_gets_none() {
    for property in [
        r#"Reach(within: Ticks(9), goal: "x >= 0.001")"#,
        r#"Always(during: Ticks(9), holds: "if x > 20.0 { false } else { true }")"#,
        r#"At(time: Ticks(9), holds: "t > y")"#,
        "NeverNan(during: Ticks(9))",
    ] {
        assert_eq!(warnings(property), "", "{property}");
    }
    for verifier in
        ["bouncing_ball", "cannon", "ring_spawn"].iter().flat_map(|name| Verifier::all(&bundled(name)).unwrap())
    {
        assert_eq!(verifier.run(&budget(20)).unwrap().warnings, [""; 0]);
    }
}

#[test]
fn only_the_goal_that_takes_bodies_away_bounds_their_number() {
    let mut scene = scene(r#""x": 0.0"#, "x += 1.0;", r#"Reach(within: Ticks(300), goal: "x >= 200.0")"#);
    let early = Property::Reach { within: Span::Ticks(300), goal: "x >= 5.0".to_owned(), avoid: None };
    scene.spawners[0].checks.push(Check::new("starts", early));
    scene.spawners[0].interval = Some(Span::Ticks(10));
    let bound = |verifier: Verifier| verifier.run(&budget(1)).unwrap().exits.unwrap().live_bodies;
    assert_eq!(Vec::from_iter(Verifier::all(&scene).unwrap().into_iter().map(bound)), [Some(20), None]);
}

#[test]
fn seconds_follow_a_variable_dt() {
    let with = |dt: &str, rule| {
        scene(&format!(r#""x": 0.0, "dt": {dt}"#), rule, r#"Always(during: Seconds(4.0), holds: "x < 9.9")"#)
    };
    let text = |dt, rule| verify(&with(dt, rule), &budget(50)).unwrap().to_string();
    let ranged = text("(0.2, 0.25)", "x += dt;");
    assert!(["for 40 ticks", "come to 8.00 to 10.00 s"].iter().all(|words| ranged.contains(words)), "{ranged}");
    assert!(text("0.5", "x += dt;").contains("fails on tick 20 (10.00 s)"));
    assert!(text("0.1", "x += dt;").contains("for 4 s"));
    assert!(text("0.1", "x += dt; dt *= 2.0;").contains("fails on tick 7\n"));

    let mut simulator = Simulator::new(&with("0.5", "dt *= 2.0;"), 0, None).unwrap();
    let mut run = simulator.spawn(&[], Draws::seeded(0)).unwrap();
    (0..3).for_each(|_| simulator.step(&mut run).unwrap());
    assert_eq!(run.seconds(), 3.5);
}
