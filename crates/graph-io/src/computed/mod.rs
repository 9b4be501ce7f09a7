//! Graphs that are computed, not stored: generators, and adapters for the caller's own code.

pub(crate) mod adapt;
mod backend;
pub(crate) mod generate;
pub(crate) mod plane;
