//! A snapshot as far as it has been fetched.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::{HashMap, HashSet};

use crate::{
    Fetcher, Graph, GraphError, Lists, Sides, Vertex, VertexList, Wanted, Weights, interrupt,
};

/// The most degrees that are fetched on a guess, for one inquiry in one round.
const GUESSED_DEGREES: usize = 4096;
/// A list that is known to be longer is not fetched on a guess.
const GUESSED_ENTRIES: u64 = 1024;
/// The most lists that are fetched on a guess, around labels that were looked up together.
const GUESSED_NEIGHBORS: usize = 512;

/// Serves the lists at hand. A read of any other stops the inquiry, or else waits for that list.
pub(crate) struct Fetched<'a> {
    graph: &'a dyn Graph,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    lists: Lists,
    /// The vertices that were asked for, and that the back end does not have.
    absent: HashSet<Vertex>,
    /// What [`Graph::find_all`] found for each label.
    found: HashMap<Box<str>, Option<Vertex>>,
    /// The next request.
    wanted: Wanted,
    /// Whether a read fetches what it misses, rather than stop the inquiry.
    waits: bool,
    attempt: Attempt,
}

/// What one run of one inquiry did.
#[derive(Default)]
struct Attempt {
    /// Whether it needed something that is not here.
    stopped: bool,
    /// The vertices whose lists it asked for, in order.
    read: Vec<Vertex>,
    /// The vertices whose lists it expected to need after that.
    hints: Vec<Vertex>,
    /// Whether it was a degree that it stopped for.
    missed_degree: bool,
}

impl<'a> Fetched<'a> {
    /// Starts out waiting for each list.
    pub(crate) fn new(graph: &'a dyn Graph) -> Option<Self> {
        let state = Mutex::new(State { waits: true, ..State::default() });
        graph.fetcher().map(|_| Self { graph, state })
    }

    pub(super) fn ahead(&self) -> usize {
        self.graph.fetcher().map_or(0, Fetcher::ahead)
    }

    /// About how many words have been fetched.
    pub(super) fn words(&self) -> usize {
        self.state().lists.words()
    }

    pub(super) fn round_trips(&self) -> u32 {
        self.state().lists.round_trips()
    }

    /// Drops all that was fetched, but goes on counting round trips.
    pub(super) fn forget(&self) {
        let state = &mut *self.state();
        let round_trips = std::mem::take(state).lists.round_trips();
        state.lists.add_round_trips(round_trips);
    }

    pub(super) fn want(&self, lists: impl Iterator<Item = Vertex>) {
        self.state().wanted.lists.extend(lists);
    }

    /// Starts an inquiry that stops at the first list that is not here.
    pub(super) fn begin_attempt(&self) {
        self.begin(false);
    }

    /// Starts an inquiry that waits for each list that is not here.
    pub(super) fn begin_alone(&self) {
        self.begin(true);
    }

    fn begin(&self, waits: bool) {
        let state = &mut *self.state();
        state.waits = waits;
        let attempt = &mut state.attempt;
        attempt.stopped = false;
        attempt.missed_degree = false;
        attempt.read.clear();
        attempt.hints.clear();
    }

    /// If the attempt was stopped, this wants the lists of `roots`, and returns the inquiry's hints.
    pub(super) fn end_attempt(&self, roots: [Vertex; 2]) -> Option<Vec<Vertex>> {
        let State { lists, absent, wanted, attempt, .. } = &mut *self.state();
        if !attempt.stopped {
            return None;
        }
        let is_new = |v: &&Vertex| lists.get(**v).is_none() && !absent.contains(*v);
        wanted.lists.extend(roots.iter().filter(is_new));
        if attempt.missed_degree {
            // An inquiry that ranks one neighbour by degree will rank them all. A local database is asked
            // about the neighbours in the last list, and a server about those in every list.
            let recent =
                attempt.read.iter().rev().take(if self.ahead() == 0 { 1 } else { usize::MAX });
            let entries = recent.filter_map(|&v| lists.get(v)).flat_map(|list| list.0);
            let unknown = entries.filter(|&&u| lists.degree(u).is_none());
            wanted.degrees.extend(unknown.take(GUESSED_DEGREES));
        }
        Some(std::mem::take(&mut attempt.hints))
    }

    pub(super) fn has(&self, v: Vertex) -> bool {
        self.state().lists.get(v).is_some()
    }

    /// Wants a list that may be needed, and tells whether it was worth that.
    pub(super) fn guess(&self, v: Vertex) -> bool {
        let State { lists, absent, wanted, .. } = &mut *self.state();
        let is_worth =
            !absent.contains(&v) && lists.degree(v).is_none_or(|it| it <= GUESSED_ENTRIES);
        if is_worth {
            wanted.lists.push(v);
        }
        is_worth
    }

    /// Fetches all that stopped inquiries want.
    pub(super) fn fetch(&self) -> Result<(), GraphError> {
        self.state().fetch(self.graph)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What `take` finds of `v`, once that is here.
    fn read<T>(
        &self,
        v: Vertex,
        degree_only: bool,
        mut take: impl FnMut(&Lists) -> Option<T>,
    ) -> Result<T, GraphError> {
        let state = &mut *self.state();
        state.wanted.neighbor_degrees |= degree_only;
        if !degree_only && !state.waits {
            state.attempt.read.push(v);
        }
        if let Some(found) = take(&state.lists) {
            return Ok(found);
        }
        if !state.absent.contains(&v) {
            if degree_only {
                state.wanted.degrees.push(v);
            } else {
                state.wanted.lists.push(v);
            }
            if !state.waits {
                state.attempt.stopped = true;
                state.attempt.missed_degree |= degree_only;
                return Err(GraphError::backend(NotFetched));
            }
            state.fetch(self.graph)?;
        }
        take(&state.lists).ok_or_else(|| absence(self.graph, v))
    }
}

/// The back end's own words for a vertex that it left out.
#[cold]
fn absence(graph: &dyn Graph, v: Vertex) -> GraphError {
    graph.neighbors(v, &mut Vec::new()).err().unwrap_or(GraphError::NoSuchVertex(v))
}

/// Unwinds a stopped inquiry, whose reply is then thrown away.
#[derive(Debug, thiserror::Error)]
#[error("the list has not been fetched yet")]
struct NotFetched;

impl State {
    fn fetch(&mut self, graph: &dyn Graph) -> Result<(), GraphError> {
        interrupt::poll()?;
        let mut wanted = std::mem::take(&mut self.wanted);
        for vertices in [&mut wanted.lists, &mut wanted.degrees] {
            vertices.sort_unstable();
            vertices.dedup();
        }
        wanted.degrees.retain(|v| wanted.lists.binary_search(v).is_err());
        graph.fetcher().map_or(Ok(()), |fetcher| fetcher.fetch(&wanted, &mut self.lists))?;
        interrupt::note_fetched(self.lists.words());
        self.absent.extend(wanted.lists.iter().filter(|&&v| self.lists.get(v).is_none()));
        self.absent.extend(wanted.degrees.iter().filter(|&&v| self.lists.degree(v).is_none()));
        Ok(())
    }
}

impl Graph for Fetched<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.read(v, false, |lists| lists.get(v).map(|list| out.extend_from_slice(list.0)))
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        self.read(v, true, |lists| lists.degree(v))
    }

    fn degree_reads_list(&self) -> bool {
        self.graph.degree_reads_list()
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.graph.key(v)
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        self.graph.keys(handles)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.graph.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        let known = self.state().found.get(label).copied();
        known.map_or_else(|| self.graph.find(label), Ok)
    }

    /// Whoever looks many labels up is about to read around them. So their lists are fetched at once,
    /// and those of their neighbours come with the next request.
    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        let first = out.len();
        self.graph.find_all(labels, out)?;
        let state = &mut *self.state();
        for (&label, &found) in labels.iter().zip(&out[first..]) {
            state.found.insert(label.into(), found);
        }
        let vertices: Vec<Vertex> = out[first..].iter().flatten().copied().collect();
        if !state.waits || vertices.is_empty() {
            return Ok(());
        }
        state.wanted.lists.extend_from_slice(&vertices);
        state.wanted.lists.retain(|&v| state.lists.get(v).is_none());
        if !state.wanted.lists.is_empty() {
            state.fetch(self.graph)?;
        }
        let State { lists, wanted, .. } = state;
        let neighbors = vertices.iter().filter_map(|&v| lists.get(v)).flat_map(|list| list.0);
        let is_worth = |u: &&Vertex| {
            lists.get(**u).is_none() && lists.degree(**u).is_none_or(|it| it <= GUESSED_ENTRIES)
        };
        wanted.lists.extend(neighbors.filter(is_worth).take(GUESSED_NEIGHBORS));
        Ok(())
    }

    /// Only hints that come once the inquiry has stopped count, as those are not stale.
    fn prefetch(&self, v: Vertex) {
        let attempt = &mut self.state().attempt;
        if attempt.stopped {
            attempt.hints.push(v);
        }
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        self.graph.vertex_list()
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.graph.sides()
    }

    /// Reads through these go straight to the back end, and wait for it.
    fn records(&self) -> Option<&crate::records::Records<'_>> {
        self.graph.records()
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.graph.weights().and(Some(self))
    }
}

impl Weights for Fetched<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        self.read(v, false, |lists| {
            let list = lists.get(v)?;
            neighbors.extend_from_slice(list.0);
            weights.extend_from_slice(list.1);
            Some(())
        })
    }

    fn are_distances(&self) -> bool {
        self.graph.weights().is_some_and(Weights::are_distances)
    }
}
