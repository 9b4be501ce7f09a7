//! No file crashes a store's reader, and no change to a store goes unnoticed.

#![no_main]

use std::io::Write;

use lca_graph_io::Store;
use lca_vicinity::{Graph, VertexList, conformance, label};
use xxhash_rust::xxh3::xxh3_64;

const VERSIONS: [&[u8]; 2] = [
    include_bytes!("../../crates/graph-io/tests/data/version-1.lcag"),
    include_bytes!("../../crates/graph-io/tests/data/version-2.lcag"),
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // As a mask over a sound store, the input gets near valid files without a corpus.
    let sound = VERSIONS[data.len() % 2];
    let mut bytes = sound.to_vec();
    bytes.resize(sound.len().max(data.len()), 0);
    bytes.iter_mut().zip(data).for_each(|(byte, mask)| *byte ^= mask);
    assert_eq!(open(&bytes).is_some_and(|store| store.verify().is_ok()), bytes == sound);
    for bytes in [data.to_vec(), sealed(data.to_vec(), sound), sealed(bytes, sound)] {
        if let Some(store) = open(&bytes) {
            read_everything(&store);
        }
    }
});

fn open(bytes: &[u8]) -> Option<Store> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    Store::open(file.path()).ok()
}

/// Makes the header's signature, length and checksum right, so that its counts are believed.
fn sealed(mut bytes: Vec<u8>, sound: &[u8]) -> Vec<u8> {
    bytes.resize(bytes.len().max(128), 0);
    let length = bytes.len() as u64;
    bytes[..12].copy_from_slice(&sound[..12]);
    bytes[16..24].copy_from_slice(&length.to_le_bytes());
    let checksum = xxh3_64(&bytes[..120]);
    bytes[120..128].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

fn read_everything(store: &Store) {
    let (count, csr) = (store.vertex_count().unwrap(), store.csr().unwrap());
    for v in (0..=count).chain([u64::MAX]) {
        let mut list = Vec::new();
        if store.neighbors(v, &mut list).is_ok() {
            assert!(v < count && list.iter().all(|&u| u < count));
            assert_eq!(store.degree(v).unwrap(), list.len() as u64);
        }
        let _ = store.weights().map(|all| all.weighted_neighbors(v, &mut list, &mut Vec::new()));
        let _ = csr.neighbors(v, &mut list);
        let _ = store.keys(&mut list);
        let _ = store.sides().map(|sides| sides.side(v));
        if let Ok(Some(found)) = label::of(store, v).and_then(|text| store.find(&text)) {
            assert!(found < count);
        }
    }
    store.expect_scan();
    let _ = (conformance::check(store), store.verify());
}
