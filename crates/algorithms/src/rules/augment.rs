//! Augmenting a maximal matching along a maximal set of disjoint paths of length 3.
//!
//! Such a path is `a - u = v - b`, where the edge `u = v` is matched, and `a` and `b` are two
//! different unmatched vertices. If the matched edge *gives way* to `a - u` and `v - b`, the
//! matching grows by one.
//!
//! The matched edges arrive in order, and each has a *turn*. A *free neighbour* of one of its ends
//! is an unmatched neighbour that no earlier edge has taken. The edge gives way if its ends can
//! take two different free neighbours. Matched edges that could take the same vertex are *rivals*,
//! and rivals are the neighbours in this view.
//!
//! An edge that gives way must name both vertices in its answer, which is one number. Handles would
//! not fit, so the number holds the *place* of each vertex in its end's list. Any other edge
//! answers whether it is matched.

use hashbrown::HashMap;

use super::passes::{at, in_order, sorted};
use crate::GraphError;
use crate::plugin::*;

/// The stage that holds the maximal matching.
const MATCHING: usize = 0;

/// The view and the rule.
#[derive(Clone)]
pub(crate) struct Augment {
    /// Says which free neighbour is taken first.
    pub(crate) preference: Ranking,
    /// Says which end of an edge is its first, and gives the neighbours of an end their places.
    pub(crate) numbering: Ranking,
}

/// Chooses a different vertex for each end, from their choices in order of preference. The first
/// end gets its favourite, unless that would leave the second end with nothing.
pub(crate) fn choose_pair<T: Copy + PartialEq>(
    first: impl Iterator<Item = T>,
    second: impl Iterator<Item = T> + Clone,
) -> Option<[T; 2]> {
    // If two different choices both fail, the second end has none at all.
    for a in first.take(2) {
        if let Some(b) = second.clone().find(|&b| b != a) {
            return Some([a, b]);
        }
    }
    None
}

/// The state of an edge while it learns what its earlier rivals took.
pub(crate) struct Turn {
    is_matched: bool,
    /// For each end, the neighbours that are free so far, in order of preference.
    choices: [Vec<Vertex>; 2],
    /// For each earlier rival, those of the choices that it could take.
    contested: HashMap<Edge, Vec<Contested>>,
}

/// A vertex that a rival could take, and how the rival's answer would name it.
struct Contested {
    vertex: Vertex,
    /// Which end of the rival is next to it: 0 or 1.
    end: usize,
    /// Its place in that end's list.
    place: u32,
}

impl Turn {
    fn choice(&self) -> Option<[Vertex; 2]> {
        choose_pair(self.choices[0].iter().copied(), self.choices[1].iter().copied())
    }
}

/// The two places in the answer of an edge that gave way: the first end's in the high half.
fn unpack_places(number: u64) -> [u32; 2] {
    [(number >> 32) as u32, number as u32]
}

/// The edge at `v` in the matching before any turn.
fn matched_edge(probe: &mut Probe, v: Vertex) -> Result<Option<Edge>, InquiryError> {
    Ok(at(probe, MATCHING, v)?.vertex().map(|partner| Edge::new(v, partner)))
}

impl Augment {
    /// The first and the second end of an edge.
    pub(crate) fn ends(&self, probe: &mut Probe, edge: Edge) -> Result<[Vertex; 2], InquiryError> {
        let first = sorted(&mut probe.reordered(&self.numbering), &edge.ends())?[0];
        Ok([first, edge.other(first)])
    }

    /// The neighbours of `v`, each at its place.
    fn numbered(&self, probe: &mut Probe, v: Vertex) -> Result<Vec<Vertex>, InquiryError> {
        in_order(&mut probe.reordered(&self.numbering), v)
    }

    /// The unmatched neighbours of each end of a matched edge, in order of preference. Both lists
    /// are empty if the edge could not give way even with no rivals.
    fn choices(&self, probe: &mut Probe, edge: Edge) -> Result<[Vec<Vertex>; 2], InquiryError> {
        let ends = self.ends(probe, edge)?;
        let mut choices = [Vec::new(), Vec::new()];
        // The end of lower degree is the cheaper, and the likelier to have none.
        let cheaper = usize::from(probe.degree(ends[1])? < probe.degree(ends[0])?);
        for end in [cheaper, 1 - cheaper] {
            let mut neighbors = Vec::new();
            let mut free = Vec::new();
            probe.neighbors(ends[end], &mut neighbors)?;
            for u in neighbors {
                if at(probe, MATCHING, u)? == Answer::None {
                    free.push(u);
                }
            }
            if free.is_empty() {
                return Ok(Default::default());
            }
            choices[end] = sorted(&mut probe.reordered(&self.preference), &free)?;
        }
        let has_path = choose_pair(choices[0].iter(), choices[1].iter()).is_some();
        Ok(if has_path { choices } else { Default::default() })
    }

    /// Each vertex outside `edge` that is next to one of its choices, paired with that choice. The
    /// pairs are sorted.
    fn rivals(
        probe: &mut Probe,
        edge: Edge,
        choices: &[Vec<Vertex>; 2],
    ) -> Result<Vec<(Vertex, Vertex)>, InquiryError> {
        let mut rivals = Vec::new();
        for &vertex in choices.iter().flatten() {
            probe.for_each_neighbor(vertex, |w| {
                if !edge.ends().contains(&w) {
                    rivals.push((w, vertex));
                }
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
        end: Vertex,
        edge: Edge,
        turn: &mut Oracle<Edge>,
    ) -> Result<Vertex, InquiryError> {
        let Some(number) = turn(probe, edge)?.number() else { return Ok(edge.other(end)) };
        let place = unpack_places(number)[usize::from(self.ends(probe, edge)?[0] != end)];
        let changed = || GraphError::Damaged("a list changed during an inquiry".into()).into();
        self.numbered(probe, end)?.get(place as usize).copied().ok_or_else(changed)
    }

    /// The partner of `v` after all turns.
    fn partner(
        &self,
        probe: &mut Probe,
        v: Vertex,
        turn: &mut Oracle<Edge>,
    ) -> Result<Option<Vertex>, InquiryError> {
        if let Some(edge) = matched_edge(probe, v)? {
            return self.new_partner(probe, v, edge, turn).map(Some);
        }
        for w in in_order(&mut probe.reordered(&self.preference), v)? {
            if let Some(edge) = matched_edge(probe, w)?
                && self.new_partner(probe, w, edge, turn)? == v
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

    /// An edge that cannot give way takes no vertex. So it has no rivals, and no change spreads
    /// from it.
    fn neighbors(
        &self,
        probe: &mut Probe,
        edge: Edge,
        out: &mut Vec<Edge>,
    ) -> Result<(), InquiryError> {
        if matched_edge(probe, edge.ends()[0])? != Some(edge) {
            return Ok(());
        }
        let choices = self.choices(probe, edge)?;
        let mut edges = Vec::new();
        for (w, _) in Self::rivals(probe, edge, &choices)? {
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
        let choices = if is_matched { self.choices(probe, edge)? } else { Default::default() };
        let own = probe.rank(edge)?;
        let mut contested = HashMap::<Edge, Vec<Contested>>::new();
        for shared in Self::rivals(probe, edge, &choices)?.chunk_by(|a, b| a.0 == b.0) {
            let (rival_end, _) = shared[0];
            let Some(rival) = matched_edge(probe, rival_end)? else { continue };
            let rank = probe.rank(rival)?;
            if probe.compare(rank, own)?.is_gt() {
                continue;
            }
            let end = usize::from(self.ends(probe, rival)?[0] != rival_end);
            let with_rival = contested.entry(rival).or_default();
            for (vertex, place) in self.numbered(probe, rival_end)?.into_iter().zip(0..) {
                if shared.binary_search(&(rival_end, vertex)).is_ok() {
                    with_rival.push(Contested { vertex, end, place });
                }
            }
        }
        Ok(Turn { is_matched, choices, contested })
    }

    fn observe(&self, turn: &mut Turn, rival: Edge, answer: Answer) {
        let Some(taken) = answer.number().map(unpack_places) else { return };
        for &Contested { vertex, end, place } in turn.contested.get(&rival).into_iter().flatten() {
            if taken[end] == place {
                for choices in turn.choices.iter_mut() {
                    choices.retain(|&other| other != vertex);
                }
            }
        }
    }

    fn finish(&self, probe: &mut Probe, edge: Edge, turn: Turn) -> Result<Answer, InquiryError> {
        let Some(choices) = turn.choice() else { return Ok(Answer::Bool(turn.is_matched)) };
        let mut number = 0;
        for (end, vertex) in self.ends(probe, edge)?.into_iter().zip(choices) {
            let place = self.numbered(probe, end)?.iter().take_while(|&&u| u != vertex).count();
            number = number << 32 | place as u64;
        }
        Ok(Answer::Number(number))
    }

    fn needs(&self, turn: &Turn, rival: Edge) -> bool {
        let mut contested = turn.contested.get(&rival).into_iter().flatten();
        contested.any(|it| turn.choices.iter().any(|choices| choices.contains(&it.vertex)))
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
