//! The packed store: format version 3, laid out for round trips.
//!
//! Each vertex has a *record*, which is one range of bytes. It holds the vertex's list, and with
//! each neighbour that neighbour's label, degree and the range of its record. So an inquiry goes
//! from list to list without a look-up. That makes the file a few times larger than a plain store.
//!
//! After the records come a table of their offsets, to find a vertex by position, and the *index*,
//! a hash table to find one by label. The index is cut into *buckets*, each of which is fetched
//! whole. A *slot* in a bucket holds the range of a record and a *tag*: 32 bits of the label's
//! hash, which tell nearly all other labels apart without fetching their records.

mod header;
mod reader;
mod record;
mod writer;

pub(crate) use header::recognise;
pub(crate) use reader::Packed;
pub(crate) use writer::pack;
