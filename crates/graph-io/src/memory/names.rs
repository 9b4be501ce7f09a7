//! Four-byte stand-ins for labels while a graph is gathered, and their final handles.
//!
//! A vertex's *handle* is the position of its label in natural order, which is not known until the
//! last label has come. Until then it has a *name*. A small number is its own name, so that an
//! ordinary edge list needs no hashing. Any other label is listed in a dictionary, and named by its
//! number there.

use super::dictionary::Entries;
use super::label_order;
use super::labels::Labels;
use super::lookups::Lookups;
use super::small_numbers::SmallNumbers;
use super::{pages, threads};
use crate::Error;
use crate::formats::sink::{Label, Spelling};

pub(super) type Name = u32;
/// The name of the dictionary's first label. The numbers below it are the small ones.
pub(super) const FIRST_LISTED: Name = 1 << 31;
/// So that the small numbers and the listed labels together have handles of 32 bits.
pub(super) const MOST_LISTED: u32 = (1 << 31) - 1;
/// In the dictionary, a large number is this byte and then its own. No text has this byte.
const NUMBER_MARK: u8 = 0xff;

/// Every use of a name.
#[derive(Debug, Default)]
pub(super) struct Mentions {
    pub(super) edges: Vec<[Name; 2]>,
    /// The vertices that were added with no side, and those with one.
    pub(super) vertices: Vec<Name>,
    pub(super) balls: Vec<Name>,
    pub(super) bins: Vec<Name>,
}

/// A position in [`Mentions`].
#[derive(Clone, Copy, Debug)]
pub(super) enum Mention {
    /// Counts the ends of all edges.
    End(usize),
    Vertex(usize),
    Ball(usize),
    Bin(usize),
}

impl Mentions {
    #[inline]
    pub(super) fn set(&mut self, mention: Mention, name: Name) {
        match mention {
            Mention::End(at) => self.edges.as_flattened_mut()[at] = name,
            Mention::Vertex(at) => self.vertices[at] = name,
            Mention::Ball(at) => self.balls[at] = name,
            Mention::Bin(at) => self.bins[at] = name,
        }
    }

    fn lists(&mut self) -> [&mut [Name]; 4] {
        [self.edges.as_flattened_mut(), &mut self.vertices, &mut self.balls, &mut self.bins]
    }

    fn rename(&mut self, threads: usize, handle_of: impl Fn(Name) -> u32 + Sync) {
        for names in self.lists() {
            let in_parallel = threads::is_worth_two(names.len(), threads);
            let halves = names.split_at_mut(names.len() / 2);
            threads::both(in_parallel, halves.into(), |half: &mut [Name]| {
                for name in half.iter_mut() {
                    *name = handle_of(*name);
                }
            });
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Names {
    /// One more than the largest small number seen.
    small_bound: u32,
    pub(super) lookups: Lookups,
}

impl Names {
    /// What to put at `mention` for now: the name of `label`, or a placeholder that the lookups
    /// will replace.
    #[inline]
    pub(super) fn name(&mut self, label: Label<'_>, mention: Mention) -> Name {
        match label.0 {
            Spelling::Number(number) if number < FIRST_LISTED.into() => {
                self.small_bound = self.small_bound.max(number as u32 + 1);
                return number as Name;
            }
            Spelling::Number(number) => {
                let mut marked = [NUMBER_MARK; 1 + size_of::<u64>()];
                marked[1..].copy_from_slice(&number.to_ne_bytes());
                self.lookups.ask(&marked, mention);
            }
            Spelling::Text(text) => self.lookups.ask(text.as_bytes(), mention),
        }
        FIRST_LISTED
    }

    /// Names all of `numbers` at once if each is its own name, and otherwise none of them.
    pub(super) fn are_own_names(&mut self, numbers: &[u64]) -> bool {
        let are_small = numbers.iter().fold(0, |bits, number| bits | number) < FIRST_LISTED.into();
        // Every processor has vector instructions to compare signed words of this size.
        if are_small && let Some(largest) = numbers.iter().map(|&number| number as i32).max() {
            self.small_bound = self.small_bound.max(largest as u32 + 1);
        }
        are_small
    }

    /// Replaces each name by its handle. Returns the labels and their count.
    pub(super) fn into_handles(
        self,
        mentions: &mut Mentions,
        threads: usize,
    ) -> Result<(Labels, usize), Error> {
        let (entries, listed) = self.lookups.finish(mentions)?.into_entries();
        let small = SmallNumbers::among(self.small_bound, &mentions.lists());
        if let SmallNumbers::Run(run) = &small
            && listed == 0
        {
            if run.start > 0 {
                mentions.rename(threads, |name| name - run.start);
            }
            return Ok((Labels::Consecutive(run.start.into()), run.len()));
        }

        let small_numbers = small.ascending();
        let count = listed as usize + small_numbers.len();
        let is_number = |place| large_number(entries.get(place).1).is_some();
        if entries.places().all(is_number) {
            let (labels, handles) = order_numbers(&entries, small_numbers);
            mentions.rename(threads, |name| match name.checked_sub(FIRST_LISTED) {
                Some(number) => handles[number as usize],
                None => small.rank(name),
            });
            return Ok((labels, count));
        }
        let (labels, handles) = order_as_text(entries, listed, &small_numbers, threads)?;
        mentions.rename(threads, |name| {
            let number =
                name.checked_sub(FIRST_LISTED).unwrap_or_else(|| listed + small.rank(name));
            handles[number as usize]
        });
        Ok((labels, count))
    }
}

fn large_number(entry: &[u8]) -> Option<u64> {
    entry.strip_prefix(&[NUMBER_MARK])?.try_into().ok().map(u64::from_ne_bytes)
}

/// The labels of a graph that has only numbers, and the handle of each listed one.
fn order_numbers(entries: &Entries, small_numbers: Vec<u64>) -> (Labels, Vec<u32>) {
    let listed = entries.places().map(|place| entries.get(place));
    let mut large: Vec<(u64, u32)> =
        listed.filter_map(|(number, entry)| Some((large_number(entry)?, number))).collect();
    large.sort_unstable_by_key(|&(value, _)| value);
    let mut values = small_numbers;
    let mut handles = pages::zeros(large.len());
    for (value, number) in large {
        handles[number as usize] = values.len() as u32;
        values.push(value);
    }
    (Labels::from_numbers(values), handles)
}

/// The labels of a graph that has some text, and the handles: those of the `listed` entries by
/// their numbers, and then those of the small numbers.
fn order_as_text(
    mut entries: Entries,
    listed: u32,
    small_numbers: &[u64],
    threads: usize,
) -> Result<(Labels, Vec<u32>), Error> {
    let mut places = Vec::with_capacity(listed as usize + small_numbers.len());
    let mut to_spell: Vec<(u32, u64)> = (listed..).zip(small_numbers.iter().copied()).collect();
    for place in entries.places() {
        let (number, entry) = entries.get(place);
        match large_number(entry) {
            Some(value) => to_spell.push((number, value)),
            None => places.push(place),
        }
    }
    for (number, value) in to_spell {
        let place = entries.push(number, itoa::Buffer::new().format(value).as_bytes());
        places.push(place.ok_or(Error::TooManyVertices)?);
    }
    label_order::sort(&entries, &mut places, threads);

    /// How far ahead of the copying the entries are loaded.
    const AHEAD: usize = 16;
    let mut joined = pages::room_for(entries.size());
    let mut bounds = pages::room_for(places.len() + 1);
    let mut handles = pages::zeros(places.len());
    bounds.push(0);
    for (handle, &place) in places.iter().enumerate() {
        let (number, text) = entries.get(place);
        if let Some(&later) = places.get(handle + AHEAD) {
            entries.prefetch(later, text.len());
        }
        joined.extend_from_slice(text);
        bounds.push(joined.len());
        handles[number as usize] = handle as u32;
    }
    joined.shrink_to_fit();
    let joined = String::from_utf8(joined).expect("each entry came from a string");
    Ok((Labels::from_joined(joined, bounds), handles))
}
