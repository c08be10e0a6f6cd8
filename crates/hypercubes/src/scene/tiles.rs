//! Grids of tiles, and the colliders and zones that they come to.

use serde::{Deserialize, Serialize};

use super::{Collider, Point, Scenery, Shape, Zone, is_default};

/// A grid of tiles, drawn as text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_ecs::component::Component, bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Tiles {
    /// The bottom left corner of the grid.
    #[serde(default, skip_serializing_if = "is_default")]
    pub origin: Point,
    /// The width and the height of a tile.
    pub size: Point,
    /// From the top, with a letter for each tile. A space or a `.` is empty.
    pub rows: Vec<String>,
    /// What the letters mean, beside those of [`Tile::stock`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kinds: Vec<Tile>,
}

/// A kind of tile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Tile {
    /// The one letter that stands for it.
    pub letter: String,
    /// What rules call the tiles of this kind, as in `hazard.contains(pos)`.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The part of its cell that it fills.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shape: TileShape,
    /// Whether it is only a zone, which bodies pass through.
    #[serde(default, skip_serializing_if = "is_default")]
    pub zone: bool,
    /// As for a [`Collider`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub one_way: bool,
    /// As for a [`Collider`]. Each tile breaks by itself.
    #[serde(default, skip_serializing_if = "is_default")]
    pub breaks: bool,
    /// As for a [`Collider`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub restitution: f32,
    /// As for a [`Collider`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub friction: f32,
}

/// The part of its cell that a tile fills.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum TileShape {
    /// All of it.
    #[default]
    Full,
    /// All below a line from its left side to its right.
    Slope {
        /// The line's height on the left, from 0 to 1.
        left: f32,
        /// The line's height on the right.
        right: f32,
    },
}

impl Tile {
    /// A solid tile that fills its cell.
    pub fn new(letter: char, name: impl Into<String>) -> Tile {
        let (letter, name, shape) = (letter.to_string(), name.into(), TileShape::Full);
        Tile { letter, name, shape, zone: false, one_way: false, breaks: false, restitution: 0.0, friction: 0.0 }
    }

    /// The kinds that every grid has: `#` is `solid`, `=` a one-way `ledge`, `/` and `\` a `slope`, and `^` a `hazard`.
    pub fn stock() -> Vec<Tile> {
        let slope =
            |letter, left, right| Tile { shape: TileShape::Slope { left, right }, ..Tile::new(letter, "slope") };
        vec![
            Tile::new('#', "solid"),
            Tile { one_way: true, ..Tile::new('=', "ledge") },
            slope('/', 0.0, 1.0),
            slope('\\', 1.0, 0.0),
            Tile { zone: true, ..Tile::new('^', "hazard") },
        ]
    }

    /// Adds a tile of this kind that has some shape.
    pub(super) fn place(&self, shape: Shape, points: Vec<Point>, scenery: &mut Scenery) {
        let &Tile { one_way, breaks, restitution, friction, .. } = self;
        let name = self.name.clone();
        if self.zone {
            scenery.zones.push(Zone { name, shape, points, motion: None });
        } else {
            let collider = Collider { name, shape, points, restitution, friction, one_way, breaks, motion: None };
            scenery.colliders.push(collider);
        }
    }
}

impl Tiles {
    /// A grid at the origin, with the stock kinds.
    pub fn new(size: impl Into<Point>, rows: impl IntoIterator<Item = impl Into<String>>) -> Tiles {
        let rows = rows.into_iter().map(Into::into).collect();
        Tiles { origin: Point::default(), size: size.into(), rows, kinds: Vec::new() }
    }

    /// Its own kinds, and then the stock ones whose letters those leave.
    #[doc(hidden)]
    pub fn all_kinds(&self) -> Vec<Tile> {
        let is_left = |stock: &Tile| self.kinds.iter().all(|own| own.letter != stock.letter);
        self.kinds.iter().cloned().chain(Tile::stock().into_iter().filter(is_left)).collect()
    }

    pub(super) fn columns(&self) -> usize {
        self.rows.iter().map(|row| row.chars().count()).max().unwrap_or(0)
    }

    pub(super) fn add_to(&self, scenery: &mut Scenery) {
        let (kinds, columns) = (self.all_kinds(), self.columns());
        let letters = kinds.iter().zip(0..).filter_map(|(kind, place)| Some((kind.letter.chars().next()?, place)));
        let letters: std::collections::HashMap<char, u32> = letters.collect();
        let cells = self.rows.iter().flat_map(|row| {
            let kinds = row.chars().map(|letter| letters.get(&letter).copied());
            kinds.chain(std::iter::repeat(None)).take(columns)
        });
        let cell = [0, 1].map(|axis| f64::from(self.size.0[axis]));
        let top_left = [self.origin.0[0].into(), f64::from(self.origin.0[1]) + self.rows.len() as f64 * cell[1]];
        scenery.names.extend(kinds.iter().map(|kind| kind.name.clone()));
        scenery.solid_names.extend(kinds.iter().filter(|kind| !kind.zone).map(|kind| kind.name.clone()));
        Grid { top_left, cell, columns, cells: cells.collect() }.add_to(&kinds, scenery);
    }
}

/// Cells in the world, row by row from the top, each with the place of its kind.
pub(super) struct Grid {
    pub top_left: [f64; 2],
    pub cell: [f64; 2],
    pub columns: usize,
    pub cells: Vec<Option<u32>>,
}

impl Grid {
    /// Full tiles of one kind are joined into rectangles, so that a large level has few shapes.
    pub fn add_to(mut self, kinds: &[Tile], scenery: &mut Scenery) {
        for first in 0..self.cells.len() {
            let Some(kind) = self.cells[first].map(|kind| &kinds[kind as usize]) else { continue };
            let (column, row, own) = (first % self.columns, first / self.columns, self.cells[first]);
            let joins = kind.shape == TileShape::Full && (kind.zone || !kind.breaks);
            let run = self.cells[first..][..self.columns - column].iter().take_while(|other| joins && **other == own);
            let width = run.count().max(1);
            // Each row of one-way tiles has a top to stand on.
            let below = self.cells[first..].chunks(self.columns).skip(1).filter(|_| joins && !kind.one_way);
            let height = 1 + below.take_while(|line| line[..width].iter().all(|other| *other == own)).count();
            (0..height).for_each(|down| self.cells[first + down * self.columns..][..width].fill(None));

            let corner = |across: usize, up: f32| {
                let x = self.top_left[0] + (column + across) as f64 * self.cell[0];
                let y = self.top_left[1] - ((row + height) as f64 - f64::from(up)) * self.cell[1];
                Point([x as f32, y as f32, 0.0])
            };
            let [left, right] = match kind.shape {
                TileShape::Full => [height as f32; 2],
                TileShape::Slope { left, right } => [left, right],
            };
            let mut points = vec![corner(0, 0.0), corner(0, left), corner(width, right), corner(width, 0.0)];
            points.dedup();
            kind.place(Shape::Polygon, points, scenery);
        }
    }
}
