//! A small whole game that moves in `Update`. Its jump clears the ledge at 60 frames a second, and not at 144.

use bevy::input::InputPlugin;
use bevy::prelude::*;
use bevy::state::app::StatesPlugin;
use bevy_hypercubes::prelude::*;

const GRAVITY: f32 = 20.0;
const JUMP_SPEED: f32 = 12.0;
const RUN_SPEED: f32 = 4.0;

/// The fault: it is taken once a frame, and not by the second.
const AIR_DRAG: f32 = 0.99;

#[derive(States, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Screen {
    #[default]
    Loading,
    Playing,
}

#[derive(Resource, Deref, DerefMut)]
struct Loading(Timer);

#[verifiable]
#[derive(Component, Default)]
struct Player {
    velocity: Vec2,
    is_grounded: bool,
}

/// It can be jumped through from below. Its `Transform` is the middle of its top.
#[verifiable]
#[derive(Component)]
struct Platform {
    half_width: f32,
}

#[derive(Component, Deref, DerefMut)]
struct Stride(Timer);

fn show_loading_screen(mut commands: Commands) {
    commands.insert_resource(Loading(Timer::from_seconds(1.0, TimerMode::Once)));
    commands.spawn((Sprite::from_color(Color::BLACK, Vec2::splat(100.0)), DespawnOnExit(Screen::Loading)));
}

fn load(time: Res<Time>, mut loading: ResMut<Loading>, mut next: ResMut<NextState<Screen>>) {
    if loading.tick(time.delta()).is_finished() {
        next.set(Screen::Playing);
    }
}

fn build_level(mut commands: Commands) {
    for (top, width) in [(Vec3::ZERO, 40.0), (Vec3::new(6.0, 2.5, 0.0), 9.0)] {
        let sprite = Sprite::from_color(Color::WHITE, Vec2::new(width, 0.2));
        commands.spawn((Platform { half_width: width / 2.0 }, sprite, Transform::from_translation(top)));
    }
    let stride = Stride(Timer::from_seconds(0.15, TimerMode::Repeating));
    commands.spawn((Player::default(), stride, Sprite::from_color(Color::srgb(0.9, 0.3, 0.2), Vec2::ONE)));
}

#[verifiable]
fn control(keys: Res<ButtonInput<KeyCode>>, mut player: Single<&mut Player>) {
    let direction = f32::from(keys.pressed(KeyCode::ArrowRight)) - f32::from(keys.pressed(KeyCode::ArrowLeft));
    // There is no steering in the air.
    if player.is_grounded {
        player.velocity.x = direction * RUN_SPEED;
        if keys.just_pressed(KeyCode::Space) {
            player.velocity.y = JUMP_SPEED;
        }
    }
}

#[verifiable]
fn fly(
    time: Res<Time>,
    player: Single<(&mut Transform, &mut Player)>,
    platforms: Query<(&Transform, &Platform), Without<Player>>,
) {
    let (mut place, mut player) = player.into_inner();
    let was_at = place.translation.y;
    player.velocity.y = (player.velocity.y - GRAVITY * time.delta_secs()) * AIR_DRAG;
    place.translation += (player.velocity * time.delta_secs()).extend(0.0);
    player.is_grounded = false;
    for (top, platform) in &platforms {
        let top = top.translation;
        if (place.translation.x - top.x).abs() < platform.half_width && was_at >= top.y && place.translation.y < top.y {
            (place.translation.y, player.velocity.y, player.is_grounded) = (top.y, 0.0, true);
        }
    }
}

/// No check depends on how the player looks, so this needs no mark.
fn animate(time: Res<Time>, player: Single<(&Player, &mut Stride, &mut Sprite)>) {
    let (player, mut stride, mut sprite) = player.into_inner();
    if stride.tick(time.delta()).just_finished() && player.is_grounded && player.velocity.x != 0.0 {
        sprite.flip_x = !sprite.flip_x;
    }
}

/// A running jump, from the moment that the player leaves the ground.
fn jump() -> Spawner {
    let lands = Property::Reach {
        within: Span::Seconds(1.5),
        goal: "player_is_grounded && pos.y > 2.0".into(),
        avoid: Some("player_is_grounded && pos.y < 2.0".into()),
    };
    Spawner::new("player")
        .with_var("player_velocity.x", RUN_SPEED)
        .with_var("player_velocity.y", JUMP_SPEED)
        .with_var("player_is_grounded", false)
        .with_check(Check::new("lands on the ledge", lands))
}

/// The game.
pub fn game(app: &mut App) {
    app.add_plugins((StatesPlugin, InputPlugin, HypercubesPlugin))
        .init_state::<Screen>()
        .add_systems(OnEnter(Screen::Loading), show_loading_screen)
        .add_systems(OnEnter(Screen::Playing), build_level)
        .add_systems(Update, load.run_if(in_state(Screen::Loading)))
        .add_systems(Update, (control, fly, animate).chain().run_if(in_state(Screen::Playing)))
        .verify_when(in_state(Screen::Playing));
    app.world_mut().spawn((jump(), Prototype::marked::<Player>()));
}

fn main() -> AppExit {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, game));
    let report = verify_app(&mut app, &Options::default());
    println!("{report}");
    AppExit::from_code(report.exit_code())
}
