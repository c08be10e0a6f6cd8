//! What `random` gives in a play.

/// Where in its range each draw of a run falls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Luck {
    /// Always at this share of the way from low to high.
    Steady(f32),
    /// Evenly, from this seed.
    Seeded(u64),
}

impl Luck {
    pub fn draw(&mut self, low: f32, high: f32) -> f32 {
        let share = match self {
            Luck::Steady(share) => *share,
            Luck::Seeded(seed) => {
                let mut rng = fastrand::Rng::with_seed(*seed);
                let share = rng.f32();
                *seed = rng.get_seed();
                share
            }
        };
        (low * (1.0 - share) + high * share).min(high).max(low)
    }
}
