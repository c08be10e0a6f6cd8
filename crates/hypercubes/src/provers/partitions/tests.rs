//! The boxes hold every state of every run.

use super::*;
use crate::executors::Deadline;
use crate::model::Scope;
use crate::scene::{Behaviour, Scene, Spawner, Var};
use crate::{Draws, Simulator};

/// A rule of branches on draws, signs and lengths, which set, turn round and add up four numbers and a flag.
fn rule(rng: &mut fastrand::Rng, depth: usize) -> String {
    let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
    let [a, b] = [(); 2].map(|()| pick(&["p.x", "p.y", "v.x", "v.y"]));
    let number = pick(&["0.0", "-0.0", "0.5", "-2.0", "3.0"]);
    let test = match pick(&["draw", "less", "wall", "flag", "far"]) {
        "draw" => "random(0.0, 1.0) > 0.5".to_owned(),
        "less" => format!("{a} - {b} < {number}"),
        "wall" => format!("{a} - 0.3 < {number}"),
        "flag" => "hit".to_owned(),
        _ => "p.distance(v) > 1.5".to_owned(),
    };
    let plain = match pick(&["set", "turn", "add", "chase", "flag", "clamp"]) {
        "set" => format!("{a} = {number};"),
        "turn" => format!("{a} = -{b};"),
        "add" => format!("{a} += {b} * random(0.1, 0.3);"),
        "chase" => "p = p.move_towards(v, 0.25);".to_owned(),
        "flag" => format!("hit = {test};"),
        _ => "v = v.clamp_length_max(2.0);".to_owned(),
    };
    match depth {
        0 => plain,
        _ => format!(
            "if {test} {{ {} }} else {{ {} }} {plain} {}",
            rule(rng, depth - 1),
            rule(rng, depth - 1),
            rule(rng, depth - 1)
        ),
    }
}

#[test]
fn a_patrol_has_bounds_and_a_drift_has_none() {
    let bounds = |rule: &str| {
        let spawner =
            Spawner::new("guard").with_var("x", 0.0).with_var("v", 8.0).with_behaviour(Behaviour::Rule(rule.into()));
        crate::Verifier::bounds(&Scene { spawners: vec![spawner], ..Scene::default() }, 0)
    };
    let patrol = bounds("x += v * dt; if x > 2.0 { v = -8.0; } else if x < -1.0 { v = 8.0; }");
    assert_eq!(patrol, Some(vec![("x".to_owned(), [-1.125, 2.125]), ("v".to_owned(), [-8.0, 8.0])]));
    assert_eq!(bounds("x += v * dt;"), None);
}

#[test]
fn each_state_of_each_run_is_in_a_box() {
    let (mut rng, deadline) = (fastrand::Rng::with_seed(12), Deadline::default());
    for case in 0..200 {
        let text = rule(&mut rng, 1 + case % 3);
        let mut spawner = Spawner::new("body").with_behaviour(Behaviour::Rule(text.clone())).with_var("hit", false);
        spawner =
            spawner.with_var("p.x", -1.0..=2.0).with_var("p.y", 0.5..=1.0).with_var("v.x", 1.0).with_var("v.y", -1.0);
        let scene = Scene { spawners: vec![spawner], ..Scene::default() };
        let (model, mut simulator) =
            (Model::new(&scene, 0, None, Scope::Whole).unwrap(), Simulator::new(&scene, 0, None).unwrap());
        let spawns =
            (0..24).map(|seed| simulator.spawn(&simulator.random_spawn(&mut Draws::seeded(seed)), Draws::seeded(seed)));
        let mut runs: Vec<_> = spawns.collect::<Result<_, _>>().unwrap();
        let (prover, mut states) =
            (PartitionProver::of(&model), vec![Interval::new(-1.0, 2.0), Interval::new(0.5, 1.0)]);
        for state in 0..12 {
            let endings = prover.steppers[model.program_index(state)].step(
                &mut states,
                Interval::FALSE,
                [Grain::Numbers, Grain::Coarse, Grain::Numbers, Grain::Flags][case % 4],
                &mut Meter::new(&deadline),
            );
            assert!(!endings.is_unknown, "{text}");
            for run in &mut runs {
                let has = |(side, value): (&Interval, Var)| side.includes(Interval::of(value.into()));
                let is_in = states.chunks(model.state.len()).any(|sides| sides.iter().zip(run.values()).all(has));
                assert!(is_in, "{run:?} is not in {states:?} after `{text}`");
                simulator.step(run).unwrap();
            }
        }
    }
}
