//! Reads a Tiled map and its layers, from XML or JSON.

mod cells;
mod object;
mod tileset;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use super::file::{Files, shortened};
use super::limits::check_depth;
use super::node::Node;
use super::outline::add;
use super::{Content, Grid, Layer, Map, Properties, properties};
use crate::Error;
use cells::Block;
use object::Draft;
use tileset::{Tileset, Tilesets};

/// The side of the chunks in which `bevy_ecs_tiled` measures an infinite map, whatever the file's are.
const BEVY_CHUNK: i64 = 16;

pub(super) fn map(root: &Node, name: &str, files: &mut Files) -> Result<Map, Error> {
    if let Some(orientation) = root.field("orientation").filter(|field| field.text != "orthogonal") {
        let message = format!("this map is {}, and only orthogonal maps can be read", shortened(&orientation.text));
        return Err(orientation.error(message).help("draw the shapes that collide in a map with a square grid"));
    }
    let cell = [root.count("tilewidth", 1)? as f64, root.count("tileheight", 1)? as f64];
    let size = [root.count("width", 0)? as f64 * cell[0], root.count("height", 0)? as f64 * cell[1]];
    let mut library = Library { files, tilesets: HashMap::new(), templates: HashMap::new() };
    let tilesets = library.tilesets(root)?;
    let is_infinite = root.flag("infinite")?.unwrap_or(false);
    let mut reader = Reader { library, tilesets, cell, is_infinite, layers: Vec::new(), chunked: None };
    let top = Group { name: String::new(), offset: [0.0; 2], is_visible: true, properties: Vec::new(), depth: 0 };
    reader.add_layers(root, &top)?;
    // `bevy_ecs_tiled` puts the centre of the bottom left cell at (0, 0).
    let [left, bottom] = reader.chunked.map_or([0.0, size[1]], |[column, row]| {
        let [left, bottom] = [column.div_euclid(BEVY_CHUNK), row.div_euclid(BEVY_CHUNK).max(0) + 1];
        [(left * BEVY_CHUNK) as f64 * cell[0], (bottom * BEVY_CHUNK) as f64 * cell[1]]
    });
    let bevy_origin = [left + cell[0] / 2.0, bottom - cell[1] / 2.0];
    Ok(Map { name: name.to_owned(), world: None, size, bevy_origin, layers: reader.layers })
}

/// The tilesets and templates that have been read, by their paths.
struct Library<'f, 'r> {
    files: &'f mut Files<'r>,
    tilesets: HashMap<String, Rc<Tileset>>,
    /// A template is read both with and without its tile, if it is used both ways.
    templates: HashMap<(String, bool), Rc<Draft>>,
}

struct Reader<'f, 'r> {
    library: Library<'f, 'r>,
    tilesets: Tilesets,
    cell: [f64; 2],
    is_infinite: bool,
    layers: Vec<Layer>,
    /// The first column and the last row of all chunks. `bevy_ecs_tiled` leaves out those within groups.
    chunked: Option<[i64; 2]>,
}

/// What a layer has from itself and the groups around it.
struct Group {
    name: String,
    offset: [f64; 2],
    is_visible: bool,
    properties: Properties,
    depth: usize,
}

impl Reader<'_, '_> {
    fn add_layers(&mut self, parent: &Node, outer: &Group) -> Result<(), Error> {
        check_depth(outer.depth, "groups", parent)?;
        for layer in parent.children(&["layer", "objectgroup", "imagelayer", "group"], "layers")? {
            let budget = &mut self.library.files.budget;
            let name = layer.text("name").unwrap_or_default();
            let own = Group {
                name: if outer.depth == 0 { name } else { format!("{}/{name}", outer.name) },
                offset: add(outer.offset, layer.pair("offsetx", "offsety")?),
                is_visible: layer.flag("visible")?.unwrap_or(true) && outer.is_visible,
                properties: properties::merged(properties::of_tiled(&layer, budget)?, &outer.properties),
                depth: outer.depth + 1,
            };
            budget.details(size_of::<Layer>() + own.name.len(), &own.properties, &[], &layer)?;
            let content = match layer.kind().as_ref() {
                "layer" | "tilelayer" => Content::Tiles(self.grid(&layer, &own)?),
                "objectgroup" => Content::Objects(self.library.objects(&layer, own.offset, Some(&self.tilesets))?),
                "imagelayer" => Content::Image,
                "group" => {
                    self.add_layers(&layer, &own)?;
                    continue;
                }
                _ => {
                    return Err(layer
                        .required("type")?
                        .expected("`tilelayer`, `objectgroup`, `imagelayer` or `group`"));
                }
            };
            self.layers.push(Layer { name: own.name, is_visible: own.is_visible, properties: own.properties, content });
        }
        Ok(())
    }

    fn grid(&mut self, layer: &Node, own: &Group) -> Result<Grid, Error> {
        let budget = &mut self.library.files.budget;
        let Block { first, size: [columns, rows], gids: mut cells, is_chunked } =
            Block::of_layer(layer, self.is_infinite, budget)?;
        if is_chunked && own.depth == 1 && !cells.is_empty() {
            let [left, bottom] = self.chunked.unwrap_or([i64::MAX, i64::MIN]);
            self.chunked = Some([left.min(first[0]), bottom.max(first[1] + rows as i64 - 1)]);
        }
        let (mut kinds, mut numbers) = (Vec::new(), HashMap::new());
        for (index, cell) in cells.iter_mut().enumerate().filter(|(_, cell)| **cell != 0) {
            *cell = match numbers.entry(*cell & !tileset::HEXAGONAL_TURN) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    let tile = self.tilesets.find(*cell, |cause| {
                        let [column, row] = [first[0] + (index % columns) as i64, first[1] + (index / columns) as i64];
                        layer.error(format!("{cause}, which is in column {column} and row {row} of this layer"))
                    })?;
                    let Some(tile) = tile else {
                        *cell = 0;
                        continue;
                    };
                    kinds.push(budget.kind(tile.in_cell(self.cell), layer)?);
                    *new.insert(kinds.len() as u32)
                }
            };
        }
        let origin = add(own.offset, [0, 1].map(|axis| first[axis] as f64 * self.cell[axis]));
        Ok(Grid { origin, cell: self.cell, columns, rows, cells, kinds })
    }
}
