//! Evaluators that stand in for the lazy explorer.

pub(crate) mod augmenting;
pub(crate) mod first_fit;
mod greedy_partners;
pub(crate) mod placement;
mod table;
pub(crate) mod walk;
