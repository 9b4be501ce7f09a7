//! What works on any algorithm, plugins included.

pub mod estimate;
pub mod explain;
pub mod follow;
mod prose;
pub mod survey;
pub mod verify;
