//! Puts a cube together again when guards have parted it, but all its paths have done the same.
//!
//! Most guards are like that: a body is near a wall, or at the top of its arc, and nothing happens.

use super::forms::{HEAD, Symbols, UPWARDS};
use crate::executors::CubeTable;

/// Forms are the same if they differ by less than this share of their size.
const NEGLIGIBLE: f32 = 1e-4;

/// The paths of this tick that have met an undecided guard.
#[derive(Default)]
pub(crate) struct Rejoiner {
    /// The index of the cube that each is from, and unless it has ended, its place among `next` and `forms`.
    paths: Vec<(usize, Option<[usize; 2]>)>,
    /// The forms that each led to, before its guards renamed the symbols.
    forms: Vec<f32>,
    whole: Vec<f32>,
}

impl Rejoiner {
    pub fn clear(&mut self) {
        self.paths.clear();
        self.forms.clear();
    }

    #[inline(always)]
    pub fn add(&mut self, source: usize, next: usize) -> &mut Vec<f32> {
        self.paths.push((source, Some([next, self.forms.len()])));
        &mut self.forms
    }

    /// Takes note that a path has ended, so that the guards of the others still count.
    pub fn end(&mut self, source: usize) {
        self.paths.push((source, None));
    }

    /// Replaces in `next` the parts of each cube of `cubes` whose paths are all alike.
    pub fn rejoin(&mut self, cubes: &CubeTable, next: &mut CubeTable, symbols: Symbols) {
        let Rejoiner { paths, forms, whole } = self;
        let (width, mut parts) = (next.width() * symbols.rows(), Vec::new());
        paths.sort_unstable();
        for group in paths.chunk_by(|a, b| a.0 == b.0) {
            let [(source, Some([first, start])), _, ..] = *group else { continue };
            whole.clear();
            whole.extend(&forms[start..][..width]);
            let others = || group[1..].iter().filter_map(|(_, places)| *places);
            if !others().all(|[_, start]| absorb(whole, &forms[start..][..width], symbols)) {
                continue;
            }
            for form in whole.chunks_exact_mut(symbols.rows()) {
                let passing = &mut form[symbols.rows() - symbols.passing..];
                let reach: f32 = passing.iter_mut().map(|term| std::mem::take(term).abs()).sum();
                form[1] = (form[1] + reach) * UPWARDS;
            }
            whole.extend(cubes.trace_columns().iter().map(|column| column[source]));
            next.unite(first, others().map(|[index, _]| index), whole);
            parts.extend(others().map(|[index, _]| index));
        }
        parts.sort_unstable();
        next.remove(&parts);
    }
}

/// Widens each form of `whole` to hold that of `other`. Returns whether that took next to nothing.
fn absorb(whole: &mut [f32], other: &[f32], symbols: Symbols) -> bool {
    whole.chunks_exact_mut(symbols.rows()).zip(other.chunks_exact(symbols.rows())).all(|(own, other)| {
        let terms: f32 = own[HEAD..].iter().zip(&other[HEAD..]).map(|(a, b)| (a - b).abs()).sum();
        let distance = (own[0] - other[0]).abs() + terms;
        let is_alike = distance <= NEGLIGIBLE * (own[1] + own[2]) && other[1].is_finite();
        // No symbol exceeds 1, so the forms differ by at most `distance`. With 23 terms, this has 25 roundings.
        own[1] = own[1].max((other[1] + distance) * UPWARDS);
        is_alike
    })
}
