//! Games in which the way Bevy runs systems decides whether a body is flung away.
//!
//! Only a sliver of the spawns is flung, which no play hits, so the model alone must see it.

use std::time::Duration;

use bevy::prelude::*;
use bevy::state::app::StatesPlugin;
use bevy::time::TimeUpdateStrategy;
use bevy_hypercubes::hypercubes::CheckReport;
use bevy_hypercubes::prelude::*;

use crate::track::spawner;
use crate::{app, only_check, reaches};

const IN_THE_SLIVER: f32 = 0.37125;

#[derive(Component, Clone)]
pub struct Mover;

#[derive(Component)]
pub struct Absent;

#[derive(States, Default, Debug, Clone, PartialEq, Eq, Hash)]
pub enum Phase {
    #[default]
    Before,
    After,
}

#[derive(SystemSet, Debug, Clone, PartialEq, Eq, Hash)]
struct Gated;

#[verifiable]
pub mod game {
    use super::*;

    #[derive(Resource, Default, PartialEq, Clone)]
    pub struct Flag(pub bool);

    #[derive(Resource, Default)]
    pub struct Charge(pub f32);

    #[derive(Message)]
    pub struct Gust;

    #[derive(Event)]
    pub struct Ping;

    pub fn is_in_sliver(place: &Transform) -> bool {
        place.translation.x > 0.3712 && place.translation.x < 0.3713
    }

    pub fn fling(mut movers: Query<&mut Transform, With<Mover>>) {
        for mut place in &mut movers {
            if is_in_sliver(&place) {
                place.translation.x = 50.0;
            }
        }
    }

    pub fn fling_all(mut movers: Query<&mut Transform, With<Mover>>) {
        for mut place in &mut movers {
            place.translation.x = 50.0;
        }
    }

    pub fn fling_if_raised(flag: Res<Flag>, mut movers: Query<&mut Transform, With<Mover>>) {
        for mut place in &mut movers {
            if is_in_sliver(&place) && flag.0 {
                place.translation.x = 50.0;
            }
        }
    }

    pub fn rise(mut movers: Query<&mut Transform, With<Mover>>) {
        for mut place in &mut movers {
            place.translation.y += 1.0;
        }
    }

    pub fn fling_if_high(mut movers: Query<&mut Transform, With<Mover>>) {
        for mut place in &mut movers {
            if is_in_sliver(&place) && place.translation.y > 12.0 {
                place.translation.x = 50.0;
            }
            place.translation.y = 0.0;
        }
    }

    pub fn fling_if_very_high(mut movers: Query<&mut Transform, With<Mover>>) {
        for mut place in &mut movers {
            if is_in_sliver(&place) && place.translation.y > 100.0 {
                place.translation.x = 50.0;
            }
            place.translation.y = 0.0;
        }
    }

    pub fn raise(mut flag: ResMut<Flag>) {
        flag.0 = true;
    }

    pub fn raise_again(mut flag: ResMut<Flag>) {
        flag.0 = true;
    }

    pub fn lower(mut flag: ResMut<Flag>) {
        flag.0 = false;
    }

    pub fn is_raised(flag: Res<Flag>) -> bool {
        flag.0
    }

    pub fn note_key(keys: Res<ButtonInput<KeyCode>>, mut flag: ResMut<Flag>) {
        flag.0 = keys.pressed(KeyCode::Space);
    }

    pub fn take_key(mut keys: ResMut<ButtonInput<KeyCode>>, mut flag: ResMut<Flag>) {
        flag.0 = keys.pressed(KeyCode::Space);
        keys.reset(KeyCode::Space);
    }

    pub fn fling_if_taken(
        keys: Res<ButtonInput<KeyCode>>,
        flag: Res<Flag>,
        mut movers: Query<&mut Transform, With<Mover>>,
    ) {
        for mut place in &mut movers {
            if is_in_sliver(&place) && flag.0 && !keys.pressed(KeyCode::Space) {
                place.translation.x = 50.0;
            }
        }
    }

    pub fn charge(mut charge: ResMut<Charge>) {
        charge.0 = (charge.0 + 1.0).min(500.0);
    }

    pub fn charge_if_alone(movers: Query<(), With<Mover>>, mut charge: ResMut<Charge>) {
        if movers.is_empty() {
            charge.0 = (charge.0 + 1.0).min(500.0);
        }
    }

    pub fn fling_if_charged(charge: Res<Charge>, mut movers: Query<&mut Transform, With<Mover>>) {
        for mut place in &mut movers {
            if is_in_sliver(&place) && charge.0 > 400.0 {
                place.translation.x = 50.0;
            }
        }
    }

    pub fn blow(mut gusts: MessageWriter<Gust>) {
        gusts.write(Gust);
    }

    pub fn fling_if_blown_at_once(mut gusts: MessageReader<Gust>, mut movers: Query<&mut Transform, With<Mover>>) {
        for _ in gusts.read() {
            for mut place in &mut movers {
                if is_in_sliver(&place) && place.translation.y == 0.0 {
                    place.translation.x = 50.0;
                }
            }
        }
    }

    pub fn ping(mut commands: Commands, movers: Query<&Transform, With<Mover>>) {
        for place in &movers {
            if is_in_sliver(place) {
                commands.trigger(Ping);
            }
        }
    }

    pub fn raise_on_ping(_: On<Ping>, mut flag: ResMut<Flag>) {
        flag.0 = true;
    }

    pub fn advance_on_ping(_: On<Ping>, mut next: ResMut<NextState<Phase>>) {
        *next = NextState::Pending(Phase::After);
    }

    pub fn fling_on_ping(_: On<Ping>, flag: Res<Flag>, mut movers: Query<&mut Transform, With<Mover>>) {
        for mut place in &mut movers {
            if flag.0 {
                place.translation.x = 50.0;
            }
        }
    }

    pub fn advance(movers: Query<&Transform, With<Mover>>, mut next: ResMut<NextState<Phase>>) {
        for place in &movers {
            if is_in_sliver(place) {
                next.set(Phase::After);
            }
        }
    }

    pub fn advance_by_assignment(movers: Query<&Transform, With<Mover>>, mut next: ResMut<NextState<Phase>>) {
        for place in &movers {
            if is_in_sliver(place) {
                *next = NextState::Pending(Phase::After);
            }
        }
    }

    pub fn is_ahead(absent: Single<&Transform, With<Absent>>) -> bool {
        absent.translation.x > 0.0
    }
}

use game::*;

fn idle() {}

pub fn game(add: impl Fn(&mut App) -> &mut App) -> App {
    let mut app = app((StatesPlugin, HypercubesPlugin));
    app.init_resource::<Flag>().init_resource::<Charge>().init_resource::<ButtonInput<KeyCode>>();
    add(app.add_message::<Gust>().init_state::<Phase>());
    app
}

pub fn with_spawner(mut app: App) -> App {
    let stays = Check::new("stays", Property::Always { during: Span::Seconds(1.0), holds: "pos.x <= 10.0".into() });
    app.world_mut()
        .spawn((Spawner::new("mover").with_var("pos.x", 0.0..=1.0).with_check(stays), Prototype::new(Mover)));
    app
}

/// Plays a body in the sliver for a second, in a game that has run for a while, with the space bar held.
fn is_flung(mut app: App, frames: TimeUpdateStrategy) -> bool {
    (0..450).for_each(|_| app.update());
    app.insert_resource(frames);
    let body = app.world_mut().spawn((Mover, Transform::from_xyz(IN_THE_SLIVER, 0.0, 0.0))).id();
    let clock = |app: &App| app.world().resource::<Time<Fixed>>().elapsed_secs_f64();
    let start = clock(&app);
    while clock(&app) - start < 1.0 {
        app.world_mut().resource_mut::<ButtonInput<KeyCode>>().press(KeyCode::Space);
        app.update();
    }
    app.world().get::<Transform>(body).unwrap().translation.x > 10.0
}

#[track_caller]
pub fn assert_not_proved(report: &CheckReport) {
    assert!(report.outcome != Outcome::Proved && report.yes < 1.0, "{report}");
}

/// The game does fling a body, and the check does not say otherwise.
#[track_caller]
pub fn assert_seen(add: impl Fn(&mut App) -> &mut App) {
    assert!(is_flung(game(&add), TimeUpdateStrategy::FixedTimesteps(1)), "the game keeps its body");
    assert_not_proved(&only_check(&mut with_spawner(game(add))));
}

#[test]
fn a_game_that_flings_nothing_is_proved() {
    let mut app = with_spawner(game(|app| app.add_systems(FixedUpdate, (rise, lower, fling_if_raised).chain())));
    let report = only_check(&mut app);
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
}

#[test]
fn a_key_that_a_system_takes_reads_differently_after_it() {
    fn reset(mut keys: ResMut<ButtonInput<KeyCode>>) {
        keys.reset(KeyCode::Space);
    }
    assert_seen(|app| app.add_systems(FixedUpdate, (take_key, fling_if_taken).chain()));
    assert_seen(|app| app.add_systems(FixedUpdate, (note_key, reset, fling_if_taken).chain()));
}

#[test]
fn a_level_may_change_while_there_is_no_body() {
    assert_seen(|app| app.add_systems(FixedUpdate, (charge_if_alone, fling_if_charged).chain()));
}

#[test]
fn a_spawner_may_read_a_changing_level_at_any_moment() {
    let mut app = with_spawner(game(|app| app.add_systems(FixedUpdate, (charge, fling_if_very_high).chain())));
    spawner(&mut app).on_spawn = Some("pos.y = charge;".into());
    assert_not_proved(&only_check(&mut app));
}

#[test]
fn a_message_may_be_waiting_when_a_body_is_spawned() {
    assert_seen(|app| app.add_systems(FixedUpdate, (fling_if_blown_at_once, blow, rise).chain()));
}

#[test]
fn what_an_observer_does_reaches_run_conditions() {
    assert_seen(|app| {
        let systems = (rise, ping, fling.run_if(resource_equals(Flag(true))));
        app.add_observer(raise_on_ping).add_systems(FixedUpdate, systems.chain())
    });
    assert_seen(|app| {
        let systems = (rise, ping, fling.run_if(in_state(Phase::After)));
        app.add_observer(advance_on_ping).add_systems(FixedUpdate, systems.chain())
    });
}

#[test]
fn the_opposite_of_a_condition_that_cannot_run_does_not_hold() {
    assert_seen(|app| {
        app.add_systems(FixedUpdate, (rise, raise, lower.run_if(not(is_ahead)), fling_if_raised).chain())
    });
}

#[test]
fn the_condition_of_a_set_is_asked_once() {
    assert_seen(|app| {
        let systems = (rise, raise, idle.in_set(Gated), lower, fling.in_set(Gated));
        app.configure_sets(FixedUpdate, Gated.run_if(is_raised)).add_systems(FixedUpdate, systems.chain())
    });
}

#[test]
fn storing_the_value_that_was_there_counts_for_the_order() {
    let first = game(|app| app.add_systems(FixedUpdate, (rise, raise, (raise_again, lower), fling_if_raised).chain()));
    let last = game(|app| app.add_systems(FixedUpdate, (rise, raise, (lower, raise_again), fling_if_raised).chain()));
    for app in [first, last] {
        assert_not_proved(&only_check(&mut with_spawner(app)));
    }
}

#[test]
fn an_observer_may_run_before_or_after_an_unordered_system() {
    let first = game(|app| app.add_systems(FixedUpdate, (raise, (ping, rise).chain())));
    let last = game(|app| app.add_systems(FixedUpdate, ((ping, rise).chain(), raise)));
    for mut app in [first, last] {
        app.add_observer(fling_on_ping).add_systems(FixedPreUpdate, lower);
        assert_not_proved(&only_check(&mut with_spawner(app)));
    }
}

#[test]
fn a_state_that_is_set_early_in_a_frame_stops_the_rest_of_it() {
    let mut app = with_spawner(game(|app| {
        app.add_systems(PreUpdate, advance).add_systems(Update, fling_all.run_if(in_state(Phase::Before)))
    }));
    spawner(&mut app).checks = vec![reaches("pos.x > 10.0", 1.0)];
    assert_not_proved(&only_check(&mut app));
}

#[test]
fn a_state_may_be_assigned_on_some_paths_only() {
    assert_seen(|app| {
        app.add_systems(FixedUpdate, (rise, advance_by_assignment, fling.run_if(in_state(Phase::After))).chain())
    });
}

#[test]
fn a_slow_tick_holds_many_frames() {
    fn slow_motion(app: &mut App) -> &mut App {
        app.world_mut().resource_mut::<Time<Virtual>>().set_relative_speed(0.25);
        app.add_systems(Update, rise).add_systems(FixedUpdate, fling_if_high)
    }
    fn long_ticks(app: &mut App) -> &mut App {
        app.insert_resource(Time::<Fixed>::from_seconds(0.5));
        app.add_systems(Update, rise).add_systems(FixedUpdate, fling_if_very_high)
    }
    for add in [slow_motion, long_ticks] {
        assert!(is_flung(game(add), TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 230.0))));
        assert_not_proved(&only_check(&mut with_spawner(game(add))));
    }
}
