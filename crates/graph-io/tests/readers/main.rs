//! Tests of the text readers and of the edge-list writer.

mod columns;
mod distances;
mod folders;
mod formats;
mod hypergraphs;
mod ids;
mod labels;
mod large;
#[cfg(feature = "parquet")]
mod parquet;
mod refusals;
mod round_trip;
mod side_files;
mod tables;
mod text;
mod weights;

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lca_graph_io::{Error, MemoryGraph, ReadOptions, ReadReport, read_from};
use lca_vicinity::{Graph, label};

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(path)
}

/// The name and content of each file in a folder of samples that this build can read.
fn samples(folder: &str) -> Vec<(String, Vec<u8>)> {
    let files: Vec<_> = (fs::read_dir(data(folder)).unwrap().map(Result::unwrap))
        .map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap()))
        .filter(|(name, _)| cfg!(feature = "graphml") || !name.ends_with(".graphml"))
        .collect();
    assert!(!files.is_empty());
    files
}

fn options(set: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    set(&mut options);
    options
}

/// Reads with no help from a name or an option.
fn read(bytes: impl AsRef<[u8]>) -> Result<(MemoryGraph, ReadReport), Error> {
    read_from(bytes.as_ref(), "input", &ReadOptions::default())
}

/// `a~b` for each edge, with `:weight` if it has one, and `a` for each isolated vertex, in natural
/// order, joined by spaces.
fn outline(graph: &dyn Graph) -> String {
    let (mut parts, name) = (Vec::new(), |v| label::of(graph, v).unwrap());
    for v in 0..graph.vertex_list().unwrap().vertex_count().unwrap() {
        let (mut list, mut weights) = (Vec::new(), Vec::new());
        match graph.weights() {
            Some(graph) => graph.weighted_neighbors(v, &mut list, &mut weights).unwrap(),
            None => graph.neighbors(v, &mut list).unwrap(),
        }
        parts.extend(list.is_empty().then(|| name(v)));
        for (at, &u) in list.iter().enumerate().filter(|&(_, &u)| u > v) {
            let weight = weights.get(at).map(|weight| format!(":{weight}")).unwrap_or_default();
            parts.push(format!("{}~{}{weight}", name(v), name(u)));
        }
    }
    parts.join(" ")
}

/// `note` is part of some note, or is empty if there must be none.
#[track_caller]
fn check_with(options: &ReadOptions, text: &str, expected: &str, note: &str) {
    let (graph, report) =
        read_from(text.as_bytes(), "input", options).unwrap_or_else(|e| panic!("{text:?}: {e}"));
    assert_eq!(outline(&graph), expected, "{text:?}");
    let notes = report.notes.join("\n");
    assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{text:?}: {notes:?}");
}

#[track_caller]
fn check(text: &str, expected: &str, note: &str) {
    check_with(&ReadOptions::default(), text, expected, note);
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(outcome: Result<T, Error>, cause: &str) {
    let message = outcome.expect_err(cause).to_string();
    assert!(message.contains(cause), "{message:?} does not say {cause:?}");
}

/// A pipe at its worst: a byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

/// Seeded draws.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = xxhash_rust::xxh3::xxh3_64(&self.0.to_le_bytes());
        (self.0 % bound as u64) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}
