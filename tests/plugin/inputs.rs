//! What a game is given: players and dice are free within their ranges, and clocks and windows are as they are.

use bevy::input::InputPlugin;
use bevy::prelude::*;
use bevy_hypercubes::hypercubes::CheckReport;
use bevy_hypercubes::prelude::*;

use crate::only_check;
use crate::track::{Speed, assert_border, assert_borders, drive, spawner, track};

#[test]
fn keys_may_be_down_on_any_tick() {
    #[verifiable]
    fn pedal(time: Res<Time>, keys: Res<ButtonInput<KeyCode>>, mut places: Query<&mut Transform, With<Speed>>) {
        let push = f32::from(keys.pressed(KeyCode::KeyD)) - 2.0 * f32::from(keys.pressed(KeyCode::KeyA));
        for mut place in &mut places {
            place.translation.x += push * time.delta_secs();
        }
    }
    assert_borders(track((), (pedal, drive).chain()).add_plugins(InputPlugin), 4.0, 7.0);
}

#[test]
fn a_gamepad_may_be_there_though_none_is_now() {
    #[verifiable]
    fn pedal(time: Res<Time>, pads: Query<&Gamepad>, mut places: Query<&mut Transform, With<Speed>>) {
        let Some(pad) = pads.iter().next() else { return };
        for mut place in &mut places {
            place.translation.x += 2.0 * pad.left_stick().x * time.delta_secs();
        }
    }
    assert_borders(track((), (pedal, drive).chain()).add_plugins(InputPlugin), 3.0, 7.0);
}

#[test]
fn a_generator_may_give_anything_in_its_range() {
    #[verifiable]
    fn gust(time: Res<Time>, mut places: Query<&mut Transform, With<Speed>>) {
        for mut place in &mut places {
            place.translation.x += (fastrand::f32() - f32::from(fastrand::u8(0..3))) * time.delta_secs();
        }
    }
    assert_borders(&mut track((), (gust, drive).chain()), 4.0, 7.0);
}

#[test]
fn a_timer_that_despawns_the_body() {
    #[verifiable]
    #[derive(Component, Clone, Deref, DerefMut)]
    struct Fuse(Timer);
    #[verifiable]
    fn burn(mut commands: Commands, time: Res<Time>, mut fuses: Query<(Entity, &mut Fuse)>) {
        for (cart, mut fuse) in &mut fuses {
            if fuse.tick(time.delta()).just_finished() {
                commands.entity(cart).despawn();
            }
        }
    }
    assert_border(&mut track(Fuse(Timer::from_seconds(0.625, TimerMode::Once)), (drive, burn).chain()), 8.0);
}

fn axes(report: &CheckReport) -> Vec<&str> {
    report.axes.iter().map(|axis| axis.name.as_str()).collect()
}

#[test]
fn the_age_of_the_app_is_an_axis() {
    #[verifiable]
    fn close_at_night(time: Res<Time>, mut speeds: Query<&mut Speed>) {
        for mut speed in &mut speeds {
            if time.elapsed_secs() > 900.0 {
                speed.0 = 0.0;
            }
        }
    }
    let mut app = track((), (close_at_night, drive).chain());
    spawner(&mut app).vars.set("speed", 6.0..=7.0);
    let report = only_check(&mut app);
    assert_eq!((report.outcome, axes(&report)), (Outcome::Refuted, vec!["speed", "elapsed_secs"]), "{report}");
    // A cart that starts less than a second before night is stopped on its way.
    assert!((0.2..=0.25).contains(&report.yes) && (0.7..=0.7503).contains(&report.no), "{report}");
    assert_eq!(report.verdict_at(&[6.5, 2000.0]), Verdict::No, "{report}");

    spawner(&mut app).vars.set("elapsed_secs", 0.0..=800.0);
    let report = only_check(&mut app);
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
}

#[test]
fn the_size_of_the_window() {
    #[verifiable]
    fn scroll(time: Res<Time>, window: Single<&Window>, mut places: Query<&mut Transform, With<Speed>>) {
        for mut place in &mut places {
            place.translation.x -= window.width() / window.height() * time.delta_secs();
        }
    }
    let mut app = track((), (scroll, drive).chain());
    app.world_mut().spawn(Window { resolution: (900, 300).into(), ..default() });
    assert_border(&mut app, 8.0);
}
