//! Four-byte stand-ins for labels while a graph is gathered, and their final handles.

use hashbrown::HashMap;
use lca_vicinity::label;

use super::labels::Labels;
use super::sort_key::sort_key;
use crate::Error;
use crate::formats::sink::{Label, Spelling};
use crate::memory::intern::Interner;

/// A number below `LARGE` is its own name, so that ordinary edge lists need no hashing. Other
/// labels are named by their order of appearance, from `LARGE` or from `TEXT`.
pub(super) type Name = u32;
const LARGE: Name = 2 << 30;
const TEXT: Name = 3 << 30;
const MOST_OF_A_KIND: u32 = (1 << 30) - 1;

#[derive(Debug, Default)]
pub(super) struct Names {
    /// One more than the largest small number seen.
    small_bound: u32,
    large: HashMap<u64, u32>,
    texts: Interner,
}

impl Names {
    #[inline]
    pub(super) fn name(&mut self, label: Label<'_>) -> Result<Name, Error> {
        let (first, index) = match label.0 {
            Spelling::Number(number) if number < LARGE.into() => {
                self.small_bound = self.small_bound.max(number as u32 + 1);
                return Ok(number as Name);
            }
            Spelling::Number(number) => {
                let next = self.large.len() as u32;
                (LARGE, Some(*self.large.entry(number).or_insert(next)))
            }
            Spelling::Text(text) => (TEXT, self.texts.intern(text)),
        };
        match index {
            Some(index @ ..MOST_OF_A_KIND) => Ok(first + index),
            _ => Err(Error::TooManyVertices),
        }
    }

    /// Names all of `numbers` at once if each is its own name, and otherwise none of them.
    pub(super) fn are_own_names(&mut self, numbers: &[u64]) -> bool {
        let are_small = numbers.iter().fold(0, |bits, number| bits | number) < LARGE.into();
        if are_small && let Some(largest) = numbers.iter().map(|&number| number as i32).max() {
            self.small_bound = self.small_bound.max(largest as u32 + 1);
        }
        are_small
    }

    /// Replaces each name by its label's position in natural order. `mentions` must hold every
    /// name that was given out. Returns the labels and their count.
    pub(super) fn into_handles(self, mut mentions: [&mut [Name]; 4]) -> (Labels, usize) {
        let small = SmallNumbers::new(self.small_bound, &mentions);
        if let SmallNumbers::Run(run) = &small
            && self.large.len() + self.texts.len() == 0
        {
            for names in mentions.iter_mut().filter(|_| run.start > 0) {
                names.iter_mut().for_each(|name| *name -= run.start);
            }
            return (Labels::Consecutive(run.start.into()), run.len());
        }

        let mut numbers = small.ascending();
        let mut large: Vec<(u64, u32)> = self.large.into_iter().collect();
        large.sort_unstable();
        let mut large_ranks = vec![0; large.len()];
        for (number, index) in large {
            large_ranks[index as usize] = numbers.len() as u32;
            numbers.push(number);
        }
        let text_count = self.texts.len() as u32;
        let count = numbers.len() + self.texts.len();
        let (labels, handles) = match text_count {
            0 => (Labels::from_numbers(numbers), None),
            _ => sort_as_text(&self.texts, &numbers),
        };
        for name in mentions.iter_mut().flat_map(|names| names.iter_mut()) {
            let position = match *name {
                ..LARGE => text_count + small.rank(*name),
                LARGE..TEXT => text_count + large_ranks[(*name - LARGE) as usize],
                TEXT.. => *name - TEXT,
            };
            *name = handles.as_ref().map_or(position, |handles| handles[position as usize]);
        }
        (labels, count)
    }
}

/// Sorts `texts` followed by `numbers`, and says where each went.
fn sort_as_text(texts: &Interner, numbers: &[u64]) -> (Labels, Option<Vec<u32>>) {
    let numbers: Vec<String> = numbers.iter().map(u64::to_string).collect();
    let text = |position: u32| match (position as usize).checked_sub(texts.len()) {
        Some(at) => &*numbers[at],
        None => texts.get(position),
    };
    let positions = 0..(texts.len() + numbers.len()) as u32;
    // Two halves of a key take less room than one number that is aligned to its size.
    let halves = |key: u128| [(key >> 64) as u64, key as u64];
    let mut order: Vec<_> = positions.map(|at| (halves(sort_key(text(at))), at)).collect();
    order.sort_unstable_by_key(|&([high, low], _)| u128::from(high) << 64 | u128::from(low));
    for tied in order.chunk_by_mut(|a, b| a.0 == b.0) {
        tied.sort_unstable_by(|a, b| label::natural_order(text(a.1), text(b.1)));
    }
    let mut handles = vec![0; order.len()];
    for (handle, &(_, position)) in order.iter().enumerate() {
        handles[position as usize] = handle as u32;
    }
    (Labels::from_texts(order.iter().map(|&(_, position)| text(position))), Some(handles))
}

/// The small numbers that occur, in memory proportional to their mentions and not their size.
enum SmallNumbers {
    Run(std::ops::Range<u32>),
    /// For each 64 numbers, which occur, and how many occur before them.
    Bitmap(Vec<(u64, u32)>),
    Ranks(HashMap<u32, u32>),
}

impl SmallNumbers {
    fn new(bound: u32, mentions: &[&mut [Name]]) -> Self {
        let small = mentions.iter().flat_map(|names| names.iter().copied()).filter(|&n| n < LARGE);
        if bound as usize / 16 > mentions.iter().map(|names| names.len()).sum() {
            let mut ascending: Vec<u32> = small.collect();
            ascending.sort_unstable();
            ascending.dedup();
            return Self::Ranks(ascending.into_iter().zip(0..).collect());
        }
        // Bytes and not bits, so that marking a number never waits for the mark before it.
        let mut occurs = vec![false; bound as usize];
        small.for_each(|number| occurs[number as usize] = true);
        let first = occurs.iter().position(|&occurs| occurs).unwrap_or(0);
        if !occurs[first..].contains(&false) {
            return Self::Run(first as u32..bound);
        }
        let mut count = 0;
        let word = |occurs: &[bool]| {
            let bits = occurs.iter().rfold(0, |bits, &occurs| bits << 1 | u64::from(occurs));
            count += bits.count_ones();
            (bits, count - bits.count_ones())
        };
        Self::Bitmap(occurs.chunks(64).map(word).collect())
    }

    fn ascending(&self) -> Vec<u64> {
        match self {
            Self::Run(run) => run.clone().map(u64::from).collect(),
            Self::Bitmap(words) => (0..words.len() as u64 * 64)
                .filter(|number| words[(number / 64) as usize].0 >> (number % 64) & 1 == 1)
                .collect(),
            Self::Ranks(ranks) => {
                let mut ascending = vec![0; ranks.len()];
                ranks.iter().for_each(|(&number, &rank)| ascending[rank as usize] = number.into());
                ascending
            }
        }
    }

    #[inline]
    fn rank(&self, number: u32) -> u32 {
        match self {
            Self::Run(run) => number - run.start,
            Self::Bitmap(words) => {
                let (bits, before) = words[number as usize / 64];
                before + (bits & ((1 << (number % 64)) - 1)).count_ones()
            }
            Self::Ranks(ranks) => ranks[&number],
        }
    }
}
