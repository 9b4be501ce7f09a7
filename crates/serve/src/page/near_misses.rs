//! What to tell a person whose label names no vertex, and which label they may have meant.
//!
//! The page never answers for another label by itself: `Ann` and `ann` may be different people.

use lca_algorithms::{Graph, GraphError, Solution, label};

use super::html::{self, alert, quoted};
use crate::subject::Subject;

/// A graph in memory with up to this many labels is searched for any other letter case.
const MOST_SEARCHED: u64 = 1 << 20;
/// On any graph, this many words of the label are each tried in three cases: 81 look-ups.
const MOST_VARIED_WORDS: usize = 4;
const MOST_OFFERED: usize = 5;

/// `typed` is the label of `subject` that the graph lacks.
pub(super) fn render(solution: &Solution, subject: &Subject, typed: &str) -> String {
    let trimmed = typed.trim_matches(is_invisible);
    if trimmed.is_empty() {
        return alert("The field is empty. Type or paste the label of a vertex.");
    }
    // A graph that fails now has still said that the label is unknown.
    let similar = similar_labels(&**solution.graph(), trimmed).unwrap_or_default();
    let reason = if similar.iter().any(|known| known == trimmed) {
        "It was typed with a space at its start or its end."
    } else if similar.is_empty() {
        "Labels must match exactly, also in spaces and letter case."
    } else {
        "Upper and lower case are told apart."
    };
    let mut message = format!("The graph has no such vertex: {}. {reason}", quoted(typed));
    let link = |known: &String| {
        let mend = |label: &String| if label == typed { known.clone() } else { label.clone() };
        match subject {
            Subject::Edge(ends) => html::link_to(&Subject::Edge(ends.each_ref().map(mend)), known),
            _ => html::link(known),
        }
    };
    if !similar.is_empty() {
        let links: Vec<_> = similar.iter().take(MOST_OFFERED).map(link).collect();
        message += &format!(" Did you mean {}?", links.join(" or "));
    }
    alert(&message)
}

/// Copying from a web page or a spreadsheet can bring a space of zero width, or a byte order mark.
fn is_invisible(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

/// `text` if it is a label, and otherwise the labels that differ from it only in case.
fn similar_labels(graph: &dyn Graph, text: &str) -> Result<Vec<String>, GraphError> {
    if graph.find(text)?.is_some() {
        return Ok(vec![text.into()]);
    }
    if let Some(csr) = graph.csr().filter(|csr| csr.vertex_count() <= MOST_SEARCHED) {
        let wanted = text.to_lowercase();
        let mut similar = Vec::new();
        for v in 0..csr.vertex_count() {
            lca_vicinity::interrupt::poll_at(v)?;
            let known = label::of(graph, v)?;
            if known.to_lowercase() == wanted {
                similar.push(known);
            }
        }
        return Ok(similar);
    }
    let variants = case_variants(text);
    let mut found = Vec::new();
    graph.find_all(&variants.iter().map(String::as_str).collect::<Vec<_>>(), &mut found)?;
    Ok(variants.into_iter().zip(found).filter_map(|(variant, v)| v.and(Some(variant))).collect())
}

/// `text` with each word in lower case, in upper case, or with a capital.
fn case_variants(text: &str) -> Vec<String> {
    let mut variants = vec![String::new()];
    let mut words = 0;
    for piece in text.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let lower = piece.to_lowercase();
        let upper = piece.to_uppercase();
        let spellings = if lower == upper || words == MOST_VARIED_WORDS {
            vec![piece.to_owned()]
        } else {
            words += 1;
            let capital = upper.chars().take(1).chain(lower.chars().skip(1)).collect();
            vec![lower, upper, capital]
        };
        let extend = |start: &String| {
            spellings.iter().map(|end| format!("{start}{end}")).collect::<Vec<_>>()
        };
        variants = variants.iter().flat_map(extend).collect();
    }
    variants.extend([text.to_lowercase(), text.to_uppercase()]);
    variants.sort();
    variants.dedup();
    variants
}
