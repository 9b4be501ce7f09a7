//! The lists that a ball reads to find its bin. These are counts, so they need no reference.

use anyhow::Result;
use lca_algorithms::{Options, Query};

use super::report::figure;
use super::timing::solution;

/// For so many choices, the most lists that a ball may read.
const LIMITS: [(u32, f64); 3] = [(3, 9.0), (4, 20.0), (8, 600.0)];
const BALLS: u64 = 20_000;
/// Spreads the balls that are asked over most of the million.
const STRIDE: u64 = 37;

pub fn run() -> Result<()> {
    for (choices, limit) in LIMITS {
        let spec = format!("gen:bins:balls=1e6,bins=1e6,choices={choices}");
        let source = lca_graph_io::open(spec, &Default::default())?;
        let mut means = Vec::new();
        for name in ["balance", "balance-left", "balance-weighted"] {
            let solution = solution(name, &source, Options::default())?;
            let balls = (1..=BALLS)
                .map(|ball| solution.vertex(&format!("r{}", STRIDE * ball)).map(Query::Vertex));
            let replies = solution.ask_all(&balls.collect::<Result<Vec<_>, _>>()?);
            let lists = replies.into_iter().map(|reply| reply.answer.map(|_| reply.work.lists));
            means.push(lists.sum::<Result<u64, _>>()? as f64 / BALLS as f64);
        }
        let shown: Vec<_> = means.iter().map(|lists| format!("{lists:.1}")).collect();
        let work = format!("lists of `balance`, `-left` and `-weighted`, at {choices} choices");
        let holds = means.iter().all(|&lists| lists <= limit);
        figure(&work, &shown.join(", "), Some((&format!("≤ {limit}"), holds)));
    }
    Ok(())
}
