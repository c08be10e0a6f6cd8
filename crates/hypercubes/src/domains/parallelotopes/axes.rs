//! Axes from samples: principal components, and simple whole-number forms that are near them.
//!
//! No verdict rests on this. Bad axes only make a proof fail.

use nalgebra::DMatrix;

use super::basis::unit;

/// The greatest whole number in a simple form, before it is made orthogonal.
const LARGEST_WEIGHT: u32 = 64;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The part of `form` that is orthogonal to all of `others`, unless that is next to nothing.
fn rest_of(form: &[f64], others: &[Vec<f64>]) -> Option<Vec<f64>> {
    let mut orthogonal: Vec<Vec<f64>> = Vec::new();
    for next in others.iter().map(Vec::as_slice).chain([form]) {
        let mut rest = next.to_vec();
        for known in &orthogonal {
            let share = dot(&rest, known) / dot(known, known);
            rest.iter_mut().zip(known).for_each(|(own, known)| *own -= share * known);
        }
        orthogonal.push(rest);
    }
    orthogonal.pop().filter(|rest| dot(rest, rest) > 1e-6 * dot(form, form))
}

pub(super) fn covariance(samples: &[Vec<f64>], size: usize) -> DMatrix<f64> {
    let mean = |column: usize| samples.iter().map(|sample| sample[column]).sum::<f64>() / samples.len() as f64;
    let means: Vec<f64> = (0..size).map(mean).collect();
    DMatrix::from_fn(size, size, |a, b| {
        let sum: f64 = samples.iter().map(|sample| (sample[a] - means[a]) * (sample[b] - means[b])).sum();
        sum / (samples.len() as f64 - 1.0)
    })
}

/// The directions of the samples' variance, the least first, among those that are orthogonal to `fixed`.
pub(crate) fn principal_components(samples: &[Vec<f64>], fixed: &[Vec<f64>], size: usize) -> Vec<Vec<f64>> {
    let project = |sample: &Vec<f64>| rest_of(sample, fixed).unwrap_or(vec![0.0; size]);
    let matrix = covariance(&samples.iter().map(project).collect::<Vec<_>>(), size);
    let is_usable = size > 0 && matrix.iter().all(|entry| entry.is_finite());
    let Some(eigen) = is_usable.then(|| matrix.try_symmetric_eigen(1e-14, 1000)).flatten() else { return Vec::new() };
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|a, b| eigen.eigenvalues[*a].total_cmp(&eigen.eigenvalues[*b]));
    let components =
        order.into_iter().map(|place| eigen.eigenvectors.column(place).iter().copied().collect::<Vec<_>>());
    components.filter(|component| rest_of(component, fixed).is_some()).collect()
}

/// The form with the smallest whole numbers that is within `angle` of a direction.
fn simplest(direction: &[f64], angle: f64) -> Option<Vec<f64>> {
    let largest = direction.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    // The nearest whole number is not always the nearest in angle.
    let rounded = |(size, bias): (u32, f64)| {
        let scaled = direction.iter().map(|part| part / largest * f64::from(size));
        scaled.map(|part| (part + bias.copysign(part)).round() + 0.0).collect()
    };
    let is_near = |form: &Vec<f64>| {
        dot(form, direction).abs() >= libm::cos(angle) * (dot(form, form) * dot(direction, direction)).sqrt()
    };
    (1..=LARGEST_WEIGHT).flat_map(|size| [(size, 0.0), (size, 0.25)]).map(rounded).find(is_near)
}

/// OSCA: after `fixed`, a simple form for each component in turn, within `angle` of what the earlier ones leave of it.
pub(crate) fn simplified(components: &[Vec<f64>], fixed: &[Vec<f64>], angle: f64) -> Vec<Vec<f64>> {
    let mut forms = fixed.to_vec();
    for component in components {
        let Some(form) = rest_of(component, &forms).and_then(|rest| simplest(&rest, angle)) else { continue };
        // Made orthogonal to the others, it is a whole-number form again, if mostly a larger one.
        let orthogonal = rest_of(&form, &forms).map(|rest| simplest(&rest, 1e-6).unwrap_or(form));
        forms.extend(orthogonal);
    }
    forms
}

/// As many independent forms as there are variables: those of `forms` that add something, and then single variables.
pub(crate) fn completed(forms: impl IntoIterator<Item = Vec<f64>>, size: usize) -> Vec<Vec<f64>> {
    let mut rows = Vec::new();
    for form in forms.into_iter().chain((0..size).map(|place| unit(size, place))) {
        if rows.len() < size && rest_of(&form, &rows).is_some() {
            rows.push(form);
        }
    }
    rows
}
