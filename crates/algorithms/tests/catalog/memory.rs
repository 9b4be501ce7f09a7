//! What inquiries take from the heap, by a counting allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::HashSet;

use lca_algorithms::*;
use lca_vicinity::view::Vertices;
use lca_vicinity::{Edge, Instance, vicinity};

use crate::generated;

#[derive(Clone, Copy)]
struct Usage {
    allocations: u64,
    held: isize,
    peak: isize,
}

const UNUSED: Usage = Usage { allocations: 0, held: 0, peak: 0 };

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(UNUSED) };
}

/// Counts for each thread, as tests run side by side. A block that grows is held twice meanwhile.
struct Counting;

fn record(bytes: isize) {
    let Usage { allocations, held, peak } = USAGE.get();
    let (allocations, held) = (allocations + u64::from(bytes > 0), held + bytes);
    USAGE.set(Usage { allocations, held, peak: peak.max(held) });
}

// SAFETY: every request goes unchanged to the system's allocator, and `record` allocates nothing.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(-(layout.size() as isize));
        // SAFETY: the block came from `alloc`, and so from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn measure(run: impl FnOnce()) -> Usage {
    USAGE.set(UNUSED);
    run();
    USAGE.get()
}

/// The size of the relevant vicinity of `root`, and the number of edges that touch it.
fn extent(instance: &Instance, root: Vertex) -> Result<(usize, usize), InquiryError> {
    instance.inquire(|probe| {
        let (vertices, mut edges) = (vicinity::relevant(probe, &Vertices, root)?, HashSet::new());
        for &v in &vertices {
            probe.for_each_neighbor(v, |u| _ = edges.insert(Edge::new(u, v)))?;
        }
        Ok((vertices.len(), edges.len()))
    })
}

/// Run with `--nocapture` to see the figures.
#[test]
fn compact_holds_at_most_four_bytes_for_each_edge() {
    let graph = generated("regular:n=1e12,d=6");
    let ranking = Ranking::builder(0).levels(256).build().unwrap();
    let instance = Instance::new(graph.clone(), ranking.clone());
    let extents = (0..1000).map(|root| (root, extent(&instance, root).unwrap()));
    let large: Vec<_> = extents.filter(|(_, (vertices, _))| *vertices >= 64).collect();
    assert!(large.len() >= 100);
    let [compact, labeled] = [Explorer::Compact, Explorer::Labeled].map(|explorer| {
        let options = Options::new(ranking.clone()).explorer(explorer);
        let solution = Solution::new("mis", graph.clone(), &options).unwrap();
        let ratios = large.iter().map(|&(root, (_, edges))| {
            let ask = || _ = solution.inquirer().ask(Query::Vertex(root)).answer.unwrap();
            measure(ask).peak as f64 / edges as f64
        });
        let (sum, most) = ratios.fold((0.0, 0.0), |(sum, most), x| (sum + x, x.max(most)));
        let (name, count) = (explorer.name(), large.len());
        let mean = sum / count as f64;
        println!("{name}: {mean:.2} bytes an edge, and at most {most:.2}, in {count} vicinities");
        most
    });
    assert!(compact <= 4.0 && labeled > 4.0);
}

#[test]
fn warm_inquiries_allocate_nothing() {
    let queries: Vec<_> = (0..2000).map(Query::Vertex).collect();
    for graph in ["regular:n=1e12,d=6", "gnp:n=2000,d=8"].map(generated) {
        for name in ["mis", "matching"] {
            let solution = Solution::new(name, graph.clone(), &Options::default()).unwrap();
            let (mut inquirer, mut replies) = (solution.inquirer(), Vec::new());
            let mut pass = || {
                replies.clear();
                inquirer.ask_batch(&queries, &mut replies);
                queries.iter().for_each(|&query| _ = inquirer.ask(query).answer.unwrap());
            };
            assert!(measure(&mut pass).allocations > 0);
            assert_eq!(measure(&mut pass).allocations, 0, "{name}");
        }
    }
}

#[test]
fn a_batch_holds_one_copy_of_a_huge_list() {
    let (graph, queries) = (generated("tree:d=1e5,depth=1"), [Query::Vertex(0); 100]);
    let solution = Solution::new("mis", graph, &Options::default().budget(10)).unwrap();
    let usage = measure(|| solution.inquirer().ask_batch(&queries, &mut Vec::new()));
    assert!(usage.peak < 4 * 800_000, "{}", usage.peak);
}

#[test]
fn a_cache_takes_memory_as_it_fills() {
    let graph = generated("path:n=100");
    let usage = measure(|| {
        let solution = Solution::new("mis", graph, &Options::default().cache(1 << 28)).unwrap();
        solution.get("7").unwrap();
        assert!(USAGE.get().held < 1 << 21);
    });
    assert!(usage.allocations > 0);
}

#[test]
fn a_follower_holds_only_net_changes() {
    use follow::Change::{AddEdge, RemoveEdge, RemoveVertex};

    let solution =
        Solution::new("matching", generated("regular:n=1e12,d=4"), &Options::default()).unwrap();
    let mut follower = follow::Follower::new(&solution).unwrap();
    let mut churn = |rounds: std::ops::Range<u64>| {
        for round in rounds {
            let [u, v, new] = [round.to_string(), (round + 7).to_string(), format!("new {round}")];
            follower
                .apply(&[
                    AddEdge(u.clone(), v.clone(), None),
                    AddEdge(new.clone(), u.clone(), None),
                ])
                .unwrap();
            follower.apply(&[RemoveEdge(v, u), RemoveVertex(new)]).unwrap();
        }
    };
    churn(0..500);
    let held = measure(|| churn(500..5000)).held;
    assert!(held < 20_000, "{held}");
}
