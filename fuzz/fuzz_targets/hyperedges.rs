#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| lca_fuzz::read_as(
    data,
    lca_graph_io::Format::Hyperedges
));
