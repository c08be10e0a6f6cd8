//! Runs an app until its level has loaded, and has stopped changing.

use std::time::{Duration, Instant};

use bevy::app::PluginsState;
use bevy::ecs::schedule::BoxedCondition;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use hypercubes::Error;
use hypercubes::scene::SceneFile;

use crate::{Body, CheckSettings, asset, level, native};

/// An app has settled when nothing has come or gone for so many ticks, or else after the most.
const QUIET_TICKS: usize = 16;
const MOST_TICKS: usize = 256;

/// How long conditions are waited for, in real time.
const PATIENCE: Duration = Duration::from_secs(60);

/// What `verify_app` waits for.
#[derive(Resource, Default)]
pub(crate) struct Awaited(pub Vec<BoxedCondition>);

/// How many entities of each kind there are, bodies apart, and when the state has last changed.
fn census(world: &World) -> (Vec<u32>, Vec<u32>) {
    let body = world.component_id::<Body>();
    let counts =
        world.archetypes().iter().filter(|kind| !kind.is_empty() && body.is_none_or(|body| !kind.contains(body)));
    let states =
        world.iter_resources().filter(|(info, _)| info.name().starts_with("bevy_state::state::resources::State<"));
    let changes = states.filter_map(|(info, _)| Some(world.get_resource_change_ticks_by_id(info.id())?.changed.get()));
    (counts.flat_map(|kind| [kind.id().index() as u32, kind.len()]).collect(), changes.collect())
}

/// The name of the first condition that does not hold yet.
fn awaited(world: &mut World) -> Option<String> {
    world.try_resource_scope(|world, mut awaited: Mut<Awaited>| {
        awaited.0.iter_mut().find_map(|condition| {
            (!condition.run_readonly((), world).unwrap_or(false)).then(|| condition.name().shortname().to_string())
        })
    })?
}

fn load(app: &mut App) -> Result<Vec<SceneFile>, Error> {
    let start = Instant::now();
    loop {
        app.update();
        match (asset::loaded(app.world_mut())?, awaited(app.world_mut())) {
            (Some(files), None) => return Ok(files),
            (_, Some(name)) if start.elapsed() > PATIENCE => {
                return Err(Error::new(format!("`{name}` is still false after {} seconds", PATIENCE.as_secs())));
            }
            // Assets load on other threads.
            _ => std::thread::sleep(Duration::from_millis(1)),
        }
    }
}

fn wait_for_quiet(app: &mut App) {
    let (mut last, mut quiet) = (census(app.world()), 0);
    for _ in 0..MOST_TICKS {
        app.update();
        let now = census(app.world());
        quiet = if now == last { quiet + 1 } else { 0 };
        last = now;
        if quiet == QUIET_TICKS {
            return;
        }
    }
}

/// Updates the app a tick at a time, and returns the files that its level came from.
pub(crate) fn settle(app: &mut App) -> Result<Vec<SceneFile>, Error> {
    let missing = || Error::new("the app lacks `HypercubesPlugin`");
    // Checks in the background would only take the cores.
    let was_live =
        std::mem::take(&mut app.world_mut().get_resource_mut::<CheckSettings>().ok_or_else(missing)?.is_live);
    while app.plugins_state() == PluginsState::Adding {
        bevy::tasks::tick_global_task_pools_on_main_thread();
    }
    if app.plugins_state() == PluginsState::Ready {
        app.finish();
    }
    if app.plugins_state() == PluginsState::Finished {
        app.cleanup();
    }
    native::watch_schedules(app.world_mut());
    let own = app
        .world_mut()
        .get_resource_mut()
        .map(|mut strategy| std::mem::replace(&mut *strategy, TimeUpdateStrategy::FixedTimesteps(1)));
    app.insert_resource(level::Settling);
    let files = load(app).inspect(|_| wait_for_quiet(app));
    let world = app.world_mut();
    world.remove_resource::<level::Settling>();
    own.into_iter().for_each(|own| world.insert_resource(own));
    world.resource_mut::<CheckSettings>().is_live = was_live;
    for spawner in world.query_filtered::<Entity, With<native::Kept>>().iter(world).collect::<Vec<_>>() {
        world.entity_mut(spawner).remove::<native::Kept>();
    }
    level::survey_all(world);
    files
}
