//! Each stock behaviour moves bodies in a real app as the simulator does, and as the regions say.

use bevy::prelude::*;
use bevy_hypercubes::hypercubes::{Draws, Simulator};
use bevy_hypercubes::prelude::*;
use bevy_hypercubes::{Level, spawn_body};

use crate::{app, only_check, reaches, settle};

/// Returns the share that is yes.
fn run_in(dimensions: usize, behaviours: impl Bundle, shape: Option<Shape>) -> f64 {
    let mut app = app(HypercubesPlugin);
    let mut spawner = Spawner::new("ball")
        .with_var("pos.x", 0.0)
        .with_var("pos.y", 3.0)
        .with_var("vel.x", 1.0..=9.0)
        .with_var("vel.y", -6.0..=0.0);
    if dimensions == 3 {
        spawner = spawner.with_var("pos.z", 0.1).with_var("vel.z", 0.5);
    }
    app.world_mut().spawn((
        spawner.with_check(reaches("pos.x + pos.y > 7.0", 1.5)),
        behaviours,
        Move,
        Bounce { radius: 0.2 },
    ));
    if let Some(shape) = shape {
        let mut collider = Collider::new(shape, 0.7);
        collider.friction = 0.05;
        app.world_mut().spawn(collider);
    }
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
