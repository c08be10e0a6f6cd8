//! The calls of a level as rule text: one by one if they are few, and otherwise as a loop that scans their table.

use std::sync::Arc;

use super::stock::literal;
use crate::ir::Table;
use crate::level::Calls;

/// The tables that a spawner's texts read.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tables(pub Vec<Arc<Table>>);

impl Tables {
    /// Text that makes the calls whose reach meets the rectangle between two points, which `around` gives as `x, y, x, y`.
    ///
    /// `statement` is given a function and its numbers. It may read the number of the call as `row`.
    pub(super) fn scan(&mut self, calls: &Calls, around: &str, statement: impl Fn(&str, String) -> String) -> String {
        let (table, kinds) = match calls {
            Calls::Few(calls) => {
                let texts = calls.iter().zip(1..).map(|(call, row): (_, u8)| {
                    let numbers: Vec<String> = call.numbers.iter().copied().map(literal).collect();
                    format!(
                        "{{ let row = {}; {} }}\n",
                        literal(row.into()),
                        statement(call.function, numbers.join(", "))
                    )
                });
                return texts.collect();
            }
            Calls::Many(table, kinds) => (table, kinds),
        };
        let place = self.0.iter().position(|known| Arc::ptr_eq(known, table)).unwrap_or_else(|| {
            self.0.push(table.clone());
            self.0.len() - 1
        });
        let field = |column: usize| format!("op::field_{place}_{column}(row)");
        let branches = kinds.iter().zip(1..).map(|(kind, next)| {
            let numbers =
                kind.constants.iter().zip(1..).map(|(constant, column)| constant.map_or(field(column), literal));
            let call = statement(kind.function, numbers.collect::<Vec<_>>().join(", "));
            if next < kinds.len() {
                format!("if {} < {next}.0 {{ {call} }}", field(0))
            } else {
                format!("{{ {call} }}")
            }
        });
        let (body, end) = (branches.collect::<Vec<_>>().join("\nelse "), literal(table.end()));
        // Most ticks find no row, and never enter the loop.
        format!(
            "{{ let mut row = op::find_{place}({around}, 0.0_f32);
            if row < {end} {{ loop {{ {body}\nrow = op::find_{place}({around}, row); if row >= {end} {{ break; }} }} }} }}\n"
        )
    }
}
