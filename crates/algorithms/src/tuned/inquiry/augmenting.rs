//! Inquiries of `matching-large`. The rule finds all of an edge's wings; this stops at the first.

use std::sync::Arc;

use hashbrown::HashMap;
use lca_vicinity::{Answer, Edge, Error, Evaluator, Probe, Query, Vertex};

use super::greedy_partners::GreedyPartners;
use super::table::reset;
use crate::rules::augment::Augment;
use crate::rules::passes::in_order;

/// For each end of an edge that gives way, the wing that it takes.
type Taken = Option<[(Vertex, Vertex); 2]>;

pub(crate) struct LazyAugment {
    augment: Augment,
    partners: GreedyPartners,
    /// In order of preference.
    lists: HashMap<Vertex, Arc<[Vertex]>>,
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
        let (partners, lists, turns, stack) = Default::default();
        Self { augment, partners, lists, turns, stack }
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

    fn is_taken(&mut self, probe: &mut Probe, wing: Vertex, before: Edge) -> Result<bool, Halt> {
        let own = probe.rank(before)?;
        for &w in self.list(probe, wing)?.iter().filter(|w| !before.ends().contains(w)) {
            let Some(far) = self.partner(probe, w)? else { continue };
            let rival = probe.rank(Edge::new(w, far))?;
            if probe.compare(rival, own)?.is_lt() {
                let taken = self.turns.get(&rival.item).ok_or(Halt::Waits([far, w]))?;
                if taken.is_some_and(|taken| taken.contains(&(w, wing))) {
                    return Ok(true);
                }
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

    /// The partner of `end` once its matched edge to `far` has had its turn.
    fn new_partner(
        &mut self,
        probe: &mut Probe,
        ends: [Vertex; 2],
        end: Vertex,
    ) -> Result<Vertex, Error> {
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
        let mut taken = self.turns.get(&edge).into_iter().flatten().flatten();
        Ok(taken.find(|taken| taken.0 == end).map_or(edge.other(end), |taken| taken.1))
    }

    fn final_partner(&mut self, probe: &mut Probe, v: Vertex) -> Result<Option<Vertex>, Error> {
        if let Some(u) = self.partner(probe, v)? {
            // The end of lower degree is the cheaper, and the likelier to have no wing.
            let ends = if probe.degree(u)? < probe.degree(v)? { [u, v] } else { [v, u] };
            return self.new_partner(probe, ends, v).map(Some);
        }
        for &w in self.list(probe, v)?.iter() {
            if let Some(far) = self.partner(probe, w)?
                && self.new_partner(probe, [far, w], w)? == v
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
