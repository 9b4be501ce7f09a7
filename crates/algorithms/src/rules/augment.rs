//! Augmenting a maximal matching along a maximal set of disjoint paths of length 3.
//!
//! Matched edges arrive. One gives way if its ends have two different *wings*: unmatched neighbours
//! that no earlier edge took. Its answer must name both in one number, so it holds their places in
//! the lists of its ends.

use hashbrown::HashMap;

use super::passes::{at, in_order, sorted};
use crate::GraphError;
use crate::plugin::*;

/// The stage that holds the maximal matching.
const MATCHING: usize = 0;

/// The view and the rule.
#[derive(Clone)]
pub(crate) struct Augment {
    /// Says which wing is taken first.
    pub(crate) preference: Ranking,
    /// Numbers the ends of an edge, and the neighbours of an end.
    pub(crate) numbering: Ranking,
}

/// The first wing of the first end that leaves the second end another, and the first such other.
pub(crate) fn choose_wings<T: Copy + PartialEq>(
    first: impl Iterator<Item = T>,
    second: impl Iterator<Item = T> + Clone,
) -> Option<[T; 2]> {
    first.take(2).find_map(|a| Some([a, second.clone().find(|&b| b != a)?]))
}

pub(crate) struct Turn {
    is_matched: bool,
    /// For each end, in order of preference.
    wings: [Vec<Vertex>; 2],
    /// The wings that other edges could take: each with the number of the end, and its place there.
    wanted: HashMap<Edge, Vec<(Vertex, usize, u32)>>,
}

impl Turn {
    fn choice(&self) -> Option<[Vertex; 2]> {
        choose_wings(self.wings[0].iter().copied(), self.wings[1].iter().copied())
    }
}

fn places(number: u64) -> [u32; 2] {
    [(number >> 32) as u32, number as u32]
}

fn matched_edge(probe: &mut Probe, v: Vertex) -> Result<Option<Edge>, InquiryError> {
    Ok(at(probe, MATCHING, v)?.vertex().map(|partner| Edge::new(v, partner)))
}

impl Augment {
    pub(crate) fn ends(&self, probe: &mut Probe, edge: Edge) -> Result<[Vertex; 2], InquiryError> {
        let first = sorted(&mut probe.reordered(&self.numbering), &edge.ends())?[0];
        Ok([first, edge.other(first)])
    }

    fn numbered(&self, probe: &mut Probe, v: Vertex) -> Result<Vec<Vertex>, InquiryError> {
        in_order(&mut probe.reordered(&self.numbering), v)
    }

    /// The wings of a matched edge, or none if there is no path through it.
    fn wings(&self, probe: &mut Probe, edge: Edge) -> Result<[Vec<Vertex>; 2], InquiryError> {
        let (ends, mut wings) = (self.ends(probe, edge)?, [Vec::new(), Vec::new()]);
        // The end of lower degree is the cheaper, and the likelier to have none.
        let cheaper = usize::from(probe.degree(ends[1])? < probe.degree(ends[0])?);
        for end in [cheaper, 1 - cheaper] {
            let (mut neighbors, mut free) = (Vec::new(), Vec::new());
            probe.neighbors(ends[end], &mut neighbors)?;
            for u in neighbors {
                free.extend((at(probe, MATCHING, u)? == Answer::None).then_some(u));
            }
            if free.is_empty() {
                return Ok(Default::default());
            }
            wings[end] = sorted(&mut probe.reordered(&self.preference), &free)?;
        }
        let has_path = choose_wings(wings[0].iter(), wings[1].iter()).is_some();
        Ok(if has_path { wings } else { Default::default() })
    }

    /// Each vertex outside `edge` that is next to one of its wings, with that wing, in order.
    fn rivals(
        probe: &mut Probe,
        edge: Edge,
        wings: &[Vec<Vertex>; 2],
    ) -> Result<Vec<(Vertex, Vertex)>, InquiryError> {
        let mut rivals = Vec::new();
        for &wing in wings.iter().flatten() {
            probe.for_each_neighbor(wing, |w| {
                rivals.extend((!edge.ends().contains(&w)).then_some((w, wing)));
            })?;
        }
        rivals.sort_unstable();
        rivals.dedup();
        Ok(rivals)
    }

    /// The partner of `end` once its matched edge has had its turn.
    fn new_partner(
        &self,
        probe: &mut Probe,
        (end, edge): (Vertex, Edge),
        turn: &mut Oracle<Edge>,
    ) -> Result<Vertex, InquiryError> {
        let Some(number) = turn(probe, edge)?.number() else { return Ok(edge.other(end)) };
        let place = places(number)[usize::from(self.ends(probe, edge)?[0] != end)];
        let changed = || GraphError::Damaged("a list changed during an inquiry".into()).into();
        self.numbered(probe, end)?.get(place as usize).copied().ok_or_else(changed)
    }

    fn partner(
        &self,
        probe: &mut Probe,
        v: Vertex,
        turn: &mut Oracle<Edge>,
    ) -> Result<Option<Vertex>, InquiryError> {
        if let Some(edge) = matched_edge(probe, v)? {
            return self.new_partner(probe, (v, edge), turn).map(Some);
        }
        for w in in_order(&mut probe.reordered(&self.preference), v)? {
            if let Some(edge) = matched_edge(probe, w)?
                && self.new_partner(probe, (w, edge), turn)? == v
            {
                return Ok(Some(w));
            }
        }
        Ok(None)
    }
}

impl View for Augment {
    type Item = Edge;

    fn reach(&self) -> Option<u32> {
        Some(2)
    }

    /// An edge with no path takes no wing, so no change has to spread from it.
    fn neighbors(
        &self,
        probe: &mut Probe,
        edge: Edge,
        out: &mut Vec<Edge>,
    ) -> Result<(), InquiryError> {
        if matched_edge(probe, edge.ends()[0])? != Some(edge) {
            return Ok(());
        }
        let (wings, mut edges) = (self.wings(probe, edge)?, Vec::new());
        for (w, _) in Self::rivals(probe, edge, &wings)? {
            edges.extend(matched_edge(probe, w)?);
        }
        edges.sort_unstable();
        edges.dedup();
        out.extend(edges);
        Ok(())
    }

    fn describe(&self, _: &mut Probe, _: Edge) -> Result<String, InquiryError> {
        Ok("after augmenting".into())
    }
}

impl Rule<Edge> for Augment {
    type State = Turn;

    fn reach(&self) -> u32 {
        0
    }

    fn start(&self, probe: &mut Probe, edge: Edge) -> Result<Turn, InquiryError> {
        let is_matched = matched_edge(probe, edge.ends()[0])? == Some(edge);
        let wings = if is_matched { self.wings(probe, edge)? } else { Default::default() };
        let (own, mut wanted) = (probe.rank(edge)?, HashMap::<_, Vec<_>>::new());
        for shared in Self::rivals(probe, edge, &wings)?.chunk_by(|a, b| a.0 == b.0) {
            let w = shared[0].0;
            let Some(rival) = matched_edge(probe, w)? else { continue };
            let rank = probe.rank(rival)?;
            if probe.compare(rank, own)?.is_gt() {
                continue;
            }
            let end = usize::from(self.ends(probe, rival)?[0] != w);
            let places = self.numbered(probe, w)?.into_iter().zip(0..);
            let places = places.filter(|&(u, _)| shared.binary_search(&(w, u)).is_ok());
            wanted.entry(rival).or_default().extend(places.map(|(u, place)| (u, end, place)));
        }
        Ok(Turn { is_matched, wings, wanted })
    }

    fn observe(&self, turn: &mut Turn, rival: Edge, answer: Answer) {
        let Some(taken) = answer.number().map(places) else { return };
        for &(wing, end, place) in turn.wanted.get(&rival).into_iter().flatten() {
            if taken[end] == place {
                turn.wings.iter_mut().for_each(|wings| wings.retain(|&other| other != wing));
            }
        }
    }

    fn finish(&self, probe: &mut Probe, edge: Edge, turn: Turn) -> Result<Answer, InquiryError> {
        let Some(wings) = turn.choice() else { return Ok(Answer::Bool(turn.is_matched)) };
        let mut number = 0;
        for (end, wing) in self.ends(probe, edge)?.into_iter().zip(wings) {
            let place = self.numbered(probe, end)?.iter().take_while(|&&u| u != wing).count();
            number = number << 32 | place as u64;
        }
        Ok(Answer::Number(number))
    }

    fn needs(&self, turn: &Turn, rival: Edge) -> bool {
        let mut wanted = turn.wanted.get(&rival).into_iter().flatten();
        wanted.any(|(wing, ..)| turn.wings.iter().any(|wings| wings.contains(wing)))
    }

    fn settled(&self, turn: &Turn) -> bool {
        turn.choice().is_none()
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        turn: &mut Oracle<Edge>,
    ) -> Result<Answer, InquiryError> {
        let partner = self.partner(probe, query.ends()[0], turn)?;
        Ok(match query {
            Query::Vertex(_) => partner.map_or(Answer::None, Answer::Vertex),
            Query::Edge(_, other) => Answer::Bool(partner == Some(other)),
        })
    }
}
