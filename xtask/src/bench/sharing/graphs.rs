//! The four graphs, each also as balls and bins.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use lca_algorithms::{Graph, label};
use lca_graph_io::{ConvertOptions, GraphBuilder, ReadOptions, open, write_store};
use lca_vicinity::listing;

use crate::bench::Args;

/// The leaves of the star, and the edges of the chain.
const EDGES: u64 = 10_000;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Shape {
    Enron,
    Gnp,
    Star,
    /// A path whose weights rise from one end to the other
    Chain,
}

impl Shape {
    pub fn name(self) -> &'static str {
        match self {
            Self::Enron => "Email-Enron",
            Self::Gnp => "`gen:gnp:n=1e5,d=8`",
            Self::Star => "a star",
            Self::Chain => "a chain of rising weights",
        }
    }
}

/// A graph in memory, and the same as a store for the command.
pub struct Subject {
    pub graph: Arc<dyn Graph>,
    pub store: PathBuf,
    /// Where a change reaches the most: the largest hub, or the heavy end of the chain.
    pub sore_spot: String,
}

impl Subject {
    /// With `has_sides`, each edge leads from a ball to a bin.
    pub fn new(args: &Args, shape: Shape, has_sides: bool) -> Result<Self> {
        let ends: Vec<[String; 2]> = match shape {
            Shape::Enron => edges_of(args.real_graph("Email-Enron.txt")?)?,
            Shape::Gnp => edges_of("gen:gnp:n=1e5,d=8".into())?,
            Shape::Star => (1..=EDGES).map(|leaf| [leaf, 0].map(|v| v.to_string())).collect(),
            // The even vertex comes first, so that with sides the path stays in one piece.
            Shape::Chain => (0..EDGES)
                .map(|at| [at.next_multiple_of(2), at | 1].map(|v| v.to_string()))
                .collect(),
        };
        let mut builder = if has_sides { GraphBuilder::bipartite() } else { GraphBuilder::new() };
        let [ball, bin] = if has_sides { ["r", "c"] } else { ["", ""] };
        for (at, [u, v]) in ends.iter().enumerate() {
            let (u, v) = (format!("{ball}{u}"), format!("{bin}{v}"));
            if shape == Shape::Chain {
                // From a half up, so that `average-linkage` has something to merge.
                builder.add_weighted_edge(&*u, &*v, 0.5 + 0.5 * at as f64 / EDGES as f64)?;
            } else {
                builder.add_edge(&*u, &*v)?;
            }
        }
        let graph: Arc<dyn Graph> = Arc::new(builder.build()?);
        let store = args.dir.join(format!("sharing-{}-{has_sides}.lcag", shape as u8));
        write_store(&*graph, &store, &ConvertOptions::default())?;
        let sore_spot = match shape {
            Shape::Chain => format!("{ball}{EDGES}"),
            _ => largest_hub(&*graph)?,
        };
        Ok(Self { graph, store, sore_spot })
    }
}

fn edges_of(address: PathBuf) -> Result<Vec<[String; 2]>> {
    let source = open(address, &ReadOptions::default())?;
    let graph = &**source.graph();
    let mut edges = Vec::new();
    for edge in listing::queries(graph, true)? {
        let [u, v] = edge?.ends();
        edges.push([label::of(graph, u)?, label::of(graph, v)?]);
    }
    Ok(edges)
}

fn largest_hub(graph: &dyn Graph) -> Result<String> {
    let mut largest = (0, 0);
    for query in listing::queries(graph, false)? {
        let [v, _] = query?.ends();
        largest = largest.max((graph.degree(v)?, v));
    }
    Ok(label::of(graph, largest.1)?)
}
