//! What the tiles and the level file of a scene come to.

use super::validate::validate_scenery;
use super::{Collider, Import, Scene, Zone};
use crate::Error;

/// Colliders and zones that are not in a scene's own lists. Any number of them may have the same name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenery {
    /// The solid ones.
    pub colliders: Vec<Collider>,
    /// The others.
    pub zones: Vec<Zone>,
    /// The names that rules may use, also where this level has nothing of the kind.
    pub(crate) names: Vec<String>,
    /// Those of them that are of colliders.
    pub(crate) solid_names: Vec<String>,
}

impl Scene {
    /// Its tiles and the chosen level of its level file, as shapes.
    #[doc(hidden)]
    pub fn scenery(&self) -> Result<Scenery, Error> {
        validate_scenery(self)?;
        let mut scenery = Scenery::default();
        self.tiles.iter().for_each(|tiles| tiles.add_to(&mut scenery));
        self.level.iter().try_for_each(|import| import.add_to(&mut scenery))?;
        Ok(scenery)
    }

    /// One scene for each level that its checks apply to. Without a level file, that is the scene itself.
    pub fn levels(&self) -> Vec<Scene> {
        (0..self.level.as_ref().map_or(1, |import| import.maps().len().max(1)))
            .map(|place| self.of_level(place))
            .collect()
    }

    /// The one at a place of [`Scene::levels`].
    #[doc(hidden)]
    pub fn of_level(&self, place: usize) -> Scene {
        Scene { level: self.level.clone().map(|import| Import { chosen: place, ..import }), ..self.clone() }
    }

    /// The name of the level that it stands for: the first of its level file, unless it is from [`Scene::levels`].
    pub fn level_name(&self) -> Option<String> {
        let import = self.level.as_ref()?;
        Some(import.name_of(import.map().ok()?))
    }
}
