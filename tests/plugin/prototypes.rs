//! A body is what the game would make of it.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::track::{Speed, assert_border, cart, drive};
use crate::{app, verify};

/// It is not `Clone`.
#[verifiable]
#[derive(Component)]
struct Load(f32);

#[derive(Component, Clone)]
#[require(Speed, Load(2.0))]
struct Wagon;

#[verifiable]
fn haul(time: Res<Time>, mut carts: Query<(&mut Transform, &Load)>) {
    for (mut place, load) in &mut carts {
        place.translation.x -= load.0 * time.delta_secs();
    }
}

fn game() -> App {
    let mut app = app(HypercubesPlugin);
    app.add_systems(FixedUpdate, (haul, drive).chain());
    app
}

#[test]
fn from_a_function() {
    let mut app = game();
    app.world_mut().spawn((cart(), Prototype::from_fn(|| (Speed(0.0), Load(3.0)))));
    assert_border(&mut app, 8.0);
}

#[test]
fn with_what_required_components_and_observers_add() {
    let mut app = game();
    app.world_mut().spawn((cart(), Prototype::new(Wagon)));
    assert_border(&mut app, 7.0);
    app.add_observer(|added: On<Add, Wagon>, mut commands: Commands| {
        _ = commands.entity(added.entity).insert(Load(4.0))
    });
    assert_border(&mut app, 9.0);
}

#[test]
fn from_an_entity_which_is_left_as_it_was() {
    let mut app = game();
    let wagon = app.world_mut().spawn((Speed(0.0), Transform::from_xyz(2.0, 0.0, 0.0))).id();
    app.world_mut().spawn((cart(), Prototype::from_entity(wagon)));
    assert_border(&mut app, 3.0);
    let wagon = app.world().entity(wagon);
    assert_eq!((wagon.get::<Transform>().unwrap().translation.x, wagon.get::<Speed>().unwrap().0), (2.0, 0.0));
}

#[derive(Component)]
struct Player;

#[test]
fn from_a_marker_that_the_game_spawns_later() {
    let mut app = game();
    app.world_mut().spawn((cart(), Prototype::marked::<Player>()));
    app.add_systems(Startup, |mut commands: Commands| {
        commands.spawn((Player, Speed(0.0), Transform::from_xyz(-2.0, 0.0, 0.0)));
    });
    assert_border(&mut app, 7.0);
}

#[test]
fn a_marker_that_nothing_has_is_an_error() {
    let mut app = game();
    app.world_mut().spawn((cart(), Prototype::marked::<Player>()));
    let report = verify(&mut app);
    assert!(report.errors[0].message().contains("`Player`") && report.exit_code() == 2, "{report}");
}
