//! Rows of numbers that a program reads, with an index of where in the world each row matters.
//!
//! A program that *scans* a table asks [`Op::Find`](super::Op::Find) for the next row whose reach meets a rectangle, runs
//! some code on the row's numbers, and asks again. That code must do nothing for a row whose reach does not meet the
//! rectangle. An analysis may then ask with a larger rectangle, which holds that of each of its runs, and so gets one
//! row for all of them.

use std::fmt;

/// A closed rectangle, as its left, right, bottom and top.
pub(crate) type Reach = [f32; 4];

/// A node of a bounding volume hierarchy. The nodes below it follow it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Node {
    pub reach: Reach,
    /// The least and the greatest row below it. They are the same in a leaf.
    pub rows: [f32; 2],
    /// The place of the first node that is not below it.
    pub skip: u32,
}

/// Its rows are numbered from 1, as f32, which counts exactly much further than any table is long.
#[derive(Clone, PartialEq)]
pub(crate) struct Table {
    width: usize,
    cells: Vec<f32>,
    /// The least and the greatest number of each column, and whether it has a NaN.
    hulls: Vec<([f32; 2], bool)>,
    nodes: Vec<Node>,
}

impl fmt::Debug for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Table({} by {})", self.len(), self.width)
    }
}

impl Table {
    /// `cells` has the rows one after another. A table that is never scanned needs no reaches.
    pub fn new(width: usize, cells: Vec<f32>, reaches: &[Reach]) -> Table {
        let hulls = (0..width).map(|column| {
            let numbers = || cells.iter().skip(column).step_by(width).copied();
            let known = || numbers().filter(|number| !number.is_nan());
            let ends = [known().min_by(f32::total_cmp), known().max_by(f32::total_cmp)];
            ([ends[0].unwrap_or(f32::INFINITY), ends[1].unwrap_or(f32::NEG_INFINITY)], numbers().any(f32::is_nan))
        });
        let leaf = |(row, reach): (u32, &Reach)| Node { reach: *reach, rows: [row as f32; 2], skip: 0 };
        let (mut leaves, mut nodes): (Vec<Node>, _) = ((1..).zip(reaches).map(leaf).collect(), Vec::new());
        if !leaves.is_empty() {
            add_hierarchy(&mut leaves, &mut nodes);
        }
        Table { width, hulls: hulls.collect(), cells, nodes }
    }

    /// Unlike `==`, this tells the two zeros apart.
    pub fn has_bits_of(&self, other: &Table) -> bool {
        let bits = |number: &f32| number.to_bits();
        self.width == other.width && self.cells.iter().map(bits).eq(other.cells.iter().map(bits))
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// What a search gives when no row is left.
    pub fn end(&self) -> f32 {
        (self.len() + 1) as f32
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Both are counted from 0. Past the table's end, which only a lane that is not in use asks for, it is zero.
    #[inline(always)]
    pub fn cell(&self, row: usize, column: usize) -> f32 {
        self.cells.get(row.wrapping_mul(self.width).wrapping_add(column)).copied().unwrap_or(0.0)
    }

    /// A number of a row that a search has given.
    #[inline(always)]
    pub fn field(&self, row: f32, column: u8) -> f32 {
        self.cell((row as u32 as usize).wrapping_sub(1), column.into())
    }

    pub fn hull(&self, column: usize) -> ([f32; 2], bool) {
        self.hulls[column]
    }

    /// The first row past `after` whose reach meets `around`, or the end. It adds the nodes that it visits to `work`.
    pub fn find(&self, [left, right, bottom, top]: Reach, after: f32, work: &mut usize) -> f32 {
        let (mut found, mut place) = (self.end(), 0);
        while let Some(Node { reach, rows: [first, last], skip }) = self.nodes.get(place) {
            let meets = (left <= reach[1]) & (right >= reach[0]) & (bottom <= reach[3]) & (top >= reach[2]);
            let is_wanted = meets & (*last > after) & (*first < found);
            found = if is_wanted && first == last { *first } else { found };
            place = if is_wanted { place + 1 } else { *skip as usize };
            *work += 3;
        }
        found
    }
}

/// Halves the leaves along the longer side of their middles, until one is left.
fn add_hierarchy(leaves: &mut [Node], nodes: &mut Vec<Node>) {
    let place = nodes.len();
    nodes.push(leaves[0]);
    if leaves.len() > 1 {
        let middle = |leaf: &Node, axis: usize| leaf.reach[2 * axis] + leaf.reach[2 * axis + 1];
        let [width, height] = [0, 1].map(|axis| {
            let middles = || leaves.iter().map(|leaf| middle(leaf, axis));
            middles().fold(f32::MIN, f32::max) - middles().fold(f32::MAX, f32::min)
        });
        let (axis, half) = (usize::from(height > width), leaves.len() / 2);
        leaves.select_nth_unstable_by(half, |a, b| middle(a, axis).total_cmp(&middle(b, axis)));
        add_hierarchy(&mut leaves[..half], nodes);
        let second = nodes.len();
        add_hierarchy(&mut leaves[half..], nodes);
        let [a, b] = [nodes[place + 1], nodes[second]];
        let outer = |side: usize| if side.is_multiple_of(2) { f32::min } else { f32::max };
        nodes[place].reach = std::array::from_fn(|side| outer(side)(a.reach[side], b.reach[side]));
        nodes[place].rows = std::array::from_fn(|side| outer(side)(a.rows[side], b.rows[side]));
    }
    nodes[place].skip = nodes.len() as u32;
}
