//! Holds the rule that is written for a system against the system itself, on many inputs.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_hypercubes::export_scene;
use bevy_hypercubes::hypercubes::{Draws, Simulator};
use bevy_hypercubes::prelude::*;

use crate::app;

const CASES: usize = 300;

/// Inputs stay small, so that a system can keep clear of what panics. It makes huge ones and NaN from them.
const LIMIT: f32 = 3.0;

/// Where functions have ties, kinks and poles.
const SPECIAL: [f32; 10] = [0.0, 0.0, 1.0, 0.5, 1.5, 2.0, 2.5, LIMIT, 1e-5, 1e-30];

/// What a system under test reads, and what it makes of that.
#[verifiable]
#[derive(Component, Clone, Default)]
pub struct Case {
    pub input: [f32; 12],
    pub output: [f32; 24],
}

fn inputs() -> impl Iterator<Item = [f32; 12]> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..CASES).map(move |case| {
        // Equal parts give vectors that are zero, parallel or opposed.
        let (shared, odds) = (*rng.choice(&SPECIAL).unwrap(), [0.0, 0.0, 0.3, 0.9][case % 4]);
        std::array::from_fn(|_| {
            let size = match rng.f32() < odds {
                true if case % 8 == 7 => shared,
                true => *rng.choice(&SPECIAL).unwrap(),
                false => rng.f32() * LIMIT,
            };
            if rng.bool() { size } else { -size }
        })
    })
}

fn spawner() -> Spawner {
    // The rule keeps only what a check reads.
    let outputs: Vec<_> = (0..24).map(|index| format!("case_output_{index} > 0.0")).collect();
    let reads_all = Check::new("reads all", Property::At { time: Span::Ticks(1), holds: outputs.join(" || ") });
    (0..12).fold(Spawner::new("case").with_check(reads_all), |spawner, index| {
        spawner.with_var(&format!("case_input_{index}"), -LIMIT..=LIMIT)
    })
}

/// Panics unless `system` has a rule with no gap, which gives each `output` of a [`Case`] to the last bit.
#[track_caller]
pub fn assert_agrees<M, S: IntoSystem<(), (), M>>(system: S) {
    compare(system, 1, |real, modelled| real.to_bits() == modelled[0].to_bits());
}

/// The same for a function whose model draws its rounding error: some runs have to give less, and some more.
#[track_caller]
pub fn assert_covers<M, S: IntoSystem<(), (), M>>(system: S) {
    compare(system, 48, |real, modelled| {
        modelled.iter().any(|it| *it <= real) && modelled.iter().any(|it| *it >= real)
    });
}

#[track_caller]
fn compare<M, S: IntoSystem<(), (), M>>(system: S, runs: u64, fits: fn(f32, &[f32]) -> bool) {
    let (mut app, name) = (app(HypercubesPlugin), ShortName::of::<S>());
    app.add_systems(FixedUpdate, system).world_mut().spawn((spawner(), Prototype::new(Case::default())));
    let file = export_scene(&mut app).unwrap_or_else(|error| panic!("`{name}` has no rule: {error}"));
    let mut simulator = Simulator::new(file.scene(), 0, None).unwrap_or_else(|error| panic!("`{name}`: {error}"));
    let axes: Vec<usize> = simulator.ranges().map(|(axis, _)| axis["case_input_".len()..].parse().unwrap()).collect();
    let outputs: [usize; 24] = std::array::from_fn(|index| {
        simulator.variables().position(|variable| variable == format!("case_output_{index}")).unwrap()
    });

    let cases: Vec<_> = inputs().map(|input| app.world_mut().spawn(Case { input, ..default() }).id()).collect();
    app.world_mut().run_schedule(FixedUpdate);
    let mut differences = BTreeMap::new();
    for case in cases {
        let Case { input, output } = app.world().get::<Case>(case).unwrap();
        let spawn: Vec<f32> = axes.iter().map(|axis| input[*axis]).collect();
        let stepped = |seed| {
            let mut run = simulator.spawn(&spawn, Draws::seeded(seed)).unwrap();
            simulator.step(&mut run).unwrap_or_else(|error| panic!("the rule of `{name}` stops at {input:?}: {error}"));
            run
        };
        let runs: Vec<_> = (0..runs).map(stepped).collect();
        for (index, (real, place)) in output.iter().zip(outputs).enumerate() {
            let modelled: Vec<f32> = runs.iter().map(|run| run.number(place).unwrap()).collect();
            if !fits(*real, &modelled) {
                differences.entry(index).or_insert_with(|| format!("is {real:?}, not {modelled:?}, for {input:?}"));
            }
        }
    }
    assert!(differences.is_empty(), "the rule of `{name}` gets these outputs wrong: {differences:#?}");
}
