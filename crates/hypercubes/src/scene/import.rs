//! The level file that a scene points at, and the levels and starting places in it.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Pick, Point, Scenery, is_default};
use crate::Error;
use crate::error::Route;
use crate::maps::{Content, Map, Object, Project};
use crate::spelling::did_you_mean;

/// The most names that a hint lists.
const LISTED: usize = 12;

/// An LDtk project or a Tiled map, and what is solid in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_ecs::component::Component))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Import {
    /// Its path, from the same folder as that of a rule file.
    pub file: String,
    /// The levels to check. If empty, all of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<String>,
    /// The length in the world of one of its pixels.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub scale: f32,
    /// How far the level is moved from where `bevy_ecs_ldtk` or `bevy_ecs_tiled` puts it, after it is scaled.
    #[serde(default, skip_serializing_if = "is_default")]
    pub offset: Point,
    /// What bodies bounce off. Where several fit a tile or an object, the last counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solid: Vec<Pick>,
    /// What conditions can ask about. Each needs a name.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub zones: Vec<Pick>,
    #[serde(skip)]
    pub(super) project: Option<Loaded>,
    /// The place among the levels of the one that the scene stands for.
    #[serde(skip)]
    pub(super) chosen: usize,
}

fn one() -> f32 {
    1.0
}

fn is_one(scale: &f32) -> bool {
    *scale == one()
}

/// A project that all copies of a scene share, with the path that it was read by.
#[derive(Clone)]
pub(super) struct Loaded(pub String, pub Arc<Project>);

impl PartialEq for Loaded {
    fn eq(&self, other: &Loaded) -> bool {
        self.0 == other.0 && (Arc::ptr_eq(&self.1, &other.1) || self.1 == other.1)
    }
}

impl fmt::Debug for Loaded {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} levels of {:?}", self.1.maps.len(), self.0)
    }
}

/// An entity or an object of the level file that a spawner's position is measured from.
///
/// It is given by its name or its class. If a level has several, `"Mob#2"` is the second.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[non_exhaustive]
pub enum Start {
    /// The position is an offset from its centre.
    At(String),
    /// The position runs from -1 to 1 across the rectangle around it.
    Within(String),
}

/// The error for a name that is none of `known`.
pub(super) fn unknown<'a>(message: String, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let mut known: Vec<&str> = known.filter(|known| !known.is_empty()).collect();
    known.sort_unstable();
    known.dedup();
    let more = if known.len() > LISTED { ", and more that `hypercubes inspect` lists" } else { "" };
    let all =
        (!known.is_empty()).then(|| format!("there is `{}`{more}", known[..known.len().min(LISTED)].join("`, `")));
    Error::new(message).with_hint(did_you_mean(name, known).or(all))
}

pub(super) fn objects(map: &Map) -> impl Iterator<Item = &Object> {
    map.layers.iter().flat_map(|layer| if let Content::Objects(objects) = &layer.content { &objects[..] } else { &[] })
}

impl Import {
    /// One with nothing solid yet. [`SceneFile`](super::SceneFile) reads the file.
    pub fn new(file: impl Into<String>) -> Import {
        let (levels, offset, solid, zones) = Default::default();
        Import { file: file.into(), levels, scale: one(), offset, solid, zones, project: None, chosen: 0 }
    }

    /// All the levels of the file, if it has been read.
    pub(super) fn all_maps(&self) -> Option<&[Map]> {
        self.project.as_ref().filter(|Loaded(path, _)| *path == self.file).map(|loaded| &loaded.1.maps[..])
    }

    /// Two worlds may each have a level of the same name.
    pub(super) fn name_of(&self, map: &Map) -> String {
        let has_worlds = self.all_maps().unwrap_or_default().iter().any(|other| other.world != map.world);
        map.world.as_ref().filter(|_| has_worlds).map_or(map.name.clone(), |world| format!("{world}/{}", map.name))
    }

    /// The names of all the levels of the file.
    #[doc(hidden)]
    pub fn level_names(&self) -> Vec<String> {
        self.all_maps().unwrap_or_default().iter().map(|map| self.name_of(map)).collect()
    }

    /// The names of the levels to check.
    #[doc(hidden)]
    pub fn checked_names(&self) -> Vec<String> {
        self.maps().into_iter().map(|map| self.name_of(map)).collect()
    }

    /// Takes the level file as another has read it, if that is the same file.
    #[doc(hidden)]
    pub fn refresh(&mut self, newer: &Import) {
        if self.file == newer.file {
            self.project.clone_from(&newer.project);
        }
    }

    /// The levels to check.
    pub(super) fn maps(&self) -> Vec<&Map> {
        let maps = self.all_maps().unwrap_or_default();
        match &self.levels[..] {
            [] => maps.iter().collect(),
            names => names.iter().filter_map(|name| maps.iter().find(|map| self.name_of(map) == *name)).collect(),
        }
    }

    pub(super) fn map(&self) -> Result<&Map, Error> {
        let (route, maps) = (Route::to("level"), self.maps());
        if self.all_maps().is_none() {
            return Err(Error::new(format!("{} has not been read", self.file)).at(route.field("file")));
        }
        let known = if self.levels.len() > maps.len() { self.level_names() } else { self.levels.clone() };
        if let Some((place, name)) = self.levels.iter().enumerate().find(|(_, name)| !known.contains(name)) {
            let message = format!("{} has no level `{name}`", self.file);
            return Err(unknown(message, name, known.iter().map(String::as_str)).at(route.field("levels").item(place)));
        }
        let chosen = maps.get(self.chosen).or(maps.first()).copied();
        chosen.ok_or_else(|| Error::new(format!("{} has no levels", self.file)).at(route.field("file")))
    }

    /// Where a place of the file is in the world.
    pub(super) fn in_world(&self, map: &Map, [x, y]: [f64; 2]) -> [f64; 2] {
        let place = [x - map.bevy_origin[0], map.bevy_origin[1] - y];
        [0, 1].map(|axis| place[axis] * f64::from(self.scale) + f64::from(self.offset.0[axis]))
    }

    pub(super) fn add_to(&self, scenery: &mut Scenery) -> Result<(), Error> {
        let (map, all) = (self.map()?, self.all_maps().unwrap_or_default());
        for (field, picks) in [("solid", &self.solid), ("zones", &self.zones)] {
            let route = |place| Route::to("level").field(field).item(place);
            picks.iter().enumerate().try_for_each(|(place, pick)| pick.check(&self.file, all, &route(place)))?;
            scenery.names.extend(picks.iter().map(|pick| pick.name.clone()));
        }
        scenery.solid_names.extend(self.solid.iter().map(|pick| pick.name.clone()));
        self.add_picked(map, &self.solid, false, scenery)
            .map_err(|error| error.at(Route::to("level").field("solid")))?;
        self.zones.chunks(1).enumerate().try_for_each(|(place, pick)| {
            self.add_picked(map, pick, true, scenery)
                .map_err(|error| error.at(Route::to("level").field("zones").item(place)))
        })
    }

    /// What a spawner's position is multiplied by, and what is then added to it, for x and for y.
    #[doc(hidden)]
    pub fn placement(&self, start: &Start) -> Result<[[f32; 2]; 2], Error> {
        let (map, Start::At(written) | Start::Within(written)) = (self.map()?, start);
        let named = |name: &str| Vec::from_iter(objects(map).filter(|it| it.name == name || it.class == name));
        let numbered = written.rsplit_once('#').and_then(|(name, number)| Some((name, number.parse::<usize>().ok()?)));
        let level = self.name_of(map);
        let object = match (&named(written)[..], numbered) {
            ([only], _) => *only,
            ([], Some((name, number))) if let Some(object) = named(name).get(number.wrapping_sub(1)) => *object,
            ([], _) => {
                let error = format!("the level `{level}` has no entity or object `{written}`");
                let is_elsewhere =
                    self.maps().into_iter().flat_map(objects).any(|it| [&it.name, &it.class].contains(&written));
                let known = objects(map).flat_map(|object| [object.name.as_str(), &object.class]);
                return Err(match is_elsewhere {
                    true => Error::new(error).help("list the levels that have one in `levels`"),
                    false => unknown(error, written, known),
                });
            }
            (many, _) => {
                let error = Error::new(format!("the level `{level}` has {} of `{written}`", many.len()));
                return Err(error.with_hint(format!("choose one, as in `\"{written}#1\"`")));
            }
        };
        let (shape, points) = self.shape(map, &object.outline, [0.0; 2]);
        let [left, right, bottom, top] = shape.bounds(&points);
        Ok(match start {
            Start::At(_) => self.in_world(map, object.centre).map(|centre| [1.0, centre as f32]),
            Start::Within(_) => {
                [[left, right], [bottom, top]].map(|[low, high]| [(high - low) / 2.0, low.midpoint(high)])
            }
        })
    }
}
