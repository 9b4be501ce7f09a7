//! Stores that are read by ranges: any behind HTTP or S3, and a packed one on this machine.

#[cfg_attr(not(feature = "http"), allow(dead_code))]
pub(crate) mod access;
#[cfg(feature = "http")]
mod cache;
mod local;
mod lookup;
#[cfg(feature = "http")]
mod remote;
#[cfg(feature = "http")]
mod remote_version;
mod view;

pub(crate) use local::PackedFile;
#[cfg(feature = "http")]
pub(crate) use remote::{FIRST_REQUEST_BYTES, RemoteStore, download};
