//! Proves that every stone lands in time, by the system that really moves it.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

const GRAVITY: f32 = 9.8;

#[verifiable]
#[derive(Component, Clone, Default, Deref, DerefMut)]
struct Velocity(Vec2);

#[verifiable]
fn fall(time: Res<Time>, mut stones: Query<(&mut Transform, &mut Velocity)>) {
    for (mut transform, mut velocity) in &mut stones {
        velocity.y -= GRAVITY * time.delta_secs();
        transform.translation += (**velocity * time.delta_secs()).extend(0.0);
    }
}

/// The game.
pub fn game(app: &mut App) {
    let lands = Property::Reach { within: Span::Seconds(3.0), goal: "pos.y < 0.0".into(), avoid: None };
    let spawner = Spawner::new("stone")
        .with_var("pos.y", 1.0..=10.0)
        .with_var("velocity.y", -5.0..=8.0)
        .with_check(Check::new("lands", lands));
    app.add_plugins(HypercubesPlugin).add_systems(FixedUpdate, fall);
    app.world_mut().spawn((spawner, Prototype::new(Velocity::default())));
}

fn main() -> AppExit {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, game));
    let report = verify_app(&mut app, &Options::default());
    println!("{report}");
    AppExit::from_code(report.exit_code())
}
