//! The editor as a program of its own.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_hypercubes_editor::EditorPlugin;
use clap::Parser;

/// Shows which spawns of a level surely work, and helps to fix the rest.
#[derive(Parser)]
#[command(name = "hypercubes-editor", version)]
struct Arguments {
    /// A scene file [default: the bundled bouncing ball]
    scene: Option<PathBuf>,
}

fn main() -> AppExit {
    let Arguments { scene } = Arguments::parse();
    let mut window = Window { title: "Hypercubes".into(), ..default() };
    window.resize_constraints = WindowResizeConstraints { min_width: 960.0, min_height: 540.0, ..default() };
    App::new()
        .add_plugins(DefaultPlugins.set(WindowPlugin {
            primary_window: Some(window),
            close_when_requested: false,
            ..default()
        }))
        .add_plugins(EditorPlugin::standalone(scene))
        .add_systems(Startup, |mut commands: Commands| _ = commands.spawn((Camera2d, Msaa::Off)))
        .run()
}
