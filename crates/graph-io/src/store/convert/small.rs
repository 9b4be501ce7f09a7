//! Numbers the vertices when every label is a small integer, with one bit for each.

use crate::Error;
use crate::store::plain::VertexWriter;

/// How many labels share an entry in the table of ranges that have no gap.
const BLOCK: usize = 2048;

pub(super) struct SmallLabels {
    present: Vec<u64>,
    limit: u64,
}

impl SmallLabels {
    /// The bits and their counts take about three eighths of `memory`.
    pub(super) fn new(memory: usize) -> Self {
        Self { present: Vec::new(), limit: (memory as u64).saturating_mul(2).min(1 << 32) }
    }

    /// Records `number` and returns it, unless it is too large.
    #[inline]
    pub(super) fn insert(&mut self, number: u64) -> Option<u32> {
        if number >= self.limit {
            return None;
        }
        let word = (number / 64) as usize;
        if word >= self.present.len() {
            self.present.resize(word + 1, 0);
        }
        self.present[word] |= 1 << (number % 64);
        Some(number as u32)
    }

    /// Records all of `numbers`, or none if one is too large.
    pub(super) fn insert_all(&mut self, numbers: &[u64]) -> bool {
        if numbers.iter().max().is_some_and(|&most| self.insert(most).is_none()) {
            return false;
        }
        // With nothing else in the loop, its cache misses overlap.
        for number in numbers {
            self.present[(number / 64) as usize] |= 1 << (number % 64);
        }
        true
    }

    pub(super) fn ascending(&self) -> impl Iterator<Item = u64> {
        (0u64..).zip(&self.present).flat_map(|(index, &word)| {
            let rest = |&bits: &u64| Some(bits & bits.wrapping_sub(1));
            let words = std::iter::successors(Some(word), rest).take_while(|&bits| bits != 0);
            words.map(move |bits| 64 * index + u64::from(bits.trailing_zeros()))
        })
    }

    /// Writes the vertices, and returns the function from a label to its position.
    pub(super) fn number(
        self,
        out: &mut VertexWriter,
    ) -> Result<impl Fn(u32) -> u64 + use<>, Error> {
        self.ascending().try_for_each(|number| out.push(number.into(), None))?;
        let count = |before: &mut u32, word: &u64| {
            Some(std::mem::replace(before, before.wrapping_add(word.count_ones())))
        };
        let before: Vec<u32> = self.present.iter().scan(0, count).collect();
        // Labels mostly have few gaps, and this table stays in the cache when the others do not.
        let gapless: Vec<Option<u32>> = (self
            .present
            .chunks(BLOCK / 64)
            .zip(before.chunks(BLOCK / 64)))
        .map(|(words, before)| words.iter().all(|&word| word == u64::MAX).then_some(before[0]))
        .collect();
        Ok(move |number: u32| {
            if let Some(first) = gapless[number as usize / BLOCK] {
                return u64::from(first + number % BLOCK as u32);
            }
            let (word, below) = (number as usize / 64, (1 << (number % 64)) - 1);
            u64::from(before[word] + (self.present[word] & below).count_ones())
        })
    }
}
