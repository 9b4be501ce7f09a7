//! Damaged Parquet is an error, in little time and memory. Run it with `-timeout=1` and
//! `-malloc_limit_mb=100`, from the files in `crates/graph-io/tests/data/parquet`.
#![no_main]

use lca_graph_io::{Columns, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if !data.starts_with(b"PAR1") {
        return;
    }
    // Choosing by length keeps every input an ordinary file.
    let mut options = ReadOptions::default();
    options.threads = 1;
    match data.len() % 4 {
        1 => options.weighted = true,
        2 => options.columns = Some(Columns::new("1", "2")),
        3 => options.columns = Some(Columns::new("1+3", "2+3")),
        _ => {}
    }
    lca_fuzz::read(data, "input.parquet", &options);
});
