//! Watches every row for an id that occurs in two groups, such as two data sets or two families.

use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::formats::fault::{Fault, Parsed};
use crate::formats::guess::columns::Selection;
use crate::formats::guess::groups::Group;
use crate::formats::table::Batch;

/// The most ids that are remembered, which keeps memory bounded. Beyond it, an even share of the
/// ids is watched. Data sets that are numbered afresh have so many in common that one is enough.
const MOST_IDS: usize = 1 << 20;

pub(super) struct GroupWatch {
    group: Group,
    /// The place in a batch of the first end's group. The second end's is the next.
    place: usize,
    /// The hash of the group of each id that is watched, by the hash of the id.
    seen: HashMap<u64, u64>,
    /// The ids whose hash is at most this are watched.
    highest_hash: u64,
    note: Option<String>,
    buffer: String,
}

impl GroupWatch {
    /// The watch that `selection` needs, if any. It must see the rows of all the table's parts.
    pub(super) fn of(selection: &Selection) -> Option<Self> {
        Some(Self {
            group: selection.group.clone()?,
            place: selection.id_column_count(),
            seen: HashMap::new(),
            highest_hash: u64::MAX,
            note: None,
            buffer: String::new(),
        })
    }

    pub(super) fn look_at(&mut self, ids: [&str; 2], batch: &Batch, row: usize) -> Parsed {
        for (end, id) in ids.into_iter().enumerate() {
            let id_hash = xxh3_64(id.as_bytes());
            if id_hash > self.highest_hash || self.note.is_some() {
                continue;
            }
            let group = match batch.cells(self.place + end).key(row, &mut self.buffer) {
                Ok(group) if !group.is_empty() => xxh3_64(group.as_bytes()),
                _ => continue,
            };
            if *self.seen.entry(id_hash).or_insert(group) != group {
                let message = self.group.complaint(id);
                if self.group.is_certain {
                    return Err(Fault::File(message));
                }
                self.note = Some(message);
            }
            if self.seen.len() > MOST_IDS {
                self.highest_hash /= 2;
                self.seen.retain(|&hash, _| hash <= self.highest_hash);
            }
        }
        Ok(())
    }

    pub(super) fn into_note(self) -> Option<String> {
        self.note
    }
}
