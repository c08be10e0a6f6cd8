//! The game's own systems as a rule.
//!
//! 1. `#[verifiable]` leaves [`marks`] in the game: the text of each function, and what rustc says its names mean.
//! 2. A [`survey`] numbers the entities, and a [`plan`] lists the systems that the [`schedules`] run.
//! 3. The [`machine`] runs those on symbols, with a [`library`] for std, glam and Bevy. That leaves a [`program`].
//! 4. [`model`] slices out what the checks depend on. The [`writer`] prints it, and names each unknown in it as a gap.
//! 5. A [`shadow`] holds the rule against real bodies: in plays before a report, and live in the [`monitor`].

mod conditions;
#[doc(hidden)]
mod data;
mod extraction;
mod leaves;
mod library;
mod links;
mod machine;
#[doc(hidden)]
mod marks;
mod mentions;
mod model;
mod monitor;
mod naming;
mod orders;
mod plan;
mod program;
mod prototype;
mod query;
mod restless;
mod schedules;
mod shadow;
mod subject;
mod surroundings;
mod survey;
mod writer;

pub(crate) use extraction::{Extraction, extract};
pub(crate) use marks::functions::instances;
pub(crate) use monitor::{Diverged, compare_bodies};
pub use monitor::{Divergence, Monitor};
pub(crate) use prototype::Kept;
pub use prototype::Prototype;
pub(crate) use schedules::watch_schedules;
pub(crate) use subject::{Native, spawn};
pub use surroundings::AssumeHarmless;

/// What the macro's output names. None of it is part of the public interface.
pub mod macro_support {
    pub use super::data::{Data, Modelled, Shape};
    pub use super::leaves::Leaves;
    pub use super::marks::functions::{Marked, Seen, Source};
    pub use super::marks::kinds::Kind;
    pub use super::marks::probes::{Derefs, Known, Passed, answer, attempt, chain, passed};
    pub use super::marks::receivers::{held, held_as, maybe, pause, receiver};
    pub use super::marks::registry::{FUNCTIONS, KINDS};
    pub use super::marks::twin::{
        Facts, Reader, Slot, Target, Writer, any, constant, field, never, place, repeated, shared, slot, slot_of, tie,
        tie_then, yielding,
    };
    pub use crate::__register as register;
    pub use hypercubes::scene::Var;

    pub use super::marks::witnesses;

    /// The traits whose methods rustc takes where the bounds of an inherent one do not hold.
    pub mod fallbacks {
        pub use crate::native::marks::probes::{AtPointer as _, NotPassed as _, Unprobed as _, Unsettled as _};
        pub use crate::native::marks::receivers::{LentMutably as _, Unheld as _};
        pub use crate::native::marks::twin::{
            NoParameter as _, NoTarget as _, NotIndexed as _, Unread as _, Unwritten as _,
        };
    }
}
