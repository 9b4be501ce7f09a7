//! Inquiries by label, and their JSON, which is that of `lca query`.

use hyper::StatusCode;
use lca_algorithms::{
    Answer, Graph, GraphError, InquiryError, Query, Reply, Solution, Vertex, Work, label,
};

use crate::subject::Subject;

pub(crate) enum Outcome {
    /// The answer as JSON, its work, and its round trips.
    Answered(String, Work, Option<u32>),
    Unknown,
    Budget,
    /// The algorithm does not answer this, for the reason given.
    Malformed(String),
    /// The cause is for the log alone.
    Backend(String),
}

impl Outcome {
    /// In the order of [`number`](Self::number).
    pub(crate) const NAMES: [&str; 5] = ["answered", "unknown", "budget", "malformed", "backend"];

    pub(crate) fn number(&self) -> usize {
        match self {
            Self::Answered(..) => 0,
            Self::Unknown => 1,
            Self::Budget => 2,
            Self::Malformed(_) => 3,
            Self::Backend(_) => 4,
        }
    }

    pub(crate) fn status(&self) -> StatusCode {
        match self {
            Self::Answered(..) => StatusCode::OK,
            Self::Unknown => StatusCode::NOT_FOUND,
            Self::Budget => StatusCode::UNPROCESSABLE_ENTITY,
            Self::Malformed(_) => StatusCode::BAD_REQUEST,
            Self::Backend(_) => StatusCode::SERVICE_UNAVAILABLE,
        }
    }

    pub(crate) fn of_failure(query: Query, error: InquiryError) -> Self {
        match error {
            InquiryError::Budget { .. } => Self::Budget,
            InquiryError::NoSuchEdge(_) => Self::Unknown,
            // A live graph may lose a vertex after its look-up.
            InquiryError::Graph(GraphError::NoSuchVertex(v)) if query.ends().contains(&v) => {
                Self::Unknown
            }
            InquiryError::Unsupported(reason) => Self::Malformed(reason.into()),
            error => Self::Backend(error.to_string()),
        }
    }

    pub(crate) fn write(&self, subject: &Subject, out: &mut Vec<u8>) {
        out.push(b'{');
        let mut member = |name: &str, value: &dyn Fn(&mut Vec<u8>)| {
            out.extend_from_slice(if out.ends_with(b"{") { b"\"" } else { b",\"" });
            out.extend_from_slice(name.as_bytes());
            out.extend_from_slice(b"\":");
            value(out);
        };
        // Writing to a vector cannot fail.
        match subject {
            Subject::Vertex(v) => member("vertex", &|out| _ = serde_json::to_writer(out, v)),
            Subject::Edge(ends) => member("edge", &|out| _ = serde_json::to_writer(out, ends)),
            Subject::Malformed => {}
        }
        if let Self::Answered(answer, work, round_trips) = self {
            member("answer", &|out| out.extend_from_slice(answer.as_bytes()));
            let counts =
                [("lists", work.lists), ("entries", work.entries), ("degrees", work.degrees)];
            for (name, count) in
                counts.into_iter().chain(round_trips.map(|it| ("round_trips", it.into())))
            {
                member(name, &|out| {
                    out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes())
                });
            }
        } else {
            member("error", &|out| _ = serde_json::to_writer(out, Self::NAMES[self.number()]));
        }
        if let Self::Malformed(reason) = self {
            member("message", &|out| _ = serde_json::to_writer(out, reason));
        }
        out.push(b'}');
    }
}

/// The query that each subject names, or why there is none.
fn find_all(solution: &Solution, subjects: &[Subject]) -> Vec<Result<Query, Outcome>> {
    let labels: Vec<_> = subjects.iter().flat_map(Subject::labels).map(String::as_str).collect();
    let mut found = Vec::with_capacity(labels.len());
    if let Err(error) = solution.graph().find_all(&labels, &mut found) {
        return subjects.iter().map(|_| Err(Outcome::Backend(error.to_string()))).collect();
    }
    let mut found = &found[..];
    let next = |subject: &Subject| found.split_off(..subject.labels().len()).unwrap_or_default();
    subjects.iter().map(next).map(|ends| query_of(solution, ends)).collect()
}

fn query_of(solution: &Solution, ends: &[Option<Vertex>]) -> Result<Query, Outcome> {
    let entry = solution.registration();
    let only = |what: &str| Err(Outcome::Malformed(format!("`{}` answers for {what}", entry.name)));
    match *ends {
        [] => Err(Outcome::Malformed("expected a label, or a pair of labels".into())),
        [_] if entry.kind.lists_edges() => only("edges, not vertices"),
        [_, _] if !entry.kind.takes_edges() => only("vertices, not edges"),
        [Some(v)] => Ok(Query::Vertex(v)),
        [Some(u), Some(v)] => Ok(Query::Edge(u, v)),
        _ => Err(Outcome::Unknown),
    }
}

pub(crate) fn find(solution: &Solution, subject: &Subject) -> Result<Query, Outcome> {
    match subject {
        // This is most requests, and it needs no vector.
        Subject::Vertex(label) => match solution.graph().find(label) {
            Ok(v) => query_of(solution, &[v]),
            Err(error) => Err(Outcome::Backend(error.to_string())),
        },
        _ => find_all(solution, std::slice::from_ref(subject)).swap_remove(0),
    }
}

pub(crate) fn ask(
    solution: &Solution,
    subject: &Subject,
    inquire: impl FnOnce(Query) -> Reply,
) -> Outcome {
    find(solution, subject)
        .map_or_else(|failure| failure, |query| outcome_of(solution, query, inquire(query)))
}

/// Answers as one batch, so that a remote graph shares its round trips.
pub(crate) fn ask_all(solution: &Solution, subjects: &[Subject]) -> Vec<Outcome> {
    let found = find_all(solution, subjects);
    let queries: Vec<_> = found.iter().flatten().copied().collect();
    let mut replies = queries.iter().zip(solution.ask_all(&queries));
    let outcome = |found: Result<Query, Outcome>| match found {
        Ok(_) => replies.next().map(|(&query, reply)| outcome_of(solution, query, reply)),
        Err(failure) => Some(failure),
    };
    found.into_iter().filter_map(outcome).collect()
}

fn outcome_of(solution: &Solution, query: Query, reply: Reply) -> Outcome {
    match reply.answer.and_then(|answer| json_of(&**solution.graph(), answer)) {
        Ok(json) => Outcome::Answered(json, reply.work, reply.round_trips),
        Err(error) => Outcome::of_failure(query, error),
    }
}

fn json_of(graph: &dyn Graph, answer: Answer) -> Result<String, InquiryError> {
    Ok(match answer {
        Answer::None => "null".into(),
        Answer::Bool(flag) => flag.to_string(),
        Answer::Number(number) => number.to_string(),
        Answer::Vertex(v) => serde_json::Value::from(label::of(graph, v)?).to_string(),
        other => return Err(InquiryError::unsupported(format!("{other:?} has no JSON"))),
    })
}
