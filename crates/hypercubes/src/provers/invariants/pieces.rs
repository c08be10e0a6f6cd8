//! A set of states as one piece for each cell of a grid: the hypercubes' fixed point, with slanted sides.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::domains::{Basis, Interval, Lockstep, Partition, Zonotope};
use crate::executors::Meter;
use crate::ir::Sort;

/// The axes of the pieces, and the grid that keeps them apart.
#[derive(Clone, PartialEq)]
pub(super) struct Shape {
    pub sorts: Arc<[Sort]>,
    pub basis: Basis,
    pub grid: Grid,
}

/// Some variables, each with the ranges that its values are parted into.
pub(super) type Grid = Vec<(usize, Partition)>;

/// For each variable of the grid, the place of one of its ranges.
pub(super) type Key = Vec<usize>;

impl Shape {
    /// The work of one operation on a piece.
    pub fn cost(&self) -> usize {
        200 + 150 * self.basis.rows.len().pow(2)
    }

    pub fn around(&self, cube: &Zonotope) -> Option<Lockstep> {
        Lockstep::around(cube, &self.sorts, &self.basis)
    }

    /// The parts of a zonotope in the cells of the grid.
    fn parts(&self, cube: &Zonotope, meter: &mut Meter) -> Vec<(Key, Lockstep)> {
        let mut parts = Vec::from_iter(self.around(cube).map(|whole| (Key::new(), whole)));
        meter.spend(2 * self.cost());
        for (variable, partition) in &self.grid {
            let mut finer = Vec::new();
            for (key, part) in parts {
                let met = partition
                    .ranges()
                    .iter()
                    .enumerate()
                    .filter(|(_, range)| !range.meet(part.sides[*variable]).is_empty());
                for (place, range) in met {
                    let left = part.clone().test(&self.basis, *variable, *range);
                    finer.extend(left.map(|left| ([&key[..], &[place]].concat(), left)));
                    meter.spend(self.cost());
                }
            }
            parts = finer;
        }
        parts
    }

    /// The values that a variable can have in a piece's cell.
    pub fn range(&self, key: &Key, variable: usize) -> Interval {
        let own = self.grid.iter().zip(key).find(|((own, _), _)| *own == variable);
        own.map_or(Interval::ANYTHING, |((_, partition), place)| partition.ranges()[*place])
    }
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Pieces(pub BTreeMap<Key, Lockstep>);

impl Pieces {
    pub fn add(&mut self, shape: &Shape, cube: &Zonotope, meter: &mut Meter) {
        for (key, part) in shape.parts(cube, meter) {
            self.0.entry(key).and_modify(|piece| *piece = piece.join(&part, &shape.basis)).or_insert(part);
        }
    }

    pub fn holds(&self, shape: &Shape, cube: &Zonotope, meter: &mut Meter) -> bool {
        shape.parts(cube, meter).iter().all(|(key, part)| self.0.get(key).is_some_and(|piece| piece.includes(part)))
    }

    pub fn meet(&self, other: &Pieces) -> Pieces {
        Pieces(self.0.iter().filter_map(|(key, piece)| Some((key.clone(), piece.meet(other.0.get(key)?)?))).collect())
    }

    pub fn hull(&self, basis: &Basis) -> Option<Lockstep> {
        self.0.values().cloned().reduce(|all, piece| all.join(&piece, basis))
    }
}
