//! A list of calls of stock functions. A long one is rolled up into a table, and a loop that scans it.

use std::sync::Arc;

use crate::Error;
use crate::ir::{Reach, Table};

/// Up to this many calls are quicker one by one than through an index.
const FEW: usize = 8;

/// The most rows of a table.
pub(super) const ROW_LIMIT: usize = 2_000_000;

pub(super) const EVERYWHERE: Reach = [f32::NEG_INFINITY, f32::INFINITY, f32::NEG_INFINITY, f32::INFINITY];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub function: &'static str,
    /// How many of the first numbers choose the function's code, and so have to be constants.
    pub choices: usize,
    pub numbers: Vec<f32>,
    /// The call does nothing unless this meets the rectangle that the list is searched with.
    pub reach: Reach,
}

/// The rows of a table that share their code.
#[derive(Debug)]
pub(crate) struct Kind {
    pub function: &'static str,
    choices: usize,
    /// For each argument, its value if that is the same in all these rows.
    pub constants: Vec<Option<f32>>,
}

#[derive(Debug)]
pub(crate) enum Calls {
    Few(Vec<Call>),
    /// A row has the place of its kind, and then its arguments.
    Many(Arc<Table>, Vec<Kind>),
}

impl Calls {
    pub(super) fn new(calls: Vec<Call>) -> Result<Calls, Error> {
        if calls.len() <= FEW {
            return Ok(Calls::Few(calls));
        } else if calls.len() > ROW_LIMIT {
            return Err(too_many_rows());
        }
        let width = 1 + calls.iter().map(|call| call.numbers.len()).max().unwrap_or(0);
        let (mut kinds, mut cells) = (Vec::<Kind>::new(), Vec::with_capacity(width * calls.len()));
        for &Call { function, choices, ref numbers, .. } in &calls {
            let is_own = |kind: &Kind| {
                kind.function == function
                    && (0..kind.choices).all(|place| kind.constants[place] == Some(numbers[place]))
            };
            let place = kinds.iter().position(is_own).unwrap_or_else(|| {
                kinds.push(Kind { function, choices, constants: numbers.iter().copied().map(Some).collect() });
                kinds.len() - 1
            });
            for (constant, number) in kinds[place].constants.iter_mut().zip(numbers) {
                constant.take_if(|constant| constant.to_bits() != number.to_bits());
            }
            let row = [place as f32].into_iter().chain(numbers.iter().copied());
            cells.extend(row.chain(std::iter::repeat(0.0)).take(width));
        }
        let reaches: Vec<Reach> = calls.iter().map(|call| call.reach).collect();
        Ok(Calls::Many(Arc::new(Table::new(width, cells, &reaches)), kinds))
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Calls::Few(calls) if calls.is_empty())
    }

    /// A rectangle around the reaches of all of them.
    pub fn reach(&self) -> Reach {
        match self {
            Calls::Few(calls) => calls.iter().map(|call| call.reach).reduce(hull).unwrap_or_default(),
            Calls::Many(table, _) => table.reach,
        }
    }
}

pub(super) fn too_many_rows() -> Error {
    Error::new(format!("this level has more than {ROW_LIMIT} edges, or pieces of one zone"))
}

pub(super) fn hull(a: Reach, b: Reach) -> Reach {
    [a[0].min(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].max(b[3])]
}

/// The rectangle with these half sizes around a place, and far more room than rounding can take up.
///
/// A shape's test takes differences from its place, and a few products and sums of those. Each is off by 2⁻²⁴ of a
/// number of about the size of the place or of the shape, and a square of under 1e-15 is all that underflow hides.
pub(super) fn padded(centre: [f32; 2], half: [f32; 2]) -> Reach {
    let [width, height] = [0, 1].map(|axis| half[axis] * 1.01 + centre[axis].abs() * 1e-5 + 1e-15);
    [centre[0] - width, centre[0] + width, centre[1] - height, centre[1] + height]
}
