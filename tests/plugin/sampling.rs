//! A check that cannot be proved is played, and its report says no more than the plays show.

use bevy::prelude::*;
use bevy_hypercubes::hypercubes::CheckReport;
use bevy_hypercubes::prelude::*;
use bevy_hypercubes::{CheckSettings, export_scene};

use crate::track::{Speed, assert_gap, spawner, track};
use crate::{app, examples, options, settle};

fn unmarked(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
    for (mut place, speed) in &mut carts {
        place.translation.x += speed.0 * time.delta_secs();
    }
}

#[track_caller]
fn assert_plays_are_right(report: &CheckReport) {
    let plays = &report.sampled.as_ref().unwrap().plays;
    let mut clear = plays.iter().filter(|play| (play.spawn[0] - 5.0).abs() > 0.001);
    assert!(plays.len() > 20 && clear.all(|play| play.passes == (play.spawn[0] > 5.0)), "{report}");
}

#[test]
fn a_failing_play_refutes_the_check() {
    let report = assert_gap(&mut track((), unmarked), &["`unmarked`"]);
    assert_plays_are_right(&report);
    assert!(report.outcome == Outcome::Refuted && report.counterexample.unwrap().spawn[0] <= 5.0);
}

#[test]
fn passing_plays_are_accepted_only_if_that_is_asked_for() {
    let (mut app, mut options) = (track((), unmarked), options());
    spawner(&mut app).vars.set("speed", 6.0..=7.0);
    assert_eq!(verify_app(&mut app, &options).exit_code(), 3);
    options.accept_sampled = true;
    let report = verify_app(&mut app, &options);
    assert_eq!((report.exit_code(), report.checks[0].outcome), (0, Outcome::Unknown), "{report}");
}

#[test]
fn a_check_with_a_gap_is_not_exported() {
    assert!(export_scene(&mut track((), unmarked)).unwrap_err().message().contains("`unmarked`"));
}

#[test]
fn a_live_game_samples_only_in_the_app_that_it_is_given() {
    let report = |app: &mut App| {
        let mut settings = app.world_mut().resource_mut::<CheckSettings>();
        (settings.is_live, settings.options) = (true, options());
        // The live game's ranges are played, and not those that the other app is built with.
        spawner(app).vars.set("speed", 4.0..=6.0);
        let spawner = settle(app)[0];
        app.world().get::<Verdicts>(spawner).unwrap().checks()[0].report().unwrap().clone()
    };
    let alone = report(&mut track((), unmarked));
    assert!(alone.sampled.is_none() && alone.outcome == Outcome::Unknown && !alone.gaps.is_empty(), "{alone}");

    let sampled = report(track((), unmarked).sample_in(|| track((), unmarked)));
    assert_plays_are_right(&sampled);
    assert!(sampled.sampled.iter().flat_map(|all| &all.plays).all(|play| (4.0..=6.0).contains(&play.spawn[0])));
}

#[test]
fn the_avian_example_is_sampled_and_not_proved() {
    let mut options = options();
    (options.plays, options.accept_sampled) = (300, true);
    let report = verify_app(&mut app(examples::avian::game), &options);
    let [check] = &report.checks[..] else { panic!("{report}") };
    let sampled = check.sampled.as_ref().unwrap();
    assert_eq!((check.outcome, check.yes, check.no), (Outcome::Unknown, 0.0, 0.0), "{report}");
    assert!(!check.gaps.is_empty() && sampled.plays.iter().any(|play| !play.passes), "{report}");
    assert!(0.8 < sampled.at_least && sampled.at_least < sampled.estimated_yes, "{report}");
    assert!(sampled.is_accepted && report.exit_code() == 0, "{report}");
}
