//! The adjacency lists of some vertices, from their rows.

use std::ops::Range;

use lca_vicinity::{Lists, Vertex};

use super::search::{Hit, Search};
use super::sql::Fault;
use crate::database::handles::Handles;
use crate::formats::sink::Spelling;

/// One row in the list of one of the vertices.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// The position of that vertex.
    owner: usize,
    neighbor: Vertex,
    weight: f64,
}

/// Labels in one buffer, which saves an allocation for each.
#[derive(Default)]
struct Texts {
    buffer: String,
    spans: Vec<Range<usize>>,
}

impl Texts {
    fn push_with(&mut self, write: impl FnOnce(&mut String)) {
        let start = self.buffer.len();
        write(&mut self.buffer);
        self.spans.push(start..self.buffer.len());
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        self.spans.iter().map(|span| &self.buffer[span.clone()])
    }
}

/// Puts the list of each of `vertices`, which are distinct, unless no row holds it.
pub(super) fn fetch(
    mut search: Search,
    handles: &Handles,
    vertices: &[Vertex],
    out: &mut Lists,
) -> Result<(), Fault> {
    let table = search.table;
    let mut own_texts = Texts::default();
    for &v in vertices {
        // A handle that was never given out keeps the empty label, which no row holds.
        own_texts.push_with(|text| drop(handles.label(v, text)));
    }
    let labels: Vec<&str> = own_texts.iter().collect();

    // A neighbour whose label is text needs the lock of `handles`. So all those get their handles
    // afterwards, under one lock, and threads do not take turns for each.
    let mut entries = Vec::new();
    let mut waiting_entries = Vec::new();
    let mut waiting_texts = Texts::default();
    let mut buffer = String::new();
    let mut add = |hit: Hit| {
        let own = labels[hit.label];
        let other = hit.other.label(hit.other_prefix, &mut buffer);
        let mut entry = Entry { owner: hit.label, ..Entry::default() };
        match other.0 {
            Spelling::Text(text) if text == own => return Ok(()),
            Spelling::Text(text) => {
                waiting_entries.push(entries.len());
                waiting_texts.push_with(|buffer| buffer.push_str(text));
            }
            Spelling::Number(_) => {
                entry.neighbor = handles.handle(other)?;
                if entry.neighbor == vertices[hit.label] {
                    return Ok(());
                }
            }
        }
        entry.weight = table.weigh(hit.weight, || [own.into(), other])?.unwrap_or_default();
        entries.push(entry);
        Ok(())
    };
    let sides = search.run(&labels, Some(&mut add))?;
    for (index, handle) in waiting_entries.into_iter().zip(handles.handles(waiting_texts.iter())?) {
        entries[index].neighbor = handle;
    }

    let (mut grouped, starts) = group_by_owner(&entries, vertices.len());
    let mut neighbors = Vec::new();
    let mut weights = Vec::new();
    for owner in (0..vertices.len()).filter(|&owner| sides[owner].is_some()) {
        neighbors.clear();
        weights.clear();
        let list = &mut grouped[starts[owner]..starts[owner + 1]];
        list.sort_unstable_by_key(|entry| entry.neighbor);
        for repeats in list.chunk_by(|a, b| a.neighbor == b.neighbor) {
            neighbors.push(repeats[0].neighbor);
            if table.weight.is_some() {
                let merge = |weight, entry: &Entry| table.merge.of(weight, entry.weight);
                weights.push(repeats[1..].iter().fold(repeats[0].weight, merge));
            }
        }
        out.put(vertices[owner], &neighbors, &weights);
    }
    Ok(())
}

/// A counting sort. Also returns where each owner's entries start, and at last where all end.
fn group_by_owner(entries: &[Entry], owners: usize) -> (Vec<Entry>, Vec<usize>) {
    let mut starts = vec![0; owners + 1];
    for entry in entries {
        starts[entry.owner + 1] += 1;
    }
    for owner in 0..owners {
        starts[owner + 1] += starts[owner];
    }
    let mut next = starts.clone();
    let mut grouped = vec![Entry::default(); entries.len()];
    for &entry in entries {
        grouped[next[entry.owner]] = entry;
        next[entry.owner] += 1;
    }
    (grouped, starts)
}
