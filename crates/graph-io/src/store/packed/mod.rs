//! The packed store: format version 3, laid out for round trips.
//!
//! A list is one range, which also holds each neighbour's label, degree and place, so an inquiry
//! goes from list to list without a look-up. That makes the file a few times larger.

mod header;
mod reader;
mod record;
mod writer;

pub(crate) use header::recognise;
pub(crate) use reader::Packed;
pub(crate) use writer::pack;
