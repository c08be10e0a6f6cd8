//! Guarded divisions, and spawn areas with holes.

mod common;

use common::{assert_agrees_with_plays, budget, bundled, scene, scene_text, verify};
use hypercubes::scene::{SceneFile, Vars};
use hypercubes::{Cancel, Domain, Draws, Operation, Outcome, Picture, Pixel, Safety, Simulator, Verifier};

const SLOPE: &str = "s = if y.abs() > x.abs() { x / y } else { y / x };";

fn safeties(vars: &str, rule: &str, domain: Domain) -> (Outcome, Vec<Safety>) {
    let mut options = budget(200);
    options.domain = domain;
    let report = verify(&scene(vars, rule, "NeverNan(during: Ticks(20))"), &options).unwrap();
    (report.outcome, report.hazards.iter().map(|hazard| hazard.safety).collect())
}

#[test]
fn figure_1_of_the_donut_paper_needs_no_splitting() {
    let mut options = budget(1);
    options.domain = Domain::Donuts;
    let rule = format!("if x == 0.0 && y == 0.0 {{ return; }} {SLOPE}");
    let report =
        verify(&scene(r#""x": (-4, 7), "y": (-3, 1), "s": 0.0"#, &rule, "NeverNan(during: Forever)"), &options)
            .unwrap();
    assert_eq!(report.outcome, Outcome::Proved);
    assert_eq!(Vec::from_iter(report.hazards.iter().map(|hazard| hazard.safety)), [Safety::Safe; 2]);
}

#[test]
fn a_guard_on_drawn_values_takes_a_hole_and_one_with_a_gap_is_never_proved() {
    let rule =
        |guard: &str| format!("let (x, y) = (random(-4.0, 7.0), random(-3.0, 1.0)); if {guard} {{ return; }} {SLOPE}");
    let whole = rule("x == 0.0 && y == 0.0");
    assert_eq!(safeties("\"s\": 0.0", &whole, Domain::Auto), (Outcome::Proved, vec![Safety::Safe; 2]));
    for domain in [Domain::Boxes, Domain::Zonotopes] {
        assert_eq!(safeties("\"s\": 0.0", &whole, domain).0, Outcome::Unknown);
    }
    for guard in ["x == 0.0 && y < 0.0", "x == 0.0 && y == 1e-45", "x.abs() < 0.1 && y.abs() < 0.1 && x != y"] {
        let (outcome, safeties) = safeties("\"s\": 0.0", &rule(guard), Domain::Auto);
        assert!(outcome != Outcome::Proved && safeties[0] == Safety::Safe && safeties[1] != Safety::Safe, "{guard}");
    }
}

#[test]
fn a_hole_lasts_from_one_tick_to_the_next() {
    let rule = "s = (v / v.length()).x; let new = vec2(random(-1.0, 1.0), random(-1.0, 1.0)); if new.length() > 0.2 { v = new; }";
    assert_eq!(
        safeties(r#""v.x": 1.0, "v.y": 0.0, "s": 0.0"#, rule, Domain::Donuts),
        (Outcome::Proved, vec![Safety::Safe])
    );
}

#[test]
fn a_dead_zone_keeps_an_aim_a_number() {
    let (scene, mut options) = (bundled("mechanics/aim_stick"), budget(50));
    assert_eq!(verify(&scene, &options).unwrap().outcome, Outcome::Proved);
    for domain in [Domain::Boxes, Domain::Zonotopes, Domain::Parallelotopes] {
        options.domain = domain;
        assert_eq!(verify(&scene, &options).unwrap().outcome, Outcome::Unknown);
    }
}

#[test]
fn each_operation_is_reported_at_its_place() {
    let rule = "x -= 1.0;\ns = x / 2.0;\ns = x.sqrt();\ns = vec2(x, 1.0).normalize().x;\ns = (x - 4.0).recip();";
    let text = scene_text(r#""x": (5, 6), "s": 0.0"#, rule, "NeverNan(during: Ticks(9))");
    let file = SceneFile::parse("level.ron", text.as_bytes()).unwrap();
    let mut report = verify(file.scene(), &budget(300)).unwrap();
    report.locate(&file);
    let found: Vec<_> = report.hazards.iter().map(|hazard| (hazard.operation, hazard.safety, hazard.place())).collect();
    let at = |line, column| (Some("level.ron"), line, column);
    assert_eq!(
        found,
        [
            (Operation::Division, Safety::Safe, at(3, 7)),
            (Operation::Sqrt, Safety::Failing, at(4, 7)),
            (Operation::Normalize, Safety::Safe, at(5, 18)),
            (Operation::Division, Safety::Failing, at(6, 15)),
        ]
    );
    let failure = report.hazards[3].counterexample.as_ref().unwrap();
    assert_eq!(failure.spawn[0] - failure.tick.unwrap() as f32, 4.0);
}

#[test]
fn a_ring_of_spawns_is_proved_and_the_whole_area_is_not() {
    let mut scene = bundled("ring_spawn");
    for check in 0..2 {
        let report = Verifier::new(&scene, 0, check).unwrap().run(&budget(2000)).unwrap();
        assert_agrees_with_plays(&scene, [0, check], &report, 300);
        assert!(
            report.outcome == Outcome::Proved && report.regions().all(|region| !region.contains(&[5.9, -5.9, 4.0]))
        );
        assert_eq!(Picture::new(&report, [Some(0), Some(1)], &[]).pixel(128, 128), Pixel::Hole);
    }
    scene.spawners[0].hole = Vars::default();
    let report = Verifier::new(&scene, 0, 1).unwrap().run(&budget(2000)).unwrap();
    assert_eq!((report.outcome, report.hazards[0].safety), (Outcome::Refuted, Safety::Failing));
}

#[test]
fn shares_and_draws_leave_the_hole_out() {
    let mut scene = scene(r#""x": (0, 4), "y": (0, 4)"#, "", "At(time: Ticks(1), holds: \"x > 1.0\")");
    ["x", "y"].into_iter().for_each(|name| scene.spawners[0].hole.set(name, 1.0..=3.0));
    let report = verify(&scene, &budget(200)).unwrap();
    assert!((0.66..=2.0 / 3.0).contains(&report.yes) && (0.33..=1.0 / 3.0).contains(&report.no), "{report}");
    let (simulator, mut draws) = (Simulator::new(&scene, 0, None).unwrap(), Draws::seeded(1));
    let spawns: Vec<Vec<f32>> =
        (0..3000).map(|_| simulator.random_spawn(&mut draws)).chain([simulator.usual_spawn()]).collect();
    assert!(spawns.iter().all(|spawn| spawn.iter().any(|value| (value - 2.0).abs() >= 1.0)));
    assert!((1900..2100).contains(&spawns.iter().filter(|spawn| spawn[0] > 1.0).count()));
    scene.spawners[0].hole.0.iter_mut().for_each(|(_, side)| *side = (0.0..=4.0).into());
    assert!(verify(&scene, &budget(1)).unwrap_err().message().contains("no room"));
}

#[test]
fn a_suggestion_fits_inside_a_slanted_region() {
    let scene = scene(r#""x": (0, 10), "y": (0, 10)"#, "", "At(time: Ticks(1), holds: \"x + y < 4.0\")");
    let suggestion =
        Verifier::new(&scene, 0, 0).unwrap().suggest(&[], &budget(100), &Cancel::default()).unwrap().unwrap();
    assert!(suggestion.share > 0.0375, "{suggestion:?}");
}

#[test]
fn a_division_is_not_called_safe_because_a_later_fault_ends_the_search() {
    let rule = "n += 1; z = (x - 2.0).ln(); if n > 3 { y = 1.0 / (x - 0.25); } if n > 5 && x > 0.9 { n += i64::MAX; }";
    let scene = scene(r#""x": (0.0, 1.0), "y": 0.0, "z": 0.0, "n": Int(0)"#, rule, "NeverNan(during: Ticks(10))");
    assert_ne!(verify(&scene, &budget(100)).unwrap().hazards[0].safety, Safety::Safe);
}
