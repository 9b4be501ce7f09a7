use lca_algorithms::estimate::{Estimator, Population, Share, estimate};
use lca_algorithms::{Answer, Query};

use super::*;

fn holds(share: Share, truth: f64) -> bool {
    share.low <= truth && truth <= share.high
}

/// How many of 200 seeds give an interval that holds the share of `answer` in the full solution.
fn coverage(algorithm: &str, graph: &Arc<dyn Graph>, answer: Answer, budget: u64) -> usize {
    let covers = |&seed: &u64| {
        let options = Options::seeded(seed).threads(1).budget(budget);
        let solution = Solution::new(algorithm, graph.clone(), &options).unwrap();
        let all = solution.solve().unwrap();
        let is_load = |other: &Answer| other.number().is_some() || answer.number().is_none();
        let all: Vec<_> = all.iter().map(|(_, other)| other).filter(is_load).collect();
        let truth = all.iter().filter(|&&other| other == answer).count() as f64 / all.len() as f64;
        let found = estimate(&solution, 250, 0.95).unwrap();
        let bucket = found.histogram.iter().find(|bucket| Some(bucket.first) == answer.number());
        holds(bucket.map(|bucket| bucket.share).or(found.share).unwrap(), truth)
    };
    (0..200).filter(covers).count()
}

#[test]
fn the_interval_holds_the_truth_for_about_190_of_200_seeds() {
    let cases = [
        ("mis", open("gen:gnp:n=500,d=4"), Answer::Bool(true)),
        ("greedy-coloring", open("gen:torus:w=20,h=20"), Answer::Number(2)),
        ("edge-coloring", open("gen:tree:d=3,depth=4"), Answer::Number(1)),
        ("balance", open("gen:choices:balls=300,bins=200,choices=2"), Answer::Number(1)),
    ];
    for (algorithm, graph, answer) in cases {
        let covered = coverage(algorithm, &graph, answer, u64::MAX);
        println!("{algorithm}: {covered} of 200");
        assert!((182..=198).contains(&covered), "{algorithm}: {covered}");
    }
}

#[test]
fn inquiries_out_of_budget_widen_the_interval() {
    // Cheap inquiries are mostly members, so dropping the others would miss almost always.
    let graph = open("gen:gnp:n=500,d=4");
    assert!(coverage("mis", &graph, Answer::Bool(true), 6) >= 190);
    let starved = Solution::new("mis", open("gen:torus:w=9,h=9"), &Options::default().budget(0));
    let found = estimate(&starved.unwrap(), 50, 0.95).unwrap();
    let share = found.share.unwrap();
    assert_eq!((found.samples, found.unanswered, share.low, share.high), (50, 50, 0.0, 1.0));
    assert!(share.fraction.is_nan() && found.size.is_none());
    assert_eq!(found.to_string(), "no estimate: all 50 ran out of budget\n");
    let hungry = Solution::new("mis", open("gen:torus:w=9,h=9"), &Options::default().budget(4));
    let report = estimate(&hungry.unwrap(), 50, 0.95).unwrap().to_string();
    assert!(report.contains("% to 100.00% of vertices") && !report.contains("about"), "{report}");
}

#[test]
fn sizes_count_members_edges_and_clusters() {
    let graph = open("gen:gnp:n=3000,d=3");
    type Counts = fn(&(Query, Answer)) -> bool;
    let cases: [(_, _, Counts); 3] = [
        ("vertex-cover", "vertices", |row| row.1.is_true()),
        ("matching", "edges", |row| row.1.vertex().is_some_and(|u| Query::Vertex(u) < row.0)),
        ("clustering", "clusters", |row| row.1.vertex().map(Query::Vertex) == Some(row.0)),
    ];
    for (algorithm, unit, counts) in cases {
        let solution = solution(algorithm, &graph, 1);
        let truth = solution.solve().unwrap().iter().filter(counts).count() as u64;
        let size = estimate(&solution, 20_000, 0.999).unwrap().size.unwrap();
        assert_eq!(size.unit, unit);
        assert!(size.low <= truth && truth <= size.high && size.high - size.low < 80, "{size:?}");
    }
}

#[test]
fn loads_are_over_bins_on_any_size() {
    let graph = open("gen:bins:balls=3e9,bins=1e9,choices=1");
    let found = estimate(&solution("balance", &graph, 0), 300, 0.95).unwrap();
    assert_eq!((found.population, found.samples), (Population::Bins, 300));
    let rows: Vec<_> = found.histogram.iter().map(|row| (row.first, row.share.count)).collect();
    assert_eq!(rows, [(3, 300)]);
}

#[test]
fn shares_of_0_and_1_keep_an_interval() {
    let lonely = open("gen:regular:n=1e12,d=0");
    let share = |name| estimate(&solution(name, &lonely, 0), 100, 0.95).unwrap().share.unwrap();
    let (all, none, edge) = (share("mis"), share("matching"), 0.025f64.powf(0.01));
    assert_eq!((all.fraction, all.high, none.fraction, none.low), (1.0, 1.0, 0.0, 0.0));
    assert!((all.low - edge).abs() < 1e-9 && (none.high - (1.0 - edge)).abs() < 1e-9);
}

#[test]
fn each_end_leaves_the_stated_tail() {
    let found = estimate(&solution("mis", &open("gen:path:n=1e6"), 0), 40, 0.9).unwrap();
    let Share { count, low, high, .. } = found.share.unwrap();
    let chance = |k: u64, p: f64| {
        let ways: f64 = (0..k).map(|i| (40 - i) as f64 / (i + 1) as f64).product();
        ways * p.powi(k as i32) * (1.0 - p).powi(40 - k as i32)
    };
    assert!(((count..=40).map(|k| chance(k, low)).sum::<f64>() - 0.05).abs() < 1e-9);
    assert!(((0..=count).map(|k| chance(k, high)).sum::<f64>() - 0.05).abs() < 1e-9);
}

#[test]
fn an_empty_graph_has_size_0_and_bad_requests_are_errors() {
    let empty = solution("mis", &open("gen:path:n=0"), 0);
    let found = estimate(&empty, u64::MAX, 0.95).unwrap();
    assert_eq!((found.samples, found.size.unwrap().high, found.share.unwrap().high), (0, 0, 0.0));
    assert!(estimate(&empty, 0, 0.95).unwrap_err().to_string().contains("samples"));
    for confidence in [0.0, 1.0, 95.0, f64::NAN] {
        assert!(estimate(&empty, 1, confidence).unwrap_err().to_string().contains("confidence"));
    }
}

#[test]
fn threads_and_instalments_change_nothing() {
    let on = |threads| Solution::new("coloring", hubs(30), &Options::seeded(3).threads(threads));
    let (one, three) = (on(1).unwrap(), on(3).unwrap());
    let mut estimator = Estimator::new(&three).unwrap();
    [1, 0, 999].into_iter().for_each(|samples| estimator.sample(samples).unwrap());
    assert_eq!(estimator.estimate(0.95).unwrap(), estimate(&one, 1000, 0.95).unwrap());
}

#[test]
fn large_numbers_share_narrow_buckets() {
    let found = estimate(&solution("edge-coloring-trials", &hubs(600), 0), 200, 0.95).unwrap();
    assert_eq!(found.histogram.iter().map(|row| row.share.count).sum::<u64>(), 200);
    assert!(found.histogram.iter().any(|row| row.last > row.first));
    assert!(found.histogram.iter().all(|row| (row.last - row.first) * 128 <= row.first));
    assert!(found.to_string().lines().count() < 45);
}
