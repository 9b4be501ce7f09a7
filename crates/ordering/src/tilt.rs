//! Orders in which degrees speed some arrivals up.
//!
//! The user chooses an [`Order`]. A *tilt* is an algorithm's own adjustment to it, for one stage,
//! because it gets a better solution if vertices of low degree, or of high degree, tend to go
//! first.

use crate::{Order, Rank, Ranking};

/// An edge's smaller degree counts up to here, so that its cube fits [`CUBE_BITS`].
const MAX_CUBED_DEGREE: u64 = 255;
const CUBE_BITS: u32 = 24;

/// Who tends to go first in a [tilted](Ranking::tilted) ranking.
///
/// Priorities and the weights of edges still come before levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tilt {
    /// Those with few options. A vertex goes by its degree before all else, and an edge has its
    /// [`cubed_level`](Ranking::cubed_level).
    LowDegrees,
    /// Hubs. A level is divided by the square of the degree: for an edge, of the smaller one.
    HighDegrees,
}

impl Ranking {
    /// The same levels, tilted. This takes the place of [`Order::Degree`].
    #[must_use]
    pub fn tilted(&self, tilt: Tilt) -> Self {
        let mut tilted = self.clone();
        tilted.tilt = Some(tilt);
        if matches!(self.order(), Order::Degree) {
            tilted.options.order = Order::Random;
        }
        tilted
    }

    /// The tilt, if there is one.
    #[inline]
    pub fn tilt(&self) -> Option<Tilt> {
        self.tilt
    }

    /// The top 40 bits of an edge's level, times the cube of its ends' smaller degree up to 255.
    #[inline]
    pub fn cubed_level(&self, level: u64, smaller_degree: u64) -> u64 {
        (self.to_top(level) >> CUBE_BITS) * smaller_degree.min(MAX_CUBED_DEGREE).pow(3)
    }

    /// Applies the tilt to the rank of a vertex of this degree, or of an edge with this smaller one.
    #[inline]
    pub fn tilt_rank(&self, rank: Rank, is_edge: bool, degree: u64) -> Rank {
        let Rank { major, minor: level, keys } = rank;
        match (self.tilt, self.order()) {
            (None, _) => rank,
            (Some(Tilt::HighDegrees), _) => {
                Rank { minor: self.to_top(level) / degree.saturating_mul(degree).max(1), ..rank }
            }
            _ if is_edge => Rank { minor: self.cubed_level(level, degree), ..rank },
            // The degree comes first, and the priority, the level and the key each move down one
            // place.
            (_, Order::Priority(_)) => Rank { major: degree, minor: major, keys: [level, keys[0]] },
            _ => Rank { major: degree, ..rank },
        }
    }
}
