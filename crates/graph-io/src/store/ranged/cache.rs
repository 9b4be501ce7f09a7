//! The ranges that were read last.
//!
//! They are kept in two generations. New ranges go into the young one. When that is full it becomes the
//! old one, and the former old one is dropped. A range that is found in the old one is young again.

use std::ops::Range;
use std::time::{Duration, Instant};

use hashbrown::HashMap;

use crate::store::ranged::access::Bytes;

/// The most bytes in each of two generations.
const GENERATION_BYTES: usize = 32 << 20;
/// About what an entry takes beside its bytes.
const ENTRY_OVERHEAD: usize = 64;
/// After this long without a reply, the next read asks the server, and so notices a new version.
const TRUSTED_FOR: Duration = Duration::from_secs(5);

pub(super) struct Cache {
    /// The start of the file, which is all of a small one.
    head: Bytes,
    young: HashMap<Range<u64>, Bytes>,
    old: HashMap<Range<u64>, Bytes>,
    young_bytes: usize,
    /// When the server last showed that it still has this version.
    confirmed: Instant,
}

impl Cache {
    pub(super) fn new(head: Bytes) -> Self {
        Self {
            head,
            young: HashMap::new(),
            old: HashMap::new(),
            young_bytes: 0,
            confirmed: Instant::now(),
        }
    }

    pub(super) fn is_trusted(&self) -> bool {
        self.confirmed.elapsed() < TRUSTED_FOR
    }

    pub(super) fn get(&mut self, range: &Range<u64>) -> Option<Bytes> {
        if range.end <= self.head.len() as u64 {
            return self.head.get(range.start as usize..range.end as usize).map(Bytes::from);
        }
        if let Some(bytes) = self.young.get(range) {
            return Some(bytes.clone());
        }
        let bytes = self.old.remove(range)?;
        self.keep(range.clone(), bytes.clone());
        Some(bytes)
    }

    /// Adds what the server has just sent.
    pub(super) fn put(&mut self, range: Range<u64>, bytes: Bytes) {
        self.confirmed = Instant::now();
        if bytes.len() < GENERATION_BYTES {
            self.keep(range, bytes);
        }
    }

    fn keep(&mut self, range: Range<u64>, bytes: Bytes) {
        if self.young_bytes + bytes.len() > GENERATION_BYTES {
            self.old = std::mem::take(&mut self.young);
            self.young_bytes = 0;
        }
        self.young_bytes += bytes.len() + ENTRY_OVERHEAD;
        self.young.insert(range, bytes);
    }
}
