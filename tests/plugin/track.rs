//! A cart that has one second to get past five metres. The least speed that does it is easy to work out by hand.

use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;
use bevy_hypercubes::hypercubes::CheckReport;
use bevy_hypercubes::prelude::*;

use crate::{app, only_check, reaches};

const TOP_SPEED: f32 = 12.0;

#[verifiable]
#[derive(Component, Clone, Default)]
pub struct Speed(pub f32);

/// With this alone, a cart arrives if its speed is above 5.
#[verifiable]
pub fn drive(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
    for (mut place, speed) in &mut carts {
        place.translation.x += speed.0 * time.delta_secs();
    }
}

pub fn cart() -> Spawner {
    Spawner::new("cart").with_var("speed", 0.0..=TOP_SPEED).with_check(reaches("pos.x > 5.0", 1.0))
}

/// An app with carts that also have `parts`, and with `systems` in `FixedUpdate`.
pub fn track<M>(parts: impl Bundle + Clone, systems: impl IntoScheduleConfigs<ScheduleSystem, M>) -> App {
    let mut app = app(HypercubesPlugin);
    app.add_systems(FixedUpdate, systems).world_mut().spawn((cart(), Prototype::new((Speed(0.0), parts))));
    app
}

pub fn spawner(app: &mut App) -> Mut<'_, Spawner> {
    let world = app.world_mut();
    world.query::<&mut Spawner>().single_mut(world).unwrap()
}

/// The check has no gap, and is decided but for a little: carts arrive above this speed, and not below it.
#[track_caller]
pub fn assert_border(app: &mut App, speed: f32) -> CheckReport {
    assert_borders(app, speed, speed)
}

/// The same where what happens between two speeds depends on more than the speed.
#[track_caller]
pub fn assert_borders(app: &mut App, never: f32, always: f32) -> CheckReport {
    let report = only_check(app);
    assert!(report.gaps.is_empty() && report.sampled.is_none(), "{report}");
    let (no, yes) = (f64::from(never / TOP_SPEED), f64::from(1.0 - always / TOP_SPEED));
    // A border that is worked out in continuous time is off by up to a tick.
    let is_near = |found: f64, expected: f64| (expected - 0.05..=expected + 0.015).contains(&found);
    assert!(is_near(report.yes, yes) && is_near(report.no, no), "{yes} should pass, and {no} fail: {report}");
    report
}

/// The check has no verdicts, but plays, and a gap with all of `words`.
#[track_caller]
pub fn assert_gap(app: &mut App, words: &[&str]) -> CheckReport {
    let report = only_check(app);
    assert!(report.gaps.iter().any(|gap| words.iter().all(|word| gap.contains(word))), "{words:?}: {report}");
    assert_eq!((report.yes, report.no), (0.0, 0.0), "{report}");
    let plays = &report.sampled.as_ref().unwrap_or_else(|| panic!("it is not sampled: {report}")).plays;
    let has_failed = plays.iter().any(|play| !play.passes);
    assert_eq!(report.outcome, if has_failed { Outcome::Refuted } else { Outcome::Unknown }, "{report}");
    report
}

#[track_caller]
pub fn assert_assumes(report: &CheckReport, words: &[&str]) {
    let has_words = |assumption: &String| words.iter().all(|word| assumption.contains(word));
    assert!(report.assumptions.iter().any(has_words), "{words:?}: {report}");
}
