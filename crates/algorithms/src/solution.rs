//! One solution that nobody computes.

pub(crate) mod notes;
mod records;
mod settings;
mod windows;

use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};

use lca_vicinity::{Cache, Instance, listing};

use crate::batch::pool::Pool;
use crate::model::parallel;
use crate::model::snapshot::on_snapshot;
use crate::plugin::{Algorithm, Claim, FullRun, Setup};
use crate::{
    Answer, Answers, Batch, Error, Explanation, Explorer, Graph, GraphError, Inquirer,
    InquiryError, Options, Query, Ranking, Registration, Reply, Vertex,
};

/// An algorithm's solution on one graph under one ranking. Share it freely between threads.
pub struct Solution {
    registration: Registration,
    algorithm: Box<dyn Algorithm>,
    instance: Instance,
    options: Arc<Options>,
    cache: Option<Arc<Cache>>,
    threads: OnceLock<NonZeroUsize>,
    pool: Arc<Pool>,
}

impl Solution {
    /// The solution of the registered algorithm with this name. Nothing is read yet.
    ///
    /// # Errors
    ///
    /// If no algorithm has this name, and else as for [`of`](Self::of).
    pub fn new(algorithm: &str, graph: Arc<dyn Graph>, options: &Options) -> Result<Self, Error> {
        Self::of(Registration::find(algorithm)?, graph, options)
    }

    /// The same for an entry at hand, which need not be registered.
    ///
    /// # Errors
    ///
    /// If a parameter is unknown or out of range, or the algorithm does not suit the graph or the
    /// options.
    pub fn of(
        registration: &Registration,
        graph: Arc<dyn Graph>,
        options: &Options,
    ) -> Result<Self, Error> {
        if registration.kind.needs_sides() && graph.sides().is_none() {
            let name = registration.name;
            let unsided = format!("`{name}` needs a bipartite graph of balls and bins");
            return Err(InquiryError::unsupported(unsided).into());
        }
        if options.ranking.tilt().is_some() {
            let tilted = "a tilted ranking is for one stage of an algorithm, not for a solution";
            return Err(InquiryError::unsupported(tilted).into());
        }
        let by_priorities = records::with_priorities_of(&*graph, options)?;
        let options = by_priorities.as_ref().unwrap_or(options);
        let setup = Setup::new(registration, &*graph, options)?;
        let algorithm = (registration.build)(&setup)?;
        if options.ranking.order().is_by_weight() {
            require_weighted_edges(registration.name, &*algorithm, &*graph)?;
        }
        let cache = match options.cache_bytes {
            0 => None,
            _ if graph.snapshot()?.is_some() => {
                let live = "this graph can change, so its answers cannot be cached";
                return Err(InquiryError::unsupported(live).into());
            }
            bytes => Some(Arc::new(Cache::with_bytes(bytes)?)),
        };
        Ok(Self {
            registration: *registration,
            algorithm,
            instance: Instance::new(graph, options.ranking.clone()).with_budget(options.budget),
            options: Arc::new(options.clone()),
            cache,
            threads: options.threads.map(OnceLock::from).unwrap_or_default(),
            pool: Arc::default(),
        })
    }

    /// The algorithm's entry.
    pub fn registration(&self) -> &Registration {
        &self.registration
    }

    /// The graph.
    pub fn graph(&self) -> &Arc<dyn Graph> {
        self.instance.graph()
    }

    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The most entries and degrees that one inquiry may read.
    pub fn budget(&self) -> u64 {
        self.instance.budget()
    }

    pub(crate) fn parts(&self) -> (&dyn Algorithm, &Instance) {
        (&*self.algorithm, &self.instance)
    }

    /// The same algorithm and options on a graph whose handles mean the same.
    pub(crate) fn on(&self, graph: Arc<dyn Graph>) -> Self {
        let instance =
            Instance::new(graph, self.ranking().clone()).with_budget(self.instance.budget());
        Self { instance, cache: None, ..self.clone() }
    }

    /// The arrival order.
    pub fn ranking(&self) -> &Ranking {
        self.instance.ranking()
    }

    /// The vertex with exactly this label.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownVertex`], or an error of the graph.
    pub fn vertex(&self, label: &str) -> Result<Vertex, Error> {
        self.graph().find(label)?.ok_or_else(|| Error::UnknownVertex(label.into()))
    }

    /// The answer at the vertex with this label.
    ///
    /// # Errors
    ///
    /// If there is no such vertex, the graph cannot be read, or the budget is spent.
    pub fn get(&self, label: &str) -> Result<Answer, Error> {
        let v = self.vertex(label)?;
        match self.ask(Query::Vertex(v)).answer {
            // A live graph may lose the vertex after its look-up.
            Err(InquiryError::Graph(GraphError::NoSuchVertex(gone))) if gone == v => {
                Err(Error::UnknownVertex(label.into()))
            }
            answer => Ok(answer?),
        }
    }

    /// One independent inquiry.
    pub fn ask(&self, query: Query) -> Reply {
        self.pool.with(|| self.inquirer(), |inquirer| inquirer.ask(query))
    }

    /// Starts a batch, whose queries share their work over any number of calls.
    pub fn batch(&self) -> Batch<'_> {
        Batch::new(self)
    }

    /// The reply to each query, asked as one [`Batch`] on all threads.
    pub fn ask_all(&self, queries: &[Query]) -> Vec<Reply> {
        self.batch().ask_all(queries)
    }

    /// Like [`ask_all`](Self::ask_all), but hands each chunk of queries and its replies to `digest`
    /// on the thread that answered them. The results are in order.
    pub fn ask_chunks<T: Send>(
        &self,
        queries: &[Query],
        digest: impl Fn(&[Query], Vec<Reply>) -> T + Sync,
    ) -> Vec<T> {
        self.batch().ask_chunks(queries, digest)
    }

    /// A handle for independent inquiries on one thread, which reuses its buffers and waits for no lock.
    pub fn inquirer(&self) -> Inquirer {
        let inquirer =
            Inquirer::new(self.instance.clone(), self.algorithm.evaluator(self.explorer()));
        self.cache.iter().cloned().fold(inquirer, Inquirer::with_cache)
    }

    /// Which neighbours settled the answer, and what the inquiry costs under this explorer.
    ///
    /// # Errors
    ///
    /// If the query names no vertex or edge, the graph cannot be read, or the budget is spent.
    pub fn explain(&self, query: Query) -> Result<Explanation, Error> {
        Ok(self.instance.inquire(|probe| {
            probe.require(query)?;
            self.algorithm.evaluator(self.explorer()).answer(probe, query)?;
            let work = probe.work();
            probe.restart();
            let mut explanation = self.algorithm.explain(probe, query)?;
            explanation.work = work;
            records::name_keys(probe.graph(), &mut explanation)?;
            Ok(explanation)
        })?)
    }

    /// Every answer, by one global run. This is far faster than asking for each.
    ///
    /// # Errors
    ///
    /// If the graph cannot be listed or read, or is too large to hold.
    pub fn solve(&self) -> Result<Answers, Error> {
        Ok(self.full_run()?)
    }

    pub(crate) fn full_run(&self) -> Result<Answers, InquiryError> {
        self.instance.whole(|probe| {
            if !self.registration.solves_by_keys {
                listing::require_few_pairs(probe.graph())?;
            }
            self.algorithm.solve(probe, self.full_run_plan())
        })
    }

    /// The full run on another state of the graph, in which handles mean the same.
    pub(crate) fn full_run_of(&self, state: &dyn Graph) -> Result<Answers, InquiryError> {
        self.instance.whole_of(state, |probe| self.algorithm.solve(probe, self.full_run_plan()))
    }

    /// Every answer, by the naive run that all others are verified against.
    ///
    /// # Errors
    ///
    /// If the graph cannot be listed or read, or is too large to hold.
    pub fn reference(&self) -> Result<Answers, Error> {
        Ok(self.instance.whole(|probe| {
            listing::require_few_pairs(probe.graph())?;
            self.algorithm.reference(probe, self.full_run_plan())
        })?)
    }

    /// Tests that `answers` are a feasible solution of this problem, under any order at all.
    /// If they are not, the error is [`Error::Infeasible`].
    ///
    /// # Errors
    ///
    /// That verdict, or an error of the graph.
    pub fn check(&self, answers: &Answers) -> Result<(), Error> {
        on_snapshot(&**self.graph(), |graph| {
            listing::require_few_pairs(graph)?;
            self.algorithm.check(&Claim::new(graph, self.registration.kind, answers)?)
        })
    }

    /// Tests that feasible `answers` also keep the algorithm's own [bound](Registration::with_bound),
    /// if it has one. If they do not, the error is [`Error::Infeasible`].
    ///
    /// # Errors
    ///
    /// That verdict, or an error of the graph.
    pub fn check_bound(&self, answers: &Answers) -> Result<(), Error> {
        let Registration { kind, bound: Some(bound), .. } = self.registration else {
            return Ok(());
        };
        on_snapshot(&**self.graph(), |graph| bound(&Claim::new(graph, kind, answers)?))
    }

    pub(crate) fn explorer(&self) -> Explorer {
        self.options.explorer
    }

    fn full_run_plan(&self) -> FullRun {
        FullRun { edges: self.registration.kind.lists_edges(), threads: self.threads() }
    }

    /// The threads for batches and full runs.
    pub fn threads(&self) -> usize {
        // Asking the system reads several files, which one inquiry should not pay for.
        self.threads.get_or_init(parallel::cores).get()
    }

    pub(crate) fn pool(&self) -> &Arc<Pool> {
        &self.pool
    }
}

fn require_weighted_edges(
    name: &str,
    algorithm: &dyn Algorithm,
    graph: &dyn Graph,
) -> Result<(), InquiryError> {
    let problem = if !algorithm.ranks_edges() {
        format!(
            "`{name}` does not let edges arrive, so it cannot go by their weight as `matching` can"
        )
    } else if graph.weights().is_none() {
        "an order by weight needs weights, and the graph was opened without any".into()
    } else {
        return Ok(());
    };
    Err(InquiryError::unsupported(problem))
}

impl Clone for Solution {
    fn clone(&self) -> Self {
        Self {
            algorithm: self.algorithm.clone(),
            instance: self.instance.clone(),
            options: self.options.clone(),
            cache: self.cache.clone(),
            threads: self.threads.clone(),
            pool: Arc::default(),
            ..*self
        }
    }
}

impl std::fmt::Debug for Solution {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solution")
            .field("algorithm", &self.registration.name)
            .finish_non_exhaustive()
    }
}
