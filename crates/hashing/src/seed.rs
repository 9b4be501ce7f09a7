//! Short seeds, expanded with ChaCha.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

// A ChaCha key has many independent streams. These are the uses of a seed's.
const WORDS_STREAM: u64 = 0;
/// The first of 256 streams, one for each byte of a child's name.
const FIRST_BYTE_STREAM: u64 = 1;
/// Ends a name, so that the child "ab" is not the child "b" of the child "a".
const END_OF_NAME_STREAM: u64 = FIRST_BYTE_STREAM + 256;

/// A source of reproducible random words, and of independent child seeds.
///
/// ```
/// use lca_hashing::Seed;
/// let seed = Seed::new(7);
/// assert_eq!(seed.child("ties"), Seed::new(7).child("ties"));
/// assert_ne!(seed.child("ties").words().next(), seed.words().next());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seed([u8; 32]);

/// Its number, or in hexadecimal the bytes of a child.
impl std::fmt::Display for Seed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0.split_first_chunk() {
            Some((&number, rest)) if rest == [0; 24] => u64::from_le_bytes(number).fmt(f),
            _ => self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}")),
        }
    }
}

impl Seed {
    /// The seed with this number.
    pub fn new(number: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&number.to_le_bytes());
        Self(key)
    }

    /// An independent seed for the named purpose. Adding a purpose moves no other.
    pub fn child(&self, purpose: &str) -> Self {
        // Each byte of the name picks a ChaCha stream of the seed so far, whose first bytes are the
        // next seed.
        let bytes = purpose.bytes().map(|byte| FIRST_BYTE_STREAM + u64::from(byte));
        let mut seed = self.clone();
        for stream in bytes.chain([END_OF_NAME_STREAM]) {
            seed.stream(stream).fill_bytes(&mut seed.0);
        }
        seed
    }

    /// An endless sequence of uniform words.
    pub fn words(&self) -> impl Iterator<Item = u64> + Send + use<> {
        let mut rng = self.stream(WORDS_STREAM);
        std::iter::repeat_with(move || rng.next_u64())
    }

    /// An endless sequence of uniform numbers below `bound`; empty if `bound` is 0.
    pub fn below(&self, bound: u64) -> impl Iterator<Item = u64> + Send + use<> {
        // Keep just enough bits, and draw again if the number is too large. A remainder would be
        // biased.
        let mask = u64::MAX.unbounded_shr(bound.wrapping_sub(1).leading_zeros());
        let words = self.words().take_while(move |_| bound > 0);
        words.map(move |word| word & mask).filter(move |&draw| draw < bound)
    }

    fn stream(&self, stream: u64) -> ChaCha20Rng {
        let mut rng = ChaCha20Rng::from_seed(self.0);
        rng.set_stream(stream);
        rng
    }
}
