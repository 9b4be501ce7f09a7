//! Foreign, damaged and oversized input.

use std::io::{self, Read};

use lca_graph_io::{Error, Format, read_from};

use crate::{Dice, assert_fails, options, read, samples};

#[test]
fn foreign_formats_are_named() {
    let cases: &[(&str, &[u8], &str)] = &[
        ("a", b"PAR1\x15\x04\x15", "Parquet"),
        ("a", b"PK\x03\x04\x14\0[Content_Types].xml", "xlsx"),
        ("a", b"PK\x03\x04\x14\0edges.txt", "zip"),
        ("a", b"SQLite format 3\0", "SQLite"),
        ("a.graph", b"\x77\x69\x01\x9a\x03\xfe", "WebGraph"),
        ("a", b"#BVGraph properties\nnodes=3\n", "WebGraph"),
        ("a", b"{\"nodes\": [], \"links\": []}", "JSON"),
        ("a", b"digraph G {\n a -> b\n}", "DOT"),
        ("a", b"<?xml version=\"1.0\"?>\n<gexf>", "GEXF"),
        ("a.csv", b"<!DOCTYPE html>\n<html>", "HTML"),
    ];
    for &(name, bytes, expected) in cases {
        let outcome = read_from(bytes, name, &options(|_| ()));
        let is_named =
            matches!(&outcome, Err(Error::Unsupported { format, .. }) if format.contains(expected));
        assert!(is_named, "{expected}: {outcome:?}");
    }
}

const MATRIX: &str = "%%MatrixMarket matrix coordinate pattern general\n";

#[test]
fn broken_rules_are_named() {
    for (text, cause) in [
        ("p edge 2 1\ne 0 1\n", "line 2: vertex id 0, but ids start at 1"),
        ("p tw 2 2\n1 2\n1 3\nc padding\n", "line 3: vertex id 3 is above"),
        ("p edge 3 2\ne 1 2\n", "2 edges declared, 1 found"),
        ("p cnf 3 2\n1 -2 0\n", "is not a graph"),
        (&format!("{MATRIX}5 5 3\n1 2\n"), "3 entries declared, 1 found"),
        (&format!("{MATRIX}5 5 1\n1 2\n2 3\n"), "line 4: more entries"),
        ("3 2\n2\n1 3\n", "3 vertices declared in the METIS header, 2 lines found"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: vertex id 3"),
        ("graph [ node [ id 1 ]", "truncated"),
        ("%%MatrixMarket matrix coordinate real general\n99 99 2\n1 2 0.5\n2 3", "truncated"),
        ("p sp 99 2\na 1 2 7\na 2 3", "line 3: the last line lacks its value"),
        ("graph [ edge [ source 1 ] ]", "no target"),
        (">>graph6<<DQ\n", "2 bytes in graph6, 1 found"),
        ("AdjacencyGraph\n2\n2\n0\n1\n1\n", "2 edges declared, 1 found"),
    ] {
        assert_fails(read(text), cause);
    }
}

#[test]
fn a_one_sided_metis_edge_is_named() {
    let metis = options(|o| o.format = Some(Format::Metis));
    let read = |text: &str| read_from(text.as_bytes(), "input", &metis);
    assert_fails(read("3 2\n2\n1\n2\n"), "vertex 3 lists 2 more often than 2 lists 3");
    let all_one_sided: String = (1..=2000).map(|v| format!("{}\n", v % 2000 + 1)).collect();
    assert_fails(read(&format!("2000 1000\n{all_one_sided}")), "more often than");
}

#[test]
fn absurd_counts_are_refused_before_anything_is_allocated() {
    let huge = u64::MAX;
    for text in [
        format!("p edge {huge} 0\n"),
        "p edge 4000000000 1\ne 1 2\n".into(),
        format!("{MATRIX}{huge} {huge} 0\n"),
        format!("{MATRIX}1 {huge} 0\n"),
        format!("%%MatrixMarket matrix array real symmetric\n{huge} {huge}\n"),
        format!("*Vertices {huge}\n*Edges\n"),
        format!("{huge} 1\n2\n1\n"),
        format!("AdjacencyGraph\n{huge}\n{huge}\n0\n"),
        ">>sparse6<<:~~~~~~~~\n".into(),
    ] {
        assert_fails(read(text), "declare");
    }
}

#[test]
fn lengths_and_nesting_have_limits() {
    let endless = read_from(b"1 2\n2 3\n".chain(io::repeat(b'x')), "input", &options(|_| ()));
    assert_fails(endless, "line 3: the line is longer than the limit");
    assert!(read(format!("a {}\n", "x".repeat(1 << 16))).is_ok());
    assert_fails(read(format!("a x{}\n", "x".repeat(1 << 16))), "longer than the limit");
    assert_fails(read(format!("1,2\n2,3{}\n", ",x".repeat(1 << 16))), "limit of 65536 fields");
    assert_fails(read("graph [ ".repeat(1001)), "nesting is deeper");
}

#[test]
#[cfg(feature = "graphml")]
fn xml_entities_are_neither_fetched_nor_expanded() {
    for definition in ["\"ha\"", "SYSTEM \"cases/EXPECTED.tsv\""] {
        let body = "<graphml><graph><node id=\"&e;\"/></graph></graphml>";
        assert_fails(
            read(format!("<!DOCTYPE graphml [<!ENTITY e {definition}>]>{body}")),
            "entity",
        );
    }
    assert_fails(read("<graphml><graph><node id='1'/>&more;</graph></graphml>"), "entity \"more\"");
    assert!(read("<graphml><graph>&#32;<desc>&nbsp;</desc></graph></graphml>").is_ok());
    assert_fails(read(format!("<graphml>{}", "<a>".repeat(1000))), "nesting is deeper");
    assert_fails(read("<graphml><graph><node id='1'/>"), "truncated");
}

/// Whatever the parser, the outcome is an error or a graph that accounts for every edge.
fn read_every_way(bytes: &[u8]) {
    use lca_vicinity::VertexList;
    for format in Format::ALL.iter().copied().map(Some).chain([None]) {
        if let Ok((graph, report)) = read_from(bytes, "input", &options(|o| o.format = format)) {
            let kept = report.edges_read - report.repeats_merged - report.loops_dropped;
            assert_eq!(graph.edge_count(), Some(kept));
        }
    }
}

#[test]
fn damaged_samples_cause_no_panic() {
    let mut samples = [samples("formats"), samples("cases")].concat();
    samples.sort();
    let mut dice = Dice(1);
    for (_, bytes) in samples.iter().cycle().take(200) {
        let (mut bytes, at) = (bytes.clone(), dice.below(bytes.len()));
        match dice.below(3) {
            0 => bytes.truncate(at),
            1 => bytes[at] = dice.pick(b"\n\"0-[]<>%* \xff"),
            _ => drop(bytes.splice(at..at, *b"18446744073709551615")),
        }
        read_every_way(&bytes);
    }
}
