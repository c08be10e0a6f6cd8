//! What a command sets off is followed, or else it is a gap. Only a sliver of the carts gives one, so no play sees it.

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::only_check;
use crate::track::{Speed, assert_assumes, assert_border, assert_gap, drive, spawner, track};

/// A speed at which a cart arrives, unless it is stopped.
const SLIVER: f32 = 7.3125;

#[verifiable]
fn is_in_sliver(speed: &Speed) -> bool {
    (speed.0 - SLIVER).abs() < 1e-4
}

#[track_caller]
fn assert_not_proved(app: &mut App) {
    spawner(app).vars.set("speed", 7.0..=8.0);
    let report = only_check(app);
    assert!(report.outcome != Outcome::Proved && report.verdict_at(&[SLIVER]) != Verdict::Yes, "{report}");
}

/// An app in which the carts of the sliver do `$command`.
macro_rules! commanding {
    (|$commands:ident, $cart:ident| $command:expr) => {{
        #[verifiable]
        fn command(mut $commands: Commands, carts: Query<(Entity, &Speed)>) {
            for ($cart, speed) in &carts {
                if is_in_sliver(speed) {
                    $command;
                }
            }
        }
        track((), (command, drive).chain())
    }};
}

#[derive(Component)]
struct Flare;

#[derive(Component)]
#[require(Speed)]
struct Trailer;

#[verifiable]
fn halt(mut speeds: Query<&mut Speed>) {
    speeds.iter_mut().for_each(|mut speed| speed.0 = 0.0);
}

#[test]
fn an_observer_of_a_spawn_or_of_a_required_component() {
    #[verifiable]
    fn on_flare(_: On<Add, Flare>, speeds: Query<&mut Speed>) {
        halt(speeds);
    }
    #[derive(Component)]
    #[require(Flare = Flare)]
    struct Rocket;
    let mut spawning = commanding!(|commands, _cart| commands.spawn(Flare));
    assert_not_proved(spawning.add_observer(on_flare));
    let mut requiring = commanding!(|commands, cart| commands.entity(cart).insert(Rocket));
    requiring.world_mut().register_component::<Rocket>();
    assert_not_proved(requiring.add_observer(on_flare));
}

#[test]
fn an_observer_of_an_event_runs_after_its_system() {
    #[verifiable]
    #[derive(EntityEvent)]
    struct Brake {
        entity: Entity,
        share: f32,
    }
    #[verifiable]
    fn signal(mut commands: Commands, mut carts: Query<(Entity, &mut Speed)>) {
        for (entity, mut speed) in &mut carts {
            commands.trigger(Brake { entity, share: 0.5 });
            speed.0 *= 2.0;
        }
    }
    #[verifiable]
    fn on_brake(brake: On<Brake>, mut speeds: Query<&mut Speed>) {
        if let Ok(mut speed) = speeds.get_mut(brake.entity) {
            speed.0 *= brake.share;
        }
    }
    assert_border(track((), (signal, drive).chain()).add_observer(on_brake), 5.0);
}

#[test]
fn a_resource_that_a_run_condition_asks_for() {
    #[derive(Resource)]
    struct Siren;
    let mut app = commanding!(|commands, _cart| commands.insert_resource(Siren));
    assert_not_proved(app.add_systems(FixedPostUpdate, halt.run_if(resource_exists::<Siren>)));
}

#[test]
fn a_new_clock() {
    assert_not_proved(&mut commanding!(|commands, _cart| commands.insert_resource(Time::<Fixed>::from_seconds(0.001))));
}

#[test]
fn a_parent_that_is_despawned() {
    assert_not_proved(&mut commanding!(|commands, cart| {
        let parent = commands.spawn_empty().id();
        commands.entity(cart).insert(ChildOf(parent));
        commands.entity(parent).despawn()
    }));
    assert_not_proved(&mut commanding!(|commands, cart| commands.spawn_empty().add_child(cart).despawn()));
    assert_not_proved(&mut commanding!(|commands, cart| commands.spawn_empty().commands().entity(cart).despawn()));
}

#[test]
fn a_relationship_of_the_game_whose_other_side_is_not_in_use_yet() {
    #[derive(Component)]
    #[relationship(relationship_target = Towing)]
    struct TowedBy(Entity);
    #[derive(Component)]
    #[relationship_target(relationship = TowedBy, linked_spawn)]
    struct Towing(Vec<Entity>);
    let mut app = commanding!(|commands, cart| {
        let tractor = commands.spawn_empty().id();
        commands.entity(cart).insert(TowedBy(tractor));
        commands.entity(tractor).despawn()
    });
    app.world_mut().register_component::<TowedBy>();
    assert_not_proved(&mut app);
}

#[test]
fn a_child_that_is_spawned_along_is_met() {
    #[verifiable]
    fn dazzle(flares: Query<(), With<Flare>>, mut speeds: Query<&mut Speed>) {
        if !flares.is_empty() {
            speeds.iter_mut().for_each(|mut speed| speed.0 = 0.0);
        }
    }
    let apps = [
        commanding!(|commands, _cart| commands.spawn_empty().with_children(|parent| {
            parent.spawn(Flare);
        })),
        commanding!(|commands, _cart| commands.spawn((Transform::IDENTITY, Children::spawn(Spawn(Flare))))),
        commanding!(|commands, _cart| commands.spawn((Transform::IDENTITY, children![children![Flare]]))),
    ];
    for mut app in apps {
        assert_not_proved(app.add_systems(FixedPostUpdate, dazzle));
    }
}

#[test]
fn a_command_that_has_the_world() {
    assert_not_proved(&mut commanding!(
        |commands, cart| commands.queue(move |world: &mut World| _ = world.despawn(cart))
    ));
}

#[test]
fn what_is_spawned_and_never_met_costs_nothing() {
    assert_border(&mut commanding!(|commands, _cart| commands.spawn(Trailer)), 5.0);
}

#[derive(Component)]
#[component(on_add = sound)]
struct Horn;

fn sound(_: DeferredWorld, _: HookContext) {}

#[test]
fn a_hook_that_is_handed_the_body() {
    #[derive(Component)]
    #[component(on_add = puncture)]
    struct Nail;
    fn puncture(mut world: DeferredWorld, context: HookContext) {
        world.get_mut::<Speed>(context.entity).unwrap().0 = 0.0;
    }
    let game = || {
        let mut app = commanding!(|commands, cart| commands.entity(cart).insert(Nail));
        app.world_mut().register_component::<Nail>();
        app
    };
    let mut played = game();
    let cart = played.world_mut().spawn((Speed(SLIVER), Transform::IDENTITY)).id();
    (0..3).for_each(|_| played.update());
    assert_eq!(played.world().get::<Speed>(cart).unwrap().0, 0.0);
    assert_gap(&mut game(), &["commands.rs", "hook of `Nail`", "#[unverified]"]);
}

#[test]
fn a_hook_can_be_vouched_for() {
    #[verifiable]
    fn honk(mut commands: Commands, carts: Query<Entity, With<Speed>>) {
        for cart in &carts {
            #[unverified]
            commands.entity(cart).insert(Horn);
        }
    }
    let mut app = track((), (honk, drive).chain());
    app.world_mut().register_component::<Horn>();
    assert_assumes(&assert_border(&mut app, 5.0), &["hooks", "`Horn`"]);
}

#[test]
fn a_hook_of_another_event_costs_nothing() {
    let mut app = commanding!(|commands, cart| commands.entity(cart).remove::<Horn>());
    app.world_mut().register_component::<Horn>();
    assert_border(&mut app, 5.0);
}

#[test]
fn a_hook_is_named() {
    let mut app = commanding!(|commands, _cart| commands.spawn(Horn));
    app.world_mut().register_component::<Horn>();
    assert_assumes(&assert_border(&mut app, 5.0), &["hooks", "`Horn`"]);
}
