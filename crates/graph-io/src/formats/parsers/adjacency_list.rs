//! Adjacency lists as NetworkX writes them: a label, then the labels of its neighbours.

use lca_vicinity::Side;

use crate::formats::fault::{Parsed, refuse};
use crate::formats::output::Output;
use crate::formats::text::{Input, is_blank, is_blank_or_comment, is_comment, trim, words};
use crate::formats::{Delimiter, ReadOptions};

pub(in crate::formats) fn read(
    input: &mut Input,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed {
    let lines = input.sample()?.text.lines().filter(|line| !is_blank_or_comment(line));
    let lines = lines.map(without_remark);
    let delimiter =
        options.delimiter.or(has_commas_in_names(lines.clone()).then_some(Delimiter::Space));
    let separates = |c: char| match delimiter {
        None => is_blank(c) || c == ',',
        Some(Delimiter::Space) => is_blank(c),
        Some(delimiter) => c == char::from(delimiter.byte()),
    };
    // In `1: 2 3` the colon is punctuation. But if a neighbour ends in one, colons are part of
    // names.
    let has_colons_in_names = (lines.flat_map(|line| labels(line, separates).skip(1)))
        .any(|label| label.len() > 1 && label.ends_with(':'));
    while let Some(line) = input.next_line()? {
        let mut labels = labels(without_remark(line), separates).peekable();
        let Some(from) = labels.next().filter(|_| !is_comment(line)) else { continue };
        let from = match from.strip_suffix(':') {
            Some(name) if !has_colons_in_names && !name.is_empty() && !name.ends_with(':') => name,
            _ => from,
        };
        // Skips the punctuation of `1 : 2 3` and `1 -> 2 3`.
        labels.next_if(|word| [":", "->"].contains(word));
        out.vertex(from, Side::Ball)?;
        for to in labels {
            if to == "{}" || to.starts_with("{'") {
                refuse!("a multiline adjacency list cannot be read; write an edge list instead");
            }
            out.edge(from, to)?;
        }
    }
    Ok(())
}

fn labels(line: &str, separates: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    line.split(separates).map(trim).filter(|label| !label.is_empty())
}

/// The line without a comment at its end. A `#` within a word, as in `C#`, starts no comment.
fn without_remark(line: &str) -> &str {
    let start = line.match_indices('#').find(|&(at, _)| line[..at].ends_with(is_blank));
    start.map_or(line, |(at, _)| &line[..at])
}

/// Whether commas belong to names, as in `Paris,TX Austin,TX`, so that blanks alone separate labels.
fn has_commas_in_names<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> bool {
    let a_first_word_has_one =
        lines.clone().any(|line| words(line).next().is_some_and(|first| first.contains(',')));
    let has_several_words = lines.clone().any(|line| words(line).nth(1).is_some());
    let one_is_beside_a_blank =
        lines.flat_map(words).any(|word| word.starts_with(',') || word.ends_with(','));
    a_first_word_has_one && has_several_words && !one_is_beside_a_blank
}
