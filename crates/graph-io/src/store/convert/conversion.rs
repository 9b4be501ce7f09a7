//! Takes each kind of input to the output by the quickest way that it allows.

use std::any::Any;
use std::sync::Arc;

use lca_vicinity::Graph;

use super::job::{Job, LEAST_STORED_BYTES};
use super::output::Output;
use super::spill::Spill;
use super::{ConvertReport, Stage};
use crate::backend::{Backend, Context, Edges};
use crate::formats::replay::{replay, vertex_list};
use crate::formats::{self, Content};
use crate::memory::Cleanup;
use crate::source::adjust;
use crate::source::input::Input;
use crate::{Error, Store};

pub(super) struct Conversion<'a> {
    pub(super) job: &'a Job<'a>,
    pub(super) context: &'a Context,
    pub(super) output: &'a Output,
    /// Whether the output is an edge list, and not a store.
    pub(super) as_text: bool,
}

impl Conversion<'_> {
    pub(super) fn run(&self, input: Input) -> Result<ConvertReport, Error> {
        match input {
            Input::Text { content, name, bytes } => self.parse(content, &name, bytes),
            Input::Backend(backend) => {
                let options = self.context.options();
                let mut notes = Vec::new();
                let more = match &options.vertices {
                    Some(vertices) => vertices.load(options, &mut notes)?,
                    None => Vec::new(),
                };
                let mut report = self.read(backend, &more)?;
                report.notes.extend(notes);
                Ok(report)
            }
        }
    }

    fn parse(
        &self,
        content: Content,
        name: &str,
        bytes: Option<u64>,
    ) -> Result<ConvertReport, Error> {
        let mut spill = self.spill()?;
        let observe = |done| self.job.report(Stage::Reading, done, bytes);
        let mut read = formats::stream(content, name, self.context.options(), &mut spill, observe)?;
        // The reader has added the vertices of the options itself.
        let (report, cleanup) = self.finish(spill, &[])?;
        read.complete(name, report.vertices, cleanup)?;
        Ok(ConvertReport { notes: read.notes_and_advice(), read: Some(read), ..report })
    }

    /// `more` are the labels of vertices to add.
    fn read(&self, backend: Arc<dyn Backend>, more: &[String]) -> Result<ConvertReport, Error> {
        let mut spill = self.spill()?;
        if let Some(size) = backend.describe().size {
            self.output.require_room(size.saturating_mul(LEAST_STORED_BYTES))?;
        }
        if backend.scan(&mut Edges(&mut spill), self.context)? {
            return Ok(self.finish(spill, more)?.0);
        }

        // A new checksum must not seal in the damage of an old store.
        backend.verify(self.context)?;
        backend.expect_scan();
        let graph = backend.clone().graph(self.context)?;
        adjust::require_weights(graph.weights().is_some(), self.context.options())?;
        let graph = adjust::cut(graph, self.context.options().weighing()?);
        let snapshot = graph.snapshot()?;
        let graph = snapshot.as_deref().unwrap_or(&*graph);
        if more.is_empty() {
            drop(spill);
            let backend: &dyn Any = &*backend;
            return self.copy(graph, backend.downcast_ref());
        }
        let vertices = vertex_list(graph)?.vertex_count()?;
        self.output.require_room(vertices.saturating_mul(LEAST_STORED_BYTES))?;
        replay(graph, &mut spill, |done, total| self.job.tick(Stage::Reading, done, total))?;
        Ok(self.finish(spill, more)?.0)
    }

    /// Writes `graph` list by list. `store` is the file that it is mapped from, if any.
    fn copy(&self, graph: &dyn Graph, store: Option<&Store>) -> Result<ConvertReport, Error> {
        if !self.as_text {
            return self.job.store(graph, self.output);
        }
        self.job.export(graph, self.output, || {
            if let Some(store) = store {
                store.release_pages();
            }
        })
    }

    fn spill(&self) -> Result<Spill<'_>, Error> {
        Ok(Spill::new(self.job)?.weighing(self.context.options().weighing()?))
    }

    /// Sorts the edges in `spill` into the output. An edge list is written from a temporary store.
    fn finish(&self, mut spill: Spill, more: &[String]) -> Result<(ConvertReport, Cleanup), Error> {
        adjust::require_weights(spill.has_weights(), self.context.options())?;
        adjust::add_vertices(more, spill.has_sides(), &mut spill)?;
        if !self.as_text {
            return spill.finish(&self.output.file, &self.output.name);
        }
        let file = self.job.scratch.file()?;
        let name = self.job.scratch.name();
        let written = spill.finish(&file, &name)?;
        let store = Store::from_file(file, name)?;
        store.expect_scan();
        self.copy(&store, Some(&store))?;
        Ok(written)
    }
}
