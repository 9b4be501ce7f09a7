//! The live table of keys, and one state of it.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use lca_vicinity::records::Bin;
use lca_vicinity::{
    Fetcher, Graph, GraphError, Lists, Side, Sides, Vertex, VertexList, Wanted, label,
};

use super::reading::Neighbors;
use super::{RecordTable, Rows};
use crate::Error;
use crate::database::listing::Listing;

struct Snapshot<'a> {
    table: &'a RecordTable,
    rows: Mutex<Box<dyn Rows + 'a>>,
    /// The whole table, once its vertices have been listed. It then serves the reads too.
    listing: OnceLock<Arc<Listing>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl RecordTable {
    fn now(&self) -> Result<Snapshot<'_>, GraphError> {
        let rows = self.database.begin().map_err(Error::into_graph_error)?;
        Ok(Snapshot { table: self, rows: Mutex::new(rows), listing: OnceLock::new() })
    }

    fn count_afresh(&self) -> Result<Arc<Listing>, GraphError> {
        let listing = self.now()?.listing()?.clone();
        *lock(&self.counted) = Some(listing.clone());
        Ok(listing)
    }
}

impl Snapshot<'_> {
    fn read(&self, labels: &[&str], enough: Option<usize>) -> Result<Neighbors, GraphError> {
        let found = self.table.reading(&mut **lock(&self.rows)).neighbors(labels, enough);
        found.map_err(|failure| failure.error.into_graph_error())
    }

    /// Puts the lists of `vertices` in `out`. Of a key with `enough` records, only a count is put,
    /// which may be too low but is no less than that.
    fn put(
        &self,
        vertices: &[Vertex],
        enough: Option<usize>,
        out: &mut Lists,
    ) -> Result<(), GraphError> {
        if vertices.is_empty() {
            return Ok(());
        }
        let labels = vertices.iter().map(|&v| label::of(self, v)).collect::<Result<Vec<_>, _>>()?;
        let found = self.read(&Vec::from_iter(labels.iter().map(String::as_str)), enough)?;
        out.add_round_trips(1);
        for (&v, label) in vertices.iter().zip(&labels) {
            let Some(neighbors) = found.get(label) else { continue };
            if Bin::is_label(label) && enough.is_some_and(|enough| neighbors.len() >= enough) {
                out.put_degree(v, neighbors.len() as u64);
                continue;
            }
            let mut list = self.table.handles.handles(neighbors.keys().map(String::as_str))?;
            list.sort_unstable();
            out.put(v, &list, &[]);
        }
        Ok(())
    }

    fn listing(&self) -> Result<&Arc<Listing>, GraphError> {
        if let Some(listing) = self.listing.get() {
            return Ok(listing);
        }
        let copy = self.table.reading(&mut **lock(&self.rows)).copy();
        let copy = copy.map_err(|failure| failure.error.into_graph_error())?;
        let listing = Listing::new(copy, &self.table.handles)?;
        Ok(self.listing.get_or_init(|| Arc::new(listing)))
    }
}

impl Graph for Snapshot<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        if let Some(listing) = self.listing.get() {
            return listing.neighbors(v, out, None);
        }
        let mut lists = Lists::default();
        self.put(&[v], None, &mut lists)?;
        let (list, _) = lists.get(v).ok_or(GraphError::NoSuchVertex(v))?;
        out.extend_from_slice(list);
        Ok(())
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.table.handles.key(v)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.table.handles.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        let mut found = Vec::new();
        self.find_all(&[label], &mut found)?;
        Ok(found.pop().flatten())
    }

    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        let found = self.read(labels, Some(1))?;
        for &label in labels {
            let handle = found.get(label).map(|_| self.table.handles.handle(label.into()));
            out.push(handle.transpose()?);
        }
        Ok(())
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        Some(self.table)
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        Some(self)
    }
}

impl Fetcher for Snapshot<'_> {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        let Some(listing) = self.listing.get() else {
            // The view asks for the size of a key only to learn whether that is above the limit.
            let most =
                self.table.request.sharing.max_shared.and_then(|most| usize::try_from(most).ok());
            self.put(&wanted.degrees, most.and_then(|most| most.checked_add(1)), out)?;
            return self.put(&wanted.lists, None, out);
        };
        for &v in &wanted.degrees {
            if let Some(degree) = listing.degree(v) {
                out.put_degree(v, degree);
            }
        }
        for &v in wanted.lists.iter().filter(|&&v| listing.degree(v).is_some()) {
            let mut list = Vec::new();
            listing.neighbors(v, &mut list, None)?;
            out.put(v, &list, &[]);
        }
        Ok(())
    }
}

impl VertexList for Snapshot<'_> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.listing()?.len())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.listing()?.vertex_at(index)
    }
}

impl Graph for RecordTable {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.now()?.neighbors(v, out)
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.handles.key(v)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.handles.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        self.now()?.find(label)
    }

    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        self.now()?.find_all(labels, out)
    }

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        Ok(Some(Box::new(self.now()?)))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        Some(self)
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        Some(self)
    }
}

impl Fetcher for RecordTable {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        self.now()?.fetch(wanted, out)
    }
}

impl VertexList for RecordTable {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.count_afresh()?.len())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        let counted = lock(&self.counted).clone();
        counted.map_or_else(|| self.count_afresh(), Ok)?.vertex_at(index)
    }
}

impl Sides for RecordTable {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        Ok(if Bin::is_label(&label::of(self, v)?) { Side::Bin } else { Side::Ball })
    }
}
