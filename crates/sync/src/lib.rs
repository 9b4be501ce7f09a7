//! Keeps a table of answers equal to the solution on a table of edges, in SQLite or PostgreSQL.
//!
//! ```no_run
//! use lca_algorithms::{Options, Solution};
//! use lca_sync::AnswerTable;
//!
//! let address = "sqlite:shop.db?table=pairs&source=a&target=b&weight=score";
//! let source = lca_graph_io::open(address, &Default::default())?;
//! let clusters = Solution::new("average-linkage", source.graph().clone(), &Options::default())?;
//! let report = AnswerTable::new(&source, &clusters, "clusters")?.catch_up()?;
//! println!("{} rows were written", report.written);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Triggers log the rows that change. One snapshot gives the log and the edges; taking the log back
//! gives the edges as they were, and the two together give the answers that moved. No copy of the
//! edges is kept. A second transaction then deletes the entries that the snapshot saw and writes the
//! answers, unless another process has had its turn meanwhile.
//!
//! Sequence numbers are not in commit order, so a cursor on the log would skip rows. Logical decoding
//! lost because a slot holds WAL for ever, and SQLite has none.
//!
//! Which databases can be opened is up to the features of `lca-graph-io`.

mod answer_table;
mod database;
mod dialect;
mod difference;
mod error;
mod ledger;
mod moved;
mod refill;
mod rows_graph;

pub use answer_table::{AnswerTable, Event, Report, uninstall};
pub use error::Error;
