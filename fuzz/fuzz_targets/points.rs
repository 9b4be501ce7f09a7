//! No file crashes the reader of a store of points, and no change to one goes unnoticed.

#![no_main]

use std::io::Write;

use lca_algorithms::{Options, Solution, label};
use lca_graph_io::{ReadOptions, open};
use xxhash_rust::xxh3::xxh3_64;

const SOUND: &[u8] = include_bytes!("../../crates/graph-io/tests/data/version-4.lcag");
/// The magic bytes and the version come before this, and must stay for the file to be such a store.
const FLAGS_AT: usize = 12;
const HEADER_CHECKSUM_AT: usize = 56;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Each two bytes say where a sound store changes, and how.
    let mut bytes = SOUND.to_vec();
    for &[place, mask] in data.as_chunks().0 {
        bytes[FLAGS_AT + usize::from(place) % (SOUND.len() - FLAGS_AT)] ^= mask;
    }
    assert_eq!(read_everything(&bytes), bytes == SOUND);
    // With the right checksum, the header is believed.
    let checksum = xxh3_64(&bytes[..HEADER_CHECKSUM_AT]);
    bytes[HEADER_CHECKSUM_AT..][..8].copy_from_slice(&checksum.to_le_bytes());
    read_everything(&bytes);
});

/// Returns whether the store passes its verification.
fn read_everything(bytes: &[u8]) -> bool {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let opened = ["11deg", "11"].into_iter().find_map(|radius| {
        open(file.path(), ReadOptions::default().set("radius", radius).unwrap()).ok()
    });
    let Some(source) = opened else { return false };
    let graph = source.graph();
    for algorithm in ["mis", "clustering", "matching"] {
        let options = Options::default().threads(1).budget(10_000);
        let solution = Solution::new(algorithm, graph.clone(), &options).unwrap();
        let window = solution.window(&"-175,-90,180,0".parse().unwrap());
        for (query, _) in window.iter().chain(&solution.solve()).flat_map(|all| all.iter()) {
            let _ = label::of(&**graph, query.ends()[0]).and_then(|text| graph.find(&text));
        }
    }
    source.verify().is_ok()
}
