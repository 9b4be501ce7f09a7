//! Cuts a failing case down, for as long as it fails.
//!
//! It takes out runs of vertices, and then of edges: all at first, then halves, down to single ones. A cut
//! is kept if the case still fails. That is repeated until nothing more can go.

use super::{Case, Failure, Harness};

/// The vertices and edges, summed over all attempts, after which the search gives up.
const EFFORT: usize = 3_000_000;

pub(super) fn shrink(harness: &Harness, mut failure: Failure) -> Failure {
    let mut effort = 0;
    loop {
        let before = size(&failure.case);
        for (count, without) in CUTS {
            let mut length = count(&failure.case);
            while length > 0 {
                let mut start = 0;
                while start < count(&failure.case) && effort < EFFORT {
                    let end = count(&failure.case).min(start + length);
                    let smaller = without(&failure.case, start, end);
                    effort += size(&smaller);
                    match harness.check(&smaller) {
                        Err(again) => failure = again,
                        Ok(_) => start = end,
                    }
                }
                length /= 2;
            }
        }
        if size(&failure.case) == before {
            return failure;
        }
    }
}

/// How many parts a case has, and the case without a range of them.
type Cut = (fn(&Case) -> usize, fn(&Case, usize, usize) -> Case);

const CUTS: [Cut; 2] =
    [(Case::vertex_count, without_vertices), (|case| case.edges.len(), without_edges)];

fn size(case: &Case) -> usize {
    case.vertices.len() + case.edges.len()
}

fn without_vertices(case: &Case, start: usize, end: usize) -> Case {
    let mut smaller = case.clone();
    let gone = case.vertices[start]..=case.vertices[end - 1];
    smaller.vertices.drain(start..end);
    smaller.edges.retain(|(u, v)| !gone.contains(u) && !gone.contains(v));
    smaller
}

fn without_edges(case: &Case, start: usize, end: usize) -> Case {
    let mut smaller = case.clone();
    smaller.edges.drain(start..end);
    smaller
}
