//! Gathers the rows of a table into a [`KeyTable`].

use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};
use std::thread;

use lca_vicinity::Vertex;
use lca_vicinity::records::{Records, Sharing};

use super::entry::{Entry, Key, SHARD_BITS, SHARDS, Stored};
use super::ids::{Numbered, RowIds};
use super::{KeyTable, Shard};
use crate::Error;
use crate::formats::sink::Label;
use crate::memory::intern::Interner;
use crate::source::records::{KeyValue, RecordSink};

/// With fewer rows than this, starting a thread takes longer than the work.
const ROWS_WORTH_THREADS: usize = 1 << 14;

pub(crate) struct KeyTableBuilder {
    /// Until the records are in order, an entry holds its row instead.
    rows: RowIds,
    texts: Interner,
    shards: Vec<Vec<Entry>>,
}

impl KeyTableBuilder {
    pub(crate) fn new() -> Self {
        Self {
            rows: RowIds::Numbers(Vec::new()),
            texts: Interner::default(),
            shards: vec![Vec::new(); SHARDS],
        }
    }

    #[inline]
    fn add(&mut self, key: Key) {
        let row = self.rows.len() as u32 - 1;
        self.shards[key.shard()].push(Entry::new(key, row));
    }

    /// The graph of the records. With 0 `threads`, all cores are used.
    pub(crate) fn build(self, sharing: Sharing, threads: usize) -> Result<Records<'static>, Error> {
        let Self { rows, texts, shards } = self;
        if shards.iter().any(|entries| u32::try_from(entries.len()).is_err()) {
            return Err(Error::TooManyVertices);
        }
        let Numbered { labels, count: records, of_rows: rows } = rows.number();
        let threads = match threads {
            _ if rows.len() < ROWS_WORTH_THREADS => 1,
            0 => thread::available_parallelism().map_or(1, NonZeroUsize::get),
            given => given,
        };
        let mut shards: Vec<_> =
            shards.into_iter().map(|entries| Shard { entries, starts: Vec::new() }).collect();
        sort_all(&mut shards, &rows, threads);

        let mut first_keys = vec![records as Vertex];
        let mut shared_keys = Vec::new();
        for shard in &shards {
            let first = first_keys[first_keys.len() - 1];
            // The last shard holds priorities, which are no keys.
            if first_keys.len() < SHARDS {
                let shared =
                    (first..).zip(shard.starts.windows(2)).filter(|(_, at)| at[1] - at[0] > 1);
                shared_keys.extend(shared.map(|(key, _)| key));
            }
            first_keys.push(first + shard.key_count() as Vertex);
        }
        let table = KeyTable {
            labels,
            records: records as u64,
            columns: sharing.columns.clone(),
            texts,
            shards,
            first_keys,
            keys_of_records: OnceLock::new(),
        };
        if u32::try_from(table.len()).is_err() {
            return Err(Error::TooManyVertices);
        }
        Ok(Records::new(Arc::new(table), sharing).with_shared_keys(shared_keys))
    }
}

impl RecordSink for KeyTableBuilder {
    #[inline]
    fn record(&mut self, id: Label) -> Result<(), Error> {
        self.rows.push(id)
    }

    #[inline]
    fn key(&mut self, column: usize, value: KeyValue) -> Result<(), Error> {
        let stored = match value {
            KeyValue::Unsigned(number) => Stored::Unsigned(number),
            KeyValue::Signed(number) => Stored::signed(number),
            KeyValue::Text(text) => match Stored::integer_in(text) {
                Some(integer) => integer,
                None => Stored::Text(self.texts.intern(text).ok_or(Error::TooManyVertices)?),
            },
        };
        self.add(Key::new(column, stored));
        Ok(())
    }

    fn priority(&mut self, number: f64) -> Result<(), Error> {
        self.add(Key::new(0, Stored::Priority(number)));
        Ok(())
    }
}

/// `records` gives the record of each row.
fn sort_all(shards: &mut [Shard], records: &[u32], threads: usize) {
    // Tables are mostly in the order of their ids, and then nothing needs looking up.
    let is_in_order = records.iter().copied().eq(0..records.len() as u32);
    let sort_some = |shards: &mut [Shard]| {
        let mut sorter = ShardSorter::default();
        for shard in shards {
            if !is_in_order {
                for entry in &mut shard.entries {
                    *entry = Entry::new(entry.key(), records[entry.record() as usize]);
                }
            }
            sorter.sort(shard);
        }
    };
    if threads == 1 {
        return sort_some(shards);
    }
    thread::scope(|scope| {
        for share in shards.chunks_mut(SHARDS.div_ceil(threads)) {
            scope.spawn(|| sort_some(share));
        }
    });
}

/// Sorts a shard by counting. Hashes are spread evenly, so with about one bucket for each entry,
/// little is left to compare.
#[derive(Default)]
struct ShardSorter {
    /// Where the next entry of each bucket goes.
    places: Vec<u32>,
    unsorted: Vec<Entry>,
}

impl ShardSorter {
    fn sort(&mut self, shard: &mut Shard) {
        let entries = &mut shard.entries;
        let bits = entries.len().max(2).ilog2();
        // All keys of a shard share their first bits. Priorities do not, but are sorted whole below.
        let bucket = |entry: &Entry| ((entry.hash() << SHARD_BITS) >> (u64::BITS - bits)) as usize;
        self.places.clear();
        self.places.resize(1 << bits, 0);
        for entry in entries.iter() {
            self.places[bucket(entry)] += 1;
        }
        let mut total = 0;
        for place in &mut self.places {
            let count = *place;
            *place = total;
            total += count;
        }
        self.unsorted.clone_from(entries);
        for entry in &self.unsorted {
            let place = &mut self.places[bucket(entry)];
            entries[*place as usize] = *entry;
            *place += 1;
        }
        let mut start = 0;
        for &end in &self.places {
            entries[start..end as usize].sort_unstable();
            start = end as usize;
        }
        if !entries.is_sorted() {
            entries.sort_unstable();
        }
        entries.dedup();

        shard.starts.reserve_exact(entries.len() + 1);
        for at in 0..entries.len() {
            if at == 0 || entries[at - 1].key() != entries[at].key() {
                shard.starts.push(at as u32);
            }
        }
        shard.starts.push(entries.len() as u32);
    }
}
