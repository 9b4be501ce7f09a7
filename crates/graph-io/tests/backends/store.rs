use std::fs;

use lca_graph_io::{
    ConvertOptions, GraphBuilder, ReadOptions, SourceKind, Store, open, write_store,
};
use lca_vicinity::{Graph, Side, VertexList, conformance};
use xxhash_rust::xxh3::xxh3_64;

use crate::{around, describe, graph, refusal};

const PINNED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-1.lcag");

fn with_file<T>(bytes: &[u8], use_it: impl FnOnce(&std::path::Path) -> T) -> T {
    let file = tempfile::Builder::new().suffix(".lcag").tempfile().unwrap();
    fs::write(&file, bytes).unwrap();
    use_it(file.path())
}

/// The pinned store after an edit, with its length and checksums made right again.
fn edited(edit: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = fs::read(PINNED).unwrap();
    edit(&mut bytes);
    let (length, body) = (bytes.len() as u64, xxh3_64(&bytes[128..]));
    bytes[16..24].copy_from_slice(&length.to_le_bytes());
    bytes[64..72].copy_from_slice(&body.to_le_bytes());
    let header = xxh3_64(&bytes[..120]);
    bytes[120..128].copy_from_slice(&header.to_le_bytes());
    bytes
}

#[test]
fn the_version_1_store_reads_whole() {
    let source = open(PINNED, &ReadOptions::default()).unwrap();
    let store = source.store().unwrap();
    store.verify().unwrap();
    assert_eq!((source.kind(), store.max_degree()), (SourceKind::Store, Some(3)));
    assert_eq!(source.fingerprint().unwrap().to_string(), "82f53270fe428363e0ebf42c1cd19565");
    let lines = [
        "007 (Ball): c9",
        "7 (Ball): c9 c10",
        "c9 (Bin): 007 7 émile",
        "c10 (Bin): 7",
        "spare bin (Bin): ",
        "émile (Ball): c9",
    ];
    assert_eq!(describe(store), lines);
    assert_eq!(["", "07", "c", "zz", "ü"].map(|text| store.find(text).unwrap()), [None; 5]);
}

#[test]
fn the_version_1_store_is_what_is_written() {
    let mut builder = GraphBuilder::bipartite();
    for (ball, bin) in [("7", "c10"), ("7", "c9"), ("007", "c9"), ("émile", "c9")] {
        builder.add_edge(ball, bin).unwrap();
    }
    builder.add_vertex_on("spare bin", Side::Bin).unwrap();
    with_file(b"", |path| {
        write_store(&builder.build().unwrap(), path, &ConvertOptions::default()).unwrap();
        assert_eq!(fs::read(path).unwrap(), fs::read(PINNED).unwrap());
    });
}

#[test]
fn integer_labels_need_no_text_and_consecutive_ones_no_keys() {
    let top = u64::MAX;
    for (labels, consecutive) in
        [([1, 2, 3], true), ([top - 2, top - 1, top], true), ([1, 5, top], false)]
    {
        let mut builder = GraphBuilder::new();
        builder.add_edge(labels[0], labels[2]).unwrap();
        builder.add_vertex(labels[1]).unwrap();
        let memory = builder.build().unwrap();
        with_file(b"", |path| {
            write_store(&memory, path, &ConvertOptions::default()).unwrap();
            let store = Store::open(path).unwrap();
            assert_eq!(describe(&store), describe(&memory));
            assert_eq!(store.file_bytes(), if consecutive { 256 } else { 320 });
            assert_eq!(["0", "4", "01", "x"].map(|text| store.find(text).unwrap()), [None; 4]);
        });
    }
}

#[test]
fn every_changed_byte_is_found_and_none_crashes() {
    let sound = fs::read(PINNED).unwrap();
    for (at, flip) in (0..sound.len()).flat_map(|at| [(at, 1), (at, 0xff)]) {
        let mut bytes = sound.clone();
        bytes[at] ^= flip;
        with_file(&bytes, |path| {
            if at < 128 {
                assert!(refusal(path).contains("damaged"), "byte {at}: {}", refusal(path));
                return;
            }
            let store = Store::open(path).unwrap();
            assert!(store.verify().unwrap_err().to_string().contains("damaged"), "byte {at}");
            for v in 0..7 {
                let _ = conformance::check_from(&store, &[v], 10);
            }
        });
    }
}

#[test]
fn a_store_of_the_wrong_length_is_refused() {
    let sound = fs::read(PINNED).unwrap();
    for length in 0..sound.len() {
        assert!(
            with_file(&sound[..length], |path| refusal(path)).contains("truncated"),
            "{length}"
        );
    }
    assert!(with_file(&[&sound[..], b"\n"].concat(), |path| refusal(path)).contains("damaged"));
    assert!(with_file(&[0; 512], |path| refusal(path)).contains("not a store"));
}

#[test]
fn newer_stores_are_refused_unless_the_addition_is_optional() {
    let refused = |bytes: Vec<u8>| with_file(&bytes, |path| refusal(path));
    assert!(refused(edited(|bytes| bytes[8] = 5)).contains("version 5, which is newer"));
    assert!(refused(edited(|bytes| bytes[13] = 1)).contains("needs a newer program"));
    assert!(refused(edited(|bytes| bytes[24..32].fill(0xff))).contains("counts disagree"));
    let extended = edited(|bytes| {
        bytes[14] = 1;
        bytes.extend([7; 64]);
    });
    with_file(&extended, |path| {
        Store::open(path).unwrap().verify().unwrap();
        assert_eq!(describe(&*graph(path)), describe(&*graph(PINNED)));
    });
}

#[test]
fn content_decides_what_a_file_is() {
    assert_eq!(with_file(b"1 2\n", |path| describe(&*graph(path))), ["1: 2", "2: 1"]);
    let folder = tempfile::tempdir().unwrap();
    fs::copy(PINNED, folder.path().join("edges.csv")).unwrap();
    assert_eq!(describe(&*graph(folder.path().join("edges.csv"))), describe(&*graph(PINNED)));
}

#[cfg(target_os = "linux")]
#[test]
fn pipes_and_paths_that_are_not_utf8_open() {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;

    let folder = tempfile::tempdir().unwrap();
    let odd = folder.path().join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    for bytes in [fs::read(PINNED).unwrap(), b"a b\n".to_vec()] {
        fs::write(&odd, &bytes).unwrap();
        let (reader, mut writer) = std::io::pipe().unwrap();
        writer.write_all(&bytes).unwrap();
        drop(writer);
        let piped = graph(format!("/dev/fd/{}", reader.as_raw_fd()));
        assert_eq!(describe(&*piped), describe(&*graph(&odd)));
    }
}

#[test]
fn a_store_of_many_huge_pages_reads_the_same_before_and_after_a_scan_is_expected() {
    let spec = "gen:torus:w=500,h=500";
    with_file(b"", |path| {
        write_store(&*graph(spec), path, &ConvertOptions::default()).unwrap();
        let store = Store::open(path).unwrap();
        store.verify().unwrap();
        // Four bytes for each entry, and four for each vertex.
        assert_eq!(store.file_bytes(), 128 + 4 * 1_000_000 + 4 * 250_000 + 64);
        let borrowed_before = store.csr().unwrap();
        for _ in 0..2 {
            for text in ["0", "131072", "249999"] {
                assert_eq!(around(&store, text), around(&*graph(spec), text));
            }
            store.expect_scan();
        }
        assert_eq!(borrowed_before.degree(249_999).unwrap(), 4);
    });
}
