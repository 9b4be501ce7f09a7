//! A store of points: a mapped file that opens in constant time, and serves any radius.
//!
//! Every column is in the order of a [k-d tree](tree), and a vertex is a place in that order. So the
//! coordinates, labels and priorities of a window lie on few pages. Only the header is checked on
//! opening; every read of a section is checked for its bounds.

pub(crate) mod header;
pub(crate) mod writer;

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use header::{HEADER_BYTES, Header, Sections};
use lca_vicinity::points::{Geometry, Location, Point, PointTable, Region};
use lca_vicinity::records::NO_PRIORITY;
use lca_vicinity::{Graph, GraphError, Priorities, Vertex, VertexList, label};
use xxhash_rust::xxh3::xxh3_128;

use super::plain::mapping::Mapping;
use crate::backend::{Backend, Context, Description};
use crate::memory::points::tree;
use crate::{Error, Fingerprint, SourceKind, source};

/// Cheap to clone.
#[derive(Clone)]
pub(crate) struct PointStore(Arc<Mapped>);

struct Mapped {
    file: File,
    name: String,
    mapping: Mapping,
    header: Header,
    sections: Sections,
}

impl PointStore {
    /// `head` is the start of `file`.
    pub(crate) fn open(file: File, name: String, head: &[u8]) -> Result<Self, Error> {
        let failed = |error| Error::io(&name, error);
        let refusal = |message| Error::Store { file: name.clone(), message };
        if cfg!(target_endian = "big") {
            return Err(refusal("a store cannot be read on a big-endian machine".into()));
        }
        let file_bytes = file.metadata().map_err(failed)?.len();
        let (header, sections) = Header::decode(head, file_bytes).map_err(refusal)?;
        let mapping = Mapping::new(&file).map_err(failed)?;
        Ok(Self(Arc::new(Mapped { file, name, mapping, header, sections })))
    }

    /// The sections of numbers start at multiples of their size, so the cast cannot fail.
    #[inline]
    fn section<T: bytemuck::Pod>(&self, bytes: &Range<usize>) -> &[T] {
        let bytes = self.0.mapping.bytes().get(bytes.clone()).unwrap_or_default();
        bytemuck::try_cast_slice(bytes).unwrap_or_default()
    }

    /// The entry of `v` in a section that has one for each point.
    #[inline]
    fn entry<T: bytemuck::Pod>(&self, section: &Range<usize>, v: Vertex) -> Result<T, GraphError> {
        let entry = usize::try_from(v).ok().and_then(|at| self.section(section).get(at));
        entry.copied().ok_or(GraphError::NoSuchVertex(v))
    }

    fn text_of(&self, v: Vertex) -> Result<&str, GraphError> {
        let Sections { text_ends, texts, .. } = &self.0.sections;
        let end: u64 = self.entry(text_ends, v)?;
        let start: u64 = if v == 0 { 0 } else { self.entry(text_ends, v - 1)? };
        let bytes = self.section::<u8>(texts).get(start as usize..end as usize);
        bytes.and_then(|bytes| str::from_utf8(bytes).ok()).ok_or_else(|| damaged("a label"))
    }
}

fn damaged(what: &str) -> GraphError {
    GraphError::Damaged(format!("{what} in the store is invalid; convert the points again").into())
}

impl PointTable for PointStore {
    fn geometry(&self) -> Geometry {
        self.0.header.geometry
    }

    fn location(&self, v: Vertex) -> Result<Option<Location>, GraphError> {
        if v >= self.0.header.points {
            return Err(GraphError::NoSuchVertex(v));
        }
        let coordinates = self.section(&self.0.sections.coordinates);
        let geometry = self.geometry();
        let location = tree::location_at(coordinates, geometry.dimensions(), v as usize);
        location.map(|it| geometry.checked(it).map_err(|_| damaged("a coordinate"))).transpose()
    }

    fn search(
        &self,
        region: &Region,
        most: usize,
        found: &mut Vec<Point>,
    ) -> Result<(), GraphError> {
        let coordinates = self.section(&self.0.sections.coordinates);
        tree::search(coordinates, self.geometry().dimensions(), region, most, found);
        Ok(())
    }

    fn label_rank(&self, v: Vertex) -> Result<u64, GraphError> {
        self.entry::<u32>(&self.0.sections.label_ranks, v).map(u64::from)
    }
}

impl Graph for PointStore {
    fn neighbors(&self, v: Vertex, _: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.key(v).map(drop)
    }

    #[inline]
    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.entry(&self.0.sections.keys, v)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        if self.0.header.has_text_labels {
            out.push_str(self.text_of(v)?);
        } else {
            out.push_str(itoa::Buffer::new().format(self.key(v)?));
        }
        Ok(())
    }

    /// A binary search of the vertices in the order of their labels.
    fn find(&self, wanted: &str) -> Result<Option<Vertex>, GraphError> {
        let mut range = 0..self.0.header.points;
        let mut text = String::new();
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            let v = self.vertex_at(middle)?;
            text.clear();
            self.label(v, &mut text)?;
            match label::natural_order(&text, wanted) {
                std::cmp::Ordering::Less => range.start = middle + 1,
                std::cmp::Ordering::Equal => return Ok(Some(v)),
                std::cmp::Ordering::Greater => range.end = middle,
            }
        }
        Ok(None)
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn priorities(&self) -> Result<Option<Priorities>, GraphError> {
        if !self.0.header.has_priorities {
            return Ok(None);
        }
        let store = self.clone();
        let priority = move |v| store.entry(&store.0.sections.priorities, v).unwrap_or(NO_PRIORITY);
        Ok(Some(Priorities::computed(Arc::new(priority))))
    }
}

impl VertexList for PointStore {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.0.header.points)
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        let v = self.entry::<u32>(&self.0.sections.by_label, index)?.into();
        if v < self.0.header.points { Ok(v) } else { Err(damaged("the order of labels")) }
    }

    fn is_in_natural_order(&self) -> bool {
        true
    }
}

impl Backend for PointStore {
    fn describe(&self) -> Description {
        Description {
            fingerprint: Some(Fingerprint::of(&self.0.header.encode())),
            file_bytes: Some(self.0.mapping.bytes().len() as u64),
            ..Description::of(SourceKind::Store)
        }
    }

    fn graph(self: Arc<Self>, context: &Context) -> Result<Arc<dyn Graph>, Error> {
        source::records::points::refuse_columns_for_store(context.options())?;
        Ok(Arc::new(source::records::points::graph_of(self, context.options())?))
    }

    fn verify(&self, _: &Context) -> Result<(), Error> {
        self.expect_scan();
        let body = self.0.mapping.bytes().get(HEADER_BYTES..).unwrap_or_default();
        if xxh3_128(body) == self.0.header.checksum {
            return Ok(());
        }
        let message = "the store is damaged: its checksum differs; convert the points again".into();
        Err(Error::Store { file: self.0.name.clone(), message })
    }

    fn expect_scan(&self) {
        self.0.mapping.expect_scan(&self.0.file);
    }
}
