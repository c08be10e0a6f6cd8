use std::sync::Arc;
use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use hypercubes::scene::Spawner;

use super::started;
use crate::play::{Stage, Step};
use crate::{Level, Verdicts};

#[derive(Resource, Default)]
struct Count(u32);

#[derive(Component, Debug, PartialEq)]
struct Brick(u32);

#[derive(Component)]
#[component(storage = "SparseSet")]
struct Lit;

fn bricks(world: &mut World) -> Vec<u32> {
    world.query::<&Brick>().iter(world).map(|brick| brick.0).collect()
}

#[test]
fn a_step_takes_its_own_time_whatever_the_clock_was_and_the_clock_comes_back() {
    let mut app = started(|app| {
        app.init_resource::<Count>().add_systems(FixedUpdate, |mut count: ResMut<Count>| count.0 += 1);
        app.insert_resource(TimeUpdateStrategy::FixedTimesteps(3));
        let mut time = app.world_mut().resource_mut::<Time<Virtual>>();
        time.set_relative_speed(0.3);
        time.set_max_delta(Duration::from_millis(1));
        time.pause();
    });
    let mut stage = Stage::new(&mut app);
    stage.step(Step::Frame(Duration::from_millis(15)));
    for ticks in 1..=3 {
        stage.step(Step::Tick);
        assert_eq!(stage.world().resource::<Count>().0, ticks);
    }
    crate::play::set_elapsed(stage.world(), Duration::from_secs(100));
    crate::play::set_elapsed(stage.world(), Duration::from_secs(7));
    stage.step(Step::Frame(Duration::from_secs(1)));
    assert_eq!(stage.world().resource::<Time>().delta(), Duration::from_secs(1));
    assert_eq!(stage.world().resource::<Time>().elapsed(), Duration::from_secs(8));
    assert_eq!(stage.world().resource::<Time<Fixed>>().elapsed(), Duration::from_secs(8));
    drop(stage);

    let time = app.world().resource::<Time<Virtual>>();
    assert_eq!((time.relative_speed(), time.max_delta(), time.is_paused()), (0.3, Duration::from_millis(1), true));
    assert_eq!((time.elapsed(), app.world().resource::<Count>().0), (Duration::ZERO, 0));
    assert!(matches!(app.world().resource(), TimeUpdateStrategy::FixedTimesteps(3)));
}

#[test]
fn values_come_back_as_bytes_by_clone_and_by_reflection_and_none_is_leaked() {
    #[derive(Resource, Clone)]
    struct Shared(Vec<Arc<()>>);
    #[derive(Component, Reflect)]
    struct Label(String);
    #[derive(Component)]
    struct Secret(String);
    #[derive(Component)]
    #[component(immutable)]
    struct Team(u8);

    let token = Arc::new(());
    let mut app = started(|app| _ = app.register_type::<Label>().insert_resource(Shared(vec![token.clone()])));
    let entity = app.world_mut().spawn((Brick(1), Label("old".into()), Secret("old".into()), Team(1))).id();
    let mut stage = Stage::new(&mut app);
    for _ in 0..3 {
        stage.world().resource_mut::<Shared>().0.push(token.clone());
        stage.world().get_mut::<Brick>(entity).unwrap().bypass_change_detection().0 = 2;
        stage.world().entity_mut(entity).insert((Label("new".into()), Secret("new".into()), Team(2)));
        stage.restore();
        let world = stage.world();
        assert_eq!(world.resource::<Shared>().0.len(), 1);
        assert_eq!((world.get(entity), world.get::<Team>(entity).unwrap().0), (Some(&Brick(1)), 1));
        assert_eq!(world.get::<Label>(entity).unwrap().0, "old");
        assert_eq!(world.get::<Secret>(entity).unwrap().0, "new");
    }
    assert_eq!(stage.lost().collect::<Vec<_>>(), ["`Secret`, which is not `Clone`"]);
    drop(stage);
    assert_eq!(Arc::strong_count(&token), 2);
}

#[test]
fn markers_resources_and_states_come_back() {
    #[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
    enum Mode {
        #[default]
        Playing,
        Over,
    }
    #[derive(Resource)]
    struct Winner;

    let mut app = started(|app| {
        app.init_state::<Mode>().insert_resource(Count(5));
        app.add_systems(OnEnter(Mode::Playing), |mut commands: Commands| {
            commands.spawn((Brick(9), DespawnOnExit(Mode::Playing)));
        });
        app.add_systems(OnEnter(Mode::Over), |mut commands: Commands| {
            commands.insert_resource(Winner);
            commands.remove_resource::<Count>();
            commands.spawn(Brick(10));
        });
    });
    let [lit, dark] = [app.world_mut().spawn((Brick(1), Lit)).id(), app.world_mut().spawn(Brick(2)).id()];
    let before = bricks(app.world_mut());
    let mut stage = Stage::new(&mut app);
    for _ in 0..2 {
        stage.world().entity_mut(lit).remove::<Lit>();
        stage.world().entity_mut(dark).insert(Lit);
        stage.world().resource_mut::<NextState<Mode>>().set(Mode::Over);
        stage.step(Step::Tick);
        assert!(stage.world().contains_resource::<Winner>() && !bricks(stage.world()).contains(&9));
        stage.restore();
        stage.step(Step::Tick);
        let world = stage.world();
        assert_eq!(*world.resource::<State<Mode>>(), Mode::Playing);
        assert!(world.entity(lit).contains::<Lit>() && !world.entity(dark).contains::<Lit>());
        assert!(!world.contains_resource::<Winner>() && world.resource::<Count>().0 == 5);
        assert_eq!(bricks(world), before);
    }
}

#[test]
fn despawned_entities_come_back_in_order_and_are_still_referred_to() {
    #[derive(Resource, Reflect)]
    struct Target(Option<Entity>);

    let mut app = started(|app| {
        app.register_type::<Target>().init_resource::<Count>();
        app.add_observer(|_: On<Remove, Brick>, mut score: ResMut<Count>| score.0 += 1);
    });
    let world = app.world_mut();
    let wall = world.spawn(Name::new("wall")).id();
    let second = (0..5).map(|place| world.spawn((Brick(place), ChildOf(wall))).id()).collect::<Vec<_>>()[1];
    world.insert_resource(Target(Some(second)));
    let mut stage = Stage::new(&mut app);
    for takes_wall in [false, true, false] {
        let world = stage.world();
        let target = world.resource::<Target>().0.unwrap();
        world.despawn(if takes_wall { world.get::<ChildOf>(target).unwrap().parent() } else { target });
        assert!(world.resource::<Count>().0 > 0);
        stage.restore();
        let world = stage.world();
        assert_eq!((bricks(world), world.resource::<Count>().0), (vec![0, 1, 2, 3, 4], 0));
        let wall = world.entity(world.get::<ChildOf>(world.resource::<Target>().0.unwrap()).unwrap().parent());
        let children = wall.get::<Children>().unwrap().iter().map(|child| world.get::<Brick>(child).unwrap().0);
        assert_eq!(children.collect::<Vec<_>>(), [0, 1, 2, 3, 4]);
        assert_eq!(wall.get::<Name>().unwrap().as_str(), "wall");
    }
}

#[test]
fn the_messages_and_removals_of_one_play_do_not_reach_the_next() {
    #[derive(Message)]
    struct Hit;

    let mut app = started(|app| {
        let count = |mut hits: MessageReader<Hit>, mut gone: RemovedComponents<Brick>, mut count: ResMut<Count>| {
            count.0 += (hits.read().count() + gone.read().count()) as u32;
        };
        app.add_message::<Hit>().init_resource::<Count>().add_systems(Update, count);
    });
    let mut stage = Stage::new(&mut app);
    for spawns in [false, true] {
        stage.world().write_message(Hit);
        if spawns {
            stage.world().spawn(Brick(0));
        }
        stage.restore();
        stage.world().write_message(Hit);
        stage.step(Step::Tick);
        assert_eq!(stage.world().resource::<Count>().0, 1);
    }
}

#[test]
fn the_plugin_works_on_after_a_stage() {
    let mut app = started(|app| _ = app.world_mut().spawn(Spawner::new("first")));
    let mut stage = Stage::new(&mut app);
    stage.world().spawn(Brick(0));
    stage.step(Step::Tick);
    stage.restore();
    assert_eq!(stage.lost().count(), 0);
    drop(stage);
    let second = app.world_mut().spawn(Spawner::new("second")).id();
    app.update();
    assert_eq!(app.world().resource::<Level>().spawners().len(), 2);
    assert!(app.world().entity(second).contains::<Verdicts>());
}
