//! An answer, as spreadsheets, data frames and solvers spell it.

use anyhow::{Result, anyhow, bail};
use lca_algorithms::{Answer, Graph, Kind, Query, Shape, Side};

use super::split::Field;
use crate::labels;
use crate::message::quoted;

/// What stands for none, unless it is a label.
const NOTHING: [&str; 7] = ["", "-1", "na", "nan", "none", "null", "<na>"];

/// The type of the answer to one query.
pub(super) fn shape(query: Query, graph: &dyn Graph, kind: Kind) -> Result<Shape> {
    Ok(match (query, graph.sides().filter(|_| kind.needs_sides())) {
        (Query::Edge(..), _) if !kind.lists_edges() => Shape::Flag,
        (Query::Vertex(v), Some(sides)) if sides.side(v)? == Side::Bin => Shape::Number,
        _ => kind.shape(),
    })
}

pub(super) fn answer(
    field: Option<&Field>,
    query: Query,
    graph: &dyn Graph,
    kind: Kind,
) -> Result<Answer> {
    let bare = field.map_or("", Field::bare);
    Ok(match shape(query, graph, kind)? {
        Shape::Flag => Answer::Bool(flag(bare)?),
        Shape::Number if kind.allows_none() && is_any(whole(bare), &NOTHING) => Answer::None,
        Shape::Number => Answer::Number(number(bare)?),
        _ => match field.map(|field| field.vertex(graph)) {
            None => Answer::None,
            Some(Ok(v)) => Answer::Vertex(v),
            Some(Err(error)) if !error.is::<labels::Unknown>() => return Err(error),
            Some(Err(_)) if is_any(bare, &NOTHING) => Answer::None,
            Some(Err(error)) => Answer::Vertex(graph.find(whole(bare))?.ok_or(error)?),
        },
    })
}

/// Whether `text` is a flag or a number, and so no column's name.
pub(super) fn is_literal(text: &str) -> bool {
    flag(text).is_ok() || text.parse::<f64>().is_ok()
}

pub(super) fn flag(text: &str) -> Result<bool> {
    match whole(text) {
        word if is_any(word, &["true", "1", "t", "yes"]) => Ok(true),
        word if is_any(word, &["false", "0", "f", "no"]) => Ok(false),
        _ => bail!("expected true or false, but found {}", quoted(text)),
    }
}

pub(super) fn number(text: &str) -> Result<u64> {
    let bad = |_| anyhow!("expected a whole number from 0, but found {}", quoted(text));
    whole(text).parse().map_err(bad)
}

/// A data frame writes a column of integers that has gaps as `7.0`.
fn whole(text: &str) -> &str {
    text.strip_suffix(".0").unwrap_or(text)
}

fn is_any(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}
