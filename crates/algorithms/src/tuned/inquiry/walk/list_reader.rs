//! Reads adjacency lists for walkers, and hashes many lists in one vector call.

use std::cell::RefCell;
use std::ops::Range;

use lca_vicinity::{
    Answer, Csr, Error, Graph, GraphError, Keys, Probe, Query, Vertex, Words, Work,
};

use super::cursor::Shelf;
use super::list_guess::ListGuess;
use super::prefixes::Prefixes;
use crate::tuned::prefetch::prefetch;
use crate::tuned::simd::{LANES, MARK_BITS};
use crate::{Order, Ranking};

/// Shorter lists are hashed anew each time, and so are those under twice the mean.
const LEAST_LONG: usize = 32;

/// What outlives an inquiry, to read long lists with.
#[derive(Default)]
pub(super) struct Hubs {
    pub(super) prefixes: RefCell<Prefixes>,
    pub(super) hopper: RefCell<Hopper>,
}

/// A snapshot, with all that the hot path asks of it unpacked once.
pub(crate) struct Reader<'a> {
    probe: &'a Probe<'a>,
    pub(super) graph: &'a dyn Graph,
    /// The arrays, if vertices fit 32 bits. Other graphs' lists are copied to the shelf.
    pub(super) csr: Option<Csr<'a>>,
    targets: &'a [u32],
    /// The key of vertex 0, if the others follow it.
    first_key: Option<u64>,
    pub(super) ranking: &'a Ranking,
    pub(super) is_random: bool,
    /// Whether a list comes with the marks of its edges.
    pub(super) edges: bool,
    /// A hashed word shifted right by this is a mark.
    pub(super) shift: u32,
    pub(super) hubs: &'a Hubs,
}

/// The keys of several lists side by side, which [`Reader::hash`] turns into levels.
#[derive(Default)]
pub(super) struct Hopper {
    /// In use up to `len`, with a spare block after that so that lists move in whole blocks.
    pub(super) words: Vec<u64>,
    /// For edges, the key of each list's owner.
    pub(super) owners: Vec<u64>,
    pub(super) len: usize,
}

/// A list that is in the hopper.
#[derive(Clone, Copy, Default)]
pub(super) struct List {
    /// Where [`Reader::neighbor`] finds its first entry.
    pub(super) first: usize,
    pub(super) len: u32,
    /// The entries that are in the hopper: all, or none if it is read from its prefix.
    pub(super) hashed: u32,
    /// Whether the key of its owner follows them.
    pub(super) with_owner: bool,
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
    pub(super) fn new(probe: &'a Probe<'a>, edges: bool, hubs: &'a Hubs) -> Self {
        hubs.prefixes.borrow_mut().make_room();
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
        Self { probe, graph, csr, targets, first_key, ranking, is_random, edges, shift, hubs }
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

    /// Starts the second load, which waits for the first. Returns how many entries the list will
    /// take on the shelf, where that is free to tell.
    #[inline(always)]
    pub(super) fn prefetch_list(&self, v: Vertex) -> usize {
        let Some(Ok(span)) = self.csr.as_ref().map(|csr| csr.span(v)) else { return 0 };
        prefetch(self.targets, span.start);
        prefetch(self.targets, span.start + LANES - 1);
        if self.is_long(v, span.len()) { 0 } else { span.len() }
    }

    /// Whether a list is read from its prefix. That takes arrays which cannot change.
    #[inline(always)]
    fn is_long(&self, v: Vertex, len: usize) -> bool {
        len > LEAST_LONG
            && self.probe.is_fixed()
            && v <= u32::MAX.into()
            && self.csr.is_some_and(|csr| {
                (len as u64).saturating_mul(csr.vertex_count()) > 2 * self.targets.len() as u64
            })
            && !self.hubs.prefixes.borrow().is_full()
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

    /// Finds the list of `v`, and counts it.
    #[inline(always)]
    pub(super) fn find(
        &self,
        v: Vertex,
        shelf: &mut Shelf,
        work: &mut Work,
    ) -> Result<Range<usize>, Error> {
        let span = match &self.csr {
            Some(csr) => csr.span(v)?,
            None => self.copy_list(v, shelf)?,
        };
        work.lists += 1;
        work.entries += span.len() as u64;
        self.check_budget(work).map(|()| span)
    }

    /// Puts the keys of a list in the hopper, unless it is read from its prefix. `with_owner` adds
    /// the key of `v`, whose mark nothing else gives at the root of an inquiry.
    #[inline(always)]
    pub(super) fn gather(
        &self,
        edges: bool,
        v: Vertex,
        span: Range<usize>,
        with_owner: bool,
        shelf: &Shelf,
        hopper: &mut Hopper,
    ) -> Result<List, Error> {
        let Ok(len) = u32::try_from(span.len()) else {
            return Err(Error::unsupported("a vertex has 2^32 neighbors or more"));
        };
        let hashed = if self.is_long(v, span.len()) { span.start..span.start } else { span };
        Ok(List { len, ..self.load(edges, v, hashed, with_owner, shelf, hopper)? })
    }

    #[inline(always)]
    pub(super) fn load(
        &self,
        edges: bool,
        v: Vertex,
        span: Range<usize>,
        with_owner: bool,
        shelf: &Shelf,
        hopper: &mut Hopper,
    ) -> Result<List, Error> {
        let (at, len) = (hopper.len, span.len());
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
        } else if with_owner {
            words[len] = own_key;
            hopper.len += 1;
        }
        hopper.len += len;
        Ok(List {
            first: span.start,
            len: len as u32,
            hashed: len as u32,
            with_owner,
            in_hopper: at,
        })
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
    pub(super) fn check_budget(&self, work: &Work) -> Result<(), Error> {
        let limit = self.probe.budget();
        if work.reads() > limit { Err(Error::Budget { limit }) } else { Ok(()) }
    }
}
