//! What is known of the types that a text leaves open: those of literals, and of holes.
//!
//! A hole stands for a value that no run has: the content of `None`, an element of `[]`, a variable before it is
//! assigned, or the result of `return`. Rust still infers types through it, so the passes that infer them do too.

use std::collections::{HashMap, HashSet};

use super::value::{Kind, Value};
use crate::ir::{IntType, Origin};

#[derive(Clone, Copy)]
enum Literal {
    /// Written without a point. In a scene it may still stand for an f32.
    Whole,
    Decimal,
    SameAs(Kind),
}

/// A type that has yet to be found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hole(usize);

impl Hole {
    /// The result of an operation on a hole. Nothing is learnt of it, or from it.
    pub const LOST: Hole = Hole(usize::MAX);
}

#[derive(Default)]
pub(super) struct Inference {
    places: HashMap<Origin, usize>,
    literals: Vec<Literal>,
    /// A blank value for each hole whose type is known.
    fillings: Vec<Option<Value>>,
    /// The holes that keep what one pass has learnt for the next.
    holes: HashMap<Origin, Hole>,
    /// Where this pass has lost a type, with the literals that it might have fixed.
    losses: Vec<(Origin, Vec<Kind>)>,
    /// The literals that such a place might have fixed, and that nothing else has.
    doubts: HashMap<usize, Origin>,
    /// Whether nothing is inferred of the content of `None` and `[]`.
    pub ignores_empties: bool,
    /// The compound assignments that are calls, such as `+=` on a vector.
    pub overloaded: HashSet<Origin>,
    settled: bool,
}

impl Inference {
    pub fn without_empties() -> Inference {
        Inference { ignores_empties: true, ..Inference::default() }
    }

    /// How much is known. While a pass adds to it, another may get further.
    pub fn progress(&self) -> usize {
        self.holes.values().map(|hole| self.known_size(&Value::Hole(*hole))).sum()
    }

    fn known_size(&self, value: &Value) -> usize {
        match value {
            Value::Hole(hole) => self.filling(*hole).map_or(0, |filling| self.known_size(filling)),
            _ => 1 + value.parts().iter().map(|part| self.known_size(part)).sum::<usize>(),
        }
    }

    pub fn begin_pass(&mut self) {
        self.losses.clear();
    }

    pub fn has_losses(&self) -> bool {
        !self.losses.is_empty()
    }

    /// From now on, literals that nothing has constrained get Rust's default types.
    pub fn settle(&mut self) {
        let lost = self.losses.iter().flat_map(|(place, kinds)| kinds.iter().map(|kind| (self.resolve(*kind), *place)));
        let open = |(kind, place)| match kind {
            Kind::Unknown(index) if !self.is_decimal(kind) => Some((index, place)),
            _ => None,
        };
        (self.doubts, self.settled) = (lost.rev().filter_map(open).collect(), true);
    }

    /// For an integer literal that has got the default type, the place of code that might have given it another.
    pub fn doubt(&self, literal: Origin) -> Option<Origin> {
        // A literal that no pass has got to is within such code itself.
        let Some(mut index) = self.places.get(&literal).copied() else { return self.settled.then_some(literal) };
        while let Literal::SameAs(Kind::Unknown(other)) = self.literals[index] {
            index = other;
        }
        self.doubts.get(&index).copied()
    }

    pub fn is_settled(&self) -> bool {
        self.settled
    }

    pub fn literal(&mut self, place: Origin, is_decimal: bool) -> Kind {
        let index = *self.places.entry(place).or_insert_with(|| {
            self.literals.push(if is_decimal { Literal::Decimal } else { Literal::Whole });
            self.literals.len() - 1
        });
        self.resolve(Kind::Unknown(index))
    }

    pub fn resolve(&self, mut kind: Kind) -> Kind {
        while let Kind::Unknown(index) = kind {
            kind = match self.literals[index] {
                Literal::SameAs(other) => other,
                Literal::Whole if self.settled => Kind::Int(IntType::I32),
                Literal::Decimal if self.settled => Kind::Double,
                _ => break,
            };
        }
        kind
    }

    pub fn is_decimal(&self, kind: Kind) -> bool {
        matches!(self.resolve(kind), Kind::Unknown(index) if matches!(self.literals[index], Literal::Decimal))
    }

    /// Makes two kinds the same, if they can be.
    pub fn unify(&mut self, a: Kind, b: Kind) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        // Of two literals the later one gives way, which keeps chains short.
        let later_first = matches!((a, b), (Kind::Unknown(i), Kind::Unknown(j)) if i < j);
        let order = if later_first { [(b, a), (a, b)] } else { [(a, b), (b, a)] };
        a == b
            || order.into_iter().any(|(literal, other)| {
                let Kind::Unknown(index) = literal else { return false };
                let fits = match self.literals[index] {
                    Literal::Decimal => other == Kind::Float || self.is_decimal(other),
                    _ => matches!(other, Kind::Float | Kind::Int(_) | Kind::Unknown(_)),
                };
                if fits {
                    self.literals[index] = Literal::SameAs(other);
                }
                fits
            })
    }

    /// A new hole, or the one that stands at a place.
    pub fn hole(&mut self, place: Option<Origin>) -> Hole {
        let fresh = Hole(self.fillings.len());
        let hole = place.map_or(fresh, |place| *self.holes.entry(place).or_insert(fresh));
        self.fillings.extend((hole == fresh).then_some(None));
        hole
    }

    pub fn filling(&self, hole: Hole) -> Option<&Value> {
        let mut filling = self.fillings.get(hole.0)?.as_ref()?;
        while let Value::Hole(other) = filling
            && let Some(next) = self.fillings.get(other.0).and_then(Option::as_ref)
        {
            filling = next;
        }
        Some(filling)
    }

    /// Gives an open hole a type, in which no filled hole is left. Returns whether that is a finite type.
    pub fn fill(&mut self, hole: Hole, filling: Value) -> bool {
        let is_finite = !filling.holds(&|part| *part == Value::Hole(hole));
        self.fillings[hole.0] = is_finite.then_some(filling);
        is_finite
    }

    /// Notes that code at `place`, whose types are not known, may have fixed the literals in these values.
    pub fn lose<'a>(&mut self, place: Origin, values: impl IntoIterator<Item = &'a Value>) {
        let (mut open, mut kinds): (Vec<&Value>, _) =
            (values.into_iter().map(|value| value as &Value).collect(), Vec::new());
        while let Some(value) = open.pop() {
            match value {
                Value::Scalar(_, kind @ Kind::Unknown(_)) => kinds.push(*kind),
                Value::Hole(hole) => open.extend(self.filling(*hole)),
                _ => open.extend(value.parts()),
            }
        }
        self.losses.push((place, kinds));
    }
}
