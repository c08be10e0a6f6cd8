//! What `#[verifiable]` leaves in a game, and how the plugin finds it there.

pub(super) mod functions;
pub(super) mod kinds;
pub(super) mod probes;
pub(super) mod receivers;
pub(super) mod registry;
pub(super) mod syntax;
pub(super) mod twin;
pub(super) mod types;
pub mod witnesses;
