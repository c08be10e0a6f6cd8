//! An editor that shows which spawns of a level surely work.
//!
//! Add [`EditorPlugin`] to a game that has `DefaultPlugins`, and it draws over the game's camera.
//! The `hypercubes-editor` binary is the same plugin with a view of its own.
//!
//! # Inside
//!
//! Each floor imports only from those below it. The panels are functions over plain data, and never see the `World`.
//!
//! | Floor | Job |
//! |---|---|
//! | `editor` | Holds the state, lays out the panels, and passes their requests on to the world |
//! | `level`, `results` | The view of the level, and the panel that runs a check |
//! | `files`, `ghost`, `inspector` | The menus, one played spawn, and the panel of a scene's values |
//! | `picture`, `status`, `sync` | Regions as a texture, the world as plain data, and edits carried to and from the world |
//! | `background`, `bundled`, `dialogs`, `document`, `palette` | Work on other threads, scenes, questions and colours |

mod background;
mod bundled;
mod dialogs;
mod document;
mod editor;
mod files;
mod ghost;
mod inspector;
mod level;
mod palette;
mod picture;
mod results;
mod status;
mod sync;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::{EguiContext, EguiPlugin, EguiPrimaryContextPass, PrimaryEguiContext, egui};
use bevy_hypercubes::HypercubesPlugin;

use editor::Editor;

/// The editor. It adds `HypercubesPlugin` and `EguiPlugin` if the app lacks them.
#[derive(Clone, Debug, Default)]
pub struct EditorPlugin {
    /// With a value, the editor has the window to itself and opens this file, or else a bundled scene.
    standalone: Option<Option<PathBuf>>,
}

impl EditorPlugin {
    /// The editor with no game under it. It opens `file`, or else the bouncing ball.
    ///
    /// Turn off `WindowPlugin::close_when_requested`, so that it can ask about unsaved edits.
    pub fn standalone(file: Option<PathBuf>) -> EditorPlugin {
        EditorPlugin { standalone: Some(file) }
    }
}

impl Plugin for EditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<HypercubesPlugin>() {
            app.add_plugins(HypercubesPlugin);
        }
        app.insert_resource(Editor::new(self.standalone.clone()));
        // With no window, the app calls `show` itself.
        if app.is_plugin_added::<WindowPlugin>() {
            if !app.is_plugin_added::<EguiPlugin>() {
                app.add_plugins(EguiPlugin::default());
            }
            app.add_systems(EguiPrimaryContextPass, fill_window);
        }
    }
}

/// Draws the editor into `ui`. [`EditorPlugin`] does this itself if the app has a window.
pub fn show(ui: &mut egui::Ui, world: &mut World) {
    world.try_resource_scope(|world, mut editor: Mut<Editor>| editor.show(ui, world));
}

fn fill_window(world: &mut World) {
    let Ok(mut context) = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>().single_mut(world) else {
        return;
    };
    let context = context.get_mut().clone();
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    show(&mut egui::Ui::new(context, "hypercubes".into(), whole), world);
}
