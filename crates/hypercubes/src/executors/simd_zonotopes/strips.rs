//! What the guards of a tick have said, and how it is put into the forms of the next state.
//!
//! In the bounds on rounding, `u` is [`ROUNDING`].

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::forms::{Forms, ROUNDING, Row, Symbols, TINY, UPWARDS};
use super::trace::{rename, shares};
use crate::domains::ORIGINS;
use crate::executors::each_lane;
use crate::executors::simd_boxes::sides::{Sides, Wide};

/// The most strips of one tick.
const MOST: usize = 12;

/// How much wider a turn may leave the variables, summed as shares, for the corner that it cuts off.
const TOLERATED_GROWTH: f32 = 0.3;

/// Forms, each with the range that a guard has held it to. An end that says nothing is infinite.
pub(super) struct Strips {
    symbols: Symbols,
    forms: Vec<Row>,
    ranges: Vec<Sides>,
    /// For each, whether its guard is a test of the check.
    are_tests: Vec<bool>,
}

impl Strips {
    pub fn new(symbols: Symbols) -> Strips {
        Strips {
            symbols,
            forms: vec![Row::default(); MOST * symbols.rows()],
            ranges: Vec::new(),
            are_tests: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.ranges.clear();
        self.are_tests.clear();
    }

    /// Takes note that a form is within a range in some lanes, if that is news.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, form: Forms<S>, range: Wide<S>, lanes: mask32x16<S>, is_test: bool) {
        let ([centre, ..], reach) = (form.head(), form.sum_of_sizes(form.boxed()));
        let cuts = lanes & ((centre - reach).simd_lt(range.lo) | (centre + reach).simd_gt(range.hi));
        if cuts.to_bitmask() != 0 && self.ranges.len() < MOST {
            Forms::at(form.simd, &self.forms, self.symbols, self.ranges.len()).copy(form);
            let everything = Wide { lo: form.splat(f32::NEG_INFINITY), hi: form.splat(f32::INFINITY) };
            self.ranges.push(range.or(cuts, everything).store());
            self.are_tests.push(is_test);
        }
    }

    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Gives `blame` each lane that a strip from `first` on cuts, with each spawn axis and its share in that strip.
    #[inline(always)]
    pub fn blame<S: Simd>(&self, simd: S, first: usize, trace: &[Row], blame: &mut dyn FnMut(usize, usize, f32)) {
        for (place, range) in self.ranges.iter().enumerate().skip(first) {
            let (strip, range) = (Forms::at(simd, &self.forms, self.symbols, place), range.load(simd));
            let lanes = (range.lo.is_finite() | range.hi.is_finite()).to_bitmask();
            for (axis, shares) in shares(strip, trace).iter().enumerate().take(self.symbols.boxed) {
                each_lane(lanes).for_each(|lane| blame(lane, axis, shares[lane]));
            }
        }
    }

    /// The boxed terms of each strip of one lane, and the range of their sum.
    #[inline(always)]
    pub fn of_lane<S: Simd>(&self, simd: S, lane: usize, found: &mut Vec<([f32; ORIGINS], [f32; 2])>) {
        found.clear();
        for (place, range) in self.ranges.iter().enumerate() {
            if range.lo[lane].is_finite() || range.hi[lane].is_finite() {
                let strip = Forms::at(simd, &self.forms, self.symbols, place);
                let part = boxed_part(strip, range.load(simd)).0.store();
                let terms = std::array::from_fn(|symbol| strip.boxed().get(symbol).map_or(0.0, |row| row.lane(lane)));
                found.push((terms, [part.lo[lane], part.hi[lane]]));
            }
        }
    }

    /// Renames the symbols of `state` so that they span little but the strips. Returns the lanes with nothing left.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, state: &[Row], trace: &[Row]) -> u64 {
        let (mut empty, mut renamed) = (0, 0);
        for (place, range) in self.ranges.iter().enumerate() {
            let strip = Forms::at(simd, &self.forms, self.symbols, place);
            let lists = [state, &self.forms[(place + 1) * strip.rows.len()..self.ranges.len() * strip.rows.len()]];
            if !trace.is_empty() {
                note(strip, range.load(simd), self.symbols.boxed + usize::from(self.are_tests[place]), trace);
            }
            // Each symbol is narrowed first, and the strip takes the place of one if it still cuts off a corner.
            for pivot in (0..self.symbols.boxed).map(Some).chain([None]) {
                let (part, reach) = boxed_part(strip, range.load(simd));
                empty |= part.lo.simd_gt(part.hi).to_bitmask();
                renamed |= match pivot {
                    Some(pivot) => narrow(strip, part, reach, pivot, [lists[0], lists[1], strip.rows], trace),
                    None => turn(strip, part, reach, lists, trace),
                };
            }
        }
        // Bent terms stand for products of the old symbols.
        for rows in state.chunks_exact(self.symbols.rows()).filter(|_| renamed != 0 && self.symbols.bent > 0) {
            let (form, lanes) = (Forms { simd, rows, symbols: self.symbols }, mask32x16::from_bitmask(simd, renamed));
            let [centre, error, size] = form.head();
            form.set_head([centre, lanes.select((error + form.sum_of_sizes(form.bent())) * UPWARDS, error), size]);
            for term in form.bent() {
                term.set(lanes.select(form.splat(0.0), term.get(simd)));
            }
        }
        empty
    }
}

/// The range of the boxed terms of a strip's form, and their reach without the strip.
#[inline(always)]
fn boxed_part<S: Simd>(strip: Forms<S>, range: Wide<S>) -> (Wide<S>, f32x16<S>) {
    let ([centre, error, _], reach) = (strip.head(), strip.sum_of_sizes(strip.boxed()) * UPWARDS);
    // An end counts only within the reach, and there its two differences are off by `u · (2·reach + rest)`. The first
    // `UPWARDS` is for the sums of `rest`, and the second for that share of it. Beyond the reach the rounding grows
    // only by `2u` of the excess, so an end that leaves nothing is right as well.
    let rest = (error + strip.ball_radius() + strip.sum_of_sizes(strip.others())) * UPWARDS * UPWARDS
        + reach * (16.0 * ROUNDING);
    let (lo, hi) = (range.lo - centre - rest, range.hi - centre + rest);
    (Wide { lo: lo.simd_gt(-reach).select(lo, -reach), hi: hi.simd_lt(reach).select(hi, reach) }, reach)
}

/// The middle and the radius of `part`, and the lanes in which it is less than this share of the reach.
#[inline(always)]
fn cut<S: Simd>(part: Wide<S>, reach: f32x16<S>, share: f32) -> ([f32x16<S>; 2], mask32x16<S>) {
    // The middle, the difference and the last sum are each off by `u · reach`. Above 1e-15, underflow is far less.
    let (middle, radius) = ((part.lo + part.hi) * 0.5, (part.hi - part.lo) * 0.5 + reach * (4.0 * ROUNDING));
    let is_usable = part.lo.simd_le(part.hi) & reach.simd_gt(1e-15) & reach.simd_lt(1e15);
    ([middle, radius], is_usable & radius.simd_lt(reach * share))
}

/// Writes a strip into the trace's note at `place`, as renaming the symbols may keep only part of it.
#[inline(always)]
fn note<S: Simd>(strip: Forms<S>, range: Wide<S>, place: usize, trace: &[Row]) {
    let (part, reach) = boxed_part(strip, range);
    let ((spread, lanes), nowhere) = (cut(part, reach, 0.9999), mask32x16::splat(strip.simd, false));
    rename(
        trace,
        strip.symbols.boxed,
        #[inline(always)]
        |symbol| strip.boxed()[symbol].get(strip.simd),
        spread,
        #[inline(always)]
        |own| if own == place { lanes } else { nowhere },
    );
}

/// Adds to a form's centre, and to its error the rounding of that and of terms that have moved by up to `moved`.
#[inline(always)]
fn shift<S: Simd>(form: Forms<S>, lanes: mask32x16<S>, by: f32x16<S>, moved: f32x16<S>) {
    let [centre, error, size] = form.head();
    // In `narrow`, one term is multiplied by a radius and by a middle, both within 1: `2u · size`. In `turn`, the
    // differences cost `u · size`, which includes what the rounded factor leaves of the pivot's term. Its products with
    // the strip's terms, with the radius and with the middle, and their share of the differences, cost
    // `4u · |factor| · reach`, which is `2u · moved`.
    let rounding = (centre + by).abs() * ROUNDING + (size + moved) * (8.0 * ROUNDING);
    form.set_head([
        lanes.select(centre + by, centre),
        lanes.select((error + rounding) * UPWARDS + TINY, error),
        lanes.select(size + moved, size),
    ]);
}

/// Makes one symbol span only the values with which the others can bring the form into `part`. Returns the lanes that change.
#[inline(always)]
fn narrow<S: Simd>(
    strip: Forms<S>,
    part: Wide<S>,
    reach: f32x16<S>,
    pivot: usize,
    lists: [&[Row]; 3],
    trace: &[Row],
) -> u64 {
    let (term, one) = (strip.boxed()[pivot].get(strip.simd), strip.splat(1.0));
    // The product and the difference are each off by `u · reach`, and the sum with an end of `part` by twice that.
    let others = reach * (1.0 + 8.0 * ROUNDING) - term.abs();
    let (low, high) = ((part.lo - others) / term.abs(), (part.hi + others) / term.abs());
    let (low, high) = (low.simd_gt(-1.0).select(low, -one), high.simd_lt(1.0).select(high, one));
    let lanes = (high - low).simd_lt(1.96) & high.simd_ge(low);
    if lanes.to_bitmask() == 0 {
        return 0;
    }
    let middle = (low + high) * 0.5 * one.copysign(term);
    // The ends are within 1, so their quotients, the middle, the difference and this sum are each off by `u`.
    let radius = lanes.select((high - low) * 0.5 + 8.0 * ROUNDING, one);
    if !trace.is_empty() {
        let (zero, nowhere) = (strip.splat(0.0), mask32x16::splat(strip.simd, false));
        rename(
            trace,
            strip.symbols.boxed,
            #[inline(always)]
            |symbol| if symbol == pivot { one } else { zero },
            [middle, radius],
            #[inline(always)]
            |symbol| if symbol == pivot { lanes } else { nowhere },
        );
    }
    for rows in lists.into_iter().flat_map(|list| list.chunks_exact(strip.rows.len())) {
        let form = Forms { rows, ..strip };
        let own = form.boxed()[pivot].get(strip.simd);
        form.boxed()[pivot].set(own * radius);
        shift(form, lanes, own * middle, strip.splat(0.0));
    }
    lanes.to_bitmask()
}

/// Makes the strip a symbol, in place of the one that moves it most. Returns the lanes that change.
#[inline(always)]
fn turn<S: Simd>(strip: Forms<S>, part: Wide<S>, reach: f32x16<S>, lists: [&[Row]; 2], trace: &[Row]) -> u64 {
    let (simd, zero) = (strip.simd, strip.splat(0.0));
    let (mut largest, mut pivot) = (zero, zero);
    for (symbol, term) in strip.boxed().iter().enumerate() {
        let is_larger = term.get(simd).abs().simd_gt(largest.abs());
        (largest, pivot) = (is_larger.select(term.get(simd), largest), is_larger.select(zero + symbol as f32, pivot));
    }
    let ([middle, radius], cuts) = cut(part, reach, 0.97);
    if cuts.to_bitmask() == 0 {
        return 0;
    }
    let factor = {
        #[inline(always)]
        |form: Forms<S>| {
            let mut own = zero;
            for (symbol, term) in form.boxed().iter().enumerate() {
                own = pivot.simd_eq(symbol as f32).select(term.get(simd), own);
            }
            own / largest
        }
    };
    // It pays if it leaves less volume, or if it widens the variables little, as it does on a long thin cube.
    let mut lanes = cuts & radius.simd_lt(largest.abs());
    if (cuts & !lanes).to_bitmask() != 0 {
        let mut growth = zero;
        for rows in lists[0].chunks_exact(strip.rows.len()) {
            let form = Forms { rows, ..strip };
            let (factor, old) = (factor(form), form.sum_of_sizes(form.boxed()));
            let mut new = factor.abs() * radius;
            for (term, across) in form.boxed().iter().zip(strip.boxed()) {
                new += (term.get(simd) - factor * across.get(simd)).abs();
            }
            growth += (new - old) / (old + form.head()[1] + TINY);
        }
        lanes |= cuts & growth.simd_lt(TOLERATED_GROWTH);
    }
    if lanes.to_bitmask() == 0 {
        return 0;
    }
    if !trace.is_empty() {
        rename(
            trace,
            strip.symbols.boxed,
            #[inline(always)]
            |symbol| strip.boxed()[symbol].get(simd),
            [middle, radius],
            #[inline(always)]
            |symbol| lanes & pivot.simd_eq(symbol as f32),
        );
    }
    for rows in lists.into_iter().flat_map(|list| list.chunks_exact(strip.rows.len())) {
        let form = Forms { rows, ..strip };
        let factor = factor(form);
        for (symbol, (term, across)) in form.boxed().iter().zip(strip.boxed()).enumerate() {
            let turned =
                pivot.simd_eq(symbol as f32).select(factor * radius, term.get(simd) - factor * across.get(simd));
            term.set(lanes.select(turned, term.get(simd)));
        }
        // The terms grow by at most `|factor| · (reach + radius)`. If the factor underflows, it leaves up to
        // `2⁻¹⁵⁰ · reach` of the pivot's term, which is far below `u · 1e-20 · reach`.
        shift(form, lanes, factor * middle, (factor.abs() + 1e-20) * reach * 2.0);
    }
    lanes.to_bitmask()
}
