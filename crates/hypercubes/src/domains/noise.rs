//! The values that a zonotope's noise symbols can still take, after the guards on its path.
//!
//! The paper keeps a box. Here a few half-spaces over the symbols of the spawn axes are kept as
//! well: they rule out paths that no spawn takes, and they are where slanted cuts come from.
//!
//! In the bounds, `v = 2⁻⁵³` is the relative error of one f64 operation, and [`SLACK`] is over `90v`. Middles and radii
//! are within 1. So a normal's terms add up to at most `√8 < 3`, as does the bound of a half-space that cuts the box.

use super::affine::{Form, SLACK, SYMBOLS, Terms, total, total_of_eight};
use super::interval::Interval;
use super::real::Real;
use super::reduction::ROUND;

/// The first symbols stand for spawn axes, up to this many.
pub(crate) const ORIGINS: usize = 8;

const HALF_SPACES: usize = 4;

/// A linear function of the symbols of the spawn axes.
pub(crate) type Direction = [f64; ORIGINS];

/// `normal · ε <= at_most`, where the normal has length 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct HalfSpace {
    normal: Direction,
    at_most: f64,
}

#[inline(always)]
fn dot(a: &Direction, b: &Direction) -> f64 {
    total_of_eight(|i| a[i] * b[i])
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noise {
    pub(super) middle: Terms,
    pub(super) radius: Terms,
    /// How many symbols stand for spawn axes. The others are perturbations.
    pub origins: usize,
    /// The symbols from here on are together within a ball of radius 1. Their own radius is 0.
    pub first_round: usize,
    /// The latest first.
    half_spaces: [HalfSpace; HALF_SPACES],
    count: usize,
}

impl Noise {
    pub fn new(origins: usize, variables: usize) -> Noise {
        let first_round = SYMBOLS - variables.min(ROUND).min((SYMBOLS - origins) / 2);
        let radius = std::array::from_fn(|i| f64::from(i < first_round));
        Noise { middle: [0.0; SYMBOLS], radius, origins, first_round, half_spaces: Default::default(), count: 0 }
    }

    /// How far the ellipsoid moves a form.
    #[inline(always)]
    fn ball_radius(&self, form: &Form) -> f64 {
        let square = |i: usize| if i >= self.first_round { form.terms[i] * form.terms[i] } else { 0.0 };
        total_of_eight(|i| square(SYMBOLS - 8 + i)).sqrt()
    }

    /// The middle and the radius of a form over the box.
    #[inline(always)]
    pub fn spread(&self, form: &Form) -> (f64, f64) {
        let middle = form.centre + total(|i| form.terms[i] * self.middle[i]);
        (middle, total(|i| form.terms[i].abs() * self.radius[i]) + self.ball_radius(form) + form.error + form.slack())
    }

    /// The f32 values of a form over the box. Rounding its ends to nearest loses none of them.
    #[inline(always)]
    pub fn range(&self, form: &Form) -> Interval {
        let (middle, radius) = self.spread(form);
        Interval::between([(middle - radius) as f32, (middle + radius) as f32])
    }

    /// An interval around all the real values of a form.
    #[inline(always)]
    pub fn outer_range(&self, form: &Form) -> Interval {
        let range = self.range(form);
        Interval::new(range.lo.next_down(), range.hi.next_up())
    }

    /// The real values of a form, with the half-spaces taken into account.
    pub fn bounds(&self, form: &Form) -> Real {
        let (middle, radius) = self.spread(form);
        let reach = |sign: f64| {
            let direction = self.origin_part(form).map(|term| sign * term);
            // `support` is an upper bound as it is. `box_support` and the sums here are off by `10v` of the form's size
            // and error.
            radius - (self.box_support(&direction) - self.support(&direction)).max(0.0) + 2.0 * form.slack()
        };
        if form.is_usable() { Real { lo: middle - reach(-1.0), hi: middle + reach(1.0) } } else { Real::ALL }
    }

    /// Whether a form is surely above zero, or surely below, with the half-spaces taken into account.
    #[inline(always)]
    pub fn is_positive(&self, form: &Form) -> Option<bool> {
        let (middle, radius) = self.spread(form);
        let mut least = middle.abs() - radius;
        if least <= 0.0 && self.count > 0 {
            // They can only help towards the side that the middle is on, unless they cut the middle off.
            let toward_zero = self.origin_part(form).map(|term| -middle.signum() * term);
            least += self.box_support(&toward_zero) - self.support(&toward_zero) - form.slack();
        }
        (least > 0.0).then_some(middle > 0.0)
    }

    #[inline]
    fn origin_part(&self, form: &Form) -> Direction {
        std::array::from_fn(|i| if i < self.origins { form.terms[i] } else { 0.0 })
    }

    /// How far each spawn axis moves a form.
    #[inline]
    pub fn influences(&self, form: &Form) -> Direction {
        let part = self.origin_part(form);
        std::array::from_fn(|i| part[i].abs() * self.radius[i])
    }

    #[inline(always)]
    fn box_support(&self, direction: &Direction) -> f64 {
        total_of_eight(|i| direction[i] * self.middle[i] + direction[i].abs() * self.radius[i])
    }

    /// An upper bound of `direction · ε`. Any multiple of a half-space gives one, so none has to be the best.
    pub fn support(&self, direction: &Direction) -> f64 {
        let mut best = self.box_support(direction);
        for HalfSpace { normal, at_most } in &self.half_spaces[..self.count] {
            for pivot in (0..self.origins).filter(|i| direction[*i] * normal[*i] > 0.0) {
                let multiple = direction[pivot] / normal[pivot];
                let rest = std::array::from_fn(|i| direction[i] - multiple * normal[i]);
                // `rest`, its support and this sum are off by at most `10v · (Σ|direction| + 6·multiple)`. The share of
                // the multiple is added here, and that of the direction below.
                best = best.min(self.box_support(&rest) + multiple * (at_most + 16.0 * SLACK));
            }
        }
        best + SLACK * direction.iter().map(|term| term.abs()).sum::<f64>()
    }

    /// Keeps the noise for which the form can be at most zero. Returns whether any is left.
    #[inline]
    pub fn constrain(&mut self, form: &Form) -> bool {
        let (middle, radius) = self.spread(form);
        let room = radius - middle;
        if room < 0.0 {
            return false;
        }
        let reach = |i: usize| form.terms[i].abs() * self.radius[i] - form.terms[i] * self.middle[i];
        let perturbation = total(|i| if i >= self.origins { reach(i) } else { 0.0 }) + self.ball_radius(form);
        for (i, term) in form.terms.iter().enumerate() {
            if room < 2.0 * term.abs() * self.radius[i] {
                let radius = 0.5 * room / term.abs();
                self.middle[i] -= term.signum() * (self.radius[i] - radius);
                // `room` has the form's slack in it. The new radius and middle take three roundings of `v` or less.
                self.radius[i] = radius + SLACK;
            }
        }
        let normal = self.origin_part(form);
        let length = dot(&normal, &normal).sqrt();
        if length > 1e-100 {
            // The slack covers the sums. Both sides are divided by the same length, so its rounding does not count. The
            // quotients cost `3v` for the normal, and as much for a bound that cuts the box.
            let at_most = (perturbation + form.error + 2.0 * form.slack() - form.centre) / length;
            return self.add(HalfSpace { normal: normal.map(|term| term / length), at_most: at_most + 4.0 * SLACK });
        }
        true
    }

    fn add(&mut self, new: HalfSpace) -> bool {
        if self.support(&new.normal.map(|term| -term)) < -new.at_most {
            return false;
        }
        if self.box_support(&new.normal) > new.at_most {
            // It takes the place of one that it nearly repeats, or else of the oldest.
            let repeated = self.half_spaces[..self.count].iter().position(|old| dot(&old.normal, &new.normal) > 0.995);
            if repeated.is_some() && self.support(&new.normal) <= new.at_most {
                return true;
            }
            let place = repeated.unwrap_or(self.count.min(HALF_SPACES - 1));
            self.count = self.count.max(place + 1);
            self.half_spaces.copy_within(..place, 1);
            self.half_spaces[0] = new;
        }
        true
    }

    /// The normals of the half-spaces, the latest first.
    pub fn normals(&self) -> impl Iterator<Item = &Direction> {
        self.half_spaces[..self.count].iter().map(|half_space| &half_space.normal)
    }

    /// Whether the spawn at this place of its cell can be on the path.
    pub fn admits(&self, place: &Direction) -> bool {
        (0..self.origins).all(|i| (place[i] - self.middle[i]).abs() <= self.radius[i] + SLACK)
            && self.half_spaces[..self.count].iter().all(|limit| dot(&limit.normal, place) <= limit.at_most)
    }

    pub fn join(&self, other: &Noise) -> Noise {
        let mut joined = Noise::new(self.origins, SYMBOLS - self.first_round);
        for i in 0..self.first_round {
            let low = (self.middle[i] - self.radius[i]).min(other.middle[i] - other.radius[i]);
            let high = (self.middle[i] + self.radius[i]).max(other.middle[i] + other.radius[i]);
            if high - low < 2.0 - 4.0 * SLACK {
                // The ends, the middle and the radius are each off by at most `v`.
                (joined.middle[i], joined.radius[i]) = (0.5 * (low + high), 0.5 * (high - low) + SLACK);
            }
        }
        for (own, across) in [(other, self), (self, other)] {
            for HalfSpace { normal, at_most } in own.half_spaces[..own.count].iter().rev() {
                joined.add(HalfSpace { normal: *normal, at_most: at_most.max(across.support(normal)) });
            }
        }
        joined
    }

    /// The form with the least range among those that are equal to `form` wherever `zero` is zero.
    pub fn simplest_equal(&self, form: &Form, zero: &Form) -> Form {
        let pivots = (0..SYMBOLS).filter(|i| zero.terms[*i] != 0.0);
        let candidates = pivots.map(|i| form.mixed(1.0, zero, -form.terms[i] / zero.terms[i], 0.0));
        candidates.fold(*form, |best, next| if self.spread(&next).1 < self.spread(&best).1 { next } else { best })
    }
}
