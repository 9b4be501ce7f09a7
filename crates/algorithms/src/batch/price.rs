//! What a full run would cost, worked out without making one.
//!
//! The price is a time, since that is what inquiries are measured in too: reads cannot be compared,
//! as one takes from 2 to 200 nanoseconds. It is only an estimate. Being wrong by a factor makes a
//! batch slower by at most about that factor, and changes no answer.

use std::time::Duration;

use lca_vicinity::{Instance, interrupt, listing};

use super::clock;
use crate::plugin::registry::SolveCost;
use crate::{Graph, GraphError, InquiryError, Solution};

/// A full run that nobody asked for is made only if it and its graph should fit in this much memory.
pub(super) const MOST_BYTES: u64 = 2 << 30;

/// Starting threads and setting up tables, whatever the size of the graph.
const SETUP: Duration = Duration::from_micros(30);
/// Copying a graph that has no arrays, with which most full runs begin.
const COPYING: SolveCost = SolveCost { per_vertex: 30.0, per_entry: 8.0 };
/// The plain full run of a rule, which ranks and finds its items in hash tables.
const UNTUNED: SolveCost = SolveCost { per_vertex: 160.0, per_entry: 25.0 };
/// What sorting by weight adds to a full run.
const BY_WEIGHT: SolveCost = SolveCost { per_vertex: 0.0, per_entry: 20.0 };

/// The mean degree that is assumed until it has been sampled. It is low, since a price that proves
/// too low is corrected before the run, and one that is too high never comes up.
const ASSUMED_DEGREE: u64 = 4;
/// A run that goes by the keys of records lists no pairs. A record costs it about as much as this many
/// entries would.
const ENTRIES_PER_RECORD: u64 = 14;
const SAMPLED_DEGREES: u64 = 64;
/// A full run that takes this many times its price is given up, and the price is raised.
const MOST_OVERRUN: u32 = 8;
/// A budget below this is always taken as a wish to read little, however small the graph is.
const SMALL_BUDGET: u64 = 1 << 16;

/// The estimated cost of solving one graph whole.
#[derive(Clone)]
pub(crate) struct Price {
    vertices: u64,
    /// The entries of all lists: twice the edges.
    entries: u64,
    /// Whether `entries` is only assumed.
    is_assumed: bool,
    nanoseconds: SolveCost,
    bytes_per_vertex: u64,
    bytes_per_entry: u64,
    /// How many times longer than estimated the run has been seen to take.
    correction: u32,
}

/// How an attempt at a full run ended.
pub(crate) enum Attempt<T> {
    Solved(T),
    /// It costs more than was thought. The price has been raised.
    TooSlow,
    /// It does not fit, or it failed. Inquiries may still succeed, and report any error that they meet.
    Impossible,
}

impl Price {
    /// The price for the solution's graph, if that can be solved unasked. This reads no list.
    pub(crate) fn of(solution: &Solution) -> Option<Self> {
        Self::new(solution, solution.graph().csr().is_some())
    }

    /// The same for a graph of about that size that has no arrays, such as a changed one.
    pub(crate) fn of_copy(solution: &Solution) -> Option<Self> {
        Self::new(solution, false)
    }

    fn new(solution: &Solution, has_arrays: bool) -> Option<Self> {
        let graph = &**solution.graph();
        if graph.fetcher().is_some() || !matches!(graph.snapshot(), Ok(None)) {
            return None;
        }
        let list = graph.vertex_list()?;
        let vertices = list.vertex_count().ok()?;
        let registration = solution.registration();
        let entries = if graph.records().is_some() && registration.solves_by_keys {
            Some(vertices.saturating_mul(ENTRIES_PER_RECORD))
        } else if let Some(csr) = graph.csr() {
            let (_, targets, _) = csr.parts();
            Some(targets.len() as u64)
        } else {
            list.edge_count().map(|edges| edges.saturating_mul(2))
        };
        let tuned = registration.solve_cost;
        let mut nanoseconds = tuned.unwrap_or(UNTUNED);
        if !has_arrays {
            nanoseconds = nanoseconds.plus(COPYING);
        }
        if solution.ranking().order().is_by_weight() {
            nanoseconds = nanoseconds.plus(BY_WEIGHT);
        }
        // These are upper bounds, which count the graph too. A record in an array takes a few words,
        // and one in a hash table that grows by doubling takes a few dozen.
        let hashes_vertices = tuned.is_none() || !has_arrays;
        let hashes_edges = registration.kind.lists_edges()
            || graph.weights().is_some()
            || (tuned.is_none() && solution.parts().0.ranks_edges());
        let price = Self {
            vertices,
            entries: entries.unwrap_or(vertices.saturating_mul(ASSUMED_DEGREE)),
            is_assumed: entries.is_none(),
            nanoseconds,
            bytes_per_vertex: if hashes_vertices { 192 } else { 64 },
            bytes_per_entry: if hashes_edges { 96 } else { 12 },
            correction: 1,
        };
        (price.bytes() <= MOST_BYTES).then_some(price)
    }

    /// The price once the graph has gained so many vertices and entries.
    pub(crate) fn grown(self, vertices: usize, entries: usize) -> Self {
        let vertices = self.vertices + vertices as u64;
        Self { vertices, entries: self.entries + entries as u64, ..self }
    }

    /// How long the run should take.
    pub(crate) fn time(&self) -> Duration {
        let SolveCost { per_vertex, per_entry } = self.nanoseconds;
        let nanoseconds = per_vertex * self.vertices as f64 + per_entry * self.entries as f64;
        (SETUP + Duration::from_nanos(nanoseconds as u64)).saturating_mul(self.correction)
    }

    /// If the user has lowered the budget below what a full run reads, this is what it reads.
    /// A batch then solves the graph only after its inquiries have read as much.
    pub(crate) fn reads_beyond(&self, budget: u64) -> Option<u64> {
        let reads = self.vertices.saturating_add(self.entries).max(SMALL_BUDGET);
        (budget < reads.min(Instance::DEFAULT_BUDGET)).then_some(reads)
    }

    fn bytes(&self) -> u64 {
        let for_vertices = self.vertices.saturating_mul(self.bytes_per_vertex);
        for_vertices.saturating_add(self.entries.saturating_mul(self.bytes_per_entry))
    }

    /// Makes the full run, unless it turns out not to fit or to be much slower than its price.
    /// `alternative` is how long doing without should take, and the run may always take that long.
    pub(crate) fn attempt<T>(
        &mut self,
        graph: &dyn Graph,
        alternative: Duration,
        run: impl FnOnce() -> Result<T, InquiryError>,
    ) -> Attempt<T> {
        if self.is_assumed {
            let assumed = self.time();
            let Ok(entries) = sampled_entries(graph, self.vertices) else {
                return Attempt::Impossible;
            };
            self.entries = entries;
            self.is_assumed = false;
            if self.time() > alternative.max(2 * assumed) {
                return Attempt::TooSlow;
            }
        }
        let bytes = self.bytes();
        if bytes > MOST_BYTES || !listing::can_allocate(bytes) || !interrupt::may_keep(bytes) {
            return Attempt::Impossible;
        }
        match clock::within(self.time().saturating_mul(MOST_OVERRUN).max(alternative), run) {
            Some(Ok(solved)) => Attempt::Solved(solved),
            Some(Err(_)) => Attempt::Impossible,
            None => {
                self.correction = self.correction.saturating_mul(MOST_OVERRUN);
                Attempt::TooSlow
            }
        }
    }
}

/// Estimates the entries of all lists from evenly spaced degrees.
fn sampled_entries(graph: &dyn Graph, vertices: u64) -> Result<u64, GraphError> {
    let Some(list) = graph.vertex_list() else { return Ok(0) };
    let listed = list.vertex_count()?;
    let samples = listed.min(SAMPLED_DEGREES);
    let mut sum = 0;
    let mut largest = 0;
    for at in 0..samples {
        let degree = graph.degree(list.vertex_at(at * listed / samples)?)?;
        sum += degree;
        largest = degree.max(largest);
    }
    // The largest may be the only hub, so it stands for itself alone.
    let others = (sum - largest).saturating_mul(vertices) / samples.max(1);
    Ok(others.saturating_add(largest))
}
