//! Computes what has constant operands, so that the machine knows which entity, variant or element is meant.

use super::{BOOL, FLOAT, Id, Op, Program};
use crate::native::marks::types::Type;

pub(crate) fn compare<T: PartialOrd>(operator: &str, a: T, b: T) -> Option<bool> {
    Some(match operator {
        "==" => a == b,
        "!=" => a != b,
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        ">=" => a >= b,
        _ => return None,
    })
}

/// Only what gives the same bits in every build: not `sin` and its kin, nor the sign of a NaN or of equal zeros.
fn float(op: Op, operands: &[f32]) -> Option<i128> {
    let number = |value: f32| Some(value.to_bits().into());
    let flag = |value: bool| Some(value.into());
    match (op, operands) {
        (Op::Prefix("-"), [a]) => number(-a),
        (Op::Infix("+"), [a, b]) => number(a + b),
        (Op::Infix("-"), [a, b]) => number(a - b),
        (Op::Infix("*"), [a, b]) => number(a * b),
        (Op::Infix("/"), [a, b]) => number(a / b),
        (Op::Infix("%"), [a, b]) => number(a % b),
        (Op::Infix(operator), [a, b]) => flag(compare(operator, a, b)?),
        (Op::Pick("min"), [a, b]) => number(if a < b { *a } else { *b }),
        (Op::Pick(_), [a, b]) => number(if a > b { *a } else { *b }),
        (Op::Method("min"), [a, b]) if a != b => number(a.min(*b)),
        (Op::Method("max"), [a, b]) if a != b => number(a.max(*b)),
        (Op::Method("clamp"), [a, low, high]) if low <= high => number(a.clamp(*low, *high)),
        (Op::Method("is_nan"), [a]) => flag(a.is_nan()),
        (Op::Method("is_finite"), [a]) => flag(a.is_finite()),
        (Op::Method("abs"), [a]) => number(a.abs()),
        (Op::Method(name), [a]) if !a.is_nan() => match name {
            "sqrt" => number(a.sqrt()),
            "recip" => number(a.recip()),
            "floor" => number(a.floor()),
            "ceil" => number(a.ceil()),
            "round" => number(a.round()),
            "trunc" => number(a.trunc()),
            "signum" => number(a.signum()),
            "to_radians" => number(a.to_radians()),
            _ => None,
        },
        _ => None,
    }
}

/// `None` also where it overflows, which is left for the run to meet.
fn integer(op: Op, operands: &[i128], [least, most]: [i128; 2]) -> Option<i128> {
    let exact = match (op, operands) {
        (Op::Prefix("-"), [a]) => -a,
        (Op::Prefix("!"), [a]) => least + most - a,
        (Op::Infix("+"), [a, b]) => a + b,
        (Op::Infix("-"), [a, b]) => a - b,
        (Op::Infix("*"), [a, b]) => a.checked_mul(*b)?,
        (Op::Infix("/"), [a, b]) => a.checked_div(*b)?,
        (Op::Infix("%"), [a, b]) => a.checked_rem(*b)?,
        (Op::Infix("&"), [a, b]) => a & b,
        (Op::Infix("|"), [a, b]) => a | b,
        (Op::Infix("^"), [a, b]) => a ^ b,
        (Op::Infix(operator), [a, b]) => return compare(operator, a, b).map(i128::from),
        _ => return None,
    };
    (least..=most).contains(&exact).then_some(exact)
}

impl Program {
    pub(super) fn fold(&mut self, op: Op, operands: &[Id], kind: Type) -> Option<Id> {
        match (op, operands) {
            (Op::Infix(operator @ ("&" | "|")), &[a, b]) if kind == BOOL => {
                let (known, other) = if self.known(a).is_some() { (a, b) } else { (b, a) };
                return self.known(known).map(|truth| if (truth != 0) == (operator == "|") { known } else { other });
            }
            (Op::Cast, &[a]) if self.kind(a) == kind => return Some(a),
            _ => {}
        }
        let bits: Vec<i128> = operands.iter().map(|operand| self.known(*operand)).collect::<Option<_>>()?;
        let (from, number) = (self.kind(*operands.first()?), |bits: &i128| f32::from_bits(*bits as u32));
        let folded = match (op, kind.integer_range()) {
            (Op::Cast, Some([least, most])) if from == FLOAT => (number(&bits[0]) as i128).clamp(least, most),
            (Op::Cast, Some([least, most])) => (bits[0] - least).rem_euclid(most - least + 1) + least,
            (Op::Cast, None) => (bits[0] as f32).to_bits().into(),
            _ if from == FLOAT => float(op, &bits.iter().map(number).collect::<Vec<_>>())?,
            _ => integer(op, &bits, from.integer_range().unwrap_or([0, 1]))?,
        };
        Some(self.constant(folded, kind))
    }
}
