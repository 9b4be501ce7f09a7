//! Questions about the keys themselves: which are shared, by how many, and by whom.

use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;

use super::{Bin, Records};
use crate::{Error, GraphError, Vertex, VertexList, interrupt, label};

/// So many pairs are always listed if need be, which takes seconds and a gigabyte or two.
const ALWAYS_LISTED_PAIRS: u64 = 200_000_000;
/// So are this many for each record of each shared key: the work is then in proportion to the table.
const LISTED_PAIRS_PER_ENTRY: u64 = 32;

/// A key, and how many records have it. It displays as its column and its quoted value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SharedKey {
    /// The column.
    pub column: String,
    /// The value.
    pub value: String,
    /// The number of records.
    pub records: u64,
}

impl SharedKey {
    pub(super) fn refusal(&self) -> String {
        format!(
            "this needs the pairs of records, and there are too many: {} records share {self}; \
             give --max-shared to ignore such keys, or solve mis, clustering or components, which \
             need no pairs",
            self.records
        )
    }
}

impl fmt::Display for SharedKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?}", self.column, self.value)
    }
}

impl Records<'_> {
    /// Calls `visit` with the records of each key that makes neighbours. Like the next two methods,
    /// this reads the whole table, so call it on a snapshot.
    ///
    /// # Errors
    ///
    /// If the table cannot be listed or read, or `visit` fails.
    pub fn for_each_group(
        &self,
        mut visit: impl FnMut(&[Vertex]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut members = Vec::new();
        for (step, &key) in (0..).zip(self.shared_keys()?.iter()) {
            interrupt::poll_at(step)?;
            members.clear();
            self.table.neighbors(key, &mut members)?;
            if self.sharing.counts(members.len() as u64) {
                visit(&members)?;
            }
        }
        Ok(())
    }

    /// The `count` keys that most records share, whether or not they are ignored.
    ///
    /// # Errors
    ///
    /// If the table cannot be listed or read.
    pub fn most_shared(&self, count: usize) -> Result<Vec<SharedKey>, GraphError> {
        let mut sizes = self.sizes()?;
        sizes.sort_unstable_by_key(|&(_, size)| Reverse(size));
        // Ties go by label, so that every back end gives the same list.
        let least = sizes.get(count.saturating_sub(1)).map_or(0, |&(_, size)| size);
        let contenders = sizes.iter().take_while(|&&(_, size)| size >= least);
        let keys = contenders.map(|&(key, size)| self.shared_key(key, size));
        let mut keys = keys.collect::<Result<Vec<_>, _>>()?;
        keys.sort_unstable_by(|a, b| {
            (b.records, &a.column, &a.value).cmp(&(a.records, &b.column, &b.value))
        });
        keys.truncate(count);
        Ok(keys)
    }

    /// Lets through work that reads the neighbours of every record.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`], naming the largest key, if the pairs are too many to list.
    pub fn require_few_pairs(&self) -> Result<(), Error> {
        let mut sizes = self.sizes()?;
        sizes.retain(|&(_, size)| self.sharing.counts(size));
        let mut pairs = 0u64;
        let mut entries = 0;
        for &(_, size) in &sizes {
            pairs = pairs.saturating_add(size.saturating_mul(size - 1) / 2);
            entries += size;
        }
        match sizes.into_iter().max_by_key(|&(_, size)| size) {
            Some((key, size))
                if pairs > ALWAYS_LISTED_PAIRS.max(entries * LISTED_PAIRS_PER_ENTRY) =>
            {
                Err(Error::unsupported(self.shared_key(key, size)?.refusal()))
            }
            _ => Ok(()),
        }
    }

    /// The keys that make two records neighbours, by column and value.
    ///
    /// # Errors
    ///
    /// If the table cannot be read.
    pub fn keys_between(&self, u: Vertex, v: Vertex) -> Result<Vec<SharedKey>, GraphError> {
        let mut own = Vec::new();
        self.table.neighbors(u, &mut own)?;
        own.sort_unstable();
        let mut others = Vec::new();
        self.table.neighbors(v, &mut others)?;
        let mut keys = Vec::new();
        for bin in others.into_iter().filter(|bin| own.binary_search(bin).is_ok()) {
            let size = self.table.degree(bin)?;
            if self.is_key(bin)? && self.sharing.counts(size) {
                keys.push(self.shared_key(bin, size)?);
            }
        }
        keys.sort_unstable_by(|a, b| (&a.column, &a.value).cmp(&(&b.column, &b.value)));
        Ok(keys)
    }

    pub(super) fn shared_key(&self, key: Vertex, records: u64) -> Result<SharedKey, GraphError> {
        match Bin::parse(&label::of(self.table(), key)?) {
            Some(Bin::Key { column, value }) => {
                Ok(SharedKey { column: column.into(), value: value.into(), records })
            }
            _ => Err(GraphError::Damaged("a record is joined to something that is no key".into())),
        }
    }

    /// Each shared key, with the number of its records.
    fn sizes(&self) -> Result<Vec<(Vertex, u64)>, GraphError> {
        self.shared_keys()?.iter().map(|&key| Ok((key, self.table.degree(key)?))).collect()
    }

    /// Every key that has two records or more.
    fn shared_keys(&self) -> Result<Arc<[Vertex]>, GraphError> {
        self.once(&self.shared_keys, || {
            let list = self.table_list()?;
            let mut keys = Vec::new();
            for index in self.vertex_count()?..list.vertex_count()? {
                interrupt::poll_at(index)?;
                let bin = list.vertex_at(index)?;
                if self.table.degree(bin)? > 1 && self.is_key(bin)? {
                    keys.push(bin);
                }
            }
            Ok(keys.into())
        })
    }
}
