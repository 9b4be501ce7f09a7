//! Many lists in one statement, and weights.

use lca_graph_io::{ConvertOptions, Merge, ReadOptions, convert, open};
use lca_vicinity::{Graph, Lists, Wanted, conformance, label};

use crate::sqlite::Fixture;
use crate::{graph, refusal};

/// Each list by labels, with any weights.
type Described = Vec<Vec<(String, Option<f64>)>>;

fn named(graph: &dyn Graph, (list, weights): (&[u64], &[f64])) -> Vec<(String, Option<f64>)> {
    let entry = |(at, &u)| (label::of(graph, u).unwrap(), weights.get::<usize>(at).copied());
    let mut entries: Vec<_> = list.iter().enumerate().map(entry).collect();
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    entries
}

fn one_by_one(graph: &dyn Graph, labels: &[&str]) -> Described {
    let list = |v| {
        let (mut list, mut weights) = (Vec::new(), Vec::new());
        match graph.weights() {
            Some(graph) => graph.weighted_neighbors(v, &mut list, &mut weights).unwrap(),
            None => graph.neighbors(v, &mut list).unwrap(),
        }
        named(graph, (&list, &weights))
    };
    labels.iter().filter_map(|text| graph.find(text).unwrap()).map(list).collect()
}

fn at_once(graph: &dyn Graph, labels: &[&str]) -> Result<Described, String> {
    let (mut found, mut wanted, mut lists) = (Vec::new(), Wanted::default(), Lists::default());
    graph.find_all(&[labels, labels].concat(), &mut found).unwrap();
    assert_eq!(found[..labels.len()], found[labels.len()..]);
    wanted.lists.extend(found[..labels.len()].iter().flatten());
    graph.fetcher().unwrap().fetch(&wanted, &mut lists).map_err(|error| error.to_string())?;
    Ok(wanted.lists.iter().map(|&v| named(graph, lists.get(v).unwrap())).collect())
}

/// A table with a path of 600 edges, and `rows`.
fn table(kind: &str, rows: &str) -> Fixture {
    Fixture::new(&format!(
        "CREATE TABLE e (a {kind}, b {kind}); CREATE INDEX i ON e (a); CREATE INDEX j ON e (b);
         WITH RECURSIVE n(i) AS (VALUES (0) UNION ALL SELECT i + 1 FROM n WHERE i < 599)
         INSERT INTO e SELECT i, i + 1 FROM n; INSERT INTO e VALUES {rows}"
    ))
}

#[test]
fn a_batch_reads_what_a_scan_reads() {
    let numbers: Vec<_> = (0..700).map(|v| v.to_string()).collect();
    let odd = ["ann", "Ann", "ANN", "-4", "007", "1.5", "Inf", "a\x1fb", "a\0b", "a", "b", ""];
    for kind in ["", "INTEGER", "TEXT", "REAL", "TEXT COLLATE NOCASE"] {
        for rows in [
            "(2, 1), (1, 2), (3, 3), (650, NULL), ('', 651), (0, '')",
            "('7', '9'), ('ann', 5), ('Ann', 6), (-4, 'ann'), ('007', 8)",
            "(3, 'a' || char(31) || 'b'), (4, NULL), (5, 'a' || char(0) || 'b')",
            "(3, 'Inf'), ('-4', 'Inf')",
        ] {
            for prefix_sides in [false, true] {
                let (fixture, mut options) = (table(kind, rows), ReadOptions::default());
                options.prefix_sides = prefix_sides;
                let texts = numbers.iter().map(String::as_str).chain(odd);
                let prefixes: &[_] = if prefix_sides { &["r", "c"] } else { &[""] };
                let texts = texts.flat_map(|it| prefixes.iter().map(move |p| format!("{p}{it}")));
                let texts: Vec<_> = texts.collect();
                let labels: Vec<_> = texts.iter().map(String::as_str).collect();
                let live = open(fixture.spec(), &options).unwrap();
                let expected = one_by_one(&**live.clone().frozen().unwrap().graph(), &labels);
                assert_eq!(at_once(&**live.graph(), &labels), Ok(expected), "{kind}: {rows}");
            }
        }
    }
}

#[test]
fn a_batch_sees_new_types_and_refuses_bad_keys() {
    let numbers: Vec<_> = (0..20).map(|v| v.to_string()).collect();
    let labels: Vec<_> = numbers.iter().map(String::as_str).collect();
    for (rows, cause) in [
        ("(3, x'37')", "a blob"),
        ("(3, 7.0000000000000009)", "real number"),
        ("(3, 9e999)", "real number"),
        ("(3, CAST(x'ff' AS TEXT))", "UTF-8"),
    ] {
        let fixture = table("", "(1, 2)");
        let live = graph(fixture.spec());
        assert_eq!(at_once(&*live, &labels).unwrap()[3].len(), 2);
        fixture.writer.execute_batch("INSERT INTO e VALUES ('3', 'x'), ('y', '3')").unwrap();
        assert_eq!(at_once(&*live, &labels).unwrap()[3].len(), 4);
        fixture.writer.execute_batch(&format!("INSERT INTO e VALUES {rows}")).unwrap();
        assert!(at_once(&*live, &labels).unwrap_err().contains(cause), "{rows}");
    }
}

#[test]
fn weights_are_merged_and_then_cut_on_every_route() {
    let fixture = Fixture::new(
        "CREATE TABLE e (a, b, w); INSERT INTO e VALUES (1, 2, 0.1), (2, 1, 0.9), (1, 2, 0.5), \
         (1, 'x', -3), (4, 4, NULL), (5, NULL, NULL)",
    );
    let (spec, labels) = (fixture.spec() + "&weight=W", ["1", "4", "5"]);
    for (merge, least, expected) in [
        (None, None, &[("2", 0.9), ("x", -3.0)][..]),
        (Some(Merge::Min), None, &[("2", 0.1), ("x", -3.0)]),
        (None, Some(0.9), &[("2", 0.9)]),
        (Some(Merge::Min), Some(0.5), &[]),
    ] {
        let mut options = ReadOptions::default();
        (options.merge, options.min_weight) = (merge, least);
        let list = expected.iter().map(|&(u, weight)| (u.into(), Some(weight))).collect();
        let (expected, live) = (vec![list, vec![], vec![]], open(&spec, &options).unwrap());
        conformance::check(&**live.graph()).unwrap();
        assert_eq!(one_by_one(&**live.graph(), &labels), expected);
        assert_eq!(at_once(&**live.graph(), &labels).unwrap(), expected);
        assert_eq!(one_by_one(&**live.frozen().unwrap().graph(), &labels), expected);
        let store = fixture.file().with_extension("lcag");
        options.weight = Some("w".into());
        convert(fixture.spec(), &store, &options, &ConvertOptions::default()).unwrap();
        assert_eq!(one_by_one(&*graph(store), &labels), expected);
    }
    assert!(graph(fixture.spec()).weights().is_none());
}

#[test]
fn a_bad_weight_names_its_edge() {
    for (weight, cause) in
        [("NULL", "NULL"), ("0.0 / 0.0", "NaN"), ("'0.5'", "text \"0.5\""), ("-9e999", "infinity")]
    {
        let fixture = Fixture::new(&format!(
            "CREATE TABLE e (a, b, w); INSERT INTO e VALUES (1, 'x', {weight}), (3, 4, 1)"
        ));
        let live = open(fixture.spec() + "&weight=w", &ReadOptions::default()).unwrap();
        assert_eq!(live.graph().degree(3).unwrap(), 1);
        let asked = live.graph().degree(1).unwrap_err().to_string();
        for message in [asked, live.frozen().unwrap_err().to_string()] {
            assert!(message.contains(cause) && message.contains(r#""1" and "x""#), "{message}");
        }
        assert!(refusal(fixture.spec() + "&weight=v").contains("no column \"v\""));
        assert!(refusal(fixture.spec() + "&weight=a").contains("the same column"));
    }
}

#[test]
fn a_mapped_file_may_shrink_between_batches() {
    let (large, small) = (table("", "(1, 2)"), Fixture::new("CREATE TABLE e (a, b)"));
    small.writer.execute_batch("INSERT INTO e VALUES (1, 9)").unwrap();
    let numbers: Vec<_> = (0..600).map(|v| v.to_string()).collect();
    let (live, labels) = (graph(large.spec()), Vec::from_iter(numbers.iter().map(String::as_str)));
    assert_eq!(at_once(&*live, &labels).unwrap().len(), 600);
    std::fs::copy(small.file(), large.file()).unwrap();
    assert_eq!(at_once(&*live, &labels).unwrap().len(), 2);
}
