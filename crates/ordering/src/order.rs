//! What comes before the level in a rank.

use crate::Priorities;

/// Which vertices and edges arrive first. Ties always fall to the level, and so to the seed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Order {
    /// By level alone.
    #[default]
    Random,
    /// Vertices of low degree first, so that hubs are rarely opened.
    ///
    /// An edge's level is multiplied by the sum of its ends' degrees. Sorting edges by that sum
    /// first would make vicinities explode.
    Degree,
    /// Low priorities first. An edge's priority is the sum of its ends'.
    Priority(Priorities),
    /// Edges of high weight first. Vertices have no such order.
    Heaviest,
    /// Edges of low weight first.
    Lightest,
}

impl Order {
    /// Whether this goes by the weights of edges.
    #[inline]
    pub fn is_by_weight(&self) -> bool {
        matches!(self, Self::Heaviest | Self::Lightest)
    }
}
