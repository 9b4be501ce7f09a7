//! From keys to levels.

use std::sync::Arc;

use lca_hashing::{Guarantee, HashFunction, Seed};

use crate::custom::Salted;
use crate::mixer::{mix, mix_keys, sort_and_mix_pairs};
use crate::{Error, Family, Order, RankingBuilder, Tilt};

/// The largest mean degree that [`Ranking::logarithmic_seed`] takes.
const MAX_MEAN_DEGREE: f64 = (1u64 << 40) as f64;

/// An arrival order of all possible vertices and edges. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub(crate) options: RankingBuilder,
    pub(crate) tilt: Option<Tilt>,
    hash: Arc<dyn HashFunction>,
    /// Whether `hash` is the user's own, and so does not follow from the options.
    is_custom: bool,
    bits: u32,
}

impl Ranking {
    /// The default ranking: random order, by an 8-wise independent polynomial with 50-bit levels.
    pub fn new(seed: u64) -> Self {
        Self::with_defaults(Seed::new(seed))
    }

    /// Starts from the default options.
    pub fn builder(seed: u64) -> RankingBuilder {
        RankingBuilder::new(Seed::new(seed))
    }

    /// Word-wide levels under which the order of any `k` vertices is within `epsilon` of uniform.
    ///
    /// # Errors
    ///
    /// [`Error::Unreachable`] if even 64-bit levels tie too often for `epsilon`, and
    /// [`Error::Hash`] if `k` is 0 or above 65,536.
    pub fn almost_k_wise(seed: u64, k: u32, epsilon: f64) -> Result<Self, Error> {
        for family in [Family::Polynomial, Family::Mrrr] {
            let options = Self::builder(seed).family(family).independence(k).epsilon_bits(64);
            let ranking = options.build()?;
            // A bound on the chance that two of the k levels are equal, when keys would decide.
            let ties = f64::from(k) * f64::from(k) / (1u128 << ranking.bits) as f64;
            if ties + ranking.guarantee().epsilon <= epsilon {
                return Ok(ranking);
            }
        }
        Err(Error::Unreachable { k, epsilon })
    }

    /// The ordering with a seed of O(log n) bits, for `n` vertices of mean degree `d`.
    ///
    /// The number of levels is the least power of two above 24d. The hash is MRRR-style with
    /// k = 4 ceil(log2 n) and epsilon at most 1/(2 n^5). The proof of locality needs a far larger
    /// multiple of log n, so at this k the cost is measured, not proved.
    ///
    /// # Errors
    ///
    /// [`Error::Degree`] unless `d` is from 0 to 2^40.
    pub fn logarithmic_seed(seed: u64, n: u64, d: f64) -> Result<Self, Error> {
        if !(0.0..=MAX_MEAN_DEGREE).contains(&d) {
            return Err(Error::Degree(d));
        }
        let log_n = (n.max(2) - 1).ilog2() + 1;
        let levels = ((24.0 * d) as u64 + 1).next_power_of_two();
        let options = Self::builder(seed).family(Family::Mrrr).levels(levels);
        options.independence(4 * log_n).epsilon_bits(5 * log_n + 1).build()
    }

    fn with_defaults(seed: Seed) -> Self {
        RankingBuilder::new(seed).build().expect("the default options are valid")
    }

    pub(crate) fn from_parts(options: RankingBuilder, hash: Arc<dyn HashFunction>) -> Self {
        Self { options, tilt: None, bits: hash.bits().min(u64::BITS), hash, is_custom: false }
    }

    pub(crate) fn from_custom_hash(options: RankingBuilder, hash: Arc<dyn HashFunction>) -> Self {
        Self { is_custom: true, ..Self::from_parts(options, hash) }
    }

    /// An independent ranking with the same options, such as one round's own order.
    ///
    /// # Errors
    ///
    /// Those of [`RankingBuilder::build`], which these options have passed once already.
    pub fn derived(&self, purpose: &str) -> Result<Self, Error> {
        let mut options = self.options.clone();
        options.seed = self.seed().child("derived").child(purpose);
        let derived = if self.is_custom {
            let salted = Salted::new(self.hash.clone(), &options.seed);
            options.build_with(Arc::new(salted))
        } else {
            options.build()?
        };
        Ok(Self { tilt: self.tilt, ..derived })
    }

    /// An independent ranking with the default options, for coin flips that should depend on the
    /// seed alone.
    pub fn auxiliary(&self, purpose: &str) -> Self {
        Self::with_defaults(self.seed().child("auxiliary").child(purpose))
    }

    /// The same levels, under another order.
    #[must_use]
    pub fn with_order(&self, order: Order) -> Self {
        Self { options: self.options.clone().order(order), ..self.clone() }
    }

    /// The name and the value of the seed and of each option.
    pub fn settings(&self) -> Vec<(&'static str, String)> {
        self.options.settings(self.bits, self.is_custom.then_some(&*self.hash))
    }

    /// The seed.
    pub fn seed(&self) -> &Seed {
        &self.options.seed
    }

    /// What comes before the level in a rank.
    #[inline]
    pub fn order(&self) -> &Order {
        &self.options.order
    }

    /// Every level is below 2 to this power.
    #[inline]
    pub fn level_bits(&self) -> u32 {
        self.bits
    }

    /// What the hash family promises of the levels.
    pub fn guarantee(&self) -> Guarantee {
        self.hash.guarantee()
    }

    /// The level of the vertex with this key.
    #[inline]
    pub fn level(&self, key: u64) -> u64 {
        self.hash.hash(self.mixed(key))
    }

    /// The level of the edge between these keys, given in either order.
    #[inline]
    pub fn edge_level(&self, a: u64, b: u64) -> u64 {
        self.pair_level(a.min(b), a.max(b))
    }

    /// The level of an ordered pair, such as a ball and a bin.
    #[inline]
    pub fn pair_level(&self, first: u64, second: u64) -> u64 {
        self.hash.hash_pair(self.mixed(first), self.mixed(second))
    }

    /// Replaces each key by its [`level`](Self::level), on vector instructions.
    #[inline]
    pub fn levels(&self, keys: &mut [u64]) {
        if self.options.key_mixer {
            mix_keys(keys);
        }
        self.hash.hash_slice(keys);
    }

    /// Replaces `first[i]` by the [`edge_level`](Self::edge_level) of it and `second[i]`, as far
    /// as both slices reach. `second` is overwritten too.
    #[inline]
    pub fn edge_levels(&self, first: &mut [u64], second: &mut [u64]) {
        sort_and_mix_pairs(first, second, self.options.key_mixer);
        self.hash.hash_pairs(first, second);
    }

    /// The same as [`edge_levels`](Self::edge_levels), for [`pair_level`](Self::pair_level).
    #[inline]
    pub fn pair_levels(&self, first: &mut [u64], second: &mut [u64]) {
        if self.options.key_mixer {
            mix_keys(first);
            mix_keys(second);
        }
        self.hash.hash_pairs(first, second);
    }

    #[inline]
    fn mixed(&self, key: u64) -> u64 {
        if self.options.key_mixer { mix(key) } else { key }
    }
}
