//! The rules and definitions that the catalogue is made from.

pub(crate) mod augment;
pub(crate) mod capped;
pub(crate) mod exact;
pub(crate) mod first_fit;
pub(crate) mod hyperedges;
pub(crate) mod independent;
pub(crate) mod leaders;
pub(crate) mod linkage;
pub(crate) mod palette;
pub(crate) mod passes;
pub(crate) mod placement;
pub(crate) mod small_component;
pub(crate) mod swaps;
pub(crate) mod trials;
