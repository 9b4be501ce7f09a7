//! Average linkage on distances, on hubs, and under corrections and `one-per-source`.

use std::sync::Arc;

use lca_algorithms::follow::{Change, Follower, Value};
use lca_algorithms::verify::Harness;
use lca_algorithms::*;
use lca_graph_io::GraphBuilder;

const NAME: &str = "average-linkage";

fn graph<T: AsRef<str>>(edges: &[(T, T, f64)]) -> Arc<dyn Graph> {
    let mut builder = GraphBuilder::new();
    for (u, v, weight) in edges {
        builder.add_weighted_edge(u.as_ref(), v.as_ref(), *weight).unwrap();
    }
    Arc::new(builder.build().unwrap())
}

fn at(threshold: f64) -> Options {
    Options::default().parameter("threshold", threshold)
}

/// The leaders in order of labels, on which inquiries, both full runs and the checker must agree.
fn leaders(graph: &Arc<dyn Graph>, options: &Options) -> String {
    let solution = Solution::new(NAME, graph.clone(), options).unwrap();
    let answers = solution.solve().unwrap();
    assert!(answers == solution.reference().unwrap());
    solution.check(&answers).unwrap();
    let leader = |(query, answer): (Query, Answer)| {
        assert_eq!(solution.ask(query).answer.unwrap(), answer);
        label::of(&**graph, answer.vertex().unwrap()).unwrap()
    };
    answers.iter().map(leader).collect::<Vec<_>>().join(" ")
}

fn refusal(graph: &Arc<dyn Graph>, options: &Options) -> String {
    Solution::new(NAME, graph.clone(), options).unwrap_err().to_string()
}

/// Rows such as `a b same`, numbered from 1.
fn rows(rows: &[&str]) -> Result<Corrections, Error> {
    let parse = |(number, row): (u64, &&str)| {
        let words: Vec<_> = row.split(' ').collect();
        Correction::parse(number, words[0], words[1], words[2])
    };
    Corrections::new((1..).zip(rows).map(parse).collect::<Result<Vec<_>, _>>()?)
}

fn corrected(threshold: f64, corrections: &[&str]) -> Options {
    at(threshold).corrections(rows(corrections).unwrap())
}

fn notes(graph: &Arc<dyn Graph>, options: &Options, label: &str) -> Vec<String> {
    let solution = Solution::new(NAME, graph.clone(), options).unwrap();
    let explanation = solution.explain(Query::Vertex(solution.vertex(label).unwrap())).unwrap();
    explanation.steps.into_iter().map(|step| step.note).collect()
}

const TRIANGLE_AND_PAIR: [(&str, &str, f64); 4] =
    [("a", "b", 0.9), ("b", "c", 0.8), ("a", "c", 0.7), ("d", "e", 0.6)];

#[test]
fn the_harness_passes_with_distances_and_restrictions() {
    let coverage = Harness::new(Registration::find(NAME).unwrap()).run(12..30).unwrap();
    assert!(coverage.batches > 30, "{coverage:?}");
}

/// At a low threshold hubs take in their leaves one by one, so they get an index.
#[test]
fn hubs_that_share_leaves_merge_as_the_definition_says() {
    let own_leaves = (3..200).map(|leaf| (leaf % 3, leaf));
    let shared_leaves = (3..200).step_by(4).map(|leaf| ((leaf + 1) % 3, leaf));
    let twigs = (200..260).map(|twig| (twig - 150, twig));
    let between_leaves = (3..60).step_by(3).map(|leaf| (leaf, leaf + 100));
    let pairs: Vec<_> =
        own_leaves.chain(shared_leaves).chain(twigs).chain(between_leaves).collect();
    let label = |v: u64| format!("{}:{v}", v % 170);
    for seed in 0..48 {
        let coins = Ranking::new(seed);
        // With few values, means tie. Some weights are negative.
        let values = [2, 5, 1000][seed as usize % 3];
        let weight = |u, v| (coins.edge_level(u, v) % values + 1) as f64 / values as f64 - 0.25;
        let edges: Vec<_> =
            pairs.iter().map(|&(u, v)| (label(u), label(v), weight(u, v))).collect();
        let threshold = [0.0, 0.002][seed as usize % 2];
        let options = match seed / 6 % 3 {
            0 => at(threshold),
            1 => at(threshold).parameter("one-per-source", true),
            _ => corrected(
                threshold,
                &["3:3 4:4 different", "9:9 85:255 same", "0:0 30:30 different"],
            ),
        };
        let solution = Solution::new(NAME, graph(&edges), &options.ranking(coins.clone())).unwrap();
        let expected = solution.reference().unwrap();
        assert!(solution.solve().unwrap() == expected, "seed {seed}");
        for (query, answer) in expected.iter().step_by(50) {
            assert_eq!(solution.ask(query).answer.unwrap(), answer, "seed {seed}");
        }
    }
}

#[test]
fn a_star_costs_reads_in_proportion_to_its_leaves() {
    const LEAVES: u64 = 5000;
    let edges: Vec<_> = (0..LEAVES).map(|leaf| ("hub".into(), leaf.to_string(), 1e5)).collect();
    let solution = Solution::new(NAME, graph::<String>(&edges), &at(0.5)).unwrap();
    let reply = solution.ask(Query::Vertex(solution.vertex("hub").unwrap()));
    assert_eq!(reply.answer.unwrap(), Answer::Vertex(solution.vertex("0").unwrap()));
    assert!(reply.work.reads() <= 3 * LEAVES, "{:?}", reply.work);
}

#[test]
fn distances_merge_while_their_mean_is_below_the_threshold() {
    let path = distances(graph(&[("a", "b", 0.0), ("b", "c", 1.0), ("c", "d", 9.0)])).unwrap();
    assert_eq!(leaders(&path, &at(0.0)), "a b c d");
    // The absent pair of a and c counts twice the threshold, so their mean is never below it.
    assert_eq!(leaders(&path, &at(3.0)), "a a c d");
    assert_eq!(leaders(&path, &at(3.0).parameter("absent", 5)), "a a c d");
    assert_eq!(leaders(&path, &at(3.0).parameter("absent", 4.999)), "a a a d");
    assert_eq!(
        notes(&path, &at(3.0), "a"),
        [
            "sizes 1 and 1, mean distance 0",
            "sizes 2 and 1, mean distance 3.5, the best left, is not below 3"
        ]
    );
}

#[test]
fn settings_that_do_not_fit_the_weights_are_refused() {
    let scores = graph(&TRIANGLE_AND_PAIR);
    let far = distances(scores.clone()).unwrap();
    assert!(refusal(&far, &Options::default()).contains("must be given for distances"));
    assert!(refusal(&far, &at(2.0).parameter("absent", 1)).contains("at least the threshold"));
    assert!(refusal(&scores, &at(0.5).parameter("absent", 1)).contains("only for distances"));
    let error = Solution::new(
        "components",
        scores,
        &Options::default().corrections(rows(&["a b same"]).unwrap()),
    );
    assert!(error.unwrap_err().to_string().contains("`components` takes none"));
}

#[test]
fn settings_list_new_options_only_when_they_are_in_force() {
    let scores = graph(&TRIANGLE_AND_PAIR);
    let beyond_ranking = |graph: &Arc<dyn Graph>, options: Options| {
        let settings = Solution::new(NAME, graph.clone(), &options).unwrap().settings().unwrap();
        settings.into_iter().skip_while(|(name, _)| name != "levels").skip(1).collect::<Vec<_>>()
    };
    let plain = beyond_ranking(&scores, at(0.5).parameter("one-per-source", false));
    assert_eq!(plain, [("threshold".into(), "0.5".into())]);
    let all = [
        plain,
        beyond_ranking(&distances(scores.clone()).unwrap(), at(0.5)),
        beyond_ranking(&scores, at(0.5).parameter("one-per-source", true)),
        beyond_ranking(&scores, corrected(0.5, &["a b same"])),
        beyond_ranking(&scores, corrected(0.5, &["a b different"])),
    ];
    assert_eq!(all.iter().collect::<std::collections::HashSet<_>>().len(), all.len());
    assert_eq!(all[3], beyond_ranking(&scores, corrected(0.5, &["b a same", "a b same"])));
}

#[test]
fn corrections_are_honoured() {
    let scores = graph(&TRIANGLE_AND_PAIR);
    assert_eq!(leaders(&scores, &at(0.5)), "a a a d d");
    assert_eq!(leaders(&scores, &corrected(0.5, &["a c different"])), "a a c d d");
    assert_eq!(leaders(&scores, &corrected(0.5, &["a b different"])), "a b b d d");
    // Together, c and e are too far from the others for any to join them.
    assert_eq!(leaders(&scores, &corrected(0.5, &["c e same"])), "a a c d c");
    assert_eq!(leaders(&scores, &corrected(0.1, &["c e same", "e a different"])), "a a c c c");
}

#[test]
fn a_cluster_has_one_record_of_each_source_unless_corrected() {
    let scores = graph(&[("x:1", "y:1", 0.9), ("x:2", "y:1", 0.8), ("x:2", "z", 0.7)]);
    let one_each = |options: Options| options.parameter("one-per-source", true);
    assert_eq!(leaders(&scores, &at(0.0)), "x:1 x:1 x:1 x:1");
    assert_eq!(leaders(&scores, &one_each(at(0.0))), "x:1 x:2 x:1 x:2");
    assert_eq!(leaders(&scores, &one_each(corrected(0.0, &["x:1 x:2 same"]))), "x:1 x:1 x:1 x:1");
    let last = notes(&scores, &one_each(at(0.0)), "x:1").pop().unwrap();
    assert_eq!(last, "sizes 2 and 2, mean 0.2, but they have a source in common");
}

#[test]
fn the_checker_rejects_clusters_that_ignore_restrictions() {
    let scores = graph(&[("x:1", "y:1", 0.9), ("x:2", "y:1", 0.8), ("z:1", "z:2", 0.1)]);
    let free = Solution::new(NAME, scores.clone(), &at(0.2)).unwrap().solve().unwrap();
    for (options, complaint) in [
        (corrected(0.2, &["x:1 x:2 different"]), "are different by a correction"),
        (corrected(0.2, &["z:1 z:2 same"]), "are the same by a correction"),
        (at(0.2).parameter("one-per-source", true), "are of one source"),
    ] {
        let error =
            Solution::new(NAME, scores.clone(), &options).unwrap().check(&free).unwrap_err();
        assert!(error.to_string().contains(complaint), "{error}");
    }
}

#[test]
fn bad_corrections_give_their_rows() {
    let numbers = |error: &Error| match error {
        Error::Corrections { rows, .. } => rows.clone(),
        other => panic!("{other}"),
    };
    let error = rows(&["a b same", "d e same", "c b same", "a c different"]).unwrap_err();
    assert_eq!(numbers(&error), [1, 3, 4]);
    assert_eq!(
        error.to_string(),
        r#"corrections contradict each other:
  row 4: "a" and "c" are different
    but row 1: "a" and "b" are the same
    but row 3: "c" and "b" are the same"#
    );
    assert_eq!(numbers(&rows(&["a b same", "a a different"]).unwrap_err()), [2]);
    assert_eq!(numbers(&rows(&["a b SAME", "a c maybe"]).unwrap_err()), [2]);

    let unknown = corrected(0.5, &["a x same", "a b same", "y c different"]);
    let error = Solution::new(NAME, graph(&TRIANGLE_AND_PAIR), &unknown).unwrap_err();
    assert_eq!(numbers(&error), [1, 3]);
    assert!(error.to_string().contains(r#"the graph has no record "y""#), "{error}");
}

#[test]
fn a_record_that_goes_and_comes_back_keeps_its_corrections() {
    let options = corrected(0.5, &["a d same", "a e same"]);
    let solution = Solution::new(NAME, graph(&TRIANGLE_AND_PAIR), &options).unwrap();
    let mut follower = Follower::new(&solution).unwrap();
    let mut leader_of_e = |change| {
        let updates = follower.apply(&[change]).unwrap();
        updates.into_iter().find(|update| update.vertex == "e").unwrap().after
    };
    assert_eq!(leader_of_e(Change::RemoveVertex("a".into())), Value::Label("d".into()));
    assert_eq!(leader_of_e(Change::AddVertex("a".into())), Value::Label("a".into()));
}

#[test]
fn new_corrections_are_followed() {
    let solution = Solution::new(NAME, graph(&TRIANGLE_AND_PAIR), &at(0.5)).unwrap();
    let mut follower = Follower::new(&solution).unwrap();
    follower.apply(&[Change::AddEdge("f".into(), "e".into(), Some(0.1))]).unwrap();
    let mut correct = |corrections: &[&str]| {
        let updates = follower.correct(&rows(corrections)?)?.into_iter();
        Ok::<_, Error>(updates.map(|update| (update.vertex, update.after)).collect::<Vec<_>>())
    };
    let leader = |v: &str, leader: &str| (v.to_owned(), Value::Label(leader.into()));
    assert_eq!(
        correct(&["a c different", "f d same"]).unwrap(),
        [leader("c", "c"), leader("e", "e"), leader("f", "d")]
    );
    assert!(matches!(correct(&["a x same"]), Err(Error::Corrections { .. })));
    assert_eq!(correct(&["d f same"]).unwrap(), [leader("c", "a")]);
}

#[test]
fn an_explanation_gives_the_final_size_of_a_neighboring_cluster() {
    let shops = graph(&[
        ("kettle-1", "kettle-2", 0.97),
        ("kettle-1", "kettle-3", 0.91),
        ("kettle-2", "kettle-3", 0.88),
        ("kettle-3", "teapot-1", 0.62),
        ("teapot-1", "teapot-2", 0.94),
        ("teapot-1", "teapot-3", 0.90),
        ("teapot-2", "teapot-3", 0.96),
    ]);
    for label in ["kettle-1", "kettle-3", "teapot-2"] {
        let last = notes(&shops, &at(0.5), label).pop().unwrap();
        assert_eq!(last, "sizes 3 and 3, mean 0.068888889, the best left, is not above 0.5");
    }
}

#[test]
fn the_best_merge_left_is_the_best_among_final_clusters() {
    // By itself b is the closest to a, but its cluster is not.
    let scores = graph(&[("a", "b", 0.4), ("b", "c", 0.9), ("a", "d", 0.3)]);
    assert_eq!(
        notes(&scores, &at(0.5), "a"),
        ["sizes 1 and 1, mean 0.3, the best left, is not above 0.5"]
    );
}

#[test]
fn an_explanation_names_the_corrections_that_count() {
    let options = corrected(0.1, &["a d same", "b d different"]);
    assert_eq!(
        notes(&graph(&TRIANGLE_AND_PAIR), &options, "a"),
        [
            "the same, by a correction",
            "sizes 2 and 1, mean 0.3",
            "sizes 3 and 2, mean 0.266666667, but a correction keeps them apart"
        ]
    );
}

#[test]
fn doubtful_options_get_notes() {
    let notes = |graph: &Arc<dyn Graph>, options: Options| {
        let solution = Solution::new(NAME, graph.clone(), &options).unwrap();
        solution.notes(|name, value| format!("{name}={value}")).unwrap().join("\n")
    };
    let fractions = graph(&TRIANGLE_AND_PAIR);
    let percentages = graph(&[("a", "b", 95.0), ("b", "c", 60.0)]);
    assert!(
        notes(&fractions, Options::default()).contains("0.5, the default threshold; threshold=X")
    );
    assert_eq!(notes(&fractions, at(0.75)), "");
    assert_eq!(notes(&fractions, at(0.05)), "");
    assert!(notes(&fractions, at(75.0)).contains("are from 0.6 to 0.9, so none passes it"));
    assert!(notes(&percentages, at(0.75)).contains("are from 60 to 95, so every one passes it"));
    assert!(notes(&distances(percentages).unwrap(), at(0.75)).contains("none passes it"));
    let one_each = || at(0.75).parameter("one-per-source", true);
    assert!(notes(&fractions, one_each()).contains(r#"labels such as "a" name no source"#));
    assert_eq!(notes(&graph(&[("x:a", "y:a", 0.9), ("x:a", "y:b", 0.1)]), one_each()), "");
}
