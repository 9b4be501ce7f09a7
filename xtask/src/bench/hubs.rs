//! Graphs on which an inquiry meets long lists, and orders by priority.

use std::sync::Arc;

use anyhow::Result;
use lca_algorithms::{
    Graph, GraphError, Options, Order, Priorities, Query, Ranking, Solution, Vertex,
};
use lca_graph_io::{ReadOptions, Source, open};
use lca_vicinity::Csr;

use super::report::{Target, compare, figure};
use super::timing::{batch, best_in_turns, random_vertices, solution};
use super::{Args, G, allocations};

const INQUIRIES: usize = 100_000;

pub fn run(args: &Args) -> Result<()> {
    let web = open(args.real_graph("cnr-2000.tsv.xz")?, &ReadOptions::default())?;
    let even = open("gen:gnp:n=325557,d=17", &ReadOptions::default())?;
    let rmat = args.warm_store("gen:rmat:scale=22,d=32")?;
    for algorithm in ["mis", "matching"] {
        let queries = random_vertices(&**web.graph(), INQUIRIES)?;
        let by_degree = Options::new(Ranking::builder(0).order(Order::Degree).build()?);
        let [hubs, no_hubs, degree, cache] = best_in_turns([
            &mut || cold(algorithm, &web, Options::default(), &queries),
            &mut || cold(algorithm, &even, Options::default(), &queries),
            &mut || cold(algorithm, &web, by_degree.clone(), &queries),
            &mut || cold(algorithm, &web, Options::default().cache(64 << 20), &queries),
        ]);
        let work = format!("a batch of `{algorithm}` on cnr-2000, each");
        compare(&work, hubs, ("on a random graph of its size", no_hubs), Target::AtMost(3.0));
        compare("… with `--order degree`", degree, ("random order", hubs), Target::Speedup);
        compare("… with a 64 MB cache", cache, ("no cache", hubs), Target::Speedup);
        against_whole_lists(algorithm, &rmat)?;
    }
    with_priority(&args.warm_store(G)?)
}

/// Seconds for each inquiry, from a new solution, which has kept nothing from earlier runs.
fn cold(algorithm: &str, source: &Source, options: Options, queries: &[Query]) -> f64 {
    batch(&solution(algorithm, source, options.threads(1)).expect("the options are valid"), queries)
}

/// On a graph that cannot change, inquiries keep the earliest entries of long lists. This shows
/// what that saves.
fn against_whole_lists(algorithm: &str, source: &Source) -> Result<()> {
    let queries = random_vertices(&**source.graph(), INQUIRIES)?;
    let changeable = Arc::new(Changeable(source.graph().clone()));
    let whole = Solution::new(algorithm, changeable, &Options::default().threads(1))?;
    let run = || cold(algorithm, source, Options::default(), &queries);
    let [ours, hashed] =
        best_in_turns([&mut || run(), &mut || batch(&whole, &queries[..INQUIRIES / 20])]);
    let work = format!("a batch of `{algorithm}` on R-MAT, each");
    compare(&work, ours, ("hashing each list whole", hashed), Target::Faster(10.0));
    let megabytes = allocations::peak_during(|| _ = run()) as f64 / 1e6;
    figure("… peak heap", &format!("{megabytes:.0} MB"), Some(("≤ 64 MB", megabytes <= 64.0)));
    Ok(())
}

fn with_priority(source: &Source) -> Result<()> {
    let queries = random_vertices(&**source.graph(), 3 * INQUIRIES)?;
    let one_row = Order::Priority(Priorities::new([(5, -1.0)])?);
    let options = Options::new(Ranking::builder(0).order(one_row).build()?);
    let [with, without] =
        best_in_turns([&mut || cold("matching", source, options.clone(), &queries), &mut || {
            cold("matching", source, Options::default(), &queries)
        }]);
    let work = "a batch of `matching` on G with one priority, each";
    compare(work, with, ("with none", without), Target::AtMost(1.5));
    Ok(())
}

/// The same arrays, as a graph that might change, so that no prefix of a list is kept.
struct Changeable(Arc<dyn Graph>);

impl Graph for Changeable {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.0.neighbors(v, out)
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.0.key(v)
    }

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        Ok(Some(Box::new(Self(self.0.clone()))))
    }

    fn csr(&self) -> Option<Csr<'_>> {
        self.0.csr()
    }
}
