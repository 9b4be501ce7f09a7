//! Turns an online graph rule into local answers.
//!
//! A [`Rule`] says what a vertex answers, given its earlier neighbours' answers. An [`Explorer`]
//! reads just enough of a [`Graph`] to tell what that rule would have said at one vertex, had the
//! whole graph arrived in the order of a [`Ranking`].
//!
//! ```
//! use std::sync::Arc;
//! use lca_vicinity::{view::Vertices, *};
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
//! /// A vertex joins unless an earlier neighbour did.
//! #[derive(Clone)]
//! struct Join;
//! impl Rule for Join {
//!     type State = bool;
//!     fn start(&self, _: &mut Probe, _: Vertex) -> Result<bool, Error> {
//!         Ok(true)
//!     }
//!     fn observe(&self, free: &mut bool, _: Vertex, answer: Answer) {
//!         *free &= !answer.is_true();
//!     }
//!     fn finish(&self, _: &mut Probe, _: Vertex, free: bool) -> Result<Answer, Error> {
//!         Ok(Answer::Bool(free))
//!     }
//! }
//!
//! let instance = Instance::new(Arc::new(Cycle), Ranking::new(7));
//! let mut inquirer = Inquirer::new(instance, Explorer::Lazy.evaluator(Vertices, Join));
//! let mut joins = |v| inquirer.ask(Query::Vertex(v)).answer.map(Answer::is_true);
//! assert_eq!(joins(5)?, !joins(4)? && !joins(6)?);
//! # Ok::<(), Error>(())
//! ```
//!
//! Problems on edges, at distance two or between balls are the same machinery on a [`View`]. A view
//! is computed list by list: building the line graph instead would cost time in the size of the graph.

mod engine;
mod graph;
mod model;

pub use engine::cache::Cache;
pub use engine::explore::Explorer;
pub use engine::inquirer::{Evaluator, Inquirer};
pub use engine::instance::Instance;
pub use engine::memo::MemoStamp;
pub use engine::probe::Probe;
pub use engine::stages::{Stages, explain};
pub use engine::transition::{Outcome, Propagator, Transition};
pub use engine::{interrupt, listing, online, vicinity};
pub use graph::contract::{Graph, Side, Sides, VertexList, Weights};
pub use graph::csr::{Csr, Keys, Words};
pub use graph::distances::distances;
pub use graph::fetch::{Fetcher, Lists, Wanted};
pub use graph::handle::{GraphError, Vertex};
pub use graph::threshold::threshold;
pub use graph::{conformance, label, points, records};
pub use lca_ordering::{Priorities, Ranking};
pub use model::answer::{Answer, Query, Reply, Work};
pub use model::cell::{Cell, CellType, Real};
pub use model::error::Error;
pub use model::explanation::{Explanation, Step};
pub use model::item::{Choice, Edge, Item, Phased, Ranked};
pub use model::rows;
pub use model::rule::{Oracle, Rule};
pub use model::view::{self, View};
