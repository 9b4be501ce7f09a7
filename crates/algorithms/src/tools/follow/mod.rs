//! Tells which answers a change of the graph has moved, with no first run and no stored answers.
//!
//! ```
//! use lca_algorithms::follow::{Change, Follower, Value};
//! use lca_algorithms::{Options, Solution};
//!
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let matching = Solution::new("matching", source.graph().clone(), &Options::seeded(7))?;
//! let mut follower = Follower::new(&matching)?;
//! let updates = follower.apply(&[Change::AddEdge("ann".into(), "bob".into(), None)])?;
//! assert_eq!((&*updates[0].vertex, &updates[0].after), ("ann", &Value::Label("bob".into())));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod change;
mod changed;
mod correcting;
pub(crate) mod difference;
mod follower;
mod isolated;
mod keys;
mod patch;
mod preview;
mod staging;
mod state;

pub use change::{Change, Update, Value};
pub use follower::Follower;
pub use preview::Previewer;
