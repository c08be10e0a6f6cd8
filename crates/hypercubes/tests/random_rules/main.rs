//! Every domain's findings hold against plays, on random well-typed rules and properties.
//!
//! `HYPERCUBES_PROGRAMS=100000` makes it a long hunt, and `HYPERCUBES_SEED` moves it elsewhere.

#[path = "../common/mod.rs"]
mod common;
mod discrete;
mod levels;
mod writer;

use std::panic::{RefUnwindSafe, catch_unwind};

use common::{
    assert_agrees_with_plays, assert_envelope_holds, assert_invariants_hold, budget, setting, states, verify,
};
use fastrand::Rng;
use hypercubes::scene::{Property, SceneFile, Span, Var};
use hypercubes::{Cancel, Domain, Draws, Envelope, Options, Outcome, Safety, Simulator, Vectors};
use writer::Writer;

/// Tries one program in `rarity`. `hold` returns how much there was to hold against plays, and this its mean.
fn hunt(rarity: u64, hold: impl Fn(u64, Writer) -> f64 + RefUnwindSafe) -> f64 {
    let (first, count) = (setting("HYPERCUBES_SEED", 0), setting("HYPERCUBES_PROGRAMS", 600).div_ceil(rarity));
    let held =
        |seed| catch_unwind(|| hold(seed, Writer(Rng::with_seed(seed)))).unwrap_or_else(|_| panic!("seed {seed}"));
    (first..first + count).map(held).sum::<f64>() / count as f64
}

fn options(cells: u64, domain: Domain) -> Options {
    let mut options = budget(cells);
    (options.threads, options.domain) = (Some(1), domain);
    options
}

#[test]
fn no_verdict_is_contradicted_by_a_play() {
    let decided = hunt(1, |seed, mut writer| {
        let property = writer.property(false);
        let (scene, mut options) = (writer.scene("", &property), options(24, Domain::Auto));
        (options.domain, options.vectors, options.published) = match seed % 10 {
            0 => (Domain::Boxes, Vectors::Off, None),
            1 => (Domain::Boxes, Vectors::Widest, None),
            2 | 3 => (Domain::Zonotopes, Vectors::Off, None),
            4..7 => (Domain::Zonotopes, Vectors::Widest, None),
            7 | 8 => (Domain::Donuts, Vectors::Widest, None),
            _ => (Domain::Auto, Vectors::Widest, (seed % 40 == 9).then_some(50.0)),
        };
        let report = verify(&scene, &options).unwrap_or_else(|error| panic!("{error}"));
        assert_agrees_with_plays(&scene, [0, 0], &report, 300);
        report.yes + report.no
    });
    assert!(decided > 0.7, "only {decided} is decided, which tests little");
}

#[test]
fn no_verdict_in_a_level_is_contradicted_by_a_play() {
    let decided = hunt(4, |seed, Writer(rng)| {
        let span = ["Ticks(2)", "Ticks(8)", "Ticks(20)", "Ticks(40)"][seed as usize / 10 % 4];
        let text = levels::Writer(rng).scene(if seed % 20 == 19 { "Forever" } else { span });
        let file = SceneFile::parse("level.ron", text.as_bytes()).unwrap_or_else(|error| panic!("{error}"));
        let mut options = options(if seed % 20 == 19 { 1 } else { 16 }, Domain::Auto);
        (options.domain, options.vectors) = match seed % 10 {
            0 => (Domain::Boxes, Vectors::Off),
            1 => (Domain::Boxes, Vectors::Widest),
            2 => (Domain::Zonotopes, Vectors::Off),
            3..6 => (Domain::Zonotopes, Vectors::Widest),
            6 => (Domain::Donuts, Vectors::Widest),
            _ => (Domain::Auto, Vectors::Widest),
        };
        let report = verify(file.scene(), &options).unwrap_or_else(|error| panic!("{}", file.locate(error)));
        assert_agrees_with_plays(file.scene(), [0, 0], &report, if seed % 20 == 19 { 10 } else { 200 });
        report.yes + report.no
    });
    assert!(decided > 0.6, "only {decided} is decided, which tests little");
}

#[test]
fn no_verdict_among_many_walls_is_contradicted_by_a_play() {
    let decided = hunt(20, |_, mut writer| {
        let wall = |at: i32| format!("if (b - {}.0).abs() < 0.5 {{ b = #; }}\n", at * at * at);
        let walls: String = (-60..60).map(|at| writer.fill(&[&wall(at)], 1)).collect();
        let property = writer.property(false);
        let scene = writer.scene(&walls, &property);
        let report = verify(&scene, &options(24, Domain::Auto)).unwrap_or_else(|error| panic!("{error}"));
        assert_agrees_with_plays(&scene, [0, 0], &report, 100);
        report.yes + report.no
    });
    assert!(decided > 0.6, "only {decided} is decided, which tests little");
}

#[test]
fn no_proof_for_all_time_is_contradicted_by_a_play() {
    let decided = hunt(10, |seed, mut writer| {
        let property = writer.property(true);
        let scene = writer.scene("", &property);
        let options = options(1, if seed % 4 == 0 { Domain::Donuts } else { Domain::Parallelotopes });
        let report = verify(&scene, &options).unwrap_or_else(|error| panic!("{error}"));
        assert_agrees_with_plays(&scene, [0, 0], &report, 12);
        assert_invariants_hold(&scene, &report, 600);
        report.yes + report.no
    });
    assert!(decided > 0.1, "only {decided} is decided, which tests little");
}

#[test]
fn a_safe_division_is_never_by_zero_and_a_failing_one_is() {
    let safe = hunt(5, |seed, mut writer| {
        let ending = writer.fill(&["if ? { let d: f32 = #; hit = hit || d == 0.0;\nb = 1.0 / d;\n}"], 1);
        let scene = writer.scene(&ending, "NeverNan(during: Ticks(12))");
        let options = options(12, if seed % 2 == 0 { Domain::Donuts } else { Domain::Auto });
        let report = verify(&scene, &options).unwrap_or_else(|error| panic!("{error}"));
        let Some(hazard) = report.hazards.iter().find(|hazard| hazard.code() == "b = 1.0 / d;") else { return 0.0 };
        let mut simulator = Simulator::new(&scene, 0, None).unwrap();
        let hit = simulator.variables().position(|name| name == "hit").unwrap();
        let mut first_hit =
            |spawn: &[f32], draws| states(&mut simulator, spawn, draws, 12).iter().position(|state| state[hit] == 1.0);
        if let Some(failure) = &hazard.counterexample {
            assert_eq!(
                first_hit(&failure.spawn, Draws::replaying(&failure.draws)),
                failure.tick.map(|tick| tick as usize)
            );
        }
        for spawn in common::spawns(&report, 200).into_iter().filter(|_| hazard.safety == Safety::Safe) {
            assert_eq!(first_hit(&spawn, Draws::seeded(seed)), None, "{spawn:?} in {:?}", scene.spawners[0]);
        }
        f64::from(hazard.safety == Safety::Safe)
    });
    assert!(safe > 0.2, "only {safe} are safe, which tests little");
}

#[test]
fn no_play_leaves_an_envelope() {
    let ticks = hunt(20, |_, mut writer| {
        let property = writer.property(false);
        let scene = writer.scene("", &property);
        let envelope = Envelope::new(&scene, 0, 0, None, &budget(1), &Cancel::default()).unwrap();
        assert_envelope_holds(&scene, &envelope);
        envelope.ticks.into()
    });
    assert!(ticks > 3.0);
}

#[test]
fn no_proof_about_flags_and_integers_is_contradicted_by_a_play() {
    let decided = hunt(4, |seed, Writer(rng)| {
        let mut writer = discrete::Writer(rng);
        let mut scene = writer.scene("(0.0, 1.0)");
        scene.spawners[0].checks[0].property = writer.property(&scene);
        let is_short = scene.spawners[0].checks[0].property.span() == Span::Ticks(40);
        let mut options = options(1, Domain::Parallelotopes);
        (options.domain, options.published) = match seed % 8 {
            0 | 4 if is_short => (Domain::Auto, Some(0.3)),
            0 => (Domain::Auto, None),
            1 | 2 => (Domain::Donuts, None),
            3 | 5 if is_short => (Domain::Zonotopes, None),
            3 => (Domain::Boxes, None),
            _ => (Domain::Parallelotopes, None),
        };
        options.max_cells = Some(if is_short { 100 } else { 1 });
        let report = verify(&scene, &options).unwrap_or_else(|error| panic!("{error}"));
        assert_agrees_with_plays(&scene, [0, 0], &report, 8);
        assert_invariants_hold(&scene, &report, discrete::FOLLOWED);
        report.yes + report.no
    });
    assert!(decided > 0.2, "only {decided} is decided, which tests little");
}

#[test]
fn one_play_finds_a_failure_that_turns_on_the_last_bit_of_an_integer() {
    let large = hunt(3, |seed, Writer(rng)| {
        let mut scene = discrete::Writer(rng).scene("0.75");
        let mut simulator = Simulator::new(&scene, 0, None).unwrap();
        let (mut run, ticks) = (simulator.spawn(&[], Draws::seeded(0)).unwrap(), 1 + seed as u32 % 40);
        (0..ticks).for_each(|_| simulator.step(&mut run).unwrap());
        let integer = |(name, value)| if let Var::Int(whole) = value { Some((name, whole)) } else { None };
        let integers: Vec<(&str, i64)> = simulator.variables().zip(run.values()).filter_map(integer).collect();
        let differs: Vec<String> = integers.iter().map(|(name, whole)| format!("{name} != {whole}")).collect();
        scene.spawners[0].checks[0].property = Property::At { time: Span::Ticks(ticks), holds: differs.join(" || ") };
        assert_eq!(
            verify(&scene, &options(1, Domain::Auto)).unwrap().outcome,
            Outcome::Refuted,
            "{:?}",
            scene.spawners
        );
        f64::from(integers.iter().any(|(_, whole)| whole.unsigned_abs() > 1 << 24))
    });
    assert!(large > 0.5, "only {large} have a large integer, which tests little");
}
