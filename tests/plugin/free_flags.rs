//! A check that holds whatever an unknown flag is needs no model of it. One that does not has a gap.

use std::collections::VecDeque;
use std::time::Duration;

use bevy::prelude::*;
use bevy::time::common_conditions::on_timer;
use bevy_hypercubes::export_scene;
use bevy_hypercubes::prelude::*;

use crate::only_check;
use crate::track::{Speed, assert_border, assert_gap, drive, spawner, track};

/// No play has this speed.
const SLIVER: f32 = 7.3125;

fn is_unlucky(speed: f32) -> bool {
    (speed - SLIVER).abs() < 1e-4
}

fn damage(speed: f32) -> f32 {
    f32::from(is_unlucky(speed))
}

fn fast(mut app: App) -> App {
    spawner(&mut app).vars.set("speed", 7.0..=8.0);
    app
}

#[track_caller]
fn assert_proved(app: &mut App) {
    let report = only_check(app);
    assert!(report.outcome == Outcome::Proved && report.gaps.is_empty(), "{report}");
}

#[verifiable]
fn drag(time: Res<Time>, mut places: Query<&mut Transform, With<Speed>>) {
    places.iter_mut().for_each(|mut place| place.translation.x -= time.delta_secs());
}

#[test]
fn a_run_condition_may_hold_or_not() {
    let now_and_then = || on_timer(Duration::from_millis(100));
    assert_proved(&mut fast(track((), (drag.run_if(now_and_then()), drive).chain())));
    let mut app = track((), (drag.run_if(now_and_then()), drive).chain());
    spawner(&mut app).vars.set("speed", 5.5..=8.0);
    assert_gap(&mut app, &["`drag`", "on_timer"]);
    assert!(export_scene(&mut app).is_err_and(|error| error.message().contains("on_timer")));
}

#[test]
fn a_refutation_that_holds_either_way_names_what_keeps_the_rest_undecided() {
    #[verifiable]
    fn nudge(mut places: Query<&mut Transform, Changed<Speed>>) {
        places.iter_mut().for_each(|mut place| place.translation.x += 0.001);
    }
    let report = assert_border(&mut track((), (nudge, drive).chain()), 5.0);
    assert!(report.warnings.iter().any(|warning| warning.contains("`Changed`")), "{report}");
}

#[verifiable]
#[derive(Component, Clone)]
struct Health(f32);

#[verifiable]
fn hurt(mut carts: Query<(&mut Health, &Speed)>) {
    carts.iter_mut().for_each(|(mut health, speed)| health.0 -= damage(speed.0));
}

#[verifiable]
fn wreck(mut commands: Commands, carts: Query<(Entity, &Health)>) {
    for (cart, health) in &carts {
        if health.0 <= 0.0 {
            commands.entity(cart).despawn();
        }
    }
}

#[test]
fn an_unknown_health_may_end_a_body_at_any_time() {
    let mut app = fast(track(Health(1.0), (hurt, wreck, drive).chain()));
    assert_gap(&mut app, &["free_flags.rs:", "damage"]);
    spawner(&mut app).checks[0].property = Property::Always { during: Span::Seconds(1.0), holds: "pos.x < 9.0".into() };
    assert_proved(&mut app);
}

#[test]
fn what_unknown_code_does_with_a_command_is_never_free() {
    fn fling(mut cart: EntityCommands, speed: f32) {
        if is_unlucky(speed) {
            cart.insert(Speed(100.0));
        }
    }
    #[verifiable]
    fn tempt(mut commands: Commands, carts: Query<(Entity, &Speed)>) {
        carts.iter().for_each(|(cart, speed)| fling(commands.entity(cart), speed.0));
    }
    let mut app = fast(track((), (tempt, drive).chain()));
    spawner(&mut app).checks[0].property = Property::Always { during: Span::Seconds(1.0), holds: "pos.x < 9.0".into() };
    assert_gap(&mut app, &["fling"]);
}

#[test]
fn a_loop_over_an_unknown_list_may_turn_any_number_of_times() {
    fn blows(speed: f32) -> Vec<u8> {
        vec![0; if is_unlucky(speed) { 500 } else { 0 }]
    }
    #[verifiable]
    fn batter(mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            for _ in blows(speed.0) {
                place.translation.x -= 0.001;
            }
        }
    }
    assert_gap(&mut fast(track((), (batter, drive).chain())), &["blows"]);
}

#[verifiable]
#[derive(Message)]
struct Bump;

#[verifiable]
fn rattle(mut bumps: MessageWriter<Bump>) {
    bumps.write(Bump);
    bumps.write(Bump);
}

#[test]
fn messages_that_are_left_unread_may_come_later() {
    #[verifiable]
    fn feel_one(mut bumps: MessageReader<Bump>, mut speeds: Query<&mut Speed>) {
        if bumps.read().next().is_some() {
            speeds.iter_mut().for_each(|mut speed| speed.0 = speed.0.min(7.5));
        }
    }
    assert_proved(fast(track((), (rattle, feel_one, drive).chain())).add_message::<Bump>());

    #[verifiable]
    #[derive(Resource, Default)]
    struct IsAwake(bool);
    #[verifiable]
    fn count(mut is_awake: ResMut<IsAwake>, mut bumps: MessageReader<Bump>, mut speeds: Query<&mut Speed>) {
        if is_awake.0 && bumps.read().count() > 3 {
            speeds.iter_mut().filter(|speed| (speed.0 - SLIVER).abs() < 1e-4).for_each(|mut speed| speed.0 = 0.0);
        }
        is_awake.0 = !is_awake.0;
    }
    let mut app = fast(track((), (rattle, count, drive).chain()));
    assert_gap(app.add_message::<Bump>().init_resource::<IsAwake>(), &["`Bump`", "unread"]);
}

#[test]
fn a_queue_is_followed_while_it_keeps_its_length() {
    #[verifiable]
    #[derive(Component, Clone)]
    struct Gears(VecDeque<f32>);
    #[verifiable]
    fn shift(time: Res<Time>, mut carts: Query<(&mut Transform, &mut Gears)>) {
        for (mut place, mut gears) in &mut carts {
            let (Some(last), Some(first)) = (gears.0.pop_back(), gears.0.pop_front()) else { continue };
            gears.0.push_front(last);
            gears.0.push_back(first);
            place.translation.x -= first * time.delta_secs();
        }
    }
    assert_border(&mut track(Gears([1.0, 100.0, 3.0].into()), (shift, drive).chain()), 7.0);
}

#[test]
fn a_number_that_is_made_of_an_unknown_flag_is_unknown() {
    #[verifiable]
    fn trip(mut carts: Query<(&mut Transform, &Speed)>) {
        carts.iter_mut().for_each(|(mut place, speed)| place.translation.x -= is_unlucky(speed.0) as u8 as f32);
    }
    assert_gap(&mut fast(track((), (trip, drive).chain())), &["is_unlucky"]);
}
