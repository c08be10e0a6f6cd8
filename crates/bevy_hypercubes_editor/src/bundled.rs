//! The scenes that come with the editor.

use hypercubes::Error;
use hypercubes::scene::SceneFile;

macro_rules! scenes {
    ($($title:literal $name:literal)*) => {
        [$(Bundled { title: $title, path: concat!($name, ".ron"), text: include_str!(concat!("../", env!("BUNDLED_SCENES"), "/", $name, ".ron")) }),*]
    };
}

#[derive(Clone, Copy)]
pub(crate) struct Bundled {
    pub title: &'static str,
    path: &'static str,
    text: &'static str,
}

pub(crate) const SCENES: [Bundled; 13] = scenes! {
    "Bouncing ball" "bouncing_ball"
    "Cannon and basket" "cannon"
    "Platforms over a pit" "platforms"
    "Peg board" "peg_board"
    "Gravity well" "gravity_well"
    "Homing mine" "homing_mine"
    "Throw in 3D" "throw_3d"
    "Lob in the wind" "wind"
    "Moving platform" "moving_platform"
    "Lift and ledges" "levels/lift_and_ledges"
    "Brick arena" "levels/brick_arena"
    "Ring of chasers" "ring_spawn"
    "Camera, for ever" "camera"
};

impl Bundled {
    pub fn open(self) -> Result<SceneFile, Error> {
        SceneFile::parse(self.path.rsplit('/').next().unwrap_or(self.path), self.text.as_bytes())
    }
}
