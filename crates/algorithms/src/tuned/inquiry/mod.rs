//! Evaluators that stand in for the lazy explorer.
//!
//! The lazy explorer runs any rule, and so has to compute the whole answer of each neighbour that
//! it asks. Each evaluator here knows one rule. It asks its neighbours narrower questions, or lays
//! its records out better, and reaches the answer that the rule specifies. `cargo xtask verify`
//! compares them all with the naive run.

pub(crate) mod augmenting;
pub(crate) mod capped;
pub(crate) mod first_fit;
mod greedy_partners;
pub(crate) mod large_set;
pub(crate) mod placement;
mod table;
pub(crate) mod walk;
