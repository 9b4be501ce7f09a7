//! What the large sets, the capped colouring and their like promise beyond consistency.

use std::sync::Arc;

use lca_algorithms::follow::{Change, Follower};
use lca_algorithms::plugin::Tilt;
use lca_algorithms::verify::Harness;
use lca_algorithms::*;

use crate::generated;

fn members(graph: &Arc<dyn Graph>, options: &Options) -> Vec<Vertex> {
    let answers = Solution::new("mis-large", graph.clone(), options).unwrap().solve().unwrap();
    answers.iter().filter(|row| row.1.is_true()).map(|row| row.0.ends()[0]).collect()
}

fn by_priority(seed: u64, rows: impl IntoIterator<Item = (Vertex, f64)>) -> Options {
    let order = Order::Priority(Priorities::new(rows).unwrap());
    Options::new(Ranking::builder(seed).order(order).build().unwrap())
}

/// The harness's graphs are mostly small components, and its cap is mostly above their degrees.
#[test]
fn swaps_and_tight_caps_are_consistent() {
    for (name, parameter, value) in [("mis-large", "exact", 5), ("coloring-capped", "colors", 3)] {
        let harness = Harness::new(Registration::find(name).unwrap()).parameter(parameter, value);
        let coverage = harness.run(12..30).unwrap();
        assert!(coverage.answers > coverage.over_budget && coverage.batches > 0, "{coverage:?}");
    }
}

#[test]
fn a_small_component_gets_the_largest_set_and_then_the_least_priorities() {
    for seed in 0..40 {
        let graph = generated(&format!("gnp:n=14,d={},seed={seed}", 2 + seed % 4));
        let priority = |v: u64| ((v * v + seed) % 5) as i64 - 2;
        let score = |set: &[Vertex]| (set.len(), -set.iter().map(|&v| priority(v)).sum::<i64>());
        let edges = lca_vicinity::listing::queries(&*graph, true).unwrap();
        let edges: Vec<u64> =
            edges.map(|edge| edge.unwrap().ends().iter().map(|v| 1 << v).sum()).collect();
        let sets = (0..1 << 14).filter(|set| edges.iter().all(|edge| set & edge != *edge));
        let best = sets.map(|set| score(&Vec::from_iter((0..14).filter(|v| set >> v & 1 == 1))));
        let options = by_priority(seed, (0..14).map(|v| (v, priority(v) as f64)));
        assert_eq!(Some(score(&members(&graph, &options))), best.max(), "seed {seed}");
    }
}

#[test]
fn the_search_reaches_exactly_as_far_as_it_is_told() {
    let size = |spec, most| members(&generated(spec), &Options::default().parameter("exact", most));
    assert_eq!(size("torus:w=16,h=8", 128).len(), 64);
    assert!(size("torus:w=16,h=8", 127).len() < 64);
    assert_eq!(size("path:n=1023", 1024).len(), 512);
}

#[test]
fn a_preferred_vertex_replaces_its_only_member_in_a_large_component() {
    // Either end of a path arrives before its neighbour, which has the higher degree.
    let (graph, options) = (generated("path:n=4"), by_priority(0, [(1, -1.0)]));
    assert_eq!(members(&graph, &options.parameter("exact", 0)), [1, 3]);
}

#[test]
fn a_set_that_is_not_the_largest_of_a_small_component_is_rejected() {
    let middle = (0..3).map(|v| (Query::Vertex(v), Answer::Bool(v == 1))).collect();
    let check = |most| {
        let options = Options::default().parameter("exact", most);
        Solution::new("mis-large", generated("path:n=3"), &options).unwrap().check(&middle)
    };
    assert!(check(3).unwrap_err().to_string().ends_with("with 1 in the set, where 2 fit"));
    check(2).unwrap();
}

#[test]
fn bad_caps_and_presets_are_refused() {
    let preset =
        |rows: &[_]| Options::default().parameter("colors", 3).table("preset", rows.to_vec());
    for (options, expected) in [
        (Options::default().parameter("colors", 0), r#""colors": at least 1, not 0"#),
        (preset(&[(1, 3.0)]), r#""1" has color 3, but the colors are 0 to 2"#),
        (preset(&[(1, -1.0)]), r#""1" has color -1, but"#),
        (preset(&[(1, 0.5)]), r#""1" has color 0.5, but"#),
        (preset(&[(1, f64::NAN)]), r#""1" has color NaN, but"#),
        (preset(&[(1, 2.0), (2, 2.0)]), r#""1" and its neighbor "2" are both preset to color 2"#),
        (Options::new(Ranking::new(0).tilted(Tilt::LowDegrees)), "a tilted ranking"),
    ] {
        let refusal =
            Solution::new("coloring-capped", generated("path:n=4"), &options).unwrap_err();
        assert!(refusal.to_string().contains(expected), "{refusal}");
    }
}

#[test]
fn presets_are_checked_and_may_not_come_to_clash() {
    let options = Options::default().table("preset", [(0, 5.0), (2, 5.0)]);
    let solution = Solution::new("coloring-capped", generated("path:n=3"), &options).unwrap();
    let other = (0..3).map(|v| (Query::Vertex(v), Answer::Number(v))).collect();
    assert!(solution.check(&other).unwrap_err().to_string().ends_with("its preset color, 5"));
    let joined = [Change::AddEdge("0".into(), "2".into(), None)];
    let refusal = Follower::new(&solution).unwrap().apply(&joined).unwrap_err();
    assert!(refusal.to_string().contains("are both preset to color 5"), "{refusal}");
}

#[test]
fn estimates_count_colored_vertices_and_no_hyperedges() {
    let estimate = |name, spec, options: Options| {
        let solution = Solution::new(name, generated(spec), &options).unwrap();
        estimate::estimate(&solution, 500, 0.999).unwrap()
    };
    // With one colour, those that have it are a greedy independent set.
    let one = estimate("coloring-capped", "path:n=1e9", Options::default().parameter("colors", 1));
    assert!(one.share.is_some_and(|share| share.low < 0.4323 && 0.4323 < share.high));
    let two =
        estimate("hypergraph-coloring", "bins:balls=1e9,bins=1e8,choices=2", Options::default());
    assert_eq!(two.histogram.iter().map(|bucket| bucket.share.count).sum::<u64>(), 500);
    assert_eq!(two.histogram.len(), 2);
}

/// Long lists are matched in waves. Around hubs those finish the matching, and elsewhere rounds do.
#[test]
fn a_full_matching_on_long_lists_is_the_greedy_one() {
    for spec in ["rmat:scale=13,d=24", "gnp:n=5000,d=13", "gnp:n=300,d=60"] {
        let solution = Solution::new("matching", generated(spec), &Options::seeded(3)).unwrap();
        let answers = solution.solve().unwrap();
        solution.check(&answers).unwrap();
        for (query, answer) in answers.iter() {
            assert_eq!(solution.ask(query).answer.unwrap(), answer, "{spec}");
        }
    }
}
