//! The scalar operations, and their exact meaning.

use super::Table;

/// One value of a run. Integers are wide enough that no operation on a Rust integer overflows
/// before the lowering has checked or wrapped it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    Float(f32),
    Int(i128),
    Bool(bool),
}

/// The kind of value that a register or a variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Float,
    Int,
    Bool,
}

impl Scalar {
    pub fn sort(self) -> Sort {
        match self {
            Scalar::Float(_) => Sort::Float,
            Scalar::Int(_) => Sort::Int,
            Scalar::Bool(_) => Sort::Bool,
        }
    }

    /// The value as an f32: rounded for an integer, and 0 or 1 for a bool.
    pub fn float(self) -> f32 {
        match self {
            Scalar::Float(x) => x,
            Scalar::Int(n) => n as f32,
            Scalar::Bool(b) => f32::from(b),
        }
    }

    pub fn int(self) -> i128 {
        match self {
            Scalar::Float(x) => x as i128,
            Scalar::Int(n) => n,
            Scalar::Bool(b) => i128::from(b),
        }
    }

    pub fn is_true(self) -> bool {
        self == Scalar::Bool(true)
    }

    /// Tells apart what `==` does not: the two zeros, and NaN from NaN.
    pub fn bits(self) -> (u8, i128) {
        match self {
            Scalar::Float(x) => (0, x.to_bits().into()),
            Scalar::Int(n) => (1, n),
            Scalar::Bool(b) => (2, b.into()),
        }
    }
}

/// One of Rust's integer types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const I32: IntType = IntType { bits: 32, signed: true };
    pub const U32: IntType = IntType { bits: 32, signed: false };
    pub const I64: IntType = IntType { bits: 64, signed: true };
    pub const USIZE: IntType = IntType { bits: 64, signed: false };

    pub fn named(name: &str) -> Option<IntType> {
        let (sign, size) = name.split_at_checked(1)?;
        let bits = match size {
            "8" => 8,
            "16" => 16,
            "32" => 32,
            "64" | "size" => 64,
            _ => return None,
        };
        matches!(sign, "i" | "u").then_some(IntType { bits, signed: sign == "i" })
    }

    pub fn min(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn max(self) -> i128 {
        (1 << (self.bits - u8::from(self.signed))) - 1
    }

    fn wrap(self, n: i128) -> i128 {
        (n.wrapping_sub(self.min()) & ((1 << self.bits) - 1)) + self.min()
    }
}

/// Over twice the rounding of the two formulas of an [`Op::Near`].
///
/// With `u = 2⁻²⁴`, let `p` be the vector's part, `l` its length and `k` the size of the step, so that `c = l + |k|`.
/// Even with squares that underflow, `|p| ≤ 1.25·l`. The game's step is rounded up to four times, by `5u·|k|`, and its
/// sum by `u·|a|`. In the other formula, `k / l` costs `2.5u·|k|`, the share that is left and its product with `p` cost
/// `2.5u·c`, the difference that gave `p` costs `1.25u·l`, and the last sum `u·|b|`. That is at most `10u · (|a| + c)`,
/// and this is over `33u`. The bounds `b ± slack` are for an f32, so their rounding loses nothing.
pub(crate) const NEARNESS: f32 = 2e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Copy,
    Neg,
    Abs,
    Square,
    Sqrt,
    Floor,
    Ceil,
    Round,
    Trunc,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Exp,
    Ln,
    Exp2,
    Log2,
    /// The identity, on a value that another platform may round differently.
    Inexact,
    IsNan,
    SignBit,
    Not,
    /// The identity. An analysis takes an undecided bool as true, so no result may depend on it.
    May,
    ToFloat,
    ToInt(IntType),
    Wrap(IntType),
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    /// `f32::min`, which ignores NaN.
    Min,
    Max,
    /// `if a < b { a } else { b }`, as glam and `clamp` do it.
    PickLess,
    PickGreater,
    Atan2,
    Powf,
    Hypot,
    /// In an analysis, the one multiple of `b` inside the range of `a`. Only splits may depend on it.
    Seam,
    Random,
    Less,
    LessEq,
    Equal,
    And,
    Or,
    IntAdd,
    IntSub,
    IntMul,
    IntDiv,
    IntRem,
    IntLessEq,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    MulAdd,
    /// `a - a.max(b).min(c)` as glam does it: how far `a` is outside a range. As two operations, an
    /// analysis would not see that it is zero inside.
    Excess,
    /// The identity on `a`, which is within [`NEARNESS`] times `|a| + c` of `b`: the same value by a formula
    /// that intervals lose less in.
    Near,
    /// `a / b`, or `a * (1 / b)`, where `b` is the length of `(a, c)`: a part of a normalised vector.
    Unit {
        by_reciprocal: bool,
    },
    /// The first row of a [`Table`] past the row `e` whose reach meets the rectangle between `(a, b)` and `(c, d)`.
    /// An analysis may take an earlier row past `e`, so no result may depend on the rows that do not meet it.
    Find(u16),
    /// The number in a column of the row `a`, which [`Op::Find`] has given.
    Field(u16, u8),
    /// The number in row `a` and column `b` of a table. Both are integers, from 0.
    Element(u16),
}

impl Op {
    /// The place among a program's tables of the one that it reads.
    #[inline(always)]
    pub fn table(self) -> Option<usize> {
        if let Op::Find(table) | Op::Field(table, _) | Op::Element(table) = self { Some(table.into()) } else { None }
    }

    /// The result in a run of an operation that reads a table.
    pub fn read(self, table: &Table, [a, b, c, d, e]: [f32; 5], work: &mut usize) -> f32 {
        match self {
            Op::Find(_) => table.find([a.min(c), a.max(c), b.min(d), b.max(d)], e, work),
            Op::Field(_, column) => table.field(a, column),
            _ => table.cell(a as usize, b as usize),
        }
    }

    /// Whether Rust leaves the last digits of the result to the platform.
    pub fn is_inexact(self) -> bool {
        use Op::*;
        matches!(self, Sin | Cos | Tan | Asin | Acos | Atan | Exp | Ln | Exp2 | Log2 | Inexact | Atan2 | Powf | Hypot)
    }

    /// Whether the result is an f32. That of [`Op::Copy`] is whatever its argument is.
    pub fn gives_float(self) -> bool {
        matches!(self.apply([Scalar::Float(1.0); 3]), Scalar::Float(_)) && self != Op::May
    }

    /// About how many nanoseconds more than a sum it takes on intervals.
    pub fn slow_work(self) -> usize {
        match self {
            _ if self.is_inexact() => 40,
            Op::Rem => 20,
            _ if self.apply([Scalar::Float(1.0); 3]).sort() == Sort::Int => 20,
            _ => 0,
        }
    }

    /// Whether it is made of straight pieces that meet at an angle, or jump.
    pub fn is_kinked(self) -> bool {
        use Op::*;
        matches!(self, Abs | Min | Max | PickLess | PickGreater | Excess | SignBit)
    }

    /// Whether these arguments give the same bits in every build of a game.
    pub fn is_repeatable(self, [a, b, _]: [Scalar; 3]) -> bool {
        match self {
            Op::Random | Op::Find(_) | Op::Field(..) | Op::Element(_) => false,
            Op::SignBit => !a.float().is_nan(),
            Op::Min | Op::Max => a != b || a.bits() == b.bits(),
            _ => !self.is_inexact(),
        }
    }

    /// The result in a run. [`Op::Random`] gives its low end, and a read of a table NaN: both are up to the caller.
    #[inline]
    pub fn apply(self, [a, b, c]: [Scalar; 3]) -> Scalar {
        use Scalar::{Bool, Float, Int};
        let unary = |f: fn(f32) -> f32| Float(f(a.float()));
        let binary = |f: fn(f32, f32) -> f32| Float(f(a.float(), b.float()));
        let integer = |f: fn(i128, i128) -> i128| Int(f(a.int(), b.int()));
        match self {
            Op::Copy | Op::Inexact | Op::May | Op::Near | Op::Seam | Op::Random => a,
            Op::Find(_) | Op::Field(..) | Op::Element(_) => Float(f32::NAN),
            Op::Unit { by_reciprocal: true } => binary(|x, y| x * (1.0 / y)),
            Op::Neg => unary(|x| -x),
            Op::Abs => unary(f32::abs),
            Op::Square => unary(|x| x * x),
            Op::Sqrt => unary(f32::sqrt),
            Op::Floor => unary(f32::floor),
            Op::Ceil => unary(f32::ceil),
            Op::Round => unary(f32::round),
            Op::Trunc => unary(f32::trunc),
            Op::Sin => unary(f32::sin),
            Op::Cos => unary(f32::cos),
            Op::Tan => unary(f32::tan),
            Op::Asin => unary(f32::asin),
            Op::Acos => unary(f32::acos),
            Op::Atan => unary(f32::atan),
            Op::Exp => unary(f32::exp),
            Op::Ln => unary(f32::ln),
            Op::Exp2 => unary(f32::exp2),
            Op::Log2 => unary(f32::log2),
            Op::IsNan => Bool(a.float().is_nan()),
            Op::SignBit => Bool(a.float().is_sign_negative()),
            Op::Not => Bool(!a.is_true()),
            Op::ToFloat => Float(a.float()),
            Op::ToInt(int) => Int(a.int().clamp(int.min(), int.max())),
            Op::Wrap(int) => Int(int.wrap(a.int())),
            Op::Add => binary(|x, y| x + y),
            Op::Sub => binary(|x, y| x - y),
            Op::Mul => binary(|x, y| x * y),
            Op::Div | Op::Unit { .. } => binary(|x, y| x / y),
            Op::Rem => binary(|x, y| x % y),
            Op::Min => binary(f32::min),
            Op::Max => binary(f32::max),
            Op::PickLess => binary(|x, y| if x < y { x } else { y }),
            Op::PickGreater => binary(|x, y| if x > y { x } else { y }),
            Op::Atan2 => binary(f32::atan2),
            Op::Powf => binary(f32::powf),
            Op::Hypot => binary(f32::hypot),
            Op::Less => Bool(a.float() < b.float()),
            Op::LessEq => Bool(a.float() <= b.float()),
            Op::Equal => Bool(a.float() == b.float()),
            Op::And => Bool(a.is_true() && b.is_true()),
            Op::Or => Bool(a.is_true() || b.is_true()),
            Op::IntAdd => integer(i128::wrapping_add),
            Op::IntSub => integer(i128::wrapping_sub),
            Op::IntMul => integer(i128::wrapping_mul),
            Op::IntDiv => integer(|m, n| m.checked_div(n).unwrap_or(0)),
            Op::IntRem => integer(|m, n| m.checked_rem(n).unwrap_or(0)),
            Op::IntLessEq => Bool(a.int() <= b.int()),
            Op::BitAnd => integer(|m, n| m & n),
            Op::BitOr => integer(|m, n| m | n),
            Op::BitXor => integer(|m, n| m ^ n),
            Op::ShiftLeft => integer(|m, n| m << (n & 63)),
            Op::ShiftRight => integer(|m, n| m >> (n & 63)),
            Op::MulAdd => Float(a.float().mul_add(b.float(), c.float())),
            Op::Excess => {
                let nearest = Op::PickLess.apply([Op::PickGreater.apply([a, b, b]), c, c]);
                Float(a.float() - nearest.float())
            }
        }
    }
}
