//! An answer depends on the graph, the seed and the ranking options, and on nothing else.

use std::collections::HashSet;

use lca_algorithms::Registration;

use crate::Folder;

const DATABASE: &str = "sqlite:graph.db?table=edges&source=a&target=b";

type Edges = Vec<[String; 2]>;

/// Sparse and uneven. Its labels sort differently by bytes, by value and by first appearance.
fn edges() -> Edges {
    let label = |v: u64| if v.is_multiple_of(3) { format!("v{v}") } else { v.to_string() };
    (1..90).map(|i: u64| [i * 7 % 61, i * i % 53].map(label)).filter(|[u, v]| u != v).collect()
}

fn choices() -> Edges {
    (0..60).map(|i: u64| [format!("job{}", i % 25), format!("host{}", i * i % 23)]).collect()
}

fn table(edges: &[[String; 2]]) -> String {
    edges.iter().fold("source,target\n".into(), |text, [u, v]| format!("{text}{u},{v}\n"))
}

/// The graph as a file, shuffled, as a store, as a written edge list and in SQLite.
fn folder(edges: &Edges, sides: &str) -> Folder {
    let mut shuffled = edges.clone();
    shuffled.sort_by_key(|[u, v]| lca_vicinity::label::key(&format!("{u} {v}")));
    let folder = Folder::with(&[("graph.csv", &table(edges)), ("shuffled.csv", &table(&shuffled))]);
    folder.stdout(&format!("convert graph.csv graph.lcag{sides}"));
    folder.stdout("convert graph.lcag graph.tsv");
    let db = rusqlite::Connection::open(folder.path("graph.db")).unwrap();
    db.execute_batch("BEGIN; CREATE TABLE edges (a TEXT, b TEXT)").unwrap();
    for [u, v] in &shuffled {
        db.execute("INSERT INTO edges VALUES (?, ?)", [u, v]).unwrap();
    }
    db.execute_batch("CREATE INDEX ab ON edges (a, b); CREATE INDEX ba ON edges (b, a); COMMIT")
        .unwrap();
    folder
}

fn algorithms(on_bins: bool) -> impl Iterator<Item = &'static str> {
    let all = Registration::all().unwrap().into_iter();
    all.filter(move |entry| entry.kind.needs_sides() == on_bins).map(|entry| entry.name)
}

/// Every copy gives the same bytes by `solve` and by `query --all`, and they pass `check`.
fn assert_agreement(folder: &Folder, algorithm: &str, copies: &[&str], options: &str) {
    let solved = folder.stdout(&format!("solve {algorithm} graph.csv {options}"));
    let sample = |graph| folder.stdout(&format!("query {algorithm} {graph} --sample 9 {options}"));
    let sampled = sample("graph.csv");
    assert_eq!(sampled.lines().count(), 9);
    folder.write("answers.tsv", solved.lines().rev().collect::<Vec<_>>().join("\n"));
    for graph in copies {
        for command in ["solve", "query --all"] {
            let line = format!("{command} {algorithm} {graph} {options}");
            assert_eq!(folder.stdout(&line), solved, "{line}");
        }
        assert_eq!(sample(graph), sampled, "{algorithm} on {graph}");
        folder.stdout(&format!("check {algorithm} {graph} answers.tsv {options}"));
    }
}

#[test]
fn every_copy_of_a_graph_gives_the_same_bytes() {
    let folder = folder(&edges(), "");
    let swapped: Edges = edges().into_iter().map(|[u, v]| [v, u]).collect();
    folder.write("swapped.csv", table(&swapped));
    folder.write("first.csv", "v21,-1\n7,3\n");
    let copies = ["shuffled.csv", "swapped.csv", "graph.lcag", "graph.tsv", DATABASE];
    for algorithm in algorithms(false) {
        assert_agreement(&folder, algorithm, &copies, "--seed 7");
    }
    for options in ["--order degree", "--priority first.csv", "--hash mrrr --levels 2"] {
        assert_agreement(&folder, "matching", &copies, options);
        for command in ["order", "order --edges"] {
            let order = |graph| folder.stdout(&format!("{command} {graph} {options}"));
            assert_eq!(copies.map(order), copies.map(|_| "graph.csv").map(order), "{options}");
        }
    }
}

#[test]
fn every_copy_of_balls_and_bins_gives_the_same_bytes() {
    let folder = folder(&choices(), " --bipartite");
    let copies = ["shuffled.csv", "graph.lcag", "graph.tsv", DATABASE];
    for algorithm in algorithms(true) {
        assert_agreement(&folder, algorithm, &copies, "--bipartite");
    }
}

#[test]
fn a_generator_agrees_with_its_file() {
    let folder = Folder::with(&[]);
    for (generator, algorithm) in [
        ("gen:regular:n=60,d=3", "edge-coloring"),
        ("gen:torus:w=5,h=6", "matching"),
        ("gen:bins:balls=30,bins=15,choices=2", "balance"),
    ] {
        folder.stdout(&format!("convert {generator} graph.tsv"));
        for command in [&format!("solve {algorithm}"), "order", "order --edges"] {
            let run = |graph| folder.stdout(&format!("{command} {graph}"));
            assert_eq!(run(generator), run("graph.tsv"), "{command} {generator}");
        }
    }
}

#[test]
fn a_separate_component_changes_no_answer() {
    let more = format!("{}a,b\nb,1000\n", table(&edges()));
    let folder = Folder::with(&[("graph.csv", &table(&edges())), ("more.csv", &more)]);
    for algorithm in algorithms(false) {
        let [before, after] =
            ["graph.csv", "more.csv"].map(|it| folder.stdout(&format!("solve {algorithm} {it}")));
        let [before, after] = [&before, &after].map(|it| it.lines().collect::<HashSet<_>>());
        assert!(before.is_subset(&after) && before.len() < after.len(), "{algorithm}");
    }
}

#[test]
fn how_inquiries_work_changes_no_answer() {
    let (folder, problem) = (Folder::with(&[]), "matching gen:gnp:n=3000,d=2");
    let solved = folder.stdout(&format!("solve {problem}"));
    for option in ["explorer labeled", "explorer compact", "threads 1", "threads 5", "cache 4K"] {
        assert!(folder.stdout(&format!("query {problem} --all --{option}")) == solved, "{option}");
    }
}

#[test]
fn the_printed_order_is_the_one_that_answers_follow() {
    let folder = Folder::with(&[("graph.csv", &table(&edges()))]);
    let (mut matched, mut expected) = (HashSet::new(), HashSet::new());
    let order = folder.stdout("order graph.csv --edges --seed 3");
    for (u, v) in order.lines().map(|line| line.split_once('\t').unwrap()) {
        if !matched.contains(u) && !matched.contains(v) {
            matched.extend([u, v]);
            expected.extend([format!("{u}\t{v}"), format!("{v}\t{u}")]);
        }
    }
    let solved = folder.stdout("solve matching graph.csv --seed 3");
    let pairs = solved.lines().filter(|line| !line.ends_with('\t')).map(String::from);
    assert_eq!(pairs.collect::<HashSet<_>>(), expected);
}
