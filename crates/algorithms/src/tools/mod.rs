//! What works on any algorithm, plugins included.

pub mod estimate;
pub mod explain;
pub mod follow;
pub(crate) mod members;
mod prose;
pub mod survey;
pub mod verify;
