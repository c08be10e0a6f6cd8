//! What the analysis decides, and how it stops.

mod common;

use common::{assert_agrees_with_plays, budget, bundled, scene, verify};
use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{Cancel, CheckReport, Domain, Outcome, Reason, Report, Stop, Vectors, Verdict, Verifier};

/// Verifies a rule, and holds the report against plays.
fn checked(vars: &str, rule: &str, property: &str) -> CheckReport {
    let scene = scene(vars, rule, property);
    let report = verify(&scene, &budget(3000)).unwrap_or_else(|error| panic!("{error}"));
    assert_agrees_with_plays(&scene, [0, 0], &report, 200);
    report
}

#[test]
fn every_bundled_scene_agrees_with_plays() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scenes");
    let paths = [folder.to_owned(), format!("{folder}/mechanics"), format!("{folder}/levels")]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let paths: Vec<_> = paths.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    assert!(paths.len() >= 24);
    for path in paths {
        let scene = SceneFile::open(&path).unwrap().scene().clone();
        assert_agrees_with_plays(&scene, [0, 0], &verify(&scene, &budget(1200)).unwrap(), 600);
    }
}

fn assert_decided(name: &str, percentage: f64) {
    let mut options = budget(40_000);
    options.precision = percentage;
    let report = verify(&bundled(name), &options).unwrap();
    assert!(report.yes + report.no >= percentage / 100.0 && report.outcome != Outcome::Unknown, "{name}: {report}");
}

#[test]
fn the_stock_levels_are_decided() {
    for name in ["cannon", "platforms", "gravity_well", "homing_mine", "throw_3d"] {
        assert_decided(name, 95.0);
    }
}

#[test]
fn friction_and_steering_are_decided() {
    assert_decided("mechanics/pool_ball", 85.0);
    assert_decided("mechanics/lane_keeper", 85.0);
}

#[test]
fn the_papers_ball_takes_few_cells() {
    for (precision, cells) in [(99.0, 60), (99.9, 2500)] {
        let mut options = budget(cells);
        options.precision = precision;
        assert_eq!(verify(&bundled("bouncing_ball"), &options).unwrap().stop, Some(Stop::Finished), "{precision}");
    }
}

#[test]
fn conditions_are_tested_from_state_0_and_avoid_wins_a_tie() {
    let outcome = |property| checked("\"x\": (0.0, 0.5)", "x += 1.0;", property).outcome;
    assert_eq!(outcome("At(time: Ticks(0), holds: \"x < 1.0\")"), Outcome::Proved);
    assert_eq!(
        outcome("At(time: Seconds(0.3), holds: \"x >= 3.0 && x < 4.0 && t > 0.29 && t < 0.31\")"),
        Outcome::Proved
    );
    assert_eq!(outcome("Reach(within: Ticks(3), goal: \"x >= 3.0\")"), Outcome::Proved);
    assert_eq!(outcome("Reach(within: Ticks(2), goal: \"x >= 3.0\")"), Outcome::Refuted);
    assert_eq!(outcome("Reach(within: Ticks(9), goal: \"x >= 3.0\", avoid: \"x > 2.9\")"), Outcome::Refuted);
    assert_eq!(outcome("Always(during: Ticks(9), holds: \"x >= 1.0\")"), Outcome::Refuted);
}

#[test]
fn a_failure_with_no_volume_is_found() {
    for (rule, failing) in
        [("x /= x;", 0.0), ("x = (x - 0.5) / (x - 0.5);", 0.5), ("x = (x - 0.371) / (x - 0.371);", 0.371)]
    {
        let report = checked("\"x\": (-1.0, 2.3)", rule, "NeverNan(during: Ticks(1))");
        assert_eq!((report.outcome, report.counterexample.unwrap().spawn), (Outcome::Refuted, vec![failing]));
    }
}

#[test]
fn a_guarded_division_is_proved_and_a_guard_with_a_gap_is_not() {
    let outcome = |guard: &str| {
        let rule = format!("if {guard} {{ return; }} s = if y.abs() > x.abs() {{ x / y }} else {{ y / x }};");
        checked("\"x\": (-4.0, 7.0), \"y\": (-3.0, 1.0), \"s\": 0.0", &rule, "NeverNan(during: Ticks(1))").outcome
    };
    assert_eq!(outcome("x == 0.0 && y == 0.0"), Outcome::Proved);
    assert_eq!(outcome("x == 0.0 && y < 0.0"), Outcome::Refuted);
}

#[test]
fn a_verdict_holds_whatever_random_gives() {
    let report =
        checked("\"x\": (0.0, 10.0)", "x += random(-1.0, 1.0);", "Always(during: Ticks(4), holds: \"x > 0.0\")");
    assert!((0.59..=0.6).contains(&report.yes) && report.no == 0.0, "{report}");
    assert_eq!((report.outcome, report.doubt.unwrap().reason), (Outcome::Refuted, Reason::Chance));
}

#[test]
fn chaos_is_named_as_the_reason() {
    let report = checked("\"x\": (0.1, 0.9)", "x = 4.0 * x * (1.0 - x);", "At(time: Ticks(60), holds: \"x > 0.5\")");
    let doubt = report.doubt.unwrap();
    assert!(doubt.reason == Reason::Chaos && (0.35..0.65).contains(&doubt.estimated_yes), "{report}");
}

#[test]
fn a_loop_with_more_turns_than_are_unrolled_is_proved_by_widening() {
    let mut options = budget(1);
    options.domain = Domain::Boxes;
    let wraps = scene(
        "\"x\": (0.0, 5000.0)",
        "while x >= 1.0 { x -= 1.0; }",
        "At(time: Ticks(1), holds: \"x >= 0.0 && x < 1.0\")",
    );
    assert_eq!(verify(&wraps, &options).unwrap().outcome, Outcome::Proved);
    // Here the fixed point says the same, but one spawn never gets out.
    let sticks = scene(
        "\"x\": (0.0, 5000.0)",
        "while x >= 1.0 { x -= (x - 0.1237).fract().min(1.0); }",
        "At(time: Ticks(1), holds: \"x < 1.0\")",
    );
    assert!(!verify(&sticks, &options).is_ok_and(|report| report.outcome == Outcome::Proved));
}

#[test]
fn a_run_that_would_panic_or_never_end_is_an_error() {
    for (rule, cause) in [
        ("while x < 2.0 { x *= 0.5; }", "does not end"),
        ("x = x.clamp(1.0, x);", "low end"),
        ("x = [1.0, 2.0][(x * 9.0) as usize];", "index"),
    ] {
        let error = verify(&scene("\"x\": (0.0, 1.5)", rule, "NeverNan(during: Ticks(2))"), &budget(50)).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn require_sets_the_share_that_has_to_pass() {
    let outcome = |require| {
        let mut scene = bundled("bouncing_ball");
        scene.spawners[0].checks[0].require = require;
        verify(&scene, &budget(5000)).unwrap().outcome
    };
    assert_eq!([61.7, 62.3].map(outcome), [Outcome::Proved, Outcome::Refuted]);
}

#[test]
fn ranges_may_be_missing_or_have_no_width() {
    for vars in ["\"x\": 1.0", "\"x\": (1.0, 1.0)", "\"x\": 1.0, \"idle\": (0.0, 9.0)"] {
        assert_eq!(checked(vars, "x *= 2.0;", "At(time: Ticks(3), holds: \"x == 8.0\")").yes, 1.0);
        assert_eq!(checked(vars, "x *= 2.0;", "At(time: Ticks(3), holds: \"x < 8.0\")").no, 1.0);
    }
}

#[test]
fn a_slanted_border_is_cut_and_not_paved() {
    let report =
        checked("\"x\": (0.0, 1.0), \"v\": (0.0, 1.0)", "x += v * dt;", "At(time: Seconds(1.0), holds: \"x > 0.5\")");
    assert!(
        report.cells_tried == 1 && (0.8749..=0.875).contains(&report.yes) && (0.1249..=0.125).contains(&report.no),
        "{report}"
    );
}

#[test]
fn exit_times_are_tight() {
    let report =
        checked("\"x\": (0.0, 1.0), \"v\": (0.5, 2.0)", "x += v;", "Reach(within: Ticks(50), goal: \"x > 10.0\")");
    assert_eq!(report.exits.map(|exits| [exits.earliest_tick, exits.latest_tick]), Some([5, 21]));
}

#[test]
fn under_a_cell_budget_the_report_is_the_same_for_any_threads_and_instructions() {
    let json = |scene: &Scene, threads, vectors| {
        let (mut options, mut report, mut bytes) = (budget(700), Report::default(), Vec::new());
        (options.threads, options.vectors) = (Some(threads), vectors);
        report.checks.push(verify(scene, &options).unwrap());
        report.write_json(&mut bytes, true).unwrap();
        bytes
    };
    for scene in ["cannon", "mechanics/weaving_bullet", "mechanics/magnet_coin", "mechanics/knocked_enemy"].map(bundled)
    {
        assert!(json(&scene, 1, Vectors::Widest) == json(&scene, 3, Vectors::Baseline));
    }
}

#[test]
fn a_cell_budget_stops_the_published_algorithm_within_a_pass() {
    let scene = scene("\"x\": (0.0, 1.0)", "x += random(-1e6, 1e6);", "At(time: Ticks(9), holds: \"x > 0.0\")");
    let mut options = budget(2);
    options.published = Some(50.0);
    let report = verify(&scene, &options).unwrap();
    assert_eq!((report.stop, report.cells_tried, report.maybe), (Some(Stop::CellLimit), 0, 1.0));
}

#[test]
fn partial_and_cancelled_reports_are_sound() {
    let (scene, cancel, mut partial) = (bundled("cannon"), Cancel::default(), Vec::new());
    let report = Verifier::new(&scene, 0, 0).unwrap().run_watched(&budget(100_000), &cancel, |progress| {
        if progress.decided() > 0.5 {
            partial.push(progress.report());
            cancel.cancel();
        }
    });
    let report = report.unwrap();
    assert_eq!((report.stop, partial.len(), partial[0].stop), (Some(Stop::Cancelled), 1, None));
    [&report, &partial[0]].into_iter().for_each(|report| assert_agrees_with_plays(&scene, [0, 0], report, 300));
}

#[test]
fn suggested_ranges_are_tidy_large_and_proved() {
    let mut scene = bundled("bouncing_ball");
    let suggest = |locked: &[&str]| {
        Verifier::new(&scene, 0, 0).unwrap().suggest(locked, &budget(3000), &Cancel::default()).unwrap()
    };
    assert_eq!(suggest(&["vx"]), None);
    let suggestion = suggest(&["px", "py"]).unwrap();
    assert!(suggestion.share > 0.56 && suggestion.ranges[2].1[0] % 0.5 == 0.0, "{suggestion:?}");
    assert_eq!([suggestion.ranges[0].1, suggestion.ranges[1].1], [[0.0, 10.0], [0.0, 50.0]]);
    suggestion.ranges.iter().for_each(|(name, [low, high])| scene.spawners[0].vars.set(name, *low..=*high));
    assert!(verify(&scene, &budget(3000)).unwrap().regions().all(|region| region.verdict == Verdict::Yes));
}
