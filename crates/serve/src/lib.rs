//! Serves the answers of one solution over HTTP. Any number of servers agree, with nothing shared.
//!
//! ```
//! use lca_algorithms::{Options, Solution};
//!
//! let source = lca_graph_io::open("gen:regular:n=1e12,d=4", &Default::default())?;
//! let matching = Solution::new("matching", source.graph().clone(), &Options::seeded(7))?;
//! let server = lca_serve::Service::new(&matching).with_source(&source).listen("127.0.0.1:0")?;
//! println!("http://{}/answer?vertex=42", server.address());
//! server.stop();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | route | gives |
//! | --- | --- |
//! | `GET /answer?vertex=V`, or `?source=U&target=V` | one JSON object |
//! | `POST /answers`, with a JSON array of labels or pairs | an array of them, in order |
//! | `GET /members?vertex=V` | a JSON array of the labels in its cluster |
//! | `POST /preview`, with a JSON array of changes | an array of the answers that they would move |
//! | `GET /info`, `/health`, `/metrics` | the settings; readiness; Prometheus text |
//! | `GET /` | a page that shows an answer, and why |
//!
//! Most inquiries take less time than handing them to another thread would. So each is first tried
//! where its request is read, under a small budget, and only a costly or remote one waits for a worker.

mod allowance;
mod answers;
mod buffers;
mod connections;
mod host;
mod limits;
mod members;
mod metrics;
mod page;
mod preview;
mod reply;
mod routes;
mod server;
mod socket;
mod subject;
mod window;
mod workers;

pub use limits::DEFAULT_MEMORY;
pub use server::{Error, Server, Service};
