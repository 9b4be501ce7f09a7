//! Algorithms on scored edges.

use std::sync::Arc;

use lca_algorithms::*;
use lca_graph_io::GraphBuilder;

fn graph(edges: &[(&str, &str, f64)]) -> Arc<dyn Graph> {
    let mut builder = GraphBuilder::new();
    edges.iter().for_each(|&(u, v, weight)| builder.add_weighted_edge(u, v, weight).unwrap());
    Arc::new(builder.build().unwrap())
}

/// The answers in order of labels, on which inquiries and the full run must agree.
fn answers(name: &str, graph: Arc<dyn Graph>, options: &Options) -> Result<String, Error> {
    let (solution, mut words) = (Solution::new(name, graph.clone(), options)?, Vec::new());
    for (query, answer) in solution.solve()?.iter() {
        assert_eq!(solution.ask(query).answer?, answer);
        words.push(answer.vertex().map_or("-".into(), |v| label::of(&*graph, v).unwrap()));
    }
    Ok(words.join(" "))
}

fn linkage(edges: &[(&str, &str, f64)], threshold: f64) -> Result<String, Error> {
    answers("average-linkage", graph(edges), &Options::default().parameter("threshold", threshold))
}

fn ordered(order: Order) -> Options {
    Options::new(Ranking::builder(0).order(order).build().unwrap())
}

const PATH: [(&str, &str, f64); 3] = [("r9", "r10", 0.6), ("r10", "r11", 0.9), ("r11", "r12", 0.2)];

#[test]
fn a_merge_needs_a_mean_above_the_threshold() {
    assert_eq!(linkage(&PATH, 0.9).unwrap(), "r9 r10 r11 r12");
    assert_eq!(linkage(&PATH, 0.3).unwrap(), "r9 r10 r10 r12");
    assert_eq!(linkage(&PATH, 0.299).unwrap(), "r9 r9 r9 r12");
    assert_eq!(linkage(&PATH, 0.0).unwrap(), "r9 r9 r9 r9");
    let repelled = [("a", "b", 0.9), ("b", "c", 0.8), ("a", "c", -0.8)];
    assert_eq!(linkage(&repelled, 0.0).unwrap(), "a a c");
}

#[test]
fn bad_thresholds_weights_and_orders_are_named() {
    let complaint = |outcome: Result<String, Error>| outcome.unwrap_err().to_string();
    for threshold in [-0.1, f64::NAN, f64::INFINITY] {
        assert!(complaint(linkage(&PATH, threshold)).contains("from 0 to 1000000000"));
    }
    assert!(complaint(linkage(&[("a", "b", 2e9)], 0.5)).contains(r#""a" - "b" weighs 2000000000"#));
    assert!(
        complaint(answers("mis", graph(&PATH), &ordered(Order::Heaviest)))
            .contains("`mis` does not let edges arrive")
    );
    let unweighted = crate::generated("path:n=3");
    assert!(
        complaint(answers("matching", unweighted, &ordered(Order::Lightest)))
            .contains("needs weights")
    );
}

#[test]
fn edges_arrive_by_weight() {
    assert_eq!(
        answers("matching", graph(&PATH), &ordered(Order::Heaviest)).unwrap(),
        "- r11 r10 -"
    );
    assert_eq!(
        answers("matching", graph(&PATH), &ordered(Order::Lightest)).unwrap(),
        "r10 r9 r12 r11"
    );
}

#[test]
fn a_threshold_keeps_the_ends_of_what_it_drops() {
    let strong = threshold(graph(&PATH), 0.6..=f64::MAX).unwrap();
    lca_vicinity::conformance::check(&*strong).unwrap();
    assert_eq!(answers("components", strong, &Options::default()).unwrap(), "r9 r9 r9 r12");
    assert!(threshold(crate::generated("path:n=3"), 0.0..=1.0).is_none());
}

#[test]
fn a_cluster_past_the_budget_is_a_spent_budget() {
    for name in ["components", "average-linkage"] {
        let mut options = Options::default().budget(1000);
        if name == "average-linkage" {
            options = options.parameter("threshold", 0);
        }
        let solution = Solution::new(name, crate::generated("path:n=1e12"), &options).unwrap();
        assert!(matches!(
            solution.ask(Query::Vertex(5000)).answer,
            Err(InquiryError::Budget { .. })
        ));
    }
}

/// Ties between weights and between means fall to the seed, for good.
#[test]
fn ties_are_pinned() {
    let names: Vec<_> = (0..16).map(|v| format!("v{v}")).collect();
    let edge = |u: usize, step: usize| {
        (&*names[u], &*names[(u + step) % 16], [1.0, 1.0, 0.5][(u * step) % 3])
    };
    let edges: Vec<_> = (0..16).flat_map(|u| [edge(u, 1), edge(u, 2), edge(u, 5)]).collect();
    let lines = [
        linkage(&edges, 0.5),
        linkage(&edges, 0.25),
        answers("matching", graph(&edges), &ordered(Order::Heaviest)),
        answers("matching", graph(&edges), &ordered(Order::Lightest)),
    ];
    insta::assert_snapshot!(lines.map(Result::unwrap).join("\n"));
}

#[test]
fn an_explanation_names_each_merge_and_the_one_that_failed() {
    let options = Options::default().parameter("threshold", 0.25);
    let solution = Solution::new("average-linkage", graph(&PATH), &options).unwrap();
    let explanation = solution.explain(Query::Vertex(solution.vertex("r11").unwrap())).unwrap();
    let notes: Vec<_> = explanation.steps.iter().map(|step| &step.note).collect();
    let refused = "sizes 3 and 1, mean 0.066666667, the best left, is not above 0.25";
    assert_eq!(notes, ["sizes 1 and 1, mean 0.9", "sizes 2 and 1, mean 0.3", refused]);
    assert_eq!(
        (&explanation.roots[..], &explanation.steps[1].consulted[..]),
        (&[1, 2][..], &[0][..])
    );
}

#[test]
fn orders_that_put_the_wrong_ones_first_get_notes() {
    let notes = |graph: Arc<dyn Graph>, order| {
        let solution = Solution::new("matching", graph, &ordered(order)).unwrap();
        solution.notes(|name, value| format!("{name}={value}")).unwrap().join("\n")
    };
    let by = |priorities: &[f64]| {
        let priorities = Priorities::new((0..).zip(priorities.iter().copied())).unwrap();
        notes(crate::generated("path:n=4"), Order::Priority(priorities))
    };
    assert!(by(&[1e-8, 0.03]).starts_with("2 vertices have no priority"));
    for meant in [&[1e-8, 0.03, 0.5, 1.0][..], &[-1.0], &[0.0, 1.0], &[]] {
        assert_eq!(by(meant), "");
    }
    let far = || distances(graph(&PATH)).unwrap();
    assert!(notes(far(), Order::Heaviest).contains("order=lightest takes the closest first"));
    assert_eq!(notes(far(), Order::Lightest) + &notes(graph(&PATH), Order::Heaviest), "");
}
