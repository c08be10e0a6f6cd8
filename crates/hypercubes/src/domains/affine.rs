//! Affine forms, from Ghorbal, Goubault and Putot, "A Logical Product Approach to Zonotope Intersection".
//!
//! The paper's forms are over the reals. These hold f32 runs: each operation adds its rounding to
//! an anonymous `error`, which becomes a perturbation symbol between ticks.

use super::interval::Interval;

/// How many noise symbols a form has room for.
pub(crate) const SYMBOLS: usize = 16;

/// A bound on the relative error of a few dozen f64 operations: over `90v`, where `v = 2⁻⁵³` is that of one.
///
/// No symbol exceeds 1, so if no part of a form is rounded more than `n` times, it is off by about
/// `n·v · (size + error)` at most. Mixing two forms has `n ≤ 5`, and a sum over a form has `n ≤ 10`, as [`total`] is
/// four sums deep. The rest is for factors and offsets that were rounded a few times themselves, and for the rounding
/// of `size`. Underflow loses under 1e-160, even in a length, and each f32 operation that rounds adds 1e-45 to the
/// error.
pub(super) const SLACK: f64 = 1e-14;

pub(super) type Terms = [f64; SYMBOLS];

/// Adds in one fixed order, which vectorises and gives the same bits on every instruction set.
#[inline(always)]
pub(super) fn total(term: impl Fn(usize) -> f64) -> f64 {
    total_of_eight(|i| term(i) + term(i + 8))
}

#[inline(always)]
pub(super) fn total_of_eight(term: impl Fn(usize) -> f64) -> f64 {
    let mut terms = [0.0; 8];
    for (index, place) in terms.iter_mut().enumerate() {
        *place = term(index);
    }
    let [a, b, c, d, e, f, g, h] = terms;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// `centre + Σ terms[i] · ε[i] ± error`, where each ε is within [-1, 1].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub(crate) struct Form {
    pub terms: Terms,
    pub centre: f64,
    pub error: f64,
    /// At least `|centre| + Σ |terms|`. It bounds the rounding of the form's own arithmetic.
    size: f64,
}

impl Form {
    pub fn new(centre: f64, terms: Terms, error: f64) -> Form {
        Form { terms, centre, error, size: centre.abs() + total(|i| terms[i].abs()) }
    }

    /// A form that knows nothing but a finite interval.
    #[inline(always)]
    pub fn around(range: Interval) -> Form {
        let (centre, radius) = (range.middle(), range.radius());
        // The middle and the radius are each rounded once. Those of a point are exact.
        let error = if radius == 0.0 { 0.0 } else { radius + SLACK * (radius + centre.abs()) };
        Form { terms: [0.0; SYMBOLS], centre, error, size: centre.abs() }
    }

    /// A finite interval, as the values of one symbol.
    pub fn of_symbol(range: Interval, symbol: usize) -> Form {
        let mut terms = [0.0; SYMBOLS];
        terms[symbol] = range.radius();
        Form::new(range.middle(), terms, 0.0).widened(0.0)
    }

    /// `self * factor + offset`.
    #[inline(always)]
    pub fn scaled(&self, factor: f64, offset: f64) -> Form {
        let mut terms = self.terms;
        for term in &mut terms {
            *term *= factor;
        }
        let size = self.size * factor.abs() + offset.abs();
        let form = Form { terms, centre: self.centre * factor + offset, error: self.error * factor.abs(), size };
        form.widened(0.0)
    }

    /// `self * factor + other * other_factor + offset`.
    #[inline(always)]
    pub fn mixed(&self, factor: f64, other: &Form, other_factor: f64, offset: f64) -> Form {
        let mut terms = self.terms;
        for (term, added) in terms.iter_mut().zip(&other.terms) {
            *term = *term * factor + added * other_factor;
        }
        let form = Form {
            terms,
            centre: self.centre * factor + other.centre * other_factor + offset,
            error: self.error * factor.abs() + other.error * other_factor.abs(),
            size: self.size * factor.abs() + other.size * other_factor.abs() + offset.abs(),
        };
        form.widened(0.0)
    }

    #[inline(always)]
    pub fn minus(&self, other: &Form) -> Form {
        self.mixed(1.0, other, -1.0, 0.0)
    }

    #[inline(always)]
    pub fn widened(mut self, error: f64) -> Form {
        self.error += error;
        self.error += self.slack();
        self
    }

    /// A bound on the f64 rounding of any sum over the form.
    #[inline(always)]
    pub(super) fn slack(&self) -> f64 {
        SLACK * (self.size + self.error)
    }

    /// The most that two forms differ by at the same noise, but for their errors.
    #[inline(always)]
    pub(super) fn distance(&self, other: &Form) -> f64 {
        // Each part is rounded at most six times, by 2⁻⁵³ of itself.
        ((self.centre - other.centre).abs() + total(|i| (self.terms[i] - other.terms[i]).abs())) * (1.0 + 1e-9)
    }

    /// Makes the error the term of an unused symbol.
    #[inline(always)]
    pub fn name_error(&mut self, symbol: usize) {
        self.size += self.error;
        self.terms[symbol] = std::mem::take(&mut self.error);
    }

    /// Takes note of terms that were changed in place.
    #[inline(always)]
    pub(super) fn refresh(&mut self) {
        self.size = self.centre.abs() + total(|i| self.terms[i].abs());
    }

    /// Whether it is so large that its own arithmetic could overflow, or has.
    #[inline(always)]
    pub fn is_usable(&self) -> bool {
        self.size + self.error < 1e60
    }
}
