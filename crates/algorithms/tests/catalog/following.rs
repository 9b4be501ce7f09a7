//! Following changes. The harness compares the updates themselves with reference runs.

use std::sync::Arc;

use lca_algorithms::follow::{Change, Follower, Value};
use lca_algorithms::plugin::*;
use lca_algorithms::verify::Harness;
use lca_algorithms::{Options, Solution};
use lca_graph_io::GraphBuilder;

fn follower(name: &str, spec: &str, options: Options) -> Follower {
    Follower::new(&Solution::new(name, crate::generated(spec), &options).unwrap()).unwrap()
}

fn add(u: &str, v: &str, weight: Option<f64>) -> Change {
    Change::AddEdge(u.into(), v.into(), weight)
}

#[test]
fn every_built_in_algorithm_is_followed() {
    for entry in crate::algorithms() {
        let coverage = Harness::new(entry).run(3..6).unwrap();
        assert!(coverage.batches >= 8, "{}: {coverage:?}", entry.name);
    }
}

/// The greedy independent set, on a square that claims to read so far.
#[derive(Clone)]
struct Distant(Option<u32>);

impl View for Distant {
    type Item = Vertex;

    fn neighbors(
        &self,
        probe: &mut Probe,
        v: Vertex,
        out: &mut Vec<Vertex>,
    ) -> Result<(), InquiryError> {
        Square.neighbors(probe, v, out)
    }

    fn reach(&self) -> Option<u32> {
        self.0
    }
}

impl Rule for Distant {
    type State = bool;

    fn start(&self, _: &mut Probe, _: Vertex) -> Result<bool, InquiryError> {
        Ok(true)
    }

    fn observe(&self, free: &mut bool, _: Vertex, answer: Answer) {
        *free &= !answer.is_true();
    }

    fn finish(&self, _: &mut Probe, _: Vertex, free: bool) -> Result<Answer, InquiryError> {
        Ok(Answer::Bool(free))
    }

    fn reach(&self) -> u32 {
        0
    }
}

fn distant<const REACH: i32>() -> Registration {
    Registration::new("distant", Kind::Flag, "", |_| {
        let distant = Distant(REACH.try_into().ok());
        Ok(Box::new(Online::new(distant.clone(), distant, |_| Ok(()))))
    })
}

#[test]
fn a_propagation_that_stops_short_is_caught_and_shrunk() {
    assert!(Harness::new(&distant::<1>()).run(0..24).unwrap().batches > 60);
    let failure = Harness::new(&distant::<0>()).run(0..24).unwrap_err();
    assert!(failure.problem.starts_with("follow: it misses"), "{failure}");
    assert!(failure.case.vertex_count() < 20, "{failure}");
}

#[test]
fn an_algorithm_that_cannot_be_followed_says_so() {
    let solution =
        Solution::of(&distant::<-1>(), crate::generated("path:n=3"), &Options::default()).unwrap();
    assert!(
        Follower::new(&solution)
            .unwrap_err()
            .to_string()
            .starts_with("`distant` cannot be followed")
    );
}

#[test]
fn a_bad_change_applies_none_of_its_batch() {
    let mut follower = follower("mis", "path:n=1e12", Options::default());
    let error = follower.apply(&[add("a", "b", None), add("1", "5", Some(0.5))]).unwrap_err();
    assert!(
        matches!(&error, Error::Change { index: 1, problem, .. } if problem.contains("opened without any"))
    );
    assert!(matches!(follower.solution().get("a"), Err(Error::UnknownVertex(_))));

    let mut follower =
        self::follower("balance", "bins:balls=4,bins=4,choices=2", Options::default());
    let error = follower.apply(&[add("r1", "r2", None)]).unwrap_err();
    assert!(error.to_string().ends_with("does not join a ball to a bin"), "{error}");
}

#[test]
fn a_weight_under_the_threshold_removes_the_edge_and_keeps_its_ends() {
    let mut builder = GraphBuilder::new();
    builder.add_weighted_edge("a", "b", 0.9).unwrap();
    let solution =
        Solution::new("components", Arc::new(builder.build().unwrap()), &Options::default())
            .unwrap();
    let mut follower = Follower::new(&solution).unwrap().with_threshold(0.5..=f64::INFINITY);
    assert_eq!(follower.apply(&[add("a", "b", None)]).unwrap(), []);
    assert!(
        follower.apply(&[add("a", "c", None)]).unwrap_err().to_string().contains("needs a weight")
    );
    assert!(
        follower
            .apply(&[add("a", "c", Some(f64::NAN))])
            .unwrap_err()
            .to_string()
            .contains("not a finite")
    );
    let updates = follower.apply(&[add("a", "b", Some(0.4)), add("a", "c", Some(0.1))]).unwrap();
    let rows: Vec<_> = updates.into_iter().map(|update| (update.vertex, update.after)).collect();
    assert_eq!(rows, ["b", "c"].map(|v| (v.to_string(), Value::Label(v.into()))));
}

#[test]
fn a_spent_budget_is_reported_or_fails_the_batch() {
    let mut follower = follower("mis", "path:n=1e12", Options::default().budget(1));
    let updates = follower.apply(&[add("10", "20", None)]).unwrap();
    assert!(updates.len() >= 2 && updates.iter().all(|update| update.after == Value::Unknown));

    let mut follower = self::follower("components", "path:n=1e12", Options::default().budget(1));
    let error = follower.apply(&[add("10", "20", None)]).unwrap_err();
    assert!(matches!(error, Error::Inquiry(InquiryError::Budget { .. })));
}
