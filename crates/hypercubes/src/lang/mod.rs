//! The rule language: a subset of Rust, parsed by `syn` and lowered to the IR.
//!
//! Lowering runs a rule symbolically. Vectors, tuples, arrays and structs become trees of scalar
//! registers, calls are inlined, and loops of known length are unrolled. It runs twice: a first
//! pass, in which no value is known, visits every branch and infers the type of each literal as
//! rustc would; the second builds the program. The caller supplies the variables that a rule sees.
//! Methods such as `normalize` are written in the language itself, in `library.rule`.

mod builtins;
mod calls;
mod expressions;
mod flow;
mod hazards;
mod infer;
mod items;
mod library;
mod loops;
mod operators;
mod parse;
mod patterns;
mod places;
mod value;

use std::rc::Rc;

use proc_macro2::Span;
use syn::spanned::Spanned;

use crate::ir::{Builder, Exit, Op, Origin, Program, Reg, Scalar};
use flow::{Path, Target};
use infer::Inference;
use items::{Items, TypeDefinition};
pub(crate) use parse::{Syntax, Text, is_identifier, on_parser_thread};
pub(crate) use value::{Kind, Value};

/// Expressions that one program may expand to, through unrolling and inlining.
const EXPANSION_LIMIT: usize = 2_000_000;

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

/// A variable: its name and whether it may be assigned. Its value is in the slot of the same index.
struct Binding {
    name: String,
    mutable: bool,
}

/// What is particular to the function, or the whole rule, that is being lowered.
#[derive(Clone)]
struct Frame<'a> {
    text: u32,
    /// Variables before this one belong to callers.
    first_visible: usize,
    items: Rc<Items<'a>>,
    /// A blank value of the type `Self`.
    self_type: Option<Value>,
    /// Where the user's text called into the library.
    call_site: Origin,
}

/// The state of one pass over the rules of a program.
pub(crate) struct Lowering<'a> {
    syntax: &'a Syntax,
    inference: &'a mut Inference,
    builder: Builder,
    bindings: Vec<Binding>,
    slots: Vec<Value>,
    frame: Frame<'a>,
    types: Vec<TypeDefinition<'a>>,
    /// The enclosing functions and loops.
    targets: Vec<Target>,
    /// The functions and constants being inlined, to refuse recursion.
    inlining: Vec<&'a syn::Ident>,
    expanded: usize,
    tests_hazards: bool,
}

/// Lowers the program that `build` describes; it returns the outputs.
pub(crate) fn lower(syntax: &Syntax, build: impl Fn(&mut Lowering) -> Lowered<Vec<Reg>>) -> Result<Program, RuleError> {
    let pass = |inference: &mut Inference| {
        let mut lowering = Lowering::new(syntax, inference);
        let outputs = match lowering.declare_library().and_then(|()| build(&mut lowering)) {
            Ok(outputs) => outputs,
            Err(Stop::Diverged) => Vec::new(),
            Err(Stop::Error(error)) => return Err(*error),
        };
        Ok(lowering.builder.finish(outputs))
    };
    let mut inference = Inference::default();
    pass(&mut inference)?;
    inference.settle();
    pass(&mut inference)
}

impl<'a> Lowering<'a> {
    fn new(syntax: &'a Syntax, inference: &'a mut Inference) -> Lowering<'a> {
        Lowering {
            syntax,
            builder: Builder::new(inference.is_settled()),
            inference,
            bindings: Vec::new(),
            slots: Vec::new(),
            frame: Frame {
                text: LIBRARY,
                first_visible: 0,
                items: Rc::default(),
                self_type: None,
                call_site: Origin::default(),
            },
            types: Vec::new(),
            targets: Vec::new(),
            inlining: Vec::new(),
            expanded: 0,
            tests_hazards: false,
        }
    }

    fn declare_library(&mut self) -> Lowered<()> {
        self.declare_items(&self.syntax.library)
    }

    /// A new input of the program.
    pub fn input(&mut self) -> Reg {
        self.builder.input()
    }

    pub fn constant(&mut self, value: Scalar) -> Reg {
        self.builder.constant(value)
    }

    /// An operation of the caller's own, with no place in any text.
    pub fn compute(&mut self, op: Op, operands: &[Reg]) -> Reg {
        self.builder.emit(op, operands, Origin::default())
    }

    /// Makes a variable visible to the texts that are lowered from now on, and returns its slot.
    pub fn declare(&mut self, name: &str, value: Value, mutable: bool) -> usize {
        self.bindings.push(Binding { name: name.to_owned(), mutable });
        self.slots.push(value);
        self.slots.len() - 1
    }

    pub fn slot(&mut self, slot: usize) -> &mut Value {
        &mut self.slots[slot]
    }

    /// Makes the functions, constants and types of a text visible to all later texts.
    pub fn define(&mut self, text: usize) -> Lowered<()> {
        self.frame.text = text as u32;
        let statements = &self.syntax.texts[text];
        if let Some(statement) = statements.iter().find(|statement| !matches!(statement, syn::Stmt::Item(_))) {
            return Err(self.error(statement, "definitions may only hold `const`, `fn`, `struct`, `enum` and `impl`"));
        }
        self.declare_items(statements)
    }

    /// Runs a text as a behaviour, which `return` ends.
    pub fn run(&mut self, text: usize) -> Lowered<()> {
        let value = self.text(text)?;
        match self.syntax.texts[text].last() {
            Some(last) if !value.is_unit() => {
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

    fn pure_value(&mut self, text: usize, kind: Kind, what: &str) -> Lowered<Reg> {
        let before = self.slots.clone();
        let value = self.text(text)?;
        let span = self.syntax.texts[text].last().map_or_else(Span::call_site, Spanned::span);
        if self.slots != before {
            return Err(self.error(&span, format!("{what} may not change a variable")).help("to compare, write `==`"));
        }
        self.scalar(value, kind, &span)
    }

    fn text(&mut self, text: usize) -> Lowered<Value> {
        self.frame.text = text as u32;
        let statements = &self.syntax.texts[text];
        self.function_body(&Span::call_site(), |lowering| lowering.block(statements))
    }

    /// Ends the run with the verdict `passes` when `condition` is true.
    pub fn test(&mut self, condition: Reg, passes: bool) {
        if self.builder.known(condition) != Some(Scalar::Bool(false)) {
            self.builder.continue_after(|next| Exit::Test { condition, passes, site: None, next });
        }
    }

    fn origin(&self, span: Span) -> Origin {
        if self.frame.text == LIBRARY { self.frame.call_site } else { parse::origin(self.frame.text, span) }
    }

    fn emit(&mut self, op: Op, operands: &[Reg], span: Span) -> Reg {
        self.builder.emit(op, operands, self.origin(span))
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
