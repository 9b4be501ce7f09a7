use lca_algorithms::Registration;
use lca_algorithms::survey::{Plan, Remedy, Survey, survey};

use super::*;

fn quick(graph: &Arc<dyn Graph>) -> Survey {
    survey(graph, &Plan::seeded(1).samples(48).budget(10_000)).unwrap()
}

fn advises(survey: &Survey, algorithm: &str, remedy: Remedy) -> bool {
    survey.advice.iter().any(|advice| advice.algorithm == algorithm && advice.remedy == remedy)
}

#[test]
fn hubs_are_counted_exactly_and_call_for_degree_order() {
    let found = quick(&hubs(1000));
    assert_eq!((found.vertices, found.edges.value, found.max_degree.value), (10_010, 10_045, 1009));
    assert!(found.edges.exact && found.max_degree.exact && found.degrees.exact);
    assert_eq!((found.degrees.median, found.degrees.p99), (1, 1));
    assert!(advises(&found, "mis", Remedy::DegreeOrder), "{found}");
    assert!(!advises(&found, "greedy-coloring", Remedy::DegreeOrder), "{found}");
    assert!(found.to_string().contains("the graph has hubs"));
}

#[test]
fn a_huge_dense_graph_is_sampled_and_calls_for_trials() {
    let found = quick(&open("gen:regular:n=1e12,d=64"));
    assert_eq!((found.edges.value, found.edges.exact), (32_000_000_000_000, false));
    assert!(advises(&found, "greedy-coloring", Remedy::Alternative("coloring")), "{found}");
    assert!(!advises(&found, "mis", Remedy::DegreeOrder));
    let first_fit = found.algorithms.iter().find(|entry| entry.name == "greedy-coloring").unwrap();
    assert!(first_fit.random.unwrap().over_budget > 0);
    let report = found.to_string();
    let row = report.lines().find(|line| line.starts_with("greedy-coloring ")).unwrap();
    assert!(row.contains('>') && report.contains("(sampled)"), "{report}");
}

#[test]
fn an_unknown_maximum_degree_is_marked() {
    let found = quick(&(Arc::new(Plain(open("gen:path:n=1e12"))) as _));
    assert!(!found.max_degree.exact && found.to_string().contains("at least 2 (sampled)"));
    assert!(found.to_string().contains("edge-coloring was not run"));
}

#[test]
fn a_path_grows_slowly_and_only_the_search_of_components_needs_advice() {
    let found = quick(&open("gen:path:n=1e12"));
    assert!(found.growth.len() > 1 && found.growth.iter().all(|it| it.max == it.lists + 1));
    // `mis-large` reads 128 lists to learn that the component is too large to search.
    let advised = Vec::from_iter(found.advice.iter().map(|it| (it.algorithm, it.remedy)));
    assert_eq!(advised, [("mis-large", Remedy::Alternative("mis"))], "{found}");
}

#[test]
fn every_algorithm_is_measured_or_excused() {
    let count = Registration::all().unwrap().len();
    let skipped = |spec| {
        let found = quick(&open(spec));
        assert_eq!(found.algorithms.len(), count);
        assert!(found.algorithms.iter().all(|it| it.random.is_some() != it.skipped.is_some()));
        assert!(!found.to_string().contains("NaN"));
        found.algorithms.iter().filter(|entry| entry.skipped.is_some()).count()
    };
    assert_eq!(skipped("gen:bins:balls=1e9,bins=1e9,choices=2"), 0);
    assert!((1..count).contains(&skipped("gen:path:n=1")));
    assert_eq!(skipped("gen:path:n=0"), count);
}

#[test]
fn threads_change_nothing() {
    let on = |threads| survey(&hubs(20), &Plan::seeded(4).samples(20).threads(threads)).unwrap();
    assert_eq!(on(1), on(3));
}
