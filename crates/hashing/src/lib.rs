//! Almost k-wise independent hash functions over `u64` keys and pairs of them.
//!
//! A family is *k-wise independent* if a function drawn from it gives any k keys independent,
//! uniform values. It is *almost* so if the values are within a small distance, epsilon, of that.
//! There are two families: [`Polynomial`], the default, and [`Mrrr`], which has a shorter seed.
//!
//! ```
//! use lca_hashing::{HashFunction, Polynomial, Seed};
//!
//! let h = Polynomial::new(&Seed::new(7), 8, Polynomial::MAX_BITS)?;
//! let mut keys = [10, 11, 12];
//! h.hash_slice(&mut keys);
//! assert_eq!(keys[1], h.hash(11));
//! assert!(h.guarantee().epsilon < 1e-12);
//! # Ok::<(), lca_hashing::Error>(())
//! ```
//!
//! Values are the same on every CPU and in every release. The guarantees are proved for a *full*
//! seed, in which every random number is given (`from_full_seed`). A short [`Seed`] is stretched
//! with ChaCha, and the guarantees hold as far as that looks random. Neither family is cryptographic.
//!
//! [`Polynomial`] works modulo 2^50 - 27 because a 50-bit product is exact in AVX-512 IFMA lanes,
//! in fused multiply-adds on doubles, and in one scalar multiplication. 2^61 - 1 needs four vector
//! multiplications for each product, and GF(2^64) is slow without a carry-less multiplier.

mod backend;
mod mrrr;
mod polynomial;
mod seed;

pub use backend::Backend;
pub use mrrr::Mrrr;
pub use polynomial::Polynomial;
pub use seed::Seed;

/// The largest supported independence.
pub const MAX_INDEPENDENCE: u32 = 1 << 16;

/// One function drawn from a family.
pub trait HashFunction: std::fmt::Debug + Send + Sync {
    /// The hash of an ordered pair.
    fn hash_pair(&self, first: u64, second: u64) -> u64;

    /// Every value is below `2^bits`.
    fn bits(&self) -> u32;

    /// What the family promises.
    fn guarantee(&self) -> Guarantee;

    /// The hash of one key, which is that of the pair `(key, 0)`.
    fn hash(&self, key: u64) -> u64 {
        self.hash_pair(key, 0)
    }

    /// Replaces each key by its hash.
    fn hash_slice(&self, keys: &mut [u64]) {
        for key in keys {
            *key = self.hash(*key);
        }
    }

    /// Replaces `first[i]` by the hash of `(first[i], second[i])`, as far as both slices reach.
    fn hash_pairs(&self, first: &mut [u64], second: &[u64]) {
        for (first, &second) in first.iter_mut().zip(second) {
            *first = self.hash_pair(*first, second);
        }
    }
}

/// What a family promises: an observer who asks for `k` values, even choosing each key after seeing
/// the values before, tells the function from a uniformly random one with advantage at most
/// `epsilon`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Guarantee {
    /// The independence.
    pub k: u32,
    /// The advantage.
    pub epsilon: f64,
    /// The length of a full seed.
    pub seed_bits: u64,
}

impl Guarantee {
    /// States the guarantee of a family of your own.
    pub fn new(k: u32, epsilon: f64, seed_bits: u64) -> Self {
        Self { k, epsilon, seed_bits }
    }
}

/// Why a function could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is outside `1..=max`.
    #[error("{name} must be from 1 to {max}, not {value}")]
    #[non_exhaustive]
    OutOfRange {
        /// Which parameter.
        name: &'static str,
        /// What was given.
        value: u64,
        /// The largest allowed value.
        max: u64,
    },
    /// A word of a full seed is too large for its place.
    #[error("the seed word {0} is outside the field")]
    SeedWord(u64),
    /// The CPU lacks the instructions.
    #[error("this CPU cannot run the {0:?} path")]
    Unsupported(Backend),
}

/// Checks that `value` is from 1 to `max`.
fn check_range(name: &'static str, value: u64, max: u32) -> Result<(), Error> {
    if (1..=max.into()).contains(&value) {
        return Ok(());
    }
    Err(Error::OutOfRange { name, value, max: max.into() })
}
