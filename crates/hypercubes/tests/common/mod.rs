//! What the tests share.

// Each test file uses its own part of this.
#![allow(dead_code)]

use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{CheckReport, Draws, Envelope, Error, Options, Outcome, Region, Simulator, Verdict, Verifier};

/// A number from the environment, for a longer hunt.
pub fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| text.parse().unwrap())
}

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

/// A spawn from the corners, faces, zeros or inside of a box.
fn telling_spawn(bounds: &[[f32; 2]], rng: &mut fastrand::Rng) -> Vec<f32> {
    let value = |&[low, high]: &[f32; 2]| match rng.u8(..8) {
        0..3 => low,
        3..6 => high,
        6 if low <= 0.0 && high >= 0.0 => [0.0, -0.0][rng.usize(..2)],
        _ => (low + (high - low) * rng.f32()).clamp(low, high),
    };
    bounds.iter().map(value).collect()
}

/// The first spawn, or if only the second is in a region, the last one on the way from it that still is.
fn nearest_inside(region: &Region, [mut outer, mut inner]: [Vec<f32>; 2]) -> Vec<f32> {
    if region.contains(&outer) || !region.contains(&inner) {
        return outer;
    }
    for _ in 0..32 {
        let middle: Vec<f32> = outer.iter().zip(&inner).map(|(outer, inner)| outer.midpoint(*inner)).collect();
        let end = if region.contains(&middle) { &mut inner } else { &mut outer };
        *end = middle;
    }
    inner
}

/// Such spawns from all regions.
pub fn spawns(report: &CheckReport, count: usize) -> Vec<Vec<f32>> {
    let (regions, mut rng) = (Vec::from_iter(report.regions()), fastrand::Rng::with_seed(3));
    (0..count).map(|turn| telling_spawn(regions[turn % regions.len()].bounds, &mut rng)).collect()
}

/// The variables in each state of a run, up to `ticks` or until it gets a verdict.
pub fn states(simulator: &mut Simulator, spawn: &[f32], draws: Draws, ticks: u32) -> Vec<Vec<f32>> {
    let (mut run, mut states) = (simulator.spawn(spawn, draws).unwrap(), Vec::new());
    while run.passes().is_none() && run.tick() <= ticks {
        states.push(run.values().map(|value| value.ends()[0]).collect());
        simulator.step(&mut run).unwrap();
    }
    states
}

/// Reads each invariant of all spawns back from its words, and holds it against plays.
pub fn assert_invariants_hold(scene: &Scene, report: &CheckReport, ticks: u32) {
    let mut simulator = Simulator::new(scene, 0, None).unwrap();
    let names: Vec<String> = simulator.variables().map(str::to_owned).collect();
    let facts: Vec<&String> = report.invariants.iter().filter(|fact| !fact.contains("of the spawns")).collect();
    for (seed, spawn) in (0..).zip(spawns(report, if facts.is_empty() { 0 } else { 12 })) {
        let states = states(&mut simulator, &spawn, Draws::seeded(seed), ticks);
        for fact in &facts {
            let (sum, rest) = fact.split_once(" stays ").unwrap();
            let (range, since) = rest.split_once(" from tick ").unwrap_or((rest, "0 on"));
            let numbers: Vec<f64> = range.split([' ', '±']).filter_map(|word| word.parse().ok()).collect();
            let allowed = match range {
                _ if range.contains('±') => -numbers[0]..=numbers[0],
                _ if range.contains("above") => numbers[0]..=f64::INFINITY,
                _ if range.contains("below") => f64::NEG_INFINITY..=numbers[0],
                _ => numbers[0]..=numbers[numbers.len() - 1],
            };
            let term = |term: &str| {
                let (weight, name) = term.rsplit_once(" * ").unwrap_or(("1", term));
                let weight: f64 = weight.split(" * ").map(|factor| factor.parse::<f64>().unwrap()).product();
                (weight, names.iter().position(|known| known == name).unwrap())
            };
            let terms: Vec<_> = sum.replace(" - ", " + -1 * ").split(" + ").map(term).collect();
            for state in states.iter().skip(since.trim_end_matches(" on").parse().unwrap()) {
                let value: f64 = terms.iter().map(|(weight, place)| weight * f64::from(state[*place])).sum();
                assert!(allowed.contains(&value), "{fact}, but is {value} for {spawn:?} of {:?}", scene.spawners[0]);
            }
        }
    }
}

/// Holds the envelope of the first check against plays.
pub fn assert_envelope_holds(scene: &Scene, envelope: &Envelope) {
    let mut simulator = Simulator::new(scene, 0, scene.spawners[0].checks[0].property.is_exit().then_some(0)).unwrap();
    let names: Vec<String> = simulator.variables().map(str::to_owned).collect();
    let place = |name: &str| names.iter().position(|known| known == name).unwrap();
    let position: Vec<usize> = scene.spawners[0].position_vars().into_iter().map(place).collect();
    for (seed, spawn) in (0..).zip(spawns(&verify(scene, &budget(1)).unwrap(), 60)) {
        for (tick, state) in (0_u32..).zip(states(&mut simulator, &spawn, Draws::seeded(seed), envelope.ticks)) {
            for (name, steps) in &envelope.variables {
                let [low, high] = steps.iter().find(|step| step.during[1] >= tick.into()).unwrap().at(tick.into());
                let value = f64::from(state[place(name)]);
                let is_within = (low..=high).contains(&value) || (low.is_infinite() && high.is_infinite());
                assert!(
                    is_within,
                    "{name} is {value} on tick {tick}, and not {low}..{high}, in {:?}",
                    scene.spawners[0]
                );
            }
            let covers = |sides: &[[f32; 2]; 2]| {
                sides.iter().zip(&position).all(|([low, high], axis)| (*low..=*high).contains(&state[*axis]))
            };
            assert!(position.len() < 2 || envelope.corridor.iter().any(covers), "{state:?} is outside the corridor");
        }
    }
}

/// Plays spawns from the decided regions, and holds the report against them.
pub fn assert_agrees_with_plays(scene: &Scene, [spawner, check]: [usize; 2], report: &CheckReport, plays: usize) {
    let mut simulator = Simulator::new(scene, spawner, Some(check)).unwrap();
    let mut rng = fastrand::Rng::with_seed(7);
    let decided: Vec<_> = report.regions().filter(|region| region.verdict != Verdict::Maybe).collect();
    for _ in 0..if decided.is_empty() { 0 } else { plays } {
        let region = &decided[rng.usize(..decided.len())];
        let spawn = nearest_inside(region, [(); 2].map(|()| telling_spawn(region.bounds, &mut rng)));
        if region.contains(&spawn) {
            let played = play(&mut simulator, &spawn, Draws::seeded(rng.u64(..)));
            let agrees = played
                .as_ref()
                .is_ok_and(|played| played.is_none_or(|passes| passes == (region.verdict == Verdict::Yes)));
            assert!(agrees, "{spawn:?} plays as {played:?} in {region:?} of {:?}", scene.spawners[spawner]);
        }
    }
    for seed in 0..8 {
        let spawn = simulator.random_spawn(&mut Draws::seeded(seed));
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
