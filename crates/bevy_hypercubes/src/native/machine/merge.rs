//! Merges the states of the exits to a block.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::flow::Edge;
use super::value::{Cell, Place, State, Value};
use super::{Flow, Machine};
use crate::native::data::Part;
use crate::native::marks::types::Type;
use crate::native::program::{Id, Node, Statement};

/// The exits that are being merged, and the values that have been lost on the way.
struct Meeting {
    exits: Vec<usize>,
    lost: Vec<Value>,
}

/// Whether two values have parts that correspond.
pub(super) fn are_alike(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Struct(kind, fields), Value::Struct(other, its)) => {
            kind.name == other.name && fields.iter().map(|(name, _)| name).eq(its.iter().map(|(name, _)| name))
        }
        (Value::Enum(kind, ..), Value::Enum(other, ..)) => kind.name == other.name,
        _ => std::mem::discriminant(a) == std::mem::discriminant(b),
    }
}

/// The cells that two states do not hold alike. Both are walked once, as a state may be large and its changes are few.
fn differing(a: &State, b: &State) -> Vec<Cell> {
    let (mut cells, mut others) = (Vec::new(), b.iter());
    let mut other = others.next();
    for (cell, value) in a {
        while let Some((earlier, _)) = other.filter(|(its, _)| *its != cell && *its < cell) {
            cells.push(*earlier);
            other = others.next();
        }
        match other {
            Some((its, same)) if its == cell => {
                cells.extend((same != value).then_some(*cell));
                other = others.next();
            }
            _ => cells.push(*cell),
        }
    }
    cells.extend(other.into_iter().chain(others).map(|(cell, _)| *cell));
    cells
}

impl Machine<'_> {
    pub(super) fn join(&mut self, mut edges: Vec<Edge>) -> Flow<Value> {
        if let [only] = &mut edges[..] {
            self.state = std::mem::take(&mut only.state);
            return Ok(only.result.clone());
        }
        let mut meeting = Meeting { exits: edges.iter().map(|edge| edge.statement).collect(), lost: Vec::new() };
        let cells: BTreeSet<Cell> =
            edges[1..].iter().flat_map(|edge| differing(&edges[0].state, &edge.state)).collect();
        let mut merged = Vec::new();
        for cell in cells {
            let values: Vec<Value> = edges
                .iter()
                .map(|edge| edge.state.get(&cell).cloned().unwrap_or_else(|| self.as_found(cell)))
                .collect();
            merged.push((cell, self.merged(&values, &mut meeting)));
        }
        let mut state = std::mem::take(&mut edges[0].state);
        state.extend(merged);
        let results: Vec<Value> = edges.into_iter().map(|edge| edge.result).collect();
        let result = self.merged(&results, &mut meeting);
        self.state = state;
        self.lose(&meeting.lost)?;
        Ok(result)
    }

    /// Makes unknown what some references lead to, once the machine can no longer tell where that is.
    pub(super) fn lose(&mut self, lost: &[Value]) -> Flow<()> {
        if lost.is_empty() {
            return Ok(());
        }
        let mut ghosts = Vec::new();
        lost.iter().for_each(|value| {
            value.walk(&mut |part| match part {
                Value::Mutable(Place { cell: cell @ Cell::World(slot), .. }) if self.is_ghost(slot.thing()) => {
                    ghosts.push(*cell)
                }
                _ => {}
            })
        });
        let ghosts: Vec<Value> = ghosts.into_iter().map(|cell| self.get(cell)).collect();
        let why = self.unknown_from(&ghosts, || {
            "this chooses between mutable references, which is not modelled; write to each in its own branch".to_owned()
        });
        lost.iter().try_for_each(|value| self.escape(value, why))
    }

    fn parameter(&mut self, sources: &[Option<Id>], kind: Type, meeting: &Meeting) -> Id {
        let mut given = sources.iter().flatten();
        if let Some(first) = given.next().filter(|first| given.all(|other| other == *first)) {
            return *first;
        }
        let parameter = self.program.add(Node::Parameter, kind);
        if sources.iter().flatten().any(|source| self.many.contains(source)) {
            self.many.insert(parameter);
        }
        for (source, exit) in sources.iter().zip(&meeting.exits) {
            if let (Some(source), Statement::Exit { moves, .. }) = (source, &mut self.program.statements[*exit]) {
                moves.push((parameter, *source));
            }
        }
        parameter
    }

    fn merged(&mut self, values: &[Value], meeting: &mut Meeting) -> Value {
        self.steps += values.len();
        let set = || values.iter().filter(|value| **value != Value::Unset);
        let Some(first) = set().next() else { return Value::Unset };
        if set().all(|value| value == first) {
            return first.clone();
        }
        let is_shapeless = |value: &&Value| matches!(value, Value::Unknown(_) | Value::Whole(_));
        let model = set().find(|value| !is_shapeless(value)).unwrap_or(first);
        let (fits, are_all_alike) =
            (set().all(|it| is_shapeless(&it) || are_alike(it, model)), set().all(|it| are_alike(it, model)));
        let parts = |part| values.iter().map(|value| value.part(part)).collect::<Vec<_>>();
        let ids = |machine: &mut Self, values: &[Value], kind| {
            values.iter().map(|value| (*value != Value::Unset).then(|| machine.scalar(value, kind))).collect::<Vec<_>>()
        };
        match model {
            Value::Scalar(_) | Value::Whole(_) if fits => {
                let kind = if let Value::Scalar(id) = model { self.program.kind(*id) } else { Type::plain("i64") };
                let sources = ids(self, values, kind);
                Value::Scalar(self.parameter(&sources, kind, meeting))
            }
            Value::Entity(id) if are_all_alike => {
                let sources: Vec<_> = values.iter().map(|value| value.nodes().pop()).collect();
                Value::Entity(self.parameter(&sources, self.program.kind(*id), meeting))
            }
            Value::Struct(kind, fields) if fits => {
                let merged = fields
                    .iter()
                    .enumerate()
                    .map(|(place, (name, _))| (*name, self.merged(&parts(Part::Nth(place)), meeting)));
                Value::structure(*kind, merged.collect::<Vec<_>>())
            }
            Value::Enum(kind, variants, tag, _) if are_all_alike => {
                let tags = ids(self, &parts(Part::Tag), self.program.kind(*tag));
                let tag = self.parameter(&tags, self.program.kind(*tag), meeting);
                let fields = (0..variants.len()).map(|place| self.merged(&parts(Part::Variant(place)), meeting));
                Value::Enum(*kind, variants, tag, Rc::new(fields.collect()))
            }
            Value::List(_) if are_all_alike => {
                let lists: Vec<_> =
                    values.iter().map(|value| if let Value::List(list) = value { Some(list) } else { None }).collect();
                let (absent, length) = (self.program.flag(false), lists.iter().flatten().map(|list| list.len()).max());
                let element = |place| {
                    let flags: Vec<_> = lists
                        .iter()
                        .map(|list| list.map(|list| list.get(place).map_or(absent, |(flag, _): &(Id, _)| *flag)))
                        .collect();
                    (
                        self.parameter(&flags, self.program.kind(absent), meeting),
                        self.merged(&parts(Part::Nth(place)), meeting),
                    )
                };
                Value::List(Rc::new((0..length.unwrap_or(0)).map(element).collect()))
            }
            Value::Shared(_) if are_all_alike => {
                let inner = values
                    .iter()
                    .map(|value| if let Value::Shared(inner) = value { (**inner).clone() } else { Value::Unset });
                self.merged(&inner.collect::<Vec<_>>(), meeting).shared()
            }
            _ => {
                meeting.lost.extend(set().filter(|value| value.can_write()).cloned());
                self.mixed(values)
            }
        }
    }

    /// The unknown that takes the place of values with no shape in common.
    pub(super) fn mixed(&mut self, values: &[Value]) -> Value {
        let kinds: BTreeSet<Type> =
            values.iter().filter(|it| **it != Value::Unset).map(|it| self.type_of(it)).collect();
        let why =
            self.unknown_from(values, || "a value here is one of several that cannot be modelled as one".to_owned());
        self.unknown(why, kinds.first().copied().filter(|_| kinds.len() == 1).unwrap_or(Type::ANY))
    }
}
