//! The plain store, read by ranges. Its arrays are apart, so a list takes up to four round trips,
//! and a label a binary search.

use std::cmp::Ordering;
use std::ops::Range;

use lca_vicinity::{GraphError, Side, Vertex, label};

use super::header::{Header, KEYS, Layout, SIDES, TEXT, WEIGHTS, WIDE_OFFSETS, WIDE_TARGETS};
use crate::database::handles::Handles;
use crate::store::ranged::access::{
    Format, List, Place, Ranges, Summary, damaged, number, opposite,
};

/// Requests are for whole pages, which a cache can serve again.
const PAGE: u64 = 4096;

pub(crate) struct Plain {
    header: Header,
    layout: Layout,
}

/// An array in the file, and the bytes of each of its items.
type Array<'a> = (&'a Range<usize>, u64);

impl Plain {
    /// Errors are sentences for the user.
    pub(crate) fn new(head: &[u8], file_bytes: u64) -> Result<Self, String> {
        Header::decode(head, file_bytes).map(|(header, layout)| Self { header, layout })
    }

    fn width(&self, wide: u32) -> u64 {
        if self.header.has(wide) { 8 } else { 4 }
    }

    /// The bytes of some items of some arrays.
    fn read<'a>(
        &self,
        file: &dyn Ranges,
        wanted: impl Iterator<Item = (Array<'a>, Range<u64>)>,
    ) -> Result<Vec<Vec<u8>>, GraphError> {
        let locate = |((array, width), items): (Array, Range<u64>)| {
            let (start, fits) = (array.start as u64, items.end <= array.len() as u64 / width);
            let bytes = || start + items.start * width..start + items.end * width;
            (fits && items.start <= items.end).then(bytes).ok_or_else(|| damaged("an offset"))
        };
        let exact = wanted.map(locate).collect::<Result<Vec<_>, _>>()?;
        let widen = |it: &Range<u64>| {
            let end = it.end.checked_next_multiple_of(PAGE).unwrap_or(it.end);
            if it.is_empty() {
                0..0
            } else {
                it.start / PAGE * PAGE..end.min(self.header.file_bytes)
            }
        };
        let pages = file.read(&exact.iter().map(widen).collect::<Vec<_>>())?;
        let cut = |(it, page): (&Range<u64>, &[u8])| {
            page.iter()
                .skip((it.start % PAGE) as usize)
                .take((it.end - it.start) as usize)
                .copied()
                .collect()
        };
        Ok(exact.iter().zip(pages.iter().map(|page| &**page)).map(cut).collect())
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

    fn list_spans(
        &self,
        file: &dyn Ranges,
        places: &[Place],
    ) -> Result<Vec<Range<u64>>, GraphError> {
        let positions: Vec<_> = places.iter().map(|place| place.at.start).collect();
        let spans =
            self.spans(file, (&self.layout.offsets, self.width(WIDE_OFFSETS)), &positions)?;
        let is_sound =
            |it: &Range<u64>| it.start <= it.end && it.end - it.start <= self.header.max_degree;
        if spans.iter().all(is_sound) { Ok(spans) } else { Err(damaged("a list")) }
    }

    fn labels(&self, file: &dyn Ranges, positions: &[u64]) -> Result<Vec<String>, GraphError> {
        if positions.iter().any(|&at| at >= self.header.vertices) {
            return Err(damaged("a list"));
        }
        if self.header.has(TEXT) {
            let spans = self.spans(file, (&self.layout.text_offsets, 8), positions)?;
            let texts =
                self.read(file, spans.into_iter().map(|span| ((&self.layout.text, 1), span)))?;
            return texts
                .into_iter()
                .map(|it| String::from_utf8(it).map_err(|_| damaged("a label")))
                .collect();
        }
        if self.header.has(KEYS) {
            let keys =
                self.read(file, positions.iter().map(|&at| ((&self.layout.keys, 8), at..at + 1)))?;
            return Ok(keys.iter().map(|key| number(key).to_string()).collect());
        }
        Ok(positions.iter().map(|at| (self.header.first_key + at).to_string()).collect())
    }

    fn places(&self, file: &dyn Ranges, positions: &[u64]) -> Result<Vec<Place>, GraphError> {
        let mut places: Vec<_> = positions.iter().map(|&at| place(at, Side::Ball)).collect();
        if self.header.has(SIDES) {
            let bytes = positions.iter().map(|at| ((&self.layout.sides, 1), at / 8..at / 8 + 1));
            for (place, byte) in places.iter_mut().zip(self.read(file, bytes)?) {
                if number(&byte) >> (place.at.start % 8) & 1 == 1 {
                    place.side = Side::Bin;
                }
            }
        }
        Ok(places)
    }
}

fn place(position: u64, side: Side) -> Place {
    Place { at: position..position, degree: None, side }
}

impl Format for Plain {
    fn summary(&self) -> Summary {
        let Header { vertices, entries, max_degree, fingerprint, file_bytes, .. } = self.header;
        let (has_sides, has_weights) = (self.header.has(SIDES), self.header.has(WEIGHTS));
        Summary {
            vertices,
            edges: entries / 2,
            max_degree,
            has_sides,
            has_weights,
            fingerprint,
            file_bytes,
        }
    }

    /// All the searches go in step.
    fn locate(&self, file: &dyn Ranges, labels: &[&str]) -> Result<Vec<Option<Place>>, GraphError> {
        let mut open: Vec<_> =
            (0..labels.len()).map(|job| (job, 0..self.header.vertices)).collect();
        let (mut jobs, mut positions) = (Vec::new(), Vec::new());
        loop {
            open.retain(|(_, range)| !range.is_empty());
            if open.is_empty() {
                break;
            }
            let middles: Vec<_> = open.iter().map(|(_, it)| it.start.midpoint(it.end)).collect();
            for (((job, range), text), middle) in
                open.iter_mut().zip(self.labels(file, &middles)?).zip(middles)
            {
                match label::natural_order(&text, labels[*job]) {
                    Ordering::Less => range.start = middle + 1,
                    Ordering::Greater => range.end = middle,
                    Ordering::Equal => {
                        jobs.push(*job);
                        positions.push(middle);
                        *range = 0..0;
                    }
                }
            }
        }
        let mut found = vec![None; labels.len()];
        jobs.into_iter()
            .zip(self.places(file, &positions)?)
            .for_each(|(job, it)| found[job] = Some(it));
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
        let (spans, width) = (self.list_spans(file, places)?, self.width(WIDE_TARGETS));
        let parts = spans.iter().flat_map(|span| {
            let weights = if self.header.has(WEIGHTS) { span.clone() } else { 0..0 };
            [((&self.layout.targets, width), span.clone()), ((&self.layout.weights, 8), weights)]
        });
        let parts = self.read(file, parts)?;
        let targets = parts.iter().step_by(2).flat_map(|list| list.chunks(width as usize));
        let positions: Vec<_> = targets.map(number).collect();
        let mut entries = self.labels(file, &positions)?.into_iter().zip(positions);
        let list = |([targets, weights], own): (&[Vec<u8>; 2], &Place)| {
            let weights: Vec<_> = weights.chunks(8).map(|it| f64::from_bits(number(it))).collect();
            if !weights.iter().all(|weight| weight.is_finite()) {
                return Err(damaged("a weight"));
            }
            let neighbors =
                entries.by_ref().take(targets.len() / width as usize).map(|(label, at)| {
                    handles.handle((&label).into()).map(|u| (u, place(at, opposite(own.side))))
                });
            Ok(List { neighbors: neighbors.collect::<Result<_, _>>()?, weights })
        };
        parts.as_chunks().0.iter().zip(places).map(list).collect()
    }

    fn degrees(&self, file: &dyn Ranges, places: &[Place]) -> Result<Vec<u64>, GraphError> {
        Ok(self.list_spans(file, places)?.into_iter().map(|span| span.end - span.start).collect())
    }
}
