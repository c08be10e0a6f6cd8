//! Operators and casts. Only std and glam can define them between their own types, so those need no lookup.

use super::value::{Operand, Value};
use super::{Flow, Machine};
use crate::native::data::Part;
use crate::native::marks::kinds;
use crate::native::marks::types::{Name, Type};
use crate::native::program::fold::compare;
use crate::native::program::{BOOL, FLOAT, Id, Op};

/// Each operator, its trait and its method, and those of its assignment.
const TRAITS: [[Name; 5]; 10] = [
    ["+", "Add", "add", "AddAssign", "add_assign"],
    ["-", "Sub", "sub", "SubAssign", "sub_assign"],
    ["*", "Mul", "mul", "MulAssign", "mul_assign"],
    ["/", "Div", "div", "DivAssign", "div_assign"],
    ["%", "Rem", "rem", "RemAssign", "rem_assign"],
    ["&", "BitAnd", "bitand", "BitAndAssign", "bitand_assign"],
    ["|", "BitOr", "bitor", "BitOrAssign", "bitor_assign"],
    ["^", "BitXor", "bitxor", "BitXorAssign", "bitxor_assign"],
    ["<<", "Shl", "shl", "ShlAssign", "shl_assign"],
    [">>", "Shr", "shr", "ShrAssign", "shr_assign"],
];

pub(super) fn is_vector(kind: Type) -> bool {
    matches!(kind.name, "Vec2" | "Vec3" | "IVec2" | "IVec3" | "UVec2" | "UVec3")
}

fn double(operator: &str, a: f64, b: f64) -> Option<f64> {
    Some(match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => a % b,
        _ => return None,
    })
}

impl Machine<'_> {
    /// What references of either kind lead to.
    pub(super) fn referent(&mut self, value: &Value) -> Flow<Value> {
        match value.behind() {
            Value::Mutable(place) => self.load(place).and_then(|inner| self.referent(&inner)),
            other => Ok(other.clone()),
        }
    }

    fn overloaded(&mut self, operator: &str, [of_trait, method]: [Name; 2], operands: &[Value]) -> Flow<Value> {
        let plain: Vec<Value> = operands.iter().map(|operand| operand.behind().clone()).collect();
        let kinds: Vec<Type> = plain.iter().map(|operand| self.type_of(operand)).collect();
        let is_own = operands.iter().any(|operand| self.type_of(operand).has_foreign());
        let operands = if is_own { operands } else { &plain };
        if let Some(function) = self.implementation(of_trait, method, operands) {
            return self.invoke(function, kinds[0], operands.to_vec());
        }
        let listed = kinds.iter().map(|kind| format!("`{kind}`")).collect::<Vec<_>>().join(" and ");
        let advice = if is_own { "; mark its `impl`" } else { "" };
        let why = self.unknown_from(operands, || format!("`{operator}` on {listed} is not modelled{advice}"));
        self.unknown_call(why, operands, Type::ANY)
    }

    pub(super) fn unary(&mut self, operator: Name, operand: &Value) -> Flow<Value> {
        Ok(match operand.behind() {
            Value::Scalar(id) => {
                Value::Scalar(self.program.apply(Op::Prefix(operator), &[*id], self.program.kind(*id)))
            }
            Value::Whole(number) if operator == "-" => Value::Whole(-number),
            Value::Double(bits) => Value::Double((-f64::from_bits(*bits)).to_bits()),
            Value::Struct(kind, parts) if is_vector(*kind) => {
                let parts = parts.iter().map(|(name, part)| Ok((*name, self.unary(operator, part)?)));
                Value::structure(*kind, parts.collect::<Flow<Vec<_>>>()?)
            }
            _ => {
                return self.overloaded(
                    operator,
                    if operator == "-" { ["Neg", "neg"] } else { ["Not", "not"] },
                    std::slice::from_ref(operand),
                );
            }
        })
    }

    pub(super) fn binary(&mut self, operator: Name, left: &Value, right: &Value) -> Flow<Value> {
        let is_comparison = compare(operator, 0, 0).is_some();
        let (a, b) = (self.referent(left)?, self.referent(right)?);
        let is_number = |value: &Value| matches!(value, Value::Scalar(_) | Value::Whole(_));
        match (&a, &b) {
            (Value::Scalar(id), other) | (other, Value::Scalar(id)) if is_number(other) => {
                let kind = if let Value::Scalar(own) = a { self.program.kind(own) } else { self.program.kind(*id) };
                let operands = [
                    self.scalar(&a, kind),
                    self.scalar(
                        &b,
                        if let ("<<" | ">>", Value::Scalar(by)) = (operator, &b) {
                            self.program.kind(*by)
                        } else {
                            kind
                        },
                    ),
                ];
                return Ok(Value::Scalar(self.program.apply(
                    Op::Infix(operator),
                    &operands,
                    if is_comparison { BOOL } else { kind },
                )));
            }
            (Value::Whole(_), Value::Whole(_)) => {
                let wide = Value::Scalar(self.scalar(&a, Type::plain("i64")));
                let result = self.binary(operator, &wide, &b)?;
                let known = result.nodes().pop().and_then(|id| self.program.known(id)).filter(|_| !is_comparison);
                return Ok(known.map_or(result, Value::Whole));
            }
            (Value::Double(a), Value::Double(b)) => {
                let (a, b) = (f64::from_bits(*a), f64::from_bits(*b));
                let truth = compare(operator, a, b).map(|truth| Value::Scalar(self.program.flag(truth)));
                if let Some(result) = truth.or(double(operator, a, b).map(|result| Value::Double(result.to_bits()))) {
                    return Ok(result);
                }
            }
            (Value::Struct(kind, parts), other) | (other, Value::Struct(kind, parts))
                if is_vector(*kind) && !is_comparison && (is_number(other) || self.type_of(other) == *kind) =>
            {
                let part =
                    |value: &Value, place| if is_number(value) { value.clone() } else { value.part(Part::Nth(place)) };
                let parts = parts
                    .iter()
                    .enumerate()
                    .map(|(place, (name, _))| Ok((*name, self.binary(operator, &part(&a, place), &part(&b, place))?)));
                return Ok(Value::structure(*kind, parts.collect::<Flow<Vec<_>>>()?));
            }
            _ => {}
        }
        match (operator, TRAITS.iter().find(|names| names[0] == operator)) {
            (_, Some(names)) => self.overloaded(operator, [names[1], names[2]], &[left.clone(), right.clone()]),
            ("==", _) => self.equal(&a, &b).map(Value::Scalar),
            ("!=", _) => match self.implementation("PartialEq", "ne", &[a.clone().shared(), b.clone().shared()]) {
                Some(own) => self.invoke(own, Type::ANY, vec![a.shared(), b.shared()]),
                None => self.equal(&a, &b).map(|equal| Value::Scalar(self.program.not(equal))),
            },
            _ => self.ordered(operator, a, b),
        }
    }

    fn ordered(&mut self, operator: Name, a: Value, b: Value) -> Flow<Value> {
        let operands = [a.shared(), b.shared()];
        let method =
            ["lt", "le", "gt", "ge"][["<", "<=", ">", ">="].iter().position(|known| *known == operator).unwrap_or(0)];
        match [method, "partial_cmp"].map(|method| self.implementation("PartialOrd", method, &operands)) {
            [Some(own), _] => self.invoke(own, Type::ANY, operands.to_vec()),
            [_, Some(partial_cmp)] => {
                let order = self.invoke(partial_cmp, Type::ANY, operands.to_vec())?;
                self.call_library(&format!("order_is_{method}"), vec![order])
            }
            _ => Ok(self.unmodelled(&format!("`{operator}` on a `{}`", self.type_of(operands[0].behind())), &operands)),
        }
    }

    fn equal(&mut self, a: &Value, b: &Value) -> Flow<Id> {
        let (kind, operands) = (self.type_of(a), [a.clone().shared(), b.clone().shared()]);
        let is_derived =
            !kind.is_foreign() || kinds::shape(kind).is_some_and(|shape| shape.derives.contains(&"PartialEq"));
        let all = |machine: &mut Self, count: usize| {
            (0..count).try_fold(machine.program.flag(true), |all, place| {
                let same = machine.binary("==", &a.part(Part::Nth(place)), &b.part(Part::Nth(place)))?;
                let same = machine.scalar(&same, BOOL);
                Ok(machine.program.test("&", all, same))
            })
        };
        // The library's layout of these is not what they are compared by.
        let is_alike = is_derived && super::merge::are_alike(a, b) && !matches!(kind.name, "Window" | "Time" | "Quat");
        match (a, b) {
            (Value::Unset, _) | (_, Value::Unset) => Ok(self.program.flag(false)),
            (Value::Struct(_, state), _) if kind.name == "State" && self.type_of(b).name != "State" => {
                let same = self.binary("==", &state[0].1, b)?;
                Ok(self.scalar(&same, BOOL))
            }
            (Value::Entity(a), Value::Entity(b)) => Ok(self.are_same(*a, *b)),
            (Value::Button(a), Value::Button(b)) => Ok(self.program.flag(a == b)),
            (Value::Struct(_, fields), _) if is_alike => all(self, fields.len()),
            (Value::List(own), Value::List(other)) if self.is_whole(own) && self.is_whole(other) => {
                if own.len() == other.len() { all(self, own.len()) } else { Ok(self.program.flag(false)) }
            }
            (Value::Enum(_, _, tag, own), Value::Enum(_, _, other_tag, other)) if is_alike => {
                let mut equal = self.program.test("==", *tag, *other_tag);
                for (place, (own, other)) in own
                    .iter()
                    .zip(other.iter())
                    .enumerate()
                    .filter(|(_, (a, b))| **a != Value::Unset && **b != Value::Unset)
                {
                    let variant = self.tag(kind, place);
                    let (is_another, same) = (self.program.test("!=", *tag, variant), self.equal(own, other)?);
                    let agrees = self.program.test("|", is_another, same);
                    equal = self.program.test("&", equal, agrees);
                }
                Ok(equal)
            }
            _ => {
                let result = match self.implementation("PartialEq", "eq", &operands) {
                    Some(eq) => self.invoke(eq, kind, operands.to_vec())?,
                    None => Value::Unknown(self.unknown_from(&operands, || {
                        format!("`==` on a `{kind}` is not modelled; mark its `impl PartialEq`, or put `#[verifiable]` above its `derive`")
                    })),
                };
                Ok(self.scalar(&result, BOOL))
            }
        }
    }

    /// `target op= value`.
    pub(super) fn update(&mut self, operator: Name, target: Operand, value: Value) -> Flow<()> {
        let old = self.read(&target)?;
        if [&old, &value].iter().any(|operand| self.type_of(operand).has_foreign()) {
            let names = TRAITS.iter().find(|names| names[0] == operator).unwrap_or(&TRAITS[0]);
            let operands = [self.borrow_mutably(target)?, value];
            return self.overloaded(&format!("{operator}="), [names[3], names[4]], &operands).map(drop);
        }
        let new = self.binary(operator, &old, &value)?;
        self.write(target, new)
    }

    pub(super) fn cast(&mut self, value: &Value, to: Type) -> Flow<Value> {
        let (from, range) = (self.type_of(value), to.integer_range());
        let is_number = to == FLOAT || range.is_some();
        Ok(match value {
            _ if from == to => value.clone(),
            Value::Scalar(id) if is_number => Value::Scalar(self.program.apply(Op::Cast, &[*id], to)),
            Value::Whole(_) if range.is_some() => Value::Scalar(self.scalar(value, to)),
            Value::Scalar(id)
                if to.name == "f64"
                    && let Some(bits) = self.program.known(*id) =>
            {
                Value::Double(
                    if from == FLOAT { f64::from(f32::from_bits(bits as u32)) } else { bits as f64 }.to_bits(),
                )
            }
            Value::Double(bits) if is_number => Value::Scalar(match range {
                Some([least, most]) => self.program.constant((f64::from_bits(*bits) as i128).clamp(least, most), to),
                None => self.program.float(f64::from_bits(*bits) as f32),
            }),
            Value::Enum(_, _, tag, _)
                if range.is_some()
                    && let Some(shape) = kinds::shape(from).filter(|shape| !shape.numbers.is_empty()) =>
            {
                let numbers = shape.numbers.iter().map(|number| self.program.constant(*number, Type::plain("i64")));
                let numbers: Vec<Id> = numbers.collect();
                let numbers = numbers
                    .into_iter()
                    .map(|number| Value::Scalar(self.program.apply(Op::Cast, &[number], to)))
                    .collect();
                let numbers = self.list(numbers);
                return self.element(&numbers, *tag);
            }
            Value::Shared(_) | Value::Mutable(_) if to.is_reference() => value.clone(),
            _ => {
                let why = self.unknown_from(std::slice::from_ref(value), || {
                    format!("a cast from `{from}` to `{to}` is not modelled")
                });
                return self.unknown_call(why, std::slice::from_ref(value), to);
            }
        })
    }
}
