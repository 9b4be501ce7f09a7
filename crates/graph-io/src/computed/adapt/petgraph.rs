//! A view of a petgraph graph.

use std::fmt;

use lca_vicinity::{Graph, GraphError, Vertex, VertexList};
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::visit::{
    GraphBase, GraphProp, IntoNeighborsDirected, IntoNodeIdentifiers, NodeIndexable,
};

use super::append_simple;
use crate::{Error, GraphBuilder, MemoryGraph};

/// A petgraph `Graph`, `StableGraph` or `GraphMap`, or a filtered view of one, seen as undirected
/// and simple. Its labels are copied once; its edges are read in place.
///
/// ```
/// use lca_graph_io::Petgraph;
/// use lca_vicinity::Graph;
///
/// let mut follows = petgraph::Graph::<&str, ()>::new();
/// let [ann, bob] = ["ann", "bob"].map(|name| follows.add_node(name));
/// follows.extend_with_edges([(ann, bob), (bob, ann)]);
///
/// let graph = Petgraph::new(&follows, |node| follows[node])?;
/// let v = graph.find("bob")?.ok_or("no such vertex")?;
/// assert_eq!((graph.degree(v)?, graph.node(v)), (1, Some(bob)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Petgraph<G: GraphBase> {
    graph: G,
    /// The same vertices, with no edges.
    labels: MemoryGraph,
    /// The node behind each handle.
    nodes: Vec<G::NodeId>,
    /// The handle of each node, by petgraph's index, which may have gaps.
    handles: Vec<Option<u32>>,
}

impl<G: IntoNodeIdentifiers + NodeIndexable> Petgraph<G> {
    /// Views `graph`, with a distinct label for each node.
    ///
    /// Answers depend on the labels, so prefer a name to `node.index()`, which can change when
    /// another node is removed.
    ///
    /// # Errors
    ///
    /// [`Error::RepeatedLabel`] if two nodes have the same label, and any error of
    /// [`GraphBuilder::add_vertex`].
    pub fn new<L: fmt::Display>(
        graph: G,
        mut label: impl FnMut(G::NodeId) -> L,
    ) -> Result<Self, Error> {
        let named: Vec<_> =
            graph.node_identifiers().map(|node| (node, label(node).to_string())).collect();
        let mut builder = GraphBuilder::new();
        for (_, text) in &named {
            builder.add_vertex(text)?;
        }
        let labels = builder.build()?;
        let mut nodes = vec![None; named.len()];
        let mut handles = vec![None; graph.node_bound()];
        for (node, label) in named {
            match labels.find(&label)? {
                Some(v) if nodes[v as usize].replace(node).is_none() => {
                    handles[graph.to_index(node)] = Some(v as u32);
                }
                _ => return Err(Error::RepeatedLabel { label }),
            }
        }
        Ok(Self { graph, labels, nodes: nodes.into_iter().flatten().collect(), handles })
    }

    /// The node behind a handle.
    pub fn node(&self, v: Vertex) -> Option<G::NodeId> {
        self.nodes.get(usize::try_from(v).ok()?).copied()
    }

    fn vertex(&self, node: G::NodeId) -> Option<Vertex> {
        self.handles.get(self.graph.to_index(node))?.map(Vertex::from)
    }
}

impl<G> Graph for Petgraph<G>
where
    G: IntoNeighborsDirected + IntoNodeIdentifiers + NodeIndexable + GraphProp + Send + Sync,
    G::NodeId: Send + Sync,
{
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        let node = self.node(v).ok_or(GraphError::NoSuchVertex(v))?;
        let list = |way| self.graph.neighbors_directed(node, way).filter_map(|u| self.vertex(u));
        append_simple(v, out, |out| {
            out.extend(list(Outgoing));
            if self.graph.is_directed() {
                out.extend(list(Incoming));
            }
            Ok(())
        })
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.labels.key(v)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.labels.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        self.labels.find(label)
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }
}

impl<G: GraphBase> VertexList for Petgraph<G> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        self.labels.vertex_count()
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.labels.vertex_at(index)
    }
}

impl<G: GraphBase> fmt::Debug for Petgraph<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Petgraph").field("nodes", &self.nodes.len()).finish_non_exhaustive()
    }
}
