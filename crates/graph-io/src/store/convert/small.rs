//! Numbers the vertices when every label is a small integer, with one bit for each.

use crate::Error;
use crate::store::plain::VertexWriter;

/// How many labels share an entry in the table of ranges that have no gap.
const BLOCK: usize = 2048;

pub(super) struct SmallLabels {
    /// One bit for each number, which is set if it is a label.
    present: Vec<u64>,
    /// The least number that is too large.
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
            let mut bits = word;
            std::iter::from_fn(move || {
                if bits == 0 {
                    return None;
                }
                let lowest = bits.trailing_zeros();
                bits ^= 1 << lowest;
                Some(64 * index + u64::from(lowest))
            })
        })
    }

    /// Writes the vertices, and returns the function from a label to its position, which is the
    /// number of labels below it.
    pub(super) fn number(
        self,
        out: &mut VertexWriter,
    ) -> Result<impl Fn(u32) -> u64 + use<>, Error> {
        self.ascending().try_for_each(|number| out.push(number.into(), None))?;
        // For each word, the labels in the words before it.
        let mut before = Vec::with_capacity(self.present.len());
        let mut total = 0u32;
        for word in &self.present {
            before.push(total);
            total = total.wrapping_add(word.count_ones());
        }
        // For each block that has no gap, the position of its first label. Labels mostly have few
        // gaps, and this table stays in the cache when the others do not.
        let mut gapless = Vec::new();
        for (words, before) in self.present.chunks(BLOCK / 64).zip(before.chunks(BLOCK / 64)) {
            let is_full = words.iter().all(|&word| word == u64::MAX);
            gapless.push(is_full.then_some(before[0]));
        }
        Ok(move |number: u32| {
            if let Some(first) = gapless[number as usize / BLOCK] {
                return u64::from(first + number % BLOCK as u32);
            }
            let word = number as usize / 64;
            let lower_bits = (1 << (number % 64)) - 1;
            u64::from(before[word] + (self.present[word] & lower_bits).count_ones())
        })
    }
}
