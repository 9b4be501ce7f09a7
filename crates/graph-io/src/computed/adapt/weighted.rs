//! A copy of a petgraph graph, with its weights.

use std::fmt;

use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};

use crate::{Error, GraphBuilder, MemoryGraph, Merge};

impl MemoryGraph {
    /// Copies a petgraph graph, with a distinct label for each node and a finite weight for each
    /// edge. `merge` settles parallel and opposite edges. Without weights,
    /// [`Petgraph`](crate::Petgraph) reads the edges in place.
    ///
    /// ```
    /// use lca_graph_io::{MemoryGraph, Merge};
    /// use lca_vicinity::Graph;
    ///
    /// let mut pairs = petgraph::Graph::<&str, f64>::new();
    /// let [ann, bob] = ["ann", "bob"].map(|name| pairs.add_node(name));
    /// pairs.extend_with_edges([(ann, bob, 0.9), (bob, ann, 0.4)]);
    ///
    /// let graph = MemoryGraph::from_petgraph(&pairs, |n| pairs[n], |e| *e.weight(), Merge::Min)?;
    /// assert_eq!(graph.weights().and_then(|weights| weights.array()), Some(&[0.4, 0.4][..]));
    /// # Ok::<(), lca_graph_io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::RepeatedLabel`] if two nodes have the same label, [`Error::BadWeight`] if a weight
    /// is not finite, and any error of [`GraphBuilder::add_vertex`].
    pub fn from_petgraph<G, L>(
        graph: G,
        mut label: impl FnMut(G::NodeId) -> L,
        mut weight: impl FnMut(G::EdgeRef) -> f64,
        merge: Merge,
    ) -> Result<Self, Error>
    where
        G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
        L: fmt::Display,
    {
        let mut labels = vec![String::new(); graph.node_bound()];
        let mut seen = hashbrown::HashSet::new();
        let mut builder = GraphBuilder::new().weighted().merge(merge);
        for node in graph.node_identifiers() {
            let text = label(node).to_string();
            if !seen.insert(text.clone()) {
                return Err(Error::RepeatedLabel { label: text });
            }
            builder.add_vertex(&text)?;
            labels[graph.to_index(node)] = text;
        }
        for edge in graph.edge_references() {
            let [a, b] = [edge.source(), edge.target()].map(|node| &labels[graph.to_index(node)]);
            builder.add_weighted_edge(a, b, weight(edge))?;
        }
        builder.build()
    }
}
