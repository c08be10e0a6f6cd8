//! Reads LDtk projects and Tiled maps into one form.
//!
//! Every place is in the file's own pixels, y down, from the level's top left, after all offsets.

mod file;
mod ldtk;
mod limits;
mod node;
mod outline;
mod properties;
#[cfg(test)]
mod tests;
mod tiled;

pub use limits::FILE_LIMIT;
pub use outline::Outline;

use crate::Error;
use file::Files;
use node::Node;

#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    pub format: Format,
    pub maps: Vec<Map>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Ldtk,
    Tiled,
}

/// A level of an LDtk project, or a Tiled map.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    /// The identifier in LDtk, and the file's stem in Tiled.
    pub name: String,
    /// Its world, in an LDtk project that has a list of them.
    pub world: Option<String>,
    /// The size that the file states. An infinite map may have cells outside it.
    pub size: [f64; 2],
    /// The place that `bevy_ecs_ldtk` or `bevy_ecs_tiled` puts at (0, 0), with its default settings.
    pub bevy_origin: [f64; 2],
    /// In the order of the file.
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    /// With the names of its groups before it, joined by `/`.
    pub name: String,
    pub is_visible: bool,
    /// Its own, and those of its groups.
    pub properties: Properties,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// An IntGrid layer of LDtk.
    Values(Grid),
    Tiles(Grid),
    Objects(Vec<Object>),
    Image,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// The top left of the first cell.
    pub origin: [f64; 2],
    pub cell: [f64; 2],
    pub columns: usize,
    pub rows: usize,
    /// Row by row from the top. 0 is empty, and any other is 1 more than an index into `kinds`.
    pub cells: Vec<u32>,
    /// An IntGrid has all the values that its layer defines, used or not.
    pub kinds: Vec<Kind>,
}

/// What a cell holds. Each flip of a Tiled tile is a kind of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Kind {
    /// An IntGrid value, or a tile's id in its tileset.
    pub value: i64,
    /// An IntGrid value's identifier, or a Tiled tile's class.
    pub name: Option<String>,
    /// A Tiled tile's properties. An LDtk tile has each enum tag as `"true"`, and its `customData`.
    pub properties: Properties,
    /// A Tiled tile's collision shapes, from the cell's top left.
    pub outlines: Vec<Outline>,
}

/// An LDtk entity, whose identifier is both its name and its class, or a Tiled object.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub name: String,
    pub class: String,
    pub centre: [f64; 2],
    pub outline: Outline,
    /// The collision shapes of its tile, placed in the level.
    pub shapes: Vec<Outline>,
    /// LDtk's fields, and its tags as `"true"`. Tiled's properties, with those of the template and the tile.
    pub properties: Properties,
}

/// Names with their values as text. The parts of a class or a list are `name.member` and `name.0`.
pub type Properties = Vec<(String, String)>;

/// Reads the project or map at `path`, which has `/` between its parts.
///
/// `read` is given `path`, and then the path of each tileset, template and separate level. Those are joined to the
/// folder of the file that names them, and have `.` and `..` folded away where that is possible.
pub fn read(path: &str, read: &mut dyn FnMut(&str) -> Result<Vec<u8>, Error>) -> Result<Project, Error> {
    let mut files = Files::new(read);
    let file = files.first(path)?;
    let document = file.parse()?;
    let root = document.root()?;
    let refuse = |what: &str, hint: &str| Err(root.error(format!("this is {what}")).help(hint));
    match Role::of(&root) {
        Role::Project => Ok(Project { format: Format::Ldtk, maps: ldtk::levels(&root, &mut files)? }),
        Role::Map => Ok(Project { format: Format::Tiled, maps: vec![tiled::map(&root, file.stem(), &mut files)?] }),
        Role::Level => refuse("one level of an LDtk project", "name the project's `.ldtk` file instead"),
        Role::Tileset => refuse("a Tiled tileset, not a map", "name a map that uses it instead"),
        Role::Template => refuse("a Tiled template, not a map", "name a map that uses it instead"),
        Role::World => refuse("a Tiled world, not a map", "name one of its maps instead"),
        Role::Other => Err(file::unknown_format(root.error("this is neither an LDtk project nor a Tiled map"))),
    }
}

/// What a file is, going by its content.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Project,
    Level,
    Map,
    Tileset,
    Template,
    World,
    Other,
}

impl Role {
    fn of(root: &Node) -> Role {
        let has = |name| root.field(name).is_some();
        match root.kind().as_ref() {
            "map" => Role::Map,
            "tileset" => Role::Tileset,
            "template" => Role::Template,
            "world" => Role::World,
            _ if root.is_xml() => Role::Other,
            _ if has("jsonVersion") || has("defs") => Role::Project,
            _ if has("layerInstances") => Role::Level,
            // Old versions of Tiled wrote no `type`.
            _ if has("layers") && has("tilewidth") => Role::Map,
            _ if has("tilewidth") => Role::Tileset,
            _ if has("maps") || has("patterns") => Role::World,
            _ => Role::Other,
        }
    }
}
