//! An inquiry's access to the graph.

mod caching;
mod meter;
mod ranks;
mod stage;
mod weights;

pub(crate) use meter::Meter;
pub(crate) use stage::{Running, Source};

use crate::{Cache, Csr, Error, Graph, Query, Ranking, Side, Vertex, Work, label};

/// Reads one snapshot of a graph, counts the reads and enforces the budget.
pub struct Probe<'a> {
    pub(crate) graph: &'a dyn Graph,
    pub(crate) csr: Option<Csr<'a>>,
    pub(crate) is_fixed: bool,
    pub(crate) ranking: &'a Ranking,
    /// The instance's ranking, which a stage has unless it brings its own.
    pub(crate) home: &'a Ranking,
    pub(crate) cache: Option<&'a Cache>,
    /// Whether the meter's memo may be used. It belongs to the last stage, under the usual order.
    pub(crate) shares: bool,
    pub(crate) budget: u64,
    pub(crate) meter: &'a mut Meter,
    /// The stages whose answers may be read.
    pub(crate) stages: &'a mut [Running],
}

impl<'a> Probe<'a> {
    /// Appends the neighbours of `v` to `out`.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read, or the budget is spent.
    #[inline]
    pub fn neighbors(&mut self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), Error> {
        if self.ranking.order().is_by_weight() {
            return self.neighbors_to_rank(v, out);
        }
        self.tally(v);
        let before = out.len();
        match self.csr {
            Some(csr) => csr.neighbors(v, out)?,
            None => self.graph.neighbors(v, out)?,
        }
        let entries = out.len().saturating_sub(before) as u64;
        self.meter.work.entries += entries;
        self.meter.poll(entries)?;
        self.check_budget()
    }

    /// Calls `visit` with each neighbour of `v`.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read, or the budget is spent.
    #[inline]
    pub fn for_each_neighbor(&mut self, v: Vertex, visit: impl FnMut(Vertex)) -> Result<(), Error> {
        let mut list = std::mem::take(&mut self.meter.list);
        list.clear();
        let result = self.neighbors(v, &mut list);
        if result.is_ok() {
            list.iter().copied().for_each(visit);
        }
        self.meter.list = list;
        result
    }

    /// The number of neighbours of `v`.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read, or the budget is spent.
    #[inline]
    pub fn degree(&mut self, v: Vertex) -> Result<u64, Error> {
        self.meter.work.degrees += 1;
        self.check_budget()?;
        if let Some(csr) = self.csr {
            return Ok(csr.degree(v)?);
        }
        self.meter.poll(0)?;
        let degree = self.graph.degree(v)?;
        if self.graph.degree_reads_list() {
            // Once for an inquiry, or the neighbours of a hub would each pay for its list.
            let lists_before = self.meter.work.lists;
            self.tally(v);
            if self.meter.work.lists > lists_before {
                self.meter.work.entries += degree;
            }
            self.check_budget()?;
        }
        Ok(degree)
    }

    /// The key of `v`. Hash this, never the handle, wherever an answer needs a coin flip.
    ///
    /// # Errors
    ///
    /// If `v` names no vertex, or the back end fails.
    #[inline]
    pub fn key(&self, v: Vertex) -> Result<u64, Error> {
        Ok(self.csr.map_or_else(|| self.graph.key(v), |csr| csr.key(v))?)
    }

    /// Whether `v` is a ball or a bin.
    ///
    /// # Errors
    ///
    /// If the graph has no sides, or cannot be read.
    pub fn side(&self, v: Vertex) -> Result<Side, Error> {
        let unsided = || Error::unsupported("this needs a bipartite graph of balls and bins");
        Ok(self.graph.sides().ok_or_else(unsided)?.side(v)?)
    }

    /// The snapshot itself. Reads through it are not counted unless you [`charge`](Self::charge) them.
    #[inline]
    pub fn graph(&self) -> &'a dyn Graph {
        self.graph
    }

    /// The snapshot's [`Graph::csr`], which was fetched once.
    #[inline]
    pub fn csr(&self) -> Option<Csr<'a>> {
        self.csr
    }

    /// Whether the graph cannot change, so that every inquiry sees the same lists.
    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.is_fixed
    }

    /// Names the lists that a failed inquiry would have read next, the likeliest first. If it only
    /// stopped for a [`Fetcher`](crate::Fetcher), they may come in the same round.
    #[cold]
    pub fn foresee(&self, vertices: impl IntoIterator<Item = Vertex>) {
        const WORTH_NAMING: usize = 1 << 14;
        if self.csr.is_none() {
            for v in vertices.into_iter().take(WORTH_NAMING) {
                self.graph.prefetch(v);
            }
        }
    }

    /// The arrival order.
    #[inline]
    pub fn ranking(&self) -> &'a Ranking {
        self.ranking
    }

    /// The same inquiry under another arrival order, such as one round's own. It shares nothing with
    /// other inquiries.
    pub fn reordered<'b>(&'b mut self, ranking: &'b Ranking) -> Probe<'b> {
        Probe {
            ranking,
            cache: None,
            shares: false,
            meter: self.meter,
            stages: self.stages,
            ..*self
        }
    }

    /// The same inquiry with no budget, to describe what was found once its work is noted.
    pub fn unlimited(&mut self) -> Probe<'_> {
        Probe { budget: u64::MAX, meter: self.meter, stages: self.stages, ..*self }
    }

    /// Refuses a pair that is no edge. This is not counted as work.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchEdge`], or an error of the graph.
    pub fn require(&self, query: Query) -> Result<(), Error> {
        self.require_with(query, &mut Vec::new())
    }

    #[inline]
    pub(crate) fn require_with(&self, query: Query, list: &mut Vec<Vertex>) -> Result<(), Error> {
        let Query::Edge(u, v) = query else { return Ok(()) };
        let graph = self.graph;
        let (small, large) = if graph.degree(u)? <= graph.degree(v)? { (u, v) } else { (v, u) };
        list.clear();
        graph.neighbors(small, list)?;
        if list.contains(&large) {
            return Ok(());
        }
        Err(Error::NoSuchEdge(Box::new([label::of(graph, u)?, label::of(graph, v)?])))
    }

    /// The most [`Work::reads`] that one inquiry may make.
    #[inline]
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// What this inquiry has cost so far.
    #[inline]
    pub fn work(&self) -> Work {
        self.meter.work
    }

    /// Counts reads that went straight to the graph.
    ///
    /// # Errors
    ///
    /// If the budget is now spent, or the inquiry has been interrupted.
    #[inline]
    pub fn charge(&mut self, work: Work) -> Result<(), Error> {
        self.meter.work.lists += work.lists;
        self.meter.work.entries += work.entries;
        self.meter.work.degrees += work.degrees;
        self.hold(work.peak_bits);
        self.meter.poll(work.reads())?;
        self.check_budget()
    }

    /// Reports how many bits the evaluator holds now.
    #[inline]
    pub fn hold(&mut self, bits: u64) {
        let meter = &mut *self.meter;
        meter.held = bits;
        meter.work.peak_bits = meter.work.peak_bits.max(bits + meter.held_elsewhere);
    }

    /// Starts the next inquiry of a batch: the counters return to zero.
    #[inline]
    pub fn restart(&mut self) {
        self.meter.restart();
    }

    /// Counts the list of `v` once, however often it is read.
    #[inline]
    pub(crate) fn tally(&mut self, v: Vertex) {
        if let Some(tally) = &mut self.meter.tally {
            self.meter.work.lists += u64::from(tally.insert(v, ()).is_none());
        }
    }

    #[inline]
    fn check_budget(&self) -> Result<(), Error> {
        if self.meter.work.reads() > self.budget {
            return Err(Error::Budget { limit: self.budget });
        }
        Ok(())
    }
}

impl std::fmt::Debug for Probe<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Probe")
            .field("work", &self.work())
            .field("budget", &self.budget)
            .finish_non_exhaustive()
    }
}
