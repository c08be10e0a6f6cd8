//! What the tests share.

// Each test file uses its own part of this.
#![allow(dead_code)]

use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{CheckReport, Draws, Error, Options, Outcome, Simulator, Verdict, Verifier};

pub fn bundled(name: &str) -> Scene {
    let path = format!("{}/../../scenes/{name}.ron", env!("CARGO_MANIFEST_DIR"));
    SceneFile::open(path).unwrap().scene().clone()
}

/// The text of a scene at 10 Hz, with one rule and one check.
pub fn scene_text(vars: &str, rule: &str, property: &str) -> String {
    format!(
        "(version: 1, timestep: Hz(10), spawners: [(name: \"body\", vars: {{{vars}}},
behaviours: [Rule(\"{rule}\")], checks: [(name: \"check\", property: {property})])])"
    )
}

pub fn scene(vars: &str, rule: &str, property: &str) -> Scene {
    SceneFile::parse("test.ron", scene_text(vars, rule, property).as_bytes()).unwrap().scene().clone()
}

/// Options under which the answer does not depend on the machine.
pub fn budget(cells: u64) -> Options {
    let mut options = Options::default();
    (options.time_limit, options.max_cells) = (None, Some(cells));
    options
}

pub fn verify(scene: &Scene, options: &Options) -> Result<CheckReport, Error> {
    Verifier::new(scene, 0, 0)?.run(options)
}

/// The verdict of one run. A check with no end is followed for some thousands of ticks.
pub fn play(simulator: &mut Simulator, spawn: &[f32], draws: Draws) -> Result<Option<bool>, Error> {
    let mut run = simulator.spawn(spawn, draws)?;
    while run.passes().is_none() && run.tick() < 5000 {
        simulator.step(&mut run)?;
    }
    Ok(run.passes())
}

/// Plays spawns from the corners, faces, zeros and insides of regions, and holds the report against them.
pub fn assert_agrees_with_plays(scene: &Scene, [spawner, check]: [usize; 2], report: &CheckReport, plays: usize) {
    let mut simulator = Simulator::new(scene, spawner, Some(check)).unwrap();
    let mut rng = fastrand::Rng::with_seed(7);
    let decided: Vec<_> = report.regions().filter(|region| region.verdict != Verdict::Maybe).collect();
    for _ in 0..if decided.is_empty() { 0 } else { plays } {
        let region = &decided[rng.usize(..decided.len())];
        let mut value = |&[low, high]: &[f32; 2]| match rng.u8(..8) {
            0..3 => low,
            3..6 => high,
            6 if low <= 0.0 && high >= 0.0 => [0.0, -0.0][rng.usize(..2)],
            _ => (low + (high - low) * rng.f32()).clamp(low, high),
        };
        let spawn: Vec<f32> = region.bounds.iter().map(&mut value).collect();
        if region.contains(&spawn) {
            let played = play(&mut simulator, &spawn, Draws::seeded(rng.u64(..)));
            let agrees = played
                .as_ref()
                .is_ok_and(|played| played.is_none_or(|passes| passes == (region.verdict == Verdict::Yes)));
            assert!(agrees, "{spawn:?} plays as {played:?} in {region:?} of {:?}", scene.spawners[spawner]);
        }
    }
    for _ in 0..8 {
        let spawn: Vec<f32> = report
            .axes
            .iter()
            .map(|axis| (axis.range[0] + (axis.range[1] - axis.range[0]) * rng.f32()).min(axis.range[1]))
            .collect();
        assert!(report.regions().any(|region| region.contains(&spawn)), "no region holds {spawn:?}");
    }
    assert!(
        report.counterexample.is_some() || report.outcome != Outcome::Refuted,
        "a refuted check has a counterexample"
    );
    if let Some(failure) = &report.counterexample {
        assert_ne!(play(&mut simulator, &failure.spawn, Draws::replaying(&failure.draws)), Ok(Some(true)));
    }
}
