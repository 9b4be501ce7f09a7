//! The page on which a person looks at one answer. It has no script and no outside asset.
//!
//! Below a form it shows the answer, then tables (of a [`cluster`], or else of the [`neighbors`]), and
//! last the picture of why the answer is what it is.

mod address;
mod cluster;
mod examples;
mod html;
mod linkage;
mod near_misses;
mod neighbors;

use hyper::StatusCode;
use lca_algorithms::ask::{Cause, Miss, Sort};
use lca_algorithms::explain::{self, Limits};
use lca_algorithms::{Error, Explanation, GraphError, InquiryError, Query, Ranking, Solution};
use lca_graph_io::Source;

pub(crate) use self::address::Address;
use self::html::{alert, escape};
use crate::reply::{Refusal, status_of};
use crate::subject::Subject;
use crate::workers::{Halt, Workers};

const STYLE: &str = include_str!("style.css");
/// Labels up to this long are drawn whole. The tables show every label whole.
const LABEL_COLUMNS: usize = 400;

/// What all the pages of one server have in common.
pub(crate) struct Pages {
    source: Option<Source>,
    /// The algorithm and the graph, in plain text.
    name: String,
    /// The HTML above the form.
    header: String,
    lists_edges: bool,
}

impl Pages {
    /// `options` are those that choose the solution.
    pub(crate) fn new(
        solution: &Solution,
        source: Option<Source>,
        graph_name: Option<&str>,
        options: &[(String, String)],
    ) -> Self {
        let entry = solution.registration();
        let name = match graph_name {
            Some(graph) => format!("{} on {}", entry.name, short_name(graph)),
            None => entry.name.to_owned(),
        };
        let mut header = format!("<h1><a href=\"./\">{}</a></h1>\n", escape(&name));
        header += &format!("<p>{}</p>\n<p class=\"faint options\">", escape(entry.guarantee));
        // How ranks are hashed is seldom chosen, and means nothing to a reviewer.
        let defaults = Ranking::new(0).settings();
        let is_default_hashing = |name: &str, value: &str| {
            name != "seed" && defaults.iter().any(|default| default.0 == name && default.1 == value)
        };
        for (name, value) in options {
            if name == "algorithm" || is_default_hashing(name, value) {
                continue;
            }
            header += &format!("<span>{} = {}</span> ", escape(name), escape(value));
        }
        Self { source, name, header: header + "</p>\n", lists_edges: entry.kind.lists_edges() }
    }

    /// Call this on a worker.
    pub(crate) fn render(
        &self,
        workers: &Workers,
        solution: &Solution,
        address: &Address,
    ) -> Result<(StatusCode, String), Halt> {
        let Some(subject) = &address.subject else {
            let examples = examples::list(solution, self.source.as_ref());
            return Ok((StatusCode::OK, self.frame(address, &examples)));
        };
        let (status, body) = match answer(solution, subject, address) {
            Ok(body) => (StatusCode::OK, body),
            Err(miss) => {
                workers.accept(&miss)?;
                (status_of(miss.sort()), complaint(solution, subject, &miss))
            }
        };
        Ok((status, self.frame(address, &body)))
    }

    /// The page for a request that was not answered. Its form still holds the question.
    pub(crate) fn refusal(&self, address: &Address, refusal: &Refusal) -> String {
        let mut message = escape(&refusal.message);
        if refusal.status == StatusCode::SERVICE_UNAVAILABLE {
            message =
                format!("The server is busy: {message}. <a href=\"\">Try again</a> in a moment.");
        }
        self.frame(address, &alert(&message))
    }

    fn frame(&self, address: &Address, body: &str) -> String {
        let labels = address.subject.as_ref().map_or(&[][..], Subject::labels);
        let title = match labels {
            [] => format!("lca: {}", self.name),
            labels => format!("{} · {}", labels.join(" – "), self.name),
        };
        let is_edge = self.lists_edges || labels.len() == 2;
        let names: &[&str] = if is_edge { &["source", "target"] } else { &["vertex"] };
        let mut fields = String::new();
        for (at, name) in names.iter().enumerate() {
            let value = escape(labels.get(at).map_or("", String::as_str));
            fields += &format!(
                "<label class=\"faint\">{name} <input name=\"{name}\" value=\"{value}\" \
                 autocapitalize=\"none\" autocorrect=\"off\" spellcheck=\"false\"></label>"
            );
        }
        format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <link rel=\"icon\" href=\"data:,\"><title>{title}</title><style>{STYLE}</style>\n\
             {header}<form>{fields}<button>Ask</button></form>\n{body}</html>\n",
            title = escape(&title),
            header = self.header,
        )
    }
}

/// A graph's name without its folders, its server or its secrets, which are not for clients.
fn short_name(spec: &str) -> String {
    if spec.starts_with("gen:") {
        return spec.into();
    }
    let (path, parameters) = spec.split_once('?').unwrap_or((spec, ""));
    let mut parameters = form_urlencoded::parse(parameters.as_bytes());
    if let Some((_, table)) = parameters.find(|(name, _)| name == "table") {
        return format!("the table {table}");
    }
    let path = lca_graph_io::without_secrets(path);
    match path.trim_end_matches(['/', '\\']).rsplit(['/', '\\']).next() {
        Some("-") | None => "standard input".into(),
        Some(file) => file.into(),
    }
}

fn answer(solution: &Solution, subject: &Subject, address: &Address) -> Result<String, Box<Miss>> {
    let query = subject.find(solution)?;
    tables_and_picture(solution, query, address).map_err(|error| match error {
        Error::Inquiry(error) => Miss::of_failure(&**solution.graph(), query, error),
        error => Miss::new(subject.labels(), Cause::Inquiry(GraphError::backend(error).into())),
    })
}

fn tables_and_picture(
    solution: &Solution,
    query: Query,
    address: &Address,
) -> Result<String, Error> {
    let limits = Limits::default().label_width(LABEL_COLUMNS);
    let mut explanation = solution.explain(query)?;
    let tables = match query {
        Query::Vertex(v) if solution.registration().kind.gives_clusters() => {
            cluster::render(solution, v, explanation.answer, address)?
        }
        _ => {
            let tree = explain::tree(solution, &explanation, limits.steps(0))?;
            let first_line = tree.lines().next().unwrap_or_default();
            let verdict = first_line.split_once(": ").map_or(first_line, |(_, verdict)| verdict);
            let heading = format!("<h2 id=\"answer\">The {}</h2>\n", escape(verdict));
            heading + &neighbors::render(solution, query, address)?
        }
    };
    round_means(&mut explanation);
    let picture = explain::narrow_svg(solution, &explanation, limits)?;
    Ok(format!("{tables}<h3>How the answer came about</h3>\n<figure>{picture}</figure>\n"))
}

/// An explanation gives a mean exactly, and a person wants it as the tables have it.
fn round_means(explanation: &mut Explanation) {
    let round = |clause: &str| match clause.rsplit_once(' ') {
        Some((name, value)) if name.starts_with("mean") => match value.parse() {
            Ok(mean) => format!("{name} {}", html::number(mean)),
            Err(_) => clause.to_owned(),
        },
        _ => clause.to_owned(),
    };
    for step in explanation.steps.iter_mut().filter(|step| step.note.contains("mean")) {
        step.note = step.note.split(", ").map(round).collect::<Vec<_>>().join(", ");
    }
}

fn complaint(solution: &Solution, subject: &Subject, miss: &Miss) -> String {
    match (&miss.cause, miss.sort()) {
        (Cause::NoVertex(label), _) => near_misses::render(solution, subject, label),
        (_, Sort::Unknown) => {
            let ends: Vec<_> = subject.labels().iter().map(|end| html::quoted(end)).collect();
            alert(&format!("The graph has no such edge: {} are not neighbors.", ends.join(" and ")))
        }
        (Cause::Inquiry(InquiryError::Budget { limit }), _) => alert(&format!(
            "The inquiry, or its explanation, ran out of its budget of {limit} reads."
        )),
        (_, Sort::Backend) => alert("The graph could not be read; the server's log says why."),
        (cause, Sort::Budget | Sort::Malformed) => {
            alert(&format!("No answer: {}.", escape(&cause.to_string())))
        }
    }
}
