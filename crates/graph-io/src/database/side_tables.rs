//! The tables that an address can name beside the edges: `vertices=TABLE.COLUMN` and
//! `corrections=TABLE`. This is what they mean in either database.
//!
//! Errors here are sentences for the user.

use super::names::{Names, quoted_list};
use crate::{CorrectionRow, ReadOptions};

/// The table and the columns that the parameter `vertices` gave.
pub(crate) fn split_vertices<'a>(
    given: &'a str,
    options: &ReadOptions,
) -> Result<(&'a str, &'a str), String> {
    if options.bipartite || options.prefix_sides {
        return Err("`vertices` does not say on which side a vertex is; in the table of edges, a \
                    row with one NULL end is a vertex on the side of its other end"
            .into());
    }
    given.rsplit_once('.').ok_or_else(|| format!("`vertices` must be TABLE.COLUMN, not {given:?}"))
}

/// The positions of the columns of a table of corrections.
pub(crate) struct CorrectionColumns {
    pub(crate) labels: [Vec<usize>; 2],
    pub(crate) verdict: usize,
}

impl CorrectionColumns {
    /// The labels are in the columns that have the names of the edges' ends, or else in the first
    /// two. The verdict is in the column after them.
    pub(crate) fn choose(names: &Names, edge_ends: [Vec<&str>; 2]) -> Result<Self, String> {
        let [source, target] = edge_ends.map(|end| {
            end.into_iter().map(|name| names.find("", Some(name)).ok()).collect::<Option<Vec<_>>>()
        });
        let labels = source.zip(target).map_or([vec![0], vec![1]], <[_; 2]>::from);
        let verdict = labels.iter().flatten().max().map_or(0, |last| last + 1);
        if verdict >= names.known.len() {
            return Err(format!("{LAYOUT}; but its columns are {}", quoted_list(names.known)));
        }
        Ok(Self { labels, verdict })
    }
}

const LAYOUT: &str = "a table of corrections has two labels, in columns named like the ends of \
                      the edges or else in its first two, and then `same` or `different`";

/// Adds a row of a table of corrections. Rows are numbered from 1, as they come.
pub(crate) fn add_correction(
    rows: &mut Vec<CorrectionRow>,
    labels: [Option<String>; 2],
    verdict: &str,
) -> Result<(), String> {
    let line = rows.len() as u64 + 1;
    let is_same = match verdict.trim().to_ascii_lowercase().as_str() {
        "same" => Some(true),
        "different" => Some(false),
        _ => None,
    };
    match (labels, is_same) {
        ([Some(first), Some(second)], Some(is_same)) => {
            rows.push(CorrectionRow { line, labels: [first, second], is_same });
            Ok(())
        }
        (labels, _) => {
            let [first, second] =
                labels.map(|label| label.map_or("NULL".into(), |it| format!("{it:?}")));
            Err(format!("{LAYOUT}; but row {line} has {first}, {second} and {verdict:?}"))
        }
    }
}
