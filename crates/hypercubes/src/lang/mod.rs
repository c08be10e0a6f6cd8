//! The rule language: a subset of Rust, parsed by `syn` and lowered to the IR.
//!
//! Lowering runs a rule symbolically. Vectors, tuples, arrays and structs become trees of scalar
//! registers, calls are inlined, and loops of known length are unrolled. A first pass visits all
//! code, even what cannot run, and infers the type of each literal as rustc would. It is repeated
//! if a type is found only after its use. The last pass builds the program. The caller supplies the
//! variables that a rule sees. Methods such as `normalize` are written in the language itself, in
//! `library.rule`.

mod builtins;
mod calls;
mod conform;
mod expressions;
mod flow;
mod hazards;
mod infer;
mod items;
mod library;
mod loops;
mod names;
mod operators;
mod parse;
mod patterns;
mod places;
mod references;
mod screen;
mod tables;
mod types;
mod value;

use std::sync::Arc;

use proc_macro2::Span;
use syn::spanned::Spanned;

use crate::ir::{Builder, Exit, Op, Origin, Program, Reg, Scalar, Sort, Table};
use flow::{Path, Target};
use infer::Inference;
use items::{Items, Scope};
pub use library::TEXT as LIBRARY_TEXT;
pub(crate) use library::reachable;
pub(crate) use parse::{Role, Syntax, Text, is_identifier, on_parser_thread};
pub(crate) use value::{Kind, Value};

/// Expressions that one program may expand to, through unrolling and inlining.
const EXPANSION_LIMIT: usize = 2_000_000;

/// The most passes that infer types.
const TYPING_PASSES: usize = 8;

/// The index of the built-in library among the texts.
const LIBRARY: u32 = u32::MAX;

/// A mistake in a rule, or something in it that cannot be analysed.
#[derive(Clone, Debug)]
pub(crate) struct RuleError {
    pub origin: Origin,
    pub message: String,
    pub hint: Option<String>,
}

/// Why lowering does not get past an expression.
pub(crate) enum Stop {
    /// Control never comes back, as after `return`.
    Diverged,
    /// It needs the type of a hole, which is not known so far.
    Untyped,
    Error(Box<RuleError>),
}

impl Stop {
    fn hint(mut self, hint: impl Into<Option<String>>) -> Stop {
        if let Stop::Error(error) = &mut self {
            error.hint = hint.into();
        }
        self
    }

    fn help(self, hint: &str) -> Stop {
        self.hint(hint.to_owned())
    }
}

pub(crate) type Lowered<T> = Result<T, Stop>;

/// A variable. Its value is in the slot of the same index.
struct Binding {
    /// Empty for a temporary.
    name: String,
    mutable: bool,
    /// Tells it from the variables that have its slot before and after it.
    serial: usize,
    scope: Scope,
    role: Declared,
}

/// Why a variable may have no value.
enum Declared {
    WithValue,
    /// By a `let` with no value, and with this type.
    Deferred(Value),
    /// For the temporary that the `&mut` at this place borrows.
    Reserved(Origin),
    /// The caller has taken its value away, for this reason.
    Withheld(&'static str),
}

/// What is particular to the function, or the whole rule, that is being lowered.
#[derive(Clone)]
struct Frame {
    text: u32,
    /// Variables before this one belong to callers.
    first_visible: usize,
    scope: Scope,
    /// A blank value of the type `Self`.
    self_type: Option<Value>,
    /// Where the user's text called into the library.
    call_site: Origin,
}

/// The state of one pass over the rules of a program.
pub(crate) struct Lowering<'a> {
    syntax: &'a Syntax,
    items: &'a Items<'a>,
    inference: &'a mut Inference,
    builder: Builder,
    bindings: Vec<Binding>,
    slots: Vec<Value>,
    /// How many of the first variables are the caller's.
    given: usize,
    /// How many variables have been declared.
    declared: usize,
    /// Inside a condition or a formula: what it is, and how many of the first variables it may not change.
    frozen: (&'static str, usize),
    /// Inside an index, how many of the first variables may not be given other references.
    pinned: usize,
    /// Whether no run gets here. Only a pass that infers types goes on then.
    is_dead: bool,
    frame: Frame,
    /// The enclosing functions, loops and labelled blocks.
    targets: Vec<Target>,
    /// The functions and constants being inlined, to refuse recursion.
    inlining: Vec<&'a syn::Ident>,
    expanded: usize,
    tests_hazards: bool,
}

/// A spawner's texts with the index of their items, which all of its programs share.
pub(crate) struct Indexed<'a> {
    syntax: &'a Syntax,
    items: Items<'a>,
    /// The tables that built-in texts read.
    tables: &'a [Arc<Table>],
}

impl<'a> Indexed<'a> {
    pub fn new(syntax: &'a Syntax, tables: &'a [Arc<Table>]) -> Result<Indexed<'a>, RuleError> {
        Ok(Indexed { syntax, items: Items::new(syntax)?, tables })
    }
}

/// Lowers the program that `build` describes; it returns the outputs.
pub(crate) fn lower(texts: &Indexed, build: impl Fn(&mut Lowering) -> Lowered<Vec<Reg>>) -> Result<Program, RuleError> {
    let pass = |inference: &mut Inference| {
        inference.begin_pass();
        let mut lowering = Lowering::new(texts, inference);
        let outputs = match build(&mut lowering) {
            Ok(outputs) => outputs,
            Err(Stop::Error(error)) => return Err(*error),
            Err(Stop::Diverged | Stop::Untyped) => Vec::new(),
        };
        Ok(lowering.builder.finish(outputs))
    };
    let infer = |mut inference: Inference| {
        for _ in 0..TYPING_PASSES {
            let known = inference.progress();
            pass(&mut inference)?;
            if !inference.has_losses() || inference.progress() == known {
                break;
            }
        }
        inference.settle();
        Ok::<_, RuleError>(inference)
    };
    // A query that finds nothing is written as `[]` or `None`, and what its items are used as may not tell their type.
    let mut inference =
        infer(Inference::default()).or_else(|error| infer(Inference::without_empties()).map_err(|_| error))?;
    pass(&mut inference)
}

impl<'a> Lowering<'a> {
    fn new(Indexed { syntax, items, tables }: &'a Indexed<'a>, inference: &'a mut Inference) -> Lowering<'a> {
        Lowering {
            syntax,
            items,
            builder: Builder::new(inference.is_settled(), tables),
            inference,
            bindings: Vec::new(),
            slots: Vec::new(),
            given: 0,
            declared: 0,
            frozen: ("", 0),
            pinned: 0,
            is_dead: false,
            frame: Frame {
                text: LIBRARY,
                first_visible: 0,
                scope: items.around(Role::Rule),
                self_type: None,
                call_site: Origin::default(),
            },
            targets: Vec::new(),
            inlining: Vec::new(),
            expanded: 0,
            tests_hazards: false,
        }
    }

    /// A new input of the program.
    pub fn input(&mut self, sort: Sort) -> Reg {
        self.builder.input(sort)
    }

    pub fn constant(&mut self, value: Scalar) -> Reg {
        self.builder.constant(value)
    }

    /// An operation of the caller's own, with no place in any text.
    pub fn compute(&mut self, op: Op, operands: &[Reg]) -> Reg {
        if self.is_typing() { Builder::TICK } else { self.builder.emit(op, operands, Origin::default()) }
    }

    /// Makes a variable visible to the texts that are lowered from now on, and returns its slot.
    pub fn declare(&mut self, name: &str, value: Value, mutable: bool) -> usize {
        self.declared += 1;
        let (serial, scope) = (self.declared, self.frame.scope);
        self.bindings.push(Binding { name: name.to_owned(), mutable, serial, scope, role: Declared::WithValue });
        self.slots.push(value);
        self.slots.len() - 1
    }

    pub fn slot(&mut self, slot: usize) -> &mut Value {
        &mut self.slots[slot]
    }

    /// Until the slot is given a value, reading it is an error with this message.
    pub fn withhold(&mut self, slot: usize, message: &'static str) {
        (self.slots[slot], self.bindings[slot].role) = (Value::Unset, Declared::Withheld(message));
    }

    /// Runs a text as a behaviour, which `return` ends.
    pub fn run(&mut self, text: usize) -> Lowered<()> {
        let value = self.text(text)?;
        match self.syntax.texts[text].last() {
            Some(last) if !value.is_unit() && !matches!(value, Value::Hole(_)) => {
                Err(self.error(last, "this value is not used").help("assign it to a variable, as in `x = …;`"))
            }
            _ => Ok(()),
        }
    }

    /// The value of a text that is a condition.
    pub fn condition(&mut self, text: usize) -> Lowered<Reg> {
        self.pure_value(text, Kind::Bool, "a condition")
    }

    /// The value of a text that gives a number.
    pub fn formula(&mut self, text: usize) -> Lowered<Reg> {
        self.pure_value(text, Kind::Float, "a formula")
    }

    fn pure_value(&mut self, text: usize, kind: Kind, what: &'static str) -> Lowered<Reg> {
        self.frozen = (what, self.slots.len());
        let value = self.text(text)?;
        self.frozen = ("", 0);
        let span = self.syntax.texts[text].last().map_or_else(Span::call_site, Spanned::span);
        self.scalar(value, kind, &span)
    }

    fn text(&mut self, text: usize) -> Lowered<Value> {
        (self.frame.text, self.given) = (text as u32, self.bindings.len());
        let statements = &self.syntax.texts[text];
        let value = self.function_body(&Span::call_site(), |lowering| {
            lowering.frame.scope = lowering.items.around(lowering.role(text as u32));
            lowering.block(statements)
        });
        value.map_err(|stop| if let Stop::Untyped = stop { self.untyped(&Span::call_site()) } else { stop })
    }

    fn role(&self, text: u32) -> Role {
        self.syntax.roles.get(text as usize).copied().unwrap_or(Role::Helpers)
    }

    /// Whether the text that is being lowered is the library's or a stock one.
    fn is_built_in(&self) -> bool {
        !self.role(self.frame.text).is_written()
    }

    /// Ends the run with the verdict `passes` when `condition` is true.
    pub fn test(&mut self, condition: Reg, passes: bool) {
        if self.builder.known(condition) != Some(Scalar::Bool(false)) {
            self.builder.continue_after(|next| Exit::Test { condition, passes, site: None, is_deadline: false, next });
        }
    }

    /// Ends the run when `is_over` is true: by the tests that `last` makes, or else with the verdict `passes`.
    pub fn deadline(
        &mut self,
        is_over: Reg,
        passes: bool,
        last: Option<impl FnOnce(&mut Self) -> Lowered<()>>,
    ) -> Lowered<()> {
        if let Some(last) = last {
            let tests = |lowering: &mut Self| last(lowering).map(|()| Value::unit());
            self.choose(is_over, &Span::call_site(), tests, |_| Ok(Value::unit()))?;
        }
        let condition = is_over;
        self.builder.continue_after(|next| Exit::Test { condition, passes, site: None, is_deadline: true, next });
        Ok(())
    }

    fn origin(&self, span: Span) -> Origin {
        if self.frame.text == LIBRARY { self.frame.call_site } else { parse::origin(self.frame.text, span) }
    }

    fn emit(&mut self, op: Op, operands: &[Reg], span: Span) -> Reg {
        if self.is_typing() { Builder::TICK } else { self.builder.emit(op, operands, self.origin(span)) }
    }

    fn error(&self, at: &dyn Spanned, message: impl Into<String>) -> Stop {
        Stop::Error(Box::new(RuleError { origin: self.origin(at.span()), message: message.into(), hint: None }))
    }

    fn unsupported(&self, at: &dyn Spanned, what: &str) -> Stop {
        self.error(at, format!("{what} cannot be analysed"))
    }

    /// Counts `size` expressions towards the limit.
    fn expand(&mut self, size: usize, at: &dyn Spanned) -> Lowered<()> {
        self.expanded = self.expanded.saturating_add(size);
        if self.expanded <= EXPANSION_LIMIT {
            return Ok(());
        }
        let message =
            format!("with loops unrolled and calls inlined, this rule is larger than {EXPANSION_LIMIT} expressions");
        Err(self.error(at, message))
    }
}
