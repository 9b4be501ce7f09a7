//! One long inquiry, a batch and a full run can each be stopped, and an inquiry's memory refused.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lca_algorithms::{InquiryError, Options, Query, Solution};
use lca_vicinity::interrupt::{self, Supervisor};

use crate::{algorithms, algorithms_and_explorers, generated};

/// Stops the work at the poll with this number, counted from 0.
struct StopAfter(AtomicU64);

impl Supervisor for StopAfter {
    fn should_stop(&self) -> bool {
        self.0.try_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
    }
}

fn stopped_after<T>(polls: u64, work: impl FnOnce() -> T) -> T {
    interrupt::under(Arc::new(StopAfter(AtomicU64::new(polls))), work)
}

#[test]
fn no_inquiry_reads_much_between_polls() {
    const BUDGET: u64 = 200_000;
    for (entry, explorer) in algorithms_and_explorers() {
        let spec = if entry.kind.needs_sides() {
            "bins:balls=1e12,bins=1e10,choices=4"
        } else {
            "regular:n=1e12,d=400"
        };
        let options = Options::default().explorer(explorer).budget(BUDGET);
        let graph = generated(spec);
        let solution = Solution::of(entry, graph.clone(), &options).unwrap();
        let v = graph.vertex_list().unwrap().vertex_at(5).unwrap();
        let mut neighbors = Vec::new();
        graph.neighbors(v, &mut neighbors).unwrap();
        let query =
            if entry.kind.lists_edges() { Query::Edge(v, neighbors[0]) } else { Query::Vertex(v) };
        let reply = stopped_after(1, || solution.ask(query));
        assert!(reply.work.reads() < BUDGET / 4, "{} under {explorer:?}: {reply:?}", entry.name);
    }
}

#[test]
fn the_threads_of_a_batch_stop_with_their_caller() {
    let options = Options::default().threads(3).budget(u64::MAX);
    let solution = Solution::new("components", generated("path:n=1e12"), &options).unwrap();
    let queries: Vec<_> = (0..50).map(Query::Vertex).collect();
    let replies = stopped_after(10, || solution.ask_all(&queries));
    assert!(replies.len() == 50 && replies.iter().all(|reply| reply.answer.is_err()));
}

#[test]
fn every_full_run_can_be_stopped() {
    let plain = generated("gnp:n=2e4,d=4");
    let sided = generated("choices:balls=2e4,bins=1e4,choices=2");
    for entry in algorithms() {
        let graph = if entry.kind.needs_sides() { &sided } else { &plain };
        let solution = Solution::of(entry, graph.clone(), &Options::default()).unwrap();
        assert!(stopped_after(0, || solution.solve()).is_err(), "{}", entry.name);
    }
}

#[test]
fn an_inquiry_that_outgrows_its_memory_says_so() {
    struct Stingy;
    impl Supervisor for Stingy {
        fn should_stop(&self) -> bool {
            false
        }

        fn allows_memory(&self, bytes: u64) -> bool {
            bytes <= 32 << 10
        }
    }
    for name in ["components", "greedy-coloring", "edge-coloring", "distance2-coloring"] {
        let graph = generated("regular:n=1e12,d=200");
        let solution = Solution::new(name, graph.clone(), &Options::default()).unwrap();
        let mut neighbors = Vec::new();
        graph.neighbors(5, &mut neighbors).unwrap();
        let query =
            if name == "edge-coloring" { Query::Edge(5, neighbors[0]) } else { Query::Vertex(5) };
        let reply = interrupt::under(Arc::new(Stingy), || solution.ask(query));
        assert!(matches!(reply.answer, Err(InquiryError::Memory { .. })), "{name}: {reply:?}");
    }
}
