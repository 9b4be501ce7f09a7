//! Seeded arrival orders of vertices and edges that need no permutation in memory.
//!
//! A [`Ranking`] hashes a vertex's key to a *level*. Vertices arrive by [`Rank`], which is
//! `(level, key)`, so any process can tell which of two vertices is earlier from the seed alone.
//!
//! ```
//! use lca_ordering::Ranking;
//!
//! let ranking = Ranking::new(7);
//! let mut keys = [1, 2, 3, 1_000_000_000_000];
//! keys.sort_by_key(|&key| ranking.vertex_rank(ranking.level(key), key, 0));
//! assert!(keys.is_sorted_by_key(|&key| Ranking::new(7).level(key)));
//!
//! let coarse = Ranking::logarithmic_seed(7, 1 << 40, 4.0)?;
//! assert_eq!(1 << coarse.level_bits(), 128);
//! # Ok::<(), lca_ordering::Error>(())
//! ```
//!
//! An [`Order`] can put a degree, a priority or a weight before the level. A rank takes four words,
//! so code that compares many uses its one-word *mark* first; see [`Ranking::vertex_mark`].
//!
//! Keys pass through a fixed bijection, the *mixer*, before they are hashed. A hash promises nothing
//! about more than k keys, and real ids are as regular as a grid, so their levels could show a
//! pattern. The mixer hides the regularity, and being a bijection it keeps every guarantee.

mod builder;
mod custom;
mod mixer;
mod order;
mod priorities;
mod rank;
mod ranking;
mod tilt;

pub use builder::{Family, RankingBuilder};
pub use lca_hashing::{Error as HashError, Guarantee, HashFunction, Seed};
pub use order::Order;
pub use priorities::Priorities;
pub use rank::Rank;
pub use ranking::Ranking;
pub use tilt::Tilt;

/// Why a ranking could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of levels is not a power of two.
    #[error("the number of levels must be a power of two, not {0}")]
    Levels(u64),
    /// A priority is infinite or not a number.
    #[error("a priority must be a finite number, not {0}")]
    Priority(f64),
    /// The mean degree is negative, absurdly large or not a number.
    #[error("the degree must be from 0 to 2^40, not {0}")]
    Degree(f64),
    /// Word-wide levels tie too often for this distance from uniform.
    #[error("no ordering of 64-bit levels is {k}-wise independent to within {epsilon}")]
    #[non_exhaustive]
    Unreachable {
        /// The independence asked for.
        k: u32,
        /// The distance asked for.
        epsilon: f64,
    },
    /// An option that was given as text means nothing.
    #[error("{name}={value:?}: expected {expected}")]
    #[non_exhaustive]
    Option {
        /// Its name.
        name: String,
        /// Its value.
        value: String,
        /// What would have been understood.
        expected: &'static str,
    },
    /// The hash family refused its parameters.
    #[error(transparent)]
    Hash(#[from] lca_hashing::Error),
}
