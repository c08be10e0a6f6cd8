//! Tells the state of a game from the bookkeeping of Bevy, of physics engines and of this plugin.
//!
//! Bookkeeping is never put back. Its owner keeps it up to date, as it does when a game despawns or moves an entity.

use std::any::TypeId;

use bevy::ecs::component::ComponentInfo;

use crate::Verdicts;

/// Crates whose resources serve the engine. Those of `bevy_time`, `bevy_state` and `bevy_input` are the game's.
const SERVICES: &str = "bevy_a11y bevy_animation bevy_anti_alias bevy_app bevy_asset bevy_audio bevy_camera \
    bevy_core_pipeline bevy_dev_tools bevy_diagnostic bevy_ecs bevy_egui bevy_gilrs bevy_gizmos bevy_gizmos_render \
    bevy_hypercubes bevy_hypercubes_editor bevy_image bevy_input_focus bevy_light bevy_log bevy_pbr bevy_picking \
    bevy_post_process bevy_remote bevy_render bevy_scene bevy_sprite bevy_sprite_render bevy_text bevy_transform \
    bevy_ui bevy_ui_render bevy_window bevy_winit bevy_world_serialization";

/// Paths of components that tie an entity to the insides of Bevy.
const TIES: [&str; 5] = [
    "bevy_ecs::observer::",
    "bevy_ecs::resource::",
    "bevy_ecs::system::",
    "bevy_render::sync_world::RenderEntity",
    "bevy_window::raw_handle::",
];

const PHYSICS_ENGINES: [&str; 4] = ["avian2d", "avian3d", "bevy_rapier2d", "bevy_rapier3d"];

/// Parts of the paths of what indexes or mirrors a physics engine's own trees, graphs and sets.
const PHYSICS_TIES: [&str; 10] = [
    "::ancestor_marker::",
    "::collider_hierarchy::",
    "::collider_tree::",
    "::islands::",
    "::joint_graph::",
    "::solver_body::",
    "::EnlargedAabb",
    "::LastPhysicsTick",
    "::plugin::context::",
    "Handle",
];

pub(super) fn is_bookkeeping(info: &ComponentInfo, is_resource: bool) -> bool {
    let name = info.name().to_string();
    let home = name.split("::").next().unwrap_or_default();
    if PHYSICS_ENGINES.contains(&home) {
        // Settings such as gravity are plain data, and trees and graphs are not.
        return (is_resource && info.drop().is_some()) || PHYSICS_TIES.iter().any(|part| name.contains(part));
    }
    // The games of this crate's own tests are games too.
    let is_test = cfg!(test) && name.starts_with("bevy_hypercubes::") && name.contains("::tests::");
    (is_resource && !is_test && SERVICES.split_whitespace().any(|service| service == home))
        || TIES.iter().any(|path| name.starts_with(path))
        || info.type_id() == Some(TypeId::of::<Verdicts>())
}
