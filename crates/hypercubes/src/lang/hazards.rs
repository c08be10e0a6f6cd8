//! Tests that end a run where a division, a `normalize` or a `sqrt` in the user's text fails.

use proc_macro2::Span;
use syn::Ident;

use super::Lowering;
use super::value::Value;
use crate::ir::{Exit, Op, Operation, Reg, Scalar, Site};

impl Lowering<'_> {
    /// Has each hazard from now on fail the run.
    pub fn test_hazards(&mut self) {
        self.tests_hazards = true;
    }

    /// The library and the stock behaviours guard their own divisions, or are tested at their calls.
    fn is_watching(&self) -> bool {
        self.tests_hazards && !self.is_built_in() && !self.is_typing()
    }

    pub(super) fn hazard(&mut self, operation: Operation, operand: Reg, span: Span) {
        if self.is_watching() {
            let zero = self.constant(Scalar::Float(0.0));
            let fails = if operation == Operation::Sqrt { Op::Less } else { Op::Equal };
            let condition = self.emit(fails, &[operand, zero], span);
            let site = Some(Site { operation, origin: self.origin(span) });
            self.builder.continue_after(|next| Exit::Test { condition, passes: false, site, is_deadline: false, next });
        }
    }

    /// For a call of the library's function `name`.
    pub(super) fn hazard_of_call(&mut self, name: &Ident, arguments: &[Value]) {
        let Some(last) = arguments.last().filter(|_| self.is_watching()) else { return };
        let (parts, span) = (last.registers(), name.span());
        let operation = match name.to_string().as_str() {
            "sqrt" => return parts.into_iter().for_each(|part| self.hazard(Operation::Sqrt, part, span)),
            "recip" => return self.hazard(Operation::Division, parts[0], span),
            "normalize" => Operation::Normalize,
            "length_recip" | "project_onto" | "reject_from" => Operation::Division,
            _ => return,
        };
        let squares: Vec<Reg> = parts.iter().map(|part| self.emit(Op::Mul, &[*part; 2], span)).collect();
        if let Some(sum) = squares.into_iter().reduce(|sum, square| self.emit(Op::Add, &[sum, square], span)) {
            self.hazard(operation, sum, span);
        }
    }
}
