//! The set of small numbers that are labels, and the rank of each among them.

use std::ops::Range;

use hashbrown::HashMap;

use super::names::{FIRST_LISTED, Name};

/// A byte for each possible number is affordable up to this many for each mention.
const BYTES_PER_MENTION: usize = 16;

/// The forms take memory in proportion to the mentions, however large the numbers are.
pub(super) enum SmallNumbers {
    Run(Range<u32>),
    /// For each 64 numbers, which occur, and how many occur before them.
    Bitmap(Vec<(u64, u32)>),
    Ranks(HashMap<u32, u32>),
}

impl SmallNumbers {
    /// Those among `mentions`, of which the largest is just below `bound`.
    pub(super) fn among(bound: u32, mentions: &[&mut [Name]]) -> Self {
        if bound == 0 {
            return Self::Run(0..0);
        }
        let names = mentions.iter().flat_map(|names| names.iter().copied());
        let small = names.filter(|&name| name < FIRST_LISTED);
        let mention_count: usize = mentions.iter().map(|names| names.len()).sum();
        if bound as usize / BYTES_PER_MENTION > mention_count {
            let mut ascending: Vec<u32> = small.collect();
            ascending.sort_unstable();
            ascending.dedup();
            return Self::Ranks(ascending.into_iter().zip(0..).collect());
        }
        // Bytes and not bits, so that marking a number never waits for the mark before it.
        let mut occurs = vec![false; bound as usize];
        for number in small {
            occurs[number as usize] = true;
        }
        let first = occurs.iter().position(|&occurs| occurs).unwrap_or(0);
        if !occurs[first..].contains(&false) {
            return Self::Run(first as u32..bound);
        }
        let mut words = Vec::new();
        let mut before = 0;
        for occurs in occurs.chunks(64) {
            let bits = occurs.iter().rfold(0, |bits, &occurs| bits << 1 | u64::from(occurs));
            words.push((bits, before));
            before += bits.count_ones();
        }
        Self::Bitmap(words)
    }

    pub(super) fn ascending(&self) -> Vec<u64> {
        match self {
            Self::Run(run) => run.clone().map(u64::from).collect(),
            Self::Bitmap(words) => (0..words.len() as u64 * 64)
                .filter(|number| words[(number / 64) as usize].0 >> (number % 64) & 1 == 1)
                .collect(),
            Self::Ranks(ranks) => {
                let mut ascending = vec![0; ranks.len()];
                for (&number, &rank) in ranks.iter() {
                    ascending[rank as usize] = number.into();
                }
                ascending
            }
        }
    }

    /// How many of the numbers are below this one, which must be among them.
    #[inline]
    pub(super) fn rank(&self, number: u32) -> u32 {
        match self {
            Self::Run(run) => number - run.start,
            Self::Bitmap(words) => {
                let (bits, before) = words[number as usize / 64];
                let lower_bits = (1 << (number % 64)) - 1;
                before + (bits & lower_bits).count_ones()
            }
            Self::Ranks(ranks) => ranks[&number],
        }
    }
}
