//! A solution, set up from names alone, so that no algorithm or option has code of its own here.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lca_algorithms::estimate::{Estimator, Share};
use lca_algorithms::explain::{self, Limits};
use lca_algorithms::{Error, Explorer, Options, Order, Priorities, Query, Ranking};
use lca_algorithms::{Registration, Vertex};
use lca_graph_io::{Source, SourceKind};
use lca_ordering::RankingBuilder;
use lca_vicinity::online::arrival_order;
use lca_vicinity::view::{Line, Vertices};
use lca_vicinity::{Instance, Item, View};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::batch::{Batch, Pace};
use crate::column::{Column, Encoder, Tag};
use crate::error::{Raised, Result};
use crate::graph::Graph;
use crate::labels::Keys;
use crate::signals;

/// A name, a line of help, and a default unless it is a table.
type Parameter = (&'static str, &'static str, Option<&'static str>);

#[derive(IntoPyObject)]
pub(crate) struct Entry {
    name: &'static str,
    shape: String,
    takes_edges: bool,
    needs_sides: bool,
    allows_none: bool,
    lists_edges: bool,
    job: Option<&'static str>,
    guarantee: &'static str,
    alternative: Option<&'static str>,
    parameters: Vec<Parameter>,
}

/// Every registered algorithm, or the one with this name.
#[pyfunction]
pub(crate) fn algorithms(name: Option<&str>) -> Result<Vec<Entry>> {
    let entry = |entry: &Registration| Entry {
        name: entry.name,
        shape: format!("{:?}", entry.kind.shape()),
        takes_edges: entry.kind.takes_edges(),
        needs_sides: entry.kind.needs_sides(),
        allows_none: entry.kind.allows_none(),
        lists_edges: entry.kind.lists_edges(),
        job: entry.job,
        guarantee: entry.guarantee,
        alternative: entry.alternative,
        parameters: entry.parameters.iter().map(|p| (p.name, p.help, p.default)).collect(),
    };
    Ok(match name {
        Some(name) => vec![entry(Registration::find(name)?)],
        None => Registration::all()?.into_iter().map(entry).collect(),
    })
}

type Table = Vec<(String, f64)>;

#[derive(FromPyObject)]
struct Settings {
    algorithm: String,
    seed: u64,
    priority: Option<Table>,
    values: HashMap<String, String>,
    tables: HashMap<String, Table>,
    explorer: String,
    budget: Option<u64>,
    threads: Option<NonZeroUsize>,
    cache: usize,
}

impl Settings {
    fn options(&self, graph: &dyn lca_algorithms::Graph) -> Result<Options> {
        let explorer = Explorer::ALL.iter().find(|known| known.name() == self.explorer);
        let explorer = explorer.ok_or_else(|| {
            let known: Vec<_> = Explorer::ALL.iter().map(|known| known.name()).collect();
            Raised::value(format!("explorer={:?}: expected {}", self.explorer, known.join(", ")))
        })?;
        let mut options = Options::default()
            .explorer(*explorer)
            .budget(self.budget.unwrap_or(Instance::DEFAULT_BUDGET))
            .threads(self.threads.map_or(0, usize::from))
            .cache(self.cache);
        let mut ranking = Ranking::builder(self.seed);
        for (name, value) in &self.values {
            if RankingBuilder::OPTIONS.contains(&name.as_str()) {
                ranking = ranking.option(name, value)?;
            } else {
                options = options.parameter(name, value);
            }
        }
        for (name, table) in &self.tables {
            options = options.table(name, resolve(graph, name, table)?);
        }
        if let Some(table) = &self.priority {
            let priorities = Priorities::new(resolve(graph, "priority", table)?)?;
            ranking = ranking.order(Order::Priority(priorities));
        }
        Ok(options.ranking(ranking.build()?))
    }
}

fn resolve(
    graph: &dyn lca_algorithms::Graph,
    name: &str,
    table: &Table,
) -> Result<Vec<(Vertex, f64)>> {
    let (labels, mut found) = (Vec::from_iter(table.iter().map(|row| &*row.0)), Vec::new());
    graph.find_all(&labels, &mut found)?;
    let row = |((label, number), v): (&(String, f64), Option<Vertex>)| {
        let unknown = || {
            let advice = "if it has no edge, add it with Graph(source, vertices=...)";
            Error::parameter(name, format!("{}; {advice}", Error::UnknownVertex(label.clone())))
        };
        Ok((v.ok_or_else(unknown)?, *number))
    };
    table.iter().zip(found).map(row).collect()
}

#[pyclass(frozen, module = "graph_lca._native")]
pub(crate) struct Solution {
    pub(crate) solution: lca_algorithms::Solution,
    pub(crate) source: Option<Source>,
    is_callback: bool,
    threads: Option<NonZeroUsize>,
    /// Over all batches, as many small ones touch as much of a store as a large one.
    asked: AtomicU64,
}

#[pymethods]
impl Solution {
    #[new]
    fn new(py: Python<'_>, graph: &Graph, mut settings: Settings) -> Result<Self> {
        let Graph { graph, source, is_callback } = graph;
        if *is_callback {
            // The function may be tied to its thread, as a database connection is.
            settings.threads.get_or_insert(NonZeroUsize::MIN);
        }
        let solution = signals::detach(py, || -> Result<_> {
            let options = settings.options(&**graph)?;
            Ok(lca_algorithms::Solution::new(&settings.algorithm, graph.clone(), &options)?)
        })?;
        let (source, is_callback, threads) = (source.clone(), *is_callback, settings.threads);
        Ok(Self { solution, source, is_callback, threads, asked: AtomicU64::new(0) })
    }

    /// The one row of `key`: its tag, its value and its text.
    fn ask(&self, py: Python<'_>, key: Keys) -> Result<(u8, u64, Option<String>)> {
        signals::detach(py, || -> Result<_> {
            let Some(query) = key.query(self.graph(), 0)? else {
                return Ok((Tag::Unknown as u8, 0, None));
            };
            let mut encoder = Encoder::new(self.graph());
            let (tag, value) = encoder.reply(0, query, self.solution.ask(query).answer)?;
            Ok((tag as u8, value, encoder.texts.pop().map(|(_, text)| text)))
        })
    }

    fn batch(&self, py: Python<'_>, keys: Keys, strict: bool) -> Result<Column> {
        self.expect_inquiries(keys.0.len() as u64);
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok());
        let (threads, one_at_a_time) = (threads.map_or(1, usize::from), self.is_callback);
        let batch = Batch { solution: &self.solution, keys: &keys, threads, strict, one_at_a_time };
        signals::detach(py, || batch.run())
    }

    fn solve(&self, py: Python<'_>) -> Result<(Vec<Column>, Column)> {
        signals::detach(py, || -> Result<_> {
            let solution = self.whole()?;
            let (graph, answers) = (&**solution.graph(), solution.solve()?);
            let keys: Vec<_> = answers.iter().map(|(key, _)| key).collect();
            let answers = Column::of(graph, answers.iter().map(|(_, answer)| answer))?;
            Ok((Column::of_keys(graph, &keys)?, answers))
        })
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
        let mut estimator = signals::detach(py, || Estimator::new(&self.solution))?;
        // A bad confidence is refused before the work.
        estimator.estimate(confidence)?;
        let (mut left, mut pace) = (samples, Pace::up_to(1 << 20));
        while left > 0 {
            let instalment = left.min(pace.size as u64);
            signals::detach(py, || estimator.sample(instalment))?;
            py.check_signals()?;
            pace.adapt();
            left -= instalment;
        }
        let estimate = estimator.estimate(confidence)?;
        let interval = |share: Share| (share.fraction, share.low, share.high);
        let buckets = estimate.histogram.iter().map(|b| (b.first, interval(b.share)));
        let fields = PyDict::new(py);
        fields.set_item("share", estimate.share.map(interval))?;
        fields.set_item("size", estimate.size.map(|size| (size.value, size.low, size.high)))?;
        fields.set_item("histogram", buckets.collect::<Vec<_>>())?;
        fields.set_item("samples", estimate.samples)?;
        fields.set_item("unanswered", estimate.unanswered)?;
        fields.set_item("text", estimate.to_string())?;
        Ok(fields)
    }

    /// The answer, the tree and the picture.
    fn explain(&self, py: Python<'_>, key: Keys) -> Result<Option<(Column, String, String)>> {
        signals::detach(py, || -> Result<_> {
            let Some(query) = key.query(self.graph(), 0)? else { return Ok(None) };
            let explanation = self.solution.explain(query)?;
            Ok(Some((
                Column::of(self.graph(), [explanation.answer])?,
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

    fn expect_inquiries(&self, more: u64) {
        let asked = self.asked.fetch_add(more, Relaxed).saturating_add(more);
        self.source.iter().for_each(|source| source.expect_inquiries(asked));
    }

    /// The solution for a run that reads every list. A store on a server is downloaded first.
    fn whole(&self) -> Result<lca_algorithms::Solution> {
        self.source.iter().for_each(Source::expect_scan);
        Ok(match &self.source {
            Some(source) if source.kind() == SourceKind::Store && source.store().is_none() => {
                self.solution.moved_to(source.clone().frozen()?.graph().clone())?
            }
            _ => self.solution.clone(),
        })
    }

    fn arrivals(&self, view: &impl View) -> Result<Vec<Column>> {
        let solution = self.whole()?;
        let instance = Instance::new(solution.graph().clone(), solution.ranking().clone());
        let items = instance.whole(|probe| arrival_order(probe, view))?;
        let keys: Vec<Query> = items.into_iter().map(Item::subject).collect();
        Ok(Column::of_keys(&**solution.graph(), &keys)?)
    }
}
