//! Converts points: without a radius to a store of points, and with one to their edges.

use std::sync::Arc;

use lca_vicinity::Graph;
use lca_vicinity::points::{Geometry, PointTable};

use super::ConvertReport;
use super::conversion::Conversion;
use crate::Error;
use crate::backend::Backend;
use crate::formats::Content;
use crate::source::records::points;
use crate::store::points::{PointStore, writer};

impl Conversion<'_> {
    pub(super) fn parse_points(
        &self,
        content: Content,
        name: &str,
        geometry: Geometry,
    ) -> Result<ConvertReport, Error> {
        let options = self.context.options();
        if self.writes_edges() {
            points::check_radius(geometry, options)?;
        }
        let (table, read) = points::read(content, name, options, geometry)?;
        let mut report = self.write_points(Arc::new(table))?;
        report.notes.splice(..0, read.notes.clone());
        Ok(ConvertReport { read: Some(read), ..report })
    }

    pub(super) fn read_points(&self, store: &PointStore) -> Result<ConvertReport, Error> {
        points::refuse_columns_for_store(self.context.options())?;
        // A new checksum must not seal in the damage of an old store.
        store.verify(self.context)?;
        self.write_points(Arc::new(store.clone()))
    }

    fn writes_edges(&self) -> bool {
        let options = self.context.options();
        self.as_text || options.radius.is_some() || options.wants_weights()
    }

    fn write_points(&self, table: Arc<dyn PointTable>) -> Result<ConvertReport, Error> {
        if !self.writes_edges() {
            return self.store_points(&*table);
        }
        let graph = points::graph_of(table, self.context.options())?;
        graph.require_few_pairs().map_err(|refusal| Error::Points(refusal.to_string()))?;
        let mut report = self.copy(&graph, None)?;
        if graph.priorities()?.is_some() {
            report.notes.push(
                "a graph of edges does not keep the points' priorities, so its answers differ; \
                 without --radius, the output is a store of points that keeps them"
                    .into(),
            );
        }
        Ok(report)
    }

    pub(super) fn store_points(&self, table: &dyn PointTable) -> Result<ConvertReport, Error> {
        if self.job.is_packed {
            let refusal =
                "a store of points cannot be packed; leave out --packed, or give --radius";
            return Err(Error::InvalidOption(refusal.into()));
        }
        let points = writer::write(table, &self.output.file, &self.output.name)?;
        Ok(ConvertReport { holds_points: true, ..ConvertReport::new(points, 0) })
    }
}
