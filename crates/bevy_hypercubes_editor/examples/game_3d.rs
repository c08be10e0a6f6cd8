//! The editor inside a 3D game, over a camera that circles the level.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;
use bevy_hypercubes_editor::EditorPlugin;

const GRAVITY: Vec3 = Vec3::new(0.0, -9.8, 0.0);

#[verifiable]
#[derive(Component, Clone, Default)]
struct Vel(Vec3);

#[verifiable]
fn fly(time: Res<Time>, mut commands: Commands, mut balls: Query<(Entity, &mut Transform, &mut Vel)>) {
    for (ball, mut transform, mut vel) in &mut balls {
        vel.0 += GRAVITY * time.delta_secs();
        transform.translation += vel.0 * time.delta_secs();
        if transform.translation.y < 0.0 {
            commands.entity(ball).despawn();
        }
    }
}

fn circle(time: Res<Time>, mut camera: Single<&mut Transform, With<Camera3d>>) {
    let (middle, angle) = (Vec3::new(9.0, 3.0, 0.0), 0.5 * (0.2 * time.elapsed_secs()).sin());
    **camera = Transform::from_translation(middle + Quat::from_rotation_y(angle) * Vec3::new(0.0, 12.0, 34.0))
        .looking_at(middle, Vec3::Y);
}

fn set_up(mut commands: Commands) {
    commands.spawn((Camera3d::default(), bevy::core_pipeline::tonemapping::Tonemapping::None));
    let bin = Shape::Box { centre: default(), size: [6.0, 2.0, 6.0].into(), angle: 0.0 };
    commands.spawn((Zone::new("bin", bin), Transform::from_xyz(14.0, 1.0, 0.0)));

    let lands = Property::Reach {
        within: Span::Seconds(3.0),
        goal: "bin.contains(pos)".into(),
        avoid: Some("despawned".into()),
    };
    let mut spawner = Spawner::new("ball")
        .with_var("pos.x", 0.0)
        .with_var("pos.y", 2.0)
        .with_var("pos.z", 0.0)
        .with_check(Check::new("lands in the bin", lands));
    spawner = spawner.with_var("angle", 25.0..=65.0).with_var("speed", 8.0..=15.0).with_var("yaw", -8.0..=8.0);
    let mut launch = Launch::new("angle", "speed");
    launch.yaw = Some("yaw".into());
    (spawner.launch, spawner.interval) = (Some(launch), Some(Span::Seconds(0.2)));
    commands.spawn((spawner, Prototype::new(Vel::default())));
}

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, EditorPlugin::default()))
        .add_systems(Startup, set_up)
        .add_systems(FixedUpdate, fly)
        .add_systems(Update, circle)
        .run()
}
