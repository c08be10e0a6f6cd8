//! Steps that people find round: 1, 2 or 5 times a power of ten.

/// The greatest round step that is at most `wanted`, and the least that is at least `wanted`.
pub fn round_steps(wanted: f64) -> [f64; 2] {
    let power = 10_f64.powf(wanted.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
    [
        steps.into_iter().rfind(|step| *step <= wanted).unwrap_or(power),
        steps.into_iter().find(|step| *step >= wanted).unwrap_or(10.0 * power),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_steps_are_the_nearest_on_each_side() {
        assert_eq!([1.0, 3.0, 20.0, 70.0].map(round_steps), [[1.0, 1.0], [2.0, 5.0], [20.0, 20.0], [50.0, 100.0]]);
    }
}
