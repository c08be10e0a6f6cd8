//! A rotation that keys steer keeps its length, however many turns it is a product of.

use bevy::input::InputPlugin;
use bevy::prelude::*;
use bevy_hypercubes::export_scene;
use bevy_hypercubes::hypercubes::{Draws, Simulator};
use bevy_hypercubes::prelude::*;

use crate::only_check;
use crate::track::{Speed, spawner, track};

#[verifiable]
fn steer(time: Res<Time>, keys: Res<ButtonInput<KeyCode>>, mut places: Query<&mut Transform, With<Speed>>) {
    let turn = f32::from(keys.pressed(KeyCode::KeyA)) - f32::from(keys.pressed(KeyCode::KeyD));
    places.iter_mut().for_each(|mut place| place.rotate_z(3.0 * turn * time.delta_secs()));
}

#[verifiable]
fn sail(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
    for (mut place, speed) in &mut carts {
        let ahead = place.rotation * Vec3::X;
        place.translation += ahead * speed.0 * time.delta_secs();
    }
}

fn staying_within(limit: f32, mut app: App) -> App {
    app.add_plugins(InputPlugin);
    spawner(&mut app).checks[0].property =
        Property::Always { during: Span::Seconds(3.0), holds: format!("pos.x.abs() < {limit:?}") };
    app
}

#[test]
fn a_ship_is_no_faster_for_turning() {
    #[verifiable]
    fn thrust(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            let ahead = (place.rotation * Vec3::X).truncate().normalize();
            place.translation += ahead.extend(0.0) * speed.0 * time.delta_secs();
        }
    }
    for app in [track((), (steer, sail).chain()), track((), (steer, thrust).chain())] {
        let report = only_check(&mut staying_within(38.0, app));
        assert_eq!(report.outcome, Outcome::Proved, "{report}");
    }
}

#[test]
fn a_rotation_with_a_part_that_is_set_may_have_any_length() {
    #[verifiable]
    fn stretch(mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            if (speed.0 - 7.3125).abs() < 1e-4 {
                place.rotation.w = 3.0;
            }
        }
    }
    let report = only_check(&mut staying_within(38.0, track((), (steer, stretch, sail).chain())));
    assert_ne!(report.verdict_at(&[7.3125]), Verdict::Yes, "{report}");

    let mut app = staying_within(38.0, track((), (steer, sail).chain()));
    spawner(&mut app).vars.set("transform_rotation_w", 1.0..=2.0);
    let report = only_check(&mut app);
    assert!(report.outcome == Outcome::Refuted && report.gaps.is_empty(), "{report}");
}

#[test]
fn the_drift_covers_what_rounding_does_to_the_length() {
    #[verifiable]
    fn tumble(mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            place.rotate(Quat::from_euler(EulerRot::YXZ, speed.0, 0.3, -speed.0 * 0.1));
            place.rotate_local_axis(Dir3::new_unchecked(Vec3::new(0.6, 0.0, 0.8)), speed.0 * 0.01);
            place.rotation = -place.rotation.inverse() * Quat::from_rotation_y(speed.0);
        }
    }
    let exported = export_scene(&mut track((), (tumble, sail).chain())).unwrap();
    let mut simulator = Simulator::new(exported.scene(), 0, None).unwrap();
    let places = ["x", "y", "z", "w", "drift"]
        .map(|part| simulator.variables().position(|name| name == format!("transform_rotation_{part}")).unwrap());
    for seed in 0..20 {
        let spawn = simulator.random_spawn(&mut Draws::seeded(seed));
        let mut run = simulator.spawn(&spawn, Draws::seeded(seed)).unwrap();
        for _ in 0..2000 {
            simulator.step(&mut run).unwrap();
            let [parts @ .., drift] = places.map(|place| f64::from(run.number(place).unwrap()));
            let square: f64 = parts.iter().map(|part| part * part).sum();
            assert!((square - 1.0).abs() <= drift && drift < 0.1, "{square} with a drift of {drift}");
        }
    }
}
