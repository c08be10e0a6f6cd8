//! Whatever else may move a body is named, and keeps a check from being proved.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::{app, only_check, reaches, verify};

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

#[track_caller]
fn assert_gap(app: &mut App, words: &[&str]) {
    let report = only_check(app);
    assert_eq!((report.outcome, report.gaps.len()), (Outcome::Unknown, 1), "{report}");
    assert!(words.iter().all(|word| report.gaps[0].contains(word)), "{report}");
}

#[test]
fn a_system_outside_the_fixed_timestep() {
    assert_gap(game().add_systems(FixedUpdate, speed_up).add_systems(Update, advance), &["`advance`", "`Update`"]);
}

#[test]
fn an_ambiguous_order_even_if_bevy_is_told_to_allow_it() {
    assert_gap(
        game().add_systems(FixedUpdate, (speed_up, advance.ambiguous_with_all())),
        &["`advance` and `speed_up`", "either order"],
    );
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
    let report = only_check(sound_game().add_systems(Update, brake).assume_harmless(brake));
    assert_eq!(report.outcome, Outcome::Proved);
    assert!(report.assumptions.iter().any(|assumption| assumption.contains("brake")));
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
fn bodies_that_act_on_each_other_are_refused() {
    let report = verify(game().add_systems(FixedUpdate, follow));
    assert!(report.errors[0].message().contains("one body can affect another"), "{report}");
}

#[verifiable]
fn boost(mut bodies: Query<&mut Speed, Without<Body>>) {
    for mut speed in &mut bodies {
        speed.0 += 1.0;
    }
}

#[test]
fn a_filter_that_holds_for_the_prototype_but_not_for_the_bodies() {
    assert_gap(game().add_systems(FixedUpdate, (boost, advance).chain()), &["`boost`", "`Body`"]);
}
