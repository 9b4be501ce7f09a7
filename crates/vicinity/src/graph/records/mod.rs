//! Records that are neighbours because they share a key, with no list of pairs.
//!
//! A *key* is a value in a column, such as one e-mail address. A key that 100,000 records share
//! stands for five billion pairs, so the pairs are never stored. What is stored is the *table*: a
//! bipartite graph in which each record is a ball, joined to a bin for each of its keys. Any back end
//! can hold that, and [`Records`] is the graph of the records, as a view on it.
//!
//! A table lists its records first, in natural order, then its keys, and last its priorities.
//! Natural order does just that, because of how [`Bin`] labels them.

mod bin;
mod keys;
mod lists;
mod sharing;

use std::fmt;
use std::sync::{Arc, OnceLock};

use lca_ordering::Priorities;

pub use bin::Bin;
pub use keys::SharedKey;
pub use sharing::Sharing;

use crate::{Fetcher, Graph, GraphError, Side, Vertex, VertexList, Weights, interrupt, label};

/// The priority of a record that has none, which is above every other. Sums of it stay finite.
pub const NO_PRIORITY: f64 = 1e300;

/// The graph of the records in a table. A record has the same handle in both.
pub struct Records<'g> {
    table: Arc<dyn Graph + 'g>,
    sharing: Arc<Sharing>,
    /// This and the next two are kept only if the table cannot change.
    count: OnceLock<u64>,
    shared_keys: OnceLock<Arc<[Vertex]>>,
    priorities: OnceLock<Priorities>,
}

impl<'g> Records<'g> {
    /// The view of `table`. Nothing is read yet.
    pub fn new(table: Arc<dyn Graph + 'g>, sharing: impl Into<Arc<Sharing>>) -> Self {
        Self {
            table,
            sharing: sharing.into(),
            count: OnceLock::new(),
            shared_keys: OnceLock::new(),
            priorities: OnceLock::new(),
        }
    }

    /// Gives every key that has two records or more, which saves a search for them. The table must
    /// not change.
    #[must_use]
    pub fn with_shared_keys(self, keys: Vec<Vertex>) -> Self {
        Self { shared_keys: OnceLock::from(Arc::from(keys)), ..self }
    }

    /// The same view of another table.
    pub fn over<'t>(&self, table: Arc<dyn Graph + 't>) -> Records<'t> {
        Records::new(table, self.sharing.clone())
    }

    /// The records and their keys.
    pub fn table(&self) -> &dyn Graph {
        &*self.table
    }

    /// How keys make neighbours.
    pub fn sharing(&self) -> &Sharing {
        &self.sharing
    }

    fn table_list(&self) -> Result<&dyn VertexList, GraphError> {
        let unlisted = || GraphError::backend("the table of keys cannot list its records");
        self.table.vertex_list().ok_or_else(unlisted)
    }

    /// What `compute` gives, which is kept in `cell` if the table cannot change.
    fn once<T: Clone>(
        &self,
        cell: &OnceLock<T>,
        compute: impl FnOnce() -> Result<T, GraphError>,
    ) -> Result<T, GraphError> {
        if let Some(known) = cell.get() {
            return Ok(known.clone());
        }
        let found = compute()?;
        if self.table.snapshot()?.is_none() {
            cell.get_or_init(|| found.clone());
        }
        Ok(found)
    }

    fn is_record(&self, v: Vertex) -> Result<bool, GraphError> {
        // On a server a side takes a request, but the label is at hand.
        match self.table.sides().filter(|_| self.table.fetcher().is_none()) {
            Some(sides) => Ok(sides.side(v)? == Side::Ball),
            None => Ok(!Bin::is_label(&label::of(self.table(), v)?)),
        }
    }

    /// The records come first in the table's list, so a binary search finds where they end.
    fn count_records(&self) -> Result<u64, GraphError> {
        let list = self.table_list()?;
        let mut records = 0;
        let mut first_bin = list.vertex_count()?;
        while records < first_bin {
            let middle = records.midpoint(first_bin);
            if self.is_record(list.vertex_at(middle)?)? {
                records = middle + 1;
            } else {
                first_bin = middle;
            }
        }
        Ok(records)
    }

    /// Reads the bins at the end of the table's list. Of several priorities, the earliest counts.
    fn read_priorities(&self) -> Result<Priorities, GraphError> {
        let list = self.table_list()?;
        let mut pairs = Vec::new();
        let mut holders = Vec::new();
        for index in (0..list.vertex_count()?).rev() {
            interrupt::poll_at(index)?;
            let bin = list.vertex_at(index)?;
            let priority = match Bin::parse(&label::of(self.table(), bin)?) {
                Some(Bin::Settings(_)) => continue,
                Some(Bin::Priority(number)) if self.sharing.descending => -number,
                Some(Bin::Priority(number)) => number,
                _ => break,
            };
            holders.clear();
            self.table.neighbors(bin, &mut holders)?;
            pairs.extend(holders.iter().map(|&record| (record, priority)));
        }
        // The last of a repeated vertex counts.
        pairs.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        Priorities::with_default(pairs, NO_PRIORITY).map_err(GraphError::backend)
    }
}

impl Graph for Records<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        out.extend(self.list(v)?.iter().map(|neighbor| neighbor.record));
        Ok(())
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.table.key(v)
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        self.table.keys(handles)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.table.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        if Bin::is_label(label) { Ok(None) } else { self.table.find(label) }
    }

    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        let start = out.len();
        self.table.find_all(labels, out)?;
        for (found, label) in out[start..].iter_mut().zip(labels) {
            if Bin::is_label(label) {
                *found = None;
            }
        }
        Ok(())
    }

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        let Some(table) = self.table.snapshot()? else { return Ok(None) };
        Ok(Some(Box::new(self.over(Arc::from(table)))))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        self.table.vertex_list().and(Some(self))
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.sharing.is_weighted.then_some(self)
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        self.table.fetcher().and(Some(self))
    }

    fn records(&self) -> Option<&Records<'_>> {
        Some(self)
    }

    fn priorities(&self) -> Result<Option<Priorities>, GraphError> {
        if self.sharing.priority_column.is_none() {
            return Ok(None);
        }
        self.once(&self.priorities, || self.read_priorities()).map(Some)
    }
}

impl Weights for Records<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        for neighbor in self.list(v)? {
            neighbors.push(neighbor.record);
            weights.push(neighbor.shared_keys.into());
        }
        Ok(())
    }
}

impl VertexList for Records<'_> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        self.once(&self.count, || self.count_records())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        let v = self.table_list()?.vertex_at(index)?;
        let is_record = match self.count.get() {
            Some(&count) => index < count,
            None => self.is_record(v)?,
        };
        if is_record { Ok(v) } else { Err(GraphError::NoSuchVertex(index)) }
    }

    fn prefetch_at(&self, indices: &[u64]) {
        if let Some(list) = self.table.vertex_list() {
            list.prefetch_at(indices);
        }
    }

    fn is_in_natural_order(&self) -> bool {
        true
    }
}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("sharing", &self.sharing).finish_non_exhaustive()
    }
}
