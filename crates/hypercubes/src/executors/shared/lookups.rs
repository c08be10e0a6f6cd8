//! Reads a table in sixteen lanes at once.

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::frontier::{LANES, each_lane};
use crate::executors::Meter;
use crate::ir::{Child, Node, Table};

/// [`Table::find`] in each of `lanes`. They go through the index together, as they are most often near one another.
#[inline(always)]
pub(crate) fn find<S: Simd>(
    simd: S,
    table: &Table,
    [left, right, bottom, top]: [f32x16<S>; 4],
    after: f32x16<S>,
    lanes: u64,
    meter: &mut Meter,
) -> f32x16<S> {
    let (mask, mut found) = (mask32x16::from_bitmask(simd, lanes), f32x16::splat(simd, table.end()));
    let after = mask.select(after, found);
    let ([west, south, earliest], [east, north]) =
        ([least(mask, left), least(mask, bottom), least(mask, after)], [-least(mask, -right), -least(mask, -top)]);
    let (mut nodes, mut children) = (0, 0);
    table.search(
        #[inline(always)]
        |Node { reaches, rows, .. }: &Node| {
            nodes += 1;
            let across = f32x16::load_array_ref(simd, &reaches[1]).simd_ge(west)
                & f32x16::load_array_ref(simd, &reaches[0]).simd_le(east);
            let upright = f32x16::load_array_ref(simd, &reaches[3]).simd_ge(south)
                & f32x16::load_array_ref(simd, &reaches[2]).simd_le(north);
            (across & upright & f32x16::load_array_ref(simd, &rows[1]).simd_gt(earliest.max(0.0))).to_bitmask() as u32
        },
        #[inline(always)]
        |child @ Child { reach, rows: [first, last], .. }: &Child| {
            children += 1;
            let meets =
                left.simd_le(reach[1]) & right.simd_ge(reach[0]) & bottom.simd_le(reach[3]) & top.simd_ge(reach[2]);
            let is_wanted = meets & after.simd_lt(*last) & found.simd_gt(*first);
            if child.is_row() {
                found = is_wanted.select(f32x16::splat(simd, *first), found);
            }
            is_wanted.to_bitmask() != 0
        },
    );
    meter.spend(10 + 5 * (nodes + children));
    found
}

/// The least number in some lanes. A NaN is passed over.
#[inline(always)]
fn least<S: Simd>(mask: mask32x16<S>, numbers: f32x16<S>) -> f32 {
    (mask & !numbers.is_nan()).select(numbers, f32x16::splat(numbers.simd, f32::INFINITY)).reduce_min()
}

/// [`Table::field`] in at least the given lanes.
#[inline(always)]
pub(crate) fn field<S: Simd>(simd: S, table: &Table, rows: &[f32; LANES], column: u8, lanes: u64) -> f32x16<S> {
    let common = rows[lanes.trailing_zeros() as usize % LANES];
    let mut numbers = [table.field(common, column); LANES];
    let others = lanes & !f32x16::load_array_ref(simd, rows).simd_eq(common).to_bitmask();
    each_lane(others).for_each(|lane| numbers[lane] = table.field(rows[lane], column));
    f32x16::load_array(simd, numbers)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::domains::lookups::tests::{number, table};
    use crate::executors::Deadline;

    #[test]
    fn each_lane_finds_and_reads_what_it_would_alone() {
        let (mut rng, deadline) = (fastrand::Rng::with_seed(16), Deadline::default());
        for _ in 0..2000 {
            let ((table, _), lanes) = (table(&mut rng), rng.u64(1..1 << LANES));
            let sides = [(); 4].map(|()| [(); LANES].map(|()| number(&mut rng)));
            let after = [(); LANES].map(|()| rng.usize(..=table.len()) as f32);
            let [rows, fields] = dispatch!(Level::new(), simd => {
                let (around, past) = (sides.map(|side| f32x16::load_array(simd, side)), f32x16::load_array(simd, after));
                let rows = find(simd, &table, around, past, lanes, &mut Meter::new(&deadline)).to_array();
                [rows, field(simd, &table, &rows, 1, lanes).to_array()]
            });
            for lane in each_lane(lanes) {
                assert_eq!(rows[lane], table.find(sides.map(|side| side[lane]), after[lane], &mut 0));
                assert_eq!(fields[lane].to_bits(), table.field(rows[lane], 1).to_bits());
            }
        }
    }
}
