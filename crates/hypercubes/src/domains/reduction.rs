//! Keeps the number of perturbation symbols bounded.
//!
//! Putting small generators into a box would grow a turning state without limit. Here they go into
//! the largest generators, which turn with the state (Scott et al., "Constrained zonotopes", 2016).

use std::ops::Range;

use super::affine::{Form, SYMBOLS, Terms};

/// How many variables can lead the elimination.
const ROWS: usize = 8;

/// Leaves at most `kept` of the free `symbols`, packed from their start, and returns how many.
pub(super) fn reduce(forms: &mut [Form], symbols: Range<usize>, kept: usize) -> usize {
    let (rows, pivots, rank) = eliminate(forms, symbols.clone(), kept.min(ROWS));
    let (rows, pivots) = (&rows[..rank], &pivots[..rank]);

    // A generator along one of the leading ones goes into it for nothing.
    let mut others = [(0.0, 0); SYMBOLS];
    let mut count = 0;
    for symbol in symbols.clone().filter(|symbol| !pivots.contains(symbol)) {
        let sizes = rows.iter().map(|row| row[symbol].abs());
        let (volume, sum) = sizes.fold((1.0, 1.0), |(volume, sum), size| (volume * (1.0 + size), sum + size));
        others[count] = (volume - sum, symbol);
        count += 1;
    }
    others[..count].sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let staying = others[..count.min(kept - rank)].iter().take_while(|(loss, _)| *loss > 1e-9).count();
    let (staying, leaving) = others[..count].split_at(staying);

    let mut growth = [1.0; ROWS];
    for (growth, row) in growth.iter_mut().zip(rows) {
        *growth += leaving.iter().map(|(_, symbol)| row[*symbol].abs()).sum::<f64>();
    }
    for form in forms {
        let old = form.terms;
        // Whatever the elimination got wrong or left out ends up here, so it need not be exact.
        for (_, symbol) in leaving {
            let absorbed: f64 = rows.iter().zip(pivots).map(|(row, pivot)| old[*pivot] * row[*symbol]).sum();
            form.error += (old[*symbol] - absorbed).abs();
        }
        form.terms[symbols.clone()].fill(0.0);
        let grown = pivots.iter().zip(growth).map(|(pivot, growth)| old[*pivot] * growth);
        let terms = grown.chain(staying.iter().map(|(_, symbol)| old[*symbol]));
        form.terms[symbols.start..].iter_mut().zip(terms).for_each(|(place, term)| *place = term);
        form.error += form.slack();
        form.refresh();
        form.error += form.slack();
    }
    rank + staying.len()
}

/// Gauss-Jordan elimination with full pivoting: each generator in terms of the leading ones.
fn eliminate(forms: &[Form], symbols: Range<usize>, limit: usize) -> ([Terms; ROWS], [usize; ROWS], usize) {
    let mut rows = [[0.0; SYMBOLS]; ROWS];
    let mut count = 0;
    for form in forms {
        let size: f64 = form.terms[symbols.clone()].iter().map(|term| term.abs()).sum();
        if size > 1e-100 && count < ROWS {
            symbols.clone().for_each(|symbol| rows[count][symbol] = form.terms[symbol] / size);
            count += 1;
        }
    }
    let mut pivots = [0; ROWS];
    for rank in 0..count.min(limit) {
        let (mut largest, mut place) = (1e-9, None);
        for (row, terms) in rows[..count].iter().enumerate().skip(rank) {
            for symbol in symbols.clone() {
                if terms[symbol].abs() > largest {
                    (largest, place) = (terms[symbol].abs(), Some((row, symbol)));
                }
            }
        }
        let Some((row, pivot)) = place else { return (rows, pivots, rank) };
        rows.swap(rank, row);
        let scale = rows[rank][pivot].recip();
        let lead = rows[rank].map(|term| term * scale);
        for row in &mut rows[..count] {
            let multiple = row[pivot];
            row.iter_mut().zip(lead).for_each(|(term, lead)| *term -= multiple * lead);
        }
        (rows[rank], pivots[rank]) = (lead, pivot);
    }
    (rows, pivots, count.min(limit))
}
