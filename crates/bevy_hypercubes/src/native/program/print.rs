//! Writes a slice of a program as rule text, in which no name of the game's is left to be mistaken.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt::Write;

use super::slice::{Index, Slice};
use super::{BOOL, Draw, FLOAT, Id, Node, Op, Program, Statement};
use crate::native::marks::types::Type;

/// What the comment on a stop starts with. A fault quotes its line, and so tells which stop it was.
pub(crate) const STOP: &str = "// stops: ";

fn literal(bits: i128, kind: Type) -> String {
    let number = f32::from_bits(bits as u32);
    match kind {
        BOOL => (bits != 0).to_string(),
        FLOAT if number.is_nan() => format!("({}f32::NAN)", if number.is_sign_negative() { "-" } else { "" }),
        FLOAT if number.is_infinite() => format!("f32::{}INFINITY", if number < 0.0 { "NEG_" } else { "" }),
        FLOAT if number.is_sign_negative() => format!("({number:?}_f32)"),
        FLOAT => format!("{number:?}_f32"),
        _ if bits < 0 => format!("(({}_i64 - 1) as {kind})", bits + 1),
        _ => format!("{bits}_{kind}"),
    }
}

struct Printer<'a> {
    program: &'a Program,
    slice: &'a Slice,
    /// Nodes are numbered as they come, so that the text does not depend on what was left out.
    numbers: HashMap<Id, usize>,
    labels: HashMap<usize, usize>,
}

impl Printer<'_> {
    fn name(&mut self, id: Id) -> String {
        let next = self.numbers.len();
        match self.program.nodes[id] {
            (Node::Constant(bits), kind) => literal(bits, kind),
            // One unknown may stand for several values, so each use of a free flag is drawn by itself.
            _ if self.slice.free_flags.contains(&id) => "(random(0.0, 1.0) > 0.5)".to_owned(),
            _ => format!("_{}", self.numbers.entry(id).or_insert(next)),
        }
    }

    fn label(&mut self, label: usize) -> String {
        let next = self.labels.len();
        format!("'b{}", self.labels.entry(label).or_insert(next))
    }

    fn expression(&mut self, id: Id) -> String {
        let (Node::Apply(op, operands), kind) = &self.program.nodes[id] else { return self.name(id) };
        let names: Vec<String> = operands.iter().map(|operand| self.name(*operand)).collect();
        let (a, rest) = (&names[0], names[1..].join(", "));
        match op {
            Op::Prefix(operator) => format!("{operator}{a}"),
            Op::Infix(operator) => format!("{a} {operator} {rest}"),
            Op::Method(method) => format!("{a}.{method}({rest})"),
            Op::Cast => format!("{a} as {kind}"),
            Op::Pick(method) => format!("glam::Vec2::splat({a}).{method}(glam::Vec2::splat({rest})).x"),
            Op::Random => format!("random({a}, {rest})"),
        }
    }

    /// A loop's parameters may be given one another, so all are assigned at once.
    fn moves(&mut self, moves: &[(Id, Id)]) -> String {
        let kept: Vec<_> = moves.iter().filter(|(to, from)| self.slice.nodes[*to] && to != from).collect();
        let (to, from): (Vec<_>, Vec<_>) =
            kept.into_iter().map(|(to, from)| (self.name(*to), self.name(*from))).unzip();
        match to.len() {
            0 => String::new(),
            1 => format!("{} = {}; ", to[0], from[0]),
            _ => format!("({}) = ({}); ", to.join(", "), from.join(", ")),
        }
    }
}

/// The nodes that are declared ahead, each with the statement that it goes before: parameters, and those that are
/// computed inside a block and used after it.
fn hoisted(program: &Program, index: &Index, slice: &Slice) -> BTreeMap<Id, usize> {
    let printed = |at: usize| index.around(at).filter(|opener| slice.statements[*opener]).collect::<Vec<_>>();
    let (mut homes, mut hoisted): (HashMap<Id, Vec<usize>>, BTreeMap<Id, usize>) = Default::default();
    let mut used = |id: Id, around: &[usize], homes: &HashMap<Id, Vec<usize>>| {
        let outermost = homes.get(&id).and_then(|home| home.iter().rev().find(|opener| !around.contains(opener)));
        outermost.into_iter().for_each(|opener| {
            _ = hoisted.entry(id).and_modify(|known| *known = *opener.min(known)).or_insert(*opener)
        });
    };
    for (at, statement) in program.statements.iter().enumerate().filter(|(at, _)| slice.statements[*at]) {
        let around = printed(at);
        match statement {
            Statement::Let(id) => {
                if let Node::Apply(_, operands) = &program.nodes[*id].0 {
                    operands.iter().for_each(|operand| used(*operand, &around, &homes));
                }
                homes.insert(*id, around);
            }
            Statement::Enter(moves) | Statement::Exit { moves, .. } => {
                let (unless, target) = match statement {
                    Statement::Exit { to, unless, .. } => {
                        let opens = |opener: &usize| matches!(program.statements[*opener], Statement::Block(it) | Statement::Loop(it) if it == *to);
                        (*unless, around.iter().position(opens).map(|place| around[place..].to_vec()))
                    }
                    _ => (None, Some([&[at][..], &around].concat())),
                };
                unless.into_iter().for_each(|condition| used(condition, &around, &homes));
                for (to, from) in moves.iter().filter(|(to, _)| slice.nodes[*to]) {
                    used(*from, &around, &homes);
                    let home = homes.entry(*to).or_insert_with(|| target.clone().unwrap_or_default()).clone();
                    used(*to, home.get(1..).unwrap_or_default(), &homes);
                }
            }
            _ => {}
        }
    }
    program
        .updates
        .iter()
        .filter(|(variable, _)| slice.nodes[**variable])
        .for_each(|(_, last)| used(*last, &[], &homes));
    hoisted
}

/// The rule for a slice with nothing unknown in it but free flags, and the draws that it starts with.
pub(crate) fn rule(program: &Program, index: &Index, slice: &Slice, variables: &[(Id, &str)]) -> (String, Vec<Draw>) {
    let mut printer = Printer { program, slice, numbers: HashMap::new(), labels: HashMap::new() };
    let (mut text, mut draws, mut stores) = (String::new(), Vec::new(), String::new());
    for (id, name) in variables.iter().filter(|(id, _)| slice.nodes[*id]) {
        let kind = program.kind(*id);
        let cast = kind.integer_range().map_or(String::new(), |_| format!(" as {kind}"));
        _ = writeln!(text, "let {} = {name}{cast};", printer.name(*id));
    }
    for (id, (node, _)) in program.nodes.iter().enumerate().filter(|(id, _)| slice.nodes[*id]) {
        if let Node::Given(given, draw) = node {
            _ = writeln!(text, "let {} = {given};", printer.name(id));
            draws.extend(*draw);
        }
    }
    let hoisted = hoisted(program, index, slice);
    let mut declared: HashMap<usize, Vec<Id>> = HashMap::new();
    hoisted.iter().for_each(|(id, before)| declared.entry(*before).or_default().push(*id));
    let (mut open, mut loops) = (Vec::new(), HashSet::new());
    for (at, statement) in program.statements.iter().enumerate() {
        let is_kept = match statement {
            Statement::End => open.pop().unwrap_or(false),
            _ => slice.statements[at],
        };
        let indent = "    ".repeat(open.iter().filter(|is_kept| **is_kept).count());
        if let Statement::Block(_) | Statement::Loop(_) = statement {
            open.push(is_kept);
        }
        for id in declared.remove(&at).into_iter().flatten() {
            _ = writeln!(text, "{indent}let mut {} = {};", printer.name(id), literal(0, program.kind(id)));
        }
        let line = match statement {
            _ if !is_kept => continue,
            Statement::Let(id) => {
                let value = printer.expression(*id);
                format!("{}{} = {value};", if hoisted.contains_key(id) { "" } else { "let " }, printer.name(*id))
            }
            Statement::Block(label) => format!("{}: {{", printer.label(*label)),
            Statement::Loop(label) => {
                loops.insert(*label);
                format!("{}: loop {{", printer.label(*label))
            }
            Statement::End => "}".to_owned(),
            Statement::Enter(moves) => printer.moves(moves),
            Statement::Exit { to, unless, moves } => {
                let jump = format!(
                    "{}{} {};",
                    printer.moves(moves),
                    if loops.contains(to) { "continue" } else { "break" },
                    printer.label(*to)
                );
                unless
                    .map_or(jump.clone(), |condition| format!("if {} {{}} else {{ {jump} }}", printer.name(condition)))
            }
            Statement::Stop(cause) => {
                format!("if true {{ panic!() }} {STOP}{}", program.causes[*cause].text.replace('\n', " "))
            }
        };
        _ = writeln!(text, "{indent}{}", line.trim_end());
    }
    for (id, name) in variables.iter().filter(|(id, _)| slice.nodes[*id]) {
        if let Some(last) = program.updates.get(id).filter(|last| *last != id) {
            let cast = program.kind(*id).integer_range().map_or("", |_| " as i64");
            _ = writeln!(stores, "{name} = {}{cast};", printer.name(*last));
        }
    }
    (text + &stores, draws)
}
