//! The resources of one conversion, and the writing of a graph that can list its vertices.

use std::fs::File;
use std::io::{self, Write};

use lca_vicinity::Graph;

use super::output::Output;
use super::{ConvertOptions, ConvertReport, Progress, Stage, copy};
use crate::formats::replay::vertex_list;
use crate::store::scratch::Scratch;
use crate::{Error, write_edge_list};

/// A vertex or an entry of a list takes at least this much of a store.
pub(super) const LEAST_STORED_BYTES: u64 = 4;
/// A vertex takes at least a character and a separator in an edge list.
const LEAST_TEXT_BYTES: u64 = 2;
/// With less than this, the buffers of a merge would not fit.
const LEAST_MEMORY: u64 = 64 << 10;
/// Progress is reported once in so many steps.
const STEPS_PER_REPORT: u64 = 1 << 16;
/// The pages of a store are given back no more often than once in so many bytes of text.
const LEAST_BYTES_BETWEEN_RELEASES: u64 = 16 << 20;

pub(super) struct Job<'a> {
    pub(super) memory: usize,
    pub(super) scratch: Scratch,
    pub(super) is_packed: bool,
    progress: Option<&'a (dyn Fn(Progress) + Send + Sync)>,
}

impl<'a> Job<'a> {
    pub(super) fn new(options: &'a ConvertOptions, scratch: &Scratch) -> Self {
        Self {
            memory: options.memory.clamp(LEAST_MEMORY, isize::MAX as u64) as usize,
            scratch: scratch.clone(),
            is_packed: options.packed,
            progress: options.progress.as_deref(),
        }
    }

    pub(super) fn report(&self, stage: Stage, done: u64, total: Option<u64>) {
        if let Some(progress) = self.progress {
            progress(Progress { stage, done, total });
        }
    }

    /// Reports now and then, for a count that goes up by one.
    #[inline]
    pub(super) fn tick(&self, stage: Stage, done: u64, total: u64) {
        if done.is_multiple_of(STEPS_PER_REPORT) {
            self.report(stage, done, Some(total));
        }
    }

    /// Writes a plain store.
    pub(super) fn store(&self, graph: &dyn Graph, output: &Output) -> Result<ConvertReport, Error> {
        let list = vertex_list(graph)?;
        let entries = list.edge_count().unwrap_or(0).saturating_mul(2);
        let items = list.vertex_count()?.saturating_add(entries);
        output.require_room(items.saturating_mul(LEAST_STORED_BYTES))?;
        copy::copy(graph, self, &output.file, &output.name)
    }

    /// Writes an edge list. A graph that is mapped would come to fill the memory, so
    /// `release_pages` is called each time that a quarter of the memory has gone out as text.
    pub(super) fn export(
        &self,
        graph: &dyn Graph,
        output: &Output,
        release_pages: impl Fn(),
    ) -> Result<ConvertReport, Error> {
        let list = vertex_list(graph)?;
        let vertices = list.vertex_count()?;
        output.require_room(vertices.saturating_mul(LEAST_TEXT_BYTES))?;
        let between_releases = (self.memory as u64 / 4).max(LEAST_BYTES_BETWEEN_RELEASES);
        let mut done = 0;
        let observe = |bytes: u64| {
            if (done + bytes) / between_releases > done / between_releases {
                release_pages();
            }
            done += bytes;
            self.report(Stage::Exporting, done, None);
        };
        let file = ObservedFile { file: &output.file, observe };
        write_edge_list(graph, file).map_err(|error| match error {
            Error::Io { error, .. } => Error::io(&output.name, error),
            other => other,
        })?;
        let edges = match list.edge_count() {
            Some(edges) => edges,
            None => {
                let degrees = (0..vertices).map(|index| graph.degree(list.vertex_at(index)?));
                degrees.sum::<Result<u64, _>>()? / 2
            }
        };
        Ok(ConvertReport::new(vertices, edges))
    }
}

/// A file that tells a closure the size of each write.
struct ObservedFile<'a, F> {
    file: &'a File,
    observe: F,
}

impl<F: FnMut(u64)> Write for ObservedFile<'_, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        (self.observe)(count as u64);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
