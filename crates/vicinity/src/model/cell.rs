//! Answers as the cells of a table.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::{Graph, GraphError, Vertex, label};

/// An [`Answer`](crate::Answer) as outputs hold it. `L` names a vertex: a handle, or a label.
///
/// There may be more types of answer in future, but each will be written as one of these. So this
/// enum is exhaustive, and a writer that matches on it can write every answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell<L> {
    /// No value: SQL's NULL.
    Empty,
    /// True or false.
    Flag(bool),
    /// A whole number.
    Integer(u64),
    /// A finite real number.
    Real(Real),
    /// A vertex.
    Label(L),
}

/// What the cells of a column hold, when they are not empty. It is exhaustive, as [`Cell`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellType {
    /// [`Cell::Flag`].
    Flag,
    /// [`Cell::Integer`].
    Integer,
    /// [`Cell::Real`].
    Real,
    /// [`Cell::Label`].
    Label,
}

impl<L> Cell<L> {
    /// The same cell, with any vertex named by what `name` makes of it.
    ///
    /// # Errors
    ///
    /// If `name` fails.
    #[inline]
    pub fn try_map<M, E>(self, name: impl FnOnce(L) -> Result<M, E>) -> Result<Cell<M>, E> {
        Ok(match self {
            Self::Empty => Cell::Empty,
            Self::Flag(flag) => Cell::Flag(flag),
            Self::Integer(number) => Cell::Integer(number),
            Self::Real(real) => Cell::Real(real),
            Self::Label(vertex) => Cell::Label(name(vertex)?),
        })
    }

    /// Its type, unless it is empty.
    pub fn cell_type(&self) -> Option<CellType> {
        match self {
            Self::Empty => None,
            Self::Flag(_) => Some(CellType::Flag),
            Self::Integer(_) => Some(CellType::Integer),
            Self::Real(_) => Some(CellType::Real),
            Self::Label(_) => Some(CellType::Label),
        }
    }
}

impl Cell<Vertex> {
    /// The same cell, with any vertex named by its label.
    ///
    /// # Errors
    ///
    /// If the graph cannot give the label.
    pub fn labeled(self, graph: &dyn Graph) -> Result<Cell<String>, GraphError> {
        self.try_map(|v| label::of(graph, v))
    }
}

/// The text of a cell, with no quotes or escapes. An empty cell has none.
impl<L: fmt::Display> fmt::Display for Cell<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Flag(flag) => flag.fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Label(label) => label.fmt(f),
        }
    }
}

/// A finite `f64`. Unlike an `f64`, it can be compared and hashed, as every answer must.
///
/// It displays as the shortest text that reads back as the same number, always with a point or an
/// exponent: `0.25`, `3.0`, `1e-7`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Real(f64);

impl Real {
    /// `None` if the number is infinite or NaN.
    #[inline]
    pub fn new(number: f64) -> Option<Self> {
        // Adding zero turns -0.0 into 0.0, so that equal numbers have equal bits.
        number.is_finite().then_some(Self(number + 0.0))
    }

    /// The number.
    #[inline]
    pub fn get(self) -> f64 {
        self.0
    }
}

impl Eq for Real {}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Real {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
