//! Inquiries of `mis-large`.
//!
//! The [rule](crate::rules::swaps) has a greedy stage and then six for each round of swaps. Run as
//! stages, each of them reads and ranks a list again, and has hash tables of its own. Here a vertex has
//! one *node*, which holds its list in arrival order and every [`Fact`] that is known of it. The
//! functions below ask what the stages ask, in the same order, and so give the same answers.
//!
//! The search for a small component is made only for a vertex that has no node yet. Every node was
//! reached from a vertex in a large component, so it is in that component too.

use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{
    Answer, Error, Evaluator, Item, MemoStamp, Probe, Query, Ranked, Ranking, Vertex,
};
use smallvec::SmallVec;

use super::table::reset;
use crate::rules::exact::best_set;
use crate::rules::small_component::small_component;
use crate::rules::swaps::{Aim, is_preferred};

/// The index of a node.
type Place = usize;
/// The number of a round of swaps, from 0. There are at most two.
type Round = u8;

/// Something that is true or false of each vertex.
#[derive(Clone, Copy)]
enum Fact {
    /// It is in the greedy set that the first round starts from.
    Greedy,
    /// It is outside the set that the round starts from, and has just one neighbour in it.
    Outsider(Round),
    /// It joins by a swap.
    Joins(Round),
    /// It joins by a swap, or is a member that no swap replaces.
    Kept(Round),
    /// It joins after the swaps, which left it with no neighbour in the set.
    Refills(Round),
}

impl Fact {
    /// Its bit in [`Node::known`] and [`Node::holds`].
    #[inline]
    fn bit(self) -> u16 {
        const FACTS_PER_ROUND: u8 = 4;
        1 << match self {
            Self::Greedy => 0,
            Self::Outsider(round) => 1 + FACTS_PER_ROUND * round,
            Self::Joins(round) => 2 + FACTS_PER_ROUND * round,
            Self::Kept(round) => 3 + FACTS_PER_ROUND * round,
            Self::Refills(round) => 4 + FACTS_PER_ROUND * round,
        }
    }
}

struct Node {
    vertex: Ranked<Vertex>,
    /// Its part of [`Vicinity::arcs`], once its list has been read.
    list: Option<Range<usize>>,
    /// Where in that part the neighbours that arrive later begin.
    first_later: usize,
    known: u16,
    holds: u16,
}

pub(crate) struct LazyLargeSet {
    /// The order in which low degrees come first.
    tilted: Ranking,
    max_searched: usize,
    /// The answers in the small components that have been searched.
    searched: HashMap<Vertex, bool>,
    vicinity: Vicinity,
    stamp: MemoStamp,
}

/// What has been read of the large components.
struct Vicinity {
    aims: &'static [Aim],
    places: HashMap<Vertex, Place>,
    nodes: Vec<Node>,
    /// The neighbours of each node whose list has been read, in arrival order.
    arcs: Vec<Place>,
    /// The nodes that wait in a greedy choice, each with the arcs to the earlier neighbours that it has
    /// yet to ask.
    waiting: Vec<(Place, Range<usize>)>,
    /// Scratch space for reading one list.
    list: Vec<Vertex>,
    /// The bits of [`LazyLargeSet::searched`], which are reported with those of these tables.
    other_bits: u64,
}

impl LazyLargeSet {
    pub(crate) fn new(tilted: Ranking, max_searched: usize) -> Self {
        let vicinity = Vicinity {
            aims: Aim::all(tilted.order()),
            places: HashMap::new(),
            nodes: Vec::new(),
            arcs: Vec::new(),
            waiting: Vec::new(),
            list: Vec::new(),
            other_bits: 0,
        };
        Self {
            tilted,
            max_searched,
            searched: HashMap::new(),
            vicinity,
            stamp: MemoStamp::default(),
        }
    }

    fn is_member(&mut self, probe: &mut Probe, v: Vertex) -> Result<bool, Error> {
        if !self.vicinity.places.contains_key(&v) {
            if let Some(&is_member) = self.searched.get(&v) {
                return Ok(is_member);
            }
            if let Some(component) = small_component(probe, v, self.max_searched)? {
                let best = best_set(probe, &component)?;
                self.searched.extend(component.iter().map(|&u| (u, false)));
                self.searched.extend(best.iter().map(|&u| (u, true)));
                let bytes = self.searched.len() * size_of::<(Vertex, bool)>();
                self.vicinity.other_bits = 8 * bytes as u64;
                self.vicinity.report_size(probe);
                return Ok(best.contains(&v));
            }
        }
        let probe = &mut probe.reordered(&self.tilted);
        let vicinity = &mut self.vicinity;
        vicinity.waiting.clear();
        let place = vicinity.place_of(probe, v)?;
        let rounds = vicinity.aims.len() as Round;
        vicinity
            .in_set(probe, rounds, place)
            .inspect_err(|_| probe.foresee(vicinity.likely_reads()))
    }
}

impl Evaluator for LazyLargeSet {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        if !probe.keeps_tables(&mut self.stamp) {
            reset(&mut self.searched);
            self.vicinity.forget();
        }
        let v = Vertex::from_query(query)?;
        if let Some(answer) = probe.recall(v) {
            return Ok(answer);
        }
        let answer = Answer::Bool(self.is_member(probe, v)?);
        probe.remember(v, answer);
        Ok(answer)
    }
}

/// The stages.
impl Vicinity {
    /// Whether a node is in the set after this many rounds.
    #[inline]
    fn in_set(&mut self, probe: &mut Probe, rounds: Round, place: Place) -> Result<bool, Error> {
        match rounds.checked_sub(1) {
            None => self.fact(probe, Fact::Greedy, place),
            Some(last) => Ok(self.fact(probe, Fact::Kept(last), place)?
                || self.fact(probe, Fact::Refills(last), place)?),
        }
    }

    #[inline]
    fn fact(&mut self, probe: &mut Probe, fact: Fact, place: Place) -> Result<bool, Error> {
        match self.known(fact, place) {
            Some(holds) => Ok(holds),
            None => self.work_out(probe, fact, place),
        }
    }

    /// This calls itself only for an earlier stage, so its depth does not depend on the graph.
    fn work_out(&mut self, probe: &mut Probe, fact: Fact, place: Place) -> Result<bool, Error> {
        let holds = match fact {
            Fact::Outsider(round) => self.sole_member(probe, round, place)?.is_some(),
            Fact::Kept(round) if self.in_set(probe, round, place)? => {
                !self.is_replaced(probe, round, place)?
            }
            Fact::Kept(round) => self.fact(probe, Fact::Joins(round), place)?,
            Fact::Greedy | Fact::Joins(_) | Fact::Refills(_) => {
                self.joins_greedily(probe, fact, place)?
            }
        };
        self.learn(fact, place, holds);
        Ok(holds)
    }

    /// Settles a fact that holds of a node if it takes part, and holds of no earlier neighbour.
    fn joins_greedily(
        &mut self,
        probe: &mut Probe,
        fact: Fact,
        root: Place,
    ) -> Result<bool, Error> {
        // The nodes below this belong to the choice of a later stage, which waits for this one.
        let base = self.waiting.len();
        self.begin_choice(probe, fact, root)?;
        while let Some((place, unasked)) = self.waiting[base..].last().cloned() {
            let mut is_blocked = false;
            let mut unknown = None;
            for arc in unasked.clone() {
                match self.known(fact, self.arcs[arc]) {
                    Some(false) => continue,
                    Some(true) => is_blocked = true,
                    None => unknown = Some(arc),
                }
                break;
            }
            self.waiting.pop();
            if let Some(arc) = unknown {
                self.waiting.push((place, arc..unasked.end));
                self.begin_choice(probe, fact, self.arcs[arc])?;
            } else {
                self.learn(fact, place, !is_blocked);
            }
        }
        Ok(self.known(fact, root) == Some(true))
    }

    /// Lets a node wait for its earlier neighbours, or settles it if it takes no part.
    fn begin_choice(&mut self, probe: &mut Probe, fact: Fact, place: Place) -> Result<(), Error> {
        let takes_part = match fact {
            Fact::Joins(round) => self.is_worth_swapping(probe, round, place)?,
            Fact::Refills(round) => self.is_free(probe, round, place)?,
            _ => true,
        };
        if takes_part {
            let first = self.neighbors(probe, place)?.start;
            self.waiting.push((place, first..self.nodes[place].first_later));
        } else {
            self.learn(fact, place, false);
        }
        Ok(())
    }

    /// The only neighbour in the set, of a node outside it.
    fn sole_member(
        &mut self,
        probe: &mut Probe,
        round: Round,
        place: Place,
    ) -> Result<Option<Place>, Error> {
        if self.in_set(probe, round, place)? {
            return Ok(None);
        }
        let mut sole = None;
        for arc in self.neighbors(probe, place)? {
            let neighbor = self.arcs[arc];
            if self.in_set(probe, round, neighbor)? && sole.replace(neighbor).is_some() {
                return Ok(None);
            }
        }
        Ok(sole)
    }

    fn is_worth_swapping(
        &mut self,
        probe: &mut Probe,
        round: Round,
        place: Place,
    ) -> Result<bool, Error> {
        if !self.fact(probe, Fact::Outsider(round), place)? {
            return Ok(false);
        }
        let Some(member) = self.sole_member(probe, round, place)? else { return Ok(false) };
        if self.aims[usize::from(round)] == Aim::Priority {
            return Ok(is_preferred(probe.ranking(), self.vertex(place), self.vertex(member)));
        }
        // The member needs a second outsider, which is not next to this one.
        let own_list = self.neighbors(probe, place)?;
        let mut near = SmallVec::<[Place; 16]>::from_slice(&self.arcs[own_list]);
        near.push(place);
        near.sort_unstable();
        for arc in self.neighbors(probe, member)? {
            let other = self.arcs[arc];
            if near.binary_search(&other).is_err()
                && self.fact(probe, Fact::Outsider(round), other)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether one of a member's outsiders joins.
    fn is_replaced(
        &mut self,
        probe: &mut Probe,
        round: Round,
        member: Place,
    ) -> Result<bool, Error> {
        let needs_two = self.aims[usize::from(round)] == Aim::Size;
        let list = self.neighbors(probe, member)?;
        let mut has_outsider = false;
        for arc in list.clone() {
            if needs_two && !has_outsider && arc + 1 == list.end {
                break;
            }
            let neighbor = self.arcs[arc];
            if self.fact(probe, Fact::Outsider(round), neighbor)? {
                has_outsider = true;
                if self.fact(probe, Fact::Joins(round), neighbor)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether neither a node nor any of its neighbours is kept.
    fn is_free(&mut self, probe: &mut Probe, round: Round, place: Place) -> Result<bool, Error> {
        if self.fact(probe, Fact::Kept(round), place)? {
            return Ok(false);
        }
        // Members are far likelier to be kept, so they are asked first.
        for ask_members in [true, false] {
            for arc in self.neighbors(probe, place)? {
                let neighbor = self.arcs[arc];
                if self.in_set(probe, round, neighbor)? == ask_members
                    && self.fact(probe, Fact::Kept(round), neighbor)?
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// The tables.
impl Vicinity {
    fn forget(&mut self) {
        reset(&mut self.places);
        self.nodes.clear();
        self.arcs.clear();
        self.other_bits = 0;
    }

    fn vertex(&self, place: Place) -> Vertex {
        self.nodes[place].vertex.item
    }

    #[inline]
    fn known(&self, fact: Fact, place: Place) -> Option<bool> {
        let node = &self.nodes[place];
        (node.known & fact.bit() != 0).then_some(node.holds & fact.bit() != 0)
    }

    #[inline]
    fn learn(&mut self, fact: Fact, place: Place, holds: bool) {
        let node = &mut self.nodes[place];
        node.known |= fact.bit();
        node.holds |= fact.bit() * u16::from(holds);
    }

    /// The node of `v`, which is made and ranked if need be.
    #[inline]
    fn place_of(&mut self, probe: &mut Probe, v: Vertex) -> Result<Place, Error> {
        use hashbrown::hash_map::Entry;
        match self.places.entry(v) {
            Entry::Occupied(entry) => Ok(*entry.get()),
            Entry::Vacant(entry) => {
                let vertex = probe.rank(v)?;
                self.nodes.push(Node { vertex, list: None, first_later: 0, known: 0, holds: 0 });
                Ok(*entry.insert(self.nodes.len() - 1))
            }
        }
    }

    /// The arcs of a node.
    #[inline]
    fn neighbors(&mut self, probe: &mut Probe, place: Place) -> Result<Range<usize>, Error> {
        if let Some(list) = &self.nodes[place].list {
            return Ok(list.clone());
        }
        let first = self.arcs.len();
        let read = self.read_list(probe, place);
        if read.is_err() {
            self.arcs.truncate(first);
        }
        self.report_size(probe);
        read
    }

    fn read_list(&mut self, probe: &mut Probe, place: Place) -> Result<Range<usize>, Error> {
        let first = self.arcs.len();
        self.list.clear();
        probe.neighbors(self.vertex(place), &mut self.list)?;
        for at in 0..self.list.len() {
            let neighbor = self.place_of(probe, self.list[at])?;
            self.arcs.push(neighbor);
        }
        // The node is sorted among its neighbours, which tells where the later ones begin.
        self.arcs.push(place);
        self.sort_arcs_from(probe, first)?;
        let own = self.arcs[first..].iter().position(|&arc| arc == place).unwrap_or(0);
        self.arcs.remove(first + own);
        let list = first..self.arcs.len();
        self.nodes[place].list = Some(list.clone());
        self.nodes[place].first_later = first + own;
        Ok(list)
    }

    fn sort_arcs_from(&mut self, probe: &mut Probe, first: usize) -> Result<(), Error> {
        let rank = |place: Place| &self.nodes[place].vertex.rank;
        let arcs = &mut self.arcs[first..];
        arcs.sort_unstable_by(|&a, &b| rank(a).cmp(rank(b)));
        if arcs.windows(2).any(|pair| rank(pair[0]) == rank(pair[1])) {
            // Keys collide, and only the probe knows how labels break the tie.
            let vertices: Vec<_> = arcs.iter().map(|&arc| self.nodes[arc].vertex.item).collect();
            let mut in_order = Vec::new();
            probe.sort(&vertices, &mut in_order)?;
            for (arc, ranked) in arcs.iter_mut().zip(in_order) {
                *arc = self.places[&ranked.item];
            }
        }
        Ok(())
    }

    fn report_size(&self, probe: &mut Probe) {
        let nodes = self.nodes.len() * (size_of::<Node>() + size_of::<(Vertex, Place)>());
        let bytes = nodes + size_of_val(&self.arcs[..]) + size_of_val(&self.waiting[..]);
        probe.hold(8 * bytes as u64 + self.other_bits);
    }

    /// The earlier neighbours that the waiting nodes have yet to ask, the latest node first.
    fn likely_reads(&self) -> impl Iterator<Item = Vertex> {
        let arcs = self.waiting.iter().rev().flat_map(|(_, unasked)| &self.arcs[unasked.clone()]);
        arcs.map(|&place| self.vertex(place))
    }
}
