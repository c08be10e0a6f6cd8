//! Keyframes, written out as a formula of `t`.

use super::stock::literal;

/// There is at least one key, and their times never fall.
pub(super) fn formula(keys: &[(f32, f32)], loops: bool) -> String {
    let ((start, first), (end, last)) = (keys[0], keys[keys.len() - 1]);
    let time = if loops { format!("let t = t.rem_euclid({});", literal(end)) } else { String::new() };
    let [start, first, end, last] = [start, first, end, last].map(literal);
    format!("{time} if t < {start} {{ {first} }} else if t >= {end} {{ {last} }} else {{ {} }}", between(keys))
}

/// A search for the two keys around `t`, so that many keys cost little.
fn between(keys: &[(f32, f32)]) -> String {
    match *keys {
        [(start, first), (end, last)] if start < end => {
            format!("{} + (t - {}) * {}", literal(first), literal(start), literal((last - first) / (end - start)))
        }
        [(_, value)] | [_, (_, value)] => literal(value),
        _ => {
            let middle = keys.len() / 2;
            let (before, after) = (between(&keys[..=middle]), between(&keys[middle..]));
            format!("if t < {} {{ {before} }} else {{ {after} }}", literal(keys[middle].0))
        }
    }
}
