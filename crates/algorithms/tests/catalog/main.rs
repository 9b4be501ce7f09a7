//! Tests of the catalogue through its public interface. One binary keeps the build short.

mod batches;
mod checkers;
mod counters;
mod custom_hash;
mod depth;
mod faults;
mod following;
mod harness;
mod interrupts;
mod linkage;
mod memory;
mod pinned;
mod plugins;
mod quality;
mod registry;
mod rounds;
mod spy;
mod stages;
mod weights;

use std::sync::Arc;

use lca_algorithms::{Explorer, Graph, Query, Registration};
use lca_vicinity::listing;

fn generated(spec: &str) -> Arc<dyn Graph> {
    lca_graph_io::open(format!("gen:{spec}"), &Default::default()).unwrap().graph().clone()
}

fn algorithms() -> Vec<&'static Registration> {
    Registration::all().unwrap()
}

fn algorithms_and_explorers() -> impl Iterator<Item = (&'static Registration, Explorer)> {
    algorithms().into_iter().flat_map(|entry| Explorer::ALL.iter().map(move |&way| (entry, way)))
}

/// A small sparse graph that the algorithm accepts.
fn small_graph(entry: &Registration) -> Arc<dyn Graph> {
    generated(match entry.kind.needs_sides() {
        true => "choices:balls=12,bins=10,choices=2",
        false => "gnp:n=20,d=2.5",
    })
}

/// Each vertex or edge that a whole solution lists.
fn queries(entry: &Registration, graph: &dyn Graph) -> Vec<Query> {
    listing::queries(graph, entry.kind.lists_edges()).unwrap().map(Result::unwrap).collect()
}
