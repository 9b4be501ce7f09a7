//! Local answers for independent sets, matchings, colourings, clusters and load balancing.
//!
//! A [`Solution`] is never computed. It answers for one vertex by reading a few adjacency lists,
//! and every process with the same graph and seed answers from the same solution.
//!
//! ```
//! use std::sync::Arc;
//! use lca_algorithms::{Graph, GraphError, Options, Query, Solution, Vertex};
//!
//! /// A cycle of 10^12 vertices.
//! struct Cycle;
//! impl Graph for Cycle {
//!     fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
//!         const N: u64 = 1_000_000_000_000;
//!         out.extend([(v + 1) % N, (v + N - 1) % N]);
//!         Ok(())
//!     }
//! }
//!
//! let matching = Solution::new("matching", Arc::new(Cycle), &Options::seeded(7))?;
//! if let Some(partner) = matching.get("123456789")?.vertex() {
//!     assert_eq!(matching.ask(Query::Vertex(partner)).answer?.vertex(), Some(123456789));
//! }
//! # Ok::<(), lca_algorithms::Error>(())
//! ```
//!
//! Algorithms are found by name, and are listed in the [`catalog`]. A [`plugin`] adds its own at
//! link time; an enum of algorithms would have made every addition an edit to this crate.

pub mod ask;
mod batch;
pub mod catalog;
mod model;
pub mod plugin;
mod rules;
mod solution;
mod tools;
mod tuned;

pub use batch::Batch;
pub use lca_ordering::{Family, Order, Priorities, Ranking};
pub use lca_vicinity::{
    Answer, Cell, CellType, Error as InquiryError, Explanation, Explorer, Fetcher, Graph,
    GraphError, Inquirer, Lists, Query, Real, Reply, Side, Sides, Vertex, VertexList, Wanted,
    Weights, Work, distances, label, points, threshold,
};
pub use lca_vicinity::{conformance, vicinity};
pub use model::answers::Answers;
pub use model::corrections::{Correction, Corrections};
pub use model::error::Error;
pub use model::kind::{Kind, Shape};
pub use model::options::Options;
pub use model::parameter::Parameter;
pub use plugin::registry::Registration;
pub use solution::Solution;
pub use tools::{estimate, explain, follow, survey, verify};
