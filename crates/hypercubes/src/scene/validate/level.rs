//! What the shapes, the tiles and the level file of a scene have to satisfy.

use super::{NAME_FORM, distinct, finite, not_negative, require};
use crate::Error;
use crate::error::Route;
use crate::lang::is_identifier;
use crate::scene::{Collider, Motion, Pick, Point, Scene, Shape, TileShape, Tiles};
use crate::spelling::did_you_mean;

const SHAPE_LIMIT: usize = 200_000;
const POINT_LIMIT: usize = 2_000;
const PATH_LIMIT: usize = 200;
const MOTION_LIMIT: usize = 200;
const CELL_LIMIT: usize = 1 << 24;
const PICK_LIMIT: usize = 1_000;
const SCALES: [f32; 2] = [1e-6, 1e6];

/// Whether rules can call something by this name.
pub(crate) fn is_rule_name(name: &str) -> bool {
    is_identifier(name) && !["Vec2", "Vec3", "f32", "bool"].contains(&name)
}

fn zone_name(name: &str, route: Route) -> Result<(), Error> {
    require(is_rule_name(name), route, || Error::new(format!("`{name}` cannot be the name of a zone")).help(NAME_FORM))
}

fn at_most(count: usize, limit: usize, what: &str, route: Route) -> Result<(), Error> {
    require(count <= limit, route, || Error::new(format!("there are more than {limit} {what}")))
}

/// Checks a scene's own colliders and zones.
pub(crate) fn validate_shapes(scene: &Scene) -> Result<(), Error> {
    at_most(scene.colliders.len(), SHAPE_LIMIT, "colliders", Route::to("colliders"))?;
    at_most(scene.zones.len(), SHAPE_LIMIT, "zones", Route::to("zones"))?;
    let moving = scene.colliders.iter().filter(|collider| collider.motion.is_some()).count();
    at_most(moving, MOTION_LIMIT, "colliders that move", Route::to("colliders"))?;
    for (index, collider) in scene.colliders.iter().enumerate() {
        validate_collider(collider, &Route::to("colliders").item(index))?;
    }
    let route = |index| Route::to("zones").item(index);
    distinct(scene.zones.iter().map(|zone| zone.name.as_str()), "zone", |index| route(index).field("name"))?;
    scene.zones.iter().enumerate().try_for_each(|(index, zone)| {
        zone_name(&zone.name, route(index).field("name"))?;
        let line =
            [(matches!(zone.shape, Shape::Segment { .. }), "segment"), (zone.shape == Shape::Polyline, "polyline")];
        if let Some((_, line)) = line.into_iter().find(|(applies, _)| *applies) {
            let error = Error::new(format!("a {line} has no inside, so it cannot be a zone")).help("use a thin `Box`");
            return Err(error.at(route(index).field("shape")));
        }
        validate_shape(zone.shape, &zone.points, &route(index))
    })
}

/// Checks the motions of a scene's colliders and zones.
pub(super) fn validate_motions(scene: &Scene) -> Result<(), Error> {
    let colliders = scene.colliders.iter().map(|collider| ("colliders", &collider.motion)).enumerate();
    for (index, (list, motion)) in colliders.chain(scene.zones.iter().map(|zone| ("zones", &zone.motion)).enumerate()) {
        motion
            .iter()
            .try_for_each(|motion| validate_motion(scene, motion, Route::to(list).item(index).field("motion")))?;
    }
    Ok(())
}

fn validate_collider(collider: &Collider, route: &Route) -> Result<(), Error> {
    validate_shape(collider.shape, &collider.points, route)?;
    validate_material(collider.restitution, collider.friction, route)?;
    let traits = [("one_way", collider.one_way), ("breaks", collider.breaks), ("motion", collider.motion.is_some())];
    match traits.into_iter().find(|(_, has)| *has && collider.shape.is_endless()) {
        Some((field, _)) => {
            let error = Error::new(format!("a floor or a wall has no end, so it cannot have `{field}`"));
            Err(error.help("use a wide `Box`").at(route.field(field)))
        }
        None => Ok(()),
    }
}

fn validate_material(restitution: f32, friction: f32, route: &Route) -> Result<(), Error> {
    not_negative(&[restitution], route.field("restitution"))?;
    not_negative(&[friction], route.field("friction"))
}

/// `route` leads to the collider or the zone.
fn validate_shape(shape: Shape, points: &[Point], route: &Route) -> Result<(), Error> {
    let has_points = matches!(shape, Shape::Polygon | Shape::Polyline);
    if !has_points && !points.is_empty() {
        return Err(Error::new("only a `Polygon` or a `Polyline` has points").at(route.field("points")));
    }
    let route = route.field(if points.is_empty() { "shape" } else { "points" });
    match shape {
        Shape::Floor { y } => finite(&[y], route),
        Shape::Wall { at, facing } => {
            finite(&[at.0, facing.0].concat(), route.clone())?;
            require(facing.0 != [0.0; 3], route.field("facing"), || {
                Error::new("this has no direction").help("`(1, 0)` faces right")
            })
        }
        Shape::Box { centre, size, angle } => {
            finite(&[&centre.0[..], &[angle]].concat(), route.clone())?;
            not_negative(&size.0, route.field("size"))
        }
        Shape::Circle { centre, radius } => {
            finite(&centre.0, route.field("centre"))?;
            not_negative(&[radius], route.field("radius"))
        }
        Shape::Segment { from, to } => {
            finite(&[from.0, to.0].concat(), route.clone())?;
            require(from.0[..2] != to.0[..2], route, || Error::new("the two ends of this segment are the same"))
        }
        Shape::Polygon => validate_points(points, [3, POINT_LIMIT], route),
        Shape::Polyline => validate_points(points, [2, POINT_LIMIT], route),
    }
}

fn validate_points(points: &[Point], [least, most]: [usize; 2], route: Route) -> Result<(), Error> {
    at_most(points.len(), most, "points", route.clone())?;
    points.iter().enumerate().try_for_each(|(index, point)| finite(&point.0, route.item(index)))?;
    require(points.chunk_by(|a, b| a.0[..2] == b.0[..2]).count() >= least, route, || {
        Error::new(format!("this needs at least {least} points that differ"))
            .help("list them as in `points: [(0, 0), (2, 0), (0, 1)]`")
    })
}

fn validate_motion(scene: &Scene, motion: &Motion, route: Route) -> Result<(), Error> {
    match motion {
        Motion::Path { points, seconds, .. } => {
            validate_points(points, [2, PATH_LIMIT], route.field("points"))?;
            let is_steady = Motion::legs(points, *seconds).iter().flat_map(|leg| leg.velocity).all(f32::is_finite);
            require(*seconds > 0.0 && seconds.is_finite() && is_steady, route.field("seconds"), || {
                Error::new("a round has to take a finite time above zero")
            })
        }
        Motion::Signals { x, y, angle, pivot } => {
            finite(&pivot.0, route.field("pivot"))?;
            let fields = [("x", x), ("y", y), ("angle", angle)].into_iter();
            fields
                .filter_map(|(field, name)| Some((field, name.as_ref()?)))
                .try_for_each(|(field, name)| names_a_signal(scene, name, route.field(field)))
        }
    }
}

pub(super) fn names_a_signal(scene: &Scene, name: &str, route: Route) -> Result<(), Error> {
    let known = || scene.signals.iter().map(|signal| signal.name.as_str());
    require(known().any(|known| known == name), route, || {
        Error::new(format!("there is no signal `{name}`"))
            .with_hint(did_you_mean(name, known()).unwrap_or("add it to `signals`".to_owned()))
    })
}

/// Checks a scene's tiles, and what it says of its level file.
pub(in crate::scene) fn validate_scenery(scene: &Scene) -> Result<(), Error> {
    let cells = scene.tiles.iter().map(|tiles| tiles.rows.len().saturating_mul(tiles.columns()));
    at_most(cells.fold(0, usize::saturating_add), CELL_LIMIT, "tiles", Route::to("tiles"))?;
    scene
        .tiles
        .iter()
        .enumerate()
        .try_for_each(|(index, tiles)| validate_tiles(tiles, &Route::to("tiles").item(index)))?;
    let (Some(import), route) = (&scene.level, Route::to("level")) else { return Ok(()) };
    require((SCALES[0]..=SCALES[1]).contains(&import.scale), route.field("scale"), || {
        Error::new(format!("the scale has to be from {:e} to {:e}", SCALES[0], SCALES[1]))
    })?;
    finite(&import.offset.0, route.field("offset"))?;
    distinct(import.levels.iter().map(String::as_str), "level", |index| route.field("levels").item(index))?;
    for (field, picks) in [("solid", &import.solid), ("zones", &import.zones)] {
        at_most(picks.len(), PICK_LIMIT, "entries", route.field(field))?;
        for (index, pick) in picks.iter().enumerate() {
            validate_pick(pick, field == "zones", &route.field(field).item(index))?;
        }
    }
    Ok(())
}

fn validate_pick(pick: &Pick, is_zone: bool, route: &Route) -> Result<(), Error> {
    let names = [&pick.layer, &pick.tile, &pick.entity, &pick.property];
    require(names.iter().any(|name| name.is_some()) || !pick.values.is_empty() || pick.drawn, route.clone(), || {
        Error::new("this does not say which tiles or objects it is for")
            .help("give it a `layer`, `values`, a `tile`, an `entity`, a `property` or `drawn: true`")
    })?;
    if is_zone {
        require(!pick.name.is_empty(), route.clone(), || {
            Error::new("a zone needs a name").help("add `name: \"exit\"`")
        })?;
        zone_name(&pick.name, route.field("name"))?;
    }
    validate_tile_shape(pick.shape, route.field("shape"))?;
    validate_material(pick.restitution, pick.friction, route)
}

fn validate_tile_shape(shape: TileShape, route: Route) -> Result<(), Error> {
    let TileShape::Slope { left, right } = shape else { return Ok(()) };
    require([left, right].iter().all(|height| (0.0..=1.0).contains(height)) && left + right > 0.0, route, || {
        Error::new("the heights of a slope are from 0 to 1, and not both 0")
    })
}

fn validate_tiles(tiles: &Tiles, route: &Route) -> Result<(), Error> {
    let ([x, y, _], [width, height, _]) = (tiles.origin.0, tiles.size.0);
    finite(&[x, y], route.field("origin"))?;
    finite(&[x + width * tiles.columns() as f32, y + height * tiles.rows.len() as f32], route.field("size"))?;
    require(width > 0.0 && height > 0.0, route.field("size"), || {
        Error::new("a tile has to have a width and a height")
    })?;
    let own = |index| route.field("kinds").item(index);
    at_most(tiles.kinds.len(), PICK_LIMIT, "kinds of tile", route.field("kinds"))?;
    distinct(tiles.kinds.iter().map(|kind| kind.letter.as_str()), "tile", |index| own(index).field("letter"))?;
    for (index, kind) in tiles.kinds.iter().enumerate() {
        require(kind.letter.chars().count() == 1 && !". ".contains(&kind.letter), own(index).field("letter"), || {
            Error::new("this has to be one letter, and neither a space nor a `.`")
        })?;
        if kind.zone {
            zone_name(&kind.name, own(index).field("name"))?;
        }
        validate_tile_shape(kind.shape, own(index).field("shape"))?;
        validate_material(kind.restitution, kind.friction, &own(index))?;
    }
    let known: String = tiles.all_kinds().iter().map(|kind| kind.letter.as_str()).chain([". "]).collect();
    for (index, row) in tiles.rows.iter().enumerate() {
        if let Some((at, letter)) = row.char_indices().find(|(_, letter)| !known.contains(*letter)) {
            let error = Error::new(format!("`{letter}` is no kind of tile")).marking(None, row, at..at + 1);
            let hint = format!("add `(letter: \"{letter}\")` to `kinds`, or write `.` for an empty cell");
            return Err(error.with_hint(hint).at(route.field("rows").item(index)));
        }
    }
    Ok(())
}
