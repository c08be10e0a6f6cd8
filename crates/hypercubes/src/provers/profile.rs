//! What a prover tells the search of itself, so that the search can ration it without knowing which it is.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile {
    /// A lean prover and its rich one have the same name.
    pub name: &'static str,
    /// A rich prover keeps more cubes than the lean one. It is tried only where that had too many, or was not tried.
    pub is_rich: bool,
    /// Whether it is given several cells at once, to fill its SIMD lanes.
    pub is_batched: bool,
    /// On how many cells it is tried before anything is known of it.
    pub first_tries: u64,
    /// When it is sampled more often than usual, while it does not pay.
    pub eagerness: Option<Eagerness>,
    /// How many tries a rich prover gets in each round whatever they cost, while no prover decides such cells and
    /// the lean one mostly has too many cubes.
    pub forced_tries: u32,
    /// Whether it is slow, and does what the stand-ins do. It is left out while it fails and one of those works.
    pub is_reserve: bool,
    pub is_stand_in: bool,
}

impl Profile {
    /// That of a prover which asks for nothing special.
    pub const fn named(name: &'static str) -> Profile {
        Profile {
            name,
            is_rich: false,
            is_batched: false,
            first_tries: 4,
            eagerness: None,
            forced_tries: 0,
            is_reserve: false,
            is_stand_in: false,
        }
    }
}

/// A kind of cells that a prover may soon start to pay on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Occasion {
    /// Their plays agree, and no prover decides them.
    Stuck,
    /// Their plays disagree.
    Border,
}

/// How often a prover is sampled on such cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Eagerness {
    pub occasion: Occasion,
    /// It is tried on one cell in this many at first.
    pub period: u64,
    /// The period grows by one after each so many cells,
    pub slowing: u64,
    /// up to this.
    pub longest_period: u64,
    /// How many tenths of all work its samples may take beyond its credit.
    pub overdraft_tenths: f64,
}

impl Eagerness {
    /// For a prover that works only once cells are small enough, so that it does not miss that size by much.
    pub const WHEN_STUCK: Eagerness = Eagerness {
        occasion: Occasion::Stuck,
        period: 3,
        slowing: 64,
        longest_period: u64::MAX,
        overdraft_tenths: 1.0,
    };
}
