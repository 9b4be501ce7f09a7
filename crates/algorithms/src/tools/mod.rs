//! What works on any algorithm, plugins included.

pub mod estimate;
pub mod explain;
mod prose;
pub mod survey;
pub mod verify;
