//! A short name for a graph, by which two processes can tell that they hold the same one.

use std::fmt;

/// A 128-bit hash that identifies a graph. It displays as 32 hexadecimal digits.
///
/// A store's fingerprint is of its labels, sides, edges and weights, whatever it was converted from. A
/// generator's is of its parameters, so it differs from that of the same graph in a store. It
/// detects accidents, not forgery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub(crate) u128);

impl Fingerprint {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_128(bytes))
    }

    /// The fingerprint of a view that `settings` describe.
    pub(crate) fn with(self, settings: &impl fmt::Display) -> Self {
        Self::of(format!("{self}{settings}").as_bytes())
    }

    /// The fingerprint of the view that keeps the weights from `min` to `max`.
    pub(crate) fn between(self, min: f64, max: f64) -> Self {
        let bounds = [min, max].map(|bound| (bound + 0.0).to_le_bytes());
        Self::of(&[&self.0.to_le_bytes(), bounds.as_flattened()].concat())
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
