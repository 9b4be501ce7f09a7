//! Questions, answers and what they cost.

use crate::{Cell, Error, Real, Vertex};

/// What an inquiry is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Query {
    /// A vertex.
    Vertex(Vertex),
    /// An edge, with its ends in either order.
    Edge(Vertex, Vertex),
}

impl Query {
    /// The two ends of an edge, or a vertex twice.
    #[inline]
    pub fn ends(self) -> [Vertex; 2] {
        match self {
            Self::Vertex(v) => [v, v],
            Self::Edge(u, v) => [u, v],
        }
    }
}

/// What a solution says at one vertex or edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Answer {
    /// Nothing: no partner, no bin.
    #[default]
    None,
    /// In or out.
    Bool(bool),
    /// A colour or a load.
    Number(u64),
    /// A partner, a pivot or a bin.
    Vertex(Vertex),
    /// A score, a price or a distance. Make one with [`Answer::from_real`].
    Real(Real),
}

impl Answer {
    /// The answer that is this real number.
    ///
    /// # Errors
    ///
    /// If the number is infinite or NaN, which neither JSON nor a mean could hold.
    pub fn from_real(number: f64) -> Result<Self, Error> {
        let refusal = || Error::unsupported(format!("an answer must be finite, not {number}"));
        Real::new(number).map(Self::Real).ok_or_else(refusal)
    }

    /// The answer as every output holds it. This is the one place that decides so for each type.
    #[inline]
    pub fn cell(self) -> Cell<Vertex> {
        match self {
            Self::None => Cell::Empty,
            Self::Bool(flag) => Cell::Flag(flag),
            Self::Number(number) => Cell::Integer(number),
            Self::Vertex(v) => Cell::Label(v),
            Self::Real(real) => Cell::Real(real),
        }
    }

    /// The real number, if this is one.
    #[inline]
    pub fn real(self) -> Option<f64> {
        if let Self::Real(real) = self { Some(real.get()) } else { None }
    }

    /// Whether this is `Bool(true)`.
    #[inline]
    pub fn is_true(self) -> bool {
        self == Self::Bool(true)
    }

    /// The number, if this is one.
    #[inline]
    pub fn number(self) -> Option<u64> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    /// The vertex, if this is one.
    #[inline]
    pub fn vertex(self) -> Option<Vertex> {
        if let Self::Vertex(v) = self { Some(v) } else { None }
    }
}

/// What one inquiry read and held. Unlike answers, these counts may change between releases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Distinct adjacency lists read.
    pub lists: u64,
    /// Neighbour entries read, again if read again.
    pub entries: u64,
    /// Degrees looked up.
    pub degrees: u64,
    /// The most bits that the explorer's records held at once. Spare capacity, the list being
    /// read and the tally behind `lists` are not counted.
    pub peak_bits: u64,
}

impl Work {
    /// What a budget limits: entries plus degrees.
    #[inline]
    pub fn reads(&self) -> u64 {
        self.entries + self.degrees
    }
}

/// The outcome of one inquiry.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reply {
    /// The answer, or why there is none.
    pub answer: Result<Answer, Error>,
    /// What it cost, also when it failed.
    pub work: Work,
    /// On a remote graph, the round trips that it waited for, which a batch shares. Finding a
    /// vertex by its label comes before the inquiry, and is not counted.
    pub round_trips: Option<u32>,
}

impl Reply {
    /// Pairs an outcome with its cost.
    #[inline]
    pub fn new(answer: Result<Answer, Error>, work: Work) -> Self {
        Self { answer, work, round_trips: None }
    }
}
