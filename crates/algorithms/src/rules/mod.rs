//! The rules and definitions that the catalogue is made from.

pub(crate) mod first_fit;
pub(crate) mod independent;
pub(crate) mod leaders;
pub(crate) mod linkage;
pub(crate) mod palette;
pub(crate) mod placement;
pub(crate) mod trials;
