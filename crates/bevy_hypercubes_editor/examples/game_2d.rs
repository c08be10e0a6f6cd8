//! The editor inside a 2D game whose own systems move the balls.

use bevy::camera::ScalingMode;
use bevy::prelude::*;
use bevy_hypercubes::prelude::*;
use bevy_hypercubes_editor::EditorPlugin;

const GRAVITY: f32 = 400.0;
const FLOOR: f32 = -150.0;
const EDGE: f32 = 220.0;

#[verifiable]
#[derive(Component, Clone, Default, Deref, DerefMut)]
struct Vel(Vec2);

#[verifiable]
fn fly(time: Res<Time>, mut commands: Commands, mut balls: Query<(Entity, &mut Transform, &mut Vel)>) {
    for (ball, mut transform, mut vel) in &mut balls {
        vel.y -= GRAVITY * time.delta_secs();
        transform.translation += (**vel * time.delta_secs()).extend(0.0);
        if transform.translation.y < FLOOR && vel.y < 0.0 {
            **vel *= Vec2::new(0.95, -0.8);
        }
        if transform.translation.x > EDGE {
            commands.entity(ball).despawn();
        }
    }
}

fn set_up(mut commands: Commands) {
    let view = OrthographicProjection {
        scaling_mode: ScalingMode::FixedVertical { viewport_height: 720.0 },
        ..OrthographicProjection::default_2d()
    };
    commands.spawn((Camera2d, Projection::Orthographic(view), Transform::from_xyz(45.0, 0.0, 0.0)));
    commands.spawn((
        Sprite::from_color(Color::srgb(0.25, 0.4, 0.2), Vec2::new(2000.0, 400.0)),
        Transform::from_xyz(0.0, FLOOR - 208.0, 0.0),
    ));
    commands.spawn((
        Sprite::from_color(Color::srgb(0.7, 0.6, 0.3), Vec2::new(6.0, 400.0)),
        Transform::from_xyz(EDGE, FLOOR + 192.0, 0.0),
    ));

    let exits = Property::Reach { within: Span::Seconds(3.0), goal: "despawned".into(), avoid: None };
    let mut spawner =
        Spawner::new("ball").with_var("pos.x", -220.0).with_var("pos.y", -60.0).with_check(Check::new("exits", exits));
    spawner = spawner.with_var("angle", 20.0..=70.0).with_var("speed", 200.0..=400.0);
    (spawner.launch, spawner.interval) = (Some(Launch::new("angle", "speed")), Some(Span::Seconds(0.5)));
    commands.spawn((spawner, Prototype::new(Vel::default())));
}

fn dress(added: On<Add, Body>, mut commands: Commands) {
    commands.entity(added.entity).insert(Sprite::from_color(Color::srgb(0.9, 0.3, 0.4), Vec2::splat(16.0)));
}

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, EditorPlugin::default()))
        .add_systems(Startup, set_up)
        .add_systems(FixedUpdate, fly)
        .add_observer(dress)
        .run()
}
