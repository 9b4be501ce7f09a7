//! The packed store, on disk.

use std::fs;
use std::path::{Path, PathBuf};

use lca_graph_io::{
    ConvertOptions, Error, GraphBuilder, ReadOptions, Store, convert, open, write_store,
};
use lca_vicinity::{Graph, conformance};

use crate::{describe, graph};

const PINNED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-3.lcag");

fn packing() -> ConvertOptions {
    let mut options = ConvertOptions::default();
    options.packed = true;
    options
}

fn converted(spec: impl AsRef<Path>, out: PathBuf, options: &ConvertOptions) -> PathBuf {
    convert(spec.as_ref(), &out, &ReadOptions::default(), options).unwrap();
    out
}

fn weights_at(graph: &dyn Graph, label: &str) -> Result<Option<Vec<f64>>, Error> {
    let (Some(v), mut weights) = (graph.find(label)?, Vec::new()) else { return Ok(None) };
    graph.weights().unwrap().weighted_neighbors(v, &mut Vec::new(), &mut weights)?;
    Ok(Some(weights))
}

#[test]
fn version_3_is_pinned() {
    let mut builder = GraphBuilder::bipartite();
    for (ball, bin, weight) in [("ann", "7", 0.5), ("ann", "é", -2.0), ("300", "é", 1e300)] {
        builder.add_weighted_edge(ball, bin, weight).unwrap();
    }
    builder.add_vertex_on("bo", lca_vicinity::Side::Ball).unwrap();
    let (original, folder) = (builder.build().unwrap(), tempfile::tempdir().unwrap());
    write_store(&original, folder.path().join("new.lcag"), &packing()).unwrap();
    assert_eq!(fs::read(folder.path().join("new.lcag")).unwrap(), fs::read(PINNED).unwrap());
    assert_eq!(describe(&*graph(PINNED)), describe(&original));
    assert_eq!(weights_at(&*graph(PINNED), "é").unwrap(), Some(vec![1e300, -2.0]));
    assert!(Store::open(PINNED).unwrap_err().to_string().contains("is packed"));
}

#[test]
fn packing_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    write_store(&GraphBuilder::new().build().unwrap(), at("empty.lcag"), &packing()).unwrap();
    // The second is large enough for some buckets to overflow.
    for spec in [
        at("empty.lcag"),
        "gen:gnp:n=30000,d=2".into(),
        "gen:rmat:scale=9,d=16".into(),
        PINNED.into(),
    ] {
        let plain = converted(&spec, at("plain.lcag"), &ConvertOptions::default());
        let packed = converted(&spec, at("packed.lcag"), &packing());
        assert_eq!(describe(&*graph(&packed)), describe(&*graph(&plain)));
        assert_eq!(graph(&packed).find("absent").unwrap(), None);
        let back = converted(&packed, at("back.lcag"), &ConvertOptions::default());
        assert!(fs::read(back).unwrap() == fs::read(&plain).unwrap());
        let fingerprint = |path| open(path, &ReadOptions::default()).unwrap().fingerprint();
        assert_eq!(fingerprint(&packed), fingerprint(&plain));
    }
}

#[test]
fn no_changed_byte_changes_an_answer_or_passes_verification() {
    let (sound, folder) = (fs::read(PINNED).unwrap(), tempfile::tempdir().unwrap());
    let path = folder.path().join("damaged.lcag");
    let flipped =
        (0..sound.len()).map(|at| [&sound[..at], &[sound[at] ^ 4], &sound[at + 1..]].concat());
    for bytes in flipped.chain((0..sound.len()).map(|length| sound[..length].into())) {
        fs::write(&path, bytes).unwrap();
        let Ok(source) = open(&path, &ReadOptions::default()) else { continue };
        for label in ["ann", "7", "é", "300", "bo", "absent"] {
            if let Ok(weights) = weights_at(&**source.graph(), label) {
                assert_eq!(weights, weights_at(&*graph(PINNED), label).unwrap());
            }
        }
        assert!(conformance::check(&**source.graph()).is_err());
        assert!(source.verify().is_err() && source.frozen().is_err());
    }
}
