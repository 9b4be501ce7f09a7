//! The engine, which runs a rule on a graph: for one item, for all of them, or across a change.
//!
//! Start at [`inquirer`]. An inquiry reads the graph through a [`probe`], in an order that one of the
//! strategies in [`explore`] chooses. [`online`] is the full run that it must agree with.

pub(crate) mod cache;
pub(crate) mod explore;
pub(crate) mod inquirer;
pub(crate) mod instance;
pub mod interrupt;
pub mod listing;
pub(crate) mod memo;
pub mod online;
pub(crate) mod probe;
pub(crate) mod rounds;
pub(crate) mod stages;
pub(crate) mod table;
pub(crate) mod transition;
pub mod vicinity;
