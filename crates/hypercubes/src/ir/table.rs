//! Rows of numbers that a program reads, with an index of where in the world each row matters.
//!
//! A program that *scans* a table asks [`Op::Find`](super::Op::Find) for the next row whose reach meets a rectangle, runs
//! some code on the row's numbers, and asks again. That code must do nothing for a row whose reach does not meet the
//! rectangle. An analysis may then ask with a larger rectangle, which holds that of each of its runs, and so gets one
//! row for all of them.

use std::fmt;

/// A closed rectangle, as its left, right, bottom and top.
pub(crate) type Reach = [f32; 4];

/// The children of a node, which one vector instruction tests together.
pub(crate) const FANOUT: usize = 16;

/// The most levels of nodes, which is enough for as many rows as an f32 counts.
const DEPTH: usize = 7;

/// A node of a bounding volume hierarchy, with each figure for all its children side by side.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub reaches: [[f32; FANOUT]; 4],
    /// The least and the greatest row below each. They are the same for a row itself, and 0 where there is no child.
    pub rows: [[f32; FANOUT]; 2],
    places: [u32; FANOUT],
}

/// A row, or all that is below a node.
#[derive(Clone, Copy)]
pub(crate) struct Child {
    pub reach: Reach,
    pub rows: [f32; 2],
    place: u32,
}

impl Child {
    #[inline(always)]
    pub fn is_row(&self) -> bool {
        self.rows[0] == self.rows[1]
    }
}

/// Its rows are numbered from 1, as f32, which counts exactly much further than any table is long.
#[derive(Clone, PartialEq)]
pub(crate) struct Table {
    width: usize,
    cells: Vec<f32>,
    /// The least and the greatest number of each column, and whether it has a NaN.
    hulls: Vec<([f32; 2], bool)>,
    /// The root is first.
    nodes: Vec<Node>,
    /// Around all the reaches.
    pub reach: Reach,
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
        let leaf = |(row, reach): (u32, &Reach)| Child { reach: *reach, rows: [row as f32; 2], place: 0 };
        let (mut leaves, mut nodes): (Vec<Child>, _) = ((1..).zip(reaches).map(leaf).collect(), Vec::new());
        let reach = add_node(&mut leaves, &mut nodes).reach;
        Table { width, hulls: hulls.collect(), cells, nodes, reach }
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

    /// Goes down the index. `meeting` gives the children of a node that are worth a look, as bits, and `look` tells
    /// whether to go into one.
    #[inline(always)]
    pub fn search(&self, mut meeting: impl FnMut(&Node) -> u32, mut look: impl FnMut(&Child) -> bool) {
        let (mut above, mut depth) = ([(&self.nodes[0], 0); DEPTH], 0);
        let (mut node, mut left) = (&self.nodes[0], meeting(&self.nodes[0]));
        while left != 0 || depth > 0 {
            if left == 0 {
                depth -= 1;
                (node, left) = above[depth];
                continue;
            }
            let own = left.trailing_zeros() as usize % FANOUT;
            left &= left - 1;
            let Node { reaches: [west, east, south, north], rows: [first, last], places } = node;
            let reach = [west[own], east[own], south[own], north[own]];
            let child = Child { reach, rows: [first[own], last[own]], place: places[own] };
            if look(&child) && !child.is_row() {
                (above[depth], depth) = ((node, left), depth + 1);
                node = &self.nodes[child.place as usize];
                left = meeting(node);
            }
        }
    }

    /// The first row past `after` whose reach meets `around`, or the end. What that takes is added to `work`.
    pub fn find(&self, [left, right, bottom, top]: Reach, after: f32, work: &mut usize) -> f32 {
        let (mut found, after) = (self.end(), after.max(0.0));
        let meeting = |Node { reaches: [west, east, south, north], rows, .. }: &Node| {
            *work += 20;
            let meets =
                |own: usize| (left <= east[own]) & (right >= west[own]) & (bottom <= north[own]) & (top >= south[own]);
            (0..FANOUT).fold(0, |bits, own| bits | u32::from(meets(own) & (rows[1][own] > after)) << own)
        };
        self.search(meeting, |child| {
            let is_earlier = child.rows[0] < found;
            found = if is_earlier && child.is_row() { child.rows[0] } else { found };
            is_earlier
        });
        found
    }
}

/// Adds a node for some rows, with all the nodes below it.
fn add_node(leaves: &mut [Child], nodes: &mut Vec<Node>) -> Child {
    let (place, mut groups) = (nodes.len(), Vec::new());
    nodes.push(Node { reaches: Default::default(), rows: Default::default(), places: Default::default() });
    let capacity = FANOUT.pow((leaves.len().max(2) - 1).ilog(FANOUT));
    divide(leaves, capacity, &mut groups);
    let mut children: Vec<Child> =
        groups.into_iter().map(|group| if let [only] = group { *only } else { add_node(group, nodes) }).collect();
    // A search that has found an early row need not go into the later children.
    children.sort_by(|a, b| a.rows[0].total_cmp(&b.rows[0]));
    let mut whole =
        Child { reach: [f32::MAX, f32::MIN, f32::MAX, f32::MIN], rows: [f32::MAX, 0.0], place: place as u32 };
    let outer = |side: usize| if side.is_multiple_of(2) { f32::min } else { f32::max };
    for (own, child) in children.into_iter().enumerate() {
        let Node { reaches, rows, places } = &mut nodes[place];
        reaches
            .iter_mut()
            .zip(child.reach)
            .chain(rows.iter_mut().zip(child.rows))
            .for_each(|(all, its)| all[own] = its);
        places[own] = child.place;
        whole.reach = std::array::from_fn(|side| outer(side)(whole.reach[side], child.reach[side]));
        whole.rows = std::array::from_fn(|side| outer(side)(whole.rows[side], child.rows[side]));
    }
    whole
}

/// Halves the leaves along the longer side of their middles, until no group has more than `capacity`.
fn divide<'a>(leaves: &'a mut [Child], capacity: usize, groups: &mut Vec<&'a mut [Child]>) {
    if leaves.len() <= capacity {
        return groups.extend((!leaves.is_empty()).then_some(leaves));
    }
    let middle = |leaf: &Child, axis: usize| leaf.reach[2 * axis] + leaf.reach[2 * axis + 1];
    let [width, height] = [0, 1].map(|axis| {
        let middles = || leaves.iter().map(|leaf| middle(leaf, axis));
        middles().fold(f32::MIN, f32::max) - middles().fold(f32::MAX, f32::min)
    });
    // A whole number of groups goes to each side, so that nearly all are full.
    let (axis, half) = (usize::from(height > width), leaves.len().div_ceil(capacity) / 2 * capacity);
    leaves.select_nth_unstable_by(half, |a, b| middle(a, axis).total_cmp(&middle(b, axis)));
    let (near, far) = leaves.split_at_mut(half);
    [near, far].into_iter().for_each(|part| divide(part, capacity, groups));
}
