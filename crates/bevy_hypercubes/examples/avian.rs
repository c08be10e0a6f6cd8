//! A ball that avian moves. That cannot be proved, so throws are played in the real app, and the report is sampled.

use avian2d::prelude::{Collider, CollisionLayers, LinearVelocity, PhysicsPlugins, Restitution, RigidBody};
use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

const LEVEL: u32 = 0b01;
const BALLS: u32 = 0b10;

fn ball() -> impl Bundle + Clone {
    // Balls that pass through each other are played hundreds at a time.
    let layers = CollisionLayers::from_bits(BALLS, LEVEL);
    (RigidBody::Dynamic, Collider::circle(0.12), Restitution::new(0.5), LinearVelocity::ZERO, layers)
}

/// The basket's bottom, its rim and its backboard, in metres.
fn build_basket(mut commands: Commands) {
    for (x, y, width, height) in [(4.7, 2.4, 1.2, 0.1), (4.1, 2.7, 0.05, 0.6), (5.3, 3.2, 0.05, 1.6)] {
        commands.spawn((RigidBody::Static, Collider::rectangle(width, height), Transform::from_xyz(x, y, 0.0)));
    }
}

fn throw() -> Spawner {
    let scores = Property::Reach {
        within: Span::Seconds(2.0),
        goal: "pos.x > 4.1 && pos.x < 5.3 && pos.y > 2.4 && pos.y < 2.7".into(),
        avoid: Some("pos.y < 1.0".into()),
    };
    let mut check = Check::new("lands in the basket", scores);
    check.require = 80.0;
    Spawner::new("throw")
        .with_var("pos.x", 0.0)
        .with_var("pos.y", 2.0)
        .with_var("linear_velocity.x", 3.6..=4.6)
        .with_var("linear_velocity.y", 6.2..=7.0)
        .with_check(check)
}

/// The game.
pub fn game(app: &mut App) {
    app.add_plugins((TransformPlugin, PhysicsPlugins::default(), HypercubesPlugin));
    // Variables are found by reflection. With Bevy's `reflect_auto_register` feature this line is not needed.
    app.register_type::<LinearVelocity>().add_systems(Startup, build_basket);
    app.world_mut().spawn((throw(), Prototype::new(ball())));
}

fn main() -> AppExit {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, game));
    let mut options = Options::default();
    (options.plays, options.time_limit, options.accept_sampled) = (300, None, true);
    let report = verify_app(&mut app, &options);
    println!("{report}");
    AppExit::from_code(report.exit_code())
}
