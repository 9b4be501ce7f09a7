//! The things that arrive: vertices, edges, their turns in later phases, and choices.

use std::fmt::Debug;
use std::hash::Hash;

use lca_ordering::Rank;

use crate::{Error, Query, Vertex};

mod sealed {
    pub trait Sealed {}
    impl Sealed for crate::Vertex {}
    impl Sealed for super::Edge {}
    impl Sealed for super::Choice {}
    impl<I: Sealed> Sealed for super::Phased<I> {}
}

/// A [`Vertex`], an [`Edge`], a [`Choice`], or one of them in some phase.
/// Items arrive by phase, and then by rank.
pub trait Item: sealed::Sealed + Copy + Ord + Hash + Debug + Send + Sync + 'static {
    /// Whether every item of this type is about an edge.
    const IS_EDGE: bool;

    /// The vertex or edge that this is about.
    fn subject(self) -> Query;

    /// The item that a query names, in phase 0.
    ///
    /// # Errors
    ///
    /// If the query is about a vertex and the item about an edge, or the reverse.
    fn from_query(query: Query) -> Result<Self, Error>;

    /// The phase.
    fn phase(self) -> u32 {
        0
    }

    /// The option, if this is a [`Choice`].
    fn option(self) -> Option<u32> {
        None
    }
}

impl Item for Vertex {
    const IS_EDGE: bool = false;

    #[inline]
    fn subject(self) -> Query {
        Query::Vertex(self)
    }

    #[inline]
    fn from_query(query: Query) -> Result<Self, Error> {
        match query {
            Query::Vertex(v) => Ok(v),
            Query::Edge(..) => {
                Err(Error::unsupported("this algorithm answers for vertices, not edges"))
            }
        }
    }
}

/// An unordered pair of vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge([Vertex; 2]);

impl Edge {
    /// The edge between `u` and `v`.
    #[inline]
    pub fn new(u: Vertex, v: Vertex) -> Self {
        Self([u.min(v), u.max(v)])
    }

    /// The ends, in the order of their handles. No answer may depend on that order.
    #[inline]
    pub fn ends(self) -> [Vertex; 2] {
        self.0
    }

    /// The end that is not `v`.
    #[inline]
    pub fn other(self, v: Vertex) -> Vertex {
        if self.0[0] == v { self.0[1] } else { self.0[0] }
    }
}

impl Item for Edge {
    const IS_EDGE: bool = true;

    #[inline]
    fn subject(self) -> Query {
        Query::Edge(self.0[0], self.0[1])
    }

    #[inline]
    fn from_query(query: Query) -> Result<Self, Error> {
        match query {
            Query::Edge(u, v) => Ok(Self::new(u, v)),
            Query::Vertex(_) => {
                Err(Error::unsupported("this algorithm answers for edges, not vertices"))
            }
        }
    }
}

/// One turn of a vertex or an edge, for algorithms that run in rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Phased<I> {
    /// Whose turn it is.
    pub item: I,
    /// The round, from 0.
    pub phase: u32,
}

impl<I: Item> Item for Phased<I> {
    const IS_EDGE: bool = I::IS_EDGE;

    #[inline]
    fn subject(self) -> Query {
        self.item.subject()
    }

    fn from_query(query: Query) -> Result<Self, Error> {
        Ok(Self { item: I::from_query(query)?, phase: 0 })
    }

    #[inline]
    fn phase(self) -> u32 {
        self.phase
    }

    #[inline]
    fn option(self) -> Option<u32> {
        self.item.option()
    }
}

/// One of a vertex's options, such as a colour. Each has a level of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Choice {
    /// Whose option it is.
    pub vertex: Vertex,
    /// Which option, from 0.
    pub option: u32,
}

impl Item for Choice {
    const IS_EDGE: bool = false;

    #[inline]
    fn subject(self) -> Query {
        Query::Vertex(self.vertex)
    }

    fn from_query(query: Query) -> Result<Self, Error> {
        Ok(Self { vertex: Vertex::from_query(query)?, option: 0 })
    }

    #[inline]
    fn option(self) -> Option<u32> {
        Some(self.option)
    }
}

/// An item with its rank, from [`Probe::rank`](crate::Probe::rank).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranked<I> {
    /// The item.
    pub item: I,
    /// The rank of its vertex or edge.
    pub rank: Rank,
}

impl<I: Item> Ranked<I> {
    /// Fixes the order, unless keys collide.
    #[inline]
    pub(crate) fn turn(&self) -> (u32, Rank, Option<u32>) {
        (self.item.phase(), self.rank, self.item.option())
    }
}

/// The two ends of an edge, or a vertex twice.
#[inline]
pub(crate) fn ends(item: impl Item) -> [Vertex; 2] {
    item.subject().ends()
}
