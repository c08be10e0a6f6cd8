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
