//! A whole solution in a file, as this command or another program writes it.

mod json;
mod split;
mod values;

use std::collections::HashSet;

use anyhow::{Context, Result, bail};
use lca_algorithms::{Answer, Answers, Graph, Kind, Query, Shape};
use lca_graph_io::LineReader;
use lca_vicinity::listing;

use crate::input::{self, Input};
use crate::labels;
use crate::message::{self, quoted};

/// A subject, with its answer if the line gives one.
type Row = (Query, Option<Answer>);

pub(crate) fn read(
    Input { stream, name, options }: Input,
    graph: &dyn Graph,
    kind: Kind,
) -> Result<Answers> {
    let note = |text: &str| message::note(format_args!("{name}: {text}"));
    let mut lines = LineReader::with_options(stream, &name, &options)?;
    let mut rows = Vec::<Row>::new();
    let mut is_first = true;
    while let Some((number, line)) = lines.next_line()? {
        let place = || input::place(&name, number);
        let row = match json::object(line, graph)? {
            Some(object) => json::row(&object, graph, kind)
                .with_context(place)?
                .map(|(query, answer)| (query, Some(answer))),
            None => {
                let fields = split::fields(line, graph)?;
                match parse(&fields, line, graph, kind) {
                    Err(_) if is_first && is_header(&fields, graph)? => {
                        note(&format!("line {number}, {}, is taken for a header", quoted(line)));
                        is_first = false;
                        None
                    }
                    row => row.with_context(place)?,
                }
            }
        };
        let Some(row) = row else { continue };
        let has_answer = |(_, answer): &Row| answer.is_some();
        if is_set(kind) && rows.first().is_some_and(|first| has_answer(first) != has_answer(&row)) {
            bail!("{}: some lines have an answer and some have none", place());
        }
        is_first = false;
        rows.push(row);
    }
    if let Some(text) = lines.note() {
        note(text);
    }
    complete(rows, graph, kind)
}

fn is_set(kind: Kind) -> bool {
    kind.shape() == Shape::Flag
}

fn parse(
    fields: &[split::Field],
    line: &str,
    graph: &dyn Graph,
    kind: Kind,
) -> Result<Option<Row>> {
    let find = |field: &split::Field| field.vertex(graph);
    let (query, answer) = match (kind.lists_edges(), fields) {
        (_, []) => return Ok(None),
        (false, [v]) => (Query::Vertex(find(v)?), None),
        (false, [v, answer]) => (Query::Vertex(find(v)?), Some(answer)),
        (true, [u, v]) if is_set(kind) => (Query::Edge(find(u)?, find(v)?), None),
        (true, [u, v, answer]) => (Query::Edge(find(u)?, find(v)?), Some(answer)),
        (false, _) => bail!("expected a vertex and its answer, but found {}", quoted(line)),
        (true, _) => bail!("expected two ends and their answer, but found {}", quoted(line)),
    };
    let answer = match answer {
        None if is_set(kind) => None,
        // An editor may have stripped the tab before an empty answer.
        _ => Some(values::answer(answer, query, graph, kind)?),
    };
    Ok(Some((query, answer)))
}

/// Whether the fields are names of columns: none is a vertex or could be an answer.
fn is_header(fields: &[split::Field], graph: &dyn Graph) -> Result<bool> {
    // A data frame leaves its index unnamed, and numbers its columns.
    if fields.len() > 1 && fields[0].bare().is_empty() {
        return Ok(true);
    }
    for field in fields {
        if values::is_literal(field.bare()) || labels::known(field.vertex(graph))?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Adds what a file of only the members, or only the pairs, leaves unsaid.
fn complete(rows: Vec<Row>, graph: &dyn Graph, kind: Kind) -> Result<Answers> {
    let lists_members = is_set(kind) && rows.iter().all(|(_, answer)| answer.is_none());
    let answered = |(query, answer): Row| (query, answer.unwrap_or(Answer::Bool(true)));
    let mut all: Vec<_> = rows.into_iter().map(answered).collect();
    // The answer of each vertex or edge that the file leaves out.
    let rest = if lists_members {
        Answer::Bool(false)
    } else if kind.takes_edges()
        && let Some(mirrored) = mirror(&all)
    {
        all.extend(mirrored);
        Answer::None
    } else {
        return Ok(all.into_iter().collect());
    };
    // Refuses a graph that is too large to list.
    listing::whole_size(graph)?;
    let said: Answers = all.iter().copied().collect();
    for query in listing::queries(graph, kind.lists_edges())? {
        let query = query?;
        if said.get(query).is_none() {
            all.push((query, rest));
        }
    }
    Ok(all.into_iter().collect())
}

/// Each pair from its other end, if the rows are pairs and none is there from both ends.
fn mirror(rows: &[(Query, Answer)]) -> Option<Vec<(Query, Answer)>> {
    let reverse = |&(query, answer): &(Query, Answer)| match query {
        Query::Vertex(v) => Some((Query::Vertex(answer.vertex()?), Answer::Vertex(v))),
        Query::Edge(..) => None,
    };
    let mirrored = rows.iter().map(reverse).collect::<Option<Vec<_>>>()?;
    let given: HashSet<_> = rows.iter().collect();
    (!mirrored.iter().any(|row| given.contains(row))).then_some(mirrored)
}
