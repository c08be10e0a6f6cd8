//! What several executors need: a count of work, the way through a program, and quick formulas.

pub(super) mod frontier;
pub(super) mod lookups;
pub(super) mod meter;
pub(super) mod register_uses;
pub(super) mod walk;
pub(super) mod waves;
