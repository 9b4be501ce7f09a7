//! Inquiries of `matching-large`.
//!
//! [`Augment`] starts from a greedy matching, and gives each matched edge a *turn*, in arrival
//! order. In its turn an edge looks for a *free neighbour* of each of its ends: a vertex that the
//! greedy matching left unmatched, and that no earlier edge has taken. If it finds two different
//! ones, the edge leaves the matching and each end is matched to its free neighbour.
//!
//! The rule lists all the free neighbours of both ends, and then takes the first of each. This
//! evaluator goes through each end's list in the same order of preference, and stops at the first.
//! So it makes the same choice, and asks about far fewer vertices.

use std::sync::Arc;

use hashbrown::HashMap;
use lca_vicinity::{Answer, Edge, Error, Evaluator, MemoStamp, Probe, Query, Ranked, Vertex};

use super::greedy_partners::GreedyPartners;
use super::table::reset;
use crate::rules::augment::Augment;
use crate::rules::passes::in_order;

/// One of the two edges that replace a matched edge.
#[derive(Clone, Copy)]
struct NewPair {
    /// An end of the old edge.
    end: Vertex,
    /// The free neighbour that it takes.
    taken: Vertex,
}

/// The result of a turn: the two new pairs, or `None` if the edge stays matched.
type Outcome = Option<[NewPair; 2]>;

/// A matched edge with an end next to some unmatched vertex, which it may therefore take.
#[derive(Clone, Copy)]
struct Rival {
    edge: Ranked<Edge>,
    /// The second of these is next to the unmatched vertex.
    ends: [Vertex; 2],
}

pub(crate) struct LazyAugment {
    augment: Augment,
    /// The greedy matching that the turns start from.
    partners: GreedyPartners,
    /// Adjacency lists, in order of preference.
    lists: HashMap<Vertex, Arc<[Vertex]>>,
    /// The rivals for each unmatched vertex, in arrival order.
    rivals: HashMap<Vertex, Arc<[Rival]>>,
    /// The turns that are over.
    outcomes: HashMap<Edge, Outcome>,
    /// The turns that are under way. Each waits for the one after it.
    stack: Vec<Turn>,
    /// The size of all that `lists` and `rivals` point to.
    slice_bytes: usize,
    stamp: MemoStamp,
}

/// A matched edge that is looking for free neighbours.
struct Turn {
    /// The end that is the likelier to have none comes first.
    ends: [End; 2],
}

/// The search at one end of a matched edge.
struct End {
    vertex: Vertex,
    /// The place in its list at which the search goes on.
    cursor: usize,
    /// The free neighbours found so far.
    free: Vec<Vertex>,
}

/// Why a turn cannot go on.
enum Halt {
    /// The earlier edge with these ends must have its turn first.
    Waits([Vertex; 2]),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Turn {
    fn new(ends: [Vertex; 2]) -> Self {
        Self { ends: ends.map(|vertex| End { vertex, cursor: 0, free: Vec::new() }) }
    }

    fn edge(&self) -> Edge {
        Edge::new(self.ends[0].vertex, self.ends[1].vertex)
    }
}

impl End {
    fn takes(&self, taken: Vertex) -> NewPair {
        NewPair { end: self.vertex, taken }
    }
}

impl LazyAugment {
    pub(crate) fn new(augment: Augment) -> Self {
        Self {
            augment,
            partners: GreedyPartners::default(),
            lists: HashMap::new(),
            rivals: HashMap::new(),
            outcomes: HashMap::new(),
            stack: Vec::new(),
            slice_bytes: 0,
            stamp: MemoStamp::default(),
        }
    }

    /// The partner of `v` before any turn.
    fn greedy_partner(&mut self, probe: &mut Probe, v: Vertex) -> Result<Option<Vertex>, Error> {
        self.partners.of(&mut probe.reordered(&self.augment.preference), v)
    }

    /// The neighbours of `v`, in order of preference.
    fn list(&mut self, probe: &mut Probe, v: Vertex) -> Result<Arc<[Vertex]>, Error> {
        if let Some(list) = self.lists.get(&v) {
            return Ok(list.clone());
        }
        let list = in_order(&mut probe.reordered(&self.augment.preference), v)?;
        self.slice_bytes += size_of_val(&list[..]);
        Ok(self.lists.entry(v).or_insert(list.into()).clone())
    }

    /// Moves the cursor of `end` to its next neighbour that the greedy matching left unmatched.
    fn next_unmatched(
        &mut self,
        probe: &mut Probe,
        end: &mut End,
    ) -> Result<Option<Vertex>, Error> {
        let list = self.list(probe, end.vertex)?;
        while let Some(&u) = list.get(end.cursor) {
            let rest = list[end.cursor..].iter().copied();
            let partner = self.greedy_partner(probe, u).inspect_err(|_| probe.foresee(rest))?;
            if partner.is_none() {
                return Ok(Some(u));
            }
            end.cursor += 1;
        }
        Ok(None)
    }

    /// The `n`th free neighbour of `end` in the turn of `edge`, counting from 0.
    fn nth_free(
        &mut self,
        probe: &mut Probe,
        edge: Edge,
        end: &mut End,
        n: usize,
    ) -> Result<Option<Vertex>, Halt> {
        while end.free.len() <= n
            && let Some(unmatched) = self.next_unmatched(probe, end)?
        {
            if !self.is_taken(probe, unmatched, edge)? {
                end.free.push(unmatched);
            }
            end.cursor += 1;
        }
        Ok(end.free.get(n).copied())
    }

    /// The matched edges next to an unmatched vertex. The earliest are the cheapest to ask, and the
    /// likeliest to take it, so they come first.
    fn rivals(&mut self, probe: &mut Probe, unmatched: Vertex) -> Result<Arc<[Rival]>, Error> {
        if let Some(rivals) = self.rivals.get(&unmatched) {
            return Ok(rivals.clone());
        }
        let mut neighbors = self.list(probe, unmatched)?.to_vec();
        let mut edges = Vec::new();
        for &neighbor in &neighbors {
            if let Some(partner) = self.greedy_partner(probe, neighbor)? {
                edges.push(Edge::new(neighbor, partner));
            }
        }
        neighbors.sort_unstable();
        edges.sort_unstable();
        edges.dedup();
        let mut in_arrival_order = Vec::new();
        probe.sort(&edges, &mut in_arrival_order)?;
        let mut rivals = Vec::new();
        for edge in in_arrival_order {
            // If both ends are neighbours, they keep the rule's order. An order by handle would
            // make the work counters depend on the back end.
            let [u, v] = self.augment.ends(probe, edge.item)?;
            let ends = if neighbors.binary_search(&v).is_ok() { [u, v] } else { [v, u] };
            rivals.push(Rival { edge, ends });
        }
        self.slice_bytes += size_of_val(&rivals[..]);
        Ok(self.rivals.entry(unmatched).or_insert(rivals.into()).clone())
    }

    /// Whether an edge that arrives earlier than `before` takes the vertex `unmatched`.
    fn is_taken(
        &mut self,
        probe: &mut Probe,
        unmatched: Vertex,
        before: Edge,
    ) -> Result<bool, Halt> {
        let limit = probe.rank(before)?;
        for rival in self.rivals(probe, unmatched)?.iter() {
            if probe.compare(rival.edge, limit)?.is_ge() {
                break;
            }
            let Some(outcome) = self.outcomes.get(&rival.edge.item) else {
                return Err(Halt::Waits(rival.ends));
            };
            if outcome.iter().flatten().any(|pair| pair.taken == unmatched) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes a turn as far as it can go. After [`Halt::Waits`] it can be called again, and goes on
    /// from the cursors of the two ends.
    fn advance(&mut self, probe: &mut Probe, turn: &mut Turn) -> Result<Outcome, Halt> {
        let edge = turn.edge();
        // Most edges have an end with no unmatched neighbour at all, and need no other edge's turn.
        for end in turn.ends.iter_mut().filter(|end| end.free.is_empty()) {
            if self.next_unmatched(probe, end)?.is_none() {
                return Ok(None);
            }
        }
        let [one, other] = &mut turn.ends;
        let Some(for_one) = self.nth_free(probe, edge, one, 0)? else { return Ok(None) };
        let Some(for_other) = self.nth_free(probe, edge, other, 0)? else { return Ok(None) };
        if for_one != for_other {
            return Ok(Some([one.takes(for_one), other.takes(for_other)]));
        }

        // Both ends prefer the same vertex. The rule gives it to the first end, unless that would
        // leave the second end with nothing.
        let contested = for_one;
        let one_is_first = self.augment.ends(probe, edge)?[0] == one.vertex;
        let [first, second] = if one_is_first { [one, other] } else { [other, one] };
        if let Some(alternative) = self.nth_free(probe, edge, second, 1)? {
            return Ok(Some([first.takes(contested), second.takes(alternative)]));
        }
        if let Some(alternative) = self.nth_free(probe, edge, first, 1)? {
            return Ok(Some([first.takes(alternative), second.takes(contested)]));
        }
        Ok(None)
    }

    /// Gives the matched edge with these ends its turn, after the earlier turns that it depends on.
    fn outcome(&mut self, probe: &mut Probe, ends: [Vertex; 2]) -> Result<Outcome, Error> {
        let edge = Edge::new(ends[0], ends[1]);
        self.stack.clear();
        if !self.outcomes.contains_key(&edge) {
            self.stack.push(Turn::new(ends));
        }
        while let Some(mut turn) = self.stack.pop() {
            match self.advance(probe, &mut turn) {
                Ok(outcome) => {
                    self.outcomes.insert(turn.edge(), outcome);
                }
                Err(Halt::Waits(earlier)) => self.stack.extend([turn, Turn::new(earlier)]),
                Err(Halt::Failed(error)) => return Err(error),
            }
        }
        Ok(self.outcomes.get(&edge).copied().flatten())
    }

    /// The partner of `v` after all turns.
    fn final_partner(&mut self, probe: &mut Probe, v: Vertex) -> Result<Option<Vertex>, Error> {
        if let Some(u) = self.greedy_partner(probe, v)? {
            // The end of lower degree is cheaper to search, and likelier to have no free neighbour.
            let ends = if probe.degree(u)? < probe.degree(v)? { [u, v] } else { [v, u] };
            let new_pair = self.outcome(probe, ends)?.into_iter().flatten().find(|p| p.end == v);
            return Ok(Some(new_pair.map_or(u, |pair| pair.taken)));
        }
        for rival in self.rivals(probe, v)?.iter() {
            let mut new_pairs = self.outcome(probe, rival.ends)?.into_iter().flatten();
            if let Some(pair) = new_pairs.find(|pair| pair.taken == v) {
                return Ok(Some(pair.end));
            }
        }
        Ok(None)
    }
}

impl Evaluator for LazyAugment {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        if !probe.keeps_tables(&mut self.stamp) {
            self.partners.forget();
            reset(&mut self.lists);
            reset(&mut self.rivals);
            reset(&mut self.outcomes);
            self.slice_bytes = 0;
        }
        let partner = self.final_partner(probe, query.ends()[0]);

        // A failed inquiry has filled the tables too.
        let outcome_bytes = self.outcomes.len() * size_of::<(Edge, Outcome)>();
        probe.hold(self.partners.bits() + 8 * (self.slice_bytes + outcome_bytes) as u64);
        let partner = partner?;
        Ok(match query {
            Query::Vertex(_) => partner.map_or(Answer::None, Answer::Vertex),
            Query::Edge(_, other) => Answer::Bool(partner == Some(other)),
        })
    }
}
