//! The stage and sampling with a real physics engine.

use avian2d::collider_tree::ColliderTrees;
use avian2d::prelude::*;
use bevy::prelude::*;
use hypercubes::scene::{Check, Property, Scene, Span, Spawner, Var};
use hypercubes::{Error, Options};

use super::play;
use super::started;
use crate::play::{Stage, Step, Subject, sample};

#[derive(Component)]
struct Brick;

#[derive(Component)]
struct Crate;

/// Balls that are thrown from one place, with the variables `x` and `speed`.
struct Balls(CollisionLayers);

impl Subject for Balls {
    fn spawn(&mut self, world: &mut World, spawn: &[f32]) -> Result<Entity, Error> {
        let ball = (RigidBody::Dynamic, Collider::circle(0.25), Restitution::new(0.5), CollisionEventsEnabled, self.0);
        Ok(world.spawn((ball, Transform::from_xyz(0.0, 1.0, 0.0), LinearVelocity(Vec2::X * spawn[0]))).id())
    }

    fn read(&self, world: &World, bodies: &[Entity], values: &mut [Vec<Var>]) {
        for (body, values) in bodies.iter().zip(values) {
            values[0] = Var::Number(world.get::<Transform>(*body).unwrap().translation.x);
        }
    }
}

fn game(level: impl FnOnce(&mut App)) -> App {
    started(|app| {
        app.add_plugins((TransformPlugin, PhysicsPlugins::default()));
        app.world_mut().spawn((RigidBody::Static, Collider::rectangle(40.0, 1.0), Transform::from_xyz(0.0, -0.5, 0.0)));
        level(app);
    })
}

fn proxies(world: &World) -> usize {
    world.resource::<ColliderTrees>().iter_trees().map(|tree| tree.proxies.len()).sum()
}

#[test]
fn a_level_that_is_knocked_over_and_broken_plays_the_same_again() {
    let mut app = game(|app| {
        let world = app.world_mut();
        let brick = (Brick, Sensor, RigidBody::Static, Collider::rectangle(0.5, 0.5));
        world.spawn((brick, Transform::from_xyz(1.0, 0.8, 0.0)));
        let lid = children![(Collider::rectangle(0.6, 0.1), Transform::from_xyz(0.0, 0.55, 0.0))];
        world.spawn((
            Crate,
            RigidBody::Dynamic,
            Collider::rectangle(0.5, 1.0),
            Transform::from_xyz(3.0, 0.5, 0.0),
            lid,
        ));
        app.add_observer(|hit: On<CollisionStart>, bricks: Query<(), With<Brick>>, mut commands: Commands| {
            for brick in [hit.collider1, hit.collider2].into_iter().filter(|entity| bricks.contains(*entity)) {
                commands.entity(brick).try_despawn();
            }
        });
    });
    let (mut stage, mut balls) = (Stage::new(&mut app), Balls(CollisionLayers::DEFAULT));
    let (colliders, mut ends) = (proxies(stage.world()), Vec::new());
    for takes_crate in [false, false, true, false, false] {
        let ball = balls.spawn(stage.world(), &[12.0]).unwrap();
        (0..64).for_each(|_| stage.step(Step::Tick));
        let world = stage.world();
        let (moved, place) = world.query_filtered::<(Entity, &Transform), With<Crate>>().single(world).unwrap();
        ends.push([place.translation, world.get::<Transform>(ball).unwrap().translation]);
        assert_eq!(world.query::<&Brick>().iter(world).count(), 0);
        assert!(ends[0][0].x > 3.05, "{ends:?}");
        if takes_crate {
            world.despawn(moved);
        }
        stage.restore();
        assert_eq!(proxies(stage.world()), colliders);
    }
    assert!(ends.iter().all(|end| (0..2).all(|body| end[body].distance(ends[0][body]) < 0.02)), "{ends:?}");
    assert_eq!(stage.lost().collect::<Vec<_>>(), ["the ids of despawned entities, which come back with new ones"]);
}

#[test]
fn a_body_that_was_asleep_is_put_back_to_sleep() {
    let mut app = game(|app| {
        app.world_mut().spawn((
            Crate,
            RigidBody::Dynamic,
            Collider::rectangle(0.5, 1.0),
            Transform::from_xyz(2.0, 0.5, 0.0),
        ));
    });
    app.insert_resource(bevy::time::TimeUpdateStrategy::FixedTimesteps(1));
    (0..64).for_each(|_| app.update());
    let sleeper = app.world_mut().query_filtered::<Entity, With<Sleeping>>().single(app.world()).unwrap();
    let (mut stage, mut ends) = (Stage::new(&mut app), Vec::new());
    for _ in 0..3 {
        Balls(CollisionLayers::DEFAULT).spawn(stage.world(), &[10.0]).unwrap();
        (0..32).for_each(|_| stage.step(Step::Tick));
        ends.push(stage.world().get::<Position>(sleeper).unwrap().0);
        stage.restore();
        assert!(stage.world().entity(sleeper).contains::<Sleeping>());
    }
    assert!(ends.iter().all(|end| end.x > 2.1 && end.distance(ends[0]) < 0.02), "{ends:?}");
}

#[test]
fn balls_are_played_together_only_if_they_pass_through_each_other() {
    let rolls = Property::Reach { within: Span::Seconds(0.6), goal: "x > 2.0".into(), avoid: None };
    let mut scene = Scene::default();
    let spawner = Spawner::new("ball").with_var("x", 0.0).with_var("speed", 1.0..=6.0);
    scene.spawners.push(spawner.with_check(Check::new("rolls", rolls)));
    let mut options = Options::default();
    (options.plays, options.time_limit) = (12, None);
    for (layers, are_together) in [(CollisionLayers::from_bits(2, 1), true), (CollisionLayers::DEFAULT, false)] {
        let mut app = game(|_| {});
        let (mut stage, mut balls) = (Stage::new(&mut app), Balls(layers));
        let report = sample(&mut stage, &mut balls, &scene, 0, 0, &options).unwrap();
        assert_eq!(report.assumptions.len(), usize::from(are_together), "{report}");
        for one in report.sampled.unwrap().plays.iter().take(4) {
            assert_eq!(play(&mut stage, &mut balls, &scene, 0, 0, &one.spawn), Ok(Some(one.passes)));
        }
        assert_eq!(proxies(stage.world()), 1);
    }
}
