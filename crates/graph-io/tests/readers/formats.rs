//! Each format, recognised by content alone.

use lca_graph_io::{Format, read_from, read_path};
use lca_vicinity::{Graph, Side, VertexList};

use crate::{assert_fails, check, check_with, data, options, outline, read, samples};

#[test]
fn the_cases_give_their_expected_counts() {
    let table = std::fs::read_to_string(data("cases/EXPECTED.tsv")).unwrap();
    assert_eq!(table.lines().count(), samples("cases").len());
    for line in table.lines().skip(1) {
        let row: Vec<&str> = line.split('\t').collect();
        let found = match read_path(data("cases").join(row[0]), &options(|_| ())) {
            Ok((graph, _)) => [graph.vertex_count().ok(), graph.edge_count()],
            Err(_) => [None, None],
        };
        assert_eq!(found, [row[1].parse().ok(), row[2].parse().ok()], "{line}");
    }
}

#[test]
fn every_sample_is_the_same_graph_whether_guessed_or_named() {
    for (name, bytes) in samples("formats") {
        let (graph, report) = read(&bytes).unwrap();
        assert_eq!(outline(&graph), "1~2 1~3 2~3 3~4 5", "{name}");
        let named = options(|o| o.format = Some(report.format.name().parse().unwrap()));
        assert_eq!(read_from(&bytes[..], "input", &named).unwrap().0, graph, "{name}");
    }
}

#[test]
fn formats_that_count_from_zero() {
    // The first two are the worked examples in nauty's description of the formats.
    for (name, format, expected) in [
        ("dense.g6", Format::Graph6, "0~2 0~4 1~3 3~4"),
        ("sparse.s6", Format::Sparse6, "0~1 0~2 1~2 3 4 5~6"),
        ("weighted.adj", Format::AdjacencyGraph, "0~1 0~2 1~2 3"),
    ] {
        let (graph, report) = read(std::fs::read(data("from-zero").join(name)).unwrap()).unwrap();
        assert_eq!((report.format, outline(&graph).as_str()), (format, expected));
    }
}

#[test]
fn a_pace_ordering_is_not_part_of_the_graph() {
    check("p ocr 1 2 1 1\n1\n3\n2\n1 3\n", "1~3 2", "");
}

#[test]
fn only_the_first_graph_is_read() {
    let note = "only the first";
    check("Bw\nBg\n", "0~1 0~2 1~2", note);
    check("graph [ node [ id 1 ] ] graph [ node [ id 2 ] ]", "1", note);
    check("*Vertices 2\n*Edges\n1 2\n*Vertices 3\n*Edges\n1 3\n", "1~2", note);
}

#[test]
fn two_sided_formats_keep_their_sides() {
    for (text, expected, ball, bin) in [
        ("% bip unweighted\n1\t1 1 99\n", "c1~r1", "r1", "c1"),
        ("%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 0\n", "c1 c2~r1", "r1", "c1"),
        ("%%MatrixMarket matrix array real general\n2 1\n0\n3\n", "c1~r2 r1", "r1", "c1"),
        ("*Vertices 3 1\n*Edges\n2 1\n", "1~2 3", "1", "3"),
    ] {
        let (graph, _) = read(text).unwrap();
        assert_eq!(outline(&graph), expected);
        let side = |label| graph.sides().unwrap().side(graph.find(label).unwrap().unwrap());
        assert_eq!((side(ball).unwrap(), side(bin).unwrap()), (Side::Ball, Side::Bin));
    }
}

#[test]
fn sides_can_be_asked_for() {
    let (own, prefixed) = (options(|o| o.bipartite = true), options(|o| o.prefix_sides = true));
    check_with(&prefixed, "1 1\n2 1\n", "c1~r1 c1~r2", "");
    assert_fails(read_from(&b"1 2\n2 3\n"[..], "input", &own), "--prefix-sides");
    assert_fails(read_from(&b"p edge 1 0\n"[..], "input", &own), "--bipartite is for edge lists");
}

#[test]
fn metis_is_told_from_an_edge_list() {
    check("3 2\n2\n1 3\n2\n", "1~2 2~3", "");
    check("3 3\n2 3\n1 3\n1 2\n", "1~2 1~3 2~3", "read as METIS");
    check("3 2\n2 1\n1 3\n", "1~2 1~3 2~3", "may be its size");
    check("4 3\n2\n1 3\n2 4\n7\n", "1~3 2~4 3~4 7", "may be METIS");
    let as_edges = options(|o| o.format = Some(Format::EdgeList));
    check_with(&as_edges, "3 2\n2\n1 3\n2\n", "1~3 2~3", "");
}

#[test]
fn keywords_of_other_formats_can_be_labels() {
    check("c d\nd e\ne f\n", "c~d d~e e~f", "");
    check("p q\ne p\n", "e~p p~q", "");
    check("graph x\nx node\n", "graph~x node~x", "");
}

#[test]
fn lost_or_odd_counts_are_noted() {
    check("e 1 2\ne 2 3\n", "1~2 2~3", "no p line");
    check("p edge 3 1\ne 1 2\ne 2 3\ne 1 3\n", "1~2 1~3 2~3", "declares 1 edges, but 3");
    check("% sym\n% 3 3 3\n1 2\n", "1~2", "declares 3 edges, 1 found");
    check("# Nodes: 3 Edges: 3\n1 2\n", "1~2", "declares 3 edges, 1 found");
    check("graph [ edge [ source 1 target 2 ] ]", "1~2", "no node declares");
}

#[test]
fn the_report_counts_what_was_merged_and_dropped() {
    let (_, report) = read("id;To;From\n1;a;a\n2;a;b\n3;b;a\n4;a;b\n").unwrap();
    assert_eq!((report.edges_read, report.repeats_merged, report.loops_dropped), (4, 2, 1));
    assert_eq!((report.format, report.columns), (Format::Csv, Some([3, 2])));
    assert_eq!(report.header.unwrap(), ["id", "To", "From"]);
}

#[test]
fn gml_may_start_with_any_keys_and_spell_an_id_in_any_way() {
    let graph = "graph [ node [ id 01 ] node [ id +2 ] edge [ source 1 target 2 ] ]";
    for start in ["", "Version 1\nmeta [ by [ name \"x\" ] ]\n", &"key \"value\"\n".repeat(50)] {
        crate::check(&format!("{start}{graph}"), "1~2", "");
    }
}

#[test]
fn konect_says_what_its_rows_leave_out() {
    crate::check("% sym unweighted\n% 1 2 2\n1 2\n", "1~2", "");
    crate::check("% sym unweighted\n% 1 5 5\n1 2\n", "1~2", "declares 5 vertices, 2 found");
    crate::check("% bip unweighted\n% 1 1 2\n1 1\n", "c1~r1", "declares 3 vertices, 2 found");
    crate::check("% asym dynamic\n1 2 +1 7\n1 2 -1 8\n", "1~2", "dynamic");
}

#[test]
fn rarer_parts_of_the_formats_are_read() {
    check("*Partition p\n*Vertices 2\n1\n2\n*Network n\n*Vertices 3\n*Edges\n1 3\n", "1~3 2", "");
    check("p edge 2 1\ne 1 2\nf 1 3 4\n", "1~2", "");
    check("graph [ node [ id 1 ] node [ label \"x\" ] node [ ] ]", "1 node3 x", "has no id");
}
