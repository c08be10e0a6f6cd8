mod physics;
mod sampling;
mod stage;

use bevy::prelude::*;
use bevy::state::app::StatesPlugin;

use crate::{CheckSettings, HypercubesPlugin};

/// A game with the plugin, after its first update.
fn started(game: impl FnOnce(&mut App)) -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, StatesPlugin, HypercubesPlugin));
    app.world_mut().resource_mut::<CheckSettings>().is_live = false;
    game(&mut app);
    app.finish();
    app.cleanup();
    app.update();
    app
}

/// Plays one spawn alone, and returns whether it passes.
fn play(
    stage: &mut super::Stage,
    subject: &mut dyn super::Subject,
    scene: &hypercubes::scene::Scene,
    spawner: usize,
    check: usize,
    spawn: &[f32],
) -> Result<Option<bool>, hypercubes::Error> {
    Ok(super::batch::Player::new(stage, subject, scene, spawner, check)?
        .alone(spawn, None)?
        .and_then(|ending| ending.passes))
}
