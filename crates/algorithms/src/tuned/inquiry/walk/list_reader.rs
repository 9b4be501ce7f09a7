//! Reads adjacency lists for walkers, and gathers the keys of many lists for one call of the hash.
//!
//! Where the graph has arrays, the reader goes to them directly and copies no neighbours. The lists
//! of any other graph are copied to the inquiry's arena. Either way it bypasses the probe, so it
//! counts each read and checks the budget itself. A list's *owner* is the vertex whose list it is.

use std::cell::RefCell;
use std::ops::Range;

use lca_vicinity::{
    Answer, Csr, Error, Graph, GraphError, Keys, Probe, Query, Vertex, Words, Work,
};

use super::cursor::ListArena;
use super::list_guess::ListGuess;
use super::prefixes::Prefixes;
use crate::tuned::prefetch::prefetch;
use crate::tuned::simd::{LANES, MARK_BITS};
use crate::{Order, Ranking};

/// A list of up to this many entries is quicker to hash again than to look up among the prefixes.
const MAX_SHORT_LIST: usize = 32;
/// A list gets a prefix only if it is over this many times the mean length. Otherwise a dense graph
/// would fill the memo with ordinary vertices, which inquiries seldom meet twice.
const HUB_FACTOR: u64 = 2;

/// What outlives an inquiry: the prefixes of long lists, and a buffer in which to hash such a list.
#[derive(Default)]
pub(super) struct HubMemo {
    pub(super) prefixes: RefCell<Prefixes>,
    pub(super) buffer: RefCell<HashBuffer>,
}

/// A snapshot of the graph, with all that the hot path needs from it looked up once.
pub(crate) struct ListReader<'a> {
    probe: &'a Probe<'a>,
    pub(super) graph: &'a dyn Graph,
    /// The arrays, if vertices fit 32 bits. Other graphs' lists are copied to the arena.
    pub(super) csr: Option<Csr<'a>>,
    /// All lists side by side, if `csr` is there.
    targets: &'a [u32],
    /// If keys are consecutive, the key of vertex 0. A key is then one addition away from its
    /// vertex.
    first_key: Option<u64>,
    pub(super) ranking: &'a Ranking,
    /// Whether ranks go by level alone, so that the top bits of a level are a mark.
    pub(super) is_random: bool,
    /// Whether a list comes with the marks of its edges.
    pub(super) edge_marks: bool,
    /// A hashed word shifted right by this is a mark.
    pub(super) shift: u32,
    pub(super) hubs: &'a HubMemo,
}

/// The keys of several lists side by side, which [`ListReader::hash`] turns into levels.
#[derive(Default)]
pub(super) struct HashBuffer {
    /// In use up to `len`, with a spare block after that so that lists move in whole blocks.
    pub(super) words: Vec<u64>,
    /// If edges are marked, the key of the list's owner beside each word.
    pub(super) owners: Vec<u64>,
    pub(super) len: usize,
}

/// A list whose keys have been put in the [`HashBuffer`].
#[derive(Clone, Copy, Default)]
pub(super) struct GatheredList {
    /// Where [`ListReader::neighbor`] finds its first entry.
    pub(super) first: usize,
    pub(super) len: u32,
    /// The entries that are in the buffer: all, or none if it is read from its prefix.
    pub(super) hashed: u32,
    /// Whether the key of its owner follows them.
    pub(super) with_owner: bool,
    /// Where its words start in the buffer.
    pub(super) in_buffer: usize,
}

impl HashBuffer {
    #[cold]
    fn grow(&mut self, len: usize) {
        self.words.resize(len, 0);
        self.owners.resize(len, 0);
    }
}

impl<'a> ListReader<'a> {
    #[inline(always)]
    pub(super) fn new(probe: &'a Probe<'a>, edge_marks: bool, hubs: &'a HubMemo) -> Self {
        hubs.prefixes.borrow_mut().make_room();
        let graph = probe.graph();
        let ranking = probe.ranking();
        let (csr, targets, first_key) = match probe.csr().map(|csr| (csr, csr.parts())) {
            Some((csr, (_, Words::Narrow(targets), Keys::Consecutive(key)))) => {
                (Some(csr), targets, Some(key))
            }
            Some((csr, (_, Words::Narrow(targets), _))) => (Some(csr), targets, None),
            _ => (None, &[][..], None),
        };
        let is_random = matches!(ranking.order(), Order::Random);
        let shift = if is_random { ranking.level_bits().saturating_sub(MARK_BITS) } else { 0 };
        Self { probe, graph, csr, targets, first_key, ranking, is_random, edge_marks, shift, hubs }
    }

    /// The neighbour at an index that a cursor gave.
    #[inline(always)]
    pub(super) fn neighbor(&self, arena: &ListArena, index: usize) -> Vertex {
        if self.csr.is_some() { self.targets[index].into() } else { arena.copies[index] }
    }

    /// What an earlier inquiry found for the root `v`. The outer `None` means that the shared cache
    /// does not have it.
    #[inline(always)]
    pub(super) fn recall(&self, v: Vertex) -> Option<Option<Vertex>> {
        self.probe.recall_note(Query::Vertex(v)).map(Answer::vertex)
    }

    #[inline(always)]
    pub(super) fn remember(&self, v: Vertex, found: Option<Vertex>) {
        self.probe.remember_note(Query::Vertex(v), found.map_or(Answer::None, Answer::Vertex));
    }

    /// Starts the first of a list's two dependent loads, that of its offset.
    #[inline(always)]
    pub(super) fn prefetch_offsets(&self, v: Vertex) {
        match self.csr.as_ref().map(|csr| csr.parts().0) {
            Some(Words::Narrow(offsets)) => prefetch(offsets, v as usize),
            Some(Words::Wide(offsets)) => prefetch(offsets, v as usize),
            _ => self.graph.prefetch(v),
        }
    }

    /// Starts the second load, which waits for the first. Returns how many entries the list will
    /// take in the arena, where that is free to tell.
    #[inline(always)]
    pub(super) fn prefetch_list(&self, v: Vertex) -> usize {
        let Some(Ok(span)) = self.csr.as_ref().map(|csr| csr.span(v)) else { return 0 };
        prefetch(self.targets, span.start);
        prefetch(self.targets, span.start + LANES - 1);
        if self.is_long(v, span.len()) { 0 } else { span.len() }
    }

    /// Whether a list is read from its prefix. Prefixes outlive the inquiry, so the graph must be
    /// one that cannot change.
    #[inline(always)]
    fn is_long(&self, v: Vertex, len: usize) -> bool {
        len > MAX_SHORT_LIST
            && self.probe.is_fixed()
            && v <= u32::MAX.into()
            && self.csr.is_some_and(|csr| {
                let entries_if_all_as_long = (len as u64).saturating_mul(csr.vertex_count());
                entries_if_all_as_long > HUB_FACTOR * self.targets.len() as u64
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
            // A cache line holds `LANES` targets. The lines are centred on a list that starts at
            // the guess, and is up to two lines long.
            let first = start.wrapping_sub((LINES - 2) * LANES / 2);
            for line in 0..LINES {
                prefetch(self.targets, first.wrapping_add(line * LANES));
            }
        }
    }

    /// Finds the list of `v`, as a range of indices for [`neighbor`](Self::neighbor), and charges
    /// the inquiry for it.
    #[inline(always)]
    pub(super) fn find(
        &self,
        v: Vertex,
        arena: &mut ListArena,
        work: &mut Work,
    ) -> Result<Range<usize>, Error> {
        let span = match &self.csr {
            Some(csr) => csr.span(v)?,
            None => self.copy_list(v, arena)?,
        };
        work.lists += 1;
        work.entries += span.len() as u64;
        self.check_budget(work)?;
        Ok(span)
    }

    /// Puts the keys of a list in the buffer, unless it is read from its prefix. `with_owner` adds
    /// the key of `v`, whose mark nothing else gives at the root of an inquiry.
    #[inline(always)]
    pub(super) fn gather(
        &self,
        edge_marks: bool,
        v: Vertex,
        span: Range<usize>,
        with_owner: bool,
        arena: &ListArena,
        buffer: &mut HashBuffer,
    ) -> Result<GatheredList, Error> {
        let Ok(len) = u32::try_from(span.len()) else {
            return Err(Error::unsupported("a vertex has 2^32 neighbors or more"));
        };
        let hashed = if self.is_long(v, span.len()) { span.start..span.start } else { span };
        let list = self.gather_whole(edge_marks, v, hashed, with_owner, arena, buffer)?;
        Ok(GatheredList { len, ..list })
    }

    /// Like [`gather`](Self::gather), but takes all of `span`, however long.
    #[inline(always)]
    pub(super) fn gather_whole(
        &self,
        edge_marks: bool,
        v: Vertex,
        span: Range<usize>,
        with_owner: bool,
        arena: &ListArena,
        buffer: &mut HashBuffer,
    ) -> Result<GatheredList, Error> {
        let at = buffer.len;
        let len = span.len();
        if buffer.words.len() <= at + len + LANES {
            buffer.grow(at + len + LANES + 1);
        }
        let words = &mut buffer.words[at..];
        let block = self.targets.get(span.start..span.start + LANES);
        let own_key = match (self.first_key, block) {
            (Some(first), Some(block)) if len <= LANES => {
                // The common case of a short list. Converting a whole block takes no loop, and the
                // words past the list's end are ignored or overwritten.
                let block: [u32; LANES] = block.try_into().unwrap_or_default();
                words[..LANES].copy_from_slice(&block.map(|u| first.wrapping_add(u.into())));
                first.wrapping_add(v)
            }
            _ => self.write_keys(v, arena, span.clone(), &mut words[..len])?,
        };
        if edge_marks {
            // Again a whole block first, because a fixed length takes no loop.
            buffer.owners[at..at + LANES].fill(own_key);
            if len > LANES {
                buffer.owners[at..at + len].fill(own_key);
            }
        } else if with_owner {
            words[len] = own_key;
            buffer.len += 1;
        }
        buffer.len += len;
        Ok(GatheredList {
            first: span.start,
            len: len as u32,
            hashed: len as u32,
            with_owner,
            in_buffer: at,
        })
    }

    fn copy_list(&self, v: Vertex, arena: &mut ListArena) -> Result<Range<usize>, GraphError> {
        let start = arena.copies.len();
        self.graph.neighbors(v, &mut arena.copies)?;
        Ok(start..arena.copies.len())
    }

    /// Writes the keys of a list of any length in any graph, and returns the key of its owner.
    #[inline(always)]
    fn write_keys(
        &self,
        v: Vertex,
        arena: &ListArena,
        span: Range<usize>,
        keys: &mut [u64],
    ) -> Result<u64, GraphError> {
        // Without consecutive keys this writes the vertices, for the graph to turn into keys below.
        if self.csr.is_none() {
            keys.copy_from_slice(&arena.copies[span]);
        } else {
            let first = self.first_key.unwrap_or(0);
            for (key, &u) in keys.iter_mut().zip(&self.targets[span]) {
                *key = first.wrapping_add(u.into());
            }
        }
        match self.first_key {
            Some(first) => Ok(first.wrapping_add(v)),
            None => {
                self.graph.keys(keys)?;
                self.graph.key(v)
            }
        }
    }

    #[inline(always)]
    pub(super) fn check_budget(&self, work: &Work) -> Result<(), Error> {
        let limit = self.probe.budget();
        if work.reads() > limit { Err(Error::Budget { limit }) } else { Ok(()) }
    }
}
