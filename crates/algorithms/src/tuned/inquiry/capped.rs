//! `coloring-capped` inquiries that read each list once.
//!
//! A *proposal* is a vertex with one colour of its palette. Its *rivals* are the earlier proposals of
//! that colour at the neighbours. The rule lets a proposal win unless a rival won, or an earlier one of
//! its own vertex did. Explored as a graph of proposals, that reads a vertex's list and ranks all its
//! neighbours and its whole palette again for each colour.
//!
//! Here a vertex is read once, and keeps its undecided proposals in a queue. They are decided in their
//! order until one wins, so its own earlier proposals need no asking. The first one wins unless a rival
//! does, and a rival's vertex is advanced just as far as that rival. This is the same recursion on the
//! same ranks, so the answers are the same. A vertex only ever waits for earlier proposals than its
//! first, so it is on the stack at most once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::HashMap;
use lca_ordering::Rank;
use lca_vicinity::{MemoStamp, Work};

use crate::Order;
use crate::plugin::*;
use crate::rules::capped::Capped;
use crate::rules::passes::sorted;

/// Hashing so many entries of a list again counts as one read, so that the budget bounds the time.
const HASHES_PER_READ: usize = 16;
/// Far more than the rounding error of a few operations on floats.
const FLOAT_MARGIN: f64 = 1.0 + 1e-9;
/// A table that has grown beyond this is shrunk, or else every later inquiry would clear it.
const CHOOSERS_KEPT: usize = 1024;

pub(crate) struct LazyCapped {
    capped: Capped,
    /// The order of proposals, in which hubs come first.
    ranking: Ranking,
    stamp: MemoStamp,
    /// The vertices that were visited, and where each is among them.
    choosers: Vec<Chooser>,
    places: HashMap<Vertex, usize>,
    proposals_held: usize,
    lists: Lists,
    /// The choosers whose first proposals are being decided, each waiting for the next.
    stack: Vec<Waiting>,
    /// Their rivals that are still to be asked, the earliest last.
    rivals: Vec<(Rank, Vertex)>,
    /// Buffers for hashing: places in `lists`, levels, and colours.
    candidates: Vec<usize>,
    levels: Vec<u64>,
    colors: Vec<u64>,
}

/// The lists of all choosers, end to end.
#[derive(Default)]
struct Lists {
    vertices: Vec<Vertex>,
    keys: Vec<u64>,
    degrees: Vec<u64>,
    /// The size of each one's palette, which is 0 if it has a preset.
    palettes: Vec<u32>,
}

/// A vertex that is choosing its colour. It is done once it has no proposal left.
struct Chooser {
    vertex: Vertex,
    /// Its part of [`Lists`].
    list: Range<usize>,
    undecided: BinaryHeap<Reverse<Proposal>>,
    color: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Proposal {
    rank: Rank,
    color: u32,
    level: u64,
}

struct Waiting {
    chooser: usize,
    color: u32,
    /// Where its rivals start.
    first_rival: usize,
}

impl Evaluator for LazyCapped {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        if let Some(color) = self.capped.preset(probe, v)? {
            return Ok(Answer::Number(color.into()));
        }
        if !probe.keeps_tables(&mut self.stamp) {
            self.forget();
        }
        self.stack.clear();
        self.rivals.clear();
        let color = self.color_of(probe, v).inspect_err(|_| {
            probe.foresee(self.rivals.iter().rev().map(|&(_, rival)| rival));
        })?;
        Ok(color.map_or(Answer::None, |color| Answer::Number(color.into())))
    }
}

impl LazyCapped {
    /// `ranking` is the tilted one.
    pub(crate) fn new(capped: Capped, ranking: Ranking) -> Self {
        Self {
            capped,
            ranking,
            stamp: MemoStamp::default(),
            choosers: Vec::new(),
            places: HashMap::new(),
            proposals_held: 0,
            lists: Lists::default(),
            stack: Vec::new(),
            rivals: Vec::new(),
            candidates: Vec::new(),
            levels: Vec::new(),
            colors: Vec::new(),
        }
    }

    fn forget(&mut self) {
        self.choosers.clear();
        self.places.clear();
        self.places.shrink_to(CHOOSERS_KEPT);
        self.proposals_held = 0;
        self.lists.truncate(0);
    }

    fn color_of(&mut self, probe: &mut Probe, v: Vertex) -> Result<Option<u32>, InquiryError> {
        let root = self.visit(probe, v)?;
        while let Some(&Reverse(first)) = self.choosers[root].undecided.peek() {
            self.start_deciding(probe, root, first)?;
            while !self.stack.is_empty() {
                self.step(probe)?;
            }
        }
        Ok(self.choosers[root].color)
    }

    /// Asks the next rival of the chooser on top of the stack.
    fn step(&mut self, probe: &mut Probe) -> Result<(), InquiryError> {
        let Some(&Waiting { chooser, color, first_rival }) = self.stack.last() else {
            return Ok(());
        };
        let Some(&(rival_rank, rival)) = self.rivals[first_rival..].last() else {
            let winner = &mut self.choosers[chooser];
            winner.color = Some(color);
            winner.undecided.clear();
            probe.remember_note(Query::Vertex(winner.vertex), Answer::Number(color.into()));
            self.stack.pop();
            return Ok(());
        };
        let rival = self.visit(probe, rival)?;
        match self.choosers[rival].undecided.peek() {
            Some(&Reverse(first)) if (first.rank, first.color) <= (rival_rank, color) => {
                self.start_deciding(probe, rival, first)?;
            }
            _ if self.choosers[rival].color == Some(color) => {
                self.choosers[chooser].undecided.pop();
                self.rivals.truncate(first_rival);
                self.stack.pop();
            }
            _ => _ = self.rivals.pop(),
        }
        Ok(())
    }

    /// The place of `v` among the choosers. Reads its list if it is new.
    fn visit(&mut self, probe: &mut Probe, v: Vertex) -> Result<usize, InquiryError> {
        if let Some(&place) = self.places.get(&v) {
            return Ok(place);
        }
        let mut chooser =
            Chooser { vertex: v, list: 0..0, undecided: BinaryHeap::new(), color: None };
        match probe.recall_note(Query::Vertex(v)).and_then(Answer::number) {
            Some(color) => chooser.color = Some(color as u32),
            None => {
                chooser.list = self.lists.read(probe, &self.capped, v)?;
                chooser.undecided = self.proposals(probe, v, chooser.list.clone())?;
            }
        }
        self.proposals_held += chooser.undecided.len();
        self.places.insert(v, self.choosers.len());
        self.choosers.push(chooser);
        let bytes = self.choosers.len() * (size_of::<Chooser>() + size_of::<(Vertex, usize)>())
            + self.proposals_held * size_of::<Proposal>()
            + self.lists.vertices.len() * Lists::BYTES_PER_ENTRY;
        probe.hold(8 * bytes as u64);
        Ok(self.choosers.len() - 1)
    }

    /// The proposals of `v`, but for the colours that its neighbours have as presets.
    fn proposals(
        &mut self,
        probe: &Probe,
        v: Vertex,
        list: Range<usize>,
    ) -> Result<BinaryHeap<Reverse<Proposal>>, InquiryError> {
        let key = probe.key(v)?;
        let degree = list.len() as u64;
        let palette = self.capped.palette(degree);
        self.levels.clear();
        self.levels.resize(palette as usize, key);
        self.colors.clear();
        self.colors.extend(0..u64::from(palette));
        self.ranking.pair_levels(&mut self.levels, &mut self.colors);

        let priority = self.priority(v);
        let proposal = |(color, &level)| {
            Reverse(Proposal { rank: self.rank(level, key, degree, priority), color, level })
        };
        let mut proposals: Vec<_> = (0..).zip(&self.levels).map(proposal).collect();
        if !self.capped.presets.is_empty() {
            let neighbors = self.lists.vertices[list].iter();
            let mut held: Vec<_> = neighbors.filter_map(|u| self.capped.presets.get(u)).collect();
            held.sort_unstable();
            proposals.retain(|Reverse(proposal)| held.binary_search(&&proposal.color).is_err());
        }
        Ok(proposals.into())
    }

    /// Puts a chooser on the stack, with the rivals of its first proposal.
    fn start_deciding(
        &mut self,
        probe: &mut Probe,
        chooser: usize,
        own: Proposal,
    ) -> Result<(), InquiryError> {
        let v = self.choosers[chooser].vertex;
        let list = self.choosers[chooser].list.clone();
        let mut work = Work::default();
        work.entries = (list.len() / HASHES_PER_READ) as u64;
        probe.charge(work)?;
        self.hash_color_at_neighbors(list.clone(), own.color);

        // A rank is a level divided by the squared degree. Floats dismiss most neighbours without that
        // division, and the 1 allows for its rounding down.
        let squared = |degree: u64| degree as f64 * degree as f64;
        let bound = (own.level as f64 / squared(list.len() as u64).max(1.0) + 1.0) * FLOAT_MARGIN;
        let own_priority = self.priority(v);
        let first_rival = self.rivals.len();
        for (&at, &level) in self.candidates.iter().zip(&self.levels) {
            let u = self.lists.vertices[at];
            let degree = self.lists.degrees[at];
            let priority = self.priority(u);
            if priority == own_priority && level as f64 > bound * squared(degree) {
                continue;
            }
            let rank = self.rank(level, self.lists.keys[at], degree, priority);
            if rank < own.rank || (rank == own.rank && self.wins_tie(probe, [u, v], own.color)?) {
                self.rivals.push((rank, u));
            }
        }
        self.rivals[first_rival..].sort_unstable_by_key(|&(rank, _)| Reverse(rank));
        self.stack.push(Waiting { chooser, color: own.color, first_rival });
        Ok(())
    }

    /// Fills `candidates` with the entries of `list` that have `color` in their palettes, and `levels`
    /// with the levels of those proposals.
    fn hash_color_at_neighbors(&mut self, list: Range<usize>, color: u32) {
        self.candidates.resize(list.len(), 0);
        let mut count = 0;
        for (at, &palette) in list.clone().zip(&self.lists.palettes[list]) {
            // Each is written, and only those that pass are counted, which takes no branch.
            self.candidates[count] = at;
            count += usize::from(color < palette);
        }
        self.candidates.truncate(count);
        self.levels.clear();
        self.levels.extend(self.candidates.iter().map(|&at| self.lists.keys[at]));
        self.colors.clear();
        self.colors.resize(count, color.into());
        self.ranking.pair_levels(&mut self.levels, &mut self.colors);
    }

    #[inline]
    fn priority(&self, v: Vertex) -> u64 {
        match self.ranking.order() {
            Order::Priority(priorities) => priorities.weight(v),
            _ => 0,
        }
    }

    #[inline]
    fn rank(&self, level: u64, key: u64, degree: u64, priority: u64) -> Rank {
        self.ranking.tilt_rank(self.ranking.vertex_rank(level, key, priority), false, degree)
    }

    /// Whether the first of two vertices whose keys collide proposes `color` before the second.
    #[cold]
    fn wins_tie(
        &self,
        probe: &mut Probe,
        vertices: [Vertex; 2],
        color: u32,
    ) -> Result<bool, InquiryError> {
        let pairs = vertices.map(|vertex| Choice { vertex, option: color });
        Ok(sorted(&mut probe.reordered(&self.ranking), &pairs)?[0] == pairs[0])
    }
}

impl Lists {
    const BYTES_PER_ENTRY: usize = 3 * size_of::<u64>() + size_of::<u32>();

    /// Appends the list of `v`, or on an error nothing, and returns where it is.
    fn read(
        &mut self,
        probe: &mut Probe,
        capped: &Capped,
        v: Vertex,
    ) -> Result<Range<usize>, InquiryError> {
        let start = self.vertices.len();
        self.append(probe, capped, v).inspect_err(|_| self.truncate(start))?;
        Ok(start..self.vertices.len())
    }

    fn append(
        &mut self,
        probe: &mut Probe,
        capped: &Capped,
        v: Vertex,
    ) -> Result<(), InquiryError> {
        let start = self.vertices.len();
        probe.neighbors(v, &mut self.vertices)?;
        let neighbors = &self.vertices[start..];
        self.keys.extend_from_slice(neighbors);
        probe.graph().keys(&mut self.keys[start..])?;
        for &u in neighbors {
            let has_preset = capped.presets.contains_key(&u);
            let degree = if has_preset { 0 } else { probe.degree(u)? };
            self.degrees.push(degree);
            self.palettes.push(if has_preset { 0 } else { capped.palette(degree) });
        }
        Ok(())
    }

    fn truncate(&mut self, len: usize) {
        self.vertices.truncate(len);
        self.keys.truncate(len);
        self.degrees.truncate(len);
        self.palettes.truncate(len);
    }
}
