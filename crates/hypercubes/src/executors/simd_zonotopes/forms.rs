//! Sixteen affine forms in f32, which count the rounding of their own arithmetic as error.
//!
//! A form that has overflowed holds an infinity or a NaN, so every test of one fails safely.
//!
//! In the bounds of this folder, `u` is [`ROUNDING`]. An operation errs by at most `u` times its result. A product or a
//! quotient that underflows errs by at most 2⁻¹⁵⁰ instead, and a sum that small is exact. A form has at most 23 terms:
//! 8 boxed or else 4 boxed and 10 bent, 6 round and 3 passing. No symbol exceeds 1 in size, so a term that is off by
//! `d` puts the form off by at most `d`.
//!
//! A form's size is rounded too, and can fall short by a few `u` of itself in each operation until the end of the tick
//! sums it anew. The bounds take at least half as much again of it as they need.

use std::cell::Cell;

use fearless_simd::{f32x16, mask32x16, prelude::*};

use crate::domains::Interval;
use crate::executors::shared::frontier::LANES;
use crate::executors::simd_boxes::sides::Wide;

/// The relative error of one f32 operation: `u = 2⁻²⁴`.
pub(super) const ROUNDING: f32 = 0.5 * f32::EPSILON;

/// Makes up for the rounding of sums and products of sizes.
///
/// If no part of such a result has been rounded more than `n` times, it is at least `(1 - u)ⁿ` of the true one. The
/// product with this rounds once more, and `(1 - u)ⁿ⁺¹ · (1 + 48u) > 1` up to `n = 46`. A sum over a form's terms has
/// `n < 26`. Likewise a factor of `1 + ku` makes up for `k - 2` roundings before its own.
pub(super) const UPWARDS: f32 = 1.0 + 48.0 * ROUNDING;

/// More than underflow can lose in an operation on forms: it is over 10⁹ times 2⁻¹⁵⁰. Where an underflow is multiplied
/// afterwards, so is this. An error so large that adding this changes nothing has more than this to spare.
pub(super) const TINY: f32 = 1e-36;
/// More than underflow can take off the length of six terms, which is `√(6 · 2⁻¹⁵⁰) < 7e-23`.
const TINY_LENGTH: f32 = 1e-18;

/// A form's rows are its centre, its error, a bound on the sum of its terms' sizes, and its terms.
pub(super) const HEAD: usize = 3;

/// How many symbols of each kind a form has, in the order of its terms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Symbols {
    /// Each is within [-1, 1].
    pub boxed: usize,
    /// They are together within a ball of radius 1.
    pub round: usize,
    /// None, or one for each product of two boxed symbols. That of a square stands for `2ε² - 1`.
    pub bent: usize,
    /// Each is within [-1, 1], and lasts for one tick. If that is a frame, the first is for its length.
    pub passing: usize,
    /// Whether each cube has a trace after its forms.
    pub is_traced: bool,
}

impl Symbols {
    #[inline(always)]
    pub fn rows(self) -> usize {
        HEAD + self.boxed + self.round + self.bent + self.passing
    }

    /// A middle of a finite range, and a radius that holds it.
    pub(super) fn spread(range: Interval) -> [f32; 2] {
        let centre = range.middle() as f32;
        // The radius is measured from the rounded centre, so only its one subtraction has to be made up for.
        [centre, (range.hi - centre).max(centre - range.lo) * UPWARDS]
    }

    /// Adds the rows of one form for a finite range: as the values of a symbol, or else as error.
    pub fn write(self, range: Interval, symbol: Option<usize>, rows: &mut Vec<f32>) {
        let ([centre, radius], first) = (Symbols::spread(range), rows.len());
        rows.resize(first + self.rows(), 0.0);
        rows[first] = centre;
        match symbol {
            Some(symbol) => [rows[first + 2], rows[first + HEAD + symbol]] = [radius; 2],
            None => rows[first + 1] = radius,
        }
    }
}

/// One number of each lane. Operands and results share a list, hence the cell.
#[derive(Clone, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Row(pub Cell<[f32; LANES]>);

impl Row {
    #[inline(always)]
    pub(super) fn get<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array(simd, self.0.get())
    }

    #[inline(always)]
    pub(super) fn set<S: Simd>(&self, values: f32x16<S>) {
        self.0.set(values.to_array());
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f32 {
        self.0.as_array_of_cells()[lane].get()
    }

    #[inline(always)]
    pub fn set_lane(&self, lane: usize, value: f32) {
        self.0.as_array_of_cells()[lane].set(value);
    }
}

/// `value + Σ slopes[i] · (operand[i] - at[i]) ± error`.
#[derive(Clone, Copy)]
pub(super) struct Tangent<S: Simd> {
    pub value: f32x16<S>,
    pub slopes: [f32x16<S>; 2],
    pub at: [f32x16<S>; 2],
    pub error: f32x16<S>,
}

impl<S: Simd> Tangent<S> {
    /// This in the lanes of `mask`, and `other` in the rest.
    #[inline(always)]
    pub fn or(self, mask: mask32x16<S>, other: Tangent<S>) -> Tangent<S> {
        Tangent {
            value: mask.select(self.value, other.value),
            slopes: [mask.select(self.slopes[0], other.slopes[0]), mask.select(self.slopes[1], other.slopes[1])],
            at: self.at,
            error: mask.select(self.error, other.error),
        }
    }
}

/// A tangent at the same place as another, whose error leaves out `factor` times the product of two deviations.
#[derive(Clone, Copy)]
pub(super) struct Curve<S: Simd> {
    pub tangent: Tangent<S>,
    pub factor: f32x16<S>,
}

/// `centre ± radius` holds all the values of a form.
#[derive(Clone, Copy)]
pub(super) struct Spread<S: Simd> {
    pub centre: f32x16<S>,
    pub radius: f32x16<S>,
}

impl<S: Simd> Spread<S> {
    #[inline(always)]
    pub fn of(range: Wide<S>) -> Spread<S> {
        let centre = range.lo.simd_eq(range.hi).select(range.lo, range.lo * 0.5 + range.hi * 0.5);
        // The radius is measured from the rounded centre. It is rounded twice, and `(1 - u)² · (1 + 4u) > 1`.
        Spread { centre, radius: (range.hi - centre).max(centre - range.lo) * (1.0 + 4.0 * ROUNDING) }
    }

    /// The f32 values in it. Rounding its ends to nearest loses none of them.
    #[inline(always)]
    pub fn range(self) -> Wide<S> {
        Wide { lo: -(self.radius - self.centre + 0.0), hi: self.centre + self.radius + 0.0 }
    }
}

/// Half the gap between the f32 values of this size.
///
/// No result up to this size was rounded by more. Below 2⁻¹²⁵ it is zero, and [`TINY`] stands in for it.
#[inline(always)]
pub(super) fn half_ulp<S: Simd>(size: f32x16<S>) -> f32x16<S> {
    f32x16::from_bits(size.to_bits() & 0x7f80_0000) * ROUNDING
}

/// The forms of one register.
#[derive(Clone, Copy)]
pub(super) struct Forms<'a, S: Simd> {
    pub simd: S,
    pub rows: &'a [Row],
    pub symbols: Symbols,
}

impl<'a, S: Simd> Forms<'a, S> {
    /// The forms at a place of a list.
    #[inline(always)]
    pub fn at(simd: S, list: &'a [Row], symbols: Symbols, place: usize) -> Forms<'a, S> {
        Forms { simd, rows: &list[place * symbols.rows()..][..symbols.rows()], symbols }
    }

    #[inline(always)]
    pub fn splat(self, value: f32) -> f32x16<S> {
        f32x16::splat(self.simd, value)
    }

    /// The centre, the error and the size.
    #[inline(always)]
    pub fn head(self) -> [f32x16<S>; HEAD] {
        [self.rows[0].get(self.simd), self.rows[1].get(self.simd), self.rows[2].get(self.simd)]
    }

    #[inline(always)]
    pub fn set_head(self, [centre, error, size]: [f32x16<S>; HEAD]) {
        self.rows[0].set(centre);
        self.rows[1].set(error);
        self.rows[2].set(size);
    }

    #[inline(always)]
    pub fn terms(self) -> &'a [Row] {
        &self.rows[HEAD..]
    }

    #[inline(always)]
    pub fn boxed(self) -> &'a [Row] {
        &self.terms()[..self.symbols.boxed]
    }

    #[inline(always)]
    pub fn round(self) -> &'a [Row] {
        &self.terms()[self.symbols.boxed..][..self.symbols.round]
    }

    /// The bent and the passing terms.
    #[inline(always)]
    pub fn others(self) -> &'a [Row] {
        &self.terms()[self.symbols.boxed + self.symbols.round..]
    }

    #[inline(always)]
    pub fn bent(self) -> &'a [Row] {
        &self.others()[..self.symbols.bent]
    }

    #[inline(always)]
    pub fn passing(self) -> &'a [Row] {
        &self.others()[self.symbols.bent..]
    }

    #[inline(always)]
    pub fn sum_of_sizes(self, terms: &[Row]) -> f32x16<S> {
        let mut sum = self.splat(0.0);
        for term in terms {
            sum += term.get(self.simd).abs();
        }
        sum
    }

    /// How far the ellipsoid moves it.
    #[inline(always)]
    pub fn ball_radius(self) -> f32x16<S> {
        let mut sum = self.splat(0.0);
        for term in self.round() {
            sum += term.get(self.simd) * term.get(self.simd);
        }
        sum.sqrt() + TINY_LENGTH
    }

    #[inline(always)]
    pub fn spread(self) -> Spread<S> {
        let [centre, error, _] = self.head();
        let reach = self.sum_of_sizes(self.boxed()) + self.sum_of_sizes(self.others()) + self.ball_radius();
        // The longest chain is a sum of 13 bent and passing terms and three more sums: 15 roundings.
        Spread { centre, radius: (reach + error) * UPWARDS }
    }

    #[inline(always)]
    pub fn copy(self, from: Forms<S>) {
        for (row, from) in self.rows.iter().zip(from.rows) {
            row.set(from.get(self.simd));
        }
    }

    #[inline(always)]
    pub fn copy_in(self, mask: mask32x16<S>, from: Forms<S>) {
        for (row, from) in self.rows.iter().zip(from.rows) {
            row.set(mask.select(from.get(self.simd), row.get(self.simd)));
        }
    }

    /// Makes the error the term of a passing symbol that is unused.
    #[inline(always)]
    pub fn name_error(self, symbol: usize) {
        let [centre, error, size] = self.head();
        self.passing()[symbol].set(error);
        self.set_head([centre, self.splat(0.0), size + error]);
    }

    /// Forgets all but the range, in the lanes of `mask`.
    #[inline(always)]
    pub fn flatten(self, mask: mask32x16<S>, range: Wide<S>) {
        let (Spread { centre, radius }, old) = (Spread::of(range), self.head());
        self.set_head([mask.select(centre, old[0]), mask.select(radius, old[1]), old[2]]);
        for row in &self.rows[2..] {
            row.set(mask.select(self.splat(0.0), row.get(self.simd)));
        }
    }

    /// Becomes `a + sign · b ± error`, where `sign` is 1 or -1.
    #[inline(always)]
    pub fn set_sum(self, a: Forms<S>, sign: f32, b: Forms<S>, error: f32x16<S>) {
        let ([x, x_error, x_size], [y, y_error, y_size]) = (a.head(), b.head());
        let (y, size) = (y * sign, x_size + y_size);
        // Positions take thousands of small steps, so the centre's rounding is found exactly, as by Knuth.
        let centre = x + y;
        let part = centre - x;
        let lost = ((x - (centre - part)) + (y - part)).abs();
        for ((row, a), b) in self.terms().iter().zip(a.terms()).zip(b.terms()) {
            row.set(a.get(self.simd) + b.get(self.simd) * sign);
        }
        // Each term is rounded once, by `u · size` in all. The parts of the error go through at most three sums, and
        // `1 + 8u` makes up for six.
        let error = (x_error + y_error + (error + lost + size * (2.0 * ROUNDING))) * (1.0 + 8.0 * ROUNDING) + TINY;
        self.set_head([centre, error, size]);
    }

    /// The reach of the boxed terms, and how far all else takes it from `at`.
    #[inline(always)]
    fn deviation(self, at: f32x16<S>) -> [f32x16<S>; 2] {
        let [centre, error, _] = self.head();
        [
            self.sum_of_sizes(self.boxed()),
            (centre - at).abs() + error + self.sum_of_sizes(self.others()) + self.ball_radius(),
        ]
    }

    /// Becomes a curve's value at `a` and `b`, or that of `plain` where it errs less.
    /// Each of `deviations` is a form, less a value.
    #[inline(always)]
    pub fn set_curve(
        self,
        plain: Tangent<S>,
        Curve { mut tangent, factor }: Curve<S>,
        (a, b): (Forms<S>, Option<Forms<S>>),
        [(u, u_at), (v, v_at)]: [(Forms<S>, f32x16<S>); 2],
    ) {
        let [u_reach, u_rest] = u.deviation(u_at);
        let [v_reach, v_rest] = if std::ptr::eq(u.rows, v.rows) { [u_reach, u_rest] } else { v.deviation(v_at) };
        let bend = factor.abs() * u_reach * v_reach;
        // With boxed parts `U` and `V` and rests `r` and `s`, the product is `U·V + U·s + r·(V + s)`. Only `U·V` is
        // kept. The bound on the others has at most 38 roundings when `set_tangent` makes up for them. Each part of
        // `U·V` is rounded twice as a product, and in at most three sums before it joins a term or the centre. That is
        // `5u · bend`. An underflow is multiplied by at most one of the reaches or the factor.
        tangent.error += factor.abs() * (u_reach * v_rest + u_rest * (v_reach + v_rest))
            + bend * (16.0 * ROUNDING)
            + (u_reach + v_reach + factor.abs()) * TINY;
        let lanes = tangent.error.simd_lt(plain.error);
        self.set_tangent(tangent.or(lanes, plain), a, b);

        let (factor, mut shift, mut terms) =
            (lanes.select(factor, self.splat(0.0)), self.splat(0.0), self.bent().iter());
        for (place, (u_own, v_own)) in u.boxed().iter().zip(v.boxed()).enumerate() {
            let (u_own, v_own) = (u_own.get(self.simd) * factor, v_own.get(self.simd) * factor);
            for ((u_other, v_other), term) in u.boxed()[..place].iter().zip(v.boxed()).zip(&mut terms) {
                term.set(term.get(self.simd) + (u_own * v_other.get(self.simd) + v_own * u_other.get(self.simd)));
            }
            let half = u_own * v.boxed()[place].get(self.simd) * 0.5;
            if let Some(term) = terms.next() {
                term.set(term.get(self.simd) + half);
            }
            shift += half;
        }
        let [centre, error, size] = self.head();
        let (centre, size) = (centre + shift, size + lanes.select(bend, self.splat(0.0)));
        // The centre and each bent term have had one more sum. Here that allowance is rounded twice, and `1 + 4u` makes
        // up for it. What `size` lacks is within what `set_tangent` and `16u · bend` have to spare.
        self.set_head([centre, (error + (centre.abs() + size) * ROUNDING) * (1.0 + 4.0 * ROUNDING), size]);
    }

    /// Becomes a tangent's value at `a` and `b`. With no `b`, its second slope has to be zero or `b` exact.
    #[inline(always)]
    pub fn set_tangent(self, tangent: Tangent<S>, a: Forms<S>, b: Option<Forms<S>>) {
        let (Tangent { value, slopes: [slope, other_slope], at, .. }, [x, x_error, x_size]) = (tangent, a.head());
        let mut shift = slope * (x - at[0]);
        let (mut error, mut size, mut shifted) = (slope.abs() * x_error, slope.abs() * x_size, shift.abs());
        if let Some(b) = b {
            let [y, y_error, y_size] = b.head();
            let more = other_slope * (y - at[1]);
            (shift, shifted) = (shift + more, shifted + more.abs());
            (error, size) = (error + other_slope.abs() * y_error, size + other_slope.abs() * y_size);
            for ((row, a), b) in self.terms().iter().zip(a.terms()).zip(b.terms()) {
                row.set(a.get(self.simd) * slope + b.get(self.simd) * other_slope);
            }
        } else {
            for (row, a) in self.terms().iter().zip(a.terms()) {
                row.set(a.get(self.simd) * slope);
            }
        }
        let centre = value + shift;
        // A term is rounded in a product and a sum: `2u · size`. A shift is rounded in a difference, a product and a
        // sum: `3u · shifted`. The centre is rounded once more. The error takes at most four roundings here, and only
        // two of them touch `tangent.error`, so that may itself be short by `44u` of its size.
        let rounding = centre.abs() * ROUNDING + (size + shifted) * (4.0 * ROUNDING);
        self.set_head([centre, (error + tangent.error + rounding) * UPWARDS + TINY, size]);
    }
}
