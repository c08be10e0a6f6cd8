//! Motion in `Update` is proved for every frame rate.

use bevy::prelude::*;
use bevy_hypercubes::export_scene;
use bevy_hypercubes::hypercubes::Verifier;
use bevy_hypercubes::hypercubes::scene::SceneFile;
use bevy_hypercubes::prelude::*;

use crate::track::{Speed, cart, drive, spawner};
use crate::{app, examples, only_check, options};

fn in_update<M>(system: impl IntoSystem<(), (), M>, speed: f32) -> App {
    let mut app = app(HypercubesPlugin);
    let cart = cart().with_var("speed", speed..=speed + 0.125);
    app.add_systems(Update, system).world_mut().spawn((cart, Prototype::new(Speed(0.0))));
    app
}

/// It forgets the length of the frame.
#[verifiable]
fn hop(mut carts: Query<(&mut Transform, &Speed)>) {
    for (mut place, speed) in &mut carts {
        place.translation.x += speed.0 / 60.0;
    }
}

#[test]
fn motion_by_the_second_holds_at_every_rate() {
    let report = only_check(&mut in_update(drive, 6.0));
    let last = report.axes.last().unwrap();
    assert_eq!((report.outcome, last.name.as_str(), last.range), (Outcome::Proved, "frame_rate", [30.0, 240.0]));
}

#[test]
fn motion_by_the_frame_holds_only_at_the_rates_that_it_was_made_for() {
    let mut app = in_update(hop, 6.0);
    let report = only_check(&mut app);
    assert_eq!([35.0, 120.0].map(|rate| report.verdict_at(&[6.1, rate])), [Verdict::No, Verdict::Yes], "{report}");
    spawner(&mut app).vars.set("frame_rate", 60.0..=144.0);
    assert_eq!(only_check(&mut app).outcome, Outcome::Proved);
}

#[test]
fn an_exported_scene_keeps_its_frames() {
    let exported = export_scene(&mut in_update(hop, 6.0)).unwrap();
    let file = SceneFile::parse("exported.ron", exported.text().as_bytes()).unwrap();
    assert!(file.scene().spawners[0].frames.is_some());
    let report = Verifier::new(file.scene(), 0, 0).unwrap().run(&options()).unwrap();
    assert_eq!([35.0, 120.0].map(|rate| report.verdict_at(&[6.1, rate])), [Verdict::No, Verdict::Yes], "{report}");
}

#[test]
fn the_platformers_jump_falls_short_on_a_fast_screen() {
    let report = only_check(&mut app(examples::platformer::game));
    assert!(report.outcome == Outcome::Refuted && report.gaps.is_empty(), "{report}");
    let verdicts = [30.0, 60.0, 144.0, 240.0].map(|rate| report.verdict_at(&[rate]));
    assert_eq!(verdicts, [Verdict::Yes, Verdict::Yes, Verdict::No, Verdict::No], "{report}");
}
