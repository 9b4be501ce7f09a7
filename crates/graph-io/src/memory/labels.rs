//! The label of each vertex of a graph in memory.

use lca_vicinity::{Keys, Vertex, label};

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
        let (mut texts, mut keys) = (Texts::default(), Vec::new());
        for text in labels {
            texts.push(text.as_ref());
            keys.push(label::key(text.as_ref()));
        }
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
            Self::Texts { texts, .. } => texts.spans.binary_search_by(|&(start, end)| {
                label::natural_order(&texts.joined[start..end], text)
            }),
        };
        index.ok().map(|index| index as u64)
    }
}

/// Many strings in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Texts {
    joined: String,
    spans: Vec<(usize, usize)>,
}

impl Texts {
    fn push(&mut self, text: &str) {
        let start = self.joined.len();
        self.joined.push_str(text);
        self.spans.push((start, self.joined.len()));
    }

    #[inline]
    fn get(&self, index: usize) -> &str {
        let (start, end) = self.spans[index];
        &self.joined[start..end]
    }
}
