//! Constrained zonotopes: a state as affine forms over constrained noise, reduced with intervals.

use super::affine::{Form, SLACK, SYMBOLS};
use super::interval::Interval;
use super::noise::Noise;
use super::reduction::reduce;

/// An error below this share of a variable's radius is not yet worth a symbol.
const NEGLIGIBLE: f64 = 1e-5;

/// What a tick asks of the zonotope that it starts from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    /// Unused symbols, for its draws and lengths.
    pub symbols: usize,
    /// The variables whose errors it might cancel, as bits. The others need no perturbation symbols.
    pub variables: u64,
}

impl Needs {
    pub const ALL: Needs = Needs { symbols: 0, variables: u64::MAX };
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Zonotope {
    pub ranges: Vec<Interval>,
    /// A form means something only while its range is finite.
    pub forms: Vec<Form>,
    pub noise: Noise,
    /// How many symbols are in use.
    pub symbols: usize,
}

impl Zonotope {
    /// A box, in which the sides at `origins` each get a symbol. Later states have this many `variables`.
    pub fn of_box(ranges: &[Interval], origins: &[usize], variables: usize) -> Zonotope {
        let mut forms: Vec<Form> = ranges.iter().map(|range| flat(*range)).collect();
        for (symbol, side) in origins.iter().enumerate() {
            forms[*side] = Form::of_symbol(ranges[*side], symbol);
        }
        Zonotope { ranges: ranges.to_vec(), forms, noise: Noise::new(origins.len(), variables), symbols: origins.len() }
    }

    /// Becomes `other`, in its own storage.
    pub fn copy(&mut self, other: &Zonotope) {
        self.ranges.clone_from(&other.ranges);
        self.forms.clone_from(&other.forms);
        (self.noise, self.symbols) = (other.noise, other.symbols);
    }

    /// Gives the errors of a tick their own symbols, so that the next tick can cancel them.
    #[inline(always)]
    pub fn settle(&mut self, needs: Needs) {
        self.free_perturbations();
        let mut wanted = 0_u64;
        for (index, (form, range)) in self.forms.iter_mut().zip(&mut self.ranges).enumerate() {
            let narrowed = range.meet(self.noise.range(form));
            if !narrowed.is_finite() || !range.is_finite() || form.error > range.radius() {
                *form = flat(*range);
            } else {
                *range = narrowed;
                form.refresh();
            }
            if form.error > NEGLIGIBLE * range.radius() + 64.0 * form.slack() && index < 64 && range.lo < range.hi {
                wanted |= 1 << index;
            }
        }
        wanted &= needs.variables;
        let count = wanted.count_ones() as usize + needs.symbols;
        if self.symbols + count > self.noise.first_round && self.symbols > self.noise.origins {
            self.make_room(count, needs);
        }
        while wanted != 0 && self.symbols < self.noise.first_round {
            self.forms[wanted.trailing_zeros() as usize].name_error(self.symbols);
            self.symbols += 1;
            wanted &= wanted - 1;
        }
    }

    #[inline(always)]
    fn make_room(&mut self, wanted: usize, needs: Needs) {
        let spare = (self.noise.first_round - self.noise.origins).saturating_sub(wanted).min(2);
        self.symbols = self.noise.origins
            + reduce(
                &mut self.forms,
                needs.variables,
                self.noise.origins..self.symbols,
                SYMBOLS - self.noise.first_round,
                spare,
            );
    }

    /// Moves what guards have said of the perturbation symbols into the forms.
    #[inline(always)]
    fn free_perturbations(&mut self) {
        for symbol in self.noise.origins..self.symbols {
            let (middle, radius) = (self.noise.middle[symbol], self.noise.radius[symbol]);
            if radius != 1.0 || middle != 0.0 {
                for form in &mut self.forms {
                    form.centre += form.terms[symbol] * middle;
                    form.terms[symbol] *= radius;
                    // The centre is rounded twice and the term once, each by 2⁻⁵³ of the form's size at most.
                    form.error += form.slack();
                }
                (self.noise.middle[symbol], self.noise.radius[symbol]) = (0.0, 1.0);
            }
        }
    }

    /// Grows to hold `other` too, if their forms are nearly the same: a guard has parted them, but changed nothing.
    #[inline(always)]
    pub fn absorb(&mut self, other: &Zonotope) -> bool {
        let pairs = || self.forms.iter().zip(&other.forms).zip(self.ranges.iter().zip(&other.ranges));
        let is_alike = pairs().all(|((a, b), (first, second))| {
            let is_finite = first.is_finite() && second.is_finite();
            is_finite && a.distance(b) <= NEGLIGIBLE * first.radius().max(second.radius())
        });
        if is_alike {
            for (form, other) in self.forms.iter_mut().zip(&other.forms) {
                form.error = form.error.max(other.error + form.distance(other) + other.slack());
            }
            self.ranges.iter_mut().zip(&other.ranges).for_each(|(range, other)| *range = range.join(*other));
            (self.noise, self.symbols) = (self.noise.join(&other.noise), self.symbols.max(other.symbols));
        }
        is_alike
    }

    /// Grows to hold `other` too.
    ///
    /// The paper joins variable by variable, and keeps a term only where both sides agree on it.
    /// Here terms are averaged, and one new symbol, shared by all variables, says which side a
    /// state is from. The paper's join is taken for a variable where it is tighter.
    pub fn join(&mut self, other: &Zonotope) {
        let noise = self.noise.join(&other.noise);
        let mut sides = Vec::with_capacity(self.forms.len());
        for (index, (form, range)) in self.forms.iter_mut().zip(&mut self.ranges).enumerate() {
            let both = [(&*form, *range, &self.noise), (&other.forms[index], other.ranges[index], &other.noise)];
            *range = range.join(other.ranges[index]);
            let (joined, side) = if range.is_finite() { join_forms(both, &noise) } else { (Form::default(), 0.0) };
            *form = joined;
            sides.push(side);
        }
        self.noise = noise;
        self.symbols = self.symbols.max(other.symbols);
        self.free_perturbations();
        if self.symbols == self.noise.first_round {
            self.make_room(1, Needs::ALL);
        }
        for (form, side) in self.forms.iter_mut().zip(sides) {
            form.terms[self.symbols] = side;
            form.refresh();
        }
        self.symbols += 1;
    }
}

#[inline(always)]
fn flat(range: Interval) -> Form {
    if range.is_finite() { Form::around(range) } else { Form::default() }
}

/// A form for two, and the term of the symbol that is 1 on the first and -1 on the second.
fn join_forms(both: [(&Form, Interval, &Noise); 2], joined: &Noise) -> (Form, f64) {
    let with_terms = |term: fn(f64, f64) -> f64| {
        let shared = Form::new(0.0, std::array::from_fn(|i| term(both[0].0.terms[i], both[1].0.terms[i])), 0.0);
        // What is left of each side, by its form and by its interval.
        let [(first, first_radius), (second, second_radius)] = both.map(|(form, range, noise)| {
            let [(a, r), (b, s)] = [*form, Form::around(range)].map(|form| noise.spread(&form.minus(&shared)));
            let (low, high) = ((a - r).max(b - s), (a + r).min(b + s));
            // The ends, the middle and the radius are each off by at most 2⁻⁵³ of `|low| + |high|`.
            (0.5 * (low + high), 0.5 * (high - low).abs() + SLACK * (low.abs() + high.abs()))
        });
        let form = Form::new(0.5 * (first + second), shared.terms, first_radius.max(second_radius));
        (form.widened(0.0), 0.5 * (first - second))
    };
    // Width that other variables cannot cancel counts double.
    let cost = |(form, side): &(Form, f64)| joined.spread(form).1 + form.error + side.abs();
    let agreed = |a: f64, b: f64| {
        if a * b <= 0.0 {
            0.0
        } else if a.abs() < b.abs() {
            a
        } else {
            b
        }
    };
    let candidates = [with_terms(agreed), (Form::around(both[0].1.join(both[1].1)), 0.0)];
    let averaged = with_terms(|a, b| 0.5 * (a + b));
    candidates.into_iter().fold(averaged, |best, next| if cost(&next) < cost(&best) { next } else { best })
}
