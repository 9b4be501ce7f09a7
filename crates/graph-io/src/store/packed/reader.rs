//! Reads a packed store, by ranges or whole.

use std::ops::Range;

use lca_vicinity::{GraphError, Side, Vertex, interrupt};
use xxhash_rust::xxh3::xxh3_64;

use super::header::{HEADER_BYTES, Header, TAG_BYTES};
use super::record::Record;
use crate::Error;
use crate::database::handles::Handles;
use crate::formats::sink::Sink;
use crate::store::ranged::access::{Format, List, Place, Ranges, Summary, damaged, number};

#[derive(Clone, Copy)]
pub(crate) struct Packed(Header);

impl Packed {
    /// Errors are sentences for the user.
    pub(crate) fn new(head: &[u8], file_bytes: u64) -> Result<Self, String> {
        Header::decode(head, file_bytes).map(Self)
    }

    /// Checks every byte of `file`, which this is the header of.
    pub(crate) fn verify(&self, file: &[u8]) -> Result<(), GraphError> {
        let is_sound = file.get(HEADER_BYTES as usize..).map(xxh3_64) == Some(self.0.body_checksum);
        let fault = "the store's checksum does not match; convert the graph again";
        if is_sound { Ok(()) } else { Err(GraphError::Damaged(fault.into())) }
    }

    /// Verifies `file`, and sends its graph to `sink`. `tick` is told how many vertices are done,
    /// and of how many.
    pub(crate) fn stream(
        &self,
        file: &[u8],
        sink: &mut dyn Sink,
        tick: impl Fn(u64, u64),
    ) -> Result<(), Error> {
        let Summary { vertices, has_sides, has_weights, .. } = self.0.summary;
        self.verify(file)?;
        if has_sides {
            sink.bipartite();
        }
        if has_weights {
            sink.weighted();
        }
        let part = |at: &Range<u64>| file.get(at.start as usize..at.end as usize);
        for position in 0..vertices {
            tick(position, vertices);
            interrupt::poll_at(position)?;
            let read = || {
                let at = self.between(part(&self.0.offsets(position))?)?;
                let record = Record::decode(&self.0, &at, part(&at)?)?;
                Some((record.entries()?, record))
            };
            let (entries, Record { label, place, .. }) =
                read().ok_or_else(|| damaged("a record"))?;
            sink.vertex(label, has_sides.then_some(place.side))?;
            // An edge is in the records of both its ends. The earlier one sends it, with the ball
            // first.
            for entry in entries.iter().filter(|entry| entry.place.at.start > place.at.start) {
                let (a, b) = if place.side == Side::Bin {
                    (entry.label, label)
                } else {
                    (label, entry.label)
                };
                match entry.weight {
                    Some(weight) => sink.weighted_edge(a, b, weight)?,
                    None => sink.edge(a, b)?,
                }
            }
        }
        Ok(())
    }

    /// The range of a record, from the bytes of its offset and the next.
    fn between(&self, offsets: &[u8]) -> Option<Range<u64>> {
        let (start, end) = offsets.split_at(offsets.len() / 2);
        self.0.record(number(start), number(end).checked_sub(number(start))?)
    }

    /// Fetches the records at `ranges` in one round trip, and passes each through `take`.
    fn records<T>(
        &self,
        file: &dyn Ranges,
        ranges: &[Range<u64>],
        mut take: impl FnMut(Record) -> Result<T, GraphError>,
    ) -> Result<Vec<T>, GraphError> {
        let records = ranges.iter().zip(file.read(ranges)?).map(|(at, bytes)| {
            take(Record::decode(&self.0, at, &bytes).ok_or_else(|| damaged("a record"))?)
        });
        records.collect()
    }

    /// The records in the bucket at `at` that have this tag, and whether the bucket is full. A
    /// label that is not in a full bucket may have overflowed into the next.
    fn candidates(&self, at: u64, bucket: &[u8], tag: u32) -> Option<(Vec<Range<u64>>, bool)> {
        let mut found = Vec::new();
        for slot in self.0.verified(at, bucket)?.chunks_exact(self.0.slot_bytes() as usize) {
            let (own, range) = slot.split_at(TAG_BYTES as usize);
            let (start, length) = range.split_at(range.len() / 2);
            if number(start) == 0 {
                return Some((found, false));
            } else if number(own) == u64::from(tag) {
                found.push(self.0.record(number(start), number(length))?);
            }
        }
        Some((found, true))
    }
}

impl Format for Packed {
    fn summary(&self) -> Summary {
        self.0.summary
    }

    /// All labels are sought together. Each step fetches one bucket for each, and then the records
    /// whose tags match. Only the record can confirm a tag, and the inquiry needs that anyway.
    fn locate(&self, file: &dyn Ranges, labels: &[&str]) -> Result<Vec<Option<Place>>, GraphError> {
        struct Search {
            /// The label's index in `labels`.
            index: usize,
            first_bucket: u64,
            tag: u32,
        }

        let mut found = vec![None; labels.len()];
        let mut searches = Vec::new();
        for (index, label) in labels.iter().enumerate() {
            let (first_bucket, tag) = self.0.hash(label);
            searches.push(Search { index, first_bucket, tag });
        }
        for step in 0..self.0.buckets {
            let bucket = |search: &Search| (search.first_bucket + step) % self.0.buckets;
            let buckets: Vec<_> = searches.iter().map(|it| self.0.bucket(bucket(it))).collect();
            // The records to fetch, and beside each the index of the label that it may have.
            let mut ranges = Vec::new();
            let mut indices = Vec::new();
            let mut overflowing = Vec::new();
            let contents = file.read(&buckets)?;
            for ((search, at), bytes) in searches.into_iter().zip(&buckets).zip(contents) {
                let (candidates, is_full) = self
                    .candidates(at.start, &bytes, search.tag)
                    .ok_or_else(|| damaged("the index"))?;
                for range in candidates {
                    ranges.push(range);
                    indices.push(search.index);
                }
                if is_full {
                    overflowing.push(search);
                }
            }
            let mut indices = indices.into_iter();
            self.records(file, &ranges, |record| {
                if let Some(index) = indices.next()
                    && record.label == labels[index].into()
                {
                    found[index] = Some(record.place);
                }
                Ok(())
            })?;
            overflowing.retain(|search| found[search.index].is_none());
            searches = overflowing;
            if searches.is_empty() {
                break;
            }
        }
        Ok(found)
    }

    fn vertices_at(
        &self,
        file: &dyn Ranges,
        handles: &Handles,
        positions: &[u64],
    ) -> Result<Vec<(Vertex, Place)>, GraphError> {
        let offsets =
            file.read(&positions.iter().map(|&at| self.0.offsets(at)).collect::<Vec<_>>())?;
        let ranges = offsets.iter().map(|pair| self.between(pair)).collect::<Option<Vec<_>>>();
        let ranges = ranges.ok_or_else(|| damaged("an offset"))?;
        self.records(file, &ranges, |record| Ok((handles.handle(record.label)?, record.place)))
    }

    fn lists(
        &self,
        file: &dyn Ranges,
        handles: &Handles,
        places: &[Place],
    ) -> Result<Vec<List>, GraphError> {
        let ranges: Vec<_> = places.iter().map(|place| place.at.clone()).collect();
        self.records(file, &ranges, |record| {
            let mut list = List::default();
            for entry in record.entries().ok_or_else(|| damaged("a record"))? {
                list.neighbors.push((handles.handle(entry.label)?, entry.place));
                list.weights.extend(entry.weight);
            }
            Ok(list)
        })
    }

    fn degrees(&self, _: &dyn Ranges, places: &[Place]) -> Result<Vec<u64>, GraphError> {
        places.iter().map(|place| place.degree.ok_or_else(|| damaged("a degree"))).collect()
    }
}
