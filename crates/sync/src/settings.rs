//! What chooses the answers. It is recorded with them, so that two solutions are never mixed.

use lca_algorithms::Solution;
use lca_graph_io::session::Layout;

use crate::Error;

/// One `name=value` on each line. This text is stored, so its names and order must not change.
pub(crate) fn describe(solution: &Solution, layout: &Layout) -> Result<String, Error> {
    let mut text = String::new();
    let mut add = |name: &str, value: &str| text += &format!("{name}={value}\n");
    for (name, value) in solution.settings()? {
        // The rows of a watched table of corrections may change, as those of the edges may.
        if name != "corrections" || layout.corrections.is_none() {
            add(&name, &value);
        }
    }
    add("table", &layout.table);
    if let Some(sharing) = &layout.sharing {
        add("id", &layout.ends[0]);
        for (name, value) in sharing.settings() {
            add(name, &value);
        }
        for text in &layout.missing {
            add("missing", text);
        }
        return Ok(text);
    }
    add("source", &layout.ends[0]);
    add("target", &layout.ends[1]);
    if let Some(weight) = &layout.weight {
        add("weight", weight);
        add("merge", &layout.merge.to_string());
    }
    for (name, limit) in [("min-weight", layout.kept.start()), ("max-weight", layout.kept.end())] {
        if limit.is_finite() {
            add(name, &limit.to_string());
        }
    }
    if layout.has_sides {
        add("bipartite", "true");
    }
    if !layout.prefixes[0].is_empty() {
        add("prefix-sides", "true");
    }
    if let Some(vertices) = &layout.vertices {
        add("vertices", &format!("{}.{}", vertices.table, vertices.columns.join("+")));
    }
    if let Some(corrections) = &layout.corrections {
        add("corrections", &corrections.table);
    }
    Ok(text)
}

/// The settings in `own` that `other` lacks, for a message.
pub(crate) fn only_in(own: &str, other: &str) -> String {
    let is_shared = |line: &str| other.lines().any(|theirs| theirs == line);
    let lines: Vec<&str> = own.lines().filter(|line| !is_shared(line)).collect();
    if lines.is_empty() { "the defaults".into() } else { lines.join(", ") }
}
