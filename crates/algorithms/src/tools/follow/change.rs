//! What goes in, and what comes out. Both name vertices by label.

use lca_vicinity::Outcome;

use crate::{Cell, Real};

/// One change of a graph. Adding what is there, or removing what is not, changes nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// Adds an edge and its ends, or sets its weight. Where both ends are new and the graph has
    /// sides, the first is the ball.
    AddEdge(String, String, Option<f64>),
    /// Removes an edge. Its ends stay.
    RemoveEdge(String, String),
    /// Adds a vertex. Where the graph has sides, a new one is a ball.
    AddVertex(String),
    /// Removes a vertex with its edges.
    RemoveVertex(String),
    /// Gives a record, which is added if it is new, a value in a column of keys or of priorities.
    /// The three are the id, the column and the value. A graph of records takes no edges.
    AddKey(String, String, String),
    /// Takes such a value away. The record stays.
    RemoveKey(String, String, String),
}

/// An answer that a batch has moved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Update {
    /// The vertex; or the end of the edge that is first in natural order.
    pub vertex: String,
    /// The other end, where answers are about edges.
    pub other: Option<String>,
    /// The answer before the batch.
    pub before: Value,
    /// The answer now.
    pub after: Value,
}

/// An [`Answer`](crate::Answer) in which a vertex is named by its label, or the lack of one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// The vertex or edge is not in the graph.
    Absent,
    /// The inquiry ran out of budget.
    Unknown,
    /// No partner, no bin.
    None,
    /// In or out.
    Bool(bool),
    /// A colour or a load.
    Number(u64),
    /// A partner, a leader or a bin.
    Label(String),
    /// A score, a price or a distance.
    Real(Real),
}

impl Update {
    /// The label of its vertex, or the two of its edge.
    pub fn labels(&self) -> Vec<&str> {
        match &self.other {
            None => vec![&self.vertex],
            Some(other) => vec![&self.vertex, other],
        }
    }
}

impl Value {
    /// The answer as every output holds it, or why there is none.
    pub fn outcome(&self) -> Outcome<Cell<&str>> {
        match self.cell() {
            Some(cell) => Outcome::Known(cell),
            None if *self == Self::Absent => Outcome::Absent,
            None => Outcome::Unknown,
        }
    }

    /// The answer as every output holds it; `None` if it is absent or unknown.
    pub fn cell(&self) -> Option<Cell<&str>> {
        match self {
            Self::Absent | Self::Unknown => None,
            Self::None => Some(Cell::Empty),
            Self::Bool(flag) => Some(Cell::Flag(*flag)),
            Self::Number(number) => Some(Cell::Integer(*number)),
            Self::Label(label) => Some(Cell::Label(label)),
            Self::Real(real) => Some(Cell::Real(*real)),
        }
    }
}

impl From<Cell<String>> for Value {
    fn from(cell: Cell<String>) -> Self {
        match cell {
            Cell::Empty => Self::None,
            Cell::Flag(flag) => Self::Bool(flag),
            Cell::Integer(number) => Self::Number(number),
            Cell::Label(label) => Self::Label(label),
            Cell::Real(real) => Self::Real(real),
        }
    }
}
