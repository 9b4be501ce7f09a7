use std::collections::HashMap;
use std::io;

use lca_graph_io::FnGraph;
use lca_vicinity::{Graph, GraphError, conformance};

use crate::around;

#[test]
fn a_numbered_closure_is_made_simple() {
    let path = FnGraph::numbered(|v| {
        let untidy = [v.saturating_add(1), v, v - 1.min(v), v.saturating_add(1)];
        Ok((v >= 5).then_some(untidy.into_iter().filter(|&u| u >= 5)))
    });
    assert_eq!(conformance::check_from(&path, &[5, u64::MAX], 50).unwrap().entries, 98);
    assert_eq!(around(&path, "9"), ["8", "10"]);
    assert_eq!(["4", "09", "x"].map(|text| path.find(text).unwrap()), [None; 3]);
    assert!(matches!(path.degree(4), Err(GraphError::NoSuchVertex(4))));
}

#[test]
fn a_labeled_closure_keeps_every_spelling_apart() {
    let leaves = ["007", "7", "9223372036854775808", "18446744073709551616", "Hub"];
    let mut lists = HashMap::from(leaves.map(|leaf| (leaf, vec!["hub", "hub"])));
    lists.insert("hub", [&leaves[..], &["hub"]].concat());
    let star = FnGraph::labeled(|text| Ok(lists.get(text)));
    let hub = star.find("hub").unwrap().unwrap();
    assert_eq!(conformance::check_from(&star, &[hub], 50).unwrap().entries, 10);
    assert_eq!(around(&star, "hub"), leaves);
    assert_eq!(star.find("8").unwrap(), None);
    assert!(matches!(star.degree(u64::MAX), Err(GraphError::NoSuchVertex(_))));
}

#[test]
fn a_closure_s_own_error_reaches_the_caller() {
    let fail = || Err(io::Error::from(io::ErrorKind::TimedOut).into());
    let numbered = FnGraph::numbered::<[u64; 0]>(|_| fail());
    let labeled = FnGraph::labeled::<[&str; 0]>(|_| fail().map(|_| None));
    for graph in [numbered, labeled] {
        for error in [graph.find("1").unwrap_err(), graph.degree(1).unwrap_err()] {
            let GraphError::Backend(own) = error else { panic!("{error}") };
            assert_eq!(own.downcast::<io::Error>().unwrap().kind(), io::ErrorKind::TimedOut);
        }
    }
}

#[cfg(feature = "petgraph")]
#[test]
fn every_kind_of_petgraph_is_seen_undirected_and_simple() {
    use lca_graph_io::{Error, Petgraph};
    use petgraph::prelude::*;
    use petgraph::visit::NodeFiltered;

    use crate::describe;

    let arcs = [(0, 1), (1, 0), (0, 1), (3, 1), (2, 2), (4, 0)];
    let whole = ["0: 1 4", "1: 0 3", "2: ", "3: 1", "4: 0"];
    let directed = DiGraph::<(), ()>::from_edges(arcs);
    let undirected = UnGraph::<(), ()>::from_edges(arcs);
    let map = DiGraphMap::<u32, ()>::from_edges(arcs);
    assert_eq!(describe(&Petgraph::new(&directed, NodeIndex::index).unwrap()), whole);
    assert_eq!(describe(&Petgraph::new(&undirected, NodeIndex::index).unwrap()), whole);
    assert_eq!(describe(&Petgraph::new(&map, |node| node).unwrap()), whole);

    let (name, gone) =
        (|node: NodeIndex| ["d", "x", "c", "b", "a"][node.index()], NodeIndex::new(1));
    let rest = ["a: d", "b: ", "c: ", "d: a"];
    let filtered = NodeFiltered::from_fn(&directed, |node| node != gone);
    assert_eq!(describe(&Petgraph::new(&filtered, name).unwrap()), rest);
    let mut stable = StableDiGraph::<(), ()>::from_edges(arcs);
    stable.remove_node(gone);
    let graph = Petgraph::new(&stable, name).unwrap();
    assert_eq!(describe(&graph), rest);
    assert_eq!((graph.node(4), graph.node(0)), (None, Some(NodeIndex::new(4))));

    let clash = Petgraph::new(&directed, |node| node.index().min(3)).unwrap_err();
    assert!(matches!(clash, Error::RepeatedLabel { label } if label == "3"));
}

#[test]
fn a_function_can_give_weights() {
    let pair = FnGraph::weighted(lca_graph_io::Merge::Min, |text| {
        Ok(match text {
            "a" => Some(vec![("b", 2.0), ("a", f64::NAN), ("b", 1.0)]),
            "b" => Some(vec![("a", 1.0)]),
            "c" => Some(vec![("a", f64::INFINITY)]),
            _ => None,
        })
    });
    let (a, mut list, mut weights) = (pair.find("a").unwrap().unwrap(), Vec::new(), Vec::new());
    conformance::check_from(&pair, &[a], 2).unwrap();
    pair.weights().unwrap().weighted_neighbors(a, &mut list, &mut weights).unwrap();
    assert_eq!((list, weights), (vec![pair.find("b").unwrap().unwrap()], vec![1.0]));
    assert!(pair.find("c").unwrap_err().to_string().contains("weight"));
    assert_eq!(pair.find("d").unwrap(), None);
}
