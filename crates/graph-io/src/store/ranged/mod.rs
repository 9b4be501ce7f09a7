//! Stores that are read by ranges: any behind HTTP or S3, and a packed one on this machine.

#[cfg_attr(not(feature = "http"), allow(dead_code))]
pub(crate) mod access;
#[cfg(feature = "http")]
mod cache;
mod directory;
#[cfg(feature = "http")]
mod edition;
mod local;
#[cfg(feature = "http")]
mod served;
mod view;

pub(crate) use local::PackedFile;
#[cfg(feature = "http")]
pub(crate) use served::{HEAD, Served, download};
