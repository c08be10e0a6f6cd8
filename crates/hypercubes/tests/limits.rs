//! Every analysis ends: by its budget of work, by its time limit, or when it is cancelled.
//!
//! No test here reads a clock. Each would take hours if its limit were not kept.

mod common;

use std::time::Duration;

use common::{budget, scene, verify};
use hypercubes::scene::Scene;
use hypercubes::{Cancel, Domain, Draws, Envelope, Options, Outcome, Simulator, Stop, Verifier};

/// Each of its ten million ticks turns a loop nearly a million times.
fn laborious(property: &str) -> Scene {
    let rule =
        "let mut turns = 0; while turns < 900000 { turns += 1; for _ in 0..200 { x = (x * 0.5 + 1.0).sqrt() / y; } }";
    scene(r#""x": (0.0, 1.0), "y": (1.0, 2.0)"#, rule, property)
}

const ALWAYS: &str = r#"Always(during: Ticks(10000000), holds: "x < 9.0")"#;

#[test]
fn a_loop_with_no_end_is_an_error_wherever_it_stands() {
    for rule in [
        "if x > 0.5 { while true { y += 1.0; } } else { x += 1.0; }",
        "if x > 0.5 { loop {} } x += 1.0;",
        "if x > 0.5 { loop { loop {} } } x += 1.0;",
    ] {
        let scene = scene(r#""x": (0.0, 1.0), "y": 0.0"#, rule, r#"At(time: Ticks(5), holds: "x > 3.0")"#);
        assert!(verify(&scene, &budget(10)).unwrap_err().message().contains("this loop does not end"), "{rule}");
    }
}

#[test]
fn a_budget_of_cells_bounds_the_work_on_them() {
    let report = verify(&laborious("NeverNan(during: Forever)"), &budget(3)).unwrap();
    assert_eq!((report.outcome, report.stop), (Outcome::Unknown, Some(Stop::CellLimit)));
}

#[test]
fn a_time_limit_ends_every_method_within_a_tick() {
    let (scene, mut options) = (laborious(ALWAYS), Options::default());
    options.time_limit = Some(Duration::from_millis(50));
    for domain in [Domain::Auto, Domain::Boxes, Domain::Zonotopes, Domain::Parallelotopes, Domain::Donuts] {
        (options.domain, options.published) = (domain, (domain == Domain::Boxes).then_some(3.0));
        assert_eq!(verify(&scene, &options).unwrap().stop, Some(Stop::TimeLimit));
    }
    assert_eq!(Verifier::new(&scene, 0, 0).unwrap().suggest(&[], &options, &Cancel::default()), Ok(None));
    assert_eq!(Envelope::new(&scene, 0, 0, None, &options, &Cancel::default()).unwrap().ticks, 0);
}

#[test]
fn a_check_with_no_limit_can_be_cancelled() {
    let (verifier, cancel, mut options) =
        (Verifier::new(&laborious(ALWAYS), 0, 0).unwrap(), Cancel::default(), Options::default());
    options.time_limit = None;
    std::thread::scope(|scope| {
        let running = scope.spawn(|| verifier.run_watched(&options, &cancel, |_| {}));
        std::thread::sleep(Duration::from_millis(50));
        cancel.cancel();
        assert_eq!(running.join().unwrap().unwrap().stop, Some(Stop::Cancelled));
    });
}

#[test]
fn a_simulated_tick_has_a_limit_too() {
    let mut simulator = Simulator::new(&laborious(ALWAYS), 0, None).unwrap();
    let mut run = simulator.spawn(&[0.5, 1.5], Draws::seeded(0)).unwrap();
    assert!(simulator.step(&mut run).unwrap_err().message().contains("operations in one tick"));
}

#[test]
fn the_most_variables_that_a_spawner_may_have_are_within_the_budget() {
    let each = |text: &str| (0..999).map(|number| text.replace('#', &number.to_string())).collect::<String>();
    let (up, down) = (each("v# = v# * 0.5 + x;"), each("v# = v# * 0.5 - 3.0;"));
    let rule =
        format!("if random(-1.0, 1.0) > 0.0 {{ {up} }} else {{ {down} }} if v0 != 0.0 {{ x = (v0 / v0).min(1.0); }}");
    let scene = scene(&format!("{}\"x\": (0.0, 1.0)", each("\"v#\": 1.0,")), &rule, "NeverNan(during: Ticks(200))");
    assert_eq!(verify(&scene, &budget(1)).unwrap().cells_tried, 1);
}
