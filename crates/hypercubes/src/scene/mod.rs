//! A scene: a level, its spawners and their checks, as plain data, and the files that hold one.

mod decode;
mod file;
mod frames;
mod geometry;
mod import;
mod level;
mod mentions;
mod motion;
mod outline;
mod picks;
mod rewrite;
mod scenery;
mod signal;
mod spawner;
mod tiles;
mod time;
mod validate;
mod vars;

use serde::{Deserialize, Serialize};

#[doc(hidden)]
pub use crate::lang::LIBRARY_TEXT as LIBRARY;
pub use file::SceneFile;
#[doc(hidden)]
pub use file::read;
pub use frames::Frames;
pub use import::{Import, Start};
pub use level::{Collider, Point, Shape, Zone};
pub(crate) use motion::Leg;
pub use motion::Motion;
pub use picks::Pick;
#[doc(hidden)]
pub use scenery::Scenery;
pub use signal::{Curve, Signal};
pub use spawner::{Behaviour, Check, Launch, Property, RuleFile, Spawner};
pub use tiles::{Tile, TileShape, Tiles};
pub use time::{Span, Timestep};
pub(crate) use validate::{is_rule_name, validate_level, validate_shapes, validate_spawner};
pub(crate) use vars::element;
pub use vars::{Var, Vars};

/// The newest version of the file format that this release reads, and the one that it writes.
pub const FORMAT_VERSION: u32 = 1;

/// A level with spawners in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Scene {
    /// The version of the file format.
    pub version: u32,
    /// The length of a tick.
    pub timestep: Timestep,
    /// Rule text with constants, functions and types that every rule of the scene can use.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub definitions: Option<String>,
    /// An LDtk project or a Tiled map that the level is taken from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<Import>,
    /// Grids of tiles.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tiles: Vec<Tiles>,
    /// What bodies bounce off.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub colliders: Vec<Collider>,
    /// Named areas, for conditions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub zones: Vec<Zone>,
    /// Numbers that change with time.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub signals: Vec<Signal>,
    /// Where bodies come from.
    pub spawners: Vec<Spawner>,
}

impl Scene {
    /// An empty level.
    pub fn new(timestep: Timestep) -> Scene {
        Scene {
            version: FORMAT_VERSION,
            timestep,
            definitions: None,
            level: None,
            tiles: Vec::new(),
            colliders: Vec::new(),
            zones: Vec::new(),
            signals: Vec::new(),
            spawners: Vec::new(),
        }
    }
}

impl Default for Scene {
    fn default() -> Scene {
        Scene::new(Timestep::default())
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
