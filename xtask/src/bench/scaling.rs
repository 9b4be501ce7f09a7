//! The time of an inquiry against the size of the graph.

use anyhow::Result;
use lca_algorithms::Options;
use lca_graph_io::{ReadOptions, Source, open};

use super::inquiries::ask_each;
use super::report::figure;
use super::timing::{batch, best_of_each, random_vertices, solution};
use super::{Args, project_root};
use crate::plot::{Axis, Plot, save};

const PLOT: &str = "docs/plots/inquiry-time.svg";

pub fn run(args: &Args) -> Result<()> {
    let y = Axis::linear("microseconds for each inquiry");
    let mut plot = Plot::new("A mis inquiry at degree 8, on one thread", Axis::log("vertices"), y);
    let stored = |power| args.warm_store(&format!("gen:gnp:n=1e{power},d=8"));
    let computed =
        |power| Ok(open(format!("gen:regular:n=1e{power},d=8"), &ReadOptions::default())?);
    add_lines(&mut plot, "G(n, 8/n) in a store", 7, stored)?;
    add_lines(&mut plot, "regular, computed", 12, computed)?;
    save(&project_root().join(PLOT), &[plot])?;
    figure("time against n", PLOT, None);
    Ok(())
}

fn add_lines(
    plot: &mut Plot,
    name: &str,
    top_power: i32,
    graph: impl Fn(i32) -> Result<Source>,
) -> Result<()> {
    let powers = 3..=top_power;
    let mut workloads = Vec::new();
    for power in powers.clone() {
        let source = graph(power)?;
        let mis = solution("mis", &source, Options::default().threads(1))?;
        workloads.push((mis.inquirer(), mis, random_vertices(&**source.graph(), 100_000)?));
    }
    // The sizes take turns, or a noisy spell would look like a trend.
    let single = best_of_each(workloads.len(), |at| {
        let (inquirer, _, queries) = &mut workloads[at];
        ask_each(inquirer, queries)
    });
    let batched = best_of_each(workloads.len(), |at| {
        let (_, mis, queries) = &workloads[at];
        batch(mis, queries)
    });
    for (manner, times) in [("one at a time", single), ("batched", batched)] {
        let points = powers.clone().zip(times).map(|(power, time)| (10f64.powi(power), 1e6 * time));
        plot.line(&format!("{name}, {manner}"), points);
    }
    Ok(())
}
