//! What the library cannot say in the language: primitive operations, and methods of containers.

use syn::Ident;

use super::calls::Argument;
use super::operators::Comparison;
use super::places::Operand;
use super::tables::table_operation;
use super::value::{Kind, Shape, Value};
use super::{Lowered, Lowering};
use crate::ir::{IntType, Op};

const SEQUENCE_METHODS: [&str; 11] =
    ["len", "iter", "iter_mut", "into_iter", "copied", "cloned", "enumerate", "rev", "step_by", "zip", "contains"];

fn float_operation(name: &str) -> Option<Op> {
    Some(match name {
        "abs" => Op::Abs,
        "sqrt" => Op::Sqrt,
        "floor" => Op::Floor,
        "ceil" => Op::Ceil,
        "round" => Op::Round,
        "trunc" => Op::Trunc,
        "sin" => Op::Sin,
        "cos" => Op::Cos,
        "tan" => Op::Tan,
        "asin" => Op::Asin,
        "acos" => Op::Acos,
        "atan" => Op::Atan,
        "exp" => Op::Exp,
        "ln" => Op::Ln,
        "exp2" => Op::Exp2,
        "log2" => Op::Log2,
        "inexact" => Op::Inexact,
        "min" => Op::Min,
        "max" => Op::Max,
        "pick_less" => Op::PickLess,
        "pick_greater" => Op::PickGreater,
        "atan2" => Op::Atan2,
        "powf" => Op::Powf,
        "hypot" => Op::Hypot,
        "random" => Op::Random,
        "mul_add" => Op::MulAdd,
        _ => return None,
    })
}

impl<'a> Lowering<'a> {
    /// A call of `op::name`, which only the library can make.
    pub(super) fn primitive(&mut self, name: &Ident, arguments: Vec<Argument>) -> Lowered<Value> {
        let (span, text) = (name.span(), name.to_string());
        let values: Vec<Value> = arguments.into_iter().map(|(value, _)| value).collect();
        let registers = |values: &[Value]| values.iter().flat_map(Value::registers).collect::<Vec<_>>();
        if let Some(op) = float_operation(&text) {
            return self.componentwise(&values, span, &mut |lowering, values| {
                Ok(Value::Scalar(lowering.emit(op, &registers(&values), span), Kind::Float))
            });
        }
        let operands = registers(&values);
        if let Some(op) = table_operation(&text) {
            return Ok(Value::Scalar(self.emit(op, &operands, span), Kind::Float));
        }
        let mut test = |op| Ok(Value::Scalar(self.emit(op, &operands, span), Kind::Bool));
        match (text.as_str(), values.first()) {
            ("is_nan", _) => return test(Op::IsNan),
            ("sign_bit", _) => return test(Op::SignBit),
            ("may", _) => return test(Op::May),
            ("split", _) => self.split(operands[0]),
            ("split_at_seam", _) => self.split_at_seam(operands[0], operands[1], span),
            ("require_order", _) => {
                self.require(operands[0], "the low end here is above the high end, or one of them is NaN", span)?
            }
            (_, Some(&Value::Scalar(_, kind @ Kind::Int(int)))) => {
                let op = match text.as_str() {
                    "wrapping_add" => Op::IntAdd,
                    "wrapping_sub" => Op::IntSub,
                    _ => Op::IntMul,
                };
                let exact = self.emit(op, &operands, span);
                return Ok(Value::Scalar(self.emit(Op::Wrap(int), &[exact], span), kind));
            }
            _ => return Err(self.unknown_name(name, "operation")),
        }
        Ok(Value::unit())
    }

    pub(super) fn has_builtin_method(&self, owner: &Value, name: &Ident) -> bool {
        match owner {
            // A `&&T` is cloned as a `&T`, and a reference to an array yields references.
            _ if owner.is_reference() => match self.referent(owner) {
                Value::Group(Shape::Shared, _) => name == "clone",
                Value::Group(Shape::Array, _) => name == "into_iter",
                _ => false,
            },
            Value::Hole(_) => false,
            _ if name == "clone" => true,
            Value::Group(Shape::Array | Shape::Iterator | Shape::Range { .. }, _) => {
                SEQUENCE_METHODS.iter().any(|method| name == method)
            }
            _ => false,
        }
    }

    /// What such a method takes as `self`. With `is_borrowed`, the receiver was behind a `&mut`.
    pub(super) fn builtin_receiver(&mut self, receiver: Operand, is_borrowed: bool, name: &Ident) -> Lowered<Value> {
        let is_iterator = matches!(self.peek(&receiver), Value::Group(Shape::Iterator | Shape::Range { .. }, _));
        if is_borrowed && is_iterator && !["len", "contains", "clone"].iter().any(|method| name == method) {
            return Err(self.borrowed_iterator(name));
        }
        if name == "iter_mut" { self.borrow(receiver, name) } else { self.read(receiver, name) }
    }

    /// An iterator is lowered as the list of what it yields.
    pub(super) fn builtin_method(&mut self, this: Value, name: &Ident, arguments: Vec<Argument<'a>>) -> Lowered<Value> {
        let (method, index) = (name.to_string(), Kind::Int(IntType::USIZE));
        let pair = |a, b| Value::group(Shape::Tuple, vec![a, b]);
        if let ("contains", Value::Group(Shape::Range { inclusive }, ends)) = (method.as_str(), &this) {
            let [(value, _)] = self.exactly(arguments, name)?;
            let upper = if *inclusive { Comparison::LessEq } else { Comparison::Less };
            let above = self.compare(Comparison::GreaterEq, value.clone(), ends[0].clone(), name.span())?;
            let below = self.compare(upper, value, ends[1].clone(), name.span())?;
            return Ok(Value::Scalar(self.emit(Op::And, &[above, below], name.span()), Kind::Bool));
        }
        if let "step_by" | "zip" | "contains" = method.as_str() {
            let [(argument, at)] = self.exactly(arguments, name)?;
            let elements = self.elements(this, name)?.into_iter();
            let yielded = match method.as_str() {
                "zip" => elements.zip(self.elements(argument, at)?).map(|(a, b)| pair(a, b)).collect(),
                "step_by" => {
                    let step = self.scalar(argument, index, at)?;
                    let step = if self.is_typing() {
                        1
                    } else {
                        self.builder.known(step).map_or(0, |step| step.int() as usize)
                    };
                    if step == 0 {
                        return Err(self.error(at, "a step has to be a constant above zero"));
                    }
                    elements.step_by(step).collect()
                }
                _ => {
                    let mut any = self.truth(false).registers()[0];
                    for element in elements {
                        let same = self.compare(Comparison::Equal, element, argument.clone(), name.span())?;
                        any = self.emit(Op::Or, &[any, same], name.span());
                    }
                    return Ok(Value::Scalar(any, Kind::Bool));
                }
            };
            return Ok(Value::group(Shape::Iterator, yielded));
        }
        let [] = self.exactly(arguments, name)?;
        if method == "clone" {
            return self.dereferenced_once(this, 0, name);
        }
        let source = if method == "iter" { Value::group(Shape::Shared, vec![this]) } else { this };
        let elements = self.elements(source, name)?.into_iter();
        let yielded = match method.as_str() {
            "len" => return Ok(self.integer(elements.len() as i128, index)),
            "rev" => elements.rev().collect(),
            "enumerate" => {
                (0..).zip(elements).map(|(position, element)| pair(self.integer(position, index), element)).collect()
            }
            "copied" | "cloned" => {
                elements.map(|element| self.dereferenced_once(element, 0, name)).collect::<Lowered<_>>()?
            }
            _ => elements.collect(),
        };
        Ok(Value::group(Shape::Iterator, yielded))
    }
}
