//! Joins boxes, but keeps apart those that differ in what decides where a body goes next.

use super::guards::Guards;
use super::layout::{Column, Use};
use crate::domains::Interval;
use crate::executors::Meter;

/// The most boxes that are left where paths meet.
pub(super) const BUDGET: usize = 40;

/// What boxes are kept apart by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Grain {
    /// Nothing: one box is left wherever paths meet. That is enough for many checks, and far quicker.
    Coarse,
    /// Numbers with few values, guards and signs, and then a few flags.
    Numbers,
    /// Flags and counters before guards and signs, as where a brick with no health left must be gone.
    Flags,
}

/// Why boxes are kept apart, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Setting,
    SignOfSetting,
    Branch,
    /// The sides of the guards of this variable.
    Guard(usize),
    Sign,
    Flag,
}

impl Reason {
    /// The most boxes that it may leave.
    fn budget(self, grain: Grain) -> usize {
        match (self, grain) {
            (_, Grain::Coarse) | (Reason::Guard(_) | Reason::Sign, Grain::Flags) => 1,
            (Reason::Setting | Reason::SignOfSetting, _) => BUDGET / 2,
            (Reason::Branch, _) | (Reason::Flag, Grain::Flags) => BUDGET,
            (Reason::Guard(_), _) => BUDGET / 3,
            (Reason::Sign, _) => BUDGET / 5,
            (Reason::Flag, _) => BUDGET / 10,
        }
    }

    /// Tells sides apart by their sign, and unless that is all, single values by themselves.
    fn key(self, side: Interval, guards: &Guards) -> u64 {
        match self {
            _ if side.nan => 1,
            Reason::Guard(variable) => {
                guards.sides[variable].iter().fold(1, |key, passed| key << 1 | u64::from(passed.includes(side)))
            }
            Reason::Setting | Reason::Branch | Reason::Flag if side.lo == side.hi => {
                u64::from((side.lo + 0.0).to_bits()) << 8
            }
            _ => 4 + u64::from(side.lo >= 0.0) + 2 * u64::from(side.hi <= 0.0),
        }
    }
}

/// Numbers some keys from 0 as they come, and returns how many differ.
fn number(keys: impl Iterator<Item = u64>, numbers: &mut Vec<usize>) -> usize {
    let mut known = Vec::new();
    numbers.clear();
    for key in keys {
        numbers.push(known.iter().position(|other| *other == key).unwrap_or_else(|| {
            known.push(key);
            known.len() - 1
        }));
    }
    known.len()
}

/// The boxes stand one after another, each `width` long.
pub(super) fn merge(
    boxes: &mut Vec<Interval>,
    width: usize,
    columns: &[Column],
    guards: &Guards,
    grain: Grain,
    meter: &mut Meter,
) {
    let (count, mut choices) = (boxes.len() / width, Vec::new());
    let sides = |slot: usize| boxes.iter().copied().skip(slot).step_by(width);
    let differs = |(slot, _): &Column| grain != Grain::Coarse && sides(*slot).any(|side| side != boxes[*slot]);
    for (slot, purpose) in columns.iter().copied().filter(differs) {
        let reasons: &[Reason] = match purpose {
            Use::Setting => &[Reason::Setting, Reason::SignOfSetting],
            Use::Branch if sides(slot).all(|side| side.lo == side.hi) => &[Reason::Branch],
            Use::Guarded(variable) => &[Reason::Guard(variable), Reason::Sign],
            Use::Number | Use::Branch => &[Reason::Sign],
            Use::Other => &[Reason::Flag],
        };
        choices.extend(reasons.iter().map(|reason| (*reason, slot)));
    }
    meter.spend(count * (2 * columns.len() + 8 * choices.len() + 2 * width));
    choices.sort_unstable();
    let (mut groups, mut finer, mut total) = (vec![0; count], Vec::new(), count.min(1));
    for (reason, slot) in choices {
        if total < reason.budget(grain).min(count) {
            let finest = number(
                sides(slot).zip(&groups).map(|(side, group)| reason.key(side, guards) << 16 | *group as u64),
                &mut finer,
            );
            if finest <= reason.budget(grain) {
                total = finest;
                std::mem::swap(&mut groups, &mut finer);
            }
        }
    }
    // Groups are numbered as they come, so each box goes to a place that has been read already.
    let mut seen = 0;
    for (place, group) in groups.into_iter().enumerate() {
        if group == seen {
            boxes.copy_within(place * width..(place + 1) * width, group * width);
            seen += 1;
        } else {
            let (earlier, own) = boxes.split_at_mut(place * width);
            earlier[group * width..][..width].iter_mut().zip(own).for_each(|(side, own)| *side = side.join(*own));
        }
    }
    boxes.truncate(total * width);
}
