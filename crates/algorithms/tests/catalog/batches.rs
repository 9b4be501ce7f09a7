//! Batches that share their work. The harness compares their answers with the reference run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lca_algorithms::follow::{Change, Follower};
use lca_algorithms::plugin::*;
use lca_algorithms::verify::Harness;
use lca_algorithms::{Graph, GraphError, Options, Reply, Solution, VertexList};
use lca_vicinity::interrupt;

use crate::generated;

fn vertices(count: u64) -> Vec<Query> {
    (0..count).map(Query::Vertex).collect()
}

fn reads(replies: &[Reply]) -> u64 {
    replies.iter().map(|reply| reply.work.reads()).sum()
}

fn answers(replies: Vec<Reply>) -> Vec<Answer> {
    replies.into_iter().map(|reply| reply.answer.unwrap()).collect()
}

#[test]
fn a_memo_saves_reads_on_a_graph_that_cannot_be_solved_whole() {
    let graph = generated("torus:w=1e6,h=1e6");
    let square = (0..16).flat_map(|y| (0..16).map(move |x| Query::Vertex(y * 1_000_000 + x)));
    let square: Vec<_> = square.collect();
    for name in ["mis-large", "matching-large", "greedy-coloring", "luby-mis"] {
        let solution = Solution::new(name, graph.clone(), &Options::default().threads(1)).unwrap();
        let mut batch = solution.batch();
        assert!(batch.expect_all().is_none());
        let shared = batch.ask_all(&square);
        let alone = solution.batch().independent().ask_all(&square);
        assert!(3 * reads(&shared) < 2 * reads(&alone), "{name}: {}", reads(&shared));
        assert_eq!(answers(shared), answers(alone), "{name}");
    }
}

#[test]
fn a_component_is_searched_once() {
    let options = Options::default().threads(1);
    let solution = Solution::new("components", generated("path:n=500"), &options).unwrap();
    let replies = solution.batch().without_full_run().ask_all(&vertices(500));
    assert_eq!(reads(&replies), 2 * 499);
}

#[test]
fn a_costly_batch_switches_to_a_full_run() {
    let solution = Solution::new("components", generated("gnp:n=2e4,d=8"), &Options::default());
    let solution = solution.unwrap();
    let mut batch = solution.batch();
    // The first inquiry alone reads the whole graph, many times more slowly than a full run does.
    let replies = batch.ask_all(&vertices(1000));
    assert_eq!(reads(&replies), 0);
    let solved = solution.solve().unwrap();
    assert!(answers(replies).into_iter().eq(solved.iter().take(1000).map(|row| row.1)));

    // What the full run has no row for is still refused in the usual way.
    assert_eq!(batch.expect_all(), Some(&solved));
    let refused = batch.ask_all(&[Query::Vertex(20_000)]).remove(0).answer;
    assert!(matches!(refused, Err(InquiryError::Graph(GraphError::NoSuchVertex(20_000)))));
}

#[test]
fn no_full_run_is_made_unasked_where_it_is_unwelcome() {
    let has_full_run = |spec, options: Options| {
        let solution = Solution::new("mis", generated(spec), &options).unwrap();
        solution.batch().expect_all().is_some()
    };
    assert!(has_full_run("path:n=1000", Options::default()));
    assert!(!has_full_run("path:n=1e8", Options::default()));
    assert!(!has_full_run("path:n=1000", Options::default().independent(true)));
    assert!(!has_full_run("path:n=1000", Options::default().explorer(Explorer::Compact)));
    assert!(!has_full_run("path:n=1000", Options::default().budget(10)));
}

#[test]
fn an_interruption_is_not_mistaken_for_a_switch() {
    let options = Options::default().threads(1);
    let solution = Solution::new("components", generated("path:n=1e5"), &options).unwrap();
    let replies = interrupt::when(|| true, || solution.ask_all(&vertices(100)));
    assert_eq!(replies.len(), 100);
    assert!(replies.iter().all(|reply| matches!(reply.answer, Err(InquiryError::Graph(_)))));
}

/// A path of four vertices, whose middle edge can be cut at any time.
#[derive(Default)]
struct Cuttable {
    is_cut: AtomicBool,
    is_snapshot: bool,
}

impl Graph for Cuttable {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        out.push(v ^ 1);
        if (v == 1 || v == 2) && !self.is_cut.load(Relaxed) {
            out.push(3 - v);
        }
        Ok(())
    }

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        let snapshot = Self { is_cut: self.is_cut.load(Relaxed).into(), is_snapshot: true };
        Ok(if self.is_snapshot { None } else { Some(Box::new(snapshot)) })
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }
}

impl VertexList for Cuttable {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(4)
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        Ok(index)
    }
}

#[test]
fn a_memo_does_not_outlive_the_state_of_the_graph() {
    let mut changed = 0;
    for name in ["components", "greedy-coloring", "mis-large", "matching-large", "luby-mis"] {
        for seed in 0..8 {
            let graph = Arc::new(Cuttable::default());
            let options = Options::seeded(seed).threads(1);
            let solution = Solution::new(name, graph.clone(), &options).unwrap();
            let mut batch = solution.batch();
            assert!(batch.expect_all().is_none());
            let before = answers(batch.ask_all(&vertices(4)));
            graph.is_cut.store(true, Relaxed);
            let after = answers(batch.ask_all(&vertices(4)));
            assert!(after.iter().copied().eq(solution.solve().unwrap().iter().map(|row| row.1)));
            changed += usize::from(before != after);
        }
    }
    assert!(changed > 8, "{changed}");
}

#[test]
fn a_change_at_a_hub_is_followed_by_full_runs() {
    // Followed locally, this reads the hub's list for each pair of its edges: about 10^10 entries.
    let solution =
        Solution::new("matching-large", generated("tree:d=1e5,depth=1"), &Options::default());
    let mut follower = Follower::new(&solution.unwrap()).unwrap();
    let updates = follower.apply(&[Change::AddEdge("0".into(), "leaf".into(), None)]).unwrap();
    assert!(updates.iter().any(|update| update.vertex == "leaf") && updates.len() <= 3);
}

/// Answers with a vertex's degree, and tells the memo that degree plus `ERROR`.
#[derive(Clone)]
struct Degree<const ERROR: u64> {
    stamp: MemoStamp,
    /// If it keeps a table of its own, instead of remembering through the probe.
    table: Option<Vec<(Vertex, Answer)>>,
}

impl<const ERROR: u64> Evaluator for Degree<ERROR> {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        if let Some(table) = &mut self.table {
            if !probe.keeps_tables(&mut self.stamp) {
                table.clear();
            }
            if let Some(&(_, known)) = table.iter().find(|row| row.0 == v) {
                return Ok(known);
            }
            let degree = probe.degree(v)?;
            table.push((v, Answer::Number(degree + ERROR)));
            return Ok(Answer::Number(degree));
        }
        if let Some(known) = probe.recall(v) {
            return Ok(known);
        }
        let degree = probe.degree(v)?;
        probe.remember(v, Answer::Number(degree + ERROR));
        Ok(Answer::Number(degree))
    }
}

impl<const ERROR: u64> Algorithm for Degree<ERROR> {
    fn evaluator(&self, _: Explorer) -> Box<dyn Evaluator> {
        Box::new(self.clone())
    }

    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        run.collect(probe, |probe, query| Ok(Answer::Number(probe.degree(query.ends()[0])?)))
    }

    fn check(&self, _: &Claim) -> Result<(), Error> {
        Ok(())
    }
}

fn degrees<const ERROR: u64, const OWN_TABLE: bool>() -> Harness {
    Harness::new(&Registration::new("degree", Kind::Number, "", |_| {
        let table = OWN_TABLE.then(Vec::new);
        Ok(Box::new(Degree::<ERROR> { stamp: MemoStamp::default(), table }))
    }))
}

#[test]
fn a_fault_in_the_memo_is_caught() {
    for sound in [degrees::<0, false>(), degrees::<0, true>()] {
        assert!(sound.run(0..12).unwrap().switches > 0);
    }
    assert!(degrees::<1, false>().run(0..12).is_err());
    let failure = degrees::<1, true>().run(0..12).unwrap_err();
    assert!(failure.problem.starts_with("a batch with a memo"), "{failure}");
    assert!(failure.case.vertex_count() <= 2, "{failure}");
}
