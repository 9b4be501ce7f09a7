//! A table of keys in memory: the bipartite graph of records and their keys.
//!
//! Most keys of a large corpus belong to one record, and few are ever shown. So a key has no label
//! here: it is an [`Entry`] in a sorted array, whose label is written when it is asked for.
//! The entries are cut into *shards* by their hash, so that each shard can be sorted in the cache.
//!
//! The records have the first handles, in natural order. The keys follow, shard by shard.

mod builder;
mod entry;
pub(super) mod ids;

use std::fmt::Write;
use std::sync::OnceLock;

use lca_vicinity::records::Bin;
use lca_vicinity::{Graph, GraphError, Keys, Side, Sides, Vertex, VertexList, label};

use super::intern::Interner;
use super::labels::Labels;
pub(crate) use builder::KeyTableBuilder;
use entry::{Entry, Key, Stored};

pub(crate) struct KeyTable {
    labels: Labels,
    records: u64,
    columns: Vec<String>,
    /// The values that are not integers.
    texts: Interner,
    shards: Vec<Shard>,
    /// The handle of the first key of each shard, and at last the number of all handles.
    first_keys: Vec<Vertex>,
    /// A full run goes from keys to records only, so this is not made until an inquiry needs it.
    keys_of_records: OnceLock<KeyLists>,
}

struct Shard {
    /// Sorted and distinct, so that the records of a key lie together.
    entries: Vec<Entry>,
    /// Where the entries of each key start, and at last their number.
    starts: Vec<u32>,
}

impl Shard {
    fn key_count(&self) -> usize {
        self.starts.len() - 1
    }

    fn entries_of(&self, key: usize) -> &[Entry] {
        &self.entries[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}

/// The keys of record `r` are `keys[starts[r]..starts[r + 1]]`.
struct KeyLists {
    starts: Vec<usize>,
    keys: Vec<u32>,
}

impl KeyTable {
    fn len(&self) -> u64 {
        self.first_keys.last().copied().unwrap_or(self.records)
    }

    /// The entries of `key`, of which there is at least one.
    fn entries_of(&self, key: Vertex) -> Result<&[Entry], GraphError> {
        if !(self.records..self.len()).contains(&key) {
            return Err(GraphError::NoSuchVertex(key));
        }
        let shard = self.first_keys.partition_point(|&first| first <= key) - 1;
        Ok(self.shards[shard].entries_of((key - self.first_keys[shard]) as usize))
    }

    fn keys_of(&self, record: Vertex) -> &[u32] {
        let lists = self.keys_of_records.get_or_init(|| self.list_keys());
        &lists.keys[lists.starts[record as usize]..lists.starts[record as usize + 1]]
    }

    /// A counting sort of all entries by their record.
    fn list_keys(&self) -> KeyLists {
        let mut starts = vec![0; self.records as usize + 1];
        for entry in self.shards.iter().flat_map(|shard| &shard.entries) {
            starts[entry.record() as usize + 1] += 1;
        }
        for record in 1..starts.len() {
            starts[record] += starts[record - 1];
        }
        let mut keys = vec![0; starts[self.records as usize]];
        let mut next = starts.clone();
        for (shard, &first) in self.shards.iter().zip(&self.first_keys) {
            for key in 0..shard.key_count() {
                for entry in shard.entries_of(key) {
                    let place = &mut next[entry.record() as usize];
                    keys[*place] = first as u32 + key as u32;
                    *place += 1;
                }
            }
        }
        KeyLists { starts, keys }
    }

    fn find_bin(&self, bin: Bin) -> Option<Vertex> {
        let key = match bin {
            Bin::Key { column, value } => {
                let column = self.columns.iter().position(|name| name == column)?;
                let stored = Stored::integer_in(value);
                Key::new(column, stored.or_else(|| self.texts.find(value).map(Stored::Text))?)
            }
            Bin::Priority(number) => Key::new(0, Stored::Priority(number)),
            _ => return None,
        };
        let Shard { entries, starts } = &self.shards[key.shard()];
        let keys = &starts[..starts.len() - 1];
        let found = keys.binary_search_by_key(&key, |&start| entries[start as usize].key()).ok()?;
        Some(self.first_keys[key.shard()] + found as u64)
    }
}

impl Graph for KeyTable {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        if v < self.records {
            out.extend(self.keys_of(v).iter().map(|&key| Vertex::from(key)));
        } else {
            out.extend(self.entries_of(v)?.iter().map(|entry| Vertex::from(entry.record())));
        }
        Ok(())
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        let degree =
            if v < self.records { self.keys_of(v).len() } else { self.entries_of(v)?.len() };
        Ok(degree as u64)
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        match self.labels.keys() {
            Keys::Consecutive(first) if v < self.records => Ok(first + v),
            Keys::Table(keys) if v < self.records => Ok(keys[v as usize]),
            _ => Ok(label::key(&label::of(self, v)?)),
        }
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        if v < self.records {
            self.labels.write(v as usize, out);
            return Ok(());
        }
        let key = self.entries_of(v)?[0].key();
        let column = &self.columns[key.column()];
        let mut digits = itoa::Buffer::new();
        let bin = match key.stored() {
            Stored::Unsigned(number) => Bin::Key { column, value: digits.format(number) },
            Stored::Negative(number) => Bin::Key { column, value: digits.format(number) },
            Stored::Text(id) => Bin::Key { column, value: self.texts.get(id) },
            Stored::Priority(number) => Bin::Priority(number),
        };
        write!(out, "{bin}").map_err(GraphError::backend)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(match Bin::parse(label) {
            Some(bin) => self.find_bin(bin),
            None => self.labels.find(label).filter(|&record| record < self.records),
        })
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        Some(self)
    }
}

impl VertexList for KeyTable {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.len())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        if index < self.len() { Ok(index) } else { Err(GraphError::NoSuchVertex(index)) }
    }
}

impl Sides for KeyTable {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        Ok(if self.vertex_at(v)? < self.records { Side::Ball } else { Side::Bin })
    }
}
