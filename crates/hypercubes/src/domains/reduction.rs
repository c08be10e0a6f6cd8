//! Keeps the number of perturbation symbols bounded.
//!
//! A box around the generators would grow a turning state without limit. Here they go into an
//! ellipsoid, which a linear map takes to an ellipsoid with no loss: the last few symbols are
//! together in an ellipsoid, and not each in a range of its own.

use std::ops::Range;

use super::affine::{Form, SYMBOLS, Terms, total};

/// The most symbols that the ellipsoid has.
pub(super) const ROUND: usize = 6;

/// Moves the free `symbols` into the ellipsoid of the last `round`, but for the `spare` longest. Those
/// are packed from the start, and their number is returned. Only `variables`, as bits, keep any.
#[inline(always)]
pub(super) fn reduce(forms: &mut [Form], variables: u64, symbols: Range<usize>, round: usize, spare: usize) -> usize {
    let first_round = SYMBOLS - round;
    let is_round: Terms = std::array::from_fn(|i| f64::from(i >= first_round));
    let is_free: Terms = std::array::from_fn(|i| f64::from(symbols.contains(&i)));
    let (mut rows, mut owners, mut count) = ([[0.0; SYMBOLS]; ROUND], [0; ROUND], 0);
    // Each variable is measured by its own spread.
    let mut lengths = [0.0; SYMBOLS];
    for (index, form) in forms.iter_mut().enumerate() {
        let size =
            total(|i| form.terms[i].abs() * is_free[i]) + total(|i| form.terms[i] * form.terms[i] * is_round[i]).sqrt();
        if size > 1e-100 && count < round && index < 64 && variables & 1 << index != 0 {
            rows[count] = std::array::from_fn(|i| form.terms[i] * (is_free[i] + is_round[i]));
            let unit = size.recip();
            lengths.iter_mut().zip(&rows[count]).for_each(|(length, term)| *length += (term * unit) * (term * unit));
            owners[count] = index;
            count += 1;
        } else {
            form.error += size + form.slack();
            form.terms[symbols.start..].fill(0.0);
        }
    }
    let rows = &mut rows[..count];

    let (mut kept, mut staying) = ([0; SYMBOLS], 0);
    while staying < spare
        && let Some(symbol) = longest(&lengths, symbols.clone())
    {
        (kept[staying], lengths[symbol]) = (symbol, 0.0);
        rows.iter_mut().for_each(|row| row[symbol] = 0.0);
        staying += 1;
    }

    // For any weights that add up to 1, the sum is within the ellipsoid of the parts over their roots.
    let round_weight = total(|i| lengths[i] * is_round[i]).sqrt() + 1e-30;
    let weights: Terms =
        std::array::from_fn(|i| if i >= first_round { round_weight } else { lengths[i].sqrt() + 1e-30 });
    let sum = round_weight + total(|i| weights[i] * is_free[i]);
    let factors: Terms = std::array::from_fn(|i| (sum / weights[i]).sqrt());
    rows.iter_mut().for_each(|row| row.iter_mut().zip(&factors).for_each(|(term, factor)| *term *= factor));
    triangulate(rows, first_round);

    for (row, owner) in rows.iter().zip(owners) {
        let (old, form) = (forms[owner].terms, &mut forms[owner]);
        form.terms[symbols.start..first_round].fill(0.0);
        form.terms[symbols.start..].iter_mut().zip(&kept[..staying]).for_each(|(place, symbol)| *place = old[*symbol]);
        form.terms[first_round..].copy_from_slice(&row[first_round..]);
        form.refresh();
        // With `v = 2⁻⁵³`, the factors put a row off by `10v` of its length, and each of at most six reflections is
        // within `50v` of an exact one, the same for all rows. In a unit ball that moves the form by `310v` of the
        // length, which is within its size. This is `1440v`. A reflection that is skipped drops under 1e-120, and the
        // size is over 1e-100.
        form.error += 16.0 * form.slack();
    }
    staying
}

/// Turns the symbols, by Householder reflections, until row `k` has only the `k + 1` from `first` on.
#[inline(always)]
fn triangulate(rows: &mut [Terms], first: usize) {
    let mut is_open = [1.0; SYMBOLS];
    for lead in 0..rows.len() {
        let pivot = first + lead;
        let mut mirror: Terms = std::array::from_fn(|i| rows[lead][i] * is_open[i]);
        let length = total(|i| mirror[i] * mirror[i]).sqrt();
        if length > 1e-120 {
            let side = if mirror[pivot] < 0.0 { -1.0 } else { 1.0 };
            mirror[pivot] += side * length;
            let scale = (length * mirror[pivot].abs()).recip();
            for row in &mut rows[lead..] {
                let along = total(|i| row[i] * mirror[i]) * scale;
                row.iter_mut().zip(&mirror).for_each(|(term, part)| *term -= along * part);
                // A positive diagonal makes alike sets get alike terms, which joins keep.
                row[pivot] *= -side;
            }
        }
        is_open[pivot] = 0.0;
    }
}

#[inline(always)]
fn longest(lengths: &Terms, symbols: Range<usize>) -> Option<usize> {
    let (mut best, mut place) = (0.01, None);
    for symbol in symbols {
        if lengths[symbol] > best {
            (best, place) = (lengths[symbol], Some(symbol));
        }
    }
    place
}
