//! Loops. One whose end is known is unrolled. Any other is run until it is known what changes from turn to turn.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::merge::are_alike;
use super::value::{Bound, Cell, Closure, Code, Operand, Scope, State, TUPLE, Value};
use super::{Flow, Machine, Stop};
use crate::native::data::Part;
use crate::native::marks::syntax::{Expr, Pattern};
use crate::native::marks::types::{Name, Type};
use crate::native::program::{BOOL, Id, Label, Node, Op, Statement};

/// The most turns that are unrolled.
const UNROLLED: i128 = 4096;

/// The rounds in which a list may grow. One that still does is unknown.
const GROWING_ROUNDS: usize = 6;

/// What changes from one turn of a loop, or from one tick, to the next.
pub(super) struct Carried {
    /// Each node, and the one with its first value.
    pub firsts: BTreeMap<Id, Id>,
    node: Node,
    rounds: usize,
    /// Whether a list that grows is left as it is.
    skips_lists: bool,
    lost: Vec<Value>,
}

impl Carried {
    pub fn new(node: Node) -> Carried {
        Carried { firsts: BTreeMap::new(), node, rounds: 0, skips_lists: false, lost: Vec::new() }
    }
}

impl Machine<'_> {
    pub(super) fn repeat(
        &mut self,
        label: Option<Name>,
        test: Option<&'static Expr>,
        body: &'static Expr,
        scope: &Scope,
    ) -> Flow<Value> {
        self.block(|machine, end| {
            machine.turn_until_exit(&mut |machine| {
                let mut scope = scope.clone();
                scope.bind("break", Bound::Jump { to: end, label, is_loop: true });
                test.map_or(Ok(()), |test| machine.condition(test, &mut scope, end))?;
                machine.turn(label, body, scope)
            })
        })
    }

    pub(super) fn turn(&mut self, label: Option<Name>, body: &'static Expr, mut scope: Scope) -> Flow<()> {
        let ended = self.block(|machine, to| {
            scope.bind("continue", Bound::Jump { to, label, is_loop: true });
            machine.value(body, &scope).map(|_| Value::Unset)
        });
        ended.map(drop)
    }

    pub(super) fn for_loop(
        &mut self,
        label: Option<Name>,
        pattern: &'static Pattern,
        source: Value,
        body: &'static Expr,
        scope: &Scope,
    ) -> Flow<Value> {
        let ended = self.block(|machine, to| {
            let mut scope = scope.clone();
            scope.bind("break", Bound::Jump { to, label, is_loop: true });
            let code = Code { parameters: std::slice::from_ref(pattern), body, scope, of_loop: Some(label) };
            machine.drive(source, &Value::Closure(Closure(Rc::new(code)))).map(|()| Value::Unset)
        });
        ended.map(|_| Value::unit())
    }

    /// Calls `body` with each item of what can be iterated.
    pub(super) fn drive(&mut self, source: Value, body: &Value) -> Flow<()> {
        let (inner, owner) = match &source {
            Value::Shared(inner) => ((**inner).clone(), Operand::Value((**inner).clone())),
            Value::Mutable(place) => (self.load(place)?, Operand::Place(place.clone())),
            _ => (source.clone(), Operand::Value(source.clone())),
        };
        let is_owned = !matches!(source, Value::Shared(_) | Value::Mutable(_));
        let emit = |machine: &mut Self, is_there: Id, part: Operand| {
            machine.when(is_there, |machine| {
                let item = match &source {
                    Value::Shared(_) => machine.read(&part)?.shared(),
                    Value::Mutable(_) => machine.borrow_mutably(part)?,
                    _ => machine.read(&part)?,
                };
                machine.call_value(body, vec![item]).map(drop)
            })
        };
        match &inner {
            Value::List(elements) => self.each_place(elements, &mut |machine, place| {
                emit(machine, elements[place].0, owner.part(Part::Nth(place)))
            }),
            Value::Enum(kind, _, tag, _) if kind.name == "Option" => {
                emit(self, *tag, owner.part(Part::Variant(1)).part(Part::Nth(0)))
            }
            Value::Struct(kind, query) if kind.name == "Populated" => {
                let query = query[0].1.clone();
                self.drive(if let Value::Shared(_) = source { query.shared() } else { query }, body)
            }
            Value::Struct(kind, _) if kind.name == "Query" => {
                self.each_match(*kind, !matches!(source, Value::Shared(_)), &mut |machine, _, item| {
                    machine.call_value(body, vec![item]).map(drop)
                })
            }
            Value::Struct(kind, fields) if is_owned && kind.name == "Iterator" => {
                self.call_value(&fields[0].1, vec![body.clone()]).map(drop)
            }
            Value::Struct(kind, ends) if is_owned && matches!(kind.name, "Range" | "RangeInclusive") => {
                self.count(&ends[0].1, &ends[1].1, if kind.name == "Range" { "<" } else { "<=" }, body)
            }
            _ => {
                let what = format!("iterating over a `{}` is not modelled", self.type_of(&source));
                let why = self.unknown_from(std::slice::from_ref(&inner), || what);
                self.escape(&source, why)?;
                self.escape(body, why)
            }
        }
    }

    /// Visits the places of a list. Those that were filled for ghosts are visited any number of times.
    pub(super) fn each_place(
        &mut self,
        elements: &[(Id, Value)],
        visit: &mut dyn FnMut(&mut Self, usize) -> Flow<()>,
    ) -> Flow<()> {
        let places: Vec<(usize, bool)> =
            elements.iter().map(|(flag, _)| self.many.contains(flag)).enumerate().collect();
        for group in places.chunk_by(|a, b| a.1 == b.1) {
            let mut turn = |machine: &mut Self| group.iter().try_for_each(|(place, _)| visit(machine, *place));
            if group[0].1 {
                let what = "the number of items that spawned entities have put in this list is not known";
                let why = self.unknown_because(what, &[Value::Scalar(elements[group[0].0].0)]);
                let why = self.as_effect(why);
                self.run_for_ghost(why, &mut turn)?;
            } else {
                turn(self)?;
            }
        }
        Ok(())
    }

    fn count(&mut self, start: &Value, end: &Value, comparison: Name, body: &Value) -> Flow<()> {
        let kind = [start, end].map(|end| self.type_of(end)).into_iter().find(|kind| kind.integer_range().is_some());
        let kind = kind.unwrap_or(Type::plain("i32"));
        let [start, end] = [start, end].map(|end| self.scalar(end, kind));
        if let (Some(start), Some(end)) = (self.program.known(start), self.program.known(end))
            && end - start <= UNROLLED
        {
            return (start..end + i128::from(comparison == "<=")).try_for_each(|number| {
                let number = Value::Scalar(self.program.constant(number, kind));
                self.call_value(body, vec![number]).map(drop)
            });
        }
        let (counter, one) = (self.temporary(Value::Scalar(start)), self.program.constant(1, kind));
        let ended = self.block(|machine, done| {
            machine.run_as_loop(&mut |machine| {
                let number = machine.load(&counter)?;
                let id = machine.scalar(&number, kind);
                let goes_on = machine.program.test(comparison, id, end);
                machine.guard(goes_on, done)?;
                machine.call_value(body, vec![number])?;
                let has_next = machine.program.test("<", id, end);
                machine.guard(has_next, done)?;
                let next = machine.program.apply(Op::Infix("+"), &[id, one], kind);
                machine.store(&counter, Value::Scalar(next))
            })
        });
        ended.map(drop)
    }

    /// Unrolls for as long as every run goes on.
    fn turn_until_exit(&mut self, turn: &mut dyn FnMut(&mut Self) -> Flow<()>) -> Flow<Value> {
        let exits = |machine: &Self| machine.targets.iter().map(|target| target.edges.len()).sum::<usize>();
        let before = exits(self);
        for _ in 0..UNROLLED {
            self.scoped(&mut *turn)?;
            if exits(self) != before {
                break;
            }
        }
        self.run_as_loop(turn)
    }

    /// Writes a loop of the program, which only exits leave.
    pub(super) fn run_as_loop(&mut self, turn: &mut dyn FnMut(&mut Self) -> Flow<()>) -> Flow<Value> {
        let (mut head, mut carried) = (self.state.clone(), Carried::new(Node::Parameter));
        let (start, to): (usize, Label) = (self.program.statements.len(), self.next_serial());
        let exits: Vec<usize> = self.targets.iter().map(|target| target.edges.len()).collect();
        loop {
            self.program.statements.truncate(start);
            self.targets.iter_mut().zip(&exits).for_each(|(target, count)| target.edges.truncate(*count));
            let firsts = carried.firsts.iter().map(|(node, first)| (*node, *first)).collect();
            self.program.statements.extend([Statement::Enter(firsts), Statement::Loop(to)]);
            self.state = head.clone();
            match self.scoped(&mut *turn) {
                Ok(()) if self.widen(&mut head, &mut carried)? => continue,
                Ok(()) => {
                    let moves = self.carried_values(&head, &carried);
                    self.program.statements.push(Statement::Exit { to, unless: None, moves });
                }
                Err(Stop::Diverged) => {}
                Err(stop) => return Err(stop),
            }
            self.program.statements.push(Statement::End);
            return Err(Stop::Diverged);
        }
    }

    /// Runs `turn` an unknown number of times, with no loop: all that earlier turns change is unknown, and the last is run.
    pub(super) fn run_any_times(&mut self, why: Id, turn: &mut dyn FnMut(&mut Self) -> Flow<()>) -> Flow<()> {
        self.run_after_others(why, Carried::new(Node::Unknown(None, vec![why])), turn)
    }

    /// The same for the entities that a ghost stands for. A list gets one item for each ghost, which stands for many.
    pub(super) fn run_for_ghost(&mut self, why: Id, turn: &mut dyn FnMut(&mut Self) -> Flow<()>) -> Flow<()> {
        self.run_after_others(why, Carried { skips_lists: true, ..Carried::new(Node::Unknown(None, vec![why])) }, turn)
    }

    fn run_after_others(
        &mut self,
        why: Id,
        mut carried: Carried,
        turn: &mut dyn FnMut(&mut Self) -> Flow<()>,
    ) -> Flow<()> {
        let (mut head, is_run) = (self.state.clone(), self.unknown(why, BOOL).nodes()[0]);
        loop {
            let start = self.checkpoint();
            self.state = head.clone();
            self.when(is_run, |machine| machine.scoped(&mut *turn))?;
            if !self.widen(&mut head, &mut carried)? {
                return Ok(());
            }
            self.go_back(start);
        }
    }

    /// Makes `head` cover the state at the end of a turn too, and returns whether that has changed it.
    pub(super) fn widen(&mut self, head: &mut State, carried: &mut Carried) -> Flow<bool> {
        let before = head.clone();
        carried.rounds += 1;
        let lasts = |cell: &&Cell| !matches!(cell, Cell::Temporary(_) | Cell::Variable(_));
        let cells: BTreeSet<Cell> = head.keys().chain(self.state.keys().filter(lasts)).copied().collect();
        for cell in cells {
            let (old, new) = (head.get(&cell).cloned().unwrap_or_else(|| self.as_found(cell)), self.held(cell));
            let widened = self.widened(&old, &new, carried);
            if widened != old {
                head.insert(cell, widened);
            }
        }
        if !carried.lost.is_empty() {
            self.state = head.clone();
            self.lose(&std::mem::take(&mut carried.lost))?;
            head.clone_from(&self.state);
        }
        Ok(*head != before)
    }

    pub(super) fn carry(&mut self, first: Id, carried: &mut Carried) -> Id {
        if carried.firsts.contains_key(&first) || self.program.is_unknown(first) {
            return first;
        }
        let node = self.program.add(carried.node.clone(), self.program.kind(first));
        carried.firsts.insert(node, first);
        node
    }

    fn widened(&mut self, old: &Value, new: &Value, carried: &mut Carried) -> Value {
        let mut node =
            |machine: &mut Self, old: Id, new: Id| if old == new { old } else { machine.carry(old, carried) };
        match (old, new) {
            _ if old == new => old.clone(),
            (Value::Unknown(_), _) | (_, Value::Unset) => old.clone(),
            (Value::Unset, _) => {
                let blank = self.blank(new);
                self.widened(&blank, new, carried)
            }
            (Value::Whole(_), Value::Scalar(id)) => {
                let first = self.scalar(old, self.program.kind(*id));
                Value::Scalar(self.carry(first, carried))
            }
            (Value::Scalar(a), Value::Scalar(b) | Value::Unknown(b)) => Value::Scalar(node(self, *a, *b)),
            (Value::Entity(a), Value::Entity(b)) => Value::Entity(node(self, *a, *b)),
            (Value::Struct(kind, fields), _) if are_alike(old, new) || matches!(new, Value::Unknown(_)) => {
                let widened = fields
                    .iter()
                    .enumerate()
                    .map(|(place, (name, old))| (*name, self.widened(old, &new.part(Part::Nth(place)), carried)));
                Value::structure(*kind, widened.collect::<Vec<_>>())
            }
            (Value::Enum(kind, names, a, olds), Value::Enum(_, _, b, news)) if are_alike(old, new) => {
                let tag = node(self, *a, *b);
                let variants = olds.iter().zip(news.iter()).map(|(old, new)| self.widened(old, new, carried));
                Value::Enum(*kind, names, tag, Rc::new(variants.collect()))
            }
            (Value::List(olds), Value::List(news)) if carried.skips_lists && news.len() > olds.len() => {
                let flags = news
                    .iter()
                    .enumerate()
                    .filter(|(place, (flag, _))| olds.get(*place).is_none_or(|(old, _)| old != flag));
                self.many.extend(flags.map(|(_, (flag, _))| *flag).filter(|flag| self.program.known(*flag).is_none()));
                self.widened(old, &Value::List(Rc::new(news[..olds.len()].to_vec())), carried)
            }
            (Value::List(olds), Value::List(news)) if news.len() <= olds.len() || carried.rounds <= GROWING_ROUNDS => {
                let absent = (self.program.flag(false), Value::Unset);
                let element = |place| {
                    let [(a, old), (b, new)] = [olds, news].map(|list| list.get(place).unwrap_or(&absent));
                    let flag = if a == b { *a } else { self.carry(*a, carried) };
                    if self.many.contains(a) || self.many.contains(b) {
                        self.has_learnt |= self.many.insert(flag) && carried.node == Node::Variable;
                    }
                    (flag, self.widened(old, new, carried))
                };
                Value::List(Rc::new((0..olds.len().max(news.len())).map(element).collect()))
            }
            (Value::Shared(old), Value::Shared(new)) => self.widened(old, new, carried).shared(),
            (Value::List(_), Value::List(_)) if !old.can_write() && !new.can_write() => {
                let what = "a list that keeps growing is not modelled; keep its last few items in an array";
                let why = self.unknown_because(what, &[old.clone(), new.clone()]);
                self.unknown(why, self.type_of(old))
            }
            _ => {
                let both = [old.clone(), new.clone()];
                carried.lost.extend(both.iter().filter(|value| value.can_write()).cloned());
                self.mixed(&both)
            }
        }
    }

    /// A value of the same shape that depends on nothing.
    fn blank(&mut self, value: &Value) -> Value {
        let mut zero = |id: &Id| self.program.constant(0, self.program.kind(*id));
        match value {
            Value::Scalar(id) => Value::Scalar(zero(id)),
            Value::Entity(id) => Value::Entity(zero(id)),
            Value::Struct(kind, fields) => {
                Value::structure(*kind, fields.iter().map(|(name, _)| (*name, Value::Unset)))
            }
            Value::Enum(kind, names, tag, _) => {
                Value::Enum(*kind, names, zero(tag), Rc::new(vec![Value::Unset; names.len()]))
            }
            Value::List(_) => Value::List(Rc::default()),
            Value::Shared(_) => Value::Unset.shared(),
            Value::Closure(_) | Value::Mutable(_) => Value::tuple(TUPLE, []),
            _ => value.clone(),
        }
    }

    /// What each carried node is at the end of a turn.
    pub(super) fn carried_values(&mut self, head: &State, carried: &Carried) -> Vec<(Id, Id)> {
        let mut moves = Vec::new();
        for (cell, old) in head {
            let new = self.held(*cell);
            self.pair(old, &new, &mut moves);
        }
        moves.retain(|(to, _)| carried.firsts.contains_key(to));
        moves
    }

    fn pair(&mut self, old: &Value, new: &Value, moves: &mut Vec<(Id, Id)>) {
        match (old, new) {
            (_, Value::Unset) => {}
            (Value::Scalar(to), _) => moves.push((*to, self.scalar(new, self.program.kind(*to)))),
            (Value::Entity(to), Value::Entity(from)) => moves.push((*to, *from)),
            (Value::Struct(_, fields), _) => {
                fields
                    .iter()
                    .enumerate()
                    .for_each(|(place, (_, old))| self.pair(old, &new.part(Part::Nth(place)), moves));
            }
            (Value::Enum(_, _, to, olds), Value::Enum(_, _, from, news)) => {
                moves.push((*to, *from));
                olds.iter().zip(news.iter()).for_each(|(old, new)| self.pair(old, new, moves));
            }
            (Value::List(olds), Value::List(news)) => {
                let absent = (self.program.flag(false), Value::Unset);
                for (place, (to, old)) in olds.iter().enumerate() {
                    let (from, new) = news.get(place).unwrap_or(&absent);
                    moves.push((*to, *from));
                    self.pair(old, new, moves);
                }
            }
            (Value::Shared(old), Value::Shared(new)) => self.pair(old, new, moves),
            _ => {}
        }
    }
}
