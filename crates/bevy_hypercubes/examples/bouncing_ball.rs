//! The ball of the Parametric Hypercubes paper as a native system, with a bound on the balls alive at once.
//!
//! Give it a file name, and it also exports the level for the command line and the editor.

use bevy::prelude::*;
use bevy_hypercubes::export_scene;
use bevy_hypercubes::prelude::*;

const SCREEN_WIDTH: f32 = 100.0;

#[verifiable]
#[derive(Resource)]
struct Physics {
    gravity: f32,
    bounciness: f32,
}

#[verifiable]
#[derive(Component, Clone, Default)]
struct Ball {
    velocity: Vec2,
    bounces: u32,
}

#[verifiable]
fn bounce(time: Res<Time<Fixed>>, physics: Res<Physics>, mut balls: Query<(&mut Transform, &mut Ball)>) {
    let dt = time.delta_secs();
    for (mut transform, mut ball) in balls.iter_mut() {
        let place = &mut transform.translation;
        place.x += ball.velocity.x * dt;
        if place.y >= 0.0 {
            place.y += ball.velocity.y * dt;
            ball.velocity.y += physics.gravity * dt;
        } else {
            place.y = 0.0;
            ball.velocity *= Vec2::new(physics.bounciness, -physics.bounciness);
            ball.bounces += 1;
            trace!("bounce number {}", ball.bounces);
        }
    }
}

#[verifiable]
fn leave(mut commands: Commands, balls: Query<(Entity, &Transform), With<Ball>>) {
    for (ball, transform) in &balls {
        if transform.translation.x > SCREEN_WIDTH {
            commands.entity(ball).despawn();
        }
    }
}

/// The game.
pub fn game(app: &mut App) {
    let exits = Property::Reach { within: Span::Seconds(5.0), goal: "despawned".into(), avoid: None };
    let mut spawner = Spawner::new("ball")
        .with_var("pos.x", 0.0..=10.0)
        .with_var("pos.y", 0.0..=50.0)
        .with_var("ball_velocity.x", 30.0..=60.0)
        .with_var("ball_velocity.y", -30.0..=-25.0)
        .with_check(Check::new("exits", exits));
    spawner.interval = Some(Span::Seconds(0.5));
    app.add_plugins(HypercubesPlugin)
        .insert_resource(Time::<Fixed>::from_seconds(0.05))
        .insert_resource(Physics { gravity: -9.8, bounciness: 0.8 })
        .add_systems(FixedUpdate, (bounce, leave).chain());
    app.world_mut().spawn((spawner, Prototype::new(Ball::default())));
}

fn main() -> Result<AppExit> {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, game));
    let report = verify_app(&mut app, &Options::default());
    println!("{report}");
    if let Some(path) = std::env::args_os().nth(1) {
        export_scene(&mut app)?.save(path)?;
    }
    Ok(AppExit::from_code(report.exit_code()))
}
