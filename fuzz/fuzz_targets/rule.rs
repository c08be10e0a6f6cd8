//! Any text is a rule or an error with a message, and a rule's verdict is that of its play.
//!
//! `cargo fuzz run --sanitizer none rule`

#![no_main]

use hypercubes::scene::{Behaviour, Check, Property, Scene, Span, Spawner, Var};
use hypercubes::{Draws, Error, Options, Simulator, Verdict, Verifier};

fn hold(rule: &str) -> Result<(), Error> {
    let stays = Property::Always { during: Span::Ticks(2), holds: "pos.x + x < 3.0".into() };
    let mut spawner = Spawner::new("body").with_var("x", -1.0..=2.0).with_var("on", true).with_var("n", Var::Int(1));
    for name in ["pos.x", "pos.y", "vel.x", "vel.y"] {
        spawner.vars.set(name, 0.5);
    }
    let mut scene = Scene::default();
    scene.spawners.push(spawner.with_behaviour(Behaviour::Rule(rule.into())).with_check(Check::new("stays", stays)));

    let mut options = Options::default();
    (options.max_cells, options.threads) = (Some(3), Some(1));
    let (report, mut simulator) = (Verifier::new(&scene, 0, 0)?.run(&options)?, Simulator::new(&scene, 0, Some(0))?);
    for x in [-1.0, 0.0, 0.3, 2.0] {
        let mut run = simulator.spawn(&[x], Draws::seeded(0))?;
        while run.passes().is_none() {
            simulator.step(&mut run)?;
        }
        assert_ne!(report.verdict_at(&[x]), if run.passes() == Some(true) { Verdict::No } else { Verdict::Yes });
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|rule: &str| {
    if let Err(error) = hold(rule) {
        assert!(!error.to_string().is_empty());
    }
});
