//! A level as data: its colliders and zones in tables with a spatial index, which all of its checks share.
//!
//! Each thing that a body can meet is a [call](calls) of a function of the rule language, with its numbers. A body
//! meets a shape in one of two ways:
//!
//! - by [`overlaps`]: if it is inside after its move, it leaves by the nearest face;
//! - by [`edges`]: if its move crosses the shape's [`outline`], it bounces off that edge.
//!
//! A ball meets floors, walls, boxes, circles and segments that simply stand there by overlaps. All else has edges.

mod areas;
mod calls;
mod edges;
mod outline;
mod overlaps;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

pub(crate) use areas::Area;
pub(crate) use calls::Calls;
pub(crate) use overlaps::{only_axis, unit};

use crate::Error;
use crate::error::Route;
use crate::ir::Reach;
use crate::scene::{Collider, Import, Motion, Scene, Scenery, Shape, Tiles, Zone, is_rule_name, validate_shapes};

/// The most colliders that break. Each takes a bit of a body's state.
const BRICK_LIMIT: usize = 100 * BRICKS_OF_A_WORD;

/// The bits of an integer that an f32, and so an interval, holds exactly.
pub(crate) const BRICKS_OF_A_WORD: usize = 24;

/// The levels that some model still holds.
static IN_USE: Mutex<Vec<Weak<Level>>> = Mutex::new(Vec::new());

/// What the tables of a level depend on, of a body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Body {
    pub dimensions: usize,
    /// Half of its width and height, which for a ball are both its radius.
    pub half: [f32; 2],
    pub is_box: bool,
    pub is_swept: bool,
}

/// What a bounce off a collider does.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Surface {
    restitution: f32,
    friction: f32,
    /// The place of its name among the level's, from 1, or else 0.
    name: f32,
    /// Its place among those that break.
    brick: Option<usize>,
    is_one_way: bool,
}

/// All that a body can bounce off, in the order that it meets them.
#[derive(Debug)]
pub(crate) struct Contacts {
    pub overlaps: [Calls; 3],
    pub segments: Calls,
    pub movers: Vec<Mover>,
    pub edges: Calls,
}

/// A collider that moves. Its edges are where it is written.
#[derive(Debug)]
pub(crate) struct Mover {
    pub motion: Motion,
    pub bounds: Reach,
    pub edges: Calls,
}

pub(crate) struct Level {
    /// What it was made from: the scene's `colliders`, `zones`, `tiles` and `level`.
    source: (Vec<Collider>, Vec<Zone>, Vec<Tiles>, Option<Import>),
    scenery: Scenery,
    /// Those of its colliders, zones and tiles that a rule can write.
    pub names: BTreeSet<String>,
    /// The number of colliders that break.
    pub bricks: usize,
    contacts: Mutex<Vec<(Body, Arc<Contacts>)>>,
    areas: Mutex<BTreeMap<(String, usize), Arc<Area>>>,
}

/// What a panic elsewhere leaves in these lists is whole.
fn locked<T>(list: &Mutex<T>) -> MutexGuard<'_, T> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The signs of a collider's numbers, which `==` does not see in a zero.
fn signs(collider: &Collider) -> impl Iterator<Item = bool> {
    let (first, second, third) = match collider.shape {
        Shape::Floor { y } => ([0.0; 3], [0.0; 3], y),
        Shape::Wall { at: from, facing: to } | Shape::Segment { from, to } => (from.0, to.0, 0.0),
        Shape::Box { centre, size, angle } => (centre.0, size.0, angle),
        Shape::Circle { centre, radius } => (centre.0, [0.0; 3], radius),
        Shape::Polygon | Shape::Polyline => ([0.0; 3], [0.0; 3], 0.0),
    };
    let numbers = first.into_iter().chain(second).chain([third, collider.restitution, collider.friction]);
    let offsets = match &collider.motion {
        Some(Motion::Path { points, .. }) => &points[..],
        Some(Motion::Signals { pivot, .. }) => std::slice::from_ref(pivot),
        None => &[],
    };
    numbers.chain(collider.points.iter().chain(offsets).flat_map(|point| point.0)).map(f32::is_sign_negative)
}

/// The same for the numbers that go into the colliders of tiles and of a level file.
fn scenery_signs(tiles: &[Tiles], import: &Option<Import>) -> impl Iterator<Item = bool> {
    let kinds = tiles.iter().flat_map(|tiles| &tiles.kinds).flat_map(|kind| [kind.restitution, kind.friction]);
    let picks = import.iter().flat_map(|import| &import.solid).flat_map(|pick| [pick.restitution, pick.friction]);
    kinds.chain(picks).chain(import.iter().flat_map(|import| import.offset.0)).map(f32::is_sign_negative)
}

impl Level {
    /// The level of a scene. It is built only if no equal one is in use.
    pub fn of(scene: &Scene) -> Result<Arc<Level>, Error> {
        let mut in_use = locked(&IN_USE);
        in_use.retain(|level| level.strong_count() > 0);
        if let Some(level) = in_use.iter().rev().filter_map(Weak::upgrade).find(|level| level.is_of(scene)) {
            return Ok(level);
        }
        let level = Arc::new(Level::new(scene)?);
        in_use.push(Arc::downgrade(&level));
        Ok(level)
    }

    fn is_of(&self, scene: &Scene) -> bool {
        let (colliders, zones, tiles, import) = &self.source;
        (import, tiles, zones, colliders) == (&scene.level, &scene.tiles, &scene.zones, &scene.colliders)
            && colliders.iter().flat_map(signs).eq(scene.colliders.iter().flat_map(signs))
            && scenery_signs(tiles, import).eq(scenery_signs(&scene.tiles, &scene.level))
    }

    fn new(scene: &Scene) -> Result<Level, Error> {
        validate_shapes(scene)?;
        let scenery = scene.scenery()?;
        let names = scene.colliders.iter().map(|it| &it.name).chain(scene.zones.iter().map(|zone| &zone.name));
        let names: BTreeSet<&String> = names.chain(&scenery.names).collect();
        let bricks = scene.colliders.iter().chain(&scenery.colliders).filter(|collider| collider.breaks).count();
        if bricks > BRICK_LIMIT {
            let error = Error::new(format!("more than {BRICK_LIMIT} colliders and tiles of this level break"));
            return Err(error.at(Route::to("colliders")));
        }
        Ok(Level {
            names: names.into_iter().filter(|name| is_rule_name(name)).cloned().collect(),
            source: (scene.colliders.clone(), scene.zones.clone(), scene.tiles.clone(), scene.level.clone()),
            scenery,
            bricks,
            contacts: Mutex::default(),
            areas: Mutex::default(),
        })
    }

    fn colliders(&self) -> impl Iterator<Item = &Collider> {
        self.source.0.iter().chain(&self.scenery.colliders)
    }

    /// The names of colliders, each with the number by which a bounce tells it.
    pub fn numbers(&self) -> BTreeMap<&str, f32> {
        let names = self.source.0.iter().map(|collider| &collider.name).chain(&self.scenery.solid_names);
        let names: BTreeSet<&String> = names.filter(|name| self.names.contains(*name)).collect();
        names.into_iter().zip(1..).map(|(name, number): (_, u32)| (name.as_str(), number as f32)).collect()
    }

    pub fn contacts(&self, body: Body) -> Result<Arc<Contacts>, Error> {
        let mut known = locked(&self.contacts);
        let is_same = |other: &Body| *other == body && other.half.map(f32::to_bits) == body.half.map(f32::to_bits);
        if let Some((_, contacts)) = known.iter().find(|(other, _)| is_same(other)) {
            return Ok(contacts.clone());
        }
        let contacts = Arc::new(self.new_contacts(body).map_err(|error| error.at(Route::to("colliders")))?);
        known.push((body, contacts.clone()));
        Ok(contacts)
    }

    fn new_contacts(&self, body: Body) -> Result<Contacts, Error> {
        let (numbers, mut bricks) = (self.numbers(), 0..);
        let (mut overlapped, mut outlined, mut movers) = (Vec::new(), Vec::new(), Vec::new());
        for collider @ &Collider { shape, restitution, friction, one_way, breaks, .. } in self.colliders() {
            let name = numbers.get(collider.name.as_str()).copied().unwrap_or(0.0);
            let brick = breaks.then(|| bricks.next()).flatten();
            let surface = Surface { restitution, friction, name, brick, is_one_way: one_way };
            let has_edges = one_way || breaks || matches!(shape, Shape::Polygon | Shape::Polyline);
            if let Some(motion) = collider.motion.clone() {
                let edges = Calls::new(edges::of(&[(collider, surface)], body))?;
                movers.push(Mover { motion, bounds: shape.bounds(&collider.points), edges });
            } else if shape.is_endless() || !(has_edges || body.is_box || body.is_swept) {
                overlapped.push((shape, surface));
            } else {
                outlined.push((collider, surface));
            }
        }
        let [bounded, flat, slanted, segments] = overlaps::of(&overlapped, body).map(Calls::new);
        let edges = Calls::new(edges::of(&outlined, body))?;
        Ok(Contacts { overlaps: [bounded?, flat?, slanted?], segments: segments?, movers, edges })
    }

    /// The zones, colliders and tiles of one name, for a body with so many dimensions.
    pub fn area(&self, name: &str, dimensions: usize) -> Result<Arc<Area>, Error> {
        let (mut known, key) = (locked(&self.areas), (name.to_owned(), dimensions));
        if let Some(area) = known.get(&key) {
            return Ok(area.clone());
        }
        let zones = self.source.1.iter().chain(&self.scenery.zones).filter(|zone| zone.name == name);
        let colliders = self.colliders().filter(|collider| collider.name == name);
        let parts = zones.map(|zone| (zone.shape, &zone.points[..], &zone.motion));
        let parts = parts.chain(colliders.map(|collider| (collider.shape, &collider.points[..], &collider.motion)));
        let area = Arc::new(Area::new(parts.collect(), dimensions).map_err(|error| error.at(Route::to("zones")))?);
        known.insert(key, area.clone());
        Ok(area)
    }
}
