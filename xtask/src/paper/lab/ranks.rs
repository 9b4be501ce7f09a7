//! The rankings under test, and the two controls.

use std::fmt;
use std::sync::Arc;

use anyhow::Result;
use lca_hashing::{Guarantee, HashFunction};
use lca_ordering::{Family, Ranking};
use siphasher::sip::SipHasher24;

#[derive(Clone, Copy, PartialEq)]
pub enum Hash {
    Polynomial,
    Mrrr,
    /// The control that must pass.
    Random,
    /// The control that must fail: vertices arrive by id.
    Constant,
}

/// The options of a ranking, without its seed. What is not set keeps the library's default.
#[derive(Clone, Copy, PartialEq)]
pub struct Ranks {
    pub hash: Hash,
    pub mixer: bool,
    k: Option<u32>,
    levels: Option<u64>,
}

impl Ranks {
    pub const DEFAULT: Self = Self { hash: Hash::Polynomial, mixer: true, k: None, levels: None };
    pub const MRRR: Self = Self { hash: Hash::Mrrr, ..Self::DEFAULT };
    pub const RANDOM: Self = Self { hash: Hash::Random, ..Self::DEFAULT };
    pub const CONSTANT: Self = Self { hash: Hash::Constant, ..Self::DEFAULT };
    /// Both families, and the control that they should be like.
    pub const SOUND: [Self; 3] = [Self::DEFAULT, Self::MRRR, Self::RANDOM];
    /// Both families, with the key mixer and without.
    pub const VARIANTS: [Self; 4] =
        [Self::DEFAULT, Self::MRRR, Self::DEFAULT.unmixed(), Self::MRRR.unmixed()];

    pub const fn unmixed(self) -> Self {
        Self { mixer: false, ..self }
    }

    pub fn independence(self, k: u32) -> Self {
        Self { k: Some(k), ..self }
    }

    pub fn levels(self, levels: u64) -> Self {
        Self { levels: Some(levels), ..self }
    }

    /// The ranking with these options and this seed.
    pub fn draw(self, seed: u64) -> Result<Ranking> {
        let mut builder = Ranking::builder(seed);
        if !self.mixer {
            builder = builder.key_mixer(false);
        }
        if let Some(k) = self.k {
            builder = builder.independence(k);
        }
        if let Some(levels) = self.levels {
            builder = builder.levels(levels);
        }
        Ok(match self.hash {
            Hash::Polynomial => builder.build()?,
            Hash::Mrrr => builder.family(Family::Mrrr).build()?,
            Hash::Constant => builder.levels(1).build()?,
            Hash::Random => {
                let bits = self.levels.map_or(u64::BITS, u64::ilog2);
                builder.build_with(Arc::new(RandomFunction { seed, bits }))
            }
        })
    }
}

impl fmt::Display for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = match self.hash {
            Hash::Polynomial => "polynomial",
            Hash::Mrrr => "MRRR-style",
            Hash::Random => "random ranks",
            Hash::Constant => "constant hash",
        };
        write!(f, "{name}{}", if self.mixer { "" } else { ", no mixer" })
    }
}

/// A cryptographic pseudorandom function stands in for a table of 10^12 random levels.
#[derive(Debug)]
struct RandomFunction {
    seed: u64,
    bits: u32,
}

impl HashFunction for RandomFunction {
    fn hash_pair(&self, first: u64, second: u64) -> u64 {
        let pair = (u128::from(first) << 64) | u128::from(second);
        let word = SipHasher24::new_with_keys(self.seed, 0).hash(&pair.to_le_bytes());
        word.unbounded_shr(u64::BITS - self.bits)
    }

    fn bits(&self) -> u32 {
        self.bits
    }

    /// Nothing is proved of it.
    fn guarantee(&self) -> Guarantee {
        Guarantee::new(0, 1.0, 64)
    }
}
