//! A solution, and the ways to ask it.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use lca_algorithms::ask::{self, Asker, Pace, Row, Schema, Sink, Sort};
use lca_algorithms::estimate::{Amount, Estimator, Share};
use lca_algorithms::explain::{self, Limits};
use lca_algorithms::follow::Previewer;
use lca_algorithms::{Answer, Query};
use lca_graph_io::output::{self, TableFile};
use lca_graph_io::{IdType, Source, SourceKind};
use lca_vicinity::online::arrival_order;
use lca_vicinity::view::{Line, Vertices};
use lca_vicinity::{Instance, Item, View};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::batch::Batch;
use crate::column::{Column, Keyed, Tag, Tagged, tagged_text};
use crate::error::{Raised, Result};
use crate::follower::{RawChange, RawUpdate, change_of, raw_update};
use crate::graph::Graph;
use crate::labels::Keys;
use crate::reading::Weighing;
use crate::settings::Settings;
use crate::signals;
use crate::table::Table;

#[pyclass(frozen, module = "graph_lca._native")]
pub(crate) struct Solution {
    pub(crate) solution: lca_algorithms::Solution,
    pub(crate) source: Option<Source>,
    is_callback: bool,
    /// Over all batches, as many small ones touch as much of a store as a large one.
    asked: AtomicU64,
}

/// The rows of a table or a file.
#[derive(FromPyObject)]
struct Selection {
    /// `None` for the whole solution.
    keys: Option<Keys>,
    only: Option<bool>,
    /// Whether the caller writes as strings some labels that could be integers.
    has_text_numerals: bool,
    window: Option<[f64; 4]>,
}

#[pymethods]
impl Solution {
    #[new]
    fn new(py: Python<'_>, graph: &Graph, mut settings: Settings) -> Result<Self> {
        if graph.is_callback {
            // The function may be tied to its thread, as a database connection is.
            settings.threads.get_or_insert(NonZeroUsize::MIN);
        }
        settings.take_corrections_of(graph.source.as_ref())?;
        let solution = signals::detach(py, || -> Result<_> {
            let options = settings.options(&*graph.graph)?;
            Ok(lca_algorithms::Solution::new(&settings.algorithm, graph.graph.clone(), &options)?)
        })?;
        Ok(Self {
            solution,
            source: graph.source.clone(),
            is_callback: graph.is_callback,
            asked: AtomicU64::new(0),
        })
    }

    /// What the user should hear about the options.
    fn notes(&self, py: Python<'_>) -> Result<Vec<String>> {
        let spell = |name: &str, value: &str| match name {
            "order" => format!("order={value:?}"),
            "threshold" => format!("threshold={value}"),
            "min-weight" => format!("min_weight={value}"),
            _ => lca_graph_io::Wording::Python.reword(&format!("--{name} {value}")),
        };
        signals::detach(py, || self.solution.notes(spell))
    }

    /// The one row of `key`.
    fn ask(&self, py: Python<'_>, key: Keys) -> Result<Tagged> {
        signals::detach(py, || -> Result<_> {
            let row = match key.with_first(|labels| ask::find(&self.solution, labels)) {
                Ok(query) => Row::of_reply(self.graph(), query, self.solution.ask(query)),
                Err(miss) => Row::Miss(miss),
            };
            match row {
                Row::Answer(_, answer, _) => self.tagged(answer),
                Row::Miss(miss) => match Tag::of_miss(&miss) {
                    Some(tag) => Ok((tag as u8, 0, None)),
                    None => Err(Raised::from(*miss)),
                },
            }
        })
    }

    fn batch(&self, py: Python<'_>, keys: Keys, is_strict: bool) -> Result<Column> {
        signals::detach(py, || -> Result<_> {
            let mut column = Column::with_capacity(keys.len());
            self.batch_of(&keys, is_strict).run(Asker::new(&self.solution), &mut column)?;
            Ok(column)
        })
    }

    fn solve(&self, py: Python<'_>) -> Result<Keyed> {
        signals::detach(py, || -> Result<_> {
            let mut rows = Keyed::default();
            Asker::new(&self.for_full_run()?).solve(&mut rows)?;
            Ok(rows)
        })
    }

    fn table(&self, py: Python<'_>, selection: Selection) -> Result<Table> {
        signals::detach(py, || {
            Table::new(self.fill(&selection, |schema, ids| Ok(output::Table::new(schema, ids)))?)
        })
    }

    /// Returns notes. `inputs` are the files that the graph was read from.
    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        selection: Selection,
        inputs: Vec<PathBuf>,
    ) -> Result<Vec<String>> {
        signals::detach(py, || -> Result<_> {
            for input in &inputs {
                output::require_apart(&path, input)?;
            }
            let file =
                self.fill(&selection, |schema, ids| Ok(TableFile::create(&path, schema, ids)?))?;
            Ok(file.finish()?)
        })
    }

    /// The members of a vertex's cluster. An unknown vertex and a spent budget raise `MissedRow`.
    fn members(&self, py: Python<'_>, key: Keys) -> Result<Column> {
        signals::detach(py, || -> Result<_> {
            let mut column = Column::default();
            self.batch_of(&key, true).run(Asker::new(&self.solution).members()?, &mut column)?;
            Ok(column)
        })
    }

    fn preview(
        &self,
        py: Python<'_>,
        changes: Vec<RawChange>,
        weighing: Weighing,
    ) -> Result<Vec<RawUpdate>> {
        let mut previewer = Previewer::new(&self.solution)?;
        if let Some(kept) = weighing.range() {
            previewer = previewer.with_threshold(kept);
        }
        let changes: Vec<_> = changes.into_iter().map(change_of).collect();
        let updates = signals::detach(py, || previewer.preview(&changes))?;
        Ok(updates.into_iter().map(raw_update).collect())
    }

    fn order(&self, py: Python<'_>, edges: bool) -> Result<Vec<Column>> {
        signals::detach(py, || if edges { self.arrivals(&Line) } else { self.arrivals(&Vertices) })
    }

    fn estimate<'py>(
        &self,
        py: Python<'py>,
        samples: u64,
        confidence: f64,
    ) -> Result<Bound<'py, PyDict>> {
        self.expect_inquiries(samples);
        let estimate = signals::detach(py, || -> Result<_> {
            let mut estimator = Estimator::new(&self.solution)?;
            estimator.expect(samples);
            // A bad confidence is refused before the work.
            estimator.estimate(confidence)?;
            let mut pace = Pace::new(&self.solution);
            let mut left = samples;
            while left > 0 {
                lca_vicinity::interrupt::poll()?;
                let start = Instant::now();
                let size = if self.is_callback { self.solution.threads() } else { pace.size() };
                let instalment = left.min(size as u64);
                estimator.sample(instalment)?;
                pace.learn(instalment as usize, start.elapsed());
                left -= instalment;
            }
            Ok(estimator.estimate(confidence)?)
        })?;
        let interval = |share: Share| (share.fraction, share.low, share.high);
        let amount = |amount: Amount| (amount.value, amount.low, amount.high);
        let buckets =
            estimate.histogram.iter().map(|bucket| (bucket.first, interval(bucket.share)));
        let fields = PyDict::new(py);
        fields.set_item("share", estimate.share.map(interval))?;
        fields.set_item("size", estimate.size.map(|size| (size.value, size.low, size.high)))?;
        fields.set_item("histogram", buckets.collect::<Vec<_>>())?;
        fields.set_item("mean", estimate.mean.map(amount))?;
        fields.set_item("sum", estimate.sum.map(amount))?;
        fields.set_item("samples", estimate.samples)?;
        fields.set_item("unanswered", estimate.unanswered)?;
        fields.set_item("text", estimate.to_string())?;
        Ok(fields)
    }

    /// The answer, the tree and the picture; `None` for an unknown key.
    fn explain(&self, py: Python<'_>, key: Keys) -> Result<Option<(Tagged, String, String)>> {
        signals::detach(py, || -> Result<_> {
            let Some(query) = self.find(&key)? else { return Ok(None) };
            let explanation = self.solution.explain(query)?;
            Ok(Some((
                self.tagged(explanation.answer)?,
                explain::tree(&self.solution, &explanation, Limits::default())?,
                explain::svg(&self.solution, &explanation, Limits::default())?,
            )))
        })
    }
}

impl Solution {
    fn graph(&self) -> &dyn lca_algorithms::Graph {
        &**self.solution.graph()
    }

    /// The query of one key, unless it names a vertex that the graph lacks.
    fn find(&self, key: &Keys) -> Result<Option<Query>> {
        match key.with_first(|labels| ask::find(&self.solution, labels)) {
            Ok(query) => Ok(Some(query)),
            Err(miss) if miss.sort() == Sort::Unknown => Ok(None),
            Err(miss) => Err(Raised::from(*miss)),
        }
    }

    fn tagged(&self, answer: Answer) -> Result<Tagged> {
        Ok(tagged_text(answer.cell().labeled(self.graph())?))
    }

    fn batch_of<'a>(&'a self, keys: &'a Keys, is_strict: bool) -> Batch<'a> {
        self.expect_inquiries(keys.len() as u64);
        Batch { solution: &self.solution, keys, is_strict, is_callback: self.is_callback }
    }

    /// Gives the selected rows to the sink that `start` makes.
    fn fill<S: Sink>(
        &self,
        selection: &Selection,
        start: impl FnOnce(Schema, IdType) -> Result<S>,
    ) -> Result<S> {
        let whole;
        let mut asker = if selection.keys.is_some() || selection.window.is_some() {
            Asker::new(&self.solution)
        } else {
            whole = self.for_full_run()?;
            Asker::new(&whole)
        };
        if let Some(is_member) = selection.only {
            asker = asker.only(is_member)?;
        }
        let schema = asker.schema();
        let schema =
            schema.about(selection.keys.as_ref().map_or(schema.lists_edges, Keys::are_edges));
        let ids =
            match output::id_type(self.graph(), self.source.as_ref().and_then(Source::id_type)) {
                IdType::Integer { .. } if selection.has_text_numerals => IdType::Text,
                ids => ids,
            };
        let mut sink = start(schema, ids)?;
        match (&selection.keys, selection.window) {
            (Some(keys), _) => self.batch_of(keys, true).run(asker, &mut sink)?,
            (None, Some([x0, y0, x1, y1])) => {
                let window = lca_algorithms::points::Window::new(x0, y0, x1, y1);
                asker.window(&window.map_err(lca_algorithms::Error::from)?, &mut sink)?;
            }
            (None, None) => asker.solve(&mut sink)?,
        }
        Ok(sink)
    }

    fn expect_inquiries(&self, more: u64) {
        let asked = self.asked.fetch_add(more, Relaxed).saturating_add(more);
        if let Some(source) = &self.source {
            source.expect_inquiries(asked);
        }
    }

    /// The solution for a run that reads every list. A store on a server is downloaded first.
    fn for_full_run(&self) -> Result<lca_algorithms::Solution> {
        let Some(source) = &self.source else { return Ok(self.solution.clone()) };
        source.expect_scan();
        if source.kind() == SourceKind::Store && source.store().is_none() {
            return Ok(self.solution.moved_to(source.clone().frozen()?.graph().clone())?);
        }
        Ok(self.solution.clone())
    }

    fn arrivals(&self, view: &impl View) -> Result<Vec<Column>> {
        let solution = self.for_full_run()?;
        let instance = Instance::new(solution.graph().clone(), solution.ranking().clone());
        let items = instance.whole(|probe| arrival_order(probe, view))?;
        let keys: Vec<Query> = items.into_iter().map(Item::subject).collect();
        Ok(Column::of_keys(&**solution.graph(), &keys)?)
    }
}
