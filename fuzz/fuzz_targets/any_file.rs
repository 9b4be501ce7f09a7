//! Decompression, decoding and the guess at a format, under each name and option.
#![no_main]

use lca_graph_io::{Columns, Format, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Choosing by length keeps every input an ordinary file.
    let (mut name, mut options) = ("input", ReadOptions::default());
    match data.len() % 24 {
        1 => name = "input.graph",
        2 => name = "input.mtx",
        3 => name = "input.g6",
        4 => options.header = Some(true),
        5 => options.header = Some(false),
        6 => options.columns = Some(Columns::new("id", "2")),
        7 => options.bipartite = true,
        8 => options.prefix_sides = true,
        9 => name = "input.sif",
        10 => options.format = Some(Format::AdjacencyMatrix),
        11 => options.format = Some(Format::NTriples),
        12 => options.min_weight = Some(0.5),
        13 => options.weight = Some("weight".into()),
        14 => options.integer_labels = true,
        15 => options.missing = vec!["NA".into(), "0".into()],
        _ => {}
    }
    lca_fuzz::read(data, name, &options);
});
