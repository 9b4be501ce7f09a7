//! The scheme `hypercube:D`: the numbers below 2^D, where those that differ in one bit are neighbours.

use lca_algorithms::{Graph, GraphError, Vertex, VertexList};
use lca_graph_io::backend::{Context, Found, Scheme};
use lca_graph_io::{Error, register_scheme};

const PREFIX: &str = "hypercube:";

register_scheme!(Scheme::new(PREFIX, open));

fn open(spec: &str, _: &Context) -> Result<Found, Error> {
    match spec[PREFIX.len()..].parse() {
        Ok(dimensions @ 0..u64::BITS) => Ok(Found::graph(Hypercube { dimensions })),
        _ => Err(Error::spec(spec, "expected a number of dimensions below 64, as in hypercube:10")),
    }
}

struct Hypercube {
    dimensions: u32,
}

impl Hypercube {
    fn size(&self) -> u64 {
        1 << self.dimensions
    }

    fn checked(&self, v: Vertex) -> Result<Vertex, GraphError> {
        if v < self.size() { Ok(v) } else { Err(GraphError::NoSuchVertex(v)) }
    }
}

impl Graph for Hypercube {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.checked(v)?;
        out.extend((0..self.dimensions).map(|bit| v ^ (1 << bit)));
        Ok(())
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }
}

/// With this, `solve`, `estimate` and `convert` work too.
impl VertexList for Hypercube {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.size())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.checked(index)
    }
}
