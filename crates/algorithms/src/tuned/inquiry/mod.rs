//! Evaluators that stand in for the lazy explorer.

pub(crate) mod first_fit;
pub(crate) mod placement;
mod table;
pub(crate) mod walk;
