//! A hash function of the user's own, which no seed describes.

use std::sync::Arc;

use lca_hashing::{Guarantee, HashFunction, Seed};

use crate::mixer::mix;

/// Enough inputs that two functions drawn at random differ on one, even if they give a single bit.
const SAMPLES: u64 = 1024;

/// A number that tells functions apart, made of their values at a fixed sample of inputs. Those are
/// small numbers and what the key mixer makes of them, alone and in pairs.
pub(crate) fn fingerprint(hash: &dyn HashFunction) -> u64 {
    let mut digest = 0u64;
    for key in 0..SAMPLES {
        let values = [
            hash.hash(key),
            hash.hash(mix(key)),
            hash.hash_pair(key, key + 1),
            hash.hash_pair(mix(key), mix(key + 1)),
        ];
        for value in values {
            digest = mix(digest.wrapping_add(key) ^ value);
        }
    }
    digest
}

/// The user's function, behind a seeded permutation of its first input. The user gave only one
/// function, so a [derived](crate::Ranking::derived) ranking asks it about other inputs.
#[derive(Debug)]
pub(crate) struct Salted {
    hash: Arc<dyn HashFunction>,
    salt: u64,
}

impl Salted {
    pub(crate) fn new(hash: Arc<dyn HashFunction>, seed: &Seed) -> Self {
        Self { hash, salt: seed.child("salt").words().next().unwrap_or_default() }
    }
}

impl HashFunction for Salted {
    fn hash_pair(&self, first: u64, second: u64) -> u64 {
        self.hash.hash_pair(mix(first ^ self.salt), second)
    }

    fn bits(&self) -> u32 {
        self.hash.bits()
    }

    fn guarantee(&self) -> Guarantee {
        self.hash.guarantee()
    }
}
