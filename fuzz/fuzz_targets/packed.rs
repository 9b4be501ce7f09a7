//! No file crashes the packed store's reader, and no change to one goes unnoticed.

#![no_main]

use std::io::Write;

use lca_graph_io::{ReadOptions, open};
use lca_vicinity::{Graph, label};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

const SOUND: &[u8] = include_bytes!("../../crates/graph-io/tests/data/version-3.lcag");

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Each three bytes say where a sound store changes, and how.
    let mut bytes = SOUND.to_vec();
    for &[low, high, mask] in data.as_chunks().0 {
        bytes[12 + usize::from(u16::from_le_bytes([low, high])) % (SOUND.len() - 12)] ^= mask;
    }
    assert_eq!(read_everything(&bytes), bytes == SOUND);
    let is_sound = bytes == SOUND;
    assert!(read_everything(&sealed(bytes)) || !is_sound);
});

fn number(bytes: &[u8], at: usize, width: usize) -> usize {
    bytes[at..at + width].iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// Makes every checksum right, so that what it covers is believed.
fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let [vertices, records_end, buckets, width] = [24, 48, 56, 88].map(|at| number(SOUND, at, 8));
    let offset = |position: usize| number(SOUND, records_end + position * width, width);
    let (index, bucket) = (records_end + (vertices + 1) * width, 32 * (4 + 2 * width) + 8);
    let records = (0..vertices).map(|position| offset(position)..offset(position + 1));
    for part in records.chain((0..buckets).map(|at| index + at * bucket..index + (at + 1) * bucket))
    {
        let seed = (number(&bytes, 72, 8) ^ part.start) as u64;
        let checksum = xxh3_64_with_seed(&bytes[part.start..part.end - 8], seed);
        bytes[part.end - 8..part.end].copy_from_slice(&checksum.to_le_bytes());
    }
    let checksum = xxh3_64(&bytes[128..]);
    bytes[64..72].copy_from_slice(&checksum.to_le_bytes());
    let checksum = xxh3_64(&bytes[..120]);
    bytes[120..128].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

/// Returns whether the store passes its verification.
fn read_everything(bytes: &[u8]) -> bool {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let Ok(source) = open(file.path(), &ReadOptions::default()) else { return false };
    let graph: &dyn Graph = &**source.graph();
    let list = graph.vertex_list().unwrap();
    for v in (0..=list.vertex_count().unwrap()).filter_map(|at| list.vertex_at(at).ok()) {
        let mut neighbors = Vec::new();
        let _ =
            graph.weights().map(|all| all.weighted_neighbors(v, &mut neighbors, &mut Vec::new()));
        let _ = graph.neighbors(v, &mut neighbors);
        for u in neighbors.into_iter().chain([v]) {
            let _ = (graph.degree(u), graph.key(u), graph.sides().map(|sides| sides.side(u)));
            let _ = label::of(graph, u).and_then(|text| graph.find(&text));
        }
    }
    source.verify().is_ok() & source.frozen().is_ok()
}
