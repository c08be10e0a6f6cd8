//! A scene: a level, its spawners and their checks, as plain data, and the files that hold one.

mod decode;
mod file;
mod frames;
mod level;
mod outline;
mod rewrite;
mod signal;
mod spawner;
mod time;
mod validate;
mod vars;

use serde::{Deserialize, Serialize};

#[doc(hidden)]
pub use crate::lang::LIBRARY_TEXT as LIBRARY;
pub use file::SceneFile;
pub use frames::Frames;
pub use level::{Collider, Point, Shape, Zone};
pub use signal::{Curve, Signal};
pub use spawner::{Behaviour, Check, Launch, Property, RuleFile, Spawner};
pub use time::{Span, Timestep};
pub(crate) use validate::{validate_level, validate_spawner};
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
