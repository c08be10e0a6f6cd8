//! Levels: what bodies do in them, what rules can ask of them, and the files that they come from.

mod bodies;
#[path = "../common/mod.rs"]
mod common;
mod files;
mod tables;

use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{Draws, Run, Simulator};

/// A scene at 64 Hz with one spawner. Each argument is some of the fields, with a comma after each.
fn level(scene: &str, spawner: &str) -> Scene {
    let text = format!("(version: 1, timestep: Hz(64), {scene} spawners: [(name: \"body\", {spawner})])");
    let mut file = SceneFile::parse("level.ron", text.as_bytes()).unwrap_or_else(|error| panic!("{error}"));
    let assets = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/");
    file.read_level(|path| Ok(std::fs::read(format!("{assets}{path}")).unwrap())).unwrap();
    file.scene().clone()
}

/// The fields of a spawner whose four ranges take any `pos` and `vel`.
fn body(behaviours: &str) -> String {
    let ranges = ["pos.x", "pos.y", "vel.x", "vel.y"].map(|name| format!("\"{name}\": (-1e4, 1e4),")).concat();
    format!("vars: {{{ranges}}}, behaviours: [{behaviours}],")
}

/// The `pos` and `vel` of each state after the first.
fn path(simulator: &mut Simulator, spawn: [f32; 4], ticks: u32) -> Vec<[f32; 4]> {
    let mut run = simulator.spawn(&spawn, Draws::seeded(0)).unwrap();
    let state = |run: &Run| std::array::from_fn(|place| run.number(place).unwrap());
    (0..ticks).map(|_| simulator.step(&mut run).map(|()| state(&run)).unwrap()).collect()
}

fn fly(scene: &str, behaviours: &str, spawn: [f32; 4], ticks: u32) -> Vec<[f32; 4]> {
    let simulator = Simulator::new(&level(scene, &body(behaviours)), 0, None);
    path(&mut simulator.unwrap_or_else(|error| panic!("{error}")), spawn, ticks)
}

/// Whether a condition is true of a body at some places.
fn holds_at(scene: &str, condition: &str, places: &[[f32; 2]]) -> Vec<bool> {
    let check = format!("checks: [(name: \"check\", property: At(time: Ticks(0), holds: \"{condition}\"))],");
    let mut simulator = Simulator::new(&level(scene, &(body("") + &check)), 0, Some(0)).unwrap();
    let passes = |&[x, y]: &[f32; 2]| simulator.spawn(&[x, y, 0.0, 0.0], Draws::seeded(0)).unwrap().passes().unwrap();
    places.iter().map(passes).collect()
}
