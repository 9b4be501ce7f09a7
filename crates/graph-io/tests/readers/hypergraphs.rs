use lca_graph_io::{Delimiter, Format};
use lca_vicinity::Side;

use super::*;

fn read_as(format: Format, text: &str) -> Result<String, Error> {
    let (graph, _) = read_from(text.as_bytes(), "input", &options(|o| o.format = Some(format)))?;
    Ok(outline(&graph).replace("hyperedge:", "#"))
}

#[test]
fn a_line_is_a_hyperedge() {
    for text in ["a,b,a\n# no\n\nb, c\n", "a b\nb  c", "a\tb\nb\tc\n", "\"a\",\"b\"\nb,c,\n"] {
        assert_eq!(read_as(Format::Hyperedges, text).unwrap(), "a~#1 b~#1 b~#2 c~#2", "{text:?}");
    }
    assert_eq!(read_as(Format::Hyperedges, "a, b\tc d\n").unwrap(), "a, b~#1 c d~#1");
    assert_fails(read_as(Format::Hyperedges, "\"a, b\",c\n"), "is no whole label");
    assert_fails(read_as(Format::Hyperedges, "a,hyperedge:1\n"), "hyperedge:1");
    let options = options(|o| {
        (o.format, o.bipartite) = (Some(Format::Hyperedges), true);
        o.delimiter = Some(Delimiter::Space);
    });
    check_with(&options, "a,b c\n", "a,b~hyperedge:1 c~hyperedge:1", "");
}

#[test]
fn hmetis_keeps_the_numbers_of_its_vertices() {
    for text in [
        "% a remark\n2 4\n1 2\n2 3\n",
        "2 4 1\n9 1 2\n8 2 3\n",
        "2 4 10\n1 2\n2 3\n5\n5\n5\n5\n",
        "2 4 11\n9 1 2\n8 2 3\n5\n5\n5\n5\n",
    ] {
        assert_eq!(read_as(Format::Hmetis, text).unwrap(), "1~#1 2~#1 2~#2 3~#2 4", "{text:?}");
    }
    let heavy = options(|o| o.min_weight = Some(9.0));
    let (graph, report) = read_from(&b"2 3 1\n9 1 2\n8 2 3\n"[..], "a.hgr", &heavy).unwrap();
    assert_eq!((report.format, report.edges_cut), (Format::Hmetis, 2));
    let side = |label| graph.sides().unwrap().side(graph.find(label).unwrap().unwrap()).unwrap();
    assert_eq!((side("3"), side("hyperedge:2")), (Side::Ball, Side::Bin));
}

#[test]
fn a_bad_hmetis_file_is_refused() {
    for (text, cause) in [
        ("", "ends before the hMETIS header"),
        ("1 2 7\n1 2\n", "is not an hMETIS header"),
        ("2 2\n1 2\n", "2 hyperedges declared in the hMETIS header, 1 found"),
        ("1 2 10\n1 2\n5\n", "2 weights of vertices declared"),
        ("1 2\n1 2\n1 2\n", "more lines than"),
        ("1 2\n1 3\n", "vertex id 3 is above"),
        ("1 2\n0 1\n", "vertex id 0"),
        ("1 2 1\nx 1\n", "expected the weight of a hyperedge"),
        ("1 99999999999\n1 2\n", "the limit is"),
    ] {
        assert_fails(read_as(Format::Hmetis, text), cause);
    }
}
