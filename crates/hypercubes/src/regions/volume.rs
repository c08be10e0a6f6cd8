//! The volume of a box on one side of a plane.

/// How many axes are taken exactly. The others are counted at their worst.
const EXACT_AXES: usize = 6;

/// A lower bound of the chance that a sum of even draws from `0..length` is below `depth`.
pub(crate) fn share_below(lengths: impl Iterator<Item = f64>, mut depth: f64) -> f64 {
    let mut lengths: Vec<f64> = lengths.filter(|length| *length > 0.0).collect();
    if depth <= 0.0 || depth >= lengths.iter().sum() {
        return f64::from(depth > 0.0);
    }
    lengths.sort_unstable_by(|a, b| b.total_cmp(a));
    // The formula subtracts large terms, the more so the more the lengths differ.
    let (mut count, mut product) = (0, 1.0);
    while count < lengths.len().min(EXACT_AXES) && product * lengths[count] / lengths[0] > 1e-7 {
        product *= lengths[count] / lengths[0];
        count += 1;
    }
    // The factor covers the rounding of a sum of thousands, and the step that of the difference.
    depth = (depth - lengths[count..].iter().sum::<f64>() * (1.0 + 1e-12)).next_down();
    let scale = product * (1..=count).product::<usize>() as f64;
    let (mut sum, mut size) = (0.0, 0.0);
    for corner in 0..1_u32 << count {
        let passed: f64 = (0..count).filter(|axis| corner >> axis & 1 == 1).map(|axis| lengths[axis]).sum();
        let term = (0..count).fold(1.0, |power, _| power * (depth - passed).max(0.0) / lengths[0]);
        sum += if corner.count_ones() % 2 == 0 { term } else { -term };
        size += term;
    }
    // With `v = 2⁻⁵³`, a term is off by `18v` of itself, and the rounding of `passed` costs `9v · size` in all. Each of
    // 63 sums is off by `v` of a partial sum, which is at most `(size + sum) / 2`. The scale and the quotient cost
    // `13v · sum`. That is at most `103v · size`, and this takes off `180v · size`.
    ((sum - 2e-14 * (size + 1.0)) / scale).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::share_below;

    #[test]
    fn a_plane_through_the_middle_leaves_at_most_and_nearly_a_half() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let lengths: Vec<f64> = (0..rng.usize(1..=6)).map(|_| 10_f64.powf(rng.f64() * -3.0)).collect();
            let share = share_below(lengths.iter().copied(), lengths.iter().sum::<f64>() / 2.0);
            assert!((0.45..=0.5).contains(&share), "{lengths:?} gives {share}");
        }
    }

    #[test]
    fn a_corner_is_a_simplex() {
        assert!((share_below([1.0, 2.0, 4.0].into_iter(), 1.0) - 1.0 / 48.0).abs() < 1e-12);
    }
}
