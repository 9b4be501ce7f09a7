//! Back ends that fail, and graphs that break the contract.

use std::sync::Arc;

use lca_algorithms::*;
use lca_hashing::Seed;
use lca_vicinity::{Csr, Keys, Sides, VertexList, Words};

use crate::spy::{Fire, Spy};

fn is_fire(error: &InquiryError) -> bool {
    matches!(error, InquiryError::Graph(GraphError::Backend(cause)) if cause.is::<Fire>())
}

#[test]
fn any_failed_read_reaches_the_caller_and_spoils_nothing() {
    for (entry, explorer) in crate::algorithms_and_explorers() {
        let spy = Spy::new(crate::small_graph(entry));
        let ranking = Ranking::builder(1).order(Order::Degree).build().unwrap();
        let options = Options::new(ranking).explorer(explorer).threads(1).independent(true);
        let solution = Solution::of(entry, spy.clone(), &options).unwrap();
        for query in crate::queries(entry, &*spy).into_iter().step_by(5) {
            let (expected, log) = spy.watch(None, || solution.ask(query).answer.unwrap());
            for call in (0..log.calls).step_by(1 + log.calls as usize / 16) {
                let context = format!("{} {explorer:?} {query:?}, call {call}", entry.name);
                let (reply, _) = spy.watch(Some(call), || solution.ask(query));
                assert!(reply.answer.is_err_and(|error| is_fire(&error)), "{context}");
                let (replies, _) = spy.watch(Some(call), || solution.ask_all(&[query; 16]));
                let (good, bad): (Vec<_>, _) = replies.iter().partition(|r| r.answer.is_ok());
                assert!(good.iter().all(|reply| matches!(reply.answer, Ok(a) if a == expected)));
                assert!(
                    matches!(bad[..], [Reply { answer: Err(e), .. }] if is_fire(e)),
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn a_failed_read_ends_a_full_run() {
    for entry in crate::algorithms() {
        let spy = Spy::new(crate::small_graph(entry));
        let solution = Solution::of(entry, spy.clone(), &Options::default()).unwrap();
        let (_, log) = spy.watch(None, || solution.solve().unwrap());
        for call in (0..log.calls).step_by(7) {
            let (run, _) = spy.watch(Some(call), || solution.solve());
            assert!(matches!(run, Err(Error::Inquiry(error)) if is_fire(&error)), "{}", entry.name);
        }
    }
}

/// Random arrays: one-way arcs, repeats, self loops, and at times offsets and targets out of range.
struct Damaged {
    offsets: Vec<u32>,
    targets: Vec<u32>,
    keys: Vec<u64>,
    shows_arrays: bool,
}

impl Damaged {
    fn new(seed: u64) -> Self {
        let draw = |purpose, bound, count| -> Vec<u32> {
            Seed::new(seed).child(purpose).below(bound).take(count).map(|x| x as u32).collect()
        };
        let (n, entries) = (2 + seed % 7, 3 + seed % 17);
        let mut offsets = draw("offsets", entries + 2, n as usize + 1);
        if !seed.is_multiple_of(5) {
            offsets.iter_mut().for_each(|offset| *offset = (*offset).min(entries as u32));
            offsets.sort_unstable();
        }
        let targets = draw("targets", n + u64::from(seed.is_multiple_of(3)), entries as usize);
        let keys = (0..n).map(|v| if seed % 4 == 3 { v / 2 } else { v }).collect();
        Self { offsets, targets, keys, shows_arrays: seed.is_multiple_of(2) }
    }

    fn arrays(&self) -> Csr<'_> {
        Csr::new(
            Words::Narrow(&self.offsets),
            Words::Narrow(&self.targets),
            Keys::Table(&self.keys),
        )
    }
}

impl Graph for Damaged {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.arrays().neighbors(v, out)
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.arrays().key(v)
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        Some(self)
    }

    fn csr(&self) -> Option<Csr<'_>> {
        self.shows_arrays.then(|| self.arrays())
    }
}

impl VertexList for Damaged {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.keys.len() as u64)
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        Ok(index)
    }
}

impl Sides for Damaged {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        Ok(if v.is_multiple_of(2) { Side::Ball } else { Side::Bin })
    }
}

/// Any answer or error will do. A panic fails the test, and a hang its run.
#[test]
fn a_damaged_graph_never_hangs_or_panics() {
    let (mut answered, mut refused) = (0, 0);
    for seed in 0..120 {
        let graph = Arc::new(Damaged::new(seed));
        let n = graph.keys.len() as u64;
        let queries = (0..n).flat_map(|v| [Query::Vertex(v), Query::Edge(v, (v + seed) % n)]);
        let queries: Vec<_> = queries.collect();
        let order = if seed % 11 < 4 { Order::Degree } else { Order::Random };
        let ranking = Ranking::builder(seed).order(order).build().unwrap();
        let options = Options::new(ranking).budget(300).threads(1).cache(seed as usize % 13 * 50);
        for (entry, explorer) in crate::algorithms_and_explorers() {
            let options = options.clone().explorer(explorer);
            let solution = Solution::of(entry, graph.clone(), &options).unwrap();
            let mut replies = Vec::from_iter(queries.iter().map(|&query| solution.ask(query)));
            solution.inquirer().ask_batch(&queries, &mut replies);
            let mut outcomes: Vec<_> = replies.iter().map(|reply| reply.answer.is_ok()).collect();
            if explorer == Explorer::Lazy {
                outcomes.extend(queries.iter().map(|&query| solution.explain(query).is_ok()));
                let runs = [solution.solve(), solution.reference()];
                outcomes.extend(runs.map(|run| run.and_then(|all| solution.check(&all)).is_ok()));
            }
            answered += outcomes.iter().filter(|&&ok| ok).count();
            refused += outcomes.iter().filter(|&&ok| !ok).count();
        }
    }
    assert!(answered > 1000 && refused > 1000, "{answered} answers and {refused} errors");
}

#[test]
fn a_handle_that_names_no_vertex_is_an_error() {
    for (entry, explorer) in crate::algorithms_and_explorers() {
        let options = Options::default().explorer(explorer).threads(1);
        let solution = Solution::of(entry, crate::small_graph(entry), &options).unwrap();
        for v in [1000, 1 << 32, u64::MAX - 1, u64::MAX] {
            let query = if entry.kind.lists_edges() { Query::Edge(0, v) } else { Query::Vertex(v) };
            for reply in solution.ask_all(&[query; 3]).into_iter().chain([solution.ask(query)]) {
                let refused = matches!(reply.answer, Err(InquiryError::Graph(GraphError::NoSuchVertex(u))) if u == v);
                assert!(refused, "{} {explorer:?} {v}: {reply:?}", entry.name);
            }
        }
    }
}
