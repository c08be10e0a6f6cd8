//! Each stock behaviour moves bodies in a real app as the simulator does, and as the regions say.

use bevy::prelude::*;
use bevy_hypercubes::hypercubes::scene::{Curve, Motion, Signal, Tiles};
use bevy_hypercubes::hypercubes::{Draws, Simulator};
use bevy_hypercubes::prelude::*;
use bevy_hypercubes::{BounceBox, Force, Level, Signals, SweptMove, Wind, spawn_body};

use crate::{app, only_check, reaches, settle};

fn thrower() -> Spawner {
    let spawner = Spawner::new("ball").with_var("pos.x", 0.0).with_var("pos.y", 3.0);
    spawner.with_var("vel.x", 1.0..=9.0).with_var("vel.y", -6.0..=0.0).with_check(reaches("pos.x + pos.y > 7.0", 1.5))
}

/// Returns the share that is yes.
fn run_in(dimensions: usize, behaviours: impl Bundle, shape: Option<Shape>) -> f64 {
    let mut app = app(HypercubesPlugin);
    let mut spawner = thrower();
    if dimensions == 3 {
        spawner = spawner.with_var("pos.z", 0.1).with_var("vel.z", 0.5);
    }
    app.world_mut().spawn((spawner, behaviours, Move, Bounce { radius: 0.2 }));
    if let Some(shape) = shape {
        let mut collider = Collider::new(shape, 0.7);
        collider.friction = 0.05;
        app.world_mut().spawn(collider);
    }
    assert_agrees(app, dimensions)
}

/// Compares bodies of the app's one spawner with the simulator and with the regions. Returns the share that is yes.
fn assert_agrees(mut app: App, dimensions: usize) -> f64 {
    let (report, spawner) = (only_check(&mut app), settle(&mut app)[0]);
    assert!(report.yes + report.no > 0.8, "{report}");
    let mut simulator = Simulator::new(app.world().resource::<Level>().scene(), 0, Some(0)).unwrap();
    let position: Vec<usize> = simulator
        .variables()
        .enumerate()
        .filter(|(_, name)| name.starts_with("pos."))
        .map(|(place, _)| place)
        .collect();
    let mut bodies = Vec::new();
    for seed in 0..100 {
        let body = spawn_body(app.world_mut(), spawner, None, Draws::seeded(seed)).unwrap();
        bodies.push((
            body,
            simulator.spawn(app.world().get::<Body>(body).unwrap().run().spawn(), Draws::seeded(0)).unwrap(),
        ));
    }
    for _ in 0..96 {
        app.update();
        for (body, run) in bodies.iter_mut().filter(|(_, run)| run.passes().is_none()) {
            simulator.step(run).unwrap();
            let expected: Vec<u32> = position.iter().map(|variable| run.number(*variable).unwrap().to_bits()).collect();
            let found = app
                .world()
                .get::<Transform>(*body)
                .map(|transform| transform.translation.to_array().map(f32::to_bits)[..dimensions].to_vec());
            assert_eq!(found, (run.passes() != Some(true)).then_some(expected));
        }
    }
    for (body, run) in bodies {
        assert_ne!(
            report.verdict_at(run.spawn()),
            if app.world().get_entity(body).is_ok() { Verdict::Yes } else { Verdict::No }
        );
    }
    report.yes
}

/// Runs in 2D and in 3D, and checks that the yes share goes the way that it should.
#[track_caller]
fn assert_helps(helps: bool, behaviours: impl Bundle + Clone, shape: Option<Shape>) {
    let plain = run_in(2, (), None);
    for dimensions in [2, 3] {
        let change = run_in(dimensions, behaviours.clone(), shape) - plain;
        assert!(change.abs() > 0.03 && (change > 0.0) == helps, "the yes share changes by {change} in {dimensions}D");
    }
}

#[test]
fn forces() {
    assert_helps(false, Gravity(3.0), None);
    assert_helps(false, Drag(1.0), None);
    assert_helps(false, SpeedLimit(4.0), None);
    assert_helps(false, Friction(4.0), None);
    assert_helps(true, Attractor { at: Vec3::new(8.0, 8.0, 0.0), strength: 200.0, softening: 1.0 }, None);
    assert_helps(true, Homing { target: Vec3::new(9.0, 9.0, 0.0), speed: 8.0, steering: 4.0 }, None);
}

#[test]
fn colliders() {
    assert_helps(true, (), Some(Shape::Floor { y: 1.0 }));
    assert_helps(false, (), Some(Shape::Wall { at: [4.0, 0.0].into(), facing: [-1.0, 0.0].into() }));
    assert_helps(false, (), Some(Shape::Wall { at: [4.0, 0.0].into(), facing: [-1.0, -0.3].into() }));
    assert_helps(true, (), Some(Shape::Box { centre: [5.0, 0.0].into(), size: [14.0, 2.0].into(), angle: 0.0 }));
    assert_helps(true, (), Some(Shape::Box { centre: [5.0, 0.0].into(), size: [14.0, 2.0].into(), angle: 5.0 }));
    assert_helps(true, (), Some(Shape::Circle { centre: [1.0, -19.0].into(), radius: 20.0 }));
    assert_helps(true, (), Some(Shape::Segment { from: [-2.0, 1.5].into(), to: [12.0, 0.5].into() }));
}

#[test]
fn forces_in_zones() {
    let run = |zone: Option<&str>, is_wind: bool| {
        let (mut app, zone, push) = (app(HypercubesPlugin), zone.map(str::to_owned), Vec3::new(8.0, 4.0, 0.0));
        app.insert_resource(Signals(vec![Signal::new("gust", Curve::Formula("1.0 + t".into()))]));
        app.world_mut().spawn(Zone::new("low", Shape::Floor { y: 1.0 }));
        let (mut spawner, signal) = (app.world_mut().spawn((thrower(), Move)), Some("gust".to_owned()));
        match is_wind {
            true => spawner.insert(Wind { velocity: push, drag: 0.3, zone, signal }),
            false => spawner.insert(Force { acceleration: push / 8.0, zone, signal }),
        };
        assert_agrees(app, 2)
    };
    for is_wind in [false, true] {
        let shares = [run_in(2, (), None), run(Some("low"), is_wind), run(None, is_wind)];
        assert!(shares.is_sorted_by(|less, more| less + 0.01 < *more), "{shares:?}");
    }
}

/// Each part is about a floor at a height of 1, once its entity has placed it.
#[test]
fn parts_of_levels() {
    let corners = [[-2.0, 0.0], [14.0, 0.5], [14.0, -3.0], [6.0, -1.0], [-2.0, -3.0]].map(Into::into).to_vec();
    let slab = Shape::Box { centre: [6.0, -0.5].into(), size: [16.0, 1.0].into(), angle: 0.0 };
    let collider = |shape, change: &dyn Fn(&mut Collider)| {
        let mut collider = Collider::new(shape, 0.5);
        change(&mut collider);
        Some(collider)
    };
    let path = Motion::Path { points: vec![[0.0, 0.0].into(), [1.0, 0.5].into()], seconds: 2.0, phase: None };
    let tilt = Motion::Signals { x: None, y: None, angle: Some("tilt".into()), pivot: default() };
    let parts = [
        None,
        collider(Shape::Polygon, &|it| it.points = corners.clone()),
        collider(Shape::Polyline, &|it| it.points = corners[..2].to_vec()),
        collider(slab, &|it| it.one_way = true),
        collider(slab, &|it| it.breaks = true),
        collider(slab, &|it| it.motion = Some(path.clone())),
        collider(slab, &|it| it.motion = Some(tilt.clone())),
    ];
    let plain = run_in(2, (), None);
    for (part, body) in parts.iter().flat_map(|part| (0..3).map(move |body| (part, body))) {
        let mut app = app(HypercubesPlugin);
        app.insert_resource(Signals(vec![Signal::new("tilt", Curve::Formula("2.0 * t".into()))]));
        let mut spawner = app.world_mut().spawn(thrower());
        match body {
            0 => spawner.insert((Move, Bounce { radius: 0.2 })),
            1 => spawner.insert((SweptMove, Bounce { radius: 0.2 })),
            _ => spawner.insert((Move, BounceBox { size: Vec2::new(0.4, 0.6) })),
        };
        match part {
            Some(collider) => app.world_mut().spawn((collider.clone(), Transform::from_xyz(0.0, 1.0, 0.0))),
            None => {
                let tiles = Tiles::new([1.0, 1.0], ["...../", "##==##"]);
                app.world_mut().spawn((tiles, Transform::from_scale(Vec3::new(3.0, 1.0, 1.0))))
            }
        };
        let share = assert_agrees(app, 2);
        assert!(share > plain + 0.1, "{share} with {part:?} and body {body}");
    }
}
