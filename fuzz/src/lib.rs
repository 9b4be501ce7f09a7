//! What the fuzz targets assert. Run one with `cargo fuzz run --sanitizer none TARGET`.

use lca_graph_io::{Format, Labels, MemoryGraph, ReadOptions, read_from, write_edge_list};
use lca_vicinity::{Graph, VertexList};

/// Sends `data` to one parser, whatever it looks like, with and without weights and names.
pub fn read_as(data: &[u8], format: Format) {
    let mut options = ReadOptions::default();
    options.format = Some(format);
    // Choosing by length keeps every input an ordinary file.
    options.weighted = data.len() % 4 == 1;
    let has_names = matches!(format, Format::Gml | Format::GraphMl | Format::Pajek);
    options.labels = (has_names && data.len() % 3 == 1).then_some(Labels::Name);
    read(data, "input", &options);
}

/// Reading gives an error, or a graph that accounts for every edge and survives being written.
pub fn read(data: &[u8], name: &str, options: &ReadOptions) {
    let Ok((graph, report)) = read_from(data, name, options) else { return };
    let kept = report.edges_read - report.repeats_merged - report.loops_dropped - report.edges_cut;
    assert_eq!(graph.edge_count(), Some(kept));
    assert_round_trip(&graph);
}

/// An edge list that was written reads back as the same graph.
pub fn assert_round_trip(graph: &MemoryGraph) {
    let mut text = Vec::new();
    write_edge_list(graph, &mut text).unwrap();
    let mut options = ReadOptions::default();
    options.weighted = graph.weights().is_some();
    let (again, _) = read_from(&text[..], "graph.tsv", &options).unwrap();
    assert_eq!(&again, graph);
}
