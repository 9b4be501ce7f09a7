//! Tables of numbers, lists of vertices, streamed lines and escaped labels.
#![no_main]

use lca_graph_io::{
    LineReader, ReadOptions, Vertices, escape_label, read_from, read_numbers, unescape_label,
};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(table) = read_numbers(data, "input") {
        assert!(table.rows.iter().all(|row| row.value.is_finite() && !row.label.is_empty()));
    }
    let mut options = ReadOptions::default();
    options.encoding = ["shift_jis", "utf-16le", ""][data.len() % 3].parse().ok();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, data).unwrap();
    options.vertices = Some(Vertices::File(file.path().into()));
    if let Ok((graph, _)) = read_from(&b""[..], "input", &options) {
        lca_fuzz::assert_round_trip(&graph);
    }
    if let Ok(mut lines) = LineReader::with_options(data, "input", &options) {
        while let Ok(Some((_, line))) = lines.next_line() {
            assert!(!line.contains(['\n', '\r']));
            assert_eq!(unescape_label(&escape_label(line)), line);
        }
    }
});
