//! `balance-weighted`: [`balance`](super::balance) for bins with capacities.
//!
//! - **Guarantee:** a ball takes the bin with the least load per capacity after adding it. The
//!   table `capacities` holds positive numbers, and an unlisted bin has 1. A capacity is a share of
//!   the load, not a limit.
//! - **Cost:** as for `balance`.
//! - **Source:** balls into non-uniform bins, by Berenbrink, Brinkmann, Friedetzky and Nagel.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:bins:balls=1e9,bins=1e9,choices=2", &Default::default())?;
//! let solution = Solution::new("balance-weighted", source.graph().clone(), &Options::seeded(7))?;
//! let bin = solution.get("r42")?.vertex().unwrap();
//! assert!(solution.ask(Query::Vertex(bin)).answer?.number().unwrap() >= 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use lca_vicinity::{Side, label};

use super::balance::{placement, policy};
use crate::plugin::*;
use crate::rules::placement::Policy;

const CAPACITIES: &str = "capacities";

register!(
    Registration::new(
        "balance-weighted",
        Kind::Placement,
        "each ball takes the bin with the least load per capacity after adding it; ties at random",
        build,
    )
    .with_parameters(&[Parameter::table(CAPACITIES, "each bin's capacity; 1 if unlisted")])
    .with_job("spread jobs over servers")
    .with_solve_cost(60.0, 45.0)
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let graph = setup.graph();
    let capacities = setup.table(CAPACITIES);
    let mut rows: Vec<_> = capacities.iter().collect();
    // So that the same bad row is reported each time.
    rows.sort_unstable_by_key(|&(&bin, _)| bin);
    for (&bin, &capacity) in rows {
        let is_ball = graph.sides().map(|sides| sides.side(bin)).transpose()? == Some(Side::Ball);
        let problem = match capacity {
            _ if is_ball => "is a ball, not a bin".into(),
            f64::MIN_POSITIVE..=f64::MAX => continue,
            _ => format!("has capacity {capacity}, which is not a positive number"),
        };
        return Err(Error::parameter(
            CAPACITIES,
            format!("{:?} {problem}", label::of(graph, bin)?),
        ));
    }
    Ok(Box::new(placement(Policy { capacities, ..policy(setup) })))
}
