//! Ranks, and the one-word marks that stand in for them.

use crate::priorities::{priority_sum, to_weight};
use crate::{Order, Ranking, Tilt};

/// A place in the arrival order; lower is earlier.
///
/// Two vertices, or two edges, have equal ranks only if their keys collide. Break that tie by label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rank {
    /// What the order puts before the level; 0 under the random order.
    pub(crate) major: u64,
    /// The level, in most orders. Where a level is multiplied by degrees, the product spans both
    /// words.
    pub(crate) minor: u64,
    /// The vertex's key, or the edge's two in ascending order.
    pub(crate) keys: [u64; 2],
}

/// The bits of a mark that hold a degree. Larger degrees share one mark.
const DEGREE_BITS: u32 = 24;
/// The bits that are left for the level.
const LEVEL_BITS: u32 = 64 - DEGREE_BITS;

impl Ranking {
    /// The rank of a vertex with this [`level`](Self::level) and key.
    ///
    /// The weight is its degree under [`Order::Degree`], its [`Priorities::weight`] under
    /// [`Order::Priority`], and is ignored under [`Order::Random`].
    ///
    /// [`Priorities::weight`]: crate::Priorities::weight
    #[inline]
    pub fn vertex_rank(&self, level: u64, key: u64, weight: u64) -> Rank {
        let major = if matches!(self.order(), Order::Random) { 0 } else { weight };
        Rank { major, minor: level, keys: [key, 0] }
    }

    /// The rank of an edge with this [`edge_level`](Self::edge_level), whose ends have these keys
    /// and weights.
    #[inline]
    pub fn edge_rank(&self, level: u64, [a, b]: [u64; 2], weights: [u64; 2]) -> Rank {
        let (major, minor) = match self.order() {
            Order::Random | Order::Heaviest | Order::Lightest => (0, level),
            Order::Degree => {
                let scaled = u128::from(level) * u128::from(weights[0].saturating_add(weights[1]));
                ((scaled >> 64) as u64, scaled as u64)
            }
            Order::Priority(_) => (priority_sum(weights), level),
        };
        Rank { major, minor, keys: [a.min(b), a.max(b)] }
    }

    /// The rank of an edge that has this weight itself, under [`Order::Heaviest`] or
    /// [`Order::Lightest`].
    #[inline]
    pub fn weighted_edge_rank(&self, level: u64, [a, b]: [u64; 2], weight: f64) -> Rank {
        let major =
            to_weight(if matches!(self.order(), Order::Heaviest) { -weight } else { weight });
        Rank { major, minor: level, keys: [a.min(b), a.max(b)] }
    }

    /// The *mark* of a vertex's rank: one word that holds no key. Of two different marks, the
    /// smaller belongs to the earlier vertex. Equal marks say nothing, and the ranks must be
    /// compared.
    ///
    /// Under [`Order::Random`] it is the level. Other marks may change between releases.
    #[inline]
    pub fn vertex_mark(&self, rank: Rank) -> u64 {
        match (self.order(), self.tilt) {
            (Order::Degree, _) | (Order::Random, Some(Tilt::LowDegrees)) => {
                if rank.major >> DEGREE_BITS != 0 {
                    return u64::MAX;
                }
                let kept = self.level_bits().min(LEVEL_BITS);
                (rank.major << kept) | (rank.minor >> (self.level_bits() - kept))
            }
            (Order::Random, _) => rank.minor,
            (Order::Priority(table), None) => {
                table.mark(false, rank.major, self.to_top(rank.minor))
            }
            _ => rank.major,
        }
    }

    /// The same as [`vertex_mark`](Self::vertex_mark), for the rank of an edge.
    #[inline]
    pub fn edge_mark(&self, rank: Rank) -> u64 {
        match self.order() {
            Order::Degree => {
                let scaled = (u128::from(rank.major) << 64) | u128::from(rank.minor);
                let dropped = self.level_bits().saturating_sub(LEVEL_BITS);
                u64::try_from(scaled >> dropped).unwrap_or(u64::MAX)
            }
            Order::Priority(table) if self.tilt.is_none() => {
                table.mark(true, rank.major, self.to_top(rank.minor))
            }
            Order::Random => rank.minor,
            _ => rank.major,
        }
    }

    /// Shifts a level to the top of its word, so that it is a fraction of 2^64 whatever its width.
    #[inline]
    pub(crate) fn to_top(&self, level: u64) -> u64 {
        level.unbounded_shl(u64::BITS - self.level_bits())
    }
}
