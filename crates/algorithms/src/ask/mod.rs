//! From labels to rows: the one way in which the command, the server and Python ask.
//!
//! [`find`] turns labels into a [`Question`]. An [`Asker`] answers questions, or the whole graph, and
//! hands the rows to a [`Sink`]. `lca_graph_io::output` has sinks for text, files and tables.
//!
//! ```
//! use lca_algorithms::ask::{Asker, Sort};
//! use lca_algorithms::{Options, Solution};
//! use lca_graph_io::output::{LineFormat, Lines};
//!
//! let source = lca_graph_io::open("gen:path:n=3", &Default::default())?;
//! let solution = Solution::new("components", source.graph().clone(), &Options::default())?;
//! let mut lines = Lines::new(Vec::new(), LineFormat::Tsv);
//! let mut asker = Asker::new(&solution);
//!
//! let labels = ["2", "nobody"];
//! let questions = asker.find(0..labels.len(), |row, question| question.push(labels[row]));
//! let report = asker.ask(questions, &mut lines, |miss| miss.sort() != Sort::Unknown)?;
//! assert_eq!(report.misses[0].labels, ["nobody"]);
//!
//! asker.solve(&mut lines)?;
//! assert_eq!(lines.into_inner(), b"2\t0\n0\t0\n1\t0\n2\t0\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod asker;
mod members;
mod pace;
mod questions;

pub use asker::{Asker, Report};
pub use lca_vicinity::rows::{Cause, Cost, Miss, Row, Schema, Sink, Sort};
pub use pace::Pace;
pub use questions::{Labels, Question, find, query_of};
