//! The page: a form, the picture of an answer, and links to go on. It has no script.

use hyper::StatusCode;
use lca_algorithms::ask::{Cause, Miss, Sort};
use lca_algorithms::explain::{self, Limits};
use lca_algorithms::{Error, Graph, GraphError, Query, Solution, Vertex, label};

use crate::reply::status_of;
use crate::subject::Subject;
use crate::workers::{Halt, Workers};

const LINKS: usize = 100;
const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;margin:2rem;color:#1c2430}\
    h1{margin:0}input,button{font:inherit;padding:.3rem .6rem}form{margin:1rem 0}\
    figure{margin:1rem 0;overflow-x:auto;border:1px solid #d5d9e0;border-radius:6px}\
    ul{display:flex;flex-wrap:wrap;gap:.3rem 1.2rem;list-style:none;padding:0}\
    bdi{white-space:pre-wrap;overflow-wrap:anywhere}a{color:#2b62c9}";

pub(crate) fn render(
    workers: &Workers,
    solution: &Solution,
    subject: Option<Subject>,
) -> Result<(StatusCode, String), Halt> {
    let entry = solution.registration();
    let (status, result) = match subject.as_ref().map(|subject| result(solution, subject)) {
        None => (StatusCode::OK, String::new()),
        Some(Ok(result)) => (StatusCode::OK, result),
        Some(Err(failure)) => {
            workers.accept(&failure)?;
            (
                status_of(failure.sort()),
                format!("<p role=\"alert\">{}</p>", escape(&complaint(&failure))),
            )
        }
    };
    let names: &[_] = if entry.kind.lists_edges() { &["source", "target"] } else { &["vertex"] };
    let labels = subject.iter().flat_map(Subject::labels).map(String::as_str);
    let field = |(name, value)| {
        format!("<label>{name} <input name=\"{name}\" value=\"{}\"></label> ", escape(value))
    };
    let fields: String = names.iter().zip(labels.chain(["", ""])).map(field).collect();
    let (name, guarantee) = (escape(entry.name), escape(entry.guarantee));
    let html = format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width\"><link rel=\"icon\" href=\"data:,\">\
         <title>lca: {name}</title><style>{STYLE}</style>\n<h1>{name}</h1><p>{guarantee}</p>\n\
         <form>{fields}<button>Ask</button></form>\n{result}</html>\n"
    );
    Ok((status, html))
}

fn complaint(miss: &Miss) -> String {
    match miss.sort() {
        Sort::Unknown => "The graph has no such vertex or edge.".into(),
        Sort::Budget => "The inquiry, or its explanation, ran out of its budget.".into(),
        Sort::Malformed => miss.cause.to_string(),
        Sort::Backend => "The graph could not be read; the server's log says why.".into(),
    }
}

fn result(solution: &Solution, subject: &Subject) -> Result<String, Box<Miss>> {
    let query = subject.find(solution)?;
    explained(solution, query).map_err(|error| match error {
        Error::Inquiry(error) => Miss::of_failure(&**solution.graph(), query, error),
        error => Miss::new(subject.labels(), Cause::Inquiry(GraphError::backend(error).into())),
    })
}

fn explained(solution: &Solution, query: Query) -> Result<String, Error> {
    let (graph, explanation) = (&**solution.graph(), solution.explain(query)?);
    let tree = explain::tree(solution, &explanation, Limits::default())?;
    let verdict = escape(tree.lines().next().unwrap_or_default());
    let mut html = format!("<h2 id=\"answer\">{verdict}</h2>\n");
    let ends = match query {
        Query::Vertex(v) => vec![v],
        Query::Edge(u, v) => vec![u, v],
    };
    for v in ends {
        html += &neighbors(graph, v, solution.registration().kind.lists_edges())?;
    }
    Ok(html
        + "<figure>"
        + &explain::svg(solution, &explanation, Limits::default())?
        + "</figure>\n")
}

/// Links to the neighbours of `v`, or to its edges.
fn neighbors(graph: &dyn Graph, v: Vertex, to_edges: bool) -> Result<String, GraphError> {
    let (own, mut list) = (label::of(graph, v)?, Vec::new());
    graph.neighbors(v, &mut list)?;
    let labels = list.iter().take(LINKS).map(|&u| label::of(graph, u));
    let mut labels = labels.collect::<Result<Vec<_>, _>>()?;
    labels.sort_by(|a, b| label::natural_order(a, b));
    let link = |other: &String| {
        let subject = match to_edges {
            true => Subject::Edge([own.clone(), other.clone()]),
            false => Subject::Vertex(other.clone()),
        };
        let text = if other.trim().is_empty() { format!("{other:?}") } else { escape(other) };
        format!("<li><a href=\"?{}\"><bdi>{text}</bdi></a>", escape(&subject.query()))
    };
    let (links, own): (String, _) = (labels.iter().map(link).collect(), escape(&own));
    let count = match list.len() {
        count if count > LINKS => format!("{LINKS} of the {count} neighbors"),
        0 => "There are no neighbors".into(),
        _ => "The neighbors".into(),
    };
    Ok(format!("<p>{count} of <bdi>{own}</bdi></p><ul>{links}</ul>\n"))
}

/// For an element's content, and for an attribute in double quotes.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
