//! Further questions to a model or to its regions.
//!
//! [`exits`] tightens the ticks on which a goal is reached, and [`doubt`] samples what is left undecided. [`hazards`]
//! settles each division, [`envelope`] bounds the variables over time, and [`safe_ranges`] fits a box into the yes regions.

mod corridor;
pub(crate) mod doubt;
mod envelope;
mod exits;
mod hazard;
pub(crate) mod hazards;
mod safe_ranges;

pub use doubt::{Doubt, Reason};
pub use envelope::Envelope;
pub(crate) use exits::{exit_seconds, exit_ticks};
pub use hazard::{Hazard, Safety};
pub(crate) use safe_ranges::RangeSearch;
pub use safe_ranges::Suggestion;
