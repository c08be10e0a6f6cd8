//! The command line, run as scripts run it.

use std::process::Command;

use serde_json::Value;

const BALL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scenes/bouncing_ball.ron");

/// The exit status, standard output and standard error.
fn run(arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_hypercubes")).args(arguments).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn the_exit_status_tells_the_outcome() {
    assert_eq!(run(&["verify", BALL, "--set", "vx=30..60"]).0, 0);
    assert_eq!(run(&["verify", BALL]).0, 1);
    assert_eq!(run(&["verify", BALL, "--set", "vx=30..60", "--published", "--min-width", "100"]).0, 3);
    let mistakes: [&[&str]; 6] = [
        &["--set", "vz=1"],
        &["--set", "vx=9..1"],
        &["--set", "vx=true"],
        &["--precision", "101"],
        &["--threads", "0"],
        &["missing.ron"],
    ];
    for mistake in mistakes {
        let (status, _, errors) = run(&[&["verify", BALL], mistake].concat());
        assert!(status == 2 && errors.contains("error"), "{mistake:?}: {errors}");
    }
}

#[test]
fn the_summary_speaks_of_shares_ranges_and_a_failure() {
    let (_, text, _) = run(&["verify", BALL]);
    for words in
        ["REFUTED", "% of spawns surely pass", "every vx above 25.", "counterexample: px = ", "fails on tick 100"]
    {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn the_json_counterexample_fails_when_it_is_simulated() {
    let report: Value = serde_json::from_str(&run(&["verify", BALL, "--json", "-", "--regions"]).1).unwrap();
    let check = &report["checks"][0];
    assert_eq!(
        (&report["version"], &check["outcome"], &check["axes"][2]),
        (&1.into(), &"refuted".into(), &"vx".into())
    );
    assert!(check["maybe"].as_f64().unwrap() <= 0.01);
    assert!(
        check["regions"]
            .as_array()
            .unwrap()
            .iter()
            .any(|region| region["verdict"] == "yes" && region["cuts"][0]["at_most"].is_f64())
    );

    let settings: Vec<String> = check["counterexample"]["spawn"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, value)| format!("--set={name}={value}"))
        .collect();
    let (status, table, _) =
        run(&["simulate", BALL].into_iter().chain(settings.iter().map(String::as_str)).collect::<Vec<_>>());
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((status, rows.len(), &rows[0][..3]), (0, 102, &["tick", "seconds", "px"][..]));
    assert!(rows[101][2].parse::<f32>().unwrap() <= 100.0);
}

#[test]
fn a_broken_file_does_not_stop_the_others() {
    let (status, text, _) = run(&["verify", "missing.ron", BALL, "--json", "-"]);
    let report: Value = serde_json::from_str(&text).unwrap();
    assert_eq!((status, &report["checks"][0]["outcome"]), (2, &"refuted".into()));
    assert!(report["errors"][0]["message"].as_str().unwrap().contains("missing.ron"));
}

#[test]
fn a_new_scene_is_proved_and_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("first level.ron").display().to_string();
    assert_eq!(run(&["new", &path]).0, 0);
    let (status, text, _) = run(&["verify", &path, "--max-cells", "5000"]);
    assert!(status == 0 && text.contains("alive at once"), "{text}");
    assert_eq!(run(&["new", &path]).0, 2);
}

#[test]
fn suggested_ranges_are_written_and_then_proved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ball.ron").display().to_string();
    std::fs::copy(BALL, &path).unwrap();
    assert_eq!(run(&["suggest", &path, "--lock", "vx", "--time-limit", "600"]).0, 3);
    assert_eq!(run(&["suggest", &path, "--write", "--time-limit", "600"]).0, 0);
    assert_eq!(run(&["verify", &path, "--max-cells", "20000"]).0, 0);
    assert!(std::fs::read_to_string(&path).unwrap().starts_with("// The case study"));
}
