//! A table has one set of columns, so its rows are all about vertices or all about edges.

use lca_vicinity::rows::{Row, Schema};
use lca_vicinity::{Error, Query};

/// What some rows are about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Subjects {
    /// There has been no answer yet.
    #[default]
    Unseen,
    Vertices,
    Edges,
}

impl Subjects {
    pub(super) fn of(rows: &[Row]) -> Result<Self, Error> {
        rows.iter().try_fold(Self::Unseen, |seen, row| match row {
            Row::Answer(Query::Vertex(_), ..) => seen.and(Self::Vertices),
            Row::Answer(Query::Edge(..), ..) => seen.and(Self::Edges),
            Row::Miss(_) => Ok(seen),
        })
    }

    /// What these rows and some more are about.
    #[inline]
    pub(super) fn and(self, more: Self) -> Result<Self, Error> {
        match (self, more) {
            (Self::Unseen, known) | (known, Self::Unseen) => Ok(known),
            _ if self == more => Ok(self),
            _ => Err(Error::unsupported(
                "vertices and edges have different columns, so one table cannot hold both",
            )),
        }
    }

    /// The columns for such rows, given those of a whole solution.
    pub(super) fn schema(self, whole: Schema) -> Schema {
        match self {
            Self::Unseen => whole,
            Self::Vertices => whole.about(false),
            Self::Edges => whole.about(true),
        }
    }
}
