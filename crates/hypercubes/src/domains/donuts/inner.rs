//! The paper's inner approximation: a polyhedron with given normals, inside another.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use crate::domains::Real;

/// The points `x` with `normal · x <= at_most`.
#[derive(Clone, Debug)]
pub(crate) struct HalfPlane {
    pub normal: Vec<f64>,
    pub at_most: f64,
}

fn length(row: &[f64]) -> f64 {
    row.iter().map(|part| part * part).sum::<f64>().sqrt()
}

/// The least weights, none negative, with which the template's rows add up to a normal.
fn multipliers(template: &[Vec<f64>], normal: &[f64]) -> Option<Vec<f64>> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let weights: Vec<Variable> =
        template.iter().map(|row| problem.add_var(length(row), (0.0, f64::INFINITY))).collect();
    for (axis, part) in normal.iter().enumerate() {
        let terms: Vec<_> = weights.iter().zip(template).map(|(weight, row)| (*weight, row[axis])).collect();
        problem.add_constraint(terms, ComparisonOp::Eq, *part);
    }
    let solution = problem.solve().ok()?.into_solution().ok()?;
    Some(weights.iter().map(|weight| solution[*weight].max(0.0)).collect())
}

/// Bounds for the rows of a template, such that every point within them and within `reach` of zero is in all of `faces`.
///
/// The narrowest width between opposite rows is made as great as it can be, and then the others.
pub(crate) fn inner_bounds(template: &[Vec<f64>], faces: &[HalfPlane], reach: f64) -> Option<Vec<f64>> {
    let weights: Vec<Vec<f64>> = faces.iter().map(|face| multipliers(template, &face.normal)).collect::<Option<_>>()?;
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let bound = |row: &Vec<f64>| problem.add_var(1.0 / length(row), (-reach * length(row), reach * length(row)));
    let bounds: Vec<Variable> = template.iter().map(bound).collect();
    let narrowest = problem.add_var(1e3, (0.0, 2.0 * reach));
    for (face, weights) in faces.iter().zip(&weights) {
        let terms: Vec<_> = bounds.iter().copied().zip(weights.iter().copied()).collect();
        problem.add_constraint(terms, ComparisonOp::Le, face.at_most);
    }
    for (place, row) in template.iter().enumerate() {
        if let Some(other) = template[..place].iter().position(|other| other.iter().zip(row).all(|(a, b)| *a == -b)) {
            problem.add_constraint(
                [(bounds[place], 1.0), (bounds[other], 1.0), (narrowest, -length(row))],
                ComparisonOp::Ge,
                0.0,
            );
        }
    }
    let solution = problem.solve().ok()?.into_solution().ok()?;

    // The solver rounds, so its answer is checked in intervals, and drawn in a little if need be.
    let is_inside = |bounds: &Vec<f64>| {
        faces.iter().zip(&weights).all(|(face, weights)| {
            let rest = face.normal.iter().enumerate().map(|(axis, part)| {
                Real::point(*part) - Real::weighted(weights, template.iter().map(|row| Real::point(row[axis])))
            });
            let along = Real::weighted(weights, bounds.iter().copied().map(Real::point));
            rest.fold(along, |sum, rest| sum + rest * Real { lo: -reach, hi: reach }).hi <= face.at_most
        })
    };
    let drawn_in = |margin: f64| bounds.iter().map(|bound| solution[*bound] - margin * reach).collect();
    [0.0, 1e-12, 1e-7].into_iter().map(drawn_in).find(is_inside)
}
