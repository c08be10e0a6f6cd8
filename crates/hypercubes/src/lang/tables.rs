//! Reading tables: those of a level, which built-in texts name, and long constant arrays.

use proc_macro2::Span;

use super::Lowering;
use super::value::Value;
use crate::ir::{IntType, Op, Reg, Scalar, Sort, Table};

/// From this many numbers on, a constant array is a table. A shorter one is a branch for each element, which an
/// analysis keeps apart.
const LONG_ARRAY: usize = 256;

/// Up to here an f32 holds every integer.
const EXACT: i128 = 1 << 24;

/// `find_3` searches the fourth table, and `field_3_0` reads its first column.
pub(super) fn table_operation(name: &str) -> Option<Op> {
    match name.split('_').collect::<Vec<_>>()[..] {
        ["find", table] => Some(Op::Find(table.parse().ok()?)),
        ["field", table, column] => Some(Op::Field(table.parse().ok()?, column.parse().ok()?)),
        _ => None,
    }
}

/// Whether values of this type differ in nothing but their registers.
fn is_plain(value: &Value) -> bool {
    !value.holds(&|part| !matches!(part, Value::Scalar(..) | Value::Group(..)))
}

/// Whether two values of one type have their registers in the same places, which slices of two lengths do not.
fn are_alike(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Group(shape, parts), Value::Group(other, others)) => {
            (shape, parts.len()) == (other, others.len()) && parts.iter().zip(&**others).all(|(a, b)| are_alike(a, b))
        }
        _ => matches!((a, b), (Value::Scalar(..), Value::Scalar(..))),
    }
}

impl Lowering<'_> {
    /// The element at an index that is within the array, if that is long and constant, or a row of such an array.
    pub(super) fn element_of_table(&mut self, array: &Value, index: Reg, span: Span) -> Option<Value> {
        let first = array.parts().first().filter(|_| is_plain(array))?;
        if let Some(found) = self.element_of_row(array, index, span) {
            return Some(found);
        }
        let (registers, sorts) = (array.registers(), first.registers());
        let sorts: Vec<Sort> = sorts.iter().map(|reg| Some(self.builder.known(*reg)?.sort())).collect::<Option<_>>()?;
        if registers.len() < LONG_ARRAY || !array.parts().iter().all(|part| are_alike(part, first)) {
            return None;
        }
        let number = |reg: &Reg| match self.builder.known(*reg)? {
            Scalar::Int(whole) if whole.abs() > EXACT => None,
            value => Some(value.float()),
        };
        let cells = registers.iter().map(number).collect::<Option<_>>()?;
        let table = self.builder.table(Table::new(sorts.len(), cells, &[]))?;
        self.split_index(index, span);
        let mut columns = (0..).zip(sorts);
        Some(first.map_registers(&mut |reg| match columns.next() {
            Some((column, sort)) => {
                let column = self.constant(Scalar::Int(column));
                self.read_element(table, [index, column], sort, span)
            }
            None => reg,
        }))
    }

    /// In `GRID[y][x]`, the row has been read column by column. One read with both indices takes its place.
    fn element_of_row(&mut self, row: &Value, index: Reg, span: Span) -> Option<Value> {
        let Value::Scalar(first, kind) = row.parts()[0] else { return None };
        let (table, line, _, sort) = self.as_element(first)?;
        let is_in_place = |(column, part): (i128, &Value)| matches!(part, Value::Scalar(reg, _) if self.as_element(*reg) == Some((table, line, column, sort)));
        (0..).zip(row.parts()).all(is_in_place).then(|| {
            self.split_index(index, span);
            Value::Scalar(self.read_element(table, [line, index], sort, span), kind)
        })
    }

    /// The table, the row, the constant column and the sort of a result of [`Lowering::read_element`].
    fn as_element(&self, reg: Reg) -> Option<(u16, Reg, i128, Sort)> {
        let (number, sort) = match self.builder.computation(reg)? {
            (Op::ToInt(IntType::I32), [number, ..]) => (number, Sort::Int),
            (Op::Less, [zero, number, _]) if self.builder.known(zero) == Some(Scalar::Float(0.0)) => {
                (number, Sort::Bool)
            }
            _ => (reg, Sort::Float),
        };
        let (Op::Element(table), [row, column, _]) = self.builder.computation(number)? else { return None };
        Some((table, row, self.builder.known(column)?.int(), sort))
    }

    fn read_element(&mut self, table: u16, place: [Reg; 2], sort: Sort, span: Span) -> Reg {
        let (number, zero) = (self.emit(Op::Element(table), &place, span), self.constant(Scalar::Float(0.0)));
        match sort {
            Sort::Float => number,
            Sort::Int => self.emit(Op::ToInt(IntType::I32), &[number], span),
            Sort::Bool => self.emit(Op::Less, &[zero, number], span),
        }
    }

    /// Has an analysis keep apart the two values of an index that has no more.
    fn split_index(&mut self, index: Reg, span: Span) {
        let one = self.constant(Scalar::Int(1));
        let seam = self.emit(Op::Seam, &[index, one], span);
        let is_past = self.emit(Op::IntLessEq, &[seam, index], span);
        self.split(is_past);
    }
}
