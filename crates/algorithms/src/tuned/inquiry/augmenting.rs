//! Inquiries of `matching-large`. The rule finds all of an edge's wings; this stops at the first.

use std::sync::Arc;

use hashbrown::HashMap;
use lca_vicinity::{Answer, Edge, Error, Evaluator, Probe, Query, Ranked, Vertex};

use super::greedy_partners::GreedyPartners;
use super::table::reset;
use crate::rules::augment::Augment;
use crate::rules::passes::in_order;

/// For each end of an edge that gives way, the wing that it takes.
type Taken = Option<[(Vertex, Vertex); 2]>;

/// A matched edge, and its ends with one that is next to the wing last.
type Suitor = (Ranked<Edge>, [Vertex; 2]);

pub(crate) struct LazyAugment {
    augment: Augment,
    partners: GreedyPartners,
    /// In order of preference.
    lists: HashMap<Vertex, Arc<[Vertex]>>,
    suitors: HashMap<Vertex, Arc<[Suitor]>>,
    turns: HashMap<Edge, Taken>,
    stack: Vec<Turn>,
}

/// A matched edge whose wings are being looked for.
struct Turn {
    /// The end that is the likelier to have no wing comes first.
    ends: [End; 2],
}

struct End {
    vertex: Vertex,
    /// The place in its list from which wings have not been looked for.
    cursor: usize,
    wings: Vec<Vertex>,
}

/// Why a turn cannot go on.
enum Halt {
    /// It hangs on the turn of an earlier edge, whose second end is known to have an unmatched neighbour.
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
        Self { ends: ends.map(|vertex| End { vertex, cursor: 0, wings: Vec::new() }) }
    }

    fn edge(&self) -> Edge {
        Edge::new(self.ends[0].vertex, self.ends[1].vertex)
    }
}

impl LazyAugment {
    pub(crate) fn new(augment: Augment) -> Self {
        let (partners, lists, suitors, turns, stack) = Default::default();
        Self { augment, partners, lists, suitors, turns, stack }
    }

    fn partner(&mut self, probe: &mut Probe, v: Vertex) -> Result<Option<Vertex>, Error> {
        self.partners.of(&mut probe.reordered(&self.augment.preference), v)
    }

    fn list(&mut self, probe: &mut Probe, v: Vertex) -> Result<Arc<[Vertex]>, Error> {
        if let Some(list) = self.lists.get(&v) {
            return Ok(list.clone());
        }
        let list = in_order(&mut probe.reordered(&self.augment.preference), v)?;
        Ok(self.lists.entry(v).or_insert(list.into()).clone())
    }

    /// Moves the cursor of `end` to its next unmatched neighbour.
    fn next_unmatched(
        &mut self,
        probe: &mut Probe,
        end: &mut End,
    ) -> Result<Option<Vertex>, Error> {
        let list = self.list(probe, end.vertex)?;
        while let Some(&u) = list.get(end.cursor) {
            let rest = list[end.cursor..].iter().copied();
            if self.partner(probe, u).inspect_err(|_| probe.foresee(rest))?.is_none() {
                return Ok(Some(u));
            }
            end.cursor += 1;
        }
        Ok(None)
    }

    /// The wing of `end` with this number, among those that no edge before `edge` took.
    fn wing(
        &mut self,
        probe: &mut Probe,
        (edge, end): (Edge, &mut End),
        number: usize,
    ) -> Result<Option<Vertex>, Halt> {
        while end.wings.len() <= number
            && let Some(wing) = self.next_unmatched(probe, end)?
        {
            end.wings.extend((!self.is_taken(probe, wing, edge)?).then_some(wing));
            end.cursor += 1;
        }
        Ok(end.wings.get(number).copied())
    }

    /// The matched edges next to an unmatched vertex. The earliest are the cheapest to ask, and the
    /// likeliest to take it, so they come first.
    fn suitors(&mut self, probe: &mut Probe, wing: Vertex) -> Result<Arc<[Suitor]>, Error> {
        if let Some(suitors) = self.suitors.get(&wing) {
            return Ok(suitors.clone());
        }
        let (mut near, mut edges, mut ranked) =
            (self.list(probe, wing)?.to_vec(), Vec::new(), Vec::new());
        for &w in &near {
            edges.extend(self.partner(probe, w)?.map(|far| Edge::new(w, far)));
        }
        near.sort_unstable();
        edges.sort_unstable();
        edges.dedup();
        probe.sort(&edges, &mut ranked)?;
        let mut suitors = Vec::new();
        for edge in ranked {
            // Handles must not choose between two ends that are both next to it.
            let [u, v] = self.augment.ends(probe, edge.item)?;
            suitors.push((edge, if near.binary_search(&v).is_ok() { [u, v] } else { [v, u] }));
        }
        Ok(self.suitors.entry(wing).or_insert(suitors.into()).clone())
    }

    fn is_taken(&mut self, probe: &mut Probe, wing: Vertex, before: Edge) -> Result<bool, Halt> {
        let own = probe.rank(before)?;
        for &(rival, ends) in self.suitors(probe, wing)?.iter() {
            if probe.compare(rival, own)?.is_ge() {
                break;
            }
            let taken = self.turns.get(&rival.item).ok_or(Halt::Waits(ends))?;
            if taken.iter().flatten().any(|taken| taken.1 == wing) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn advance(&mut self, probe: &mut Probe, turn: &mut Turn) -> Result<Taken, Halt> {
        let edge = turn.edge();
        // Most edges fail here, before any other edge's turn is needed.
        for end in turn.ends.iter_mut().filter(|end| end.wings.is_empty()) {
            if self.next_unmatched(probe, end)?.is_none() {
                return Ok(None);
            }
        }
        let [one, other] = &mut turn.ends;
        let Some(a) = self.wing(probe, (edge, one), 0)? else { return Ok(None) };
        let Some(b) = self.wing(probe, (edge, other), 0)? else { return Ok(None) };
        if a != b {
            return Ok(Some([(one.vertex, a), (other.vertex, b)]));
        }
        let is_first = self.augment.ends(probe, edge)?[0] == one.vertex;
        let [first, second] = if is_first { [one, other] } else { [other, one] };
        let (u, v) = (first.vertex, second.vertex);
        if let Some(b) = self.wing(probe, (edge, second), 1)? {
            return Ok(Some([(u, a), (v, b)]));
        }
        Ok(self.wing(probe, (edge, first), 1)?.map(|a| [(u, a), (v, b)]))
    }

    /// The wings that a matched edge takes.
    fn turn(&mut self, probe: &mut Probe, ends: [Vertex; 2]) -> Result<Taken, Error> {
        let edge = Edge::new(ends[0], ends[1]);
        self.stack.clear();
        self.stack.extend((!self.turns.contains_key(&edge)).then(|| Turn::new(ends)));
        while let Some(mut turn) = self.stack.pop() {
            match self.advance(probe, &mut turn) {
                Ok(taken) => _ = self.turns.insert(turn.edge(), taken),
                Err(Halt::Waits(ends)) => self.stack.extend([turn, Turn::new(ends)]),
                Err(Halt::Failed(error)) => return Err(error),
            }
        }
        Ok(self.turns.get(&edge).copied().flatten())
    }

    fn final_partner(&mut self, probe: &mut Probe, v: Vertex) -> Result<Option<Vertex>, Error> {
        if let Some(u) = self.partner(probe, v)? {
            // The end of lower degree is the cheaper, and the likelier to have no wing.
            let ends = if probe.degree(u)? < probe.degree(v)? { [u, v] } else { [v, u] };
            let mut taken = self.turn(probe, ends)?.into_iter().flatten();
            return Ok(Some(taken.find(|taken| taken.0 == v).map_or(u, |taken| taken.1)));
        }
        for &(_, ends) in self.suitors(probe, v)?.iter() {
            if let Some((w, _)) =
                self.turn(probe, ends)?.into_iter().flatten().find(|taken| taken.1 == v)
            {
                return Ok(Some(w));
            }
        }
        Ok(None)
    }
}

impl Evaluator for LazyAugment {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        self.partners.forget();
        reset(&mut self.lists);
        reset(&mut self.suitors);
        reset(&mut self.turns);
        let partner = self.final_partner(probe, query.ends()[0])?;
        let entries: usize = self.lists.values().map(|list| list.len()).sum();
        let own = entries * size_of::<Vertex>() + self.turns.len() * size_of::<(Edge, Taken)>();
        probe.hold(self.partners.bits() + 8 * own as u64);
        Ok(match query {
            Query::Vertex(_) => partner.map_or(Answer::None, Answer::Vertex),
            Query::Edge(_, other) => Answer::Bool(partner == Some(other)),
        })
    }
}
