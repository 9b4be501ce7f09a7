//! Measures the lists that inquiries read and the colours that colourings use, as Markdown tables.

mod quality;

use std::collections::HashSet;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use lca_algorithms::{
    Graph, InquiryError, Kind, Options, Order, Query, Ranking, Registration, Side, Solution,
};
use lca_graph_io::{Format, ReadOptions};
use lca_vicinity::listing;

#[derive(clap::Args)]
pub struct Args {
    /// A folder of real graphs, with `scored` and `hypergraphs` beside it, to measure those too
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Measure only the large sets and matchings, capped colourings and hypergraphs
    #[arg(long)]
    quality: bool,
}

/// The usual threshold of kinship for relatives of the third degree.
pub const THIRD_DEGREE: f64 = 0.0442;

/// Each figure is a mean over so many seeds.
const SEEDS: u64 = 8;
const SAMPLES_PER_SEED: u64 = 2500;
/// A seed's inquiries stop early after this many reads.
const READS: u64 = 4_000_000;
/// The same for a figure that is held to a limit, and so has to be more exact.
const READS_UNDER_LIMIT: u64 = 30_000_000;
/// A figure may exceed what is expected by this factor.
const SLACK: f64 = 1.15;

/// The algorithm and the order of each column of the table by graph.
const COLUMNS: [(&str, Order); 5] = [
    ("mis", Order::Random),
    ("mis", Order::Degree),
    ("matching", Order::Random),
    ("greedy-coloring", Order::Random),
    ("coloring", Order::Random),
];

/// The most lists that a cell may read, if it is held to a limit.
type Limit = Option<f64>;

const fn about(lists: f64) -> Limit {
    Some(lists * SLACK)
}

/// Each graph, and a limit for each of [`COLUMNS`]. Lists read on graphs with hubs vary too much
/// with the seed for a close limit.
const ROWS: [(&str, [Limit; 5]); 6] = [
    ("gen:gnp:n=1e6,d=8", [about(5.0), about(3.1), about(9.0), about(65.0), about(2.0)]),
    ("gen:gnp:n=1e6,d=16", [about(9.0), about(4.8), about(17.0), about(2700.0), None]),
    ("gen:gnp:n=1e6,d=64", [about(32.0), about(15.0), about(62.0), None, about(3.1)]),
    ("NE.gr.xz", [about(2.2), about(2.0), about(3.4), about(3.3), about(1.6)]),
    ("musae_git_edges.csv", [None; 5]),
    ("cnr-2000.tsv.xz", [None, None, None, None, Some(1.5)]),
];

/// Each first-fit colouring, and its counterpart by trials.
const COLORINGS: [[&str; 2]; 3] = [
    ["greedy-coloring", "coloring"],
    ["edge-coloring", "edge-coloring-trials"],
    ["distance2-coloring", "distance2-coloring-trials"],
];

/// The graphs to colour, each with the number of [`COLORINGS`] that it is small enough for.
const COLORED: [(&str, usize); 5] = [
    ("gen:gnp:n=1e5,d=3", 3),
    ("gen:gnp:n=1e5,d=8", 2),
    ("NE.gr.xz", 1),
    ("musae_git_edges.csv", 1),
    ("cnr-2000.tsv.xz", 1),
];

pub fn run(args: &Args) -> Result<()> {
    if let Some(folder) = &args.folder {
        ensure!(folder.is_dir(), "{} is not a folder", folder.display());
    }
    let mut misses = quality::run(args)?;
    if !args.quality {
        misses.extend(by_graph(args)?);
        misses.extend(by_size()?);
        colors(args)?;
    }
    ensure!(misses.is_empty(), "some figures miss their limits:\n{}", misses.join("\n"));
    Ok(())
}

/// Prints the lists read on each graph, and returns the figures that miss their limits.
fn by_graph(args: &Args) -> Result<Vec<String>> {
    let mut misses = Vec::new();
    header(&["graph", "mis", "mis, degree order", "matching", "greedy-coloring", "coloring"]);
    for (name, limits) in ROWS {
        let Some(graph) = args.open(name)? else { continue };
        let mut row = format!("| `{name}` |");
        for ((algorithm, order), limit) in COLUMNS.iter().zip(limits) {
            let cost =
                measure(algorithm, order, &graph, limit.map_or(READS, |_| READS_UNDER_LIMIT))?;
            row += &format!(" {cost} |");
            if let Some(limit) = limit.filter(|&limit| cost.0 > limit) {
                misses.push(format!("{algorithm} ({order:?}) on {name}: {cost}, above {limit:.1}"));
            }
        }
        println!("{row}");
    }
    Ok(misses)
}

/// These are linked in for `verify` and the benchmark. The tables here are about the catalogue.
const EXAMPLE_PLUGINS: [&str; 2] = ["airtime", "k-dominating"];

/// Prints the lists read on a small and a huge graph, and returns the figures that differ. The cost
/// must depend on the degree and not on the number of vertices, unless an inquiry reads a whole
/// cluster.
fn by_size() -> Result<Vec<String>> {
    let mut misses = Vec::new();
    header(&["algorithm", "d = 3, n = 10^5", "d = 3, n = 10^12", "d = 16, n = 10^12"]);
    for Registration { name, kind, .. } in Registration::all()? {
        if *kind == Kind::Cluster || EXAMPLE_PLUGINS.contains(name) {
            continue;
        }
        let cost = |n, d| {
            let spec = match kind.needs_sides() {
                true => format!("gen:bins:balls={n},bins={n},choices={d}"),
                false => format!("gen:regular:n={n},d={d}"),
            };
            let source = lca_graph_io::open(spec, &Default::default())?;
            measure(name, &Order::Random, source.graph(), READS)
        };
        let small = cost("1e5", 3)?;
        let huge = cost("1e12", 3)?;
        println!("| `{name}` | {small} | {huge} | {} |", cost("1e12", 16)?);
        if !(1.0 / SLACK..=SLACK).contains(&(huge.0 / small.0)) {
            misses.push(format!("{name}: {small} at n = 10^5, but {huge} at n = 10^12"));
        }
    }
    Ok(misses)
}

/// Prints the colours used and the lists read, by first-fit and by trials.
fn colors(args: &Args) -> Result<()> {
    header(&["graph", "first-fit", "colours", "lists", "colours by trials", "lists by trials"]);
    for (name, ways) in COLORED {
        let Some(graph) = args.open(name)? else { continue };
        for pair in &COLORINGS[..ways] {
            let mut row = format!("| `{name}` | `{}` |", pair[0]);
            for algorithm in pair {
                let answers =
                    Solution::new(algorithm, graph.clone(), &Options::default())?.solve()?;
                let colors: HashSet<_> = answers.iter().map(|(_, color)| color).collect();
                let cost = measure(algorithm, &Order::Random, &graph, READS)?;
                row += &format!(" {} | {cost} |", colors.len());
            }
            println!("{row}");
        }
    }
    Ok(())
}

impl Args {
    /// A generated graph, or a file if there is a folder.
    fn open(&self, name: &str) -> Result<Option<Arc<dyn Graph>>> {
        let mut options = ReadOptions::default();
        if name.ends_with(".kin0") {
            options.weight = Some("KINSHIP".into());
            options.min_weight = Some(THIRD_DEGREE);
        }
        options.format = name.contains("hyperedges-").then_some(Format::Hyperedges);
        let spec = match &self.folder {
            _ if name.starts_with("gen:") => name.into(),
            Some(folder) => folder.join(name),
            None => return Ok(None),
        };
        Ok(Some(lca_graph_io::open(spec, &options)?.graph().clone()))
    }
}

/// Prints the head of a Markdown table.
fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// Mean lists read; infinite if any inquiry ran out of budget.
struct Cost(f64);

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            f64::INFINITY => f.write_str("over budget"),
            lists if lists < 20.0 => write!(f, "{lists:.1}"),
            lists => write!(f, "{lists:.0}"),
        }
    }
}

/// The mean lists that an inquiry reads, over all seeds.
fn measure(
    algorithm: &str,
    order: &Order,
    graph: &Arc<dyn Graph>,
    most_reads: u64,
) -> Result<Cost> {
    let mut sum_of_means = 0.0;
    for seed in 0..SEEDS {
        let ranking = Ranking::builder(seed).order(order.clone()).build()?;
        let coins = ranking.auxiliary("cost samples");
        let solution = Solution::new(algorithm, graph.clone(), &Options::new(ranking))?;
        let mut inquirer = solution.inquirer();
        let mut random_words = (0..).map(|at| coins.level(at));
        let mut samples = 0;
        let mut lists = 0;
        let mut reads = 0;
        while samples < SAMPLES_PER_SEED && reads < most_reads {
            let reply =
                inquirer.ask(sample(&**graph, solution.registration().kind, &mut random_words)?);
            match reply.answer {
                Err(InquiryError::Budget { .. }) => return Ok(Cost(f64::INFINITY)),
                other => other?,
            };
            samples += 1;
            lists += reply.work.lists;
            reads += reply.work.reads();
        }
        sum_of_means += lists as f64 / samples as f64;
    }
    Ok(Cost(sum_of_means / SEEDS as f64))
}

/// A random vertex that is neither isolated nor a bin, or one of its edges.
fn sample(
    graph: &dyn Graph,
    kind: Kind,
    random_words: &mut impl Iterator<Item = u64>,
) -> Result<Query> {
    let list = listing::vertex_list(graph)?;
    let mut below = |bound: u64| random_words.next().unwrap_or_default() % bound;
    loop {
        let v = list.vertex_at(below(list.vertex_count()?))?;
        let mut neighbors = Vec::new();
        graph.neighbors(v, &mut neighbors)?;
        let side = graph.sides().map(|sides| sides.side(v)).transpose()?;
        if !neighbors.is_empty() && side != Some(Side::Bin) {
            let u = neighbors[below(neighbors.len() as u64) as usize];
            return Ok(if kind.lists_edges() { Query::Edge(v, u) } else { Query::Vertex(v) });
        }
    }
}
