//! States and run conditions decide which systems count.

use bevy::prelude::*;
use bevy::state::app::StatesPlugin;
use bevy::time::common_conditions::on_timer;
use bevy_hypercubes::prelude::*;

use crate::track::{Speed, assert_assumes, assert_border, assert_gap, drive, track};
use crate::verify;

#[derive(States, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Screen {
    #[default]
    Menu,
    Race,
}

fn racing() -> App {
    let mut app = track((), drive.run_if(in_state(Screen::Race)));
    app.add_plugins(StatesPlugin).insert_state(Screen::Race);
    app
}

fn brake(mut speeds: Query<&mut Speed>) {
    speeds.iter_mut().for_each(|mut speed| speed.0 = 0.0);
}

#[test]
fn a_system_of_another_state_is_no_gap() {
    assert_border(racing().add_systems(Update, brake.run_if(in_state(Screen::Menu))), 5.0);
    assert_gap(racing().add_systems(Update, brake.run_if(not(in_state(Screen::Menu)))), &["`brake`"]);
}

#[test]
fn a_game_that_is_still_in_its_menu_is_told_to_wait() {
    let mut app = track((), drive.run_if(in_state(Screen::Race)));
    let report = verify(app.add_plugins(StatesPlugin).init_state::<Screen>());
    let hint = report.errors[0].hint().unwrap();
    assert!(hint.contains("`drive`") && hint.contains("`verify_when`"), "{report}");
}

#[verifiable]
#[derive(Component)]
struct Mud(f32);

#[verifiable]
fn wade(time: Res<Time>, mud: Query<&Mud>, mut places: Query<&mut Transform, With<Speed>>) {
    for mut place in &mut places {
        place.translation.x -= mud.iter().map(|mud| mud.0).sum::<f32>() * time.delta_secs();
    }
}

#[test]
fn verify_when_waits_out_a_long_loading_screen() {
    fn load(mut frames: Local<u32>, mut next: ResMut<NextState<Screen>>) {
        *frames += 1;
        if *frames == 300 {
            next.set(Screen::Race);
        }
    }
    let mut app = track((), (wade, drive).chain());
    app.add_plugins(StatesPlugin)
        .init_state::<Screen>()
        .add_systems(Update, load.run_if(in_state(Screen::Menu)))
        .add_systems(OnEnter(Screen::Race), |mut commands: Commands| _ = commands.spawn(Mud(3.0)));
    assert_border(app.verify_when(in_state(Screen::Race)), 8.0);
}

#[test]
fn a_marked_run_condition_is_asked_on_every_tick() {
    #[verifiable]
    fn is_in_the_ford(places: Query<&Transform, With<Speed>>) -> bool {
        places.iter().any(|place| place.translation.x < 2.0)
    }
    #[verifiable]
    fn drag(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            place.translation.x -= 0.5 * speed.0 * time.delta_secs();
        }
    }
    assert_border(&mut track((), (drag.run_if(is_in_the_ford), drive).chain()), 7.0);
}

#[test]
fn a_run_condition_with_no_model_is_a_gap() {
    let now_and_then = on_timer(std::time::Duration::from_millis(30));
    assert_gap(&mut track((), drive.run_if(now_and_then)), &["`drive`", "on_timer"]);
}

#[test]
fn a_change_of_state_is_a_gap_only_if_some_run_gets_there() {
    #[verifiable]
    #[derive(Resource)]
    struct Cliff(f32);
    #[verifiable]
    fn fall(cliff: Res<Cliff>, places: Query<&Transform, With<Speed>>, mut next: ResMut<NextState<Screen>>) {
        if places.iter().any(|place| place.translation.x > cliff.0) {
            next.set(Screen::Menu);
        }
    }
    assert_border(racing().insert_resource(Cliff(50.0)).add_systems(FixedPostUpdate, fall), 5.0);
    assert_gap(racing().insert_resource(Cliff(3.0)).add_systems(FixedPostUpdate, fall), &["states.rs:", "state"]);
}

#[test]
fn a_pause_key_is_an_assumption() {
    #[verifiable]
    fn pause(keys: Res<ButtonInput<KeyCode>>, mut next: ResMut<NextState<Screen>>) {
        if keys.just_pressed(KeyCode::Escape) {
            next.set(Screen::Menu);
        }
    }
    let report = assert_border(racing().init_resource::<ButtonInput<KeyCode>>().add_systems(Update, pause), 5.0);
    assert_assumes(&report, &["no player changes the state", "states.rs:"]);
}
