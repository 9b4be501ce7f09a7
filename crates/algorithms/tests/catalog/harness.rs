//! The catalogue passes the harness, and broken algorithms do not.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lca_algorithms::plugin::*;
use lca_algorithms::verify::{Case, Failure, Harness};

#[test]
fn every_algorithm_is_consistent() {
    for entry in crate::algorithms() {
        let coverage = Harness::new(entry).run(0..12).unwrap();
        assert!(coverage.answers > coverage.over_budget, "{}: {coverage:?}", entry.name);
    }
}

#[test]
fn a_matching_survives_evictions_from_the_cache() {
    let case = "4:22-23,22-27,23-28,27-28".parse().unwrap();
    for name in ["matching", "vertex-cover"] {
        Harness::new(Registration::find(name).unwrap()).check(&case).unwrap();
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    KeepsState,
    ExitsEarly,
    SkipsNeighbors,
    ReadsHandles,
    ReadsListOrder,
    Panics,
}

/// The number of earlier neighbours, unless it is flawed.
#[derive(Clone)]
struct Count {
    flaw: Flaw,
    finished: Arc<AtomicU64>,
}

impl Rule for Count {
    type State = u64;

    fn start(&self, _: &mut Probe, _: Vertex) -> Result<u64, InquiryError> {
        Ok(0)
    }

    fn observe(&self, count: &mut u64, _: Vertex, _: Answer) {
        *count += 1;
    }

    fn finish(&self, probe: &mut Probe, v: Vertex, count: u64) -> Result<Answer, InquiryError> {
        Ok(Answer::Number(match self.flaw {
            Flaw::KeepsState => self.finished.fetch_add(1, Relaxed),
            Flaw::ReadsHandles => v,
            Flaw::ReadsListOrder => {
                let mut list = Vec::new();
                probe.neighbors(v, &mut list)?;
                list.first().map_or(Ok(0), |&u| probe.key(u))?
            }
            Flaw::Panics if count == 1 => panic!("one neighbor"),
            _ => count,
        }))
    }

    fn needs(&self, count: &u64, _: Vertex) -> bool {
        self.flaw != Flaw::SkipsNeighbors || *count == 0
    }

    fn settled(&self, count: &u64) -> bool {
        self.flaw == Flaw::ExitsEarly && *count == 1
    }
}

fn count(flaw: Flaw) -> Online<Vertices, Count> {
    Online::new(Vertices, Count { flaw, finished: Arc::default() }, |_| Ok(()))
}

type Build = fn(&Setup) -> Result<Box<dyn Algorithm>, Error>;

fn harness(build: Build) -> Harness {
    Harness::new(&Registration::new("count", Kind::Number, "", build))
}

/// The failure is found, shrunk to at most `vertices`, and can be replayed from its text.
#[track_caller]
fn caught(vertices: usize, build: Build) -> Failure {
    let failure = harness(build).run(0..24).unwrap_err();
    assert!(failure.case.vertex_count() <= vertices, "{failure}");
    let again = harness(build).check(&failure.case.to_string().parse().unwrap()).unwrap_err();
    assert_eq!(again.case, failure.case);
    failure
}

#[test]
fn a_sound_rule_passes() {
    assert_eq!(harness(|_| Ok(Box::new(count(Flaw::None)))).run(0..24).unwrap().cases, 24);
}

#[test]
fn state_between_inquiries_is_caught() {
    caught(2, |_| Ok(Box::new(count(Flaw::KeepsState))));
}

#[test]
fn wrong_hints_are_caught() {
    caught(4, |_| Ok(Box::new(count(Flaw::ExitsEarly))));
    caught(4, |_| Ok(Box::new(count(Flaw::SkipsNeighbors))));
}

#[test]
fn a_wrong_early_exit_is_caught_behind_a_sound_full_run() {
    let failure = caught(4, |_| {
        let sound = count(Flaw::None);
        let solver = move |probe: &mut Probe, run| sound.reference(probe, run);
        Ok(Box::new(count(Flaw::ExitsEarly).with_solver(solver)))
    });
    assert!(failure.problem.starts_with("a fresh inquiry gives Number(1)"), "{failure}");
}

#[test]
fn answers_that_hang_on_the_back_end_are_caught() {
    caught(2, |_| Ok(Box::new(count(Flaw::ReadsHandles))));
    caught(6, |_| Ok(Box::new(count(Flaw::ReadsListOrder))));
}

#[test]
fn a_panic_is_caught() {
    assert_eq!(
        caught(3, |_| Ok(Box::new(count(Flaw::Panics)))).problem,
        "it panicked: one neighbor"
    );
}

#[test]
fn a_solution_that_its_checker_rejects_is_caught() {
    let failure = caught(1, |_| {
        let rule = Count { flaw: Flaw::None, finished: Arc::default() };
        let check = |claim: &Claim| claim.vertices().try_for_each(|v| claim.reject(v, "is wrong"));
        Ok(Box::new(Online::new(Vertices, rule, check)))
    });
    assert!(failure.problem.contains("is wrong"), "{failure}");
}

/// A count whose early exit is wrong only for the values of `k` that `is_flawed`.
fn flawed_at<T: std::str::FromStr<Err: std::fmt::Display>>(
    setup: &Setup,
    is_flawed: fn(T) -> bool,
) -> Result<Box<dyn Algorithm>, Error> {
    let flaw = if is_flawed(setup.value("k")?) { Flaw::ExitsEarly } else { Flaw::None };
    Ok(Box::new(count(flaw)))
}

#[test]
fn flaws_at_parameters_far_from_the_default_are_caught() {
    const WHOLE: &[Parameter] = &[Parameter::value("k", "2", "")];
    const REAL: &[Parameter] = &[Parameter::value("k", "0.5", "")];
    const SWITCH: &[Parameter] = &[Parameter::value("k", "false", "")];
    let plants: [(&[Parameter], Build); 5] = [
        (WHOLE, |setup| flawed_at(setup, |k: u64| (4..10).contains(&k))),
        (WHOLE, |setup| flawed_at(setup, |k: u64| k > 32)),
        (WHOLE, |setup| flawed_at(setup, |k: i64| k < 0)),
        (REAL, |setup| flawed_at(setup, |k: f64| k > 1.0)),
        (SWITCH, |setup| flawed_at(setup, |k: bool| k)),
    ];
    for (parameters, build) in plants {
        let entry = Registration::new("count", Kind::Number, "", build).with_parameters(parameters);
        // Shrinking the failure would take longer than finding it.
        let harness = Harness::new(&entry);
        let mut cases = (0..128).map(|seed| Case::new(seed, [(0, 1), (0, 2), (1, 2)]));
        let failure = cases.find_map(|case| harness.check(&case).err()).unwrap();
        assert!(failure.problem.contains(", k = "), "{failure}");
    }
}

/// Puts every edge in the set. A vertex answers its degree, or if flawed, its handle.
#[derive(Clone)]
struct AllEdges {
    is_flawed: bool,
}

impl Rule<Edge> for AllEdges {
    type State = ();

    fn start(&self, _: &mut Probe, _: Edge) -> Result<(), InquiryError> {
        Ok(())
    }

    fn observe(&self, (): &mut (), _: Edge, _: Answer) {}

    fn finish(&self, _: &mut Probe, _: Edge, (): ()) -> Result<Answer, InquiryError> {
        Ok(Answer::Bool(true))
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        oracle: &mut Oracle<Edge>,
    ) -> Result<Answer, InquiryError> {
        match query {
            Query::Vertex(v) if self.is_flawed => Ok(Answer::Number(v)),
            Query::Vertex(v) => probe.degree(v).map(Answer::Number),
            Query::Edge(u, v) => oracle(probe, Edge::new(u, v)),
        }
    }
}

#[test]
fn a_rule_about_edges_is_asked_about_vertices_too() {
    fn build<const IS_FLAWED: bool>(_: &Setup) -> Result<Box<dyn Algorithm>, Error> {
        Ok(Box::new(Online::new(Line, AllEdges { is_flawed: IS_FLAWED }, |_| Ok(()))))
    }
    let run = |build| Harness::new(&Registration::new("all", Kind::EdgeFlag, "", build)).run(0..6);
    run(build::<false>).unwrap();
    let failure = run(build::<true>).unwrap_err();
    assert!(failure.problem.contains(" at vertex "), "{failure}");
}

#[test]
fn a_case_reads_back_from_its_text() {
    for case in (0..32).map(Case::random).chain([Case::new(u64::MAX, [])]) {
        assert_eq!(case.to_string().parse(), Ok(case));
    }
    assert!("7:0-x".parse::<Case>().unwrap_err().to_string().starts_with("\"x\" is not a number"));
}
