//! Each checker accepts any solution, and rejects each kind of wrong one with a witness.

use std::sync::Arc;

use lca_algorithms::{Answer, Error, Graph, Options, Query, Registration, Side, Solution};
use lca_graph_io::GraphBuilder;

/// The path a - b - c - d; for `balance`, balls a and c with bins b and d, and a lone ball e.
fn graph(algorithm: &str) -> Arc<dyn Graph> {
    let sided = Registration::find(algorithm).unwrap().kind.needs_sides();
    let mut builder = if sided { GraphBuilder::bipartite() } else { GraphBuilder::new() };
    for (u, v) in [("a", "b"), ("c", "b"), ("c", "d")] {
        builder.add_edge(u, v).unwrap();
    }
    if sided {
        builder.add_vertex_on("e", Side::Ball).unwrap();
    }
    Arc::new(builder.build().unwrap())
}

/// Checks rows such as `a=yes`, `a=b`, `a=-` and `ab=3`, and returns the complaint or "ok".
fn verdict(algorithm: &str, rows: &str) -> String {
    let solution = Solution::new(algorithm, graph(algorithm), &Options::default()).unwrap();
    let vertex = |label| solution.vertex(label).unwrap();
    let answers = rows.split(' ').map(|row| {
        let (subject, answer) = row.split_once('=').unwrap();
        let query = match subject.split_at(1) {
            (v, "") => Query::Vertex(vertex(v)),
            (u, v) => Query::Edge(vertex(u), vertex(v)),
        };
        let answer = match answer {
            "-" => Answer::None,
            "yes" | "no" => Answer::Bool(answer == "yes"),
            _ => answer.parse().map_or_else(|_| Answer::Vertex(vertex(answer)), Answer::Number),
        };
        (query, answer)
    });
    let answers = answers.collect();
    match solution.check(&answers) {
        Ok(()) => match solution.check_bound(&answers) {
            Ok(()) => "ok".into(),
            Err(witness) => format!("feasible, but {witness}").replace('"', ""),
        },
        Err(Error::Infeasible(witness)) => witness.replace('"', ""),
        Err(other) => panic!("{other}"),
    }
}

#[track_caller]
fn check(algorithms: &[&str], cases: &[(&str, &str)]) {
    for algorithm in algorithms {
        for (rows, expected) in cases {
            let verdict = verdict(algorithm, rows);
            assert!(verdict.starts_with(expected), "{algorithm} on {rows}: {verdict}");
        }
    }
}

#[test]
fn independent_sets() {
    check(
        &["mis", "luby-mis", "mis-large"],
        &[
            ("a=yes b=no c=no d=yes", "ok"),
            ("d=yes c=no b=yes a=no", "ok"),
            ("a=yes b=yes c=no d=yes", "vertex a and its neighbor b are both in the set"),
            ("a=yes b=no c=no d=no", "vertex c could be added"),
            ("a=yes b=no c=no", "vertex d has no answer"),
            ("a=yes b=no c=no d=yes a=yes", "vertex a is answered twice"),
            ("a=yes b=no c=no d=1", "vertex d has the wrong kind of answer"),
            ("a=yes b=no c=no d=yes ab=no", "edge a - b is not part of a solution"),
        ],
    );
}

#[test]
fn matchings() {
    check(
        &["matching"],
        &[
            ("a=- b=c c=b d=-", "ok"),
            ("a=b b=a c=- d=-", "vertex c and its neighbor d are both unmatched"),
            ("a=d b=c c=b d=a", "vertex a is matched to d, which is no neighbor"),
            ("a=a b=c c=b d=-", "vertex a is matched to a, which is no neighbor"),
            ("a=b b=c c=b d=-", "vertex a is matched to b, which is not matched to it"),
            ("a=no b=c c=b d=-", "vertex a has the wrong kind of answer"),
        ],
    );
}

#[test]
fn large_matchings() {
    check(
        &["matching-large"],
        &[
            ("a=b b=a c=d d=c", "ok"),
            ("a=- b=c c=b d=-", "vertex b and its partner c could take a and d instead"),
            ("a=b b=a c=- d=-", "vertex c and its neighbor d are both unmatched"),
        ],
    );
}

#[test]
fn capped_colorings() {
    check(
        &["coloring-capped"],
        &[
            ("a=63 b=2 c=1 d=0", "ok"),
            ("a=64 b=2 c=1 d=0", "vertex a has color 64, but the colors are 0 to 63"),
            ("a=0 b=1 c=1 d=0", "vertex b and its neighbor c have the same color"),
            ("a=0 b=- c=1 d=0", "vertex b has no color, though no neighbor has color 2"),
        ],
    );
}

#[test]
fn hypergraph_colorings() {
    check(
        &["hypergraph-coloring"],
        &[
            ("a=0 b=- c=1 d=- e=0", "ok"),
            ("a=5 c=1 e=0", "ok"),
            ("a=1 c=1 e=0", "vertex a and all others in b have one color"),
            ("a=0 c=1", "vertex e has no answer"),
            ("a=0 c=- e=0", "vertex c has the wrong kind of answer"),
            ("a=0 b=1 c=1 e=0", "vertex b has the wrong kind of answer"),
        ],
    );
}

#[test]
fn covers() {
    check(
        &["vertex-cover"],
        &[
            ("a=no b=yes c=yes d=no", "ok"),
            ("a=yes b=no c=no d=yes", "vertex b and its neighbor c are both outside the cover"),
        ],
    );
}

#[test]
fn colorings() {
    check(
        &["coloring", "greedy-coloring"],
        &[
            ("a=1 b=2 c=1 d=0", "ok"),
            ("a=0 b=1 c=1 d=0", "vertex b and its neighbor c have the same color"),
            ("a=2 b=1 c=0 d=1", "feasible, but vertex a has a color above its degree, 1"),
            ("a=- b=1 c=0 d=1", "vertex a has the wrong kind of answer"),
        ],
    );
}

#[test]
fn distance2_colorings() {
    check(
        &["distance2-coloring", "distance2-coloring-trials"],
        &[
            ("a=4 b=1 c=2 d=4", "ok"),
            ("a=0 b=0 c=1 d=2", "vertex a and b are within two steps"),
            ("a=0 b=1 c=0 d=2", "vertex a and c are within two steps"),
            (
                "a=5 b=1 c=2 d=0",
                "feasible, but vertex a has a color above the square of the maximum degree, 2",
            ),
        ],
    );
}

#[test]
fn edge_colorings() {
    check(
        &["edge-coloring", "edge-coloring-trials"],
        &[
            ("ab=2 cb=1 dc=2", "ok"),
            ("ab=0 bc=1 cd=1", "vertex c has edges of one color to b and d"),
            ("ab=0 bc=1 cd=3", "feasible, but vertex d has an edge of color 3"),
            ("ab=0 bc=1", "edge c - d has no answer"),
            ("ab=0 bc=1 cd=0 ba=0", "edge a - b is answered twice"),
            ("ab=0 bc=1 cd=0 ad=2", "edge a - d is not part of a solution"),
        ],
    );
}

#[test]
fn clusterings() {
    check(
        &["clustering"],
        &[
            ("a=b b=b c=d d=d", "ok"),
            ("a=a b=b c=d d=d", "vertex a and its neighbor b are both pivots"),
            ("a=d b=b c=d d=d", "vertex a has a pivot that is not a neighbor"),
            (
                "a=a b=a c=b d=d",
                "vertex c has a pivot that is not a neighbor leading its own cluster",
            ),
            ("a=- b=b c=d d=d", "vertex a has the wrong kind of answer"),
        ],
    );
}

#[test]
fn placements() {
    check(
        &["balance", "balance-left", "balance-weighted"],
        &[
            ("a=b b=2 c=b d=0 e=-", "ok"),
            ("a=d b=1 c=b d=1 e=-", "vertex a is in d, which is not one of its bins"),
            ("a=- b=1 c=b d=0 e=-", "vertex a has bins, but is in none"),
            ("a=b b=1 c=b d=0 e=-", "vertex b has load 1, but holds 2"),
            ("a=0 b=1 c=b d=0 e=-", "vertex a has the wrong kind of answer"),
            ("a=b b=a c=d d=1 e=-", "vertex b has the wrong kind of answer"),
        ],
    );
}

#[test]
fn components() {
    check(
        &["components"],
        &[
            ("a=a b=a c=a d=a", "ok"),
            ("a=a b=a c=c d=c", "vertex b and its neighbor c are in different components"),
            ("a=b b=b c=b d=b", "vertex a is before b"),
            ("a=a b=a c=a d=-", "vertex d has the wrong kind of answer"),
        ],
    );
}

#[test]
fn linkages() {
    check(
        &["average-linkage"],
        &[
            ("a=a b=a c=c d=c", "ok"),
            ("a=a b=b c=b d=d", "ok"),
            ("a=a b=a c=c d=d", "vertex c and d lead clusters that should merge, at a mean of 1"),
            ("a=a b=b c=b d=a", "vertex d has no path within its cluster to a"),
            ("a=b b=b c=c d=c", "vertex a is before b"),
        ],
    );
}
