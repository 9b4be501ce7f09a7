//! The counters say what the back end saw.

use std::collections::HashSet;

use lca_algorithms::*;

use crate::spy::Spy;

fn rankings() -> [Ranking; 3] {
    let base = || Ranking::builder(3);
    [base(), base().order(Order::Degree), base().levels(2)].map(|options| options.build().unwrap())
}

#[test]
fn lists_are_the_distinct_lists_read() {
    for (entry, explorer) in crate::algorithms_and_explorers() {
        for ranking in rankings() {
            let spy = Spy::new(crate::small_graph(entry));
            let options = Options::new(ranking).explorer(explorer);
            let solution = Solution::of(entry, spy.clone(), &options).unwrap();
            for query in crate::queries(entry, &*spy) {
                let (reply, mut log) = spy.watch(None, || solution.ask(query));
                if let Query::Edge(..) = query {
                    // Testing that the pair is an edge reads two degrees and a list, and is free.
                    log.entries -= spy.degree(log.lists.remove(0)).unwrap();
                    log.degrees -= 2;
                }
                let context = format!("{} {explorer:?} {query:?}", entry.name);
                let (work, distinct) =
                    (reply.work, HashSet::<&Vertex>::from_iter(&log.lists).len());
                assert!(reply.answer.is_ok(), "{context}");
                assert_eq!(work.lists, distinct as u64, "{context}");
                assert_eq!((work.entries, work.degrees), (log.entries, log.degrees), "{context}");
            }
        }
    }
}

#[test]
fn a_batch_counts_as_single_inquiries_do() {
    for entry in crate::algorithms() {
        for ranking in rankings() {
            let graph = crate::small_graph(entry);
            let queries = crate::queries(entry, &*graph).repeat(4);
            let solution = Solution::of(entry, graph, &Options::new(ranking)).unwrap();
            let mut replies = Vec::new();
            solution.inquirer().ask_batch(&queries, &mut replies);
            for (&query, reply) in queries.iter().zip(replies) {
                assert_eq!(reply.work, solution.ask(query).work, "{} {query:?}", entry.name);
            }
        }
    }
}

#[test]
fn the_budget_is_exactly_the_reads() {
    for (entry, explorer) in crate::algorithms_and_explorers() {
        let graph = crate::small_graph(entry);
        for query in crate::queries(entry, &*graph) {
            let ask = |budget| {
                let options = Options::default().explorer(explorer).budget(budget);
                Solution::of(entry, graph.clone(), &options).unwrap().ask(query)
            };
            let reads = ask(u64::MAX).work.reads();
            assert!(ask(reads).answer.is_ok());
            if let Some(less) = reads.checked_sub(1) {
                assert!(
                    matches!(ask(less).answer, Err(InquiryError::Budget { limit }) if limit == less)
                );
            }
        }
    }
}

#[test]
fn a_cache_saves_reads() {
    for name in ["mis", "matching", "greedy-coloring", "coloring", "balance"] {
        let entry = Registration::find(name).unwrap();
        let graph = crate::small_graph(entry);
        let [without, with] = [0, 1 << 20].map(|bytes| {
            let options = Options::default().independent(true).cache(bytes);
            let solution = Solution::of(entry, graph.clone(), &options);
            let replies = solution.unwrap().ask_all(&crate::queries(entry, &*graph).repeat(4));
            replies.iter().map(|reply| reply.work.lists).sum::<u64>()
        });
        assert!(2 * with < without, "{name}: {with} against {without}");
    }
}

#[test]
fn a_capped_coloring_reads_a_list_once_however_many_colors_it_tries() {
    const VERTICES: u64 = 30;
    let clique = crate::generated(&format!("regular:n={VERTICES},d={}", VERTICES - 1));
    let options = Options::default().parameter("colors", VERTICES);
    let solution = Solution::new("coloring-capped", clique, &options).unwrap();
    for v in 0..VERTICES {
        let work = solution.ask(Query::Vertex(v)).work;
        assert!(work.degrees <= work.lists * VERTICES, "{work:?}");
    }
}
