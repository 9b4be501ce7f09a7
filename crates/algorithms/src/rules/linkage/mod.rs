//! Average linkage: its arithmetic, and the chain of nearest neighbours that makes it local.

pub(crate) mod chain;
pub(crate) mod naive;
pub(crate) mod scale;
