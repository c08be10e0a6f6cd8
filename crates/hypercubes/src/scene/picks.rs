//! Picks tiles and objects out of a level file, and turns them into colliders and zones.

use serde::{Deserialize, Serialize};

use super::import::{objects, unknown};
use super::tiles::Grid;
use super::{Import, Point, Scenery, Shape, Tile, TileShape, is_default};
use crate::Error;
use crate::error::Route;
use crate::maps::{self, Content, Kind, Layer, Map, Object, Outline, Properties};

/// The corners of a polygon that stands for an ellipse or a capsule.
const CORNERS: usize = 24;

/// The most shapes that one level comes to.
const SHAPE_LIMIT: usize = 1_000_000;

/// Some tiles or objects of a level file: those that fit all that is given here.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Pick {
    /// What rules call them, as in `exit.contains(pos)`.
    #[serde(skip_serializing_if = "is_default")]
    pub name: String,
    /// The layer that they are in, or a group that is around it.
    #[serde(skip_serializing_if = "is_default")]
    pub layer: Option<String>,
    /// Their IntGrid values, or their ids in a tileset.
    #[serde(skip_serializing_if = "is_default")]
    pub values: Vec<i64>,
    /// The name of their IntGrid value, or the class of their tile.
    #[serde(skip_serializing_if = "is_default")]
    pub tile: Option<String>,
    /// The name or the class of an entity or an object.
    #[serde(skip_serializing_if = "is_default")]
    pub entity: Option<String>,
    /// A property of theirs or of their layer: `"solid"` has to be there and not false, and `"kind=ice"` to be that.
    #[serde(skip_serializing_if = "is_default")]
    pub property: Option<String>,
    /// Whether to take the collision shapes that are drawn on their tiles, and to leave out tiles that have none.
    #[serde(skip_serializing_if = "is_default")]
    pub drawn: bool,
    /// The part of its cell that a tile fills otherwise.
    #[serde(skip_serializing_if = "is_default")]
    pub shape: TileShape,
    /// As for a [`Collider`](super::Collider).
    #[serde(skip_serializing_if = "is_default")]
    pub one_way: bool,
    /// As for a [`Collider`](super::Collider). Each tile or object breaks by itself.
    #[serde(skip_serializing_if = "is_default")]
    pub breaks: bool,
    /// As for a [`Collider`](super::Collider).
    #[serde(skip_serializing_if = "is_default")]
    pub restitution: f32,
    /// As for a [`Collider`](super::Collider).
    #[serde(skip_serializing_if = "is_default")]
    pub friction: f32,
}

fn grid(layer: &Layer) -> Option<&maps::Grid> {
    if let Content::Values(grid) | Content::Tiles(grid) = &layer.content { Some(grid) } else { None }
}

impl Pick {
    fn takes_layer(&self, Layer { name, .. }: &Layer) -> bool {
        let is_in =
            |wanted: &String| name.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
        self.layer.as_ref().is_none_or(is_in)
    }

    fn takes_properties(&self, own: &Properties, layer: &Layer) -> bool {
        let Some(written) = &self.property else { return true };
        let (wanted, value) = written.split_once('=').map_or((&written[..], None), |(name, value)| (name, Some(value)));
        let found = own.iter().chain(&layer.properties).find(|(name, _)| name == wanted);
        found.is_some_and(|(_, its)| value.map_or(its != "false", |value| value == its))
    }

    fn takes_tile(&self, kind: &Kind, layer: &Layer) -> bool {
        self.entity.is_none()
            && self.takes_layer(layer)
            && (self.values.is_empty() || self.values.contains(&kind.value))
            && (self.tile.is_none() || self.tile == kind.name)
            && !(self.drawn && kind.outlines.is_empty())
            && self.takes_properties(&kind.properties, layer)
    }

    fn takes_object(&self, object: &Object, layer: &Layer) -> bool {
        self.values.is_empty()
            && self.tile.is_none()
            && self.takes_layer(layer)
            && self.entity.as_ref().is_none_or(|name| *name == object.name || *name == object.class)
            && !(self.drawn && object.shapes.is_empty())
            && self.takes_properties(&object.properties, layer)
    }

    /// It is an error to name what no level has, as a slip of the pen would leave a wall out of every proof.
    pub(super) fn check(&self, file: &str, maps: &[Map], route: &Route) -> Result<(), Error> {
        let all = || maps.iter().flat_map(|map| &map.layers);
        let layers = || all().filter(|layer| self.takes_layer(layer));
        let kinds = || layers().filter_map(grid).flat_map(|grid| &grid.kinds);
        let lacks = |field, name: &String, known: &mut dyn Iterator<Item = &str>| {
            let place = self.layer.as_ref().filter(|_| field != "layer");
            let place = place.map_or(file.to_owned(), |layer| format!("the layer `{layer}` of {file}"));
            Err(unknown(format!("{place} has no {field} `{name}`"), name, known).at(route.field(field)))
        };
        if let Some(name) = self.layer.as_ref().filter(|_| layers().next().is_none()) {
            return lacks("layer", name, &mut all().map(|layer| layer.name.as_str()));
        }
        let tiles = || kinds().filter_map(|kind| kind.name.as_deref());
        if let Some(name) = self.tile.as_ref().filter(|name| tiles().all(|known| known != *name)) {
            return lacks("tile", name, &mut tiles());
        }
        let entities = || maps.iter().flat_map(objects).flat_map(|object| [object.name.as_str(), &object.class]);
        if let Some(name) = self.entity.as_ref().filter(|name| entities().all(|known| known != *name)) {
            return lacks("entity", name, &mut entities());
        }
        // Of a tileset, only the tiles that are in use are known.
        let is_int_grid = layers().all(|layer| matches!(layer.content, Content::Values(_)));
        let is_unknown = |value: &i64| is_int_grid && kinds().all(|kind| kind.value != *value);
        if let Some(place) = self.values.iter().position(is_unknown) {
            let known: Vec<String> = kinds().map(|kind| kind.value.to_string()).collect();
            let error =
                unknown(format!("there is no value {} here", self.values[place]), "", known.iter().map(String::as_str));
            return Err(error.at(route.field("values").item(place)));
        }
        let takes_any = |layer: &Layer| match &layer.content {
            Content::Objects(objects) => objects.iter().any(|object| self.takes_object(object, layer)),
            _ => grid(layer).is_some_and(|grid| grid.kinds.iter().any(|kind| self.takes_tile(kind, layer))),
        };
        if layers().any(takes_any) {
            return Ok(());
        }
        let properties =
            kinds().map(|kind| &kind.properties).chain(maps.iter().flat_map(objects).map(|it| &it.properties));
        let names = properties.chain(all().map(|layer| &layer.properties)).flatten().map(|(name, _)| name.as_str());
        let message = format!("no tile or object of {file} fits this");
        Err(match &self.property {
            Some(name) => unknown(message, name, names).at(route.field("property")),
            None => Error::new(message).help("`hypercubes inspect` lists what the file has").at(route.clone()),
        })
    }

    fn tile(&self, zone: bool) -> Tile {
        let &Pick { shape, one_way, breaks, restitution, friction, .. } = self;
        Tile { shape, zone, one_way, breaks, restitution, friction, ..Tile::new(' ', self.name.clone()) }
    }
}

impl Import {
    /// Adds what some picks take of a level. Each tile and object goes by the last that fits it.
    pub(super) fn add_picked(
        &self,
        map: &Map,
        picks: &[Pick],
        are_zones: bool,
        scenery: &mut Scenery,
    ) -> Result<(), Error> {
        let tiles: Vec<Tile> = picks.iter().map(|pick| pick.tile(are_zones)).collect();
        let add = |pick: usize, outlines: &[Outline], offset, scenery: &mut Scenery| {
            for (shape, points) in outlines.iter().map(|outline| self.shape(map, outline, offset)) {
                if are_zones && shape == Shape::Polyline {
                    return Err(Error::new(format!("this takes a line of `{}`, which has no inside", map.name)));
                }
                tiles[pick].place(shape, points, scenery);
            }
            match scenery.colliders.len() + scenery.zones.len() > SHAPE_LIMIT {
                true => Err(Error::new(format!("`{}` comes to more than {SHAPE_LIMIT} shapes", map.name))),
                false => Ok(()),
            }
        };
        for layer in &map.layers {
            if let Content::Objects(objects) = &layer.content {
                for object in objects {
                    let Some(pick) = picks.iter().rposition(|pick| pick.takes_object(object, layer)) else { continue };
                    let own = std::slice::from_ref(&object.outline);
                    add(pick, if picks[pick].drawn { &object.shapes } else { own }, [0.0; 2], scenery)?;
                }
            }
            let Some(grid) = grid(layer) else { continue };
            let taken = |kind| picks.iter().rposition(|pick| pick.takes_tile(kind, layer));
            let taken: Vec<Option<usize>> = grid.kinds.iter().map(taken).collect();
            if taken.iter().all(Option::is_none) {
                continue;
            }
            let mut cells = vec![None; grid.cells.len()];
            for (place, cell) in grid.cells.iter().enumerate().filter(|(_, cell)| **cell > 0) {
                let (kind, [column, row]) = (*cell as usize - 1, [place % grid.columns, place / grid.columns]);
                match taken[kind] {
                    Some(pick) if picks[pick].drawn => {
                        let corner =
                            [(0, column), (1, row)].map(|(axis, at)| grid.origin[axis] + at as f64 * grid.cell[axis]);
                        add(pick, &grid.kinds[kind].outlines, corner, scenery)?;
                    }
                    pick => cells[place] = pick.map(|pick| pick as u32),
                }
            }
            let (top_left, cell) =
                (self.in_world(map, grid.origin), grid.cell.map(|side| side * f64::from(self.scale)));
            Grid { top_left, cell, columns: grid.columns, cells }.add_to(&tiles, scenery);
            add(0, &[], [0.0; 2], scenery)?;
        }
        Ok(())
    }

    /// An outline in the world, after it is moved by `offset` in the file.
    pub(super) fn shape(&self, map: &Map, outline: &Outline, offset: [f64; 2]) -> (Shape, Vec<Point>) {
        let point =
            |[x, y]: [f64; 2]| Point::from(self.in_world(map, [x + offset[0], y + offset[1]]).map(|it| it as f32));
        let circle =
            |centre, radius: f64| (Shape::Circle { centre: point(centre), radius: radius as f32 * self.scale }, vec![]);
        let turned = |[x, y]: [f64; 2], degrees: f64, corners: &mut dyn Iterator<Item = [f64; 2]>| {
            let [cos, sin] = super::geometry::direction(degrees);
            (Shape::Polygon, corners.map(|[a, b]| point([x + a * cos - b * sin, y + a * sin + b * cos])).collect())
        };
        let around =
            || (0..CORNERS).map(|corner| super::geometry::direction((corner as f64 + 0.5) * 360.0 / CORNERS as f64));
        match outline {
            Outline::Point(at) => circle(*at, 0.0),
            Outline::Ellipse { centre, size, .. } | Outline::Capsule { centre, size, .. } if size[0] == size[1] => {
                circle(*centre, size[0] / 2.0)
            }
            &Outline::Rectangle { centre, size: [width, height], degrees } => {
                let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
                turned(centre, degrees, &mut corners.into_iter().map(|[x, y]| [x * width, y * height]))
            }
            &Outline::Ellipse { centre, size: [width, height], degrees } => {
                turned(centre, degrees, &mut around().map(|[x, y]| [x * width / 2.0, y * height / 2.0]))
            }
            &Outline::Capsule { centre, size, degrees } => {
                let radius = size[0].min(size[1]) / 2.0;
                let corner =
                    |unit: [f64; 2]| [0, 1].map(|at| unit[at] * radius + (size[at] / 2.0 - radius).copysign(unit[at]));
                turned(centre, degrees, &mut around().map(corner))
            }
            Outline::Polygon(points) | Outline::Polyline(points) => {
                let is_closed = matches!(outline, Outline::Polygon(_));
                (if is_closed { Shape::Polygon } else { Shape::Polyline }, points.iter().copied().map(point).collect())
            }
        }
    }
}
