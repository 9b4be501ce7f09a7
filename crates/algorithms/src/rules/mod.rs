//! The online rules that several algorithms share. They specify; nothing here is tuned.

pub(crate) mod first_fit;
pub(crate) mod independent;
pub(crate) mod palette;
pub(crate) mod placement;
pub(crate) mod trials;
