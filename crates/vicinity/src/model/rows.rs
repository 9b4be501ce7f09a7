//! Answers on their way out: the [`Row`], and the [`Sink`] that every output implements.
//!
//! Whoever computes answers hands rows to a sink, and knows no format. A sink knows a format, and no
//! algorithm. `lca_algorithms::ask` is the first, and `lca_graph_io::output` has several of the second.

use std::fmt;
use std::io;

use crate::{Answer, CellType, Error, Graph, GraphError, Keys, Query, Reply, Vertex};

/// Takes rows, in two steps.
///
/// Turning rows into text or columns can take as long as finding their answers. So
/// [`encode`](Self::encode) is called for many runs of rows at once, on any thread, and only
/// [`append`](Self::append) is called in turn, in the order of the rows.
pub trait Sink: Sync {
    /// A run of rows, encoded.
    type Block: Send;

    /// Encodes rows whose vertices are those of `graph`.
    ///
    /// # Errors
    ///
    /// If a label cannot be read, or the format cannot hold one of the rows.
    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<Self::Block, Error>;

    /// Adds a block after those before it.
    ///
    /// # Errors
    ///
    /// If it cannot be written.
    fn append(&mut self, block: Self::Block) -> io::Result<()>;
}

/// What became of one question.
#[derive(Debug)]
pub enum Row {
    /// A vertex or an edge, its answer, and the cost if an inquiry found it.
    Answer(Query, Answer, Option<Cost>),
    /// There is no answer.
    Miss(Box<Miss>),
}

/// What an inquiry read, as outputs report it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// Distinct adjacency lists.
    pub lists: u64,
    /// Neighbour entries.
    pub entries: u64,
    /// Degrees.
    pub degrees: u64,
    /// The round trips to a remote graph.
    pub round_trips: Option<u32>,
}

impl Row {
    /// The row for the reply to `query`.
    #[inline]
    pub fn of_reply(graph: &dyn Graph, query: Query, reply: Reply) -> Self {
        let cost = Cost {
            lists: reply.work.lists,
            entries: reply.work.entries,
            degrees: reply.work.degrees,
            round_trips: reply.round_trips,
        };
        match reply.answer {
            Ok(answer) => Self::Answer(query, answer, Some(cost)),
            Err(error) => Self::Miss(Miss::of_failure(graph, query, error)),
        }
    }
}

/// A question that has no answer.
#[derive(Debug)]
#[non_exhaustive]
pub struct Miss {
    /// The label of a vertex, or the two of an edge. A question that names neither has none.
    pub labels: Vec<String>,
    /// Why.
    pub cause: Cause,
}

/// Why a question has no answer.
#[derive(Debug)]
#[non_exhaustive]
pub enum Cause {
    /// No vertex has this label.
    NoVertex(String),
    /// The line of a file with this number, from 1, is no question.
    BadLine(u64),
    /// The inquiry was refused, or failed.
    Inquiry(Error),
}

/// The four sorts of [`Miss`] that outputs tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// The graph has no such vertex or edge.
    Unknown,
    /// The inquiry ran out of reads or of memory.
    Budget,
    /// It is no question that the algorithm answers.
    Malformed,
    /// The graph could not be read.
    Backend,
}

impl Sort {
    /// Its word in JSON and in metrics.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Budget => "budget",
            Self::Malformed => "malformed",
            Self::Backend => "backend",
        }
    }
}

impl Miss {
    /// A miss of the question with these labels. It is boxed, so that rows stay small.
    pub fn new(labels: &[impl AsRef<str>], cause: Cause) -> Box<Self> {
        let labels = labels.iter().map(|label| label.as_ref().to_owned()).collect();
        Box::new(Self { labels, cause })
    }

    /// The miss of an inquiry about `query` that failed.
    #[cold]
    pub fn of_failure(graph: &dyn Graph, query: Query, error: Error) -> Box<Self> {
        let labels = match crate::label::of_query(graph, query) {
            Ok(labels) => labels,
            // A graph that fails for labels too is better described by its first failure.
            Err(_) if matches!(error, Error::Graph(_)) => Vec::new(),
            Err(unreadable) => {
                return Box::new(Self {
                    labels: Vec::new(),
                    cause: Cause::Inquiry(unreadable.into()),
                });
            }
        };
        // A live graph may lose a vertex between its look-up and its inquiry.
        let lost = query.ends().into_iter().zip(&labels).find(
            |(end, _)| matches!(error, Error::Graph(GraphError::NoSuchVertex(v)) if v == *end),
        );
        let cause = match lost {
            Some((_, label)) => Cause::NoVertex(label.clone()),
            None => Cause::Inquiry(error),
        };
        Box::new(Self { labels, cause })
    }

    /// Which sort of miss this is.
    pub fn sort(&self) -> Sort {
        match &self.cause {
            Cause::NoVertex(_) | Cause::Inquiry(Error::NoSuchEdge(_)) => Sort::Unknown,
            Cause::Inquiry(Error::Budget { .. } | Error::Memory { .. }) => Sort::Budget,
            Cause::BadLine(_)
            | Cause::Inquiry(Error::Unsupported(_) | Error::TooManyPoints { .. }) => {
                Sort::Malformed
            }
            Cause::Inquiry(Error::Graph(_) | Error::TooLarge { .. }) => Sort::Backend,
        }
    }

    /// What the sort leaves unsaid, if a client may be told. A back end's failure is not for them:
    /// it may name files and servers.
    pub fn message(&self) -> Option<String> {
        match &self.cause {
            Cause::Inquiry(error @ (Error::Unsupported(_) | Error::Memory { .. })) => {
                Some(error.to_string())
            }
            _ => None,
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoVertex(label) => write!(f, "the graph has no vertex {label:?}"),
            Self::BadLine(line) => write!(f, "line {line} is no inquiry"),
            Self::Inquiry(error) => error.fmt(f),
        }
    }
}

/// The columns of a table of rows. A table needs them even if it gets no row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schema {
    /// Whether a whole solution lists edges rather than vertices.
    pub lists_edges: bool,
    /// The name of the last column.
    pub answer_name: &'static str,
    /// The type of the last column in a whole solution.
    pub answer_type: CellType,
}

impl Schema {
    /// A schema whose last column is called `answer`.
    pub fn new(lists_edges: bool, answer_type: CellType) -> Self {
        Self { lists_edges, answer_name: "answer", answer_type }
    }

    /// The schema for rows about edges, or about vertices. An algorithm that lists vertices answers
    /// for an edge, if at all, with a flag.
    #[must_use]
    pub fn about(self, edges: bool) -> Self {
        let answer_type =
            if edges && !self.lists_edges { CellType::Flag } else { self.answer_type };
        Self { lists_edges: edges, answer_type, ..self }
    }

    /// The names of the columns.
    pub fn names(&self) -> Vec<&'static str> {
        if self.lists_edges {
            vec!["source", "target", self.answer_name]
        } else {
            vec!["vertex", self.answer_name]
        }
    }
}

/// Reads many labels for a sink. Where they are consecutive numbers, it computes them instead.
pub struct LabelReader<'a> {
    graph: &'a dyn Graph,
    /// The label of vertex 0, and the number of vertices whose labels follow from it.
    first: u64,
    numbered: u64,
    text: String,
}

/// A label, in the form that is cheapest to get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelRef<'a> {
    /// The label is this number's decimal digits.
    Number(u64),
    /// Any label, which may also be digits.
    Text(&'a str),
}

impl<'a> LabelReader<'a> {
    /// A reader of this graph's labels.
    pub fn new(graph: &'a dyn Graph) -> Self {
        let mut reader = Self { graph, first: 0, numbered: 0, text: String::new() };
        if let Some(csr) = graph.csr()
            && let (_, _, Keys::Consecutive(first)) = csr.parts()
            // The key of a graph's only vertex is consecutive even if it is a hash.
            && graph.label(0, &mut reader.text).is_ok()
            && crate::label::decimal(&reader.text) == Some(first)
        {
            reader.first = first;
            reader.numbered = csr.vertex_count();
        }
        reader
    }

    /// The label of `v`.
    ///
    /// # Errors
    ///
    /// If the graph cannot give it.
    #[inline]
    pub fn get(&mut self, v: Vertex) -> Result<LabelRef<'_>, GraphError> {
        if v < self.numbered {
            return Ok(LabelRef::Number(self.first.wrapping_add(v)));
        }
        self.text.clear();
        self.graph.label(v, &mut self.text)?;
        Ok(LabelRef::Text(&self.text))
    }
}

impl fmt::Debug for LabelReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LabelReader").finish_non_exhaustive()
    }
}
