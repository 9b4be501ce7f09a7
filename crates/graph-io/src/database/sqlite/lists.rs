//! The adjacency lists of some vertices, from their rows.

use lca_vicinity::{Lists, Vertex};

use super::search::{Hit, Search};
use super::sql::Fault;
use crate::database::handles::Handles;
use crate::formats::sink::Spelling;

/// Puts the list of each of `vertices`, which are distinct, unless no row holds it.
pub(super) fn fetch(
    mut search: Search,
    handles: &Handles,
    vertices: &[Vertex],
    out: &mut Lists,
) -> Result<(), Fault> {
    let (table, mut text, mut bounds) = (search.table, String::new(), vec![0]);
    for &v in vertices {
        // A handle that was never given out keeps the empty label, which no row holds.
        let _ = handles.label(v, &mut text);
        bounds.push(text.len());
    }
    let labels: Vec<_> = bounds.windows(2).map(|ends| &text[ends[0]..ends[1]]).collect();
    let (mut entries, mut spare) = (Vec::new(), String::new());
    // Texts get their handles afterwards, so that threads do not take turns for each.
    let (mut texts, mut waiting) = (String::new(), Vec::new());
    let mut add = |Hit { label, end, other, weight }: Hit| {
        let (own, other) = (labels[label], other.label(table.prefixes[end], &mut spare));
        let u = match other.0 {
            Spelling::Number(_) => handles.handle(other)?,
            Spelling::Text(text) if text == own => vertices[label],
            Spelling::Text(text) => {
                waiting.push((entries.len(), texts.len()..texts.len() + text.len()));
                texts.push_str(text);
                !vertices[label]
            }
        };
        if u != vertices[label] {
            let weight = table.weigh(weight, || [own.into(), other])?;
            entries.push((label, u, weight.unwrap_or_default()));
        }
        Ok(())
    };
    let sides = search.run(&labels, Some(&mut add))?;
    let named = handles.handles(waiting.iter().map(|(_, at)| &texts[at.clone()]))?;
    waiting.into_iter().zip(named).for_each(|((entry, _), u)| entries[entry].1 = u);
    let mut starts = vec![0; labels.len() + 1];
    entries.iter().for_each(|entry| starts[entry.0] += 1);
    (1..starts.len()).for_each(|label| starts[label] += starts[label - 1]);
    let mut rows = vec![(0, 0.0); entries.len()];
    for (label, u, weight) in entries.into_iter().rev() {
        starts[label] -= 1;
        rows[starts[label]] = (u, weight);
    }
    let (mut neighbors, mut weights) = (Vec::new(), Vec::new());
    for (label, side) in sides.into_iter().enumerate() {
        neighbors.clear();
        weights.clear();
        let rows = &mut rows[starts[label]..starts[label + 1]];
        rows.sort_unstable_by_key(|row| row.0);
        for repeats in rows.chunk_by(|a, b| a.0 == b.0) {
            neighbors.push(repeats[0].0);
            if table.weight.is_some() {
                weights.extend(repeats.iter().map(|row| row.1).reduce(|a, b| table.merge.of(a, b)));
            }
        }
        if side.is_some() {
            out.put(vertices[label], &neighbors, &weights);
        }
    }
    Ok(())
}
