//! What reading a table does to intervals.

use std::sync::Arc;

use super::interval::Interval;
use crate::ir::{Inst, Op, Reg, Table};

/// The most cells whose hull is taken one by one. A wider range gets that of the whole columns.
const MOST_CELLS: usize = 4096;

impl Interval {
    /// An interval that holds an instruction's result. What a search of a table takes is added to `work`.
    #[inline(always)]
    pub fn of_inst(inst: &Inst, tables: &[Arc<Table>], get: impl Fn(Reg) -> Interval, work: &mut usize) -> Interval {
        match inst.op.table() {
            Some(table) => look_up(inst.op, &tables[table], inst.args.map(get), work),
            None => Interval::apply(inst.op, inst.operands().map(get)),
        }
    }
}

#[inline(never)]
pub(crate) fn look_up(op: Op, table: &Table, [a, b, c, d, after]: [Interval; 5], work: &mut usize) -> Interval {
    let hull = |column: usize| {
        let ([lo, hi], nan) = table.hull(column);
        Interval { lo, hi, nan }
    };
    match op {
        Op::Find(_) => {
            let around = [a.lo.min(c.lo), a.hi.max(c.hi), b.lo.min(d.lo), b.hi.max(d.hi)];
            let first = table.find(around, after.lo, work);
            Interval::new(first, if after.lo == after.hi { first } else { table.find(around, after.hi, work) })
        }
        Op::Field(_, column) if a.lo == a.hi => Interval::point(table.field(a.lo, column)),
        Op::Field(_, column) => hull(column.into()),
        _ => {
            let within = |range: Interval, count: usize| {
                let [first, last] = [range.lo.ceil(), range.hi].map(|end| (end as usize).min(count - 1));
                first..last.max(first) + 1
            };
            let (rows, columns) = (within(a, table.len()), within(b, table.width()));
            *work += 2 * (rows.len() * columns.len()).min(MOST_CELLS.max(columns.len()));
            if rows.len() * columns.len() > MOST_CELLS {
                return columns.map(hull).fold(Interval::EMPTY, Interval::join);
            }
            let cells = rows.flat_map(|row| columns.clone().map(move |column| table.cell(row, column)));
            cells.map(Interval::point).fold(Interval::EMPTY, Interval::join)
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::ir::Reach;

    pub fn number(rng: &mut fastrand::Rng) -> f32 {
        match rng.u8(..40) {
            0 => [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -0.0][rng.usize(..4)],
            _ => rng.i32(-40..40) as f32 / 2.0,
        }
    }

    pub fn table(rng: &mut fastrand::Rng) -> (Table, Vec<Reach>) {
        let reach = |rng: &mut fastrand::Rng| {
            let [x, y, width, height] = [-20..20, -20..20, 0..6, 0..6].map(|range| rng.i32(range) as f32);
            [x, x + width, y, y + height]
        };
        let reaches: Vec<Reach> =
            (0..[rng.usize(1..40), rng.usize(1..600)][rng.usize(..2)]).map(|_| reach(rng)).collect();
        (Table::new(3, (0..3 * reaches.len()).map(|_| number(rng)).collect(), &reaches), reaches)
    }

    #[test]
    fn a_search_gives_the_next_row_that_meets_and_a_box_skips_none_of_its_runs() {
        let mut rng = fastrand::Rng::with_seed(14);
        for _ in 0..300 {
            let (table, reaches) = table(&mut rng);
            for _ in 0..100 {
                let ([x0, y0, x1, y1], after) = ([(); 4].map(|()| number(&mut rng)), rng.usize(..=table.len()));
                let meets = |row: &usize| {
                    let [left, right, bottom, top] = reaches[*row];
                    let overlaps = |a, b, low, high| (a <= high || b <= high) && (a >= low || b >= low);
                    overlaps(x0, x1, left, right) && overlaps(y0, y1, bottom, top)
                };
                let expected = (after..table.len()).find(meets).map_or(table.end(), |row| row as f32 + 1.0);
                let values = [x0, y0, x1, y1, after as f32];
                assert_eq!(Op::Find(0).read(&table, values, &mut 0), expected);
                let mut ranges = values.map(|value| Interval::point(value).join(Interval::point(number(&mut rng))));
                ranges[4] = Interval::point(after as f32);
                let row = look_up(Op::Find(0), &table, ranges, &mut 0);
                assert!(row.lo == row.hi && row.lo > after as f32 && row.lo <= expected, "{row:?} for {ranges:?}");
            }
        }
    }

    #[test]
    fn a_read_holds_each_cell_that_its_indices_can_name() {
        let mut rng = fastrand::Rng::with_seed(15);
        for _ in 0..3000 {
            let (table, _) = table(&mut rng);
            let (row, column) = (rng.usize(..table.len()), rng.u8(..3));
            for (op, row) in [(Op::Field(0, column), row + 1), (Op::Element(0), row)] {
                let values = [row as f32, column.into(), 0.0, 0.0, 0.0];
                let ranges = values.map(|at| Interval::new(at - rng.u8(..3) as f32, at + rng.u8(..3) as f32));
                let (value, range) = (op.read(&table, values, &mut 0), look_up(op, &table, ranges, &mut 0));
                assert!(range.includes(Interval::point(value)), "{op:?} gives {value}, which is not in {range:?}");
            }
        }
    }
}
