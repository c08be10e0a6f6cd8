//! A throw in 3D, in a wind that swirls. Which throws land on the target?

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

const GRAVITY: Vec3 = Vec3::new(0.0, -9.8, 0.0);

#[verifiable]
#[derive(Resource)]
struct Wind {
    strength: f32,
}

#[verifiable]
#[derive(Component, Clone, Default)]
struct Thrown {
    velocity: Vec3,
    age: f32,
    has_hit: bool,
}

#[verifiable]
#[derive(Component)]
struct Target {
    radius: f32,
}

#[verifiable]
fn fly(time: Res<Time>, wind: Res<Wind>, mut thrown: Query<(&mut Transform, &mut Thrown)>) {
    for (mut transform, mut body) in &mut thrown {
        let swirl = Vec3::new(body.age.cos(), 0.0, body.age.sin()) * wind.strength;
        body.velocity += (GRAVITY + swirl) * time.delta_secs();
        body.age += time.delta_secs();
        transform.translation += body.velocity * time.delta_secs();
    }
}

#[verifiable]
fn land(
    target: Single<(&Transform, &Target)>,
    mut thrown: Query<(Entity, &Transform, &mut Thrown)>,
    mut commands: Commands,
) {
    let (centre, target) = *target;
    for (entity, transform, mut body) in &mut thrown {
        if transform.translation.y < 0.0 {
            body.has_hit = transform.translation.xz().distance(centre.translation.xz()) < target.radius;
            commands.entity(entity).despawn();
        }
    }
}

/// The game.
pub fn game(app: &mut App) {
    let hits = Property::Reach { within: Span::Seconds(3.0), goal: "thrown_has_hit".into(), avoid: None };
    let mut spawner =
        Spawner::new("ball").with_var("pos.y", 1.5).with_var("pos.z", 0.0).with_check(Check::new("hits", hits));
    spawner =
        spawner.with_var("angle", 25.0..=60.0).with_var("speed", 9.0..=13.0).with_var("thrown_velocity.z", -2.0..=1.0);
    spawner.on_spawn = Some("thrown_velocity += (Vec2::from_angle(angle.to_radians()) * speed).extend(0.0);".into());
    spawner.interval = Some(Span::Seconds(0.3));
    app.add_plugins(HypercubesPlugin)
        .insert_resource(Wind { strength: 1.0 })
        .add_systems(FixedUpdate, (fly, land).chain());
    app.world_mut().spawn((spawner, Prototype::new(Thrown::default())));
    app.world_mut().spawn((Target { radius: 2.5 }, Transform::from_xyz(14.0, 0.0, 0.0)));
}

fn main() -> AppExit {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, game));
    let report = verify_app(&mut app, &Options::default());
    println!("{report}");
    AppExit::from_code(report.exit_code())
}
