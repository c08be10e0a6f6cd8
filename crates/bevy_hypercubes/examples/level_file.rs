//! Loads a level and its rule file from `assets/`, and proves its check.
//!
//! The command line and the editor open the same file, `assets/levels/glider.level.ron`.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

fn load_level(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(LevelFile(assets.load("levels/glider.level.ron")));
}

/// The game. `AssetPlugin` has to come before it.
pub fn game(app: &mut App) {
    app.add_plugins(HypercubesPlugin).add_systems(Startup, load_level);
}

fn main() -> AppExit {
    // Bevy looks beside the package's manifest, and these assets are the workspace's.
    let assets = AssetPlugin { file_path: "../../assets".into(), ..default() };
    let report = verify_app(App::new().add_plugins((MinimalPlugins, assets, game)), &Options::default());
    println!("{report}");
    AppExit::from_code(report.exit_code())
}
