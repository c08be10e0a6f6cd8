//! A breakout-like arena. A slow ball surely stays in it, and a fast one is shown to get through a wall.

use bevy::math::bounding::{Aabb2d, BoundingCircle, IntersectsVolume};
use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

const BALL_RADIUS: f32 = 10.0;

#[derive(Component)]
struct Wall;

#[verifiable]
#[derive(Component, Clone, Default, Deref, DerefMut)]
struct Velocity(Vec2);

#[verifiable]
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
    Above,
    Below,
}

/// The side that the ball was on when it last touched a wall.
#[verifiable]
#[derive(Component, Clone, Default)]
struct LastHit(Option<Side>);

#[verifiable]
impl Side {
    fn outwards(self) -> Vec2 {
        match self {
            Side::Left => Vec2::NEG_X,
            Side::Right => Vec2::X,
            Side::Above => Vec2::Y,
            Side::Below => Vec2::NEG_Y,
        }
    }
}

#[derive(Resource, Default)]
struct Hits(u32);

#[verifiable]
fn contact(ball: BoundingCircle, wall: Aabb2d) -> Option<Side> {
    if !ball.intersects(&wall) {
        return None;
    }
    let gap = ball.center - wall.closest_point(ball.center);
    Some(match gap.x.abs() > gap.y.abs() {
        true if gap.x < 0.0 => Side::Left,
        true => Side::Right,
        false if gap.y > 0.0 => Side::Above,
        false => Side::Below,
    })
}

#[verifiable]
fn fly(time: Res<Time>, mut bodies: Query<(&mut Transform, &Velocity)>) {
    for (mut transform, velocity) in &mut bodies {
        transform.translation.x += velocity.x * time.delta_secs();
        transform.translation.y += velocity.y * time.delta_secs();
    }
}

#[verifiable]
fn collide(
    mut balls: Query<(&Transform, &mut Velocity, &mut LastHit)>,
    walls: Query<&Transform, With<Wall>>,
    mut hits: ResMut<Hits>,
) {
    for (ball, mut velocity, mut last_hit) in &mut balls {
        let ball = BoundingCircle::new(ball.translation.truncate(), BALL_RADIUS);
        for wall in &walls {
            if let Some(side) = contact(ball, Aabb2d::new(wall.translation.truncate(), wall.scale.truncate() / 2.0))
                && velocity.dot(side.outwards()) < 0.0
            {
                if matches!(side, Side::Left | Side::Right) {
                    velocity.x = -velocity.x;
                } else {
                    velocity.y = -velocity.y;
                }
                last_hit.0 = Some(side);
                hits.0 += 1;
            }
        }
    }
}

fn build_walls(mut commands: Commands) {
    for (x, y, width, height) in
        [(-300.0, 0.0, 10.0, 410.0), (300.0, 0.0, 10.0, 410.0), (0.0, -200.0, 610.0, 10.0), (0.0, 200.0, 610.0, 10.0)]
    {
        commands.spawn((Wall, Transform::from_xyz(x, y, 0.0).with_scale(Vec3::new(width, height, 1.0))));
    }
}

/// The game.
pub fn game(app: &mut App) {
    app.add_plugins(HypercubesPlugin)
        .init_resource::<Hits>()
        .add_systems(Startup, build_walls)
        .add_systems(FixedUpdate, (fly, collide).chain());
    for (name, speeds) in [("slow ball", 200.0..=500.0), ("fast ball", 500.0..=900.0)] {
        let stays =
            Property::Always { during: Span::Seconds(1.5), holds: "pos.x.abs() < 320.0 && pos.y.abs() < 220.0".into() };
        let mut spawner = Spawner::new(name)
            .with_var("velocity.x", speeds)
            .with_var("velocity.y", 100.0..=300.0)
            .with_check(Check::new("stays in", stays));
        spawner.interval = Some(Span::Seconds(2.0));
        app.world_mut().spawn((spawner, Prototype::new((Velocity::default(), LastHit::default()))));
    }
}

fn main() -> AppExit {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, game));
    let report = verify_app(&mut app, &Options::default());
    println!("{report}");
    AppExit::from_code(report.exit_code())
}
