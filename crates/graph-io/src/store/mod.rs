//! The `.lcag` stores: the plain and the packed format and that of points, writing them, and reading them by ranges.

pub(crate) mod backend;
pub(crate) mod convert;
pub(crate) mod packed;
pub(crate) mod plain;
pub(crate) mod points;
pub(crate) mod ranged;
mod schemes;
pub(crate) mod scratch;
