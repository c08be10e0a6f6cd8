//! Random rules give the bits that they give when rustc compiles them with glam, or are refused.
//!
//! `HYPERCUBES_PROGRAMS=50000` makes it a long hunt, and `HYPERCUBES_SEED` moves it elsewhere.

#[path = "../common/mod.rs"]
mod common;
mod native;
mod templates;
mod writer;

use common::setting;
use hypercubes::scene::{Behaviour, Scene, Spawner, Var};
use hypercubes::{Draws, Simulator};
use writer::{Case, Writer};

/// Rules in one run of the compiler.
const BATCH: u64 = 500;

/// The values of `a` and `b` that each rule is run on.
const INPUTS: [[f32; 2]; 6] = [[0.0, 1.0], [2.5, -0.75], [-3.0, 7.25], [100.5, 0.1], [1.0, 1.0], [-70000.0, 3e9]];

/// What a rule leaves in its variables, as one line, or that it panics.
fn outcome(simulator: &mut Simulator, input: [f32; 2]) -> String {
    let mut run = simulator.spawn(&input, Draws::seeded(0)).unwrap();
    let word = |value| match value {
        Var::Int(whole) => whole.to_string(),
        number => format!("{:?}", Var::ends(number)[0]),
    };
    simulator.step(&mut run).map_or("panic".to_owned(), |()| run.values().map(word).collect::<Vec<_>>().join(" "))
}

fn simulator(case: &Case) -> Result<Simulator, hypercubes::Error> {
    let spawner = Spawner::new("case").with_var("a", 0.0..=1.0).with_var("b", 0.0..=1.0).with_var("x", 0.0);
    let mut scene = Scene::default();
    scene.spawners.push(spawner.with_var("h", Var::Int(0)).with_behaviour(Behaviour::Rule(case.rule.clone())));
    scene.definitions = Some(case.definitions.clone());
    Simulator::new(&scene, 0, None)
}

#[test]
fn a_rule_means_what_rustc_makes_of_it() {
    let (first, count) = (setting("HYPERCUBES_SEED", 0), setting("HYPERCUBES_PROGRAMS", BATCH));
    let [mut compiled, mut refused, mut finished] = [0_u64; 3];
    for start in (first..first + count).step_by(BATCH as usize) {
        let cases: Vec<Case> = (start..(start + BATCH).min(first + count)).map(Writer::case).collect();
        for (case, expected) in native::outcomes(&cases, &INPUTS) {
            compiled += 1;
            let Ok(mut simulator) = simulator(case).inspect_err(|error| eprintln!("refused: {}", error.message()))
            else {
                refused += 1;
                continue;
            };
            for (input, expected) in INPUTS.into_iter().zip(expected) {
                assert_eq!(outcome(&mut simulator, input), expected, "on {input:?}, in {case:#?}");
                finished += u64::from(expected != "panic");
            }
        }
    }
    eprintln!(
        "rustc took {compiled} of {count} rules, {refused} of those were refused, and {finished} runs did not panic"
    );
    assert!(compiled * 2 > count && refused * 10 < compiled && finished > compiled * 3, "this tests little");
}
