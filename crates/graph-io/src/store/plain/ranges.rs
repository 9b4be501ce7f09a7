//! The plain store, read by byte ranges, as from a web server.
//!
//! Its arrays lie apart, so a list takes up to four round trips: for its offsets, its entries, and
//! the offsets and text of their labels. Finding a label takes a binary search. Each function here
//! serves many vertices at once, so that they share those round trips.

use std::cmp::Ordering;
use std::ops::Range;

use lca_vicinity::{GraphError, Side, Vertex, label};

use super::header::{Header, KEYS, SIDES, Sections, TEXT, WEIGHTS, WIDE_OFFSETS, WIDE_TARGETS};
use crate::database::handles::Handles;
use crate::store::ranged::access::{
    Format, List, Place, Ranges, Summary, damaged, number, opposite,
};

/// Requests are for whole pages, which a cache can serve again.
const PAGE: u64 = 4096;

pub(crate) struct Plain {
    header: Header,
    sections: Sections,
}

/// An array in the file.
#[derive(Clone, Copy)]
struct Array<'a> {
    bytes: &'a Range<usize>,
    /// The bytes of each item.
    width: u64,
}

impl Array<'_> {
    /// Where some of its items lie in the file.
    fn bytes_of(self, items: Range<u64>) -> Result<Range<u64>, GraphError> {
        if items.start > items.end || items.end > self.bytes.len() as u64 / self.width {
            return Err(damaged("an offset"));
        }
        let start = self.bytes.start as u64;
        Ok(start + items.start * self.width..start + items.end * self.width)
    }
}

impl Plain {
    /// Errors are sentences for the user.
    pub(crate) fn new(head: &[u8], file_bytes: u64) -> Result<Self, String> {
        Header::decode(head, file_bytes).map(|(header, sections)| Self { header, sections })
    }

    /// The bytes of an offset or a target, given the flag that makes it wide.
    fn width(&self, wide: u32) -> u64 {
        if self.header.has(wide) { 8 } else { 4 }
    }

    /// The bytes of each of the `wanted` ranges of items, in one round trip.
    fn read<'a>(
        &self,
        file: &dyn Ranges,
        wanted: impl Iterator<Item = (Array<'a>, Range<u64>)>,
    ) -> Result<Vec<Vec<u8>>, GraphError> {
        let exact: Vec<_> =
            wanted.map(|(array, items)| array.bytes_of(items)).collect::<Result<_, _>>()?;
        let widened: Vec<_> = exact.iter().map(|range| self.whole_pages(range)).collect();
        let mut parts = Vec::with_capacity(exact.len());
        for (range, pages) in exact.iter().zip(file.read(&widened)?) {
            let before = (range.start % PAGE) as usize;
            let length = (range.end - range.start) as usize;
            parts.push(pages.iter().skip(before).take(length).copied().collect());
        }
        Ok(parts)
    }

    /// Widens a range of bytes to the pages that it touches.
    fn whole_pages(&self, range: &Range<u64>) -> Range<u64> {
        if range.is_empty() {
            return 0..0;
        }
        let end = range.end.checked_next_multiple_of(PAGE).unwrap_or(range.end);
        range.start / PAGE * PAGE..end.min(self.header.file_bytes)
    }

    /// For each position, the range between its offset and the next.
    fn spans(
        &self,
        file: &dyn Ranges,
        offsets: Array,
        positions: &[u64],
    ) -> Result<Vec<Range<u64>>, GraphError> {
        let pairs = self.read(file, positions.iter().map(|&at| (offsets, at..at + 2)))?;
        let halves = pairs.iter().map(|pair| pair.split_at(pair.len() / 2));
        Ok(halves.map(|(start, end)| number(start)..number(end)).collect())
    }

    /// Where the list of each vertex lies among the targets.
    fn list_spans(
        &self,
        file: &dyn Ranges,
        places: &[Place],
    ) -> Result<Vec<Range<u64>>, GraphError> {
        let positions: Vec<_> = places.iter().map(|place| place.at.start).collect();
        let offsets = Array { bytes: &self.sections.offsets, width: self.width(WIDE_OFFSETS) };
        let spans = self.spans(file, offsets, &positions)?;
        let is_sound = |range: &Range<u64>| {
            range.start <= range.end && range.end - range.start <= self.header.max_degree
        };
        if spans.iter().all(is_sound) { Ok(spans) } else { Err(damaged("a list")) }
    }

    fn labels(&self, file: &dyn Ranges, positions: &[u64]) -> Result<Vec<String>, GraphError> {
        if positions.iter().any(|&at| at >= self.header.vertices) {
            return Err(damaged("a list"));
        }
        if self.header.has(TEXT) {
            let offsets = Array { bytes: &self.sections.text_offsets, width: 8 };
            let text = Array { bytes: &self.sections.text, width: 1 };
            let spans = self.spans(file, offsets, positions)?;
            let labels = self.read(file, spans.into_iter().map(|span| (text, span)))?;
            let decode = |bytes| String::from_utf8(bytes).map_err(|_| damaged("a label"));
            return labels.into_iter().map(decode).collect();
        }
        if self.header.has(KEYS) {
            let table = Array { bytes: &self.sections.keys, width: 8 };
            let keys = self.read(file, positions.iter().map(|&at| (table, at..at + 1)))?;
            return Ok(keys.iter().map(|key| number(key).to_string()).collect());
        }
        Ok(positions.iter().map(|at| (self.header.first_key + at).to_string()).collect())
    }

    fn places(&self, file: &dyn Ranges, positions: &[u64]) -> Result<Vec<Place>, GraphError> {
        let mut places: Vec<_> = positions.iter().map(|&at| place(at, Side::Ball)).collect();
        if self.header.has(SIDES) {
            let sides = Array { bytes: &self.sections.sides, width: 1 };
            let bytes = positions.iter().map(|at| (sides, at / 8..at / 8 + 1));
            for (place, byte) in places.iter_mut().zip(self.read(file, bytes)?) {
                if (number(&byte) >> (place.at.start % 8)) & 1 == 1 {
                    place.side = Side::Bin;
                }
            }
        }
        Ok(places)
    }
}

/// In this format a vertex's place is just its number, kept as an empty range.
fn place(position: u64, side: Side) -> Place {
    Place { at: position..position, degree: None, side }
}

impl Format for Plain {
    fn summary(&self) -> Summary {
        let Header { vertices, entries, max_degree, fingerprint, file_bytes, .. } = self.header;
        let has_sides = self.header.has(SIDES);
        let has_weights = self.header.has(WEIGHTS);
        Summary {
            vertices,
            edges: entries / 2,
            max_degree,
            has_sides,
            has_weights,
            has_distances: self.header.has(super::header::DISTANCES),
            holds_records: self.header.has(super::header::RECORDS),
            fingerprint,
            file_bytes,
        }
    }

    /// A binary search for each label. They go in step, so that each step is one batch of requests.
    fn locate(&self, file: &dyn Ranges, labels: &[&str]) -> Result<Vec<Option<Place>>, GraphError> {
        // The index of each label that is still sought, and the positions at which it may be.
        let mut open: Vec<_> =
            (0..labels.len()).map(|index| (index, 0..self.header.vertices)).collect();
        let mut indices = Vec::new();
        let mut positions = Vec::new();
        loop {
            open.retain(|(_, range)| !range.is_empty());
            if open.is_empty() {
                break;
            }
            let middles: Vec<_> =
                open.iter().map(|(_, range)| range.start.midpoint(range.end)).collect();
            for (((index, range), text), middle) in
                open.iter_mut().zip(self.labels(file, &middles)?).zip(middles)
            {
                match label::natural_order(&text, labels[*index]) {
                    Ordering::Less => range.start = middle + 1,
                    Ordering::Greater => range.end = middle,
                    Ordering::Equal => {
                        indices.push(*index);
                        positions.push(middle);
                        *range = 0..0;
                    }
                }
            }
        }
        let mut found = vec![None; labels.len()];
        for (index, range) in indices.into_iter().zip(self.places(file, &positions)?) {
            found[index] = Some(range);
        }
        Ok(found)
    }

    fn vertices_at(
        &self,
        file: &dyn Ranges,
        handles: &Handles,
        positions: &[u64],
    ) -> Result<Vec<(Vertex, Place)>, GraphError> {
        let pairs = self.labels(file, positions)?.into_iter().zip(self.places(file, positions)?);
        pairs.map(|(label, place)| Ok((handles.handle((&label).into())?, place))).collect()
    }

    fn lists(
        &self,
        file: &dyn Ranges,
        handles: &Handles,
        places: &[Place],
    ) -> Result<Vec<List>, GraphError> {
        let spans = self.list_spans(file, places)?;
        let width = self.width(WIDE_TARGETS);
        let targets = Array { bytes: &self.sections.targets, width };
        let weights = Array { bytes: &self.sections.weights, width: 8 };
        // Two parts for each list: its targets, and its weights if there are any.
        let wanted = spans.iter().flat_map(|span| {
            let weighted = if self.header.has(WEIGHTS) { span.clone() } else { 0..0 };
            [(targets, span.clone()), (weights, weighted)]
        });
        let parts = self.read(file, wanted)?;
        let (parts, _) = parts.as_chunks::<2>();

        let mut positions = Vec::new();
        for [targets, _] in parts {
            positions.extend(targets.chunks(width as usize).map(number));
        }
        let mut entries = self.labels(file, &positions)?.into_iter().zip(positions);
        let mut lists = Vec::new();
        for ([targets, weights], own) in parts.iter().zip(places) {
            let weights: Vec<_> =
                weights.chunks(8).map(|bytes| f64::from_bits(number(bytes))).collect();
            if !weights.iter().all(|weight| weight.is_finite()) {
                return Err(damaged("a weight"));
            }
            let mut neighbors = Vec::new();
            for (label, at) in entries.by_ref().take(targets.len() / width as usize) {
                neighbors.push((handles.handle((&label).into())?, place(at, opposite(own.side))));
            }
            lists.push(List { neighbors, weights });
        }
        Ok(lists)
    }

    fn degrees(&self, file: &dyn Ranges, places: &[Place]) -> Result<Vec<u64>, GraphError> {
        Ok(self.list_spans(file, places)?.into_iter().map(|span| span.end - span.start).collect())
    }
}
