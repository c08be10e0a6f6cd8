//! Reads tilesets, finds the tile of a gid, and places its collision shapes.

use std::collections::HashMap;
use std::rc::Rc;

use super::super::node::Node;
use super::super::outline::add;
use super::super::{Kind, Outline, Properties, Role, properties};
use super::Library;
use crate::Error;

const FLIP_X: u32 = 1 << 31;
const FLIP_Y: u32 = 1 << 30;
const FLIP_DIAGONAL: u32 = 1 << 29;
/// It means nothing on an orthogonal map, but stays set on one that used to be hexagonal.
pub(super) const HEXAGONAL_TURN: u32 = 1 << 28;
const FLAGS: u32 = FLIP_X | FLIP_Y | FLIP_DIAGONAL | HEXAGONAL_TURN;

#[derive(Default)]
pub(super) struct Tileset {
    /// 0 if it is not known.
    count: u32,
    offset: [f64; 2],
    /// Where a tile object's place is, as a part of its size from its top left.
    alignment: [f64; 2],
    /// Whether a tile in a layer is stretched to its cell.
    fills_cell: bool,
    keeps_aspect: bool,
    tiles: HashMap<u32, Tile>,
    /// What each tile is that the file says nothing of.
    plain: Tile,
}

#[derive(Clone, Default)]
pub(super) struct Tile {
    pub class: Option<String>,
    pub size: [f64; 2],
    pub properties: Properties,
    outlines: Vec<Outline>,
}

/// The tilesets of a map or a template, in the order of their first gids.
pub(super) struct Tilesets(Vec<(u32, Rc<Tileset>)>);

/// A tile with its flips.
#[derive(Clone)]
pub(super) struct UsedTile {
    tileset: Rc<Tileset>,
    id: u32,
    flags: u32,
}

impl Library<'_, '_> {
    pub fn tilesets(&mut self, user: &Node) -> Result<Tilesets, Error> {
        let mut entries = user.children(&["tileset"], "tilesets")?;
        if !user.is_xml() {
            entries.extend(user.child("tileset")?);
        }
        let mut tilesets = Vec::new();
        for entry in &entries {
            tilesets.push((entry.required("firstgid")?.id()?, self.tileset_of(entry)?));
        }
        tilesets.sort_by_key(|(first, _)| *first);
        Ok(Tilesets(tilesets))
    }

    fn tileset_of(&mut self, entry: &Node) -> Result<Rc<Tileset>, Error> {
        let Some(source) = entry.field("source") else { return self.tileset(entry).map(Rc::new) };
        // The tiles for automapping rules are built into the editor.
        if source.text.starts_with(":/") {
            let plain = Tile { size: [32.0; 2], ..Tile::default() };
            return Ok(Rc::new(Tileset { alignment: [0.0, 1.0], plain, ..Tileset::default() }));
        }
        let path = source.path()?;
        if let Some(known) = self.tilesets.get(&path) {
            return Ok(Rc::clone(known));
        }
        let file = self.files.named(&source, "tileset")?;
        let document = file.parse()?;
        let root = document.root()?;
        if Role::of(&root) != Role::Tileset {
            return Err(source.expected("the path of a tileset"));
        }
        let tileset = Rc::new(self.tileset(&root)?);
        self.tilesets.insert(path, Rc::clone(&tileset));
        Ok(tileset)
    }

    fn tileset(&mut self, root: &Node) -> Result<Tileset, Error> {
        let size = [root.count("tilewidth", 0)?, root.count("tileheight", 0)?].map(|side| side.max(1) as f64);
        let plain = Tile { size, ..Tile::default() };
        let mut tiles = HashMap::new();
        // Before Tiled 1.2, JSON had objects with the tiles' ids for keys.
        if let Some(old) = root.field("tiles").and_then(|tiles| tiles.members()) {
            for tile in old {
                tiles.insert(tile.part(&tile.name).id()?, self.tile(&tile.node()?, plain.size)?);
            }
        } else {
            for tile in root.children(&["tile"], "tiles")? {
                tiles.insert(tile.required("id")?.id()?, self.tile(&tile, plain.size)?);
            }
        }
        for old in root.field("tileproperties").and_then(|tiles| tiles.members()).into_iter().flatten() {
            let tile = tiles.entry(old.part(&old.name).id()?).or_insert_with(|| plain.clone());
            tile.properties = properties::of_object(&old, root, &mut self.files.budget)?;
        }
        Ok(Tileset {
            count: root.field("tilecount").map_or(Ok(0), |count| count.id())?,
            offset: root.child("tileoffset")?.map_or(Ok([0.0; 2]), |offset| offset.pair("x", "y"))?,
            alignment: alignment(root)?,
            fills_cell: root.text("tilerendersize").as_deref() == Some("grid"),
            keeps_aspect: root.text("fillmode").as_deref() == Some("preserve-aspect-fit"),
            tiles,
            plain,
        })
    }

    fn tile(&mut self, tile: &Node, usual: [f64; 2]) -> Result<Tile, Error> {
        // In a collection, a tile has the size of its own image, or of a part of that.
        let image = match tile.is_xml() {
            true => tile.child("image")?.map_or(Ok([0.0; 2]), |image| image.pair("width", "height"))?,
            false => tile.pair("imagewidth", "imageheight")?,
        };
        let sizes = [tile.pair("width", "height")?, image];
        let size =
            [0, 1].map(|axis| sizes.iter().map(|size| size[axis]).find(|side| *side >= 1.0).unwrap_or(usual[axis]));
        let shapes = match tile.child("objectgroup")? {
            Some(group) => self.objects(&group, group.pair("offsetx", "offsety")?, None)?,
            None => Vec::new(),
        };
        Ok(Tile {
            class: class(tile),
            size,
            properties: properties::of_tiled(tile, &mut self.files.budget)?,
            outlines: shapes.into_iter().map(|shape| shape.outline).collect(),
        })
    }
}

/// Only Tiled 1.9 wrote it as `class`.
pub(super) fn class(node: &Node) -> Option<String> {
    node.text("type").or_else(|| node.text("class"))
}

fn alignment(tileset: &Node) -> Result<[f64; 2], Error> {
    let Some(alignment) = tileset.field("objectalignment") else { return Ok([0.0, 1.0]) };
    Ok(match alignment.text.as_ref() {
        "topleft" => [0.0, 0.0],
        "top" => [0.5, 0.0],
        "topright" => [1.0, 0.0],
        "left" => [0.0, 0.5],
        "center" => [0.5, 0.5],
        "right" => [1.0, 0.5],
        "bottomleft" | "unspecified" => [0.0, 1.0],
        "bottom" => [0.5, 1.0],
        "bottomright" => [1.0, 1.0],
        _ => return Err(alignment.expected("a side, a corner or `center`")),
    })
}

impl Tilesets {
    /// The tile of `gid`, or none if that is empty. `error` gives a cause its place.
    pub fn find(&self, gid: u32, error: impl FnOnce(String) -> Error) -> Result<Option<UsedTile>, Error> {
        let (number, flags) = (gid & !FLAGS, gid & FLAGS);
        if number == 0 {
            return Ok(None);
        }
        let before = &self.0[..self.0.partition_point(|(first, _)| *first <= number)];
        match before.last().map(|(first, tileset)| (number - first, tileset)) {
            // The ids of a collection have gaps, so they may pass its count.
            Some((id, tileset)) if tileset.count == 0 || id < tileset.count || tileset.tiles.contains_key(&id) => {
                Ok(Some(UsedTile { tileset: Rc::clone(tileset), id, flags }))
            }
            _ => Err(error(format!("no tileset has the tile {number}")).help("add its tileset in Tiled, or erase it")),
        }
    }
}

impl UsedTile {
    pub fn tile(&self) -> &Tile {
        self.tileset.tiles.get(&self.id).unwrap_or(&self.tileset.plain)
    }

    /// The centre of an object of this `size` that shows the tile, from the object's place.
    pub fn centre(&self, size: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (0.5 - self.tileset.alignment[axis]) * size[axis])
    }

    /// What a cell of a layer holds when it has this tile.
    pub fn in_cell(&self, cell: [f64; 2]) -> Kind {
        let Tile { class, size, properties, .. } = self.tile();
        // `bevy_ecs_tiled` centres a tile of another size on its cell, though Tiled joins their bottom left corners.
        let outlines = self.shapes(if self.tileset.fills_cell { cell } else { *size }, cell.map(|side| side / 2.0));
        Kind { value: self.id.into(), name: class.clone(), properties: properties.clone(), outlines }
    }

    /// The tile's collision shapes, when it is drawn at this `size` about this `centre`.
    pub fn shapes(&self, size: [f64; 2], centre: [f64; 2]) -> Vec<Outline> {
        let tile = self.tile();
        let mut scale = [0, 1].map(|axis| size[axis] / tile.size[axis]);
        if self.tileset.keeps_aspect {
            scale = [scale[0].min(scale[1]); 2];
        }
        // The tileset's offset stretches with a tile, but does not flip with it.
        let centre = add(centre, [0, 1].map(|axis| self.tileset.offset[axis] * scale[axis]));
        let place = |outline: &Outline| {
            let mut outline = outline.clone().moved(tile.size.map(|side| -side / 2.0)).stretched(scale);
            if self.flags & FLIP_DIAGONAL != 0 {
                outline = outline.transposed();
            }
            for (axis, flag) in [FLIP_X, FLIP_Y].into_iter().enumerate() {
                if self.flags & flag != 0 {
                    outline = outline.flipped(axis);
                }
            }
            outline.moved(centre)
        };
        tile.outlines.iter().map(place).collect()
    }
}
