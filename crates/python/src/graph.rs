//! A graph from a specification, from columns of labels, or from a function.

use std::path::PathBuf;
use std::sync::Arc;

use lca_algorithms::{Query, Side};
use lca_graph_io::{ConvertOptions, FnGraph, GraphBuilder, Source, Wording};
use lca_vicinity::{interrupt, label, listing, threshold};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::column::Column;
use crate::error::Result;
use crate::labels::{Keys, Labels};
use crate::reading::{Weighing, read_options};
use crate::signals;

#[pyclass(frozen, module = "graph_lca._native")]
pub(crate) struct Graph {
    pub(crate) graph: Arc<dyn lca_algorithms::Graph>,
    pub(crate) source: Option<Source>,
    pub(crate) is_callback: bool,
}

/// The graph, saying that its weights are distances if they are.
fn marked(
    graph: Arc<dyn lca_algorithms::Graph>,
    are_distances: bool,
) -> Arc<dyn lca_algorithms::Graph> {
    match are_distances {
        true => lca_vicinity::distances(graph.clone()).unwrap_or(graph),
        false => graph,
    }
}

impl Graph {
    pub(crate) fn of_source(source: Source) -> Self {
        Self { graph: source.graph().clone(), source: Some(source), is_callback: false }
    }
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn open(
        py: Python<'_>,
        spec: PathBuf,
        reading: &Bound<'_, PyDict>,
        weighing: &Bound<'_, PyDict>,
    ) -> Result<Self> {
        let options = read_options(&[reading, weighing])?;
        let source = signals::detach(py, || lca_graph_io::open(spec, &options))?;
        Ok(Self::of_source(source))
    }

    /// With `bins`, each edge is (ball, bin), and `vertices` are balls.
    #[staticmethod]
    fn build(
        py: Python<'_>,
        sources: Labels,
        targets: Labels,
        vertices: Labels,
        bins: Option<Labels>,
        weights: Option<(PyBuffer<f64>, Weighing)>,
    ) -> Result<Self> {
        let mut builder =
            if bins.is_some() { GraphBuilder::bipartite() } else { GraphBuilder::new() };
        if let Some((_, weighing)) = &weights {
            builder = builder.weighted().merge(weighing.merge()?);
            builder = weighing.range().into_iter().fold(builder, GraphBuilder::threshold);
        }
        let are_distances = weights.as_ref().is_some_and(|(_, weighing)| weighing.distances);
        let weights = weights.map_or(Ok(Vec::new()), |(weights, _)| weights.to_vec(py))?;
        let graph = signals::detach(py, || {
            if let Some(bins) = &bins {
                vertices.iter().try_for_each(|v| builder.add_vertex_on(v, Side::Ball))?;
                bins.iter().try_for_each(|v| builder.add_vertex_on(v, Side::Bin))?;
            } else {
                vertices.iter().try_for_each(|v| builder.add_vertex(v))?;
            }
            for (row, (u, v)) in sources.iter().zip(targets.iter()).enumerate() {
                interrupt::poll_at(row as u64)?;
                match weights.get(row) {
                    Some(&weight) => builder.add_weighted_edge(u, v, weight)?,
                    None => builder.add_edge(u, v)?,
                }
            }
            builder.build()
        })?;
        Ok(Self { graph: marked(Arc::new(graph), are_distances), source: None, is_callback: false })
    }

    #[staticmethod]
    fn from_function(neighbors: Py<PyAny>) -> Self {
        let graph = FnGraph::labeled(move |label| {
            let list = Python::attach(|py| neighbors.call1(py, (label,))?.extract(py));
            list.map_err(|error: PyErr| error.into()).map(|list: Option<Vec<String>>| list)
        });
        Self { graph: Arc::new(graph), source: None, is_callback: true }
    }

    #[staticmethod]
    fn from_weighted_function(edges: Py<PyAny>, weighing: Weighing) -> Result<Self> {
        let mut graph: Arc<dyn lca_algorithms::Graph> =
            Arc::new(FnGraph::weighted(weighing.merge()?, move |label| {
                let list = Python::attach(|py| edges.call1(py, (label,))?.extract(py));
                list.map_err(|error: PyErr| error.into())
                    .map(|list: Option<Vec<(String, f64)>>| list)
            }));
        if let Some(cut) = weighing.range().and_then(|range| threshold(graph.clone(), range)) {
            graph = cut;
        }
        Ok(Self { graph: marked(graph, weighing.distances), source: None, is_callback: true })
    }

    #[getter]
    fn has_weights(&self) -> bool {
        self.graph.weights().is_some()
    }

    #[getter]
    fn fingerprint(&self) -> Option<String> {
        Some(self.source.as_ref()?.fingerprint()?.to_string())
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        let notes = self.source.iter().flat_map(Source::notes);
        notes.map(|note| Wording::Python.reword(note)).collect()
    }

    #[getter]
    fn has_keys(&self) -> bool {
        self.graph.records().is_some()
    }

    #[getter]
    fn has_sides(&self) -> bool {
        self.graph.sides().is_some()
    }

    /// A store on a server, held to the version that was last seen.
    fn pinned(&self, py: Python<'_>) -> Result<Self> {
        let source = signals::detach(py, || self.source.clone().map(Source::pinned).transpose())?;
        let graph = source.as_ref().map_or(&self.graph, Source::graph).clone();
        Ok(Self { graph, source, is_callback: self.is_callback })
    }

    fn vertex_count(&self, py: Python<'_>) -> Result<Option<u64>> {
        signals::detach(py, || self.graph.vertex_list().map(|list| list.vertex_count()).transpose())
    }

    /// `None` unless the count is known without a scan.
    fn edge_count(&self) -> Option<u64> {
        let list = self.graph.vertex_list()?;
        list.edge_count().or(list.max_degree().filter(|&degree| degree == 0))
    }

    fn contains(&self, py: Python<'_>, key: Keys) -> Result<bool> {
        signals::detach(py, || -> Result<_> {
            let mut found = Vec::new();
            key.with_first(|labels| self.graph.find_all(labels, &mut found))?;
            let [Some(u), Some(v)] = found[..] else { return Ok(matches!(found[..], [Some(_)])) };
            let mut list = Vec::new();
            self.graph.neighbors(u, &mut list)?;
            Ok(list.contains(&v))
        })
    }

    /// The vertices at these positions, or the edges that have their earlier end there.
    fn page(&self, py: Python<'_>, start: u64, stop: u64, edges: bool) -> Result<Vec<Column>> {
        signals::detach(py, || -> Result<_> {
            let graph = &*self.graph;
            let mut keys = Vec::new();
            let list = listing::vertex_list(graph)?;
            for index in start..stop {
                let u = list.vertex_at(index)?;
                if !edges {
                    keys.push(Query::Vertex(u));
                    continue;
                }
                let own = label::of(graph, u)?;
                let mut others = Vec::new();
                graph.neighbors(u, &mut others)?;
                for v in others {
                    if label::natural_order(&own, &label::of(graph, v)?).is_lt() {
                        keys.push(Query::Edge(u, v));
                    }
                }
            }
            Ok(Column::of_keys(graph, &keys)?)
        })
    }

    /// Returns notes.
    fn save(&self, py: Python<'_>, path: PathBuf, packed: bool) -> Result<Vec<String>> {
        self.source.iter().for_each(Source::expect_scan);
        let report = signals::detach(py, || {
            let mut options = ConvertOptions::default();
            options.packed = packed;
            // A list at a time would be a request at a time.
            let whole = self.source.clone().map(Source::frozen).transpose()?;
            lca_graph_io::write_store(
                &**whole.as_ref().map_or(&self.graph, Source::graph),
                path,
                &options,
            )
        })?;
        Ok(report.notes)
    }
}
