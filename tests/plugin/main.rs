//! The plugin in real apps. The tests share one binary, as each would link all of Bevy.

mod agreement;
mod background;
mod commands;
mod effects;
mod extraction;
mod frames;
mod free_flags;
mod gaps;
mod idioms;
mod inputs;
mod levels;
mod library;
mod names;
mod orders;
mod prototypes;
mod resolution;
mod restless;
mod sampling;
mod schedules;
mod states;
mod steering;
mod stock;
mod track;
mod unknowns;
mod valid_code;
mod world;

// Each example's `main` is only run as the example.
#[allow(dead_code)]
#[path = "../../crates/bevy_hypercubes/examples"]
mod examples {
    pub mod arena;
    pub mod avian;
    pub mod bouncing_ball;
    pub mod game_ci;
    pub mod level_file;
    pub mod minimal;
    pub mod platformer;
    pub mod throw;
}

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_hypercubes::hypercubes::{CheckReport, Report};
use bevy_hypercubes::prelude::*;
use bevy_hypercubes::{CheckSettings, Level};

/// An app in which each update is one tick, and no check starts by itself.
fn app<M>(game: impl bevy::app::Plugins<M>) -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, game)).insert_resource(TimeUpdateStrategy::FixedTimesteps(1));
    app.world_mut().resource_mut::<CheckSettings>().is_live = false;
    app
}

/// Limits that give the same report on every machine.
fn options() -> Options {
    let mut options = Options::default();
    (options.time_limit, options.max_cells, options.precision) = (None, Some(1500), 95.0);
    options.plays = 48;
    options
}

fn verify(app: &mut App) -> Report {
    verify_app(app, &options())
}

fn only_check(app: &mut App) -> CheckReport {
    let mut report = verify(app);
    assert!(report.errors.is_empty() && report.checks.len() == 1, "{report}");
    report.checks.remove(0)
}

/// Updates until `is_done`. The time limit only keeps a broken test from hanging.
fn update_until(app: &mut App, is_done: impl Fn(&World) -> bool) {
    let start = Instant::now();
    while !is_done(app.world()) {
        assert!(start.elapsed() < Duration::from_secs(120), "the app never got there");
        app.update();
        std::thread::yield_now();
    }
}

/// Updates until every spawner is compiled and checked, and returns them.
fn settle(app: &mut App) -> Vec<Entity> {
    (0..10).for_each(|_| app.update());
    let is_idle =
        |world: &World, spawner: &Entity| world.get::<Verdicts>(*spawner).is_some_and(|verdicts| !verdicts.is_busy());
    update_until(app, |world| world.resource::<Level>().spawners().iter().all(|spawner| is_idle(world, spawner)));
    app.world().resource::<Level>().spawners().to_vec()
}

fn reaches(goal: &str, seconds: f64) -> Check {
    Check::new("arrives", Property::Reach { within: Span::Seconds(seconds), goal: goal.into(), avoid: None })
}
