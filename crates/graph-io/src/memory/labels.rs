//! The label of each vertex of a graph in memory.

use std::cmp::Ordering;

use lca_vicinity::{Keys, Vertex, label};

use super::pages;

/// Distinct labels in natural order, in the cheapest form that holds them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Labels {
    /// Vertex `v` is this number plus `v`.
    Consecutive(u64),
    Numbers(Vec<u64>),
    Texts {
        texts: Texts,
        keys: Vec<u64>,
    },
}

impl Labels {
    /// Takes distinct, ascending numbers.
    pub(crate) fn from_numbers(numbers: Vec<u64>) -> Self {
        match numbers[..] {
            [] => Self::Consecutive(0),
            [only] => Self::Consecutive(only),
            [first, .., last] if last - first == numbers.len() as u64 - 1 => {
                Self::Consecutive(first)
            }
            _ => Self::Numbers(numbers),
        }
    }

    /// Takes distinct labels in natural order.
    pub(crate) fn from_texts(labels: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut joined = String::new();
        let mut bounds = vec![0];
        for text in labels {
            joined.push_str(text.as_ref());
            bounds.push(joined.len());
        }
        Self::from_joined(joined, bounds)
    }

    /// Takes distinct labels in natural order, with where each starts and where the last ends.
    pub(super) fn from_joined(joined: String, bounds: Vec<usize>) -> Self {
        let texts = Texts { joined, bounds };
        let mut keys = pages::room_for(texts.len());
        keys.extend((0..texts.len()).map(|index| label::key(texts.get(index))));
        Self::Texts { texts, keys }
    }

    #[inline]
    pub(super) fn keys(&self) -> Keys<'_> {
        match self {
            Self::Consecutive(first) => Keys::Consecutive(*first),
            Self::Numbers(keys) | Self::Texts { keys, .. } => Keys::Table(keys),
        }
    }

    pub(super) fn write(&self, index: usize, out: &mut String) {
        let number = match self {
            Self::Consecutive(first) => first + index as u64,
            Self::Numbers(numbers) => numbers[index],
            Self::Texts { texts, .. } => return out.push_str(texts.get(index)),
        };
        out.push_str(itoa::Buffer::new().format(number));
    }

    pub(super) fn text(&self, index: usize) -> String {
        let mut text = String::new();
        self.write(index, &mut text);
        text
    }

    /// The position of `text`. Consecutive labels do not know their end, so the caller checks it.
    pub(super) fn find(&self, text: &str) -> Option<Vertex> {
        let index = match self {
            Self::Consecutive(first) => return label::decimal(text)?.checked_sub(*first),
            Self::Numbers(numbers) => numbers.binary_search(&label::decimal(text)?),
            Self::Texts { texts, .. } => return texts.find(text).map(|index| index as u64),
        };
        index.ok().map(|index| index as u64)
    }
}

/// Many strings in one allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Texts {
    joined: String,
    /// Where each string starts, and then where the last one ends.
    bounds: Vec<usize>,
}

impl Texts {
    fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    fn get(&self, index: usize) -> &str {
        &self.joined[self.bounds[index]..self.bounds[index + 1]]
    }

    fn find(&self, text: &str) -> Option<usize> {
        let mut candidates = 0..self.len();
        while !candidates.is_empty() {
            let middle = candidates.start.midpoint(candidates.end);
            match label::natural_order(self.get(middle), text) {
                Ordering::Less => candidates.start = middle + 1,
                Ordering::Equal => return Some(middle),
                Ordering::Greater => candidates.end = middle,
            }
        }
        None
    }
}
