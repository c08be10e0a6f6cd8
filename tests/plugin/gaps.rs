//! Whatever else may move a body is named, and keeps a check from being proved.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::track::{assert_assumes, assert_gap, spawner};
use crate::{app, only_check, reaches};

#[verifiable]
#[derive(Component, Clone)]
struct Speed(f32);

#[verifiable]
#[derive(Resource)]
struct Slope(f32);

#[derive(Component)]
struct Gate;

#[verifiable]
fn speed_up(slope: Res<Slope>, mut bodies: Query<&mut Speed>) {
    for mut speed in &mut bodies {
        speed.0 += slope.0;
    }
}

#[verifiable]
fn advance(mut bodies: Query<(&mut Transform, &Speed), Without<Gate>>, gate: Single<&Transform, With<Gate>>) {
    for (mut transform, speed) in &mut bodies {
        transform.translation.x = (transform.translation.x + speed.0).min(gate.translation.x);
    }
}

fn game() -> App {
    let mut app = app(HypercubesPlugin);
    let spawner = Spawner::new("cart").with_var("speed", 0.0..=1.0).with_check(reaches("pos.x > 5.0", 1.0));
    app.insert_resource(Slope(0.1)).world_mut().spawn((spawner, Prototype::new(Speed(0.0))));
    app.world_mut().spawn((Gate, Transform::from_xyz(9.0, 0.0, 0.0)));
    app
}

fn sound_game() -> App {
    let mut app = game();
    app.add_systems(FixedUpdate, (speed_up, advance).chain());
    app
}

#[test]
fn systems_in_both_kinds_of_schedule_are_no_gap() {
    let report = only_check(game().add_systems(FixedUpdate, advance).add_systems(Update, speed_up));
    assert!(report.gaps.is_empty(), "{report}");
    assert_assumes(&report, &["both on frames and on the fixed timestep"]);
}

#[test]
fn systems_with_no_order_are_proved_for_each_even_if_bevy_is_told_to_allow_it() {
    let mut app = game();
    app.add_systems(FixedUpdate, (speed_up, advance.ambiguous_with_all()));
    assert_eq!(only_check(&mut app).outcome, Outcome::Proved);

    // After one tick, a cart is at its first speed in one order, and 0.1 farther in the other.
    spawner(&mut app).checks[0].property = Property::At { time: Span::Ticks(1), holds: "pos.x > 0.5".into() };
    let report = only_check(&mut app);
    let verdicts = [0.2, 0.45, 0.7].map(|speed| report.verdict_at(&[speed]));
    assert_eq!(verdicts, [Verdict::No, Verdict::Maybe, Verdict::Yes], "{report}");
}

#[verifiable]
fn nudge<const STEP: u8>(mut bodies: Query<&mut Speed>) {
    for mut speed in &mut bodies {
        speed.0 = speed.0 * 0.9 + f32::from(STEP);
    }
}

#[test]
fn too_many_orders_are_a_gap() {
    let five = || (nudge::<1>, nudge::<2>, nudge::<3>, nudge::<4>, nudge::<5>);
    let report = only_check(game().add_systems(FixedUpdate, (five(), advance).chain()));
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
    assert_gap(game().add_systems(FixedUpdate, ((five(), nudge::<6>), advance).chain()), &["nudge", "order"]);
}

fn brake(mut bodies: Query<&mut Speed>) {
    bodies.iter_mut().for_each(|mut speed| speed.0 = 0.0);
}

#[test]
fn another_writer_of_the_body_a_resource_or_the_level() {
    fn tilt(_: ResMut<Slope>) {}
    fn swing(_: Query<&mut Transform, With<Gate>>) {}
    assert_gap(sound_game().add_systems(Update, brake), &["brake", "the body's `Speed`"]);
    assert_gap(sound_game().add_systems(FixedLast, tilt), &["tilt", "`Slope`"]);
    assert_gap(sound_game().add_systems(PostUpdate, swing), &["swing", "`Transform`"]);
}

#[test]
fn a_writer_of_other_entities_is_no_gap() {
    fn pan(_: Query<&mut Transform, (Without<Speed>, Without<Gate>)>) {}
    let report = only_check(sound_game().add_systems(Update, pan));
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
}

#[test]
fn a_system_that_is_vouched_for_becomes_an_assumption() {
    fn inspect(_: Query<&mut Speed>) {}
    let report = only_check(sound_game().add_systems(Update, inspect).assume_harmless(inspect));
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
    assert_assumes(&report, &["`inspect`"]);
}

#[test]
fn plays_show_up_a_system_that_is_wrongly_vouched_for() {
    assert_gap(sound_game().add_systems(FixedLast, brake).assume_harmless(brake), &["on tick 1 of", "`speed`"]);
}

#[test]
fn the_level_and_resources_are_part_of_the_proof() {
    let mut app = sound_game();
    assert_eq!(only_check(&mut app).outcome, Outcome::Proved);
    app.insert_resource(Slope(-0.1));
    assert_eq!(only_check(&mut app).outcome, Outcome::Refuted);
    app.insert_resource(Slope(0.1));
    app.world_mut().query_filtered::<&mut Transform, With<Gate>>().single_mut(app.world_mut()).unwrap().translation.x =
        4.0;
    assert_eq!(only_check(&mut app).no, 1.0);
}

#[verifiable]
fn follow(mut bodies: Query<&mut Speed>, leaders: Query<&Transform>) {
    for mut speed in &mut bodies {
        for leader in &leaders {
            speed.0 += leader.translation.x;
        }
    }
}

#[test]
fn bodies_that_act_on_each_other_are_a_gap_if_several_are_about() {
    let mut app = game();
    let alone = only_check(app.add_systems(FixedUpdate, (follow, advance).chain()));
    assert_eq!(alone.outcome, Outcome::Proved, "{alone}");
    assert_assumes(&alone, &["the only entity", "`follow`"]);
    spawner(&mut app).interval = Some(Span::Seconds(0.5));
    assert_gap(&mut app, &["`follow`", "one body can affect another"]);
}

#[verifiable]
fn boost(mut bodies: Query<&mut Speed, Without<Body>>) {
    for mut speed in &mut bodies {
        speed.0 += 1.0;
    }
}

#[test]
fn a_filter_that_holds_for_the_prototype_but_not_for_the_bodies() {
    // A cart with no boost needs 5 / 64 a tick.
    let report = only_check(game().add_systems(FixedUpdate, (boost, advance).chain()));
    assert_eq!([0.02, 0.5].map(|speed| report.verdict_at(&[speed])), [Verdict::No, Verdict::Yes], "{report}");
}
