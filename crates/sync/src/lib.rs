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
//! # How it works
//!
//! Triggers on the user's tables write each change to a *log*. A *batch* reads the log and the tables
//! in one snapshot, and works out which answers have moved: from the rows near the changes if those
//! are few, and by a full run otherwise. A second transaction then deletes the entries that the
//! snapshot saw, and writes the answers. So a process may be killed at any moment.
//!
//! Two values in the one row of *state* make this safe:
//!
//! - The *turn* goes up with each write. A batch is written only if the turn is still the one that
//!   its snapshot saw, so several processes can keep one table.
//! - The *stamp* describes the schema when the answers were last current. It differs after anything
//!   that can change rows and fire no trigger, such as `TRUNCATE`. The next batch is then a full run.
//!
//! Logical decoding could replace the triggers in PostgreSQL. But an idle slot holds the write-ahead
//! log for ever, and SQLite has nothing like it.
//!
//! | module | its job |
//! | --- | --- |
//! | `keeper` | the steps of one batch; start here |
//! | `compute` | which rows must be written, and the lasting ids of clusters |
//! | `storage` | reading and writing the answers, the state and the events |
//! | `dialect` | the triggers, the log and the stamp in each database |
//!
//! Which databases can be opened is up to the features of `lca-graph-io`.

mod answer_table;
mod compute;
mod database;
mod dialect;
mod difference;
mod error;
mod input;
mod keeper;
mod names;
mod retry;
mod settings;
mod storage;

pub use answer_table::{AnswerTable, Event, Report, uninstall};
pub use error::Error;
