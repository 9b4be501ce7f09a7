//! Takes each kind of input to the output by the quickest way that it allows.

use std::any::Any;
use std::sync::Arc;

use lca_vicinity::records::{Records, Sharing};
use lca_vicinity::{Graph, GraphError, VertexList};

use super::job::{Job, LEAST_STORED_BYTES};
use super::output::Output;
use super::records::{WithoutSettings, add_settings};
use super::spill::Spill;
use super::{ConvertReport, Stage};
use crate::backend::{Backend, Context, Edges};
use crate::formats::replay::{replay, vertex_list};
use crate::formats::{self, Content};
use crate::memory::Cleanup;
use crate::source::adjust;
use crate::source::input::Input;
use crate::source::records::{self, AsEdges, settings};
use crate::store::plain;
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
        let has_distances = self.context.options().distances
            || matches!(&input, Input::Backend(backend) if backend.describe().has_distances);
        let report = match input {
            Input::Text { content, name, bytes } => self.parse(content, &name, bytes)?,
            Input::Backend(backend) => {
                let options = self.context.options();
                let mut notes = Vec::new();
                let more = match &options.vertices {
                    Some(vertices) => vertices.load(options, &mut notes)?,
                    None => Vec::new(),
                };
                let mut report = self.read(backend, &more)?;
                report.notes.extend(notes);
                report
            }
        };
        self.remember_distances(has_distances)?;
        Ok(report)
    }

    fn remember_distances(&self, has_distances: bool) -> Result<(), Error> {
        if self.as_text || !has_distances {
            return Ok(());
        }
        plain::mark_distances(&self.output.file)
            .map_err(|error| Error::io(&self.output.name, error))
    }

    fn parse(
        &self,
        content: Content,
        name: &str,
        bytes: Option<u64>,
    ) -> Result<ConvertReport, Error> {
        let options = self.context.options();
        if let Some(geometry) = records::points::geometry(options)? {
            return self.parse_points(content, name, geometry);
        }
        if let Some(sharing) = settings::of_table(options)? {
            let mut spill = Spill::new(self.job)?;
            let mut edges = AsEdges::new(&mut spill, &sharing.columns);
            let read = records::read(content, name, options, &sharing, &mut edges)?;
            let report = self.finish_records(spill, sharing, &[])?;
            return Ok(ConvertReport { notes: read.notes.clone(), read: Some(read), ..report });
        }
        let mut spill = self.spill()?;
        let observe = |done| self.job.report(Stage::Reading, done, bytes);
        let mut read = formats::stream(content, name, options, &mut spill, observe)?;
        // The reader has added the vertices of the options itself.
        let (report, cleanup) = self.finish(spill, &[])?;
        read.complete(name, report.vertices, cleanup)?;
        Ok(ConvertReport { notes: read.notes_and_advice(), read: Some(read), ..report })
    }

    /// `more` are the labels of vertices to add.
    fn read(&self, backend: Arc<dyn Backend>, more: &[String]) -> Result<ConvertReport, Error> {
        if let Some(store) = (&*backend as &dyn Any).downcast_ref() {
            return self.read_points(store);
        }
        let description = backend.describe();
        if description.remembers_sharing || description.sharing.is_some() {
            return self.read_records(backend, more);
        }
        // This refuses the options about records.
        settings::of_graph(None, self.context.options())?;
        let mut spill = self.spill()?;
        if let Some(size) = description.size {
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

    fn read_records(
        &self,
        backend: Arc<dyn Backend>,
        more: &[String],
    ) -> Result<ConvertReport, Error> {
        let table = backend.clone().graph(self.context)?;
        let own = backend.describe().own_sharing(&*table)?;
        let sharing = settings::of_graph(own, self.context.options())?;
        let sharing =
            sharing.ok_or_else(|| GraphError::backend("the source no longer holds records"))?;
        let mut spill = Spill::new(self.job)?;
        if !backend.scan(&mut Edges(&mut WithoutSettings(&mut spill)), self.context)? {
            backend.verify(self.context)?;
            backend.expect_scan();
            let snapshot = table.snapshot()?;
            self.replay_table(snapshot.as_deref().unwrap_or(&*table), &mut spill)?;
        }
        self.finish_records(spill, sharing, more)
    }

    /// Writes a graph that is open already, and cannot change.
    pub(super) fn write(&self, graph: &dyn Graph) -> Result<ConvertReport, Error> {
        if let Some(points) = graph.points().filter(|_| !self.as_text) {
            return self.store_points(&**points.table());
        }
        match graph.records() {
            Some(records) if self.as_text => self.write_pairs(records),
            Some(records) => {
                let mut spill = Spill::new(self.job)?;
                self.replay_table(records.table(), &mut spill)?;
                self.finish_records(spill, records.sharing().clone(), &[])
            }
            None => {
                let report = self.copy(graph, None)?;
                self.remember_distances(graph.weights().is_some_and(|it| it.are_distances()))?;
                Ok(report)
            }
        }
    }

    fn replay_table(&self, table: &dyn Graph, spill: &mut Spill) -> Result<(), Error> {
        let tick = |done, total| self.job.tick(Stage::Reading, done, total);
        replay(table, &mut WithoutSettings(spill), tick)
    }

    /// Sorts the table of keys in `spill` into the output. Pairs are written from a temporary store.
    fn finish_records(
        &self,
        mut spill: Spill,
        sharing: Sharing,
        more: &[String],
    ) -> Result<ConvertReport, Error> {
        adjust::add_vertices(more, true, &mut spill)?;
        add_settings(&mut spill, &sharing)?;
        let (file, name) = if self.as_text {
            (self.job.scratch.file()?, self.job.scratch.name())
        } else {
            let name = self.output.name.clone();
            (self.output.file.try_clone().map_err(|error| Error::io(&name, error))?, name)
        };
        let (written, _) = spill.finish(&file, &name)?;
        let table = Arc::new(Store::from_file(file, name)?);
        let records = Records::new(table.clone(), sharing);
        if self.as_text {
            table.expect_scan();
            return self.write_pairs(&records);
        }
        Ok(ConvertReport { vertices: records.vertex_count()?, holds_records: true, ..written })
    }

    fn write_pairs(&self, records: &Records) -> Result<ConvertReport, Error> {
        records.require_few_pairs().map_err(|error| match error {
            lca_vicinity::Error::Graph(error) => error.into(),
            refusal => Error::InvalidOption(refusal.to_string()),
        })?;
        self.copy(records, None)
    }

    /// Writes `graph` list by list. `store` is the file that it is mapped from, if any.
    pub(super) fn copy(
        &self,
        graph: &dyn Graph,
        store: Option<&Store>,
    ) -> Result<ConvertReport, Error> {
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
