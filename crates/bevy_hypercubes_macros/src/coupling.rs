//! Finds the ways in which a piece of code reaches outside itself.
//!
//! A proof is about one body. So the turn of one body in a loop may not change another's, and a
//! statement that is left out may not change what is left in.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Ident, Pat};

/// The first place where code leaves early, or changes a variable from outside it.
#[derive(Default)]
pub struct Reach {
    pub found: Option<(Span, &'static str)>,
    /// The variables that it may change.
    own: Vec<Ident>,
    /// The labels of the loops that are open inside it.
    loops: Vec<Option<Ident>>,
    allows_continue: bool,
}

/// The variable that a place is in.
fn root(place: &Expr) -> Option<&Ident> {
    match place {
        Expr::Path(path) => path.path.get_ident(),
        Expr::Field(field) => root(&field.base),
        Expr::Index(index) => root(&index.expr),
        Expr::Paren(inner) => root(&inner.expr),
        Expr::Unary(inner) => root(&inner.expr),
        Expr::MethodCall(call) => root(&call.receiver),
        _ => None,
    }
}

impl Reach {
    /// Of the body of a loop, which may go on to its next turn and change the `ignored` variables.
    pub fn of_turn(turn: &syn::ExprForLoop, ignored: &[Ident]) -> Reach {
        let mut reach = Reach { allows_continue: true, own: ignored.to_vec(), ..Reach::default() };
        reach.visit_pat(&turn.pat);
        reach.visit_block(&turn.body);
        reach
    }

    /// Of a statement, which may change the `ignored` variables.
    pub fn of_statement(statement: &syn::Stmt, ignored: &[Ident]) -> Reach {
        let mut reach = Reach { own: ignored.to_vec(), ..Reach::default() };
        reach.visit_stmt(statement);
        reach
    }

    fn changes(&mut self, place: &Expr) {
        match place {
            Expr::Tuple(places) => places.elems.iter().for_each(|place| self.changes(place)),
            _ if root(place).is_some_and(|name| !self.own.contains(name)) => {
                _ = self.found.get_or_insert((place.span(), "changes a variable from outside"))
            }
            _ => {}
        }
    }

    fn jumps(&mut self, label: Option<&syn::Lifetime>, span: Span) {
        if !self.loops.iter().any(|open| label.is_none_or(|label| open.as_ref() == Some(&label.ident))) {
            self.found.get_or_insert((span, "leaves early"));
        }
    }
}

impl Visit<'_> for Reach {
    fn visit_pat(&mut self, pattern: &Pat) {
        if let Pat::Ident(binding) = pattern {
            self.own.push(binding.ident.clone());
        }
        visit::visit_pat(self, pattern);
    }

    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_expr(&mut self, expression: &Expr) {
        use BinOp::*;
        let open = self.loops.len();
        match expression {
            Expr::Assign(assignment) => self.changes(&assignment.left),
            Expr::Binary(binary) => {
                if let AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_) | BitXorAssign(_)
                | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_) = binary.op
                {
                    self.changes(&binary.left);
                }
            }
            Expr::Reference(reference) if reference.mutability.is_some() => self.changes(&reference.expr),
            Expr::MethodCall(call) if call.method == "iter_mut" => self.changes(&call.receiver),
            Expr::Return(_) | Expr::Try(_) => _ = self.found.get_or_insert((expression.span(), "leaves early")),
            Expr::Break(jump) => self.jumps(jump.label.as_ref(), jump.span()),
            Expr::Continue(jump) if !self.allows_continue => self.jumps(jump.label.as_ref(), jump.span()),
            Expr::ForLoop(syn::ExprForLoop { label, .. })
            | Expr::While(syn::ExprWhile { label, .. })
            | Expr::Loop(syn::ExprLoop { label, .. }) => {
                self.loops.push(label.as_ref().map(|label| label.name.ident.clone()));
            }
            _ => {}
        }
        visit::visit_expr(self, expression);
        self.loops.truncate(open);
    }
}
