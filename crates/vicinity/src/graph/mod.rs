//! The contract of a graph: what a back end provides, and a check that it does.
//!
//! Someone who writes a back end needs only this folder. Start at [`contract`].

pub mod conformance;
pub(crate) mod contract;
pub(crate) mod csr;
pub(crate) mod distances;
pub(crate) mod fetch;
pub(crate) mod handle;
pub mod label;
pub mod points;
pub mod records;
pub(crate) mod threshold;
