//! An invariant in a designer's words.

use crate::domains::{Basis, Interval, Lockstep, Real};
use crate::model::Model;

/// A bound beyond this comes from the limits of f32, and tells a designer nothing.
const FAR: f64 = 1e6;

/// An upper bound with three digits, unless it is short as it is.
fn rounded_up(bound: f64) -> f64 {
    let scale = libm::pow(10.0, (2.0 - bound.abs().log10().floor()).clamp(0.0, 6.0));
    if bound.abs().to_string().len() <= 6 { bound } else { (bound * scale).next_up().ceil() / scale }
}

fn stays(subject: &str, bounds: Real) -> Option<String> {
    let [low, high] = [-bounds.lo, bounds.hi].map(|end| (end.abs() < FAR).then(|| rounded_up(end) + 0.0));
    let range = match (low.map(|low| 0.0 - low), high) {
        (Some(low), Some(high)) if low == high => format!("at {high}"),
        (Some(low), Some(high)) if low == -high => format!("within ±{high}"),
        (Some(low), Some(high)) => format!("between {low} and {high}"),
        (Some(low), None) => format!("at or above {low}"),
        (None, Some(high)) => format!("at or below {high}"),
        (None, None) => return None,
    };
    Some(format!("{subject} stays {range}"))
}

/// A row as in `player - 2 * camera`, and its bounds. `None` for a single variable.
fn sum(model: &Model, basis: &Basis, row: &[f64], bounds: Real) -> Option<(String, Real)> {
    let terms: Vec<_> = row.iter().zip(&basis.variables).filter(|(weight, _)| **weight != 0.0).collect();
    let sign = terms.first().filter(|_| terms.len() > 1)?.0.signum();
    let term = |(weight, variable): &(&f64, &usize)| {
        let factor = if weight.abs() == 1.0 { String::new() } else { format!("{} * ", weight.abs()) };
        format!(" {} {factor}{}", if sign * **weight < 0.0 { '-' } else { '+' }, model.state[**variable].name)
    };
    Some((terms.iter().map(term).collect::<String>().split_off(" + ".len()), Real::point(sign) * bounds))
}

/// What a hull of all states from `from_state` on says of sums of variables, and of each that changes.
pub(super) fn facts(model: &Model, basis: &Basis, hull: &Lockstep, from_state: u32) -> Vec<String> {
    let is_telling = |(row, bounds): &(&Vec<f64>, &Real)| {
        bounds.spread().1 < 0.8 * Lockstep::by_sides(&hull.sides, basis, row).spread().1.min(f64::MAX)
    };
    let sums = basis
        .rows
        .iter()
        .zip(&hull.slanted.bounds)
        .filter(is_telling)
        .filter_map(|(row, bounds)| sum(model, basis, row, *bounds));
    let changes = |place: &usize| model.step.inputs[*place] != model.step.outputs[*place];
    let is_plain = |place: &usize| !model.state[*place].is_discrete() && !hull.sides[*place].nan;
    let single = |place: usize| {
        let Interval { lo, hi, .. } = hull.sides[place];
        (model.state[place].name.clone(), Real { lo: lo.into(), hi: hi.into() })
    };
    let singles = (0..model.state.len()).filter(changes).filter(is_plain).map(single);
    let since = if from_state == 0 { String::new() } else { format!(" from tick {from_state} on") };
    sums.chain(singles).filter_map(|(subject, bounds)| Some(stays(&subject, bounds)? + &since)).collect()
}
