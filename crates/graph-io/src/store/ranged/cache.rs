//! The ranges that were read last.

use std::ops::Range;
use std::time::{Duration, Instant};

use hashbrown::HashMap;

use crate::store::ranged::access::Bytes;

/// The most bytes in each of two generations.
const GENERATION: usize = 32 << 20;
/// About what an entry takes beside its bytes.
const OVERHEAD: usize = 64;
/// After this long without a reply, the next read asks the server, and so notices a new version.
const TRUSTED: Duration = Duration::from_secs(5);

pub(super) struct Cache {
    /// The start of the file, which is all of a small one.
    head: Bytes,
    young: HashMap<Range<u64>, Bytes>,
    old: HashMap<Range<u64>, Bytes>,
    young_bytes: usize,
    confirmed: Instant,
}

impl Cache {
    pub(super) fn new(head: Bytes) -> Self {
        let (young, old) = Default::default();
        Self { head, young, old, young_bytes: 0, confirmed: Instant::now() }
    }

    pub(super) fn is_trusted(&self) -> bool {
        self.confirmed.elapsed() < TRUSTED
    }

    pub(super) fn get(&mut self, range: &Range<u64>) -> Option<Bytes> {
        if range.end <= self.head.len() as u64 {
            return self.head.get(range.start as usize..range.end as usize).map(Bytes::from);
        }
        self.young.get(range).cloned().or_else(|| {
            self.old.remove(range).inspect(|bytes| self.keep(range.clone(), bytes.clone()))
        })
    }

    /// Adds what the server has just sent.
    pub(super) fn put(&mut self, range: Range<u64>, bytes: Bytes) {
        self.confirmed = Instant::now();
        if bytes.len() < GENERATION {
            self.keep(range, bytes);
        }
    }

    fn keep(&mut self, range: Range<u64>, bytes: Bytes) {
        if self.young_bytes + bytes.len() > GENERATION {
            (self.old, self.young_bytes) = (std::mem::take(&mut self.young), 0);
        }
        self.young_bytes += bytes.len() + OVERHEAD;
        self.young.insert(range, bytes);
    }
}
