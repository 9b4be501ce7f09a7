//! The types and plumbing that everything else is written in.

pub(crate) mod answers;
pub(crate) mod corrections;
pub(crate) mod error;
pub(crate) mod kind;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod parameter;
pub(crate) mod snapshot;
