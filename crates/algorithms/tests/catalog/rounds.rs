//! Batches on a graph that is read in rounds.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lca_algorithms::*;

/// Counts its requests, and fails from the `fails_at`-th on.
struct Remote {
    graph: Arc<dyn Graph>,
    ahead: usize,
    fails_at: u64,
    requests: AtomicU64,
}

fn remote(spec: &str, ahead: usize, fails_at: u64) -> Arc<Remote> {
    Arc::new(Remote { graph: crate::generated(spec), ahead, fails_at, requests: AtomicU64::new(0) })
}

impl Graph for Remote {
    fn neighbors(&self, _: Vertex, _: &mut Vec<Vertex>) -> Result<(), GraphError> {
        panic!("a list was read past the fetcher")
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.graph.sides()
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        Some(self)
    }
}

impl Fetcher for Remote {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        if self.requests.fetch_add(1, Relaxed) >= self.fails_at {
            return Err(GraphError::backend("the line went dead"));
        }
        for &v in wanted.lists.iter().chain(&wanted.degrees) {
            let mut list = Vec::new();
            self.graph.neighbors(v, &mut list)?;
            out.put(v, &list, &[]);
        }
        Ok(())
    }

    fn ahead(&self) -> usize {
        self.ahead
    }
}

fn ask(name: &str, graph: Arc<dyn Graph>, count: u64) -> Vec<Reply> {
    let solution = Solution::new(name, graph, &Options::default().threads(1)).unwrap();
    solution.batch().independent().ask_all(&Vec::from_iter((0..count).map(Query::Vertex)))
}

#[test]
fn a_batch_shares_its_requests_and_keeps_its_answers_and_counters() {
    let spec = "regular:n=1e9,d=4";
    for name in ["mis", "matching", "coloring", "greedy-coloring", "luby-mis", "average-linkage"] {
        let outcome = |graph| {
            Vec::from_iter(
                ask(name, graph, 500).into_iter().map(|reply| (reply.answer.unwrap(), reply.work)),
            )
        };
        let (graph, direct) = (remote(spec, 4, u64::MAX), outcome(crate::generated(spec)));
        assert_eq!(outcome(graph.clone()), direct, "{name}");
        let (requests, longest) =
            (graph.requests.load(Relaxed), direct.iter().map(|row| row.1.lists).max().unwrap());
        assert!(
            requests <= 2 * longest,
            "{name}: {requests} requests, for {longest} lists at most"
        );
    }
}

#[test]
fn guessing_ahead_saves_requests() {
    let [blind, guessing] = [0, 8].map(|ahead| {
        let graph = remote("regular:n=1e9,d=16", ahead, u64::MAX);
        let solution = Solution::new("mis", graph.clone(), &Options::default()).unwrap();
        (0..200).for_each(|v| _ = solution.ask(Query::Vertex(v)).answer.unwrap());
        graph.requests.load(Relaxed)
    });
    assert!(guessing * 10 < blind * 9, "{guessing} against {blind}");
}

#[test]
fn a_failed_request_reaches_every_inquiry_that_waited_for_it() {
    let spec = "regular:n=1e9,d=4";
    for ahead in [0, 4] {
        let replies = ask("mis", remote(spec, ahead, 2), 100);
        let mut failed = 0;
        for (reply, truth) in replies.into_iter().zip(ask("mis", crate::generated(spec), 100)) {
            match reply.answer {
                Ok(answer) => assert_eq!(answer, truth.answer.unwrap()),
                Err(error) => failed += u32::from(error.to_string() == "the line went dead"),
            }
        }
        assert!((1..100).contains(&failed), "{failed}");
    }
}
