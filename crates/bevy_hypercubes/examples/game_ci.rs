//! What a game's CI runs: as a test with `cargo test`, or as a program that also writes a JSON report.

use bevy::prelude::*;
use bevy_hypercubes::hypercubes::Report;
use bevy_hypercubes::prelude::*;

/// The part of a game that needs no window: here a level of stock behaviours.
pub fn game(app: &mut App) {
    let leaves = Property::Exits { zone: "screen".into(), within: Span::Seconds(4.0) };
    let mut spawner = Spawner::new("ball")
        .with_var("pos.x", 0.0)
        .with_var("pos.y", 1.0..=4.0)
        .with_check(Check::new("leaves", leaves));
    spawner = spawner.with_var("angle", 10.0..=45.0).with_var("speed", 14.0..=20.0);
    (spawner.launch, spawner.interval) = (Some(Launch::new("angle", "speed")), Some(Span::Seconds(0.5)));
    let screen = Shape::Box { centre: default(), size: [32.0, 24.0].into(), angle: 0.0 };

    let world = app.add_plugins(HypercubesPlugin).world_mut();
    world.spawn((spawner, Gravity(9.8), Move, Bounce { radius: 0.25 }));
    world.spawn(Collider::new(Shape::Floor { y: 0.0 }, 0.7));
    world.spawn((Zone::new("screen", screen), Transform::from_xyz(15.0, 10.0, 0.0)));
}

fn verify() -> Report {
    verify_app(App::new().add_plugins((MinimalPlugins, game)), &Options::default())
}

fn main() -> Result<AppExit> {
    let report = verify();
    eprintln!("{report}");
    report.write_json(std::io::stdout(), false)?;
    Ok(AppExit::from_code(report.exit_code()))
}

#[test]
fn every_check_is_proved() {
    let report = verify();
    assert_eq!(report.exit_code(), 0, "{report}");
}
