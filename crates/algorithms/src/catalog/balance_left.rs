//! `balance-left`: [`balance`](super::balance), with ties going left.
//!
//! - **Guarantee:** a tie goes to the bin that is first by label, in natural order (`c9` before
//!   `c10`). If each ball has one random bin in each of c consecutive groups, the maximum load is
//!   O(ln ln n / c) with high probability.
//! - **Cost:** as for `balance`.
//! - **Source:** Vöcking's always-go-left.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:bins:balls=1e9,bins=1e9,choices=2", &Default::default())?;
//! let solution = Solution::new("balance-left", source.graph().clone(), &Options::seeded(7))?;
//! let bin = solution.get("r42")?.vertex().unwrap();
//! assert!(solution.ask(Query::Vertex(bin)).answer?.number().unwrap() >= 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::plugin::*;
use crate::rules::placement::Policy;

register!(
    Registration::new(
        "balance-left",
        Kind::Placement,
        "each ball takes the least loaded of its bins; ties to the first label (always-go-left)",
        |_| Ok(Box::new(super::balance::placement(Policy::default()))),
    )
    .with_job("spread jobs over servers")
    .with_solve_cost(60.0, 45.0)
);
