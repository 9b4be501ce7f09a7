//! Tables that are large enough for the fast paths and the second thread.

use std::collections::{BTreeMap, BTreeSet};

use lca_graph_io::{Merge, read_from};
use lca_vicinity::{Graph, VertexList, Weights, label};

use crate::{Dice, options, outline};

#[test]
fn a_large_table_is_the_graph_that_its_rows_spell() {
    let mut dice = Dice(9);
    let label = |dice: &mut Dice| match (dice.below(5), dice.below(9000)) {
        (0, n) => n.to_string(),
        (1, n) => (u64::MAX - n as u64).to_string(),
        (2, n) => format!("https://example.org/a/long/prefix/{}/{n:05}", n % 3),
        // A hub, with repeated edges.
        (3, n) if n < 2000 => "hub".into(),
        (_, n) => format!("rec-{}", n * 99_991),
    };
    let mut text = String::from("from,to,weight\n");
    let mut labels = BTreeSet::new();
    let mut least = BTreeMap::new();
    for _ in 0..132_000 {
        let ends = [label(&mut dice), label(&mut dice)];
        let weight = dice.below(100);
        text += &format!("{},{},{weight}\n", ends[0], ends[1]);
        labels.extend(ends.clone());
        for [from, to] in [[0, 1], [1, 0]].into_iter().filter(|_| ends[0] != ends[1]) {
            let kept = least.entry((ends[from].clone(), ends[to].clone())).or_insert(weight);
            *kept = weight.min(*kept);
        }
    }
    least.retain(|_, weight| *weight >= 20);
    let mut labels = Vec::from_iter(labels);
    labels.sort_by(|a, b| label::natural_order(a, b));

    let mut options = options(|o| (o.merge, o.min_weight) = (Some(Merge::Min), Some(20.0)));
    let graph = read_from(text.as_bytes(), "input", &options).unwrap().0;
    let mut found = BTreeMap::new();
    assert_eq!(graph.vertex_count().unwrap(), labels.len() as u64);
    for (v, text) in (0..).zip(&labels) {
        assert_eq!(graph.find(text).unwrap(), Some(v));
        assert_eq!(graph.key(v).unwrap(), label::key(text));
        let mut list = Vec::new();
        let mut weights = Vec::new();
        graph.weighted_neighbors(v, &mut list, &mut weights).unwrap();
        assert!(list.is_sorted_by(|a, b| a < b));
        for (u, weight) in list.into_iter().zip(weights) {
            found.insert((text.clone(), labels[u as usize].clone()), weight as usize);
        }
    }
    assert!(found == least);
    options.threads = 1;
    assert!(read_from(text.as_bytes(), "input", &options).unwrap().0 == graph);
}

/// A blank at the start of a line changes nothing, but sends it to the general parser.
#[test]
fn plain_rows_are_split_as_the_general_parser_splits_them() {
    let cells = [
        "a",
        "b c",
        "\"d\"",
        "\"e,f\"",
        "\"g\"\"h\"",
        " i ",
        "é",
        "7",
        "07",
        "j\"",
        "\"k\" ",
        "NA",
        "",
    ];
    let mut dice = Dice(3);
    for delimiter in [",", "\t", ";"] {
        let mut row = |_| {
            let width = dice.pick(&[2, 3, 3, 3, 4]);
            let rest = (1..width).map(|_| dice.pick(&cells));
            Vec::from_iter(["x"].into_iter().chain(rest)).join(delimiter)
        };
        let rows: Vec<String> = (0..3000).map(&mut row).collect();
        let read = |indent: &str| {
            let mut text = ["from", "to", "kind\n"].join(delimiter);
            text.extend(rows.iter().map(|row| format!("{indent}{row}\n")));
            let options = options(|o| {
                o.format = Some(lca_graph_io::Format::EdgeList);
                o.delimiter = delimiter.parse().ok();
            });
            let (graph, report) = read_from(text.as_bytes(), "input", &options).unwrap();
            (outline(&graph), report)
        };
        assert_eq!(read(""), read(" "));
    }
}
