//! The axes of a parallelotope, with a sound enclosure of their inverse.

use crate::domains::Real;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Basis {
    /// The variables of the state that its columns stand for.
    pub variables: Vec<usize>,
    pub rows: Vec<Vec<f64>>,
    /// The inverse times `scale`. For small whole numbers both are exact.
    adjugate: Vec<Vec<Real>>,
    scale: Real,
    /// The coordinates of each variable.
    pub inverse: Vec<Vec<Real>>,
}

impl Basis {
    /// `None` unless the rows are surely independent.
    pub fn new(variables: Vec<usize>, rows: Vec<Vec<f64>>) -> Option<Basis> {
        let size = variables.len();
        let beside_unit = |(place, row): (usize, &Vec<f64>)| {
            row.iter().copied().chain(unit(size, place)).map(Real::point).collect::<Vec<_>>()
        };
        let mut table: Vec<Vec<Real>> = rows.iter().enumerate().map(beside_unit).collect();
        // Bareiss's elimination, whose divisions leave no fractions.
        let mut scale = Real::point(1.0);
        for column in 0..size {
            let size_at = |row: &usize| table[*row][column].magnitude();
            let largest = (column..table.len()).max_by(|a, b| size_at(a).total_cmp(&size_at(b)))?;
            table.swap(column, largest);
            let pivot = table[column].clone();
            for (_, row) in table.iter_mut().enumerate().filter(|(place, _)| *place != column) {
                let lead = row[column];
                for (entry, above) in row.iter_mut().zip(&pivot) {
                    *entry = (pivot[column] * *entry - lead * *above).over(scale)?;
                }
            }
            scale = pivot[column];
        }
        let adjugate: Vec<Vec<Real>> = table.into_iter().map(|row| row[size..].to_vec()).collect();
        let mut basis = Basis { variables, rows, adjugate, scale, inverse: Vec::new() };
        basis.inverse = (0..size).map(|place| basis.coordinates(&unit(size, place))).collect::<Option<_>>()?;
        Some(basis)
    }

    /// The weights with which the rows add up to a form.
    pub fn coordinates(&self, form: &[f64]) -> Option<Vec<Real>> {
        let weight =
            |row: usize| Real::weighted(form, self.adjugate.iter().map(|weights| weights[row])).over(self.scale);
        (0..self.rows.len()).map(weight).collect()
    }
}

/// The form that is one variable.
pub(super) fn unit(size: usize, place: usize) -> Vec<f64> {
    (0..size).map(|column| f64::from(column == place)).collect()
}
