//! Reads the levels of an LDtk project.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::file::Files;
use super::limits::Budget;
use super::node::Node;
use super::outline::add;
use super::{Content, Grid, Kind, Layer, Map, Object, Outline, Properties, Role, properties};
use crate::Error;

pub(super) fn levels(project: &Node, files: &mut Files) -> Result<Vec<Map>, Error> {
    let definitions = Definitions::read(&project.required("defs")?.node()?, &mut files.budget)?;
    let mut maps = Vec::new();
    for level in project.list("levels")? {
        maps.push(definitions.level(&level, None, files)?);
    }
    for world in project.list("worlds")? {
        let name = world.required("identifier")?;
        for level in world.list("levels")? {
            files.budget.details(name.text.len(), &[], &[], &level)?;
            maps.push(definitions.level(&level, Some(name.text.to_string()), files)?);
        }
    }
    if maps.is_empty() {
        return Err(project.error("this project has no levels").help("add one in LDtk"));
    }
    Ok(maps)
}

/// What the levels of a project share, each by its uid.
#[derive(Default)]
struct Definitions {
    layers: HashMap<u32, LayerDefinition>,
    entities: HashMap<u32, EntityDefinition>,
    tilesets: HashMap<u32, Tileset>,
}

struct LayerDefinition {
    values: Vec<Kind>,
    tile_pivot: [f64; 2],
}

/// Old files have these only in the definition, and not on each entity.
struct EntityDefinition {
    size: [f64; 2],
    pivot: [f64; 2],
    tags: Properties,
}

struct Tileset {
    tile_size: f64,
    tiles: HashMap<u32, Properties>,
}

impl Definitions {
    fn read(all: &Node, budget: &mut Budget) -> Result<Definitions, Error> {
        let mut definitions = Definitions::default();
        for layer in all.list("layers")? {
            let mut values = Vec::new();
            for (place, value) in (1..).zip(layer.list("intGridValues")?) {
                // In old files a value is its place in this list.
                let number = value.field("value").map_or(Ok(place), |field| field.id())?;
                values.push(kind(number, value.text("identifier"), Vec::new()));
            }
            let tile_pivot = layer.pair("tilePivotX", "tilePivotY")?;
            definitions.layers.insert(layer.required("uid")?.id()?, LayerDefinition { values, tile_pivot });
        }
        for entity in all.list("entities")? {
            let (size, pivot) = (entity.pair("width", "height")?, entity.pair("pivotX", "pivotY")?);
            let mut tags = Vec::new();
            for tag in entity.field("tags").map(|tags| tags.items()).transpose()?.into_iter().flatten() {
                tags.push(tag_property(&tag.text, &entity, budget)?);
            }
            definitions.entities.insert(entity.required("uid")?.id()?, EntityDefinition { size, pivot, tags });
        }
        for tileset in all.list("tilesets")? {
            let mut tiles = HashMap::<u32, Properties>::new();
            for tag in tileset.list("enumTags")? {
                let name = tag.required("enumValueId")?;
                for tile in tag.required("tileIds")?.items()? {
                    tiles.entry(tile.id()?).or_default().push(tag_property(&name.text, &tag, budget)?);
                }
            }
            for custom in tileset.list("customData")? {
                let property = ("customData".to_owned(), custom.text("data").unwrap_or_default());
                tiles.entry(custom.required("tileId")?.id()?).or_default().push(property);
            }
            let tile_size = tileset.count("tileGridSize", 1)? as f64;
            definitions.tilesets.insert(tileset.required("uid")?.id()?, Tileset { tile_size, tiles });
        }
        Ok(definitions)
    }

    fn level(&self, level: &Node, world: Option<String>, files: &mut Files) -> Result<Map, Error> {
        let (None, Some(reference)) = (level.field("layerInstances"), level.field("externalRelPath")) else {
            return self.map(level, world, &mut files.budget);
        };
        let file = files.named(&reference, "level")?;
        let document = file.parse()?;
        let level = document.root()?;
        if Role::of(&level) != Role::Level {
            return Err(reference.expected("the path of an LDtk level"));
        }
        self.map(&level, world, &mut files.budget)
    }

    fn map(&self, level: &Node, world: Option<String>, budget: &mut Budget) -> Result<Map, Error> {
        let name = level.required("identifier")?.text.into_owned();
        let size = [level.count("pxWid", 0)? as f64, level.count("pxHei", 0)? as f64];
        let layers = level.required("layerInstances")?.items()?;
        let layers = layers.map(|layer| self.layer(&layer.node()?, size[1], budget)).collect::<Result<_, _>>()?;
        Ok(Map { name, world, size, bevy_origin: [0.0, size[1]], layers })
    }

    fn layer(&self, layer: &Node, level_height: f64, budget: &mut Budget) -> Result<Layer, Error> {
        let offset = match layer.field("__pxTotalOffsetX") {
            Some(_) => layer.pair("__pxTotalOffsetX", "__pxTotalOffsetY")?,
            None => layer.pair("pxOffsetX", "pxOffsetY")?,
        };
        let kind = layer.required("__type")?;
        let content = match kind.text.as_ref() {
            "Entities" => {
                let entities = layer.list("entityInstances")?;
                let objects = entities.iter().map(|entity| self.entity(entity, offset, budget));
                Content::Objects(objects.collect::<Result<_, _>>()?)
            }
            "IntGrid" | "Tiles" | "AutoLayer" => {
                let definition = defined(&self.layers, layer, "layerDefUid")?;
                let tileset = layer.field("__tilesetDefUid").map(|_| defined(&self.tilesets, layer, "__tilesetDefUid"));
                let tileset = tileset.transpose()?;
                let [columns, rows] = [layer.count("__cWid", 0)?, layer.count("__cHei", 0)?];
                let cell = layer.count("__gridSize", 1)? as f64;
                // `bevy_ecs_ldtk` stands a grid on the level's bottom edge, though LDtk hangs it from the top.
                let top_left = add(offset, [0.0, level_height - rows as f64 * cell]);
                // It also puts each cell at the centre of its tile, which may have another size.
                let slack = tileset.map_or(0.0, |tileset| cell - tileset.tile_size);
                let origin = add(top_left, definition.tile_pivot.map(|pivot| slack * (pivot - 0.5)));
                let cells = vec![0; budget.cells([columns, rows], layer)?];
                let grid = Grid { origin, cell: [cell; 2], columns, rows, cells, kinds: Vec::new() };
                match kind.text.as_ref() {
                    "IntGrid" => Content::Values(with_values(grid, layer, &definition.values, budget)?),
                    _ => Content::Tiles(with_tiles(grid, layer, tileset, budget)?),
                }
            }
            _ => return Err(kind.expected("`IntGrid`, `Entities`, `Tiles` or `AutoLayer`")),
        };
        let name = layer.required("__identifier")?.text.into_owned();
        Ok(Layer { name, is_visible: layer.flag("visible")?.unwrap_or(true), properties: Vec::new(), content })
    }

    fn entity(&self, entity: &Node, offset: [f64; 2], budget: &mut Budget) -> Result<Object, Error> {
        let definition = defined(&self.entities, entity, "defUid")?;
        let pivot = entity.field("__pivot").map_or(Ok(definition.pivot), |pivot| pivot.pair())?;
        let size = match entity.field("width") {
            Some(_) => [entity.count("width", 0)? as f64, entity.count("height", 0)? as f64],
            None => definition.size.map(f64::abs),
        };
        let place = add(offset, entity.required("px")?.pair()?);
        let centre = add(place, [0, 1].map(|axis| (0.5 - pivot[axis]) * size[axis]));
        let name = entity.required("__identifier")?.text.into_owned();
        let properties = properties::merged(properties::of_ldtk(entity, budget)?, &definition.tags);
        let outline = Outline::Rectangle { centre, size, degrees: 0.0 };
        budget.object(Object { class: name.clone(), name, centre, outline, shapes: Vec::new(), properties }, entity)
    }
}

fn defined<'d, T>(definitions: &'d HashMap<u32, T>, user: &Node, name: &'static str) -> Result<&'d T, Error> {
    let field = user.required(name)?;
    let uid = field.id()?;
    definitions.get(&uid).ok_or_else(|| field.error(format!("the project has no definition with the uid {uid}")))
}

fn kind(value: u32, name: Option<String>, properties: Properties) -> Kind {
    Kind { value: value.into(), name, properties, outlines: Vec::new() }
}

fn tag_property(tag: &str, at: &Node, budget: &mut Budget) -> Result<(String, String), Error> {
    let property = (tag.to_owned(), "true".to_owned());
    budget.details(0, std::slice::from_ref(&property), &[], at)?;
    Ok(property)
}

fn with_values(mut grid: Grid, layer: &Node, defined: &[Kind], budget: &mut Budget) -> Result<Grid, Error> {
    if layer.field("intGridCsv").is_none() && layer.field("intGrid").is_some() {
        // Old files list only the filled cells, and count values from 0.
        for cell in layer.list("intGrid")? {
            let index = cell.required("coordId")?.whole(0..=grid.cells.len() as i64 - 1)?;
            grid.cells[index as usize] = (cell.required("v")?.whole(-1..=i32::MAX.into())? + 1) as u32;
        }
    } else {
        grid.cells = layer.required("intGridCsv")?.ids(grid.cells.len())?;
    }
    grid.kinds = defined.iter().map(|kind| budget.kind(kind.clone(), layer)).collect::<Result<_, _>>()?;
    let mut numbers: HashMap<i64, u32> = defined.iter().map(|kind| kind.value).zip(1..).collect();
    for cell in grid.cells.iter_mut().filter(|cell| **cell != 0) {
        *cell = match numbers.entry((*cell).into()) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                grid.kinds.push(budget.kind(kind(*cell, None, Vec::new()), layer)?);
                *new.insert(grid.kinds.len() as u32)
            }
        };
    }
    Ok(grid)
}

/// A cell with a stack of tiles has the id of the top one, and the tags of them all.
fn with_tiles(mut grid: Grid, layer: &Node, tileset: Option<&Tileset>, budget: &mut Budget) -> Result<Grid, Error> {
    let mut tiles = Vec::new();
    for list in ["gridTiles", "autoLayerTiles"].into_iter().filter_map(|name| layer.field(name)) {
        for tile in list.items()? {
            let tile = tile.node()?;
            let [column, row] = tile.required("px")?.pair()?.map(|pixels| (pixels / grid.cell[0]).floor());
            // A rule may put tiles outside the level.
            if (0.0..grid.columns as f64).contains(&column) && (0.0..grid.rows as f64).contains(&row) {
                tiles.push((row as usize * grid.columns + column as usize, tile.required("t")?.id()?));
            }
        }
    }
    tiles.sort_by_key(|(cell, _)| *cell);
    let tags = |id: &u32| tileset?.tiles.get(id);
    let mut numbers = HashMap::new();
    for stack in tiles.chunk_by(|a, b| a.0 == b.0) {
        let mut from_top = stack.iter().rev().map(|(_, id)| *id);
        let ids: Vec<u32> = from_top.next().into_iter().chain(from_top.filter(|id| tags(id).is_some())).collect();
        grid.cells[stack[0].0] = match numbers.entry(ids) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let mut all = Vec::new();
                for tags in new.key().iter().filter_map(tags) {
                    budget.details(0, tags, &[], layer)?;
                    all.extend_from_slice(tags);
                }
                grid.kinds.push(budget.kind(kind(new.key()[0], None, properties::merged(Vec::new(), &all)), layer)?);
                *new.insert(grid.kinds.len() as u32)
            }
        };
    }
    Ok(grid)
}
