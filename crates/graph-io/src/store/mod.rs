//! The `.lcag` stores: the plain and the packed format, writing them, and reading them by ranges.

pub(crate) mod convert;
pub(crate) mod packed;
pub(crate) mod plain;
pub(crate) mod ranged;
pub(crate) mod scratch;
