//! An answer, as spreadsheets, data frames and solvers spell it.

use anyhow::{Result, anyhow, bail};
use lca_algorithms::{Answer, CellType, Graph, Kind, Query, Side};

use super::split::Field;
use crate::labels;
use crate::message::quoted;

/// What stands for none, unless it is a label.
const NOTHING: [&str; 7] = ["", "-1", "na", "nan", "none", "null", "<na>"];

/// The type of the answer to one query.
pub(super) fn cell_type(query: Query, graph: &dyn Graph, kind: Kind) -> Result<CellType> {
    let sides = graph.sides().filter(|_| kind.needs_sides());
    Ok(match (query, sides) {
        (Query::Edge(..), _) if !kind.lists_edges() => CellType::Flag,
        (Query::Vertex(v), Some(sides)) if sides.side(v)? == Side::Bin => CellType::Integer,
        _ => kind.shape().cell_type(),
    })
}

pub(super) fn answer(
    field: Option<&Field>,
    query: Query,
    graph: &dyn Graph,
    kind: Kind,
) -> Result<Answer> {
    let bare = field.map_or("", Field::bare);
    let is_none = kind.allows_none() && is_any(whole(bare), &NOTHING);
    match cell_type(query, graph, kind)? {
        CellType::Flag => flag(bare).map(Answer::Bool),
        CellType::Integer if is_none => Ok(Answer::None),
        CellType::Integer => number(bare).map(Answer::Number),
        CellType::Real => real(bare),
        CellType::Label => field.map_or(Ok(Answer::None), |field| vertex_or_none(field, graph)),
    }
}

/// A label wins over a word for none, and over its reading as a whole number.
fn vertex_or_none(field: &Field, graph: &dyn Graph) -> Result<Answer> {
    match field.vertex(graph) {
        Ok(v) => Ok(Answer::Vertex(v)),
        Err(error) if !error.is::<labels::Unknown>() => Err(error),
        Err(_) if is_any(field.bare(), &NOTHING) => Ok(Answer::None),
        Err(unknown) => graph.find(whole(field.bare()))?.map(Answer::Vertex).ok_or(unknown),
    }
}

pub(super) fn real(text: &str) -> Result<Answer> {
    let answer = text.parse().ok().and_then(|number| Answer::from_real(number).ok());
    answer.ok_or_else(|| anyhow!("expected a finite number, but found {}", quoted(text)))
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
