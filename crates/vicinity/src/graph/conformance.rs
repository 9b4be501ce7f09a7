//! Checks that a back end keeps the promises of [`Graph`].
//!
//! Explorers trust those promises, so a back end that breaks one gives inconsistent answers rather
//! than an error. Call [`check`] or [`check_from`] in your back end's tests.
//!
//! ```
//! use lca_vicinity::{Graph, GraphError, Vertex, conformance};
//!
//! struct OneWay;
//! impl Graph for OneWay {
//!     fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
//!         out.push((v + 1) % 10);
//!         Ok(())
//!     }
//! }
//! let fault = conformance::check_from(&OneWay, &[0], 100).unwrap_err();
//! assert_eq!(fault.to_string(), r#"vertex "0" lists "1", which does not list it"#);
//! ```

use std::collections::{HashMap, HashSet, VecDeque};

use crate::{Edge, Graph, GraphError, Lists, Vertex, Wanted, label};

/// Why a graph did not pass.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// A promise is broken at one vertex.
    #[error("vertex {label:?} {fault}")]
    Vertex {
        /// The label of the vertex.
        label: String,
        /// What is wrong, as the rest of a sentence about it.
        fault: String,
    },
    /// The list of vertices is missing, or disagrees with the graph.
    #[error("the list of vertices {0}")]
    Listing(String),
    /// The graph could not be read.
    #[error(transparent)]
    Graph(#[from] GraphError),
}

/// How much was checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// The number of vertices.
    pub vertices: u64,
    /// The sum of their degrees.
    pub entries: u64,
}

/// Checks every vertex of one snapshot, and its list of vertices. Holds a copy of the graph.
///
/// # Errors
///
/// The first broken promise that is found.
pub fn check(graph: &dyn Graph) -> Result<Checked, Violation> {
    let snapshot = graph.snapshot()?;
    let mut checker = Checker::new(graph, snapshot.as_deref());
    let listing = |fault: String| Err(Violation::Listing(fault));
    let Some(list) = checker.graph.vertex_list() else {
        return listing("is missing; use check_from".into());
    };
    let count = list.vertex_count()?;
    let csr = checker.graph.csr();
    let mut listed = HashSet::new();
    if csr.is_some_and(|csr| csr.vertex_count() != count) {
        return listing("and the arrays of csr differ in length".into());
    }
    for index in 0..count {
        let v = list.vertex_at(index)?;
        checker.require(listed.insert(v), v, "is in the list of vertices twice")?;
        checker.require(
            csr.is_none() || v == index,
            v,
            "is not listed at its handle, as csr needs",
        )?;
        checker.vertex(v)?;
    }
    if let Some(&missing) = checker.lists.keys().filter(|v| !listed.contains(v)).min() {
        checker.require(false, missing, "is a neighbour, but is not in the list of vertices")?;
    }
    let top = checker.lists.values().map(|list| list.len() as u64).max().unwrap_or(0);
    if let Some(claimed) = list.max_degree().filter(|&claimed| claimed != top) {
        return listing(format!("has maximum degree {claimed}, not {top}"));
    }
    let edges = checker.checked.entries / 2;
    match list.edge_count() {
        Some(claimed) if claimed != edges => {
            listing(format!("counts {claimed} edges, not {edges}"))
        }
        _ => Ok(checker.checked),
    }
}

/// Checks the first `limit` vertices that a breadth-first search from `starts` reaches, for graphs
/// that are too large to check whole or cannot list their vertices.
///
/// # Errors
///
/// The first broken promise that is found.
pub fn check_from(graph: &dyn Graph, starts: &[Vertex], limit: u64) -> Result<Checked, Violation> {
    let snapshot = graph.snapshot()?;
    let mut checker = Checker::new(graph, snapshot.as_deref());
    let mut seen = HashSet::new();
    let mut queue: VecDeque<Vertex> = starts.iter().copied().filter(|&v| seen.insert(v)).collect();
    while let Some(v) = queue.pop_front().filter(|_| checker.checked.vertices < limit) {
        queue.extend(checker.vertex(v)?.into_iter().filter(|&u| seen.insert(u)));
    }
    Ok(checker.checked)
}

struct Checker<'a> {
    /// The graph as it was given, and the snapshot of it that is checked.
    live: &'a dyn Graph,
    graph: &'a dyn Graph,
    /// Sorted lists, kept so that a hub is not read again for each of its neighbours.
    lists: HashMap<Vertex, Vec<Vertex>>,
    weights: HashMap<Edge, f64>,
    checked: Checked,
}

impl<'a> Checker<'a> {
    fn new(live: &'a dyn Graph, snapshot: Option<&'a (dyn Graph + 'a)>) -> Self {
        let graph = snapshot.unwrap_or(live);
        Self {
            live,
            graph,
            lists: HashMap::new(),
            weights: HashMap::new(),
            checked: Checked::default(),
        }
    }

    /// Fails with `fault`, said of `v`, unless the promise `holds`.
    fn require(&self, holds: bool, v: Vertex, fault: &str) -> Result<(), Violation> {
        if holds {
            return Ok(());
        }
        Err(Violation::Vertex { label: label::of(self.graph, v)?, fault: fault.into() })
    }

    fn sorted_list(&mut self, v: Vertex) -> Result<&[Vertex], GraphError> {
        if !self.lists.contains_key(&v) {
            let mut list = Vec::new();
            self.graph.neighbors(v, &mut list)?;
            list.sort_unstable();
            self.lists.insert(v, list);
        }
        Ok(&self.lists[&v])
    }

    /// Checks `v`, and returns its list.
    fn vertex(&mut self, v: Vertex) -> Result<Vec<Vertex>, Violation> {
        let graph = self.graph;
        let mut list = Vec::new();
        let mut again = vec![v];
        graph.neighbors(v, &mut list)?;
        graph.neighbors(v, &mut again)?;
        let appended = again.first() == Some(&v) && again.len() > list.len();
        self.require(appended, v, "has a list that replaces what `out` held")?;
        self.require(again[1..] == list, v, "has a list that changes between reads")?;
        self.require(!list.contains(&v), v, "lists itself")?;
        let distinct = self.sorted_list(v)?.is_sorted_by(|a, b| a < b);
        self.require(distinct, v, "lists a neighbour twice")?;
        let degree = graph.degree(v)?;
        self.require(degree == list.len() as u64, v, "has a degree that is not its list's length")?;
        for &u in &list {
            if self.sorted_list(u)?.binary_search(&v).is_err() {
                let fault = format!("lists {:?}, which does not list it", label::of(graph, u)?);
                self.require(false, v, &fault)?;
            }
            if let Some(sides) = graph.sides() {
                self.require(
                    sides.side(u)? != sides.side(v)?,
                    v,
                    "has a neighbour on its own side",
                )?;
            }
        }
        self.names(v, &list)?;
        self.other_reads(v, &list)?;
        if let Some(csr) = graph.csr() {
            again.clear();
            csr.neighbors(v, &mut again)?;
            self.require(again == list, v, "has another list in csr")?;
            self.require(csr.key(v)? == graph.key(v)?, v, "has another key in csr")?;
        }
        self.checked.vertices += 1;
        self.checked.entries += degree;
        Ok(list)
    }

    /// Checks that weights and batched reads tell of the same list.
    fn other_reads(&mut self, v: Vertex, list: &[Vertex]) -> Result<(), Violation> {
        let graph = self.graph;
        let mut neighbors = Vec::new();
        let mut weights = Vec::new();
        if let Some(weighted) = graph.weights() {
            weighted.weighted_neighbors(v, &mut neighbors, &mut weights)?;
            let same = neighbors == list && weights.len() == list.len();
            self.require(same, v, "has another list with weights")?;
            for (&u, &weight) in list.iter().zip(&weights) {
                let first = *self.weights.entry(Edge::new(u, v)).or_insert(weight);
                self.require(weight.is_finite(), v, "has a weight that is not finite")?;
                self.require(first == weight, v, "has an edge whose ends differ on its weight")?;
            }
            if let (Some(array), Some(csr)) = (weighted.array(), graph.csr()) {
                let same = array.get(csr.span(v)?) == Some(&weights);
                self.require(same, v, "has other weights in the array")?;
            }
        }
        if let Some(fetcher) = graph.fetcher() {
            let mut lists = Lists::default();
            let mut degrees = Lists::default();
            fetcher.fetch(&Wanted { lists: vec![v], ..Wanted::default() }, &mut lists)?;
            fetcher.fetch(&Wanted { degrees: vec![v], ..Wanted::default() }, &mut degrees)?;
            let pairs = |neighbors: &[Vertex], weights: &[f64]| -> HashMap<_, _> {
                neighbors.iter().enumerate().map(|(at, &u)| (u, weights.get(at).copied())).collect()
            };
            let fetched = lists.get(v).map(|got| (got.0.len(), pairs(got.0, got.1)));
            let same = fetched == Some((list.len(), pairs(list, &weights)));
            self.require(same, v, "has another list when it is fetched")?;
            let same = degrees.degree(v) == Some(list.len() as u64);
            self.require(same, v, "has another degree when it is fetched")?;
        }
        Ok(())
    }

    /// Checks that the label, the key and the handle of `v` agree.
    fn names(&self, v: Vertex, list: &[Vertex]) -> Result<(), Violation> {
        let graph = self.graph;
        let text = label::of(self.graph, v)?;
        let mut longer = String::from("#");
        graph.label(v, &mut longer)?;
        let appended = longer.strip_prefix('#') == Some(&text);
        self.require(appended, v, "has a label that replaces what `out` held")?;
        let key_matches = graph.key(v)? == label::key(&text);
        self.require(key_matches, v, "has a key that is not label::key of its label")?;
        self.require(graph.find(&text)? == Some(v), v, "is not what find gives for its label")?;
        let shared = label::of(self.live, v)? == text;
        self.require(shared, v, "has a handle that means another vertex outside the snapshot")?;
        let mut keys = list.to_vec();
        graph.keys(&mut keys)?;
        let singly = list.iter().map(|&u| graph.key(u)).collect::<Result<Vec<_>, _>>()?;
        self.require(keys == singly, v, "has neighbours for which keys and key disagree")
    }
}

#[cfg(test)]
mod tests;
