//! What sampling costs, against stepping the same bodies for as many ticks in an app with no plugin.

use std::time::{Duration, Instant};

use avian2d::prelude::{Collider, CollisionLayers, LinearVelocity, PhysicsPlugins, RigidBody};
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_hypercubes::hypercubes::Play;
use bevy_hypercubes::prelude::*;

const TICKS: u32 = 128;
const PLAYS: usize = 4096;

/// As many bodies as sampling plays at once.
const BATCH: usize = 256;

/// The best of so many runs counts.
const RUNS: usize = 3;

/// It is not marked, so it is a gap, and the check is sampled.
fn bounce(time: Res<Time>, mut balls: Query<(&mut Transform, &mut LinearVelocity)>) {
    for (mut place, mut velocity) in &mut balls {
        velocity.y -= 9.8 * time.delta_secs();
        place.translation += (velocity.0 * time.delta_secs()).extend(0.0);
        if place.translation.y < 0.0 {
            velocity.y = 0.5 * velocity.y.abs();
        }
    }
}

fn own_system(app: &mut App) {
    app.add_systems(FixedUpdate, bounce);
}

fn avian(app: &mut App) {
    app.add_plugins((TransformPlugin, PhysicsPlugins::default()));
    app.world_mut().spawn((RigidBody::Static, Collider::rectangle(100.0, 1.0), Transform::from_xyz(0.0, -0.5, 0.0)));
}

fn app(game: fn(&mut App)) -> App {
    let mut app = App::new();
    app.add_plugins(MinimalPlugins).register_type::<LinearVelocity>();
    game(&mut app);
    app
}

fn ball() -> impl Bundle + Clone {
    (RigidBody::Dynamic, Collider::circle(0.1), CollisionLayers::from_bits(0b10, 0b01), LinearVelocity::ZERO)
}

fn spawner() -> Spawner {
    // Only the fastest balls fail, and late, so nearly every body is read and judged on every tick.
    let stays = Property::Always { during: Span::Ticks(TICKS), holds: "pos.x < 17.0".into() };
    Spawner::new("ball")
        .with_var("pos.x", 0.0)
        .with_var("pos.y", 1.0)
        .with_var("linear_velocity.x", 1.0..=10.0)
        .with_var("linear_velocity.y", 0.0..=8.0)
        .with_check(Check::new("stays in", stays))
}

fn sampled(game: fn(&mut App)) -> (Duration, Vec<Play>) {
    let mut app = app(game);
    app.add_plugins(HypercubesPlugin).world_mut().spawn((spawner(), Prototype::new(ball())));
    let mut options = Options::default();
    (options.plays, options.time_limit) = (PLAYS, None);
    let start = Instant::now();
    let report = verify_app(&mut app, &options);
    let time = start.elapsed();
    let plays = report.checks.first().and_then(|check| check.sampled.clone());
    (time, plays.unwrap_or_else(|| panic!("the check was not sampled: {report}")).plays)
}

fn stepped(game: fn(&mut App), plays: &[Play]) -> Duration {
    let mut app = app(game);
    app.insert_resource(TimeUpdateStrategy::FixedTimesteps(1));
    let start = Instant::now();
    app.finish();
    app.cleanup();
    app.update();
    for batch in plays.chunks(BATCH) {
        let spawn = |play: &Play| {
            let mut body = app.world_mut().spawn((ball(), Transform::from_xyz(0.0, 1.0, 0.0)));
            body.insert(LinearVelocity(Vec2::from_slice(&play.spawn))).id()
        };
        let bodies: Vec<Entity> = batch.iter().map(spawn).collect();
        (0..TICKS).for_each(|_| app.update());
        bodies.into_iter().for_each(|body| _ = app.world_mut().despawn(body));
    }
    start.elapsed()
}

fn main() {
    println!("| Game | Plays | Sampled | No plugin | Ratio |\n|---|---|---|---|---|");
    for (name, game) in [("One system", own_system as fn(&mut App)), ("avian", avian)] {
        let mut best = [f64::INFINITY; 2];
        for _ in 0..RUNS {
            let (time, plays) = sampled(game);
            best = [best[0].min(time.as_secs_f64()), best[1].min(stepped(game, &plays).as_secs_f64())];
        }
        println!("| {name} | {PLAYS} | {:.3} s | {:.3} s | {:.2} |", best[0], best[1], best[0] / best[1]);
    }
}
