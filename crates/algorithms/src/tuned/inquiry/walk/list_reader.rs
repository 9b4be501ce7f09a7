//! Reads adjacency lists for walkers, and hashes many lists in one vector call.

use std::ops::Range;

use lca_vicinity::{
    Answer, Csr, Error, Graph, GraphError, Keys, Probe, Query, Vertex, Words, Work,
};

use super::cursor::Shelf;
use super::list_guess::ListGuess;
use crate::tuned::prefetch::prefetch;
use crate::tuned::simd::{LANES, MARK_BITS};
use crate::{Order, Ranking};

/// A snapshot, with all that the hot path asks of it unpacked once.
pub(crate) struct Reader<'a> {
    probe: &'a Probe<'a>,
    graph: &'a dyn Graph,
    /// The arrays, if vertices fit 32 bits. Other graphs' lists are copied to the shelf.
    csr: Option<Csr<'a>>,
    targets: &'a [u32],
    /// The key of vertex 0, if the others follow it.
    first_key: Option<u64>,
    ranking: &'a Ranking,
    is_random: bool,
    /// A hashed word shifted right by this is a mark.
    pub(super) shift: u32,
}

/// The keys of several lists side by side, which [`Reader::hash`] turns into levels.
#[derive(Default)]
pub(super) struct Hopper {
    /// In use up to `len`, with a spare block after that so that lists move in whole blocks.
    pub(super) words: Vec<u64>,
    /// For edges, the key of each list's owner.
    owners: Vec<u64>,
    pub(super) len: usize,
}

/// A list that is in the hopper.
#[derive(Clone, Copy, Default)]
pub(super) struct List {
    /// Where [`Reader::neighbor`] finds its first entry.
    pub(super) first: usize,
    pub(super) len: u32,
    pub(super) in_hopper: usize,
}

impl Hopper {
    #[cold]
    fn grow(&mut self, len: usize) {
        self.words.resize(len, 0);
        self.owners.resize(len, 0);
    }
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(super) fn new(probe: &'a Probe<'a>) -> Self {
        let (graph, ranking) = (probe.graph(), probe.ranking());
        let (csr, targets, first_key) = match probe.csr().map(|csr| (csr, csr.parts())) {
            Some((csr, (_, Words::Narrow(targets), Keys::Consecutive(key)))) => {
                (Some(csr), targets, Some(key))
            }
            Some((csr, (_, Words::Narrow(targets), _))) => (Some(csr), targets, None),
            _ => (None, &[][..], None),
        };
        let is_random = matches!(ranking.order(), Order::Random);
        let shift = if is_random { ranking.level_bits().saturating_sub(MARK_BITS) } else { 0 };
        Self { probe, graph, csr, targets, first_key, ranking, is_random, shift }
    }

    #[inline(always)]
    pub(super) fn neighbor(&self, shelf: &Shelf, index: usize) -> Vertex {
        if self.csr.is_some() { self.targets[index].into() } else { shelf.copies[index] }
    }

    /// What an earlier inquiry found at `v`, if it is in the shared cache.
    #[inline(always)]
    pub(super) fn recall(&self, v: Vertex) -> Option<Option<Vertex>> {
        self.probe.recall_note(Query::Vertex(v)).map(Answer::vertex)
    }

    #[inline(always)]
    pub(super) fn remember(&self, v: Vertex, found: Option<Vertex>) {
        self.probe.remember_note(Query::Vertex(v), found.map_or(Answer::None, Answer::Vertex));
    }

    /// Starts the first of a list's two dependent loads.
    #[inline(always)]
    pub(super) fn prefetch_offsets(&self, v: Vertex) {
        match self.csr.as_ref().map(|csr| csr.parts().0) {
            Some(Words::Narrow(offsets)) => prefetch(offsets, v as usize),
            Some(Words::Wide(offsets)) => prefetch(offsets, v as usize),
            _ => self.graph.prefetch(v),
        }
    }

    /// Starts the second load, which waits for the first. Returns the degree, where that is free.
    #[inline(always)]
    pub(super) fn prefetch_list(&self, v: Vertex) -> usize {
        let Some(Ok(span)) = self.csr.as_ref().map(|csr| csr.span(v)) else { return 0 };
        prefetch(self.targets, span.start);
        prefetch(self.targets, span.start + LANES - 1);
        span.len()
    }

    /// Starts both loads at once, the second over the cache lines around a guess.
    #[inline(always)]
    pub(super) fn prefetch_both(&self, guess: &mut ListGuess, v: Vertex) {
        const LINES: usize = 5;
        self.prefetch_offsets(v);
        if let Some(csr) = &self.csr
            && let Some(start) = guess.start_of(csr, self.targets.len(), v)
        {
            let first = start.wrapping_sub((LINES - 2) * LANES / 2);
            (0..LINES).for_each(|line| prefetch(self.targets, first.wrapping_add(line * LANES)));
        }
    }

    /// Puts the keys of the list of `v` in the hopper. Where vertices are marked, an inquiry's
    /// first list is followed by the key of `v`, whose mark nothing else gives.
    #[inline(always)]
    pub(super) fn gather(
        &self,
        edges: bool,
        v: Vertex,
        shelf: &mut Shelf,
        hopper: &mut Hopper,
        work: &mut Work,
    ) -> Result<List, Error> {
        let span = match &self.csr {
            Some(csr) => csr.span(v)?,
            None => self.copy_list(v, shelf)?,
        };
        let (at, len) = (hopper.len, span.len());
        work.lists += 1;
        work.entries += len as u64;
        self.check_budget(work)?;
        let Ok(short_len) = u32::try_from(len) else {
            return Err(Error::unsupported("a vertex has 2^32 neighbors or more"));
        };
        if hopper.words.len() <= at + len + LANES {
            hopper.grow(at + len + LANES + 1);
        }
        let (words, block) =
            (&mut hopper.words[at..], self.targets.get(span.start..span.start + LANES));
        let own_key = match (self.first_key, block) {
            (Some(first), Some(block)) if len <= LANES => {
                let block: [u32; LANES] = block.try_into().unwrap_or_default();
                words[..LANES].copy_from_slice(&block.map(|u| first.wrapping_add(u.into())));
                first.wrapping_add(v)
            }
            _ => self.any_keys(v, shelf, span.clone(), &mut words[..len])?,
        };
        if edges {
            hopper.owners[at..at + LANES].fill(own_key);
            if len > LANES {
                hopper.owners[at..at + len].fill(own_key);
            }
        } else if work.lists == 1 {
            words[len] = own_key;
            hopper.len += 1;
        }
        hopper.len += len;
        Ok(List { first: span.start, len: short_len, in_hopper: at })
    }

    /// Turns every key in the hopper into a level. Whole blocks leave no remainder to branch on.
    #[inline(always)]
    pub(super) fn hash(&self, edges: bool, hopper: &mut Hopper) {
        let len = hopper.len.next_multiple_of(LANES);
        if edges {
            self.ranking.edge_levels(&mut hopper.words[..len], &mut hopper.owners[..len]);
        } else {
            self.ranking.levels(&mut hopper.words[..len]);
        }
    }

    /// Turns the levels of the list of `v` into marks, where the order is more than levels.
    #[inline(always)]
    pub(super) fn weigh(
        &self,
        edges: bool,
        v: Vertex,
        list: List,
        shelf: &Shelf,
        hopper: &mut Hopper,
        work: &mut Work,
    ) -> Result<(), Error> {
        if self.is_random { Ok(()) } else { self.weigh_each(edges, v, list, shelf, hopper, work) }
    }

    #[inline(never)]
    fn weigh_each(
        &self,
        edges: bool,
        v: Vertex,
        list: List,
        shelf: &Shelf,
        hopper: &mut Hopper,
        work: &mut Work,
    ) -> Result<(), Error> {
        let (ranking, len) = (self.ranking, list.len as usize);
        let levels =
            &mut hopper.words[list.in_hopper..][..len + usize::from(!edges && work.lists == 1)];
        let priorities =
            if let Order::Priority(table) = ranking.order() { Some(table) } else { None };
        if priorities.is_none() {
            work.degrees += levels.len() as u64 + u64::from(edges);
            self.check_budget(work)?;
        }
        let weight = |u| match (priorities, &self.csr) {
            (Some(table), _) => Ok(table.weight(u)),
            (None, Some(csr)) => csr.degree(u),
            (None, None) => self.graph.degree(u),
        };
        let own = if edges { weight(v)? } else { 0 };
        for (i, level) in levels.iter_mut().enumerate() {
            // The degrees of a hub's neighbours lie all over the graph.
            if priorities.is_none() && i + LANES < len {
                self.prefetch_offsets(self.neighbor(shelf, list.first + i + LANES));
            }
            let weight = weight(if i < len { self.neighbor(shelf, list.first + i) } else { v })?;
            let mark = if edges {
                ranking.edge_mark(ranking.edge_rank(*level, [0; 2], [own, weight]))
            } else {
                ranking.vertex_mark(ranking.vertex_rank(*level, 0, weight))
            };
            *level = if priorities.is_some() {
                mark >> (u64::BITS - MARK_BITS)
            } else {
                leading_digits(mark)
            };
        }
        Ok(())
    }

    fn copy_list(&self, v: Vertex, shelf: &mut Shelf) -> Result<Range<usize>, GraphError> {
        let start = shelf.copies.len();
        self.graph.neighbors(v, &mut shelf.copies)?;
        Ok(start..shelf.copies.len())
    }

    /// Writes the keys of any list, and returns the key of its owner.
    #[inline(always)]
    fn any_keys(
        &self,
        v: Vertex,
        shelf: &Shelf,
        span: Range<usize>,
        keys: &mut [u64],
    ) -> Result<u64, GraphError> {
        if self.csr.is_none() {
            keys.copy_from_slice(&shelf.copies[span]);
        } else {
            let first = self.first_key.unwrap_or(0);
            keys.iter_mut()
                .zip(&self.targets[span])
                .for_each(|(key, &u)| *key = first.wrapping_add(u.into()));
        }
        match self.first_key {
            Some(first) => Ok(first.wrapping_add(v)),
            None => self.graph.keys(keys).and_then(|()| self.graph.key(v)),
        }
    }

    #[inline(always)]
    fn check_budget(&self, work: &Work) -> Result<(), Error> {
        let limit = self.probe.budget();
        if work.reads() > limit { Err(Error::Budget { limit }) } else { Ok(()) }
    }
}

/// A mark of any size as six bits of length and its leading digits, which keeps the order.
fn leading_digits(mark: u64) -> u64 {
    const DIGITS: u32 = MARK_BITS - 6;
    let length = mark.max(1).ilog2();
    u64::from(length) << DIGITS | (mark << (63 - length) << 1) >> (u64::BITS - DIGITS)
}
