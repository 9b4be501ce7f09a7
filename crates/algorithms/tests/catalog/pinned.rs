//! Answers for a seed are API. A change to this snapshot breaks every user's stored answers.

use std::fmt::Write;
use std::sync::Arc;

use lca_algorithms::*;
use lca_graph_io::GraphBuilder;
use lca_vicinity::label;

/// Vertices 0 to 7 and v8 to v15; the even ones are the balls.
fn graph(sided: bool) -> Arc<dyn Graph> {
    let name = |v: u64| if v < 8 { v.to_string() } else { format!("v{v}") };
    let mut builder = if sided { GraphBuilder::bipartite() } else { GraphBuilder::new() };
    for u in (0..16).step_by(2) {
        for v in [u + 1, (u + 3) % 16, u * u / 4 % 8 * 2 + 1] {
            builder.add_edge(&*name(u), &*name(v)).unwrap();
        }
        if !sided {
            builder.add_edge(&*name(u), &*name(u / 4 * 2)).unwrap();
        }
    }
    Arc::new(builder.build().unwrap())
}

fn line(entry: &Registration, family: Family, order: &str) -> String {
    let graph = graph(entry.kind.needs_sides());
    let vertex = |label| graph.find(label).unwrap().unwrap();
    let priorities = [("3", -1.0), ("4", 2.5), ("v10", -1.0), ("v14", 0.5)];
    let ranking = Ranking::builder(7).family(family);
    let ranking = match order {
        "random" => ranking,
        "4 levels" => ranking.levels(4),
        "degree" => ranking.order(Order::Degree),
        _ => ranking.order(Order::Priority(
            Priorities::new(priorities.map(|(label, x)| (vertex(label), x))).unwrap(),
        )),
    };
    let mut options = Options::new(ranking.build().unwrap());
    for parameter in entry.parameters.iter().filter(|parameter| parameter.is_table()) {
        let second = if entry.kind == Kind::Placement { 0.5 } else { 1.0 };
        options = options.table(parameter.name, [(vertex("1"), 3.0), (vertex("v9"), second)]);
    }
    let answers = Solution::of(entry, graph.clone(), &options).unwrap().solve().unwrap();
    words(&*graph, &answers)
}

fn words(graph: &dyn Graph, answers: &Answers) -> String {
    let words = answers.iter().map(|(_, answer)| match answer {
        Answer::Bool(flag) => u8::from(flag).to_string(),
        Answer::Number(number) => number.to_string(),
        Answer::Vertex(v) => label::of(graph, v).unwrap(),
        _ => "-".into(),
    });
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn answers_are_pinned() {
    let mut table = String::new();
    for entry in crate::algorithms() {
        writeln!(table, "{}", entry.name).unwrap();
        for family in [Family::Polynomial, Family::Mrrr] {
            for order in ["random", "4 levels", "degree", "priority"] {
                let options = format!("{family:?}, {order}");
                writeln!(table, "  {options:<22}{}", line(entry, family, order)).unwrap();
            }
        }
    }
    insta::assert_snapshot!(table);
}

/// Graphs that are large enough for swaps, for hubs, and for a search that runs out of steps.
#[test]
fn answers_on_larger_graphs_are_pinned() {
    let mut table = String::new();
    for (name, spec, parameter) in [
        ("mis-large", "gnp:n=2000,d=6", None),
        ("mis-large", "gnp:n=2000,d=1", None),
        ("mis-large", "regular:n=128,d=8", None),
        ("mis-large", "gnp:n=200,d=3", Some(("exact", 200))),
        ("matching-large", "gnp:n=2000,d=6", None),
        ("matching-large", "rmat:scale=12,d=16", None),
        ("coloring-capped", "rmat:scale=10,d=8", Some(("colors", 12))),
        ("hypergraph-coloring", "choices:balls=1000,bins=1500,choices=5", None),
    ] {
        let graph = crate::generated(spec);
        let priorities = Priorities::new((0..100).map(|v| (v, (v % 3) as f64 - 1.0))).unwrap();
        let digests = [Order::Random, Order::Priority(priorities)].map(|order| {
            let options = Options::new(Ranking::builder(7).order(order).build().unwrap());
            let options = parameter.into_iter().fold(options, |o, (name, x)| o.parameter(name, x));
            let answers = Solution::new(name, graph.clone(), &options).unwrap().solve().unwrap();
            label::key(&words(&*graph, &answers))
        });
        writeln!(table, "{name} {spec} {digests:x?}").unwrap();
    }
    insta::assert_snapshot!(table);
}
