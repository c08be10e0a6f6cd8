//! A level that moves by itself is proved for every moment at which a body may spawn.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::only_check;
use crate::track::{Speed, assert_assumes, drive, spawner, track};

#[verifiable]
#[derive(Component)]
struct Gate(f32);

/// It goes to and fro between about `NEAREST` and two metres farther.
#[verifiable]
fn patrol<const NEAREST: u8>(time: Res<Time>, gate: Single<(&mut Transform, &mut Gate)>) {
    let (mut place, mut gate) = gate.into_inner();
    place.translation.x += gate.0 * time.delta_secs();
    if place.translation.x > f32::from(NEAREST) + 2.0 {
        gate.0 = -0.5;
    } else if place.translation.x < f32::from(NEAREST) {
        gate.0 = 0.5;
    }
}

#[verifiable]
fn wait(gate: Single<&Transform, With<Gate>>, mut carts: Query<&mut Transform, (With<Speed>, Without<Gate>)>) {
    for mut place in &mut carts {
        place.translation.x = place.translation.x.min(gate.translation.x);
    }
}

fn with_gate(mut app: App, x: f32) -> App {
    app.world_mut().spawn((Gate(0.5), Transform::from_xyz(x, 0.0, 0.0)));
    spawner(&mut app).vars.set("speed", 8.0..=9.0);
    app
}

#[test]
fn a_patrol_becomes_ranges() {
    let report = only_check(&mut with_gate(track((), (patrol::<6>, drive, wait).chain()), 7.0));
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
    let range = report.axes.iter().find(|axis| axis.name == "gate_pos.x").unwrap().range;
    assert!((5.9..6.0).contains(&range[0]) && (8.0..8.1).contains(&range[1]), "{range:?}");
    assert_assumes(&report, &["`gate_pos.x`", "range"]);
}

#[test]
fn a_gate_that_is_open_now_and_will_shut_proves_nothing() {
    let report = only_check(&mut with_gate(track((), (patrol::<4>, drive, wait).chain()), 5.7));
    assert!(report.outcome != Outcome::Proved && report.yes > 0.2 && report.no > 0.1, "{report}");
}

#[verifiable]
#[derive(Resource)]
struct Beat(Timer);

#[verifiable]
fn hop(time: Res<Time>, mut beat: ResMut<Beat>, mut carts: Query<(&mut Transform, &Speed)>) {
    if beat.0.tick(time.delta()).just_finished() {
        carts.iter_mut().for_each(|(mut place, speed)| place.translation.x += speed.0);
    }
}

#[test]
fn a_repeating_timer_is_proved_at_every_phase() {
    // In one second there are three beats or four.
    let outcomes = [1.7, 1.3, 1.2].map(|speed| {
        let mut app = track((), hop);
        spawner(app.insert_resource(Beat(Timer::from_seconds(0.3, TimerMode::Repeating)))).vars.set("speed", speed);
        let report = only_check(&mut app);
        assert!(report.gaps.is_empty(), "{report}");
        (report.outcome == Outcome::Proved, report.yes > 0.2, report.no > 0.2)
    });
    assert_eq!(outcomes, [(true, true, false), (false, true, true), (false, false, true)]);
}
