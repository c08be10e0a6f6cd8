//! Bounds on what a level may hold, far above real use, so that a bad file cannot take all memory or time.

use super::node::Node;
use super::{Kind, Object, Outline};
use crate::Error;

/// Bytes in one file.
pub const FILE_LIMIT: usize = 256 << 20;
/// Bytes in all the files of a project.
pub(super) const TOTAL_FILE_LIMIT: usize = 1 << 30;
/// Files of a project.
pub(super) const FILE_COUNT_LIMIT: usize = 1 << 16;
/// Bytes in the path by which one file names another.
pub(super) const PATH_LIMIT: usize = 1024;
/// XML tags or JSON objects in one file.
pub(super) const PART_LIMIT: usize = 1 << 23;
/// Attributes of one XML tag. The parser compares each with all the others.
pub(super) const ATTRIBUTE_LIMIT: usize = 256;
/// Cells of one layer, with those between its chunks. Compressed data never expands beyond its cells.
pub(super) const LAYER_CELL_LIMIT: usize = 1 << 24;
/// Cells of a project.
pub(super) const CELL_LIMIT: usize = 1 << 26;
/// Objects of a project.
pub(super) const OBJECT_LIMIT: usize = 1 << 20;
/// Bytes of names, properties and shapes. Each use of a tile or a template is a copy of it.
pub(super) const DETAIL_LIMIT: usize = 512 << 20;
/// Groups within groups, or properties within properties.
pub(super) const DEPTH_LIMIT: usize = 32;
/// The size of a place, a length or an angle.
pub(super) const NUMBER_LIMIT: f64 = 1e9;

const SPLIT: &str = "split the level into smaller ones";

/// How much of each limit a project has used so far.
#[derive(Default)]
pub(super) struct Budget {
    cells: usize,
    objects: usize,
    details: usize,
}

impl Budget {
    /// The number of cells in a grid, if there is room for them.
    pub fn cells(&mut self, [columns, rows]: [usize; 2], at: &Node) -> Result<usize, Error> {
        let count = columns.saturating_mul(rows);
        if count.max(columns).max(rows) > LAYER_CELL_LIMIT {
            let message = format!("this layer spans {columns} by {rows} cells, over the limit of {LAYER_CELL_LIMIT}");
            return Err(at.error(message).help("erase any stray tiles far from the rest, or split the level"));
        }
        self.cells += count;
        if self.cells > CELL_LIMIT {
            return Err(at.error(format!("the layers have more than {CELL_LIMIT} cells in all")).help(SPLIT));
        }
        Ok(count)
    }

    pub fn object(&mut self, object: Object, at: &Node) -> Result<Object, Error> {
        self.objects += 1;
        if self.objects > OBJECT_LIMIT {
            return Err(at.error(format!("there are more than {OBJECT_LIMIT} objects")).help(SPLIT));
        }
        let Object { name, class, outline, shapes, properties, .. } = &object;
        self.details(name.len() + class.len() + outline_bytes(outline), properties, shapes, at)?;
        Ok(object)
    }

    pub fn kind(&mut self, kind: Kind, at: &Node) -> Result<Kind, Error> {
        let bytes = size_of::<Kind>() + kind.name.as_ref().map_or(0, String::len);
        self.details(bytes, &kind.properties, &kind.outlines, at)?;
        Ok(kind)
    }

    /// Counts some `bytes`, and those of the properties and shapes that go with them.
    pub fn details(
        &mut self,
        bytes: usize,
        properties: &[Property],
        shapes: &[Outline],
        at: &Node,
    ) -> Result<(), Error> {
        let property_bytes = |(name, value): &Property| size_of::<Property>() + name.len() + value.len();
        let parts = properties.iter().map(property_bytes).chain(shapes.iter().map(outline_bytes));
        self.details += bytes + parts.sum::<usize>();
        if self.details > DETAIL_LIMIT {
            let message = format!("the names, properties and shapes take more than {} MB", DETAIL_LIMIT >> 20);
            return Err(at.error(message).help(SPLIT));
        }
        Ok(())
    }
}

type Property = (String, String);

fn outline_bytes(outline: &Outline) -> usize {
    match outline {
        Outline::Polygon(points) | Outline::Polyline(points) => size_of::<Outline>() + size_of_val(&points[..]),
        _ => size_of::<Outline>(),
    }
}

/// Refuses `what`, such as "groups", if they are nested too deeply.
pub(super) fn check_depth(depth: usize, what: &str, at: &Node) -> Result<(), Error> {
    if depth > DEPTH_LIMIT {
        return Err(at.error(format!("{what} are nested more than {DEPTH_LIMIT} deep")).help("move some of them out"));
    }
    Ok(())
}
